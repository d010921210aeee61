"""A course's table as columns of values with units.

A crossed table, which has one quantity down its side and another across its top, is unfolded into a
row for each of its cells.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Cell, DoubtfulCell, Value, cell_text
from grader.quantities.kind import in_si, parse_value
from grader.quantities.numbers import leading_number, normalize
from grader.quantities.units import CELSIUS, KELVIN, Unit, parse_unit
from grader.tables.grids import Grid, GridLine, number_in, sheets_of
from grader.tables.headers import DASHES, Headers, as_unit, scaled_unit
from grader.tables.subtables import (
    DITTO,
    Subtable,
    SubtableColumn,
    header_levels,
    without_dittos,
)


@dataclass(frozen=True)
class Table:
    """The columns of a course's table by the ids of their quantities, with units and places."""

    file: str
    cells: Mapping[str, list[Cell]]
    """The cells of each wanted column that was found, by its id."""
    units: Mapping[str, Unit]
    others: list[tuple[str, list[Cell]]]
    """The other columns that hold anything, with their headers."""
    places: list[str]
    scales: Mapping[str, float] = field(default_factory=dict)
    """The power of ten in a header such as `E, 10⁵ МПа`."""

    def unit(self, column: str, declared: str | None) -> Unit:
        """The unit to show a column in: the author's, if it agrees with the header's."""
        printed = self.units.get(column)
        unit = printed if declared is None and printed else parse_unit(declared or "")
        if printed and are_two_scales(printed, unit):
            return printed
        if printed and printed.dimension != unit.dimension:
            raise InputError(
                f"единица «{printed.text}» не согласуется с «{unit.text}» из файла задачи",
                "Исправьте одну из них.",
                self.file,
                f"величина «{column}»",
            )
        return unit

    def value(self, column: str, row: int, unit: Unit | None) -> Value | None:
        """A cell in SI, or as text where no unit is given; None when it is blank or a dash."""
        cell = self.cells[column][row]
        text = cell_text(cell)
        if isinstance(cell, DoubtfulCell):
            raise self.fault(column, row, cell.reason, "Впишите одно значение обычным текстом.")
        if not text or text in DASHES:
            return None
        if DITTO.fullmatch(text):
            raise self.fault(column, row, "знаку повтора нечего повторять", "Впишите значение.")
        if unit is None:
            return text
        number = number_in(cell)
        number = parse_value(text) if number is None and isinstance(cell, str) else number
        if number is None:
            mend = (
                "Впишите одно число; если Excel показал его датой, смените формат ячейки. "
                "Если здесь должны быть слова, задайте величине text = true."
            )
            raise self.fault(column, row, f"«{text}» — не число", mend)
        printed = self.units.get(column, unit)
        if are_two_scales(printed, unit):
            fault = f"здесь температура в {printed.text}, а выше или в задаче — в {unit.text}"
            raise self.fault(column, row, fault, "Оставьте одну шкалу.")
        if (scale := self.scales.get(column, 1)) != 1:
            printed = Unit(printed.text, printed.factor * scale, printed.dimension)
        return in_si(number, printed)

    def fault(self, column: str, row: int, fault: str, mend: str) -> InputError:
        """An error that names the cell."""
        return InputError(fault, mend, self.file, f"{self.places[row]}, величина «{column}»")


class _Top(NamedTuple):
    """The value over a column of a crossed table, with the id of its quantity and its unit."""

    column: str
    value: float | str
    unit: str
    below: tuple[str, ...]
    """The header's texts under that value."""


