"""A block parted into a skeleton, which an engine lays out, and the ink that fills its slots.

An engine takes over a millisecond for each element. Formulas, drawings, lists and the texts marked
by `slot` need little layout, so each gives way to a blank image, whose margins take its room.
Blocks that differed only in those then share one skeleton, as the data tables of a problem's
variants do. Any PDF draws an image in a unit square, so ink can take its place there.
"""

import math
import re
from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import cache
from io import BytesIO
from typing import NamedTuple

from markupsafe import Markup, escape

from grader.common.resources import EM
from grader.pdf.ink.letters import Unsupported
from grader.pdf.ink.lines import POWER, set_line, with_raised_digits
from grader.pdf.ink.shapes import Drawing, draw_svg
from grader.pdf.ink.tables import LIST_SIZE, draw_list
from grader.pdf.model import MM

_TEXT = re.compile(r'<data class="slot" value="([\d.]+)">(.*?)</data>', re.DOTALL)
_LIST = re.compile(r'<table class="list" data-mm="([\d.]+)">(.*?)</table>', re.DOTALL)
# An SVG that holds another is cut short here, does not parse, and so stays as it is.
_SVG = re.compile(r'(<svg [^<>]*(?:xmlns=|class="typeset")[^<>]*>).*?</svg>', re.DOTALL)
_FORMULA_WIDTH = re.compile(r'class="typeset" style="width:([\d.]+)pt')
_SIDE = re.compile(r' (width|height)="([\d.]+)mm"')
_SOURCE = re.compile(r'<img src="slot:(\d+)"')
_COMMENT = re.compile(rb"%slot (\d+)")
# Lines of nearly one height are given the same, to share a skeleton.
_HEIGHT_STEP = EM // 20
# A browser snaps an image to whole pixels. These are whole, the first at any size in half points.
_IMAGE_SIDES = {"em": 1.5, "pt": 9}
# As templates/print/style.css sets it.
_WIDEST_FORMULA = 170 * MM


class Parted(NamedTuple):
    skeleton: str
    inks: tuple[str, ...]
    """PDF operators for each slot, to be run in the unit square of its image."""


def slot(html: str, room: float = 0) -> Markup:
    """Marks a text that ends its line. It is laid out as usual if it is over `room` ems wide.

    With no `room` it may stand anywhere, and shares a skeleton with texts as wide, as numbers are.
    """
    return Markup(f'<data class="slot" value="{room:g}">{escape(html)}</data>')


def holds_slot_text(skeleton: str) -> bool:
    """Whether a slot's text, which may be a name, stayed in it because ink could not draw it."""
    return '<data class="slot"' in skeleton


def part(html: str) -> Parted:
    """The skeleton and its inks. What ink cannot draw stays in the skeleton."""
    inks: list[str] = []

    def image(operators: str, scale: float, unit: str, *box: float) -> str:
        """The box's width, ascent and descent are in the ink's units, each `scale` `unit`s long."""
        side, (width, ascent, descent) = _IMAGE_SIDES[unit], (scale * each for each in box)
        inks.append(f"{scale / side:.9f} 0 0 {-scale / side:.9f} 0 0 cm 0 g {operators}")
        margins = f"{ascent - side:.3f}{unit} {width - side:.3f}{unit} {descent:.3f}{unit} 0"
        style = f"width:{side}{unit};height:{side}{unit};vertical-align:{-descent:.3f}{unit}"
        return f'<img src="slot:{len(inks) - 1}" style="{style};margin:{margins}">'

    def whole(drawn: Drawing, scale: float, ascent: float) -> str:
        operators = f"1 0 0 1 0 {-ascent:f} cm {drawn.operators}"
        return image(operators, scale, "pt", drawn.width, ascent, drawn.height - ascent)

    def text(found: re.Match[str]) -> str:
        line, room = set_line(found[2]), float(found[1]) * EM
        if 0 < room < line.width:
            raise Unsupported(found[0])
        ascent, descent = _rounded_up(max(line.ascent, 1)), _rounded_up(line.descent)
        return image(line.operators, 1 / EM, "em", EM if room else line.width, ascent, descent)

    def table(found: re.Match[str]) -> str:
        drawn = draw_list(found[2], float(found[1]))
        return f'<div class="figure">{whole(drawn, LIST_SIZE / EM, drawn.height)}</div>'

    def power(found: re.Match[str]) -> str:
        """Copied from an engine's text, `d^5,3` would read `d5,3`."""
        line = set_line(found[0])
        return image(line.operators, 1 / EM, "em", line.width, _HEIGHT_STEP, 0)

    def drawing(found: re.Match[str]) -> str:
        drawn = draw_svg(found[0])
        if formula := _FORMULA_WIDTH.search(found[1]):
            scale, ascent = min(float(formula[1]), _WIDEST_FORMULA) / drawn.width, -drawn.top
        elif len(sides := dict(_SIDE.findall(found[1]))) == 2:
            scale, ascent = float(sides["width"]) * MM / drawn.width, drawn.height
        else:
            raise Unsupported(found[1])
        return whole(drawn, scale, ascent)

    skeleton = with_raised_digits(html)
    for pattern, replace in ((_LIST, table), (_TEXT, text), (POWER, power), (_SVG, drawing)):
        skeleton = _replaced(pattern, replace, skeleton)
    return Parted(skeleton, tuple(inks))


def with_images(skeleton: str) -> str:
    """The skeleton as plain HTML, in which each slot's image tells its number by its size."""
    return _SOURCE.sub(lambda found: f'<img src="{_image_url(int(found[1]))}"', skeleton)


def slot_of_image(width: int, height: int) -> int | None:
    """The number of the slot that an image of so many pixels stands for; None for a picture."""
    return width - 2 if height == 1 and width > 1 else None


def slot_comment(number: int) -> bytes:
    """What stands for a slot's image among a cut's operators."""
    return b"%%slot %d\n" % number


def filled(content: bytes, inks: Sequence[str]) -> bytes:
    """A cut's operators, with ink in place of each slot's comment."""
    by_number = {b"%d" % number: f"q {ink} Q".encode() for number, ink in enumerate(inks)}
    return _COMMENT.sub(lambda found: by_number.get(found[1], b""), content)


@cache
def _image_url(number: int) -> str:
    from PIL import Image

    # A browser would paint a single pixel as a plain rectangle.
    Image.new("L", (number + 2, 1), "white").save(content := BytesIO(), "PNG")
    return f"data:image/png;base64,{b64encode(content.getvalue()).decode()}"


def _replaced(pattern: re.Pattern[str], replace: Callable[[re.Match[str]], str], html: str) -> str:
    def if_supported(found: re.Match[str]) -> str:
        try:
            return replace(found)
        except Unsupported:
            return found[0]

    return pattern.sub(if_supported, html)


def _rounded_up(length: float) -> int:
    return math.ceil(length / _HEIGHT_STEP) * _HEIGHT_STEP
