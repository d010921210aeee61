"""Laid-out sheets written as an .xlsx file by XlsxWriter, which saves a formula with its value."""

import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from functools import cache
from html import escape
from itertools import count
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from grader.common.text import clean_text
from grader.workbooks.sheet import (
    CellFormula,
    Rich,
    SheetColumn,
    SheetLayout,
    StyledCell,
    storable,
)
from grader.workbooks.styles import FONT_NAME, GREY, PLAIN, CellStyle

_LONGEST_NAME, _LONGEST_LIST = 31, 255
_NOT_IN_NAME = re.compile("[][:*?/\\\\'\U00010000-\U0010ffff]")
_MOST_ROWS_IN_MEMORY = 50_000
_TEXTS_PART = "xl/sharedStrings.xml"
_PLACEHOLDER = re.compile("(?<=<t>)⟦[^<]*")
# Excel would read `_x0041_` in a text as the letter A.
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_A4 = 9
_MARGINS = (0.6, 0.4, 0.6, 0.6)
"""Left, right, top and bottom, in inches."""
_PROPERTIES = {"author": "rgr-grader", "created": datetime(2000, 1, 1)}
"""The date is fixed, so that the same input gives the same bytes."""
_UNSEEN = CellStyle(number_format=";;;")

Formats = Callable[..., Any]
"""A function that gives XlsxWriter's format for a style and any further properties."""


class Book:
    """A workbook that is being put together.

    >>> book = Book()
    >>> sheet = book.sheet("Группа ГС-21/2", [SheetColumn("Студент", 30), SheetColumn("Балл", 8)])
    >>> sheet.table([("Ёлкина Майя", 95)])
    >>> sheet.name, book.to_bytes()[:2]
    ('Группа ГС-21-2', b'PK')
    """

    def __init__(self) -> None:
        self._sheets: list[SheetLayout] = []

    def sheet(
        self, name: str, columns: Sequence[SheetColumn], landscape: bool = False
    ) -> SheetLayout:
        """Add a sheet at the end. Any text will do as its name: it is made valid and distinct."""
        self._sheets.append(SheetLayout(self._free_name(name), columns, landscape))
        return self._sheets[-1]

    def drop_down(self, sheet: SheetLayout, cell: str, words: Sequence[str]) -> None:
        """Let this cell of the sheet take only one of these words."""
        source = '"{}"'.format(",".join(words).replace('"', '""'))
        if len(source) > _LONGEST_LIST or any("," in word for word in words):
            # Such a list has to stand in cells, so it gets a hidden sheet.
            listed = self.sheet("Список", [SheetColumn("", 20, PLAIN)])
            listed.is_hidden = True
            for word in words:
                listed.add(word)
            source = f"'{listed.name}'!$A$1:$A${len(words)}"
        rule = {"validate": "list", "source": source, "error_message": "Выберите ответ из списка."}
        sheet.validations.append((cell, rule))

    def to_bytes(self) -> bytes:
        """The .xlsx file. Hidden sheets come last in it."""
        from xlsxwriter import Workbook

        is_big = sum(len(sheet.rows) for sheet in self._sheets) > _MOST_ROWS_IN_MEMORY
        buffer = io.BytesIO()
        with Workbook(buffer, {"constant_memory" if is_big else "in_memory": True}) as workbook:
            workbook.set_properties(_PROPERTIES)
            formats = cache(lambda style, **more: workbook.add_format(_properties(style) | more))
            for sheet in sorted(self._sheets, key=lambda each: each.is_hidden):
                worksheet = workbook.add_worksheet(sheet.name)
                _write_rows(worksheet, sheet, formats)
                _set_up(worksheet, sheet)
                for cells, condition, fill in sheet.highlights:
                    look = workbook.add_format({"bg_color": f"#{fill}"})
                    rule = {"type": "formula", "criteria": condition, "format": look}
                    worksheet.conditional_format(cells, rule)
                for row, draw in sheet.charts.items():
                    chart = draw(workbook)
                    worksheet.insert_chart(row, len(sheet.columns), chart, {"x_offset": 14})
                # Making a chart may add unseen numbers.
                for (row, column), number in sheet.unseen_numbers.items():
                    worksheet.write_number(row, column, number, formats(_UNSEEN))
        return buffer.getvalue()

    def copies_with(self, fillings: Iterable[Mapping[str, str]]) -> Iterator[bytes]:
        """An .xlsx file for each filling, which maps the book's placeholders to their texts."""
        with ZipFile(io.BytesIO(self.to_bytes())) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        for filling in fillings:
            filled = parts | {_TEXTS_PART: _filled(parts[_TEXTS_PART].decode(), filling).encode()}
            with ZipFile(buffer := io.BytesIO(), "w") as archive:
                for name, part in filled.items():
                    archive.writestr(ZipInfo(name), part, ZIP_DEFLATED, compresslevel=1)
            yield buffer.getvalue()

    def _free_name(self, wanted: str) -> str:
        base = _NOT_IN_NAME.sub("-", clean_text(wanted))
        taken = {sheet.name.casefold() for sheet in self._sheets}
        endings = (f" ({number})" if number > 1 else "" for number in count(1))
        names = (base[: _LONGEST_NAME - len(ending)].strip() + ending for ending in endings)
        return next(name for name in names if name.casefold() not in taken)


