"""Three short questions from a student's own solution, for the oral defence."""

from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from random import Random
from typing import NamedTuple

from grader.common.wording import NO_BREAK_SPACE, count, format_number, round_to_digits
from grader.course.formula import parse_formula
from grader.course.model import Given
from grader.course.step_model import Quantity, Step
from grader.quantities.kind import has_value
from grader.results.model import StudentResult
from grader.solving import Solution, solve

_QUESTIONS = 3
_DIGITS = 3
_NOTICEABLE = 0.05
"""A result that moves less than this has no direction that a student could reason out."""


class Question(NamedTuple):
    """Both are an author's prose, with symbols in `$…$`."""

    text: str
    answer: str


def defence_questions(result: StudentResult) -> list[Question]:
    """One on the step that they first got wrong, then two on what a changed given does.

    The same work gives the same questions, so the student's card and the instructor's agree.
    """
    counted = result.counted
    solutions = [m.solution for m in counted.marks.problems] if counted else result.paper.solutions
    numbered = list(enumerate(solutions, 1))
    random = Random(f"{result.paper.stamp}")
    random.shuffle(numbered)
    # In turns, so that the questions come from different problems where there are several.
    what_ifs = zip_longest(*(_what_ifs(number, solution, random) for number, solution in numbered))
    changes = islice((each for turn in what_ifs for each in turn if each), _QUESTIONS - 1)
    derivations = [
        _derivation(number, solution, step)
        for number, solution in reversed(numbered)
        for step in reversed(solution.problem.asked)
    ]
    opening = _first_slip(result) or derivations.pop(0)
    return [opening, *changes, *derivations][:_QUESTIONS]


def _first_slip(result: StudentResult) -> Question | None:
    for attempt in result.attempts:
        for number, marks in enumerate(attempt.marks.problems, 1):
            for mark in (each for each in marks.steps if each.verdict == "wrong"):
                typed = mark.raw if mark.value is None else mark.step.kind.text(mark.value, 4)
                text = (
                    f"Задача {number}. {_named(mark.step)}: у вас было {typed.replace('$', '')}. "
                    "В чём ошибка и как найти эту величину?"
                )
                return Question(text, f"{mark.hint} {_how(marks.solution, mark.step)}".strip())
    return None


def _derivation(number: int, solution: Solution, step: Step) -> Question:
    text = f"Задача {number}. {_named(step)}: запишите, как вы нашли эту величину."
    return Question(text, _how(solution, step))


def _how(solution: Solution, step: Step) -> str:
    key = step.kind.text(solution.values[step.id], _DIGITS)
    return f"{step.law or step.explain} Верный ответ: {key}.".strip()


def _what_ifs(number: int, solution: Solution, random: Random) -> Iterator[Question]:
    """One for each given that moves a main result."""
    problem = solution.problem
    givens = [each for each in problem.givens.values() if each.value is None and each.kind.is_real]
    random.shuffle(givens)
    for given in givens:
        own = solution.data[given.id]
        if not isinstance(own, float) or not own or not has_value(own):
            continue
        for other in _other_values(solution, given, own):
            changed = solve(problem, solution.data | {given.id: other})
            step = _moved_result(solution, changed) if _is_sensible(changed) else None
            if step:
                text = (
                    f"Задача {number}. {_named(given)} теперь не {given.format(own)}, а "
                    f"{given.format(other)}. Как изменится и почему: {_named(step, capital=False)}?"
                )
                yield Question(
                    text, _change(step, solution.values[step.id], changed.values[step.id])
                )
                break


def _other_values(solution: Solution, given: Given, own: float) -> Sequence[float]:
    """The ends of its column, which the author has found sensible; the farther first."""
    cells = (row[given.id] for row in solution.problem.rows.values())
    column = [cell for cell in cells if isinstance(cell, float) and cell] or [own]
    return sorted({min(column), max(column)} - {own}, key=lambda value: (-abs(value - own), value))


def _is_sensible(solution: Solution) -> bool:
    problem, values = solution.problem, solution.values
    return all(
        has_value(values[step.id]) and step.possible(values[step.id])
        for step in problem.steps.values()
    ) and all(parse_formula(condition).holds(values) for condition in problem.spec.require)


def _moved_result(before: Solution, after: Solution) -> Step | None:
    for step in reversed(before.problem.main_steps):
        old, new = before.values[step.id], after.values[step.id]
        least = max(_NOTICEABLE * step.kind.size(old), step.floor)
        if not step.exact and step.kind.distance(new, old) > least:
            return step
    return None


def _change(step: Step, old: float, new: float) -> str:
    values = f"было {step.kind.text(old, _DIGITS)}, станет {step.kind.text(new, _DIGITS)}"
    if not step.kind.is_real:
        return f"Изменится: {values}."
    way = "Увеличится" if new > old else "Уменьшится"
    if step.level or min(old, new) <= 0:
        return f"{way}: {values}."
    if (times := max(new / old, old / new)) >= 2:
        return f"{way} примерно {_times(times)}: {values}."
    return f"{way} на {format_number(100 * abs(new / old - 1), 2)} %: {values}."


def _times(ratio: float) -> str:
    rounded = round_to_digits(ratio, 2)
    if rounded.is_integer():
        return f"в {count(int(rounded), 'раз', 'раза', 'раз')}"
    return f"в {format_number(rounded)} раза"


def _named(quantity: Quantity, capital: bool = True) -> str:
    name = quantity.name
    if not capital and name[1:2].islower():
        name = name[0].lower() + name[1:]
    return f"{name}{NO_BREAK_SPACE}${quantity.symbol}$" if quantity.symbol else name
