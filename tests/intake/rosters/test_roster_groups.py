"""Groups that are named by the lines above their lists. All the people here are invented."""

import pytest

from grader.intake.rosters.reading import read_roster
from tests.support.workbooks import saved, table_book

PETR, ANNA = "Образцов Пётр Ильич", "Примерова Анна Юрьевна"
PAIRS = [
    ("ТГВ(б)-2/1", "ТГВ(б)-2/2"), ("СТР 21 б", "СТР 21 в"), ("СТР-21 А", "СТР-21 Б"),
    ("СТР 21 с", "СТР 21 к"), ("ТГВ(б)-21", "ТГВ(м)-21"), ("ГС-21 ЗО", "ГС-21 ВО"),
    ("ГС-21 (1)", "ГС-21 (2)"), ("ПГС-б-21", "ПГС-м-21"), ("ГС-21 з/о", "ГС-21 д/о"),
    ("ЗСМ(б)-21(1)", "ЗСМ(б)-21(2)"),
]  # fmt: skip
UNUSUAL_PAIRS = [
    ("1", "2"), ("А", "Б"), ("21 а", "21 б"), ("3130801/20001", "3130801/20002"),
    ("ТГВ (б) - 2/1", "ТГВ (б) - 2/2"), ("ГС-21 / 1", "ГС-21 / 2"), ("Б ПГС 21", "М ПГС 21"),
    ("2 ПГС 1", "2 ПГС 2"), ("08.03.01-21", "08.03.01-22"), ("ГС 21 «А»", "ГС 21 «Б»"),
    ("стр 21 б", "стр 21 в"), ("ИЦТМС 2-11", "ИЦТМС 2-12"), ("бСТЗС-21 уск", "бСТЗС-21"),
]  # fmt: skip


def read(source):
    return read_roster(source.encode() if isinstance(source, str) else saved(source), "список")


def groups(source):
    return tuple(row.group for row in read(source).rows)


def two_lists(first, second):
    return f"{first}\nФИО;Шифр\n{PETR};11\n\n{second}\nФИО;Шифр\n{ANNA};12"


@pytest.mark.parametrize("pair", PAIRS + UNUSUAL_PAIRS)
def test_a_title_gives_the_whole_name(pair):
    for title in (
        "Группа {}", "Группа:;{}", "Список студентов группы {} на 2026 год", "Курс 2, группа {}",
        "Группа {} 2 курс", "Группа № {} курс 2", "Курс;2;Группа;{}", "Группа {} (очная форма)",
        "Группа {};;25 человек",
    ):  # fmt: skip
        text = two_lists(*map(title.format, pair))
        assert (groups(text), read(text).warnings) == (pair, ()), title


@pytest.mark.parametrize("pair", PAIRS)
def test_the_name_alone_is_a_title_or_a_sheets_name(pair):
    assert groups(two_lists(*pair)) == pair
    if "/" not in pair[0]:
        assert groups(table_book(**{pair[0]: [["ФИО"], [PETR]]})) == pair[:1]


@pytest.mark.parametrize("pair", PAIRS[:5])
@pytest.mark.parametrize("line", ["{name} {book} {group}", "{name};{group};{book}"])
def test_a_list_with_no_header(pair, line):
    people = zip((PETR, ANNA), ("240401", "240402"), pair, strict=True)
    text = "\n".join(line.format(name=name, book=book, group=group) for name, book, group in people)
    assert [(row.name, row.group) for row in read(text).rows] == [(PETR, pair[0]), (ANNA, pair[1])]


@pytest.mark.parametrize(
    "title",
    ["2 курс {} группа", "2 курс, {}-я группа", "{} группа 2 курса", "II курс, гр. {}",
     "Поток 1, группа {}", "Список студентов {} группы 2 курса", "Дата 12.01.2026, группа {}",
     "Факультет ГС;Курс 2;Группа {}", "Группа «{}»"],
)  # fmt: skip
def test_numbered_groups(title):
    assert groups(two_lists(title.format(1), title.format(2))) == ("1", "2")


@pytest.mark.parametrize("title", ["Курс {}, группа 1", "{} курс\nГруппа 1"])
def test_the_first_groups_of_two_years_stay_apart(title):
    assert groups(two_lists(title.format(2), title.format(3))) == ("1 (2 курс)", "1 (3 курс)")


@pytest.mark.parametrize(
    "rest", ["в 2026 году", "с 1 сентября", "к экзамену", "РГР", "по гидравлике", "- 25 человек",
             "НА 2026 ГОД", "2026 г.", "- 2 семестр", "г. Москва", "И.И. Учителева"],
)  # fmt: skip
def test_the_words_after_a_name_are_no_part_of_it(rest):
    assert groups(f"Список группы ГС-21 {rest}\nФИО\n{PETR}") == ("ГС-21",)


@pytest.mark.parametrize("title", ["Список группы 2 курса", "РГР 1", "Курс 2", "СЕМЕСТР 3"])
def test_a_title_that_names_no_group(title):
    assert groups(f"{title}\nФИО\n{PETR}") == ("",)


def test_different_titles_that_give_one_group_are_named():
    (warning,) = read(two_lists("Группа ГС-21 дневная", "Группа ГС-21 вечерняя")).warnings
    assert "«Группа ГС-21 вечерняя» (строка 5) прочитаны как одна группа «ГС-21»" in warning
