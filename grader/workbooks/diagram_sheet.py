"""The form's sheet «Графики»: a table of points, and charts that redraw as they are typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from openpyxl import Workbook
from openpyxl.worksheet.pagebreak import Break

from grader.assignment.model import Paper
from grader.common.wording import round_to_digits
from grader.course.model import Problem
from grader.documents.diagram_texts import HOW_TO_PICK, HOW_TO_TYPE, frame_text, span_text
from grader.intake import form_layout as layout
from grader.quantities.notation import prose_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import Unit
from grader.solving.diagrams import ABSCISSA_FIELD, BlankDiagram, Row, blank_diagrams
from grader.workbooks import form_writer as writer
from grader.workbooks import styles
from grader.workbooks.diagram_chart import LEAST_HEIGHT, add_chart
from grader.workbooks.rows import Formula, Styled, Value, prose
from grader.workbooks.sheet import Column, Sheet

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

    def _point(self, row: Row, x_unit: Unit, y_unit: Unit) -> None:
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
