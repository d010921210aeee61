"""A few cells far from everything else, as Ctrl+arrow and a slip of the hand leave them."""

import re
from collections.abc import Collection
from itertools import pairwise

from grader.errors import InputError
from grader.intake import zips
from grader.intake.cells import Position, column_index
from grader.intake.limits import MEGABYTE
from grader.intake.package import Package

MOST_STRAYS = 20
_GAPS = (1000, 100)
"""The empty rows, or the empty columns, that set a stray apart."""
_HARMLESS_ROWS, _HARMLESS_CELLS = 10_000, 100_000
_LARGEST_SHEET = 5 * MEGABYTE
_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>(?:[^<]|<(?!/?c[ >]))*+</c>')


def find_strays(filled: Collection[Position]) -> set[Position]:
    """The far cells that swell a sheet; none if there are too many for an accident."""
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


def trimmed_sheet(xml: bytes) -> bytes:
    """An .xlsx sheet less its stray cells."""
    if len(xml) > _LARGEST_SHEET:
        return xml
    strays = find_strays([_position(cell) for cell in _CELL.finditer(xml)])
    if not strays:
        return xml
    return _CELL.sub(lambda cell: b"" if _position(cell) in strays else cell[0], xml)


def without_strays(content: bytes) -> bytes | None:
    """The same .xlsx less its stray cells; None if it has none."""
    if not content.startswith(zips.SIGNATURES):
        return None
    try:
        package = Package(content)
        sheets = {name: package.read(name) for name in package.parts if "worksheets/" in name}
        trimmed = {name: trimmed_sheet(xml) for name, xml in sheets.items()}
        return None if trimmed == sheets else package.repacked(trimmed)
    except InputError:
        return None


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, column_index(cell[1].decode())
