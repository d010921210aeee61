"""The tables that a problem's formulas look values up in → its handbooks."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from grader.course.importing.drafts import ProblemDraft, csv_bytes
from grader.course.importing.layout import Row, described_row, is_unit_text
from grader.course.importing.look_ups import ABOVE, AT_LEAST, AT_MOST, EXACT, LookUp, region
from grader.course.importing.symbols import identifier
from grader.course.importing.workbook import Area, Place, Workbook
from grader.errors import InputError
from grader.quantities.cells import cell_text, number_text
from grader.quantities.numbers import parse_number

Figure = float | str

_NEAREST = {
    AT_MOST: "равное или ближайшее меньшее табличное значение",
    AT_LEAST: "равное или ближайшее большее табличное значение",
    ABOVE: "ближайшее большее табличное значение",
}


@dataclass
class Column:
    id: str
    row: Row
    figures: list[Figure]

    @property
    def is_text(self) -> bool:
        return isinstance(self.figures[0], str)


@dataclass
class _Handbook:
    id: str
    title: str
    keys: Column
    columns: dict[Place, Column] = field(default_factory=dict)
    searches: set[str] = field(default_factory=set)

    @property
    def heading(self) -> dict[str, str]:
        """Its title, and how to take a value that is not in it: a student would interpolate."""
        shown = list(self.columns.values()) or [self.keys]
        is_plain = len(shown) == 1 and not shown[0].row.name.startswith(("Величина $", "При "))
        title = self.title or (shown[0].row.name if is_plain else "Справочные данные")
        ways = [way for search, way in _NEAREST.items() if search in self.searches]
        return {"title": title} | (
            {"note": f"Берите {ways[0]}, без интерполяции."} if len(ways) == 1 else {}
        )


@dataclass
class Handbooks:
    book: Workbook
    _found: dict[tuple[object, ...], _Handbook] = field(default_factory=dict)

    def add(
        self, found: LookUp, key: Row | None, result: Row | None, taken: Container[str]
    ) -> tuple[str, Column, Column]:
        """The handbook's id, its keys and its values.

        `key` and `result` lend their names and units to a column whose header has none.
        """
        entries = self._entries(found)
        keys, values = [each[1] for each in entries], [each[2] for each in entries]
        if found.search.function != EXACT:
            _check_order(keys, found.search.function)
        first = entries[0][0]
        identity = (found.search.keys, *keys)
        if identity not in self._found:
            line = found.search.keys
            row = (
                self._described(line, line.places[first], key)
                if line
                else described_row(found.values.places[0], "Номер строки", "n", "")
            )
            name = identifier(f"table{len(self._found) + 1}", taken)
            self._found[identity] = _Handbook(
                name,
                self._title(found.values),
                Column(identifier(row.symbol or "key", ()), row, keys),
            )
        handbook, start = self._found[identity], found.values.places[first]
        handbook.searches.add(found.search.function)
        if found.values == found.search.keys:
            if result:
                handbook.keys.row = self._described(found.values, start, result)
            return handbook.id, handbook.keys, handbook.keys
        if start not in handbook.columns:
            row = self._described(found.values, start, result)
            ids = {each.id for each in (handbook.keys, *handbook.columns.values())}
            handbook.columns[start] = Column(identifier(row.symbol or "value", ids), row, values)
        return handbook.id, handbook.keys, handbook.columns[start]

    def write(self, problem: ProblemDraft) -> None:
        for handbook in self._found.values():
            columns, file = (
                [handbook.keys, *handbook.columns.values()],
                f"tables/{problem.id}_{handbook.id}.csv",
            )
            problem.handbooks[handbook.id] = {"file": file, **handbook.heading} | {
                f"columns.{each.id}": {"name": each.row.name}
                | ({"symbol": each.row.symbol} if each.row.symbol else {})
                | ({"text": True} if each.is_text else {})
                for each in columns
            }
            header = [
                each.id + (f", {each.row.unit.text}" if each.row.unit.text else "")
                for each in columns
            ]
            rows = zip(*(map(_text, each.figures) for each in columns), strict=True)
            problem.files[file] = csv_bytes([header, *map(list, rows)])

    def _entries(self, found: LookUp) -> list[tuple[int, Figure, Figure]]:
        """Each row's index, key and value, without the header and the rows that have no value."""
        line, values = found.search.keys, [self._figure(each) for each in found.values.places]
        keys = (
            [self._figure(each) for each in line.places]
            if line
            else [float(n + 1) for n in range(len(values))]
        )
        if 1 not in (
            found.values.bottom - found.values.top + 1,
            found.values.right - found.values.left + 1,
        ):
            raise InputError("поиск идёт не по одной строке или столбцу", "Исправьте диапазон.")
        key_type, value_type = _usual_type(keys), _usual_type(values)
        entries: dict[Figure, tuple[int, Figure, Figure]] = {}
        for index, (key, value) in enumerate(zip(keys, values, strict=False)):
            if key is None or not isinstance(key, key_type | float):
                continue
            if value is not None and isinstance(value, value_type | float):
                key, value = (
                    _text(x) if kind is str else x
                    for x, kind in ((key, key_type), (value, value_type))
                )
                if key in entries and found.search.function != EXACT:
                    raise InputError(
                        f"в таблице повторяется значение {_text(key)}",
                        "Оставьте одну такую строку.",
                    )
                entries.setdefault(key, (index, key, value))
            elif found.search.function != EXACT and key_type is float:
                raise InputError(
                    f"в таблице нет значения: {found.values.places[index]}", "Впишите его."
                )
        if not entries:
            raise InputError("в таблице нет значений", "Исправьте диапазон.")
        return list(entries.values())

    def _figure(self, place: Place) -> Figure | None:
        cell = self.book.value(place)
        if isinstance(cell, float):
            return float(cell)
        text = cell_text(cell).strip("-–— ") and cell_text(cell)
        return (text or None) if (number := parse_number(text)) is None else number

    def _described(self, line: Area, start: Place, lender: Row | None) -> Row:
        texts = _header_texts(self.book, line, start)
        row = described_row(start, *_name_and_unit(texts))
        if lender:
            unit = row.unit if row.unit.text else lender.unit
            return Row(start, row.name or lender.name, row.symbol or lender.symbol, unit)
        if row.name or row.symbol:
            return row.named()
        # In a table of two entries, a column is headed by the other entry's value.
        label = cell_text(self.book.value(start._replace(row=start.row - 1))) if start.row else ""
        return Row(start, f"При {label}" if label else "Значение", "", row.unit)

    def _title(self, values: Area) -> str:
        table = region(self.book, values)
        for line in (table.row(0), table.row(-2)):
            texts = [cell_text(self.book.value(each)) for each in line.places if line.top >= 0]
            if (
                len(filled := list(filter(None, texts))) == 1
                and texts[0]
                and re.search("[а-я]{4}", texts[0])
            ):
                return filled[0]
        return ""


