"""Moodle's participants: how a download names them, who they are, and what was sent to them."""

import re
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from grader.intake.model import Participant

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


__all__ = ["Participant", "is_anonymous", "participant"]

_PREFIX = re.compile(r"(?:^|/)(([^/]+?)_(\d{1,18})_assignsubmission_file(?:_/|/|_))(?=.)")


def participant(entry_name: str) -> Participant | None:
    """Who uploaded this file; None if it is not from Moodle.

    The outermost match counts: a student may have named their own file the same way.
    """
    match = _PREFIX.search(entry_name)
    return Participant(match[2], match[3], match[1]) if match else None


def is_anonymous(name: str) -> bool:
    """Whether this is the word that stands for everyone's name under blind marking."""
    return name in ("Участник", "Participant")
