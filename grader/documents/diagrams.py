"""Diagrams on paper and on screen: the task, a student's own drawing, and the key under it."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import NO_BREAK_SPACE, format_number
from grader.course.diagrams import Diagram, DiagramLine, applies
from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import AxisSpec, PlotSpec
from grader.documents.print_templates import block
from grader.documents.statement import course_figure, show_all, solved_text
from grader.errors import InputError
from grader.figures.chart_layout import Limits
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, LineMarks, PointMark, ProblemMarks
from grader.pdf import Block
from grader.quantities.units import parse_unit
from grader.records.model import Paper
from grader.solving import Solution
from grader.solving.diagrams import BlankDiagram, BlankLine, Point, blank_diagrams, line_points

HOW_TO_TYPE = "В ординатах оставляйте не меньше четырёх значащих цифр."
HOW_TO_PICK = (
    "Точки кривой берите у обоих концов диапазона и равномерно между ними; "
    "лишние строки можно не заполнять."
)

_GREATER = re.compile(r"^max\((\w+), *(\w+)\)$")
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")


def axis_label(axis: AxisSpec) -> str:
    """`$Q$, л/с`."""
    symbol = axis.symbol if "$" in axis.symbol else f"${axis.symbol}$"
    return f",{NO_BREAK_SPACE}".join(filter(None, (symbol, parse_unit(axis.unit).text)))


def frame_text(diagram: Diagram) -> str:
    """The axes, the datum and the signs."""
    x, y = (
        " — ".join(filter(None, (axis_label(axis), axis.name))) for axis in (diagram.x, diagram.y)
    )
    down, across = (" (откладывается вниз)", " (вправо)") if diagram.spec.upright else ("", "")
    return f"Абсцисса{down}: {x}. Ордината{across}: {y}. {diagram.spec.datum}".strip()


def span_text(problem: Problem, diagram: Diagram, line: DiagramLine) -> str:
    """Where a curve's points go: `от 0 до $Q_р$`. Empty for a broken line."""
    if not line.curve:
        return ""
    if not line.curve.span:
        return "по всей кривой"
    start, end = (_bound(problem, diagram, bound) for bound in line.curve.span)
    return f"от {start} до {end}"


def _bound(problem: Problem, diagram: Diagram, bound: Formula) -> str:
    """In symbols, since its value may be an answer."""
    if bound.names <= {"pi"}:
        value = bound({"pi": math.pi})
        return diagram.x_unit.format(value, 4) if value else "0"
    if step := problem.steps.get(bound.text):
        return f"${step.symbol}$ ({step.name[:1].lower()}{step.name[1:]})"
    text = _GREATER.sub(r"большего из \1 и \2", bound.text)
    text = re.sub(r"(?<=\d)\.", ",", text.replace(",", ";"))
    text = re.sub(r" *\* *", "·", re.sub(r" *\*\* *", "^", text)).replace(" / ", "/")
    symbols = {name: f"${each.symbol}$" for name, each in problem.quantities.items()}
    return _NAME.sub(lambda name: symbols.get(name[0], name[0]), text).replace("-", "−")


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


_LARGEST_DRAWN = 1e30


class Remark(NamedTuple):
    """The points of a line that share a verdict and a hint."""

    names: list[str]
    verdict: str
    colour: str
    hint: str


def diagrams_rule(paper: Paper) -> str:
    """A few sentences for the sheet on handing diagrams in; empty where none is asked."""
    blanks = [blank for solution in paper.solutions for blank in blank_diagrams(solution)]
    if not (paper.diagrams and blanks):
        return ""
    has_curves = any(each.line.curve for blank in blanks for each in blank.lines)
    return (
        f"Точки графиков впишите на лист «Графики» того же бланка. {HOW_TO_TYPE} "
        "Допуск для них — те же проценты, но от перепада линии (от её высшей точки до низшей). "
        "Пропущенный скачок линии — ошибка, даже если он меньше допуска."
    ) + f" {HOW_TO_PICK}" * has_curves


