"""A file's tables as plain grids: merged cells filled, continuations joined, titles set aside."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import takewhile

from grader.common.text import NOTEPAD_ENCODINGS
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.intake.files.workbooks import Sheet, read_tables
from grader.quantities.cells import Cell, DoubtfulCell, cell_text
from grader.quantities.numbers import parse_number
from grader.tables.headers import Headers

# Only those that Excel saves on Windows: a table of numbers has too few words to tell more apart.
_ENCODINGS = (*NOTEPAD_ENCODINGS, "cp866")
_MOST_HEADINGS = 30
_CAPTION = re.compile(r"(?im)^(?:т ?а ?б ?л ?и ?ц ?а|табл\.)\s*№?\s*((?:[А-Я]\.?)?\d+(?:\.\d+)*)")
_CONTINUATION = re.compile(r"(?i)^\(?(?:продолжение|окончание)\b|\((?:продолжение|окончание)\)")


@dataclass(frozen=True)
class GridLine:
    """One row of a grid, or one column if the grid is read sideways. `place` is for messages."""

    cells: list[Cell]
    place: str
    headings: tuple[str, ...]
    """The caption, titles and subheadings that stand above the line."""


@dataclass
class Grid:
    """One table of a file as lines of cells, before its header is understood."""

    sheet: str
    """The name of the workbook's sheet, or the table's number in a Word document."""
    caption: str
    first_column: int
    is_spare: bool = False
    """Whether the grid is on a later sheet, which is read only for what the first one lacks."""
    lines: list[GridLine] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """The lines of text under the table."""
    doubts: list[tuple[str, str]] = field(default_factory=list)
    """The guesses made in reading, each as a place and a message for the author to check."""

    @property
    def title(self) -> str:
        """The name by which a course's field `sheet` can choose this table: «Таблица 3»."""
        numbered = _CAPTION.findall(self.caption)
        return f"Таблица {numbered[-1]}" if numbered else self.sheet


def read_grids(folder: CourseFolder, name: str, sheet: str, headers: Headers) -> list[Grid]:
    """Every table of a file, or those on the sheet or under the caption that `sheet` names."""
    sheets, is_document = sheets_of(folder, name), name.lower().endswith(".docx")
    with located(folder.label(name)):
        grids = _grids(sheets, is_document, headers)
    if sheet:
        wanted = re.compile(rf"(?<!\w){re.escape(sheet)}(?!\w|\.\d)", re.IGNORECASE)
        named = [grid for grid in grids if sheet == grid.sheet]
        named = named or [grid for grid in grids if wanted.fullmatch(grid.title)]
        named = named or [grid for grid in grids if wanted.search(grid.caption)]
        if not named:
            titles = dict.fromkeys(each.title if is_document else each.sheet for each in grids)
            fault = f"нет {'таблицы' if is_document else 'листа'} «{sheet}»"
            raise InputError(fault, suggest(sheet, filter(None, titles)), folder.label(name))
        grids = named
    for grid in grids:
        grid.is_spare = not is_document and grid.sheet != grids[0].sheet
        _drop_column_numbers(grid)
        for line in grid.lines if folder.is_issued else ():
            line.cells[:] = (x.shown if isinstance(x, DoubtfulCell) else x for x in line.cells)
    return grids


def sheets_of(folder: CourseFolder, name: str) -> list[Sheet]:
    """The sheets of a course's workbook or CSV file, or the tables of its Word document."""
    content = folder.read(name)
    with located(folder.label(name)):
        return read_tables(content, encodings=_ENCODINGS)


def number_in(cell: Cell) -> float | None:
    """The number in a cell, even if it is typed as text; None if there is no number."""
    return _parsed(cell) if isinstance(cell, str) else cell if isinstance(cell, float) else None


_parsed = lru_cache(maxsize=4096)(parse_number)


def _grids(sheets: list[Sheet], is_document: bool, headers: Headers) -> list[Grid]:
    grids: list[Grid] = []
    headings: list[str] = []
    for number, sheet in enumerate(sheets, 1):
        name = str(number) if is_document else sheet.name
        where = f"{name}-я таблица, " if is_document else f"лист «{name}», " * bool(grids)
        first_column, rows = _rows(sheet)
        if not rows:
            continue
        body = [cells for _, cells in rows]
        is_bare = is_document and not sheet.caption
        if not grids or not (
            _is_called_continuation(sheet, body[0])
            or (is_bare and _is_broken_off(grids[-1], body, headers))
        ):
            grids.append(Grid(name, sheet.caption, first_column))
            headings = sheet.caption.splitlines()
        is_wide = any(len(set(map(cell_text, cells)) - {""}) > 1 for cells in body)
        for index, cells in rows:
            grid = grids[-1]
            text = _lone_text(cells, headers, is_wide, bool(grid.lines))
            if not text:
                headings = (headings + grid.notes)[-_MOST_HEADINGS:]
                grid.notes = []
                grid.lines.append(GridLine(cells, f"{where}строка {index + 1}", tuple(headings)))
            elif _CONTINUATION.search(text):
                continue
            elif grid.lines and _CAPTION.match(text):
                grids.append(Grid(name, text, first_column))
                headings = [text]
            else:
                grid.caption += "" if grid.lines or grid.notes[_MOST_HEADINGS:] else f"\n{text}"
                grid.notes.append(text)
    return [grid for grid in grids if grid.lines]


