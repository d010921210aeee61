"""semester.sqlite: a semester's people, and what the instructor enters once for all assignments."""

import json
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from pathlib import Path

from grader.common.files import free_path, locked, move
from grader.errors import InputError
from grader.records.database import (
    DamagedFile,
    adapter,
    copy_database,
    damaged,
    new_database,
    transaction,
)
from grader.records.folder import todays_snapshot
from grader.records.people import People, Person

SEMESTER_FILE, SEMESTER_SNAPSHOTS = "semester.sqlite", "semester-snapshots"
OWN_COURSES, BIN = "courses", "bin"
RESERVED_NAMES = (SEMESTER_SNAPSHOTS, OWN_COURSES, BIN)
"""The names of the folders in a semester that are not assignments."""
DETAILS = ("university", "department", "instructor", "server_url")
"""The settings that all of a semester's assignments share."""

_TABLES = """
    CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT);
    CREATE TABLE people (place INTEGER PRIMARY KEY, id TEXT UNIQUE, body TEXT);
    CREATE TABLE enrolments (assignment TEXT, serial INTEGER, person TEXT);
"""
_RECOVERED = (
    f"Файл {SEMESTER_FILE} со списками групп пропал, был повреждён или заменён старым. "
    "Он восстановлен из автоматической копии."
)
_REBUILT = (
    f"Файл {SEMESTER_FILE} был повреждён, и копии у него нет. Списки групп собраны заново из "
    "выданных работ; ваша секретная ссылка теперь другая."
)

_Rows = dict[str, list[tuple[object, ...]]]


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
    restored_url: str = ""
    """The server's address from a restored backup, until the instructor confirms or rejects it."""
    notice: str = ""
    """A message that this file was recovered, kept until the instructor dismisses it."""
    revision: int = 0
    """How many times the file was written; 0 for a semester that is only starting."""
    people: People = field(default_factory=People)

    @property
    def details(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in DETAILS}


def has_store(home: Path) -> bool:
    """Whether `home` has a semester's file, or a snapshot of a lost one."""
    return (home / SEMESTER_FILE).is_file() or bool(_snapshots(home))


@contextmanager
def changing_semester(home: Path) -> Iterator[Semester]:
    """Give the block the semester, new if there is none, and store it if the block changes it.

    Each change also goes into a snapshot, which stands in for a lost, damaged or older file.
    """
    home.mkdir(parents=True, exist_ok=True)
    with locked(home / ".semester.lock"):
        semester, is_on_disk = _current(home)
        before = _rows(semester) if is_on_disk else None
        yield semester
        if _rows(semester) != before:
            semester.revision += 1
            with new_database(home / SEMESTER_FILE, _TABLES) as database:
                for table, rows in _rows(semester).items():
                    marks = "?, ?" if table == "settings" else "?, ?, ?"
                    database.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
            with suppress(OSError, InputError):
                snapshot = todays_snapshot(home / SEMESTER_SNAPSHOTS) / SEMESTER_FILE
                copy_database(home / SEMESTER_FILE, snapshot)


def read_semester(file: Path) -> Semester:
    with transaction(file) as database:
        try:
            return _semester_in(database)
        except (ValueError, TypeError, KeyError):
            raise damaged(file) from None


def _current(home: Path) -> tuple[Semester, bool]:
    """The latest undamaged semester, and whether it came from the file rather than a snapshot."""
    file = home / SEMESTER_FILE
    own = _sound(file)
    kept = next(filter(None, map(_sound, _snapshots(home))), None)
    if own and not (kept and kept.revision > own.revision):
        return own, True
    if not kept and not file.exists():
        return Semester(), False
    if file.exists():
        (home / SEMESTER_SNAPSHOTS).mkdir(exist_ok=True)
        move(file, free_path(home / SEMESTER_SNAPSHOTS, "replaced"))
    semester = kept or Semester()
    semester.notice = _RECOVERED if kept else _REBUILT
    return semester, False


def _sound(file: Path) -> Semester | None:
    with suppress(DamagedFile):
        return read_semester(file)
    return None


def _snapshots(home: Path) -> list[Path]:
    """The daily copies of the semester's file, the latest first."""
    return sorted((home / SEMESTER_SNAPSHOTS).glob(f"[0-9]*/{SEMESTER_FILE}"), reverse=True)


def _semester_in(database: sqlite3.Connection) -> Semester:
    values = {name: json.loads(text) for name, text in database.execute("SELECT * FROM settings")}
    semester: Semester = adapter(Semester).validate_python(values | {"secret": values["secret"]})
    people = semester.people
    for (body,) in database.execute("SELECT body FROM people ORDER BY place"):
        people.put(adapter(Person).validate_json(body))
    for assignment, serial, person in database.execute("SELECT * FROM enrolments ORDER BY rowid"):
        people.enrolled[assignment, serial] = people.by_id[person].id
    return semester


def _rows(semester: Semester) -> _Rows:
    names = [each.name for each in fields(Semester) if each.name != "people"]
    people, as_json = semester.people, adapter(Person).dump_json
    return {
        "settings": [(name, json.dumps(getattr(semester, name))) for name in names],
        "people": [(at, p.id, as_json(p).decode()) for at, p in enumerate(people.by_id.values())],
        "enrolments": [(*student, person) for student, person in people.enrolled.items()],
    }
