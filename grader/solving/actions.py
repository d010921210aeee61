"""The three ways in which a step gets its value, and the search for a root."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from grader.course.formula import Values
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.quantities.cells import Value

Function = Callable[[float], float]
Point = tuple[float, float]

_SCAN_POINTS = 64
_PRECISION = 1e-11


def find_root(function: Function, low: float, high: float) -> float:
    """Where the function changes sign, which may be at a jump; NaN if it never does."""
    if not low <= high:
        return math.nan
    start, end = (low, function(low)), (high, function(high))
    if start[1] * end[1] <= 0:
        return _narrow(function, start, end)
    for x in _scan(low, high):
        point = (x, function(x))
        if start[1] * point[1] <= 0:
            return _narrow(function, start, point)
        if math.isnan(start[1]) != math.isnan(point[1]):
            valid, gap = (point, start) if math.isnan(start[1]) else (start, point)
            last = _last_valid(function, valid, gap[0])
            if valid[1] * last[1] <= 0:
                return _narrow(function, valid, last)
        start = point
    return math.nan


def _scan(low: float, high: float) -> Iterator[float]:
    for index in range(1, _SCAN_POINTS + 1):
        share = index / _SCAN_POINTS
        yield low * (high / low) ** share if low > 0 else low + (high - low) * share


def _last_valid(function: Function, valid: Point, gap: float) -> Point:
    """A root often lies right beside the place where a square root stops having a value."""
    for _ in range(40):
        middle = (valid[0] + gap) / 2
        value = function(middle)
        if math.isnan(value):
            gap = middle
        else:
            valid = (middle, value)
    return valid


def _narrow(function: Function, start: Point, end: Point) -> float:
    """Chandrupatla's method: inverse quadratic steps where they are safe, halving elsewhere."""
    (a, fa), (b, fb) = start, end
    share = 0.5
    for _ in range(200):
        best, least = (a, fa) if abs(fa) < abs(fb) else (b, fb)
        step = _PRECISION * abs(best) + 1e-20
        if least == 0 or abs(b - a) < 2 * step:
            break
        margin = step / abs(b - a)
        x = a + min(max(share, margin), 1 - margin) * (b - a)
        fx = function(x)
        if math.isnan(fx):
            return math.nan
        if (fx > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        share = 0.5
        if rise * rise < along and (1 - rise) * (1 - rise) < 1 - along:
            share = fa / (fb - fa) * fc / (fb - fc)
            share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return best


# Where a friction formula changes, a loop may have no exact solution, only a near one.
_GREATEST_JUMP = 0.02


@dataclass(frozen=True)
class Compute:
    step: Step
    rule: Rule

    def __call__(self, values: Values) -> None:
        values[self.step.id] = self.rule(values)


@dataclass(frozen=True)
class Search:
    """An equation or a loop: try values of one step, working out the others for each."""

    step: Step
    rule: Rule
    others: Sequence["Action"]

    def __call__(self, values: Values) -> None:
        def gap(trial: float) -> float:
            left, right = self._sides(values, trial)
            return left - right

        assert self.step.between
        low, high = (bound(values) for bound in self.step.between)
        root = find_root(gap, low, high)
        left, right = self._sides(values, root)
        if not abs(left - right) <= _GREATEST_JUMP * max(abs(left), abs(right)) + 1e-7:
            self._sides(values, math.nan)

    def _sides(self, values: Values, trial: float) -> tuple[float, float]:
        values[self.step.id] = trial
        run(self.others, values)
        return self.rule.sides(values, trial)


@dataclass(frozen=True)
class Choose:
    step: Step
    rule: Rule
    probes: Sequence["Action"]
    """The later steps that the conditions read, worked out anew for each option."""

    def __call__(self, values: Values) -> None:
        options = self.rule.among(values)
        fitting = (x for x in options if self.rule.prefers(self.trial(values, x)))
        values[self.step.id] = next(fitting, math.nan)

    def allowed(self, values: Values) -> list[Value]:
        """The options that are right beside the first."""
        if not self.rule.has_alternatives:
            return []
        return [x for x in self.rule.among(values) if self.rule.allows(self.trial(values, x))]

    def trial(self, values: Values, option: Value) -> Values:
        return run(self.probes, values | {self.step.id: option})


Action = Compute | Search | Choose


def run(actions: Sequence[Action], values: Values) -> Values:
    """The same `values`, with each action's step added."""
    for action in actions:
        action(values)
    return values
