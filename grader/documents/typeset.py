"""A LaTeX formula as inline SVG that sits on the baseline of the text around it.

Letters and digits are real text in RGR Serif, so a PDF stays small and can be searched.
A web page that shows formulas should load that font.
"""

from functools import lru_cache
from html import escape
from itertools import groupby
from typing import TYPE_CHECKING

from markupsafe import Markup

from grader.common.resources import EM
from grader.errors import InputError

if TYPE_CHECKING:
    from grader.documents.formula.layout import Layout


@lru_cache(maxsize=8192)
def typeset(latex: str, display: bool = True, size: float = 11) -> Markup:
    """The SVG at `size` points. Latin letters are italic; Greek and Cyrillic ones are upright."""
    from grader.documents.formula.layout import lay_out

    try:
        layout = lay_out(latex, display)
    except ValueError as error:
        raise InputError(
            f"не удалось набрать формулу «{latex}»", "Проверьте скобки и имена команд LaTeX."
        ) from error
    return Markup(_svg(layout, size))


def width_of(svg: Markup) -> float:
    """The width of a typeset formula, in points."""
    return float(str(svg).partition("width:")[2].partition("pt")[0])


def _svg(layout: "Layout", size: float) -> str:
    """grader.pdf.ink reads this markup back, to draw it faster."""
    scale, height = size / EM, layout.ascent + layout.descent
    parts = [
        f'<svg class="typeset" style="width:{layout.width * scale:.2f}pt;'
        f'height:{height * scale:.2f}pt;vertical-align:{-layout.descent * scale:.2f}pt" '
        f'viewBox="0 {-layout.ascent} {layout.width} {height}" fill="currentColor" '
        'font-family="RGR Serif,serif" font-weight="400" overflow="visible" '
        f'aria-label="{escape(layout.text)}">'
    ]
    runs = groupby(layout.letters, key=lambda letter: (letter.y, letter.size, letter.italic))
    for (y, font_size, italic), run in runs:
        letters = list(run)
        xs = " ".join(str(letter.x) for letter in letters)
        text = escape("".join(letter.char for letter in letters))
        slant = "italic" if italic else "normal"
        parts.append(
            f'<text x="{xs}" y="{y}" font-size="{font_size}" font-style="{slant}">{text}</text>'
        )
    if layout.path:
        parts.append(f'<path d="{layout.path}"/>')
    return "".join(parts) + "</svg>"
