"""Which columns of a variant table label its rows, and which givens go with each."""

import re
from collections.abc import Collection, Iterator
from itertools import groupby

from grader.course.bands import VARIANT_WORD, Band, BandColumn
from grader.course.selector_phrases import speaks_of_picking
from grader.quantities.cells import cell_text

_PLAIN_WORD = re.compile(
    r"n|п|пп|по|номер\w*|поряд\w+|вар\w*|строк\w*|услови\w+|задани\w+|variant|digit|величин\w+"
    r"|параметр\w*|обозначени\w+|наименовани\w+|ед|единиц\w+|изм\w*|размерность"
)
_PERSONAL = re.compile(
    r"(?i)(?:номер|№) групп|^(?:группа|год|месяц)$|поступлени|рождени|^(?:сумма|остаток|разность)\b"
)


def label_columns(
    band: Band, skipped: Collection[str], digits: Collection[str]
) -> list[BandColumn]:
    """`skipped` are headers to pass over; `digits` are givens whose own cells are the labels."""
    others = [each for each in band.columns if not each.id and each.own_header not in skipped]
    found = [each for each in band.columns if each.id in digits]
    for column in others:
        # A column with no header is someone's scratch work, unless the first has none either.
        is_headed = column.levels or not found or not found[0].levels
        if tells_rule(column) or (is_headed and is_plain(column.header) and _is_distinct(column)):
            found.append(column)
    if found or not others:
        return found
    return [max(others, key=lambda c: (_is_distinct(c), bool(VARIANT_WORD.search(c.header))))]


def groups(
    band: Band, labels: list[BandColumn]
) -> Iterator[tuple[list[BandColumn], list[BandColumn]]]:
    """The givens' columns in runs, each with the label columns next to it, the likeliest first.

    Labels stand before their givens, unless the table starts with a given and ends with labels.
    """
    marked = [
        (is_label, column)
        for column in band.columns
        for is_label in (True, False)
        if (column in labels if is_label else column.id or is_unknown(column, labels))
    ]
    runs = [[column for _, column in run] for _, run in groupby(marked, lambda each: each[0])]
    runs = runs if marked[0][0] else [[], *runs]
    before, givens = runs[::2], runs[1::2]
    has_last = len(before) > len(givens)
    if not before[0]:
        before = before[1:] if has_last else [labels, *before[1:]]
    elif has_last and givens:
        before[-2] = before[-2] + before[-1]
    for own, run in zip(before, givens, strict=False):
        likeliest = sorted(own, key=lambda c: (not tells_rule(c), "вар" not in c.header.casefold()))
        yield likeliest, [column for column in run if column.id]


def is_unknown(column: BandColumn, labels: list[BandColumn]) -> bool:
    """Whether it holds some quantity that the problem does not have."""
    return not column.id and column not in labels and not is_plain(column.header)


def tells_rule(column: BandColumn) -> bool:
    """Whether its header says that something of the student's picks the row."""
    for text in reversed(column.levels):
        if speaks_of_picking(text) or _PERSONAL.search(text):
            return True
        # Under «По последней цифре» there may stand a quantity that this problem doesn't use.
        if not is_plain(text):
            break
    return False


def is_plain(header: str) -> bool:
    """Whether a header is «Вариант», «№ п/п» or the like, or empty."""
    words = re.findall(r"\w+", re.sub("- ?", "", header.casefold()))
    return words != ["n"] and all(map(_PLAIN_WORD.fullmatch, words))


def _is_distinct(column: BandColumn) -> bool:
    filled = list(filter(None, map(cell_text, column.cells)))
    return len(set(filled)) > len(filled) / 2