def _header_texts(book: Workbook, line: Area, start: Place) -> list[tuple[Place, str]]:
    """The texts that stand in `line` before its first value, from the farthest."""
    is_across = line.top == line.bottom and line.left != line.right
    found: list[tuple[Place, str]] = []
    for back in range(1, 4):
        place = (
            start._replace(column=start.column - back)
            if is_across
            else start._replace(row=start.row - back)
        )
        cell = book.value(place) if min(place.row, place.column) >= 0 else None
        if isinstance(cell, str) and cell_text(cell):
            found.insert(0, (place, cell_text(cell)))
        elif found:
            break
    return found


def _name_and_unit(texts: list[tuple[Place, str]]) -> tuple[str, str, str]:
    """The name, the symbol and the unit, of which the last two may be in the name."""
    words = [text for _, text in texts]
    unit = words.pop() if len(words) > 1 and is_unit_text(words[-1]) else ""
    return words[-1] if words else "", "", unit


def _usual_type(figures: Sequence[Figure | None]) -> type[float] | type[str]:
    """Numbers, unless some word follows a number or there is no number."""
    kinds = [type(each) for each in figures if each is not None]
    return float if float in kinds and str not in kinds[kinds.index(float) :] else str


def _check_order(keys: list[Figure], function: str) -> None:
    numbers = [key for key in keys if isinstance(key, float)]
    is_rising = all(one < other for one, other in pairwise(numbers))
    is_falling = all(one > other for one, other in pairwise(numbers))
    if len(numbers) < len(keys) or not (is_rising or (is_falling and function == AT_LEAST)):
        raise InputError(
            "поиск приближённый, а таблица не упорядочена по числам",
            "Для точного поиска допишите последним аргументом 0.",
        )


def _text(figure: Figure) -> str:
    return figure if isinstance(figure, str) else number_text(figure)
