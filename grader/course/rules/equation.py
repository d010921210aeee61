"""One equation, whose root is the step's value."""

from dataclasses import dataclass
from typing import Self

from grader.course.formula import Formula, Values, parse_formula
from grader.course.rules.rule import Rule
from grader.course.step_schema import StepSpec
from grader.errors import InputError
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Equation(Rule):
    left: Formula
    right: Formula

    is_implicit = True

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        if not spec.between:
            raise InputError("не задано, где искать корень", "Добавьте between = [от, до], в СИ.")
        return cls(*parse_formula(spec.equation).sides())

    @property
    def formulas(self) -> list[Formula]:
        return [self.left, self.right]

    @property
    def balances(self) -> list[tuple[Formula, Formula]]:
        return [(self.left, self.right)]

    def sides(self, values: Values, trial: float) -> tuple[float, float]:
        return self.left(values), self.right(values)
