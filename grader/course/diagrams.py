"""The plots that a student is asked to draw: checked, with their formulas parsed."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import cast, get_args

from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import AxisSpec, LineSpec, PlotSpec, PointSpec, Role
from grader.errors import InputError, located
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit, parse_unit

LEAST_POINTS = 5
"""The fewest points that a student must give for a curve."""
CURVE_ROWS = 7
"""How many rows the form has for the points of a curve."""


@dataclass(frozen=True, eq=False)
class Station:
    """A named point of a broken line."""

    number: int
    name: str
    x: Formula
    y: Formula
    also: tuple[Formula, ...]
    """Other formulas for the same ordinate, which marking accepts too."""
    is_fixed: bool
    """Whether the abscissa follows from the givens alone, so that the form may show it."""
    is_given: bool
    """Whether the ordinate is a plain given or a number, which is filled in and not marked."""
    after_fitting: bool
    """Whether the line jumps just before this station, although the abscissas differ."""
    after_pump: bool


@dataclass(frozen=True, eq=False)
class ParametricCurve:
    """A curve whose `x` and `y` are formulas of a parameter that runs between the bounds `t`."""

    x: Formula
    y: Formula
    t: tuple[Formula, Formula]
    span: tuple[Formula, Formula] | None
    """The abscissas between which the student's points must spread; None for the whole curve."""


@dataclass(frozen=True, eq=False)
class DiagramLine:
    """One line that the student draws: a broken line through `stations`, or a `curve`."""

    key: str
    """The ids of the plot and of the line, joined by a dot."""
    title: str
    spec: LineSpec
    role: Role | None
    stations: tuple[Station, ...]
    curve: ParametricCurve | None
    steps: frozenset[str]
    """The ids of the steps that the line's formulas read."""

    @property
    def is_head(self) -> bool:
        """Whether the ordinates are heights over an arbitrary datum, so only differences matter."""
        return self.role in ("energy", "piezo", "level")


@dataclass(frozen=True, eq=False)
class Diagram:
    spec: PlotSpec
    x: AxisSpec
    y: AxisSpec
    x_unit: Unit
    y_unit: Unit
    lines: tuple[DiagramLine, ...]
    backdrop: tuple[LineSpec, ...]
    """The lines printed on the blank, such as the pipe or the ground, which need no answer."""

    def lines_for(self, values: Values) -> list[DiagramLine]:
        return [line for line in self.lines if applies(line.spec.when, values)]


def applies(condition: str, values: Values) -> bool:
    """Whether a `when` condition holds for these values. An empty condition always does."""
    return not condition or parse_formula(condition).holds(values)


@lru_cache(maxsize=512)
def diagrams_of(problem: Problem) -> tuple[Diagram, ...]:
    """The problem's plots that have a line with `ask`. A faulty one is an InputError."""
    found: dict[str, Diagram] = {}
    for number, plot in enumerate(problem.spec.plot, 1):
        if not any(line.ask for line in plot.line):
            continue
        key = plot.id or f"plot{number}"
        with located(problem.file, plot.place):
            if key in found:
                raise InputError(f"имя графика «{key}» уже занято", "Выберите другое id.")
            found[key] = _diagram(problem, plot, key)
    return tuple(found.values())


def is_open(problem: Problem, text: str) -> bool:
    """Whether a formula's value may be shown: it rests on no answer and on no lab measurement."""
    return not text or parse_formula(text).names.isdisjoint(_closed_names(problem))


@lru_cache(maxsize=512)
def _closed_names(problem: Problem) -> frozenset[str]:
    closed = {quantity.id for quantity in (*problem.asked, *problem.measured)}
    while more := {s.id for s in problem.steps.values() if s.names & closed} - closed:
        closed |= more
    return frozenset(closed)


def _diagram(problem: Problem, plot: PlotSpec, key: str) -> Diagram:
    assert plot.x and plot.y
    asked = [line for line in plot.line if line.ask]
    backdrop = tuple(
        line
        for line in plot.line
        if line.style == "pipe" and line.points and not line.ask and _is_plain(line.label)
        if all(is_open(problem, text) for text in line.fixed_formulas())
    )
    for text in (plot.title, plot.datum, *_texts(asked)):
        if not _is_plain(text):
            mend = "Уберите из него подстановки в фигурных скобках."
            raise InputError(
                f"текст «{text}» попадёт в бланк, и значений в нём быть не может", mend
            )
    always = [line.ask for line in asked if not line.when]
    for name in always:
        if sum(line.ask == name for line in asked) > 1:
            raise InputError(f"имя линии «{name}» уже занято", "Выберите другое ask.")
    lines = tuple(_line(problem, plot, line, f"{key}.{line.ask}") for line in asked)
    units = parse_unit(plot.x.unit), parse_unit(plot.y.unit)
    return Diagram(plot, plot.x, plot.y, *units, lines, backdrop)


def _is_plain(text: str) -> bool:
    return "{{" not in text and "{%" not in text


def _texts(lines: list[LineSpec]) -> Iterator[str]:
    for line in lines:
        yield from (line.label, *(point.name for point in line.named_points))


def _line(problem: Problem, plot: PlotSpec, spec: LineSpec, key: str) -> DiagramLine:
    _check(problem, spec)
    curve = None
    if spec.t:
        x, y = _pair((spec.x.strip(), spec.y))
        span = spec.span or (spec.t if x.text == "t" else None)
        curve = ParametricCurve(x, y, _pair(spec.t), _pair(span) if span else None)
    stations = tuple(_station(problem, *each) for each in enumerate(spec.named_points, 1))
    texts = filter(None, (*spec.fixed_formulas(), *spec.running_formulas()))
    read = {name for text in texts for name in parse_formula(text).names}
    role = spec.role or (cast(Role, spec.ask) if spec.ask in get_args(Role) else None)
    title = spec.label or plot.title
    if title[:1].islower() and prose_text(title)[:1] == title[:1]:
        title = title[0].upper() + title[1:]
    return DiagramLine(
        key, title, spec, role, stations, curve, frozenset(read & problem.steps.keys())
    )


def _check(problem: Problem, spec: LineSpec) -> None:
    subject = f"линия «{spec.ask}»"
    if bool(spec.t) == bool(spec.points):
        raise InputError(f"{subject} не задана", "Задайте либо points, либо t и y.")
    if not is_open(problem, spec.when):
        raise InputError(
            f"{subject}: условие when зависит от ответов, и бланк выдал бы их",
            "Оставьте в when только исходные данные, а выбор перенесите в формулы: a if c else b.",
        )
    for mistake in spec.mistakes:
        if bool(mistake.y) == bool(mistake.replace) or (mistake.y and not spec.t):
            mend = "Задайте replace или, только для кривой, y."
            raise InputError(f"{subject}: не ясно, в чём ошибка «{mistake.hint}»", mend)


def _pair(texts: tuple[str, str]) -> tuple[Formula, Formula]:
    return parse_formula(texts[0]), parse_formula(texts[1])


def _station(problem: Problem, number: int, spec: PointSpec) -> Station:
    x, y = _pair((spec.x, spec.y))
    is_fixed = is_open(problem, spec.x)
    is_given = is_fixed and _is_bare(y.tree, problem.givens)
    also = tuple(map(parse_formula, spec.also))
    name = spec.name or f"точка {number}"
    return Station(number, name, x, y, also, is_fixed, is_given, spec.fitting, spec.pump)


def _is_bare(tree: ast.expr, givens: Mapping[str, object]) -> bool:
    """Whether the formula is just a number or a given's name."""
    return isinstance(tree, ast.Constant) or (isinstance(tree, ast.Name) and tree.id in givens)
