"""The bundled text font: its faces, and the glyphs of each."""

from functools import cache
from typing import Literal, NamedTuple

from grader.common.resources import FONTS

Face = Literal["regular", "italic", "bold"]
FACES: tuple[Face, ...] = ("regular", "italic", "bold")

EM = 1000
"""Units to the font size, in the fonts and in typeset formulas."""


class Glyph(NamedTuple):
    number: int
    width: int


@cache
def glyphs(face: Face) -> dict[str, Glyph]:
    from fontTools.ttLib import TTFont

    with TTFont(FONTS / f"RGRSerif-{face.title()}.ttf") as font:
        return {
            chr(code): Glyph(font.getGlyphID(name), font["hmtx"][name][0])
            for code, name in font.getBestCmap().items()
        }
