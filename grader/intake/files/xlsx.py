"""Reading .xlsx workbooks.

calamine gives the values. What it drops (number formats, formulas with no value, raised and
struck-out text, hidden rows) is taken from the sheet's XML.
"""

import html
import re
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

from grader.intake.files import zips
from grader.intake.files.cells import (
    BUILT_IN_FORMATS,
    Looks,
    Overlay,
    Position,
    Run,
    SavedSheet,
    Span,
    check_extent,
    column_index,
    error_cell,
    formatted,
    joined,
    telling_format,
    unsaved_formula,
)
from grader.intake.files.grid import open_book, read_grid, refusing_damage, trimmed_sheet
from grader.intake.files.limits import MEGABYTE, check_sheet_count
from grader.intake.files.package import (
    WORKBOOK,
    Package,
    Relationship,
    elements,
    links_of,
    walk_xml,
)

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

_SECTIONS = ("fonts", "cellStyleXfs", "cellXfs", "dxfs")
_ADDRESS = rb"\$?([A-Z]{1,3})\$?([1-9]\d{0,6})"
_MERGE = re.compile(rb"mergeCell ref=[\"']%b:%b" % (_ADDRESS, _ADDRESS))
_ROW = re.compile(rb"<(?:\w+:)?row( [^<>]*)?>")
_HIDDEN = re.compile(rb""" (?:hidden=["'][1t]|ht=["']0["'])""")
_ROW_NUMBER = re.compile(rb""" r=["'](\d{1,7})""")
_CELL = re.compile(rb"<(?:\w+:)?c( [^<>]*)>")
_CELL_ADDRESS = re.compile(rb" r=[\"']" + _ADDRESS)
_CELL_STYLE = re.compile(rb""" s=["'](\d+)""")

_SHARED_STRINGS, _STYLES = "xl/sharedStrings.xml", "xl/styles.xml"
# A file within these sizes may be read without the child process.
_SMALL_FILE = MEGABYTE // 8
_SMALL_UNPACKED = MEGABYTE // 2
_SMALL_TEXT = 100 * MEGABYTE
_SMALL_WORK = 1_000_000
"""The most bytes of XML plus cells that one workbook may cost outside the child process."""
_FAR_OR_ODD_CELL = re.compile(rb'<c(?! r="[A-Z]{1,2}\d{1,3}"(?: s="\d+")?(?: t="\w+")? ?/?>)[\s/>]')
_PREFIXED_CELL = re.compile(rb":c[\s/>]")
_HUGE_COUNT = re.compile(rb"""ount\s*=\s*["'](?!\d{1,6}["'])""")
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^<>/]*>(?!</)""")
_FORMULA_WITH_NO_VALUE = re.compile(
    rb"<f(?=[\s/>])(?!(?: [^<>]*)?(?:/>|>[^<]*</f>)<v>(?!0(?:\.0)?<)[^<\s])"
)
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,9})")

_RUN_TEXT = re.compile(rb"<(?:\w+:)?t(?: [^<>]*)?>([^<]*)<")
_RAISED_RUN = re.compile(rb"""val=["']superscript""")
_RUN_END = re.compile(rb"(</(?:\w+:)?(?:r|si|is)>)")


class SheetEntry(NamedTuple):
    name: str
    hidden: bool
    part: str


class _Layout(NamedTuple):
    sheets: tuple[SheetEntry, ...]
    zero_is_unsaved: bool
    """Whether the writer left the formulas for Excel to compute: XlsxWriter saves 0 for each."""
    is_manual: bool
    """Whether formulas are computed only on request, so that a saved value may be stale."""


