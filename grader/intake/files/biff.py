"""Excel's binary workbooks. The record numbers and layouts are those of [MS-XLSB]."""

import io
import struct
from collections.abc import Iterator

from grader.intake.files.cells import (
    BUILT_IN_FORMATS,
    Overlay,
    Span,
    binary_error_cell,
    cut_into_runs,
    formatted,
    joined,
    telling_format,
    truth_cell,
)
from grader.intake.files.grid import SparseSheet
from grader.intake.files.limits import check_sheet_count
from grader.intake.files.package import Package, relationship_targets
from grader.intake.files.xls import read_xls
from grader.quantities.cells import Cell

_ROW, _RK, _SHARED_TEXT, _RICH_TEXT = 0, 2, 7, 62
# Each as a constant, and as a formula's value.
_ERRORS, _TRUTHS, _NUMBERS, _TEXTS = (3, 11), (4, 10), (5, 9), (6, 8)
_STRING, _FONT, _FORMAT, _XF, _SHEET, _MERGE, _BEGIN_CELL_XFS = 19, 43, 44, 47, 156, 176, 617
_HIDDEN_ROW, _STRUCK_FONT, _SUPERSCRIPT = 0x10, 0x08, 1


def read_xlsb(package: Package) -> Iterator[SparseSheet]:
    """Each sheet; that of a chart is empty."""
    book = _Book(package)
    targets = relationship_targets(package.read("xl/_rels/workbook.bin.rels"))
    records = _xlsb_records(package.read("xl/workbook.bin"))
    entries = [body for kind, body in records if kind == _SHEET]
    check_sheet_count(len(entries))
    for body in entries:
        link = _wide_string(body[8:])
        sheet = SparseSheet(_wide_string(body[12 + 2 * len(link) :]), hidden=body[0] != 0)
        book.fill(sheet, package.read(targets[link]))
        yield sheet


def xlsb_overlays(package: Package) -> list[Overlay]:
    """The filled cells of each sheet of an .xlsb."""
    return [sheet.cells for sheet in read_xlsb(package)]


def xls_overlays(content: bytes) -> list[Overlay]:
    """The filled cells of each sheet of an .xls."""
    return [sheet.cells for sheet in read_xls(content)]


class _Book:
    """The styles and the strings that the sheets share."""

    def __init__(self, package: Package) -> None:
        codes = dict(BUILT_IN_FORMATS)
        fonts: list[bytes] = []
        styles: list[tuple[int, int]] = []
        for kind, body in _xlsb_records(package.read("xl/styles.bin")):
            if kind == _FORMAT:
                codes[_integer(body[:2])] = _wide_string(body[2:])
            elif kind == _FONT:
                fonts.append(body)
            elif kind == _BEGIN_CELL_XFS:
                styles.clear()
            elif kind == _XF:
                styles.append((_integer(body[2:4]), _integer(body[4:6])))
        struck = {index for index, font in enumerate(fonts) if font[2] & _STRUCK_FONT}
        self._raised = {index for index, font in enumerate(fonts) if font[6] == _SUPERSCRIPT}
        self._styles = {
            index: (telling_format(codes.get(code, "")), font in struck)
            for index, (code, font) in enumerate(styles)
        }
        strings = _xlsb_records(package.read("xl/sharedStrings.bin"))
        self._strings = [self._rich_text(body) for kind, body in strings if kind == _STRING]

    def fill(self, sheet: SparseSheet, part: bytes) -> None:
        row = 0
        for kind, body in _xlsb_records(part):
            if kind == _ROW:
                row = _integer(body[:4])
                if body[11] & _HIDDEN_ROW:
                    sheet.hidden_rows.add(row)
            elif kind == _MERGE:
                top, bottom, left, right = struct.unpack("<4I", body)
                sheet.merged.append(Span(top, left, bottom, right))
            else:
                telling, is_struck = self._styles.get(_integer(body[4:7]), ("", False))
                if (cell := self._cell(kind, body[8:], telling)) is not None:
                    sheet.cells[row, _integer(body[:4])] = cell
                    if is_struck:
                        sheet.struck.add((row, _integer(body[:4])))

    def _cell(self, kind: int, value: bytes, telling: str) -> Cell:
        if kind in _NUMBERS:
            return formatted(struct.unpack_from("<d", value)[0], telling)
        if kind == _RK:
            return formatted(_rk_number(struct.unpack_from("<i", value)[0]), telling)
        if kind == _SHARED_TEXT:
            return self._strings[_integer(value[:4])] or None
        if kind in _TEXTS:
            return _wide_string(value) or None
        if kind == _RICH_TEXT:
            return self._rich_text(value) or None
        if kind in _ERRORS:
            return binary_error_cell(value[0])
        return truth_cell(bool(value[0])) if kind in _TRUTHS else None

    def _rich_text(self, field: bytes) -> str:
        text = _wide_string(field[1:])
        if not field[0] & 1:
            return text
        tail = field[5 + 2 * _integer(field[1:5]) :]
        runs = struct.iter_unpack("<HH", tail[4 : 4 + 4 * _integer(tail[:4])])
        return joined(cut_into_runs(text, [(at, font in self._raised) for at, font in runs]))


def _xlsb_records(part: bytes) -> Iterator[tuple[int, bytes]]:
    stream = io.BytesIO(part)

    def varying_integer() -> int:
        value = 0
        for shift in (0, 7, 14, 21):
            byte = stream.read(1)[0]
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                break
        return value

    while stream.tell() < len(part):
        yield varying_integer(), stream.read(varying_integer())


def _rk_number(packed: int) -> float:
    """30 bits of an integer or of a double's top, and flags for which it is and for hundredths."""
    number: float = (
        float(packed >> 2)
        if packed & 2
        else struct.unpack("<d", struct.pack("<4xi", packed & ~3))[0]
    )
    return number / 100 if packed & 1 else number


def _integer(field: bytes) -> int:
    return int.from_bytes(field, "little")


def _wide_string(field: bytes) -> str:
    return field[4 : 4 + 2 * _integer(field[:4])].decode("utf-16-le", "replace")
