"""Whose file it is, by the name that Moodle's "Download all submissions" gave it."""

import re

from grader.intake.model import Participant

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
