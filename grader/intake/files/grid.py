"""Laying a sheet's cells out as a rectangle, and reading them with calamine.

A stray is a filled cell far from all the others, typed by accident. Strays are left out, because
one of them would make the rectangle huge.
"""

import io
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from grader.errors import InputError
from grader.intake.files import zips
from grader.intake.files.cells import (
    DAY_ZERO,
    Looks,
    Overlay,
    Position,
    Rows,
    SavedSheet,
    Span,
    check_extent,
    column_index,
    date_cell,
    error_cell,
    truth_cell,
)
from grader.intake.files.limits import MEGABYTE, check_sheet_count
from grader.intake.files.package import Package
from grader.quantities.cells import Cell

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook, CellError

MOST_STRAYS = 20
_GAPS = (1000, 100)
"""How many empty rows, or empty columns, must lie between a stray and the other cells."""
_HARMLESS_ROWS, _HARMLESS_CELLS = 10_000, 100_000
_LARGEST_SHEET = 5 * MEGABYTE
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>(?:[^<]|<(?!/?c[ >]))*+</c>')


@dataclass
class SparseSheet:
    """A sheet held as its filled cells only, so that its size costs no memory."""

    name: str
    hidden: bool = False
    caption: str = ""
    cells: Overlay = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)

    def laid_out(self, max_rows: int) -> SavedSheet:
        """The sheet as rows from A1, without strays. A sheet over the limits is an InputError."""
        strays = _find_strays(self.cells)
        kept = self.cells.keys() - strays if strays else self.cells
        height, width = (max(axis) + 1 for axis in zip((-1, -1), *kept, strict=True))
        check_extent(height, width, max_rows)
        rows: Rows = [[None] * width for _ in range(height)]
        for row, column in kept:
            rows[row][column] = self.cells[row, column]
        looks = Looks(tuple(self.merged), frozenset(self.hidden_rows), frozenset(self.struck))
        return SavedSheet(rows, {}, looks=looks, had_strays=bool(strays))


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Turn any failure of a parser inside the block, even a Rust panic, into an InputError."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:
        locked = type(error).__name__ == "PasswordError"
        raise (zips.encrypted() if locked else zips.damaged()) from error


def open_book(content: bytes) -> "CalamineWorkbook":
    from python_calamine import CalamineError, CalamineWorkbook

    with refusing_damage():
        try:
            return CalamineWorkbook.from_filelike(io.BytesIO(content))
        except CalamineError:
            # It refuses a zip for faults that Excel passes over, such as a malformed time.
            return CalamineWorkbook.from_filelike(io.BytesIO(Package(content).repacked({})))


def read_grid(book: "CalamineWorkbook", index: int, overlay: Overlay, max_rows: int) -> Rows:
    """A sheet's values as rows from A1. The cells of `overlay` replace calamine's values."""
    with refusing_damage():
        sheet = book.get_sheet_by_index(index, load_merged_cells=False)
        corners = [sheet.end or (-1, -1), *overlay]
        height, width = (max(axis) + 1 for axis in zip(*corners, strict=True))
        check_extent(height, width, max_rows)
        values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    rows = [list(map(_as_cell, row)) for row in values]
    if overlay:
        rows += [[] for _ in range(height - len(rows))]
        for row in rows:
            row += [None] * (width - len(row))
        for (row_index, column), cell in overlay.items():
            rows[row_index][column] = cell
    return rows


def read_values(content: bytes, max_rows: int) -> Iterator[SparseSheet]:
    """Each worksheet as calamine reads it: values and merged ranges, with no fonts or formats."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    book = open_book(content)
    check_sheet_count(len(book.sheet_names))
    for index, entry in enumerate(book.sheets_metadata):
        if entry.typ != SheetTypeEnum.WorkSheet:
            continue
        source = book.get_sheet_by_index(index, load_merged_cells=True)
        top, left = source.start or (0, 0)
        rows: Sequence[Sequence[Any]] = source.to_python(preserve_errors=True)
        yield SparseSheet(
            entry.name,
            hidden=entry.visible != SheetVisibleEnum.Visible,
            cells={
                (row, column): _as_cell(value)
                for row, values in enumerate(rows, top)
                for column, value in enumerate(values, left)
                if value != ""
            },
            merged=[Span(*start, *end) for start, end in source.merged_cell_ranges],
        )


def trimmed_sheet(xml: bytes) -> bytes:
    """The XML of an .xlsx sheet with its stray cells removed."""
    if len(xml) > _LARGEST_SHEET:
        return xml
    strays = _find_strays([_position(cell) for cell in _CELL.finditer(xml)])
    if not strays:
        return xml
    return _CELL.sub(lambda cell: b"" if _position(cell) in strays else cell[0], xml)


def without_strays(content: bytes) -> bytes | None:
    """A copy of an .xlsx file with its stray cells removed; None if it has no strays."""
    if not content.startswith(zips.SIGNATURES):
        return None
    try:
        package = Package(content)
        sheets = {name: package.read(name) for name in package.parts if "worksheets/" in name}
        trimmed = {name: trimmed_sheet(xml) for name, xml in sheets.items()}
        return None if trimmed == sheets else package.repacked(trimmed)
    except InputError:
        return None


def _as_cell(value: "str | float | date | time | timedelta | CellError") -> Cell:
    if isinstance(value, str):
        return value or None
    if isinstance(value, bool):
        return truth_cell(value)
    if isinstance(value, int | float):
        return float(value)
    if not isinstance(value, date | time | timedelta):
        return error_cell(value.value)
    if isinstance(value, time):
        value = datetime.combine(DAY_ZERO, value)
    elif isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    elapsed = value if isinstance(value, timedelta) else value.replace(tzinfo=None) - DAY_ZERO
    return date_cell(elapsed / timedelta(days=1))


def _find_strays(filled: Collection[Position]) -> set[Position]:
    """The positions of a sheet's strays. Empty if there are too many to be an accident."""
    if not filled:
        return set()
    lines = [sorted({0, *axis}) for axis in zip(*filled, strict=True)]
    height, width = (axis[-1] + 1 for axis in lines)
    if height <= _HARMLESS_ROWS and height * width <= _HARMLESS_CELLS:
        return set()
    last_row, last_column = (
        next((near for near, far in pairwise(axis) if far - near > gap), axis[-1])
        for axis, gap in zip(lines, _GAPS, strict=True)
    )
    strays = {cell for cell in filled if cell[0] > last_row or cell[1] > last_column}
    return strays if len(strays) <= MOST_STRAYS else set()


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, column_index(cell[1].decode())
