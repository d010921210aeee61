"""A roster's new rows → students with variants and table data."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

from grader.assignment.model import Assignment, Student, Task
from grader.assignment.picking import problems_of
from grader.assignment.variants import by_place, by_record_book, year_warning
from grader.common.files import portable_name
from grader.common.text import label_key
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow


def enrol(
    assignment: Assignment, courses: Mapping[str, Course], roster: Roster, notices: list[str]
) -> list[Student]:
    """A latecomer takes the next place in their group, wherever the roster lists them."""
    main = courses[assignment.course]
    places = Counter(label_key(student.group) for student in assignment.students)
    stems = {student.stem.casefold() for student in assignment.students}
    numbers = {student.record_book for student in assignment.students}
    added: list[Student] = []
    for row in _newcomers(assignment, roster, notices):
        serial = len(assignment.students) + len(added) + 1
        places[label_key(row.group)] += 1
        try:
            variant = _variant(main, assignment, row, places[label_key(row.group)], notices)
        except InputError as error:
            raise (error if error.file else error.at(roster.file, row.place)) from None
        record_book = row.record_book or str(serial) + ("н" if str(serial) in numbers else "")
        stem = free_stem(row.name, record_book, serial, stems)
        stems.add(stem.casefold())
        picked = problems_of(main, courses, assignment.options, variant)
        tasks = tuple(Task(name, problem.id, problem.rows[line]) for name, problem, line in picked)
        student = Student(serial, row.name, record_book, row.group, variant, stem, tasks)
        added.append(replace(student, email=row.email, has_record_book=bool(row.record_book)))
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
    for row in roster.rows:
        namesakes = by_name.get(_name_and_group(row), [])
        known = by_number.get(row.record_book.casefold())
        yield row, known or _same_person(row, namesakes, listed)


def _name_and_group(person: Student | RosterRow) -> tuple[str, str]:
    return label_key(person.name), label_key(person.group)


def _variant(
    course: Course, assignment: Assignment, row: RosterRow, place: int, notices: list[str]
) -> str:
    rule = assignment.options.assign or course.spec.assign
    if row.variant:
        return course.variant_named(row.variant)
    if rule == "list":
        return by_place(course, place)
    if not row.record_book:
        raise InputError(
            "нет номера зачётки, а вариант выбирается по нему",
            "Добавьте в список столбец «Номер зачётки» или «Вариант».",
        )
    notices += filter(None, [year_warning(row.record_book)])
    return by_record_book(course, row.record_book, rule)


def _newcomers(assignment: Assignment, roster: Roster, notices: list[str]) -> Iterator[RosterRow]:
    matched = list(matched_rows(assignment, roster))
    listed = {known.serial for _, known in matched if known}
    unlisted = {_name_and_group(each) for each in assignment.students if each.serial not in listed}
    for row, known in matched:
        if known is None:
            if _name_and_group(row) in unlisted:
                notices.append(
                    f"{row.name}: в задании уже есть студент с таким именем и другим номером "
                    f"зачётки. Номеру {row.record_book} выдано отдельное задание."
                )
            yield row
        elif _is_renamed(row, known) or _has_other_variant(row, known):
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


def _has_other_variant(row: RosterRow, student: Student) -> bool:
    return bool(row.variant) and row.variant.lstrip("0") != student.variant.lstrip("0")
