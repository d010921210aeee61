"""Finds the tables of calculations: a formula dragged over sections, layers or points.

A table's *items* are those sections, and its *lines* are the quantities. Items run down the sheet
or across it, and all the code here serves both ways.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from grader.authoring.importing.labels import Label, described, unit_score
from grader.authoring.importing.layout import Page, column_role, is_subheading, moved
from grader.authoring.importing.workbook import Workbook, around, as_area
from grader.course.cells.addresses import Area, Place
from grader.course.cells.syntax import Call, Node, walk

_TOTAL = re.compile(r"итог|всего|сумм|средн|total|sum\b|average|[Σ∑]$", re.IGNORECASE)


@dataclass(eq=False)
class CalculationTable:
    sheet: str
    is_across: bool
    items: list[int]
    """The sheet's rows that hold the items, or its columns if they run across."""
    lines: dict[int, Label] = field(default_factory=dict)
    """The label of each column of values, or of each such row."""
    names: dict[int, str] = field(default_factory=dict)
    """What the author calls each item, such as «1–2»; empty if they have no names."""
    heading: str = ""
    """The text over the items' names, such as «Участок»."""
    title: str = ""
    sources: set[Place] = field(default_factory=set)
    """The cells of its title, its headers and its items' names."""

    def cell(self, item: int, line: int) -> Place:
        return Place(self.sheet, line, item) if self.is_across else Place(self.sheet, item, line)

    def item_of(self, place: Place) -> int:
        return place.column if self.is_across else place.row

    def line_of(self, place: Place) -> int:
        return place.row if self.is_across else place.column

    def line_through(self, place: Place) -> list[Place]:
        return [self.cell(item, self.line_of(place)) for item in self.items]

    @property
    def cells(self) -> list[Place]:
        return [self.cell(item, line) for item in self.items for line in self.lines]

    @property
    def area(self) -> Area:
        return around(*map(as_area, self.cells))


def is_dragged(one: Node, other: Node, steps: int, is_across: bool) -> bool:
    """Whether the second formula is the first one dragged so far. Their numbers may differ."""
    has_moved = False
    for mine, its in zip(walk(one), walk(other), strict=False):
        if isinstance(mine, Call) and isinstance(its, Call):
            if (mine.name, len(mine.arguments)) != (its.name, len(its.arguments)):
                return False
        elif isinstance(mine, Place | Area) and type(its) is type(mine):
            corners = zip(_corners(mine), _corners(its), strict=True)
            if not all(end in (start, moved(start, steps, is_across)) for start, end in corners):
                return False
            has_moved |= mine != its
        elif type(mine) is not type(its):
            return False
    return has_moved


def find_tables(
    book: Workbook, page: Page, trees: Mapping[Place, Node], is_read: Callable[[Place], bool]
) -> Iterator[CalculationTable]:
    """The page's tables. Each one's cells are taken off the page as it is found."""
    finders = [_Finder(book, page, trees, is_read, is_across) for is_across in (False, True)]
    dragged = [(finder, run) for finder in finders for run in finder.runs(finder.drags)]
    plain = [(finder, run) for finder in finders for run in finder.runs(finder.adjoins)]
    dragged.sort(key=lambda each: -len(each[1]))
    for finder, run in (*dragged, *plain):
        if page.values.issuperset(run) and (table := finder.table_around(run)):
            for place in (*table.cells, *table.sources):
                page.values.discard(place)
                page.texts.pop(place, None)
            yield table


def _corners(cells: Node) -> tuple[Place, Place]:
    assert isinstance(cells, Place | Area)
    area = as_area(cells)
    return area.first, Place(area.sheet, area.bottom, area.right)


