"""What intake hands on to the rest of the program."""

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
    points: dict[str, PointEntry] = field(default_factory=dict)
    """By code, `problem.plot.line.point`."""
    uncoded: tuple[UncodedRow, ...] = ()
    """The answers whose code was erased or spoilt."""

    @property
    def has_answers(self) -> bool:
        """Whether any answer is typed. Points do not count: some are issued filled in."""
        return bool(self.uncoded) or not all(map(is_blank, self.answers.values()))

    def answers_to(self, codes: Sequence[str]) -> dict[str, Entry]:
        """`answers`, with those that lost their code. `codes` are in the order of the form."""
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
    email: str = ""
    person: str = ""
    """The person's id, for a row that was made from a semester's own group."""


@dataclass(frozen=True)
class Roster:
    file: str
    rows: tuple[RosterRow, ...]
    warnings: tuple[str, ...] = ()
    """Sentences on each line or sheet that was skipped, and on whatever looks wrong."""
    used_columns: tuple[str, ...] = ()
    """Such as `B «Шифр» — номер зачётки`."""
    ignored_columns: tuple[str, ...] = ()
    """Such as `D «Телефон»`."""
    title_lines: tuple[str, ...] = ()
    """The lines above the list, such as `строка 1 «Ведомость»`."""
    where_to_get_numbers: str = ""
    """Advice for a known kind of list that has no record books."""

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
