"""The ruled lists of data and of asked quantities: two thirds of an engine's work on a sheet.

A cell with no class, or a bold one, holds a name, which may wrap. Any other is one line.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.common.resources import EM
from grader.pdf.ink.letters import Unsupported, silent
from grader.pdf.ink.lines import set_line
from grader.pdf.ink.shapes import Drawing
from grader.pdf.model import MM, TEXT_HEIGHT

# As templates/print/style.css sets `.list`. The size is in points, the rest in its thousandths.
LIST_SIZE = 9
_PT = EM / LIST_SIZE
_LINE, _BASELINE, _PADDING, _INDENT = 1160, 842, 0.15 * MM * _PT, 2.5 * MM * _PT
_GUTTER, _TOP_RULE, _RULE = 6 * MM * _PT, 0.5 * _PT, 0.3 * _PT
_CODE_SCALE = 8 / LIST_SIZE

_CELL = re.compile(r'<td(?: class="([\w-]+)")?>(.*?)</td>', re.DOTALL)
_WORD = re.compile(r"(?:<(\w+)[^>]*>.*?</\1>|[^ \n])+")
_NAMES = ("", "main-answer")


class _Cell(NamedTuple):
    kind: str
    html: str

    @property
    def width(self) -> float:
        """With its indent, if it were one line."""
        if self.kind == "gutter":
            return _GUTTER
        width = set_line(self.styled(self.html)).width
        return width if self.kind in _NAMES else width * self.scale + _INDENT

    @property
    def scale(self) -> float:
        return _CODE_SCALE if self.kind == "code" else 1

    def styled(self, html: str) -> str:
        return f"<b>{html}</b>" if self.kind == "main-answer" else html


def draw_list(html: str, width_mm: float) -> Drawing:
    """The rows of a `<table class="list">`, in thousandths of its font size."""
    rows = [[_Cell(*cell) for cell in _CELL.findall(row)] for row in html.split("<tr>")[1:]]
    width = width_mm * MM * _PT
    widths = _column_widths(rows, width)
    operators, y = [f"0 0 {width:.0f} {_TOP_RULE:.0f} re f"], _TOP_RULE
    for row in rows:
        lines = [list(_wrapped(cell, room)) for cell, room in zip(row, widths, strict=False)]
        x, foot = 0.0, y + _LINE * max(map(len, lines)) + 2 * _PADDING
        for cell, own, room in zip(row, lines, widths, strict=False):
            for number, line in enumerate(own):
                operators.append(_placed(cell, line, x, room, y + _PADDING + number * _LINE))
            if cell.kind != "gutter":
                operators.append(f"0.8 g {x:.0f} {foot:.0f} {room:.0f} {_RULE:.0f} re f")
            x += room
        y = foot + _RULE
    if y > TEXT_HEIGHT * _PT / 2:
        raise Unsupported("only an engine can break a list over pages")
    return Drawing(" ".join(operators), 0, width, y)


def _column_widths(rows: list[list[_Cell]], width: float) -> list[float]:
    """The names share the room that the other columns leave."""
    if not rows:
        raise Unsupported("an empty list")
    asked = [max(row[at].width for row in rows if row[at:]) for at in range(len(rows[0]))]
    names = [at for at, cell in enumerate(rows[0]) if cell.kind in _NAMES]
    spare = width - sum(asked)
    if spare < -sum(asked[at] for at in names) / 2:
        raise Unsupported("the values leave the names too little room")
    room = spare + sum(asked[at] for at in names)
    for served, at in enumerate(sorted(names, key=asked.__getitem__)):
        # Where there is too little, the longer names wrap first.
        fair = room / (len(names) - served)
        asked[at] = asked[at] + spare / len(names) if spare > 0 else min(asked[at], fair)
        room -= asked[at]
    return asked


def _wrapped(cell: _Cell, room: float) -> Iterator[str]:
    if cell.kind not in _NAMES or cell.width <= room + 1:
        yield cell.html
        return
    line = ""
    for word in (found[0] for found in _WORD.finditer(cell.html)):
        if set_line(cell.styled(f"{line} {word}")).width > room + 1:
            if not line or set_line(cell.styled(word)).width > room:
                raise Unsupported(word)
            yield line
            line = ""
        line = f"{line} {word}".lstrip(" ")
    yield line


def _placed(cell: _Cell, html: str, x: float, room: float, top: float) -> str:
    line, scale, is_code = set_line(cell.styled(html)), cell.scale, cell.kind == "code"
    x += room - scale * line.width if is_code else 0 if cell.kind in _NAMES else _INDENT
    place = f"{scale:.3f} 0 0 {scale:.3f} {x:.0f} {top + _BASELINE:.0f} cm"
    return f"q {place} {0.333 if is_code else 0} g {line.operators} {silent(' ', line.width, 0)} Q"
