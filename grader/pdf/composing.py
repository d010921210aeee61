"""Pieces stacked on A4 pages and saved, with each bundled font embedded once."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import cast

import pikepdf
from pikepdf import Dictionary, Name, Object, OutlineItem, Pdf, StreamDecodeLevel

from grader.common.files import write_whole
from grader.common.resources import FACES, PDF_CREATOR, Face, font_file, glyphs
from grader.errors import InputError
from grader.pdf.model import MM, PAGE_HEIGHT, PAGE_WIDTH, TOP_MARGIN, Page, Piece

_DESCRIPTOR = "/Flags 6/FontBBox[-400 -270 1190 900]/Ascent 762/Descent -238/CapHeight 657/StemV 80"
_IDENTITY = "/CIDSystemInfo<</Registry(Adobe)/Ordering(%s)/Supplement 0>>"
_TO_UNICODE = (
    f"/CIDInit/ProcSet findresource begin 12 dict begin begincmap {_IDENTITY % 'UCS'}def\n"
    "/CMapName/Adobe-Identity-UCS def/CMapType 2 def\n"
    "1 begincodespacerange\n<0000> <ffff>\nendcodespacerange\n"
    "%sendcmap CMapName currentdict/CMap defineresource pop end end"
)
_MAPPINGS_IN_A_GROUP = 100
_MAPPING = re.compile(rb"^<(?!0000)(\w{4})> (?:<\w{4}> )?<(\w{4})>$", re.MULTILINE)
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
    with Pdf.open(BytesIO(_pdf_with_fonts())) as pdf, ExitStack() as sources:
        composer = _Composer(pdf, sources)
        added = [composer.add_page(page) for page in pages]
        pdf.Root.Lang, pdf.docinfo.Title = "ru", _storable(title)
        pdf.docinfo.Creator = PDF_CREATOR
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


def saved(pdf: Pdf) -> bytes:
    """The bytes of a PDF. The same content always gives the same bytes."""
    content = BytesIO()
    pdf.save(
        content,
        min_version="1.7",
        deterministic_id=True,
        fix_metadata_version=False,
        stream_decode_level=StreamDecodeLevel.none,
    )
    return content.getvalue()


def bundled_face(font: Object) -> Face | None:
    """The bundled face that can replace an engine's copy of a font; None for any other font."""
    name = str(font.get("/BaseFont", ""))
    if "RGR" not in name or font.get("/Encoding") != "/Identity-H" or "/ToUnicode" not in font:
        return None
    face: Face = "italic" if "Italic" in name else "bold" if "Bold" in name else "regular"
    own = {(glyph.number, ord(letter)) for letter, glyph in glyphs(face).items()}
    mappings = _MAPPING.findall(font.ToUnicode.read_bytes())
    used = {(int(number, 16), int(code, 16)) for number, code in mappings}
    return face if used and used <= own else None


class _Composer:
    """Adds pages to a PDF, and stores each distinct piece in it only once."""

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


@cache
def _pdf_with_fonts() -> bytes:
    """An empty PDF whose catalog holds the bundled faces under `Fonts`, each by its name."""
    with Pdf.new() as pdf:
        pdf.Root.Fonts = Dictionary({f"/{face}": _font(pdf, face) for face in FACES})
        return saved(pdf)


def _font(pdf: Pdf, face: Face) -> Object:
    name, program = f"/{font_file(face).stem}", font_file(face).read_bytes()
    slant = -12 if face == "italic" else 0
    descriptor = _parsed(f"/Type/FontDescriptor/FontName{name}/ItalicAngle {slant}{_DESCRIPTOR}")
    descriptor.FontFile2 = pdf.make_stream(program, Length1=len(program))
    widths = dict(glyphs(face).values())
    listed = " ".join(str(widths.get(number, 0)) for number in range(max(widths) + 1))
    outlines = _parsed(
        f"/Type/Font/Subtype/CIDFontType2/BaseFont{name}/CIDToGIDMap/Identity"
        f"{_IDENTITY % 'Identity'}/W[0[{listed}]]"
    )
    outlines.FontDescriptor = pdf.make_indirect(descriptor)
    font = _parsed(f"/Type/Font/Subtype/Type0/BaseFont{name}/Encoding/Identity-H")
    font[Name.DescendantFonts] = [pdf.make_indirect(outlines)]
    font.ToUnicode = pdf.make_stream(_to_unicode(face))
    return pdf.make_indirect(font)


def _parsed(entries: str) -> Object:
    return Object.parse(f"<<{entries}>>".encode())


def _to_unicode(face: Face) -> bytes:
    lines = [f"<{each.number:04x}> <{ord(letter):04x}>\n" for letter, each in glyphs(face).items()]
    starts = range(0, len(lines), _MAPPINGS_IN_A_GROUP)
    groups = (lines[start : start + _MAPPINGS_IN_A_GROUP] for start in starts)
    listed = "".join(f"{len(group)} beginbfchar\n{''.join(group)}endbfchar\n" for group in groups)
    return (_TO_UNICODE % listed).encode()


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode()
