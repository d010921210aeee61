"""One line as the student drew it: the rows of its table, read."""

import math
from collections.abc import Mapping
from decimal import Decimal
from functools import cached_property

from grader.course.diagrams import Diagram
from grader.intake.model import PointEntry
from grader.quantities.answers import read_entry
from grader.quantities.cells import Reading
from grader.quantities.units import Unit
from grader.solving.diagrams import BlankLine

ASKED_DIGITS = 4
"""The form asks for this many significant digits of an ordinate."""
_ROUNDING_OF_DROP = 0.1
_MISSING = Reading("missing")


class Drawing:
    """`xs` and `ys` follow the table's rows, in SI: the given ones too, and NaN for a gap."""

    def __init__(self, blank: BlankLine, diagram: Diagram, points: Mapping[str, PointEntry]):
        self.blank, self.line, self.diagram = blank, blank.line, diagram
        self.readings: list[tuple[Reading, Reading]] = []
        for row in blank.rows:
            entry = points.get(row.code)
            x = read_entry(entry.x, diagram.x_unit) if entry and row.x is None else _MISSING
            y = read_entry(entry.y, diagram.y_unit) if entry else _MISSING
            self.readings.append((x, y))
        pairs = list(zip(blank.rows, self.readings, strict=True))
        self.xs = [_number(x) if row.x is None else row.x for row, (x, _) in pairs]
        self.ys = [_number(y) if row.y is None else row.y for row, (_, y) in pairs]
        self.drawn = [n for n, x in enumerate(self.xs) if not math.isnan(x + self.ys[n])]
        """The rows that have a point."""
        self.typed = [n for n in self.drawn if blank.rows[n].code]
        """Those of them that the student filled in."""

    def rounding(self, row: int, drop: float) -> float:
        """How far rounding may have moved a point, judged by the digits that the line is typed to.

        Three digits are forgiven unless they would hide a tenth of the line's `drop`.
        """
        if row not in self.typed:
            return 0
        digits, last_place = self._precision
        largest = max(abs(self.ys[n]) for n in self.typed)
        unit = self.diagram.y_unit
        forgiven = min(half_digit(largest, unit, 3), _ROUNDING_OF_DROP * drop)
        most = max(half_digit(largest, unit), forgiven)
        return min(max(half_digit(self.ys[row], unit, digits), last_place / 2), most) * (1 + 1e-6)

    @cached_property
    def _precision(self) -> tuple[int, float]:
        """The most significant digits among the ordinates, and their finest decimal place."""
        unit = self.diagram.y_unit
        numbers = [Decimal(f"{unit.from_si(self.ys[n]):.12g}").normalize() for n in self.typed]
        shapes = [number.as_tuple() for number in numbers]
        finest = min(int(shape.exponent) for shape in shapes)
        return max(len(shape.digits) for shape in shapes), unit.factor * 10.0 ** min(finest, 0)


def half_digit(value: float, unit: Unit, digits: int = ASKED_DIGITS) -> float:
    """In SI, the most that a value moves when it is written in this unit to so many digits."""
    shown = abs(unit.from_si(value))
    return shown and unit.factor * 10.0 ** (math.floor(math.log10(shown)) - digits + 1) / 2


def _number(reading: Reading) -> float:
    return reading.value if isinstance(reading.value, float) else math.nan
