import io
import random
import struct
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_all_start_methods, get_context

import pytest
import xlsxwriter

from grader.errors import InputError
from grader.intake.files.workbooks import read_sheets
from grader.intake.forms.reading import read_form
from grader.quantities.cells import BrokenCell, DateCell, cell_text
from tests.support.workbooks import (
    form_book,
    ods_book,
    parts_of,
    patched,
    saved,
    table_book,
    zipped,
)


def first_rows(content):
    return read_sheets(content)[0].rows


def row_of(*cells):
    return saved(table_book(Лист=[cells], Данные=[[3, "=A1*2"]]))


def test_rows_are_a_rectangle_from_a1():
    content = saved(table_book(Один=[[], [None, "а", 2]], Пустой=[]))
    assert [(sheet.name, sheet.rows) for sheet in read_sheets(content)] == [
        ("Один", [[None, None, None], [None, "а", 2.0]]),
        ("Пустой", []),
    ]


def test_a_skipped_sheet_is_not_parsed():
    content = patched(row_of(1), b"<sheetData>", b"<sheetData><row r='x'><c r='?'><")
    spoilt, sound = read_sheets(content)
    assert sound.saved_rows[0][0] == 3
    with pytest.raises(InputError, match="лист «Лист»"):
        _ = spoilt.rows


def test_a_sheet_that_ends_among_its_rows_is_refused():
    parts, name = parts_of(saved(table_book(Лист=[[1], [2]]))), "xl/worksheets/sheet1.xml"
    parts[name] = parts[name].partition(b'<row r="2"')[0]
    with pytest.raises(InputError, match="повреждён"):
        first_rows(zipped(parts))


def test_errors_and_booleans_are_not_empty_cells():
    assert [cell.shown for cell in first_rows(row_of("#DIV/0!", True))[0]] == ["#DIV/0!", "ИСТИНА"]


@pytest.mark.parametrize("number", [1.5, 0.001057, -0.058, 59.3, 60.3, 46143, 6.1e-9])
def test_a_date_format_keeps_the_exact_number(number):
    book = table_book(Лист=[[number]])
    book.active["A1"].number_format = "d-mmm"
    [[cell]] = first_rows(saved(book))
    assert isinstance(cell, DateCell)
    assert cell.stored == number


@pytest.mark.parametrize(
    ("code", "text"),
    [("0000", "0407"), ("00\\-0000", "00-0407"), ("0.00", "407"), ('0" days"', "407"),
     ("[Red]General", "407"), ("0.00E+00", "407"), ("0\\ \\m", "407"), ("0%", "40700%")],
)  # fmt: skip
def test_number_formats(code, text):
    book = table_book(Лист=[[407]])
    book.active["A1"].number_format = code
    [[cell]] = first_rows(saved(book))
    assert (cell, cell_text(cell)) == (407, text)


@pytest.mark.parametrize(("padding", "more_sheets"), [(0, 0), (0, 20), (200_000, 0)])
@pytest.mark.parametrize("quote", [b'"', b"'"])
def test_merged_ranges_and_dates_survive_in_any_size_of_book(padding, more_sheets, quote):
    book = table_book(Первый=[[1]], Второй=[["шапка", None], [46143, 2.5]])
    for _ in range(more_sheets):
        book.create_sheet()
    book["Второй"].merge_cells("A1:B1")
    book["Второй"]["A2"].number_format = "d-mmm"
    content = patched(
        saved(book), b's="1"', b"s=%b1%b" % (quote, quote), "xl/worksheets/sheet2.xml"
    )
    content = zipped(parts_of(content) | {"xl/media/a.png": random.Random(1).randbytes(padding)})
    assert read_sheets(content)[1].unmerged_rows == [
        ["шапка", "шапка"],
        [DateCell(46143, "01.05.2026"), 2.5],
    ]


def with_saved_sevens(mode, *formulas):
    """A row of 3 and the formulas, each saved as 7. The last is in the percent format."""
    book = xlsxwriter.Workbook(buffer := io.BytesIO())
    book.set_calc_mode(mode)
    sheet = book.add_worksheet()
    sheet.write(0, 0, 3)
    for column, formula in enumerate(formulas, 1):
        look = book.add_format({"num_format": "0%"}) if column == len(formulas) else None
        sheet.write_formula(0, column, formula, look, 7)
    book.close()
    return first_rows(buffer.getvalue())[0][1:]


