"""A roster taken into an assignment: new students are enrolled, and known ones are corrected."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from grader.assignment.corrections import with_details
from grader.assignment.enrolling import enrol, has_other_variant
from grader.assignment.model import Assignment, Student
from grader.assignment.people import People
from grader.assignment.roster_review import Listed, review_roster
from grader.course.course import Course
from grader.intake.model import Roster, RosterRow

_HOW_TO_TAKE = (
    "Отличия списка от известного не взяты. Взять их: generate --update или «Добавить студентов» "
    "на странице работы. Тёзку из той же группы впишите в список вместе с прежним студентом."
)


@dataclass(frozen=True)
class TakenRoster:
    corrected: Assignment
    """With its own students corrected, but still without the new ones."""
    added: list[Student]
    notices: list[str]


def take_roster(
    assignment: Assignment,
    courses: Mapping[str, Course],
    people: People,
    roster: Roster,
    update: bool | Collection[str],
) -> TakenRoster:
    """What the roster does to the assignment. `update` is as in `RosterReview.keys_taken`."""
    people.link(assignment)
    review = review_roster(people, roster, assignment)
    taken, moment = review.keys_taken(update), next_moment(people)
    notices = [*roster.warnings, *review.notices]
    known = {each.student.serial: each for each in review.listed if each.student}
    changes = {serial: each.details(taken) for serial, each in known.items()}
    students = list(with_details(assignment, changes, moment).students)
    for serial, each in known.items():
        student = students[serial - 1]
        if each.row.email and each.row.name == student.name:
            students[serial - 1] = replace(student, email=each.row.email)
        if has_other_variant(each.row, student, courses[assignment.course]):
            notices.append(
                f"{roster.file}, {each.row.place}: номеру {student.record_book} задание уже выдано "
                f"({student.name}, вариант {student.variant}) и оставлено без изменений."
            )
    corrected = replace(assignment, students=tuple(students))
    new = [each for each in review.listed if not each.student]
    if update is False:
        new = [_unasked(each, taken, notices) for each in new]
    rows = tuple(_row(each, taken) for each in new)
    enrolled = enrol(corrected, courses, replace(roster, rows=rows), notices)
    added = [
        _as_known(student, each, taken, moment if update else None)
        for student, each in zip(enrolled, new, strict=True)
    ]
    left = [each for each in review.differences if each.key not in taken]
    if left and isinstance(update, bool):
        notices += (f"Оставлено без изменений, хотя в списке иначе. {each.text}" for each in left)
        notices += [] if update else [_HOW_TO_TAKE]
    return TakenRoster(corrected, added, notices)


def next_moment(people: People) -> float:
    """The time for a new correction. It is later than all others, whatever the clock says."""
    return max([time.time(), *(person.corrected + 0.001 for person in people.by_id.values())])


def _unasked(listed: Listed, taken: Collection[str], notices: list[str]) -> Listed:
    """A new student whom nobody was asked about. Under another name, they are another person."""
    found = [each for each in listed.differences if each.key in taken]
    if listed.person and not listed.person.is_named(listed.row.name):
        notices.append(
            f"{listed.row.name}: в других работах с такими данными стоит "
            f"{listed.person.details.name}. "
            "Если это один человек, исправьте имя на его странице."
        )
        return Listed(listed.row)
    notices += (f"Взято из списка. {each.text}" for each in found)
    return listed


def _row(listed: Listed, taken: Collection[str]) -> RosterRow:
    details, person = listed.details(taken), listed.person
    return replace(
        listed.row,
        name=details.name,
        record_book=details.record_book,
        group=details.group,
        email=listed.row.email or (person.email if person else ""),
        person=person.id if person else "",
    )


def _as_known(
    student: Student, listed: Listed, taken: Collection[str], moment: float | None
) -> Student:
    """A new student who is a known person. With `moment`, what differs corrects them everywhere."""
    if not (person := listed.person):
        return student
    details = listed.details(taken)
    names = {each.name for each in person.versions} - {details.name}
    books = {each.record_book for each in person.versions} - {details.record_book, ""}
    return replace(
        student,
        expelled=details.expelled,
        corrected=moment if moment and details != person.details else person.corrected,
        former_names=tuple(sorted(names)),
        former_books=tuple(sorted(books)),
    )
