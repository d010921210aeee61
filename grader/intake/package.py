"""The zip of XML parts that an .xlsx, .xlsb or .ods file is."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from xml.parsers import expat

from grader.errors import InputError
from grader.intake import zips
from grader.intake.limits import MAX_PART_BYTES, MAX_UNPACKED_BYTES, too_large_unpacked

_XML = (".xml", ".rels")


class Package:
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
        """Whether it is a .docx; a document with macros is not."""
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
    """Stream through a part. Tags keep their prefixes."""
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


def relationship_targets(xml: bytes) -> dict[str, str]:
    """The workbook's parts by relationship id."""
    targets = {
        link.get("Id", ""): link.get("Target", "") for _, link in elements(xml, "Relationship")
    }
    return {key: "xl/" + path.lstrip("/").removeprefix("xl/") for key, path in targets.items()}


def _refuse_entities(*_: object) -> None:
    raise InputError(
        "в книге есть XML-подстановки, которых табличные программы не пишут",
        "Сохраните её заново в Excel или LibreOffice.",
    )
