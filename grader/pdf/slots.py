"""A block parted into a skeleton of HTML, which an engine lays out, and ink for its slots.

An engine takes over a millisecond for each element. Formulas, drawings, lists and `Varying` texts
need little layout, so each is replaced by a slot: a blank image whose margins take the same room.
Blocks that differ only in such nodes then share one skeleton, as the data tables of a problem's
variants do. A PDF draws any image in a unit square, so the ink can take its place there.
"""

import math
import re
from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from typing import NamedTuple

from grader.common.resources import EM
from grader.documents.rendering import to_html
from grader.documents.runs import raised_digits
from grader.documents.tree import Math, Node, PrintedTable, Styled, SvgImage, Varying
from grader.pdf.ink.grids import draw_grid
from grader.pdf.ink.letters import Ink, Unsupported
from grader.pdf.ink.lines import draw_formula, draw_line
from grader.pdf.ink.shapes import draw_svg
from grader.pdf.ink.tables import draw_list
from grader.pdf.model import MM

_COMMENT = re.compile(rb"%slot (\d+)")
# Lines of nearly one height are given the same, to share a skeleton.
_HEIGHT_STEP = EM // 20
# A browser snaps an image to whole pixels. These are whole, the first at any size in half points.
_IMAGE_SIDES = {"em": 1.5, "pt": 9}
# As templates/print/style.css sets it.
_WIDEST_FORMULA = 170 * MM


class Parted(NamedTuple):
    skeleton: str
    inks: tuple[str, ...] = ()
    """PDF operators for each slot, to be run in the unit square of its image."""
    is_private: bool = False
    """Whether a `Varying` text, which may be a name, stayed in the skeleton."""


def part(content: Node) -> Parted:
    """A block's skeleton and inks. What ink cannot draw stays in the skeleton."""
    inks: list[str] = []
    undrawn: list[Node] = []

    def slot(ink: Ink, unit: str, scale: float = 1) -> str:
        """A blank image for the ink, each of whose units is `scale` ems or points long."""
        side, (width, ascent, descent) = _IMAGE_SIDES[unit], (scale * each for each in ink[1:])
        inks.append(f"{scale / side:.9f} 0 0 {-scale / side:.9f} 0 0 cm 0 g {ink.operators}")
        margins = f"{ascent - side:.3f}{unit} {width - side:.3f}{unit} {descent:.3f}{unit} 0"
        style = f"width:{side}{unit};height:{side}{unit};vertical-align:{-descent:.3f}{unit}"
        return f'<img src="{_image_url(len(inks) - 1)}" style="{style};margin:{margins}">'

    def stand_in(node: Node) -> str:
        try:
            match node:
                case Varying():
                    return slot(_varying_line(node), "em", 1 / EM)
                case Styled(power, "sup"):
                    # Copied from an engine's text, `d^5,3` would read `d5,3`.
                    ink = draw_line(node)._replace(ascent=_HEIGHT_STEP)
                    return raised_digits(power) or slot(ink, "em", 1 / EM)
                case Math(layout=layout):
                    scale = min(node.width, _WIDEST_FORMULA) / layout.width
                    return slot(draw_formula(node), "pt", scale)
                case SvgImage(svg):
                    return slot(draw_svg(svg), "pt")
                case PrintedTable(style="list"):
                    return f'<div class="figure">{slot(draw_list(node), "pt")}</div>'
                case PrintedTable(style="grid calc"):
                    return f'<div class="figure calc">{slot(draw_grid(node), "pt")}</div>'
        except Unsupported:
            undrawn.append(node)
        return ""

    skeleton = str(to_html(content, stand_in))
    return Parted(skeleton, tuple(inks), any(isinstance(node, Varying) for node in undrawn))


def slot_comment(image_width: int, image_height: int) -> bytes | None:
    """The comment that marks a slot among PDF operators; None if the image is a real picture."""
    return b"%%slot %d\n" % (image_width - 2) if image_height == 1 and image_width > 1 else None


def filled(content: bytes, inks: Sequence[str]) -> bytes:
    """A cut's operators, with ink in place of each slot's comment."""
    by_number = {b"%d" % number: f"q {ink} Q".encode() for number, ink in enumerate(inks)}
    return _COMMENT.sub(lambda found: by_number.get(found[1], b""), content)


def _varying_line(node: Varying) -> Ink:
    """The text's ink, with sizes evened out so that many texts get the same slot."""
    line = draw_line(node.text)
    if 0 < node.room * EM < line.width:
        raise Unsupported("the text needs more than one line")
    ascent, descent = (
        math.ceil(reach / _HEIGHT_STEP) * _HEIGHT_STEP
        for reach in (max(line.ascent, 1), line.descent)
    )
    return Ink(line.operators, EM if node.room else line.width, ascent, descent)


@cache
def _image_url(number: int) -> str:
    """A blank image whose width in pixels tells its slot's number."""
    from PIL import Image

    # A browser would paint a single pixel as a plain rectangle.
    Image.new("L", (number + 2, 1), "white").save(content := BytesIO(), "PNG")
    return f"data:image/png;base64,{b64encode(content.getvalue()).decode()}"