@dataclass
class _Finder:
    book: Workbook
    page: Page
    trees: Mapping[Place, Node]
    is_read: Callable[[Place], bool]
    is_across: bool

    def drags(self, one: Place, other: Place) -> bool:
        steps = other.row - one.row + other.column - one.column
        has_both = one in self.trees and other in self.trees
        return has_both and is_dragged(self.trees[one], self.trees[other], steps, self.is_across)

    def adjoins(self, one: Place, other: Place) -> bool:
        return other in self.page.values

    def runs(self, are_joined: Callable[[Place, Place], bool]) -> Iterator[list[Place]]:
        """Each longest run of values in which every one is joined to the next."""
        seen: set[Place] = set()
        for start in sorted(self.page.values):
            run = [start]
            while start not in seen and are_joined(run[-1], after := self._next(run[-1])):
                run.append(after)
            seen.update(run)
            if run[1:]:
                yield run

    def table_around(self, run: list[Place]) -> CalculationTable | None:
        """The table that holds a run of values; None if they are only rows of a list."""
        first = run[0]
        while (before := self._value_before(first)) is not None:
            first = before
        table = CalculationTable(first.sheet, self.is_across, [])
        span = range(table.item_of(first), table.item_of(run[-1]) + 1)
        table.items = [x for x in span if table.cell(x, table.line_of(first)) in self.page.values]
        lines = self._lines(table, table.line_of(first))
        valued = [line for line in lines if self._count(table, line, self.page.values) > 1]
        table.items = self._items(table, valued)
        naming = [line for line in lines if line not in valued or self._counts_items(table, line)]
        headers = self._headers(table, lines)
        table.lines = {x: self.page.label(headers[x]) for x in valued if x not in naming}
        self._head_by_numbers(table)
        if not self._is_table(table, run, naming, headers):
            return None
        self._name_items(table, naming, headers)
        return table

    def _next(self, place: Place, steps: int = 1) -> Place:
        return moved(place, steps, self.is_across)

    def _value_before(self, place: Place) -> Place | None:
        """The value before this one in its line, past a dash or an empty cell."""
        near, far = self._next(place, -1), self._next(place, -2)
        is_hole = not self.page.text(near).strip("-–— ")
        return (
            near
            if near in self.page.values
            else far
            if is_hole and self.drags(far, place)
            else None
        )

    def _count(
        self, table: CalculationTable, line: int, among: Mapping[Place, str] | set[Place]
    ) -> int:
        return sum(table.cell(item, line) in among for item in table.items)

    def _lines(self, table: CalculationTable, start: int) -> list[int]:
        """The filled lines that adjoin this one, and those past a gap that share its formulas."""

        def is_filled(line: int) -> bool:
            filled = self._count(table, line, self.page.values)
            is_headed = self.page.text(self._next(table.cell(table.items[0], line), -1))
            texts = self._count(table, line, self.page.texts)
            return filled + texts >= max(
                2, 0 if is_headed and not texts else len(table.items) * 0.6
            )

        def reads(line: int) -> set[int]:
            """The lines that this one's formulas read in their own item, at least twice."""
            counts = Counter(
                other
                for cell in (table.cell(item, line) for item in table.items[:4])
                for other in {
                    table.line_of(corner)
                    for node in walk(self.trees.get(cell))
                    if isinstance(node, Place | Area) and node.sheet == cell.sheet
                    for corner in _corners(node)
                    if table.item_of(corner) == table.item_of(cell)
                }
            )
            return {other for other, count in counts.items() if count > 1}

        found = [start]
        for line in found:
            past_gap = (each for each in (line - 2, line + 2) if line in reads(each))
            near = (line - 1, line + 1, *reads(line), *past_gap)
            found += [each for each in dict.fromkeys(near) if each not in found and is_filled(each)]
        # Long names run on over empty columns.
        before = (x for x in range(min(found) - 1, -1, -1) if is_filled(x))
        names = next(before, None) if self._count(table, min(found), self.page.values) else None
        if (
            names is not None
            and not self.is_across
            and self._count(table, names, self.page.values) == 0
        ):
            is_beside = self._count(table, names - 1, self.page.values) > 0
            found += [] if is_beside else [names]
        return sorted(found)

    def _items(self, table: CalculationTable, lines: list[int]) -> list[int]:
        """The table's items, with those at either end in which the first line is empty."""

        def goes_on(last: int, item: int) -> bool:
            cells = [table.cell(item, line) for line in lines]
            before = [table.cell(last, line) for line in lines]
            if item > last and any(map(self.drags, before, cells)):
                return True
            filled = sum(each in self.page.values for each in cells)
            is_mixed = any(len(self.page.text(each)) > 3 for each in cells)
            is_near = abs(item - last) == 1 and filled > (len(lines) // 2 if item > last else 0)
            return is_near and not is_mixed and not self._is_total(table, item, lines)

        items = list(table.items)
        while items[1:] and self._is_total(table, items[-1], lines):
            items.pop()
        while after := [x for x in (items[-1] + 1, items[-1] + 2) if goes_on(items[-1], x)]:
            items.append(after[0])
        while goes_on(items[0], items[0] - 1):
            items.insert(0, items[0] - 1)
        lines = list(range(lines[0], lines[-1] + 1))
        numbers = [self.book.figure(table.cell(items[0], line)) for line in lines]
        # Russian tables number their columns in a row under the header.
        is_numbering = len(lines) > 2 and _runs_by_one(numbers) and items[2:]
        if is_numbering and not any(self.is_read(table.cell(items[0], line)) for line in lines):
            table.sources |= {table.cell(items[0], line) for line in lines}
            del items[0]
        return items

    def _is_total(self, table: CalculationTable, item: int, lines: list[int]) -> bool:
        cells = [table.cell(item, line) for line in range(lines[0] - 3, lines[-1] + 1)]
        if not self.is_across and any(_TOTAL.match(self.page.text(each)) for each in cells):
            return True
        return any(
            isinstance(node, Area) and node.holds(self._next(cell, -1)) and not node.holds(cell)
            for cell in cells
            if not self.drags(self._next(cell, -1), cell)
            for node in walk(self.trees.get(cell))
        )

    def _counts_items(self, table: CalculationTable, line: int) -> bool:
        """Whether a line only numbers the items, and no other line computes with the numbers."""
        cells = [table.cell(item, line) for item in table.items]
        numbers = list(map(self.book.figure, cells))
        return numbers[0] in (0, 1) and _runs_by_one(numbers) and not self.is_read(cells[-1])

    def _headers(self, table: CalculationTable, lines: list[int]) -> dict[int, list[Place]]:
        """The texts that head each line. Those over all the lines go to the table's title."""
        start = min(table.items[0], *map(table.item_of, table.sources), table.items[0])
        firsts = {line: table.cell(start, line) for line in lines}
        if not any(self.page.text(self._next(each, -1)) for each in firsts.values()):
            past_gap = {line: self._next(each, -1) for line, each in firsts.items()}
            is_foreign = any(self._next(each, -1) in self.page.values for each in past_gap.values())
            firsts = firsts if is_foreign else past_gap
        headers = {x: self.page.texts_before(each, self.is_across) for x, each in firsts.items()}
        levels: dict[int, set[Place]] = {}
        for place in (place for each in headers.values() for place in each):
            levels.setdefault(table.item_of(place), set()).add(place)
        # A lone text farther off than the row of headers is a title, unless it spans some columns.
        for level in sorted(levels, reverse=True)[1:] if not self.is_across else ():
            owners = [x for x in lines if not levels[level].isdisjoint(headers[x])]
            title, *others = levels[level]
            if not others and (len(owners) in (1, len(lines)) or len(self.page.texts[title]) > 40):
                headers = {x: [y for y in each if y.row > level] for x, each in headers.items()}
                if len(text := self.page.texts[title]) < 90 and not text.endswith("."):
                    table.title = "" if is_subheading(text) else text
                    table.sources |= {title} if title.row else set()
                break
        table.sources |= {place for each in headers.values() for place in each}
        return headers

    def _head_by_numbers(self, table: CalculationTable) -> None:
        """In a table of two entries, the first row holds the number for which each column is."""
        tops = {x: table.cell(table.items[0], x) for x, label in table.lines.items() if not label}
        tops = {line: top for line, top in tops.items() if top in self.page.values}
        if self.is_across or len(tops) < 2 or len(table.items) < 3:
            return
        lasts = (self.trees.get(table.cell(table.items[-1], x)) for x in tops)
        if all(top in walk(last) for top, last in zip(tops.values(), lasts, strict=True)):
            corner = table.cell(table.items.pop(0), min(table.lines))
            side, slash, _ = self.page.text(corner).partition("\\")
            table.title = "" if slash else side
            table.lines[min(table.lines)] = described(side.strip() if slash else "Аргумент")
            table.lines |= {x: Label(f"При {self.book.text(top)}") for x, top in tops.items()}
            table.sources |= {corner, *tops.values()}

    def _is_table(
        self,
        table: CalculationTable,
        run: list[Place],
        naming: list[int],
        headers: Mapping[int, list[Place]],
    ) -> bool:
        """In a list of quantities, unlike a table, each row has its own symbol or unit."""
        texts = [[self.page.text(table.cell(item, x)) for item in table.items] for x in naming]
        words = [list(filter(None, line)) for line in texts]
        roles = {column_role(self.page.texts[x]) for each in headers.values() for x in each[-1:]}
        is_dragged = self.drags(run[0], run[1])
        is_list = not self.is_across and (
            {"value", "unit", "symbol"} & roles and (len(table.lines) < 3 or not is_dragged)
        )
        # Where the lines have their own units, items such as phases «А» and «В» are no units.
        has_units = is_dragged and sum(bool(x.unit) for x in table.lines.values()) > 1
        if is_list or (
            not has_units
            and _mostly(words, lambda text: unit_score(text) == 1 or bool(described(text).unit))
        ):
            return False
        labelled = sum(map(bool, table.lines.values()))
        if not table.items[1:] or 2 * labelled <= len(table.lines):
            return False
        has_symbols = _mostly(words, lambda text: bool(described(text).symbol))
        if is_dragged:
            return labelled > 1 or (not has_symbols and len(run) > 2)
        if self.is_across:
            return len(table.items) > 2 and (
                labelled > 1 or any(x.symbol or x.unit for x in table.lines.values())
            )
        return labelled > 1 or (not any(words) and len(run) > 2)

    def _name_items(
        self, table: CalculationTable, naming: list[int], headers: Mapping[int, list[Place]]
    ) -> None:
        """Takes the items' names from the lines that stand before the first line of values."""
        leading = [line for line in naming if line < min(table.lines)][-2:]
        cells = {item: [table.cell(item, line) for line in leading] for item in table.items}
        table.sources |= {place for each in cells.values() for place in each}
        texts = {item: [self.book.text(place) for place in each] for item, each in cells.items()}
        if leading[1:] and len({each[-1] for each in texts.values()}) == len(texts):
            is_counted = self._counts_items(table, leading[0])
            texts = {item: each[is_counted:] for item, each in texts.items()}
        table.names = {
            item: " ".join(each).replace("- ", "-").strip() for item, each in texts.items()
        }
        tops = (self.page.texts[place] for line in leading for place in headers[line][-1:])
        table.heading = next((text for text in reversed([*tops]) if not column_role(text)), "")


def _mostly(lines: list[list[str]], holds: Callable[[str], bool]) -> bool:
    """Whether something holds of most texts in any one of these lines."""
    return any(2 * sum(map(holds, texts)) > len(texts) for texts in lines)


def _runs_by_one(numbers: list[float | str | None]) -> bool:
    return all(isinstance(one, float) and other == one + 1 for one, other in pairwise(numbers))
