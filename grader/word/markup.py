"""A document's tree as the paragraphs, tables and pictures of a Word file's body."""

import re
from base64 import b64decode
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from io import BytesIO
from itertools import zip_longest
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from PIL import Image, ImageOps
from resvg_py import svg_to_bytes

from grader.common.resources import FACES, TEMPLATES, font_file
from grader.documents.runs import TextRun, ems_wide, plain, text_runs
from grader.documents.tree import (
    Bitmap,
    Block,
    Heading,
    Math,
    Node,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    SvgImage,
    Text,
)
from grader.word.equations import equation

XML: Any = (
    Environment(
        loader=FileSystemLoader(TEMPLATES / "word"), autoescape=True, undefined=StrictUndefined
    )
    .get_template("parts.xml")
    .module
)
"""The macros of templates/word/parts.xml."""

_TEXT_WIDTH_MM, _CELL_PADDING_MM, _BLANK_CELL_EMS = 165, 2.4, 3.2
_MM_PER_POINT, _DOTS_PER_INCH = 25.4 / 72, 300
_TABLE_SIZES = {"TableText": 12, "DenseTableText": 10, "SmallTableText": 8.5}
_WIDER_FONT = 1.2
_FONT = "RGR Serif"
"""The bundled font. It stands in for any other that a figure names."""
_CAPTIONS = {"table-title": "Таблица", "figure-title": "Рисунок"}
_STYLES = {
    "table-note": "Note",
    "centred": "Centred",
    "work": "Title",
    "signature": "Signature",
    "signer": "Signer",
    "year": "Year",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class Body:
    """Writes blocks as XML. `add_picture` stores a picture in the file, and gives its id."""

    def __init__(self, add_picture: Callable[[bytes], str]) -> None:
        self._add_picture, self._counts = add_picture, Counter[str]()

    def xml(self, blocks: Sequence[Block]) -> Markup:
        return Markup().join(part for block in blocks for part in self._parts(block.content))

    def _parts(self, node: Node) -> Iterator[Markup]:
        match node:
            case tuple():
                for child in node:
                    yield from self._parts(child)
            case Panel(tuple(tables), "side-by-side"):
                yield from self._parts(_side_by_side(tables))
            case Panel(content):
                yield from self._parts(content)
            case Heading(level, text):
                yield XML.paragraph(f"Heading{min(level, 2)}", _runs(text))
            case Paragraph(text, style) if style in _CAPTIONS:
                name = _CAPTIONS[style]
                yield XML.caption(name, self._next(name), _runs(text))
            case Paragraph(text, style):
                yield XML.paragraph(_STYLES.get(style, "BodyText"), _runs(text))
            case PrintedTable(((subject, *first), *others), "cases") if subject.rows > 1:
                yield XML.paragraph("BodyText", _runs(subject.text), Markup("<w:keepNext/>"))
                yield _table(replace(node, rows=(tuple(first), *others)))
            case PrintedTable():
                yield _table(node)
            case SvgImage() | Bitmap():
                picture, width, height = _picture(node)
                scale = min(1, _TEXT_WIDTH_MM / width)
                link, number = self._add_picture(picture), self._next("picture")
                yield XML.picture(link, number, width * scale, height * scale)
            case _ if node:
                yield XML.paragraph("BodyText", _runs(node))

    def _next(self, kind: str) -> int:
        self._counts[kind] += 1
        return self._counts[kind]


def storable(text: str) -> str:
    """The text without the control characters that XML cannot hold."""
    return _NOT_IN_XML.sub("", text)


@lru_cache(maxsize=4096)
def _runs(text: Text) -> Markup:
    def written(run: TextRun | Math) -> Markup:
        if isinstance(run, Math):
            return equation(run.latex)
        return Markup(XML.run(storable(run.letters).replace("\n", " "), run.face, run.level))

    return Markup().join(map(written, text_runs(text)))


@lru_cache(maxsize=64)
def _picture(image: SvgImage | Bitmap) -> tuple[bytes, float, float]:
    """A picture that any Word shows, with its width and height in millimetres."""
    if isinstance(image, Bitmap):
        content = BytesIO()
        with Image.open(BytesIO(b64decode(image.url.partition(",")[2]))) as picture:
            # Word neither turns a photo by its EXIF mark, nor shows every colour model.
            upright, is_png = ImageOps.exif_transpose(picture), picture.format == "PNG"
            upright = upright if is_png else upright.convert("RGB")
            upright.save(content, "PNG" if is_png else "JPEG", quality=95)
        return content.getvalue(), image.width_mm, image.height_mm
    png = svg_to_bytes(
        image.svg,
        background="white",
        dpi=96,
        zoom=_DOTS_PER_INCH / 96,
        skip_system_fonts=True,
        font_files=[str(font_file(face)) for face in FACES],
        serif_family=_FONT,
    )
    width, height = (dots * 25.4 / _DOTS_PER_INCH for dots in Image.open(BytesIO(png)).size)
    return png, width, height


def _side_by_side(tables: Sequence[Node]) -> PrintedTable:
    """One table made of several that stand in a row."""
    parts = [each for each in tables if isinstance(each, PrintedTable)]
    blanks = (PrintedCell(""),) * len(parts[0].rows[0])
    head, *rows = (sum(row, ()) for row in zip_longest(*(x.rows for x in parts), fillvalue=blanks))
    return PrintedTable(tuple(rows), parts[0].style, head=head)


@lru_cache(maxsize=256)
def _table(table: PrintedTable) -> Markup:
    """A table as wide as the text, in the larger type if no word would then have to be broken."""
    rows = [table.head, *table.rows] if table.head else table.rows
    columns = list(zip_longest(*rows, fillvalue=PrintedCell("")))
    least = [max(map(_least_ems, column)) for column in columns]
    wanted = [max(ems_wide(cell.text) for cell in column) for column in columns]
    room = _TEXT_WIDTH_MM - _CELL_PADDING_MM * len(columns)
    fitting = (x for x, size in _TABLE_SIZES.items() if sum(least) * size * _MM_PER_POINT <= room)
    style = next(fitting, "SmallTableText")
    widths = _shared(room / _TABLE_SIZES[style] / _MM_PER_POINT, least, wanted)
    widths = [room * each / sum(widths) + _CELL_PADDING_MM for each in widths]
    cells = [[(cell, _runs(cell.text)) for cell in row] for row in zip(*columns, strict=True)]
    return Markup(XML.table(cells, widths, style, bool(table.head), table.style != "cases"))


def _least_ems(cell: PrintedCell) -> float:
    """The width of a cell's longest word or formula. An empty cell needs room to write in."""
    formulas = [ems_wide(run) for run in text_runs(cell.text) if isinstance(run, Math)]
    words = [cell.text] if "whole" in cell.style else plain(cell.text).split(" ")
    return max(formulas or map(ems_wide, words)) or _BLANK_CELL_EMS


def _shared(room: float, least: Sequence[float], wanted: Sequence[float]) -> list[float]:
    """Each column's least width, and its share of the room left, by how much more it wants."""
    # A computer with no Times New Roman shows the file in a wider font.
    least = [each * min(_WIDER_FONT, room / sum(least)) for each in least]
    lacks = [max(0, more - less) for less, more in zip(least, wanted, strict=True)]
    share = min(1, max(0, room - sum(least)) / (sum(lacks) or 1))
    return [less + share * lack for less, lack in zip(least, lacks, strict=True)]
