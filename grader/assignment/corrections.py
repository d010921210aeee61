"""Students whose name or group changed after the issue. Their data and their work stay."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from grader.assignment.enrolling import free_stem
from grader.assignment.model import Assignment, Student
from grader.common.text import label_key
from grader.intake.model import Roster


def with_students(assignment: Assignment, changed: Iterable[Student]) -> Assignment:
    """The assignment with these in place of the students of the same serials."""
    by_serial = {student.serial: student for student in changed}
    students = (by_serial.get(each.serial, each) for each in assignment.students)
    return replace(assignment, students=tuple(students))


def corrected(assignment: Assignment, student: Student, name: str, group: str) -> Student:
    """The student under this name and group. A new name gives their files a new one too."""
    if name == student.name:
        return replace(student, group=group)
    taken = {each.stem.casefold() for each in assignment.students if each is not student}
    former = dict.fromkeys(each for each in (*student.former_names, student.name) if each != name)
    stem = free_stem(name, student.record_book, student.serial, taken)
    return replace(student, name=name, group=group, stem=stem, former_names=tuple(former))


def corrected_by(assignment: Assignment, roster: Roster) -> Assignment:
    """The assignment with the roster's names and groups, matched by record book."""
    for student, name, group in _listed(assignment, roster):
        if (name, group) != (student.name, student.group):
            assignment = with_students(assignment, [corrected(assignment, student, name, group)])
    return assignment


def changes_between(before: Assignment, after: Assignment) -> list[str]:
    """A Russian sentence for each student whose name or group differs."""
    changes = []
    for old, new in zip(before.students, after.students, strict=False):
        said = [f"имя «{old.name}» → «{new.name}»"] * (old.name != new.name)
        said += [f"группа «{old.group}» → «{new.group}»"] * (old.group != new.group)
        if said:
            changes.append(f"{new.name}, зачётка {new.record_book}: {'; '.join(said)}.")
    return changes


def _listed(assignment: Assignment, roster: Roster) -> Iterator[tuple[Student, str, str]]:
    """A roster with no groups leaves the groups alone."""
    numbered = [student for student in assignment.students if student.has_record_book]
    by_number = {student.record_book.casefold(): student for student in numbered}
    listed = {row.record_book.casefold() for row in roster.rows}
    # Excel drops a leading zero. Then only a surname or a name in common vouches for the match.
    by_bare = {n.lstrip("0"): student for n, student in by_number.items() if n not in listed}
    for row in roster.rows:
        student = by_number.get(row.record_book.casefold())
        bare = by_bare.get(row.record_book.casefold().lstrip("0")) if row.record_book else None
        if not student and bare and _words(bare.name) & _words(row.name):
            student = bare
        if student:
            yield student, row.name, row.group or student.group


def _words(name: str) -> set[str]:
    return set(map(label_key, name.split()[:2]))
