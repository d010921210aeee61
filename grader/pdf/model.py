"""What is printed, and the pieces and pages that it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.common.resources import TEMPLATES

# In points. templates/print/frame.css lays blocks out in the same frame.
MM = 72 / 25.4
PAGE_WIDTH, PAGE_HEIGHT = 210 * MM, 297 * MM
TOP_MARGIN, SIDE_MARGIN = 12 * MM, 15 * MM
TEXT_HEIGHT = 269 * MM


@dataclass(frozen=True)
class Block:
    """An HTML fragment 180 mm wide. It may hold inline SVG and `data:` images.

    A block that does not fit the rest of a page starts the next one, and one that is taller than
    a page flows over several. Its ids are its own: they are renamed, so styles must use classes.
    """

    html: str
    new_page: bool = False
    keep_with_next: bool = False
    aside: bool = False
    """The blocks that it is kept with start level with it, and must leave it room at one side."""
    section: str = ""
    """The name of the part that it opens. Pages break between parts where they can."""


@dataclass(frozen=True)
class Document:
    path: Path
    title: str
    blocks: Sequence[Block]
    footer: str
    """Plain text for the left of each page's footer; the page number stands on the right."""
    is_cached: bool = False
    """Whether its layout is kept between runs. Then only its slots may name a student."""
    in_bundle: bool = True


class Cut(NamedTuple):
    """A block as an engine laid it out, or one page of a tall block."""

    content: bytes
    """PDF operators, with the origin at the left edge of the page, level with the block's top."""
    resources: bytes
    """A small PDF whose catalog holds what the operators name, but for the bundled fonts."""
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


FONT_FAMILY = "RGR Serif"
STYLES = TEMPLATES / "print"


def stylesheet() -> str:
    """The page frame, then the documents' look. Fonts are named relative to STYLES."""
    files = (STYLES / "frame.css", STYLES / "style.css")
    return "\n".join(file.read_text(encoding="utf-8") for file in files if file.exists())
