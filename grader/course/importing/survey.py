"""What lies where in a workbook: the formulas, the tables, and the rows of quantities."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import pairwise

from grader.course.importing.layout import Layout, Row, read_layout
from grader.course.importing.look_ups import LOOK_UPS, region
from grader.course.importing.syntax import Call, Node, parse, walk
from grader.course.importing.workbook import Area, Place, Workbook
from grader.errors import InputError
from grader.quantities.cells import cell_text
from grader.tables.selectors import speaks_of_picking

# «Вариант схемы» is a given like any other.
_VARIANT = re.compile(
    r"(вариант\w*|^(№ ?)?вар\b|variant)(?!\w| (?!задани|студента|ргр|по )[а-я])", re.IGNORECASE
)
_VARIANT_SHEET = re.compile("вариант|variant", re.IGNORECASE)
_NUMBER_SIGN = re.compile(r"№( ?п/?п)?|номер", re.IGNORECASE)
_LABEL = re.compile(r"(?:(?:\d{1,3}|[А-ЯЁ])(?:[-–—,;. ]+|$))+")


def is_label(text: str) -> bool:
    """Whether it can name a variant: `7`, `0, 5`, `А–Г`."""
    return bool(_LABEL.fullmatch(text[:100]))


def picks_variant(row: Row) -> bool:
    """Whether the row holds the variant's number, or the record book, or a digit of it."""
    return not row.unit.text and bool(_VARIANT.search(row.name) or speaks_of_picking(row.name))


