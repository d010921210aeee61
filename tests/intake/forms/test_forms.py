import subprocess
import sys

import pytest

from grader.errors import InputError
from grader.intake.forms.layout import Stamp
from grader.intake.forms.reading import read_form
from grader.quantities.cells import BrokenCell, Entry
from tests.support.workbooks import FIRST_ANSWER_ROW, STEPS, form_book, saved, table_book

ANSWERS = {"p01.Q": 1.057, "p01.v": "0,37", "p01.Re": 22420, "p02.F": "<b>"}


def assert_intact(book):
    form = read_form(book if isinstance(book, bytes) else saved(book))
    assert (form.name, form.group, form.record_book, form.variant, form.course) == (
        "Ёлкина Майя Андреевна", "ГС-21", "0407", "07", "hydraulics",
    )  # fmt: skip
    assert form.stamp == Stamp("3fa90c1e", 17, unique=True)
    assert {code: (entry.cell, entry.unit) for code, entry in form.answers.items()} == {
        code: (ANSWERS.get(code), unit) for code, unit in STEPS.items()
    }


def fill(sheet):
    for row, code in enumerate(STEPS, FIRST_ANSWER_ROW):
        sheet.cell(row, 4, ANSWERS.get(code))


def untouched(book):
    pass


def insert_rows_and_columns(book):
    for place in (14, 4, 1):
        book.active.insert_rows(place, 2)
    for place in (5, 4, 2, 1):
        book.active.insert_cols(place)


def sort_rows_with_the_header(book):
    rows = list(book.active.iter_rows(min_row=10, values_only=True))
    book.active.delete_rows(10, 20)
    for row in sorted(rows, key=lambda row: row[0] or ""):
        book.active.append(row)


def move_the_code_column_last(book):
    book.active.move_range("A10:A20", cols=6)


def swap_sheet_names(book):
    book["Данные"].title = "Лист2"
    book["Ответы"].title = "Данные"


def add_scratch_sheets(book):
    scratch = book.create_sheet("Черновик", 0)
    for row in (["Студент", "Другой"], ["Код", "Ответ"], ["=1/0", 5]):
        scratch.append(row)
    book.create_sheet("Далёкая ячейка", 0)["XFD1048576"] = 1


def leave_stray_cells(book):
    for cell in ("XFD1048576", "D1048576", "XFD12"):
        book.active[cell] = "x"


def add_a_chart_sheet(book):
    book.create_chartsheet("График", 0)


def retype_headers(book):
    for cell, text in {
        "A10": " КОД ",
        "D10": "ответ:",
        "E10": "Ед.изм",
        "A4": "Номер зачетки:",
    }.items():
        book.active[cell] = text
    book.active["A12"] = " p01.Q\u00a0"


def copy_the_filled_sheet(book):
    book.copy_worksheet(book.active)


def delete_the_stamps_label(book):
    book.active["A7"] = None


def note_beside_the_table(book):
    book.active["G13"], book.active["H13"] = "Ответ", "Студент"


@pytest.mark.parametrize(
    "change",
    [untouched, insert_rows_and_columns, sort_rows_with_the_header, move_the_code_column_last,
     swap_sheet_names, add_scratch_sheets, add_a_chart_sheet, retype_headers, copy_the_filled_sheet,
     delete_the_stamps_label, note_beside_the_table, leave_stray_cells],
)  # fmt: skip
def test_a_rearranged_form_reads_the_same(change):
    book = form_book(ANSWERS)
    change(book)
    assert_intact(book)


@pytest.mark.parametrize("filled", [0, 1])
def test_an_untouched_copy_does_not_hide_the_filled_one(filled):
    book = form_book()
    sheets = [book.active, book.copy_worksheet(book.active)]
    sheets[1 - filled]["C2"] = "Соснов Пётр"
    fill(sheets[filled])
    assert_intact(book)


def test_two_answers_to_one_code_are_no_answer():
    book = form_book(ANSWERS)
    copy = book.copy_worksheet(book.active)
    copy.title, copy["D12"], copy["D13"] = "Копия", 2, 0.37
    answers = read_form(saved(book)).answers
    assert answers["p01.Q"].cell == BrokenCell(
        "1,057 л/с / 2 л/с",
        "В файле два разных ответа: D12 на листе «Ответы» и D12 на листе «Копия». Оставьте один.",
    )
    assert answers["p01.v"].cell == "0,37"


def test_filled_forms_of_two_students_are_refused():
    book = form_book(ANSWERS)
    book.copy_worksheet(book.active)["C2"] = "Соснов Пётр"
    with pytest.raises(InputError, match="Соснов Пётр"):
        read_form(saved(book))


def test_an_unreadable_sheet_is_not_passed_over_for_a_blank_copy():
    book = form_book()
    copy = book.copy_worksheet(book.active)
    fill(copy)
    for row in range(30_000, 30_100):
        copy.cell(row, 1, "x")
    with pytest.raises(InputError, match=r"Ответы Copy.*много строк"):
        read_form(saved(book))


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "utf-8-sig"), ("\t", "utf-16")])
def test_csv(delimiter, encoding):
    rows = form_book(ANSWERS).active.iter_rows(values_only=True)
    text = "\n".join(delimiter.join(str(cell or "") for cell in row) for row in rows)
    form = read_form(text.encode(encoding))
    assert (form.record_book, form.answers["p01.v"]) == ("0407", Entry("0,37", "м/с", "D13"))


def test_a_decimal_comma_that_split_a_csv_cell_is_not_read_as_its_whole_part():
    form = read_form("Код,Величина,Ед. изм.,Ответ\np01.Q,Расход,л/с,1,057\np01.v,v,м/с,2".encode())
    assert isinstance(form.answers["p01.Q"].cell, BrokenCell)
    assert form.answers["p01.v"].cell == "2"


def test_a_record_book_retyped_as_a_number():
    book = form_book(ANSWERS)
    book.active["C4"] = 210407
    assert read_form(saved(book)).record_book == "210407"


def test_givens_are_read_on_request():
    content = saved(form_book(ANSWERS))
    assert read_form(content).givens == {}
    assert read_form(content, with_givens=True).givens == {"p01.d": Entry(60, "мм", "D2")}


def test_a_workbook_with_no_form():
    with pytest.raises(InputError, match="не бланк"):
        read_form(saved(table_book(Лист=[["Код", "Ответ"], [1, 2]])))


def test_the_ordinary_path_stays_light():
    script = (
        "import sys; from grader.intake.forms.reading import read_form;"
        "read_form(sys.stdin.buffer.read());"
        "print({'openpyxl', 'numpy', 'formualizer', 'subprocess'} & set(sys.modules))"
    )
    content = saved(form_book(ANSWERS))
    assert (
        subprocess.check_output([sys.executable, "-c", script], input=content).strip() == b"set()"
    )
