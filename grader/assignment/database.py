"""Opening the program's SQLite files, so that at rest each is one whole file that can be copied."""

import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from grader.assignment.stored_json import FOLDER_FORMAT, check_version, damaged
from grader.common.files import move, staging

_WAIT_SECONDS = 60
_FAULTS_OF_THE_DISK = {
    sqlite3.SQLITE_FULL: errno.ENOSPC,
    sqlite3.SQLITE_IOERR: errno.EIO,
    sqlite3.SQLITE_BUSY: errno.EACCES,
    sqlite3.SQLITE_READONLY: errno.EACCES,
    sqlite3.SQLITE_CANTOPEN: errno.EACCES,
    sqlite3.SQLITE_PERM: errno.EACCES,
}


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
    """A connection to a new file with these tables, which takes the place of `path` once whole."""
    with staging(path.parent) as stage:
        (draft := stage / path.name).touch()
        with transaction(draft) as database:
            database.executescript(f"BEGIN; PRAGMA user_version = {FOLDER_FORMAT}; {tables} COMMIT")
            yield database
        # The journal of a killed run would be played back into the new file.
        path.with_name(f"{path.name}-journal").unlink(missing_ok=True)
        move(draft, path)


def copy_database(source: Path, target: Path) -> None:
    """A whole copy, even while another process writes to the source."""
    with transaction(source) as original, new_database(target) as copy:
        original.backup(copy)
