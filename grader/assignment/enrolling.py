"""A roster's new rows → students with variants and table data."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from grader.assignment.how_picked import how_picked
from grader.assignment.model import Assignment, Student, Task
from grader.assignment.picking import problems_of
from grader.assignment.variants import (
    Person,
    unused_rule_notice,
    uses_record_book,
    variant_for,
    year_warning,
)
from grader.common.files import portable_name
from grader.common.text import label_key
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow

_ADD_NUMBERS = "Добавьте в список столбец «Номер зачётки» или «Вариант»."


def enrol(
    assignment: Assignment, courses: Mapping[str, Course], roster: Roster, notices: list[str]
) -> list[Student]:
    """The roster's students who are not yet in the assignment, each with a variant and its data.

    A latecomer takes the next place in their group, wherever the roster lists them.
    """
    main = courses[assignment.course]
    places = Counter(label_key(student.group) for student in assignment.students)
    stems = {student.stem.casefold() for student in assignment.students}
    numbers = {student.record_book for student in assignment.students}
    options = assignment.options
    added: list[Student] = []
    for row in _newcomers(assignment, main, roster, notices):
        serial = len(assignment.students) + len(added) + 1
        places[label_key(row.group)] += 1
        person = Person(row.name, row.record_book, places[label_key(row.group)], row.variant)
        try:
            variant = variant_for(main, person, options.assign)
            picked = problems_of(main, courses, options, variant, person)
        except InputError as error:
            lacks_number = not row.record_book and uses_record_book(main, options.assign)
            mend = lacks_number and (roster.where_to_get_numbers or _ADD_NUMBERS)
            placed = InputError(error.fault, mend or error.mend, roster.file, row.place)
            raise (error if error.file else placed) from None
        if uses_record_book(main, options.assign) and not row.variant:
            notices += filter(None, [year_warning(row.record_book)])
        record_book = row.record_book or str(serial) + ("н" if str(serial) in numbers else "")
        stem = free_stem(row.name, record_book, serial, stems)
        stems.add(stem.casefold())
        tasks = tuple(Task(name, problem.id, problem.rows[line]) for name, problem, line in picked)
        problems = {problem: problem.rows[line] for _, problem, line in picked}
        added.append(
            replace(
                Student(serial, row.name, record_book, row.group, variant, stem, tasks),
                email=row.email,
                has_record_book=bool(row.record_book),
                picked=how_picked(main, problems, person, variant, options),
            )
        )
    if added and (notice := unused_rule_notice(main, options.assign)):
        notices.append(notice)
    return added


def free_stem(name: str, record_book: str, serial: int, taken: Collection[str]) -> str:
    """A name for a student's files that is none of the `taken` ones, which are casefolded."""
    stem = f"{portable_name(name, 140)} {portable_name(record_book, 60)}"
    return f"{stem} ({serial})" if stem.casefold() in taken else stem


def with_emails(assignment: Assignment, roster: Roster) -> Assignment:
    """The assignment, with the roster's e-mails given to the students whom it already holds."""
    emails = {
        known.serial: row.email
        for row, known in matched_rows(assignment, roster)
        if known and row.email and label_key(row.name) == label_key(known.name)
    }
    students = (
        replace(each, email=emails.get(each.serial, each.email)) for each in assignment.students
    )
    return replace(assignment, students=tuple(students))


def matched_rows(
    assignment: Assignment, roster: Roster
) -> Iterator[tuple[RosterRow, Student | None]]:
    """Each row of the roster with the student that it stands for; None for a newcomer."""
    by_number = {each.record_book.casefold(): each for each in assignment.students}
    by_name: dict[tuple[str, str], list[Student]] = {}
    for student in assignment.students:
        by_name.setdefault(_name_and_group(student), []).append(student)
    listed = {row.record_book.casefold() for row in roster.rows}
    only_group = _only_group(assignment)
    for row in roster.rows:
        namesakes = by_name.get(_name_and_group(replace(row, group=row.group or only_group)), [])
        known = by_number.get(row.record_book.casefold())
        yield row, known or _same_person(row, namesakes, listed)


def _only_group(assignment: Assignment) -> str:
    """The group of a row that names none: the one that all the students are in, if they are."""
    groups = {student.group for student in assignment.students}
    return groups.pop() if len(groups) == 1 else ""


def _name_and_group(person: Student | RosterRow) -> tuple[str, str]:
    return label_key(person.name), label_key(person.group)


def _newcomers(
    assignment: Assignment, course: Course, roster: Roster, notices: list[str]
) -> Iterator[RosterRow]:
    matched = list(matched_rows(assignment, roster))
    only_group = _only_group(assignment)
    listed = {known.serial for _, known in matched if known}
    unlisted = {_name_and_group(each) for each in assignment.students if each.serial not in listed}
    for row, known in matched:
        if known is None:
            if _name_and_group(row) in unlisted:
                notices.append(
                    f"{row.name}: в задании уже есть студент с таким именем и другим номером "
                    f"зачётки. Номеру {row.record_book} выдано отдельное задание."
                )
            if only_group and not row.group:
                notices.append(f"{row.name}: группа не указана, взята {only_group}.")
            yield replace(row, group=row.group or only_group)
        elif _is_renamed(row, known) or _has_other_variant(row, known, course):
            mend = " Исправить имя или группу: generate --update или страница студента."
            notices.append(
                f"{roster.file}, {row.place}: номеру {known.record_book} задание уже выдано "
                f"({known.name}, вариант {known.variant}) и оставлено без изменений."
                + (mend if _is_renamed(row, known) else "")
            )


def _same_person(row: RosterRow, namesakes: list[Student], listed: set[str]) -> Student | None:
    """By name, where the roster has no numbers or Excel has dropped their leading zeros."""
    for student in namesakes:
        is_free = student.record_book.casefold() not in listed
        same_number = student.record_book.lstrip("0") == row.record_book.lstrip("0")
        if not row.record_book or (is_free and same_number):
            namesakes.remove(student)
            return student
    return None


def _is_renamed(row: RosterRow, student: Student) -> bool:
    other_group = bool(row.group) and label_key(row.group) != label_key(student.group)
    return other_group or label_key(row.name) != label_key(student.name)


def _has_other_variant(row: RosterRow, student: Student, course: Course) -> bool:
    spellings = {row.variant.lstrip("0")}
    with suppress(InputError):
        spellings.add(course.variant_named(row.variant).lstrip("0"))
    own = {student.variant.lstrip("0"), student.variant.partition("-")[0]}
    return bool(row.variant) and not spellings & own
