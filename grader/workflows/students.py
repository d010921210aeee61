"""Changes to one person, made in every assignment that they have."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from grader.assignment.copies import open_assignment
from grader.assignment.corrections import with_details
from grader.assignment.events import Channel
from grader.assignment.folder import AssignmentFolder
from grader.assignment.model import Assignment, Details
from grader.assignment.people import People, book_key
from grader.assignment.taking_roster import next_moment
from grader.common.files import file_errors
from grader.common.parallel import Progress, no_progress
from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.workflows.reissuing import reissue
from grader.workflows.semester import neighbourhood

_LONGEST_TEXT = 200


@file_errors()
def correct_student(
    folder: AssignmentFolder,
    serial: int,
    changes: Mapping[str, Any],
    channel: Channel | None = "page",
    progress: Progress = no_progress,
) -> list[str]:
    """Change these fields of a student's `Details` everywhere, and print their files anew.

    Their data stays, and their old forms are still marked. With no channel, this folder's record
    is not told. Returns notices on the assignments that could not be corrected yet.
    """
    _, people = neighbourhood(folder)
    with folder.locked():
        opened = open_assignment(folder)
        typed: dict[str, Any] = {
            name: clean_text(x) if isinstance(x, str) else x for name, x in changes.items()
        }
        details = replace(opened.assignment.students[serial - 1].details, **typed)
        if "group" in changes:
            details = replace(details, group=people.spelling_of(details.group))
        _check(opened.assignment, serial, details)
        changed = with_details(opened.assignment, {serial: details}, next_moment(people))
        reissue(opened, changed, channel, progress)
    return spread_corrections(*neighbourhood(folder), progress)


@file_errors()
def spread_corrections(
    folders: Sequence[AssignmentFolder], people: People, progress: Progress = no_progress
) -> list[str]:
    """Bring each assignment in line with its people, and print whatever is out of date.

    Returns notices on the assignments that can't be changed now. A later call catches them up.
    """
    notices = []
    for folder in folders:
        try:
            assignment = folder.read_assignment()
            if assignment.unprinted or _in_line(assignment, people) != assignment:
                with folder.locked():
                    opened = open_assignment(folder)
                    reissue(opened, _in_line(opened.assignment, people), "program", progress)
        except InputError as error:
            notices.append(f"Работа в папке «{folder.root.name}» пока не обновлена. {error}")
    return notices


@file_errors()
def replace_student_link(
    folder: AssignmentFolder, serial: int, progress: Progress = no_progress
) -> None:
    """Their links and access codes stop working, and their files are printed with new ones."""
    folders, people = neighbourhood(folder)
    person = people.of(folder.read_assignment().id, serial)
    theirs = {student for student, key in people.enrolled.items() if key == person.id}
    for each in folders:
        owner = None
        with suppress(InputError):  # A damaged folder is reported where it is opened.
            owner = each.read_assignment().id
        if not any(assignment_id == owner for assignment_id, _ in theirs):
            continue
        with each.locked():
            opened = open_assignment(each)
            students = (
                replace(s, links_replaced=s.links_replaced + ((owner, s.serial) in theirs))
                for s in opened.assignment.students
            )
            reissue(opened, replace(opened.assignment, students=tuple(students)), None, progress)


def _in_line(assignment: Assignment, people: People) -> Assignment:
    """The assignment with the corrections that were made after its own."""
    for student in assignment.students:
        person = people.by_id.get(people.enrolled.get((assignment.id, student.serial), ""))
        if person and person.corrected > student.corrected and person.details != student.details:
            changes = {student.serial: person.details}
            assignment = with_details(assignment, changes, person.corrected)
    return assignment


def _check(assignment: Assignment, serial: int, details: Details) -> None:
    if not label_key(details.name):
        raise InputError("не вписано имя", "Впишите фамилию, имя и отчество.")
    if max(map(len, (details.name, details.record_book, details.group))) > _LONGEST_TEXT:
        raise InputError("имя, зачётка или группа слишком длинные", "Сократите запись.")
    book = book_key(details.record_book)
    if book and book != book_key(assignment.students[serial - 1].printed_record_book):
        for other in assignment.students:
            if book_key(other.printed_record_book) == book:
                fault = f"зачётка {details.record_book} уже стоит у студента {other.name}"
                raise InputError(fault, "Сначала исправьте номер у него.")