def _rows(sheet: Sheet) -> tuple[int, list[tuple[int, list[Cell]]]]:
    """The index of a sheet's first filled column, and its filled rows with their indexes.

    A column that only continues merged cells is left out: Word cuts one column into several
    wherever the borders of two rows differ.
    """
    filled = [index for index, row in enumerate(sheet.rows) if any(map(cell_text, row))]
    used = {at for index in filled for at, cell in enumerate(sheet.rows[index]) if cell_text(cell)}
    if not used:
        return 0, []
    overhang = {at for span in sheet.looks.merged for at in range(span.left, span.right + 1)} - used
    kept = [at for at in range(min(used), max(used) + 1) if at not in overhang]
    rows = sheet.unmerged_rows
    return min(used), [(index, [rows[index][at] for at in kept]) for index in filled]


def _is_called_continuation(sheet: Sheet, first_row: list[Cell]) -> bool:
    above = [*sheet.caption.splitlines()[-2:], sheet.name, *map(cell_text, first_row)]
    return any(map(_CONTINUATION.search, above))


def _is_broken_off(grid: Grid, rows: list[list[Cell]], headers: Headers) -> bool:
    """Whether a Word table with no caption is the rest of the one before, on a new page."""
    before = [line.cells for line in grid.lines]
    if not before or rows[0] == before[0] or [r[0] for r in rows] == [r[0] for r in before]:
        return True
    has_names = any(headers.read(cell_text(cell))[0] for row in rows for cell in row)
    return not has_names and len(rows[0]) == len(before[-1])


def _lone_text(cells: list[Cell], headers: Headers, is_wide: bool, is_inside: bool) -> str:
    """The text of a row that is a title, a subheading or a note; empty for any other row."""
    texts = set(map(cell_text, cells)) - {""}
    if len(texts) > 1 or any(number_in(cell) is not None for cell in cells):
        return ""
    (text,) = texts
    if _CAPTION.match(text) or _CONTINUATION.search(text):
        return text
    is_name = is_inside and headers.read(text)[0]
    is_mark = len(text) < 3 or not any(map(str.isalpha, text))
    return text if is_wide and cell_text(cells[0]) and not is_name and not is_mark else ""


def _drop_column_numbers(grid: Grid) -> None:
    numbering = set(_numbering_lines(grid))
    grid.lines = [line for index, line in enumerate(grid.lines) if index not in numbering]


def _numbering_lines(grid: Grid) -> Iterator[int]:
    """Yield the indexes of the lines that only number the columns, `1 2 3 4`, under a header.

    Variant 1 with a = 2 and F = 3 looks the same, so an unsure case is added to `grid.doubts`.
    """
    rows = [[number_in(cell) for cell in line.cells if cell_text(cell)] for line in grid.lines]
    starts = [re.match(r"\d+([.,]\d+)?", cell_text(line.cells[0])) for line in grid.lines]
    firsts = [start and float(start[0].replace(",", ".")) for start in starts]
    known: list[float | None] = []
    for index, row in enumerate(rows[:-1]):
        if not index or len(row) < 2 or firsts[index] is None:
            continue
        is_under_header = firsts[index - 1] is None
        onward = list(range(len(known) + 1, len(known) + 1 + len(row)))
        if known and row == known[: len(row)] and rows[index - 1] != row:
            yield index
        elif known and is_under_header and row in (onward, [1, *onward[:-1]]):
            known += [number for number in row if number != 1]
            yield index
        elif not known and is_under_header and row == list(range(1, len(row) + 1)):
            later = list(takewhile(lambda first: first is not None, firsts[index + 1 :]))
            if not later and not any(rows[index + 1]):
                continue
            is_sure = not later or later[0] == 0 or 1 in later
            if is_sure or (later[0] != 2 and len(row) > 2):
                known = row
                yield index
            if not is_sure and later[0] != 2 and len(row) < 4:
                taken = "номера столбцов" if known else "данные, а не за номера столбцов"
                grid.doubts.append((grid.lines[index].place, f"строка принята за {taken}"))