def test_a_stale_value_in_manual_calculation_is_computed():
    formulas = ("=A1*2", "=B1+4", '="да"', "=1/(A1-3)", "=A1/4")
    doubled, chained, word, broken, share = with_saved_sevens("manual", *formulas)
    assert (doubled, chained, word, share, share.shown) == (6, 10, "да", 0.75, "75%")
    assert "деление на ноль" in broken.reason
    assert with_saved_sevens("auto", *formulas) == [7] * 5


def test_a_saved_value_stands_where_the_formula_cannot_be_computed():
    assert with_saved_sevens("manual", "=SQRT(B1+42)", "=OWN(A1)", "=C1") == [7] * 3


def test_formulas_with_no_saved_value_are_computed():
    content = row_of("=Данные!B1+1", "=SQRT(A1+9)", "=-2^2", '="1,5"', '=""')
    assert first_rows(content) == [[7, 4, 4, "1,5", None]]


@pytest.mark.parametrize(
    ("formula", "why"),
    [("=1/0", "деление на ноль"), ("=A1+1", "циклическая"), ("=НЕТ(1)", "неизвестное имя"),
     ("=1,5*2", "не удалось"), ("=__import__('os').getpid()", "")],
)  # fmt: skip
def test_a_formula_that_fails_says_why(formula, why):
    [[cell]] = first_rows(row_of(formula))
    assert isinstance(cell, BrokenCell)
    assert why in cell.reason


def test_a_runaway_formula_spares_its_neighbours():
    runaway = "=" + "+".join(f"SUM(SIN(SEQUENCE(900,900,{start})))" for start in range(200))
    [[before, cell, after]] = first_rows(row_of("=1+1", runaway, "=2+2"))
    assert (before, after) == (2, 4)
    assert "не хватило" in cell.reason


@pytest.mark.parametrize(("value", "expected"), [(b"5", 5), (b"0", 2)])
def test_a_saved_value_counts_unless_it_is_a_writers_zero(value, expected):
    content = patched(row_of("=1+1"), b"</f>", b"</f><v>%s</v></c><c>" % value)
    assert first_rows(content)[0][0] == expected


@pytest.mark.parametrize("method", ["thread", *get_all_start_methods()])
def test_formulas_are_computed_from_workers(method):
    forms = [saved(form_book({"p01.Q": f"=Данные!D2+{n}"})) for n in range(6)]
    read_form(forms[0])  # The workers must not share the child that this starts.
    threads = method == "thread"
    with ThreadPoolExecutor(3) if threads else ProcessPoolExecutor(2, get_context(method)) as pool:
        cells = [form.answers["p01.Q"].cell for form in pool.map(read_form, forms)]
    assert cells == [60, 61, 62, 63, 64, 65]


def test_strict_ooxml():
    parts = parts_of(row_of("а", 1.5, "#N/A", "=B1*2"))
    for old, new in {
        b"schemas.openxmlformats.org/spreadsheetml/2006": b"purl.oclc.org/ooxml/spreadsheetml",
        b"schemas.openxmlformats.org/officeDocument/2006": b"purl.oclc.org/ooxml/officeDocument",
    }.items():
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    assert list(map(cell_text, first_rows(zipped(parts))[0])) == ["а", "1,5", "#N/A", "3"]


def test_prefixed_tags_and_cells_with_no_address():
    sheet = (
        '<x:worksheet xmlns:x="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        '<x:sheetData><x:row><x:c><x:v>1</x:v></x:c><x:c t="e"><x:v>#REF!</x:v></x:c></x:row>'
        "</x:sheetData></x:worksheet>"
    )
    content = zipped(parts_of(row_of()) | {"xl/worksheets/sheet1.xml": sheet})
    assert list(map(cell_text, first_rows(content)[0])) == ["1", "#REF!"]


