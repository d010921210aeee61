"""Simulated drawings: a careful student's, and the same spoilt in the usual ways."""

import math
from collections.abc import Mapping
from itertools import pairwise
from typing import Literal

from grader.common.wording import round_to_digits
from grader.course.formula import Values
from grader.intake.model import PointEntry
from grader.marking.diagram_drawing import ASKED_DIGITS
from grader.quantities.cells import Entry, Value
from grader.quantities.units import Unit
from grader.solving.diagrams import BlankDiagram, BlankLine, Point, blank_diagrams, key_points
from grader.solving.solution import Solution, work_out

Points = dict[str, Point]
"""By code, in SI."""
Spoil = Literal["flat", "mirrored", "reversed", "swapped", "shifted", "no_step"]

_SHIFT = 0.15
"""Of the line's largest ordinate or of its drop, whichever is more."""


def drawn_points(
    solution: Solution,
    answers: Mapping[str, Value],
    start: Values | None = None,
    digits: int = ASKED_DIGITS,
) -> Points:
    """The lines that follow from these answers, rounded as they are written down."""
    values = work_out(solution.problem, start or solution.conventions[0], answers)
    return {
        point.code: (_rounded(point.x, point.x_unit, 4), _rounded(point.y, point.y_unit, digits))
        for point in key_points(solution, values)
    }


def as_entries(solution: Solution, points: Points) -> dict[str, PointEntry]:
    """The points as a returned form holds them."""
    cells = in_form_units(solution, points)
    return {code: PointEntry(Entry(x), Entry(y)) for code, (x, y) in cells.items()}


def in_form_units(solution: Solution, points: Points) -> dict[str, tuple[float, float]]:
    """The abscissa and the ordinate of each point that has both, as they are typed."""
    return {
        row.code: (blank.diagram.x_unit.from_si(point[0]), blank.y_unit.from_si(point[1]))
        for blank in blank_diagrams(solution)
        for line in blank.lines
        for row in line.asked
        if (point := points.get(row.code)) and math.isfinite(sum(point))
    }


def spoilt(solution: Solution, points: Points, how: Spoil) -> Points:
    """The same abscissas with other ordinates. A line that has no such fault stays as it is."""
    result = dict(points)
    for blank in blank_diagrams(solution):
        for line in (line for line in blank.lines if line.asked):
            ys = _spoilt_line(blank, line, points, how)
            rows = zip(line.rows, ys, strict=True)
            result |= {row.code: (points[row.code][0], y) for row, y in rows if row.code}
    return result


def _rounded(value: float, unit: Unit, digits: int) -> float:
    return unit.to_si(round_to_digits(unit.from_si(value), digits))


def _ordinates(line: BlankLine, points: Points) -> list[float]:
    return [points[row.code][1] if row.y is None else row.y for row in line.rows]


def _spoilt_line(blank: BlankDiagram, line: BlankLine, points: Points, how: Spoil) -> list[float]:
    ys = _ordinates(line, points)
    asked = [points[row.code][1] for row in line.asked]
    match how:
        case "flat":
            return [asked[0]] * len(ys)
        case "mirrored":
            return [-y for y in ys]
        case "reversed":
            return [asked.pop() if row.code else y for row, y in zip(line.rows, ys, strict=True)]
        case "shifted":
            return [y + _SHIFT * max(max(ys) - min(ys), *map(abs, ys)) for y in ys]
        case "swapped":
            partner = blank.partner(line.line)
            twins = {
                row.name: y
                for each in blank.lines
                if each.line is partner
                for row, y in zip(each.rows, _ordinates(each, points), strict=True)
            }
            return [twins.get(row.name, y) for row, y in zip(line.rows, ys, strict=True)]
    return _without_first_step(line, ys)


def _without_first_step(line: BlankLine, ys: list[float]) -> list[float]:
    """All that follows the lost step moves with it."""
    for index, (before, row) in enumerate(pairwise(line.rows), 1):
        if row.code and row.x is not None and row.x == before.x and ys[index] != ys[index - 1]:
            return [*ys[:index], *(y + (ys[index - 1] - ys[index]) for y in ys[index:])]
    return ys
