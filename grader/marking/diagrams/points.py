"""A problem's diagrams for one set of givens: the blank that is issued, and its key."""

import math
from functools import lru_cache
from typing import NamedTuple

from grader.common.text import round_to_digits
from grader.course.diagrams import (
    CURVE_ROWS,
    Diagram,
    DiagramLine,
    ParametricCurve,
    Station,
    applies,
    diagrams_of,
    is_open,
)
from grader.course.formula import Values, parse_formula
from grader.course.schema import LineSpec
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit
from grader.solving.solution import Solution

Point = tuple[float, float]

ABSCISSA_FIELD = ":x"
"""Added to a point's code to name the field for its abscissa."""
_CURVE_SEGMENTS = 48
_SHARP_BEND = 0.012
_HALVINGS = 24
_INNER_STOPS = (0.15, 0.3, 0.45, 0.6, 0.8)
"""Where the key's points lie between a curve's ends. Uneven, so that symmetry repeats none."""
_PARTNERS = {"energy": "piezo", "piezo": "energy"}


class BlankPoint(NamedTuple):
    """One point as the form has it. Numbers are SI, and None is for the student to fill in."""

    code: str
    """The point's code in the form; empty for a point that is given."""
    name: str
    title: str
    """The point's full name as plain text: «Напорная линия: перед краном»."""
    x: float | None
    y: float | None
    measurement: str = ""
    """The code of the lab measurement that gives `y`; else empty."""


class BlankLine(NamedTuple):
    line: DiagramLine
    code: str
    rows: tuple[BlankPoint, ...]

    @property
    def title(self) -> str:
        return self.line.title

    @property
    def asked(self) -> list[BlankPoint]:
        return [row for row in self.rows if row.code]

    @property
    def plain_title(self) -> str:
        return prose_text(self.title)


class BlankDiagram(NamedTuple):
    """A diagram as it is issued to a student. Its points and backdrop give no answer away."""

    diagram: Diagram
    lines: tuple[BlankLine, ...]
    backdrop: tuple[tuple[str, list[Point]], ...]
    """Each line of the pipe or the wall, with its label."""
    lowest: float | None
    """The start of the y axis, if the author sets it by a formula of the givens alone."""

    @property
    def title(self) -> str:
        return self.diagram.spec.title

    @property
    def y_unit(self) -> Unit:
        return self.diagram.y_unit

    def kin(self, line: DiagramLine) -> list[DiagramLine]:
        """The lines whose overall range of heights sets this line's tolerance.

        For a line of hydraulic head (energy, piezometric or level), these are all such lines that
        have stations. For any other line, it is the line alone.
        """
        others = (each.line for each in self.lines if each.line.is_head and each.line.stations)
        return list(others) if line.is_head else [line]

    def partner(self, line: DiagramLine) -> DiagramLine | None:
        """The piezometric line for the energy line, and the reverse."""
        role = _PARTNERS.get(line.role or "")
        return next((each.line for each in self.lines if role and each.line.role == role), None)


class KeyPoint(NamedTuple):
    """One asked point with its right coordinates, in SI."""

    key: str
    """`plot.line.number`: the code without the problem's id."""
    code: str
    name: str
    x: float
    y: float
    x_unit: Unit
    y_unit: Unit


@lru_cache(maxsize=2048)
def blank_diagrams(solution: Solution) -> tuple[BlankDiagram, ...]:
    """What the student is asked to draw in this problem; empty if nothing."""
    values, blanks = solution.values, []
    for diagram in diagrams_of(solution.problem):
        lines = tuple(_blank_line(solution, line) for line in diagram.lines_for(values))
        backdrop = tuple(
            (spec.label, line_points(spec, values))
            for spec in diagram.backdrop
            if applies(spec.when, values)
        )
        if any(line.asked for line in lines):
            limit = diagram.y.min if is_open(solution.problem, diagram.y.min) else ""
            lowest = parse_formula(limit)(values) if limit else math.nan
            blanks.append(
                BlankDiagram(diagram, lines, backdrop, None if math.isnan(lowest) else lowest)
            )
    return tuple(blanks)


def key_points(solution: Solution, values: Values | None = None) -> list[KeyPoint]:
    """The right coordinates of every asked point; for a curve, one good choice of points.

    With `values`, the points follow from those instead of the key.
    """
    found = []
    for blank in blank_diagrams(solution):
        units = blank.diagram.x_unit, blank.diagram.y_unit
        for line in blank.lines:
            points = right_points(line.line, values or solution.values, units[0])
            found += [
                KeyPoint(row.code.partition(".")[2], row.code, row.title, x, y, *units)
                for row, (x, y) in zip(line.rows, points, strict=True)
                if row.code
            ]
    return found


