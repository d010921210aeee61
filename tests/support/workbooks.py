"""Small workbooks and zips, built in memory. The students in them are invented."""

import io
import zipfile

import openpyxl

from grader.intake.forms.layout import ANSWER_HEADERS, GIVEN_HEADERS

STAMP = "RGR1-3fa90c1e-17-U"
STEPS = {"p01.Q": "л/с", "p01.v": "м/с", "p01.Re": "—", "p02.F": "кН", "p02.W": "м³"}
FIRST_ANSWER_ROW = 12


def form_book(answers=(), name="Ёлкина Майя Андреевна", steps=STEPS):
    """A form in the issued layout. Answers start at D12; the diameter is Данные!D2."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Ответы"
    sheet.append(["Бланк ответов"])
    identity = {"Студент": name, "Группа": "ГС-21", "Номер зачётки": "0407", "Вариант": "07"}
    for label, value in (identity | {"Курс": "hydraulics", "Бланк": STAMP}).items():
        sheet.append([label, None, value])
    sheet.append(["Впишите числа в столбец «Ответ»."])
    sheet.append([])
    sheet.append(ANSWER_HEADERS)
    sheet.append([None, "Задача 1"])
    for code, unit in steps.items():
        sheet.append(
            [code, f"Величина {code}", code.partition(".")[2], dict(answers).get(code), unit]
        )
    givens = book.create_sheet("Данные")
    givens.append(GIVEN_HEADERS)
    givens.append(["p01.d", "Диаметр", "d", 60, "мм"])
    return book


def table_book(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parts_of(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def patched(content, old, new, part="xl/worksheets/sheet1.xml"):
    parts = parts_of(content)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def ods_book(rows_xml):
    """A one-sheet OpenDocument file around these `table:table-row` elements."""
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{urn}:manifest:1.0"/>',
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Лист1">{rows_xml}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )
