"""Cutting a grid into subtables, and reading the header of each column.

A subtable is one header, of any number of levels, with the rows under it. The grid may be printed
sideways, with its headers down the first column.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, zip_longest

from grader.errors import located
from grader.quantities.cells import Cell, cell_text
from grader.tables.grids import Grid, GridLine, number_in
from grader.tables.headers import DASHES, Headers, as_unit, unit_text
from grader.tables.selectors import speaks_of_picking

DITTO = re.compile(
    r"(?i)[-–—−_ ]*(?:[«»\"“”„″〃]{1,2}|''|,,|//|\|\||то ?же|тот же|та же)[-–—−_ .]*"
)
VARIANT_WORD = re.compile(r"вар|variant|digit|цифр|шифр|№|номер", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class SubtableColumn:
    """A column's cells, with the quantity and the unit that its header names."""

    id: str | None
    """The quantity's id; None if the header names none of the wanted quantities."""
    unit: str
    levels: tuple[str, ...]
    """The header's texts, from the top down."""
    headings: tuple[str, ...]
    cells: list[Cell]
    group_unit: str = ""
    """The unit of a wider header above, such as «Размеры, м», which may not apply here."""

    @property
    def header(self) -> str:
        return " ".join(self.levels)

    @property
    def own_header(self) -> str:
        """The lowest text of the header that is not just a unit."""
        return next((text for text in self.levels[::-1] if not as_unit(text)), self.header)


@dataclass(frozen=True)
class Subtable:
    place: str
    columns: list[SubtableColumn]
    rows: list[GridLine]
    """The lines of data, which give each row's place and subheadings."""


def read_subtables(grid: Grid, headers: Headers) -> list[Subtable]:
    """The grid's subtables; empty if no header in the grid names a wanted quantity."""
    columns = zip_longest(*(line.cells for line in grid.lines))
    turned = [
        GridLine(list(cells), f"столбец {number}", ())
        for number, cells in enumerate(columns, grid.first_column + 1)
    ]
    upright = [replace(line, cells=_padded(line.cells, len(turned))) for line in grid.lines]
    is_turned = _fit(turned, headers) > _fit(upright, headers)
    lines = turned if is_turned else upright
    subtables: list[Subtable] = []
    for top, start, end in _extents(lines, headers):
        junk = (cell_text(cell) for line in lines[:top] for cell in line.cells if not subtables)
        above = tuple(dict.fromkeys(filter(speaks_of_picking, junk)))
        headings = [
            (*above, *(grid.lines[at] if is_turned else lines[start - 1]).headings)
            for at in range(len(lines[0].cells))
        ]
        with located(place=lines[top].place):
            found = _columns(lines[top:start], lines[start:end], headings, headers, is_turned)
            subtables.append(
                Subtable(lines[top].place, list(_under_banners(found)), lines[start:end])
            )
    return subtables


def header_levels(head: Sequence[GridLine], headers: Headers) -> list[tuple[str, ...]]:
    """The header's texts over each column, from the top down.

    A CSV file keeps a wide header only over its first column, so it is spread over the others here.
    """
    texts = [[cell_text(cell) for cell in line.cells] for line in head]
    for level, row in enumerate(texts):
        for at in range(1, len(row)):
            left, own = ([each[side] for each in texts[level + 1 :]] for side in (at - 1, at))
            is_group = any(_is_subheader(text, row[at - 1], headers) for text in left)
            is_apart = any(each[at] != each[at - 1] for each in texts[:level])
            if DITTO.fullmatch(row[at]) or (not row[at] and is_group and any(own) and not is_apart):
                row[at] = row[at - 1]
    return [
        tuple(text for text, _ in groupby(filter(None, column)))
        for column in zip(*texts, strict=True)
    ]


def without_dittos(cells: Sequence[Cell]) -> list[Cell]:
    """The cells with each ditto mark replaced by the cell before it, if there is one."""
    filled: list[Cell] = []
    for cell in cells:
        repeats = filled and isinstance(cell, str) and DITTO.fullmatch(cell_text(cell))
        filled.append(filled[-1] if repeats and cell_text(filled[-1]) else cell)
    return filled


def _is_subheader(text: str, above: str, headers: Headers) -> bool:
    """Whether `text` is one of several under `above`, and not just its unit or symbol."""
    if not text or text == above or as_unit(above):
        return False
    named, named_above = headers.read(text)[0], headers.read(above)[0]
    if named_above:
        return number_in(text) is not None
    return bool(named or not as_unit(text)) and bool(unit_text(above) or _is_wide(above))


def _is_wide(text: str) -> bool:
    return speaks_of_picking(text) or "=" in text or number_in(text) is not None


def _padded(cells: list[Cell], width: int) -> list[Cell]:
    return cells + [None] * (width - len(cells))


def _named(line: GridLine, headers: Headers) -> list[int]:
    """The positions of the cells that name wanted quantities; empty for a row of data."""
    numbers = sum(number_in(cell) is not None for cell in line.cells)
    if numbers * 2 >= len(line.cells):
        return []
    named = [at for at, cell in enumerate(line.cells) if headers.read(cell_text(cell))[0]]
    return named if len(named) > numbers else []


