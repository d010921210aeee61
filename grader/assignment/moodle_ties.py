"""Which Moodle participant is which student, and what was sent to them."""

from dataclasses import dataclass, field
from datetime import date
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
    submitted: tuple[date, ...] = ()
    """The days on which worksheets said that they last changed their submission."""


@dataclass
class Sent:
    """What the program has sent to one participant. All else in their row is the teacher's own."""

    grades: list[float] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    """Their fingerprints."""
