"""Laid-out sheets into an openpyxl workbook, to which a form adds its checks and charts."""

import io
import re
from collections.abc import Sequence
from functools import cache, lru_cache, partial
from typing import Any
from zipfile import ZipFile
from zlib import crc32

from openpyxl import Workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Color, Font, NamedStyle, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet
from openpyxl.writer.excel import ExcelWriter

from grader.workbooks import styles
from grader.workbooks.form_gaps import spelt
from grader.workbooks.sheet import (
    AUTHOR,
    MARGINS,
    NO_DATE,
    Formula,
    Rich,
    Sheet,
    Styled,
    column_letters,
)
from grader.workbooks.styles import FONT_NAME, GREY, Style

HEADER_STYLE = styles.HEADER._replace(size=9)
# In the General format a date looks like one. A number format would hide it as 46143,00.
ANSWER_STYLE = styles.CENTRED._replace(size=12, fill=styles.TYPE_HERE)
# As text, `-5+j8` starts no formula.
TEXT_ANSWER_STYLE = ANSWER_STYLE._replace(shrink=True, number_format="@")

_LISTS_SHEET = "Списки"
_LONGEST_LIST = 255
_LETTER_CODE = re.compile(rb"&#([0-9]{4});")
_LEVELS: dict[str, Any] = {"base": None, "sub": "subscript", "sup": "superscript"}


def new_workbook() -> Workbook:
    """A workbook with no sheets."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = AUTHOR
    workbook.properties.created = workbook.properties.modified = NO_DATE
    return workbook


def saved_parts(workbook: Workbook) -> dict[str, bytes]:
    """The files inside the workbook's .xlsx. Unlike `Workbook.save`, this keeps the set dates."""
    buffer = io.BytesIO()
    ExcelWriter(workbook, ZipFile(buffer, "w")).save()
    with ZipFile(buffer) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    # With lxml, each Russian letter is written as `&#1040;`: thrice the bytes to pack and to read.
    letter = cache(lambda number: chr(int(number)).encode())
    return {
        name: _LETTER_CODE.sub(lambda code: letter(code[1]), part) for name, part in parts.items()
    }


def add_sheet(workbook: Workbook, sheet: Sheet) -> Worksheet:
    """The new last worksheet, with the sheet's rows, set up for printing."""
    worksheet: Worksheet = workbook.create_sheet(sheet.name)
    named = cache(partial(_named_style, workbook))
    for index, column in enumerate(sheet.columns):
        worksheet.column_dimensions[column_letters(index)].width = column.width
    for row, (values, looks, height) in enumerate(sheet.rows, 1):
        if height:
            worksheet.row_dimensions[row].height = height
        for place, (value, look) in enumerate(zip(values, looks, strict=False), 1):
            content, style = value if isinstance(value, Styled) else (value, look)
            _fill(worksheet.cell(row, place), content, style, named(style))
    for row, first in sheet.merged_from.items():
        worksheet.merged_cells.add(f"{column_letters(first)}{row + 1}:{sheet.last_column}{row + 1}")
    if sheet.header_row is not None:
        worksheet.print_title_rows = f"{sheet.header_row + 1}:{sheet.header_row + 1}"
    worksheet.sheet_view.showGridLines = False
    worksheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    worksheet.page_setup.paperSize = 9
    worksheet.page_setup.fitToHeight = 0
    worksheet.page_setup.orientation = "landscape" if sheet.landscape else "portrait"
    worksheet.print_options.horizontalCentered = not sheet.landscape
    worksheet.page_margins = PageMargins(*MARGINS, 0.3, 0.3)
    return worksheet


def add_date_warning(worksheet: Worksheet, cells: Sequence[str]) -> None:
    """Warn of a date in these cells, listed from the top: Russian Excel turns `1.5` into 1 May.

    A check's formula is written for its first cell, and shifted for the others. Each column gets
    its own check, so that there is no doubt which cell is the first.
    """
    columns: dict[str, list[str]] = {}
    for cell in cells:
        columns.setdefault(cell.rstrip("0123456789"), []).append(cell)
    for column in columns.values():
        worksheet.add_data_validation(_date_warning(column))


