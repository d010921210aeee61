"""One assignment on the server, kept in step with its folder."""

import hashlib
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Generic, TypeVar

from grader.common.files import Busy, file_errors, file_version
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.records.ledger import File, Ledger
from grader.records.model import Paper
from grader.results.file_marking import Marker
from grader.results.gathering import gather, with_typed
from grader.results.grading import student_result
from grader.results.history import History, HistoryLine
from grader.results.model import Report, StudentResult
from grader.workflows.course_changes import CourseNews, follow_courses
from grader.workflows.gradebook_edits import folder_gradebook
from grader.workflows.recovery import hold_unlisted, open_folder

Value = TypeVar("Value")


class Watched(Generic[Value]):
    """A cached value.

    Calling it gives the value, worked out again if one of its files has changed.
    """

    def __init__(self, work_out: Callable[[], Value], *files: Path) -> None:
        self._work_out = work_out
        self._files = files
        self._kept: tuple[object, Value] | None = None
        self._lock = threading.Lock()

    def __call__(self) -> Value:
        with file_errors(), self._lock:
            # Taken first, so that a change made during the work is seen by the next call.
            version = list(map(file_version, self._files))
            if self._kept is None or self._kept[0] != version:
                self._kept = version, self._work_out()
            return self._kept[1]


class ServedAssignment:
    """An assignment as the server holds it: open, with its marks and its students' secrets."""

    def __init__(self, folder: AssignmentFolder) -> None:
        self.opened = opened = open_folder(folder)
        self.name = folder.root.name
        """The folder's name, which stands for the assignment in URLs."""
        self.marker = Marker(opened)
        self.report: Callable[[], Report] = Watched(
            self._mark,
            folder.record_file,
            folder.witness_file,
            folder.gradebook,
            folder.submissions,
        )
        self._gradebook = Watched(lambda: folder_gradebook(opened), folder.gradebook)
        self._by_token = {secret_hash(opened.assignment.token(p.student)): p for p in opened.papers}
        self._by_access_code = {secret_hash(paper.access_code): paper for paper in opened.papers}

    @property
    def groups(self) -> list[str]:
        """The names of the students' groups, sorted."""
        return sorted({student.group for student in self.opened.assignment.students} - {""})

    def with_token(self, token: str) -> Paper | None:
        """The paper of the student whose personal link ends in this token, if any."""
        return self._by_token.get(secret_hash(token))

    def with_access_code(self, code: str) -> Paper | None:
        return self._by_access_code.get(secret_hash(code))

    @file_errors()
    def ledger(self) -> Ledger:
        return self.opened.folder.record.ledger()

    def history(self, serial: int | None = None) -> list[HistoryLine]:
        """All the events, or those about the student with this serial."""
        return History(self.opened, self.ledger()).lines(serial)

    def done_by(self, action: int) -> list[HistoryLine]:
        """The events of the decision with this id."""
        return History(self.opened, self.ledger()).of_action(action)

    def files_set_aside(self) -> list[File]:
        files = self.ledger().all_files()
        return [each for each in files if each.place.status == "aside" and each.place.by_hand]

    @file_errors()
    def result(self, paper: Paper) -> StudentResult:
        """One student's result, without the flags that need the whole group."""
        serial, ledger = paper.student.serial, self.ledger()
        work = with_typed(ledger, serial, self._gradebook().typed(ledger))
        return student_result(self.marker, ledger, serial, work)

    @file_errors()
    def follow_courses(self, takes: bool | str = False, waits: bool = False) -> CourseNews:
        """Take the changes of the courses that move no mark, and the one that `takes` names.

        While a long run holds the folder, this waits only if told to, or to take one.
        """
        opened, folder = self.opened, self.opened.folder
        with suppress(Busy), folder.locked(waits=waits or bool(takes)):
            if folder.read_assignment().revision != opened.assignment.revision:
                opened = open_assignment(folder)
            return follow_courses(opened, takes, "page")
        return CourseNews(self.opened, (), (), is_put_off=True)

    @file_errors()
    def hold_unlisted(self) -> None:
        """Hold the stored files that the record lacks, as after a run that was killed."""
        with suppress(Busy), self.opened.folder.locked(waits=False):
            hold_unlisted(self.marker)

    def _mark(self) -> Report:
        ledger, gradebook = self.ledger(), self._gradebook()
        report = gather(self.marker, ledger, gradebook.typed(ledger))
        return replace(report, notices=(*report.notices, *filter(None, [gradebook.fault])))


def secret_hash(secret: str) -> bytes:
    """The secret's hash. How long a look-up by it takes tells nothing of the secret itself."""
    return hashlib.sha256(secret.encode(errors="replace")).digest()
