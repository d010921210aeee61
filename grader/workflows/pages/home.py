"""The folder that a server works on: a semester of assignments, or one assignment alone."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.model import Paper
from grader.assignment.semester import DETAILS, SEMESTER_FILE, Semester
from grader.errors import InputError
from grader.intake.model import RosterRow
from grader.results.people import people
from grader.results.register import SemesterRegister, semester_register
from grader.settings import Settings
from grader.workflows import semester
from grader.workflows.pages.served import Served
from grader.workflows.pages.watched import Watched

Enrolment = tuple[Served, Paper]
"""One student in one assignment."""


class Home:
    """With no folder, the semester in output/. A folder that holds a semester is served whole."""

    def __init__(self, folder: str | Path | None) -> None:
        self.root = root = Path(folder or "output").resolve()
        if root.is_file():
            raise InputError("это файл, а нужна папка", "Укажите папку задания.", root)
        own = AssignmentFolder(root)
        has_semester = (root / SEMESTER_FILE).is_file() and not own.assignment_file.is_file()
        self.is_semester = not folder or has_semester
        self.semester: Callable[[], Semester] = Watched(
            partial(semester.open_semester, root), root / SEMESTER_FILE
        )
        self._assignment = Watched(own.read_assignment, own.assignment_file)
        # A link printed before the folder had an assignment must outlive the issue.
        self._early_secret = "" if own.assignment_file.is_file() else secrets.token_hex(16)
        self._listed: tuple[set[Path], list[AssignmentFolder]] = set(), []
        self._served: dict[Path, Watched[Served]] = {}
        self._people: tuple[list[Served], dict[tuple[str, int], list[Enrolment]]] = [], {}

    @property
    def secret(self) -> str:
        """The unguessable part of the instructor's link."""
        if self.is_semester:
            return self.semester().secret
        if self._early_secret and not (self.folders and self._assignment().links_replaced):
            return self._early_secret
        return self._assignment().instructor_secret

    @property
    def folders(self) -> list[AssignmentFolder]:
        """The assignments' folders in the order of issue."""
        if not self.is_semester:
            own = AssignmentFolder(self.root)
            return [own] if own.assignment_file.is_file() else []
        if (files := set(self.root.glob("*/assignment.json"))) != self._listed[0]:
            self._listed = files, semester.assignment_folders(self.root)
        return self._listed[1]

    @property
    def may_issue(self) -> bool:
        """A server that was started on one assignment's folder takes no second assignment."""
        return self.is_semester or not self.folders

    def served(self, folder: AssignmentFolder) -> Served:
        """Raises InputError if the folder is damaged."""
        if folder.root not in self._served:
            watched = Watched(partial(Served, folder), folder.assignment_file, folder.settings_file)
            self._served.setdefault(folder.root, watched)
        return self._served[folder.root]()

    def named(self, name: str) -> Served | None:
        return next((self.served(each) for each in self.folders if each.root.name == name), None)

    def assignments(self) -> tuple[list[Served], list[InputError]]:
        """Those that open, and the faults of the rest: a damaged one must not stop the others."""
        opened, faults = [], []
        for folder in self.folders:
            try:
                opened.append(self.served(folder))
            except InputError as error:
                faults.append(error)
        return opened, faults

    def find(self, look_in: Callable[[Served], Paper | None]) -> Enrolment | None:
        """The first student found. If none is, and some folder is damaged, raises its fault."""
        assignments, faults = self.assignments()
        for served in assignments:
            if paper := look_in(served):
                return served, paper
        if faults:
            raise faults[0]
        return None

    def enrolments(self, served: Served, paper: Paper) -> list[Enrolment]:
        """This student in each of their assignments, in the order of issue."""
        assignments, _ = self.assignments()
        known, by_student = self._people
        if known != assignments:
            self._people = assignments, (by_student := _by_student(assignments))
        return by_student.get((served.name, paper.student.serial), [(served, paper)])

    def register(self) -> SemesterRegister:
        """Every student across all the assignments that open."""
        assignments, _ = self.assignments()
        reports = [served.report() for served in assignments]
        return semester_register(reports, [served.opened.assignment for served in assignments])

    @property
    def groups(self) -> dict[str, tuple[RosterRow, ...]]:
        """The saved rosters by name. An assignment that is served alone has none."""
        saved = self.semester().groups if self.is_semester else {}
        return {name: rows for name, rows in saved.items() if rows}

    @property
    def details(self) -> Semester:
        """What heads the register: the semester's own, or else what the one assignment says."""
        if self.is_semester:
            return self.semester()
        settings = self.folders[0].read_settings() if self.folders else Settings()
        return Semester(**{name: getattr(settings, name) for name in DETAILS})

    def save_details(self, **changed: str) -> None:
        """Store the university, the server's address and the like, for all the assignments."""
        if self.is_semester:
            semester.save_details(self.root, **self.semester().details | changed)
        elif self.folders:
            folder = self.folders[0]
            folder.write_settings(folder.read_settings().model_copy(update=changed))

    def new_settings(self) -> Settings:
        """The settings that a new assignment starts from."""
        return semester.new_settings(self.root) if self.is_semester else Settings()

    def place_for(self, course: str) -> Path:
        """The folder for a new assignment."""
        return semester.place_for(self.root, course) if self.is_semester else self.root

    def replace_instructor_link(self) -> None:
        if self.is_semester:
            semester.replace_instructor_link(self.root)
        elif self.folders:
            semester.replace_assignment_link(self.served(self.folders[0]).opened)
        else:
            self._early_secret = secrets.token_hex(16)

    def mark_all(self) -> None:
        """Work out the reports ahead of the first page that needs them."""
        for served in self.assignments()[0]:
            with suppress(InputError):
                served.report()


def _by_student(assignments: list[Served]) -> dict[tuple[str, int], list[Enrolment]]:
    """For each assignment's name and serial, all the enrolments of that student."""
    found: dict[tuple[str, int], list[Enrolment]] = {}
    for person in people([served.opened.assignment for served in assignments]):
        own = [
            (served, served.opened.papers[serial - 1])
            for served in assignments
            if (serial := person.serials.get(served.opened.assignment.id))
        ]
        found |= {(served.name, paper.student.serial): own for served, paper in own}
    return found
