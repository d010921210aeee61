"""What one server works on: the current assignment, kept in step with its folder."""

import secrets
import threading
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Generic, TypeVar

from flask import abort, current_app, g, redirect, request, url_for

from grader.assignment.copies import open_assignment
from grader.assignment.drafts import Draft
from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Handed
from grader.assignment.model import Paper
from grader.common.files import file_errors, portable_name
from grader.errors import InputError
from grader.results.model import Report
from grader.web.guards import Keys, blinded
from grader.web.jobs import Jobs
from grader.workflows.grade import standing

Value = TypeVar("Value")

_SECRET_DIGITS = 32


class _Watched(Generic[Value]):
    """A value that is worked out again when one of its files has changed."""

    def __init__(self, work_out: Callable[[], Value], *files: Path) -> None:
        self._work_out = work_out
        self._files = files
        self._kept: tuple[object, Value] | None = None
        self._lock = threading.Lock()

    @file_errors()
    def __call__(self) -> Value:
        # Taken first, so that a change made during the work is seen by the next request.
        states = [file.stat() for file in self._files if file.exists()]
        version = [(state.st_mtime_ns, state.st_size, state.st_ino) for state in states]
        with self._lock:
            if self._kept is None or self._kept[0] != version:
                self._kept = version, self._work_out()
            return self._kept[1]


class Served:
    """An opened assignment, with its students found by their secrets."""

    def __init__(self, folder: AssignmentFolder) -> None:
        self.opened = opened = open_assignment(folder)
        self.report: Callable[[], Report] = _Watched(
            lambda: standing(opened), folder.ledger_file, folder.gradebook
        )
        self._handed = _Watched(self._read_handed, folder.ledger_file)
        self._by_token = {blinded(opened.assignment.token(p.student)): p for p in opened.papers}
        self._by_access_code = {blinded(paper.access_code): paper for paper in opened.papers}

    def with_token(self, token: str) -> Paper | None:
        return self._by_token.get(blinded(token))

    def with_access_code(self, code: str) -> Paper | None:
        return self._by_access_code.get(blinded(code))

    def sent_by(self, paper: Paper) -> list[Handed]:
        """Through the personal link, the latest last."""
        return [each for each in self._handed() if each.sender == paper.student.serial]

    def _read_handed(self) -> list[Handed]:
        # Under the lock, since Windows can't replace a file that is being read.
        with self.opened.folder.changing_ledger() as ledger:
            return ledger.files


class Desk:
    def __init__(self, folder: str | Path | None) -> None:
        self.home = Path(folder or "output").absolute()
        if self.home.is_file():
            raise InputError("это файл, а нужна папка", "Укажите папку задания.", self.home)
        self._named = AssignmentFolder(self.home) if folder else None
        self._current: tuple[AssignmentFolder, _Watched[Served]] | None = None
        if self._named:
            self.turn_to(self._named)
        self.jobs = Jobs()
        self.draft: Draft | None = None
        served = self.served()
        derived = served.opened.assignment.derived("instructor") if served else None
        self.keys = Keys((derived or secrets.token_hex(_SECRET_DIGITS))[:_SECRET_DIGITS])

    @property
    def has_assignment(self) -> bool:
        return self._current is not None and self._current[0].assignment_file.is_file()

    @property
    def may_choose(self) -> bool:
        """A server started on an assignment's folder serves that assignment alone."""
        return not (self._named and self.has_assignment)

    def turn_to(self, folder: AssignmentFolder) -> None:
        files = folder.assignment_file, folder.settings_file
        self._current = folder, _Watched(lambda: Served(folder), *files)

    def served(self) -> Served | None:
        return self._current[1]() if self._current and self.has_assignment else None

    def existing(self) -> list[AssignmentFolder]:
        """The assignments under the home folder, the latest first."""
        files = sorted(self.home.glob("*/assignment.json"), key=lambda file: -file.stat().st_mtime)
        return [] if self._named else [AssignmentFolder(file.parent) for file in files]

    def place_for(self, course: str) -> Path:
        """Where a new assignment goes."""
        if self._named:
            return self.home
        names = (portable_name(course) + (f"-{n}" if n > 1 else "") for n in count(1))
        return next(self.home / name for name in names if not (self.home / name).exists())


def desk() -> Desk:
    found: Desk = current_app.extensions["desk"]
    return found


def current() -> Served:
    """For the instructor's pages: with no assignment yet, they go to pick a course."""
    served = desk().served() or abort(redirect(url_for("starting.courses"), 303))
    g.assignment_id = served.opened.assignment.id
    # A tab left open must not put its grade on another group's student.
    if request.form.get("assignment", g.assignment_id) != g.assignment_id:
        raise InputError("сейчас открыто другое задание", "Выберите прежнее на вкладке «Курсы».")
    return served


def paper_of(serial: int) -> Paper:
    papers = current().opened.papers
    return papers[serial - 1] if 0 < serial <= len(papers) else abort(404)
