"""Where each letter and stroke of a formula stands, in thousandths of the font size.

The origin is on the baseline, at the left; y grows downwards.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, fromstring, tostring

from grader.common.fonts import EM, glyphs
from grader.documents.formula.mathml import to_mathml
from grader.documents.formula.plain import plain_text

# ziamath finds its font by a call that Python 3.11 deprecates.
with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
    import ziamath
    from ziamath.drawable import Glyph, HLine
    from ziamath.nodes import Mrow

_PADDING = 40
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
_ZEROED = str.maketrans("123456789", "000000000")
# ziamath reads its font from one shared stream.
_LOCK = threading.Lock()
# The text font has no wider letters for scripts, so no room is to be left for them.
ziamath.zmath.loadedfonts["default"].features["ssty"] = False


class Letter(NamedTuple):
    char: str
    x: int
    y: int
    size: int
    italic: bool


class Layout(NamedTuple):
    width: int
    ascent: int
    descent: int
    letters: list[Letter]
    path: str
    """SVG path data, in M, L, Q and Z alone: bars, roots, big brackets and rare signs."""
    text: str = ""
    """The formula in one line of plain text."""


def lay_out(latex: str, display: bool) -> Layout:
    """Raises ValueError for malformed LaTeX."""
    mathml = to_mathml(latex, display)
    text = plain_text(mathml)
    # All digits are equally wide, so formulas that differ only in them share one layout.
    # Each digit is told by its token's number, as ziamath may draw tokens out of order.
    texts = []
    for number, token in enumerate(mathml.iter("mn")):
        texts.append(token.text or "")
        token.text = texts[-1].translate(_ZEROED)
        token.set("id", str(number))
    with _LOCK:
        layout, sources = _blank_layout(tostring(mathml, encoding="unicode"))
    letters = list(layout.letters)
    for index, token_number, place in sources:
        letters[index] = Letter(texts[token_number][place], *letters[index][1:])
    return layout._replace(letters=letters, text=text)


@lru_cache(maxsize=4096)
def _blank_layout(mathml: str) -> tuple[Layout, list[tuple[int, int, int]]]:
    """The layout and, for each digit: its index in the letters, its token and its place there."""
    try:
        root = ziamath.Math(fromstring(mathml), size=EM).node
    except (AssertionError, IndexError) as error:
        raise ValueError(mathml) from error
    box = root.bbox
    letters: list[Letter] = []
    sources, strokes = [], []
    for parent, place, x, y in _leaves(root, _PADDING, 0):
        leaf = parent.nodes[place]
        if isinstance(leaf, HLine):
            right, foot = x + leaf.length, y + leaf.lw
            corners = f"{right:.0f} {y:.0f}L{right:.0f} {foot:.0f}L{x:.0f} {foot:.0f}"
            strokes.append(f"M{x:.0f} {y:.0f}L{corners}Z")
        elif not isinstance(leaf, Glyph) or leaf.phantom or not leaf.char.strip("\u200b \u2009"):
            continue
        elif letter := _as_letter(leaf, x, y):
            if letter.char == "0" and "id" in parent.element.attrib:
                sources.append((len(letters), int(parent.element.get("id")), place))
            letters.append(letter)
        else:
            strokes.append(_outline(leaf, x, y))
    if not letters and not strokes:
        raise ValueError(mathml)
    width = max(box.xmax, root.xadvance()) + 2 * _PADDING
    ascent, descent = max(box.ymax, 0) + _PADDING, max(-box.ymin, 0) + _PADDING
    return Layout(round(width), round(ascent), round(descent), letters, "".join(strokes)), sources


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


def _outline(leaf: Any, x: float, y: float) -> str:
    drawn = leaf.glyph.svgpath(x, y, leaf.size / leaf.glyph.DFLT_SIZE_PT)
    data = "" if drawn is None else "".join(path.get("d") for path in drawn.iter("path"))
    rounded = _NUMBER.sub(lambda number: str(round(float(number[0]))), data.replace(",", " "))
    return re.sub(r" *([A-Z]) *", r"\1", rounded)


class _Row(Mrow, tag="mrow"):  # type: ignore[misc, call-arg]
    """Takes the place of ziamath's row, which lays out all that it holds twice at each depth."""

    def _get_height_nostretch(self, line: list[Element], **kwargs: Any) -> Any:
        if any(child.get("stretchy") == "true" for child in line):
            return super()._get_height_nostretch(line, **kwargs)
        return 0, 0
