"""A toy kind of answer for `test_new_kind.py`: a ratio of whole numbers, typed as `3:4`."""

import math
import re
from dataclasses import dataclass
from typing import ClassVar

from grader.quantities.cells import Reading, cell_text
from grader.quantities.kind import Kind


@dataclass(frozen=True)
class Pair:
    first: int
    second: int

    def __str__(self):
        return f"{self.first}:{self.second}"


def ratio(first, second):
    common = math.gcd(round(first), round(second))
    return Pair(round(first) // common, round(second) // common)


@dataclass(frozen=True)
class Ratio(Kind):
    value_type = Pair
    is_exact = True
    how_to_type = "в виде 3:4"
    functions: ClassVar = {
        "ratio": ratio,
        "compound": lambda a, b: ratio(a.first * b.first, a.second * b.second),
    }

    @classmethod
    def parse(cls, text):
        match = re.fullmatch(r"([1-9]\d*) ?(?::|к) ?([1-9]\d*)", text)
        return ratio(int(match[1]), int(match[2])) if match else None

    def read(self, entry):
        typed = cell_text(entry.cell) if entry else ""
        if value := self.parse(typed):
            return Reading("number", typed, value)
        return Reading("unreadable", typed, None, "Впишите 3:4.") if typed else Reading("missing")

    def distance(self, answer, expected):
        return 0 if answer == expected else math.inf

    def size(self, value):
        return 0

    def text(self, value, digits=12):
        return str(value)

    def spoiled(self, value, factor):
        return ratio(value.first + 1, value.second)