def _date_warning(cells: list[str]) -> DataValidation:
    cell = cells[0]
    # Phones and browsers have no CELL("format"); there a whole number is judged by its year.
    no_date_format = f'IFERROR(LEFT(CELL("format",{cell}))<>"D",TRUE)'
    not_this_year = f"IFERROR(OR({cell}<>INT({cell}),YEAR({cell})<>YEAR(TODAY())),TRUE)"
    return DataValidation(
        type="custom",
        formula1=f"AND({no_date_format},{not_this_year})",
        sqref=" ".join(cells),
        allow_blank=True,
        showInputMessage=True,
        prompt="Число с запятой (1,5) или формула.",
        showErrorMessage=True,
        errorStyle="warning",
        errorTitle="Не дата ли это?",
        error="Число с точкой Excel принимает за дату: 1.5 становится 1 мая. Нажмите «Отмена» и "
        "впишите его с запятой: 1,5. Если точки не было, нажмите «Да».",
    )


def add_drop_down(worksheet: Worksheet, cell: str, words: Sequence[str]) -> None:
    """Let the cell take one of these words."""
    source = '"{}"'.format(",".join(words).replace('"', '""'))
    if len(source) > _LONGEST_LIST or any("," in word for word in words):
        # Such a list has to stand in cells: they go on a hidden sheet, one list to a row.
        book: Any = worksheet.parent
        lists = book[_LISTS_SHEET] if _LISTS_SHEET in book else book.create_sheet(_LISTS_SHEET)
        lists.sheet_state, row = "hidden", lists.max_row + 1
        for place, word in enumerate(words, 1):
            _fill(lists.cell(row, place), word, styles.PLAIN, "Normal")
        source = f"{_LISTS_SHEET}!$A${row}:${column_letters(len(words) - 1)}${row}"
    error = "Выберите ответ из списка."
    worksheet.add_data_validation(
        DataValidation("list", source, showErrorMessage=True, error=error, sqref=cell)
    )


def _fill(cell: Any, content: object, style: Style, style_name: str) -> None:
    cell.style = style_name
    if isinstance(content, Rich):
        cell.value = _rich_text(content, style)
    elif isinstance(content, Formula):
        cell.value = f"={content.text}"
    elif not isinstance(content, str):
        cell.value = content
    elif content:
        cell.value = spelt(content)
        cell.data_type = "s"  # Even if it starts with `=`.


def _named_style(workbook: Workbook, style: Style) -> str:
    """A cell takes a named style many times faster than a font, a fill and a border apart."""
    name = f"rgr-{crc32(repr(style).encode()):x}"
    if name not in workbook.named_styles:
        workbook.add_named_style(NamedStyle(name, hidden=True, **_looks(style)))
    return name


@cache
def _looks(style: Style) -> dict[str, Any]:
    looks: dict[str, Any] = {
        "font": Font(FONT_NAME, style.size, style.bold, color=f"FF{style.colour}"),
        "alignment": Alignment(
            style.align, "center", wrapText=style.wrap, shrinkToFit=style.shrink
        ),
        "number_format": style.number_format,
    }
    if style.fill:
        looks["fill"] = PatternFill("solid", f"FF{style.fill}")
    if style.border:
        side = Side("thin", f"FF{style.border}")
        looks["border"] = Border(side, side, side, side)
    return looks


@lru_cache(maxsize=4096)
def _rich_text(rich: Rich, style: Style) -> CellRichText:
    def block(text: str, size: float, colour: str, italic: bool, level: str) -> TextBlock:
        font = InlineFont(FONT_NAME, b=style.bold, i=italic, color=Color(f"FF{colour}"), sz=size)
        font.vertAlign = _LEVELS[level]
        return TextBlock(font, spelt(text))

    runs = [(run.text, style.size, style.colour, run.italic, run.level) for run in rich.runs]
    note = [(f"\n{rich.note}", 9.0, GREY, False, "base")] if rich.note else []
    return CellRichText([block(*each) for each in (*runs, *note) if each[0]])
