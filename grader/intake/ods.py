"""What calamine drops from an OpenDocument spreadsheet, and the size of each sheet."""

import re
from datetime import datetime, timedelta

from grader.intake.cells import (
    DAY_ZERO,
    Overlay,
    check_extent,
    date_cell,
    error_cell,
    formatted,
    shown_number,
    truth_cell,
    unsaved_formula,
)
from grader.intake.limits import MAX_SHEET_CELLS, check_sheet_count
from grader.intake.package import Package, walk_xml
from grader.quantities.cells import Cell, DateCell

_CELLS = ("table:table-cell", "table:covered-table-cell")
_TRUTHS = {"TRUE": True, "ИСТИНА": True, "FALSE": False, "ЛОЖЬ": False}
_DURATION = re.compile(r"(-?)PT(\d+)H(\d+)M([\d.]+)S")
_ERROR = re.compile(r"#[\w/]+[!?]|#N/A|#Н/Д|(Err|Ошибка): ?\d+")


def overlays(package: Package, max_rows: int) -> list[Overlay]:
    """One for each sheet. Refuses repeated rows and columns before calamine lays them out."""
    scan = _Scan(max_rows)
    walk_xml(package.read("content.xml"), scan.opened, scan.closed, scan.text)
    return scan.sheets


class _Scan:
    def __init__(self, max_rows: int) -> None:
        self.sheets: list[Overlay] = []
        self._max_rows = max_rows
        self._day_zero = DAY_ZERO
        self._row = self._column = self._width = 0
        self._row_repeats = 1
        self._cell: dict[str, str] | None = None
        self._shown = ""
        self._in_comment = self._has_paragraph = False

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _CELLS:
            self._cell, self._shown, self._has_paragraph = attributes, "", False
        elif tag == "text:p" and not self._in_comment:
            self._has_paragraph = True
        elif tag == "table:table-row":
            self._column = 0
            self._row_repeats = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self.sheets.append({})
            check_sheet_count(len(self.sheets))
            self._row = self._width = 0
        elif tag == "office:annotation":
            self._in_comment = True
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self._day_zero = datetime.fromisoformat(attributes["table:date-value"])

    def text(self, text: str) -> None:
        if self._cell is not None and not self._in_comment:
            self._shown += text

    def closed(self, tag: str) -> None:
        if tag in _CELLS and self._cell is not None:
            self._note_cell(self._cell, self._shown.strip())
            self._cell = None
        elif tag == "table:table-row":
            self._row += self._row_repeats
        elif tag == "office:annotation":
            self._in_comment = False

    def _note_cell(self, cell: dict[str, str], shown: str) -> None:
        first = self._column
        self._column += int(cell.get("table:number-columns-repeated", 1))
        if "office:value-type" not in cell and "table:formula" not in cell and not shown:
            return
        self._width = max(self._width, min(self._column, MAX_SHEET_CELLS + 1))
        check_extent(self._row + self._row_repeats, self._width, self._max_rows)
        if (detail := self._detail(cell, shown)) is not None:
            for row in range(self._row, self._row + self._row_repeats):
                for column in range(first, self._column):
                    self.sheets[-1][row, column] = detail

    def _detail(self, cell: dict[str, str], shown: str) -> Cell:
        kind, formula = cell.get("office:value-type"), cell.get("table:formula")
        # OpenOffice saves an error as the number 0.
        if cell.get("calcext:value-type") == "error" or (formula and _ERROR.fullmatch(shown)):
            return error_cell(shown[:20])
        if kind is None:
            if formula and not self._has_paragraph:
                return unsaved_formula(formula.removeprefix("of:"))
            return shown or None
        if kind == "float" and shown in _TRUTHS:
            return truth_cell(_TRUTHS[shown])
        if kind == "percentage":
            return formatted(float(cell["office:value"]), "%")
        if kind == "float" and re.fullmatch(r"0[-/\d]+", shown):
            return shown_number(float(cell["office:value"]), shown)
        if kind in ("date", "time"):
            days = self._days(cell.get(f"office:{kind}-value", ""))
            return DateCell(None, shown) if days is None else date_cell(days)
        return None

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
