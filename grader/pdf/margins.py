"""The small grey lines above and below the text area. Ink draws them with no layout."""

import zlib
from functools import lru_cache

from markupsafe import escape

from grader.common.resources import EM
from grader.pdf.ink.letters import Unsupported
from grader.pdf.ink.lines import set_line
from grader.pdf.model import MM, PAGE_WIDTH, SIDE_MARGIN, Piece

# In points, as templates/print/frame.css sets `.frame-footer`.
_SIZE, _BASELINE, _HEIGHT, _ROOM = 8.5, 17, 7 * MM, 160 * MM


@lru_cache(maxsize=256)
def margin_line(text: str, flush_right: bool = False) -> Piece | None:
    """None for a text that is too long for one line, or has a letter that the fonts lack."""
    try:
        line = set_line(escape(text))
    except Unsupported:
        return None
    scale = _SIZE / EM
    x = PAGE_WIDTH - SIDE_MARGIN - scale * line.width if flush_right else SIDE_MARGIN
    operators = f"{scale} 0 0 {-scale} {x:.2f} {-_BASELINE} cm 0.333 g {line.operators}"
    return Piece(zlib.compress(operators.encode()), _HEIGHT) if scale * line.width < _ROOM else None
