from dataclasses import replace
from datetime import date

import pytest

from grader.course.course import load_course
from grader.intake.model import Rejection
from grader.marking.model import VERDICT_COLOURS
from grader.records.events import Override
from grader.records.ledger import Defence
from grader.settings import Settings
from grader.workbooks import registers, steps
from grader.workbooks.gradebook import gradebook_bytes
from tests.support.gradebooks import (
    make_paper,
    make_report,
    make_result,
    opened,
    table_of,
    values_of,
)
from tests.support.libreoffice import needs_libreoffice, resave

SLIPS = {"scheme1.L": 0.155, "scheme1.zeta": "1,2 или 1,3", "scheme1.Q": "0,001057 м3/с"}
FLAG = "Бланк выдан другому студенту: Ёлкина Майя."
REPORT = make_report(
    make_result(make_paper(1, "Ёлкина Майя", "0401"), {}),
    make_result(make_paper(2, "Иванов Иван", "0402"), {}, SLIPS, flags=(FLAG,)),
    make_result(make_paper(3, "Котов Лев", "0403")),
    make_result(make_paper(4, "Юдин Ян", "0404", "ГС-22"), {}, override=Override("55,5", "", "Ну")),
    rejected=(Rejection("фото.jpg", "Это фотография."),),
    settings=Settings(university="Морской университет", instructor="А. Б. Петрова"),
)
CONTENT = gradebook_bytes(REPORT)
BOOK = opened(CONTENT, data_only=True)


def test_the_summary():
    headers = ("Студент", "Статус", "Балл", "Задача 1", "Итоговый балл", "Оценка", "Попыток")
    assert values_of(BOOK["Сводка"], *headers) == [
        ("Ёлкина Майя", "сдано", 100, 1, 100, "зачтено", 1),
        ("Иванов Иван", "сдано", 75, 0.75, 75, "зачтено", 2),
        ("Котов Лев", "не сдано", None, None, None, None, 0),
        ("Юдин Ян", "сдано", 100, 1, 55.5, "на доработку", 1),
    ]
    assert values_of(BOOK["Сводка"], "Не прочитано", "Замечания")[1] == ("Σζ", FLAG)
    assert values_of(BOOK["Сводка"], "Балл преподавателя", "Комментарий")[3] == (55.5, "Ну")
    assert (BOOK["Сводка"].freeze_panes, BOOK["Сводка"].auto_filter.ref) == ("D5", "A4:S8")


def test_a_step_shows_its_verdict_in_words_and_colour():
    rows = {row["Код"].value: row for row in table_of(BOOK["Шаги"], "Код")[8:16]}
    wrong = rows["scheme1.L"]
    shown = [wrong[header].value for header in ("Студент", "Итог", "Ответ студента", "Ключ")]
    assert shown == ["Иванов Иван", "неверно", 0.155, 155]
    assert wrong["Итог"].fill.fgColor.rgb.endswith(VERDICT_COLOURS["wrong"])
    assert wrong["Подсказка"].value
    typed = "В бланке, если не просто число"
    assert [rows["scheme1.Q"][each].value for each in ("Ответ студента", typed)] == [
        1.057,
        "0,001057 м3/с",
    ]
    assert rows["scheme1.zeta"][typed].value == "1,2 или 1,3"


def test_the_lists():
    assert values_of(BOOK["Не принято"], "Файл", "Причина") == [("фото.jpg", "Это фотография.")]
    assert values_of(BOOK["Замечания"], "Студент", "Замечание и его основание") == [
        ("Иванов Иван", FLAG)
    ]
    assert values_of(BOOK["Попытки"], "Попытка", "Балл", "В зачёт")[1:3] == [
        (1, 100, None),
        (2, 75, "да"),
    ]
    tallies = values_of(BOOK["Частые ошибки"], "Код", "Не справились", "Неверно", "Сколько раз")
    assert tallies[0] == ("scheme1.L", pytest.approx(1 / 3), 1, 1)


def test_readings_are_listed_with_the_steps():
    paper = make_paper(course=load_course("head-lines"), measured=True)
    book = opened(gradebook_bytes(make_report(make_result(paper, {"rig.Q": 0.2, "rig.h1": 99.0}))))
    assert values_of(book["Шаги"], "Код", "Итог", "Ответ студента")[:2] == [
        ("rig.Q", "измерено", 0.2),
        ("rig.h1", "не принято", None),
    ]


def test_each_group_has_a_register_on_a4():
    sheet = BOOK["Ведомость ГС-21"]
    assert values_of(sheet, "Фамилия, имя, отчество", "Номер зачётки", "Балл", "Оценка")[:3] == [
        ("Ёлкина Майя", "0401", 100, "зачтено"),
        ("Иванов Иван", "0402", 75, "зачтено"),
        ("Котов Лев", "0403", None, "не сдано"),
    ]
    text = " ".join(str(cell) for row in sheet.values for cell in row)
    assert all(each in text for each in ("Морской университет", "А. Б. Петрова", REPORT.title))
    assert "Юдин" not in text
    assert sheet.page_setup.paperSize == 9


def test_sheet_names_are_valid_and_distinct():
    groups = ["ГС/21", "гс:21", "", "'[*]'", "Я" * 40 + "1", "Я" * 40 + "2"]
    results = [make_result(make_paper(n, group=group)) for n, group in enumerate(groups, 1)]
    assert opened(gradebook_bytes(make_report(*results))).sheetnames[6:-1] == [
        "Ведомость ГС-21",
        "Ведомость гс-21 (2)",
        "Ведомость",
        "Ведомость -----",
        "Ведомость " + "Я" * 21,
        "Ведомость " + "Я" * 17 + " (2)",
    ]


