"""Plots and asked diagrams: the words that set the task, the drawings, and the feedback.

The sheet, the form and the pages share these words, in which symbols stand between `$` signs.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from markupsafe import Markup

from grader.common.text import NO_BREAK_SPACE, format_number, uncapitalised
from grader.course.diagrams import Diagram, DiagramLine, applies
from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Problem
from grader.course.schema import AxisSpec, PlotSpec
from grader.documents.prose import prose
from grader.documents.statement import course_figure, show_all, solved_text
from grader.documents.tree import (
    Block,
    Heading,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    SvgImage,
    Text,
    bold,
)
from grader.errors import InputError
from grader.figures.chart_layout import Limits
from grader.figures.charts import Axis, ChartCurve, Dot, render_chart
from grader.marking.diagrams.points import (
    BlankDiagram,
    BlankLine,
    Point,
    blank_diagrams,
    line_points,
)
from grader.marking.model import (
    VERDICT_COLOURS,
    VERDICT_NAMES,
    LineMarks,
    PointMark,
    ProblemMarks,
    Verdict,
)
from grader.quantities.units import parse_unit
from grader.records.model import Paper
from grader.solving import Solution

HOW_TO_TYPE = "В ординатах оставляйте не меньше четырёх значащих цифр."
HOW_TO_PICK = (
    "Точки кривой берите у обоих концов диапазона и равномерно между ними; "
    "лишние строки можно не заполнять."
)

_GREATER = re.compile(r"^max\((\w+), *(\w+)\)$")
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*")
_LARGEST_DRAWN = 1e30


def axis_label(axis: AxisSpec) -> str:
    """An axis's symbol and unit, such as `$Q$, л/с`."""
    symbol = axis.symbol if "$" in axis.symbol else f"${axis.symbol}$"
    return f",{NO_BREAK_SPACE}".join(filter(None, (symbol, parse_unit(axis.unit).text)))


def frame_text(diagram: Diagram) -> str:
    """The sentences that name a diagram's axes, its datum and its signs."""
    x, y = (
        " — ".join(filter(None, (axis_label(axis), axis.name))) for axis in (diagram.x, diagram.y)
    )
    down, across = (" (откладывается вниз)", " (вправо)") if diagram.spec.upright else ("", "")
    return f"Абсцисса{down}: {x}. Ордината{across}: {y}. {diagram.spec.datum}".strip()


def span_text(problem: Problem, diagram: Diagram, line: DiagramLine) -> str:
    """The range that a curve's points must cover, `от 0 до $Q_р$`. Empty for a broken line."""
    if not line.curve:
        return ""
    if not line.curve.span:
        return "по всей кривой"
    start, end = (_bound(problem, diagram, bound) for bound in line.curve.span)
    return f"от {start} до {end}"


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


def diagram_feedback_blocks(marks: ProblemMarks) -> Iterator[Block]:
    """The student's own drawings with the faulty points ringed, and what is wrong with each."""
    lines = {line.code: line for line in marks.lines}
    for blank in blank_diagrams(marks.solution) if lines else ():
        title = prose(f"График: {uncapitalised(blank.title)}")
        yield Block(Heading(3, title), keep_with_next=True)
        asked = [line for line in blank.lines if line.code in lines]
        for line in asked:
            yield Block(PrintedTable(tuple(_line_rows(line, lines[line.code])), "marks"))
        if drawing := drawing_svg(blank, marks.lines):
            points = (mark for line in asked for mark in lines[line.code].points)
            rings = "; неверные обведены" * any(mark.verdict == "wrong" for mark in points)
            yield plot_block(drawing, f"Построено по вашим точкам{rings}")


def plot_block(svg: str, title: str) -> Block:
    """A plot in the middle of the page, with its title below."""
    return Block((Panel(SvgImage(svg), "figure plot"), Paragraph(prose(title), "figure-title")))


def hinted_cell(text: Text, hint: Text) -> PrintedCell:
    """A cell of the feedback's table, with any hint under its text."""
    return PrintedCell(text, below=Paragraph(hint, "hint") if hint else None)


def verdict_cell(verdict: Verdict) -> PrintedCell:
    return PrintedCell(VERDICT_NAMES[verdict], "verdict", VERDICT_COLOURS[verdict])


def render_plot(problem: Problem, plot: PlotSpec, values: Values) -> Markup:
    """A problem's `[[plot]]` as SVG. Points with no value are skipped; none is an InputError."""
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
    return _plot_svg(plot, curves, dots, (low, high))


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
    return _plot_svg(blank.diagram.spec, curves, rings)


def _bound(problem: Problem, diagram: Diagram, bound: Formula) -> str:
    """One end of a curve's range. It is written in symbols, since its value may be an answer."""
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


def _plot_svg(
    plot: PlotSpec, curves: Iterable[ChartCurve], dots: Iterable[Dot], limits: Limits = (None, None)
) -> Markup:
    """The SVG of curves and dots, given in SI, on the plot's axes."""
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


@lru_cache(maxsize=256)
def _task_block(problem: Problem, diagram: Diagram, lines: tuple[DiagramLine, ...]) -> Block:
    """The sheet's words on one diagram. They hold no value, so all variants share them."""
    titles: dict[str, list[str]] = {}
    for line in lines:
        where = "в точках: " + "; ".join(station.name for station in line.stations)
        if not any(point.name for point in line.spec.named_points):
            where = f"в точках 1–{len(line.stations)}"
        if span := span_text(problem, diagram, line):
            where = f"не меньше пяти своих точек {span}"
        if line.spec.tolerance:
            where += f" (допуск {format_number(line.spec.tolerance)}{NO_BREAK_SPACE}%)"
        titles.setdefault(where, []).append(line.title)
    title = bold(prose(f"График в бланке: {uncapitalised(diagram.spec.title)}."))
    said = [Paragraph((title, " ", prose(frame_text(diagram))), "diagrams")]
    for where, own in titles.items():
        text = f"{', '.join(f'«{each}»' for each in own)}{NO_BREAK_SPACE}— {where}."
        if own == [diagram.spec.title]:
            text = f"{where[0].upper()}{where[1:]}."
        said.append(Paragraph(prose(text), "note"))
    return Block(tuple(said))


def _line_rows(line: BlankLine, marks: LineMarks) -> Iterator[tuple[PrintedCell, PrintedCell]]:
    """A row with the line's score, then one for each set of points that share a fault."""
    names, total = {row.code: row.name for row in line.rows}, len(marks.points)
    faulty: dict[tuple[Verdict, str], list[str]] = {}
    for mark in marks.points:
        if mark.verdict != "correct":
            faulty.setdefault((mark.verdict, mark.hint), []).append(names[mark.code])
    right = total - sum(map(len, faulty.values()))
    summary = (bold(prose(line.title)), f": верных точек {right} из {total}")
    fault = marks.fault if marks.share else ""
    warning = fault and f"{fault} Такая линия даёт не больше половины балла."
    percent = f"{round(100 * marks.share)}{NO_BREAK_SPACE}%"
    yield hinted_cell(summary, warning), PrintedCell(percent, "verdict")
    for (verdict, hint), own in faulty.items():
        points = "все точки" if len(own) == total > 1 else prose("; ".join(own))
        yield hinted_cell(points, "" if hint == fault else hint), verdict_cell(verdict)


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
