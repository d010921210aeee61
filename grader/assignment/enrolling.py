"""A roster's new rows → students with variants and table data."""

from collections import Counter
from collections.abc import Collection, Mapping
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
    """A new student for each row of the roster, with a variant and its data.

    A latecomer takes the next place in their group, wherever the roster lists them.
    """
    main = courses[assignment.course]
    places = Counter(label_key(student.group) for student in assignment.students)
    stems = {student.stem.casefold() for student in assignment.students}
    numbers = {student.record_book for student in assignment.students}
    options = assignment.options
    added: list[Student] = []
    for row in roster.rows:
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
                person=row.person,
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


def has_other_variant(row: RosterRow, student: Student, course: Course) -> bool:
    """Whether the row names a variant that is not the one issued to the student."""
    spellings = {row.variant.lstrip("0")}
    with suppress(InputError):
        spellings.add(course.variant_named(row.variant).lstrip("0"))
    own = {student.variant.lstrip("0"), student.variant.partition("-")[0]}
    return bool(row.variant) and not spellings & own
