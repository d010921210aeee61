"""What lies where in a workbook: its formulas, its tables, and the label of each value."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import pairwise

from grader.authoring.importing.calculation_tables import CalculationTable, find_tables
from grader.authoring.importing.labels import Label
from grader.authoring.importing.layout import Layout, Page, column_role, moved, read_layout
from grader.authoring.importing.variant_tables import (
    VariantLine,
    VariantTableFinder,
    lines_of,
    picks_variant,
)
from grader.authoring.importing.workbook import Workbook, around, as_area, overlap, read_workbook
from grader.common.cancelling import interruptible
from grader.common.text import clean_text
from grader.course.cells.addresses import Area, Place
from grader.course.cells.contents import ErrorValue
from grader.course.cells.syntax import COMPLEX, LOOK_UPS, Call, Node, searched, walk
from grader.course.grids import with_index
from grader.errors import InputError
from grader.quantities.cells import DateCell
from grader.tables.headers import DASHES

_SEARCHES = (
    *LOOK_UPS,
    "MINIFS",
    "MAXIFS",
    "SUMIF",
    "SUMIFS",
    "AVERAGEIF",
    "SMALL",
    "LARGE",
    "COUNTIF",
)
_PASSING = ("&", "+", "-", "ABS", "IF", "CHOOSE", "COUNTIF")
_SUMMING_UP = ("MIN", "MAX", "SUM", "SUMIF", "SUMIFS", "AVERAGE", "AVERAGEIF", "SMALL", "LARGE")
_JOINING = ("&", "CONCAT", "CONCATENATE", "TEXTJOIN", "TEXT", "FORMULATEXT", "HYPERLINK")
_ARROW = re.compile(r"^(<[-=]+|←)(?! ?\d)")
_NO_ANSWER = {*DASHES, "", "N/A", "n/a", "н/д"}


class Survey:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.trees: dict[Place, Node] = {}
        """The formulas that can be read. One that no answer needs may be anything."""
        for place in book.calculation.formulas:
            with suppress(InputError):
                self.trees[place] = book.calculation.tree(place)
        self.labels: dict[Place, Label] = {}
        """For each value that has texts of its own, outside the tables."""
        self.tables: list[CalculationTable] = []
        self.layouts: dict[str, Layout] = {}
        self.pages = {sheet: self._page(sheet) for sheet in book.sheets}
        """All of each sheet but its variant tables and handbooks."""
        for sheet, whole in self.pages.items():
            page = replace(whole, values=set(whole.values), texts=dict(whole.texts))
            tables = list(find_tables(book, page, self.trees, self._readers.__contains__))
            self.layouts[sheet] = read_layout(page, self.is_read, self._may_number_rows)
            self.labels |= self.layouts[sheet].labels
            self.labels |= {at: label for each in tables for at, label in self._totals(each, page)}
            self.labels |= dict(self._accepted_sizes(page))
            self.tables += tables
        self.table_of = {cell: table for table in self.tables for cell in table.cells}

    def references(self, tree: Node) -> list[Place | Area]:
        """The cells and ranges that a formula names."""
        return [node for node in walk(tree) if isinstance(node, Place | Area)]

    def is_read(self, place: Place) -> bool:
        """Whether any formula reads the cell, singly or in a range."""
        return place in self._readers or any(area.holds(place) for area in self._ranges)

    def is_wording(self, place: Place) -> bool:
        """Whether a cell's formula only joins a phrase, such as «P = 117 кН»."""
        tree = self.trees.get(place)
        return isinstance(tree, Call) and tree.name in _JOINING

    def is_answer(self, place: Place) -> bool:
        """False for a formula that shows a phrase, a date, a complex number or nothing.

        An error is no answer in a table.
        """
        shown = self.book.value(place)
        saved = self.book.calculation.saved.get(place, shown)
        if isinstance(saved, ErrorValue):
            return place not in self.table_of
        tree = self.trees.get(place)
        if isinstance(tree, Call) and tree.name in COMPLEX:
            return False
        is_blank = saved is None or (isinstance(saved, str) and saved.strip() in _NO_ANSWER)
        return not (is_blank or self.is_wording(place) or isinstance(shown, DateCell))

    def variant_table_of(self, place: Place) -> Area | None:
        return next((table for table in self.variant_tables if table.holds(place)), None)

    def line_of(self, place: Place) -> VariantLine | None:
        """The line of a variant table that a cell is in."""
        table = self.variant_table_of(place)
        return (
            next((x for x in self.variant_lines[table] if x.holds(place)), None) if table else None
        )

    def pulled_line(self, place: Place, node: Node) -> VariantLine | None:
        """The line of a variant table from which a part of a cell's formula takes the value."""
        found = self._searched_cell(place, node) if isinstance(node, Call) else None
        keys = self.keys_of(node) if found else []
        labels = (self.labels.get(key, Label()) for key in keys)
        is_by_quantity = any(
            label.unit or (label and key in self.trees and not picks_variant(label))
            for key, label in zip(keys, labels, strict=True)
        )
        return self.line_of(found) if found and not is_by_quantity else None

    def keys_of(self, node: Node) -> list[Place]:
        """The labelled cells by which a look-up searches, seen through helpers such as a MATCH."""
        keys = [each for each in walk(node) if isinstance(each, Place)]
        for key in keys:
            if key not in self.labels or self.is_position(key):
                keys += [
                    x for x in walk(self.trees.get(key)) if isinstance(x, Place) and x not in keys
                ]
        return [key for key in keys if not self.is_position(key)]

    def is_position(self, place: Place) -> bool:
        """Whether a cell only finds the number of a table's row for other formulas."""
        tree = self.trees.get(place)
        return isinstance(tree, Call) and tree.name in ("MATCH", "XMATCH")

    def nearest_label(self, place: Place) -> Label:
        """A label for a value that has none of its own: its row's text and its column's header."""
        page = self.pages.get(place.sheet, Page(set(), {}, {}))
        names_item = (place in x.sources and x.item_of(place) in x.items for x in self.tables)
        if place in page.texts or any(names_item):
            return Label()
        before = (moved(place, -steps, True) for steps in range(1, place.column + 1))
        row = next((self.labels[x] for x in before if x in self.labels), Label())
        above = place
        while (before_it := moved(above, -1, False)) in page.values:
            above = before_it
        headers = page.texts_before(above, is_across=False)[-1:]
        header = page.label([each for each in headers if not column_role(page.texts[each])])
        name = ": ".join(each.title for each in (row, header) if each)
        return Label(name, "", header.unit or row.unit, header.sources) if header else Label()

    @cached_property
    def variant_tables(self) -> list[Area]:
        worked = {at.sheet for at, tree in self.trees.items() if self.references(tree)}
        return VariantTableFinder(self.book, self._searched, worked).tables()

    @cached_property
    def pickers(self) -> set[Place]:
        """The typed cells by which formulas pull from variant tables, however they are labelled."""
        calls = (
            (at, x) for at, tree in self.trees.items() for x in walk(tree) if isinstance(x, Call)
        )
        keys = (key for at, x in calls if self.pulled_line(at, x) for key in self.keys_of(x))
        return {
            x for x in keys if (x in self.labels or x not in self.trees) and not self.line_of(x)
        }

    @cached_property
    def variant_lines(self) -> dict[Area, list[VariantLine]]:
        return {table: lines_of(self.book, table) for table in self.variant_tables}

    def is_worked_line(self, line: VariantLine) -> bool:
        """Whether a variant table's line is computed from its other lines: a column of answers."""
        named = self.references(self.trees.get(line.values.first))
        sources = (self.line_of(as_area(each).first) for each in named)
        return any(
            x and x.table == line.table and x != line and not x.is_of_labels for x in sources
        )

    @cached_property
    def handbooks(self) -> dict[Area, list[Area]]:
        """Each table of constants that formulas search, with its ranges that they name."""
        found: dict[Area, list[Area]] = {}
        results = [area for area in self._searched if self._holds_results(area)]
        for area in self._searched:
            region = self.book.region(area)
            inputs = sum(any(map(region.holds, self._readers.get(x, ()))) for x in area.places)
            is_data = 2 * inputs > max(area.height, area.width, 3)
            if not is_data and not any(_is_one_table(each, area, region) for each in results):
                same = [table for table in found if _is_one_table(table, area, region)]
                areas = [area, *(each for table in same for each in found.pop(table))]
                found[around(*areas)] = areas
        return found

    def _holds_results(self, area: Area) -> bool:
        """Whether a searched range is a part of the solution, as where the worst case is sought."""
        read = [as_area(x) for at in area.places for x in self.references(self.trees.get(at))]
        region = self.book.region(area)
        if area.width == 1:
            region = region._replace(top=area.top, bottom=area.bottom)
        calls = (
            x
            for at, tree in self.trees.items()
            if at.sheet == area.sheet
            for x in walk(tree)
            if isinstance(x, Call) and x.name in _SUMMING_UP and area in x.arguments
        )
        # A handbook's column of constants is searched by a key that some cell holds.
        is_summed_up = any(
            read or (x.name in _SEARCHES and not any(isinstance(y, Place) for y in walk(x)))
            for x in calls
        )
        return is_summed_up or not all(overlap(region, each) for each in read)

    @cached_property
    def reference_tables(self) -> set[CalculationTable]:
        """The tables that depend on no data, and of which formulas elsewhere pick a cell or two."""
        found = set()
        for table in self.tables:
            cells, area = table.cells, table.area
            named = (as_area(x) for cell in cells for x in self.references(self.trees.get(cell)))
            picked = {
                table.item_of(x)
                for x in cells
                if not all(map(area.holds, self._readers.get(x, ())))
            }
            is_picked = 0 < 2 * len(picked) < len(table.items) and table.items[-1] not in picked
            if is_picked and all(overlap(area, each) for each in named):
                found.add(table)
        return found

    @cached_property
    def series(self) -> set[Place]:
        """The cells of the tables' lines that only continue a typed number, as `=A19+0.1` does."""
        firsts = ((x, x.cell(x.items[0], line)) for x in self.tables for line in x.lines)
        lines = ({*table.line_through(first)} for table, first in firsts)
        own = (x for x in lines if all(x.issuperset(self.references(self.trees.get(y))) for y in x))
        return set().union(*own)

    def handbook_of(self, area: Area) -> Area | None:
        own = self.book.filled_part(area)
        return next((table for table, areas in self.handbooks.items() if own in areas), None)

    @cached_property
    def _searched(self) -> list[Area]:
        calls = (x for tree in self.trees.values() for x in walk(tree) if isinstance(x, Call))
        areas = dict.fromkeys(x for call in calls for x in searched_ranges(call))
        filled = (self.book.filled_part(x) for x in areas if x.sheet in self.book.sheets)
        return [area for area in dict.fromkeys(filled) if min(area.height, area.width) > 0]

    @cached_property
    def _readers(self) -> dict[Place, list[Place]]:
        """For each cell, the formulas that compute with it."""
        readers = defaultdict(list)
        for place, tree in self.trees.items():
            for node in () if self.is_wording(place) else walk(tree):
                if isinstance(node, Place):
                    readers[node].append(place)
        return dict(readers)

    @cached_property
    def _ranges(self) -> set[Area]:
        return {x for tree in self.trees.values() for x in walk(tree) if isinstance(x, Area)}

    def _page(self, sheet: str) -> Page:
        book, page = self.book, Page(set(), {}, {})
        tables = [each for each in (*self.variant_tables, *self.handbooks) if each.sheet == sheet]
        for top, left, bottom, right in book.sheets[sheet].looks.merged:
            first, *rest = Area(
                sheet, top, left, min(bottom, top + 50), min(right, left + 50)
            ).places
            page.spread |= dict.fromkeys(rest, first)
        read = (each for each in self._readers if each.sheet == sheet)
        filled = (each for each in book.calculation.saved if each.sheet == sheet)
        formulas = (each for each in book.calculation.formulas if each.sheet == sheet)
        for place in sorted({*read, *filled, *formulas}):
            if any(table.holds(place) for table in tables) or self.is_wording(place):
                continue
            if self._numbers_a_paragraph(place):
                continue
            if self._is_value(place):
                page.values.add(place)
            elif text := book.details[sheet].subscripted.get(place[1:]) or book.text(place):
                bare = _ARROW.sub("", text := clean_text(text))
                page.texts[place] = bare.strip(" =:") or "="
                page.pointing.update([place] * (bare != text))
        return page

    def _may_number_rows(self, place: Place) -> bool:
        """Whether a cell has a small whole number that only the next such number may read."""
        readers = self._readers.get(place, ())
        is_whole = self.book.text(place).isdecimal() and len(self.book.text(place)) < 4
        sources = self.references(self.trees.get(place))
        is_alone = all(
            isinstance(x, Place) and x.column == place.column for x in (*readers, *sources)
        )
        return is_whole and is_alone

    def _numbers_a_paragraph(self, place: Place) -> bool:
        return bool(re.fullmatch(r"\d+[.)]", self.book.text(place))) and place not in self._readers

    def _is_value(self, place: Place) -> bool:
        """A text is a value if a formula computes it, or computes with it."""
        if not isinstance(figure := self.book.figure(place), str):
            is_filled = place in self.book.calculation.formulas or self.book.text(place)
            return bool(is_filled) or place in self._readers
        if figure in DASHES:
            return self.book.has_formula(place) or place in self._readers
        if self.book.has_formula(place) and not isinstance(self.trees.get(place), Place | str):
            return True
        return any(self._computes_with(each, place) for each in self._readers.get(place, ()))

    def _computes_with(self, reader: Place, text: Place) -> bool:
        """False if a formula only copies a header, or finds its column by one."""
        tree = self.trees[reader]
        is_pull = isinstance(tree, Call) and self._searched_cell(reader, tree)
        is_header = is_pull and text.row == reader.row and text.sheet == reader.sheet
        return not is_header and (tree != text or reader in self._readers)

    def _searched_cell(self, place: Place, call: Call) -> Place | None:
        """A cell of the variant table's line that a look-up takes its value from."""

        def offset(index: Node) -> int:
            found = self.book.calculation.program(place, (), index or 1.0)(())
            return int(found) - 1 if isinstance(found, float) else 0

        areas = [self.book.filled_part(x) for x in call.arguments if isinstance(x, Area)]
        if call.name not in LOOK_UPS or not any(
            overlap(area, table) for area in areas for table in self.variant_tables
        ):
            return None
        with suppress(InputError):
            match call.name, call.arguments:
                case "VLOOKUP", [_, Area(), index, *_]:
                    return self._last_in_table(areas[0].column(offset(index)))
                case "HLOOKUP", [_, Area(), index, *_]:
                    return self._last_in_table(areas[0].row(offset(index)))
                case "INDEX", [Area() as table, row, column] if min(table.height, table.width) > 1:
                    return Place(table.sheet, table.top + offset(row), table.left + offset(column))
        line = searched(call)[1]
        return self._last_in_table(self.book.filled_part(line)) if line else None

    def _last_in_table(self, line: Area) -> Place | None:
        return next(filter(self.variant_table_of, reversed(line.places)), None)

    def _accepted_sizes(self, page: Page) -> Iterator[tuple[Place, Label]]:
        """The labels of the numbers typed after a result, which formulas read in its stead."""
        for result, typed in pairwise(sorted(page.values)):
            own, its = self.labels.get(typed, Label()), self.labels.get(result, Label())
            is_bare = not own.symbol and not re.search(r"\w{4}", own.name)
            if (
                result.row == typed.row
                and is_bare
                and its
                and (result in self.trees and not self.is_read(result))
                and (typed not in self.trees and self.is_read(typed))
                and is_rounded(self.book.figure(typed), self.book.figure(result))
            ):
                symbol = its.symbol and with_index(its.symbol, "пр")
                yield typed, Label(f"{its.title} (принято)", symbol, its.unit, own.sources)

    def _totals(self, table: CalculationTable, page: Page) -> Iterator[tuple[Place, Label]]:
        """The labels of the sums and means that stand at the end of a table's lines."""
        for line, label in table.lines.items():
            last = table.cell(table.items[-1], line)
            for place in (moved(last, steps, table.is_across) for steps in (1, 2)):
                own, tree = self.labels.get(place, Label()), self.trees.get(place)
                ranges = [each for each in self.references(tree) if isinstance(each, Area)]
                is_bare = not own.symbol.strip("Σ∑")
                if place in page.values and is_bare and any(x.holds(last) for x in ranges):
                    row = (moved(place, -steps, True) for steps in range(1, place.column + 1))
                    text = next(filter(None, (page.text(x).strip("Σ∑") for x in row)), "Итого")
                    is_sum = isinstance(tree, Call) and tree.name == "SUM" and label.symbol
                    name = f"{'Итого' if table.is_across else text}: {label.title}"
                    symbol = f"Σ{label.symbol}" if is_sum else ""
                    yield place, replace(own, name=name, symbol=symbol, unit=label.unit)


