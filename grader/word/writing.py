"""Puts a Word file together: the title page, the body, the styles and the page numbers."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from io import BytesIO
from typing import Any

from docx.document import Document as WordDocument
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.package import Package
from docx.parts.document import DocumentPart

from grader.documents.tree import Block, Document
from grader.word.markup import XML, Body, storable
from grader.word.title_page import fill, harmless, pages_of

_NAMESPACES = nsdecls("w", "r", "m", "wp", "a", "pic")
_LONGEST_PROPERTY = 255


def word_file(
    document: Document, title_page: bytes | Sequence[Block], fields: Mapping[str, str]
) -> bytes:
    """The document behind a title page, which is a Word file or blocks, with `fields` filled in.

    The document's footer is also kept among the file's keywords.
    """
    word = harmless(title_page) if isinstance(title_page, bytes) else _empty()
    body = Body(lambda picture: word.part.get_or_add_image(BytesIO(picture))[0])
    _add_styles(word)
    if not isinstance(title_page, bytes):
        word.element.body[:] = _elements(body.xml(title_page) + XML.section())
    fill(word, fields)
    if document.blocks:
        _close_title_page(word.element.body)
        word.element.body.extend(_elements(body.xml(document.blocks) + XML.section()))
        _number_pages(word, document.footer)
    word.settings.element[:] = _elements(XML.settings())
    about = word.core_properties
    about.title, about.keywords = storable(document.title)[:_LONGEST_PROPERTY], document.footer
    about.author = about.last_modified_by = about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    word.save(content := BytesIO())
    return content.getvalue()


def _elements(xml: object) -> list[Any]:
    return list(parse_xml(f"<w:body {_NAMESPACES}>{xml}</w:body>"))


def _empty() -> WordDocument:
    """A document with no text and no styles. python-docx's own has hundreds of English ones."""
    package, root = Package(), parse_xml(f"<w:document {_NAMESPACES}><w:body/></w:document>")
    name = PackURI("/word/document.xml")
    part = DocumentPart(name, CONTENT_TYPE.WML_DOCUMENT_MAIN, root, package)
    package.relate_to(part, RELATIONSHIP_TYPE.OFFICE_DOCUMENT)
    word: WordDocument = part.document
    word.styles.element.clear()
    return word


def _add_styles(word: WordDocument) -> None:
    """Add our styles. The title page's own keep their look, under other names where they clash."""
    styles, ours = word.styles.element, _elements(XML.styles())
    ids, names = {each.styleId for each in ours}, {each.name_val.casefold() for each in ours}
    renamed: dict[str | None, str] = {}
    for style in styles.style_lst:
        if style.styleId in ids or (style.name_val or "").casefold() in names:
            renamed[style.styleId] = style.styleId = f"{style.styleId}Title"
            style.name_val, style.customStyle = f"{style.name_val} (титульный лист)", True
        if style.default and style.get(qn("w:type")) == "paragraph":
            style.default, renamed[None] = False, style.styleId
    for root in (styles, *pages_of(word)):
        for name in ("pStyle", "tblStyle", "basedOn", "next", "link"):
            for use in root.iter(qn(f"w:{name}")):
                use.set(qn("w:val"), renamed.get(use.get(qn("w:val")), use.get(qn("w:val"))))
        for paragraph in root.iter(qn("w:p")):
            paragraph.style = paragraph.style or renamed.get(None)
    styles.extend(ours)


def _close_title_page(body: Any) -> None:
    """End the title page's section at its last line, so that no blank page follows."""
    body.remove(section := body.get_or_add_sectPr())
    shown = ".//w:t[normalize-space()] | .//w:drawing | .//w:pict | .//w:object"
    while len(body) and body[-1].tag == qn("w:p") and not body[-1].xpath(shown):
        # A section's break holds the layout of the page before it.
        section = next(iter(body[-1].xpath("w:pPr/w:sectPr")), section)
        body.remove(body[-1])
    # Word ignores a section's break inside a table or a frame.
    if not body.xpath("*[last()][self::w:p][not(w:pPr/w:framePr | w:pPr/w:sectPr)]"):
        body.extend(_elements(XML.paragraph("Gap")))
    for page_break in body[-1].xpath(".//w:br[@w:type = 'page'][not(following::w:t)]"):
        page_break.getparent().remove(page_break)
    body[-1].set_sectPr(section)


def _number_pages(word: WordDocument, code: str) -> None:
    """Give the last section an empty header, and a footer with `code` and the page's number."""
    section = word.sections[-1]
    for margin, xml in (
        (section.header, XML.paragraph("Header")),
        (section.footer, XML.footer(code)),
    ):
        margin.is_linked_to_previous = False
        margin.part.element[:] = _elements(xml)
