"""calamine's values as our cells."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import TYPE_CHECKING, Any

from grader.errors import InputError
from grader.intake import zips
from grader.intake.cells import DAY_ZERO, Overlay, Rows, check_extent, date_cell, truth_cell
from grader.intake.package import Package
from grader.quantities.cells import Cell

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook


@contextmanager
def refusing_damage() -> Iterator[None]:
    """Whatever a parser raises on a broken file, a Rust panic too, becomes an InputError."""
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
    """A sheet as a rectangle that starts at A1."""
    with refusing_damage():
        sheet = book.get_sheet_by_index(index)
        corners = [sheet.end or (-1, -1), *overlay]
        height, width = (max(axis) + 1 for axis in zip(*corners, strict=True))
        check_extent(height, width, max_rows)
        values: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    rows: Rows = [
        [
            (value or None)
            if type(value) is str
            else value
            if type(value) is float
            else _rare(value)
            for value in row
        ]
        for row in values
    ]
    if overlay:
        rows += [[] for _ in range(height - len(rows))]
        for row in rows:
            row += [None] * (width - len(row))
        for (row_index, column), cell in overlay.items():
            rows[row_index][column] = cell
    return rows


def _rare(value: int | date | time | timedelta) -> Cell:
    if isinstance(value, bool):
        return truth_cell(value)
    if isinstance(value, int):
        return float(value)
    if isinstance(value, time):
        value = datetime.combine(DAY_ZERO, value)
    elif isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    elapsed = value if isinstance(value, timedelta) else value.replace(tzinfo=None) - DAY_ZERO
    return date_cell(elapsed / timedelta(days=1))
