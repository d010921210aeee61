"""Finding a form's tables by their headers, wherever the student has moved or copied them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake.files.cells import address
from grader.intake.files.workbooks import Sheet
from grader.intake.forms import layout
from grader.intake.forms.layout import UncodedRow
from grader.quantities.answers import is_blank
from grader.quantities.cells import BrokenCell, Cell, DateCell, Entry, cell_text
from grader.quantities.numbers import leading_number, normalize
from grader.quantities.units import parse_unit

_LONGEST_LABEL = 30
_COLUMNS_BESIDE = 3
_SPLIT_BY_COMMA = "Запятая разбила ячейку CSV на две. Возьмите число в кавычки или пришлите .xlsx."
_STEP_CODE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*\.[A-Za-z][A-Za-z0-9_]*")
_POINT_CODE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*(?:\.[A-Za-z0-9_-]+){2,}")
_SYMBOL_EQUALS = re.compile(r"^\w{1,6} ?[=≈] ?")
_ABSCISSA, _ABSCISSA_UNIT = label_key(layout.ABSCISSA), label_key(layout.ABSCISSA_UNIT)
_SYMBOL = label_key(layout.SYMBOL)


class TableKind(NamedTuple):
    """One of a form's three tables: the `label_key` of its headers, and its codes' pattern."""

    code: str
    value: str
    unit: str
    codes: re.Pattern[str]


def _table(code: str, value: str, unit: str, codes: re.Pattern[str]) -> TableKind:
    return TableKind(label_key(code), label_key(value), label_key(unit), codes)


ANSWERS = _table(layout.CODE, layout.ANSWER, layout.UNIT, _STEP_CODE)
POINTS = _table(layout.CODE, layout.ANSWER, layout.UNIT, _POINT_CODE)
GIVENS = _table(layout.GIVEN_CODE, layout.GIVEN_VALUE, layout.GIVEN_UNIT, _STEP_CODE)


class Misplaced(BrokenCell):
    """A number beside an empty answer cell: it may be the answer, or only a note."""


@dataclass(frozen=True)
class TableCopy:
    """The entries of one table as found on one sheet, each paired with its code."""

    sheet: Sheet
    entries: list[tuple[str, Entry]] = field(default_factory=list)
    abscissas: list[tuple[str, Entry]] = field(default_factory=list)
    uncoded: list[UncodedRow] = field(default_factory=list)

    @property
    def is_filled(self) -> bool:
        return bool(self.uncoded) or not all(is_blank(entry) for _, entry in self.entries)


@dataclass(frozen=True)
class _FormColumns:
    """The positions of a table's columns. `values` has several if the student copied a column."""

    code: int
    values: tuple[int, ...]
    unit: int | None
    abscissa: int | None
    abscissa_unit: int | None
    beside: tuple[int, ...]
    """The columns where an answer may be typed by mistake: the symbol's, and a few to the right."""


class _FormRow(NamedTuple):
    number: int
    header: int
    columns: _FormColumns
    code: str


def row_keys(row: list[Cell]) -> list[str]:
    """The `label_key` of each cell that is short enough to be a label; else an empty string."""
    return [
        _short_key(cell) if type(cell) is str and len(cell) <= _LONGEST_LABEL else ""
        for cell in row
    ]


def copy_on(sheet: Sheet, keys: list[list[str]], table: TableKind) -> TableCopy | None:
    """Read `table` from a sheet; None if it is not there. `keys` are the `row_keys` of its rows."""
    headers = {
        number: _columns(tuple(row), table)
        for number, row in enumerate(keys)
        if table.code in row and table.value in row
    }
    rows = list(_rows(sheet, headers, table)) if _may_hold(sheet, headers, table) else []
    if not any(row.code for row in rows):
        return None
    if table is POINTS:
        rows = _with_point_codes(sheet, rows)
    copy, coded = TableCopy(sheet), [row for row in rows if row.code]
    for row in coded:
        for entry in _entries(sheet, row):
            copy.entries.append((row.code, entry))
        if (column := row.columns.abscissa) is not None:
            copy.abscissas.append((row.code, _entry(sheet, row, column, row.columns.abscissa_unit)))
    if table is ANSWERS:
        _add_misplaced(copy, coded)
        copy.uncoded.extend(_uncoded(sheet, rows))
    return copy


@lru_cache(maxsize=4096)
def _short_key(text: str) -> str:
    return label_key(text)


@lru_cache(maxsize=64)
def _columns(keys: tuple[str, ...], table: TableKind) -> list[_FormColumns]:
    """The columns of each copy of `table` in a header row. Copies may stand side by side."""
    starts = [column for column, key in enumerate(keys) if key == table.code]
    found = []
    for start, left, right in zip(starts, [0, *starts[1:]], [*starts[1:], len(keys)], strict=True):
        places = {keys[column]: column for column in reversed(range(left, right))}
        values = tuple(column for column in range(left, right) if keys[column] == table.value)
        own = (
            start,
            *values,
            *(places.get(key) for key in (table.unit, _ABSCISSA, _ABSCISSA_UNIT)),
        )
        last = max(column or 0 for column in own)
        beside = [places[_SYMBOL]] if _SYMBOL in places else []
        beside += range(last + 1, min(last + 1 + _COLUMNS_BESIDE, right))
        found.append(_FormColumns(start, values, own[-3], own[-2], own[-1], tuple(beside)))
    return found


def _may_hold(sheet: Sheet, headers: dict[int, list[_FormColumns]], table: TableKind) -> bool:
    """Whether a code of `table` stands under these headers, which answers and points share."""
    places = {columns.code for found in headers.values() for columns in found}
    cells = (row[place] for place in places for row in sheet.saved_rows)
    return any(_code(cell, table.codes) for cell in cells if isinstance(cell, str))


