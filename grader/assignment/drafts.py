"""A roster that has been read and shown, and waits for the instructor's word to be issued."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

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


def new_assignment(course: str, roster: Roster, options: Options) -> Draft:
    courses, options = load_courses(course, options)
    main = next(iter(courses.values()))
    tried = _try(Assignment("", "", main.name, options, {}), courses, roster)
    return Draft(course, main.spec.title, roster, options, *tried, joins=None)


def latecomers(opened: OpenAssignment, roster: Roster) -> Draft:
    """The folder's own copy of the course serves even when the original is gone."""
    tried = _try(opened.assignment, opened.courses, roster)
    copy = opened.folder.courses / opened.assignment.course
    return Draft(copy, opened.course.spec.title, roster, Options(), *tried, opened.folder.root)


def _try(
    assignment: Assignment, courses: Mapping[str, Course], roster: Roster
) -> tuple[list[Student], list[str]]:
    notices = list(roster.warnings)
    return enrol(assignment, courses, roster, notices), notices
