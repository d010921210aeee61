"""Whether honest work with rounded numbers could give an answer's very digits.

Two students who round alike get the same odd digits without copying. So before shared digits count
as a sign of copying, `is_explained` redoes the step in each way that students really use.
"""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from itertools import chain, islice, product

from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.marking.model import ProblemMarks, StepMark
from grader.marking.slips import listed_slips, without
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving import Solution
from grader.solving.plan import RootSearch, loops, plan
from grader.solving.solution import work_out

_SHORT_DIGITS = 4
"""An answer with at most so many significant digits is short; one with more is long."""
_SHORT_SLACK = 0.005
"""The share by which rounding on scrap paper may move a short or an iterated answer."""
_LONG_SLACK = 1.5e-4
"""The share by which a rounded factor, such as 0.866 for sin 60°, may move a long answer."""
_SAME = 1e-5
"""A long answer within this share of some rounded calculation is the result of that calculation."""
_MOST_MIXES = 256
_CONSTANTS = {"pi": (math.pi, 3.14, 3.142, 3.1415), "g": (9.81, 9.8, 9.807, 9.80665, 10.0)}
"""The values that students take for each constant, the usual one first."""


@dataclass(frozen=True)
class _Rounding:
    """How a student shortens a value before going on with it."""

    digits: int = 0
    """The significant digits that are kept. Zero leaves the value as it is."""
    places: int | None = None
    """The decimal places that are kept, if this leaves more digits than `digits` does."""
    mode: str = ROUND_HALF_UP

    def __call__(self, step: Step, value: Value) -> Value:
        if not self.digits or step.exact or not has_value(value):
            return value
        if not step.kind.is_real:
            return step.kind.rounded(value, self.digits)
        shown = Decimal(f"{step.unit.from_si(value):.13g}")
        digits = 0 if self.places is None else shown.adjusted() + 1 + self.places
        return step.unit.to_si(float(Context(max(digits, self.digits), self.mode).plus(shown)))


_EXACT = _Rounding()
_ROUNDINGS = [
    _Rounding(digits, places, mode)
    for mode in (ROUND_HALF_UP, ROUND_DOWN)
    for digits, places in ((3, None), (4, None), (5, None), (2, None), (3, 2), (3, 3), (3, 4))
]


@lru_cache(maxsize=4096)
def is_explained(solution: Solution, answers: tuple[StepMark, ...], mark: StepMark) -> bool:
    """Whether honest work could give the answer in `mark`.

    It is worked out from the givens and from the student's other `answers`, with each usual π and
    g, by each route, and with each usual way of rounding.
    """
    form, step = ProblemMarks(solution, answers, 0), mark.step
    own, starts = without(form.own_answers, step), _starts(solution)
    is_short = digits_typed(mark) <= _SHORT_DIGITS or is_iterated(form, step)
    unseen = _unseen_digits(form, mark, is_short)

    def worked(asked: _Rounding, unasked: _Rounding) -> Iterator[Value]:
        roundings = {name: asked if name in own else unasked for name in solution.problem.steps}
        for way, start in product((None, *step.routes), starts):
            yield _worked(solution.problem, step, way, start, own, roundings)
        for at in range(len(starts)):
            yield _before_rounding(solution, at, asked, unasked)[step.id]

    unrounded = chain(
        (key[step.id] for key in solution.keys),
        worked(_EXACT, _EXACT),
        (slip.value for slip in listed_slips(solution, step, own)),
    )
    slack = _SHORT_SLACK if is_short else _LONG_SLACK
    if any(_is_near(mark, value, slack, unseen) for value in unrounded):
        return True
    habits = (pair for r in _ROUNDINGS for pair in ((r, r), (_EXACT, r), (r, _EXACT)))
    rounded = chain((x for habit in habits for x in worked(*habit)), _mixed(solution, step, own))
    return not is_short and any(_is_near(mark, value, _SAME, unseen) for value in rounded)


def is_iterated(form: ProblemMarks, step: Step) -> bool:
    """Whether the step's last digits depend on where the student stopped approximating."""
    work = plan(form.problem, frozenset([step.id]), frozenset(form.own_answers))
    is_searched = any(isinstance(action, RootSearch) for action in work.actions)
    return is_searched or any(step in loop for loop in loops(form.problem))


def digits_typed(mark: StepMark) -> int:
    """How many significant digits were typed. Round numbers coincide by chance."""
    return len(str(_figures(mark)))


def number_typed(mark: StepMark) -> str:
    """A real answer as text, in the form's unit.

    Empty for zero and for any other kind of answer.
    """
    value = mark.value if mark.step.kind.is_real else None
    return f"{value / mark.step.unit.factor:.9g}" if value else ""