class XlsxBook:
    """An .xlsx workbook whose sheets are parsed one at a time."""

    def __init__(self, package: Package, needs_looks: bool = True) -> None:
        self._package, self._needs_looks = package, needs_looks
        self._work_left = _SMALL_WORK

    @cached_property
    def is_small(self) -> bool:
        """Whether the file is safe to open in this process, where a crash would end the run."""
        package = self._package
        return (
            len(package.content) <= _SMALL_FILE
            and package.unpacked_size <= _SMALL_UNPACKED
            and not package.has_twin_parts
            and not _HUGE_COUNT.search(self._shared_strings)
        )

    def sheets(self) -> tuple[SheetEntry, ...]:
        return self._layout.sheets

    def read_if_small(self, index: int, max_rows: int) -> SavedSheet | None:
        """A sheet that is safe to read in this process; None if the child process must read it."""
        if not self.is_small or self._work_left <= 0:
            return None
        xml = self._package.read(self.sheets()[index].part)
        self._work_left -= len(xml)
        # calamine copies a shared string into every cell that shows it.
        most_copies = _SMALL_TEXT // (len(self._shared_strings) + 1)
        may_have_more = len(xml) // len(b'"s"') > most_copies  # Spares most sheets the count.
        if may_have_more and xml.count(b'"s"') > most_copies:
            return None
        if _FAR_OR_ODD_CELL.search(xml) or _PREFIXED_CELL.search(xml):
            return None
        saved = self._read(index, xml, max_rows)
        self._work_left -= sum(map(len, saved.rows))
        return saved

    def read(self, index: int, max_rows: int) -> SavedSheet:
        saved = self._package.read(self.sheets()[index].part)
        xml = trimmed_sheet(saved)
        height, columns = 0, {b"A"}
        for cell in _FILLED_CELL.finditer(xml):
            columns.add(cell[1])
            if (height := max(height, int(cell[2]))) > max_rows:
                break
        check_extent(height, max(column_index(each.decode()) for each in columns) + 1, max_rows)
        return self._read(index, xml, max_rows, had_strays=xml != saved)

    def _read(self, index: int, xml: bytes, max_rows: int, had_strays: bool = False) -> SavedSheet:
        if not xml:
            raise zips.damaged()
        formats, struck_styles = _read_styles(self._styles)
        scan = _SheetScan(formats, self._layout)
        if self._layout.is_manual or _has_details(xml, formats):
            walk_xml(xml, scan.opened, scan.closed, scan.text)
        entry = self.sheets()[index]
        mended, strings = _with_exponents(xml), _with_exponents(self._shared_strings)
        parts = {entry.part: mended} | ({_SHARED_STRINGS: strings} if strings else {})
        if had_strays or mended != xml or strings != self._shared_strings:
            book = open_book(self._package.repacked(parts))
        else:
            book = self._calamine
        if book.sheet_names[index : index + 1] != [entry.name]:
            raise zips.damaged()
        rows = read_grid(book, index, scan.overlay, max_rows)
        looks = _read_looks(xml, struck_styles) if self._needs_looks else Looks()
        return SavedSheet(rows, scan.unsaved, (), looks, had_strays)

    @cached_property
    def _layout(self) -> _Layout:
        return _layout(self._package.read(WORKBOOK), links_of(self._package, WORKBOOK))

    @cached_property
    def _shared_strings(self) -> bytes:
        return self._package.read(_SHARED_STRINGS)

    @cached_property
    def _styles(self) -> bytes:
        return self._package.read(_STYLES)

    @cached_property
    def _calamine(self) -> "CalamineWorkbook":
        return open_book(self._package.content)


def list_sheets(content: bytes) -> Iterator[SheetEntry]:
    """Yield the entry of each sheet. Runs in the child process."""
    yield from XlsxBook(Package(content)).sheets()


def read_sheet(content: bytes, index: int, max_rows: int) -> Iterator[SavedSheet]:
    """Yield the one sheet at `index`. Runs in the child process."""
    yield XlsxBook(Package(content)).read(index, max_rows)


# The forms of one assignment share their styles, hence the cache.
@lru_cache(maxsize=4)
def _read_styles(styles: bytes) -> tuple[dict[str, str], frozenset[str]]:
    """The `telling_format` of each cell style, and the styles that strike text out, by number."""
    codes = {str(number): code for number, code in BUILT_IN_FORMATS.items()}
    cell_styles: list[dict[str, str]] = []
    section, font, struck_fonts = "", -1, set()
    for tag, attributes in elements(styles, *_SECTIONS, "numFmt", "xf", "font", "strike"):
        if tag in _SECTIONS:
            section = tag
        elif tag == "numFmt" and section != "dxfs":
            codes[attributes.get("numFmtId", "")] = attributes.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            cell_styles.append(attributes)
        elif tag == "font":
            font += 1
        elif tag == "strike" and attributes.get("val", "1") in ("1", "true"):
            struck_fonts.add(str(font))
    tellings = (telling_format(codes.get(each.get("numFmtId", ""), "")) for each in cell_styles)
    return (
        {str(style): telling for style, telling in enumerate(tellings) if telling},
        frozenset(
            str(n) for n, each in enumerate(cell_styles) if each.get("fontId") in struck_fonts
        ),
    )


def _read_looks(xml: bytes, struck_styles: frozenset[str]) -> Looks:
    """The merged ranges, hidden rows and struck-out cells in a sheet's XML."""
    merged = tuple(
        Span(*_position(left, top), *_position(right, bottom))
        for left, top, right, bottom in _MERGE.findall(xml)
    )
    hidden, number = set(), 0
    for attributes in _ROW.findall(xml) if _HIDDEN.search(xml) else ():
        number = int(stated[1]) if (stated := _ROW_NUMBER.search(attributes)) else number + 1
        if _HIDDEN.search(attributes):
            hidden.add(number - 1)
    struck = set()
    for attributes in _CELL.findall(xml) if struck_styles else ():
        style, place = _CELL_STYLE.search(attributes), _CELL_ADDRESS.search(attributes)
        if style and place and style[1].decode() in struck_styles:
            struck.add(_position(place[1], place[2]))
    return Looks(merged, frozenset(hidden), frozenset(struck))


