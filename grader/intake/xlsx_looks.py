"""An .xlsx sheet's number formats, merged ranges, hidden rows and struck-out cells."""

import re
from functools import lru_cache

from grader.intake.cells import (
    BUILT_IN_FORMATS,
    Looks,
    Position,
    Span,
    column_index,
    telling_format,
)
from grader.intake.package import elements

_SECTIONS = ("fonts", "cellStyleXfs", "cellXfs", "dxfs")
_ADDRESS = rb"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})"
_MERGE = re.compile(rb"mergeCell ref=[\"']%b:%b" % (_ADDRESS, _ADDRESS))
_ROW = re.compile(rb"<(?:\w+:)?row( [^<>]*)?>")
_HIDDEN = re.compile(rb""" (?:hidden=["'][1t]|ht=["']0["'])""")
_ROW_NUMBER = re.compile(rb""" r=["'](\d{1,7})""")
_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*)>")
_CELL_ADDRESS = re.compile(rb" r=[\"']" + _ADDRESS)
_CELL_STYLE = re.compile(rb""" s=["'](\d+)""")


# The forms of one assignment share their styles, hence the cache.
@lru_cache(maxsize=4)
def read_styles(styles: bytes) -> tuple[dict[str, str], frozenset[str]]:
    """By the style's number: each `telling_format`, and the styles that strike the text out."""
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    cell_styles: list[dict[str, str]] = []
    section, font, struck_fonts = "", -1, set()
    for tag, attributes in elements(styles, *_SECTIONS, "numFmt", "xf", "font", "strike"):
        if tag in _SECTIONS:
            section = tag
        elif tag == "numFmt" and section != "dxfs":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            cell_styles.append(attributes)
        elif tag == "font":
            font += 1
        elif tag == "strike" and attributes.get("val", "1") in ("1", "true"):
            struck_fonts.add(str(font))
    tellings = (telling_format(codes.get(each.get("numFmtId", ""), "")) for each in cell_styles)
    return (
        {str(style): telling for style, telling in enumerate(tellings) if telling},
        frozenset(
            str(n) for n, each in enumerate(cell_styles) if each.get("fontId") in struck_fonts
        ),
    )


def read_looks(xml: bytes, struck_styles: frozenset[str]) -> Looks:
    """The looks of the sheet whose XML this is."""
    merged = tuple(
        Span(*_position(left, top), *_position(right, bottom))
        for left, top, right, bottom in _MERGE.findall(xml)
    )
    hidden, number = set(), 0
    for attributes in _ROW.findall(xml) if _HIDDEN.search(xml) else ():
        number = int(stated[1]) if (stated := _ROW_NUMBER.search(attributes)) else number + 1
        if _HIDDEN.search(attributes):
            hidden.add(number - 1)
    struck = set()
    for attributes in _CELL.findall(xml) if struck_styles else ():
        style, place = _CELL_STYLE.search(attributes), _CELL_ADDRESS.search(attributes)
        if style and place and style[1].decode() in struck_styles:
            struck.add(_position(place[1], place[2]))
    return Looks(merged, frozenset(hidden), frozenset(struck))


def _position(letters: bytes, number: bytes) -> Position:
    return int(number) - 1, column_index(letters.decode())
