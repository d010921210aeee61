"""A sheet's rows of quantities: which column holds the name, the symbol, the value and the unit."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, permutations

from grader.common.text import clean_text, label_key
from grader.course.importing.symbols import looks_like_symbol, notation
from grader.course.importing.workbook import Area, Place, Workbook
from grader.errors import InputError
from grader.intake.files.cells import Position
from grader.quantities.cells import ShownNumber, cell_text
from grader.quantities.numbers import parse_number
from grader.quantities.units import NO_UNIT, Unit, parse_unit

_HEADERS = {
    "unit": re.compile("ед|единиц.*|едизм.*|размерность|units?"),
    "symbol": re.compile("(усл.*)?обозн.*|символ|symbol"),
    "value": re.compile("(числ.*)?значение|результат|ответ|число|value"),
    "name": re.compile("величина|наименование.*|название.*|параметр|показатель|name|quantity"),
    "other": re.compile("n|пп|(расчетная)?формула|примечани[ея]|комментарий|источник|пояснение"),
}
_SUBHEADING = re.compile("дано|найти|решение|расчет|исходныеданные|результаты?.*|ответы?|условие")
_TEXT_ROLES = ("name", "symbol", "unit")
_MOST_TEXT_COLUMNS = 6


@dataclass(frozen=True, eq=False)
class Row:
    """One quantity of the workbook."""

    place: Place
    """Of its value."""
    name: str
    symbol: str
    unit: Unit
    unknown_unit: str = ""

    @property
    def scale(self) -> float:
        """The cell's number for one SI unit."""
        return 1 / self.unit.factor

    def named(self) -> "Row":
        """The same, with a name made of the symbol if it has none."""
        return replace(self, name=self.name or f"Величина ${self.symbol}$")


@dataclass(frozen=True)
class Layout:
    rows: list[Row]
    texts: list[tuple[int, str]]
    """The lines of plain text, with their row numbers."""


def unit_in(text: str) -> Unit | None:
    """The unit that a cell spells; None if it spells none."""
    try:
        return parse_unit(text.strip("[]"))
    except InputError:
        return None


def is_unit_text(text: str) -> bool:
    """Whether it is surely a unit, and not a symbol."""
    return _unit_score(text) == 1


def described_row(place: Place, name: str, symbol: str, unit_text: str) -> Row:
    """A symbol or a unit that has no cell of its own is taken from the name: «Напор H, м»."""
    if symbol and not looks_like_symbol(symbol) and not unit_text:
        symbol, unit_text = _split_unit(symbol)
    if not unit_text:
        name, unit_text = _split_unit(name)
    if not looks_like_symbol(symbol):
        name, symbol = _split_symbol(name or symbol)
    symbol = notation(symbol)
    name = _with_symbols(name)
    unit = unit_in(unit_text)
    if unit is None:
        return Row(place, f"{name}, {unit_text}", symbol, NO_UNIT, unit_text)
    return Row(place, name, symbol, unit)


def read_layout(
    book: Workbook, sheet: str, tables: Sequence[Area], read: Collection[Place]
) -> Layout:
    """`tables` are left out. A text is a value only among the cells that formulas `read`."""
    cells = {
        (place.row, place.column): text
        for place in book.extent(sheet).places
        if (text := cell_text(book.value(place)) or book.formula(place))
        and not any(table.holds(place) for table in tables)
    }
    return _Finder(book, sheet, cells, read).layout()


