"""One sheet being laid out: its rows, and its set-up in openpyxl."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice
from textwrap import wrap
from typing import NamedTuple

from openpyxl.worksheet.header_footer import HeaderFooterItem
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from grader.workbooks import styles
from grader.workbooks.rows import Row, Styled, Value, column_letters
from grader.workbooks.styles import Style

_MOST_LINES = 20
_MOST_ROWS = 1_000_000


class Column(NamedTuple):
    header: str
    width: float
    """In characters."""
    style: Style = styles.CELL


class Sheet:
    """Rows go in from top to bottom. It prints on A4, one page wide."""

    def __init__(self, setup: Worksheet, columns: Sequence[Column], landscape: bool) -> None:
        self.setup = setup
        self.columns = columns
        self.rows: list[Row] = []
        self._styles = tuple(column.style for column in columns)
        for index, column in enumerate(columns):
            setup.column_dimensions[column_letters(index)].width = column.width
        setup.sheet_view.showGridLines = False
        setup.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        setup.page_setup.paperSize = 9
        setup.page_setup.fitToHeight = 0
        setup.page_setup.orientation = "landscape" if landscape else "portrait"
        setup.print_options.horizontalCentered = not landscape
        setup.page_margins = PageMargins(0.6, 0.4, 0.6, 0.6, 0.3, 0.3)

    @property
    def next_row(self) -> int:
        return len(self.rows) + 1

    @property
    def last_column(self) -> str:
        return column_letters(len(self.columns) - 1)

    def letters(self, header: str) -> str:
        return column_letters([column.header for column in self.columns].index(header))

    def add(self, *values: Value, least_height: float = 0) -> None:
        """With `least_height`, the row grows to fit its text; phones don't do that themselves."""
        height = least_height and max([least_height, *map(_cell_height, values, self.columns)])
        self.rows.append(Row(values, self._styles, height))

    def line(self, text: str, style: Style = styles.PLAIN, label: Styled | None = None) -> None:
        """A text across the sheet, after its label if it has one."""
        first, row = (1 if label else 0), self.next_row
        height = 0.0
        if style.wrap:
            self.setup.merged_cells.add(f"{column_letters(first)}{row}:{self.last_column}{row}")
            height = _height(text, style, sum(column.width for column in self.columns[first:]))
        self.rows.append(Row([label, Styled(text, style)][1 - first :], self._styles, height))

    def gap(self, height: float = 8) -> None:
        self.add(least_height=height)

    def header(self, style: Style = styles.HEADER) -> None:
        self.add(*(Styled(each.header, style) for each in self.columns), least_height=22)

    def repeat_last_row(self) -> None:
        """At the top of every printed page."""
        self.setup.print_title_rows = f"{len(self.rows)}:{len(self.rows)}"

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
        self.setup.freeze_panes = f"{column_letters(frozen)}{top + 1}"
        self.setup.HeaderFooter.oddFooter = HeaderFooterItem()
        self.setup.HeaderFooter.oddFooter.right.text = "&A, с. &P"
        rows = iter(rows)
        for values in islice(rows, _MOST_ROWS):
            self.add(*values, least_height=least_height)
        if len(self.rows) > top:
            self.setup.auto_filter.ref = f"A{top}:{self.last_column}{len(self.rows)}"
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
