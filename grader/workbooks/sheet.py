"""One sheet being laid out: its columns, cells and styles. Any string in it stays text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice
from textwrap import wrap
from typing import Any, Literal, NamedTuple

from grader.intake.files.cells import address
from grader.quantities.notation import Run, runs
from grader.workbooks import styles
from grader.workbooks.styles import Style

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


class Formula(NamedTuple):
    text: str
    saved: float | str
    """Shown by programs that compute nothing, and by Excel's protected view."""


Content = str | float | Rich | Formula | None


class Styled(NamedTuple):
    """A cell that differs in look from its column."""

    content: Content
    style: Style


Value = Content | Styled


class Row(NamedTuple):
    values: Sequence[Value]
    styles: tuple[Style, ...]
    height: float = 0
    """In points; zero leaves it to the spreadsheet."""


@lru_cache(maxsize=4096)
def symbol(text: str) -> Rich | str:
    """A symbol such as `H_0`, with its subscript lowered."""
    return Rich(runs(text)) if text else ""


@lru_cache(maxsize=4096)
def prose(text: str, note: str = "") -> Rich | str:
    """An author's text, with each `$…$` set as a symbol."""
    if "$" not in text and not note:
        return text
    found: list[Run] = []
    for index, part in enumerate(text.split("$")):
        found += runs(part) if index % 2 else [Run(part, "base", italic=False)]
    return Rich(tuple(found), note)


def column_letters(column: int) -> str:
    """`A` for column 0."""
    return address(0, column).removesuffix("1")


def storable(text: str) -> str:
    """The text, cut to a cell's length, with � for each character that XML can't hold."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", re.sub("\r\n?", "\n", text))


AUTHOR = "rgr-grader"
NO_DATE = datetime(2000, 1, 1)
"""No clock goes into a file, so the same input gives the same bytes."""
MARGINS = (0.6, 0.4, 0.6, 0.6)
"""Left, right, top and bottom, in inches."""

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


class Column(NamedTuple):
    header: str
    width: float
    """In characters."""
    style: Style = styles.CELL


class Chart(NamedTuple):
    """A scatter chart to the right of a sheet's columns. The dicts are XlsxWriter's options."""

    row: int
    """The row of its top edge, counted from 0."""
    size: dict[str, Any]
    series: list[dict[str, Any]]
    x_axis: dict[str, Any]
    y_axis: dict[str, Any]
    legend: dict[str, Any]
    blanks: Literal["span", "gap"]
    """Whether a line passes over an empty cell, or breaks at it."""


class Sheet:
    """Rows go in from top to bottom. It prints on A4, one page wide."""

    def __init__(self, name: str, columns: Sequence[Column], landscape: bool = False) -> None:
        self.name, self.columns, self.landscape = name, columns, landscape
        self.rows: list[Row] = []
        self.merged_from: dict[int, int] = {}
        """By row: the column from which it is one cell. Rows and columns count from 0 here."""
        self.header_row: int | None = None
        self.frozen_columns: int | None = None
        self.filtered_to: int | None = None
        self.printed_columns = len(columns)
        self.page_breaks: list[int] = []
        self.is_hidden = False
        self.is_protected = False
        """Against accidental edits only: there is no password."""
        self.charts: list[Chart] = []
        self.unseen_numbers: dict[tuple[int, int], float] = {}
        """By row and column: numbers outside the table that only a chart shows."""
        self.validations: list[tuple[str, dict[str, Any]]] = []
        """Cells, and the options of XlsxWriter's `data_validation`."""
        self.highlights: list[tuple[str, str, str]] = []
        """Cells, a condition, and their fill while it holds."""
        self._styles = tuple(column.style for column in columns)

    @property
    def next_row(self) -> int:
        return len(self.rows) + 1

    @property
    def last_column(self) -> str:
        return column_letters(len(self.columns) - 1)

    def index(self, header: str) -> int:
        return [column.header for column in self.columns].index(header)

    def letters(self, header: str) -> str:
        """The letters of the column under this header."""
        return column_letters(self.index(header))

    def cells(self, header: str, first_row: int) -> str:
        """The range of a column from `first_row` to the last row so far: `G5:G34`."""
        return f"{self.letters(header)}{first_row}:{self.letters(header)}{len(self.rows)}"

    def add(self, *values: Value, least_height: float = 0) -> None:
        """With `least_height`, the row grows to fit its text; phones don't do that themselves."""
        height = least_height and max([least_height, *map(_cell_height, values, self.columns)])
        self.rows.append(Row(values, self._styles, height))

    def line(self, text: str, style: Style = styles.PLAIN, label: Styled | None = None) -> None:
        """A text across the sheet, after its label if it has one."""
        first, height = (1 if label else 0), 0.0
        if style.wrap:
            self.merged_from[len(self.rows)] = first
            height = _height(text, style, sum(column.width for column in self.columns[first:]))
        self.rows.append(Row([label, Styled(text, style)][1 - first :], self._styles, height))

    def gap(self, height: float = 8) -> None:
        self.add(least_height=height)

    def header(self, style: Style = styles.HEADER) -> None:
        self.add(*(Styled(each.header, style) for each in self.columns), least_height=22)

    def repeat_last_row(self) -> None:
        """At the top of every printed page."""
        self.header_row = len(self.rows) - 1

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
        rows: Iterable[Sequence[Value]],
        if_empty: str = "",
        frozen: int = 0,
        least_height: float = 0,
    ) -> None:
        """The rest of the sheet: a header that stays in view, with a filter, and the rows."""
        top = self.next_row
        # Three lines leave room for the filter's buttons below the words.
        self.add(*(Styled(each.header, styles.HEADER) for each in self.columns), least_height=44)
        self.repeat_last_row()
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


def _cell_height(value: Value, column: Column) -> float:
    content, style = value if isinstance(value, Styled) else (value, column.style)
    return _height(str(content), style, column.width) if style.wrap and content else 0


@lru_cache(maxsize=4096)
def _height(text: str, style: Style, width: float) -> float:
    # A column's width counts digits of 11 points, and a Russian letter is about as wide.
    letters = max(1, int(width * 11 / style.size * (0.93 if style.bold else 1)))
    lines = sum(
        1 if len(line) <= letters else len(wrap(line, letters)) for line in text[:2000].split("\n")
    )
    return round(min(lines, _MOST_LINES) * style.size * 1.3 + 4)
