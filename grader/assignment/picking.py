"""Which problems a variant holds under an assignment's options, and from which courses."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from grader.assignment.model import Options
from grader.assignment.variants import Person, own_picks
from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.errors import InputError


def load_courses(main: str | Path, options: Options) -> tuple[dict[str, Course], Options]:
    """The courses needed, by name, the main one first; and the options, with names for paths."""
    first = load_course(main)
    courses = {first.name: first}

    def plain(reference: str) -> str:
        source, _, problem = reference.strip().replace("\\", "/").rpartition("/")
        course = load_course(source) if source and source != first.name else first
        if courses.setdefault(course.name, course).folder != course.folder:
            raise InputError(f"два разных курса называются «{course.name}»", "Переименуйте папку.")
        courses[course.name].problem(problem)
        return problem if course.name == first.name else f"{course.name}/{problem}"

    swaps = tuple((first.problem(old).id, plain(new)) for old, new in options.swaps)
    return courses, replace(options, problems=tuple(map(plain, options.problems)), swaps=swaps)


def problems_of(
    main: Course,
    courses: Mapping[str, Course],
    options: Options,
    variant: str,
    person: Person | None = None,
) -> list[tuple[str, Problem, str]]:
    """Each problem with the name of its course and the row of its table.

    `person` is needed for another course's problem whose tables say what picks their rows.
    """
    picked: list[tuple[str, Problem, str]] = []
    for reference in options.problems or main.rows_in(variant):
        name, _, problem_id = dict(options.swaps).get(reference, reference).rpartition("/")
        problem = courses[name or main.name].problem(problem_id)
        if any(problem.id == other.id for _, other, _ in picked):
            raise InputError(f"задача «{problem.id}» попала в задание дважды", "Оставьте одну.")
        row = main.row_of(problem, variant, own_picks(problem, person or Person()))
        picked.append((name or main.name, problem, row))
    return picked