class Survey:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self._trees: dict[Place, Node] = {}
        for sheet, details in book.details.items():
            for position, formula in details.formulas.items():
                # A formula that no quantity needs may be anything.
                with suppress(InputError):
                    self._trees[Place(sheet, *position)] = parse(book, sheet, formula)

    def tree(self, place: Place) -> Node | None:
        """Of the cell's formula; None for a constant. An unreadable one is an InputError."""
        if place not in self._trees and (formula := self.book.formula(place)):
            return parse(self.book, place.sheet, formula)
        return self._trees.get(place)

    @cached_property
    def layouts(self) -> dict[str, Layout]:
        read = {node for tree in self._trees.values() for node in walk(tree) if type(node) is Place}
        tables = [*self.variant_tables, *self._searched]
        return {name: read_layout(self.book, name, tables, read) for name in self.book.sheets}

    @cached_property
    def rows(self) -> dict[Place, Row]:
        return {row.place: row for layout in self.layouts.values() for row in layout.rows}

    @cached_property
    def problem_sheets(self) -> list[str]:
        """Those on which some quantity is worked out."""
        return [
            name
            for name, layout in self.layouts.items()
            if not self.book.sheets[name].hidden
            and any(self._is_worked(row) for row in layout.rows)
        ]

    @cached_property
    def variant_tables(self) -> list[Area]:
        """Those headed by a word for variants; failing that, those that just number their rows."""
        worded = list(self._tables_under(_is_variant_word, self.book.sheets))
        named = [
            self.book.extent(name)
            for name in self.book.sheets
            if _VARIANT_SHEET.search(name)
            and all(name != table.sheet for table in worded)
            and not self._reads_own_cells(name)
        ]
        plain = [name for name, details in self.book.details.items() if not details.formulas]
        numbered = self._tables_under(lambda text: bool(_NUMBER_SIGN.fullmatch(text)), plain)
        return worded + named or [table for table in numbered if table not in self._searched]

    def is_variant_table(self, place: Place) -> bool:
        return any(table.holds(place) for table in self.variant_tables)

    def is_in_table(self, place: Place) -> bool:
        """Whether the cell belongs to a variant table or to a handbook."""
        return any(table.holds(place) for table in (*self.variant_tables, *self._searched))

    @cached_property
    def _searched(self) -> list[Area]:
        """The tables that formulas look things up in, with their headers."""
        tables: list[Area] = []
        for place, tree in self._trees.items():
            for area in _searched_areas(tree):
                if not any(
                    t.holds(Place(*area[:3])) and t.holds(Place(area.sheet, *area[3:]))
                    for t in tables
                ):
                    whole = region(self.book, area)
                    tables.append(area if whole.holds(place) else whole)
        return tables

    def _is_worked(self, row: Row) -> bool:
        tree = self._trees.get(row.place)
        if tree is None:
            return bool(self.book.formula(row.place))
        read = [node for node in walk(tree) if isinstance(node, Place | Area)]
        pulls = any(self.is_variant_table(Place(*node[:3])) for node in read)
        return bool(read) and not pulls and not picks_variant(row)

    def _reads_own_cells(self, sheet: str) -> bool:
        """A solution may well be on a sheet named «Вариант 1»."""
        nodes = (
            node for at, tree in self._trees.items() if at.sheet == sheet for node in walk(tree)
        )
        return any(isinstance(node, Place) for node in nodes)

    def _tables_under(
        self, is_header: Callable[[str], bool], sheets: Iterable[str]
    ) -> Iterator[Area]:
        tables: list[Area] = []
        for place in (place for name in sheets for place in self.book.extent(name).places):
            text = cell_text(self.book.value(place))
            if not is_header(text) or any(table.holds(place) for table in tables):
                continue
            if self._has_labels(place):
                tables.append(
                    self._with_rows_below(region(self.book, Area(*place, *place[1:])), is_header)
                )
            elif (
                tables and tables[-1].sheet == place.sheet and self._has_labels(place, goes_on=True)
            ):
                tables[-1] = _around(tables[-1], region(self.book, Area(*place, *place[1:])))
        return iter(tables)

    def _with_rows_below(self, table: Area, is_header: Callable[[str], bool]) -> Area:
        """An empty row may part a table's own rows."""
        while True:
            below = region(self.book, table.row(table.bottom - table.top + 2))
            texts = [cell_text(self.book.value(place)) for place in below.places]
            is_as_wide = (below.left, below.right) == (table.left, table.right) and texts[-1]
            is_other = (
                below in self._searched
                or any(map(is_header, texts))
                or self._reads_own_cells(table.sheet)
            )
            if not is_as_wide or is_other:
                return table
            table = _around(table, below)

    def _has_labels(self, place: Place, goes_on: bool = False) -> bool:
        """Whether the variants' labels run after the cell, or under it.

        In a table that `goes_on` from another, they need not start from the first.
        """
        sheet, row, column = place
        down = [Place(sheet, row + step, column) for step in range(1, 5)]
        across = [Place(sheet, row, column + step) for step in range(1, 5)]
        under = [Place(sheet, row + 1, column + step) for step in range(3)]
        filled = [at for at in down if self.book.value(at) is not None]
        runs = [*pairwise(across), *pairwise(under)]
        # «Вариант | 3» may stand above a solution's «№ п/п».
        if filled[1:] and not isinstance(self.book.value(across[0]), float):
            runs.append((filled[0], filled[1]))
        return any(self._are_labels(run, goes_on) for run in runs)

    def _are_labels(self, places: tuple[Place, Place], goes_on: bool) -> bool:
        first, second = (cell_text(self.book.value(place)) for place in places)
        if first.isdecimal() and second.isdecimal():
            return int(second) == int(first) + 1 and (goes_on or int(first) < 2)
        starts = bool(re.match("[01А]", first)) and not re.fullmatch(r"\d+,\d+", first)
        return starts and is_label(first) and is_label(second)


def _around(one: Area, other: Area) -> Area:
    return Area(
        one.sheet,
        min(one.top, other.top),
        min(one.left, other.left),
        max(one.bottom, other.bottom),
        max(one.right, other.right),
    )


def _is_variant_word(text: str) -> bool:
    """«Вариант 3» is only a title."""
    is_short = 0 < len(text) < 80 and not text[-1].isdigit()
    return is_short and bool(_VARIANT.search(text) or speaks_of_picking(text))


def _searched_areas(tree: Node) -> Iterator[Area]:
    for node in walk(tree):
        if isinstance(node, Call) and node.name in (*LOOK_UPS, "MATCH"):
            yield from (each for each in node.arguments if isinstance(each, Area))
