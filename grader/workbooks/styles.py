"""How cells look."""

from typing import Literal, NamedTuple

FONT_NAME = "Calibri"
INK, GREY, NAVY = "000000", "666666", "1F3A5F"
TYPE_HERE = "FFF9D6"
"""The fill of every cell that a person is meant to type in."""


class CellStyle(NamedTuple):
    """A cell's font, fill, alignment, frame and number format. Colours are in hex, with no `#`."""

    size: float = 11
    bold: bool = False
    colour: str = INK
    fill: str = ""
    align: Literal["left", "center", "right"] = "left"
    wrap: bool = False
    shrink: bool = False
    """Whether a text too long for its cell gets smaller, rather than cut off."""
    border: str = ""
    """The colour of a thin frame."""
    number_format: str = "General"


PLAIN = CellStyle()
TITLE = CellStyle(size=14, bold=True, colour=NAVY)
NOTE = CellStyle(size=10, colour=GREY)

CELL = CellStyle(border="D0D5DB")
HEADER = CELL._replace(size=10, bold=True, colour="FFFFFF", fill=NAVY, align="center", wrap=True)
SECTION = CellStyle(bold=True, colour=NAVY, fill="E4EBF3")
FITTED = CELL._replace(shrink=True)
CODE = FITTED._replace(size=9, colour=GREY)
CENTRED = CELL._replace(align="center")
NUMBER = CELL._replace(align="right")
UNIT = FITTED._replace(align="center")
SCORE = CENTRED._replace(number_format="0.0#")
SHARE = CENTRED._replace(number_format="0%")
MOMENT = CENTRED._replace(number_format=r"dd\.mm\.yyyy\ hh:mm")
PROSE = CELL._replace(wrap=True)

# In the text format, `0407` and `=1+1` stay as they are even when someone edits the cell.
TEXT = CELL._replace(number_format="@")
CENTRED_TEXT = TEXT._replace(align="center")
LONG_TEXT = TEXT._replace(wrap=True)

FORM_HEADER = HEADER._replace(size=9)
# In the General format a date looks like one. A number format would hide it as 46143,00.
ANSWER = CENTRED._replace(size=12, fill=TYPE_HERE)
# As text, `-5+j8` starts no formula.
TEXT_ANSWER = ANSWER._replace(shrink=True, number_format="@")
