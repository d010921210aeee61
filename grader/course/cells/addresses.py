"""The addresses of a workbook's cells and ranges.

>>> [area.reference for area in parse_cells("C4:C5, 'Лист 2'!$F$2", "Задача", ["Задача", "Лист 2"])]
['Задача!C4:C5', 'Лист 2!F2']
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from grader.errors import InputError, suggest
from grader.intake.files.cells import address, column_index

_LAST_ROW, _LAST_COLUMN = 2**20, "XFD"
_CORNER = re.compile(r"\$?([A-Z]{1,3})?\$?([1-9]\d{0,6})?")
_LISTED = re.compile(r"(?:'[^']*'|[^,;])+")
_TO_LATIN = str.maketrans("АВСЕНКМОРТХ", "ABCEHKMOPTX")


class Place(NamedTuple):
    """One cell. Rows and columns count from zero."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return f"лист «{self.sheet}», ячейка {address(self.row, self.column)}"

    @property
    def reference(self) -> str:
        """The cell as course files name it: `Задача!C4`."""
        return f"{self.sheet}!{address(self.row, self.column)}"


class Area(NamedTuple):
    """A range of cells, with both ends included. Rows and columns count from zero."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def first(self) -> Place:
        return Place(self.sheet, self.top, self.left)

    @property
    def places(self) -> list[Place]:
        rows, columns = range(self.top, self.bottom + 1), range(self.left, self.right + 1)
        return [Place(self.sheet, row, column) for row in rows for column in columns]

    @property
    def reference(self) -> str:
        """The range as course files name it: `Задача!C4:C8`."""
        end = f":{address(self.bottom, self.right)}" if self.height * self.width > 1 else ""
        return self.first.reference + end

    def holds(self, place: Place) -> bool:
        in_rows = self.top <= place.row <= self.bottom
        return place.sheet == self.sheet and in_rows and self.left <= place.column <= self.right

    def row(self, index: int) -> "Area":
        return self._replace(top=self.top + index, bottom=self.top + index)

    def column(self, index: int) -> "Area":
        return self._replace(left=self.left + index, right=self.left + index)


def area_on(sheet: str, corners: str) -> Area | None:
    """The range `C4`, `$B$2:D9`, `A:C` or `3:4` of this sheet; None for any other text."""
    match [_CORNER.fullmatch(each) for each in corners.upper().split(":")]:
        case [one] if one and one[1] and one[2]:
            other = one
        case [one, other] if one and other and one[0] and other[0]:
            pass
        case _:
            return None
    top, bottom = sorted((int(one[2] or 1) - 1, int(other[2] or _LAST_ROW) - 1))
    left, right = sorted((column_index(one[1] or "A"), column_index(other[1] or _LAST_COLUMN)))
    return Area(sheet, top, left, bottom, right)


def split_sheet(reference: str) -> tuple[str, str]:
    """The sheet's name without its quotes, which may be empty, and the rest of a reference."""
    sheet, _, rest = reference.rpartition("!")
    return (sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet), rest


def sheet_named(name: str, sheets: Collection[str]) -> str:
    """The sheet of this name, whatever its case and the spaces around it."""
    if name in sheets:
        return name
    for sheet in sheets:
        if sheet.strip().casefold() == name.strip().casefold():
            return sheet
    raise InputError(f"в книге нет листа «{name}»", suggest(name, sheets))


def parse_area(text: str, sheet: str, sheets: Collection[str]) -> Area:
    """A cell or a range as a person types it. One that names no sheet is on `sheet`."""
    named, corners = split_sheet(text.strip())
    if not (named or sheet):
        raise InputError(f"в адресе «{text}» не назван лист", "Пишите так: Задача!C4.")
    on = sheet_named(named or sheet, sheets)
    if area := area_on(on, corners.strip().upper().translate(_TO_LATIN)):
        return area
    raise InputError(f"«{text}» — не адрес ячейки", "Пишите так: C4, C4:C8 или Задача!C4.")


def parse_cells(text: str, sheet: str, sheets: Collection[str]) -> list[Area]:
    """The cells and ranges of a list such as `C4:C8,F2`."""
    return [parse_area(each, sheet, sheets) for each in _LISTED.findall(text) if each.strip()]