def _position(letters: bytes, number: bytes) -> Position:
    return int(number) - 1, column_index(letters.decode())


# The forms of one assignment share these parts, hence the cache.
@lru_cache(maxsize=4)
def _layout(workbook: bytes, links: tuple[Relationship, ...]) -> _Layout:
    targets = {link.id: link.part for link in links}
    found = elements(workbook, "sheet", "calcPr")
    sheets = tuple(
        SheetEntry(
            sheet.get("name", ""),
            sheet.get("state", "visible") != "visible",
            targets.get(sheet.get("id", ""), ""),
        )
        for tag, sheet in found
        if tag == "sheet"
    )
    check_sheet_count(len(sheets))
    calculation = next((each for tag, each in found if tag == "calcPr"), {})
    zero_is_unsaved = calculation.get("fullCalcOnLoad") in ("1", "true")
    return _Layout(sheets, zero_is_unsaved, calculation.get("calcMode") == "manual")


def _has_details(xml: bytes, formats: dict[str, str]) -> bool:
    """Whether the sheet may hold errors, uncomputed formulas or numbers whose format matters.

    This quick check lets most sheets skip the slower `_SheetScan`.
    """
    return (
        b'"e"' in xml
        or (b"'" in xml and b"'e'" in xml)  # One byte is far quicker to rule out.
        or b"<sheetData" not in xml
        or _FORMULA_WITH_NO_VALUE.search(xml) is not None
        or "0" in formats
        or len(formats) > 50
        or any(f' s="{style}"'.encode() in xml for style in formats)
    )


class _SheetScan:
    """Finds errors, formulas to compute, and numbers whose format matters."""

    def __init__(self, formats: dict[str, str], layout: _Layout) -> None:
        self.overlay: Overlay = {}
        self.unsaved: dict[Position, str] = {}
        self._formats = formats
        self._no_value = ("", "0", "0.0") if layout.zero_is_unsaved else ("",)
        self._is_manual = layout.is_manual
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._texts: dict[str, str] = {}
        self._inside = ""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag == "c":
            self._cell, self._texts = attributes, {}
            self._column += 1
            if reference := _REFERENCE.fullmatch(attributes.get("r", "")):
                self._row, self._column = int(reference[2]) - 1, column_index(reference[1])
        elif tag in ("v", "f", "is"):
            self._inside, self._texts[tag] = tag, ""

    def text(self, text: str) -> None:
        if self._inside:
            self._texts[self._inside] += text

    def closed(self, tag: str) -> None:
        self._inside = ""
        if self._texts and tag.rpartition(":")[2] == "c":
            self._note_cell()

    def _note_cell(self) -> None:
        position = (self._row, self._column)
        if min(position) < 0:
            raise zips.damaged()
        kind, value = self._cell.get("t", "n"), self._texts.get("v", "").strip()
        is_text = "is" in self._texts or (kind in ("s", "str") and "v" in self._texts)
        has_no_value = "f" in self._texts and value in self._no_value and not is_text
        if has_no_value or ("f" in self._texts and self._is_manual):
            self.unsaved[position] = "=" + self._texts["f"]
        if has_no_value:
            self.overlay[position] = unsaved_formula(self.unsaved[position])
        elif kind == "e":
            self.overlay[position] = error_cell(value[:20])
        elif kind == "n" and value and (telling := self._formats.get(self._cell.get("s", "0"))):
            with refusing_damage():
                self.overlay[position] = formatted(float(value), telling)


def _with_exponents(xml: bytes) -> bytes:
    """The XML with raised exponents rewritten in superscript characters, which calamine keeps."""
    if b"superscript" not in xml:
        return xml
    pieces = _RUN_END.split(xml)
    runs: dict[int, Run] = {}
    for index in range(0, len(pieces) - 1, 2):
        if pieces[index + 1].endswith(b"r>"):
            if found := _RUN_TEXT.search(pieces[index]):
                text = html.unescape(found[1].decode(errors="replace"))
                runs[index] = text, bool(_RAISED_RUN.search(pieces[index]))
            continue
        whole = joined(runs.values())
        if whole != "".join(text for text, _ in runs.values()):
            for run in runs:
                pieces[run], whole = _with_text(pieces[run], whole), ""
        runs = {}
    return b"".join(pieces)


def _with_text(run: bytes, text: str) -> bytes:
    start, end = next(_RUN_TEXT.finditer(run)).span(1)
    return run[:start] + html.escape(text, quote=False).encode() + run[end:]
