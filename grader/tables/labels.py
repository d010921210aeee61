"""Finding the labels of a variant table's rows, and the rule that picks a student's label.

A label is a cell such as `7` or `А–В`. The rule is a phrase such as «Последняя цифра шифра».
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from grader.errors import InputError
from grader.quantities.cells import Cell, cell_text
from grader.tables.grids import Grid, GridLine, number_in
from grader.tables.headers import Headers
from grader.tables.selectors import (
    DIGIT_BEFORE_LAST,
    LAST_DIGIT,
    ORDINALS,
    Selector,
    clauses_on_picking,
    parse_selector,
    speaks_of_picking,
)
from grader.tables.subtables import VARIANT_WORD, Subtable, SubtableColumn, without_dittos

_PLAIN_WORD = re.compile(
    r"n|п|пп|по|номер\w*|поряд\w+|вар\w*|строк\w*|услови\w+|задани\w+|variant|digit|величин\w+"
    r"|параметр\w*|обозначени\w+|наименовани\w+|ед|единиц\w+|изм\w*|размерность"
)
_PERSONAL = re.compile(
    r"(?i)(?:номер|№) групп|^(?:группа|год|месяц)$|поступлени|рождени|^(?:сумма|остаток|разность)\b"
)

_CIPHER_LETTERS = list("абвгде")

_BOTH_DIGITS = "Две последние цифры шифра"


def label_columns(
    subtable: Subtable, skipped: Collection[str], digits: Collection[str]
) -> list[SubtableColumn]:
    """The columns whose cells label the subtable's rows.

    `skipped` are headers to pass over; `digits` are the ids of givens whose own cells are the
    labels.
    """
    others = [each for each in subtable.columns if not each.id and each.own_header not in skipped]
    found = [each for each in subtable.columns if each.id in digits]
    for column in others:
        # A column with no header is someone's scratch work, unless the first has none either.
        is_headed = column.levels or not found or not found[0].levels
        if _tells_rule(column) or (is_headed and is_plain(column.header) and _is_distinct(column)):
            found.append(column)
    if found or not others:
        return found
    return [max(others, key=lambda c: (_is_distinct(c), bool(VARIANT_WORD.search(c.header))))]


def groups(
    subtable: Subtable, labels: list[SubtableColumn]
) -> Iterator[tuple[list[SubtableColumn], list[SubtableColumn]]]:
    """Yield (label columns, columns of givens) for each run of adjacent givens.

    The likeliest label column comes first. Labels stand before their givens, unless the table
    starts with a given and ends with labels.
    """
    marked = [
        (is_label, column)
        for column in subtable.columns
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
        likeliest = sorted(
            own, key=lambda c: (not _tells_rule(c), "вар" not in c.header.casefold())
        )
        yield likeliest, [column for column in run if column.id]


def is_unknown(column: SubtableColumn, labels: list[SubtableColumn]) -> bool:
    """Whether the column holds a quantity that the problem does not have."""
    return not column.id and column not in labels and not is_plain(column.header)


def is_plain(header: str) -> bool:
    """Whether a header is «Вариант», «№ п/п» or the like, or empty."""
    words = re.findall(r"\w+", re.sub("- ?", "", header.casefold()))
    return words != ["n"] and all(map(_PLAIN_WORD.fullmatch, words))


def phrases_near(
    column: SubtableColumn, name: str, labels: list[SubtableColumn], headers: Headers
) -> list[list[str]]:
    """The phrases that may say how a given's row is picked, as three lists, nearest first.

    They come from the given's own header, from a subheading, and from the headers of the label
    columns.
    """
    own = [
        clause
        for text in column.levels
        for clause in (clauses_on_picking(text) if headers.read(text)[0] else [text])
        if speaks_of_picking(clause) and clause.casefold() not in name.casefold()
    ]
    above = list(filter(speaks_of_picking, column.headings))[-1:]
    is_subheading = labels and above and above[0] not in labels[0].headings
    of_labels = [
        " ".join(filter(speaks_of_picking, each.levels)) if each.id else each.header
        for each in labels
        if _tells_rule(each) or speaks_of_picking(each.header)
    ]
    return [
        [" ".join(own)] if own else [],
        clauses_on_picking(above[0]) if is_subheading else [],
        of_labels,
    ]


def phrases_around(subtable: Subtable, notes: list[str], headers: Headers) -> list[str]:
    """The phrases in a table's title and notes that say how its rows are picked.

    A sentence about only some of the table's givens is kept whole, so that it is refused later as
    unclear. A sentence about another table's givens is skipped.
    """
    held = {column.id for column in subtable.columns if column.id}
    titles = list(filter(speaks_of_picking, subtable.columns[0].headings))[-1:]
    phrases = []
    for text in (*titles, *filter(speaks_of_picking, notes)):
        named = headers.named_in(text)
        is_one_rule = len(re.findall(r"(?i)\bпо\b", text)) < 2
        if not named or (named >= held and is_one_rule):
            phrases += clauses_on_picking(text)
        elif named & held:
            phrases.append(text)
    return phrases


def stated_selector(nearest_first: list[list[str]], cipher_digits: int) -> Selector | None:
    """The selector named by the first list of phrases that names any; None if no list does."""
    for phrases in nearest_first:
        selectors = {each for text in phrases if (each := parse_selector(text, cipher_digits))}
        if len(selectors) > 1:
            raise InputError(
                f"названо несколько правил выбора строки: «{'», «'.join(phrases)}»",
                'Укажите у каждой величины своё: by = "последняя цифра шифра".',
            )
        if selectors:
            return selectors.pop()
    return None


def with_cipher_letters(subtable: Subtable) -> Subtable:
    """Turn a last line of letters, such as `е д г`, into rules in the columns' headers.

    Guides write the cipher's digits as «абвгде», so «а» under a column means «по первой цифре
    шифра».
    """
    named = [column.cells for column in subtable.columns if column.id]
    is_marked = all(cells and cell_text(cells[-1]) in _CIPHER_LETTERS for cells in named)
    if not is_marked or all(number_in(cell) is None for cells in named for cell in cells):
        return subtable
    columns = []
    for column in subtable.columns:
        mark = cell_text(column.cells[-1])
        told = (f"по {ORDINALS[_CIPHER_LETTERS.index(mark)]} цифре шифра",) if column.id else ()
        columns.append(replace(column, levels=column.levels + told, cells=column.cells[:-1]))
    return replace(subtable, columns=columns, rows=subtable.rows[:-1])


def square_subtables(grid: Grid, headers: Headers) -> list[Subtable]:
    """Read a table with one of the last two digits down its side and the other across its top.

    Each line becomes a subtable labelled by both digits. The line names its given after its digit,
    or the title names the only given. A grid of another shape gives an empty list.
    """
    top = next((at for at, line in enumerate(grid.lines[:4]) if _start_of_digits(line)), None)
    if not top:
        return []
    digits, body = grid.lines[top], grid.lines[top + 1 :]
    start = _start_of_digits(digits)
    down = _selectors([line.cells[0] for line in grid.lines[: top + 1]])
    across = _selectors([cell for line in grid.lines[:top] for cell in line.cells[start:]])
    if len(down) != 1 or {*down, *across} != {DIGIT_BEFORE_LAST, LAST_DIGIT} or len(across) != 1:
        return []
    titled = [each for text in digits.headings for each in headers.mentions(text)]
    tops = [text for cell in digits.cells[start:] if (text := cell_text(cell))]
    subtables, side = [], ""
    for line in body:
        side = cell_text(line.cells[0]) or side
        id, unit = headers.read_levels([*filter(None, map(cell_text, line.cells[1:start]))])
        id, unit = titled[0] if start == 1 and len(titled) == 1 else (id, unit)
        if not id or len(side) != 1 or len(line.cells) < start + len(tops):
            return []
        labels: list[Cell] = [side + at if LAST_DIGIT in across else at + side for at in tops]
        columns = [
            SubtableColumn(None, "", (_BOTH_DIGITS,), (), labels),
            SubtableColumn(id, unit, (), (), without_dittos(line.cells[start : start + len(tops)])),
        ]
        subtables.append(Subtable(line.place, columns, [replace(line, headings=())] * len(tops)))
    return subtables


def _tells_rule(column: SubtableColumn) -> bool:
    """Whether the column's header says that a student's number, name or the like picks the row."""
    for text in reversed(column.levels):
        if speaks_of_picking(text) or _PERSONAL.search(text):
            return True
        # Under «По последней цифре» there may stand a quantity that this problem doesn't use.
        if not is_plain(text):
            break
    return False


def _is_distinct(column: SubtableColumn) -> bool:
    filled = list(filter(None, map(cell_text, column.cells)))
    return len(set(filled)) > len(filled) / 2


def _start_of_digits(line: GridLine) -> int:
    """The column where a run of distinct digits starts that ends the line; 0 if there is none."""
    texts = list(map(cell_text, line.cells))
    digits = [text for text in texts if len(text) == 1 and text.isdecimal()]
    start = texts.index(digits[0]) if digits else 0
    is_run = digits == [*filter(None, texts[start:])] and len(set(digits)) == len(digits) > 1
    return start if is_run else 0


def _selectors(cells: list[Cell]) -> set[Selector | None]:
    found = set()
    for text in filter(speaks_of_picking, map(cell_text, cells)):
        with suppress(InputError):
            found.add(parse_selector(text))
    return found - {None}
