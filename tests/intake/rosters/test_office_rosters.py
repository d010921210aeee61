"""Rosters as offices keep them. All the people here are invented."""

import io

import docx
import pytest
from openpyxl.styles import Font

from grader.errors import InputError
from grader.intake.rosters.reading import read_roster
from tests.support.workbooks import saved, table_book

PETR, ANNA, LEV = "Образцов Пётр Ильич", "Примерова Анна Юрьевна", "Тестов Лев Львович"
TWO = [(PETR, "2101"), (ANNA, "2102")]
BODY = f"1;{PETR};2101\n2;{ANNA};2102\n"


def read(source):
    if isinstance(source, str):
        source = source.encode()
    return read_roster(source if isinstance(source, bytes) else saved(source), "список")


def fields(source, *names):
    names = names or ("name", "record_book")
    return [tuple(getattr(row, name) for name in names) for row in read(source).rows]


def notices(source):
    return " ".join(read(source).warnings)


def merged(rows, *ranges):
    book = table_book(Лист1=rows)
    for each in ranges:
        book.active.merge_cells(each)
    return book


@pytest.mark.parametrize(
    "header",
    [
        "№;Ф.И.;№ зач.;Академическая группа;Вар-т",
        "№ п/п;ФИО;Номер книжки;Учебная группа;Вариант РГР 1",
        "ID;Ваше ФИО;Номер вашей зачётной книжки;Ваша группа;Ваш вариант",
        "N;1. Укажите свою фамилию и имя;2. Введите № зач. книжки;3. Выберите группу;№ варианта",
        "№;Фамилия, имя,;Номер;Номер;Вариант\nп/п;отчество;зачётной книжки;группы;",
        ";;Номер;Группа;Вариант\n№;ФИО;зачётки;;",
        "№;ФИО;Номер;Группа;Номер\n;;зачётки;;варианта",
        "№;Фамилия,;Зачётная;Группа;Вариант\n;имя,;книжка;;\n;отчество;;;",
    ],
)
def test_headers_in_other_words_and_in_several_rows(header):
    text = f"{header}\n1;{PETR};2101;ГС-21;7\n2;{ANNA};2102;ГС-22;9"
    assert fields(text, "name", "record_book", "group", "variant") == [
        (PETR, "2101", "ГС-21", "7"),
        (ANNA, "2102", "ГС-22", "9"),
    ]
    assert read(text).warnings == read(text).title_lines == ()


@pytest.mark.parametrize("ranges", [("A1:A2", "B1:D1", "E1:E2"), ()])
def test_a_header_of_two_levels(ranges):
    rows = [["№", "Студент", None, None, "Зачётная книжка"], [None, "Фамилия", "Имя", "Отчество"]]
    rows += [[1, *PETR.split(), 2101], [2, *ANNA.split(), 2102]]
    assert fields(merged(rows, *ranges)) == TWO


def test_one_header_over_the_three_parts_of_a_name():
    rows = [["ФИО", None, None, "Шифр"], [*PETR.split(), 2101], [*ANNA.split(), 2102]]
    assert fields(merged(rows, "A1:C1")) == TWO


def test_a_label_above_the_header_is_no_part_of_it():
    text = f";Группа;ГС-21\nФИО;;Шифр\n{PETR};5;2101"
    assert fields(text, "record_book", "group") == [("2101", "ГС-21")]


def test_the_summary_names_every_column_and_title():
    roster = read(f"Ведомость\n№;Ф.И.;Шифр;Зачёт;Телефон;Пусто\n1;{PETR};2101;да;555;")
    assert roster.summary == (
        "Из списка взяты столбцы: B «Ф.И.» — ФИО; C «Шифр» — номер зачётки.",
        "Не использованы столбцы: D «Зачёт»; E «Телефон».",
        "Пропущено над списком: строка 1 «Ведомость».",
    )


def test_a_choice_between_two_columns_of_variants_is_the_instructors():
    with pytest.raises(InputError, match="«Вариант» встречается дважды: B1 и C1"):
        read(f"ФИО;Вариант РГР 1;Вариант РГР 2\n{PETR};1;2")


