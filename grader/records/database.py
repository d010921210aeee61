"""The program's own JSON and SQLite files: their version, and what is said when one is damaged."""

import errno
import json
import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from grader.common.files import move, staging
from grader.errors import InputError

FOLDER_FORMAT = 3

Stored = TypeVar("Stored")
Fields = dict[str, Any]

adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)

_WAIT_SECONDS = 60
_FAULTS_OF_THE_DISK = {
    sqlite3.SQLITE_FULL: errno.ENOSPC,
    sqlite3.SQLITE_IOERR: errno.EIO,
    sqlite3.SQLITE_BUSY: errno.EACCES,
    sqlite3.SQLITE_READONLY: errno.EACCES,
    sqlite3.SQLITE_CANTOPEN: errno.EACCES,
    sqlite3.SQLITE_PERM: errno.EACCES,
}


class DamagedFile(InputError):
    """A file of an assignment's folder is missing, unreadable, or older than its snapshot."""


def stored_bytes(value: object) -> bytes:
    """A dataclass as JSON, headed by the format's version."""
    body = adapter(type(value)).dump_json(value, indent=1)
    return b'{\n "format": %d,%s\n' % (FOLDER_FORMAT, body[1:])


def read_fields(path: Path) -> Fields:
    """The content of a stored JSON file, unchecked but for its version: a newer one is refused."""
    try:
        fields: Fields = json.loads(path.read_bytes())
        version = int(fields["format"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(path, f"строка {getattr(error, 'lineno', 1)}") from None
    check_version(version, path)
    return fields


def check_version(version: int, path: Path) -> None:
    if version > FOLDER_FORMAT:
        raise InputError("папка записана в более новом формате", "Обновите rgr-grader.", path)


def read_stored(path: Path, kind: type[Stored]) -> Stored:
    """A stored JSON file as a dataclass of this kind. Raises DamagedFile if it does not fit."""
    try:
        value: Stored = adapter(kind).validate_python(read_fields(path))
    except ValidationError as error:
        raise damaged(path, "поле " + ".".join(map(str, error.errors()[0]["loc"]))) from None
    return value


def damaged(path: Path, place: str = "", fault: str = "файл повреждён") -> DamagedFile:
    """The error to raise for a damaged file. Its message tells how to recover the folder."""
    mend = (
        "Ничего не перезаписано. Нажмите «Восстановить» на странице работы или выполните "
        "rgr recover ПАПКА."
    )
    return DamagedFile(fault, mend, path, place)


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    """A connection to a file that must exist. It commits and closes when the block ends.

    A fault of the disk is an OSError, and any other fault of SQLite says that the file is damaged.
    """
    if not path.is_file():
        raise damaged(path, fault="файла нет")
    try:
        with closing(sqlite3.connect(path, _WAIT_SECONDS)) as database, database:
            check_version(database.execute("PRAGMA user_version").fetchone()[0], path)
            yield database
    except (sqlite3.Error, UnicodeDecodeError) as error:
        # The low byte of an extended code is its family.
        if code := _FAULTS_OF_THE_DISK.get(getattr(error, "sqlite_errorcode", 0) & 0xFF):
            raise OSError(code, os.strerror(code), str(path)) from None
        raise damaged(path) from None


@contextmanager
def new_database(path: Path, tables: str = "") -> Iterator[sqlite3.Connection]:
    """A connection to a new database with these tables. It replaces `path` when the block ends."""
    with staging(path.parent) as stage:
        (draft := stage / path.name).touch()
        with transaction(draft) as database:
            database.executescript(f"BEGIN; PRAGMA user_version = {FOLDER_FORMAT}; {tables} COMMIT")
            yield database
        # The journal of a killed run would be played back into the new file.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        move(draft, path)


def copy_database(source: Path, target: Path) -> None:
    """Make a consistent copy of a database, even while another process writes to it."""
    with transaction(source) as original, new_database(target) as copy:
        original.backup(copy)
