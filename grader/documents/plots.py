"""A problem's `[[plot]]`, drawn from solved values."""

import math
from collections.abc import Iterable

from markupsafe import Markup

from grader.course.diagrams import applies
from grader.course.formula import Values, parse_formula
from grader.course.model import Problem
from grader.course.plot_schema import AxisSpec, PlotSpec
from grader.documents.statement import course_figure, show_all, solved_text
from grader.errors import InputError
from grader.figures.charts import Axis, Curve, Dot, render_chart
from grader.figures.drawing.geometry import Point
from grader.quantities.units import parse_unit
from grader.solving.diagrams import line_points


def render_plot(problem: Problem, plot: PlotSpec, values: Values) -> Markup:
    """Points with no value are skipped; a plot left with none at all is an InputError."""
    if plot.figure:
        return course_figure(problem, plot.figure, show_all(problem, values)).html
    place = f"график «{plot.title}»"
    if not (plot.x and plot.y):
        raise InputError("не заданы оси", "Задайте x и y либо figure.", problem.file, place)
    x_unit, y_unit = parse_unit(plot.x.unit), parse_unit(plot.y.unit)

    def in_units(points: Iterable[Point]) -> list[Point]:
        return [(x_unit.from_si(x), y_unit.from_si(y)) for x, y in points if math.isfinite(x + y)]

    def label(source: str) -> str:
        return solved_text(problem, source, values)

    curves = [
        Curve(points, label(line.label), line.style, line.fill, line.dots)
        for line in plot.line
        if applies(line.when, values) and (points := in_units(line_points(line, values)))
    ]
    dots = [
        Dot(x, y, label(dot.label), dot.guides)
        for dot in plot.dot
        if applies(dot.when, values)
        for x, y in in_units([_point(dot.at, values)])
    ]
    if not curves and not dots:
        fault = "на графике нет ни одной точки"
        raise InputError(fault, "Проверьте формулы линий и условия when.", problem.file, place)
    low, high = (_limit(text, plot.y, values) for text in (plot.y.min, plot.y.max))
    return render_chart(_axis(plot.x), _axis(plot.y), curves, dots, (low, high))


def _point(texts: tuple[str, str], values: Values) -> Point:
    return parse_formula(texts[0])(values), parse_formula(texts[1])(values)


def _limit(text: str, axis: AxisSpec, values: Values) -> float | None:
    value = parse_formula(text)(values) if text else math.nan
    return None if math.isnan(value) else parse_unit(axis.unit).from_si(value)


def _axis(axis: AxisSpec) -> Axis:
    symbol = axis.symbol if "$" in axis.symbol else f"${axis.symbol}$"
    return Axis(", ".join(filter(None, (symbol, parse_unit(axis.unit).text))), axis.reverse)
