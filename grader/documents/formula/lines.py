"""A chain of equalities broken into lines. As in Russian print, the sign at a break is repeated."""

from collections.abc import Iterator, Sequence

from markupsafe import Markup

from grader.documents.formula.tex import Tex
from grader.documents.typeset import typeset, width_of

# In points, as in templates/print/style.css.
FORMULA_SIZE = 10.5
LINE_WIDTH = 482
_SIGN_WIDTH = 1.25 * FORMULA_SIZE

Link = tuple[str, Tex]
"""A piece of a chain with the sign before it."""


def inline(formula: Tex, size: float = FORMULA_SIZE, width: float = LINE_WIDTH) -> Markup:
    """The formula as HTML for running text, in parts between which a line may break."""
    pieces = _fitted([("", formula)], size, width)
    return Markup("").join(_spaced(sign) + svg for sign, svg in pieces)


def chain(links: Sequence[Link], tail: Markup | None = None, tail_width: float = 0) -> list[Markup]:
    """The lines. `tail` is HTML that follows one last equals sign."""
    room = LINE_WIDTH - 2 * _SIGN_WIDTH
    pieces = [(sign, svg, width_of(svg)) for sign, svg in _fitted(links, FORMULA_SIZE, room)]
    if tail:
        pieces.append(("=", tail, tail_width))
    lines, used = [Markup()], 0.0
    for sign, html, width in pieces:
        if used and used + width + 2 * _SIGN_WIDTH > LINE_WIDTH:
            sign = "×" if sign == "·" else sign
            lines[-1] += _spaced(sign)
            lines.append(Markup())
            sign, used = "" if sign == ";" or sign.isalpha() else sign, 0
        lines[-1] += _spaced(sign) + html
        used += width + _SIGN_WIDTH * len(sign)
    return lines


def _fitted(links: Sequence[Link], size: float, room: float) -> Iterator[tuple[str, Markup]]:
    """A piece that can't be parted and is still too wide is shrunk by the stylesheet."""
    for sign, piece in links:
        svg = typeset(piece.text, size=size)
        if width_of(svg) <= room or not piece.parts:
            yield sign, svg
        else:
            yield from _fitted([(sign, piece.parts[0][1]), *piece.parts[1:]], size, room)


def _spaced(sign: str) -> str:
    return {"": "", ";": "; ", "·": "\u2009·\u2009", "/": "/"}.get(sign, f" {sign} ")
