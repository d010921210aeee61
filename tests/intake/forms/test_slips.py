"""Forms filled in beside the point, and files saved in unusual ways."""

import hashlib
import io
import struct
import zipfile

import msoffcrypto.format.ooxml
import pytest
import xlwt
from msoffcrypto.method.rc4 import DocumentRC4
from xlwt.CompoundDoc import XlsDoc

from grader.errors import InputError
from grader.intake.forms.layout import POINT_HEADERS, Stamp
from grader.intake.forms.reading import read_form
from grader.intake.model import PointEntry
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry
from grader.quantities.units import parse_unit
from tests.support.workbooks import STEPS, form_book, parts_of, patched, saved, zipped


def changed(answers=(), **cells):
    book = form_book(answers)
    for place, value in cells.items():
        book.active[place] = value
    return read_form(saved(book))


def reading(form, code):
    entry = form.answers_to(list(STEPS)).get(code)
    return read_entry(entry, parse_unit(STEPS[code].strip("—")))


def test_an_untouched_form_has_no_answers():
    assert not changed(C12="2α", D13="—", E12="1/с", G12="см. конспект").has_answers
    assert changed(D13=0).has_answers


@pytest.mark.parametrize("column", "CFG")
def test_a_whole_column_of_answers_beside_its_place_is_read(column):
    form = changed(**{f"{column}12": 1.057, f"{column}13": "0,37 м/с"})
    assert [reading(form, code).value for code in ("p01.Q", "p01.v")] == [0.001057, 0.37]


def test_one_number_beside_the_table_is_named_and_never_beats_an_answer():
    form = changed({"p01.Q": 1.057}, F12=5, F13=0.37)
    assert reading(form, "p01.Q").value == 0.001057
    assert reading(form, "p01.v").status == "unreadable"
    assert "F13" in reading(form, "p01.v").reason


@pytest.mark.parametrize("cells", [{"E14": 22420}, {"E14": "22 420"}, {"D14": 22420, "E14": 22420}])
def test_an_answer_over_the_units_dash(cells):
    assert reading(changed(**cells), "p01.Re").value == 22420


@pytest.mark.parametrize("erased", [["A12"], ["A13", "A14"], ["A12", "A16"]])
def test_an_erased_code_is_restored_from_its_neighbours(erased):
    form = changed(dict(zip(STEPS, (1, 2, 3, 4, 5), strict=True)), **dict.fromkeys(erased))
    assert [reading(form, code).value for code in STEPS] == [0.001, 2, 3, 4000, 5]


def test_an_answer_that_fits_two_erased_codes_is_named():
    form = changed({"p01.Q": 1, "p01.v": 2}, A13=None, A14=None)
    assert all("D13" in reading(form, code).reason for code in ("p01.v", "p01.Re"))


@pytest.mark.parametrize(("second", "status"), [(0.001057, "number"), (0.002, "unreadable")])
def test_an_answer_given_again_in_other_units(second, status):
    form = changed({"p01.Q": 1.057}, A20="p01.Q", D20=second, E20="м³/с")
    assert reading(form, "p01.Q").status == status


def test_points_are_kept_apart_from_answers():
    book = form_book({"p01.Q": 1.057})
    sheet = book.create_sheet("Графики", 0)
    sheet.append(POINT_HEADERS)
    sheet.append(["p01.heads.piezo.3", "после крана", 2.5, "м", -0.41, "м", 99])
    sheet.append(["p01.heads.piezo.4", "выход", 3, "м", None, "м", 99])
    sheet.append(["p01.Q", None, None, None, 7, "л/с"])
    form = read_form(saved(book))
    assert (list(form.answers), form.answers["p01.Q"].cell) == (list(STEPS), 1.057)
    assert form.points == {
        "p01.heads.piezo.3": PointEntry(Entry(2.5, "м", "C2"), Entry(-0.41, "м", "E2")),
        "p01.heads.piezo.4": PointEntry(Entry(3, "м", "C3"), Entry(None, "м", "E3")),
    }


def test_the_stamp_tells_that_diagrams_were_asked():
    stamp = Stamp("3fa90c1e", 17, unique=True, diagrams=True)
    assert (str(stamp), Stamp.find(str(stamp))) == ("RGR1-3fa90c1e-17-UD", stamp)


FORM = saved(form_book({"p01.Q": 1.057, "p01.v": "=Данные!D2/100"}))