class _Finder:
    def __init__(
        self, book: Workbook, sheet: str, cells: dict[Position, str], read: Collection[Place]
    ) -> None:
        self._book, self._sheet, self._cells = book, sheet, cells
        self._values = {at for at in cells if self._is_value(Place(sheet, *at), read)}
        for column in {column for _, column in self._values}:
            if self._counts_rows(column):
                for at in [at for at in self._values if at[1] == column]:
                    self._values.remove(at)
                    del cells[at]
        # A given that the variant table fills in may be left empty.
        self._values |= {
            (at.row, at.column)
            for at in read
            if at.sheet == sheet
            and book.value(at) is None
            and any(row == at.row for row, _ in cells)
        }

    def layout(self) -> Layout:
        rows = [row for columns in self._side_by_side() for row in self._rows(columns)]
        with_values = {row for row, _ in self._values}
        texts = []
        for row, found in groupby(self._cells, key=lambda at: at[0]):
            line = list(found)
            if row not in with_values and not self._header(row, [column for _, column in line]):
                prose = [self._prose(at) for at in line]
                texts += [
                    (row, text) for text in prose if not _SUBHEADING.fullmatch(label_key(text))
                ]
        return Layout(rows, texts)

    def _is_value(self, place: Place, read: Collection[Place]) -> bool:
        cell = self._book.value(place)
        if not isinstance(cell, str) or place in read or parse_number(cell) is not None:
            return True
        has_label = any(row == place.row and column != place.column for row, column in self._cells)
        return has_label and bool(self._book.formula(place))

    def _counts_rows(self, column: int) -> bool:
        """Whether it is «№ п/п»: it stands left of all else and runs 1, 2, 3, maybe afresh."""
        own = [self._cells[at].rstrip(".") for at in sorted(self._values) if at[1] == column]
        if column != min(column for _, column in self._values) or len(own) == len(self._values):
            return False
        previous = ["0", *own]
        return len(own) > 1 and all(
            text == "1" or (before.isdecimal() and text == str(int(before) + 1))
            for before, text in zip(previous, own, strict=False)
        )

    def _side_by_side(self) -> list[list[int]]:
        """The columns of each table. An empty column parts two that both have values and names."""
        rows = {row for row, _ in self._values}
        used = sorted({column for row, column in {*self._cells, *self._values} if row in rows})
        tables: list[list[int]] = []
        for _, run in groupby(enumerate(used), key=lambda pair: pair[1] - pair[0]):
            columns = [column for _, column in run]
            if tables and not (self._is_whole(tables[-1]) and self._is_whole(columns)):
                tables[-1] += columns
            else:
                tables.append(columns)
        return tables

    def _is_whole(self, columns: list[int]) -> bool:
        rows = {row for row, column in self._values if column in columns}
        labels = (self._label((row, column)) for row in rows for column in columns)
        return any(
            _name_score(text) or _symbol_score(text) > _unit_score(text) for text in labels if text
        )

    def _header(self, row: int, columns: Sequence[int]) -> dict[int, str]:
        roles = {
            column: role
            for column in columns
            for role, words in _HEADERS.items()
            if words.fullmatch(label_key(self._label((row, column))))
        }
        return roles if len(roles) > 1 else {}

    def _rows(self, columns: list[int]) -> Iterator[Row]:
        """Each header starts a table with columns of its own."""
        tables: list[tuple[dict[int, str], list[int]]] = [({}, [])]
        for row in sorted({row for row, _ in self._cells}):
            if any((row, column) in self._values for column in columns):
                tables[-1][1].append(row)
            elif header := self._header(row, columns):
                tables.append((header, []))
        for header, rows in tables:
            ranked = sorted(
                columns,
                key=lambda column: (
                    header.get(column) != "value",
                    -sum((row, column) in self._values for row in rows),
                ),
            )
            places = [(row, next(c for c in ranked if (row, c) in self._values)) for row in rows]
            roles = self._roles(header, columns, rows, ranked[0])
            yield from filter(None, (self._row(at, roles, columns) for at in places))

    def _roles(
        self, header: dict[int, str], columns: list[int], rows: list[int], value: int
    ) -> dict[str, int]:
        def score(role: str, column: int) -> float:
            texts = list(filter(None, (self._label((row, column)) for row in rows)))
            fit = sum(map(_SCORES[role], texts))
            if not texts or header.get(column, role) not in (role, "name"):
                return 0
            # Of two that fit alike, the unit is the nearer to the value, the name the first.
            nearness = abs(column - value - 0.4) if role == "unit" else column
            return 1000 * (header.get(column) == role) + fit - 0.001 * nearness * bool(fit)

        texts = [column for column in columns if any(self._label((row, column)) for row in rows)]
        scores = {
            (role, c): score(role, c) for role in _TEXT_ROLES for c in texts[:_MOST_TEXT_COLUMNS]
        }
        choices = permutations([*texts[:_MOST_TEXT_COLUMNS], -1, -1, -1], len(_TEXT_ROLES))
        pairs = max(
            (list(zip(_TEXT_ROLES, each, strict=True)) for each in choices),
            key=lambda each: sum(scores.get(pair, 0) for pair in each),
        )
        return {role: column for role, column in pairs if scores.get((role, column), 0) > 0}

    def _row(self, at: Position, roles: dict[str, int], columns: list[int]) -> Row | None:
        name, symbol, unit_text = (
            self._label((at[0], roles.get(role, -1))) for role in _TEXT_ROLES
        )
        if not name and not symbol:
            others = (self._label((at[0], column)) for column in columns)
            name = next(filter(_name_score, others), "")
        place = Place(self._sheet, *at)
        cell = self._book.value(place)
        # Under a percent format the cell already holds the fraction.
        if isinstance(cell, ShownNumber) and cell.shown.endswith("%"):
            name, unit_text = name.removesuffix(", %"), "—"
        return described_row(place, name, symbol, unit_text).named() if name or symbol else None

    def _label(self, at: Position) -> str:
        if at in self._values or at not in self._cells:
            return ""
        text = self._book.details[self._sheet].subscripted.get(at, self._cells[at])
        return clean_text(text).strip(" =:")

    def _prose(self, at: Position) -> str:
        """Each line of the cell is a paragraph."""
        cell = self._book.details[self._sheet].subscripted.get(at) or self._book.value(
            Place(self._sheet, *at)
        )
        text = _with_symbols(cell) if isinstance(cell, str) else ""
        return "\n\n".join(filter(None, map(clean_text, text.splitlines())))


