"""Pieces stacked on A4 pages and saved."""

from collections.abc import Sequence
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from typing import cast

import pikepdf
from pikepdf import Dictionary, Name, Object, OutlineItem, Pdf

from grader.common.files import write_whole
from grader.errors import InputError
from grader.pdf.embedding import pdf_with_fonts, saved
from grader.pdf.model import MM, PAGE_HEIGHT, PAGE_WIDTH, TOP_MARGIN, Page, Piece

Bookmark = tuple[str, int]
"""A title, and its page counted from 0."""

# Strokes and accents may reach a little outside a block.
_OVERHANG = 3 * MM
_FORM = b"<</Type/XObject/Subtype/Form/Filter/FlateDecode/BBox[0 %.2f %.2f %.2f]>>"
_PAGE = b"<</Type/Page/MediaBox[0 0 %.2f %.2f]>>" % (PAGE_WIDTH, PAGE_HEIGHT)


def write_pdf(
    path: Path, title: str, pages: Sequence[Page], bookmarks: Sequence[Bookmark] = ()
) -> None:
    """Save the pages as one file, in which a piece that repeats is stored once."""
    with Pdf.open(BytesIO(pdf_with_fonts())) as pdf, ExitStack() as sources:
        composer = _Composer(pdf, sources)
        added = [composer.add_page(page) for page in pages]
        pdf.Root.Lang, pdf.docinfo.Title = "ru", _storable(title)
        if bookmarks:
            pdf.Root.PageMode = Name.UseOutlines
            with pdf.open_outline() as outline:
                for name, page in bookmarks:
                    place = pikepdf.Array([added[page], Name.Fit])
                    outline.root.append(OutlineItem(_storable(name), place))
        content = saved(pdf)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content, durable=False)
    except (OSError, InputError) as error:
        raise InputError(
            "не удалось записать файл",
            "Закройте его, если он открыт, и проверьте место на диске и права на папку.",
            path,
        ) from error


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()


class _Composer:
    def __init__(self, pdf: Pdf, sources: ExitStack) -> None:
        self._pdf, self._sources = pdf, sources
        self._fonts = dict(pdf.Root.Fonts.items())
        del pdf.Root.Fonts
        self._forms: dict[tuple[bytes, bytes, float], Object] = {}
        self._resources: dict[bytes, Object] = {}

    def add_page(self, pieces: Page) -> Object:
        forms, content = Dictionary(), []
        for number, (piece, offset) in enumerate(pieces):
            forms[f"/P{number}"], scale = self._form(piece), piece.scale
            x, y = (1 - scale) * PAGE_WIDTH / 2, PAGE_HEIGHT - TOP_MARGIN - offset
            content.append(b"q %.4g 0 0 %.4g %.2f %.2f cm /P%d Do Q" % (scale, scale, x, y, number))
        page = self._pdf.make_indirect(Object.parse(_PAGE))
        page.Resources = Dictionary(XObject=forms)
        page.Contents = self._pdf.make_stream(b"\n".join(content))
        self._pdf.pages.append(pikepdf.Page(page))
        return page

    def _form(self, piece: Piece) -> Object:
        key = (piece.form, piece.resources, piece.height)
        if key not in self._forms:
            form = self._forms[key] = self._pdf.make_stream(piece.form)
            box = (-piece.height - _OVERHANG, PAGE_WIDTH, _OVERHANG)
            form.stream_dict = cast(Dictionary, Object.parse(_FORM % box))
            form.Resources = self._copied(piece.resources)
        return self._forms[key]

    def _copied(self, resources: bytes) -> Object:
        if resources not in self._resources:
            copy: Object = self._pdf.make_indirect(Dictionary())
            if resources:
                # Its streams are read only when the file is saved.
                source = self._sources.enter_context(Pdf.open(BytesIO(resources)))
                copy = self._pdf.copy_foreign(source.Root.Resources)
            copy.Font = Dictionary({**self._fonts, **copy.get("/Font", {})})
            self._resources[resources] = copy
        return self._resources[resources]
