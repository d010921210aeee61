"""The form's sheet «Графики»: a table of points, and charts that redraw as they are typed."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from typing import Any

from openpyxl import Workbook
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import NumFmt
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import LegendEntry
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from grader.common.text import round_to_digits
from grader.course.model import Problem
from grader.course.schema import AxisSpec
from grader.documents.diagrams import HOW_TO_PICK, HOW_TO_TYPE, axis_label, frame_text, span_text
from grader.intake.forms import layout
from grader.quantities.notation import prose_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import Unit
from grader.records.model import Paper
from grader.solving.diagrams import ABSCISSA_FIELD, BlankDiagram, BlankPoint, blank_diagrams
from grader.workbooks import form_writer as writer
from grader.workbooks import styles
from grader.workbooks.sheet import Column, Formula, Sheet, Styled, Value, prose

LEAST_HEIGHT, _MOST_HEIGHT = 260, 380
"""Of a chart, in points."""
_WIDTH_CM, _CM_PER_POINT = 15, 2.54 / 72
_EMU_PER_POINT = 12_700
_COLOURS = ("17406D", "A8391F", "2C6E49", "6A4690", "8A6410")
_BACKDROP_COLOUR, _GRID_COLOUR = "A6A6A6", "DCDCDC"
_UNSEEN = ";;;"


def add_chart(
    worksheet: Worksheet,
    blank: BlankDiagram,
    corner: tuple[int, int],
    columns: Sequence[int],
    rows: Sequence[range],
    table_height: float,
) -> None:
    """Put the chart at `corner`, a row and a column.

    The abscissas and the ordinates stand in the two `columns`, and each line in its own `rows`.
    """
    chart: Any = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.height, chart.width = (
        min(max(table_height, LEAST_HEIGHT), _MOST_HEIGHT) * _CM_PER_POINT,
        _WIDTH_CM,
    )
    # A curve's spare rows are passed over; a broken line stops at a station that is not typed.
    chart.display_blanks = "span" if any(each.line.curve for each in blank.lines) else "gap"
    chart.roundedCorners = False
    chart.legend.position, chart.legend.overlay = "b", False
    turn = -1 if blank.diagram.spec.upright else 1
    axes = (blank.diagram.x, blank.diagram.y)[::turn]
    for axis, spec, side in zip((chart.x_axis, chart.y_axis), axes, "bl", strict=True):
        _set_axis(axis, spec, side)
    if blank.lowest is not None and not blank.diagram.spec.upright:
        chart.y_axis.scaling.min = math.floor(blank.y_unit.from_si(blank.lowest))
    if axes[1].reverse:
        chart.x_axis.tickLblPos = "high"  # Or the numbers would stand apart from their title.

    def add_series(label: str, columns: Sequence[int], rows: range, pen: LineProperties) -> Any:
        xs, ys = (Reference(worksheet, at, rows[0], at, rows[-1]) for at in columns[::turn])
        series: Any = Series(ys, xs, title=prose_text(label))
        series.smooth, series.graphicalProperties = False, GraphicalProperties(ln=pen)
        series.marker.symbol = "none"
        chart.series.append(series)
        return series

    labels = []
    for label, cells, lines in _write_backdrop(worksheet, blank, corner):
        add_series(label or "схема", cells, lines, _pen(_BACKDROP_COLOUR, 4))
        labels.append(label)
    repeated = [index for index, label in enumerate(labels) if label in labels[:index]]
    chart.legend.legendEntry = [LegendEntry(index, delete=True) for index in repeated]
    for line, lines, colour in zip(blank.lines, rows, cycle(_COLOURS)):
        pen = _pen(colour, 1.75, dashed=line.line.spec.style in ("dashed", "dotted"))
        series = add_series(line.title, columns, lines, pen)
        if blank.diagram.spec.upright and line.line.spec.fill:
            # Error bars of 100 % run from each point to the wall, and so close the diagram.
            thin = GraphicalProperties(ln=_pen(colour, 0.75))
            series.errBars = ErrorBars("x", "minus", "percentage", True, val=100, spPr=thin)
        marker = series.marker
        marker.symbol, marker.size = "circle", 5
        marker.graphicalProperties = GraphicalProperties(solidFill=colour, ln=_pen(colour, 0.75))
    worksheet.column_dimensions[get_column_letter(corner[1] - 1)].width = 2
    worksheet.add_chart(chart, f"{get_column_letter(corner[1])}{corner[0]}")


def _write_backdrop(
    worksheet: Worksheet, blank: BlankDiagram, corner: tuple[int, int]
) -> list[tuple[str, list[int], range]]:
    """A chart draws cells only, so the pipe's points go into unseen ones behind it."""
    units, (top, left) = (blank.diagram.x_unit, blank.diagram.y_unit), corner
    places = []
    for index, (label, points) in enumerate(blank.backdrop):
        columns = [left + 2 * index, left + 2 * index + 1]
        for row, point in enumerate(points, top):
            for column, unit, value in zip(columns, units, point, strict=True):
                worksheet.cell(row, column, unit.from_si(value)).number_format = _UNSEEN
        places.append((label, columns, range(top, top + len(points))))
    return places


def _set_axis(axis: Any, spec: AxisSpec, side: str) -> None:
    axis.delete, axis.axPos, axis.tickLblPos = False, side, "low"
    axis.title = prose_text(axis_label(spec))
    axis.title.overlay = False
    axis.numFmt = NumFmt("General", sourceLinked=False)
    axis.scaling.orientation = "maxMin" if spec.reverse else "minMax"
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=_pen(_GRID_COLOUR, 0.5)))


