"""One assignment on the server, kept in step with its folder."""

import hashlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from grader.assignment.copies import open_assignment
from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Paper
from grader.common.files import file_errors
from grader.results.model import Report, StudentResult
from grader.workflows.grade import result_of, standing
from grader.workflows.pages.watched import Watched, file_version


class _Known(NamedTuple):
    """A student's result, with the ledger and the gradebook's version that it came from."""

    ledger: Ledger
    gradebook: object
    result: StudentResult


class Served:
    """An open assignment, with its marks at hand and its students found by their secrets."""

    def __init__(self, folder: AssignmentFolder) -> None:
        self.opened = opened = open_assignment(folder)
        self.name = folder.root.name
        """What stands for the assignment in URLs."""
        self.report: Callable[[], Report] = Watched(
            self._mark, folder.ledger_file, folder.gradebook
        )
        self.ledger: Callable[[], Ledger] = Watched(folder.settled_ledger, folder.ledger_file)
        self._results: dict[int, _Known] = {}
        self._by_token = {blinded(opened.assignment.token(p.student)): p for p in opened.papers}
        self._by_access_code = {blinded(paper.access_code): paper for paper in opened.papers}

    @property
    def groups(self) -> list[str]:
        """The names of the students' groups, sorted."""
        return sorted({student.group for student in self.opened.assignment.students} - {""})

    def with_token(self, token: str) -> Paper | None:
        return self._by_token.get(blinded(token))

    def with_access_code(self, code: str) -> Paper | None:
        return self._by_access_code.get(blinded(code))

    def sent_by(self, paper: Paper) -> list[Handed]:
        """The files that came through the personal link, the latest last."""
        return [each for each in self.ledger().files if each.sender == paper.student.serial]

    def result(self, paper: Paper) -> StudentResult:
        """One student's result, which may lack the signs of copying.

        It outlives the classmates' hand-ins, so that a whole group can work at once.
        """
        serial, ledger = paper.student.serial, self.ledger()
        gradebook, known = file_version(self.opened.folder.gradebook), self._results.get(serial)
        is_current = (
            known
            and known.gradebook == gradebook
            and (
                known.ledger is ledger
                or _own_part(known.ledger, serial) == _own_part(ledger, serial)
            )
        )
        with file_errors():
            result = known.result if known and is_current else result_of(self.opened, serial)
        self._results[serial] = _Known(ledger, gradebook, result)
        return result

    def _mark(self) -> Report:
        ledger, gradebook = self.ledger(), file_version(self.opened.folder.gradebook)
        report = standing(self.opened)
        for result in report.students:
            self._results[result.paper.student.serial] = _Known(ledger, gradebook, result)
        return report


def _own_part(ledger: Ledger, serial: int) -> Ledger:
    return replace(ledger, files=[each for each in ledger.files if each.sender in (None, serial)])


def blinded(secret: str) -> bytes:
    """The secret's hash. How long a look-up by it takes tells nothing of the secret itself."""
    return hashlib.sha256(secret.encode(errors="replace")).digest()