def _with_symbols(text: str) -> str:
    """Each word with a lowered index between the `$` signs that set a symbol."""
    return re.sub(r"[^\s(«$]{1,5}_\{[^{}]*\}", lambda found: f"${found[0]}$", text)


def _split_unit(text: str) -> tuple[str, str]:
    """«Напор, м» and «Напор (м)»."""
    parts = re.fullmatch(r"(.+?)(?:, ?([^,]+)| ?\((.+)\)| ?\[(.+)\])", text)
    unit = parts and (parts[2] or parts[3] or parts[4])
    return (parts[1], unit) if parts and unit and _unit_score(unit) == 1 else (text, "")


def _split_symbol(text: str) -> tuple[str, str]:
    """«Напор H», or a symbol alone."""
    name, _, last = text.rpartition(" ")
    return (name.rstrip(","), last) if _symbol_score(last) >= (1 if name else 0.1) else (text, "")


def _name_score(text: str) -> float:
    is_wordy = re.search("[А-Яа-яё]{3}|[A-Za-z]{6}", text) and "=" not in text
    return (
        1
        if is_wordy and not looks_like_symbol(text) and unit_in(text) is None
        else 0.3 * bool(re.fullmatch("[А-Я][а-я]{2}", text))
    )


def _symbol_score(text: str) -> float:
    head = text if looks_like_symbol(text) else _split_unit(text)[0]
    return (0.4 if re.match("[А-Яа-я]", head) else 1) * looks_like_symbol(head)


def _unit_score(text: str) -> float:
    """`H`, `t` and `l` spell units too, but are more often symbols."""
    if unit_in(text) is None:
        return 0
    return 0.5 if re.fullmatch("[A-Za-z][A-Za-z]?[0-9]?", text) else 1


_SCORES: dict[str, Callable[[str], float]] = {
    "name": _name_score,
    "symbol": _symbol_score,
    "unit": _unit_score,
}
