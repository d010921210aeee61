"""What is stored when an assignment is issued: its options, its students and their data."""

import hashlib
import hmac
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import PlainSerializer

from grader.course.course import Course
from grader.course.model import Data, Given, Problem
from grader.course.schema import AssignRule
from grader.intake.forms.layout import Stamp
from grader.quantities.kind import kind_of_value
from grader.solving import Solution

WHOLE_VARIANT = "*"
"""In place of a problem's id: all the problems of the student's variant in that course."""


@dataclass(frozen=True)
class Options:
    """How an assignment deals out problems.

    Students who are added later get them in the same way.
    """

    unique: bool = False
    """Whether each student gets numbers of their own, in place of a row of the variant table."""
    measured: bool = False
    """Whether students measure some givens on a lab's rig, and type them into the form."""
    assign: AssignRule | None = None
    """The rule that picks a student's variant. None means the course's own rule."""
    problems: tuple[str, ...] = ()
    """The problems to give everyone: `p01`, or `practicum/round_cover` from another course.

    `pipeline/*` stands for all the problems of the student's variant in that course.
    """
    swaps: tuple[tuple[str, str], ...] = ()
    """Pairs of a problem of the course and the problem to give in its place."""
    diagrams: bool = False
    """Whether the form asks the diagrams too."""
    self_check: bool = False
    """Whether each student gets a page that checks answers offline."""
    report: bool = False
    """Whether each student gets a Word file to write in, and must hand in a written report."""
    own_rules: bool = False
    """Whether another course's problems follow the student's variant in that course, as its guide
    has it. Otherwise they follow the variant in the main course."""


@dataclass(frozen=True)
class CourseSource:
    """Where the original of an assignment's course lies, and what it was when it was copied."""

    folder: str
    """The original's folder; empty for a bundled course."""
    fingerprint: str
    id: str = ""
    """The course's own `id`. It shows when another course has taken the original's folder."""
    aliases: dict[str, str] = field(default_factory=dict)
    """As in `Course.aliases`."""


def _as_stored(data: Data) -> dict[str, Any]:
    """The givens as numbers and texts for JSON. `Problem.completed` reads them back."""
    return {name: kind_of_value(x).stored(x) for name, x in data.items()}


@dataclass(frozen=True)
class Task:
    """One problem issued to one student, with its givens in SI."""

    course: str
    problem: str
    data: Annotated[Data, PlainSerializer(_as_stored)]


def problems_from(course: str, tasks: Sequence[Task]) -> str:
    """The places of one course's problems on a sheet, such as «Задачи 1, 3:»; empty if none."""
    numbers = [str(number) for number, task in enumerate(tasks, 1) if task.course == course]
    return f"{'Задачи' if numbers[1:] else 'Задача'} {', '.join(numbers)}:" if numbers else ""


def title_of(courses: Iterable[Course]) -> str:
    """The title of an assignment that is made of these courses, until it is given its own."""
    return ". ".join(dict.fromkeys(course.spec.title for course in courses))


@dataclass(frozen=True)
class Details:
    """What the instructor can correct about a person."""

    name: str
    record_book: str = ""
    """The number of the record book; empty if no roster gave one."""
    group: str = ""
    expelled: bool = False


@dataclass(frozen=True)
class Student:
    """A student within one assignment, with the problems and data issued to them."""

    serial: int
    """The student's number within the assignment. It counts from 1, and never changes."""
    name: str
    record_book: str
    group: str
    variant: str
    stem: str
    """The name of the student's files, less the extension. It is unique, and valid on Windows."""
    tasks: tuple[Task, ...]
    email: str = ""
    has_record_book: bool = True
    """False if the roster gave no number. `record_book` is then made up, and is never printed."""
    expelled: bool = False
    former_names: tuple[str, ...] = ()
    """The student's names before corrections. Forms issued earlier still bear them."""
    links_replaced: int = 0
    """How many times the student's link and access code were replaced."""
    picked: str = ""
    """How the student's data was picked, as a sentence for the sheet."""
    former_books: tuple[str, ...] = ()
    """The student's record books before corrections."""
    corrected: float = 0
    """When the student's details were last corrected, in seconds since the epoch."""
    person: str = ""
    """The id of the semester's `Person` that this student is, if that was known at the issue."""

    @property
    def details(self) -> Details:
        return Details(self.name, self.printed_record_book, self.group, self.expelled)

    @property
    def printed_record_book(self) -> str:
        return self.record_book if self.has_record_book else ""


