"""The tables of a file that the instructor brings: a workbook, a CSV or a Word document."""

from grader.errors import InputError
from grader.intake import zips
from grader.intake.isolation import TimeBudget
from grader.intake.limits import MAX_SHEET_ROWS, READING_SECONDS, check_file_size
from grader.intake.package import Package
from grader.intake.word_tables import read_docx
from grader.intake.workbooks import Sheet, read_sheets, sparse_sheets


def read_tables(content: bytes, max_rows: int = MAX_SHEET_ROWS) -> list[Sheet]:
    """A workbook's sheets, or the tables of a .docx as sheets named «Таблица 1», «Таблица 2»…"""
    check_file_size(len(content))
    if not (content.startswith(zips.SIGNATURES) and Package(content).is_word_document):
        return read_sheets(content, max_rows)
    if tables := sparse_sheets(TimeBudget(READING_SECONDS), read_docx, content, max_rows):
        return tables
    raise InputError("в документе Word нет таблиц", "Оформите данные таблицей.")
