"""One line of HTML: text, `<b>`, `<i>`, `<sub>`, `<sup>` and formulas of the text's own size."""

import re
from functools import lru_cache
from html import unescape
from typing import NamedTuple

from grader.common.resources import EM, Face
from grader.pdf.ink.letters import Unsupported, advance, copied_as, power_text, show, silent
from grader.pdf.ink.shapes import draw_svg

POWER = re.compile(r"<sup>(.*?)</sup>(?!<sup>)")

_PART = re.compile(
    rf'(<svg class="typeset".*?</svg>)|{POWER.pattern}'
    r'|<(/?)(b|i|sub|span)(?: class="whole")?>|([^<]+)|<'
)
_WHITE_SPACE = re.compile(r"[ \t\r\n]{2,}|[\t\r\n]")
# As templates/print/style.css sets `sub` and `sup`.
_SCRIPT_SCALE = 0.72
_SUB_DROP, _SUP_DROP = 0.28 * _SCRIPT_SCALE * EM, -0.5 * _SCRIPT_SCALE * EM


class Line(NamedTuple):
    """In thousandths of the font size, with the origin on the baseline."""

    operators: str
    width: float
    ascent: float
    descent: float
    """How far the line's formulas reach; its letters keep within the usual line."""


@lru_cache(maxsize=4096)
def set_line(html: str) -> Line:
    """The line's operators and its size. Raises Unsupported for any other HTML."""
    operators = []
    tags: list[str] = []
    x = ascent = descent = 0.0
    parts = _PART.findall(with_raised_digits(_WHITE_SPACE.sub(" ", html).strip(" ")))
    for formula, exponent, closing, tag, text in parts:
        if formula:
            drawn = draw_svg(formula)
            operators.append(f"q 1 0 0 1 {x:.0f} {drawn.top:.0f} cm {drawn.operators} Q")
            ascent, descent = max(ascent, -drawn.top), max(descent, drawn.top + drawn.height)
            x += drawn.width
        elif exponent:
            drawn_power, x = _power(re.sub("</?sup>", "", exponent), x)
            operators.append(drawn_power)
        elif tag:
            tags = tags[:-1] if closing else [*tags, tag]
        elif text:
            face: Face = "italic" if "i" in tags else "bold" if "b" in tags else "regular"
            size, drop = (_SCRIPT_SCALE * EM, _SUB_DROP) if "sub" in tags else (EM, 0)
            letters = unescape(text)
            operators.append(show(letters, face, size, [x], drop))
            x += advance(letters, face) * size / EM
        else:
            raise Unsupported(html)
    return Line(" ".join(operators), x, ascent, descent)


def with_raised_digits(html: str) -> str:
    """Each whole power in the font's own raised digits, which stay raised when copied."""

    def raised(power: re.Match[str]) -> str:
        text = power_text(_plain(power[1]))
        return power[0] if _plain(power[1]) in text else text

    return POWER.sub(raised, html)


def _power(exponent: str, x: float) -> tuple[str, float]:
    """Its operators, and where it ends."""
    line, text = set_line(exponent), power_text(_plain(exponent))
    before, _, after = text.partition(_plain(exponent) or "^")
    end, scale = x + _SCRIPT_SCALE * line.width, _SCRIPT_SCALE
    raised = f"q {scale} 0 0 {scale} {x:.0f} {_SUP_DROP:.0f} cm {line.operators} Q"
    spelled = f"{silent(before, x, _SUP_DROP)} {raised} {silent(after, end, _SUP_DROP)}"
    return copied_as(text, spelled, x, end), end


def _plain(html: str) -> str:
    return unescape(re.sub("<[^>]*>", "", html))


def ems_wide(html: str) -> float:
    """The line's width in ems; a guess, if it has a letter that the bundled fonts lack."""
    try:
        return set_line(html).width / EM
    except Unsupported:
        return 0.6 * len(_plain(html))
