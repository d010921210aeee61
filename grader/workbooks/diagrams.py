"""The form's sheet «Графики»: a table of points, and charts that redraw as they are typed."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import cycle
from typing import Any

from grader.common.text import round_to_digits
from grader.course.model import Problem
from grader.course.schema import AxisSpec
from grader.documents.diagrams import HOW_TO_PICK, HOW_TO_TYPE, axis_label, frame_text, span_text
from grader.intake.forms import layout
from grader.marking.diagrams.points import ABSCISSA_FIELD, BlankDiagram, BlankPoint, blank_diagrams
from grader.quantities.notation import prose_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import Unit
from grader.records.model import Paper
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.sheet import (
    CellFormula,
    CellValue,
    SheetColumn,
    SheetLayout,
    StyledCell,
    prose,
)

_WIDTH, _LEAST_HEIGHT, _MOST_HEIGHT = 425, 260, 380
"""A chart's size, in points."""
_PIXELS_PER_POINT = 4 / 3
_COLOURS = ("#17406D", "#A8391F", "#2C6E49", "#6A4690", "#8A6410")
_BACKDROP_COLOUR, _GRID_COLOUR = "#A6A6A6", "#DCDCDC"
_BARS_TO_ZERO = {"type": "percentage", "value": 100, "direction": "minus", "end_style": 0}
_ROW_HEIGHT = 21
_PAGE_HEIGHT = 1150
"""The rows, in points, that fit on a page once the sheet is shrunk to the width of A4."""
_GIVEN_DIGITS = 6
_NOTE = styles.PLAIN._replace(size=10, wrap=True)
_DIAGRAM = styles.SECTION._replace(size=10, wrap=True)
_LINE = styles.PLAIN._replace(size=10, bold=True, wrap=True)
# A measurement that is not yet typed shows as nothing, and not as 0.
_LINKED = styles.CENTRED._replace(number_format="General;-General;")


def add_diagram_sheet(
    book: Book, paper: Paper, typed: Mapping[str, str], answer_cells: Mapping[str, str]
) -> None:
    """Add the sheet with the paper's diagrams, if it has any.

    `typed` holds texts to put in, by code. `answer_cells` holds the addresses on «Ответы», by
    code, so that a point can show the student's measurement from there.
    """
    blanks = [
        (number, solution.problem, blank)
        for number, solution in enumerate(paper.solutions, 1)
        for blank in blank_diagrams(solution)
    ]
    if not blanks:
        return
    sheet = _new_sheet(book, [blank for *_, blank in blanks])
    table, printed = _PointTable(sheet, typed, answer_cells), 0.0
    for number, problem, blank in blanks:
        top = len(sheet.rows)
        rows, height = table.add(number, problem, blank)
        printed += height
        if printed > _PAGE_HEIGHT:
            sheet.page_breaks.append(top)
            printed = height
        sheet.charts[top] = partial(_chart, sheet, blank, top, rows, min(height, _MOST_HEIGHT))
    sheet.warn_of_dates(table.inputs)


def _new_sheet(book: Book, blanks: list[BlankDiagram]) -> SheetLayout:
    longest = max(len(line.code) for blank in blanks for line in blank.lines)
    widths = (0.7 * longest + 3, 27, 10.5, 9, 12, 8)
    looks = (styles.CODE, styles.PROSE, styles.CENTRED, styles.UNIT, styles.CENTRED, styles.UNIT)
    columns = list(map(SheetColumn, layout.POINT_HEADERS, widths, looks))
    sheet = book.sheet(layout.DIAGRAMS_SHEET, columns)
    has_curves = any(each.line.curve for blank in blanks for each in blank.lines)
    sheet.line(layout.DIAGRAMS_SHEET, styles.TITLE)
    sheet.line(
        f"Заполните жёлтые ячейки: график справа строится по вашим числам. {HOW_TO_TYPE} "
        "Точки без кода уже даны, их не оценивают." + f" {HOW_TO_PICK}" * has_curves,
        _NOTE,
    )
    sheet.gap()
    sheet.header(styles.FORM_HEADER, repeats=False)
    return sheet


@dataclass
class _PointTable:
    """Fills the sheet with the diagrams' points, one row for each."""

    sheet: SheetLayout
    typed: Mapping[str, str]
    answer_cells: Mapping[str, str]
    inputs: list[str] = field(default_factory=list)
    """The addresses of the cells to type in."""

    def add(self, number: int, problem: Problem, blank: BlankDiagram) -> tuple[list[range], float]:
        """Add one diagram. Returns the rows of each of its lines, and its height in points."""
        sheet, top, rows = self.sheet, len(self.sheet.rows), []
        self._heading(f"Задача {number}. {blank.title}", _DIAGRAM)
        self._heading(frame_text(blank.diagram), _NOTE._replace(size=9, colour=styles.GREY))
        for line in blank.lines:
            span = span_text(problem, blank.diagram, line.line)
            if span:
                self._heading(f"{line.title}: не меньше пяти точек {span}, по порядку", _LINE)
            elif line.title != blank.title:
                self._heading(line.title, _LINE)
            rows.append(range(len(sheet.rows), len(sheet.rows) + len(line.rows)))
            for row in line.rows:
                self._point(row, blank.diagram.x_unit, blank.diagram.y_unit)
        height = sum(row.height for row in sheet.rows[top:])
        sheet.gap(max(_LEAST_HEIGHT - height, 0) + 12)
        return rows, max(height, _LEAST_HEIGHT)

    def _heading(self, text: str, style: styles.CellStyle) -> None:
        """Add a line of text. It leaves the first column empty, since that one holds only codes."""
        self.sheet.line(prose_text(text), style, StyledCell(None, style))

    def _point(self, row: BlankPoint, x_unit: Unit, y_unit: Unit) -> None:
        x = self._cell(layout.ABSCISSA, row.code + ABSCISSA_FIELD, row.x, x_unit)
        y = self._cell(layout.ANSWER, row.code, row.y, y_unit)
        if address := self.answer_cells.get(row.measurement):
            y = StyledCell(CellFormula(f"'{layout.ANSWERS_SHEET}'!{address}", ""), _LINKED)
        cells = (row.code, prose(row.name), x, x_unit.text or "—", y, y_unit.text or "—")
        self.sheet.add(*cells, least_height=_ROW_HEIGHT)

    def _cell(self, header: str, name: str, given: float | None, unit: Unit) -> CellValue:
        """A point's coordinate: the given number, or else a cell for the student to type in."""
        if given is not None:
            return round_to_digits(unit.from_si(given), _GIVEN_DIGITS)
        self.inputs.append(f"{self.sheet.letters(header)}{self.sheet.next_row}")
        text = self.typed.get(name, "")
        # A chart draws numbers only.
        number = parse_number(text) if text else None
        return StyledCell(text if number is None else number, styles.ANSWER)


