"""The earlier versions of an instructor's course, and the drafts of its problems.

Both lie in one SQLite file in the course's folder. Backups hold it, but it is no part of the
course: assignments do not copy it, and it does not change the course's fingerprint.
"""

import hashlib
import json
import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from grader.errors import InputError
from grader.records.database import DamagedFile, new_database, transaction

HISTORY_FILE = "history.sqlite"

_TABLES = """
    CREATE TABLE contents (digest TEXT PRIMARY KEY, content BLOB);
    CREATE TABLE versions (number INTEGER PRIMARY KEY, time REAL, note TEXT, files TEXT);
    CREATE TABLE drafts (problem TEXT PRIMARY KEY, base TEXT, unread TEXT);
    CREATE TABLE draft_files (problem TEXT, name TEXT, content BLOB);
"""


@dataclass(frozen=True)
class Version:
    """A course as it was once saved."""

    number: int
    time: float
    note: str
    digests: Mapping[str, str]
    """The hash of each of its files, by name."""


@dataclass
class ProblemDraft:
    """The edits of one problem that are not saved yet."""

    base: str
    """The saved text of the problem's file, from which the draft's one was made."""
    files: dict[str, bytes] = field(default_factory=dict)
    """The files that differ from the saved ones."""
    unread: dict[str, str] = field(default_factory=dict)
    """By field: typed text that is not in the files yet, such as half a formula."""


@dataclass(frozen=True)
class CourseHistory:
    """The history of the course in the folder `root`. Whoever writes holds the course's lock."""

    root: Path

    def versions(self) -> list[Version]:
        """All the versions, the oldest first."""
        with self._database() as database:
            rows = database.execute("SELECT * FROM versions ORDER BY number")
            return [
                Version(number, at, note, json.loads(files)) for number, at, note, files in rows
            ]

    def files_of(self, version: Version) -> dict[str, bytes]:
        query = "SELECT content FROM contents WHERE digest = ?"
        with self._database() as database:
            return {
                name: database.execute(query, (digest,)).fetchone()[0]
                for name, digest in version.digests.items()
            }

    def add_version(self, files: Mapping[str, bytes], note: str) -> None:
        """Keep these files as the next version, unless they are those of the last one."""
        digests = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        if [digests] == [version.digests for version in self.versions()[-1:]]:
            return
        with self._database(writes=True) as database:
            contents = ((digests[name], content) for name, content in files.items())
            database.executemany("INSERT OR IGNORE INTO contents VALUES (?, ?)", contents)
            row = time.time(), note, json.dumps(digests)
            database.execute("INSERT INTO versions VALUES (NULL, ?, ?, ?)", row)

    def drafts(self) -> dict[str, ProblemDraft]:
        """The drafts, by their problems' ids."""
        with self._database() as database:
            database.execute("BEGIN")
            rows = database.execute("SELECT * FROM drafts")
            drafts = {name: ProblemDraft(base, {}, json.loads(text)) for name, base, text in rows}
            for problem, name, content in database.execute("SELECT * FROM draft_files"):
                drafts[problem].files[name] = content
        return drafts

    def keep_draft(self, problem: str, draft: ProblemDraft | None) -> None:
        """Replace the problem's draft. None, or a draft with no edits, removes it."""
        with self._database(writes=True) as database:
            for table in ("drafts", "draft_files"):
                database.execute(f"DELETE FROM {table} WHERE problem = ?", (problem,))
            if draft and (draft.files or draft.unread):
                row = problem, draft.base, json.dumps(draft.unread)
                database.execute("INSERT INTO drafts VALUES (?, ?, ?)", row)
                files = ((problem, *file) for file in draft.files.items())
                database.executemany("INSERT INTO draft_files VALUES (?, ?, ?)", files)

    @contextmanager
    def _database(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        """One transaction. A course that was never edited has no file, and reads as empty."""
        file = self.root / HISTORY_FILE
        if not file.is_file() and not writes:
            (empty := sqlite3.connect(":memory:")).executescript(_TABLES)
            yield empty
            return empty.close()
        if not file.is_file():
            with new_database(file, _TABLES):
                pass
        try:
            with transaction(file) as database:
                yield database
        except DamagedFile:
            mend = "Сам курс цел. Удалите этот файл или возьмите его из резервной копии."
            raise InputError("история версий и черновики повреждены", mend, file) from None