def placeholder(name: str) -> str:
    """A cell's text that `Book.copies_with` replaces."""
    return f"⟦{name}⟧"


def _filled(texts_xml: str, filling: Mapping[str, str]) -> str:
    def own_text(found: re.Match[str]) -> str:
        if found[0] not in filling:
            return found[0]
        return escape(_EXCEL_ESCAPE.sub("_x005F_", storable(filling[found[0]])))

    return _PLACEHOLDER.sub(own_text, texts_xml)


def _write_rows(worksheet: Any, sheet: SheetLayout, formats: Formats) -> None:
    for row, (values, styles, height) in enumerate(sheet.rows):
        if height:
            worksheet.set_row(row, height)
        if row in sheet.merged_from:
            worksheet.merge_range(row, sheet.merged_from[row], row, len(sheet.columns) - 1, None)
        for column, (value, style) in enumerate(zip(values, styles, strict=False)):
            if isinstance(value, StyledCell):
                value, style = value
            look = formats(style)
            if isinstance(value, str) and value.startswith("<r>"):
                # XlsxWriter would take it for rich text's own XML, and not escape it.
                worksheet.write_rich_string(row, column, look, "<", look, storable(value)[1:], look)
            elif isinstance(value, str) and value:
                worksheet.write_string(row, column, storable(value), look)
            elif isinstance(value, int | float) and math.isfinite(value):
                worksheet.write_number(row, column, value, look)
            elif isinstance(value, CellFormula):
                saved = storable(value.saved) if isinstance(value.saved, str) else value.saved
                worksheet.write_formula(row, column, storable(value.text), look, saved)
            elif isinstance(value, Rich):
                _write_rich(worksheet, row, column, value, style, formats)
            elif style.fill or style.border or style.number_format == "@":
                worksheet.write_blank(row, column, None, look)


def _write_rich(
    worksheet: Any, row: int, column: int, rich: Rich, style: CellStyle, formats: Formats
) -> None:
    script = {"base": 0, "sup": 1, "sub": 2}
    pieces = [
        (formats(style, italic=run.italic, font_script=script[run.level]), storable(run.text))
        for run in rich.runs
        if run.text
    ]
    if rich.note:
        pieces.append((formats(style._replace(size=9, colour=GREY)), f"\n{rich.note}"))
    if len(pieces) > 1:
        flat = (each for piece in pieces for each in piece)
        worksheet.write_rich_string(row, column, *flat, formats(style))
    elif pieces:
        worksheet.write_string(row, column, pieces[0][1], pieces[0][0])


def _set_up(worksheet: Any, sheet: SheetLayout) -> None:
    """Apply all that is not a cell: widths, printing, frozen panes, filters and checks."""
    last_row, last_column = len(sheet.rows) - 1, len(sheet.columns) - 1
    for index, column in enumerate(sheet.columns):
        worksheet.set_column_pixels(index, index, round(column.width * 7))
    worksheet.hide_gridlines(2)
    worksheet.set_paper(_A4)
    worksheet.fit_to_pages(1, 0)
    worksheet.set_margins(*_MARGINS)
    worksheet.set_landscape() if sheet.landscape else worksheet.center_horizontally()
    worksheet.set_h_pagebreaks(sheet.page_breaks)
    # Or Excel would mark each record-book number as a mistake, and offer to drop its zero.
    worksheet.ignore_errors({"number_stored_as_text": f"A1:{sheet.last_column}{last_row + 2}"})
    if sheet.printed_columns <= last_column:
        worksheet.print_area(0, 0, last_row, sheet.printed_columns - 1)
    if sheet.header_row is not None:
        worksheet.repeat_rows(sheet.header_row)
        if sheet.frozen_columns is not None:
            worksheet.freeze_panes(sheet.header_row + 1, sheet.frozen_columns)
            worksheet.set_footer("&R&A, с. &P")
        if sheet.filtered_to:
            worksheet.autofilter(sheet.header_row, 0, sheet.filtered_to, last_column)
    for cells, rule in sheet.validations:
        worksheet.data_validation(cells, rule)
    if sheet.is_hidden:
        worksheet.very_hidden()
    if sheet.is_protected:
        worksheet.protect(options={"format_columns": True, "format_rows": True})


def _properties(style: CellStyle) -> dict[str, object]:
    fill = {"bg_color": f"#{style.fill}"} if style.fill else {}
    border = {"border": 1, "border_color": f"#{style.border}"} if style.border else {}
    return {
        "font_name": FONT_NAME,
        "font_size": style.size,
        "bold": style.bold,
        "font_color": f"#{style.colour}",
        "align": style.align,
        "valign": "vcenter",
        "text_wrap": style.wrap,
        "shrink": style.shrink,
        "num_format": style.number_format,
        **fill,
        **border,
    }