def table_of(
    file: str,
    subtable: Subtable,
    columns: Sequence[SubtableColumn],
    declared: Mapping[str, str | None],
) -> Table:
    """Make a `Table` of these columns of a subtable, leaving out rows with no wanted value.

    `declared` are the units that the problem's file gives, by the quantity's id.
    """
    named = {column.id: column for column in columns if column.id}
    if twice := [each.id for each in columns if each.id and named[each.id] is not each]:
        fault = f"величина «{twice[0]}» стоит в таблице дважды"
        raise InputError(fault, "Оставьте одну или подпишите их по-разному.", file, subtable.place)
    body = [
        index
        for index in range(len(subtable.rows))
        if any(cell_text(column.cells[index]) for column in named.values())
    ]
    texts = {id: _unit_text(column, declared.get(id)) for id, column in named.items()}
    with located(file, subtable.place):
        units = {id: scaled_unit(text) for id, text in texts.items() if text}
    return Table(
        file,
        {id: [column.cells[index] for index in body] for id, column in named.items()},
        {id: unit for id, (_, unit) in units.items()},
        [(each.header, [each.cells[index] for index in body]) for each in columns if not each.id],
        [subtable.rows[index].place for index in body],
        {id: scale for id, (scale, _) in units.items()},
    )


def are_two_scales(one: Unit, other: Unit) -> bool:
    """Whether one unit is К and the other °C. A table's temperatures are never converted."""
    return {one, other} == {CELSIUS, KELVIN}


def side_by_side(columns: Sequence[SubtableColumn]) -> Iterator[list[SubtableColumn]]:
    """Yield the columns of each part of a long table that is printed in parts side by side."""
    ids = [column.id for column in columns if column.id]
    count = len(set(ids))
    if not ids or ids != ids[:count] * (len(ids) // count):
        yield list(columns)
        return
    starts = [at for at, column in enumerate(columns) if column.id == ids[0]][1:]
    for start, end in zip([0, *starts], [*starts, len(columns)], strict=True):
        yield list(columns[start:end])


def no_header(file: str, headers: Headers) -> InputError:
    """The error for a file in which none of the wanted quantities is named."""
    mend = f"Подпишите величины: {', '.join(headers.wanted)}."
    return InputError("не найдена шапка таблицы", mend, file)


def read_grid(folder: CourseFolder, name: str, sheet: str = "") -> list[list[Cell]]:
    """The cells of the named sheet, or else of the first that holds any."""
    found = sheets_of(folder, name)
    with located(folder.label(name)):
        sheets = {each.name: each.unmerged_rows for each in found}
        if sheet and sheet not in sheets:
            raise InputError(f"нет листа «{sheet}»", suggest(sheet, sheets))
    return sheets[sheet] if sheet else next(filter(None, sheets.values()), [])


def crossed_subtables(grid: Grid, headers: Headers, across: str) -> list[Subtable]:
    """Unfold a crossed table into one subtable for each value across its top.

    `across` is the id of the quantity across the top, and may be empty if its values are numbers. A
    grid of another shape gives an empty list.
    """
    runs = [list(run) for _, run in groupby(grid.lines, _is_data)]
    heads_and_bodies = zip(runs[::2], runs[1::2], strict=False)
    return [
        subtable
        for head, body in ([] if _is_data(grid.lines[0]) else heads_and_bodies)
        for subtable in _subtables(head, body, headers, across)
    ]


def stated_value(text: str, headers: Headers) -> tuple[str | None, float, str] | None:
    """The column, number and unit of `p = 20 бар`, `20 бар` or `20`; None for other text."""
    name, _, stated = text.rpartition("=")
    found = leading_number(normalize(stated))
    if not found or (found[1] and not as_unit(found[1])):
        return None
    column, unit = [(None, ""), *headers.mentions(name.strip())][-1]
    return column, found[0], found[1] or unit


def _unit_text(column: SubtableColumn, declared: str | None) -> str:
    group, own = as_unit(column.group_unit), as_unit(declared or "-")
    fits = declared is None or (group and own and group.dimension == own.dimension)
    return column.unit or (column.group_unit if fits else "")


def _is_data(line: GridLine) -> bool:
    first = line.cells[0]
    return number_in(first) is not None or bool(DITTO.fullmatch(cell_text(first)))


def _subtables(
    head: list[GridLine], body: list[GridLine], headers: Headers, across: str
) -> Iterator[Subtable]:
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
    by_top: dict[float | str, list[SubtableColumn]] = {}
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
        yield Subtable(head[0].place, columns, body)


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


def _column(id: str, unit: str | None, cells: Sequence[Cell]) -> SubtableColumn:
    return SubtableColumn(id, unit or "", (), (), without_dittos(cells))
