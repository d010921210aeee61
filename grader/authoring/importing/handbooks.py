"""The tables that a problem's formulas look values up in → the handbooks on its sheet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from grader.authoring.importing.files import csv_bytes
from grader.authoring.importing.labels import Label, stacked, with_symbols
from grader.authoring.importing.layout import moved
from grader.authoring.importing.model import Fields, Quantity
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import searched_ranges
from grader.authoring.importing.workbook import overlap
from grader.authoring.symbols import identifier
from grader.course.cells.addresses import Area, Place
from grader.course.cells.syntax import Call, Node, searched, walk
from grader.quantities.cells import cell_text
from grader.quantities.units import parse_unit
from grader.tables.headers import DASHES

_AT_MOST = "Берите равное или ближайшее меньшее табличное значение, без интерполяции."
_AT_LEAST = "Берите равное или ближайшее большее табличное значение, без интерполяции."
_ABOVE = "Берите ближайшее большее табличное значение, без интерполяции."
_BY_SIGN = {"<=": _AT_MOST, ">=": _AT_LEAST, ">": _ABOVE}
_WIDEST = 8
"""Of a table with more columns, only those that formulas read are printed."""
_BETWEEN = "Между строками таблицы интерполируйте линейно."


def write_handbooks(roles: Roles) -> set[Place]:
    """Adds the handbooks to the draft, and returns the cells of their titles and headers."""
    draft, used = roles.draft, set[Place]()
    for number, (table, steps) in enumerate(roles.handbooks.items(), 1):
        name = identifier(f"table{number}", {each.id for each in draft.quantities.values()})
        handbook = _Handbook(roles, table, steps)
        file = f"tables/{draft.id}_{name}.csv"
        fields, draft.files[file] = handbook.written()
        draft.fields.setdefault("handbook", {})[name] = {"file": file} | fields
        draft.handbook_areas.append(table)
        for step in steps:
            tree = roles.survey.trees.get(step.cell)
            is_one_search = isinstance(tree, Call) and searched_ranges(tree)
            step.is_told_by_handbook |= bool(is_one_search) or fields["note"] == _BETWEEN
        used |= {*roles.survey.book.region(table).places}
    return used


@dataclass
class _Handbook:
    roles: Roles
    table: Area
    steps: list[Quantity]

    def __post_init__(self) -> None:
        self._book, self._areas = self.roles.survey.book, self.roles.survey.handbooks[self.table]
        self._calls = {step: list(self._searches(step)) for step in self.steps}
        self._every_call = [call for calls in self._calls.values() for call in calls]
        names = {call.name for call in self._every_call}
        self._is_across = "HLOOKUP" in names or all(each.height == 1 for each in self._areas)

    def written(self) -> tuple[Fields, bytes]:
        """Its section in the problem's file, and its CSV."""
        lines = self._lines()
        title, labels = self._headers(lines)
        columns: dict[str, Fields] = {}
        texts = []
        for line, own in zip(lines, labels, strict=True):
            label = own.filled_from(self._lent(line, line is lines[0]))
            figures = list(map(self._book.figure, line))
            column = _column(label, is_text=not all(isinstance(x, float) for x in figures))
            name = identifier(label.symbol or ("value" if columns else "key"), columns)
            columns[name] = column
            shown = (cell_text(each) for each in figures)
            texts.append([name, *("нет" if x in (*DASHES, "") else x for x in shown)])
        names = [each.get("name", "") for each in columns.values()]
        results = names[1:] or names
        fields = {
            "title": with_symbols(title)
            or (not results[1:] and results[0] != "Значение" and results[0])
            or "Справочные данные",
            "cells": self.table.reference,
            "note": self._note(),
            "columns": columns,
        }
        return fields, csv_bytes(
            [[*row, ""][: max(len(row), 2)] for row in zip(*texts, strict=True)]
        )

    def _searches(self, step: Quantity) -> Iterator[Call]:
        for place in (step.cell, *self.roles.unnamed[step]):
            for node in walk(self.roles.survey.trees.get(place)):
                if isinstance(node, Call) and any(
                    overlap(self.table, x) for x in searched_ranges(node)
                ):
                    yield node

    def _read_by(self, call: Call) -> list[Area]:
        """The ranges that a search needs, which for VLOOKUP are two columns of its table."""
        areas, results = searched_ranges(call), searched(call)[1]
        if call.name in ("VLOOKUP", "HLOOKUP") and results:
            return [areas[0].row(0) if call.name == "HLOOKUP" else areas[0].column(0), results]
        return areas

    def _lines(self) -> list[list[Place]]:
        """The cells of each searched column, or row if it runs across, without the headers."""
        table, book = self.table, self._book
        is_wide = (table.height if self._is_across else table.width) > _WIDEST
        needed = (
            [x for call in self._every_call for x in self._read_by(call)]
            if is_wide
            else self._areas
        )
        rows = [table.row(index).places for index in range(table.height)]
        columns = [list(each) for each in zip(*rows, strict=True)]
        lines = [
            line
            for line in (rows if self._is_across else columns)
            if any(area.holds(place) for area in needed for place in line)
            and any(map(book.text, line))
        ] or columns[:1]
        entries = [each for each in zip(*lines, strict=True) if any(map(book.text, each))]
        has_numbers = [any(isinstance(book.figure(x), float) for x in each) for each in entries]
        start = has_numbers.index(True) if True in has_numbers else 0
        # In a table of two entries, a formula searches the row of headers by itself.
        thin = [
            x for x in self._areas if x.height == 1 and not self._is_across and table.height > 1
        ]
        start += any(each.holds(entry[-1]) for each in thin for entry in entries[start : start + 1])
        return [list(line) for line in zip(*entries[start:], strict=True)] or lines

    def _headers(self, lines: list[list[Place]]) -> tuple[str, list[Label]]:
        """The table's title, and each line's label."""
        levels: list[list[str]] = []
        title = ""
        for back in range(1, 5):
            cells = [moved(line[0], -back, self._is_across) for line in lines]
            texts = [cell_text(self._book.value(each, is_spread=True)) for each in cells]
            is_alone = len({*texts} - {""}) == 1 and texts[0] and levels and levels[0][0]
            is_foreign = any(
                x in self.roles.labels or x in self.roles.survey.table_of for x in cells
            )
            is_foreign = is_foreign or (back > 1 and any(map(self._book.has_formula, cells)))
            if is_alone and re.search("[^\\W\\d]{4}", texts[0]) and not self._is_across:
                title = texts[0] if len(texts[0]) < 120 else ""
            if title or is_foreign or (levels and not any(texts)):
                break
            levels[:0] = [texts] if any(texts) else []
        heads = ([level[index] for level in levels if level[index]] for index in range(len(lines)))
        return title, [stacked([_as_header(text) for text in each]) for each in heads]

    def _lent(self, line: list[Place], is_first: bool) -> Label:
        """The label of the quantity that is taken from a line, or that is sought in the first."""
        for step, calls in self._calls.items():
            for call in calls:
                keys, results = searched(call)
                is_whole = call == self.roles.survey.trees.get(step.cell)
                if (
                    is_whole
                    and results
                    and 1 in (results.height, results.width)
                    and results.holds(line[-1])
                ):
                    return self.roles.label(step.cell)
                if is_first and keys and isinstance(key := keys[0], Place):
                    return self.roles.label(key)
        return Label()

    def _note(self) -> str:
        """How to take a value that is not in the table, where all the steps do it alike."""
        notes = set()
        for calls in self._calls.values():
            ways = {way for call in calls for way in _ways(call)}
            has_both = _ABOVE in ways and sum(each.name == "INDEX" for each in calls) > 2
            notes |= {_BETWEEN} if has_both else {_ABOVE} if _ABOVE in ways else ways
        return notes.pop() if len(notes) == 1 else ""


