"""An .xlsx may keep its parts anywhere, and link to them; its readers look in the usual places."""

import io
import posixpath
from collections.abc import Mapping
from functools import lru_cache
from html import escape
from typing import NamedTuple
from urllib.parse import unquote
from zipfile import ZipFile, ZipInfo

from grader.intake.package import Package, elements

WORKBOOK, _WORKBOOK_LINKS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_USUAL_NAMES = {
    "officeDocument": WORKBOOK, "sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml",
}  # fmt: skip
_SHEETS = ("worksheet", "chartsheet")


class Link(NamedTuple):
    id: str
    type: str
    part: str

    @property
    def kind(self) -> str:
        return self.type.rpartition("/")[2]


def links_of(package: Package, part: str) -> tuple[Link, ...]:
    """The parts of the package that `part` refers to; with no name, those of the root."""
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
    """The same workbook, with its parts in the usual places."""
    main = workbook_part(package)
    root = [link for link in links_of(package, "") if link.part == main]
    links = [link for link in links_of(package, main) if link.part.lower() in package.parts]
    parts = {_usual_name(link): package.read(link.part) for link in links}
    parts |= {WORKBOOK: package.read(main), _WORKBOOK_LINKS: _written(links, "xl")}
    return package.repacked(parts | {"_rels/.rels": _written(root, ".")})


def with_only(package: Package, parts: Mapping[str, bytes]) -> bytes:
    """An uncompressed copy of a usual workbook, with just these parts: it is quicker to read."""
    frame = {name: package.read(name) for name in ("_rels/.rels", WORKBOOK, _WORKBOOK_LINKS)}
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, part in (frame | dict(parts)).items():
            archive.writestr(ZipInfo(name), part)
    return buffer.getvalue()


@lru_cache(maxsize=8)
def _links(xml: bytes, folder: str) -> tuple[Link, ...]:
    found = (
        each for _, each in elements(xml, "Relationship") if each.get("TargetMode") != "External"
    )
    return tuple(
        Link(each.get("Id", ""), each.get("Type", ""), _resolved(folder, each.get("Target", "")))
        for each in found
    )


def _resolved(folder: str, target: str) -> str:
    target = unquote(target).replace("\\", "/")
    if folder == "xl":
        target = target.removeprefix("xl/")  # Some writers count from the root.
    return posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")


def _usual_name(link: Link) -> str:
    if link.kind in _SHEETS and not link.part.startswith(f"xl/{link.kind}s/"):
        return f"xl/{link.kind}s/{link.part.replace('/', '_')}"
    return _USUAL_NAMES.get(link.kind, link.part)


def _written(links: list[Link], folder: str) -> bytes:
    rows = "".join(
        f'<Relationship Id="{escape(link.id)}" Type="{escape(link.type)}" '
        f'Target="{escape(_usual_name(link).removeprefix(f"{folder}/"))}"/>'
        for link in links
    )
    space = "http://schemas.openxmlformats.org/package/2006/relationships"
    return f'<Relationships xmlns="{space}">{rows}</Relationships>'.encode()
