"""The usual kind of answer: a real number with a unit."""

from dataclasses import dataclass

from grader.common.wording import round_to_digits
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry, Reading
from grader.quantities.kind import Kind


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
