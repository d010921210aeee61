"""A folder of assignments, and what the instructor enters once for all of them."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from grader.assignment.folder import AssignmentFolder, locked
from grader.assignment.stored_json import read_stored, stored_bytes
from grader.common.files import write_whole
from grader.errors import InputError
from grader.intake.model import RosterRow

SEMESTER_FILE = "semester.json"
DETAILS = ("university", "department", "instructor", "server_url")
"""The settings that all of a semester's assignments share."""


def new_secret() -> str:
    return secrets.token_hex(16)


@dataclass
class Semester:
    secret: str = field(default_factory=new_secret)
    """The unguessable part of the instructor's link."""
    university: str = ""
    department: str = ""
    instructor: str = ""
    server_url: str = ""
    open_to_network: bool = False
    groups: dict[str, tuple[RosterRow, ...]] = field(default_factory=dict)
    """The saved rosters, by the group's name."""

    @property
    def details(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in DETAILS}


@contextmanager
def changing_semester(home: Path) -> Iterator[Semester]:
    """The semester, made if there is none, and written back if it was changed."""
    home.mkdir(parents=True, exist_ok=True)
    file = home / SEMESTER_FILE
    with locked(home / ".semester.lock"):
        semester = read_stored(file, Semester) if file.is_file() else _started(home)
        before = stored_bytes(semester) if file.is_file() else b""
        yield semester
        if (after := stored_bytes(semester)) != before:
            write_whole(file, after)


def _started(home: Path) -> Semester:
    """Assignments that were issued by command lend it their details."""
    semester = Semester()
    for file in sorted(home.glob("*/assignment.json")):
        with suppress(InputError):
            settings = AssignmentFolder(file.parent).read_settings()
            for name in DETAILS:
                setattr(semester, name, getattr(semester, name) or getattr(settings, name))
    return semester
