"""Loads one problem from its files, checks the names in its formulas, and completes its steps."""

import ast
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

from grader.common.cancelling import interruptible
from grader.common.toml_files import validate
from grader.course.diagrams import diagrams_of
from grader.course.formula import parse_formula
from grader.course.formula_prose import plain_law
from grader.course.givens import build_given, build_parts, givens_with_kinds, rows_of
from grader.course.handbooks import load_handbook
from grader.course.model import Given, Problem
from grader.course.rules.trees import factors
from grader.course.schema import CourseSpec, GivenSpec, ProblemSpec, StepSpec, TableSpec
from grader.course.sharing import (
    ORIGIN,
    REPEAT,
    Section,
    of_own_schemes,
    read_problem,
    repeats_in,
    with_scheme_cases,
)
from grader.course.step_cells import with_cells
from grader.course.step_kinds import with_kinds
from grader.course.step_model import Step, build_step
from grader.course.step_systems import with_found_systems, with_named_systems
from grader.course.step_temperatures import with_temperatures
from grader.course.variant_tables import VariantTables
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.kind import formula_constants
from grader.quantities.notation import symbol_text
from grader.quantities.units import label_unit, parse_unit

_TO_LATIN = str.maketrans("АВСЕНКМОРТХУасекорху", "ABCEHKMOPTXYacekopxy")

_TABLE_SUFFIXES = (".csv", ".xlsx", ".xls", ".ods", ".docx")


@interruptible()
def load_problem(folder: CourseFolder, problem_id: str, course: CourseSpec) -> Problem:
    """Reads and checks a problem. The constants of `course.toml` are added if it uses them."""
    file = folder.label(f"{problem_id}.toml")
    with _located(folder.label("course.toml"), "поле problems"):
        folder.read(f"{problem_id}.toml")
    with _located(file):
        document = read_problem(folder, f"{problem_id}.toml")
        spec = validate(ProblemSpec, document.fields, file)
        if spec.workbook:
            _keep_unknown_units([*document.steps, *document.givens.values()])
        steps = _steps([with_scheme_cases(each, spec, document.givens) for each in document.steps])
        used = _used_names(spec, steps)
        sections = document.givens | {
            name: constant | {"id": name, ORIGIN: folder.label("course.toml")}
            for name, constant in course.given.items()
            if name in used and name not in document.givens and name not in steps
        }
        specs = {name: _given_spec(section, steps) for name, section in sections.items()}
        sources = table_sources(folder, problem_id, spec)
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
            givens_with_kinds(givens, parts),
            handbooks,
            steps,
            rows_of(parts, givens),
            sources[0].file,
            course.examples,
            parts,
            tuple(tables.doubts),
            repeats_in([*document.givens.values(), *document.steps]),
        )
        if not problem.asked:
            raise InputError("в задаче ничего не спрашивается", "Добавьте раздел [[step]].")
        _check_references(problem)
        problem = _linked(problem)
        diagrams_of(problem)
    return problem


def step_names(step: Step) -> set[str]:
    """Every name that a step reads, in its rule, its other routes and its listed mistakes."""
    names = set(step.names).union(*(formula.names for formula in step.also))
    for mistake in step.mistakes:
        names.update(mistake.names, mistake.replace)
    return names


def _keep_unknown_units(sections: Iterable[Section]) -> None:
    """Makes a label of each unit that is not known, since a workbook needs none converted."""
    for section in sections:
        if isinstance(unit := section.get("unit"), str):
            try:
                parse_unit(unit)
            except InputError:
                section["unit"] = label_unit(unit).spelling


def _linked(problem: Problem) -> Problem:
    """The problem with each step's cell, system of equations, kind of answer and law filled in."""
    passes = with_named_systems, with_found_systems, with_kinds, with_temperatures, _with_laws
    for complete in (with_cells, *passes):
        if changed := complete(problem):
            problem = replace(problem, steps={**problem.steps, **changed})
    return problem


def _with_laws(problem: Problem) -> dict[str, Step]:
    """The asked steps whose author named no law, each with one written from its formula."""
    unnamed = (step for step in problem.asked if not step.law)
    return {step.id: replace(step, law=plain_law(step, problem.quantities)) for step in unnamed}


def _loose_formulas(spec: ProblemSpec) -> Iterator[tuple[str, str, Collection[str]]]:
    """Each formula outside the steps, with its place and the names local to it."""
    for name, handbook in spec.handbook.items():
        yield from ((text, f"справочник «{name}»", ()) for text in handbook.where.values())
    yield from ((remark.when, "remark", ()) for remark in spec.remark)
    yield from ((text, "require", ()) for text in spec.require)
    for name, draw in spec.draw.items():
        if draw.formula:
            yield draw.formula, f"draw.{name}", spec.draw
    for plot in spec.plot:
        yield from plot.formulas()
    for name, equations in spec.system.items():
        yield from ((text, f"система «{name}»", ()) for text in equations)


