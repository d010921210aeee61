"""A formula, or several with the conditions under which each applies."""

import math
from dataclasses import dataclass
from typing import Self

from grader.course.formula import Formula, Values, parse_formula
from grader.course.rules.rule import Rule, condition
from grader.course.step_schema import StepSpec
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Case:
    when: Formula | None
    formula: Formula
    name: str = ""


@dataclass(frozen=True)
class Cases(Rule):
    """The first case that holds gives the value. A plain formula is one case with no condition."""

    cases: tuple[Case, ...]

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        if any(not case.when for case in spec.cases[:-1]):
            raise InputError("у случая нет условия", "Без when может быть только последний случай.")
        cases = [
            Case(condition(c.when, spec), parse_formula(c.formula), c.name) for c in spec.cases
        ]
        return cls(tuple(cases or [Case(None, parse_formula(spec.formula, spec.edge))]))

    @property
    def formulas(self) -> list[Formula]:
        return [part for case in self.cases for part in (case.when, case.formula) if part]

    @property
    def results(self) -> list[Formula]:
        return [case.formula for case in self.cases]

    def pick(self, values: Values) -> Case | None:
        """The first case that holds; None if none does, or a condition has no value."""
        for case in self.cases:
            holds = case.when(values) if case.when else 1
            if holds:
                return None if math.isnan(holds) else case
        return None

    def taken(self, values: Values) -> Formula | None:
        case = self.pick(values)
        return case.formula if case else None

    def __call__(self, values: Values) -> Value:
        case = self.pick(values)
        return case.formula(values) if case else math.nan