@dataclass(frozen=True)
class Assignment:
    """One issue of a course to a roster: the content of assignment.json."""

    id: str
    secret: str
    course: str
    options: Options
    sources: dict[str, CourseSource]
    """Where each course came from, by the course's name."""
    students: tuple[Student, ...] = ()
    links_replaced: int = 0
    """How many times the instructor's own link was replaced."""
    issued: float = field(default=0, compare=False)
    """When the assignment was issued, in seconds since the epoch. A semester is ordered by it."""
    first_folder: str = field(default="", compare=False)
    """The name of the folder that it was issued into. This tells the original from a copy."""
    revision: int = field(default=0, compare=False)
    """How many times the file was written. This shows when an older file was put back."""
    unprinted: tuple[int, ...] = field(default=(), compare=False)
    """The serials of the students whose files are out of date, and wait to be printed anew."""

    @property
    def instructor_secret(self) -> str:
        """The unguessable part of the instructor's link, where this folder is served alone."""
        return self._link_secret("instructor", self.links_replaced)[:32]

    def stamp(self, student: Student) -> Stamp:
        """The code in a student's form that names the assignment, the student and the options."""
        options = self.options
        modes = options.unique, options.measured
        return Stamp(self.id, student.serial, *modes, diagrams=options.diagrams)

    def token(self, student: Student) -> str:
        """The unguessable part of a student's personal link."""
        return self._link_secret(f"student {student.serial}", student.links_replaced)[:24]

    def access_code(self, student: Student) -> str:
        """The code printed in a student's form. Forms get passed around, so it only self-checks."""
        digits = self._link_secret(f"form {student.serial}", student.links_replaced)
        return "-".join(digits[at : at + 4] for at in range(0, 16, 4))

    def derived(self, purpose: str) -> str:
        """A secret for one purpose, made from the assignment's. It reveals no other secret."""
        return hmac.new(self.secret.encode(), purpose.encode(), hashlib.sha256).hexdigest()

    def _link_secret(self, whose: str, replaced: int) -> str:
        return self.derived(f"{whose} {replaced}" if replaced else whose)


@dataclass(frozen=True, eq=False)
class Paper:
    """All that one student's sheet, form and key are made from."""

    student: Student
    course: Course
    solutions: tuple[Solution, ...]
    stamp: Stamp
    """`stamp.measured` says that the problems' measured givens are the student's to fill in."""
    course_label: str
    """The text of the form's «Курс» cell, which tells `rgr check` where the problems come from."""
    link: str = ""
    """The address of the student's page; empty until the instructor sets the server's address."""
    access_code: str = ""
    diagrams: bool = False
    self_check: bool = False
    report: bool = False
    """`diagrams`, `self_check` and `report` repeat the assignment's `Options`."""
    other_courses: tuple[Course, ...] = ()
    """The assignment's courses besides the main one."""

    @property
    def course_title(self) -> str:
        return title_of((self.course, *self.other_courses))

    @property
    def rules(self) -> list[str]:
        """The courses' general rules. Of several courses, each says which problems are its own."""
        if not self.other_courses:
            return list(self.course.spec.rules)
        return [
            f"{numbers} {' '.join(course.spec.rules)}"
            for course in (self.course, *self.other_courses)
            if course.spec.rules and (numbers := problems_from(course.name, self.student.tasks))
        ]

    def to_measure(self, problem: Problem) -> tuple[Given, ...]:
        """The givens that the student reads off the instruments."""
        return problem.measured if self.stamp.measured else ()
