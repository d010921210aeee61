"""Finds a workbook's variant tables, and the line of one that a cell belongs to."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

from grader.authoring.importing.labels import Label, stacked
from grader.authoring.importing.layout import is_subheading
from grader.authoring.importing.workbook import Workbook, around, as_area, overlap
from grader.course.cells.addresses import Area, Place
from grader.tables.selectors import speaks_of_picking

# «Вариант схемы» is a given like any other.
_VARIANT = re.compile(
    r"(вариант\w*|^(№ ?)?вар\b|variant)(?!\w| (?!задани|студента|ргр|по )[а-я])", re.IGNORECASE
)
_VARIANT_SHEET = re.compile("вариант|variant", re.IGNORECASE)
_NUMBER_SIGN = re.compile(r"№( ?п/?п)?|номер", re.IGNORECASE)
_LABEL = re.compile(r"(?:(?:\d{1,3}|[А-ЯЁ])(?:[-–—,;. ]+|$))+")
_WORDED_NUMBER = re.compile(
    r"(?:(?:вариант|вар\.?|variant) ?№?|№) ?(\d{1,3})|(\d{1,3})(?:-?й)? вариант", re.IGNORECASE
)
_MOST_ALTERNATIVES = 3
"""Beside a solution, so few columns «Вариант 1», «Вариант 2» are a design's alternatives."""


def _bare(text: str) -> str:
    """«Вариант 7» or «№ 7» → `7`. Any other text stays as it is."""
    return found[1] or found[2] if (found := _WORDED_NUMBER.fullmatch(text)) else text


def _names_a_variant(text: str) -> bool:
    return _bare(text) != text and text[0] != "№"


def _is_label(text: str) -> bool:
    """Whether it can name a variant: `7`, `0, 5`, `А–Г`."""
    return bool(_LABEL.fullmatch(text[:100]))


@dataclass(frozen=True)
class VariantLine:
    """One given's row or column of a variant table."""

    table: Area
    headers: tuple[Place, ...]
    values: Area
    label: Label
    is_of_labels: bool
    """Whether it holds the variants' own numbers."""

    def holds(self, place: Place) -> bool:
        return place in self.headers or self.values.holds(place)


def picks_variant(label: Label) -> bool:
    """Whether a row holds the variant's number, or the record book, or a digit of it."""
    return not label.unit and bool(_VARIANT.search(label.name) or speaks_of_picking(label.name))


def is_about_variants(book: Workbook, table: Area) -> bool:
    """Whether the author says that a table holds variants, and does not just number its rows."""
    texts = map(book.text, table.places)
    return bool(_VARIANT_SHEET.search(table.sheet)) or any(
        _is_variant_word(text) or _names_a_variant(text) for text in texts
    )


def lines_of(book: Workbook, table: Area) -> list[VariantLine]:
    """A table's rows or columns, whichever way the variants' labels run. The first has those."""
    _, is_across, first, start = max(_label_line(book, table, way) for way in (False, True))
    lines = []
    for index in range(first, table.height if is_across else table.width):
        own = (table.row(index) if is_across else table.column(index)).places
        headers = [each for each in own[:start] if book.text(each)]
        texts = [text for text in map(book.text, headers) if not is_subheading(text)]
        label = stacked([text for text in texts if index == first or not _is_variant_word(text)])
        values = around(*map(as_area, own[start:]))
        lines.append(VariantLine(table, tuple(headers or own[:1]), values, label, index == first))
    return lines


def _label_line(book: Workbook, table: Area, is_across: bool) -> tuple[int, bool, int, int]:
    """The first line of labels: how many it has, its direction, its index, and where they start."""
    for index in range(min(4, table.height if is_across else table.width)):
        line = table.row(index) if is_across else table.column(index)
        texts = [_bare(book.text(place)) for place in line.places]
        found = list(filter(_is_label, texts))
        if found[1:] and _starts_labels(found[0], found[1], goes_on=False):
            return len(found) - 1000 * index, is_across, index, texts.index(found[0])
    return -10_000, is_across, 0, min(1, (table.width if is_across else table.height) - 1)