def test_a_huge_gradebook_lists_only_faults_and_puts_registers_on_one_sheet(monkeypatch):
    monkeypatch.setattr(steps, "MOST_ROWS", 10)
    monkeypatch.setattr(registers, "MOST_SHEETS", 1)
    book = opened(gradebook_bytes(REPORT))
    assert values_of(book["Шаги"], "Итог") == [("неверно",), ("не прочитано",)]
    assert book.sheetnames[6:-1] == ["Ведомость"]
    assert len(book["Ведомость"].row_breaks.brk) == 1


def test_a_score_that_is_no_number_is_pointed_out():
    result = make_result(make_paper(), {}, override=Override("120"))
    sheet = opened(gradebook_bytes(make_report(result)), data_only=True)["Сводка"]
    ((score, remark),) = values_of(sheet, "Итоговый балл", "Замечания")
    assert score == 100
    assert "не учтён" in remark


def test_the_same_report_gives_the_same_bytes():
    assert gradebook_bytes(REPORT) == CONTENT


def test_no_students():
    assert opened(gradebook_bytes(make_report()))["Сводка"]["A2"].value == "Сдали 0 из 0."


@needs_libreoffice
def test_typed_words_show_at_once_in_a_sorted_summary_and_in_the_register(tmp_path):
    typed = [(90, None), (75, None), (74.9, None), (0, None), (120, None), (None, '4 "авансом"')]
    expected = [(90, "5"), (75, "4"), (74.9, "3"), (0, "2"), (100, "5"), (100, '4 "авансом"')]
    settings = Settings(scale="2-5")
    results = [make_result(make_paper(n), {}, settings=settings) for n in range(1, 8)]
    report = make_report(*results, make_result(make_paper(8)), settings=settings)
    book = opened(gradebook_bytes(report))
    rows = table_of(book["Сводка"], "Студент")
    # All works are alike, so to swap the serials is to sort the rows. Student 7's row is gone.
    for row, serial in zip(rows, (6, 5, 4, 3, 2, 1, None, 8), strict=True):
        row["№"].value = serial
    for row, (score, grade) in zip(rows, typed, strict=False):
        row["Балл преподавателя"].value, row["Оценка преподавателя"].value = score, grade
    book.save(tmp_path / "book.xlsx")

    (path,) = resave([tmp_path / "book.xlsx"], "xlsx", tmp_path / "out")
    book = opened(path.read_bytes(), data_only=True)
    assert values_of(book["Сводка"], "Итоговый балл", "Оценка")[:6] == expected
    assert values_of(book["Ведомость ГС-21"], "Балл", "Оценка")[:8] == [
        *reversed(expected),
        (100, "5"),
        (None, "не сдано"),
    ]


def unsolved(serial):
    """Seven answers of eight are right, and the one left out is a main one."""
    return make_result(make_paper(serial), {"scheme1.Hp": None})


def test_a_high_score_that_goes_back_says_why():
    book = opened(gradebook_bytes(make_report(unsolved(1))), data_only=True)
    (row,) = values_of(book["Сводка"], "Балл", "Оценка", "Решено", "Почему не зачтено по проверке")
    assert row[:3] == (87.5, "на доработку", "решено 0 из 1")
    assert "Задача не решена" in row[3]
    line = values_of(book["Ведомость ГС-21"], "Итог проверки", "Оценка")[0]
    assert line == ("решено 0 из 1, нужно 1", "на доработку")


def late(serial):
    result = make_result(make_paper(serial), {})
    return replace(result, counted=replace(result.counted, is_late=True, penalty=10))


def test_late_defended_and_expelled_students():
    gone = make_paper(3, "Котов Лев")
    gone = replace(gone, student=replace(gone.student, expelled=True, has_record_book=False))
    defended = replace(unsolved(2), defence=Defence(date(2027, 5, 4)))
    report = make_report(late(1), defended, make_result(gone, SLIPS))
    book = opened(gradebook_bytes(report), data_only=True)
    assert values_of(book["Сводка"], "Статус", "Номер зачётки", "Итоговый балл", "Защита") == [
        ("после срока", "0407", 90, None),
        ("сдано", "0407", 87.5, "защищена 04.05.2027"),
        ("отчислен", None, 75, None),
    ]
    assert book["Сводка"]["A2"].value == "Сдали 2 из 2. Средний балл 88,8. Зачтено: 1."
    register = str(list(book["Ведомость ГС-21"].values))
    assert ("защищена 04.05.2027" in register, "Котов" in register) == (True, False)


@needs_libreoffice
def test_the_live_grade_follows_the_passing_rule(tmp_path):
    book = opened(gradebook_bytes(make_report(unsolved(1), unsolved(2), late(3), late(4))))
    for row, score in zip(table_of(book["Сводка"], "Студент"), (None, 70, None, 50), strict=True):
        row["Балл преподавателя"].value = score
    book.save(tmp_path / "book.xlsx")
    (path,) = resave([tmp_path / "book.xlsx"], "xlsx", tmp_path / "out")
    register = opened(path.read_bytes(), data_only=True)["Ведомость ГС-21"]
    assert values_of(register, "Балл", "Оценка")[:4] == [
        (87.5, "на доработку"),
        (70, "зачтено"),
        (90, "зачтено"),
        (50, "на доработку"),
    ]
