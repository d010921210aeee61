"""The kinds of event that an assignment's record holds: what arrived, and what was decided.

A class's name and its fields are stored as they stand, so renaming either changes the format.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, NamedTuple

from grader.quantities.numbers import parse_number
from grader.records.model import Details
from grader.records.moodle import Account, Sent

OverrideField = Literal["score", "grade", "comment"]
Cells = dict[OverrideField, str]
"""The instructor's new score, grade or comment for one student. An empty text clears a field."""


Channel = Literal["command", "page", "link", "program"]
"""How an event came: from a command, a page, a student's link, or the program itself."""

Status = Literal["given", "spare", "held", "refused", "aside"]
"""What became of a file. A `spare` form is its student's, but came together with a better one."""

ReportOutcome = Literal["accepted", "returned", ""]


@dataclass(frozen=True)
class Override:
    """The score, grade and comment that the instructor typed. They replace the computed ones."""

    score: str = ""
    grade: str = ""
    comment: str = ""

    def edited(self, cells: Mapping[OverrideField, str]) -> "Override":
        """A copy of this override in which the fields named in `cells` have their new texts."""
        return replace(self, **{str(name): text for name, text in cells.items()})

    @property
    def points(self) -> float | None:
        """The typed score as a number; None unless it is a number from 0 to 100."""
        number = parse_number(self.score) if self.score else None
        return number if number is not None and 0 <= number <= 100 else None


@dataclass(frozen=True)
class Copy:
    """A handed-in file: the name that it came with, and where the assignment's folder keeps it."""

    name: str
    digest: str = ""
    """The SHA-256 of its content. Empty for a file that was too large or too broken to keep."""
    stored: str = ""
    """The path of the stored copy, relative to the assignment's folder."""
    saved: float = 0
    """The file's own time, or that of a hand-in by link, in seconds since the epoch."""


@dataclass(frozen=True)
class Writing:
    """What reading a Word file or a PDF showed, in an assignment that needs a written report."""

    fault: str = ""
    """A phrase on what it is if it is no report, such as an untouched template."""
    issued_to: int | None = None
    """The serial of the student from whose template it was made, according to its stamp."""
    named: int | None = None
    """The serial of the student whose name stands on its title page."""


@dataclass(frozen=True)
class Content:
    """What reading a file showed: a form, an attachment, or why it is neither."""

    fault: str = ""
    """Why the file can't be marked; empty if it can, or if it is an attachment."""
    media_type: str = ""
    """The type of an attachment, such as `image/png`; empty for any other file."""
    name: str = ""
    record_book: str = ""
    """The name and the record book as they are typed in the form."""
    issued_to: int | None = None
    """The serial of the student to whom the form was issued, according to its stamp."""
    named: int | None = None
    """The serial of the student whom the form names; if None, `doubt` says why."""
    doubt: str = ""
    is_foreign: bool = False
    """Whether it is a form of another assignment."""
    problems: tuple[str, ...] = field(default=(), compare=False)
    """The ids of the problems that a form answers, whoever they were issued to."""
    writing: Writing | None = None

    @property
    def is_form(self) -> bool:
        return not self.fault and not self.media_type

    @property
    def is_own_report(self) -> bool:
        """Whether it bears the stamp of one of this assignment's written reports."""
        return bool(self.writing and self.writing.issued_to)


@dataclass(frozen=True)
class Place:
    """What became of a file: given to a student, held, refused or set aside."""

    status: Status
    serial: int | None = None
    """The student who got the file. If nobody did, the student whose file it most likely is."""
    reason: str = ""
    by_hand: bool = False
    """Whether the instructor decided it. The program then never moves the file."""

    @property
    def owner(self) -> int | None:
        """The serial of the student who has the file; None if it is held, refused or set aside."""
        return self.serial if self.status in ("given", "spare") else None


@dataclass(frozen=True)
class Defence:
    """The oral defence. It stands beside the grade, and never changes it."""

    day: date
    passed: bool = True
    note: str = ""


