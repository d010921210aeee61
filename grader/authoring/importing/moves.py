"""Where the cells of a workbook have gone in its mended version, after rows or columns moved."""

from collections import Counter
from collections.abc import Callable, Sequence
from difflib import SequenceMatcher

from grader.authoring.importing.model import Mark, Markup
from grader.authoring.importing.workbook import Workbook, around, as_area
from grader.course.cells.addresses import Place, parse_area
from grader.errors import InputError

Line = tuple[str, ...]
"""What is typed in a row, a column or a whole sheet, in order."""

_LEAST_LIKENESS, _MOST_PAIRS = 0.3, 250_000


class Moves:
    def __init__(self, old: Workbook, new: Workbook) -> None:
        self._old, self._new = old, new
        self.sheets = {name: name for name in old.sheets if name in new.sheets}
        """The new name of each sheet that is still there."""
        gone, added = ([x for x in book.sheets if x not in self.sheets] for book in (old, new))
        contents = (
            [sum(_lines(book, x, 1), ()) for x in names]
            for book, names in ((old, gone), (new, added))
        )
        self.sheets |= {gone[one]: added[other] for one, other in _matched(*contents).items()}
        self._axes = {
            name: [_matched(_lines(old, name, axis), _lines(new, now, axis)) for axis in (1, 2)]
            for name, now in self.sheets.items()
        }

    def place(self, place: Place) -> Place | None:
        """None if the cell's row, column or sheet is gone."""
        rows, columns = self._axes.get(place.sheet, ({}, {}))
        if place.row in rows and place.column in columns:
            return Place(self.sheets[place.sheet], rows[place.row], columns[place.column])
        return None

    def reference(self, text: str) -> str:
        """The new address of a cell or a range; empty if it is gone, or if this is no address."""
        try:
            area = self._old.filled_part(parse_area(text, "", self._old.sheets))
        except InputError:
            return ""
        kept = list(filter(None, map(self.place, area.places)))
        return around(*map(as_area, kept)).reference if kept else ""

    def markup(self, markup: Markup) -> Markup:
        """The markup for the new workbook. A cell that got a formula loses its old decision."""
        cells = {}
        for cell, mark in markup.cells.items():
            place = parse_area(cell, "", self._old.sheets).first
            named = {
                key: self.reference(text)
                for key in ("seek", "equals", "at_least", "line")
                if isinstance(text := getattr(mark, key), str) and text
            }
            if now := self.place(place):
                is_mended = self._new.has_formula(now) and not self._old.has_formula(place)
                label = Mark(name=mark.name, symbol=mark.symbol, unit=mark.unit)
                is_lost = (is_mended and not mark.is_found and mark.role != "asked") or not all(
                    named.values()
                )
                if is_mended and mark.is_found:
                    label = label.model_copy(update={"role": "asked"})
                cells[now.reference] = (
                    label
                    if is_lost or (is_mended and mark.is_found)
                    else mark.model_copy(update=named)
                )
        return markup.model_copy(
            update={"sheet": self.sheets.get(markup.sheet, ""), "cells": cells}
        )


def _lines(book: Workbook, sheet: str, axis: int) -> list[Line]:
    """A sheet's rows (axis 1) or columns (axis 2). A formula counts only as being there."""
    extent = book.calculation.contents.extents[sheet]
    lines: list[list[str]] = [[] for _ in range(extent.height if axis == 1 else extent.width)]
    calculation = book.calculation
    for place in sorted(x for x in {*calculation.saved, *calculation.formulas} if x.sheet == sheet):
        index = place.row if axis == 1 else place.column
        lines[index].append("=" if book.has_formula(place) else book.text(place))
    return list(map(tuple, lines))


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
