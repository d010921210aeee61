"""The kinds of event that an assignment's record holds: what arrived, and what was decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, NamedTuple

from grader.quantities.numbers import parse_number
from grader.records.model import Details
from grader.records.moodle import Account, Sent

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


# The kinds of event that an assignment's record holds: what arrived, and what was decided.
#
# A class's name and its fields are stored as they stand, so renaming either changes the format.

Channel = Literal["command", "page", "link", "program"]
"""How an event came: by a command, from the instructor's pages, through a student's personal
link, or from the program itself, as in a migration."""

Status = Literal["given", "spare", "held", "refused", "aside"]
"""Where a file stands. A `spare` form is its student's, but came together with a better one."""


@dataclass(frozen=True)
class Copy:
    """A file as it was handed in, and where the folder keeps it."""

    name: str
    digest: str = ""
    """The SHA-256 of its content. Empty for a file that was too large or too broken to keep."""
    stored: str = ""
    """The path of its copy, from the assignment's folder."""
    saved: float = 0
    """The file's own time, or that of a hand-in, in seconds since the epoch."""


@dataclass(frozen=True)
class Content:
    """What reading a file showed: a form, an attachment, or why it is neither."""

    fault: str = ""
    media_type: str = ""
    """Set for an attachment alone."""
    name: str = ""
    record_book: str = ""
    """These two are as they stand in a form."""
    issued_to: int | None = None
    """The serial of the student whose form this is, by its stamp."""
    named: int | None = None
    """The serial of the student whom the form names; if None, `doubt` says why."""
    doubt: str = ""
    is_foreign: bool = False
    """Whether it is a form of another assignment."""
    problems: tuple[str, ...] = field(default=(), compare=False)
    """The ids of the problems that a form answers, whoever they were issued to."""

    @property
    def is_form(self) -> bool:
        return not self.fault and not self.media_type


@dataclass(frozen=True)
class Place:
    """What became of a file."""

    status: Status
    serial: int | None = None
    """Its student or, where it was given to nobody, the likeliest one."""
    reason: str = ""
    by_hand: bool = False
    """Whether the instructor decided it. The program then never moves the file."""

    @property
    def owner(self) -> int | None:
        return self.serial if self.status in ("given", "spare") else None


@dataclass(frozen=True)
class Defence:
    """The oral defence. It stands beside the grade, and never changes it."""

    day: date
    passed: bool = True
    note: str = ""


@dataclass(frozen=True)
class Uploaded:
    """Heads the events of one upload, so that they can be undone together."""

    what: str


@dataclass(frozen=True)
class Arrived:
    """A new file. The id of this event is the file's id from then on."""

    copy: Copy
    content: Content
    place: Place
    day: date
    """By the computer's clock at that moment, so that a later change of time zone moves nothing."""
    sender: int | None = None
    """The serial of the student through whose personal link it came."""
    is_stray: bool = False
    """Whether it came in what looked like the download of another Moodle activity."""


@dataclass(frozen=True)
class Resent:
    """A known file came again."""

    file: int
    copy: Copy
    is_newest: bool
    """Whether it thereby became its student's latest attempt again."""


@dataclass(frozen=True)
class Placed:
    """A file was given to a student, held, refused or set aside after its arrival."""

    file: int
    place: Place
    content: Content | None = None
    """Set where a file that could not be read at first was read now."""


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
    """The id of the last event that their page or gradebook showed."""
    from_gradebook: bool = False


@dataclass(frozen=True)
class Accepted:
    """An answer counts as correct in each attempt whose cell holds the text `raw`, or no longer."""

    serial: int
    code: str
    raw: str
    is_accepted: bool = True


@dataclass(frozen=True)
class Extended:
    """A student got their own last day. None takes it back."""

    serial: int
    day: date | None


@dataclass(frozen=True)
class Defended:
    """A student's defence was recorded. None takes it back."""

    serial: int
    defence: Defence | None


@dataclass(frozen=True)
class Released:
    """Students see the marks of work that came up to this event's id. None hides all marks."""

    up_to: int | None


@dataclass(frozen=True)
class Tied:
    """These Moodle participants, by id, were met in a worksheet or settled by the instructor."""

    accounts: dict[str, Account]


@dataclass(frozen=True)
class SentToMoodle:
    """A worksheet was filled in. By participant id: all that has been sent to them so far."""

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
    """An earlier event no longer holds, nor do those that were part of it."""

    event: int


Event = (
    Uploaded | Arrived | Resent | Placed | Dated | Graded | Accepted | Extended | Defended
    | Released | Tied | SentToMoodle | Corrected | SettingsChanged | CourseChanged | Noted | Undone
)  # fmt: skip


class Entry(NamedTuple):
    """An event as it stands in the record."""

    id: int
    time: float
    """In seconds since the epoch."""
    channel: Channel
    action: int
    """The id of the first event that was written together with it; often its own."""
    event: Event
