"""Which Moodle participant is which student, and what was sent to them. The ledger keeps it."""

from dataclasses import dataclass, field
from typing import Literal

Ground = Literal["id_number", "email", "name", "form", "instructor"]


@dataclass
class Account:
    """One participant of one Moodle activity. Blind marking hides the first three fields."""

    name: str = ""
    email: str = ""
    id_number: str = ""
    activity: str = ""
    """The same for all who stood in a worksheet together."""
    serial: int | None = None
    ground: Ground | None = None
    """What settled who this is. With no serial, the instructor said: nobody of the roster."""
    sent_grades: list[float] = field(default_factory=list)
    sent_comments: list[str] = field(default_factory=list)
    """Their fingerprints. Any other grade or comment in Moodle is the teacher's own."""


@dataclass
class MoodleTies:
    accounts: dict[str, Account] = field(default_factory=dict)
    """By participant id."""
    first_wave: int = 0
    """Earlier waves were marked by release 1.0, which went by the forms alone. 0 means all."""

    def is_before_ties(self, wave: int) -> bool:
        return not self.first_wave or wave < self.first_wave
