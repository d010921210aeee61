"""The ruled lists of data and of asked quantities: two thirds of an engine's work on a sheet.

A cell with no style, or that of a main answer, holds a name, which may wrap. Any other is one line.
"""

from collections.abc import Sequence
from functools import lru_cache

from grader.common.resources import EM
from grader.documents.tree import PrintedCell, PrintedTable, Styled, Text, bold
from grader.pdf.ink.letters import Ink, Unsupported, silent
from grader.pdf.ink.lines import draw_line
from grader.pdf.model import MM, TEXT_HEIGHT

# As templates/print/style.css sets `.list`. The size is in points, the rest in its thousandths.
_SIZE = 9
_PT = EM / _SIZE
_LINE, _BASELINE, _PADDING, _INDENT = 1160, 842, 0.15 * MM * _PT, 2.5 * MM * _PT
_GUTTER, _TOP_RULE, _RULE = 6 * MM * _PT, 0.5 * _PT, 0.3 * _PT
_CODE_SCALE = 8 / _SIZE
_NAMES = ("", "main-answer")


def draw_list(table: PrintedTable) -> Ink:
    """A table of the style "list", in points, standing on the baseline."""
    width = table.width_mm * MM * _PT
    widths = _column_widths(table.rows, width)
    operators, y = [f"0 0 {width:.0f} {_TOP_RULE:.0f} re f"], _TOP_RULE
    for row in table.rows:
        lines = [_wrapped(cell, room) for cell, room in zip(row, widths, strict=False)]
        x, foot = 0.0, y + _LINE * max(map(len, lines)) + 2 * _PADDING
        for cell, own, room in zip(row, lines, widths, strict=False):
            for number, line in enumerate(own):
                operators.append(_placed(cell, line, x, room, y + _PADDING + number * _LINE))
            if cell.style != "gutter":
                operators.append(f"0.8 g {x:.0f} {foot:.0f} {room:.0f} {_RULE:.0f} re f")
            x += room
        y = foot + _RULE
    if y > TEXT_HEIGHT * _PT / 2:
        raise Unsupported("only an engine can break a list over pages")
    return Ink.standing(" ".join(operators), width, y, 1 / _PT)


def _column_widths(rows: Sequence[Sequence[PrintedCell]], width: float) -> list[float]:
    """The width of each column. The names share the room that the other columns leave."""
    if not rows:
        raise Unsupported("an empty list")
    asked = [max(_width(row[at]) for row in rows if row[at:]) for at in range(len(rows[0]))]
    names = [at for at, cell in enumerate(rows[0]) if cell.style in _NAMES]
    spare = width - sum(asked)
    if spare < -sum(asked[at] for at in names) / 2:
        raise Unsupported("the values leave the names too little room")
    room = spare + sum(asked[at] for at in names)
    for served, at in enumerate(sorted(names, key=asked.__getitem__)):
        # Where there is too little room, the longer names wrap first.
        fair = room / (len(names) - served)
        asked[at] = asked[at] + spare / len(names) if spare > 0 else min(asked[at], fair)
        room -= asked[at]
    return asked


def _width(cell: PrintedCell) -> float:
    """The width that a cell needs to stay on one line, with its indent."""
    if cell.style == "gutter":
        return _GUTTER
    width = _drawn(cell, cell.text).width
    return width if cell.style in _NAMES else width * _scale(cell) + _INDENT


@lru_cache(maxsize=1024)
def _wrapped(cell: PrintedCell, room: float) -> list[Ink]:
    """The cell's lines."""
    if cell.style not in _NAMES:
        return [_drawn(cell, cell.text)]
    return wrapped(bold(cell.text) if cell.style == "main-answer" else cell.text, room)


def wrapped(text: Text, room: float) -> list[Ink]:
    """The text in lines that fit the room."""
    if draw_line(text).width <= room + 1:
        return [draw_line(text)]
    lines: list[Text] = []
    for word in words_of(text):
        if lines and draw_line((lines[-1], " ", word)).width <= room + 1:
            lines[-1] = (lines[-1], " ", word)
        elif draw_line(word).width <= room + 1:
            lines.append(word)
        else:
            raise Unsupported("a word is wider than its column")
    return list(map(draw_line, lines))


def words_of(text: Text) -> list[Text]:
    """The text cut at its spaces. Symbols, and parts of any style but bold, stay whole."""
    match text:
        case str():
            return [*text.split(" ")]
        case Styled(inner, "b"):
            return [*map(bold, words_of(inner))]
        case tuple():
            words: list[Text] = [""]
            for first, *others in map(words_of, text):
                words[-1:] = [(words[-1], first), *others]
            return words
    return [text]


def _drawn(cell: PrintedCell, text: Text) -> Ink:
    return draw_line(bold(text) if cell.style == "main-answer" else text)


def _scale(cell: PrintedCell) -> float:
    return _CODE_SCALE if cell.style == "code" else 1


def _placed(cell: PrintedCell, line: Ink, x: float, room: float, top: float) -> str:
    scale, is_code = _scale(cell), cell.style == "code"
    x += room - scale * line.width if is_code else 0 if cell.style in _NAMES else _INDENT
    place = f"{scale:.3f} 0 0 {scale:.3f} {x:.0f} {top + _BASELINE:.0f} cm"
    return f"q {place} {0.333 if is_code else 0} g {line.operators} {silent(' ', line.width, 0)} Q"
