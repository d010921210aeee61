"""Tables of calculations: the givens and steps that repeat by `each`, as rows and columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from grader.course.schema import GridSpec
from grader.course.step_model import Quantity, Step

_LEAST_CELLS, _LEAST_SHOWN = 6, 3
_INDEX = re.compile(r"_(?:\{([^{}]*)\}|(.))")


class Repeat(NamedTuple):
    """The place in a table of a given or a step that `each` made."""

    grid: str
    """The name of the list in `[each]`."""
    row: int
    column: str
    """The id as it was written, such as `d<n>`."""
    order: int
    """Its place among the givens and then the steps as written: the order of the columns."""
    heading: str
    item: Mapping[str, object]


@dataclass(frozen=True, eq=False)
class GridColumn(Quantity):
    """One quantity in all the rows, with the name and the symbol that they have in common."""

    cells: Mapping[int, Quantity]
    """By the row's number. A row may have none."""

    @property
    def words(self) -> str:
        """The name; empty if it only repeats the symbol, as a workbook's header often does."""
        return "" if self.symbol and re.fullmatch(r"\$[^$]*\$", self.name) else self.name


@dataclass(frozen=True, eq=False)
class Grid:
    title: str
    heading: str
    """What stands over the rows' labels, such as «Участок»."""
    labels: Mapping[int, str]
    """By the row's number."""
    columns: tuple[GridColumn, ...]

    @cached_property
    def places(self) -> dict[str, tuple[int, GridColumn]]:
        """The row and the column of each cell, by the id of its given or step."""
        return {x.id: (row, column) for column in self.columns for row, x in column.cells.items()}

    def only(self, ids: Container[str]) -> "Grid":
        """The table with only these cells, and without the rows and columns left empty."""
        columns = tuple(
            replace(column, cells=cells)
            for column in self.columns
            if (cells := {row: x for row, x in column.cells.items() if x.id in ids})
        )
        rows = {row for column in columns for row in column.cells}
        labels = {row: label for row, label in self.labels.items() if row in rows}
        return replace(self, labels=labels, columns=columns)


def build_grids(
    repeats: Mapping[str, Repeat], quantities: Mapping[str, Quantity], specs: Mapping[str, GridSpec]
) -> Iterator[Grid]:
    """A table for each list that has a `[grid]` section, or that makes at least six quantities.

    Lists whose sections have the same title make one table, with one row for each `label`.
    """
    tables: dict[str, dict[Quantity, Repeat]] = defaultdict(dict)
    rows: dict[str, dict[object, int]] = defaultdict(dict)
    titles = Counter(spec.title for spec in specs.values() if spec.title)
    for name, repeat in repeats.items():
        title = specs.get(repeat.grid, GridSpec()).title
        if titles[title] > 1:
            key = repeat.item.get("label", (repeat.grid, repeat.row))
            row = rows[title].setdefault(key, len(rows[title]) + 1)
            first = next(each for each, spec in specs.items() if spec.title == title)
            repeat = repeat._replace(grid=first, row=row)
        tables[repeat.grid][quantities[name]] = repeat
    taken = {each.symbol for each in quantities.values() if "." not in each.id}
    for name, members in tables.items():
        if name in specs or len(members) >= _LEAST_CELLS:
            yield _grid(members, specs.get(name, GridSpec()), taken)


def in_grids(grids: Iterable[Grid], quantities: Iterable[Quantity]) -> list[Quantity | Grid]:
    """The quantities in their order, with the cells of each table as one `Grid` at its first.

    One row, or fewer than three cells, is not worth a table and stays as it is.
    """
    shown: dict[str, Quantity | Grid] = {each.id: each for each in quantities}
    for grid in (each.only(shown) for each in grids):
        if len(grid.labels) > 1 and len(grid.places) >= _LEAST_SHOWN:
            shown |= dict.fromkeys(grid.places, grid)
    return list(dict.fromkeys(shown.values()))


def stand_ins(grid: Grid, step: Step, quantities: Mapping[str, Quantity]) -> dict[str, Quantity]:
    """What to print for a cell and for all it reads, so that its rule holds for any row.

    A cell of the same row goes by its column's symbol, and one of the row above by `h_{i−1}`.
    """
    row, column = grid.places[step.id]
    cells = [each for each in column.cells.values() if isinstance(each, Step)]
    shared = frozenset.intersection(*(each.names for each in cells))
    read = {step.id} | (step.names - shared) & quantities.keys()
    shifts = {name: grid.places[name][0] - row for name in read & grid.places.keys()}
    found: dict[str, Quantity] = {}
    for name, shift in shifts.items():
        found[name] = own = grid.places[name][1]
        if any(shifts.values()):
            index = f"i{shift:+}".replace("-", "−") if shift else "i"
            found[name] = replace(own, symbol=with_index(own.symbol.replace("_{i}", ""), index))
    # A quantity outside the table belongs to the row if its index is the row's label.
    for other in (quantities[name] for name in read - shifts.keys()):
        symbol, _, index = other.symbol.partition("_")
        if index.strip("{}") == grid.labels[row]:
            found[other.id] = Quantity(other.id, other.name, with_index(symbol, "i"), other.unit)
    return found


