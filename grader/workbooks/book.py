"""A workbook: openpyxl writes its structure and styles, and `rows` fills the sheets."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.writer.excel import ExcelWriter

from grader.common.text import clean_text
from grader.workbooks.rows import rows_xml
from grader.workbooks.sheet import Column, Sheet
from grader.workbooks.styles import FONT_NAME, Style

_LONGEST_NAME = 31
_NOT_IN_NAME = re.compile("[][:*?/\\\\'\U00010000-\U0010ffff]")
_EMPTY_ROWS = re.compile(rb"<sheetData\s*/>|<sheetData>\s*</sheetData>")
_DIMENSION = re.compile(rb'(?<=<dimension ref=")[^"]*')
# No clock goes into a file, so the same input gives the same bytes.
_NO_DATE = datetime(2000, 1, 1)


class Book:
    def __init__(self) -> None:
        self._workbook = Workbook()
        self._workbook.remove(self._workbook.worksheets[0])
        properties = self._workbook.properties
        properties.creator = "rgr-grader"
        properties.created = properties.modified = _NO_DATE
        self._workbook.calculation.fullCalcOnLoad = False
        self._sheets: list[Sheet] = []

    def sheet(self, name: str, columns: Sequence[Column], landscape: bool = False) -> Sheet:
        """Any text will do for the name: it is made valid and distinct."""
        sheet = Sheet(self._workbook.create_sheet(self._free_name(name)), columns, landscape)
        self._sheets.append(sheet)
        return sheet

    def to_bytes(self) -> bytes:
        style_id = cache(self._register)
        sheets = iter(self._sheets)
        buffer = io.BytesIO()
        archive = _Archive(buffer, lambda empty: _filled(empty, next(sheets), style_id))
        ExcelWriter(self._workbook, archive).save()
        return buffer.getvalue()

    def _free_name(self, wanted: str) -> str:
        base = _NOT_IN_NAME.sub("-", clean_text(wanted))
        taken = {name.casefold() for name in self._workbook.sheetnames}
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (base[: _LONGEST_NAME - len(ending)].strip() + ending for ending in endings)
        return next(name for name in names if name.casefold() not in taken)

    def _register(self, style: Style) -> int:
        """openpyxl writes the styles after the sheets, so rows may still add theirs."""
        cell = Cell(self._sheets[0].setup, 1, 1)
        cell.font = Font(FONT_NAME, style.size, style.bold, color=f"FF{style.colour}")
        cell.alignment = Alignment(
            style.align, "center", wrapText=style.wrap, shrinkToFit=style.shrink
        )
        cell.number_format = style.number_format
        if style.fill:
            cell.fill = PatternFill("solid", f"FF{style.fill}")
        if style.border:
            side = Side("thin", f"FF{style.border}")
            cell.border = Border(side, side, side, side)
        return cell.style_id


class _Archive(ZipFile):
    """Takes each sheet from openpyxl with no rows, and streams them in."""

    def __init__(self, buffer: io.BytesIO, fill: Callable[[bytes], Iterator[bytes]]) -> None:
        super().__init__(buffer, "w", ZIP_DEFLATED, compresslevel=1)
        self._fill = fill

    def write(self, filename: Any, arcname: Any = None, *_: Any, **__: Any) -> None:
        with self.open(arcname, "w") as part:
            part.writelines(self._fill(Path(filename).read_bytes()))

    def writestr(self, zinfo_or_arcname: Any, data: Any, *_: Any, **__: Any) -> None:
        with self.open(zinfo_or_arcname, "w") as part:
            part.write(data.encode() if isinstance(data, str) else data)


def _filled(empty: bytes, sheet: Sheet, style_id: Callable[[Style], int]) -> Iterator[bytes]:
    head, tail = _EMPTY_ROWS.split(empty)
    extent = f"A1:{sheet.last_column}{len(sheet.rows)}"
    yield _DIMENSION.sub(extent.encode(), head) + b"<sheetData>"
    yield from rows_xml(sheet.rows, style_id)
    # Or Excel would mark each record-book number as a mistake, and offer to drop its zero.
    calm = f'<ignoredErrors><ignoredError sqref="{extent}" numberStoredAsText="1"/></ignoredErrors>'
    yield b"</sheetData>" + tail.replace(b"</worksheet>", f"{calm}</worksheet>".encode())