def is_rounding_of(mark: StepMark, key: Value) -> bool:
    """Whether the answer is as near to the key as mere rounding leaves it."""
    slack = _SHORT_SLACK if digits_typed(mark) <= _SHORT_DIGITS else _LONG_SLACK
    return _is_near(mark, key, slack)


def _mixed(solution: Solution, step: Step, own: Values) -> Iterator[Value]:
    """The step's values when each of its inputs is rounded in a way of its own."""
    problem = solution.problem
    work = plan(problem, frozenset([step.id]), frozenset(own))
    names = sorted({*work.reads, *(action.step.id for action in work.actions)} - {step.id})
    names = [name for name in names if not problem.steps[name].exact]
    starts = {tuple(map(each.get, work.inputs)): each for each in _starts(solution)}
    for mode in (ROUND_HALF_UP, ROUND_DOWN):
        ways = [_Rounding(digits, None, mode) for digits in (0, 3, 4, 5)]
        for mix in islice(product(ways, repeat=len(names)), _MOST_MIXES):
            for start in starts.values():
                yield _worked(problem, step, None, start, own, dict(zip(names, mix, strict=True)))


def _is_near(mark: StepMark, value: Value, share: float, extra: float = 0) -> bool:
    """Whether the answer is within its last digit or this share of the value, plus `extra`."""
    slack = abs(mark.value or 0.0) * max(1 / _figures(mark), share)
    return mark.step.kind.distance(mark.value, value) <= slack + extra


def _unseen_digits(form: ProblemMarks, mark: StepMark, is_short: bool) -> float:
    """How far the answer may move because of digits that the form does not show.

    These are the digits dropped from the answers that the step uses and, if the answer is short,
    from the steps that are not asked.
    """
    problem, step, start = form.problem, mark.step, form.solution.conventions[0]
    own = without(form.own_answers, step)
    work = plan(problem, frozenset([step.id]), frozenset(own))
    shares = {
        each.step: min(1 / _figures(each), 10.0 ** (1 - digits_typed(mark))) / 2
        for each in form.steps
        if each.step.id in work.reads and each.step.kind.is_real
    }
    if is_short:
        shares |= {each.step: _SHORT_SLACK for each in work.actions if each.step is not step}
    values = work_out(problem, start, own, [step.id])
    moved = (
        _worked(problem, step, None, start, own | {each.id: values[each.id] * (1 + share)}, {})
        for each, share in shares.items()
        if not each.exact
    )
    return float(sum(filter(has_value, (abs(value - values[step.id]) for value in moved))))


def _worked(
    problem: Problem,
    step: Step,
    way: Rule | None,
    start: Values,
    own: Values,
    roundings: Mapping[str, _Rounding],
) -> Value:
    """The step's value from the student's `own` other answers, with each value rounded as told.

    `way` is another route to the step; None means the step's own rule.
    """
    targets = way.names.intersection(problem.steps).difference(own) if way else {step.id}
    work = plan(problem, frozenset(targets), frozenset(own))
    reads = work.reads | (way.names.intersection(own) if way else frozenset())
    values = start | {n: roundings.get(n, _EXACT)(problem.steps[n], own[n]) for n in reads}
    for action in work.actions:
        action(values)
        if (name := action.step.id) != step.id:
            values[name] = roundings.get(name, _EXACT)(action.step, values[name])
    return way(values) if way else values[step.id]


@lru_cache(maxsize=4096)
def _before_rounding(
    solution: Solution, start: int, asked: _Rounding, unasked: _Rounding
) -> Values:
    """What the calculator shows at each step to a student who rounds so from the givens on.

    `start` is an index into the solution's `_starts`.
    """
    values, shown = dict(_starts(solution)[start]), {}
    for action in plan(solution.problem, frozenset(solution.problem.steps)).actions:
        action(values)
        step = action.step
        shown[step.id] = values[step.id]
        values[step.id] = (asked if step.asked else unasked)(step, values[step.id])
    return values | shown


@lru_cache(maxsize=256)
def _starts(solution: Solution) -> list[Values]:
    """The sets of givens and constants that a student may start from, with each usual π and g."""
    read = {name for step in solution.problem.steps.values() for name in step.names}
    starts = list(solution.conventions)
    for name in sorted(read & _CONSTANTS.keys()):
        usual, *others = _CONSTANTS[name]
        bases = [each for each in starts if each.get(name) == usual]
        starts += [new for b in bases for x in others if (new := b | {name: x}) not in starts]
    return starts


def _figures(mark: StepMark) -> int:
    """An answer's significant digits as one integer, whatever its unit: 1228 for `0,12280 МПа`."""
    return min(_figures_in(text) for text in (number_typed(mark) or "1", mark.raw) if text)


@lru_cache(maxsize=65536)
def _figures_in(text: str) -> int:
    number = re.search(r"[0-9][0-9.,]*", re.sub(r"\s", "", text))
    return int(re.sub("[.,]", "", number[0] if number else "").strip("0")[:12] or 1)
