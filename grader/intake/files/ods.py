"""Reading OpenDocument spreadsheets (.ods) in one pass, skipping repeated empty cells."""

import re
from datetime import datetime, timedelta
from itertools import product

from grader.intake.files.cells import (
    DAY_ZERO,
    Run,
    Span,
    check_extent,
    date_cell,
    error_cell,
    formatted,
    joined,
    shown_number,
    truth_cell,
    unsaved_formula,
)
from grader.intake.files.grid import MOST_STRAYS, SparseSheet
from grader.intake.files.limits import check_sheet_count
from grader.intake.files.package import Package, walk_xml
from grader.quantities.cells import Cell, DateCell

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_TRUTHS = {"TRUE": True, "ИСТИНА": True, "FALSE": False, "ЛОЖЬ": False}
_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")
_ERROR = re.compile(r"#[\w/]+[!?]|#N/A|#Н/Д|(Err|Ошибка): ?\d+")
_RAISED = re.compile(r"super|[1-9]")


def read_ods(content: bytes, max_rows: int) -> list[SparseSheet]:
    """The sheets of an .ods file. A block of repeated cells over the limits is an InputError."""
    scan = _Scan(max_rows)
    walk_xml(Package(content).read("content.xml"), scan.opened, scan.closed, scan.text)
    return scan.sheets


class _Scan:
    """Collects the sheets from the events of an XML parser that walks `content.xml`."""

    def __init__(self, max_rows: int) -> None:
        self.sheets: list[SparseSheet] = []
        self._max_rows = max_rows
        self._day_zero = DAY_ZERO
        self._style = ""
        self._raised_styles: set[str] = set()
        self._struck_styles: set[str] = set()
        self._hidden_styles: set[str] = set()
        self._row = self._column = 0
        self._row_repeats = 1
        self._is_row_hidden = False
        self._cell: dict[str, str] | None = None
        self._runs: list[Run] = []
        self._raised: list[bool] = []
        """Whether the text is raised, for the open paragraph and for each open span in it."""
        self._asides = 0
        """How many comments and drawings are open: their text is not the cell's."""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if _is_aside(tag):
            self._asides += 1
        elif self._asides:
            return
        elif tag in _CELLS:
            self._cell, self._runs = attributes, []
        elif tag == "text:p":
            self._runs.append(("\n" if self._runs else "", False))
            self._raised = [False]
        elif tag == "text:span":
            self._raised.append(attributes.get("text:style-name") in self._raised_styles)
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), 100))
        elif tag == "table:table-row":
            self._column = 0
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
            self._is_row_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            is_hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(SparseSheet(attributes.get("table:name", ""), is_hidden))
            check_sheet_count(len(self.sheets))
            self._row = 0
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self._day_zero = datetime.fromisoformat(attributes["table:date-value"])
        elif tag.startswith("style:"):
            self._note_style(attributes)

    def text(self, text: str) -> None:
        if self._raised and not self._asides:
            self._runs.append((text, any(self._raised)))

    def closed(self, tag: str) -> None:
        if self._asides:
            self._asides -= _is_aside(tag)
        elif tag in ("text:p", "text:span"):
            del self._raised[-1:]
        elif tag in _CELLS and self._cell is not None:
            self._note_cell(self._cell)
            self._cell = None
        elif tag == "table:table-row":
            self._row += self._row_repeats

    def _note_style(self, attributes: dict[str, str]) -> None:
        self._style = attributes.get("style:name", self._style)
        if _RAISED.match(attributes.get("style:text-position", "")):
            self._raised_styles.add(self._style)
        if attributes.get("style:text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)
        if attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _note_cell(self, cell: dict[str, str]) -> None:
        sheet, top, left = self.sheets[-1], self._row, self._column
        self._column += int(cell.get("table:number-columns-repeated", 1))
        down = int(cell.get("table:number-rows-spanned", 1))
        across = int(cell.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            sheet.merged.append(Span(top, left, top + down - 1, left + across - 1))
        if (value := self._value(cell, joined(self._runs))) is None:
            return
        rows, columns = range(top, top + self._row_repeats), range(left, self._column)
        if self._row_repeats * (self._column - left) > MOST_STRAYS:
            check_extent(rows.stop, columns.stop, self._max_rows)
        for position in product(rows, columns):
            sheet.cells[position] = value
        if cell.get("table:style-name") in self._struck_styles:
            sheet.struck.update(product(rows, columns))
        if self._is_row_hidden:
            sheet.hidden_rows.update(rows)

    def _value(self, cell: dict[str, str], text: str) -> Cell:
        kind, formula = cell.get("office:value-type"), cell.get("table:formula")
        shown = text.strip()
        # OpenOffice saves an error as the number 0.
        if cell.get("calcext:value-type") == "error" or (formula and _ERROR.fullmatch(shown)):
            return error_cell(shown[:20])
        if kind is None and formula and not self._runs:
            return unsaved_formula(formula.removeprefix("of:"))
        if kind == "boolean":
            return truth_cell(cell.get("office:boolean-value", "").lower() == "true")
        if kind in ("date", "time"):
            days = self._days(cell.get(f"office:{kind}-value", ""))
            return DateCell(None, shown) if days is None else date_cell(days)
        if "office:value" not in cell or kind == "string":
            return cell.get("office:string-value", text) or None
        number = float(cell["office:value"])
        if shown in _TRUTHS:
            return truth_cell(_TRUTHS[shown])
        if kind == "percentage":
            return formatted(number, "%")
        return shown_number(number, shown) if re.fullmatch(r"0[-/\d]+", shown) else number

    def _days(self, value: str) -> float | None:
        if duration := _DURATION.fullmatch(value):
            sign, hours, minutes, seconds = duration.groups()
            days = (int(hours) * 3600 + int(minutes) * 60 + float(seconds)) / 86400
            return -days if sign else days
        try:
            moment = datetime.fromisoformat(value).replace(tzinfo=None)
        except ValueError:
            return None
        return (moment - self._day_zero) / timedelta(days=1)


def _is_aside(tag: str) -> bool:
    return tag == "office:annotation" or tag.startswith("draw:")
