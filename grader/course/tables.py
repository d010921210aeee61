"""Tables in a course folder, as methodical guides print them: CSV or Excel, either way round."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest

from grader.course.folder import CourseFolder
from grader.errors import InputError, suggest
from grader.intake.workbooks import read_sheets
from grader.quantities.cells import Cell, cell_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import Unit, parse_unit

_HEADER = re.compile(r"(.*?)\s*(?:\[(.*)\]|,\s*(.*)|\s\((.*)\))?", re.DOTALL)
_LOOKALIKES = str.maketrans("АВСЕНКМОРТХасеорху₀₁₂₃₄₅₆₇₈₉", "ABCEHKMOPTXaceopxy0123456789", "_{} ")
_BLANKS = ("", "-", "–", "—", "−")


@dataclass(frozen=True)
class Table:
    file: str
    cells: Mapping[str, list[Cell]]
    """The columns that were looked for and found."""
    units: Mapping[str, Unit]
    others: list[tuple[str, list[Cell]]]
    """The other columns that hold anything, with their headers."""
    places: list[str]

    def unit(self, column: str, declared: str | None) -> Unit:
        """The unit to show a column in: the author's, if it agrees with the header's."""
        printed = self.units.get(column)
        unit = printed if declared is None and printed else parse_unit(declared or "")
        if printed and printed.dimension != unit.dimension:
            raise InputError(
                f"единица «{printed.text}» не согласуется с «{unit.text}» из файла задачи",
                "Исправьте одну из них.",
                self.file,
                f"величина «{column}»",
            )
        return unit

    def value(self, column: str, row: int, unit: Unit | None) -> float | str | None:
        """A cell in SI, or as text where no unit is given; None when it is blank."""
        cell = self.cells[column][row]
        if cell_text(cell) in _BLANKS:
            return None
        if unit is None:
            return cell_text(cell)
        number = parse_number(cell) if isinstance(cell, str) else cell
        if not isinstance(number, float):
            raise InputError(
                f"«{cell_text(cell)}» — не число",
                "Впишите одно число; если Excel показал его датой, смените формат ячейки.",
                self.file,
                f"{self.places[row]}, величина «{column}»",
            )
        return self.units.get(column, unit).to_si(number)


def read_grid(folder: CourseFolder, name: str, sheet: str = "") -> list[list[Cell]]:
    content = folder.read(name)
    try:
        sheets = {each.name: each.rows for each in read_sheets(content)}
        if sheet and sheet not in sheets:
            raise InputError(f"нет листа «{sheet}»", suggest(sheet, sheets))
    except InputError as error:
        raise error.at(folder.label(name)) from None
    return sheets[sheet] if sheet else next(filter(None, sheets.values()), [])


def read_table(
    folder: CourseFolder, name: str, aliases: Mapping[str, str], sheet: str = ""
) -> Table:
    """`aliases` maps each spelling of a header to its column's name."""
    file = folder.label(name)
    grid = read_grid(folder, name, sheet)
    known = {alias.translate(_LOOKALIKES): column for alias, column in aliases.items() if alias}
    turned = [list(line) for line in zip_longest(*grid)]
    lines = [(grid, "строка", row) for row in range(min(len(grid), 20))]
    lines += [(turned, "столбец", row) for row in range(min(len(turned), 20))]

    def recognised(line: tuple[list[list[Cell]], str, int]) -> tuple[int, int]:
        rows, _, index = line
        found = {_header(cell, known)[0] for cell in rows[index]} - {None}
        return len(found), len(rows) - index

    if not lines or not recognised(max(lines, key=recognised))[0]:
        names = ", ".join(dict.fromkeys(aliases.values()))
        raise InputError("не найдена шапка таблицы", f"Подпишите величины: {names}.", file)
    rows, word, top = max(lines, key=recognised)
    try:
        return _table(file, rows, word, top, known)
    except InputError as error:
        raise error.at(file, f"{word} {top + 1}") from None


def _header(cell: Cell, known: Mapping[str, str]) -> tuple[str | None, str | None]:
    """The column's name and its unit, from `d[mm]`, `d, мм` or `d (мм)`."""
    text = cell_text(cell)
    if whole := known.get(text.translate(_LOOKALIKES)):
        return whole, None
    match = _HEADER.fullmatch(text)
    assert match
    return known.get(match[1].translate(_LOOKALIKES)), match[2] or match[3] or match[4]


def _table(
    file: str, rows: list[list[Cell]], word: str, top: int, known: Mapping[str, str]
) -> Table:
    width = max(map(len, rows))
    rows = [row + [None] * (width - len(row)) for row in rows]
    headers = [_header(cell, known) for cell in rows[top]]
    positions: dict[str, int] = {}
    for position, (column, _) in enumerate(headers):
        if column in positions:
            raise InputError(f"величина «{column}» стоит в таблице дважды", "Оставьте одну.")
        if column:
            positions[column] = position
    body = [
        index
        for index in range(top + 1, len(rows))
        if any(cell_text(rows[index][position]) for position in positions.values())
    ]
    units = {column: parse_unit(unit) for column, unit in headers if column and unit}
    if body and (apart := _units_apart(rows[body[0]], positions)):
        units |= apart
        body.pop(0)

    def down(position: int) -> list[Cell]:
        return [rows[index][position] for index in body]

    return Table(
        file,
        {column: down(position) for column, position in positions.items()},
        units,
        [
            (cell_text(rows[top][position]), down(position))
            for position, (column, _) in enumerate(headers)
            if not column and any(map(cell_text, down(position)))
        ],
        [f"{word} {index + 1}" for index in body],
    )


def _units_apart(row: list[Cell], positions: Mapping[str, int]) -> dict[str, Unit]:
    """The units, where they stand in a line of their own after the names."""
    texts = {column: cell_text(row[position]) for column, position in positions.items()}
    if any(parse_number(text) is not None for text in texts.values()):
        return {}
    try:
        return {column: parse_unit(text) for column, text in texts.items() if text not in _BLANKS}
    except InputError:
        return {}
