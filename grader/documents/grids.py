"""A table of calculations in print: its header, and its parts if it is too wide or too long."""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from grader.common.text import NO_BREAK_SPACE, uncapitalised
from grader.course.grids import Grid, GridColumn
from grader.course.step_model import Quantity
from grader.documents.prose import prose, with_unit
from grader.documents.runs import ems_wide, plain
from grader.documents.tree import (
    Block,
    Node,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Styled,
    Symbol,
    Text,
    bold,
    joined,
)

# In millimetres, as templates/print/style.css sets `.calc`.
_WIDTH, _EM, _PADDING, _NARROWEST = 180, 3.18, 2.4, 12
_LONGEST_LABEL = 45
_LINES_OF_A_NAME = 4
_FOLDED_FROM = 12

_Cells = tuple[PrintedCell, ...]


def grid_blocks(
    grid: Grid,
    cell_of: Callable[[Quantity], PrintedCell],
    title: str = "",
    note: Text = "",
    main: Container[Quantity] = (),
) -> list[Block]:
    """The table, with a dash where a row lacks a column, and small print below it.

    The header names the columns if there is room; else the small print does. A column whose
    cells are all in `main` has its name in bold.
    """
    cells = {
        column: tuple(
            cell_of(column.cells[row]) if row in column.cells else PrintedCell("—")
            for row in grid.labels
        )
        for column in grid.columns
    }
    labels = (_label(grid.heading, is_heading=True), *map(_label, grid.labels.values()))

    def headed(column: GridColumn, is_named: bool) -> _Cells:
        is_main = all(each in main for each in column.cells.values())
        return _head(column, is_named, is_main), *cells[column]

    unnamed: Sequence[GridColumn] = ()
    if len(cells) == 1:
        tables = list(_strips(labels, headed(grid.columns[0], True)))
    else:
        if _width(labels) + sum(_width(headed(x, True)) for x in cells) > _WIDTH:
            unnamed = [column for column in grid.columns if column.symbol]
        columns = [headed(x, x not in unnamed) for x in cells]
        bands = _parts(labels, columns)
        tables = [_upright([labels, *band], may_fold=len(bands) == 1) for band in bands]
    meanings = tuple(
        (Symbol(x.symbol), f"{NO_BREAK_SPACE}— ", prose(uncapitalised(x.name)))
        for x in unnamed
        if x.words
    )
    small = joined(" ", ((joined("; ", meanings), ".") if meanings else "", note))
    parts: list[Node] = [*tables]
    parts[0] = (Paragraph(prose(title), "table-title") if title else (), parts[0])
    parts[-1] = (parts[-1], Paragraph(small, "table-note") if small else ())
    return list(map(Block, parts))


def value_cell(quantity: Quantity, text: str, style: str = "") -> PrintedCell:
    """A cell with a value's text, less the unit, which the header gives."""
    cell = prose(without_unit(text, quantity))
    return PrintedCell(Styled(cell, style) if style else cell, "whole" * quantity.kind.is_real)


def without_unit(text: str, quantity: Quantity) -> str:
    return text.removesuffix(quantity.unit.text).strip() if quantity.kind.is_number else text


def rows_text(grid: Grid, rows: Sequence[int]) -> str:
    """Some of the table's rows in words, such as «строки 1–2; 2–3» or «все строки»."""
    labels = [grid.labels[row] for row in rows]
    if len(labels) == len(grid.labels):
        return "все строки"
    numbers = list(grid.labels)
    if len(labels) > 3 and numbers[numbers.index(rows[0]) :][: len(rows)] == list(rows):
        return f"строки от «{labels[0]}» до «{labels[-1]}»"
    return f"{'строки' if labels[1:] else 'строка'} {'; '.join(labels)}"


def cells_alike(grid: Grid, said: Mapping[str, Hashable]) -> Iterator[tuple[str, str]]:
    """The cells of a column of which the same is said: the first one's id, and a name for all."""
    alike: dict[tuple[GridColumn, Hashable], list[str]] = defaultdict(list)
    for name, words in said.items():
        alike[grid.places[name][1], words].append(name)
    for (column, _), names in alike.items():
        rows = sorted(grid.places[name][0] for name in names)
        yield names[0], f"{column.name} ({rows_text(grid, rows)})"


def _label(text: str, is_heading: bool = False) -> PrintedCell:
    is_short = _EM * ems_wide(prose(text)) <= _LONGEST_LABEL
    return PrintedCell(prose(text), "whole" if is_short else "long", is_heading=is_heading)


def _head(column: GridColumn, is_named: bool, is_main: bool) -> PrintedCell:
    symbol = Symbol(column.symbol) if column.symbol and not column.kind.choices else ""
    name: Text = prose(column.name) if (is_named and column.words) or not symbol else ""
    unit = column.unit.text and with_unit(column.unit.text)
    short = joined(", ", (symbol, unit))
    said = (
        bold(name) if is_main and name else name,
        Styled(short, "whole") if short else "",
    )
    return PrintedCell(joined(" " if symbol else ", ", said), "column", is_heading=True)


def _width(cells: Sequence[PrintedCell]) -> float:
    """The millimetres that a column needs. Its header may wrap, and so may a very long text."""

    def needed(cell: PrintedCell) -> float:
        whole = _EM * max(ems_wide(cell.text), 0.8 * ems_wide(cell.below.text) if cell.below else 0)
        if not cell.is_heading:
            return min(whole, _LONGEST_LABEL)
        longest = max(map(ems_wide, plain(cell.text).split()), default=0)
        return max(_EM * longest, 1.2 * whole / _LINES_OF_A_NAME)

    return max(map(needed, cells)) + _PADDING


def _parts(labels: _Cells, columns: Sequence[_Cells]) -> list[Sequence[_Cells]]:
    """The columns in the fewest parts of equal length that each fit the page beside the labels."""
    widths, room = list(map(_width, columns)), _WIDTH - _width(labels)
    for count in range(1, len(columns) + 1):
        size = math.ceil(len(columns) / count)
        starts = range(0, len(columns), size)
        if all(sum(widths[start : start + size]) <= room for start in starts):
            break
    return [columns[start : start + size] for start in starts]


def _upright(columns: Sequence[_Cells], may_fold: bool) -> PrintedTable:
    """A table of these columns. A long and narrow one is folded into halves side by side."""
    head, *rows = zip(*columns, strict=True)
    if may_fold and len(rows) >= _FOLDED_FROM and 2 * sum(map(_width, columns)) <= _WIDTH:
        half, blanks = math.ceil(len(rows) / 2), (PrintedCell(""),) * len(head)
        rows = [(*a, *b) for a, b in zip(rows[:half], [*rows[half:], blanks], strict=False)]
        head *= 2
    return PrintedTable(tuple(rows), "grid calc", _WIDTH, head)


def _strips(labels: _Cells, column: _Cells) -> Iterator[PrintedTable]:
    """A table of one column, turned: the labels in one line and the values under them."""
    heads = tuple(replace(each[0], style="long") for each in (labels, column))
    pairs = [
        (replace(label, style="column", is_heading=True), cell)
        for label, cell in zip(labels[1:], column[1:], strict=True)
    ]
    each_width = max(_width(labels[1:]), _width(column[1:]), _NARROWEST)
    most = max((_WIDTH - _LONGEST_LABEL - _PADDING) // each_width, 1)
    size = math.ceil(len(pairs) / math.ceil(len(pairs) / most))
    for start in range(0, len(pairs), size):
        rows = tuple(zip(heads, *pairs[start : start + size], strict=True))
        yield PrintedTable(rows, "grid calc", _WIDTH)
