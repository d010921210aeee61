"""Tables of calculations, their charts, and tables that hold a variant in each row."""

import pytest

from grader.course.diagrams import diagrams_of
from grader.errors import InputError
from tests.authoring.importing import books
from tests.authoring.importing.books import keys
from tests.support.workbooks import table_book


@pytest.mark.parametrize(("is_across", "cell"), [(False, "F9"), (True, "B13")])
def test_a_dragged_formula_is_a_grid(is_across, cell, imported):
    result, problem = imported(books.sections(is_across=is_across))
    (grid,) = problem.grids
    assert [(each.symbol, each.unit.text) for each in grid.columns] == [
        ("l", "м"), ("d", "мм"), ("Q", "л/с"), ("v", "м/с"), ("h", "м"),
    ]  # fmt: skip
    assert (grid.heading, grid.labels[1], len(grid.labels)) == ("Участок", "1–2", 10)
    assert result.cells[f"Задача!{cell}"] == "p1.h1" and result.notes == ()
    assert (keys(problem, "h1")[0], keys(problem, "sum_h")[0]) == pytest.approx(
        (0.406, 13.57), 1e-3
    )


def test_a_chart_of_a_table_is_a_diagram(imported):
    _, problem = imported(books.motor())
    assert (keys(problem, "M1")[0], keys(problem, "M10")[0]) == pytest.approx((47.85, 21.99), 1e-3)
    (plot,) = problem.spec.plot
    assert diagrams_of(problem) and plot.title == "Механическая характеристика"
    assert plot.line[0].points[::9] == (("s1", "M1"), ("s10", "M10"))
    assert problem.steps["M_n"].printed and problem.steps["n_1"].symbol == "n_{(1)}"


def test_a_table_of_approximations_asks_only_its_result(imported):
    _, problem = imported(books.outflow())
    assert [step.id for step in problem.asked] == ["v", "Q"]
    assert keys(problem, "Q")[0] == pytest.approx(2.281e-3, 1e-3)
    assert problem.steps["lam2"].printed


def test_a_ragged_table_with_numbered_columns_and_a_total(imported):
    rows = [
        ["Плотность", "ρ", 1800, "кг/м³"], [],
        ["№ слоя", "Грунт", "Мощность", "Глубина", "Масса"], [None, None, "h, м", "z, м", "m, т"],
        [1, 2, 3, 4, 5],
        [1, "песок", 2, 2, "=$C$1*C6/1000"],
        [2, "супесь", 3, "=D6+C7", "=$C$1*C7/1000"],
        [3, "глина", 4, "=D7+C8", "=$C$1*C8/1000"],
        ["Итого", None, None, None, "=SUM(E6:E8)"],
    ]  # fmt: skip
    _, problem = imported(table_book(Лист=rows))
    assert [(step.id, step.name) for step in problem.asked[-3:]] == [
        ("z3", "Глубина, глина"), ("m3", "Масса, глина"), ("sum_m", "Итого: Масса"),
    ]  # fmt: skip
    assert keys(problem, "z3") + keys(problem, "sum_m") == pytest.approx([9, 16_200])
    assert "z1" in problem.givens


def test_alike_formulas_in_a_list_of_quantities_make_no_table(imported):
    bores = [[f"Диаметр d{n}, мм", 10 * n] for n in (1, 2, 3)]
    areas = [[f"Площадь S{n}, мм²", f"=B{n + 1}^2"] for n in (1, 2, 3)]
    _, problem = imported(table_book(Лист=[["Параметры", "Данные"], *bores, *areas]))
    assert list(problem.steps) == ["S1", "S2", "S3"] and not problem.grids


def test_a_table_of_two_entries(imported):
    rows = [[10 * n, *(f"=$C$1*$A{n + 3}*{x}$3" for x in "BCD")] for n in (1, 2, 3)]
    _, problem = imported(
        table_book(Лист=[["Податливость", "k", 2], [], ["F \\ l", 1, 2, 3], *rows])
    )
    assert [column.name for column in problem.grids[0].columns] == [
        "$F$",
        "При 1",
        "При 2",
        "При 3",
    ]
    assert keys(problem, problem.asked[-1].id) == [180]


def test_a_rule_for_an_accepted_size_holds_down_its_column(imported):
    rows = [[n, f"=$C$1*{n + 1}.3", 5 * n + 10, f"=C{n + 3}^2"] for n in (1, 2, 3)]
    header = ["Участок", "dр, мм", "Принимаем d, мм", "S, мм²"]
    book = table_book(
        Лист=[["Размер", "a", 5, "мм"], [], header, *rows],
        Варианты=[["Вариант", "a, мм"], [1, 5], [2, 10]],
    )
    assert [question.cell for question in imported(book)[0].questions] == ["Лист!C4"]
    _, problem = imported(book, round_up="C4:B4=5", update=True)
    assert [keys(problem, f"d{n}")[1] for n in (1, 2, 3)] == pytest.approx([0.025, 0.035, 0.045])


def test_a_variant_in_each_column_that_computes_with_its_number(imported):
    rows = [["Вариант", 1, 2, 3], ["a, м", 4, 4, 5], ["P, м", *(f"=4*{x}2+{x}1" for x in "BCD")]]
    assert keys(imported(table_book(Лист=rows))[1], "P") == [17, 18, 23]


def test_a_tables_data_may_come_from_the_variants(imported):
    rows = [["Участок", "l, м", "h, м"], *([n, 10 * n, f"=B{n + 1}*0.02"] for n in (1, 2, 3))]
    variants = [["Вариант", "l1, м", "l3, м"], [1, 10, 30], [2, 50, 70]]
    _, problem = imported(table_book(Лист=rows, Варианты=variants))
    assert [keys(problem, f"h{n}")[1] for n in (1, 2, 3)] == pytest.approx([1, 0.4, 1.4])


@pytest.mark.parametrize("flags", [{}, {"ask": "F3:F12"}])
def test_a_variant_in_each_row(flags, imported):
    result, problem = imported(books.variant_per_row(), **flags)
    assert (len(problem.rows), problem.spec.title) == (10, "Истечение через отверстие")
    assert keys(problem, "Q")[::9] == pytest.approx([1.220e-3, 7.941e-3], 1e-3)
    assert result.cells["Ответы!F3"] == "p1.Q" and not result.questions


def test_a_variant_with_a_formula_of_its_own_is_refused(imported):
    book = books.variant_per_row()
    book.active["F7"] = "=0.8*E7*SQRT(2*9.81*B7)*1000"
    with pytest.raises(InputError, match=r"лист «Ответы», ячейка F7: .*формула первого варианта"):
        imported(book)
