"""From a roster, as the page takes it, to an issued assignment."""

import secrets
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from grader.common.parallel import Progress
from grader.course.course import Course
from grader.course.diagrams import diagrams_of
from grader.course.model import Problem
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow
from grader.intake.rosters.reading import read_roster
from grader.quantities.notation import prose_text
from grader.records.composing import load_courses, offered_problems
from grader.records.folder import AssignmentFolder
from grader.records.loaded import OpenAssignment
from grader.records.model import Assignment, Options, Student, title_of
from grader.records.rosters import Difference, review_roster, take_roster
from grader.records.semester import DETAILS
from grader.settings import Settings
from grader.workflows.generate import Issue, generate
from grader.workflows.own_courses import may_be_chosen
from grader.workflows.pages.courses import course_named
from grader.workflows.pages.files import Upload
from grader.workflows.pages.home import Home
from grader.workflows.semester import folders_and_people
from grader.workflows.students import group_roster
from grader.workflows.unique import crowded_problems, shared_data

Waiting = TypeVar("Waiting")

_MOST_WAITING = 20


@dataclass(frozen=True)
class PendingIssue:
    """A roster that was read and shown to the instructor, who has yet to confirm the issue."""

    course: str | Path
    title: str
    roster: Roster
    options: Options
    newcomers: list[Student]
    notices: list[str]
    differences: list[Difference]
    """How the roster differs from the people who are known already."""
    ticked: frozenset[str]
    """The keys of the differences that are taken unless the instructor unticks them."""
    joins: Path | None = None
    """The folder of the assignment that the students are added to; None for a new one."""
    shared: str = ""
    """How many would share the table's data, as a sentence; empty if nobody would."""
    crowded: tuple[str, ...] = ()
    """Sentences on the problems whose own numbers can't give everyone different answers."""
    problems: tuple[Problem, ...] = ()
    """The problems that the students of a new assignment may get."""


class Pending(dict[str, Waiting]):
    """The last few things that await the instructor's answer, each under a random key.

    The key goes into the page, so that each browser tab answers for its own.
    """

    def add(self, waiting: Waiting) -> str:
        self[key := secrets.token_hex(8)] = waiting
        for stale in list(self)[:-_MOST_WAITING]:
            del self[stale]
        return key


def new_assignment(home: Home, course: str, roster: Roster, options: Options) -> PendingIssue:
    """What issuing a new assignment to this roster would do. Nothing is issued yet."""
    courses, named = load_courses(course, options)
    offered = offered_problems(courses, named)
    problems = tuple(each.issued_problem(problem) for each, problem in offered)
    for (each, own_id), problem in zip(offered, problems, strict=True):
        if not may_be_chosen(course_named(str(each.folder.root)), own_id):
            fault = f"задача «{prose_text(problem.spec.title)}» не прошла проверку"
            raise InputError(fault, "Исправьте её на странице «Задачи» или выберите другие.")
    main = next(iter(courses))
    empty, folder = Assignment("", "", main, named, {}), home.place_for(main)
    draft = _tried(AssignmentFolder(folder), empty, courses, roster, ticks=True)
    options = replace(options, diagrams=options.diagrams and any(map(diagrams_of, problems)))
    title = title_of(courses.values())
    return replace(draft, course=course, title=title, options=options, problems=problems)


def latecomers(opened: OpenAssignment, roster: Roster, update: bool = False) -> PendingIssue:
    """What adding this roster's new students would do. With `update`, corrections come ticked."""
    draft = _tried(opened.folder, opened.assignment, opened.courses, roster, update)
    # The folder's own copy of the course serves even when the original is gone.
    copy = opened.folder.courses / opened.assignment.course
    return replace(draft, course=copy, title=opened.title, joins=opened.folder.root)


def roster_from(
    home: Home, saved: Sequence[str], file: Upload | None, pasted: str, group: str = ""
) -> Roster:
    """One roster from saved groups, a file and pasted text. Rows that name no group get `group`."""
    rosters = [group_roster(home.root, saved)] if saved else []
    if file:
        rosters.append(read_roster(file[1], file[0]))
    if pasted.strip():
        rosters.append(read_roster(pasted.encode("utf-8-sig", "replace"), "Вставленный список"))
    if not rosters:
        raise InputError("списка нет", "Выберите файл или вставьте список в поле.")
    rows = [replace(row, group=row.group or group) for each in rosters for row in each.rows]
    seen: dict[str, RosterRow] = {}
    for row in rows:
        if row.record_book and seen.setdefault(row.record_book.casefold(), row) is not row:
            fault = f"{row.name}, зачётка {row.record_book}, стоит в двух списках"
            raise InputError(fault, "Оставьте один из них.")
    warnings = tuple(warning for each in rosters for warning in each.warnings)
    return replace(rosters[-1], rows=tuple(rows), warnings=warnings)


def issue(
    home: Home,
    draft: PendingIssue,
    out: Path,
    settings: Settings | None,
    taken: Collection[str],
    progress: Progress,
) -> Issue:
    """Carry out a pending issue into `out`, with the differences whose keys are in `taken`.

    A semester remembers the title page's details.
    """
    issued = generate(
        draft.course, draft.roster, out, draft.options, settings, progress, True, taken, "page"
    )
    if home.is_semester and settings:
        known = home.semester().details
        home.save_details(**{name: known[name] or getattr(settings, name) for name in DETAILS})
    return issued


def first_title(home: Home, draft: PendingIssue) -> str:
    """The title to suggest: in a semester, numbered among the assignments of these students."""
    if not home.is_semester:
        return ""
    groups = {row.group for row in draft.roster.rows}
    earlier = [
        served
        for served in home.assignments()[0]
        if groups & {student.group for student in served.opened.assignment.students}
    ]
    return f"РГР № {len(earlier) + 1}. {draft.title}"


def _tried(
    folder: AssignmentFolder,
    assignment: Assignment,
    courses: Mapping[str, Course],
    roster: Roster,
    ticks: bool,
) -> PendingIssue:
    """Try the roster on the assignment. With `ticks`, all but doubtful differences come ticked."""
    _, people = folders_and_people(folder)
    people.link(assignment)
    differences = review_roster(people, roster, assignment).differences
    ticked = frozenset(each.key for each in differences if ticks and not each.is_doubtful)
    taken = take_roster(assignment, courses, people, roster, ticked)
    draft = PendingIssue("", "", roster, Options(), taken.added, taken.notices, differences, ticked)
    is_unique, is_new = assignment.options.unique, not assignment.students
    shared = (
        shared_data(taken.corrected, courses, taken.added).sentence
        if is_new or not is_unique
        else ""
    )
    crowded = []
    if is_unique or (is_new and shared):
        crowded = crowded_problems(
            taken.corrected, courses, taken.added, Settings().tolerance / 100
        )
    return replace(draft, shared=shared, crowded=tuple(each.sentence for each in crowded))
