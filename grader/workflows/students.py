"""The semester's people: correcting one in every assignment, and their saved groups."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from grader.common.files import file_errors
from grader.common.parallel import Progress, no_progress
from grader.common.text import clean_text, label_key
from grader.errors import InputError, suggest
from grader.intake.model import Roster, RosterRow
from grader.records.copies import open_assignment
from grader.records.enrolling import with_details
from grader.records.events import Channel
from grader.records.folder import AssignmentFolder
from grader.records.model import Assignment, Details
from grader.records.people import People, Person, book_key
from grader.records.rosters import Difference, MatchedRow, next_moment, review_roster
from grader.workflows.issuing import reissue
from grader.workflows.semester import folders_and_people, open_semester, semester_in

_LONGEST_TEXT = 200


def correct_student(
    folder: AssignmentFolder,
    serial: int,
    changes: Mapping[str, Any],
    channel: Channel | None = "page",
    progress: Progress = no_progress,
) -> list[str]:
    """Change fields of a student's `Details` in all their assignments, and reprint their files.

    Their data stays, and their old forms are still marked. With no channel, this folder's record is
    not told. Returns notices on the assignments that could not be corrected yet.
    """
    return correct_students(folder, {serial: changes}, channel, progress)


@file_errors()
def correct_students(
    folder: AssignmentFolder,
    changes: Mapping[int, Mapping[str, Any]],
    channel: Channel | None,
    progress: Progress,
) -> list[str]:
    """`correct_student` for several serials at once, so that two can swap their record books."""
    _, people = folders_and_people(folder)
    with folder.locked():
        opened = open_assignment(folder)
        before = {student.serial: student.details for student in opened.assignment.students}
        after = {serial: _edited(before[serial], own, people) for serial, own in changes.items()}
        for serial in after:
            _check(before[serial], serial, before | after)
        changed = with_details(opened.assignment, after, next_moment(people))
        reissue(opened, changed, channel, progress)
    return spread_corrections(*folders_and_people(folder), progress)


@file_errors()
def spread_corrections(
    folders: Sequence[AssignmentFolder], people: People, progress: Progress = no_progress
) -> list[str]:
    """Give each assignment the latest details of its people, and print whatever is out of date.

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
    """Replace a student's links and access codes everywhere, and reprint their files."""
    folders, people = folders_and_people(folder)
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


def save_groups(home: Path, roster: Roster, taken: Collection[str] = ()) -> list[Difference]:
    """Save a roster as the semester's groups, with the differences whose keys are in `taken`.

    Returns the differences that were not taken. A person who is missing from the roster of their
    group is a difference too. `spread_corrections` carries the changes into the assignments.
    """
    if not all(row.group for row in roster.rows):
        raise InputError("в списке не указана группа", "Впишите её название в поле.")
    with semester_in(home) as semester:
        people = semester.people
        review, moment = review_roster(people, roster), next_moment(people)
        listed = [_listed(people, each, taken, moment) for each in review.listed]
        groups = {each.row.group for each in review.listed}
        missing = [
            person
            for group in sorted(groups)
            for person in people.groups.get(group, ())
            if person.id not in listed
        ]
        differences = [*review.differences, *map(_absence, missing)]
        for person in missing:
            # They go to the end, since the roster's own order may pick the variants.
            is_listed = _absence(person).key not in taken
            people.put(replace(people.by_id.pop(person.id), is_listed=is_listed))
    return [each for each in differences if each.key not in taken]


def forget_group(home: Path, name: str) -> None:
    """Remove a saved group. Its people get no new assignments, and keep the ones they have."""
    with semester_in(home) as semester:
        for person in semester.people.groups.get(name, ()):
            semester.people.put(replace(person, is_listed=False))


def group_roster(home: Path, names: Sequence[str]) -> Roster:
    """These saved groups as one roster."""
    groups = open_semester(home).people.groups
    for name in names:
        if name not in groups:
            raise InputError(f"нет сохранённой группы «{name}»", suggest(name, groups))
    rows = (_row(person) for name in dict.fromkeys(names) for person in groups[name])
    return Roster("Сохранённые группы", tuple(rows))


def _in_line(assignment: Assignment, people: People) -> Assignment:
    """The assignment with the details of each student whose person was corrected later."""
    for student in assignment.students:
        person = people.by_id.get(people.enrolled.get((assignment.id, student.serial), ""))
        if person and person.corrected > student.corrected and person.details != student.details:
            changes = {student.serial: person.details}
            assignment = with_details(assignment, changes, person.corrected)
    return assignment


def _edited(details: Details, changes: Mapping[str, Any], people: People) -> Details:
    typed: dict[str, Any] = {
        name: clean_text(x) if isinstance(x, str) else x for name, x in changes.items()
    }
    if "group" in typed:
        typed["group"] = people.spelling_of(typed["group"])
    return replace(details, **typed)


def _check(before: Details, serial: int, everyone: Mapping[int, Details]) -> None:
    """Raises InputError for an empty name, a very long text, or another's record book."""
    details = everyone[serial]
    if not label_key(details.name):
        raise InputError("не вписано имя", "Впишите фамилию, имя и отчество.")
    if max(map(len, (details.name, details.record_book, details.group))) > _LONGEST_TEXT:
        raise InputError("имя, зачётка или группа слишком длинные", "Сократите запись.")
    book = book_key(details.record_book)
    if book and book != book_key(before.record_book):
        for number, other in everyone.items():
            if number != serial and book_key(other.record_book) == book:
                fault = f"зачётка {details.record_book} уже стоит у студента {other.name}"
                raise InputError(fault, "Сначала исправьте номер у него.")


def _listed(people: People, listed: MatchedRow, taken: Collection[str], moment: float) -> str:
    """Put this row's person at the end of their group's list, and return the person's id."""
    details = listed.details(taken)
    person = listed.person or Person(details)
    if details != person.details:
        people.correct(person, details, moment)
    is_elsewhere = details.group != listed.row.group
    person = people.by_id[person.id] if is_elsewhere else people.by_id.pop(person.id, person)
    people.put(replace(person, is_listed=True, email=listed.row.email or person.email))
    return person.id


def _absence(person: Person) -> Difference:
    text = f"{person.details.name}: в новом списке нет. Убрать из группы {person.details.group}."
    return Difference(f"{person.id}-absent", "is_listed", False, text, undoes_correction=True)


def _row(person: Person) -> RosterRow:
    known = person.details
    return RosterRow(
        known.name, known.record_book, known.group, "", known.name, person.email, person.id
    )
