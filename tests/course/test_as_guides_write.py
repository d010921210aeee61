"""Headers, dashes, equations and units as methodical guides and workbooks really have them."""

import math

import pytest

from grader import InputError, lint
from grader.course.course import load_course
from grader.quantities.units import parse_unit
from grader.solving import solve
from grader.tables.selectors import parse_selector, speaks_of_picking


def course(root, steps, table, givens=("a", "F", "P")):
    (root / "course.toml").write_text('format = 1\ntitle = "t"\nproblems = ["p"]', "utf-8")
    named = "".join(f'{name} = {{ name = "{name}" }}\n' for name in givens)
    (root / "p.toml").write_text(f'title = "t"\nstatement = "s"\n[given]\n{named}{steps}', "utf-8")
    (root / "p.csv").write_text(table, "utf-8")
    return root


def step(name, unit, rule):
    return f'[[step]]\nid = "{name}"\nname = "{name}"\nunit = "{unit}"\n{rule}\n'


def keys(root, name):
    problem = load_course(root).problem("p")
    return [solve(problem, data).values[name] for data in problem.rows.values()]


@pytest.mark.parametrize(
    ("header", "position"),
    [
        ("Цифра единиц шифра", -1),
        ("Цифра десятков шифра", -2),
        ("по цифре сотен", -3),
        ("Последний знак шифра", -1),
        ("Последний номер студбилета", -1),
        ("Вариант (предпоследняя цифра студ. билета)", -2),
    ],
)
def test_other_words_for_a_digit(header, position):
    assert speaks_of_picking(header)
    assert parse_selector(header).positions == (position,)


def test_a_table_by_the_student_card_is_not_dealt_by_list(tmp_path):
    table = "Окончание номера студенческого билета;a, м\n0;1\n1;2"
    root = course(tmp_path, step("b", "м", 'formula = "2 * a"'), table, "a")
    assert "не ясно, как выбирать строку" in str(lint(root).faults[0])


DASHED = "Вариант;a, м;F, Н;P, Н\n1;2;10;5\n2;4;10;–"


def test_a_dash_is_an_absent_load_with_no_set_up(tmp_path):
    root = course(tmp_path, step("M", "Н·м", 'formula = "a * (F + P)"'), DASHED)
    assert keys(root, "M") == [30, 40]
    (warning,) = lint(root).warnings
    assert "строка 3" in str(warning)
    assert "прочерк" in str(warning)


def test_a_dash_that_would_divide_the_answer_is_refused(tmp_path):
    with pytest.raises(InputError, match="прочерк"):
        load_course(course(tmp_path, step("x", "м", 'formula = "a * F / P"'), DASHED)).problem("p")


def test_equations_with_one_equals_sign(tmp_path):
    steps = '[system]\nk = ["x + y = F", "x - y = P"]\n'
    steps += step("x", "Н", 'system = "k"') + step("y", "Н", 'system = "k"')
    steps += step("z", "Н", 'equation = "2 * z = x"\nbetween = [0, 100]')
    root = course(tmp_path, steps, "Вариант;F, Н;P, Н\n1;10;4", "FP")
    assert keys(root, "y") + keys(root, "z") == pytest.approx([3, 3.5])


@pytest.mark.parametrize(
    ("typed", "meant"), [("Вт/м2К", "Вт/(м²·К)"), ("Вт/м²°C", "Вт/(м²·°C)"), ("ата", "ат")]
)
def test_units_of_older_books(typed, meant):
    assert parse_unit(typed) == parse_unit(meant)


def test_columns_headed_by_a_greek_letter_and_by_the_number_of_a_scheme(tmp_path):
    steps = 'scheme = { name = "Схема" }\n' + step("x", "м", 'formula = "scheme * delta"')
    root = course(tmp_path, steps, "Вариант;№ схемы;δ, мм\n1;3;20\n2;2;50", ["delta"])
    assert keys(root, "x") == pytest.approx([0.06, 0.1])


def test_a_phase_may_be_negative_with_no_set_up(tmp_path):
    root = course(tmp_path, step("phi", "°", 'formula = "arg(Z)"'), "Вариант;Z, Ом\n1;3-j3", "Z")
    assert keys(root, "phi") == pytest.approx([-math.pi / 4])
    assert not lint(root).faults
