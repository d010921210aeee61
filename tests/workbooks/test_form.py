import math
import re
from dataclasses import replace

import pytest
from openpyxl import Workbook

from grader.course.course import load_course
from grader.intake.forms.reading import read_form
from grader.marking.form import mark_form
from grader.quantities.answers import read_entry
from grader.settings import Settings
from grader.workbooks.book import Book
from grader.workbooks.form import form_bytes, shared_forms
from grader.workbooks.sheet import SheetColumn
from tests.support.gradebooks import make_paper, opened, table_of, values_of
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.workbooks import parts_of, saved

PAPER = make_paper(17, "Ёлкина Майя Андреевна")
FORM = form_bytes(PAPER, Settings(deadline="15 мая 2027 г."))
HYDRAULICS = make_paper(course=load_course("hydraulics"), variant="07")


def test_the_form_names_its_student():
    form = read_form(FORM)
    assert (form.name, form.group, form.record_book) == ("Ёлкина Майя Андреевна", "ГС-21", "0407")
    assert (form.variant, form.course, str(form.stamp)) == ("1", "pipeline", "RGR1-3fa90c1e-17")
    assert "Срок сдачи: 15 мая 2027 г.<" in parts_of(FORM)["xl/sharedStrings.xml"].decode()


def test_the_table_has_a_heading_and_an_empty_marked_cell_for_each_step():
    sheet = opened(FORM).worksheets[0]
    heading, *rows = table_of(sheet, "Код")
    assert list(heading) == ["Код", "Величина", "Обозначение", "Ответ", "Ед. изм."]
    assert heading["Код"].value is None
    assert heading["Величина"].value.startswith("Задача 1. ")
    assert [row["Код"].value for row in rows] == [
        f"scheme1.{step}" for step in ("Q", "Re", "lam", "L", "zeta", "H", "H0", "Hp")
    ]
    assert [row["Ед. изм."].value for row in rows[:2]] == ["л/с", "—"]
    assert all(merged.max_row < heading["Код"].row - 1 for merged in sheet.merged_cells)
    (validation,) = sheet.data_validations.dataValidation
    assert validation.errorStyle == "warning"
    for cell in (row["Ответ"] for row in rows):
        assert (cell.value, cell.number_format, cell.fill.fill_type) == (None, "General", "solid")
        assert cell.coordinate in validation


def test_symbols_have_real_subscripts():
    letter, index = values_of(opened(FORM, rich_text=True).worksheets[0], "Обозначение")[-2][0]
    assert (letter.text, letter.font.i) == ("H", True)
    assert (index.text, index.font.vertAlign) == ("0", "subscript")


def test_a_level_is_asked_to_a_centimetre():
    sheet = opened(form_bytes(HYDRAULICS, Settings())).worksheets[0]
    assert dict(values_of(sheet, "Код", "Величина"))["p18.H_tower"].endswith("\nдо 0,01\xa0м")


def test_givens_are_numbers_on_a_sheet_protected_with_no_password():
    sheet = opened(FORM)["Данные"]
    givens = {code: rest for code, *rest in values_of(sheet, "Параметр", "Значение", "Единица")}
    assert givens["scheme1.d"] == [60, "мм"]
    assert givens["scheme1.nu"] == [1e-6, "м²/с"]
    assert (sheet.protection.sheet, sheet.protection.password) == (True, None)


@pytest.mark.parametrize("variant", ["07", "17", "27", "37", "97"])
def test_every_given_reads_back(variant):
    paper = make_paper(course=HYDRAULICS.course, variant=variant)
    cells = read_form(form_bytes(paper, Settings()), with_givens=True).givens
    for solution in paper.solutions:
        for name, value in solution.data.items():
            given, entry = solution.problem.givens[name], cells.pop(f"{solution.problem.id}.{name}")
            if isinstance(value, str):
                assert entry.cell == given.labels.get(value, value)
            else:
                assert math.isclose(read_entry(entry, given.unit).value, value, rel_tol=1e-13)
    assert not cells


@pytest.mark.parametrize("measured", [False, True])
def test_readings_are_either_given_or_asked_first(measured):
    paper = make_paper(course=load_course("head-lines"), measured=measured)
    form = read_form(form_bytes(paper, Settings()), with_givens=True)
    readings = ["rig.Q", *(f"rig.h{number}" for number in range(1, 10))]
    assert (list(form.answers)[:10] == readings) == measured
    assert {code in form.givens for code in readings} == {not measured}


def test_the_form_does_not_depend_on_the_key():
    solution = PAPER.solutions[0]
    spoilt = type(solution)(solution.problem, solution.data, {})
    paper = type(PAPER)(PAPER.student, PAPER.course, (spoilt,), PAPER.stamp, PAPER.course_label)
    assert form_bytes(paper, Settings(deadline="15 мая 2027 г.")) == FORM