def _rows(
    sheet: Sheet, headers: dict[int, list[_FormColumns]], table: TableKind
) -> Iterator[_FormRow]:
    """Yield the rows below the header, and any coded rows that sorting has moved above it."""
    header = min(headers)
    for number, cells in enumerate(sheet.saved_rows):
        if number in headers:
            header = number
            continue
        for columns in headers[header]:
            if table is ANSWERS and columns.abscissa is not None:
                continue
            cell = cells[columns.code]
            code = _code(cell, table.codes) if isinstance(cell, str) else ""
            if code or number > header:
                yield _FormRow(number, header, columns, code)


@lru_cache(maxsize=4096)
def _code(text: str, shape: re.Pattern[str]) -> str:
    return code if shape.fullmatch(code := clean_text(text)) else ""


def _with_point_codes(sheet: Sheet, rows: list[_FormRow]) -> list[_FormRow]:
    """The rows with erased point codes restored from their neighbours' numbers."""
    taken = {row.code for row in rows}
    rows = rows.copy()
    for step, indexes in ((-1, range(len(rows) - 2, -1, -1)), (1, range(1, len(rows)))):
        for index in indexes:
            row, known = rows[index], rows[index - step]
            if row.code or row.columns is not known.columns or not _is_point(sheet, row):
                continue
            line, _, number = known.code.rpartition(".")
            place = int(number[:9]) + step if number.isdigit() else 0
            if place > 0 and (code := f"{line}.{place}") not in taken:
                taken.add(code)
                rows[index] = row._replace(code=code)
    return rows


def _is_point(sheet: Sheet, row: _FormRow) -> bool:
    """Whether the row has an abscissa and a unit, unlike a heading or a scratch calculation."""
    cells, places = sheet.rows[row.number], (row.columns.abscissa, row.columns.unit)
    return all(column is not None and cells[column] is not None for column in places)


def _entry(sheet: Sheet, row: _FormRow, column: int, unit_column: int | None) -> Entry:
    cells = sheet.rows[row.number]
    cell = cells[column]
    if sheet.overflows(row.number, row.header):
        cell = BrokenCell(",".join(map(cell_text, cells[column:])), _SPLIT_BY_COMMA)
    unit = "" if unit_column is None else cell_text(cells[unit_column])
    return Entry(cell, unit, address(row.number, column))


def _entries(sheet: Sheet, row: _FormRow) -> list[Entry]:
    unit = row.columns.unit
    entries = [_entry(sheet, row, column, unit) for column in row.columns.values]
    if unit is None:
        return entries
    # Students type over the dash in a dimensionless quantity's unit cell, taking it for a blank.
    if _is_number(sheet.rows[row.number][unit]):
        typed_over = _entry(sheet, row, unit, None)
        if all(map(is_blank, entries)):
            return [typed_over]
        return [replace(each, unit="") if _repeats(each) else each for each in entries]
    if all(map(is_blank, entries)) and _is_number_and_unit(entries[0].unit):
        return [_misplaced(_entry(sheet, row, unit, None))]
    return entries


def _repeats(entry: Entry) -> bool:
    return cell_text(entry.cell) == entry.unit


def _add_misplaced(copy: TableCopy, rows: list[_FormRow]) -> None:
    """Add to `copy` the numbers typed beside empty answer cells.

    They count as answers if all the answers were typed in one wrong column; otherwise they are
    unreadable.
    """
    answered = {code for code, entry in copy.entries if not is_blank(entry)}
    found = [
        (row, column)
        for row in rows
        if row.code not in answered
        for column in row.columns.beside
        if _is_number(copy.sheet.rows[row.number][column])
    ]
    has_slipped = not answered and len({column for _, column in found}) == 1
    for row, column in found:
        entry = _entry(copy.sheet, row, column, row.columns.unit)
        copy.entries.append((row.code, entry if has_slipped else _misplaced(entry)))


def _misplaced(entry: Entry) -> Entry:
    reason = (
        f"Число стоит в ячейке {entry.address}, а столбец «{layout.ANSWER}» в этой строке "
        "пуст. Если это ответ, перенесите его туда."
    )
    return replace(entry, cell=Misplaced(cell_text(entry.cell), reason))


def _uncoded(sheet: Sheet, rows: list[_FormRow]) -> Iterator[UncodedRow]:
    """Yield the rows with an answer and a unit but no code. Scratch work has no unit cell."""
    above = ""
    waiting: list[Entry] = []
    for row in (*rows, None):
        if row is None or row.code:
            below = row.code if row else ""
            for entry in waiting:
                yield UncodedRow(entry, above, below)
            above, waiting = below, []
        else:
            waiting += (each for each in _entries(sheet, row) if each.unit and not is_blank(each))


@lru_cache(maxsize=256)  # Mostly asked of units, which all forms share.
def _is_number(cell: Cell) -> bool:
    """Whether the cell holds a number, alone or with a unit. `1/с` and `2α` are not numbers."""
    if not isinstance(cell, str):
        return isinstance(cell, float | DateCell)
    cell = _SYMBOL_EQUALS.sub("", cell)
    if not re.match(r"[-+−–≈' ]*\d", cell):
        return False
    number, rest = leading_number(normalize(cell.lstrip("≈ "))) or (None, "")
    return number is not None and (not rest or (" " in cell.strip() and _is_unit(rest)))


def _is_number_and_unit(text: str) -> bool:
    """Whether a unit's cell has a number typed beside its own text: `155м`, `— 22400`."""
    return bool(re.search(r"(?<![\w/^(-])[0-9]", text)) and not _is_unit(text)


def _is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except InputError:
        return False
    return True
