"""Cuts templates/fonts/RGRSerif-*.ttf; see the README there.

Usage: python templates/fonts/cut.py STIX_TWO_TEXT_FOLDER LIBERATION_2_FOLDER
"""

import sys
from importlib.resources import files
from pathlib import Path

from fontTools import subset
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

TARGET = Path(__file__).resolve().parent
STIX_STYLES = {"Regular": "400Regular", "Italic": "400Regular_Italic", "Bold": "700Bold"}

RANGES = ((0x20, 0x7E), (0xC0, 0xFF), (0x391, 0x3A1), (0x3A3, 0x3A9), (0x3B1, 0x3C9))
CYRILLIC = (
    "".join(map(chr, range(0x400, 0x460))) + "ҐґҒғҖҗҘҙҚқҠҡҢңҤҥҪҫҮүҰұҲҳҶҷҺһӀӐӑӔӕӖӗӘәӢӣӦӧӨөӮӯӰӱӲӳ"
)
NAMES = "ĞğİıŞşŠšŽžČčŇňƏəʻʼ\u0301"
SIGNS = "\xa0\u2009\u202f‐‑–—‘’“”„«»…•§©№°′″‰−±·≤≥≈≠√∞∆∑∂→←↑↓⇒▽⌀∠✓µϑϕϵ½¼¾⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉"
WANTED = {
    *(code for first, last in RANGES for code in range(first, last + 1)),
    *map(ord, CYRILLIC + NAMES + SIGNS),
}
COPYRIGHT = (
    "Copyright 2001-2021 The STIX Fonts Project Authors. "
    "Some letters: copyright 2010 Google Corporation, 2012 Red Hat, Inc."
)


def copy_glyph(font: TTFont, donor: TTFont, code: int, scale: float, like: int = 0) -> None:
    glyphs, name = donor.getGlyphSet(), f"copy{code:04X}"
    source = glyphs[donor.getBestCmap()[like or code]]
    outline, pen = DecomposingRecordingPen(glyphs), TTGlyphPen(None)
    source.draw(outline)
    outline.replay(TransformPen(pen, (scale, 0, 0, scale, 0, 0)))
    glyph = font["glyf"][name] = pen.glyph()
    glyph.recalcBounds(font["glyf"])
    font["hmtx"][name] = (round(source.width * scale), glyph.xMin)
    font.setGlyphOrder(font["glyf"].glyphOrder)
    for table in font["cmap"].tables:
        table.cmap[code] = name


def complete(font: TTFont, math: TTFont, liberation: TTFont) -> None:
    """Every wanted character gets a glyph of its own, so that a PDF's text reads back exactly."""
    taken = set()
    for code in sorted(WANTED):
        name = font.getBestCmap().get(code)
        if name in taken:
            copy_glyph(font, font, code, 1)
        elif name is None and code in math.getBestCmap() and chr(code) != "√":
            copy_glyph(font, math, code, 1)
        elif name is None:
            height = "sxHeight" if chr(code).islower() else "sCapHeight"
            scale = getattr(font["OS/2"], height) / getattr(liberation["OS/2"], height)
            copy_glyph(font, liberation, code, scale)
        taken.add(font.getBestCmap()[code])


def cut(font: TTFont) -> None:
    options = subset.Options(
        hinting=False, layout_features=["kern", "mark"], notdef_outline=True, name_IDs=[13, 14]
    )
    options.drop_tables += ["GSUB", "STAT", "gasp"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=WANTED)
    subsetter.subset(font)


def rename(font: TTFont, style: str) -> None:
    full, postscript = f"RGR Serif {style}", f"RGRSerif-{style}"
    names = (COPYRIGHT, "RGR Serif", style, postscript, full, "Version 1.0", postscript)
    for number, name in enumerate(names):
        font["name"].setName(name, number, platformID=3, platEncID=1, langID=0x409)


def main(stix: Path, liberation: Path) -> None:
    math = TTFont(str(files("ziamath") / "fonts" / "STIXTwoMath-Regular.ttf"))
    for style, stix_style in STIX_STYLES.items():
        font = TTFont(next(stix.rglob(f"STIXTwoText_{stix_style}.ttf")), recalcTimestamp=False)
        font.ensureDecompiled()
        complete(font, math, TTFont(liberation / f"LiberationSerif-{style}.ttf"))
        if style == "Italic":
            # The text v looks like ν, and they meet in Re = vd/ν.
            copy_glyph(font, math, ord("v"), 1, like=0x1D463)
        cut(font)
        rename(font, style)
        font.save(TARGET / f"RGRSerif-{style}.ttf")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
