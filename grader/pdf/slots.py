"""A block parted into a skeleton, which an engine lays out, and the ink that fills its slots.

WeasyPrint takes over a millisecond for each element. Formulas, drawings and the texts marked
by `slot` need no layout, so each gives way to an empty image. Blocks that differed only in those
then share one skeleton, as the data tables of a problem's variants do.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from grader.common.fonts import EM, FACES
from grader.pdf.ink.letters import Unsupported

SLOT_URL = re.compile(r'<img [^<>]*src="(slot:(\d+))">')

_TEXT = re.compile(r'<span class="slot" data-room="([\d.]+)">(.*?)</span>', re.DOTALL)
# An SVG that holds another is cut short here, does not parse, and so stays as it is.
_SVG = re.compile(r'(<svg [^<>]*(?:xmlns=|class="typeset")[^<>]*>).*?</svg>', re.DOTALL)
_FORMULA_BOX = re.compile(r'class="typeset" style="[^"]*"')
_SIDE = re.compile(r' (width|height)="([\d.]+mm)"')
_MARK = re.compile(rb"%slot (\d+) /(\S+) /(\S+) /(\S+)")
# Lines of nearly one height are given the same, to share a skeleton.
_HEIGHT_STEP = EM // 20


class Parted(NamedTuple):
    skeleton: str
    inks: tuple[str, ...]
    """PDF operators for each slot, with its top left as the origin and its width as the unit."""


def slot(html: str, room: float) -> Markup:
    """Marks a text that ends its line. It is laid out as usual if it is over `room` ems wide."""
    return Markup('<span class="slot" data-room="{:g}">{}</span>').format(room, html)


def part(html: str) -> Parted:
    from grader.pdf.ink.lines import set_line
    from grader.pdf.ink.shapes import draw_svg

    inks: list[str] = []

    def image(box: str, width: float, drop: float, operators: str) -> str:
        inks.append(f"{1 / width:.9f} 0 0 {1 / width:.9f} 0 {drop / width:f} cm {operators}")
        return f'<img {box} src="slot:{len(inks) - 1}">'

    def text(found: re.Match[str]) -> str:
        line = set_line(found[2])
        if line.width > float(found[1]) * EM:
            raise Unsupported(found[0])
        ascent, descent = _rounded_up(max(line.ascent, 1)), _rounded_up(line.descent)
        box = f"width:1em;height:{(ascent + descent) / EM}em;vertical-align:{-descent / EM}em"
        return image(f'style="{box}"', EM, ascent, line.operators)

    def drawing(found: re.Match[str]) -> str:
        drawn = draw_svg(found[0])
        return image(_box(found[1]), drawn.width, 0, drawn.operators)

    skeleton = _replaced(_SVG, drawing, _replaced(_TEXT, text, html))
    return Parted(skeleton, tuple(inks))


def mark(number: int, fonts: Sequence[str]) -> bytes:
    """What an engine draws for a slot: a comment, with its own names for the `FACES`."""
    return f"%slot {number} /{' /'.join(fonts)}".encode()


def filled(content: bytes, inks: Sequence[str]) -> bytes:
    """A skeleton's operators, with ink in place of each mark."""

    def ink(found: re.Match[bytes]) -> bytes:
        fonts = dict(zip(FACES, map(bytes.decode, found.groups()[1:]), strict=True))
        return (inks[int(found[1])] % fonts).encode()

    return _MARK.sub(ink, content)


def _replaced(pattern: re.Pattern[str], replace: Callable[[re.Match[str]], str], html: str) -> str:
    def if_supported(found: re.Match[str]) -> str:
        try:
            return replace(found)
        except Unsupported:
            return found[0]

    return pattern.sub(if_supported, html)


def _rounded_up(length: float) -> int:
    return math.ceil(length / _HEIGHT_STEP) * _HEIGHT_STEP


def _box(svg_tag: str) -> str:
    """The attributes that give an image the size of this SVG."""
    if formula := _FORMULA_BOX.search(svg_tag):
        return formula[0]
    sides = dict(_SIDE.findall(svg_tag))
    if len(sides) < 2:
        raise Unsupported(svg_tag)
    return f'style="width:{sides["width"]};height:{sides["height"]}"'