def diagram_task_blocks(solution: Solution) -> list[Block]:
    """The sheet's words on each asked diagram: its axes, datum, stations and ranges."""
    return [
        _task_block(solution.problem, blank.diagram, tuple(each.line for each in blank.lines))
        for blank in blank_diagrams(solution)
    ]


@lru_cache(maxsize=256)
def _task_block(problem: Problem, diagram: Diagram, lines: tuple[DiagramLine, ...]) -> Block:
    """It holds no value, so all variants share it."""
    titles: dict[str, list[str]] = {}
    for line in lines:
        where = "в точках: " + "; ".join(station.name for station in line.stations)
        if span := span_text(problem, diagram, line):
            where = f"не меньше пяти своих точек {span}"
        if line.spec.tolerance:
            where += f" (допуск {format_number(line.spec.tolerance)}{NO_BREAK_SPACE}%)"
        titles.setdefault(where, []).append(line.title)
    return block("diagrams.task", diagram.spec.title, frame_text(diagram), titles)


def diagram_feedback_blocks(marks: ProblemMarks) -> Iterator[Block]:
    """The student's own drawings with the faulty points ringed, and what is wrong with each."""
    lines = {line.code: line for line in marks.lines}
    for blank in blank_diagrams(marks.solution) if lines else ():
        yield block("diagrams.heading", blank.title, heading=True)
        asked = [line for line in blank.lines if line.code in lines]
        for line in asked:
            yield block("diagrams.line", line.title, lines[line.code], _remarks(line, lines))
        if drawing := drawing_svg(blank, marks.lines):
            points = (mark for line in asked for mark in lines[line.code].points)
            yield block("diagrams.drawing", drawing, any(m.verdict == "wrong" for m in points))


def _remarks(line: BlankLine, lines: dict[str, LineMarks]) -> list[Remark]:
    names = {row.code: row.name for row in line.rows}
    found: dict[tuple[str, str], Remark] = {}
    for mark in lines[line.code].points:
        if mark.verdict != "correct":
            new = Remark([], VERDICT_NAMES[mark.verdict], VERDICT_COLOURS[mark.verdict], mark.hint)
            found.setdefault((mark.verdict, mark.hint), new).names.append(names[mark.code])
    return list(found.values())


def drawing_svg(
    blank: BlankDiagram, lines: Sequence[LineMarks], key: Solution | None = None
) -> Markup:
    """The student's lines, with the wrong points ringed; empty if there is nothing to draw.

    With `key`, the right lines lie under them as pale bands: for the instructor's eyes only.
    """
    marks = {mark.code: mark for line in lines for mark in line.points}
    placed = {code: point for code, mark in marks.items() if (point := _place(mark))}
    asked = [row.code for line in blank.lines for row in line.asked if row.code in placed]
    if not asked and not key:
        return Markup()
    curves = [ChartCurve(points, label, "pipe") for label, points in blank.backdrop]
    for shade, line in enumerate(blank.lines):
        spec = line.line.spec
        label = spec.label or "ваша линия"
        if key:
            label = spec.label or "линия студента"
            right = line_points(spec, key.values)
            curves.append(ChartCurve(right, "" if shade else "ключ", shade=shade, faint=True))
        points = _own_points(line, placed)
        if any(row.code in placed for row in line.rows) or not line.asked:
            curves.append(ChartCurve(points, label, spec.style, spec.fill, dots=True, shade=shade))
    rings = [Dot(*placed[code], ring=True) for code in asked if marks[code].verdict == "wrong"]
    return plot_svg(blank.diagram.spec, curves, rings)


def _place(mark: PointMark) -> Point | None:
    if mark.x is None or mark.value is None or max(abs(mark.x), abs(mark.value)) > _LARGEST_DRAWN:
        return None
    return mark.x, mark.value


def _own_points(line: BlankLine, placed: dict[str, Point]) -> list[Point]:
    points = [
        placed.get(row.code) if row.x is None or row.y is None else (row.x, row.y)
        for row in line.rows
    ]
    drawn = [point for point in points if point and math.isfinite(sum(point))]
    return sorted(drawn) if line.line.curve else drawn
