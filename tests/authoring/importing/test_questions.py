"""The importer's questions, the flags that answer them, and the values that are then found."""

import json

import pytest

from grader.errors import InputError
from grader.workflows.authoring import lint
from grader.workflows.generate import generate
from grader.workflows.importing import Markup, propose
from tests.authoring.importing import books
from tests.authoring.importing.books import HEADER, keys
from tests.support.groups import roster
from tests.support.workbooks import saved, table_book


def flags_of(result):
    return {each.cell: [answer.flag for answer in each.answers] for each in result.questions}


def square(*rows, header="a, см"):
    given = ["Сторона", "a", 20, "см"]
    solution = [HEADER, given, ["Площадь", "S", "=C2^2", "см²"], *rows]
    return table_book(Лист=solution, Варианты=[["Вариант", header], [1, 20], [2, 30]])


def test_goal_seek_is_asked_about_and_then_solved_in_each_variant(imported, tmp_path):
    result, _ = imported(books.canal())
    assert flags_of(result)["Задача!C9"][0] == "--seek Задача!C9:Задача!C14=Задача!C4"
    assert "книга.xlsx, лист «Задача», ячейка C9" in str(lint(result.folder).faults[0])
    with pytest.raises(InputError, match=r"ячейка C9.*похоже на результат"):
        generate(result.folder, roster(("Иванов Иван", "0407")), tmp_path / "задание")
    result, problem = imported(books.canal(), seek="C9:C14=C4", update=True)
    assert keys(problem, "h0") == pytest.approx([1.305, 1.737], 1e-3)
    assert not result.questions and not lint(result.folder).faults


def test_a_search_asks_no_copy_of_a_given_and_hides_the_authors_reminder(imported):
    book = books.canal()
    book.active["A9"] = "Глубина (подбор параметра)"
    result, problem = imported(book, seek="C9:C14=C4")
    assert problem.steps["h0"].name == "Глубина" and "Задача!C14" not in result.cells
    assert "Задача!C14" in imported(book, ask="C10:C14", update=True)[0].cells


DIAGONAL = ["Диагональ", "dр", "=C2*2^0.5", "см"]
HEIGHT = ["Высота", "h", 7.07, "см"]
VOLUME = ["Объём", "V", "=C2*C3^2", "см³"]


@pytest.mark.parametrize(
    ("rows", "cell", "why"),
    [
        ([["Запас (по табл. 3)", "k", 1.7], ["Длина", "l", "=C2*C3", "см"]], "C3", "справочника"),
        ([["Запас при 20 см", "k", 1.7], ["Длина", "l", "=C2*C3", "см"]], "C3", "справочника"),
        ([["Сторона", "a", 20, "см"], ["Площадь", "S", "=C2*C3", "см²"]], "C3", "=Лист!C2"),
        ([[*DIAGONAL, "≈", 30], ["Обхват", "u", "=PI()*F3", "см"]], "F3", "принято"),
        ([[*DIAGONAL, None, "Бревно", "d", 30, "см"], ["Обхват", "u", "=3*H3"]], "H3", "близко"),
        ([HEIGHT, ["Нужный объём", "W", 1000, "см³"], VOLUME], "C3", "равенство"),
        ([["Высота", "h", 5, "см"], ["Нужный объём", "W", 500, "см³"], VOLUME], "C3", "равенство"),
        ([HEIGHT, VOLUME, ["Разность", "e", "=C4-C2^3/8", "см³"]], "C3", "равенство"),
    ],
)  # fmt: skip
def test_a_stale_number_is_noticed_wherever_it_stands(rows, cell, why, imported):
    book = table_book(
        Лист=[["Брус"], ["Сторона", "a", 20, "см"], *rows],
        Варианты=[["Вариант", "a, см"], [1, 20], [2, 30]],
    )
    (question,) = imported(book)[0].questions
    assert question.cell == f"Лист!{cell}" and why in question.text


