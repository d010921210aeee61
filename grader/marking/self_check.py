"""What an offline page must know to agree with marking: the ranges of values, and what each means.

The page has no formulas, so it can't follow a student. It confirms an answer in two cases. Either
marking takes it whatever else was typed, because it lies within the tolerance of the key. Or it
follows from earlier answers that are right and were typed as foreseen here: after an allowed
choice, or with a careful student's rounding. Whatever else lies near a right value is `unsure`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Literal, NamedTuple

from grader.course.formula import Values, bias_of
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.marking.diagrams import targets
from grader.marking.diagrams.points import BlankDiagram, blank_diagrams
from grader.marking.diagrams.targets import half_digit
from grader.marking.hints import COARSE, last_digit_blur
from grader.marking.slips import Slip, method_slips, without, writing_slips
from grader.marking.tolerance import allowance, matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.real import Real
from grader.settings import Settings
from grader.solving.careful import as_written, careful_answers
from grader.solving.plan import plan
from grader.solving.solution import Solution, right_values, work_out

_MOST_BRANCHES = 64
_MOST_ROUNDINGS = 81
_POWERS_OF_TEN = range(-3, 4)
_SLIP_ROUNDING = 0.005
"""A slip's radius as a share of its value. It is half of marking's, to need fewer hashes."""
_NEAR = 1.2
"""An answer up to so many tolerances from a right value is `unsure`, not wrong."""
_SENSITIVE = 0.5
"""A step is sensitive where rounding on the way uses up this share of its tolerance."""
_OWN_LINE = 2 / 3
"""The most of the key's tolerance that a point drawn from the student's own answers gets."""
_MORE_DIGITS = (4, 5, 14)
"""What a student who calculates in a spreadsheet may write, beyond the digits that are asked."""

Meaning = Literal["correct", "unsure", "slip"]
Picks = tuple[int, ...]
"""For each choice that an answer depends on, the number of the option taken; 0 is the key's."""


class Range(NamedTuple):
    """The values within `radius` of `centre`, and what the page says of an answer among them."""

    meaning: Meaning
    centre: Value
    radius: float
    picks: Picks = ()
    option: int = 0
    """If the step is a choice, the number of the option that this range stands for."""
    inputs: tuple[Value, ...] = ()
    """If set, the range applies only when the `Check.inputs` are right and have these values."""
    slip: Slip | None = None
    is_rounded: bool = False
    """Whether a point's range applies only if its whole line has at most the asked digits."""


@dataclass
class Check:
    """All the ranges of one field of the page, and the choices on which they depend."""

    choices: tuple[Step, ...]
    inputs: tuple[Step, ...] = ()
    """The steps that this answer is worked from, if some of its ranges depend on them."""
    ranges: list[Range] = field(default_factory=list)


class _Branch(NamedTuple):
    """One way of making all of a problem's choices."""

    taken: dict[str, Value]
    numbers: dict[str, int]

    def picks(self, choices: Sequence[Step]) -> Picks:
        return tuple(self.numbers[choice.id] for choice in choices)


class _Form(NamedTuple):
    """The answers of one careful student, and the starting values that the student used."""

    start: Values
    answers: Mapping[str, Value]


