from pytest import approx

from grader.course.course import load_course
from grader.settings import Settings
from grader.workbooks import key as key_module
from grader.workbooks.key import key_workbook
from tests.support.gradebooks import make_paper, opened, values_of

PAPERS = [make_paper(), make_paper(2, "Ёлкина Майя", "0408", variant="2")]
COLUMNS = ("Студент", "Код", "Ключ", "Ед. изм.", "Допуск", "От", "До", "Верно также")


def keys(papers, **settings):
    sheet = opened(key_workbook(papers, Settings(**settings)))["Ключи"]
    return {(name, code): rest for name, code, *rest in values_of(sheet, *COLUMNS)}


def test_who_has_which_variant_and_data():
    book = opened(key_workbook(PAPERS, Settings()))
    assert values_of(book["Варианты"], "Студент", "Номер зачётки", "Вариант", "Задачи") == [
        ("Иванов Иван", "0407", "1", "scheme1"),
        ("Ёлкина Майя", "0408", "2", "scheme1"),
    ]
    givens = values_of(book["Исходные данные"], "Студент", "Код", "Значение", "Ед. изм.")
    assert ("Иванов Иван", "scheme1.d", 60, "мм") in givens


def test_a_key_has_its_unit_and_its_bounds():
    key, unit, tolerance, low, high, others = keys(PAPERS, tolerance=5)["Иванов Иван", "scheme1.Q"]
    assert (unit, tolerance, others) == ("л/с", "±5\xa0%", None)
    assert (key, low, high) == approx((1.057, 1.004, 1.110), abs=1e-3)


def test_the_other_side_of_an_edge_is_listed():
    # Re = 19 910 lies beside the boundary at 20 000: 0.1 · (0.00146 + 100 / Re)^0.25 = 0.0284.
    rows = keys(PAPERS)
    assert rows["Ёлкина Майя", "scheme1.lam"][-1].startswith("0,028")
    assert rows["Иванов Иван", "scheme1.lam"][-1] is None


def test_levels_and_choices():
    rows = keys([make_paper(course=load_course("hydraulics"), variant="07")])
    assert rows["Иванов Иван", "p18.H_tower"][2] == "±0,15\xa0м"
    # 22 л/с runs at 1.24 m/s in a pipe of 150 mm, and at 0.70 m/s in one of 200 mm.
    assert rows["Иванов Иван", "p18.d12"] == [150, "мм", "точно", None, None, "200"]


def test_a_long_list_gives_a_shared_variant_once(monkeypatch):
    monkeypatch.setattr(key_module, "MOST_LISTED", 2)
    rows = keys([*PAPERS, make_paper(3, "Котов Лев")])
    assert {name for name, _ in rows} == {"Иванов Иван и ещё 1", "Ёлкина Майя"}
