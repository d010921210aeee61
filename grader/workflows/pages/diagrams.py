"""Diagrams as the web pages need them: tables to type in, and drawings to review."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import format_number
from grader.course.model import Problem
from grader.documents.diagrams import (
    HOW_TO_TYPE,
    axis_label,
    drawing_svg,
    frame_text,
    render_plot,
    span_text,
)
from grader.documents.statement import solved_text
from grader.errors import InputError
from grader.intake.model import FilledForm, PointEntry
from grader.marking.diagrams.points import (
    ABSCISSA_FIELD,
    BlankDiagram,
    BlankLine,
    BlankPoint,
    blank_diagrams,
)
from grader.marking.model import LineMarks, Marks, ProblemMarks, Verdict, diagram_score
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry, Reading
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit
from grader.records.model import Paper
from grader.results.model import Report, StudentResult
from grader.solving import Solution

_SHOWN_DIGITS = 6


class PointCell(NamedTuple):
    """One coordinate in a diagram's table: a field to type in, or a value that is given."""

    name: str
    """The name of the page's field; empty for a value that is given."""
    text: str
    mirrors: str = ""
    """The name of the measurement's field that a given value repeats."""
    read: tuple[float | None, str] = None, ""
    """How the typed text was read: see `PointField.as_read`."""


class PointField(NamedTuple):
    """One coordinate that the student types."""

    problem: Problem
    label: str
    text: str
    reading: Reading
    unit: Unit

    @property
    def as_read(self) -> tuple[float | None, str]:
        """The number in its axis's unit, and a remark if it is unreadable or in another unit."""
        reading = self.reading
        if reading.status != "number" or not isinstance(reading.value, float):
            return None, "" if reading.status == "missing" else "не прочитано"
        number = self.unit.from_si(reading.value)
        is_converted = reading.unit is not None and reading.unit.text != self.unit.text
        return number, f"= {format_number(number, _SHOWN_DIGITS)} {self.unit.text}" * is_converted


class PointRow(NamedTuple):
    """One point of a diagram's line, with its verdict and hint once it has been marked."""

    code: str
    name: str
    x: PointCell
    y: PointCell
    verdict: Verdict | None
    hint: str


class LineRows(NamedTuple):
    """One line of a diagram, as the rows of its points."""

    title: str
    span: str
    """For a curve, a sentence on the range in which its points must lie."""
    is_dashed: bool
    rows: list[PointRow]
    fault: str


class DiagramTable(NamedTuple):
    """One diagram for the student to fill in. It holds nothing of the key."""

    title: str
    note: str
    x_label: str
    y_label: str
    lines: list[LineRows]
    frame: str
    """JSON for the live plot: its axes and its backdrop."""


class GroupDrawing(NamedTuple):
    """One student's diagrams in one problem, for the instructor's overview of the group."""

    result: StudentResult
    score: float | None
    """The score of the problem's lines; None if no form was handed in."""
    drawings: list[tuple[str, Markup]]
    hints: list[str]


def typed_points(paper: Paper, posted: Mapping[str, str]) -> dict[str, PointEntry]:
    """The points in a page's posted fields, in the shape of `FilledForm.points`."""
    return {
        row.code: PointEntry(
            Entry(posted.get(row.code + ABSCISSA_FIELD, "")), Entry(posted.get(row.code, ""))
        )
        for *_, row in _asked(paper)
    }


def read_points(paper: Paper, form: FilledForm) -> dict[str, PointField]:
    """Every field of the paper's diagrams, by name."""
    fields = {}
    for problem, blank, line, row in _asked(paper):
        x, y = form.points.get(row.code) or (None, None)
        where = f"{line.title}, {row.name}"
        if row.x is None:
            field = _field(x, blank.diagram.x_unit, problem, f"{where}, абсцисса")
            fields[row.code + ABSCISSA_FIELD] = field
        fields[row.code] = _field(y, blank.y_unit, problem, where)
    return fields


def student_tables(
    paper: Paper, form: FilledForm, marks: Marks | None = None
) -> dict[str, list[DiagramTable]]:
    """The diagrams' tables by problem id. A problem that asks no diagram has an empty list."""
    fields = read_points(paper, form)
    lines = {line.code: line for line in marks.lines} if marks else {}
    return {
        solution.problem.id: [
            _table(paper, solution.problem, blank, fields, lines)
            for blank in (blank_diagrams(solution) if paper.diagrams else ())
        ]
        for solution in paper.solutions
    }


def overlays(solution: Solution, marks: ProblemMarks | None = None) -> list[tuple[str, Markup]]:
    """For the instructor: the title and SVG of each plot, with any drawn lines over the key's."""
    solution = marks.solution if marks else solution
    problem, found = solution.problem, []
    drawn = dict(_drawn_over_key(marks)) if marks else {}
    for plot in problem.spec.plot:
        try:
            title = solved_text(problem, plot.title, solution.values)
            if plot.title in drawn:
                found.append((title, drawn[plot.title]))
            if plot.figure or plot.title not in drawn:
                found.append((title, render_plot(problem, plot, solution.values)))
        except InputError:
            # Without its measurements, a lab has no key to draw.
            continue
    return found


