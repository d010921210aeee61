"""Where the cells of a workbook have gone in its mended version, after rows or columns moved."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import chain, zip_longest

from grader.authoring.importing.model import Mark, Markup
from grader.authoring.importing.workbook import Workbook
from grader.course.cells.addresses import Area, Place, parse_area
from grader.errors import InputError

Outline = dict[str, list[str]]
"""Each sheet's rows, with tabs between the cells' texts. A formula is just `=`."""
Line = tuple[str, ...]
"""The texts of a row, a column or a whole sheet, in order."""

_LEAST_LIKENESS, _MOST_PAIRS, _LONGEST_TEXT = 0.3, 250_000, 40


def outline_of(book: Workbook) -> Outline:
    """As much of a workbook as it takes to recognise its rows and columns later."""

    def row(cells: Area) -> str:
        texts = ("=" if book.has_formula(x) else book.text(x)[:_LONGEST_TEXT] for x in cells.places)
        return "\t".join(texts).rstrip("\t")

    extents = map(book.extent, book.sheets)
    return {each.sheet: [row(each.row(at)) for at in range(each.height)] for each in extents}


class Moves:
    def __init__(self, old: Outline, new: Outline) -> None:
        self._old, self._new = (
            {name: [row.split("\t") for row in rows] for name, rows in each.items()}
            for each in (old, new)
        )
        self.sheets = {name: name for name in old if name in new}
        """The new name of each sheet that is still there."""
        gone, added = ([name for name in each if name not in self.sheets] for each in (old, new))
        renamed = _matched(
            _lines(chain(*self._old[name]) for name in gone),
            _lines(chain(*self._new[name]) for name in added),
        )
        self.sheets |= {gone[one]: added[other] for one, other in renamed.items()}
        self._axes = {}
        for name, now in self.sheets.items():
            before, after = self._old[name], self._new[now]
            columns = _matched(_lines(zip_longest(*before)), _lines(zip_longest(*after)))
            self._axes[name] = _matched(_lines(before), _lines(after)), columns

    def place(self, place: Place) -> Place | None:
        """None if the cell's row, column or sheet is gone."""
        rows, columns = self._axes.get(place.sheet, ({}, {}))
        if place.row in rows and place.column in columns:
            return Place(self.sheets[place.sheet], rows[place.row], columns[place.column])
        return None

    def reference(self, text: str) -> str:
        """The new address of a cell or a range; empty if it is gone, or if this is no address."""
        try:
            sheet, top, left, bottom, right = parse_area(text, "", self._old)
        except InputError:
            return ""
        rows, columns = self._axes.get(sheet, ({}, {}))
        down = [
            rows[row] for row in range(top, min(bottom + 1, len(self._old[sheet]))) if row in rows
        ]
        across = [columns[column] for column in range(left, right + 1) if column in columns]
        if not (down and across):
            return ""
        return Area(self.sheets[sheet], min(down), min(across), max(down), max(across)).reference

    def markup(self, markup: Markup) -> Markup:
        """The markup for the new workbook."""
        places = {cell: parse_area(cell, "", self._old).first for cell in markup.cells}
        cells = {
            now.reference: self._mark(markup.cells[cell], place, now)
            for cell, place in places.items()
            if (now := self.place(place))
        }
        return markup.model_copy(
            update={"sheet": self.sheets.get(markup.sheet, ""), "cells": cells}
        )

    def _mark(self, mark: Mark, place: Place, now: Place) -> Mark:
        """A decision lapses if a cell that it names is gone, or its own cell has got a formula."""
        named = {key: self.reference(text) for key, text in mark.references.items()}
        is_mended = _has_formula(self._new, now) and not _has_formula(self._old, place)
        if all(named.values()) and not is_mended:
            return mark.model_copy(update=named)
        is_asked = mark.is_found or mark.role == "asked"
        return Mark(
            role="asked" if is_asked else "", name=mark.name, symbol=mark.symbol, unit=mark.unit
        )


def _has_formula(sheets: Mapping[str, list[list[str]]], place: Place) -> bool:
    return sheets[place.sheet][place.row][place.column :][:1] == ["="]


def _lines(lines: Iterable[Iterable[str | None]]) -> list[Line]:
    return [tuple(filter(None, line)) for line in lines]


def _matched(old: Sequence[Line], new: Sequence[Line]) -> dict[int, int]:
    """The new index of each old line: an equal one, else the most alike, else one in its place."""
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    found = {
        one: other
        for kind, start, end, new_start, new_end in blocks
        for one, other in zip(range(start, end), range(new_start, new_end), strict=False)
        if kind == "equal"
    }
    gone = [index for index in range(len(old)) if index not in found]
    added = sorted({*range(len(new))} - {*found.values()})
    likeness = _likeness([*old, *new])
    is_few = len(gone) * len(added) <= _MOST_PAIRS
    pairs = [(-likeness(old[x], new[y]), abs(x - y), x, y) for x in gone for y in added if is_few]
    pairs = [pair for pair in sorted(pairs) if -pair[0] >= _LEAST_LIKENESS]
    pairs += [
        (0, 0, start + step, new_start + step)
        for kind, start, end, new_start, new_end in blocks
        for step in range(end - start)
        if kind == "replace" and end - start == new_end - new_start
    ]
    taken = {*found.values()}
    for *_, one, other in pairs:
        if one not in found and other not in taken:
            found[one] = other
            taken.add(other)
    return found


def _likeness(lines: Sequence[Line]) -> Callable[[Line, Line], float]:
    """How alike two of these lines are, from 0 to 1. A text that many lines have counts little."""
    counts = Counter(text for line in lines for text in set(line))

    def weight(texts: set[str]) -> float:
        return sum(1 / max(counts[text], 2) for text in texts)

    return lambda one, other: (
        weight({*one} & {*other}) / (min(weight({*one}), weight({*other})) or 1)
    )
