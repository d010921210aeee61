"""A department's own title page: a Word file with fields such as `{ФИО}`, made harmless."""

import re
from collections.abc import Collection, Iterator, Mapping
from io import BytesIO
from itertools import accumulate
from typing import Any

import docx
from docx.document import Document
from docx.opc.part import Part, XmlPart
from docx.oxml.ns import qn
from lxml.etree import strip_elements, strip_tags

from grader.errors import InputError, located, suggest
from grader.intake.files.attachments import DOCX, attachment_kind
from grader.intake.files.grid import refusing_damage
from grader.intake.files.package import Package
from grader.word.markup import storable

_FIELD = re.compile(r"\{+\s*([^{}]*?)\s*\}+")
_HARMLESS_LINKS = {
    "officeDocument", "core-properties", "styles", "settings", "numbering", "theme",
    "header", "footer", "footnotes", "endnotes", "image", "hdphoto",
}  # fmt: skip
# Word's own fields can run programs and fetch files. A bound control would lose its filled-in
# text. What either shows stays.
_REMOVED = (
    "instrText", "delInstrText", "fldChar", "dataBinding", "placeholder",
    "commentReference", "commentRangeStart", "commentRangeEnd",
)  # fmt: skip
_UNWRAPPED = ("fldSimple", "hyperlink")


def check_title_page(content: bytes, file: str, fields: Collection[str]) -> None:
    """Raises InputError unless this is a Word file whose fields are known, and has the first."""
    with located(file):
        if attachment_kind(content) != DOCX:
            raise InputError("это не документ Word", "Сохраните лист как .docx, без макросов.")
        texts = (_joined(pieces) for pieces in _paragraphs(harmless(content)))
        used = {name.casefold(): name for text in texts for name in _FIELD.findall(text)}
        for name in sorted(used.keys() - map(str.casefold, fields)):
            raise InputError(f"нет такого поля: {{{used[name]}}}", suggest(name, fields))
        if (needed := next(iter(fields))).casefold() not in used:
            mend = f"Впишите, где нужно, поля: {', '.join(f'{{{name}}}' for name in fields)}."
            raise InputError(f"на титульном листе нет поля {{{needed}}}", mend)


def harmless(content: bytes) -> Document:
    """The document without embedded objects, Word's own fields, and links to other files."""
    package = Package(content)
    with refusing_damage():
        # Repacking holds every part to the limits, which python-docx would not.
        document = docx.Document(
            BytesIO(package.repacked({x: package.read(x) for x in package.parts}))
        )
        _drop_links(document.part.package)
        for part in list(document.part.package.iter_parts()):
            dropped = _drop_links(part)
            if isinstance(part, XmlPart):
                _drop_elements(part.element, dropped)
            elif part.partname.endswith("notes.xml") and re.search(b"instr|r:id", part.blob):
                raise InputError("в сносках есть поля или ссылки", "Уберите сноски.")
    return document


def fill(document: Document, values: Mapping[str, str]) -> None:
    """Put each field's value in its place, in the type of the field's first letter."""
    by_name = {name.casefold(): storable(value) for name, value in values.items()}
    for pieces in _paragraphs(document):
        # Word cuts a paragraph's text anywhere, so a field may lie in several pieces.
        starts = [0, *accumulate(len(piece.text or "") for piece in pieces)]
        letters = list(_joined(pieces))
        for found in _FIELD.finditer(_joined(pieces)):
            value = by_name.get(found[1].casefold(), found[0])
            letters[found.start() : found.end()] = [value, *[""] * (len(found[0]) - 1)]
        for piece, start, end in zip(pieces, starts, starts[1:], strict=False):
            piece.text = "".join(letters[start:end])
            piece.set(qn("xml:space"), "preserve")


def pages_of(document: Document) -> Iterator[Any]:
    """The root elements of the document's body, headers and footers."""
    yield document.element
    for link in document.part.rels.values():
        if link.reltype.endswith(("/header", "/footer")):
            yield link.target_part.element


def _paragraphs(document: Document) -> Iterator[list[Any]]:
    """The `w:t` elements of each paragraph. A text box's paragraphs come apart from their host."""
    for root in pages_of(document):
        paragraphs: dict[Any, list[Any]] = {}
        for piece in root.iter(qn("w:t")):
            paragraphs.setdefault(next(piece.iterancestors(qn("w:p")), None), []).append(piece)
        yield from paragraphs.values()


def _joined(pieces: list[Any]) -> str:
    return "".join(piece.text or "" for piece in pieces)


def _drop_links(owner: Part | Any) -> set[str]:
    """Remove the links that are not known to be harmless, and return their ids."""
    dropped = {
        key
        for key, link in owner.rels.items()
        if link.is_external or link.reltype.rpartition("/")[2] not in _HARMLESS_LINKS
    }
    for key in dropped:
        del owner.rels[key]
    return dropped


def _drop_elements(root: Any, dropped: set[str]) -> None:
    """Remove Word's own fields, and whatever used the dropped links. An object's picture stays."""
    strip_tags(root, *(qn(f"w:{name}") for name in _UNWRAPPED))
    strip_elements(root, *(qn(f"w:{name}") for name in _REMOVED))
    for value in root.xpath("//@r:*"):
        if value in dropped:
            user = value.getparent()
            drawing = next(user.iterancestors(qn("w:drawing")), user)
            element = user if "hlink" in user.tag else drawing
            if element.getparent() is not None:
                element.getparent().remove(element)
