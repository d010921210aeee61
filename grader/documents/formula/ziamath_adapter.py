"""All that touches ziamath. Its public interface gives outlines, and its node tree gives letters.

Letters make a far smaller PDF, and let formulas that differ only in digits share one layout. The
tree is no promise of ziamath's, so it is tried once, and outlines stand in if it has changed.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from functools import cache
from itertools import cycle
from typing import Any
from xml.etree.ElementTree import fromstring

from grader.common.cancelling import in_turn
from grader.common.resources import EM, glyphs
from grader.documents.tree import Letter, MathLayout

# ziamath finds its font by a call that Python 3.11 deprecates.
with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    import ziamath

_PADDING = 40
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_TRIAL = '<math><msqrt><mfrac><mi>x</mi><mn id="7">0</mn></mfrac></msqrt></math>'
# ziamath reads its font from one shared stream.
_LOCK = threading.Lock()

Digits = list[tuple[int, int, int]]
"""For each zero of a layout: its index among the letters, its token's `id`, its place there."""


def lettered(mathml: str) -> tuple[MathLayout, Digits] | None:
    """A formula's layout with real letters; None if this ziamath's node tree cannot be read."""
    with in_turn(_LOCK):
        return _read_tree(_math(mathml).node) if _tree_is_readable() else None


def outlined(mathml: str) -> MathLayout:
    """A formula's layout with every letter drawn as an outline."""
    with in_turn(_LOCK):
        ziamath.config.svg2 = False
        svg = _math(mathml).svgxml()
    left, top, width, height = map(float, svg.attrib["viewBox"].split())
    strokes = [_shifted(path.attrib["d"], _PADDING) for path in svg.iter("path")]
    for bar in svg.iter("rect"):
        x, y, length, weight = (float(bar.attrib[name]) for name in ("x", "y", "width", "height"))
        strokes.append(_bar(x + _PADDING, y, length, weight))
    return _layout(left + width, -top, top + height, [], strokes)


def _math(mathml: str) -> Any:
    _drop_script_variants()
    try:
        return ziamath.Math(fromstring(mathml), size=EM, margin=0)
    except (AssertionError, IndexError) as error:
        raise ValueError(mathml) from error


@cache
def _drop_script_variants() -> None:
    """Stop ziamath from leaving room for wider letters in scripts, which our font lacks."""
    ziamath.Math(_TRIAL).font.features["ssty"] = False


@cache
def _tree_is_readable() -> bool:
    try:
        layout, digits = _read_tree(_math(_TRIAL).node)
        above, below = layout.letters
    except (AttributeError, LookupError, TypeError, ValueError):
        return False
    is_placed = above.y < 0 < below.y and layout.path.count("Z") > 2
    return is_placed and (above.char, above.italic, digits) == ("x", True, [(1, 7, 0)])


def _read_tree(root: Any) -> tuple[MathLayout, Digits]:
    letters: list[Letter] = []
    digits, strokes = [], []
    for parent, place, x, y in _leaves(root, _PADDING, 0):
        leaf = parent.nodes[place]
        kind = type(leaf).__name__
        if kind == "HLine":
            strokes.append(_bar(x, y, leaf.length, leaf.lw))
        elif kind != "Glyph" or leaf.phantom or not leaf.char.strip("\u200b \u2009"):
            continue
        elif letter := _as_letter(leaf, x, y):
            if letter.char == "0" and "id" in parent.element.attrib:
                digits.append((len(letters), int(parent.element.get("id")), place))
            letters.append(letter)
        elif (drawn := leaf.glyph.svgpath(x, y, leaf.size / leaf.glyph.DFLT_SIZE_PT)) is not None:
            strokes += (_shifted(path.get("d"), 0) for path in drawn.iter("path"))
    box = root.bbox
    return _layout(max(box.xmax, root.xadvance()), box.ymax, -box.ymin, letters, strokes), digits


def _leaves(node: Any, x: float, y: float) -> Iterator[tuple[Any, int, float, float]]:
    for place, ((dx, dy), child) in enumerate(zip(node.nodexy, node.nodes, strict=False)):
        if hasattr(child, "nodexy"):
            yield from _leaves(child, x + dx, y + dy)
        else:
            yield node, place, x + dx, y + dy


def _as_letter(leaf: Any, x: float, y: float) -> Letter | None:
    """The glyph as a letter of the text font, in the middle of its place; None if it is not one."""
    italic = leaf.style.mathvariant.italic and leaf.char.isalpha()
    glyph = glyphs("italic" if italic else "regular").get(leaf.char)
    stretched = leaf.char in "()[]{}|" and leaf.bbox.ymax - leaf.bbox.ymin > 1.05 * leaf.size
    if glyph is None or stretched or leaf.char in "√∑":
        return None
    shift = (leaf.xadvance() - glyph.width * leaf.size / EM) / 2
    return Letter(leaf.char, round(x + shift), round(y), round(leaf.size), italic)


def _layout(
    width: float, ascent: float, descent: float, letters: list[Letter], strokes: list[str]
) -> MathLayout:
    if not letters and not strokes:
        raise ValueError("an empty formula")
    above, below = (round(max(reach, 0) + _PADDING) for reach in (ascent, descent))
    return MathLayout(round(width + 2 * _PADDING), above, below, letters, "".join(strokes))


def _bar(x: float, y: float, length: float, weight: float) -> str:
    right, foot = x + length, y + weight
    return f"M{x:.0f} {y:.0f}L{right:.0f} {y:.0f}L{right:.0f} {foot:.0f}L{x:.0f} {foot:.0f}Z"


def _shifted(data: str, right: int) -> str:
    """Path data, whose numbers come in pairs, moved right and written short."""
    shifts = cycle((right, 0))
    moved = _NUMBER.sub(lambda number: str(round(float(number[0]) + next(shifts))), data)
    return re.sub(r" *([A-Z]) *", r"\1", moved.replace(",", " "))