def test_a_merged_value_holds_for_each_of_its_rows():
    rows = [["Вариант", "ФИО"], [5, PETR], [None, ANNA], [9, LEV], [None, "Макетова Яна"]]
    assert fields(merged(rows, "A2:A3", "A4:A5"), "variant") == [("5",), ("5",), ("9",), ("9",)]


def test_a_student_who_takes_two_rows():
    rows = [["ФИО", "Шифр", "Балл"], [PETR, 2101, 3], [None, None, 4], [ANNA, 2102, 5]]
    assert fields(merged(rows, "A2:A3", "B2:B3")) == TWO


@pytest.mark.parametrize(
    "line",
    [";1 подгруппа;", ";Подгруппа Б;", ";Средний балл;4,25", ";Отлично;0", ";Не явилось;",
     ";Хорошо;105", "Экзаменатор;Учителев П.П.;________", "Дата;;12.01.2026", ";Бюджет;",
     ";Очная форма обучения;", ";Вечерники;", "Число студентов на экзамене;;2"],
)  # fmt: skip
def test_other_lines_are_skipped_by_name(line):
    text = f"№;ФИО;№ зач. книжки\n{BODY}{line}"
    assert fields(text) == TWO
    assert read(text).warnings[0].startswith("Пропущена строка 4: «")


def test_counts_under_a_list_that_does_not_number_its_rows():
    text = f"ФИО;Шифр\n{PETR};2101\n{ANNA};2102\nПрисутствовало;2\nСдали;100%\nОтсутствовали;"
    assert (fields(text), len(read(text).warnings)) == (TWO, 3)


def test_a_surname_that_is_a_word_of_the_footer():
    assert fields("ФИО;Шифр\nХорошо Иван;2101") == [("Хорошо Иван", "2101")]


def test_subheadings_among_bare_names():
    text = f"ФИО\n1 подгруппа\n{PETR}\nВторая половина\nхорошев иван\nАлиев Али оглы\nСредний балл"
    assert fields(text, "name") == [(PETR,), ("хорошев иван",), ("Алиев Али оглы",)]
    assert len(read(text).warnings) == 3


def test_a_student_with_no_number_is_not_taken_for_a_footer():
    with pytest.raises(InputError, match="нет номера зачётки: строка 4"):
        read(f"№;ФИО;Шифр\n{BODY};Ким Ян;")


@pytest.mark.parametrize(
    ("title", "group"),
    [("Группа СТ-21(1)", "СТ-21(1)"), ("Группа 2 ПГС", "2 ПГС"), ("Группа ПГС 2", "ПГС 2"),
     ("СТ-21(2)", "СТ-21(2)"), ("Список группы ГС-21 (2 курс)", "ГС-21"), ("301 группа", "301"),
     ("ГС-23 (бюджет)", "ГС-23")],
)  # fmt: skip
def test_a_groups_whole_name(title, group):
    assert fields(f"{title}\nФИО;Шифр\n{PETR};2101", "group") == [(group,)]


def test_one_group_in_several_spellings():
    groups = ["ГC-21", "гс 21", "ГС-21", "CT-2-11", "СТ-21-1"]  # The first C, and CT, are Latin.
    text = "ФИО;Группа\n" + "\n".join(f"{PETR};{group}" for group in groups)
    assert [group for (group,) in fields(text, "group")] == [*["ГС-21"] * 3, *groups[3:]]
    assert "латинские" in notices(text)


def test_a_latin_letter_in_a_name():
    assert fields("ФИО\nOбразцов Пётр\nSmith John", "name") == [("Образцов Пётр",), ("Smith John",)]


@pytest.mark.parametrize(
    ("names", "group"),
    [(("Посещения", "Домашние задания"), ""), (("ЛР 1", "ЛР 2"), ""), (("1", "2"), ""),
     (("ГС-21 лекции", "ГС-21 практика"), "ГС-21"), (("Все", "ГС-21"), "ГС-21")],
)  # fmt: skip
def test_a_journal_lists_each_student_once(names, group):
    first = [["ФИО", "6 сент"], ["Образцов П.И.", "+"], [ANNA, "+"]]
    second = [["ФИО", "Шифр"], [ANNA, 2102], [PETR, 2101]]
    book = table_book(**dict(zip(names, (first, second), strict=True)))
    assert fields(book, "name", "record_book", "group") == [(*each, group) for each in TWO]


