"""A one-step course, M = F·a, and its table as a CSV, a workbook or a Word document."""

from docx import Document
from openpyxl import Workbook
from openpyxl.utils import range_boundaries

from tests.support.courses import HEAD, step, write_course


def beam_course(folder, table, force="", head="", course="", **files):
    """`force` are more fields of the given F. With no `table`, the caller writes the file."""
    givens = (
        f'\n[given]\na = {{ name = "Длина" }}\nF = {{ name = "Сила"{force and ", "}{force} }}\n'
    )
    moment = step("M", 'formula = "F * a"\nsigned = true', "кН·м")
    root = write_course(folder, moment, givens, table or "", HEAD + head, course, **files)
    if table is None:
        (root / "p.csv").unlink()
    return root


def write_workbook(root, *tables, name="p"):
    """Each table is its sheet's name, its rows and its merged ranges."""
    book = Workbook()
    book.remove(book.active)
    for title, rows, merged in tables:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for span in merged:
            sheet.merge_cells(span)
    book.save(root / f"{name}.xlsx")


def write_document(root, *tables, name="p"):
    """Each table is its caption, its rows and its merged ranges."""
    document = Document()
    for caption, rows, merged in tables:
        document.add_paragraph(caption)
        table = document.add_table(len(rows), len(rows[0]))
        for left, top, right, bottom in map(range_boundaries, merged):
            table.cell(top - 1, left - 1).merge(table.cell(bottom - 1, right - 1))
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                if value is not None:
                    table.cell(down, across).text = str(value)
    document.save(root / f"{name}.docx")