@dataclass(frozen=True)
class Uploaded:
    """The first event of an upload. Undoing it undoes the arrival of all the upload's files."""

    what: str


@dataclass(frozen=True)
class Arrived:
    """A new file. The id of this event is the file's id from then on."""

    copy: Copy
    content: Content
    place: Place
    day: date
    """The day of arrival by the computer's clock, so that a change of time zone can't move it."""
    sender: int | None = None
    """The serial of the student through whose personal link it came."""
    is_stray: bool = False
    """Whether it came in what looked like the download of another Moodle activity."""


@dataclass(frozen=True)
class Resent:
    """A file that is already in the record came again."""

    file: int
    copy: Copy
    is_newest: bool
    """Whether it thereby became its student's latest attempt again."""
    own: Arrived | None = None
    """The student's own hand-in of an uploaded file. It stands in if the upload is undone."""


@dataclass(frozen=True)
class Placed:
    """A file was given to a student, held, refused or set aside after its arrival."""

    file: int
    place: Place
    content: Content | None = None
    """The file's content, if it could not be read at first but has been read now."""


@dataclass(frozen=True)
class Dated:
    """The instructor corrected the day on which a file was handed in."""

    file: int
    day: date


@dataclass(frozen=True)
class Graded:
    """The instructor set a student's score, grade or comment."""

    serial: int
    cells: Cells
    seen: int
    """The id of the last event that the instructor's page or gradebook showed."""
    from_gradebook: bool = False


@dataclass(frozen=True)
class Accepted:
    """The instructor accepted the text `raw` as right for step `code`, or took that back."""

    serial: int
    code: str
    raw: str
    is_accepted: bool = True


@dataclass(frozen=True)
class Extended:
    """A student got their own deadline. A `day` of None takes the extension back."""

    serial: int
    day: date | None


@dataclass(frozen=True)
class Defended:
    """A student's defence was recorded. A `defence` of None removes it."""

    serial: int
    defence: Defence | None


@dataclass(frozen=True)
class Reviewed:
    """The instructor accepted a student's written report, sent it back, or took either back."""

    serial: int
    outcome: ReportOutcome
    remark: str = ""
    seen: int = 0
    """The id of the last event that the instructor's page showed. Later files are not sent back."""


@dataclass(frozen=True)
class Released:
    """Students may see the marks of work that came up to event `up_to`. None hides all marks."""

    up_to: int | None


@dataclass(frozen=True)
class Tied:
    """What is known of these Moodle participants, by id, was added to or changed."""

    accounts: dict[str, Account]


@dataclass(frozen=True)
class SentToMoodle:
    """A Moodle worksheet was filled in. `sent` has all that each participant was ever sent."""

    sent: dict[str, Sent]


@dataclass(frozen=True)
class Corrected:
    """A student's name, record book, group or expulsion was changed."""

    serial: int
    before: Details
    after: Details


@dataclass(frozen=True)
class SettingsChanged:
    """These settings were changed on the pages."""

    before: dict[str, Any] = field(default_factory=dict)
    after: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class CourseChanged:
    """A change of a course was taken or declined. `before` and `after` are its fingerprints."""

    name: str
    before: str
    after: str
    is_taken: bool = True


@dataclass(frozen=True)
class Noted:
    """Something that the history should tell, and that can't be undone, such as a recovery."""

    text: str
    serial: int | None = None
    is_warning: bool = False
    """Whether reports repeat it until the instructor next decides something."""


@dataclass(frozen=True)
class Undone:
    """An earlier event was taken back. If it began an action, the whole action was."""

    event: int


Event = (
    Uploaded | Arrived | Resent | Placed | Dated | Graded | Accepted | Extended | Defended
    | Reviewed | Released | Tied | SentToMoodle | Corrected | SettingsChanged | CourseChanged
    | Noted | Undone
)  # fmt: skip


class Entry(NamedTuple):
    """An event as it stands in the record."""

    id: int
    time: float
    """When the event happened, in seconds since the epoch."""
    channel: Channel
    action: int
    """The id of the first event that was written together with it; often its own."""
    event: Event