def _starts_labels(first: str, second: str, goes_on: bool) -> bool:
    """Whether two texts are the first labels of a table, or of one that `goes_on` from another."""
    if first.isdecimal() and second.isdecimal():
        return int(second) == int(first) + 1 and (goes_on or int(first) < 2)
    starts = bool(re.match("[01А]", first)) and not re.fullmatch(r"\d+,\d+", first)
    return starts and _is_label(first) and _is_label(second)


@dataclass
class VariantTableFinder:
    book: Workbook
    searched: Collection[Area]
    """The ranges that formulas look values up in."""
    worked_sheets: Collection[str]
    """Those with a formula that reads a cell. A solution may be on a sheet named «Вариант 1»."""

    def tables(self) -> list[Area]:
        """Those headed by a word for variants; failing that, those that just number their rows."""
        worded = list(self._tables_under(_is_variant_word, self.book.sheets))
        named = [
            self.book.extent(name)
            for name in self.book.sheets
            if _VARIANT_SHEET.search(name)
            and all(name != table.sheet for table in worded)
            and name not in self.worked_sheets
            and self.book.sheets[name].rows
        ]
        plain = [name for name in self.book.sheets if name not in self.worked_sheets]
        numbered = self._tables_under(lambda text: bool(_NUMBER_SIGN.fullmatch(text)), plain)
        return worded + named or [table for table in numbered if not self._is_searched(table)]

    def _is_searched(self, table: Area) -> bool:
        return any(overlap(table, each) for each in self.searched)

    def _tables_under(
        self, is_header: Callable[[str], bool], sheets: Iterable[str]
    ) -> Iterator[Area]:
        tables: list[Area] = []
        for place in (place for name in sheets for place in self.book.extent(name).places):
            text = self.book.text(place)
            is_first = self._starts_named_variants(place)
            if not (is_first or is_header(text)) or any(table.holds(place) for table in tables):
                continue
            if is_first or self._has_labels(place):
                tables.append(self._with_rows_below(self.book.region(as_area(place)), is_header))
            elif (
                tables and tables[-1].sheet == place.sheet and self._has_labels(place, goes_on=True)
            ):
                tables[-1] = around(tables[-1], self.book.region(as_area(place)))
        return map(self._without_title, tables)

    def _with_rows_below(self, table: Area, is_header: Callable[[str], bool]) -> Area:
        """An empty row may part a table's own rows."""
        while True:
            below = self.book.region(table.row(table.height + 1))
            texts = [self.book.text(place) for place in below.places]
            is_as_wide = (below.left, below.right) == (table.left, table.right) and texts[-1]
            is_other = (
                self._is_searched(below)
                or any(map(is_header, texts))
                or table.sheet in self.worked_sheets
            )
            if not is_as_wide or is_other:
                return table
            table = around(table, below)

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
        pairs = ([_bare(self.book.text(each)) for each in run] for run in runs)
        return any(_starts_labels(first, second, goes_on) for first, second in pairs)

    def _starts_named_variants(self, place: Place) -> bool:
        """Whether «Вариант 1», «Вариант 2» and so on run from the cell, across or down."""
        sheet, row, column = place
        steps = range(_MOST_ALTERNATIVES + 1 if sheet in self.worked_sheets else 2)
        runs = (
            (Place(sheet, row + n * down, column + n * across) for n in steps)
            for down, across in ((0, 1), (1, 0))
        )
        return _names_a_variant(self.book.text(place)) and any(
            all(_bare(self.book.text(at)) == str(n) for n, at in enumerate(run, 1)) for run in runs
        )

    def _without_title(self, table: Area) -> Area:
        """On a worked sheet, the texts just above a table are the problem's own."""
        texts = [text for text in map(self.book.text, table.row(0).places) if text]
        is_title = len(texts) == 1 and not _is_variant_word(texts[0]) and table.height > 2
        if is_title and table.sheet in self.worked_sheets:
            return self._without_title(table._replace(top=table.top + 1))
        return table


def _is_variant_word(text: str) -> bool:
    """«Вариант 3» is only a title."""
    is_short = 0 < len(text) < 80 and not text[-1].isdigit()
    return is_short and bool(_VARIANT.search(text) or speaks_of_picking(text))
