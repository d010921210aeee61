"""Tables of calculations. Their numbers differ for each student, so an engine would be slow."""

from collections.abc import Sequence
from functools import lru_cache

from grader.common.resources import EM
from grader.documents.tree import PrintedCell, PrintedTable
from grader.pdf.ink.letters import Ink, Unsupported, silent
from grader.pdf.ink.lines import draw_line
from grader.pdf.ink.tables import words_of, wrapped
from grader.pdf.model import MM, TEXT_HEIGHT

# As templates/print/style.css sets `.calc`. The size is in points, the rest in its thousandths.
_SIZE = 9
_PT = EM / _SIZE
_LINE, _BASELINE, _ABOVE, _ASIDE, _RULE = 1160, 842, 1 * _PT, 3 * _PT, 0.4 * _PT
_BLANK_SCALE, _BLANK_ABOVE, _BELOW_SCALE = 7.5 / _SIZE, 3 * _PT, 7 / _SIZE
_LONG, _HEADING_COLOUR = 45 * MM * _PT, "F0F0F0"
_TALLEST = 0.85 * TEXT_HEIGHT * _PT


def draw_grid(table: PrintedTable) -> Ink:
    """A table of the style "grid calc", in points, standing on the baseline."""
    rows = [row for row in (table.head, *table.rows) if row]
    width = table.width_mm * MM * _PT
    widths = _column_widths(list(zip(*rows, strict=True)), width - _RULE)
    operators, rules, y = [], [f"0 0 {width:.0f} {_RULE:.0f} re"], _RULE
    for row in rows:
        inks = [_drawn(cell, round(room)) for cell, room in zip(row, widths, strict=True)]
        x, height = _RULE, max(ink.descent for ink in inks) + 2 * _ABOVE
        for cell, ink, room in zip(row, inks, widths, strict=True):
            if colour := cell.background or _HEADING_COLOUR * cell.is_heading:
                shares = " ".join(f"{each / 255:.3f}" for each in bytes.fromhex(colour))
                operators.append(f"{shares} rg {x:.0f} {y:.0f} {room:.0f} {height:.0f} re f")
            top = y + (height - ink.descent) / 2
            operators.append(f"q 1 0 0 1 {x:.0f} {top:.0f} cm {ink.operators} Q")
            x += room
        rules.append(f"0 {y + height:.0f} {width:.0f} {_RULE:.0f} re")
        y += height + _RULE
    if y > _TALLEST:
        raise Unsupported("only an engine can break a table over pages")
    rules += [f"{sum(widths[:at]):.0f} 0 {_RULE:.0f} {y:.0f} re" for at in range(len(widths) + 1)]
    return Ink.standing(" ".join([*operators, "0.467 g", *rules, "f"]), width, y, 1 / _PT)


def _column_widths(columns: Sequence[Sequence[PrintedCell]], width: float) -> list[float]:
    """Equal widths, but for the columns that need more. The rows' labels take half a share."""
    needed = [max(map(_needed, column)) + 2 * _ASIDE + _RULE for column in columns]
    if sum(needed) > width:
        raise Unsupported("the cells do not fit")
    shares = [0.5 if column[0].style == "whole" else 1 for column in columns]
    left = sum(shares)
    for at in sorted(range(len(columns)), key=lambda at: -needed[at] / shares[at]):
        needed[at] = max(needed[at], width * shares[at] / left)
        width, left = width - needed[at], left - shares[at]
    return needed


@lru_cache(maxsize=8192)
def _needed(cell: PrintedCell) -> float:
    """The width of the longest part of a cell that may not wrap."""
    whole = draw_line(cell.text).width
    if cell.style in ("whole", "blank"):
        own = whole * (_BLANK_SCALE if cell.style == "blank" else 1)
    else:
        longest = max(draw_line(word).width for word in words_of(cell.text))
        own = max(longest, whole / 4 if cell.style == "column" else min(whole, _LONG))
    return max(own, _BELOW_SCALE * draw_line(cell.below.text).width if cell.below else 0)


@lru_cache(maxsize=8192)
def _drawn(cell: PrintedCell, room: int) -> Ink:
    """The cell's lines, hanging from its top left corner. Their height is the ink's descent."""
    inside, is_blank = room - 2 * _ASIDE - _RULE, cell.style == "blank"
    lines = [(draw_line(cell.text), _BLANK_SCALE)]
    if not is_blank:
        lines = [(line, 1) for line in wrapped(cell.text, inside)]
    lines += [(draw_line(cell.below.text), _BELOW_SCALE)] if cell.below else []
    operators, y = [], _BLANK_ABOVE * is_blank
    for line, scale in lines:
        indent = 1 if is_blank else 0 if cell.style == "long" else 0.5
        x = _ASIDE + indent * (inside - scale * line.width)
        place = f"{scale:.3f} 0 0 {scale:.3f} {x:.0f} {y + scale * _BASELINE:.0f} cm"
        space = silent(" ", line.width, 0)
        operators.append(f"q {place} {0.333 * is_blank} g {line.operators} {space} Q")
        y += scale * _LINE
    return Ink(" ".join(operators), room, 0, y)