def drawn_problems(report: Report) -> list[Problem]:
    """The problems in which anyone is asked a diagram."""
    papers = (result.paper for result in report.students if result.paper.diagrams)
    solutions = {each for paper in papers for each in paper.solutions}
    problems = {each.problem.id: each.problem for each in solutions if blank_diagrams(each)}
    return [problems[name] for name in sorted(problems)]


def group_drawings(report: Report, problem_id: str) -> list[GroupDrawing]:
    """Everyone who has this problem, with their lines over the key's; the weakest come first."""
    found = []
    for result in report.enrolled:
        if all(each.problem.id != problem_id for each in result.paper.solutions):
            continue
        problems = result.counted.marks.problems if result.counted else ()
        marks = next((each for each in problems if each.problem.id == problem_id), None)
        lines = marks.lines if marks else ()
        hints = [hint for line in lines for hint in (line.fault, *(m.hint for m in line.points))]
        drawings = list(_drawn_over_key(marks)) if marks else []
        told = list(filter(None, dict.fromkeys(hints)))
        found.append(GroupDrawing(result, diagram_score(lines), drawings, told))
    return sorted(found, key=lambda each: math.inf if each.score is None else each.score)


def _drawn_over_key(marks: ProblemMarks) -> Iterator[tuple[str, Markup]]:
    """The title and SVG of each diagram in which a point was typed, drawn over the key's lines."""
    typed = {line.code for line in marks.lines if any(m.value is not None for m in line.points)}
    for blank in blank_diagrams(marks.solution):
        if any(line.code in typed for line in blank.lines):
            yield blank.title, drawing_svg(blank, marks.lines, marks.solution)


def _asked(paper: Paper) -> Iterator[tuple[Problem, BlankDiagram, BlankLine, BlankPoint]]:
    for solution in paper.solutions if paper.diagrams else ():
        for blank in blank_diagrams(solution):
            for line in blank.lines:
                yield from ((solution.problem, blank, line, row) for row in line.asked)


def _field(entry: Entry | None, unit: Unit, problem: Problem, label: str) -> PointField:
    """A coordinate as the page's field.

    The page has no unit cell, so a number under a changed unit is converted to the axis's unit.
    """
    reading = read_entry(entry, unit)
    text = reading.raw
    if isinstance(reading.value, float) and entry and entry.unit not in ("", "—", unit.text):
        text = format_number(unit.from_si(reading.value))
    return PointField(problem, label, text, reading, unit)


def _table(
    paper: Paper,
    problem: Problem,
    blank: BlankDiagram,
    fields: Mapping[str, PointField],
    marks: Mapping[str, LineMarks],
) -> DiagramTable:
    diagram = blank.diagram
    lines = [
        LineRows(
            line.title,
            span_text(problem, diagram, line.line),
            line.line.spec.style in ("dashed", "dotted"),
            list(_rows(paper, blank, line, fields, marks.get(line.code))),
            marks[line.code].fault if line.code in marks else "",
        )
        for line in blank.lines
    ]
    note = f"{frame_text(diagram)} {HOW_TO_TYPE}"
    return DiagramTable(
        blank.title, note, axis_label(diagram.x), axis_label(diagram.y), lines, _frame(blank)
    )


def _rows(
    paper: Paper,
    blank: BlankDiagram,
    line: BlankLine,
    fields: Mapping[str, PointField],
    marks: LineMarks | None,
) -> Iterator[PointRow]:
    def cell(name: str, given: float | None, unit: Unit) -> PointCell:
        if given is None:
            return PointCell(name, fields[name].text, read=fields[name].as_read)
        return PointCell("", format_number(unit.from_si(given), _SHOWN_DIGITS))

    by_code = {mark.code: mark for mark in marks.points} if marks else {}
    for row in line.rows:
        x = cell(row.code + ABSCISSA_FIELD, row.x, blank.diagram.x_unit)
        y = cell(row.code, row.y, blank.y_unit)
        if row.measurement and paper.stamp.measured:
            y = PointCell("", "ваше измерение", row.measurement)
        mark = by_code.get(row.code)
        verdict, hint = (mark.verdict, mark.hint) if mark else (None, "")
        yield PointRow(row.code, row.name, x, y, verdict, hint)


def _frame(blank: BlankDiagram) -> str:
    diagram = blank.diagram
    frame = {
        "axes": [
            {"label": prose_text(axis_label(axis)), "reverse": axis.reverse}
            for axis in (diagram.x, diagram.y)
        ],
        "upright": diagram.spec.upright,
        "backdrop": [
            [(diagram.x_unit.from_si(x), diagram.y_unit.from_si(y)) for x, y in points]
            for _, points in blank.backdrop
            if math.isfinite(sum(map(sum, points)))
        ],
    }
    return json.dumps(frame, ensure_ascii=False)
