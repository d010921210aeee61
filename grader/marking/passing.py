"""Whether a marked work passes: by its score, its solved problems and its diagrams."""

import math

from grader.common.wording import count, format_number
from grader.marking.model import Marks, ProblemMarks
from grader.settings import Settings

_AT_FAULT = "неверны или пропущены главные ответы"


def problems_needed(problems: int, settings: Settings) -> int:
    """How many of that many problems must be solved: at 60 %, 3 of 5 and 1 of 1."""
    return math.ceil(round(problems * settings.solved_share / 100, 9))


def shortfalls(marks: Marks, settings: Settings, score: float | None = None) -> list[str]:
    """Why the work goes back, as sentences for the student; empty if it passes.

    `score` stands in for the marks' own, as after a penalty.
    """
    found = []
    score = marks.score if score is None else score
    if score < settings.pass_mark:
        found.append(_too_low("Балл", score, settings.pass_mark))
    needed = problems_needed(len(marks.problems), settings)
    if marks.solved < needed:
        found.append(_too_few_solved(marks, needed))
    if marks.diagram_score is not None and marks.diagram_score < settings.least_diagram_score:
        found.append(_too_low("Балл за графики", marks.diagram_score, settings.least_diagram_score))
    return found


def rule_text(problems: int, settings: Settings, diagrams: bool = False) -> str:
    """The rule of passing, as the sheet states it for a work of that many problems."""
    terms = [f"набрать не меньше {format_number(settings.pass_mark)} из 100"]
    if diagrams:
        terms.append(f"получить за графики не меньше {format_number(settings.least_diagram_score)}")
    needed = problems_needed(problems, settings)
    if needed == problems:
        terms.append("решить задачу" if problems == 1 else "решить все задачи")
    elif needed:
        terms.append(f"решить хотя бы {count(needed, 'задачу', 'задачи', 'задач')} из {problems}")
    listed = " и ".join(filter(None, (", ".join(terms[:-1]), terms[-1])))
    solved = " Задача решена, когда верны все её главные ответы; следствие ошибки не в счёт."
    return f"Чтобы работа была зачтена, нужно {listed}.{solved if needed else ''}"


def _too_low(what: str, score: float, least: float) -> str:
    return f"{what} {format_number(score)} ниже проходного ({format_number(least)})."


def _too_few_solved(marks: Marks, needed: int) -> str:
    if len(marks.problems) == 1:
        return f"Задача не решена: {_AT_FAULT} ({_symbols(marks.problems[0])})."
    unsolved = "; ".join(
        f"задача {number} — {_symbols(problem)}"
        for number, problem in enumerate(marks.problems, 1)
        if not problem.solved
    )
    solved = marks.solved_text.capitalize()
    return f"{solved}, а нужно {needed}. {_AT_FAULT.capitalize()}: {unsolved}."


def _symbols(problem: ProblemMarks) -> str:
    return ", ".join(mark.step.mention for mark in problem.unsolved)