def is_rounded(typed: float | str | None, computed: float | str | None) -> bool:
    """Whether a number may be the standard size that was accepted for a computed one."""
    return (
        isinstance(typed, float)
        and isinstance(computed, float)
        and 0.9 * computed < typed < 1.5 * computed
    )


def searched_ranges(call: Call) -> list[Area]:
    """The ranges that a function searches, also those joined by `&` or chosen by IF."""
    parts = [*call.arguments] if call.name in _SEARCHES else []
    for part in parts:
        parts += part.arguments if isinstance(part, Call) and part.name in _PASSING else ()
    return [part for part in parts if isinstance(part, Area)]


def _is_one_table(table: Area, area: Area, region: Area) -> bool:
    """Whether a searched range is a line of a table found before, or its header."""
    is_column = (table.top, table.bottom) == (area.top, area.bottom) and area.height > 1
    is_row = (table.left, table.right) == (area.left, area.right) and area.width > 1
    is_edge = overlap(table._replace(top=table.top - 1, left=table.left - 1), area)
    return overlap(table, region) and (is_column or is_row or is_edge)


@lru_cache(maxsize=2)
@interruptible()
def survey_of(content: bytes) -> Survey:
    """The survey of a workbook's bytes, which is kept while the author marks the workbook up."""
    return Survey(read_workbook(content))
