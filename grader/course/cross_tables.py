"""A handbook with two entries, one down the side and one across the top → a row for each pair."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from grader.course.bands import DITTO, Band, BandColumn, header_levels, without_dittos
from grader.course.grids import Grid, Line, number_in
from grader.course.headers import Headers, as_unit
from grader.quantities.cells import Cell, cell_text
from grader.quantities.numbers import leading_number, normalize


class _Top(NamedTuple):
    """The value that heads a column."""

    column: str
    value: float | str
    unit: str
    below: tuple[str, ...]
    """The header's levels under it."""


def crossed_bands(grid: Grid, headers: Headers, across: str) -> list[Band]:
    """One band for each value across the top; none if the grid is not of that shape.

    `across` names the column of those values. It can be left empty where they are numbers.
    """
    runs = [list(run) for _, run in groupby(grid.lines, _is_data)]
    heads_and_bodies = zip(runs[::2], runs[1::2], strict=False)
    return [
        band
        for head, body in ([] if _is_data(grid.lines[0]) else heads_and_bodies)
        for band in _bands(head, body, headers, across)
    ]


def stated_value(text: str, headers: Headers) -> tuple[str | None, float, str] | None:
    """The column, number and unit of `p = 20 бар`, `20 бар` or `20`; None for other text."""
    name, _, stated = text.rpartition("=")
    found = leading_number(normalize(stated))
    if not found or (found[1] and not as_unit(found[1])):
        return None
    column, unit = [(None, ""), *headers.mentions(name.strip())][-1]
    return column, found[0], found[1] or unit


def _is_data(line: Line) -> bool:
    first = line.cells[0]
    return number_in(first) is not None or bool(DITTO.fullmatch(cell_text(first)))


def _bands(head: list[Line], body: list[Line], headers: Headers, across: str) -> Iterator[Band]:
    if len({len(line.cells) for line in (*head, *body)}) > 1:
        return
    corner, *tops = header_levels(head, headers)
    said = [*head[0].headings, *(text for levels in tops for text in levels)]
    mentioned = [each for text in said for each in headers.mentions(text)]
    in_corner = [each for text in corner for each in headers.mentions(text)]
    if not in_corner:
        return
    units = {column: unit for column, unit in [*mentioned, *in_corner] if unit}
    down = _column(in_corner[0][0], units.get(in_corner[0][0]), [line.cells[0] for line in body])
    known = across or (in_corner[-1][0] if in_corner[1:] else "")
    filled = [at for at in range(len(tops)) if any(cell_text(row.cells[at + 1]) for row in body)]
    entries = {at: _entry(tops[at], headers, known, is_any_text=bool(across)) for at in filled}
    if not all(entry and entry.column != down.id for entry in entries.values()):
        return
    # Several quantities may stand under each value, and some of them may not be wanted.
    under = {at: headers.read_levels(entry.below) for at, entry in entries.items() if entry}
    is_labelled = any(id for id, _ in under.values())
    by_top: dict[float | str, list[BandColumn]] = {}
    for at, (id, unit) in under.items():
        top = entries[at]
        assert top
        rest = [each for each in headers.wanted if each not in (down.id, top.column)]
        if not is_labelled and len(rest) == 1:
            id, unit = rest[0], next(filter(as_unit, top.below), "")
        if id:
            values = _column(top.column, top.unit or units.get(top.column), [top.value] * len(body))
            held = _column(id, unit or units.get(id), [line.cells[at + 1] for line in body])
            by_top.setdefault(top.value, [down, values]).append(held)
    for columns in by_top.values():
        yield Band(head[0].place, columns, body)


def _entry(levels: tuple[str, ...], headers: Headers, known: str, is_any_text: bool) -> _Top | None:
    for level, text in enumerate(levels):
        if stated := stated_value(text, headers):
            above = [column for each in levels[:level] for column, _ in headers.mentions(each)]
            column = known or stated[0] or (above[-1] if above else "")
            return _Top(column, stated[1], stated[2], levels[level + 1 :]) if column else None
    words = [at for at, text in enumerate(levels) if not (headers.mentions(text) or as_unit(text))]
    if not is_any_text or not words:
        return None
    return _Top(known, levels[words[-1]], "", levels[words[-1] + 1 :])


def _column(id: str, unit: str | None, cells: Sequence[Cell]) -> BandColumn:
    return BandColumn(id, unit or "", (), (), without_dittos(cells))
