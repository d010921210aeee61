"""A roster that has been read and shown, and waits for the instructor's word to be issued."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from grader.assignment.corrections import changes_between, corrected_by
from grader.assignment.enrolling import enrol
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Assignment, Options, Student
from grader.assignment.picking import load_courses
from grader.course.course import Course
from grader.intake.model import Roster


@dataclass(frozen=True)
class Draft:
    course: str | Path
    title: str
    roster: Roster
    options: Options
    newcomers: list[Student]
    notices: list[str]
    joins: Path | None
    """The folder of the assignment that the students are added to; None for a new one."""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    changes: tuple[str, ...] = ()
    """The names and groups that the roster corrects, as sentences."""


def new_assignment(course: str, roster: Roster, options: Options) -> Draft:
    courses, options = load_courses(course, options)
    main = next(iter(courses.values()))
    tried = _try(Assignment("", "", main.name, options, {}), courses, roster)
    return Draft(course, main.spec.title, roster, options, *tried, joins=None)


def latecomers(opened: OpenAssignment, roster: Roster, update: bool = False) -> Draft:
    """The draft that adds the roster's new students and, with `update`, corrects the others."""
    assignment = corrected_by(opened.assignment, roster) if update else opened.assignment
    changes = tuple(changes_between(opened.assignment, assignment))
    tried = _try(assignment, opened.courses, roster)
    # The folder's own copy of the course serves even when the original is gone.
    copy = opened.folder.courses / opened.assignment.course
    root = opened.folder.root
    return Draft(copy, opened.title, roster, Options(), *tried, root, changes=changes)


def _try(
    assignment: Assignment, courses: Mapping[str, Course], roster: Roster
) -> tuple[list[Student], list[str]]:
    notices = list(roster.warnings)
    return enrol(assignment, courses, roster, notices), notices
