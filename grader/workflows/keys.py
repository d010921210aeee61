"""`rgr courses` and `rgr solve`: the bundled courses, and the keys of a course's variants.

>>> (solution,) = solve("pipeline", variant=1).variants["1"]
>>> solution.problem.id, "Hp" in solution.answers
('scheme1', True)
"""

from dataclasses import dataclass
from pathlib import Path

from grader.audit.key import formula_faults, formula_warnings, key_faults
from grader.audit.tables import look_up_faults
from grader.common.files import file_errors
from grader.common.text import count
from grader.course.course import Course, bundled_names, load_course
from grader.course.schema import AssignRule
from grader.errors import InputError
from grader.records.composing import load_courses, problems_of
from grader.records.model import Options
from grader.records.variants import (
    StudentFacts,
    unused_rule_notice,
    uses_record_book,
    variant_for,
    year_warning,
)
from grader.solving import Solution
from grader.solving import solve as solve_problem


@dataclass(frozen=True)
class SolvedVariants:
    """What `solve` returns: the solved problems of each variant, by the variant's name."""

    course: Course
    variants: dict[str, list[Solution]]
    notices: tuple[str, ...] = ()


def courses() -> list[Course]:
    """The bundled courses."""
    return list(map(load_course, bundled_names()))


@file_errors()
def solve(
    course: str | Path,
    variant: str | int | None = None,
    record_book: str | None = None,
    options: Options | None = None,
    name: str | None = None,
    place: int | None = None,
) -> SolvedVariants:
    """The key of the named variant, or of a student's variant, or else of all variants.

    A student is given by `record_book`, `name` and `place` in the list, as far as the course's rule
    needs them. Where there are too many variants to list, the result is a sample.
    """
    loaded, options = load_courses(course, options or Options())
    main = next(iter(loaded.values()))
    facts = None
    notices: list[str] = []
    if (record_book, name, place) != (None, None, None):
        if variant is not None:
            raise InputError("заданы и вариант, и номер зачётки или имя", "Оставьте что-то одно.")
        facts = StudentFacts(name or "", record_book or "", place or 0)
        wanted = [_variant_for(main, facts, options.assign, notices)]
    elif variant is not None:
        wanted = [main.variant_named(str(variant))]
    else:
        wanted = list(main.variants)
        if main.space and main.space.is_sampled:
            notices.append(
                f"У курса {count(main.space.size, 'вариант', 'варианта', 'вариантов')}; показана "
                "выборка, в которую входит каждая строка таблиц. Для любого другого задайте "
                "--variant или студента: --record-book, --name, --place."
            )
    variants: dict[str, list[Solution]] = {each: [] for each in wanted}
    for each, solutions in variants.items():
        for _, problem, row in problems_of(main, loaded, options, each, facts):
            solutions.append(solve_problem(problem, problem.rows[row]))
            for fault in (*look_up_faults(solutions[-1]), *key_faults(solutions[-1])):
                raise fault.as_error(f"вариант {each}")
    for problem in dict.fromkeys(each.problem for solved in variants.values() for each in solved):
        for fault in formula_faults(problem):
            raise fault.as_error("")
        notices += map(str, formula_warnings(problem))
    return SolvedVariants(main, variants, tuple(filter(None, notices)))


def _variant_for(
    course: Course, facts: StudentFacts, rule: AssignRule | None, notices: list[str]
) -> str:
    notices.append(unused_rule_notice(course, rule))
    is_by_list = not course.space and (rule or course.spec.assign) == "list"
    if is_by_list and facts.record_book and not facts.place:
        notices.append(
            "Варианты этого курса обычно идут по списку группы; здесь взяты две последние "
            "цифры зачётки, как при --assign last_two_digits."
        )
        rule = "last_two_digits"
    if uses_record_book(course, rule):
        notices.insert(0, year_warning(facts.record_book))
    return variant_for(course, facts, rule)
