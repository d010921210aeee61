"""Handbook tables as books print them, and what the audit says of their use."""

import pytest

from grader import InputError, lint, solve
from grader.course.course import load_course
from tests.support.course_tables import write_document, write_workbook
from tests.support.courses import step, write_course

GIVENS = '\n[given]\np1 = { name = "Давление" }\nt1 = { name = "Температура" }\n'
COLUMNS = """
columns.p = { name = "Давление" }
columns.t = { name = "Температура" }
columns.h = { name = "Энтальпия" }
"""
STEAM = "p, бар;t, °C;h, кДж/кг\n20;300;3024\n20;400;3248\n40;300;2962\n40;400;3214"
BY_PRESSURE = 'where = { p = "p1" }'


def steam(folder, book=STEAM, fields=BY_PRESSURE, formula="interp(t1, s.t, s.h)", **parts):
    file, table = parts.pop("file", "s.csv"), parts.pop("rows", "1;2;350\n2;4;350")
    handbook = (
        f'[handbook.s]\nfile = "{file}"\ntitle = "Пар"\n{fields}{parts.pop("columns", COLUMNS)}'
    )
    enthalpy = step("x", f'formula = "{formula}"', "кДж/кг")
    table = f"Вариант;p1, МПа;t1, °C\n{table}"
    return write_course(folder, handbook + enthalpy, GIVENS, table, s=book)


def keys(root):
    return [each.answers["x"] / 1000 for (each,) in solve(root).variants.values()]


