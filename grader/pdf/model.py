"""What is printed, and the pieces and pages that it becomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from grader.pdf.objects import Indirect, Part

# In points. templates/print/frame.css lays blocks out in the same frame.
MM = 72 / 25.4
PAGE_WIDTH, PAGE_HEIGHT = 210 * MM, 297 * MM
TOP_MARGIN = 12 * MM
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


@dataclass(frozen=True)
class Document:
    path: Path
    title: str
    blocks: Sequence[Block]
    footer: str
    """Plain text for the left of each page's footer; the page number stands on the right."""


class Cut(NamedTuple):
    """A block as an engine laid it out, or one page of a tall block."""

    content: bytes
    entries: tuple[Part, ...]
    """Those of a form XObject with this content, whose origin is at its top left."""
    height: float


class Piece(NamedTuple):
    """A cut with its slots filled, ready to be placed."""

    form: Indirect
    height: float


Page = list[tuple[Piece, float]]
"""Pieces in reading order, each with its distance from the top of the text area."""
