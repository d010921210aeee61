"""VLOOKUP, HLOOKUP, LOOKUP, XLOOKUP and INDEX with MATCH, brought to one form."""

from collections.abc import Callable
from typing import NamedTuple

from grader.course.importing.functions import simplified, wrong_arguments
from grader.course.importing.syntax import Call, Node, call
from grader.course.importing.workbook import Area, Place, Workbook
from grader.errors import InputError
from grader.quantities.cells import cell_text

LOOK_UPS = ("VLOOKUP", "HLOOKUP", "LOOKUP", "XLOOKUP", "INDEX")
EXACT, AT_MOST, AT_LEAST, ABOVE = "lookup", "lookup_at_most", "lookup_at_least", "lookup_above"
"""The course's functions for the row whose key equals, or is the nearest to, the one sought."""
_BY_MATCH_TYPE: dict[Node, str] = {0.0: EXACT, 1.0: AT_MOST, -1.0: AT_LEAST}


class Search(NamedTuple):
    key: Node
    keys: Area | None
    """None where `key` is itself the number of the row."""
    function: str = EXACT


class LookUp(NamedTuple):
    """One value from a line of cells."""

    search: Search
    values: Area


Inlined = Callable[[Node], Node]
"""Gives the formula of a cell that holds a MATCH, and any other node as it is."""


def look_up(book: Workbook, node: Call, inlined: Inlined) -> LookUp | Node:
    """A `LookUp`, or a simpler node: one cell, or a choice between the look-ups of columns."""
    match node.name, tuple(map(simplified, node.arguments)):
        case "VLOOKUP" | "HLOOKUP", (key, Area() as table, index, *rest) if len(rest) < 2:
            found = call(
                "MATCH",
                key,
                table.column(0) if node.name == "VLOOKUP" else table.row(0),
                *(float(bool(_constant(node, each))) for each in rest),
            )
            row, column = (found, index) if node.name == "VLOOKUP" else (index, found)
            return _indexed(book, table, row, column, inlined)
        case "LOOKUP", (key, Area() as keys, Area() as values):
            return LookUp(Search(key, keys, AT_MOST), values)
        case "XLOOKUP", (key, Area() as keys, Area() as values, *rest) if len(rest) < 3:
            mode = -_constant(node, rest[1]) if rest[1:] else 0.0
            if mode in _BY_MATCH_TYPE:
                return LookUp(Search(key, keys, _BY_MATCH_TYPE[mode]), values)
        case "INDEX", (Area() as line, index) if line.top == line.bottom:
            return _indexed(book, line, 1.0, index, inlined)
        case "INDEX", (Area() as table, row, *rest) if len(rest) == 1 or table.left == table.right:
            return _indexed(book, table, row, rest[0] if rest else 1.0, inlined)
    raise wrong_arguments(node.name)


def region(book: Workbook, area: Area) -> Area:
    """The whole table around `area`, as far as the empty rows and columns that bound it."""

    def is_filled(line: Area) -> bool:
        is_inside = min(line.top, line.left) >= 0
        return is_inside and any(cell_text(book.value(place)) for place in line.places)

    while True:
        sheet, top, left, bottom, right = area
        grown = Area(
            sheet,
            top - is_filled(area.row(-1)),
            left - is_filled(area.column(-1)),
            bottom + is_filled(area.row(bottom - top + 1)),
            right + is_filled(area.column(right - left + 1)),
        )
        if grown == area:
            return area
        area = grown


def _constant(function: Call, node: Node) -> float:
    if not isinstance(node, float | bool):
        raise wrong_arguments(function.name)
    return float(node)


def _indexed(
    book: Workbook, table: Area, row: Node, column: Node, inlined: Inlined
) -> LookUp | Node:
    down, across = (_position(book, each, inlined) for each in (row, column))
    height, width = table.bottom - table.top + 1, table.right - table.left + 1
    for index, size in ((down, height), (across, width)):
        if isinstance(index, int) and not 0 <= index < size:
            raise InputError("номер строки или столбца выходит за таблицу", "Исправьте формулу.")
    if isinstance(down, int):
        if isinstance(across, int):
            return Place(table.sheet, table.top + down, table.left + across)
        return LookUp(across, table.row(down))
    if isinstance(across, int):
        return LookUp(down, table.column(across))
    labels = (
        [book.value(place) for place in across.keys.places]
        if across.keys
        else map(float, range(1, width + 1))
    )
    sign = {EXACT: "=", AT_MOST: ">=", AT_LEAST: "<="}.get(across.function)
    if sign is None:
        raise wrong_arguments("INDEX")
    cases = [
        (call(sign, across.key, label), call("INDEX", table.column(index), row))
        for index, label in zip(range(width), labels, strict=False)
        if isinstance(label, float)
        or (
            isinstance(label, str)
            and sign == "="
            and (index or not down.keys or down.keys.left != table.left)
        )
    ]
    return call("IFS", *(part for case in (cases if sign == "=" else cases[::-1]) for part in case))


def _position(book: Workbook, node: Node, inlined: Inlined) -> int | Search:
    """A fixed index from zero, or the search that gives it."""
    match node := simplified(inlined(node)):
        case float():
            return int(node) - 1
        case Call("MATCH", (key, Area() as keys, *rest)) if len(rest) < 2:
            kind = _constant(node, simplified(rest[0])) if rest else 1.0
            search = Search(key, keys, _BY_MATCH_TYPE[float((kind > 0) - (kind < 0))])
            texts = [cell_text(book.value(place)).casefold() for place in keys.places]
            if isinstance(key, str) and search.function == EXACT and key.casefold() in texts:
                return texts.index(key.casefold())
            return search
        case Call("+", (found, 1.0)) | Call("+", (1.0, found)):
            inner = _position(book, found, inlined)
            if isinstance(inner, Search) and inner.function == AT_MOST:
                return inner._replace(function=ABOVE)
    return Search(node, None)
