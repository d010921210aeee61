"""A column that picks each variant's figure and formulas."""

import pytest
from PIL import Image

from grader import InputError, generate, lint, solve
from grader.documents.statement import statement
from grader.workflows.authoring import sample_paper
from tests.support.courses import HEAD, step, write_course
from tests.support.groups import roster

GIVENS = """
[given]
scheme = { name = "Схема", text = true }
a = { name = "Длина" }
F = { name = "Сила" }
"""
TABLE = "Вариант;Схема;a, м;F, кН\n1;I;2;10\n2;II;2;10\n3;III;4;10"
MOMENT = step("M", 'formula = { I = "F * a", "II, III" = "F * a / 4" }', "кН·м")
FIGURES = 'figure = { I = "1.png", II = "2.jpg", else = "3.svg" }'


def moments(root):
    return [each.answers["M"] for (each,) in solve(root).variants.values()]


def test_a_scheme_picks_the_formula_and_the_picture(tmp_path):
    root = write_course(tmp_path, MOMENT, GIVENS, TABLE, HEAD + FIGURES)
    for name in ("1.png", "2.jpg"):
        Image.new("RGB", (60, 40)).save(root / name)
    (root / "3.svg").write_text('<svg viewBox="0 0 60 40"><text>{{ a }}</text></svg>')
    assert moments(root) == [20e3, 5e3, 10e3]
    figures = [statement(each).figure.html for (each,) in solve(root).variants.values()]
    assert all(map(str.__contains__, figures, ("image/png", "image/jpeg", "<svg")))
    assert lint(root).faults == ()


def test_schemes_may_be_numbers(tmp_path):
    moment = step("M", 'formula = { 1 = "F * a", else = "F * a / 2" }', "кН·м")
    table = "Вариант;Схема;a, м;F, кН\n1;1;2;10\n2;7;2;10"
    root = write_course(tmp_path, moment, GIVENS.replace(", text = true", ""), table)
    assert moments(root) == [20e3, 10e3]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"table": TABLE + "\n4;IV;2;10"}, "шаг «M»: ничего не задано для схемы «IV»"),
        ({"head": HEAD + 'figure = { I = "1.png" }'}, "«figure»: ничего не задано для схемы «II»"),
        ({"givens": GIVENS.replace(", text = true", "")}, "text = true"),
    ],
)
def test_a_scheme_with_nothing_of_its_own_is_refused(tmp_path, parts, message):
    with pytest.raises(InputError, match=message):
        solve(write_course(tmp_path, MOMENT, **{"givens": GIVENS, "table": TABLE, **parts}))


@pytest.mark.parametrize(
    ("table", "variant"),
    [
        (TABLE, "2"),
        ("Предпоследняя цифра;Схема;Последняя цифра;a, м;F, кН\n1;I;7;2;10\n2;II;8;2;10", "27"),
    ],
)
def test_a_scheme_may_pick_a_problem_with_other_questions(tmp_path, unprinted, table, variant):
    root = write_course(tmp_path, step("M", 'formula = "F * a"', "кН·м"), GIVENS, table)
    (root / "p.toml").write_text('schemes = ["I"]' + (root / "p.toml").read_text("utf-8"), "utf-8")
    reaction = step("R", 'formula = "F / 2"', "кН")
    head = f'schemes = ["II", "III"]\ntable = "p.csv"{HEAD}'
    (root / "q.toml").write_text(head + GIVENS + reaction, "utf-8")
    (root / "course.toml").write_text('title = "Балки"\nproblems = ["p", "q"]', "utf-8")
    issue = generate(root, roster(("А", "17"), ("Б", "27")), tmp_path / "out")
    assert [[task.problem for task in each.tasks] for each in issue.students] == [["p"], ["q"]]
    assert sample_paper(root, problems=["q"]).student.variant == variant
    assert lint(root).faults == ()
    (root / "course.toml").write_text('title = "Балки"\nproblems = ["p"]', "utf-8")
    assert "нет в поле schemes ни одной задачи" in str(lint(root).faults[0])


@pytest.mark.parametrize(
    "table",
    [
        "Первая буква фамилии;Схема\nА–Д;а\nЕ–К;в\nЛ–Я;а",
        "Первая буква фамилии;А–Д;Е–К;Л–Я\nСхема;а;в;а",
    ],
)
def test_a_scheme_s_letter_is_neither_a_symbol_nor_a_unit(tmp_path, table):
    moment = step("M", 'formula = { "а" = "F * a", "в" = "F * a / 4" }', "кН·м")
    table += "\nТаблица 2\nВариант;a, м;F, кН\n1;2;10"
    assert moments(write_course(tmp_path, moment, GIVENS, table)) == [20e3, 5e3, 20e3]
