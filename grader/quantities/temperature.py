"""A temperature, as opposed to a difference of two: 100 °C is 373,15 К."""

from dataclasses import dataclass, replace

from grader.quantities.cells import Entry, Reading
from grader.quantities.real import Real
from grader.quantities.units import CELSIUS, ICE_POINT, KELVIN


@dataclass(frozen=True)
class Temperature(Real):
    """Its value is the number on its own scale, so a textbook's formulas in °C hold as printed."""

    def read(self, entry: Entry | None) -> Reading:
        reading = super().read(entry)
        if reading.value is None or {reading.unit, self.unit} != {CELSIUS, KELVIN}:
            return reading
        shift = ICE_POINT if self.unit == KELVIN else -ICE_POINT
        return replace(reading, value=round(reading.value + shift, 10))
