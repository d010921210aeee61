"""Which problems a student gets, when the instructor picks them from one course or several."""

from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.course.schema import AssignRule
from grader.errors import InputError
from grader.records.model import WHOLE_VARIANT, Options
from grader.records.variants import StudentFacts, own_picks, variant_for


def load_courses(main: str | Path, options: Options) -> tuple[dict[str, Course], Options]:
    """Load the main course and all others that the options name.

    Returns the courses by name, the main one first, and the options with each path of a course
    replaced by its name. Courses with one name get different names, and problems get aliases.
    """
    first = load_course(main)
    loaded, found = {first.folder: first}, {}
    for reference in (*options.problems, *(new for _, new in options.swaps)):
        source, _, problem = reference.strip().replace("\\", "/").rpartition("/")
        course = load_course(source) if source and source != first.name else first
        course = loaded.setdefault(course.folder, course)
        found[reference] = (
            course,
            problem if problem == WHOLE_VARIANT else course.problem(problem).id,
        )
    wanted = {
        course: [
            problem
            for problem in course.spec.problems
            if {(course, problem), (course, WHOLE_VARIANT)} & set(found.values())
            or (course is first and not options.problems and problem not in dict(options.swaps))
        ]
        for course in loaded.values()
    }
    courses = _told_apart(wanted)

    def plain(reference: str) -> str:
        course, problem = found[reference]
        return problem if course is first else f"{courses[course].name}/{problem}"

    swaps = tuple((first.problem(old).id, plain(new)) for old, new in options.swaps)
    options = replace(options, problems=tuple(map(plain, options.problems)), swaps=swaps)
    return {course.name: course for course in courses.values()}, options


def problems_of(
    main: Course,
    courses: Mapping[str, Course],
    options: Options,
    variant: str,
    facts: StudentFacts | None = None,
) -> list[tuple[str, Problem, str]]:
    """A variant's problems, each as its course's name, the problem and the label of its row.

    `facts` is needed for another course's problem whose rows are picked by a rule of its own.
    """
    picked: list[tuple[str, Problem, str]] = []
    references = options.problems or tuple(main.rows_in(variant))
    facts = facts or StudentFacts()
    for reference in references:
        source, slash, named = dict(options.swaps).get(reference, reference).rpartition("/")
        course, leader, its_variant = courses[source or main.name], main, variant
        if source and (options.own_rules or named == WHOLE_VARIANT):
            leader, its_variant = course, variant_in(course, facts, options.assign)[0]
        for problem_id in course.rows_in(its_variant) if named == WHOLE_VARIANT else [named]:
            problem = course.issued_problem(problem_id)
            if all(problem.id != other.id for _, other, _ in picked):
                row = leader.row_of(problem, its_variant, own_picks(problem, facts))
                picked.append((course.name, problem, row))
            elif f"{source}{slash}{WHOLE_VARIANT}" not in references:
                raise InputError(f"задача «{problem.id}» попала в задание дважды", "Оставьте одну.")
    return picked


def offered_problems(courses: Mapping[str, Course], options: Options) -> list[tuple[Course, str]]:
    """Each problem that a student may get, as its course and its own id, in the sheet's order."""
    main, found = next(iter(courses.values())), []
    for reference in options.problems or [WHOLE_VARIANT]:
        source, _, named = reference.rpartition("/")
        course = courses[source or main.name]
        dealt = (
            {each for rows in course.variants.values() for each in rows}
            if named == WHOLE_VARIANT
            else {named}
        )
        found += [(course, each) for each in course.spec.problems if each in dealt]
    return list(dict.fromkeys(found))


def variant_in(
    course: Course, facts: StudentFacts, rule: AssignRule | None
) -> tuple[str, StudentFacts]:
    """A student's variant in a course that is not the main one, and the facts that picked it.

    The roster's own variant holds here too, if this course has such a variant.
    """
    with suppress(InputError):
        return variant_for(course, facts, rule), facts
    facts = replace(facts, variant="")
    return variant_for(course, facts, rule), facts


def _told_apart(wanted: Mapping[Course, list[str]]) -> dict[Course, Course]:
    """Each course under a name that no other has, with aliases for the ids that are taken.

    `wanted` has the ids of the problems that each course gives. A bundled course keeps its name,
    by which it is found again.
    """
    names = {course.name.casefold() for course in wanted if course.is_bundled}
    ids: set[str] = set()
    reserved = {problem.casefold() for course in wanted for problem in course.spec.problems}
    courses = {}
    for course, problems in wanted.items():
        name, aliases = course.name, {}
        if not course.is_bundled and name.casefold() in names:
            name = _numbered(name, names)
        names.add(name.casefold())
        for problem in problems:
            if problem.casefold() in ids:
                aliases[alias := _numbered(problem, reserved)] = problem
                reserved.add(alias.casefold())
        ids.update(map(str.casefold, problems))
        courses[course] = replace(course, name=name, aliases=aliases)
    return courses


def _numbered(name: str, taken: Container[str]) -> str:
    """The first of `name_2`, `name_3`, … that is not among the `taken`, which are casefolded."""
    return next(each for n in count(2) if (each := f"{name}_{n}").casefold() not in taken)
