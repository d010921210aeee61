"""Questions on what one changed given does to a result, while the student's picks stay."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from random import Random
from typing import NamedTuple

from grader.course.formula import Values
from grader.course.model import Given, Problem
from grader.course.step_model import Step
from grader.defence.own_design import Design, is_sensible, issued_rows
from grader.defence.question import Question, briefly, titled, topic
from grader.defence.reasons import answer_with_reasons, kept_steps
from grader.quantities.kind import has_value
from grader.tables.variant_rows import Part

_NOTICEABLE = 0.05
"""A result that moves less than this has no direction that a student could reason out."""
_LARGEST_FACTOR = 2
_MISREADINGS = (1, 2, 5, 10, 20)
"""How far a measurement is supposed to be off, in units of its last digit."""
_ON_THE_WAY = (0.1, 0.5)
"""The shares of a change at which a result must already have moved the same way."""


class Change(NamedTuple):
    given: Given
    value: float
    after: Values


def what_ifs(design: Design, random: Random) -> Iterator[Question]:
    """All that make sense, those on main results first. Each is worked out when it is taken."""
    problem = design.problem
    givens = list(_changeable_givens(problem))
    random.shuffle(givens)
    others = [step for step in problem.asked if step not in problem.main_steps]
    for results in (problem.main_steps, others):
        for given in givens:
            if change := _change(design, given, results):
                moved = (step for step in reversed(results) if _moves(design, change, step))
                yield from (_question(design, change, step) for step in moved)


def can_move(design: Design) -> bool:
    """Whether any one change, sensible or not, moves an answer noticeably."""
    problem = design.problem
    changes = (each for given in _changeable_givens(problem) for each in _changes(design, given))
    return any(_moves(design, change, step) for change in changes for step in problem.asked)


@lru_cache(maxsize=512)
def _changeable_givens(problem: Problem) -> tuple[Given, ...]:
    """The measurements, and the numbers that vary in the table and can change alone."""
    rows, tied = issued_rows(problem), {name for part in problem.parts for name in _tied(part)}
    return tuple(
        given
        for name, given in problem.givens.items()
        if given.what_if and given.kind.is_real and not given.is_text
        if given.measured or (len({row[name] for row in rows} - {0}) > 1 and name not in tied)
    )


def _tied(table: Part) -> list[str]:
    """The columns that repeat their values in step, as water's temperature and viscosity do."""
    columns = {name: [row[name] for row in table.rows.values()] for name in table.givens}
    patterns = {name: tuple(map(column.index, column)) for name, column in columns.items()}
    uses = Counter(patterns.values())
    return [
        name
        for name, pattern in patterns.items()
        if uses[pattern] > 1 and 2 * len(set(pattern)) <= len(pattern)
    ]


def _change(design: Design, given: Given, results: Sequence[Step]) -> Change | None:
    for change in _changes(design, given):
        if is_sensible(design.problem, design.values, change.after) and any(
            _moves(design, change, step) for step in results
        ):
            return change
    return None


def _changes(design: Design, given: Given) -> Iterator[Change]:
    """All that may be tried, the best first."""
    own = design.values[given.id]
    if own and has_value(own):
        for value in _misread(given, own) if given.measured else _from_column(design, given, own):
            yield Change(given, value, design.under({given.id: value}))


def _from_column(design: Design, given: Given, own: float) -> list[float]:
    """The other values of its column: the farthest within a factor of two, then the nearest."""

    def rank(value: float) -> tuple[bool, float, float]:
        is_moderate = 1 / _LARGEST_FACTOR - 1e-9 <= value / own <= _LARGEST_FACTOR + 1e-9
        return not is_moderate, abs(value - own) * (-1 if is_moderate else 1), value

    cells = {float(row[given.id]) for row in issued_rows(design.problem)}
    return sorted((cell for cell in cells if cell and not math.isclose(cell, own)), key=rank)


def _misread(given: Given, own: float) -> list[float]:
    """Readings of one rig belong together, so one of them may only be a little off."""
    assert given.measured
    typed = given.unit.from_si(own)
    places = next((n for n in range(3, 7) if math.isclose(round(typed, n), typed)), 6)
    digit = max(10.0**-places, 10.0 ** (math.floor(math.log10(abs(typed))) - 3))
    near = (typed + side * size * digit for size in _MISREADINGS for side in (1, -1))
    low, high = given.measured
    return [value for value in map(given.unit.to_si, near) if low <= value <= high]


def _moves(design: Design, change: Change, step: Step) -> bool:
    """Whether the result moves noticeably, and one way all along."""
    old, new = design.values[step.id], change.after[step.id]
    least = 2 * step.floor if step.level else max(_NOTICEABLE * step.kind.size(old), step.floor)
    if step.exact or step.kind.is_exact or not step.kind.distance(new, old) > least:
        return False
    if not step.kind.is_real:
        return True
    between = (_partly(design, change.given, change.value, part)[step.id] for part in _ON_THE_WAY)
    # A standard size has no values between its own.
    way = [old, *filter(has_value, between), new]
    return all((later - earlier) * (new - old) >= 0 for earlier, later in pairwise(way))


@lru_cache(maxsize=64)
def _partly(design: Design, given: Given, value: float, share: float) -> Values:
    own = design.values[given.id]
    return design.under({given.id: own + share * (value - own)})


def _question(design: Design, change: Change, step: Step) -> Question:
    given = change.given
    own, other = given.format(design.values[given.id]), given.format(change.value)
    if given.measured:
        supposed = f"{titled(given)}: при повторном измерении вышло не {own}, а {other}"
    else:
        supposed = f"{titled(given)} теперь не {own}, а {other}"
    same = "остальные данные те же"
    if kept := kept_steps(design.problem, step):
        same = f"остальные данные и ваш выбор ({', '.join(map(briefly, kept))}) те же"
    text = f"{supposed}; {same}. Как изменится и почему: {titled(step, capital=False)}?"
    answer = answer_with_reasons(design, change.after, step)
    return Question("what_if", text, answer, topic(given), topic(step))
