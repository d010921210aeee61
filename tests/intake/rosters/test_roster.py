"""All the students here are invented."""

from datetime import date

import pytest

from grader.errors import InputError
from grader.intake.rosters.reading import read_roster
from tests.support.workbooks import saved, table_book

TWO = [("Ёлкина Майя Ильинична", "0407"), ("Соснов Пётр", "210408")]
BODY = "Ёлкина Майя Ильинична;0407\nСоснов Пётр;210408\n"


def read(source):
    return read_roster(source.encode() if isinstance(source, str) else saved(source), "список")


def fields(source, *names):
    names = names or ("name", "record_book")
    return [tuple(getattr(row, name) for name in names) for row in read(source).rows]


@pytest.mark.parametrize(
    "header",
    [
        "ФИО;Номер зачётки", "Ф.И.О.;№ зачетной книжки", " студент ;ШИФР", "name;record_book",
        "Ф. И. О. студента;Зачётка", "Фамилия, имя, отчество;№ зач. кн.", "Обучающийся;Зач. книжка",
        "Фамилия И.О.;Зачётная книжка №", 'ФИО (полностью);"Номер\nзачётной книжки"',
        "Full Name;Student ID", "Список студентов\n\nФИО;Шифр\n;\n1;2", "ФИО;№ студ. билета",
        "ФИО;Номер зачётной книжки студента", "ФИО;Номер", "ФИO;Hомер зачётки", "ФИО;№ з/к",
        "ФИО;Номер зачётки или студбилета",
    ],
)  # fmt: skip
def test_headers(header):
    assert fields(f"{header}\n{BODY}") == TWO


@pytest.mark.parametrize(
    "text",
    [
        "№;Фамилия;Имя;Отчество;Шифр\n1;Ёлкина;Майя;Ильинична;0407\n\n2;Соснов;Пётр;-;210408\n3",
        "Шифр,ФИО\n'0407, Ёлкина\u00a0 Майя Ильинична\n210408.0,Соснов Пе\u0308тр\u200b\n",
        'ФИО;Шифр\nЁлкина Майя Ильинична;="0407"\nСоснов Пётр; "210408"',
        f"ФИО;Шифр\n{BODY}Итого;2\nСтароста группы ГС-21: ______",
        "ФИО;Шифр\nЁлкина Майя Ильинична;0407\nФИО;Шифр\nСоснов Пётр;210408",
        "ФИО;Шифр специальности;Зачётка\nЁлкина Майя Ильинична;8;0407\nСоснов Пётр;8;210408",
        BODY,
        "0407 Ёлкина Майя Ильинична\n210408 Соснов Пётр",
        "Ёлкина Майя Ильинична ГС-21 0407\nСоснов Пётр ГС-21 210408",
        "1. Ёлкина Майя Ильинична 0407\n2) Соснов Пётр — 210408",
        "ФИО   Номер зачётки\nЁлкина Майя Ильинична   0407\nСоснов Пётр   210408",
        "1\tЁлкина\tМайя\tИльинична\t0407\n2\tСоснов\tПётр\t\t210408",
    ],
)
def test_layouts(text):
    assert fields(text) == TWO


@pytest.mark.parametrize(
    "text",
    ["Ёлкина Майя\nСоснов П.И.", "Группа ГС-21\n1. Ёлкина Майя\n\n2. Соснов П.И.\n",
     "№ п/п;ФИО\n1;Ёлкина Майя\n2;Соснов П.И.",
     "ФИО;Номер\nЁлкина Майя;1\nСоснов П.И.;2"],
)  # fmt: skip
def test_names_alone(text):
    assert fields(text) == [("Ёлкина Майя", ""), ("Соснов П.И.", "")]


def test_a_comma_in_a_pasted_name():
    assert fields("Ёлкина, Майя\nСоснов Пётр\nДубов Ян", "name")[0] == ("Ёлкина, Майя",)


