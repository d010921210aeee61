"""What a document's styles and lists make of its text: hidden, struck out, raised, numbered."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

Element = Any
"""An element of lxml."""

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
_OFF = ("0", "false", "off")
_POSITIONS = {"superscript": 8, "subscript": -8}
_ALPHABETS = {
    "russianLower": "абвгдежзиклмнопрстуфхцчшщыэюя",
    "russianUpper": "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЫЭЮЯ",
    "lowerLetter": "abcdefghijklmnopqrstuvwxyz",
    "upperLetter": "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
}


def setting(element: Element | None, path: str, attribute: str = "val") -> str | None:
    """The value at a path such as `pPr/pStyle`: "" if it has none, None if it is absent."""
    found = (
        None if element is None else element.find("/".join(f"{{*}}{x}" for x in path.split("/")))
    )
    if found is None:
        return None
    return next((str(x) for name, x in found.items() if name.endswith(f"}}{attribute}")), "")


def is_on(element: Element | None, path: str) -> bool:
    return setting(element, path) not in (None, *_OFF)


class Look(NamedTuple):
    """How a run of text is shown."""

    is_hidden: bool = False
    is_struck: bool = False
    is_white: bool = False
    position: float = 0
    """How far it stands above the line, in half points."""
    font: str = ""


class Styles:
    def __init__(self, root: Element | None) -> None:
        styles = [] if root is None else root.findall(f"{W}style")
        self._by_id = {style.get(f"{W}styleId"): style for style in styles}

    def look(self, holder: Element | None, paragraph: Element) -> Look:
        """The look of a run, or of a paragraph's mark if `holder` is the paragraph's `pPr`."""
        table = next(paragraph.iterancestors(f"{W}tbl"), None)
        named = (holder, "rPr/rStyle"), (paragraph, "pPr/pStyle"), (table, "tblPr/tblStyle")
        chains = [list(self._chain(setting(*each))) for each in named]

        def value(name: str, attribute: str = "val") -> str:
            sources = (holder, *(style for chain in chains for style in chain))
            return _first(sources, f"rPr/{name}", attribute) or ""

        def toggled(name: str) -> bool:
            # Two styles that both turn it on cancel each other.
            if setting(holder, f"rPr/{name}") is not None:
                return is_on(holder, f"rPr/{name}")
            return sum(_first(x, f"rPr/{name}") not in (None, *_OFF) for x in chains) % 2 == 1

        shift = value("position")
        points = 2 * float(shift[:-2]) if shift.endswith("pt") else float(shift or 0)
        return Look(
            toggled("vanish"),
            toggled("strike") or toggled("dstrike"),
            value("color").upper() == "FFFFFF",
            points + _POSITIONS.get(value("vertAlign"), 0),
            value("rFonts", "ascii"),
        )

    def list_of(self, paragraph: Element) -> tuple[str, int]:
        """The id of the paragraph's list, or "", and its level there."""
        sources = (paragraph, *self._chain(setting(paragraph, "pPr/pStyle")))
        list_id, level = (_first(sources, f"pPr/numPr/{each}") for each in ("numId", "ilvl"))
        return (list_id or "").lstrip("0"), int(level or 0)

    def _chain(self, style_id: str | None) -> Iterator[Element]:
        seen = set()
        while style_id in self._by_id and style_id not in seen:
            seen.add(style_id)
            yield self._by_id[style_id]
            style_id = setting(self._by_id[style_id], "basedOn")


class Numbering:
    """The numbers and bullets that Word prints by itself. Ask for them in the document's order."""

    def __init__(self, root: Element | None) -> None:
        def by(tag: str, attribute: str) -> dict[str | None, Element]:
            found = () if root is None else root.findall(W + tag)
            return {each.get(W + attribute): each for each in found}

        self._lists, self._patterns = by("num", "numId"), by("abstractNum", "abstractNumId")
        self._counts: dict[str, dict[int, int]] = {}
        self._begun: set[tuple[str, int]] = set()

    def next(self, list_id: str, level: int) -> str | None:
        """What stands before the list's next paragraph; None if it is of an unknown kind."""
        # Lists of one pattern count on together, unless one sets its own start.
        pattern = setting(self._lists.get(list_id), "abstractNumId") or list_id
        counts = self._counts.setdefault(pattern, {})
        own_start = setting(self._override(list_id, level), "startOverride")
        if own_start and (list_id, level) not in self._begun:
            counts.pop(level, None)
        self._begun.add((list_id, level))
        counts[level] = counts.get(level, self._start(list_id, level) - 1) + 1
        for deeper in [each for each in counts if each > level]:
            del counts[deeper]
        text = setting(self._level(list_id, level), "lvlText")
        text = f"%{level + 1}" if text is None else text
        for each in (each for each in range(level + 1) if f"%{each + 1}" in text):
            kind = setting(self._level(list_id, each), "numFmt") or "decimal"
            written = _written(counts.get(each, self._start(list_id, each)), kind)
            if written is None:
                return None
            text = text.replace(f"%{each + 1}", written)
        return text.strip("(). ")

    def _start(self, list_id: str, level: int) -> int:
        own = setting(self._override(list_id, level), "startOverride")
        described = self._level(list_id, level)
        return int(own or setting(described, "start") or (described is None))

    def _override(self, list_id: str, level: int) -> Element | None:
        return _at_level(self._lists.get(list_id), "lvlOverride", level)

    def _level(self, list_id: str, level: int) -> Element | None:
        own = _at_level(self._override(list_id, level), "lvl", level)
        pattern = self._patterns.get(setting(self._lists.get(list_id), "abstractNumId"))
        return _at_level(pattern, "lvl", level) if own is None else own


def _first(sources: Iterable[Element | None], path: str, attribute: str = "val") -> str | None:
    return next((x for each in sources if (x := setting(each, path, attribute)) is not None), None)


def _at_level(parent: Element | None, tag: str, level: int) -> Element | None:
    return None if parent is None else parent.find(f"{W}{tag}[@{W}ilvl='{level}']")


def _written(number: int, kind: str) -> str | None:
    if kind in ("decimal", "decimalZero"):
        return str(number).zfill(1 if kind == "decimal" else 2)
    return _ALPHABETS.get(kind, "")[number - 1 : number] or None
