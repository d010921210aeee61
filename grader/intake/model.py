"""What intake hands on to the rest of the program."""

from dataclasses import dataclass, field

from grader.intake.form_layout import Stamp
from grader.quantities.cells import Entry


@dataclass(frozen=True)
class FilledForm:
    name: str = ""
    group: str = ""
    record_book: str = ""
    variant: str = ""
    course: str = ""
    stamp: Stamp | None = None
    answers: dict[str, Entry] = field(default_factory=dict)
    """By code, `problem.step`."""
    givens: dict[str, Entry] = field(default_factory=dict)
    """By code, `problem.given`; read only on request."""
    access_code: str = ""


@dataclass(frozen=True)
class HandedFile:
    name: str
    """Its path as the instructor knows it, through archives too: `wave.zip/Иванов/бланк.xlsx`."""
    content: bytes
    modified: float
    """Seconds since the epoch, by the file system or the archive."""


@dataclass(frozen=True)
class Rejection:
    file: str
    reason: str


@dataclass(frozen=True)
class RosterRow:
    name: str
    record_book: str
    """Empty when the roster has no such column."""
    group: str = ""
    variant: str = ""
    place: str = ""
    """Where it stands, for messages: `строка 5` or `лист «ГС-21», строка 5`."""


@dataclass(frozen=True)
class Roster:
    file: str
    rows: tuple[RosterRow, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Participant:
    """A student as Moodle names them in a download."""

    name: str
    id: str
    prefix: str
    """What stands before a file's own name: `Иванов Иван_123_assignsubmission_file/`."""