@needs_libreoffice
@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods"])
def test_a_filled_form_survives_libreoffice(extension, tmp_path):
    book = opened(FORM, rich_text=True)
    given = {row["Параметр"].value: row["Значение"] for row in table_of(book["Данные"], "Параметр")}
    lengths = f"=SUM(Данные!{given['scheme1.L1'].coordinate}:{given['scheme1.L7'].coordinate})"
    answers = {"scheme1.Q": "1,057", "scheme1.Re": 22420, "scheme1.L": lengths, "scheme1.H0": 9}
    for row in table_of(book.worksheets[0], "Код"):
        row["Ответ"].value = answers.get(row["Код"].value)
    book.save(tmp_path / "form.xlsx")

    (path,) = resave([tmp_path / "form.xlsx"], extension, tmp_path / "out")
    form, issued = (read_form(each, with_givens=True) for each in (path.read_bytes(), FORM))
    assert (form.name, form.record_book, form.stamp) == (issued.name, "0407", PAPER.stamp)
    assert form.givens == issued.givens
    assert form.answers["scheme1.L"].cell == 7 + 40 + 2 + 40 + 3 + 60 + 3
    verdicts = {mark.code: mark.verdict for mark in mark_form(PAPER.solutions, form.answers).steps}
    assert [verdicts[code] for code in answers] == ["correct", "correct", "correct", "wrong"]


def test_the_date_warning_on_the_diagrams_sheet_tests_its_own_cell():
    sheet = opened(form_bytes(replace(HYDRAULICS, diagrams=True), Settings()))["Графики"]
    checks = sheet.data_validations.dataValidation
    assert len(checks) == 2  # Ordinates, and a curve's own abscissas.
    for check in checks:
        cells = [sheet[address] for address in str(check.sqref).split()]
        corner = sheet.cell(min(cell.row for cell in cells), min(cell.column for cell in cells))
        assert corner is cells[0]
        assert set(re.findall(r"[A-Z]\d+", check.formula1)) == {corner.coordinate}


@needs_libreoffice
def test_only_a_date_draws_the_warning(tmp_path):
    (validation,) = opened(FORM).worksheets[0].data_validations.dataValidation
    first = str(validation.sqref).split()[0]
    typed = [
        (1.5, "General", True),
        (22420, "General", True),
        (4e6, "General", True),
        ("1,057 л/с", "General", True),
        (20821, "MM/DD/YY", False),
        ("=DATE(YEAR(TODAY()),5,1)+0", "0", False),
    ]
    book = Workbook()
    for row, (value, number_format, _) in enumerate(typed, 1):
        book.active.append([value, "=" + validation.formula1.replace(first, f"A{row}")])
        book.active.cell(row, 1).number_format = number_format
    (tmp_path / "typed.xlsx").write_bytes(saved(book))
    (path,) = resave([tmp_path / "typed.xlsx"], "xlsx", tmp_path / "out")
    passes = [cell.value for cell in opened(path.read_bytes(), data_only=True).active["B"]]
    assert passes == [expected for _, _, expected in typed]


def test_students_who_share_a_variant_get_their_own_lines():
    paper = make_paper(18, "Котов Лев", "18", "ГС-22")
    paper = replace(paper, student=replace(paper.student, has_record_book=False))
    form = read_form(form_bytes(paper, Settings(deadline="15 мая 2027 г.")))
    assert (form.name, form.group, form.record_book, form.stamp.serial) == (
        "Котов Лев", "ГС-22", "", 18,
    )  # fmt: skip


def test_main_answers_are_bold():
    rows = table_of(opened(FORM).worksheets[0], "Код")
    bold = {row["Код"].value: row["Величина"].font.b for row in rows}
    assert (bold["scheme1.Hp"], bold["scheme1.Re"]) == (True, False)


def test_a_drop_down_keeps_a_comma_inside_its_word():
    book = Book()
    sheet = book.sheet("Ответы", [SheetColumn("Ответ", 10)])
    book.drop_down(sheet, "D5", ("прямой", "непрямой"))
    book.drop_down(sheet, "D6", ("да, верно", "=нет"))
    book = opened(book.to_bytes())
    plain, listed = (each.formula1 for each in book.active.data_validations.dataValidation)
    assert (plain, listed) == ('"прямой,непрямой"', "'Список'!$A$1:$A$2")
    assert [cell.value for cell in book["Список"]["A"]] == ["да, верно", "=нет"]


def test_copies_of_one_form_differ_only_in_their_students():
    papers = [PAPER, make_paper(18, "Котов <Лев> & ⟦Группа⟧", "18", "ГС-22")]
    first, second = shared_forms(papers, Settings(deadline="15 мая 2027 г."))
    assert first == FORM
    form = read_form(second)
    assert (form.name, form.group, form.stamp.serial) == ("Котов <Лев> & ⟦Группа⟧", "ГС-22", 18)
    assert not any("Ёлкина".encode() in part for part in parts_of(second).values())