def _chart(
    sheet: SheetLayout,
    blank: BlankDiagram,
    top: int,
    rows: Sequence[range],
    height: float,
    workbook: Any,
) -> Any:
    """The diagram's chart. `rows` has the table's rows of each line, counted from 0 like `top`."""
    is_upright = blank.diagram.spec.upright
    turn = -1 if is_upright else 1

    def series(label: str, columns: Sequence[int], rows: range) -> dict[str, Any]:
        xs, ys = ([sheet.name, rows[0], at, rows[-1], at] for at in columns[::turn])
        # XlsxWriter would save a copy of the cells, and take empty abscissas for words.
        no_copy: dict[str, Any] = {"categories_data": [], "values_data": []}
        return {"name": prose_text(label), "categories": xs, "values": ys, **no_copy}

    drawn = [
        series(label or "схема", columns, own_rows)
        | {"line": _pen(_BACKDROP_COLOUR, 4), "marker": {"type": "none"}}
        for label, columns, own_rows in _write_backdrop(sheet, blank, top)
    ]
    columns = [sheet.index(header) for header in (layout.ABSCISSA, layout.ANSWER)]
    for line, own_rows, colour in zip(blank.lines, rows, cycle(_COLOURS)):
        spec, thin = line.line.spec, _pen(colour, 0.75)
        looks = {
            "line": _pen(colour, 1.75, dashed=spec.style in ("dashed", "dotted")),
            "marker": {"type": "circle", "size": 5, "fill": {"color": colour}, "border": thin},
        }
        if is_upright and spec.fill:
            # Error bars of 100 % run from each point to the wall, and so close the diagram.
            looks["x_error_bars"] = _BARS_TO_ZERO | {"line": thin}
        drawn.append(series(line.title, columns, own_rows) | looks)

    x_axis, y_axis = map(_axis, (blank.diagram.x, blank.diagram.y)[::turn])
    if blank.lowest is not None and not is_upright:
        y_axis["min"] = math.floor(blank.y_unit.from_si(blank.lowest))
    if y_axis["reverse"]:
        x_axis["label_position"] = "high"  # Or the numbers would stand apart from their title.
    labels = [label for label, _ in blank.backdrop]
    repeated = [index for index, label in enumerate(labels) if label in labels[:index]]
    chart = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for each in drawn:
        chart.add_series(each)
    chart.set_size({"width": _WIDTH * _PIXELS_PER_POINT, "height": height * _PIXELS_PER_POINT})
    chart.set_title({"none": True})
    chart.set_x_axis(x_axis)
    chart.set_y_axis(y_axis)
    chart.set_legend({"position": "bottom", "delete_series": repeated})
    # A curve's spare rows are passed over; a broken line stops at a station that is not typed.
    chart.show_blanks_as("span" if any(each.line.curve for each in blank.lines) else "gap")
    return chart


def _write_backdrop(
    sheet: SheetLayout, blank: BlankDiagram, top: int
) -> Iterator[tuple[str, list[int], range]]:
    """Put the backdrop's points, such as a pipe's, into unseen cells: a chart draws cells only.

    Yields the label, the two columns and the rows of each of the backdrop's lines.
    """
    units, left = (blank.diagram.x_unit, blank.diagram.y_unit), len(sheet.columns) + 1
    for index, (label, points) in enumerate(blank.backdrop):
        columns = [left + 2 * index, left + 2 * index + 1]
        for row, point in enumerate(points, top):
            for column, unit, value in zip(columns, units, point, strict=True):
                sheet.unseen_numbers[row, column] = unit.from_si(value)
        yield label, columns, range(top, top + len(points))


def _axis(spec: AxisSpec) -> dict[str, Any]:
    return {
        "name": prose_text(axis_label(spec)),
        "label_position": "low",
        "num_format": "General",
        "num_format_linked": False,
        "reverse": spec.reverse,
        "major_gridlines": {"visible": True, "line": _pen(_GRID_COLOUR, 0.5)},
    }


def _pen(colour: str, points: float, dashed: bool = False) -> dict[str, Any]:
    return {"color": colour, "width": points, "dash_type": "dash" if dashed else "solid"}