def with_odd_times():
    """The extended timestamp announces three times, and holds two."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, part in parts_of(FORM).items():
            entry = zipfile.ZipInfo(name)
            entry.extra = struct.pack("<HHBII", 0x5455, 9, 7, 1, 2)
            archive.writestr(entry, part)
    return buffer.getvalue()


def with_parts_moved(*moves):
    parts = parts_of(FORM)
    for old, new in moves:
        parts = {
            name.replace(old, new): part.replace(old.encode(), new.encode())
            for name, part in parts.items()
        }
    return zipped(parts)


def locked(password):
    buffer = io.BytesIO()
    padded = zipped(parts_of(FORM), zipfile.ZIP_STORED)
    msoffcrypto.format.ooxml.OOXMLFile(io.BytesIO(padded)).encrypt(password, buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "build",
    [with_odd_times, lambda: with_parts_moved(("xl/", "")), lambda: locked("VelvetSweatshop"),
     lambda: with_parts_moved(("xl/", "book/"), ("workbook.xml", "main.xml")),
     lambda: with_parts_moved(("xl/worksheets/", "sheets/")),
     lambda: with_parts_moved(("sharedStrings.xml", "words.xml"))],
)  # fmt: skip
def test_an_unusual_package(build):
    answers = read_form(build()).answers
    assert (answers["p01.Q"].cell, answers["p01.v"].cell) == (1.057, 0.6)


def test_a_real_password_is_refused():
    with pytest.raises(InputError, match="паролем"):
        read_form(locked("своё слово"))


def locked_xls(password):
    """An .xls under RC4, as [MS-XLS] 2.2.10 lays it out. RC4 encrypts as it decrypts."""

    def cipher(plain, block):
        return DocumentRC4.decrypt(password, bytes(16), io.BytesIO(plain), block).read()

    verifier = cipher(bytes(16) + hashlib.md5(bytes(16)).digest(), 512)
    file_pass = struct.pack("<HHHHH", 0x2F, 54, 1, 1, 1) + bytes(16) + verifier
    book = xlwt.Workbook()
    sheet = book.add_sheet("Ответы")
    for place, value in enumerate(["Код", "Ответ", "p01.Q", 1.057]):
        sheet.write(*divmod(place, 2), value)
    stream = bytearray(book.get_biff_data())
    stream[20:20] = file_pass
    noise, offset = cipher(bytes(len(stream)), 1024), 0
    while offset < len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        start, offset = offset + 4, offset + 4 + size
        if kind == 0x85:  # The place of the sheet has moved, and stays plain.
            place = struct.unpack_from("<I", stream, start)[0]
            struct.pack_into("<I", stream, start, place + len(file_pass))
            start += 4
        if kind not in (0x809, 0x2F, 0xE1):
            stream[start:offset] = map(int.__xor__, stream[start:offset], noise[start:offset])
    stream += struct.pack("<HH", 0, -len(stream) % 4)  # The padding must parse as records.
    buffer = io.BytesIO()
    XlsDoc().save(buffer, bytes(stream))
    return buffer.getvalue()


def test_an_xls_under_excels_own_password():
    assert read_form(locked_xls("VelvetSweatshop")).answers["p01.Q"].cell == 1.057
    with pytest.raises(InputError, match="паролем"):
        read_form(locked_xls("своё слово"))


def test_busy_sheets_share_one_budget_and_spare_the_answers():
    book = form_book({"p01.Q": 1.057})
    for _ in range(8):
        book.create_sheet(index=0)["A1"] = 1
    content = saved(book)
    busy = b"<sheetData><row>" + b'<c t="e"/>' * 1_500_000 + b"</row>"
    parts = parts_of(patched(content, b"<sheetData>", busy))
    parts |= {f"xl/worksheets/sheet{n}.xml": parts["xl/worksheets/sheet1.xml"] for n in (2, 3)}
    assert read_form(zipped(parts)).answers["p01.Q"].cell == 1.057


@pytest.mark.parametrize(("place", "text"), [("E12", "— 22400"), ("E12", "155м"), ("F12", "Q = 1")])
def test_a_number_among_other_text_beside_the_answer_names_its_cell(place, text):
    assert place in changed(D13=0.37, **{place: text}).answers["p01.Q"].cell.reason


def points_of(*rows):
    book = form_book()
    sheet = book.create_sheet("Графики")
    for row in (POINT_HEADERS, *rows):
        sheet.append(row)
    return {code: point.y.cell for code, point in read_form(saved(book)).points.items()}


def test_a_points_erased_code_follows_from_its_neighbours():
    codes = [None, "p.h.e.2", None, "p.h.e.4", None]
    rows = [[code, "точка", n, "м", 10 + n, "м"] for n, code in enumerate(codes, 1)]
    points = points_of(["Напорная линия"], *rows, [None, "черновик", 1, None, 2])
    assert points == {f"p.h.e.{n}": 10 + n for n in range(1, 6)}
