"""The text and the pictures of a written report, from a Word file or a PDF."""

from collections.abc import Iterator
from typing import NamedTuple

from grader.errors import InputError
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import reading_seconds
from grader.intake.files.package import Package, walk_xml

PICTURE = "\ufffc"
"""Stands in the text for a picture, and is followed by its width divided by its height."""

_MOST_PAGES = 60
_NOT_OPENED = "файл не открывается"


class ReportText(NamedTuple):
    body: str
    margins: str
    """What stands apart from the body: the file's properties, and a Word file's footers."""


def word_text(content: bytes) -> ReportText:
    """Raises InputError if the file is damaged."""
    package = Package(content)

    def text_of(*starts: str) -> str:
        names = (name for name in package.parts if name.startswith(starts))
        return "\n".join(_text(package.read(name)) for name in names)

    return ReportText(text_of("word/document"), text_of("word/footer", "docprops/core"))


def pdf_text(content: bytes) -> ReportText:
    """The first pages. Raises InputError if the file is damaged or has a password."""
    pages, _ = TimeBudget(reading_seconds(len(content))).run(_pdf_pages, content)
    if not pages[1:]:
        raise InputError(_NOT_OPENED)
    return ReportText("\n".join(pages[1:]), pages[0])


def _text(xml: bytes) -> str:
    pieces: list[str] = []
    inside = [""]

    def opened(tag: str, attributes: dict[str, str]) -> None:
        inside[0] = name = tag.rpartition(":")[2]
        if name in ("p", "tab", "br"):
            pieces.append("\n")
        elif name in ("extent", "object", "imagedata"):
            sides = (attributes.get(side, "") for side in ("cx", "cy"))
            pieces.append(_picture(*(int(x[:15]) if x.isdecimal() else 0 for x in sides)))

    def text(letters: str) -> None:
        if inside[0] in ("t", "keywords"):
            pieces.append(letters)

    walk_xml(xml, opened, lambda tag: inside.__setitem__(0, ""), text)
    return "".join(pieces)


def _pdf_pages(content: bytes) -> Iterator[str]:
    """The file's properties, and then each page's text followed by its pictures."""
    from pypdfium2 import PdfDocument, PdfImage, PdfiumError

    try:
        with PdfDocument(content) as pdf:
            yield "\n".join(pdf.get_metadata_dict().values())
            for page in map(pdf.get_page, range(min(len(pdf), _MOST_PAGES))):
                text, drawn = page.get_textpage().get_text_bounded(), list(page.get_objects())
                sizes = [each.get_px_size() for each in drawn if isinstance(each, PdfImage)]
                # A page of strokes alone is a drawing, or handwriting.
                is_strokes = drawn and not (text.strip() or sizes)
                yield text + "".join(
                    _picture(*size) for size in ([(0, 0)] if is_strokes else sizes)
                )
    except PdfiumError:
        raise InputError(_NOT_OPENED) from None


def _picture(width: int, height: int) -> str:
    return f" {PICTURE}{width / (height or 1):.3f} "
