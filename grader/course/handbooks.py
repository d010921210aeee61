"""Reads a handbook, which is a reference table, from its file into rows of SI values."""

import ast
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.course.formula import Formula, parse_formula
from grader.course.model import Given, Handbook, HandbookColumn, same_value
from grader.course.schema import HandbookSpec
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Cell, Value, cell_text
from grader.quantities.kind import kind_of_column
from grader.quantities.notation import default_symbol
from grader.quantities.units import NO_UNIT, Unit
from grader.tables.grids import Grid, read_grids
from grader.tables.headers import Headers, aliases_of
from grader.tables.subtables import Subtable, SubtableColumn, read_subtables
from grader.tables.table import (
    Table,
    are_two_scales,
    crossed_subtables,
    no_header,
    side_by_side,
    stated_value,
    table_of,
)

_CATALOGUE_ENTRY = re.compile(r"\d+(?:[.,]\d+)? ?[A-Za-zА-Яа-я]{1,2}\d?")

_HandbookRow = dict[str, Value | None]


def load_handbook(
    folder: CourseFolder, name: str, spec: HandbookSpec, givens: Mapping[str, Given] | None = None
) -> Handbook:
    """Reads one handbook. The problem's `givens` tell whether `where` compares numbers or words."""
    where = {column: parse_formula(text) for column, text in spec.where.items()}
    tables, doubts = _tables(folder, spec)
    holder = {id: table for table in reversed(tables) for id in table.cells}
    units: dict[str, Unit | None] = {
        id: _unit(id, each.unit, each.text, tables) for id, each in spec.columns.items()
    }
    for id, formula in where.items():
        if id not in units or units[id] is not None:
            units[id] = _unit_to_compare(id, formula, holder[id], units.get(id), givens)
    whole = [row for row in _joined(tables, units) if None not in row.values()]
    rows = [{id: value for id, value in row.items() if value is not None} for row in whole]
    columns = []
    for id, each in spec.columns.items():
        unit, is_text = units[id] or NO_UNIT, units[id] is None
        kind = kind_of_column(unit, [row[id] for row in rows] or ["" if is_text else 0.0])
        symbol = each.symbol or ("" if each.name else default_symbol(id))
        columns.append(
            HandbookColumn(f"{name}.{id}", each.name, symbol, unit, is_text, own_kind=kind)
        )
    named = tuple(
        {id: row[id] for id in where} | {f"{name}.{id}": row[id] for id in spec.columns}
        for row in rows
    )
    return Handbook(name, spec.title, spec.note, tuple(columns), named, where, doubts)


def _tables(folder: CourseFolder, spec: HandbookSpec) -> tuple[list[Table], tuple[InputError, ...]]:
    file = folder.label(spec.file)
    spellings = {id: (each.name, each.symbol) for id, each in spec.columns.items()}
    of_words = [id for id, each in spec.columns.items() if each.text]
    headers = Headers(aliases_of(dict.fromkeys(spec.where, ("", "")) | spellings), of_words)
    if spec.across and spec.across not in headers.wanted:
        raise InputError(f"нет столбца «{spec.across}»", suggest(spec.across, headers.wanted))
    complete: list[tuple[Grid, list[Subtable]]] = []
    partial: list[Subtable] = []
    for grid in read_grids(folder, spec.file, spec.sheet, headers):
        if complete and grid.is_spare:
            break
        with located(file):
            subtables = _subtables(grid, headers, spec)
        if _lacking(subtables, headers):
            partial += subtables
        else:
            complete.append((grid, subtables))
    if not complete:
        raise _no_column(file, partial, headers)
    (grid, subtables), *others = complete
    if others:
        fault = f"такие столбцы есть в нескольких таблицах: «{grid.title}» и «{others[0][0].title}»"
        raise InputError(fault, f'Укажите нужную: sheet = "{grid.title}".', file)
    declared = {id: each.unit for id, each in spec.columns.items()}
    tables = [
        table_of(file, subtable, _grouped(half), declared)
        for subtable in subtables
        for half in side_by_side(subtable.columns)
    ]
    return tables, tuple(InputError(text, "", file, place) for place, text in grid.doubts)


def _subtables(grid: Grid, headers: Headers, spec: HandbookSpec) -> list[Subtable]:
    # Where every column is headed by its id, a name can only be another column's.
    by_id = Headers({id: id for id in headers.wanted}, headers.of_words)
    subtables = [] if spec.across else read_subtables(grid, by_id)
    if _lacking(subtables, headers) and not spec.across:
        subtables = read_subtables(grid, headers)
    lacking = _lacking(subtables, headers)
    if len(lacking) == 1 and (headed := _with_subheadings(subtables, lacking[0], headers)):
        return headed
    if lacking or any(map(_repeats_a_column, subtables)):
        return crossed_subtables(grid, headers, spec.across) or subtables
    return subtables


def _lacking(subtables: list[Subtable], headers: Headers) -> list[str]:
    found = {column.id for subtable in subtables for column in subtable.columns}
    return [id for id in headers.wanted if id not in found]