def _ways(call: Call) -> Iterator[str]:
    """The note on which neighbour a search takes; none if it is exact."""
    rest: tuple[Node, ...]
    match call.name, call.arguments:
        case "VLOOKUP" | "HLOOKUP", (_, _, _, *flags):
            yield from [_AT_MOST] * (not flags or bool(flags[0]))
        case "MINIFS" | "MAXIFS", (_, _, Call("&", (str(sign), _)), *_) if sign in _BY_SIGN:
            yield _BY_SIGN[sign]
        case "LOOKUP", _:
            yield _AT_MOST
        case "MATCH", (_, _, *flags) if not flags or flags[0]:
            yield _AT_LEAST if flags == [-1.0] else _AT_MOST
        case "XLOOKUP" | "XMATCH", rest if any(
            modes := rest[4 if call.name == "XLOOKUP" else 2 :][:1]
        ):
            yield _AT_LEAST if modes == (1.0,) else _AT_MOST
        case "INDEX", (_, *indexes):
            yield from (
                _ABOVE
                for x in indexes
                if isinstance(x, Call) and x.name == "+" and 1.0 in x.arguments
            )


def _as_header(text: str) -> str:
    """In a table of two entries, a column is headed by the other entry's value."""
    return f"При {text}" if re.fullmatch(r"-?[\d,]+", text) else text


def _column(label: Label, is_text: bool) -> Fields:
    """A column with a word or a gap among its numbers is printed as it was typed."""
    if is_text and label.unit:
        label = replace(
            label, name=f"{label.title}, {parse_unit(label.unit).text}", symbol="", unit=""
        )
    fields = {"name": label.name or "Значение" * (not label.symbol), "symbol": label.symbol}
    fields |= {"unit": label.unit}
    return {key: text for key, text in fields.items() if text} | ({"text": True} if is_text else {})
