"""The three ways in which a step gets its value."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from grader.course.formula import Values
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.solving.roots import find_root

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
