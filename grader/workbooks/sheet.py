"""A sheet laid out as plain rows of cells, before a library writes it. Strings stay text."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from textwrap import wrap
from typing import Any, NamedTuple

from grader.intake.files.cells import address
from grader.quantities.notation import Run, prose_runs, runs
from grader.workbooks import styles
from grader.workbooks.styles import CellStyle

_MOST_LINES = 20
_MOST_ROWS = 1_000_000
# Phones and browsers have no CELL("format"); there a whole number is judged by its year.
_NO_DATE_IN = (
    'AND(IFERROR(LEFT(CELL("format",{0}))<>"D",TRUE),'
    "IFERROR(OR({0}<>INT({0}),YEAR({0})<>YEAR(TODAY())),TRUE))"
)
_DATE_WARNING = {
    "validate": "custom",
    "input_message": "Число с запятой (1,5) или формула.",
    "error_type": "warning",
    "error_title": "Не дата ли это?",
    "error_message": "Число с точкой Excel принимает за дату: 1.5 становится 1 мая. "
    "Нажмите «Отмена» и впишите его с запятой: 1,5. Если точки не было, нажмите «Да».",
}

# A cell holds 32,767 UTF-16 units, and a character may take two.
_LONGEST_TEXT = 16_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Rich:
    """Text with subscripts and italics, and perhaps a small grey line below it."""

    runs: tuple[Run, ...]
    note: str = ""

    def __str__(self) -> str:
        return "".join(run.text for run in self.runs) + (f"\n{self.note}" if self.note else "")


class CellFormula(NamedTuple):
    """A cell's formula, without its `=`, and the value that is saved with it."""

    text: str
    saved: float | str
    """The value that Excel's protected view shows, as do programs that compute nothing."""


CellContent = str | float | Rich | CellFormula | None


class StyledCell(NamedTuple):
    """A cell's content with a style of its own, in place of its column's."""

    content: CellContent
    style: CellStyle


CellValue = CellContent | StyledCell


class SheetRow(NamedTuple):
    """One row's cells, with the styles of their columns."""

    values: Sequence[CellValue]
    styles: tuple[CellStyle, ...]
    height: float = 0
    """In points. With 0, the spreadsheet program chooses the height."""


class SheetColumn(NamedTuple):
    """A column's header and width, and the style that its cells have by default."""

    header: str
    width: float
    """In characters."""
    style: CellStyle = styles.CELL


@lru_cache(maxsize=4096)
def symbol(text: str) -> Rich | str:
    """A symbol such as `H_0`, with its subscript lowered."""
    return Rich(runs(text)) if text else ""


@lru_cache(maxsize=4096)
def prose(text: str, note: str = "") -> Rich | str:
    """An author's text, with each `$…$` set as a symbol."""
    return Rich(tuple(prose_runs(text)), note) if "$" in text or note else text


def column_letters(column: int) -> str:
    """A column's letters in an address: `A` for column 0."""
    return address(0, column).removesuffix("1")