@pytest.mark.parametrize(
    "rows",
    [
        [["Запас (из таблицы вариантов)", "k", 1.7], ["Длина", "l", "=C2*C3", "см"]],
        [HEIGHT, VOLUME, ["Ответ задачника", "W", 1000, "см³"]],
        [["Зазор", "δ", 0.1, "см"], ["Сторона паза", "a1", "=C2+C3", "см"]],
        [HEIGHT, VOLUME, ["Разность", "e", "=C4-C2*C3^2*3.14/PI()", "см³"]],
    ],
)  # fmt: skip
def test_a_plain_given_raises_no_question(rows):
    variants = [["Вариант", "a, см"], [1, 20], [2, 30]]
    book = table_book(Лист=[["Брус"], ["Сторона", "a", 20, "см"], *rows], Варианты=variants)
    assert not propose(saved(book)).questions


def test_a_cell_of_a_table_takes_a_variants_number(imported):
    def wall(second):
        layers = zip((380, second, 20), (0.8, 0.04, 0.9), strict=True)
        rows = [[n - 3, *each, f"=B{n}/C{n}/1000"] for n, each in enumerate(layers, 4)]
        given = ["Утеплитель", 100, "мм"] if second == "=B1" else []
        head = ["Слой", "δ, мм", "λ, Вт/(м·К)", "R, м²·К/Вт"]
        variants = [["Вариант", "Утеплитель, мм"], [1, 100], [2, 120]]
        return table_book(Лист=[given, [], head, *rows], Варианты=variants)

    assert not propose(saved(wall("=B1"))).questions
    assert flags_of(imported(wall(100))[0])["Варианты!B1"][0] == "--tie Лист!B5=Варианты!B1"
    _, problem = imported(wall(100), tie="B5=Варианты!B1", update=True)
    assert keys(problem, "R2") == pytest.approx([2.5, 3])


def test_a_residual_is_sought_to_zero_and_not_asked(imported):
    book = books.canal(depth=1.305)
    book.active["A9"] = "Глубина (подбор)"
    book.active.append(["Невязка", "δ", "=(C14-C4)*1000", "л/с"])
    _, problem = imported(book, seek="C9:C16=0")
    assert keys(problem, "h0")[1] == pytest.approx(1.737, 1e-3)
    assert not problem.steps["delta"].asked


@pytest.mark.parametrize(
    ("flags", "sizes", "rule"),
    [
        ({"round_up": "C7:C6=5"}, [0.055, 0.095], "вверх до кратного 5"),
        ({"series": "C7:C6=50,56,63,100"}, [0.056, 0.1], "из ряда: 50; 56; 63; 100 мм"),
        ({"series": "C7:C6=52,5; 97,5"}, [0.0525, 0.0975], "из ряда: 52,5; 97,5 мм"),
    ],
)
def test_an_accepted_size(flags, sizes, rule, imported):
    result, problem = imported(books.shaft(), **flags)
    assert keys(problem, "d") == pytest.approx(sizes) and rule in problem.spec.rules[0]
    assert not result.questions and not lint(result.folder).faults


def test_an_offered_answer_settles_its_question():
    content = saved(books.shaft())
    answer = propose(content).questions[0].answers[0]
    assert answer.flag == "--round-up Задача!C7:Задача!C6=5"
    assert not propose(content, Markup().marked(answer.cell, answer.mark)).questions


def test_a_circular_reference_is_a_loop(imported):
    result, problem = imported(books.outflow(is_circular=True))
    assert (keys(problem, "v")[0], keys(problem, "Q")[0]) == pytest.approx((1.815, 2.281e-3), 1e-3)
    assert not lint(result.folder).faults


@pytest.mark.parametrize(
    ("row", "why"),
    [
        (["Высота", "h", 12, "см"], "среди формул"),
        (["Принимаем высоту", "h", 12, "см"], "принято"),
        (["Высота", "h", 12.3456789, "см"], "много знаков"),
    ],
)
def test_a_typed_number_that_looks_like_a_result(row, why, imported):
    book = square(row, ["Объём", "V", "=C3*C4", "см³"])
    assert why in imported(book)[0].questions[0].text
    assert not imported(book, given="C4", update=True)[0].questions
    del book["Варианты"]
    assert not propose(saved(book)).questions


