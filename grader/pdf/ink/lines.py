"""One line of HTML: text, `<b>`, `<i>`, `<sub>`, `<sup>` and formulas of the text's own size."""

import re
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from grader.common.fonts import EM, Face
from grader.pdf.ink.letters import Unsupported, advance, show
from grader.pdf.ink.shapes import draw_svg

_PART = re.compile(r'(<svg class="typeset".*?</svg>)|<(/?)(b|i|sub|sup)>|([^<]+)|<')
_WHITE_SPACE = re.compile(r"[ \t\r\n]+")
# As templates/print/style.css sets `sub` and `sup`.
_SCRIPT_SIZE = 0.72 * EM
_DROPS = {"sub": 0.28 * _SCRIPT_SIZE, "sup": -0.5 * _SCRIPT_SIZE}


class Line(NamedTuple):
    """In thousandths of the font size, with the origin on the baseline."""

    operators: str
    width: float
    ascent: float
    descent: float
    """How far the line's formulas reach; its letters keep within the usual line."""


@lru_cache(maxsize=4096)
def set_line(html: str) -> Line:
    operators = []
    tags: list[str] = []
    x = ascent = descent = 0.0
    for formula, closing, tag, text in _PART.findall(_WHITE_SPACE.sub(" ", html).strip(" ")):
        if formula:
            drawn = draw_svg(formula)
            operators.append(f"q 1 0 0 1 {x:.0f} {drawn.top:.0f} cm {drawn.operators} Q")
            ascent, descent = max(ascent, -drawn.top), max(descent, drawn.top + drawn.height)
            x += drawn.width
        elif tag:
            tags = tags[:-1] if closing else [*tags, tag]
        elif text:
            face: Face = "italic" if "i" in tags else "bold" if "b" in tags else "regular"
            drop = sum(_DROPS.get(each, 0) for each in tags)
            size, letters = _SCRIPT_SIZE if drop else EM, unescape(text)
            operators.append(show(letters, face, size, [x], drop))
            x += advance(letters, face) * size / EM
        else:
            raise Unsupported(html)
    return Line(" ".join(operators), x, ascent, descent)


def ems_wide(html: str) -> float:
    """A guess, if the line has a letter that the bundled fonts lack."""
    try:
        return set_line(html).width / EM
    except Unsupported:
        return 0.6 * len(re.sub("<[^>]*>", "", html))