def test_numeric_cells():
    book = table_book(Лист1=[["ФИО", "Шифр", "Вариант"], ["А Б", 407, 7], ["А Б", 210407.0, "07"]])
    book.active["B2"].number_format = "0000"
    assert fields(book, "record_book", "variant", "group", "place") == [
        ("0407", "7", "", "строка 2"),
        ("210407", "07", "", "строка 3"),
    ]


def test_a_merged_group_cell():
    assert fields("Группа;ФИО\nА;А Б\n;В Г\nБ;Д Е\n;Ж З", "group") == [("А",)] * 2 + [("Б",)] * 2


def test_exported_variant_numbers():
    assert fields("ФИО;Вариант\nА Б;7.0\nВ Г;№ 8\nД Е;—", "variant") == [("7",), ("8",), ("",)]


def test_a_sheet_per_group():
    header = ["ФИО", "Шифр"]
    sheets = {
        "ГС-21": [header, ["А Б", 1001]],
        "Лист2": [["Список студентов группы ГС-22"], header, ["В Г", 1002]],
        "Sheet": [header, ["Д Е", 1003]],
        "ГС-24": [[*header, "Группа"], ["Ж З", 1004, "ПГС-1"]],
        "Заметки": [["Сдать до мая"]],
        "Прошлый год": [header, ["И К", 1001]],
    }
    book = table_book(**sheets)
    book["Прошлый год"].sheet_state = "hidden"
    roster = read(book)
    assert [row.group for row in roster.rows] == ["ГС-21", "ГС-22", "", "ПГС-1"]
    assert roster.rows[1].place == "лист «Лист2», строка 3"
    assert len(roster.warnings) == 2


@pytest.mark.parametrize(
    "text",
    ["ФИО;Шифр\nГруппа ГС-21\nА Б;1001\nВ Г;1002\nГруппа: ГС-22\nД Е;1003",
     "ФИО;Шифр\nГС-21\nА Б;1001\nВ Г;1002\nГС-22\nД Е;1003",
     "А Б;ГС-21\nВ Г;ГС-21\nД Е;ГС-22"],
)  # fmt: skip
def test_groups_one_under_another(text):
    assert fields(text, "group") == [("ГС-21",), ("ГС-21",), ("ГС-22",)]


@pytest.mark.parametrize("name", ["=1+1", "<b>", "../x", "Декан Иван", "Студент 1"])
def test_odd_names_stay_as_they_are(name):
    assert fields(f"ФИО;Шифр\n{name};0407") == [(name, "0407")]


def test_a_name_that_a_workbook_took_for_a_formula_stays_text():
    assert fields(table_book(Лист1=[["ФИО", "Шифр"], ["=1+1", "0407"]])) == [("=1+1", "0407")]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (f"ФИО;Шифр\n{BODY}Дубов Ян;0407", "0407 повторяется: строка 2 .* строка 4"),
        (f"ФИО;Шифр\n{BODY}Дубов Ян;\nКлёнов Лев;—", "нет номера зачётки: строка 4 .* строка 5"),
        ("ФИО;Шифр\n;0407", "строка 2: у зачётки 0407 нет ФИО"),
        ("ФИО;Шифр\nА Б;2,10407E+11", "ячейка B2.*цифры потеряны"),
        (table_book(Лист=[["ФИО", "Шифр"], ["А Б", date(2021, 4, 7)]]), "B2.*дата"),
        (table_book(Лист=[["ФИО", "Шифр"], ["#REF!", 1]]), "A2.*#REF!"),
        ("ФИО;Шифр;ФИО;Шифр\nА Б;1;В Г;2", "дважды: A1 и C1"),
        ('ФИО;Шифр\n"А Б;1\nВ Г;2', "кавычка"),
        ("ФИО,Шифр\nЁлкина, Майя,0407", "строка 2.*больше ячеек"),
        ("Кто;Что\nА Б;1001\nВ Г;1002", "заголовки"),
        ("А Б;1001;2001\nВ Г;1002;2002", "в каком столбце"),
        ("ФИО;Шифр", "нет студентов"),
        ("1;2\n3;4", "не найден столбец"),
    ],
)
def test_faults_name_the_file_and_the_place(source, message):
    with pytest.raises(InputError, match=f"^список.*{message}"):
        read(source)
