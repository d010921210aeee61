"""A problem's texts and figure, filled in with one set of givens."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from grader.common.text import NO_BREAK_SPACE
from grader.course.formula import Values
from grader.course.model import Given, Problem
from grader.course.problems import step_names
from grader.course.step_model import Quantity, Step
from grader.documents.figures import Figure, render_figure
from grader.documents.prose import paragraph_text, unit_prose
from grader.documents.sandbox import render_text
from grader.documents.tree import Text
from grader.errors import InputError
from grader.figures.shown import Shown
from grader.quantities.cells import Value
from grader.quantities.kind import kind_of_value
from grader.solving import Solution

RESULT_DIGITS = 4
_BLANK = "____"
# `$d$ = {{ d.text }}`, where the symbol stands in for the value.
_SAID_TWICE = re.compile(r"(\$[^$]+\$)\s*=\s*\1")
_BOUND_SIGN = re.compile(r" [=<>≤≥≈] (?=[−\d])| [=<>≤≥≈—]")


@dataclass(frozen=True)
class Statement:
    paragraphs: tuple[Text, ...]
    rules: tuple[Text, ...]
    diagrams: tuple[Text, ...]
    """The words on what the student must draw."""
    figure: Figure | None
    listed: tuple[Given, ...]
    """The givens that the table of data lists."""
    printed: frozenset[str]
    """The names of all givens whose values the sheet shows."""


def statement(solution: Solution, measured: bool = False) -> Statement:
    """A problem's texts, figure and data as the sheet shows them.

    The templates are given no step's value, so they cannot reveal the key. With `measured`, blanks
    stand for the values that the student must measure.
    """
    return _statement(solution, measured and bool(solution.problem.measured))


@lru_cache(maxsize=2048)
def _statement(solution: Solution, measured: bool) -> Statement:
    shown = show(solution.problem.givens.values(), solution.values)
    for given in solution.problem.measured if measured else ():
        shown[given.id] = replace(shown[given.id], text=f"{_BLANK} {given.unit.text}".strip())
    return statement_showing(solution, shown, measured)


def statement_showing(
    solution: Solution, shown: dict[str, Shown], measured: bool = False
) -> Statement:
    """The same as `statement`, with the givens printed as `shown` says."""
    problem, spec = solution.problem, solution.problem.spec
    needed = givens_in_use(solution)
    listed = tuple(
        given
        for given in problem.givens.values()
        if (given.listed and given in needed) or (measured and given.measured)
    )
    printed = {given.id for given in listed}

    def filled(source: str, place: str) -> str:
        try:
            rendered = render_text(source, shown, problem.file)
        except InputError as error:
            place = ", ".join(filter(None, (f"поле «{place}»", error.place)))
            raise InputError(error.fault, error.mend, error.file, place) from error
        printed.update(rendered.printed)
        return _BOUND_SIGN.sub(_unbreakable, _SAID_TWICE.sub(r"\1", rendered.text.strip()))

    paragraphs = re.split(r"\n\s*\n", filled(spec.statement, "statement"))
    rules = [filled(rule, "rules") for rule in spec.rules]
    diagrams = filled(spec.diagrams, "diagrams")
    picture = problem.figure_for(solution.data)
    figure = course_figure(problem, picture, shown) if picture else None
    return Statement(
        tuple(map(paragraph_text, paragraphs)),
        tuple(paragraph_text(rule) for rule in rules if rule),
        paragraph_text(diagrams),
        figure,
        listed,
        frozenset(printed).union(figure.printed if figure else ()),
    )


def _unbreakable(sign: re.Match[str]) -> str:
    return sign[0].replace(" ", NO_BREAK_SPACE)


def givens_in_use(solution: Solution) -> list[Given]:
    """The givens to print. A constant used only by a listed mistake is left out, as it misleads."""
    problem = solution.problem
    steps, handbooks = problem.steps.values(), problem.handbooks.values()
    formulas = [formula for step in steps for formula in step.also]
    formulas += [formula for handbook in handbooks for formula in handbook.where.values()]
    read = set[str]().union(*(step.names for step in steps), *(each.names for each in formulas))
    mistaken = {name for step in steps for name in step_names(step)} - read
    return [
        given
        for given in problem.givens.values()
        if is_present(given, solution.values) and (given.value is None or given.id not in mistaken)
    ]


def is_present(given: Given, values: Values) -> bool:
    """Whether this variant has the given. Only an optional given can be absent."""
    return not given.optional or bool(values[given.id])


def show(quantities: Iterable[Quantity], values: Values) -> dict[str, Shown]:
    """Givens and steps as templates see them: givens exactly, steps rounded."""
    return {
        each.id: Shown(each.symbol, values[each.id], value_text(each, values[each.id]))
        for each in quantities
    }


def value_text(quantity: Quantity, value: Value) -> str:
    """A value with its unit, as an author's text in which `$…$` holds a symbol."""
    if isinstance(quantity, Given):
        return unit_prose(quantity.format(value))
    if not quantity.kind.is_number:
        return quantity.kind.text(value)
    return unit_prose(quantity.kind.text(value, digits_of(quantity, value)))


def digits_of(quantity: Quantity, value: float) -> int:
    """How many significant digits to print: one more than the form asks; centimetres for levels."""
    if isinstance(quantity, Step) and not kind_of_value(value).is_real:
        return quantity.digits + 1
    if not isinstance(quantity, Step) or not isinstance(value, float | int):
        return RESULT_DIGITS
    if not value or not math.isfinite(value):
        return RESULT_DIGITS
    centimetres = math.floor(math.log10(abs(value))) + 3 if quantity.level else 0
    return 12 if quantity.exact else max(quantity.digits + 1, centimetres)


def solved_text(problem: Problem, source: str, values: Values) -> str:
    """A remark, or a plot's title or label, filled in with givens and with the steps' values."""
    if "{{" not in source and "{%" not in source:
        return source
    return render_text(source, show_all(problem, values), problem.file).text


def show_all(problem: Problem, values: Values) -> dict[str, Shown]:
    return show([*problem.givens.values(), *problem.steps.values()], values)


def course_figure(problem: Problem, name: str, shown: dict[str, Shown]) -> Figure:
    try:
        return render_figure(name, problem.folder.read, shown)
    except InputError as error:
        file = problem.folder.label(error.file.removeprefix(problem.folder.label("")))
        raise InputError(error.fault, error.mend, file, error.place) from error
