"""A variant table with one digit of the record book down the side and the other across the top."""

from contextlib import suppress
from dataclasses import replace

from grader.course.bands import Band, BandColumn, without_dittos
from grader.course.grids import Grid, Line
from grader.course.headers import Headers
from grader.course.selector_phrases import parse_selector, speaks_of_picking
from grader.course.selectors import DIGIT_BEFORE_LAST, LAST_DIGIT, Selector
from grader.errors import InputError
from grader.quantities.cells import Cell, cell_text

_HEADER = "Две последние цифры шифра"


def square_bands(grid: Grid, headers: Headers) -> list[Band]:
    """A band for each line, labelled by both digits; none if the grid is of another shape.

    A line names its given after its digit. Or else the title names the table's only given.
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
    bands, side = [], ""
    for line in body:
        side = cell_text(line.cells[0]) or side
        id, unit = headers.read_levels([*filter(None, map(cell_text, line.cells[1:start]))])
        id, unit = titled[0] if start == 1 and len(titled) == 1 else (id, unit)
        if not id or len(side) != 1 or len(line.cells) < start + len(tops):
            return []
        labels: list[Cell] = [side + at if LAST_DIGIT in across else at + side for at in tops]
        columns = [
            BandColumn(None, "", (_HEADER,), (), labels),
            BandColumn(id, unit, (), (), without_dittos(line.cells[start : start + len(tops)])),
        ]
        bands.append(Band(line.place, columns, [replace(line, headings=())] * len(tops)))
    return bands


def _start_of_digits(line: Line) -> int:
    """Where a header's run of distinct digits starts, which goes on to its end; 0 if none does."""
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
