"""Students whose details changed after the issue. Their data and their work stay."""

from collections.abc import Mapping
from dataclasses import replace

from grader.assignment.enrolling import free_stem
from grader.assignment.model import Assignment, Details, Student


def with_details(
    assignment: Assignment, changes: Mapping[int, Details], moment: float
) -> Assignment:
    """The assignment with these details, by serial, corrected at `moment`."""
    students = list(assignment.students)
    stems = {student.stem.casefold() for student in students}
    for serial, details in changes.items():
        if details != students[serial - 1].details:
            students[serial - 1] = _corrected(students[serial - 1], details, moment, stems)
            stems.add(students[serial - 1].stem.casefold())
    return replace(assignment, students=tuple(students))


def _corrected(student: Student, details: Details, moment: float, stems: set[str]) -> Student:
    """A new name or record book gives their files a new name too."""
    book = details.record_book or str(student.serial)
    is_renumbered = details.record_book != student.printed_record_book
    stem = student.stem
    if is_renumbered or details.name != student.name:
        stem = free_stem(details.name, book, student.serial, stems - {stem.casefold()})
    return replace(
        student,
        name=details.name,
        record_book=book if is_renumbered else student.record_book,
        has_record_book=bool(details.record_book),
        group=details.group,
        expelled=details.expelled,
        stem=stem,
        former_names=_former(student.former_names, student.name, details.name),
        former_books=_former(student.former_books, student.printed_record_book, book),
        # The sheet must not claim that the new number picked the data.
        picked="" if is_renumbered and "зачётки" in student.picked else student.picked,
        corrected=moment,
    )


def _former(earlier: tuple[str, ...], old: str, new: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(each for each in (*earlier, old) if each and each != new))
