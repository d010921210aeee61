"""A problem's `[[plot]]`, drawn from solved values."""

import math
from collections.abc import Iterable
from dataclasses import replace

from markupsafe import Markup

from grader.course.diagrams import applies
from grader.course.formula import Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import AxisSpec, PlotSpec
from grader.documents.diagram_texts import axis_label
from grader.documents.statement import course_figure, show_all, solved_text
from grader.errors import InputError
from grader.figures.chart_layout import Limits
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.figures.drawing.geometry import Point
from grader.quantities.units import parse_unit
from grader.solving.diagrams import line_points


def render_plot(problem: Problem, plot: PlotSpec, values: Values) -> Markup:
    """The plot as SVG. Points with no value are skipped; none at all is an InputError."""
    if plot.figure:
        return course_figure(problem, plot.figure, show_all(problem, values)).html
    place = plot.place
    if not (plot.x and plot.y):
        raise InputError("не заданы оси", "Задайте x и y либо figure.", problem.file, place)

    def label(source: str) -> str:
        return solved_text(problem, source, values)

    curves = [
        ChartCurve(points, label(line.label), line.style, line.fill, line.dots, line.arrow)
        for line in plot.line
        if applies(line.when, values) and (points := _finite(line_points(line, values)))
    ]
    dots = [
        Dot(x, y, label(dot.label), dot.guides)
        for dot in plot.dot
        if applies(dot.when, values)
        for x, y in _finite([_point(dot.at, values)])
    ]
    if not curves and not dots:
        fault = "на графике нет ни одной точки"
        raise InputError(fault, "Проверьте формулы линий и условия when.", problem.file, place)
    low, high = (_limit(text, plot.y, values) for text in (plot.y.min, plot.y.max))
    return plot_svg(plot, curves, dots, (low, high))


def plot_svg(
    plot: PlotSpec, curves: Iterable[ChartCurve], dots: Iterable[Dot], limits: Limits = (None, None)
) -> Markup:
    """Curves and dots in SI, drawn on the plot's axes."""
    assert plot.x and plot.y
    x_unit, y_unit = parse_unit(plot.x.unit), parse_unit(plot.y.unit)

    def placed(x: float, y: float) -> Point:
        x, y = x_unit.from_si(x), y_unit.from_si(y)
        return (y, x) if plot.upright else (x, y)

    drawn = []
    for curve in curves:
        points = [placed(*point) for point in curve.points]
        if plot.upright and curve.fill:
            outline = [*points, (0, points[-1][1]), (0, points[0][1]), points[0]]
            drawn.append(ChartCurve(outline, "", "thin", fill=True))
            curve = replace(curve, fill=False)
        drawn.append(replace(curve, points=points))
    marks = [Dot(*placed(dot.x, dot.y), dot.label, dot.guides, dot.ring) for dot in dots]
    x, y = (Axis(axis_label(axis), axis.reverse) for axis in (plot.x, plot.y))
    if plot.upright:
        return render_chart(y, x, drawn, marks)
    return render_chart(x, y, drawn, marks, limits, plot.equal_axes)


def _finite(points: Iterable[Point]) -> list[Point]:
    return [(x, y) for x, y in points if math.isfinite(x + y)]


def _point(texts: tuple[str, str], values: Values) -> Point:
    return parse_formula(texts[0])(values), parse_formula(texts[1])(values)


def _limit(text: str, axis: AxisSpec, values: Values) -> float | None:
    value = parse_formula(text)(values) if text else math.nan
    return None if math.isnan(value) else parse_unit(axis.unit).from_si(value)
