"""Answers that are real numbers with a unit, and two special cases: angles and temperatures."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.common.text import round_to_digits
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry, Reading, Value
from grader.quantities.kind import Kind
from grader.quantities.units import ANGLE, CELSIUS, ICE_POINT, KELVIN, Unit

_ANGLE_ROUNDING = math.radians(0.5)
"""Allowed on an angle past 180°: three digits of 349,6° are coarser than those of −10,4°."""


@dataclass(frozen=True)
class Real(Kind):
    value_type = float
    is_number = is_real = True
    page_reader = "real"

    @classmethod
    def is_default_for(cls, unit: Unit) -> bool:
        return cls is Real

    def read(self, entry: Entry | None) -> Reading:
        return read_entry(entry, self.unit)

    def distance(self, answer: float, expected: float) -> float:
        return abs(answer - expected)

    def size(self, value: float) -> float:
        return abs(value)

    def text(self, value: float, digits: int = 12) -> str:
        return self.unit.format(value, digits)

    def cell(self, value: float, digits: int = 14) -> float:
        return float(f"{value / self.unit.factor:.{digits}g}")

    def rounded(self, value: float, digits: int) -> float:
        return self.unit.to_si(round_to_digits(self.unit.from_si(value), digits))

    def spoiled(self, value: float, factor: float) -> float:
        return value * factor

    def terms(self, value: float) -> list[tuple[str, float]]:
        return [("", value)]

    def stored(self, value: float) -> float:
        return value

    def restored(self, stored: Value) -> Value | None:
        return None if isinstance(stored, str) else stored

    def coordinates(self, value: float) -> tuple[float, ...]:
        return (self.unit.from_si(value),)

    def from_coordinates(self, numbers: Sequence[float]) -> float:
        return self.unit.to_si(numbers[0])


@dataclass(frozen=True)
class Angle(Real):
    """Angles that differ by one whole turn are the same answer: 350° and −10°."""

    @classmethod
    def is_default_for(cls, unit: Unit) -> bool:
        return unit.dimension == ANGLE

    def distance(self, answer: float, expected: float) -> float:
        gap = abs(answer - expected)
        # An angle of more than a turn is a rotation, and its turns count.
        if gap <= math.pi or not max(abs(answer), abs(expected)) <= math.tau:
            return gap
        return max(abs(gap - math.tau) - _ANGLE_ROUNDING * (abs(answer) > math.pi), 0)


@dataclass(frozen=True)
class Temperature(Real):
    """The value stays on its unit's scale, so a textbook's formulas in °C hold as printed."""

    has_true_zero = False
    page_reader = "temperature"

    def read(self, entry: Entry | None) -> Reading:
        reading = super().read(entry)
        if reading.value is None or {reading.unit, self.unit} != {CELSIUS, KELVIN}:
            return reading
        shift = ICE_POINT if self.unit == KELVIN else -ICE_POINT
        return replace(reading, value=round(reading.value + shift, 10))
