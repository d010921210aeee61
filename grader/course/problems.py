"""A problem's files → a Problem."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from grader.common.toml_files import validate
from grader.course.folder import CourseFolder
from grader.course.formula import parse_formula
from grader.course.givens import build_given, load_handbook, read_variant_table, variant_rows
from grader.course.model import Given, Problem
from grader.course.references import check_references, loose_formulas, step_names
from grader.course.schema import CourseSpec, GivenSpec, ProblemSpec
from grader.course.sharing import ORIGIN, Section, read_problem
from grader.course.step_model import Step
from grader.course.step_schema import StepSpec
from grader.course.steps import build_step
from grader.errors import InputError

_TABLE_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods")


def load_problem(folder: CourseFolder, problem_id: str, course: CourseSpec) -> Problem:
    """Of the course's own givens, the problem takes those that it uses."""
    file = folder.label(f"{problem_id}.toml")
    with _located(folder.label("course.toml"), "поле problems"):
        folder.read(f"{problem_id}.toml")
    with _located(file):
        document = read_problem(folder, f"{problem_id}.toml")
        spec = validate(ProblemSpec, document.fields, file)
        steps = _steps(document.steps)
        used = _used_names(spec, steps)
        sections = document.givens | {
            name: constant | {"id": name, ORIGIN: folder.label("course.toml")}
            for name, constant in course.given.items()
            if name in used and name not in document.givens and name not in steps
        }
        given_specs = {name: _given_spec(section, steps) for name, section in sections.items()}
        table_file = spec.table or _default_table(folder, problem_id)
        table = read_variant_table(folder, table_file, spec.sheet, list(given_specs.values()))
        givens: dict[str, Given] = {}
        for name, given_spec in given_specs.items():
            with _located(sections[name][ORIGIN], f"величина «{name}»"):
                givens[name] = build_given(given_spec, table)
        handbooks = {}
        for name, handbook in spec.handbook.items():
            with _located(file, f"справочник «{name}»"):
                handbooks[name] = load_handbook(folder, name, handbook)
        rows = variant_rows(table, givens)
        problem = Problem(
            problem_id,
            file,
            folder,
            spec,
            givens,
            handbooks,
            steps,
            rows,
            table_file,
            course.examples,
        )
        if not problem.asked:
            raise InputError("в задаче ничего не спрашивается", "Добавьте раздел [[step]].")
        check_references(problem)
    return problem


@contextmanager
def _located(file: str, place: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if error.file else error.at(file, place)) from None


def _fields(section: Section) -> Section:
    return {name: value for name, value in section.items() if name != ORIGIN}


def _steps(sections: list[Section]) -> dict[str, Step]:
    steps: dict[str, Step] = {}
    for number, section in enumerate(sections, 1):
        file = section[ORIGIN]
        place = f"шаг «{section['id']}»" if "id" in section else f"шаг № {number}"
        spec = validate(StepSpec, _fields(section), file, place)
        with _located(file, place):
            _check_free(spec.id, steps)
            steps[spec.id] = build_step(spec, file)
    return steps


def _given_spec(section: Section, steps: Mapping[str, Step]) -> GivenSpec:
    file, place = section[ORIGIN], f"величина «{section['id']}»"
    with _located(file, place):
        _check_free(section["id"], steps)
    return validate(GivenSpec, _fields(section), file, place)


def _check_free(name: str, steps: Mapping[str, Step]) -> None:
    if name in steps or name == "pi":
        raise InputError(f"имя «{name}» уже занято", "Выберите другое.")


def _used_names(spec: ProblemSpec, steps: Mapping[str, Step]) -> set[str]:
    names = set().union(*map(step_names, steps.values()))
    for text, _, _ in loose_formulas(spec):
        # A faulty formula is reported later, with its place.
        with suppress(InputError):
            names |= parse_formula(text).names
    return names | set(re.findall(r"{{\s*(\w+)", " ".join((spec.statement, *spec.rules))))


def _default_table(folder: CourseFolder, problem_id: str) -> str:
    names = [problem_id + suffix for suffix in _TABLE_SUFFIXES]
    return next(filter(folder.has, names), names[0])
