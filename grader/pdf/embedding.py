"""The bundled fonts as PDF objects. A file holds each face once, whole, for all its pieces."""

import re
from functools import cache
from io import BytesIO

from pikepdf import Dictionary, Name, Object, Pdf, StreamDecodeLevel

from grader.common.resources import FACES, Face, font_file, glyphs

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


def saved(pdf: Pdf) -> bytes:
    """The file's bytes, which are the same whenever its content is."""
    content = BytesIO()
    pdf.save(
        content,
        min_version="1.7",
        deterministic_id=True,
        fix_metadata_version=False,
        stream_decode_level=StreamDecodeLevel.none,
    )
    return content.getvalue()


@cache
def pdf_with_fonts() -> bytes:
    """A PDF with no page. `Fonts` in its catalog has each face under the face's own name."""
    with Pdf.new() as pdf:
        pdf.Root.Fonts = Dictionary({f"/{face}": _font(pdf, face) for face in FACES})
        return saved(pdf)


def bundled_face(font: Object) -> Face | None:
    """The face that can stand in for an engine's font: the same letters under the same numbers."""
    name = str(font.get("/BaseFont", ""))
    if "RGR" not in name or font.get("/Encoding") != "/Identity-H" or "/ToUnicode" not in font:
        return None
    face: Face = "italic" if "Italic" in name else "bold" if "Bold" in name else "regular"
    own = {(glyph.number, ord(letter)) for letter, glyph in glyphs(face).items()}
    mappings = _MAPPING.findall(font.ToUnicode.read_bytes())
    used = {(int(number, 16), int(code, 16)) for number, code in mappings}
    return face if used and used <= own else None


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