def _fit(lines: list[GridLine], headers: Headers) -> int:
    """A score for reading the grid this way round: the filled cells under its first header."""
    for index, line in enumerate(lines):
        if named := _named(line, headers):
            return 1 + sum(bool(below.cells[at]) for below in lines[index + 1 :] for at in named)
    return 0


def _extents(lines: list[GridLine], headers: Headers) -> Iterator[tuple[int, int, int]]:
    """For each subtable: where its header starts, where its rows start, and where they end."""
    has_numbers = [any(number_in(cell) is not None for cell in line.cells) for line in lines]
    top = start = 0
    for index, line in enumerate(lines):
        if index < start or (start and has_numbers[index]) or not _named(line, headers):
            continue
        if start and _holds_words(lines[top:start], line, headers):
            continue
        above = index
        while above > start and not has_numbers[above - 1]:
            if start and not _is_upper_level(lines[above - 1], lines[above]):
                break
            above -= 1
        if start:
            yield top, start, above
        top, start = above, index + 1
        while start < len(lines) and not has_numbers[start]:
            head, below = lines[top:start], lines[start]
            if _holds_words(head, below, headers) or not _is_lower_level(head, below, headers):
                break
            start += 1
    if start:
        yield top, start, len(lines)


def _holds_words(head: list[GridLine], line: GridLine, headers: Headers) -> bool:
    """Whether a line is data, although a word in it, such as scheme «а», looks like a symbol."""
    texts = list(map(cell_text, line.cells))
    if any(VARIANT_WORD.search(text) or speaks_of_picking(text) for text in texts):
        return False
    for levels, text in zip(header_levels(head, headers), texts, strict=True):
        column = headers.read_levels(levels)[0]
        is_new = bool(text) and text not in (*DASHES, *levels) and headers.read(text)[0] != column
        if column in headers.of_words and is_new and len(text) < 4:
            return True
        if (
            not column
            and re.fullmatch(r"[А-ЯЁ](?:\W+[А-ЯЁ])*", text)
            and speaks_of_picking(" ".join(levels))
        ):
            return True
    return False


def _is_upper_level(line: GridLine, below: GridLine) -> bool:
    texts = list(map(cell_text, line.cells))
    is_merged = bool(texts[0]) and texts[0] == cell_text(below.cells[0])
    return is_merged or any(VARIANT_WORD.search(t) or speaks_of_picking(t) for t in texts)


def _is_lower_level(head: list[GridLine], line: GridLine, headers: Headers) -> bool:
    """Whether a line with no numbers adds names or units to the header above it."""
    adds = False
    for above, cell in zip(header_levels(head, headers), line.cells, strict=True):
        text, before = cell_text(cell), headers.read_levels(above)
        if not text or text in DASHES or DITTO.fullmatch(text):
            continue
        tells = bool(headers.read(text)[0]) or speaks_of_picking(text)
        is_named = tells or headers.read_levels((*above, text)) != before
        if before[0] and not is_named and text not in above and not _may_be_symbol(text):
            return False
        adds = adds or is_named or text in above
    return adds


def _may_be_symbol(text: str) -> bool:
    return bool(as_unit(text) or re.fullmatch(r"[A-Za-zΑ-ω]\w{0,3}", text))


def _columns(
    head: list[GridLine],
    body: list[GridLine],
    headings: list[tuple[str, ...]],
    headers: Headers,
    is_turned: bool,
) -> Iterator[SubtableColumn]:
    for at, levels in enumerate(header_levels(head, headers)):
        id, unit = headers.read_levels(levels)
        for text in () if id else levels:
            headers.check_scale(text)
        wider = (*headings[at][-1:] * is_turned, *levels[:-1])
        group_unit = next(filter(None, map(unit_text, reversed(wider))), "")
        cells = without_dittos([line.cells[at] for line in body])
        if id or any(map(cell_text, cells)):
            yield SubtableColumn(id, unit, levels, headings[at], cells, group_unit)


def _under_banners(columns: Iterator[SubtableColumn]) -> Iterator[SubtableColumn]:
    """Yield the columns without banners: lines that only say, e.g., «Последняя цифра шифра».

    A banner becomes the header of the labels that follow it, or a subheading of the quantities that
    follow it.
    """
    banners: tuple[str, ...] = ()
    subheadings: tuple[str, ...] = ()
    for column in columns:
        texts = tuple(dict.fromkeys(filter(None, map(cell_text, column.cells))))
        telling = [t for t in texts if speaks_of_picking(t) or VARIANT_WORD.search(t)]
        if not column.id and telling and not any(map(str.isdigit, "".join(texts)[-1:])):
            banners += texts
            continue
        if column.id:
            subheadings += banners
        else:
            column = replace(column, levels=banners or column.levels) if banners else column
        banners = ()
        yield replace(column, headings=column.headings + subheadings)
