"""The page's measures and styles, and the cuts and pieces that blocks become."""

from typing import NamedTuple

from grader.common.resources import TEMPLATES

STYLES = TEMPLATES / "print"
# In points. templates/print/frame.css lays blocks out in the same frame.
MM = 72 / 25.4
PAGE_WIDTH, PAGE_HEIGHT = 210 * MM, 297 * MM
TOP_MARGIN, SIDE_MARGIN = 12 * MM, 15 * MM
TEXT_HEIGHT = 269 * MM


class Cut(NamedTuple):
    """A block as an engine laid it out, or one page of a tall block."""

    content: bytes
    """PDF operators, with the origin at the left edge of the page, level with the block's top."""
    resources: bytes
    """A small PDF with the images and fonts that the operators use, except the bundled fonts."""
    height: float


class Piece(NamedTuple):
    """A cut with its slots filled, ready to be placed."""

    form: bytes
    """The operators, deflated."""
    height: float
    resources: bytes = b""
    scale: float = 1


Page = list[tuple[Piece, float]]
"""Pieces in reading order, each with its distance from the top of the text area."""


def stylesheet() -> str:
    """The CSS that both engines print with. It names fonts relative to STYLES."""
    files = (STYLES / "frame.css", STYLES / "style.css")
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
