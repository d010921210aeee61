"""How many self-checks each student has left. The count lives in the assignment's folder."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TextIO

from grader.assignment.loaded import OpenAssignment
from grader.common.files import file_errors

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