def test_a_student_on_only_one_page_of_a_journal_is_kept_and_named():
    book = table_book(Лекции=[["ФИО"], [PETR], [ANNA]], Опыты=[["ФИО"], [ANNA], [LEV], [PETR]])
    assert fields(book, "name") == [(PETR,), (ANNA,), (LEV,)]
    assert LEV in notices(book)


def test_namesakes_on_the_sheets_of_two_groups_stay_two():
    book = table_book(Дневные=[["ФИО"], [PETR], [ANNA]], Вечерние=[["ФИО"], [PETR], [LEV]])
    assert fields(book, "group") == [("Дневные",)] * 2 + [("Вечерние",)] * 2


def test_the_last_answer_to_a_survey_counts():
    header = "Отметка времени;Ваше ФИО;Ваша группа;Номер вашей зачётной книжки"
    text = f"{header}\n01.09.2026;{PETR};ГС-12;2101\n02.09.2026;{PETR};ГС-21;2101"
    assert fields(text, "group") == [("ГС-21",)]
    assert "строка 2" in notices(text)


def test_a_surveys_own_ids_are_no_record_books():
    text = f"ID;Время создания;ФИО;Из какой вы группы?\n19123456;01.09.2026;{PETR};ГС-21"
    assert fields(text, "record_book", "group") == [("", "ГС-21")]


@pytest.mark.parametrize("text", ["ФИО\n{0}\n{0}", "Timestamp;ФИО;Шифр\n1;{0};2110\n2;{0};2101"])
def test_a_student_who_may_be_listed_twice_is_named(text):
    assert "Имя повторяется: строка 2" in notices(text.format(PETR))


@pytest.mark.parametrize("mark", ["-//-", "»", "то же"])
def test_a_ditto_repeats_the_cell_above(mark):
    text = f"ФИО;Группа;Вариант\n{PETR};ГС-21;вар. 7\n{ANNA};{mark};{mark}\n{LEV};гр. ГС-21;9"
    assert fields(text, "group", "variant") == [("ГС-21", "7")] * 2 + [("ГС-21", "9")]


