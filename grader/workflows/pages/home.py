"""The folder that a server works on: a semester of assignments, or one assignment alone."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from grader.common.files import output_folder
from grader.common.parallel import Progress, no_progress
from grader.errors import InputError
from grader.records.database import DamagedFile
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.model import Assignment, Paper
from grader.records.people import People, Person
from grader.records.semester import DETAILS, SEMESTER_FILE, Semester
from grader.results.model import Report, SemesterRegister, semester_register
from grader.settings import Settings
from grader.workflows import semester
from grader.workflows.pages.served import ServedAssignment, Watched
from grader.workflows.recovery import ready_folder
from grader.workflows.students import spread_corrections

Enrolment = tuple[ServedAssignment, Paper]
"""One student in one assignment: the assignment, and the student's paper in it."""


class BrokenAssignment(NamedTuple):
    """An assignment that does not open, and why."""

    name: str
    """The name of its folder."""
    error: InputError

    @property
    def is_recoverable(self) -> bool:
        return isinstance(self.error, DamagedFile) or self.error.file.endswith("settings.toml")


class Home:
    """All that a server serves: a semester's folder, or the folder of one assignment.

    With no folder given, it is the semester in output/.
    """

    def __init__(self, folder: str | Path | None) -> None:
        self.root = root = Path(folder or output_folder()).resolve()
        if root.is_file():
            raise InputError("это файл, а нужна папка", "Укажите папку задания.", root)
        self._own = own = AssignmentFolder(root)
        self.is_semester = not folder or semester.holds_semester(root)
        self.semester: Callable[[], Semester] = Watched(
            partial(semester.open_semester, root), root / SEMESTER_FILE
        )
        self._assignment = Watched(self._own_assignment, own.assignment_file)
        # A link printed before the folder had an assignment must outlive the issue.
        self._early_secret = "" if own.was_issued else secrets.token_hex(16)
        self._listing: object = None
        self._sorted_out: tuple[list[AssignmentFolder], dict[AssignmentFolder, AssignmentFolder]]
        self._served: dict[Path, Watched[ServedAssignment]] = {}
        self._people: tuple[list[ServedAssignment], People] = [], People()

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
            return [self._own] if self._own.was_issued else []
        listing = set(self.root.glob("[!.]*/")), set(self.root.glob("*/assignment.json"))
        if listing != self._listing:
            self._sorted_out, self._listing = semester.originals_and_copies(self.root), listing
        return self._sorted_out[0]

    @property
    def notices(self) -> list[str]:
        """What the instructor should know of the semester's folder as a whole."""
        copies = self._sorted_out[1] if self.is_semester and self.folders else {}
        return [
            f"Папка «{copy.root.name}» — копия работы из папки «{original.root.name}». Программа "
            "работает с оригиналом, а копию не трогает; её лучше хранить в другом месте."
            for copy, original in copies.items()
        ]

    @property
    def binned(self) -> dict[str, str]:
        """The titles of the assignments in the bin, by their folders' names."""
        folders = semester.binned_folders(self.root) if self.is_semester else []
        return {folder.root.name: semester.title_of(folder) for folder in folders}

    @property
    def may_issue(self) -> bool:
        """Whether an assignment may be issued. A lone folder takes no second one."""
        return self.is_semester or not self.folders

    def served(self, folder: AssignmentFolder) -> ServedAssignment:
        """The assignment in this folder, reopened if it has changed.

        Raises InputError if damaged.
        """
        if folder.root not in self._served:
            watched = Watched(
                partial(ServedAssignment, folder), folder.assignment_file, folder.settings_file
            )
            self._served.setdefault(folder.root, watched)
        return self._served[ready_folder(folder).root]()

    def folder_named(self, name: str) -> AssignmentFolder | None:
        return next((each for each in self.folders if each.root.name == name), None)

    def named(self, name: str) -> ServedAssignment | None:
        return self.served(folder) if (folder := self.folder_named(name)) else None

    def assignments(self) -> tuple[list[ServedAssignment], list[BrokenAssignment]]:
        """The assignments that open, and the broken ones, which must not stop the others."""
        opened, faults = [], []
        for folder in self.folders:
            try:
                opened.append(self.served(folder))
            except InputError as error:
                faults.append(BrokenAssignment(folder.root.name, error))
        return opened, faults

    def find(self, look_in: Callable[[ServedAssignment], Paper | None]) -> Enrolment | None:
        """The first assignment in which `look_in` finds a paper, with that paper.

        If it finds none and some folder is damaged, that folder's error is raised.
        """
        assignments, faults = self.assignments()
        for served in assignments:
            if paper := look_in(served):
                return served, paper
        if faults:
            raise faults[0].error
        return None

    def people(self) -> People:
        """The semester's people, with one for each student of the assignments that open."""
        assignments, _ = self.assignments()
        if assignments != self._people[0]:
            people = (
                semester.folders_and_people(assignments[0].opened.folder)[1]
                if assignments
                else People()
            )
            self._people = assignments, people
        return self._people[1]

    def enrolments(self, served: ServedAssignment, paper: Paper) -> list[Enrolment]:
        """This student in each of their assignments, in the order of issue."""
        enrolled = self.people().enrolled
        person = enrolled.get((served.opened.assignment.id, paper.student.serial))
        serials = {owner: serial for (owner, serial), key in enrolled.items() if key == person}
        return [
            (each, each.opened.papers[serial - 1])
            for each in self.assignments()[0]
            if 0 < (serial := serials.get(each.opened.assignment.id, 0)) <= len(each.opened.papers)
        ]

    def register(self) -> SemesterRegister:
        """The register of all people across the assignments whose marks are sure."""
        return semester_register(self.sure_reports()[0], self.people())

    def sure_reports(self) -> tuple[list[Report], list[BrokenAssignment]]:
        """The reports of the assignments that open and have lost no work, and the rest's faults."""
        reports, (assignments, faults) = [], self.assignments()
        for served in assignments:
            try:
                (report := served.report()).check_no_attempt_lost()
                reports.append(report)
            except InputError as error:
                faults.append(BrokenAssignment(served.name, error))
        return reports, faults

    @property
    def groups(self) -> dict[str, list[Person]]:
        """The saved groups by name. An assignment that is served alone has none."""
        return self.semester().people.groups if self.is_semester else {}

    @property
    def details(self) -> Semester:
        """The university and the like, from the semester or from the one assignment."""
        if self.is_semester:
            return self.semester()
        settings = self.folders[0].read_settings() if self.folders else Settings()
        return Semester(**{name: getattr(settings, name) for name in DETAILS})

    def save_details(self, **changed: str) -> None:
        """Store the university, the server's address and the like, for all the assignments."""
        if self.is_semester:
            semester.save_details(self.root, changed)
        elif self.folders:
            folder = self.folders[0]
            folder.write_settings(folder.read_settings().model_copy(update=changed))
            keep_snapshot(folder)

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
            semester.replace_assignment_link(self._own)
        else:
            self._early_secret = secrets.token_hex(16)

    def catch_up(self, progress: Progress = no_progress) -> list[str]:
        """Carry corrections of people into all assignments, and finish what a killed run left."""
        return [
            notice
            for served in self.assignments()[0][:1]
            for notice in spread_corrections(
                *semester.folders_and_people(served.opened.folder), progress
            )
        ]

    def mark_all(self) -> None:
        """Follow the courses, and work out the reports ahead of the first page that needs them."""
        for served in self.assignments()[0]:
            with suppress(InputError):
                served.hold_unlisted()
                keep_snapshot(served.opened.folder)
                served.follow_courses(waits=True)
                self.served(served.opened.folder).report()

    def _own_assignment(self) -> Assignment:
        """The lone assignment, or its snapshot: the instructor needs its link to recover it."""
        return semester.last_known(self._own) or self._own.read_assignment()
