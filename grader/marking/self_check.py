"""What an offline page must know to agree with marking: the ranges of values, and what each means.

The page has no formulas, so it can't follow a student. It is told in advance of the two things that
move a right answer away from the key: an allowed choice, and the rounding of earlier answers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from math import prod
from typing import Literal, NamedTuple

from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.marking.diagrams import station_ranges
from grader.marking.following import Follower
from grader.marking.hints import COARSE, last_digit_blur
from grader.marking.slips import Slip, expected_value, method_slips, without, writing_slips
from grader.marking.tolerance import allowance, matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.settings import Settings
from grader.solving.careful import as_written, careful_answers
from grader.solving.plan import plan
from grader.solving.solution import Solution, right_values, work_out

_MOST_BRANCHES = 64
_MOST_ROUNDINGS = 81
_POWERS_OF_TEN = range(-3, 4)
_SLIP_ROUNDING = 0.005
"""Half of what marking allows a slip: each cell of each slip costs a hash."""
_FOR_OTHER_KEYS = 2 / 3
"""The page's cells overhang a range, and another convention's already lies off the key."""
_SENSITIVE = 0.5
"""A step is sensitive where rounding on the way uses up this share of its tolerance."""

Picks = tuple[int, ...]
"""For each choice that an answer depends on, the number of the option taken; 0 is the key's."""


class Range(NamedTuple):
    meaning: Literal["correct", "unsure", "slip"]
    centre: Value
    radius: float
    picks: Picks
    option: int = 0
    """Of a choice: this option's number."""
    inputs: tuple[Value, ...] = ()
    """Where set, the range holds only if the `Check.inputs` were typed just so."""
    slip: Slip | None = None


@dataclass
class Check:
    """One field of the page."""

    choices: tuple[Step, ...]
    inputs: tuple[Step, ...] = ()
    """The answers that it is worked from, if it is sensitive to their rounding."""
    ranges: list[Range] = field(default_factory=list)


class _Branch(NamedTuple):
    """One way of making all of a problem's choices."""

    taken: dict[str, Value]
    numbers: dict[str, int]

    def picks(self, choices: Sequence[Step]) -> Picks:
        return tuple(self.numbers[choice.id] for choice in choices)


def checks_of(solution: Solution, settings: Settings, diagrams: bool = False) -> dict[str, Check]:
    """By code, the check of each asked step, and with `diagrams` of each fixed station."""
    problem, tolerance = solution.problem, settings.tolerance / 100
    choices = _choices(problem)
    checks = {problem.code(step): Check(_choices_behind(problem, step)) for step in problem.asked}
    done: set[tuple[Step, Picks]] = set()
    for branch in islice(_branches(solution, choices, _Branch({}, {})), _MOST_BRANCHES):
        keys = [work_out(problem, start, branch.taken) for start in solution.starts]
        careful = [careful_answers(solution, start, branch.taken) for start in solution.conventions]
        careful.append({step.id: as_written(step, keys[0][step.id]) for step in problem.asked})
        for step in problem.asked:
            check = checks[problem.code(step)]
            picks = branch.picks(check.choices)
            if step in choices:
                option = branch.numbers[step.id]
                check.ranges.append(Range("correct", branch.taken[step.id], 0, picks, option))
            if (step, picks) in done:
                continue
            done.add((step, picks))
            if step not in choices:
                # Marking takes the key's own value after any choice.
                right = {values[step.id] for values in (*keys, solution.values)}
                for value in filter(has_value, right):
                    share = 1 if value == keys[0][step.id] else _FOR_OTHER_KEYS
                    radius = share * allowance(step, value, tolerance)
                    check.ranges.append(Range("correct", value, radius, picks))
                _add_roundings(check, Follower(solution, tolerance), step, keys[0], careful, picks)
            # Few students take two unusual options at once, and such branches are many.
            if sum(map(bool, picks)) < 2:
                check.ranges += _slips(solution, step, keys[0], tolerance, picks)
        if diagrams:
            rounded = [work_out(problem, solution.starts[0], answers) for answers in careful]
            for code, spans in station_ranges(solution, settings, [*keys, *rounded]).items():
                checks.setdefault(code, Check(choices)).ranges += (
                    Range("correct", (low + high) / 2, (high - low) / 2, branch.picks(choices))
                    for low, high in spans
                )
    return checks


