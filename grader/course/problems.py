"""A problem's files → a Problem."""

import ast
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

from grader.common.toml_files import validate
from grader.course.diagrams import diagrams_of
from grader.course.folder import CourseFolder
from grader.course.formula import parse_formula
from grader.course.givens import build_given
from grader.course.handbooks import load_handbook
from grader.course.model import Given, Problem
from grader.course.parts import build_parts, rows_of, with_kinds
from grader.course.references import check_references, loose_formulas, step_names
from grader.course.rules.trees import factors
from grader.course.schema import CourseSpec, GivenSpec, ProblemSpec, TableSpec
from grader.course.schemes import of_own_schemes, with_scheme_cases
from grader.course.sharing import ORIGIN, Section, read_problem
from grader.course.step_links import linked
from grader.course.step_model import Step
from grader.course.step_schema import StepSpec
from grader.course.steps import build_step
from grader.course.variant_tables import VariantTables
from grader.errors import InputError

_TABLE_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".docx")


def load_problem(folder: CourseFolder, problem_id: str, course: CourseSpec) -> Problem:
    """The checked problem. Of the course's own givens, it takes those that it uses."""
    file = folder.label(f"{problem_id}.toml")
    with _located(folder.label("course.toml"), "поле problems"):
        folder.read(f"{problem_id}.toml")
    with _located(file):
        document = read_problem(folder, f"{problem_id}.toml")
        spec = validate(ProblemSpec, document.fields, file)
        steps = _steps([with_scheme_cases(each, spec, document.givens) for each in document.steps])
        used = _used_names(spec, steps)
        sections = document.givens | {
            name: constant | {"id": name, ORIGIN: folder.label("course.toml")}
            for name, constant in course.given.items()
            if name in used and name not in document.givens and name not in steps
        }
        specs = {name: _given_spec(section, steps) for name, section in sections.items()}
        sources = _table_sources(folder, problem_id, spec)
        tables = VariantTables(folder, specs, course.cipher_digits)
        tables.read(sources)
        givens: dict[str, Given] = {}
        essential = _factors_of_last(steps)
        for name, written in specs.items():
            given_spec = written if name in essential else tables.with_dashes_read(written)
            with _located(sections[name][ORIGIN], f"величина «{name}»"):
                givens[name] = build_given(given_spec, tables.holding(name))
        tables.check_unknown_columns()
        parts = of_own_schemes(build_parts(tables, givens, course), spec, document.steps)
        handbooks = {}
        for name, handbook in spec.handbook.items():
            with _located(file, f"справочник «{name}»"):
                handbooks[name] = load_handbook(folder, name, handbook, givens)
        problem = Problem(
            problem_id,
            file,
            folder,
            spec,
            with_kinds(givens, parts),
            handbooks,
            steps,
            rows_of(parts, givens),
            sources[0].file,
            course.examples,
            parts,
            tuple(tables.doubts),
        )
        if not problem.asked:
            raise InputError("в задаче ничего не спрашивается", "Добавьте раздел [[step]].")
        check_references(problem)
        problem = linked(problem)
        diagrams_of(problem)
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


def _factors_of_last(steps: Mapping[str, Step]) -> set[str]:
    """What multiplies or divides the final answer, so that a dash can hardly mean zero."""
    formulas = [each for step in list(steps.values())[-1:] for each in step.rule.results]
    parts = factors(formulas[0].tree) if len(formulas) == 1 else []
    return {ast.unparse(part) for _, part in parts}


def _table_sources(folder: CourseFolder, problem_id: str, spec: ProblemSpec) -> list[TableSpec]:
    names = [problem_id + suffix for suffix in _TABLE_SUFFIXES]
    listed = spec.table or next(filter(folder.has, names), names[0])
    return [
        TableSpec(file=each, sheet=spec.sheet, by=spec.by, skip=spec.skip)
        if isinstance(each, str)
        else each
        for each in ((listed,) if isinstance(listed, str) else listed)
    ]
