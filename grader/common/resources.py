"""The bundled courses, templates and fonts: where they lie, and what each font holds."""

from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

COURSES = _ROOT / "variants"
TEMPLATES = _ROOT / "templates"
FONTS = TEMPLATES / "fonts"

PDF_CREATOR = "rgr-grader"
"""Stands in the properties of every printed PDF, so that one sent back is recognised."""


Face = Literal["regular", "italic", "bold"]
FACES: tuple[Face, ...] = ("regular", "italic", "bold")

EM = 1000
"""How many units make up the font size, both in the fonts and in typeset formulas."""


class Glyph(NamedTuple):
    """A character's index in its font, and its width in the units of `EM`."""

    number: int
    width: int


def font_file(face: Face) -> Path:
    """The TrueType file of this face of the bundled font."""
    return FONTS / f"RGRSerif-{face.title()}.ttf"


@cache
def glyphs(face: Face) -> dict[str, Glyph]:
    """The glyph of each character that the face has."""
    from fontTools.ttLib import TTFont

    with TTFont(font_file(face)) as font:
        return {
            chr(code): Glyph(font.getGlyphID(name), font["hmtx"][name][0])
            for code, name in font.getBestCmap().items()
        }