@pytest.mark.parametrize(
    "text",
    [
        f"ФИО\n1. {PETR} (староста)\n2) {ANNA} - зам. старосты",
        "№;ФИО\n1;Образцов\n;Пётр Ильич\n2;Примерова Анна\n;Юрьевна",
        f"№;ФИО\n1;{PETR}\n2;{ANNA}\n3;0",
        f"{PETR};89001112233\n{ANNA};+79001112234",
        f"{PETR};01.02.2005;Ведущий П.П.\n{ANNA};03.04.2005;Ведущий П.П.",
    ],
)
def test_what_stands_around_a_name_is_neither_name_nor_number(text):
    assert fields(text) == [(PETR, ""), (ANNA, "")]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"ФИО;Шифр\n{PETR};2101\n{ANNA};б/н", "(?i)нет номера зачётки: строка 3"),
        (f"ГС-21;ГС-22\n{PETR};{LEV}\n{ANNA};Ким Ян", "в нескольких столбцах"),
        (f"{PETR}, {ANNA}, {LEV}", "в нескольких столбцах"),
    ],
)
def test_a_list_that_would_be_misread_is_refused(text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


@pytest.mark.parametrize(
    ("sheet", "title", "group"),
    [
        ("2026-2027", "Журнал группы за 2026 год", ""),
        ("Page 1", "", ""),
        ("Лист1", "Список 21 группы", "21"),
        ("Лист1", "Группа ГС - 21", "ГС - 21"),
    ],
)
def test_a_year_or_a_page_is_no_group(sheet, title, group):
    assert fields(table_book(**{sheet: [[title], ["ФИО"], [PETR]]}), "group") == [(group,)]


def test_teachers_are_left_out_and_the_expelled_are_named():
    students = [["ФИО"], ["де ла Крус Хуан"], ["Отчисленные"], [ANNA]]
    book = table_book(Список=students, Преподаватели=[["ФИО"], [LEV]])
    assert fields(book, "name") == [("де ла Крус Хуан",), (ANNA,)]
    assert "«Преподаватели» пропущен" in notices(book)
    assert "строка 4): есть пометка «Отчисленные»" in notices(book)


def test_hidden_struck_and_marked_students_are_named():
    book = table_book(Лист1=[["ФИО", "Примечание"], [PETR], [ANNA], [LEV, "отчислен"]])
    book.active.row_dimensions[2].hidden = True
    book.active["A3"].font = Font(strike=True)
    hidden, struck, marked = read(book).warnings
    assert hidden.startswith(f"{PETR} (строка 2): строка скрыта")
    assert struck.startswith(f"{ANNA} (строка 3): имя зачёркнуто")
    assert marked.startswith(f"{LEV} (строка 4): есть пометка «отчислен»")
    assert len(read(book).rows) == 3


def test_a_list_of_things_is_no_roster():
    with pytest.raises(InputError, match=r"не похоже на список студентов.*Насос"):
        read("Насос\nЗадвижка\nТруба стальная")
    assert "Насос" in notices("Насос 1001\nЗадвижка 1002")


@pytest.mark.parametrize(
    "line",
    ["{} 0407 ГС-21", "{} ГС-21 0407", "{};0407;ГС-21", "{}\tГС-21\t0407", "{}, 0407, ГС-21",
     "{} 0407 группа ГС-21", "ГС-21 {} 0407", "Группа ГС-21\n{} 0407", "{} 0407 ГС-21 a@b.invalid"],
)  # fmt: skip
def test_a_latecomer_pasted_alone_keeps_their_group(line):
    assert fields(line.format(LEV), "name", "record_book", "group") == [(LEV, "0407", "ГС-21")]


@pytest.mark.parametrize("group", ["ГС-21", "ГС 21", "СТ-21(1)", "21-ГС", "Б-101"])
def test_a_pasted_group_is_no_record_book(group):
    assert fields(f"{LEV} {group} 210407", "record_book", "group") == [("210407", group)]


MOODLE_EXPORT = (
    'Имя,Фамилия,"Индивидуальный номер",Отдел,"Адрес электронной почты","Задание:РГР 1"\n'
    'Пётр,Образцов,{},,s1@example.invalid,-\n"Анна Юрьевна",Примерова,{},,s2@example.invalid,-'
)


@pytest.mark.parametrize("numbers", [("0407", "21-ГС-044"), ("", "")])
def test_moodles_grade_export(numbers):
    assert fields(MOODLE_EXPORT.format(*numbers), "name", "record_book", "email") == [
        ("Образцов Пётр", numbers[0], "s1@example.invalid"),
        (ANNA, numbers[1], "s2@example.invalid"),
    ]


def test_moodles_participants():
    roster = read(
        'Имя,Фамилия,"Адрес электронной почты",Группы\n'
        "Пётр,Образцов,s1@example.invalid,ГС-21\nИван,Учителев,t@example.invalid,"
    )
    assert [(row.name, row.group) for row in roster.rows] == [("Образцов Пётр", "ГС-21")]
    teacher, numbers = roster.warnings
    assert "преподаватели" in teacher and "Учителев Иван" in teacher
    assert "нет номеров зачёток" in numbers and numbers == roster.where_to_get_numbers


def test_a_table_in_word():
    document, buffer = docx.Document(), io.BytesIO()
    document.add_paragraph("Список группы ГС-21")
    for row, texts in zip(document.add_table(3, 2).rows, [("ФИО", "Шифр"), *TWO], strict=True):
        row.cells[0].text, row.cells[1].text = texts
    document.save(buffer)
    assert fields(buffer.getvalue(), "name", "record_book", "group") == [(*s, "ГС-21") for s in TWO]