def _check_references(problem: Problem) -> None:
    """Raises InputError for the first name that a formula reads and the problem lacks."""
    known = {*problem.quantities, "pi", *formula_constants()}
    for step in problem.steps.values():
        _require(step_names(step), known, problem, step.file, f"шаг «{step.id}»")
    for text, place, local in _loose_formulas(problem.spec):
        with located(problem.file, place):
            names = parse_formula(text).names
        _require(names, {*known, *local}, problem, problem.file, place)
    for name, handbook in problem.handbooks.items():
        for formula in handbook.where.values():
            _require(formula.names, problem.givens, problem, problem.file, f"справочник «{name}»")
    for table in problem.spec.report_table:
        ids = (
            cell for row in table.rows[1:] for cell in row if re.fullmatch(r"(?a)[A-Za-z]\w*", cell)
        )
        _require(set(ids), problem.quantities, problem, problem.file, f"таблица «{table.title}»")
    for name, draw in problem.spec.draw.items():
        kinds = sum(map(bool, (draw.range, draw.one_of, draw.formula)))
        if kinds != 1 or (draw.range and (not draw.step or draw.range[0] > draw.range[1])):
            raise InputError(
                "не ясно, как выбирать значение",
                "Задайте range = [от, до] и step, или one_of, или formula.",
                problem.file,
                f"draw.{name}",
            )
        if not any(
            name in parse_formula(d.formula or "0").names for d in problem.spec.draw.values()
        ):
            _require([name], problem.givens, problem, problem.file, "раздел [draw]")


def _require(
    names: Iterable[str], known: Collection[str], problem: Problem, file: str, place: str
) -> None:
    for name in sorted(names):
        if name not in known:
            usual = sorted(set(known) - formula_constants().keys())
            mend = _why_unknown(name, known, problem) or suggest(name, usual)
            raise InputError(f"нет такого имени: «{name}»", mend, file, place)


def _why_unknown(name: str, known: Collection[str], problem: Problem) -> str:
    """Advice for an unknown name that looks like a usual slip, such as a Russian letter; or ""."""
    latin = name.translate(_TO_LATIN)
    if latin in known:
        letters = ", ".join(f"«{own}»" for own, new in zip(name, latin, strict=True) if own != new)
        return f"В нём русская буква на месте латинской: {letters}. Наберите «{latin}» латиницей."
    for quantity in problem.quantities.values():
        if quantity.id in known and name in (quantity.symbol, symbol_text(quantity.symbol)):
            return f"В формулах пишут не обозначение, а имя величины: «{quantity.id}»."
    if re.fullmatch("j[0-9]+", name):
        return f"Мнимое число в формуле пишется так: j * {name[1:]}."
    return {"π": "Число π пишется как pi.", "e": "Степень числа e пишется как exp(x)."}.get(
        name, ""
    )


@contextmanager
def _located(file: str, place: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error if error.file else error.at(file, place)) from None


def _fields(section: Section) -> Section:
    return {name: value for name, value in section.items() if name not in (ORIGIN, REPEAT)}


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
    for text, _, _ in _loose_formulas(spec):
        # A faulty formula is reported later, with its place.
        with suppress(InputError):
            names |= parse_formula(text).names
    return names | set(re.findall(r"{{\s*(\w+)", " ".join((spec.statement, *spec.rules))))


def _factors_of_last(steps: Mapping[str, Step]) -> set[str]:
    """The names that multiply or divide the final answer. A dash for one can hardly mean zero."""
    formulas = [each for step in list(steps.values())[-1:] for each in step.rule.results]
    parts = factors(formulas[0].tree) if len(formulas) == 1 else []
    return {ast.unparse(part) for _, part in parts}


def table_sources(folder: CourseFolder, problem_id: str, spec: ProblemSpec) -> list[TableSpec]:
    """The files of a problem's variant tables: those that it lists, or the one of its own name."""
    names = [problem_id + suffix for suffix in _TABLE_SUFFIXES]
    listed = spec.table or next(filter(folder.has, names), names[0])
    return [
        TableSpec(file=each, sheet=spec.sheet, by=spec.by, skip=spec.skip)
        if isinstance(each, str)
        else each
        for each in ((listed,) if isinstance(listed, str) else listed)
    ]
