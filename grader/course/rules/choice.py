"""A choice from a list or a catalogue: the first option that meets a condition."""

from dataclasses import dataclass
from typing import Self

from grader.course.formula import Formula, Values
from grader.course.rules.rule import Rule, condition
from grader.course.step_schema import StepSpec
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Choice(Rule):
    options: str | tuple[float, ...]
    """A handbook column, or the values themselves."""
    first: Formula
    """The key is the first option for which this holds."""
    allowed: Formula | None
    """Any option for which this holds is right too."""

    is_choice = True

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        first = condition(spec.first, spec)
        if not first:
            raise InputError("не задано правило выбора", 'Добавьте first = "условие".')
        listed = spec.choose
        options = listed if isinstance(listed, str) else tuple(map(unit.to_si, listed))
        return cls(options, first, condition(spec.allowed, spec))

    @property
    def formulas(self) -> list[Formula]:
        return [self.first, self.allowed] if self.allowed else [self.first]

    @property
    def names(self) -> frozenset[str]:
        return super().names | ({self.options} if isinstance(self.options, str) else set())

    def among(self, values: Values) -> tuple[Value, ...]:
        return tuple(values[self.options]) if isinstance(self.options, str) else self.options

    def prefers(self, values: Values) -> bool:
        return self.first.holds(values)

    @property
    def has_alternatives(self) -> bool:
        return self.allowed is not None

    def allows(self, values: Values) -> bool:
        return self.allowed is not None and self.allowed.holds(values)