SHAPES = {
    "plain": STEAM,
    "by name": STEAM.replace("p,", "Давление,").replace("h,", "Энтальпия пара h,"),
    "dittos": STEAM.replace("20;400", "»;400").replace("40;400", "-//-;400"),
    "a value for a group": STEAM.replace("20;400", ";400").replace("40;400", ";400"),
    "dashes": STEAM + "\n40;200;—",
    "column numbers": STEAM.replace("кг\n", "кг\n1;2;3\n").replace(
        "3248", "3248\nОкончание\n1;2;3"
    ),
    "halves": "p, бар;t, °C;h, кДж/кг;p, бар;t, °C;h, кДж/кг\n"
    "20;300;3024;40;300;2962\n20;400;3248;40;400;3214",
    "subheadings": "t, °C;h, кДж/кг\np = 20 бар\n300;3024\n400;3248\n"
    "p = 40 бар\n300;2962\n400;3214",
    "crossed": "t, °C;Энтальпия h, кДж/кг, при давлении p, бар;\n;20;40\n"
    "300;3024;2962\n400;3248;3214",
    "crossed, title": "Энтальпия h, кДж/кг\np, бар;t, °C;\n;300;400\n20;3024;3248\n40;2962;3214",
    "crossed, corner": "Энтальпия, кДж/кг\nt, °C \\ p, бар;20;40\n300;3024;2962\n400;3248;3214",
    "crossed, several": "t, °C;p = 20 бар;;p = 4 МПа;\n;v, м³/кг;h, кДж/кг;v, м³/кг;h, кДж/кг\n"
    "300;0,125;3024;0,059;2962\n400;0,151;3248;0,073;3214",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_enthalpy(tmp_path, shape):
    # Midway between 3024 and 3248, and between 2962 and 3214.
    assert keys(steam(tmp_path, SHAPES[shape])) == [3136, 3088]


@pytest.mark.parametrize(
    ("write", "file"), [(write_workbook, "s.xlsx"), (write_document, "s.docx")]
)
def test_a_crossed_table_with_merged_headers_is_continued(tmp_path, write, file):
    def page(caption, pressure, *enthalpies):
        head = [["t, °C", f"p = {pressure} бар", None], [None, "h", "s"], [None, "кДж/кг", "-"]]
        rows = [[t, h, 7] for t, h in zip((300, 400), enthalpies, strict=True)]
        return caption, head + rows, ["A1:A3", "B1:C1"]

    root = steam(tmp_path, file=file)
    pages = page("Таблица 5", 20, 3024, 3248), page("Окончание таблицы 5", 40, 2962, 3214)
    write(root, *pages, name="s")
    assert keys(root) == [3136, 3088]


def test_where_compares_numbers_of_a_column_that_is_not_printed(tmp_path):
    columns = COLUMNS.replace('columns.p = { name = "Давление" }', "")
    assert keys(steam(tmp_path, columns=columns)) == [3136, 3088]


def handbook(folder, book, fields):
    section = f'[handbook.s]\nfile = "s.csv"\ntitle = "Т"\n{fields}\n'
    root = write_course(folder, section + step("x", 'formula = "a"', "м"), s=book)
    return [tuple(row.values()) for row in load_course(root).problem("p").handbooks["s"].rows]


def test_catalogue_numbers_are_words(tmp_path):
    fields = 'columns.n = { name = "Номер профиля" }\ncolumns.W = { symbol = "W_x" }'
    book = "Номер профиля;Wx, см³\n18;143\n18а;159"
    assert handbook(tmp_path, book, fields) == [("18", 143e-6), ("18а", 159e-6)]


@pytest.mark.parametrize(
    ("book", "across"),
    [
        ("d, мм;A\nсталь\n50;7\nчугун\n50;9", ""),
        ("d, мм;сталь;чугун\n50;7;9", 'across = "kind"'),
    ],
)
def test_words_may_stand_as_subheadings_or_across_the_top(tmp_path, book, across):
    fields = f"{across}\ncolumns = {{ kind = {{ text = true }}, d = {{}}, A = {{}} }}"
    assert handbook(tmp_path, book, fields) == [("сталь", 0.05, 7), ("чугун", 0.05, 9)]


def test_a_continuation_may_add_columns(tmp_path):
    book = "d, мм;A\n50;7\n70;8\nОкончание таблицы\nd, мм;K\n70;4\n50;3"
    fields = "columns = { d = {}, A = {}, K = {} }"
    assert handbook(tmp_path, book, fields) == [(0.05, 7, 3), (0.07, 8, 4)]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"fields": ""}, "«s.t» значения повторяются.*interp2"),
        ({"rows": "1;3;350"}, "«Пар» нет строк для этого варианта"),
        ({"formula": "lookup(t1, s.t, s.h)"}, "нет подходящей строки"),
        ({"book": STEAM + "\n20;340;3115"}, "не по порядку"),
    ],
)
def test_a_look_up_with_no_one_row_is_a_fault(tmp_path, parts, message):
    root = steam(tmp_path, **parts)
    with pytest.raises(InputError, match=message):
        solve(root)
    assert len(lint(root).faults) == 1


def test_interpolation_past_the_end_is_warned_of(tmp_path):
    (warning,) = lint(steam(tmp_path, rows="1;2;450")).warnings
    assert "за краем таблицы «Пар»" in str(warning)
    meant = steam(tmp_path, rows="1;2;450", fields=f"{BY_PRESSURE}\nheld_past_ends = true")
    assert lint(meant).warnings == ()


def test_two_way_interpolation_reads_a_crossed_table(tmp_path):
    parts = {"fields": "", "formula": "interp2(p1, t1, s.p, s.t, s.h)"}
    root = steam(tmp_path, SHAPES["crossed"], rows="1;2;350\n2;4;350\n3;3;350", **parts)
    assert (keys(root), lint(root).warnings) == ([3136, 3088, 3112], ())
    assert "за краем" in str(lint(steam(tmp_path, rows="1;3;250", **parts)).warnings[0])


def test_a_missing_column_is_named(tmp_path):
    with pytest.raises(InputError, match=r"s.csv, шапка: нет столбца «h».*i, кДж/кг"):
        solve(steam(tmp_path, STEAM.replace("h,", "i,")))
