"""Moves `semester.json` of format 2 into semester.sqlite. Format 1 had no semesters."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from grader.common.files import file_errors
from grader.common.text import label_key
from grader.intake.model import RosterRow
from grader.migration import OLD_SEMESTER, has_old_semester, put_aside
from grader.records.database import DamagedFile, read_stored
from grader.records.model import Details
from grader.records.people import Person, book_key
from grader.records.semester import (
    DETAILS,
    SEMESTER_SNAPSHOTS,
    Semester,
    changing_semester,
    new_secret,
)

_KEPT = f"{SEMESTER_SNAPSHOTS}/format-2"
_DAMAGED = (
    f"Файл {OLD_SEMESTER} был повреждён и перенесён в папку {_KEPT}. Загрузите списки групп и "
    "впишите вуз и кафедру заново; ваша секретная ссылка теперь другая."
)


@dataclass
class _OldSemester:
    secret: str = field(default_factory=new_secret)
    university: str = ""
    department: str = ""
    instructor: str = ""
    server_url: str = ""
    open_to_network: bool = False
    groups: dict[str, tuple[RosterRow, ...]] = field(default_factory=dict)


@file_errors()
def migrate(home: Path) -> None:
    """Fill a new semester from the old file, then put that aside. An existing semester is kept."""
    with changing_semester(home) as semester:
        if not semester.revision and has_old_semester(home):
            _fill(semester, home / OLD_SEMESTER)
    put_aside(home / OLD_SEMESTER, home / _KEPT)


def _fill(semester: Semester, file: Path) -> None:
    try:
        old = read_stored(file, _OldSemester)
    except DamagedFile:
        semester.notice = _DAMAGED
        return
    semester.notice = ""
    for name in ("secret", *DETAILS, "open_to_network"):
        setattr(semester, name, getattr(old, name))
    for group, rows in old.groups.items():
        for person in _people(group, rows):
            semester.people.put(person)


def _people(group: str, rows: Sequence[RosterRow]) -> list[Person]:
    """The people of one saved group, in the order of its list.

    A corrected name was stored as a further row, so such rows become one person.
    """
    people: list[Person] = []
    for row in rows:
        details = Details(row.name, row.record_book, group)
        at = next((at for at, each in enumerate(people) if _is_same(each.details, details)), None)
        if at is None:
            people.append(Person(details, email=row.email))
        else:
            known = people[at]
            former = tuple(each for each in known.versions if each != details)
            people[at] = replace(
                known, details=details, former=former, email=row.email or known.email
            )
    return people


def _is_same(one: Details, other: Details) -> bool:
    """Whether two rows share a record book and, in case of a misprint, a word of the name."""
    is_same_book = bool(one.record_book) and book_key(one.record_book) == book_key(
        other.record_book
    )
    words = [set(map(label_key, each.name.split())) for each in (one, other)]
    return is_same_book and bool(words[0] & words[1])
