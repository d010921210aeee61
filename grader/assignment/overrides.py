"""The instructor's own score, grade and comment for a student."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from grader.quantities.numbers import parse_number

OverrideField = Literal["score", "grade", "comment"]
Cells = dict[OverrideField, str]
"""The fields that the instructor typed anew. An empty text clears one."""


@dataclass(frozen=True)
class Override:
    """As typed. It stands in place of what was computed."""

    score: str = ""
    grade: str = ""
    comment: str = ""

    def edited(self, cells: Mapping[OverrideField, str]) -> "Override":
        """This, with the fields in `cells` typed anew."""
        get = cells.get
        return Override(
            get("score", self.score), get("grade", self.grade), get("comment", self.comment)
        )

    @property
    def points(self) -> float | None:
        """The score, where the text is a number from 0 to 100."""
        number = parse_number(self.score) if self.score else None
        return number if number is not None and 0 <= number <= 100 else None