def right_points(line: DiagramLine, values: Values, x_unit: Unit) -> list[Point]:
    """The right (x, y) for each row of the line's table in the form."""
    if not line.curve:
        return [(station.x(values), station.y(values)) for station in line.stations]
    start, end = span(line.curve, values)
    inner = (start + (end - start) * share for share in _INNER_STOPS)
    rounded = (x_unit.to_si(round_to_digits(x_unit.from_si(x), 4)) for x in inner)
    return [(x, ordinate(line.curve, x, values)) for x in (start, *rounded, end)]


def line_points(spec: LineSpec, values: Values) -> list[Point]:
    """The points through which to draw a line of a plot. A curve gets more at sharp bends."""
    if not spec.t:
        return [(parse_formula(x)(values), parse_formula(y)(values)) for x, y in spec.points]
    x, y = parse_formula(spec.x), parse_formula(spec.y)
    start, end = (parse_formula(text)(values) for text in spec.t)
    stops = _evenly(start, end, _CURVE_SEGMENTS)
    ys = [y(values | {"t": t}) for t in stops]
    sharp = _SHARP_BEND * (max(ys) - min(ys))
    found = dict(zip(stops, ys, strict=True))
    for n in range(1, _CURVE_SEGMENTS):
        # A corner, such as the peak of a moment diagram, would be cut off.
        if abs(ys[n - 1] - 2 * ys[n] + ys[n + 1]) > sharp:
            found |= {
                t: y(values | {"t": t}) for t in _evenly(stops[n - 1], stops[n + 1], 16)[1:-1]
            }
    return [(x(values | {"t": t}), found[t]) for t in sorted(found, reverse=end < start)]


def ordinate(curve: ParametricCurve, x: float, values: Values) -> float:
    """The curve's `y` above this `x`; NaN where it has none."""
    if curve.x.text == "t":
        return curve.y(values | {"t": x})
    low, high = (bound(values) for bound in curve.t)
    place = dict(values)

    def miss(t: float) -> float:
        place["t"] = t
        return curve.x(place) - x

    if miss(low) > miss(high):
        low, high = high, low
    noise = 1e-9 * (miss(high) - miss(low))
    if not miss(low) - noise <= 0 <= miss(high) + noise:
        return math.nan
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if miss(middle) < 0 else (low, middle)
    place["t"] = min(low, high, key=lambda t: abs(miss(t)))
    return curve.y(place)


def span(curve: ParametricCurve, values: Values) -> tuple[float, float]:
    """The abscissas at the two ends of a curve's working range."""
    if curve.span:
        return curve.span[0](values), curve.span[1](values)
    start, end = (curve.x(values | {"t": bound(values)}) for bound in curve.t)
    return start, end


def heights(curve: ParametricCurve, values: Values) -> list[float]:
    """The curve's ordinates at five even steps across its working range."""
    return [ordinate(curve, x, values) for x in _evenly(*span(curve, values), 4)]


def _evenly(start: float, end: float, parts: int) -> list[float]:
    return [*(start + (end - start) * index / parts for index in range(parts)), end]


def _blank_line(solution: Solution, line: DiagramLine) -> BlankLine:
    code = f"{solution.problem.id}.{line.key}"
    rows = [_station_row(solution, line, station) for station in line.stations]
    for number in range(1, CURVE_ROWS + 1) if line.curve else ():
        name = f"точка {number}"
        rows.append(BlankPoint(f"{code}.{number}", name, _title(line, name), None, None))
    return BlankLine(line, code, tuple(rows))


def _station_row(solution: Solution, line: DiagramLine, station: Station) -> BlankPoint:
    problem, values = solution.problem, solution.values
    names = station.name, _title(line, station.name)
    x = station.x(values) if station.is_fixed else None
    is_zero = x is not None and station.y.names <= problem.givens.keys() and not station.y(values)
    if not station.is_given and not (is_zero and is_open(problem, station.y.text)):
        return BlankPoint(f"{problem.id}.{line.key}.{station.number}", *names, x, None)
    codes = (problem.code(given) for given in problem.measured if given.id in station.y.names)
    return BlankPoint("", *names, x, station.y(values), next(codes, ""))


@lru_cache(maxsize=4096)
def _title(line: DiagramLine, name: str) -> str:
    return prose_text(f"{line.title}: {name}")