def _choices(problem: Problem) -> tuple[Step, ...]:
    """The asked ones, each after those that it depends on."""
    asked = [step for step in problem.asked if step.rule.is_choice]
    return tuple(sorted(asked, key=lambda step: len(_choices_behind(problem, step))))


def _choices_behind(problem: Problem, step: Step) -> tuple[Step, ...]:
    others = [each for each in problem.asked if each.rule.is_choice and each is not step]
    target = frozenset([step.id])
    return tuple(each for each in others if plan(problem, target, frozenset([each.id])).reads)


def _branches(solution: Solution, choices: Sequence[Step], made: _Branch) -> Iterator[_Branch]:
    if not choices:
        yield made
        return
    problem, step = solution.problem, choices[0]
    solved = (work_out(problem, start, made.taken, [step.id]) for start in solution.starts)
    options = [option for values in solved for option in right_values(problem, step, values)]
    for number, option in enumerate(dict.fromkeys(filter(has_value, options))):
        further = _Branch(made.taken | {step.id: option}, made.numbers | {step.id: number})
        yield from _branches(solution, choices[1:], further)


def _slips(
    solution: Solution, step: Step, key: Values, tolerance: float, picks: Picks
) -> Iterator[Range]:
    others = without({each.id: key[each.id] for each in solution.problem.asked}, step)
    slips = list(method_slips(solution, step, others))
    if step.kind.is_real and not any(picks):
        slips += writing_slips(step, key[step.id], _POWERS_OF_TEN)
    for slip in slips:
        radius = _SLIP_ROUNDING * step.kind.size(slip.value) + step.floor / 4
        radius = min(radius, allowance(step, slip.value, tolerance))
        yield Range("slip", slip.value, radius, picks, slip=slip)
    if not step.exact and not step.level and has_value(key[step.id]):
        coarse = step.kind.rounded(key[step.id], 2)
        yield Range("slip", coarse, 0, picks, slip=Slip(coarse, COARSE, "writing"))


def _add_roundings(
    check: Check,
    follower: Follower,
    step: Step,
    key: Values,
    careful: Sequence[Mapping[str, Value]],
    picks: Picks,
) -> None:
    """Where rounded earlier answers may lead out of the tolerance, as in a small difference."""
    solution, right = follower.solution, key[step.id]
    allowed = allowance(step, right, follower.tolerance)
    drift = max(step.kind.distance(answers[step.id], right) for answers in careful)
    if step.exact or not drift > _SENSITIVE * allowed:
        return
    problem = solution.problem
    reads = plan(problem, frozenset([step.id]), frozenset(careful[0])).reads
    check.inputs = tuple(each for each in problem.asked if each.id in reads)
    check.ranges.append(Range("unsure", right, drift + allowed, picks))
    for answers in careful:
        typed = tuple(answers[each.id] for each in check.inputs)
        check.ranges.append(Range("correct", answers[step.id], 0, picks, inputs=typed))
    spellings = [_written_near(each, key, careful, follower.tolerance) for each in check.inputs]
    for typed in product(*spellings) if prod(map(len, spellings)) <= _MOST_ROUNDINGS else ():
        known = {each.id: value for each, value in zip(check.inputs, typed, strict=True)}
        value = expected_value(solution, step, known)
        if step.kind.distance(value, right) > _SENSITIVE * allowed:
            radius = _SENSITIVE * allowance(step, value, follower.tolerance)
            check.ranges.append(Range("correct", value, radius, picks, inputs=typed))


def _written_near(
    step: Step, key: Values, careful: Sequence[Mapping[str, Value]], tolerance: float
) -> set[Value]:
    """What careful students write for a step, and one unit of the last digit to either side."""
    written = {answers[step.id] for answers in careful}
    if not step.kind.is_real or step.exact:
        return written
    rounded = as_written(step, key[step.id])
    unit = 2 * last_digit_blur(step, rounded)
    near = (as_written(step, rounded + shift) for shift in (unit, -unit))
    return written | {value for value in near if matches(step, value, key[step.id], tolerance)}