def _repeats_a_column(subtable: Subtable) -> bool:
    """Whether a column comes twice, as it does under each heading of a two-way table."""
    halves = ([each.id for each in half if each.id] for half in side_by_side(subtable.columns))
    return any(len(set(ids)) < len(ids) for ids in halves)


def _with_subheadings(subtables: list[Subtable], id: str, headers: Headers) -> list[Subtable]:
    """The subtables with a column made of their subheadings: «Стальные трубы», «p = 20 бар»."""
    texts = [[("", *row.headings)[-1] for row in subtable.rows] for subtable in subtables]
    distinct = {text for each in texts for text in each}
    if len(distinct) < 2 or "" in distinct:
        return []
    stated = {text: stated_value(text, headers) for text in distinct}
    numbers = {text: each[1] for text, each in stated.items() if each and each[0] in (id, None)}
    units = {each[2] for each in stated.values() if each}
    is_numeric = len(numbers) == len(distinct) and len(units) == 1
    headed = []
    for subtable, own in zip(subtables, texts, strict=True):
        cells: list[Cell] = [numbers[text] if is_numeric else text for text in own]
        column = SubtableColumn(id, min(units) if is_numeric else "", (), (), cells)
        headed += [
            replace(subtable, columns=[column, *half]) for half in side_by_side(subtable.columns)
        ]
    return headed


def _grouped(columns: list[SubtableColumn]) -> list[SubtableColumn]:
    """The columns with the first one's blanks filled from above, where it labels groups of rows."""
    first, *rest = columns
    named = [column for column in rest if column.id]
    if not first.id or len(named) < 2:
        return columns
    cells: list[Cell] = []
    for index, cell in enumerate(first.cells):
        is_in_group = cells and all(cell_text(column.cells[index]) for column in named)
        cells.append(cells[-1] if is_in_group and not cell_text(cell) else cell)
    return [replace(first, cells=cells), *rest]


def _no_column(file: str, subtables: list[Subtable], headers: Headers) -> InputError:
    if not subtables:
        return no_header(file, headers)
    fullest = min(subtables, key=lambda subtable: len(_lacking([subtable], headers)))
    id = _lacking([fullest], headers)[0]
    others = [column.header for column in fullest.columns if not column.id and column.levels]
    mend = f"Столбец ищется по имени, name или symbol. {suggest(id, others)}"
    return InputError(f"нет столбца «{id}»", mend, file, "шапка")


def _unit(id: str, declared: str | None, is_text: bool, tables: list[Table]) -> Unit | None:
    """The unit of a column; None if it holds words or catalogue numbers such as «18а»."""
    unit, *_ = (table.unit(id, declared) for table in tables if id in table.cells)
    texts = (cell_text(cell) for table in tables for cell in table.cells.get(id, ()))
    is_catalogue = unit == NO_UNIT and any(
        _CATALOGUE_ENTRY.fullmatch(text) and not re.search(r"[eEеЕ]\d", text) for text in texts
    )
    return None if is_text or is_catalogue else unit


def _unit_to_compare(
    id: str, formula: Formula, table: Table, own: Unit | None, givens: Mapping[str, Given] | None
) -> Unit | None:
    """The unit in which to read a column that `where` compares with the formula; None for text."""
    given = (givens or {}).get(formula.text.strip())
    is_word = isinstance(formula.tree, ast.Constant) and isinstance(formula.tree.value, str)
    if not own and (givens is None or is_word or (given and given.is_text)):
        return None
    if not given or given.is_text:
        return own or table.unit(id, None)
    # A column with no unit of its own is in the given's.
    unit = own if own and own != NO_UNIT else table.units.get(id, given.unit)
    if unit.dimension != given.unit.dimension or are_two_scales(unit, given.unit):
        fault = f"where сравнивает столбец «{id}» в «{unit.text}» с величиной в «{given.unit.text}»"
        raise InputError(fault, "Исправьте единицу или имя величины.")
    return unit


def _joined(tables: Sequence[Table], units: Mapping[str, Unit | None]) -> list[_HandbookRow]:
    """The rows of a table printed in pieces. A piece adds rows, or columns if it has new ones."""
    by_columns: dict[frozenset[str], list[_HandbookRow]] = {}
    for table in tables:
        by_columns.setdefault(frozenset(table.cells), []).extend(
            {id: table.value(id, index, units[id]) for id in table.cells}
            for index in range(len(table.places))
        )
    (columns, rows), *others = by_columns.items()
    for more_columns, more_rows in others:
        if not (shared := columns & more_columns):
            mend = "Повторите в каждой части столбец, по которому ищут строку, и внесите в columns."
            raise InputError("у частей таблицы нет общего столбца", mend, tables[0].file)
        rows = [row | more for row in rows for more in more_rows if _agree(row, more, shared)]
        columns |= more_columns
    return rows


def _agree(one: _HandbookRow, other: _HandbookRow, shared: frozenset[str]) -> bool:
    pairs = ((one[id], other[id]) for id in shared)
    return all(a is not None and b is not None and same_value(a, b) for a, b in pairs)
