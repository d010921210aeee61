"""The types that intake returns: handed-in files, filled forms and rosters."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from grader.intake.forms.layout import Stamp, UncodedRow, recovered
from grader.quantities.answers import is_blank
from grader.quantities.cells import Entry


class PointEntry(NamedTuple):
    """One row of the diagrams' table: «Абсцисса» and «Ответ», each with its unit cell."""

    x: Entry
    y: Entry


@dataclass(frozen=True)
class FilledForm:
    """A returned form: the student that it names, and its cells as they were typed."""

    name: str = ""
    group: str = ""
    record_book: str = ""
    variant: str = ""
    course: str = ""
    stamp: Stamp | None = None
    answers: dict[str, Entry] = field(default_factory=dict)
    """The answers by their codes, which look like `problem.step`."""
    givens: dict[str, Entry] = field(default_factory=dict)
    """The input data by their codes, `problem.given`. Empty unless the caller asked for them."""
    access_code: str = ""
    points: dict[str, PointEntry] = field(default_factory=dict)
    """The diagrams' points by their codes, `problem.plot.line.point`."""
    uncoded: tuple[UncodedRow, ...] = ()
    """The answers whose code was erased or spoilt."""

    @property
    def has_answers(self) -> bool:
        """Whether any answer is typed. Points do not count: some are issued filled in."""
        return bool(self.uncoded) or not all(map(is_blank, self.answers.values()))

    def answers_to(self, codes: Sequence[str]) -> dict[str, Entry]:
        """All answers by code, including the ones whose code was erased.

        `codes` are the codes that the issued form had, in its order.
        """
        return self.answers | recovered(codes, self.answers, self.uncoded)


@dataclass(frozen=True)
class HandedFile:
    name: str
    """Its path as the instructor knows it, through archives too: `wave.zip/Иванов/бланк.xlsx`."""
    content: bytes
    modified: float
    """Seconds since the epoch, by the file system or the archive."""
    origin: str = ""
    """The folder that `name` starts from. It tells two archives of one name apart."""


@dataclass(frozen=True)
class Rejection:
    """A file that could not be taken, with the reason in Russian."""

    file: str
    reason: str


@dataclass(frozen=True)
class RosterRow:
    """One student of a roster."""

    name: str
    record_book: str
    """Empty when the roster has no such column."""
    group: str = ""
    variant: str = ""
    place: str = ""
    """The student's place in the file, for messages: `лист «ГС-21», строка 5`."""
    email: str = ""
    person: str = ""
    """The person's id, for a row that was made from a semester's own group."""


@dataclass(frozen=True)
class Roster:
    """The students read from one file, with an account of what was used and skipped."""

    file: str
    rows: tuple[RosterRow, ...]
    warnings: tuple[str, ...] = ()
    """Sentences on each line or sheet that was skipped, and on whatever looks wrong."""
    used_columns: tuple[str, ...] = ()
    """A description of each column that was read: `B «Шифр» — номер зачётки`."""
    ignored_columns: tuple[str, ...] = ()
    """A description of each filled column that was not read: `D «Телефон»`."""
    title_lines: tuple[str, ...] = ()
    """The lines above the list, such as `строка 1 «Ведомость»`."""
    where_to_get_numbers: str = ""
    """Advice on where to find record-book numbers, if the list is Moodle's and has none."""

    @property
    def summary(self) -> tuple[str, ...]:
        """Sentences that say which columns were used, and which columns and titles were not."""
        lists = {
            "Из списка взяты столбцы": self.used_columns,
            "Не использованы столбцы": self.ignored_columns,
            "Пропущено над списком": self.title_lines,
        }
        return tuple(f"{lead}: {'; '.join(each)}." for lead, each in lists.items() if each)


@dataclass(frozen=True)
class Participant:
    """A student as Moodle names them in a download."""

    name: str
    id: str
    prefix: str
    """What stands before a file's own name: `Иванов Иван_123_assignsubmission_file/`."""