def test_xlsb():
    def record(kind, body=b""):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = [
        record(5, struct.pack("<IId", 0, 0, 1.057)),
        record(3, struct.pack("<IIB", 1, 0, 0x07)),
        record(6, struct.pack("<II", 2, 0) + wide("текст")),
    ]
    sheet = [record(129), record(148, struct.pack("<4I", 0, 0, 0, 2)), record(145)]
    sheet += [record(0, bytes(17)), *cells, record(146)]
    sheet += [record(177, struct.pack("<I", 1)), record(176, struct.pack("<4I", 0, 0, 2, 3))]
    sheet += [record(178), record(130)]
    book = [record(131), record(143), record(156, bytes(8) + wide("rId1") + wide("Лист"))]
    book += [record(156, bytes(8) + wide("rId2") + wide("Диаграмма"))]
    book += [record(144), record(157, bytes(26)), record(132)]
    relationships = parts_of(row_of())["_rels/.rels"].replace(b"workbook.xml", b"workbook.bin")
    content = zipped(
        {
            "_rels/.rels": relationships,
            "xl/workbook.bin": b"".join(book),
            "xl/worksheets/sheet1.bin": b"".join(sheet),
            "xl/_rels/workbook.bin.rels": "<Relationships><Relationship Id='rId1' Type='http://"
            "schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet' "
            "Target='worksheets/sheet1.bin'/><Relationship Id='rId2' "
            "Target='chartsheets/sheet1.bin'/></Relationships>",
            "xl/chartsheets/sheet1.bin": record(129) + record(130),
        }
    )
    [read] = read_sheets(content)
    assert list(map(cell_text, read.rows[0])) == ["1,057", "#DIV/0!", "текст"]
    assert read.looks.merged == ((0, 2, 0, 3),)


def test_an_ods_error_saved_as_zero_is_no_number():
    content = ods_book(
        '<table:table-row><table:table-cell table:formula="of:=1/0" office:value-type="float" '
        'office:value="0"><text:p>#ДЕЛ/0!</text:p></table:table-cell>'
        '<table:table-cell table:formula="of:=1+1"/></table:table-row>'
        '<table:table-row table:number-rows-repeated="1048575">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>'
    )
    assert [[type(cell) for cell in row] for row in first_rows(content)] == [[BrokenCell] * 2]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "cp866",
     "koi8-r", "mac-cyrillic"],
)  # fmt: skip
def test_csv(encoding, delimiter):
    text = 'Список\r\nФИО|Шифр|Балл\r\nЁлкина Майя|0407|"1,5"\r\nСоснов Пётр||2\r\n'
    assert first_rows(text.replace("|", delimiter).encode(encoding)) == [
        ["Список", None, None],
        ["ФИО", "Шифр", "Балл"],
        ["Ёлкина Майя", "0407", "1,5"],
        ["Соснов Пётр", None, "2"],
    ]


@pytest.mark.parametrize("text", ["d;l\n1,5;2,5\n3,5;4,5", "sep=;\rd;l\r1,5;2,5\r3,5;4,5"])
def test_decimal_commas_are_no_delimiters(text):
    assert first_rows(text.encode()) == [["d", "l"], ["1,5", "2,5"], ["3,5", "4,5"]]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (b"", "пуст"), (b"\xef\xbb\xbf\r\n", "пуст"), (row_of(1)[:2000], "не полностью"),
        (b"%PDF-1.7\n", "PDF"), (b"\xff\xd8\xff\xe0", "фотография"), (b"\x89PNG\r\n", "фотография"),
        (b"\0\0\0\x18ftypheic", "фотография"), (b"Rar!\x1a\x07\x01", "RAR"),
        (b"7z\xbc\xaf\x27\x1c", "7z"), (b"{\\rtf1", "Word"), (b"<!DOCTYPE html>", "веб-страница"),
        (zipped({"word/document.xml": ""}), "Word"),
        (zipped({"Index/Document.iwa": ""}), "Numbers"),
        (zipped({"META-INF/manifest.xml": "<manifest:encryption-data/>"}), "паролем"),
        (zipped({"a.txt": ""}), "архив"), (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "повреждён"),
        (random.Random(1).randbytes(999), "неизвестного вида"), (bytes(999), "неизвестного вида"),
        ("Иванов\nПетров".encode()[:-1], "строка 2.*обрезан"),
        (b"name;record_book;group\nSosnov\0;0407;GS-21", "строка 2.*управляющий"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_other_files_are_named(content, why):
    with pytest.raises(InputError, match=why):
        read_sheets(content)


def test_spoilt_parts_never_crash():
    chance = random.Random(7)
    parts = parts_of(saved(form_book({"p01.Q": 1.057, "p01.v": "#N/A"})))
    names = [name for name in parts if name.startswith("xl/") and "theme" not in name]
    outcomes = set()
    for _ in range(300):
        name = chance.choice(names)
        part = bytearray(parts[name])
        part[chance.randrange(len(part))] = chance.choice(b'<>"09Z/ \xff')
        try:
            outcomes.add(bool(read_form(zipped(parts | {name: bytes(part)})).answers))
        except InputError:
            outcomes.add(False)
    assert outcomes == {True, False}