def checks_of(solution: Solution, settings: Settings, diagrams: bool = False) -> dict[str, Check]:
    """The Check of each asked step, by code; with `diagrams`, also of each point with a known x."""
    problem, tolerance = solution.problem, settings.tolerance / 100
    choices = _choices(problem)
    checks = {problem.code(step): Check(_choices_behind(problem, step)) for step in problem.asked}
    sure = {step: _sure_values(solution, step) for step in problem.asked}
    done: set[tuple[Step, Picks, int]] = set()
    for branch in islice(_branches(solution, choices, _Branch({}, {})), _MOST_BRANCHES):
        keys = [work_out(problem, start, branch.taken) for start in solution.starts]
        forms = _careful_forms(solution, branch, keys[0])
        for step in problem.asked:
            check = checks[problem.code(step)]
            picks, option = branch.picks(check.choices), branch.numbers.get(step.id, 0)
            if (step, picks, option) in done:
                continue
            done.add((step, picks, option))
            right = set(filter(has_value, (key[step.id] for key in keys)))
            for value in right & sure[step] if step in choices else sure[step]:
                room = allowance(step, value, tolerance)
                check.ranges.append(Range("correct", value, room, picks, option))
            for value in right if step in choices else right | sure[step]:
                room = _NEAR * allowance(step, value, tolerance)
                check.ranges.append(Range("unsure", value, room, picks, option))
            if step not in choices or not right <= sure[step]:
                _add_followed(check, solution, step, keys[0], forms, picks, tolerance)
            # Few students take two unusual options at once, and such branches are many.
            if not option and sum(map(bool, picks)) < 2:
                check.ranges += _slips(solution, step, keys[0], tolerance, picks)
        for blank in blank_diagrams(solution) if diagrams else ():
            for code, inputs, span in _stations(solution, blank, keys, forms, tolerance):
                picks = () if span.inputs else branch.picks(choices)
                check = checks.setdefault(code, Check(choices, inputs))
                check.ranges.append(span._replace(picks=picks))
    return checks


def _sure_values(solution: Solution, step: Step) -> set[Value]:
    """The values that marking accepts for the step, whatever the other answers are."""
    problem = solution.problem
    has_choices = any(each.rule.is_choice and each is not step for each in problem.asked)
    keys = (key for key in solution.keys if not (has_choices and bias_of(key)))
    return {value for key in keys for value in right_values(problem, step, key) if has_value(value)}


def _careful_forms(solution: Solution, branch: _Branch, key: Values) -> list[_Form]:
    """The answers of careful students, who round at each step or only when they write down."""
    asked, usual = solution.problem.asked, solution.conventions[0]
    forms = [
        _Form(start, careful_answers(solution, start, branch.taken))
        for start in solution.conventions
    ]
    forms.append(_Form(usual, {step.id: as_written(step, key[step.id]) for step in asked}))
    # With the key's own choices, these lie well within the key's tolerance.
    for digits in _MORE_DIGITS if any(branch.numbers.values()) else ():
        answers = {step.id: step.kind.rounded(key[step.id], digits) for step in asked}
        forms.append(_Form(usual, answers))
    return forms


def _choices(problem: Problem) -> tuple[Step, ...]:
    """The asked choice steps, each after the choices that it depends on."""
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


def _add_followed(
    check: Check,
    solution: Solution,
    step: Step,
    key: Values,
    forms: Sequence[_Form],
    picks: Picks,
    tolerance: float,
) -> None:
    """Adds ranges for right answers that lie away from the key, with the inputs that give them.

    That happens after another allowed choice, or when a small difference is rounded.
    """
    problem, right = solution.problem, key[step.id]

    def drift_from(value: Value) -> float:
        """The largest distance of a careful answer from the value; 0 if well within tolerance."""
        drift = max(step.kind.distance(form.answers[step.id], value) for form in forms)
        return drift if drift > _SENSITIVE * allowance(step, value, tolerance) else 0

    if not has_value(right) or not drift_from(solution.values[step.id]):
        return
    others = frozenset(without(forms[0].answers, step))
    reads = plan(problem, frozenset([step.id]), others).reads
    check.inputs = tuple(each for each in problem.asked if each.id in reads)
    foreseen = [(start, tuple(own[each.id] for each in check.inputs)) for start, own in forms]
    spellings: list[set[Value]] = []
    if step.exact:
        spellings = [{own[each.id] for _, own in forms} for each in check.inputs]
    elif drift := drift_from(right):
        check.ranges.append(
            Range("unsure", right, drift + allowance(step, right, tolerance), picks)
        )
        spellings = [_written_near(each, key, forms, tolerance) for each in check.inputs]
    if math.prod(map(len, spellings)) <= _MOST_ROUNDINGS:
        foreseen += ((solution.conventions[0], typed) for typed in product(*spellings))
    for start, typed in foreseen:
        if typed and all(map(Step.possible, check.inputs, typed)):
            known = {each.id: value for each, value in zip(check.inputs, typed, strict=True)}
            for value in right_values(problem, step, work_out(problem, start, known, [step.id])):
                if has_value(value) and (room := _possible_room(step, value, tolerance)) >= 0:
                    check.ranges.append(Range("correct", value, room, inputs=typed))