def common_symbol(symbols: Sequence[str], labels: Sequence[str]) -> str:
    """What the symbols have in common, without their rows' labels. Empty if they have nothing.

    >>> common_symbol(["h_{v1}", "h_{v2}"], ["1", "2"])
    'h_{v}'
    >>> common_symbol(["w_{1,9}", "w_{1,10}"], ["9", "10"])
    'w_{1}'
    >>> common_symbol(["Q_{AB}", "Q_{AC}"], ["AB", "AC"])
    'Q'
    """

    def stem(texts: list[str]) -> str:
        bare = [text.removesuffix(label) for text, label in zip(texts, labels, strict=True)]
        own, comma, _ = (shared := bare[0][: _shared(bare)]).rpartition(",")
        return own if comma else shared.rstrip("0123456789–-−.( _^{")

    found = [index for index in map(_INDEX.search, symbols) if index]
    around = {(each.string[: each.start()], each.string[each.end() :]) for each in found}
    if len(found) < len(symbols) or len(around) > 1:
        return stem([each.partition("_")[0] for each in symbols])
    index = stem([each[1] or each[2] or "" for each in found])
    return (f"_{{{index}}}" if index else "").join(around.pop())


def with_index(symbol: str, index: str) -> str:
    """The symbol with one more index.

    >>> with_index("h", "i"), with_index("h_v", "i−1")
    ('h_{i}', 'h_{v,i−1}')
    """
    longer, count = _INDEX.subn(lambda own: f"_{{{own[1] or own[2]},{index}}}", symbol, count=1)
    return longer if count or not symbol else f"{symbol}_{{{index}}}"


def _grid(members: Mapping[Quantity, Repeat], spec: GridSpec, taken: Container[str]) -> Grid:
    columns: dict[tuple[str, str], dict[int, Quantity]] = defaultdict(dict)
    for quantity, repeat in sorted(members.items(), key=lambda each: each[1].order):
        name, unit = repeat.heading or repeat.column, quantity.unit.text
        # Two quantities of one row may have the same heading, as a diameter found and one taken.
        is_taken = repeat.row in columns[name, unit]
        columns[f"{name} {repeat.column}" if is_taken else name, unit][repeat.row] = quantity
    names = {key: _parted_names(cells) for key, cells in columns.items()}
    items = {repeat.row: repeat.item for repeat in members.values()}
    labels = {
        row: _label(items[row], [own[row] for _, own in names.values() if own.get(row)])
        for row in sorted(items)
    }

    def column(key: tuple[str, str], cells: dict[int, Quantity]) -> GridColumn:
        cells = dict(sorted(cells.items()))
        first, symbols = cells[min(cells)], [each.symbol for each in cells.values()]
        symbol = common_symbol(symbols, [labels[row] for row in cells])
        if symbol in taken and symbol not in symbols:
            symbol = with_index(symbol, "i")
        name = members[first].heading or names[key][0]
        return GridColumn(key[0], name, symbol, first.unit, cells, own_kind=first.kind)

    heading = spec.heading or ("№" if all(map(str.isdecimal, labels.values())) else "")
    return Grid(spec.title, heading, labels, tuple(column(*each) for each in columns.items()))


def _parted_names(cells: Mapping[int, Quantity]) -> tuple[str, dict[int, str]]:
    """The words with which all the cells' names begin and end, and each row's words between."""
    names = [each.name.split() for each in cells.values()]
    start = _shared(names)
    end = _shared([words[start:][::-1] for words in names])
    own = [" ".join(words[start : len(words) - end]) for words in names]
    common = " ".join(names[0][:start] + names[0][len(names[0]) - end :])
    # «Расход, участок 1–2»: the last word belongs to the row's label.
    common = re.sub(r", \w+$", "", common) if any(own) and not end else common
    return common.rstrip(",:(—№ "), dict(zip(cells, own, strict=True))


def _label(item: Mapping[str, object], own_words: Sequence[str]) -> str:
    """A row's `label`; else the words in which its names differ; else its first field."""
    if "label" in item:
        return str(item["label"])
    fullest = (x for x in own_words if not any(x != other and x in other for other in own_words))
    return ", ".join(dict.fromkeys(fullest)) or str(next(iter(item.values()), ""))


def _shared(sequences: Iterable[Sequence[str]]) -> int:
    """How many letters, or words, are the same at the start of all the sequences."""
    return len(list(takewhile(lambda each: len(set(each)) == 1, zip(*sequences, strict=False))))