def _pen(colour: str, points: float, dashed: bool = False) -> LineProperties:
    dashes: Any = "dash" if dashed else "solid"
    return LineProperties(w=round(points * _EMU_PER_POINT), solidFill=colour, prstDash=dashes)


_ROW_HEIGHT = 21
_PAGE_HEIGHT = 1150
"""In points, once the table and its chart are shrunk to the width of A4."""
_GIVEN_DIGITS = 6
_NOTE = styles.PLAIN._replace(size=10, wrap=True)
_DIAGRAM = styles.SECTION._replace(size=10, wrap=True)
_LINE = styles.PLAIN._replace(size=10, bold=True, wrap=True)
# A measurement that is not yet typed shows as nothing, and not as 0.
_LINKED = styles.CENTRED._replace(number_format="General;-General;")


def add_diagram_sheet(
    workbook: Workbook, paper: Paper, typed: Mapping[str, str], answer_cells: Mapping[str, str]
) -> None:
    """Adds nothing if the paper has no diagram.

    `typed` texts go in by code. `answer_cells` are the addresses on «Ответы», for measurements.
    """
    blanks = [
        (number, solution.problem, blank)
        for number, solution in enumerate(paper.solutions, 1)
        for blank in blank_diagrams(solution)
    ]
    if not blanks:
        return
    table = _Table(_new_sheet([blank for *_, blank in blanks]), typed, answer_cells)
    charts = [(blank, *table.add(number, problem, blank)) for number, problem, blank in blanks]
    worksheet = writer.add_sheet(workbook, table.sheet)
    writer.add_date_warning(worksheet, table.inputs)
    columns = [table.sheet.index(header) + 1 for header in (layout.ABSCISSA, layout.ANSWER)]
    printed = 0.0
    for blank, top, rows, height in charts:
        printed += max(height, LEAST_HEIGHT)
        if printed > _PAGE_HEIGHT:
            worksheet.row_breaks.append(Break(top - 1))
            printed = max(height, LEAST_HEIGHT)
        add_chart(worksheet, blank, (top, len(table.sheet.columns) + 2), columns, rows, height)


def _new_sheet(blanks: list[BlankDiagram]) -> Sheet:
    longest = max(len(line.code) for blank in blanks for line in blank.lines)
    widths = (0.7 * longest + 3, 27, 10.5, 9, 12, 8)
    looks = (styles.CODE, styles.PROSE, styles.CENTRED, styles.UNIT, styles.CENTRED, styles.UNIT)
    columns = list(map(Column, layout.POINT_HEADERS, widths, looks))
    sheet = Sheet(layout.DIAGRAMS_SHEET, columns)
    has_curves = any(each.line.curve for blank in blanks for each in blank.lines)
    sheet.line(layout.DIAGRAMS_SHEET, styles.TITLE)
    sheet.line(
        f"Заполните жёлтые ячейки: график справа строится по вашим числам. {HOW_TO_TYPE} "
        "Точки без кода уже даны, их не оценивают." + f" {HOW_TO_PICK}" * has_curves,
        _NOTE,
    )
    sheet.gap()
    sheet.header(writer.HEADER_STYLE)
    return sheet


@dataclass
class _Table:
    sheet: Sheet
    typed: Mapping[str, str]
    answer_cells: Mapping[str, str]
    inputs: list[str] = field(default_factory=list)
    """The addresses of the cells to type in."""

    def add(
        self, number: int, problem: Problem, blank: BlankDiagram
    ) -> tuple[int, list[range], float]:
        """Returns the diagram's first row, the rows of each of its lines, and its height."""
        sheet, top, rows = self.sheet, self.sheet.next_row, []
        self._heading(f"Задача {number}. {blank.title}", _DIAGRAM)
        self._heading(frame_text(blank.diagram), _NOTE._replace(size=9, colour=styles.GREY))
        for line in blank.lines:
            span = span_text(problem, blank.diagram, line.line)
            if span:
                self._heading(f"{line.title}: не меньше пяти точек {span}, по порядку", _LINE)
            elif line.title != blank.title:
                self._heading(line.title, _LINE)
            rows.append(range(sheet.next_row, sheet.next_row + len(line.rows)))
            for row in line.rows:
                self._point(row, blank.diagram.x_unit, blank.diagram.y_unit)
        height = sum(row.height for row in sheet.rows[top - 1 :])
        sheet.gap(max(LEAST_HEIGHT - height, 0) + 12)
        return top, rows, height

    def _heading(self, text: str, style: styles.Style) -> None:
        """The column of codes holds nothing else."""
        self.sheet.line(prose_text(text), style, Styled(None, style))

    def _point(self, row: BlankPoint, x_unit: Unit, y_unit: Unit) -> None:
        x = self._cell(layout.ABSCISSA, row.code + ABSCISSA_FIELD, row.x, x_unit)
        y = self._cell(layout.ANSWER, row.code, row.y, y_unit)
        if address := self.answer_cells.get(row.measurement):
            y = Styled(Formula(f"'{layout.ANSWERS_SHEET}'!{address}", ""), _LINKED)
        cells = (row.code, prose(row.name), x, x_unit.text or "—", y, y_unit.text or "—")
        self.sheet.add(*cells, least_height=_ROW_HEIGHT)

    def _cell(self, header: str, name: str, given: float | None, unit: Unit) -> Value:
        if given is not None:
            return round_to_digits(unit.from_si(given), _GIVEN_DIGITS)
        self.inputs.append(f"{self.sheet.letters(header)}{self.sheet.next_row}")
        text = self.typed.get(name, "")
        # A chart draws numbers only.
        number = parse_number(text) if text else None
        return Styled(text if number is None else number, writer.ANSWER_STYLE)