def _possible_room(step: Step, value: Value, tolerance: float) -> float:
    """The radius of a followed value's range: its tolerance, cut short by the step's limits.

    An exact answer keeps its millionth, since it may stand on the very end of its range.
    """
    room = allowance(step, value, tolerance)
    if not step.kind.is_real or (step.exact and step.possible(value)):
        return room
    return min(room, value - (step.low or 0), step.high - value)


def _written_near(step: Step, key: Values, forms: Sequence[_Form], tolerance: float) -> set[Value]:
    """What careful students write for a step, and one unit of the last digit to either side."""
    written = {as_written(step, form.answers[step.id]) for form in forms}
    if not step.kind.is_real or step.exact:
        return written
    rounded = as_written(step, key[step.id])
    unit = 2 * last_digit_blur(step, rounded)
    near = (as_written(step, rounded + shift) for shift in (unit, -unit))
    return written | {value for value in near if matches(step, value, key[step.id], tolerance)}


def _stations(
    solution: Solution,
    blank: BlankDiagram,
    keys: Sequence[Values],
    forms: Sequence[_Form],
    tolerance: float,
) -> Iterator[tuple[str, tuple[Step, ...], Range]]:
    """Yields (point's code, the steps that the line is drawn from, range) for a diagram's points.

    A point's first range is the key's. The page checks the line's shape itself, in `shape.js`.
    """
    problem, asked = solution.problem, frozenset(forms[0].answers)
    steps = frozenset[str]().union(*(each.line.steps for each in blank.lines))
    reads = steps | plan(problem, steps - asked, asked).reads
    inputs = tuple(step for step in problem.asked if step.id in reads)
    own = _right_points(blank, solution.values, tolerance)
    ranges = [(code, Range("correct", y, room)) for code, (y, room) in own.items()]
    kind = Real(blank.y_unit)
    codes = ({row.code for row in line.asked} for line in blank.lines)
    whole_lines = set[str]().union(*(line for line in codes if line <= own.keys()))
    lines = [own, *(_right_points(blank, key, tolerance) for key in keys)]
    for typed in {tuple(form.answers[step.id] for step in inputs) for form in forms}:
        if typed and all(map(Step.possible, inputs, typed)):
            known = {step.id: value for step, value in zip(inputs, typed, strict=True)}
            values = work_out(problem, solution.starts[0], known, steps - asked)
            lines.append(_right_points(blank, values, tolerance))
            ranges += (
                (code, Range("correct", y, min(room, _OWN_LINE * own[code][1]), inputs=typed))
                for code, (y, room) in lines[-1].items()
                if code in own
            )
    for code, span in list(ranges):
        # Marking forgives the rounding to the asked digits, which on a high datum is not small.
        least = abs(span.centre) - span.radius - half_digit(span.centre, blank.y_unit)
        blur = half_digit(max(least, 0), blank.y_unit)
        if code in whole_lines and blur > span.radius / 2:
            ranges.append((code, span._replace(radius=span.radius + blur, is_rounded=True)))
    for code, y, room in {(code, *point) for line in lines for code, point in line.items()}:
        ranges.append((code, Range("unsure", y, _NEAR * room)))
        written = (kind.rounded(y, digits) for digits in (3, 4))
        ranges += ((code, Range("unsure", each, 0)) for each in written if abs(each - y) > room)
    return ((code, inputs, span) for code, span in ranges if code in own)


def _right_points(
    blank: BlankDiagram, values: Values, setting: float
) -> dict[str, tuple[float, float]]:
    """By code, the ordinate at each fixed station and its tolerance, in SI."""
    points = {}
    for line, _, rows in (each for each in blank.lines if each.line.stations):
        tolerance = targets.line_tolerance(line, setting)
        drop = targets.stations_drop(blank, line, values)
        for row, station in zip(rows, line.stations, strict=True):
            if row.code and row.x is not None and has_value(y := station.y(values)):
                points[row.code] = y, targets.allowance(line, y, drop, tolerance)
    return points
