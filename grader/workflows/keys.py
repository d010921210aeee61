"""`rgr courses` and `rgr solve`."""

from dataclasses import dataclass
from pathlib import Path

from grader.assignment.model import Options
from grader.assignment.picking import load_courses, problems_of
from grader.assignment.variants import by_record_book, year_warning
from grader.audit.fairness import key_faults
from grader.common.files import file_errors
from grader.course.course import Course, bundled_names, load_course
from grader.errors import InputError
from grader.solving import Solution
from grader.solving import solve as solve_problem


@dataclass(frozen=True)
class Keys:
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
) -> Keys:
    """The key of one variant, named or picked by a record book; with neither, of all."""
    loaded, options = load_courses(course, options or Options())
    main = next(iter(loaded.values()))
    names, notice = list(main.variants), ""
    if variant is not None and record_book is not None:
        raise InputError("заданы и вариант, и номер зачётки", "Оставьте что-то одно.")
    if variant is not None:
        names = [main.variant_named(str(variant))]
    if record_book is not None:
        rule = options.assign or main.spec.assign
        names, notice = [by_record_book(main, record_book, rule)], year_warning(record_book)
        if rule == "list":
            notice += (
                " Варианты этого курса обычно идут по списку группы; здесь взяты две последние "
                "цифры зачётки, как при --assign last_two_digits."
            )
    variants: dict[str, list[Solution]] = {each: [] for each in names}
    for each in names:
        for _, problem, row in problems_of(main, loaded, options, each):
            variants[each].append(solve_problem(problem, problem.rows[row]))
            for fault in key_faults(variants[each][-1]):
                raise fault.as_error(f"вариант {each}")
    return Keys(main, variants, (notice.strip(),) if notice else ())
