"""Forms and rosters that LibreOffice has really saved."""

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from grader.errors import InputError
from grader.intake.forms.reading import read_form
from grader.intake.rosters.reading import read_roster
from grader.quantities.answers import read_entry
from grader.quantities.units import parse_unit
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.workbooks import FIRST_ANSWER_ROW, STAMP, form_book, table_book

pytestmark = needs_libreoffice


def raised(text, power):
    return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), power))


# What is in the cell, its format, the unit, and the reading's status and SI value.
CASES = {
    "p.plain": (1.057, "General", "л/с", "number", 0.001057),
    "p.whole": (22420, "General", "", "number", 22420),
    "p.text": ("2,24×10⁴", "@", "м³", "number", 22400),
    "p.raised": (raised("2,24·10", "4"), "General", "", "number", 22400),
    "p.lowered": (raised("6,1*10", "-5"), "General", "", "number", 6.1e-5),
    "p.formula": ("=Данные!D2/4", "General", "мм", "number", 0.015),
    "p.zero": ("=1-1", "General", "м", "number", 0),
    "p.percent": (0.698, "0.0%", "", "number", 0.698),
    "p.empty": (None, "General", "м", "missing", None),
    "p.blank": ('=""', "General", "м", "missing", None),
    "p.error": ("=1/0", "General", "м", "unreadable", None),
    "p.absent": ("=NA()", "General", "м", "unreadable", None),
    "p.truth": (True, "General", "м", "unreadable", None),
    "p.date": (1.5, "d-mmm", "м", "date", 1.5),
    "p.may": (46143, "dd.mm.yyyy", "м", "date", 46143),
    "p.small": (0.0277, "dd.mm.yyyy", "м", "date", 0.0277),
    "p.negative": (-0.058, "dd.mm.yyyy", "м", "date", -0.058),
    "p.time": (1.057, "[h]:mm", "м", "date", 1.057),
}


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods", "csv"])
def files(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    answers = {code: case[0] for code, case in CASES.items()}
    form = form_book(answers, steps={code: case[2] or "—" for code, case in CASES.items()})
    for row, case in enumerate(CASES.values(), FIRST_ANSWER_ROW):
        form.active.cell(row, 4).number_format = case[1]
    if request.param != "csv":
        form.active["IV65536"] = form.active["D40000"] = "x"
    form.save(folder / "form.xlsx")
    roster = table_book(Лист1=[["ФИО", "Шифр"], ["Ёлкина Майя", 407], ["Соснов Пётр", 210407]])
    roster.active["B2"].number_format = "0000"
    roster.active.row_dimensions[2].hidden = True
    roster.active["A3"].font = Font(strike=True)
    roster.active["C1"], roster.active["C2"] = "Вариант", 5
    roster.active.merge_cells("C2:C3")
    roster.save(folder / "roster.xlsx")
    return resave([folder / "form.xlsx", folder / "roster.xlsx"], request.param, folder / "out")


@pytest.mark.parametrize("code", CASES)
def test_answer(files, code):
    *_, unit, status, value = CASES[code]
    if (status == "date" or code == "p.raised") and files[0].suffix == ".csv":
        status, value = "unreadable", None
    reading = read_entry(read_form(files[0].read_bytes()).answers[code], parse_unit(unit))
    assert (reading.status, reading.value) == (status, value and pytest.approx(value, rel=1e-4))


def test_identity(files):
    form = read_form(files[0].read_bytes())
    assert (form.name, form.record_book, str(form.stamp)) == (
        "Ёлкина Майя Андреевна",
        "0407",
        STAMP,
    )


def test_roster(files):
    rows = read_roster(files[1].read_bytes(), "roster").rows
    assert [(row.record_book, row.group) for row in rows] == [("0407", ""), ("210407", "")]


def test_what_a_roster_looks_like(files):
    roster = read_roster(files[1].read_bytes(), "roster")
    if files[1].suffix != ".csv":
        assert [row.variant for row in roster.rows] == ["5", "5"]
        hidden, struck = roster.warnings
        assert "Ёлкина" in hidden and "скрыта" in hidden
        assert "Соснов" in struck and "зачёркнуто" in struck


@pytest.mark.parametrize(
    ("stream", "why"), [("EncryptedPackage", "паролем"), ("WordDocument", "Word")]
)
@pytest.mark.parametrize("files", ["xls"], indirect=True)
def test_other_files_in_the_xls_container(files, stream, why):
    def directory_name(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + bytes([2 * len(name) + 2])

    content = files[0].read_bytes().replace(directory_name("Workbook"), directory_name(stream))
    with pytest.raises(InputError, match=why):
        read_form(content)


def test_cut_short(files):
    content = files[0].read_bytes()
    with pytest.raises(InputError):
        read_form(content[: len(content) // 4])
