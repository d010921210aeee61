"""Diagrams on paper and on screen: the task, a student's own drawing, and the key under it."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import NO_BREAK_SPACE, format_number
from grader.course.diagrams import Diagram, DiagramLine
from grader.course.model import Problem
from grader.documents.diagram_texts import HOW_TO_PICK, HOW_TO_TYPE, frame_text, span_text
from grader.documents.plots import plot_svg
from grader.documents.print_templates import block
from grader.figures.charts import Curve, Dot
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, LineMarks, PointMark, ProblemMarks
from grader.pdf import Block
from grader.records.model import Paper
from grader.solving import Solution
from grader.solving.diagrams import BlankDiagram, BlankLine, Point, blank_diagrams, line_points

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
    curves = [Curve(points, label, "pipe") for label, points in blank.backdrop]
    for shade, line in enumerate(blank.lines):
        spec = line.line.spec
        label = spec.label or "ваша линия"
        if key:
            label = spec.label or "линия студента"
            right = line_points(spec, key.values)
            curves.append(Curve(right, "" if shade else "ключ", shade=shade, faint=True))
        points = _own_points(line, placed)
        if any(row.code in placed for row in line.rows) or not line.asked:
            curves.append(Curve(points, label, spec.style, spec.fill, dots=True, shade=shade))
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