def test_a_stale_number_is_noticed_though_the_formula_before_it_is_not_asked(imported):
    book = square(["Высота", "h", 12, "см"], ["Объём", "V", "=C4^3", "см³"])
    assert list(flags_of(imported(book, ask="C5")[0])) == ["Лист!C4"]


def test_a_value_found_in_one_problem_is_found_in_another_that_reads_it(imported):
    book = books.shaft()
    book.create_sheet("Шпонка").append(["Ширина шпонки", "b", "=Задача!C7/4", "мм"])
    result, _, second = imported(book, round_up="Задача!C7:C6=5")
    assert keys(second, "b") == pytest.approx([0.055 / 4, 0.095 / 4]) and not result.questions
    assert [step.id for step in second.asked] == ["b"]


def test_a_given_that_varies_and_that_nothing_reads(imported):
    book = square(["Температура", "t", 10, "°C"])
    for row, cell in enumerate(["t, °C", 10, 40], 1):
        book["Варианты"].cell(row, 3, cell)
    assert flags_of(imported(book)[0]) == {"Лист!C4": ["--given Лист!C4", "--unused Лист!C4"]}
    for flag, givens in (("given", ["a", "t"]), ("unused", ["a"])):
        result, problem = imported(book, update=True, **{flag: "C4"})
        assert list(problem.givens) == givens and not result.questions


def test_a_line_of_the_variant_table_that_matches_no_cell(imported):
    book = square(header="A, мм")
    assert flags_of(imported(book)[0])["Варианты!B1"][0] == "--tie Лист!C2=Варианты!B1"
    result, problem = imported(book, tie="C2=Варианты!B1", update=True)
    assert keys(problem, "S") == pytest.approx([0.0004, 0.0009]) and not result.questions


def test_exactly_the_named_cells_are_asked(imported):
    result, problem = imported(books.orifice(), ask="C11", given="C10")
    assert result.cells == {
        "Решение!C5": "p1.H", "Решение!C8": "p1.mu", "Решение!C10": "p1.omega",
        "Решение!C11": "p1.Q",
    }  # fmt: skip
    assert keys(problem, "Q")[1] == pytest.approx(0.62 * 7.0686e-4 * (2 * 9.81 * 3) ** 0.5, 1e-4)


@pytest.mark.parametrize(
    ("flags", "why"),
    [
        ({"sheet": "Задачи"}, "нет листа «Задачи».*«Задача»"),
        ({"ask": "F1:F9"}, "в Задача!F1:F9 нет формул"),
        ({"given": "C"}, "не адрес"),
        ({"seek": "C7=5"}, "Пишите так: C9:C14=C4"),
        ({"seek": "C7:C6=C4"}, "ячейка C7: от этой ячейки не зависит Задача!C6"),
        ({"seek": "C7:C8=-1"}, "ячейка C7: подбор не находит"),
        ({"round_up": "C7:C6=0"}, "Пишите так: C9:C8=5"),
        ({"series": "C7:C6=10,20"}, "ячейка C7"),
        ({"tie": "C5=A1"}, "ячейка A1: эта ячейка не из таблицы вариантов"),
        ({"unused": "C4"}, "ячейка C4: эту ячейку читают"),
    ],
)
def test_a_wrong_flag_is_refused(flags, why, imported, tmp_path):
    with pytest.raises(InputError, match=why):
        imported(books.shaft(), **flags)
    assert not (tmp_path / "курс").exists()


def test_the_command_shows_the_questions_and_the_cells(tmp_path, capsys):
    from grader.cli import main

    books.shaft().save(book := tmp_path / "вал.xlsx")
    command = ["import", str(book), "-o", str(tmp_path / "вал")]
    assert main(command) == 0
    assert "--round-up Задача!C7:Задача!C6=5" in capsys.readouterr().out
    assert main([*command, "--update", "--json", "--round-up", "Задача!C7:Задача!C6=5"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["cells"]["Задача!C7"], printed["questions"]) == ("p1.d", [])
