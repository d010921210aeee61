"""Changes to one student, made in every assignment that they have."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from grader.assignment.copies import open_assignment
from grader.assignment.corrections import corrected, with_students
from grader.assignment.folder import AssignmentFolder
from grader.assignment.model import Assignment, Student
from grader.assignment.semester import SEMESTER_FILE, changing_semester
from grader.common.files import file_errors
from grader.common.parallel import Progress, no_progress
from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake.model import RosterRow
from grader.results.people import people
from grader.workflows.generate import reissue

_LONGEST_TEXT = 200


@file_errors()
def correct_student(
    folders: Sequence[AssignmentFolder],
    assignment_id: str,
    serial: int,
    name: str,
    group: str,
    progress: Progress = no_progress,
) -> None:
    """Give them this name and group, and print their files anew. Old forms are still marked."""
    name, group = clean_text(name), clean_text(group)
    if not label_key(name):
        raise InputError("не вписано имя", "Впишите фамилию, имя и отчество.")
    if max(len(name), len(group)) > _LONGEST_TEXT:
        raise InputError("имя или группа слишком длинные", "Сократите запись.")
    found = list(_appearances(folders, assignment_id, serial))
    _reissue(found, lambda assignment, each: corrected(assignment, each, name, group), progress)
    _relist(found, name, group)


@file_errors()
def set_expelled(
    folders: Sequence[AssignmentFolder], assignment_id: str, serial: int, expelled: bool
) -> None:
    """An expelled student's data and work stay, but count in no total."""
    found = list(_appearances(folders, assignment_id, serial))
    for folder, student in found:
        with folder.locked():
            assignment = folder.read_assignment()
            changed = replace(assignment.students[student.serial - 1], expelled=expelled)
            folder.write_assignment(with_students(assignment, [changed]))
    _relist(found, "" if expelled else found[-1][1].name, found[-1][1].group)


@file_errors()
def replace_student_link(
    folders: Sequence[AssignmentFolder],
    assignment_id: str,
    serial: int,
    progress: Progress = no_progress,
) -> None:
    """Their links and access codes stop working, and their files are printed with new ones."""

    def replaced(_: Assignment, student: Student) -> Student:
        return replace(student, links_replaced=student.links_replaced + 1)

    _reissue(list(_appearances(folders, assignment_id, serial)), replaced, progress)


def _appearances(
    folders: Sequence[AssignmentFolder], assignment_id: str, serial: int
) -> Iterator[tuple[AssignmentFolder, Student]]:
    assignments = {}
    for folder in folders:
        with suppress(InputError):  # A damaged folder is reported where it is opened.
            assignments[folder] = folder.read_assignment()
    everyone = people(list({each.id: each for each in assignments.values()}.values()))
    person = next((each for each in everyone if each.serials.get(assignment_id) == serial), None)
    if person is None:
        raise InputError("в задании нет такого студента", "Обновите страницу.")
    for folder, assignment in assignments.items():
        if 0 < (own := person.serials.get(assignment.id, 0)) <= len(assignment.students):
            yield folder, assignment.students[own - 1]


def _reissue(
    found: Sequence[tuple[AssignmentFolder, Student]],
    change: Callable[[Assignment, Student], Student],
    progress: Progress,
) -> None:
    for folder, student in found:
        with folder.locked():
            opened = open_assignment(folder)
            changed = change(opened.assignment, opened.assignment.students[student.serial - 1])
            reissue(opened, with_students(opened.assignment, [changed]), progress)


def _relist(found: Sequence[tuple[AssignmentFolder, Student]], name: str, group: str) -> None:
    """Keep the semester's saved groups in step. With no name, the student leaves them."""
    folder, student = found[-1]
    if not (folder.root.parent / SEMESTER_FILE).is_file():
        return
    known = {(each.name, each.printed_record_book or each.group) for _, each in found}
    new = RosterRow(name, student.printed_record_book, group, email=student.email)

    def is_theirs(row: RosterRow) -> bool:
        return (row.name, row.record_book or row.group) in known

    with changing_semester(folder.root.parent) as semester:
        groups = semester.groups
        was_listed = any(is_theirs(row) for rows in groups.values() for row in rows)
        for title, rows in groups.items():
            # They keep their place in their own group, since it may pick the variant.
            kept = (row for row in rows if (name and title == group) or not is_theirs(row))
            groups[title] = tuple(new if is_theirs(row) else row for row in kept)
        if name and (was_listed or group in groups) and new not in groups.get(group, ()):
            groups[group] = (*groups.get(group, ()), new)
