from datetime import date

import pytest

from grader.errors import InputError
from grader.records.events import Override
from grader.workbooks.edits import read_edits
from grader.workbooks.gradebook import gradebook_bytes
from tests.support.gradebooks import (
    ASSIGNMENT_ID,
    make_paper,
    make_report,
    make_result,
    opened,
    table_of,
)
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.workbooks import parts_of, saved, table_book, zipped

SCORE, GRADE, COMMENT = "Балл преподавателя", "Оценка преподавателя", "Комментарий"
CONTENT = gradebook_bytes(
    make_report(
        make_result(make_paper(1, "Ёлкина Майя", "0401"), {}),
        make_result(make_paper(2, "Иванов Иван", "0402"), override=Override("85.50", "5", "А\nБ")),
        make_result(make_paper(3, "Иванов Иван", "0403")),
        make_result(make_paper(4, "Котов Лев", "")),
        make_result(make_paper(5, "Котов Лев", "")),
    )
)
EDITS = {
    1: {"score": "72,5", "comment": "Защитила.\nВопросов нет."},
    2: {"grade": ""},
    3: {"grade": "4"},
    5: {"comment": "болел"},
}


@pytest.fixture
def book():
    """With EDITS typed in."""
    book = opened(CONTENT)
    first, second, third, _, fifth = rows(book)
    first[SCORE].value, first[COMMENT].value = 72.5, "Защитила. \nВопросов нет.\n"
    second[GRADE].value, third[GRADE].value, fifth[COMMENT].value = None, 4, "болел"
    return book


def rows(book):
    return table_of(book.worksheets[0], "Студент")


def read(book):
    content = book if isinstance(book, bytes) else saved(book)
    return read_edits(content, "ж.xlsx", ASSIGNMENT_ID).cells


def sort_rows(book):
    for column in zip(*(row.values() for row in rows(book)), strict=True):
        for cell, value in zip(column, [each.value for each in reversed(column)], strict=True):
            cell.value = value


def set_cell(row, header, value):
    def change(book):
        rows(book)[row][header].value = value

    return change


def rename(old, new):
    return lambda book: setattr(book[old], "title", new)


def test_an_untouched_gradebook_has_no_edits():
    assert read(CONTENT) == {}


HARMLESS = {
    "nothing": lambda book: None,
    "sorted": sort_rows,
    "column inserted": lambda book: book.active.insert_cols(3),
    "column moved": lambda book: book.active.move_range("L1:L9", cols=10),
    "row inserted": lambda book: book.active.insert_rows(6),
    "row deleted": lambda book: book.active.delete_rows(8),
    "title deleted": lambda book: book.active.delete_rows(1, 3),
    "total added": lambda book: book.active.append([None, None, "Всего", None, None, None, 5]),
    "renamed": rename("Сводка", "Мой журнал"),
    "renamed like another": rename("Сводка", "Ведомость"),
    "copied": lambda book: book.copy_worksheet(book.active),
    "scratch in front": lambda book: book.create_sheet("Черновик", 0).append([COMMENT, 1]),
    "name mended": set_cell(0, "Студент", "Ёлкина Мая"),
    "zero dropped": set_cell(2, "Номер зачётки", 403),
    "renumbered": set_cell(2, "№", 2),
    "same score retyped": set_cell(1, SCORE, "85,5"),
}


@pytest.mark.parametrize("change", HARMLESS.values(), ids=HARMLESS)
def test_only_changed_cells_are_edits_whatever_else_was_done(book, change):
    change(book)
    assert read(book) == EDITS


def test_a_deleted_row_keeps_its_words(book):
    book.active.delete_rows(6)
    assert 2 not in read(book)


def test_words_typed_into_a_copy_of_the_sheet_count(book):
    table_of(book.copy_worksheet(book.active), "Студент")[3][GRADE].value = "3"
    assert read(book) == EDITS | {4: {"grade": "3"}}


@pytest.mark.parametrize(
    ("typed", "number_format", "words"),
    [(date(2027, 5, 4), "dd.mm.yyyy", "04.05.2027"), (0.8, "0%", "80%"), ("=2+2", "General", "4")],
)
def test_a_grade_is_read_as_shown(book, typed, number_format, words):
    cell = rows(book)[3][GRADE]
    cell.value, cell.number_format = typed, number_format
    assert read(book)[4] == {"grade": words}


def test_the_big_sheet_is_never_parsed(book):
    parts = parts_of(saved(book)) | {"xl/worksheets/sheet2.xml": b"<broken"}
    assert read(zipped(parts)) == EDITS


def two_grades(book):
    table_of(book.copy_worksheet(book.active), "Студент")[2][GRADE].value = "3"


REFUSED = {
    "ячейка M10: по имени и зачётке не понять": lambda book: book.active.cell(10, 13, "зачесть"),
    "ячейка K5: по имени и зачётке не понять": set_cell(0, "Студент", "Иванов Иван"),
    "к кому относится запись «болел»": set_cell(4, "№", None),
    "две разные записи": two_grades,
    "нет столбца «Комментарий»": lambda book: book.active.cell(4, 13, "Заметки"),
    "нет таблицы": lambda book: book.remove(book.active),
    "удалён служебный лист": lambda book: book.remove(book["rgr"]),
    "служебный лист журнала повреждён": lambda book: book["rgr"].cell(2, 1, "x"),
    "более новом формате": lambda book: book["rgr"].cell(1, 2, 99),
    "другого задания": lambda book: book["rgr"].cell(1, 3, "00000000"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_words_are_never_lost_or_misplaced_in_silence(book, message):
    REFUSED[message](book)
    with pytest.raises(InputError, match=rf"^ж\.xlsx.*{message}"):
        read(book)


@pytest.mark.parametrize(
    "content",
    [b"", b"text", CONTENT[:3000], saved(table_book(rgr=[]))],
    ids=["empty", "text", "cut short", "another"],
)
def test_another_file_is_refused_by_name(content):
    with pytest.raises(InputError, match=r"^ж\.xlsx"):
        read(content)


@needs_libreoffice
@pytest.mark.parametrize("extension", ["xlsx", "ods"])
def test_resaved_by_libreoffice(book, extension, tmp_path):
    book.save(tmp_path / "typed.xlsx")
    (tmp_path / "untouched.xlsx").write_bytes(CONTENT)
    paths = resave(
        [tmp_path / "typed.xlsx", tmp_path / "untouched.xlsx"], extension, tmp_path / "o"
    )
    assert [read(path.read_bytes()) for path in paths] == [EDITS, {}]
