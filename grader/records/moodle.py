"""Moodle's participants: how a download names them, who they are, and what was sent to them."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from grader.intake.model import Participant

Ground = Literal["id_number", "email", "name", "form", "instructor"]
"""The kind of evidence that showed which student a participant is."""

_PREFIX = re.compile(r"(?:^|/)(([^/]+?)_(\d{1,18})_assignsubmission_file(?:_/|/|_))(?=.)")


@dataclass
class Account:
    """One participant of one Moodle activity. Blind marking hides the first three fields."""

    name: str = ""
    email: str = ""
    id_number: str = ""
    activity: str = ""
    """Identifies the Moodle activity: it is the same for all who were in a worksheet together."""
    serial: int | None = None
    """The student whom this participant is tied to."""
    ground: Ground | None = None
    """What settled who this is. If it is set and `serial` is not, they are outside the roster."""
    submitted: tuple[date, ...] = ()
    """The days on which worksheets said that they last changed their submission."""


@dataclass
class Sent:
    """What the program has sent to one participant. All else in their row is the teacher's own."""

    grades: list[float] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)
    """The fingerprints of the comments that were sent."""


def participant(entry_name: str) -> Participant | None:
    """Who uploaded a file, according to its path in a Moodle download; None for any other path.

    The outermost match counts: a student may have named their own file the same way.

    >>> who = participant("РГР.zip/Иван Образцов_123_assignsubmission_file/бланк.xlsx")
    >>> who.name, who.id
    ('Иван Образцов', '123')
    """
    match = _PREFIX.search(entry_name)
    return Participant(match[2], match[3], match[1]) if match else None


def is_anonymous(name: str) -> bool:
    """Whether this is the word that stands for everyone's name under blind marking."""
    return name in ("Участник", "Participant")
