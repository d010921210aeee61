"""The types that a document is made of. They say what stands on the page, in no output's format.

A plain string is text, never markup, and a tuple is several nodes in a row. Every `style` names a
rule of templates/print/style.css. Nodes are frozen, so equal blocks are laid out only once.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TypeAlias

Text: TypeAlias = "str | Styled | Symbol | Math | Varying | tuple[Text, ...]"
"""Whatever can stand inside a paragraph."""
Node: TypeAlias = (
    "Text | Paragraph | Heading | PrintedTable | SvgImage | Bitmap | Panel | tuple[Node, ...]"
)


@dataclass(frozen=True)
class Styled:
    """Text that is bold ("b"), italic ("i"), an index ("sub"), a power ("sup") or of any style."""

    text: Text
    style: str
    background: str = ""
    """A colour as six hex digits."""


@dataclass(frozen=True)
class Symbol:
    """A quantity's symbol as its author wrote it, such as `ζ_{кр}`."""

    notation: str


class Letter(NamedTuple):
    """One letter of a formula, at its place."""

    char: str
    x: int
    y: int
    size: int
    italic: bool


class MathLayout(NamedTuple):
    """Where each letter and stroke of a formula stands, in thousandths of the font size.

    The origin is on the baseline, at the left, and y grows downwards.
    """

    width: int
    ascent: int
    descent: int
    letters: list[Letter]
    path: str
    """The bars, roots, big brackets and rare signs, as SVG path data."""
    text: str = ""
    """The formula in one line of plain text."""


@dataclass(frozen=True)
class Math:
    """A typeset formula, `size` points high. `formula.typesetting.typeset` makes it."""

    latex: str
    size: float
    layout: MathLayout = field(compare=False, repr=False)

    @property
    def width(self) -> float:
        """The width in points."""
        return round(self.layout.width * self.size / 1000, 2)


@dataclass(frozen=True)
class Varying:
    """One line of text that differs between students, such as a name or a number.

    Blocks that differ only in such texts share one layout, and the cache never keeps the text.
    It may be bold or italic and hold symbols and formulas, but no other style.
    """

    text: Text
    room: float = 0
    """For a text that ends its line, the ems that are free there. A longer text wraps as usual."""


@dataclass(frozen=True)
class Paragraph:
    text: Text
    style: str = ""


@dataclass(frozen=True)
class Heading:
    level: int
    text: Text
    style: str = ""


@dataclass(frozen=True)
class PrintedCell:
    text: Text
    style: str = ""
    background: str = ""
    below: Paragraph | None = None
    """A second paragraph under the text, such as a hint."""
    rows: int = 1
    """How many rows the cell spans."""
    is_heading: bool = False


@dataclass(frozen=True)
class PrintedTable:
    rows: tuple[tuple[PrintedCell, ...], ...]
    style: str
    width_mm: float = 0
    """Zero leaves the width to the style and the cells."""
    head: tuple[PrintedCell, ...] = ()
    """A first row that is repeated on each page."""


@dataclass(frozen=True)
class SvgImage:
    """A scheme, a chart or a QR code: safe SVG that states its own size in millimetres."""

    svg: str


@dataclass(frozen=True)
class Bitmap:
    """A PNG or JPEG picture, held in a `data:` URL."""

    url: str
    width_mm: float
    height_mm: float


@dataclass(frozen=True)
class Panel:
    """Nodes that share a frame, a background or an alignment."""

    content: Node
    style: str = ""
    beside_mm: float = 0
    """The width to leave free at the right, for a figure."""
    least_height_mm: float = 0


@dataclass(frozen=True)
class Block:
    """A part of a document, 180 mm wide, that stays on one page if it is not taller than a page."""

    content: Node
    new_page: bool = False
    keep_with_next: bool = False
    aside: bool = False
    """The next block starts level with this one, and must leave it room at one side."""
    section: str = ""
    """The name of the section that this block opens. Pages break between sections if they can."""


@dataclass(frozen=True)
class Document:
    path: Path
    title: str
    blocks: Sequence[Block]
    footer: str
    """Plain text for the left of each page's footer; the page number stands on the right."""
    is_cached: bool = False
    """Whether its layout is kept between runs. Then only `Varying` text may name a student."""
    in_bundle: bool = True
    """Whether it also goes into the one PDF of the whole group."""


def bold(text: Text) -> Styled:
    return Styled(text, "b")


def joined(separator: str, texts: Iterable[Text]) -> tuple[Text, ...]:
    """The texts with the separator between them. Empty texts are left out.

    >>> joined(", ", ["a", "", Symbol("b")])
    ('a', ', ', Symbol(notation='b'))
    """
    return tuple(each for text in texts if text for each in (separator, text))[1:]
