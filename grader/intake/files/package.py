"""Office files as zips of XML parts: reading, repacking, and following links between parts."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from html import escape
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

from grader.errors import InputError
from grader.intake.files import zips
from grader.intake.files.limits import MAX_PART_BYTES, MAX_UNPACKED_BYTES, too_large_unpacked

_XML = (".xml", ".rels")
WORKBOOK, _WORKBOOK_LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_USUAL_NAMES = {
    "officeDocument": WORKBOOK, "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml",
}  # fmt: skip
_SHEETS = ("worksheet", "chartsheet")


class Package:
    """An .xlsx, .xlsb, .ods or .docx file, whose parts are unpacked on request within limits."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self._stream = io.BytesIO(content)
        entries = zips.list_entries(self._stream)
        self.parts = {entry.filename.replace("\\", "/").lower(): entry for entry in entries}
        self.has_twin_parts = len(self.parts) != len(entries)
        self.unpacked_size = sum(entry.file_size for entry in entries)
        if self.unpacked_size > MAX_UNPACKED_BYTES:
            raise too_large_unpacked(self.unpacked_size)

    @property
    def is_word_document(self) -> bool:
        """Whether the file is a .docx. A document with macros does not count as one."""
        return "word/vbaproject.bin" not in self.parts and any(
            name.startswith("word/document") for name in self.parts
        )

    def read(self, name: str) -> bytes:
        """A part's bytes; empty if there is no such part."""
        entry = self.parts.get(name.lower())
        if entry is None:
            return b""
        if entry.file_size > MAX_PART_BYTES:
            raise too_large_unpacked(entry.file_size, MAX_PART_BYTES)
        part = zips.unpack(self._stream, entry)
        if b"<!ENTITY" in part:
            _refuse_entities()
        return part

    def rewritten(self, change: Callable[[bytes], bytes]) -> bytes:
        """A new file, with each XML part passed through `change`."""
        names = (name for name in self.parts if name.endswith(_XML))
        return self.repacked({name: change(self.read(name)) for name in names})

    def repacked(self, replaced: Mapping[str, bytes]) -> bytes:
        """A plain new zip of the XML parts, with some of them replaced or added."""
        new = {name.lower(): (name, part) for name, part in replaced.items()}
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, entry in self.parts.items():
                if name in new or name.endswith(_XML):
                    part = new.pop(name)[1] if name in new else self.read(name)
                    archive.writestr(entry.filename.replace("\\", "/"), part)
            for name, part in new.values():
                archive.writestr(name, part)
        return buffer.getvalue()


class Relationship(NamedTuple):
    """A link from one part of a package to another, as a `.rels` file lists it."""

    id: str
    type: str
    part: str

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


def saved_in_workbook(content: bytes) -> float | None:
    """When an .xlsx or .ods says that it was last saved, in seconds since the epoch."""
    with suppress(InputError, ValueError, OverflowError):
        package = Package(content)
        properties = package.read("docProps/core.xml") or package.read("meta.xml")
        if found := re.search(rb"<(?:dcterms:modified|dc:date)\b[^>]*>([^<]+)", properties):
            moment = datetime.fromisoformat(found[1].decode())
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None


def walk_xml(
    xml: bytes,
    opened: Callable[[str, dict[str, str]], None],
    closed: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Parse XML, calling back for each opening tag, closing tag and text. Tags keep prefixes."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = _refuse_entities
    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.CharacterDataHandler = text
    try:
        parser.Parse(xml, True)
    except (expat.ExpatError, ValueError, LookupError, OverflowError):
        raise zips.damaged() from None


def elements(xml: bytes, *tags: str) -> list[tuple[str, dict[str, str]]]:
    """The elements with these tags, in order, with no prefixes on tags and attributes."""
    found = []

    def opened(tag: str, attributes: dict[str, str]) -> None:
        if (tag := tag.rpartition(":")[2]) in tags:
            found.append((tag, {key.rpartition(":")[2]: attributes[key] for key in attributes}))

    if xml:
        walk_xml(xml, opened)
    return found


def links_of(package: Package, part: str) -> tuple[Relationship, ...]:
    """The links from `part` to other parts. An empty name gives the links of the package itself."""
    folder, name = posixpath.split(part)
    return _links(package.read(posixpath.join(folder, "_rels", f"{name}.rels")), folder)


def workbook_part(package: Package) -> str:
    """The name of the workbook's main part; empty if the package is no .xlsx."""
    if WORKBOOK in package.parts:
        return WORKBOOK
    for link in links_of(package, ""):
        if link.kind == "officeDocument" and b"spreadsheetml" in package.read(link.part)[:2000]:
            is_workbook = any(each.kind in _SHEETS for each in links_of(package, link.part))
            return link.part if is_workbook else ""
    return ""


def is_usual(package: Package) -> bool:
    """Whether the workbook, its sheets, strings and styles lie where Excel puts them."""
    return WORKBOOK in package.parts and all(
        _usual_name(link).lower() == link.part.lower() for link in links_of(package, WORKBOOK)
    )


def moved_to_usual(package: Package) -> bytes:
    """A copy of the workbook with its parts moved to where Excel puts them, as calamine needs."""
    main = workbook_part(package)
    root = [link for link in links_of(package, "") if link.part == main]
    links = [link for link in links_of(package, main) if link.part.lower() in package.parts]
    parts = {_usual_name(link): package.read(link.part) for link in links}
    parts |= {WORKBOOK: package.read(main), _WORKBOOK_LINKS: _written(links, "xl")}
    return package.repacked(parts | {"_rels/.rels": _written(root, ".")})


def _refuse_entities(*_: object) -> None:
    raise InputError(
        "в книге есть XML-подстановки, которых табличные программы не пишут",
        "Сохраните её заново в Excel или LibreOffice.",
    )


@lru_cache(maxsize=8)
def _links(xml: bytes, folder: str) -> tuple[Relationship, ...]:
    found = (
        each for _, each in elements(xml, "Relationship") if each.get("TargetMode") != "External"
    )
    return tuple(
        Relationship(
            each.get("Id", ""), each.get("Type", ""), _resolved(folder, each.get("Target", ""))
        )
        for each in found
    )


def _resolved(folder: str, target: str) -> str:
    target = unquote(target).replace("\\", "/")
    if folder == "xl":
        target = target.removeprefix("xl/")  # Some writers count from the root.
    return posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")


def _usual_name(link: Relationship) -> str:
    if link.kind in _SHEETS and not link.part.startswith(f"xl/{link.kind}s/"):
        return f"xl/{link.kind}s/{link.part.replace('/', '_')}"
    return _USUAL_NAMES.get(link.kind, link.part)


def _written(links: list[Relationship], folder: str) -> bytes:
    rows = "".join(
        f'<Relationship Id="{escape(link.id)}" Type="{escape(link.type)}" '
        f'Target="{escape(_usual_name(link).removeprefix(f"{folder}/"))}"/>'
        for link in links
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{rows}</Relationships>'.encode()