def storable(text: str) -> str:
    """The text, cut to a cell's length, with � for each character that XML can't hold."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", re.sub("\r\n?", "\n", text))


class SheetLayout:
    """A sheet to which rows are added from top to bottom. It prints on A4, one page wide.

    Rows and columns count from 0, except in addresses and in `next_row`.
    """

    def __init__(self, name: str, columns: Sequence[SheetColumn], landscape: bool = False) -> None:
        self.name, self.columns, self.landscape = name, columns, landscape
        self.rows: list[SheetRow] = []
        self.merged_from: dict[int, int] = {}
        """For each merged row, the column from which it is one cell up to the last column."""
        self.header_row: int | None = None
        self.frozen_columns: int | None = None
        self.filtered_to: int | None = None
        self.printed_columns = len(columns)
        self.page_breaks: list[int] = []
        self.is_hidden = False
        self.is_protected = False
        """Whether the cells are locked against accidental edits. There is no password."""
        self.charts: dict[int, Callable[[Any], Any]] = {}
        """By the row of its top edge: a function that makes a chart in XlsxWriter's workbook."""
        self.unseen_numbers: dict[tuple[int, int], float] = {}
        """By row and column: numbers outside the table that only a chart shows."""
        self.validations: list[tuple[str, dict[str, Any]]] = []
        """Ranges, each with its options for XlsxWriter's `data_validation`."""
        self.highlights: list[tuple[str, str, str]] = []
        """Ranges, each with a formula and the colour that fills it while the formula is true."""
        self._styles = tuple(column.style for column in columns)

    @property
    def next_row(self) -> int:
        """The number that the next added row will have in Excel, counted from 1."""
        return len(self.rows) + 1

    @property
    def last_column(self) -> str:
        """The letters of the last column."""
        return column_letters(len(self.columns) - 1)

    def index(self, header: str) -> int:
        """The position of the column with this header."""
        return [column.header for column in self.columns].index(header)

    def letters(self, header: str) -> str:
        """The letters of the column under this header."""
        return column_letters(self.index(header))

    def cells(self, header: str, first_row: int) -> str:
        """The range of a column from `first_row` to the last row so far: `G5:G34`."""
        return f"{self.letters(header)}{first_row}:{self.letters(header)}{len(self.rows)}"

    def add(self, *values: CellValue, least_height: float = 0) -> None:
        """Add a row. With `least_height` it grows to fit its text, since phones don't do that."""
        height = least_height and max([least_height, *map(_cell_height, values, self.columns)])
        self.rows.append(SheetRow(values, self._styles, height))

    def line(
        self, text: str, style: CellStyle = styles.PLAIN, label: StyledCell | None = None
    ) -> None:
        """Add a row with one text that runs across the sheet, after a label if there is one."""
        first, height = (1 if label else 0), 0.0
        if style.wrap:
            self.merged_from[len(self.rows)] = first
            height = _height(text, style, sum(column.width for column in self.columns[first:]))
        self.rows.append(
            SheetRow([label, StyledCell(text, style)][1 - first :], self._styles, height)
        )

    def gap(self, height: float = 8) -> None:
        """Add an empty row of this height, in points."""
        self.add(least_height=height)

    def header(
        self, style: CellStyle = styles.HEADER, least_height: float = 22, repeats: bool = True
    ) -> None:
        """Add the row of the columns' headers, which `repeats` at the top of every printed page."""
        if repeats:
            self.header_row = len(self.rows)
        self.add(
            *(StyledCell(each.header, style) for each in self.columns), least_height=least_height
        )

    def warn_of_dates(self, cells: Iterable[str]) -> None:
        """Warn of a date typed into these cells: Russian Excel turns `1.5` into 1 May.

        List the cells from the top. A check's formula is written for its first cell, and Excel
        shifts it for the others, so each column gets a check of its own.
        """
        columns: dict[str, list[str]] = {}
        for cell in cells:
            columns.setdefault(cell.rstrip("0123456789"), []).append(cell)
        for column in columns.values():
            rule = {"value": _NO_DATE_IN.format(column[0]), "multi_range": " ".join(column)}
            self.validations.append((column[0], _DATE_WARNING | rule))

    def table(
        self,
        rows: Iterable[Sequence[CellValue]],
        if_empty: str = "",
        frozen: int = 0,
        least_height: float = 0,
    ) -> None:
        """Fill the rest of the sheet: a header that stays in view and has a filter, then the rows.

        The first `frozen` columns stay in view too. With no rows, the text `if_empty` is shown.
        """
        top = self.next_row
        # Three lines leave room for the filter's buttons below the words.
        self.header(least_height=44)
        self.frozen_columns = frozen
        rows = iter(rows)
        for values in islice(rows, _MOST_ROWS):
            self.add(*values, least_height=least_height)
        if len(self.rows) > top:
            self.filtered_to = len(self.rows) - 1
        elif if_empty:
            self.line(if_empty, styles.NOTE)
        if next(rows, None):
            self.gap()
            self.line("Остальные строки не поместились на лист.", styles.TITLE)


def _cell_height(value: CellValue, column: SheetColumn) -> float:
    content, style = value if isinstance(value, StyledCell) else (value, column.style)
    return _height(str(content), style, column.width) if style.wrap and content else 0


@lru_cache(maxsize=4096)
def _height(text: str, style: CellStyle, width: float) -> float:
    """The height, in points, that the text needs when it wraps in a column of this width."""
    # A column's width counts digits of 11 points, and a Russian letter is about as wide.
    letters = max(1, int(width * 11 / style.size * (0.93 if style.bold else 1)))
    lines = sum(
        1 if len(line) <= letters else len(wrap(line, letters)) for line in text[:2000].split("\n")
    )
    return round(min(lines, _MOST_LINES) * style.size * 1.3 + 4)
