"""A student's self-checks: how many are left, and the draft of their answers."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TextIO

from grader.common.files import file_errors, write_whole
from grader.errors import InputError
from grader.records.database import read_stored, stored_bytes
from grader.records.loaded import OpenAssignment

_GRANTED, _BY_CODE = "+", "code:"
# No command touches these files, so a lock between the server's threads is enough.
_IN_TURN = threading.Lock()


@dataclass(frozen=True)
class Balance:
    """How many self-checks a student has used, and how many they are allowed."""

    used: int
    allowed: int

    @property
    def left(self) -> int:
        return max(0, self.allowed - self.used)


class Allowance:
    """Counts one student's self-checks, in a file with a line for each check made or granted.

    Forms get passed around, so checks made with a form's access code (`by_code`) do not use up
    those of the personal link.
    """

    def __init__(self, opened: OpenAssignment, serial: int, by_code: bool = False) -> None:
        self._prefix = _BY_CODE * by_code
        self._usual = opened.settings.checks
        self._file = opened.folder.submissions / "checks" / f"{serial}.txt"

    def balance(self) -> Balance:
        lines = [each for each in self._lines() if self._prefix or not each.startswith(_BY_CODE)]
        granted = lines.count(_GRANTED)
        return Balance(len(lines) - granted, self._usual + granted)

    def has_checked(self, fingerprint: str) -> bool:
        """Whether a check was already spent on the answers with this fingerprint."""
        return not {fingerprint, _BY_CODE + fingerprint}.isdisjoint(self._lines())

    def spend(self, fingerprint: str) -> bool:
        """Use up one check on these answers; False if none is left. The same answers are free."""
        with self._appending() as file:
            if self.has_checked(fingerprint):
                return True
            if not self.balance().left:
                return False
            print(self._prefix + fingerprint, file=file)
        return True

    def grant(self, more: int) -> None:
        """Give the student `more` further checks."""
        with self._appending() as file:
            balance = self.balance()
            # The setting may have been lowered below what was used.
            file.write(f"{_GRANTED}\n" * (more + max(0, balance.used - balance.allowed)))

    @file_errors()
    def _lines(self) -> list[str]:
        return self._file.read_text("ascii", "replace").split() if self._file.is_file() else []

    @contextmanager
    def _appending(self) -> Iterator[TextIO]:
        with file_errors(), _IN_TURN:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            with self._file.open("a", encoding="ascii") as file:
                yield file


@dataclass(frozen=True)
class StoredDraft:
    """A student's answers on their page, as they are saved until the work is handed in."""

    typed: dict[str, str]
    """The texts that the student typed over the workbook's answers, by field name."""
    file: str
    """The name of the workbook that the student chose, if they did."""
    hex: str
    """The content of that workbook, in hexadecimal."""
    ticket: str
    """Identifies the browser that made the draft with an access code. No other gets it back."""


class DraftFile:
    """The file that keeps one student's draft."""

    def __init__(self, opened: OpenAssignment, serial: int, by_code: bool = False) -> None:
        name = f"{serial}-checked{'-by-code' * by_code}.json"
        self._file = opened.folder.submissions / "checks" / name

    def read(self) -> StoredDraft | None:
        """The draft; None if there is none, or if its file is damaged. No mark depends on it."""
        try:
            with _IN_TURN:
                return read_stored(self._file, StoredDraft)
        except (OSError, InputError):
            return None

    @file_errors()
    def write(self, answers: StoredDraft) -> None:
        with _IN_TURN:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._file, stored_bytes(answers), durable=False)

    @file_errors()
    def forget(self) -> None:
        with _IN_TURN:
            self._file.unlink(missing_ok=True)
