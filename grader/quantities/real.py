"""Answers that are real numbers with a unit, and two special cases: angles and temperatures."""

import math
from dataclasses import dataclass, replace

from grader.common.text import round_to_digits
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry, Reading
from grader.quantities.kind import Kind
from grader.quantities.units import CELSIUS, ICE_POINT, KELVIN


@dataclass(frozen=True)
class Real(Kind):
    is_real = True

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


# Three digits of 349,6° are 350°, which is coarser than three digits of −10,4°.
_ROUNDING = math.radians(0.5)


@dataclass(frozen=True)
class Angle(Real):
    def distance(self, answer: float, expected: float) -> float:
        gap = abs(answer - expected)
        # An angle of more than a turn is a rotation, and its turns count.
        if gap <= math.pi or not max(abs(answer), abs(expected)) <= math.tau:
            return gap
        return max(abs(gap - math.tau) - _ROUNDING * (abs(answer) > math.pi), 0)


@dataclass(frozen=True)
class Temperature(Real):
    """Its value is the number on its own scale, so a textbook's formulas in °C hold as printed."""

    def read(self, entry: Entry | None) -> Reading:
        reading = super().read(entry)
        if reading.value is None or {reading.unit, self.unit} != {CELSIUS, KELVIN}:
            return reading
        shift = ICE_POINT if self.unit == KELVIN else -ICE_POINT
        return replace(reading, value=round(reading.value + shift, 10))
