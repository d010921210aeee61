"""Who got which data."""

import hashlib
import hmac
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import PlainSerializer

from grader.course.course import Course
from grader.course.model import Data, Given, Problem
from grader.course.schema import AssignRule
from grader.intake.forms.layout import Stamp
from grader.quantities.kind import kind_of_value
from grader.solving import Solution


@dataclass(frozen=True)
class Options:
    """How an assignment hands problems out. Later students get them in the same way."""

    unique: bool = False
    measured: bool = False
    assign: AssignRule | None = None
    """None means the course's own rule."""
    problems: tuple[str, ...] = ()
    """In place of the variant's own: `p01`, or `practicum/round_cover` from another course."""
    swaps: tuple[tuple[str, str], ...] = ()
    diagrams: bool = False
    """Whether the form asks the diagrams too."""
    self_check: bool = False
    """Whether each student gets a page that checks answers offline."""


@dataclass(frozen=True)
class CourseSource:
    """Where a course was copied from."""

    folder: str
    """Empty for a bundled course."""
    fingerprint: str
    id: str = ""
    """The course's own `id`. Another course that takes its folder is told by it."""


def _as_stored(data: Data) -> dict[str, Any]:
    """The givens as numbers and texts for JSON. `Problem.completed` reads them back."""
    return {name: kind_of_value(x).stored(x) for name, x in data.items()}


@dataclass(frozen=True)
class Task:
    course: str
    problem: str
    data: Annotated[Data, PlainSerializer(_as_stored)]


@dataclass(frozen=True)
class Details:
    """What the instructor can correct about a person."""

    name: str
    record_book: str = ""
    """Empty where no roster gave one."""
    group: str = ""
    expelled: bool = False


@dataclass(frozen=True)
class Student:
    serial: int
    """Counts from 1 within the assignment, and never changes."""
    name: str
    record_book: str
    group: str
    variant: str
    stem: str
    """The name of their files without the extension: valid on Windows, and unlike any other's."""
    tasks: tuple[Task, ...]
    email: str = ""
    has_record_book: bool = True
    """False where the roster had none. `record_book` is then made up, and is never printed."""
    expelled: bool = False
    former_names: tuple[str, ...] = ()
    """As they stood before a correction, and still stand in the forms issued until then."""
    links_replaced: int = 0
    picked: str = ""
    """How their data was picked, as a sentence for the sheet."""
    former_books: tuple[str, ...] = ()
    """Record books, likewise."""
    corrected: float = 0
    """When their details were last corrected, in seconds since the epoch."""
    person: str = ""
    """The id of the semester's person whom their roster's row stood for, if one was known."""

    @property
    def details(self) -> Details:
        return Details(self.name, self.printed_record_book, self.group, self.expelled)

    @property
    def printed_record_book(self) -> str:
        return self.record_book if self.has_record_book else ""


@dataclass(frozen=True)
class Assignment:
    id: str
    secret: str
    course: str
    options: Options
    sources: dict[str, CourseSource]
    """By course name."""
    students: tuple[Student, ...] = ()
    links_replaced: int = 0
    """How often the instructor's own link was."""
    issued: float = field(default=0, compare=False)
    """When it was first written, in seconds since the epoch. It orders a semester's assignments."""
    first_folder: str = field(default="", compare=False)
    """The name of the folder that it was issued into, by which a copy of that folder is told."""
    revision: int = field(default=0, compare=False)
    """How often it was written. An older file that was put back is told by it."""
    unprinted: tuple[int, ...] = field(default=(), compare=False)
    """The serials of the students whose files are out of date, and wait to be printed anew."""

    @property
    def instructor_secret(self) -> str:
        """The unguessable part of the instructor's link, where this folder is served alone."""
        return self._link_secret("instructor", self.links_replaced)[:32]

    def stamp(self, student: Student) -> Stamp:
        options = self.options
        modes = options.unique, options.measured
        return Stamp(self.id, student.serial, *modes, diagrams=options.diagrams)

    def token(self, student: Student) -> str:
        """The unguessable part of a student's personal link."""
        return self._link_secret(f"student {student.serial}", student.links_replaced)[:24]

    def access_code(self, student: Student) -> str:
        """Stands in the form. Forms get passed around, so it permits self-checks and no more."""
        digits = self._link_secret(f"form {student.serial}", student.links_replaced)
        return "-".join(digits[at : at + 4] for at in range(0, 16, 4))

    def derived(self, purpose: str) -> str:
        """A secret for one purpose, which tells nothing of the others."""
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
    """For the form's «Курс» cell: tells `rgr check` where the problems come from."""
    link: str = ""
    """The personal page, once the instructor has set the server's address."""
    access_code: str = ""
    diagrams: bool = False
    self_check: bool = False
    """These two are the assignment's `Options`."""

    def to_measure(self, problem: Problem) -> tuple[Given, ...]:
        """The givens that the student reads off the instruments."""
        return problem.measured if self.stamp.measured else ()
