"""A loaded step: checked, in SI, with its formulas parsed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from grader.course.formula import Formula, Values
from grader.quantities.units import Unit

LEVEL_TOLERANCE = 0.15


@dataclass(frozen=True, eq=False)
class Quantity:
    id: str
    name: str
    symbol: str
    unit: Unit


@dataclass(frozen=True)
class Case:
    when: Formula | None
    formula: Formula
    name: str = ""


@dataclass(frozen=True)
class Cases:
    """The first case that holds gives the value. A plain formula is one case with no condition."""

    cases: tuple[Case, ...]

    @property
    def formulas(self) -> list[Formula]:
        return [part for case in self.cases for part in (case.when, case.formula) if part]

    def pick(self, values: Values) -> Case | None:
        for case in self.cases:
            holds = case.when(values) if case.when else 1
            if holds:
                return None if math.isnan(holds) else case
        return None

    def __call__(self, values: Values) -> float:
        case = self.pick(values)
        return case.formula(values) if case else math.nan


@dataclass(frozen=True)
class Equation:
    left: Formula
    right: Formula

    @property
    def formulas(self) -> list[Formula]:
        return [self.left, self.right]


@dataclass(frozen=True)
class Choice:
    options: str | tuple[float, ...]
    """A handbook column, or the values themselves."""
    first: Formula
    """The key is the first option for which this holds."""
    allowed: Formula | None
    """Any option for which this holds is right too."""

    @property
    def formulas(self) -> list[Formula]:
        return [self.first, self.allowed] if self.allowed else [self.first]

    def among(self, values: Values) -> tuple[float, ...]:
        return tuple(values[self.options]) if isinstance(self.options, str) else self.options


@dataclass(frozen=True)
class Mistake:
    hint: str
    formula: Formula | None
    replace: Mapping[str, Formula]
    """What the student took in place of these names."""
    is_other_case: bool = False


@dataclass(frozen=True, eq=False)
class Step(Quantity):
    file: str
    rule: Cases | Equation | Choice
    between: tuple[Formula, Formula] | None
    also: tuple[Formula, ...]
    """Other routes to the same value, which marking follows too."""
    asked: bool
    main: bool
    printed: bool
    explain: str
    empirical: bool
    tolerance: float | None
    """A fraction; None leaves it to the instructor's setting."""
    floor: float
    """An absolute tolerance in SI, which applies where it is the wider one."""
    level: bool
    exact: bool
    low: float | None
    """None means "above zero"."""
    high: float
    digits: int
    mistakes: tuple[Mistake, ...]

    def possible(self, value: float) -> bool:
        return (value > 0 if self.low is None else value >= self.low) and value <= self.high

    @cached_property
    def formulas(self) -> list[Formula]:
        return [*self.rule.formulas, *(self.between or ())]

    @cached_property
    def names(self) -> frozenset[str]:
        """All that the step's own rule reads."""
        names = {name for formula in self.formulas for name in formula.names}
        if isinstance(self.rule, Choice) and isinstance(self.rule.options, str):
            names.add(self.rule.options)
        return frozenset(names)
