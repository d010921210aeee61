"""From verdicts to the score, and from the score to a pass and a grade."""

import math
from collections.abc import Iterable, Sequence

from grader.common.text import count, format_number
from grader.marking.messages import Message, joined_messages, mentioned
from grader.marking.model import Marks, ProblemMarks, StepMark
from grader.settings import Settings

_AT_FAULT = "неверны или пропущены главные ответы"


def share_of(steps: Iterable[StepMark], settings: Settings) -> float:
    """The credit that one problem's steps earn, from 0 to 1."""
    credit, weights = {"correct": 1, "carried": settings.carried_credit}, settings.weight_of
    return _mean((credit.get(mark.verdict, 0), weights.get(mark.code, 1)) for mark in steps)


def scored(problems: Sequence[ProblemMarks], settings: Settings) -> Marks:
    """The marks of a whole form: these problems with their weighted score."""
    weights = settings.weight_of
    share = _mean((marks.share, weights.get(marks.problem.id, 1)) for marks in problems)
    return Marks(tuple(problems), round(100 * share, 2))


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


def earned_grade(marks: Marks, settings: Settings, score: float) -> str:
    """The lowest grade that the score, the share of solved problems and the diagrams each earn.

    At the usual thresholds, 3 of 5 solved earn a 3, and 4 of 5 a 4. What the settings do not ask
    for a pass does not bear on the grade either, nor does anything but the score under "score".
    """
    if shortfalls(marks, settings, score):
        return settings.grades[-1]
    results = [score]
    if settings.grade_rule == "lowest" and settings.solved_share:
        results.append(100 * marks.solved / len(marks.problems))
    if settings.grade_rule == "lowest" and settings.least_diagram_score and marks.lines:
        results.append(marks.diagram_score or 0)
    return settings.grade(max(min(results), settings.pass_mark))


def rule_text(problems: int, settings: Settings, diagrams: bool = False) -> str:
    """The rule of passing and of the grade, as the sheet states it for that many problems."""
    terms = [f"набрать не меньше {format_number(settings.pass_mark)} из 100"]
    if diagrams:
        terms.append(f"получить за графики не меньше {format_number(settings.least_diagram_score)}")
    needed = problems_needed(problems, settings)
    if needed == problems:
        terms.append("решить задачу" if problems == 1 else "решить все задачи")
    elif needed:
        terms.append(f"решить хотя бы {count(needed, 'задачу', 'задачи', 'задач')} из {problems}")
    is_lowest = settings.grade_rule == "lowest"
    has_drawn = is_lowest and diagrams and settings.least_diagram_score > 0
    text = f"Чтобы работа была зачтена, нужно {_listed(terms)}."
    if needed:
        drawn = " и зачтены её графики" * has_drawn
        text += (
            f" Задача решена, когда верны все её главные ответы{drawn}; следствие ошибки не в счёт."
        )
    if is_lowest and settings.scale == "2-5":
        results = [
            "балл",
            "процент решённых задач" * (0 < needed < problems),
            "графики" * has_drawn,
        ]
        four, five = map(format_number, (settings.four_from, settings.five_from))
        lowest = f" — низшая из тех, что дают {_listed(results)}" if any(results[1:]) else ""
        text += f" Оценка{lowest}: 4 от {four}, 5 от {five}."
    return text


def _listed(terms: Sequence[str]) -> str:
    *first, last = filter(None, terms)
    return " и ".join(filter(None, (", ".join(first), last)))


def _too_low(what: str, score: float, least: float) -> str:
    return f"{what} {format_number(score)} ниже проходного ({format_number(least)})."


def _too_few_solved(marks: Marks, needed: int) -> Message:
    numbered = list(enumerate(marks.problems, 1))
    wrong = {
        n: mentioned(mark.step for mark in each.unsolved) for n, each in numbered if each.unsolved
    }
    undrawn = [str(n) for n, each in numbered if each.has_failed_diagram]
    if len(marks.problems) == 1:
        faults = [Message(f"{_AT_FAULT} (", steps, ")") for steps in wrong.values()]
        faults += [Message("не зачтён график")] if undrawn else []
        return Message("Задача не решена: ", joined_messages(" и ", faults), ".")
    said = [f"{marks.solved_text.capitalize()}, а нужно {needed}."]
    if wrong:
        by_problem = (Message(f"задача {n} — ", steps) for n, steps in wrong.items())
        said.append(Message(f"{_AT_FAULT.capitalize()}: ", joined_messages("; ", by_problem), "."))
    if undrawn:
        said.append(
            f"Не зачтён график в {'задачах' if undrawn[1:] else 'задаче'} {_listed(undrawn)}."
        )
    return joined_messages(" ", said)


def _mean(weighted: Iterable[tuple[float, float]]) -> float:
    """The weighted mean of (value, weight) pairs; the plain mean if every weight is zero."""
    pairs = list(weighted)
    total = sum(weight for _, weight in pairs)
    if not total:
        return sum(value for value, _ in pairs) / len(pairs)
    return sum(value * weight for value, weight in pairs) / total
