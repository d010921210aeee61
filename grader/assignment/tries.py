"""A student's self-checks: how many are left, and the answers of the last one."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TextIO

from grader.assignment.loaded import OpenAssignment
from grader.assignment.stored_json import read_stored, stored_bytes
from grader.common.files import file_errors, write_whole
from grader.errors import InputError

Purpose = Literal["checked", "checked-by-code", "unconfirmed"]

_GRANTED = "+"
# No command touches these files, so a lock between the server's threads is enough.
_IN_TURN = threading.Lock()


@dataclass(frozen=True)
class Balance:
    used: int
    allowed: int

    @property
    def left(self) -> int:
        return max(0, self.allowed - self.used)


class Allowance:
    """A student's file only grows: by a line for each check made, and for each one granted."""

    def __init__(self, opened: OpenAssignment, serial: int) -> None:
        self._usual = opened.settings.checks
        self._file = opened.folder.submissions / "checks" / f"{serial}.txt"

    def balance(self) -> Balance:
        return self._balance(self._lines())

    def has_checked(self, fingerprint: str) -> bool:
        return fingerprint in self._lines()

    def spend(self, fingerprint: str) -> bool:
        """Whether the marks may be shown. The same answers again tell nothing new, and are free."""
        with self._appending() as file:
            lines = self._lines()
            if fingerprint in lines:
                return True
            if not self._balance(lines).left:
                return False
            print(fingerprint, file=file)
        return True

    def grant(self, more: int) -> None:
        with self._appending() as file:
            balance = self.balance()
            # The setting may have been lowered below what was used.
            file.write(f"{_GRANTED}\n" * (more + max(0, balance.used - balance.allowed)))

    def _balance(self, lines: list[str]) -> Balance:
        granted = lines.count(_GRANTED)
        return Balance(len(lines) - granted, self._usual + granted)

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
class KeptAnswers:
    typed: dict[str, str]
    file: str
    """The name of the form that came in their place, if one did."""
    hex: str
    """That form's content."""
    ticket: str


class Kept:
    """One student's answers that are not handed in, kept for the next time the page is opened."""

    def __init__(self, opened: OpenAssignment, serial: int, purpose: Purpose) -> None:
        self._file = opened.folder.submissions / "checks" / f"{serial}-{purpose}.json"

    def read(self) -> KeptAnswers | None:
        """None if there are none, or their file is damaged: no mark depends on it."""
        try:
            with _IN_TURN:
                return read_stored(self._file, KeptAnswers)
        except (OSError, InputError):
            return None

    @file_errors()
    def write(self, answers: KeptAnswers) -> None:
        with _IN_TURN:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_whole(self._file, stored_bytes(answers), durable=False)

    @file_errors()
    def forget(self) -> None:
        with _IN_TURN:
            self._file.unlink(missing_ok=True)
