"""Variant tables in the shapes that Word and Excel give them."""

import pytest

from grader import InputError, lint
from grader.course.course import load_course
from tests.support.course_tables import beam_course, write_document, write_workbook
from tests.support.courses import step, write_course

ROWS = {"1": {"a": 2.0, "F": 10e3}, "2": {"a": 3.0, "F": 20e3}}


def rows(root):
    return dict(load_course(root).problem("p").rows)


SHAPES = {
    "continued": "Вариант;a, м;F, кН\n1;2;10\nПродолжение таблицы 1\nВариант;a, м;F, кН\n2;3;20",
    "header repeated": "Вариант;a, м;F, кН\n1;2;10\nВариант;F, Н;a, см\n2;20000;300",
    "ended with no header": "Вариант;a, м;F, кН\n1;2;10\n;;Окончание табл. 1\n2;3;20",
    "column numbers": "Вариант;a, м;F, кН\n1;2;3\n1;2;10\nОкончание таблицы\n1;2;3\n2;3;20",
    "continued sideways": "Вариант;a, м\n1;2\n2;3\nОкончание таблицы 1\nВариант;F, кН\n1;10\n2;20",
    "numbers go on": "Вариант;a, м\n1;2\n1;2\n2;3\nОкончание\nВариант;F, кН\n1;3\n1;10\n2;20",
    "halves": "Вариант;a, м;F, кН;Вариант;a, м;F, кН\n1;2;10;2;3;20",
    "turned and continued": "Вариант;1\na, м;2\nF, кН;10\nПродолжение\nВариант;2\na, м;3\nF, кН;20",
    "turned, column numbers": "Вариант;1;2\n1;2;3\na, м;2;3\nF, кН;10;20",
    "turned, banner": "Величина;Варианты;\n;1;2\na, м;2;3\nF, кН;10;20",
    "name, symbol, unit": "Величина;Обозначение;Ед. изм.;1;2\nПлечо;a;м;2;3\nГруз;F;кН;10;20",
    "numbered quantities": "№ п/п;Вариант;1;2\n1;a, м;2;3\n2;F, кН;10;20",
    "words before symbols": "№ вар.;Плечо силы а, м;Нагрузка F (кН)\n1;2;10\n2;3;20",
    "hyphenated names": "Ва-риант;Дли-на, м;сила в кН\n1;2;10\n2;3;20",
    "two levels": "Вариант;Размеры, м;Сила F, кН\n;a;\n1;2;10\n2;3;20",
    "three levels": "Вариант;Данные;\n;Длина;Сила\n;м;кН\n1;2;10\n2;3;20",
    "power of ten": "Вариант;a, м;F, 10⁴ Н\n1;2;1\n2;3;2",
    "serials and a note": "№ п/п;Вариант;a, м;F, кН\n7;1;2;10\n8;2;3;20\nБез учёта веса",
    "two captions": "Таблица 1\nВариант;a, м\n1;2\n2;3\nТаблица 2\nВариант;1;2\nF, кН;10;20",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_rows(tmp_path, shape):
    assert rows(beam_course(tmp_path, SHAPES[shape])) == ROWS


def test_a_first_variant_that_looks_like_column_numbers_is_kept(tmp_path):
    found = rows(beam_course(tmp_path, "Вариант;a, м;F, Н\n1;2;3\n2;3;20"))
    assert found["1"] == {"a": 2, "F": 3}


@pytest.mark.parametrize("mark", ["»", '""""', "-//-", "—«—", "то же", "〃"])
def test_a_ditto_mark_repeats_the_variant_before(tmp_path, mark):
    expected = {"1": {"a": 2, "F": 10e3}, "2": {"a": 3, "F": 10e3}}
    assert rows(beam_course(tmp_path, f"Вариант;a, м;F, кН\n1;2;10\n2;3;{mark}")) == expected
    assert rows(beam_course(tmp_path, f"Вариант;1;2\na, м;2;3\nF, кН;10;{mark}")) == expected


def test_a_dash_is_an_absent_optional_given(tmp_path):
    root = beam_course(tmp_path, "Вариант;a, м;F, кН\n1;2;—", force="optional = true")
    assert rows(root) == {"1": {"a": 2, "F": 0}}


@pytest.mark.parametrize("write", [write_workbook, write_document])
def test_merged_cells_fill_their_range(tmp_path, write):
    root = beam_course(tmp_path, None, force="optional = true")
    cells = [["Вариант", "Размеры, м", None, "F, кН"], [None, "a", None, None]]
    cells += [[1, 2, None, 10], [2, 3, None, None]]
    write(
        root, ("Таблица 1", cells, ["A1:A2", "B1:C1", "B2:C2", "B3:C3", "B4:C4", "D1:D2", "D3:D4"])
    )
    assert rows(root) == {"1": {"a": 2, "F": 10e3}, "2": {"a": 3, "F": 10e3}}


@pytest.mark.parametrize("write", [write_workbook, write_document])
@pytest.mark.parametrize(
    "tables",
    [
        [
            ("Таблица 1", [["Вариант", "a, м", "F, кН"], [1, 2, 3], [1, 2, 10]], []),
            ("Окончание таблицы 1", [[1, 2, 3], [2, 3, 20]], []),
        ],
        [
            ("Таблица 1", [["Вариант", "a, м"], [1, 2], [2, 3]], []),
            ("Таблица 2", [["Материал", "Плотность"], ["сталь", 7800]], []),
            ("Таблица 3", [["Вариант", 1, 2], ["F, кН", 10, 20]], []),
        ],
    ],
    ids=["continued", "several"],
)
def test_a_file_s_tables_are_read_together(tmp_path, write, tables):
    root = beam_course(tmp_path, None)
    write(root, *tables)
    assert rows(root) == ROWS


def test_word_tables_need_no_captions(tmp_path):
    root = beam_course(tmp_path, None)
    symbols = [["Обозначение", "Смысл"], ["a", "плечо"], ["F", "груз"]]
    pages = [
        symbols,
        [["Вариант", "a, м"], [1, 2]],
        [[2, 3]],
        [["Вариант", 1, 2], ["F, кН", 10, 20]],
    ]
    write_document(root, *(("", cells, []) for cells in pages))
    assert rows(root) == ROWS


def test_of_a_guide_s_like_tables_the_author_names_one(tmp_path):
    head = ["Вариант", "a, м", "F, кН"]
    tables = [("Таблица 1", [head, [1, 7, 70]], []), ("Таблица 12", [head, [1, 2, 10]], [])]
    write_document(beam_course(tmp_path, None), *tables)
    with pytest.raises(InputError, match=r"«Таблица 1» и «Таблица 12».*sheet"):
        rows(tmp_path / "own")
    assert rows(beam_course(tmp_path, None, head='sheet = "Таблица 12"'))["1"] == ROWS["1"]
    assert rows(beam_course(tmp_path, None, head='sheet = "таблица 1"'))["1"]["a"] == 7


def test_a_column_of_another_problem_is_named_and_passed_over(tmp_path):
    table = "Вариант;a, м;q, кН/м;F, кН\n1;2;5;10\n2;3;6;20"
    (warning,) = lint(beam_course(tmp_path, table)).warnings
    assert "«q, кН/м» не используется" in str(warning)
    root = beam_course(tmp_path, table, head='skip = ["q, кН/м"]')
    assert (rows(root), lint(root).warnings) == (ROWS, ())


@pytest.mark.parametrize(
    ("table", "force", "message"),
    [
        ("Вариант;a, м;F, кН\n1;2;—", "", "строка 2, величина «F»: прочерк.*optional"),
        ("Вариант;a, м;F, кН\n1;2;»", "", "нечего повторять"),
        ("Вариант;a, м;F·10³, Н\n1;2;10", "", "умножать числа на степень десяти или делить"),
        ("Вариант;a, м;FF, кН\n1;2;10", "value = 5", "нет такого имени: «FF».*«F»"),
        ("Вариант;a, м;F, кН;F, кН\n1;2;10;20", "", "«F» стоит в таблице дважды"),
        ("Вариант;a, м\n1;2\n2;3\nВариант;F, кН\n1;10", "", "для варианта «2» нет величины «F»"),
        ("Вариант;a, м;F, кН\n1;2;10\nОкончание\n1;3;20", "", "строка 4: вариант «1» повторяется"),
    ],
)
def test_what_has_no_one_reading_is_refused(tmp_path, table, force, message):
    with pytest.raises(InputError, match=message):
        rows(beam_course(tmp_path, table, force=force))


def test_a_cell_or_a_constant_may_be_complex(tmp_path):
    givens = '\n[given]\nZ = { name = "Z" }\nU = { name = "U", unit = "кВ", value = "2-j1" }\n'
    current = step("I", 'formula = "abs(U / Z)"', "А")
    root = write_course(tmp_path, current, givens, "Вариант;Z, Ом\n1;3+j4\n2;5")
    assert rows(root) == {"1": {"Z": 3 + 4j, "U": 2000 - 1000j}, "2": {"Z": 5, "U": 2000 - 1000j}}


def test_a_temperature_keeps_its_table_s_scale(tmp_path):
    givens = '\n[given]\nT = { name = "Температура", unit = "°C" }\n'
    root = write_course(tmp_path, step("x", 'formula = "T"', "К"), givens, "Вариант;T, К\n1;300")
    assert load_course(root).problem("p").givens["T"].format(300.0) == "300\xa0К"
