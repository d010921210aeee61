"""The instructor's own score, grade and comment for a student."""

from dataclasses import dataclass
from typing import Literal

from grader.quantities.numbers import parse_number

OverrideField = Literal["score", "grade", "comment"]
Edits = dict[int, dict[OverrideField, str]]
"""By student's serial: the instructor's own cells that changed. An empty text clears one."""


@dataclass(frozen=True)
class Override:
    """The instructor's last word, as typed."""

    score: str = ""
    grade: str = ""
    comment: str = ""

    @property
    def points(self) -> float | None:
        """The score, where the text is a number from 0 to 100."""
        number = parse_number(self.score) if self.score else None
        return number if number is not None and 0 <= number <= 100 else None
