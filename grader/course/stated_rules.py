"""What a variant table says, in its headers, title and notes, of what picks a given's row."""

import re
from dataclasses import replace

from grader.course.bands import Band, BandColumn
from grader.course.grids import number_in
from grader.course.headers import Headers
from grader.course.label_columns import tells_rule
from grader.course.selector_phrases import clauses_on_picking, parse_selector, speaks_of_picking
from grader.course.selectors import ORDINALS, Selector
from grader.errors import InputError
from grader.quantities.cells import cell_text

_CIPHER_LETTERS = list("абвгде")


def phrases_near(
    column: BandColumn, name: str, labels: list[BandColumn], headers: Headers
) -> list[list[str]]:
    """The phrases in a given's own header, then in a subheading, then over the rows' labels."""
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
        if tells_rule(each) or speaks_of_picking(each.header)
    ]
    return [
        [" ".join(own)] if own else [],
        clauses_on_picking(above[0]) if is_subheading else [],
        of_labels,
    ]


def phrases_around(band: Band, notes: list[str], headers: Headers) -> list[str]:
    """Those in the title and the notes. A sentence that singles out some of the table's givens is
    left whole, so that it is refused; one about other tables' givens is passed over."""
    held = {column.id for column in band.columns if column.id}
    titles = list(filter(speaks_of_picking, band.columns[0].headings))[-1:]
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
    """That of the nearest phrases that name one; None if none do."""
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


def with_cipher_letters(band: Band) -> Band:
    """The band with a last line such as `е д г` made into headers. «а» is the first digit."""
    named = [column.cells for column in band.columns if column.id]
    is_marked = all(cells and cell_text(cells[-1]) in _CIPHER_LETTERS for cells in named)
    if not is_marked or all(number_in(cell) is None for cells in named for cell in cells):
        return band
    columns = []
    for column in band.columns:
        mark = cell_text(column.cells[-1])
        told = (f"по {ORDINALS[_CIPHER_LETTERS.index(mark)]} цифре шифра",) if column.id else ()
        columns.append(replace(column, levels=column.levels + told, cells=column.cells[:-1]))
    return replace(band, columns=columns, rows=band.rows[:-1])
