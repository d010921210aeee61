"""A handbook's rows, arranged to take little of the page."""

import math
from functools import lru_cache

from grader.common.text import format_number
from grader.course.formula import Values
from grader.course.model import Handbook, HandbookColumn
from grader.documents.print_templates import block
from grader.documents.statement import unit_prose
from grader.figures.drawing.lettering import text_width
from grader.pdf import Block

# In points, as templates/print/style.css sets them.
_WIDTH, _TEXT_SIZE, _CELL_PADDING, _GAP = 510, 9, 8, 12

Cells = tuple[tuple[str, ...], ...]


def handbook_block(handbook: Handbook, values: Values) -> Block:
    rows = tuple(
        tuple(_cell(column, row[column.id]) for column in handbook.columns)
        for row in handbook.rows_for(values)
    )
    return _arranged(handbook, rows)


@lru_cache(maxsize=256)
def _arranged(handbook: Handbook, rows: Cells) -> Block:
    """Turned into strips, or upright in several tables side by side: whichever is lower."""
    heads = tuple(map(_head, handbook.columns))
    legend = [column for column in handbook.columns if column.symbol and column.name]
    table_width = sum(_widest(column) for column in zip(heads, *rows, strict=True))
    upright = _parted(rows, max(1, int((_WIDTH + _GAP) // (table_width + _GAP))))
    needed = sum(map(_widest, rows))
    turned = _parted(rows, math.ceil(needed * 1.1 / max(_WIDTH - _widest(heads), 1)))
    if rows and len(turned) * (len(heads) + 0.5) <= len(upright[0]) + 1.5:
        strips = [list(zip(heads, *part, strict=True)) for part in turned]
        return block("sheet.turned_handbook", handbook, legend, strips)
    return block("sheet.upright_handbook", handbook, legend, heads, upright)


def _cell(column: HandbookColumn, value: float | str) -> str:
    cell = column.kind.cell(value)
    return cell if isinstance(cell, str) else format_number(cell)


def _head(column: HandbookColumn) -> str:
    name = f"${column.symbol}$" if column.symbol else column.name
    return ", ".join(filter(None, (name, unit_prose(column.unit.text))))


def _widest(texts: tuple[str, ...]) -> float:
    return max(text_width(text, _TEXT_SIZE) for text in texts) + _CELL_PADDING


def _parted(rows: Cells, parts: int) -> list[Cells]:
    size = max(1, math.ceil(len(rows) / max(parts, 1)))
    return [rows[start : start + size] for start in range(0, len(rows), size)]
