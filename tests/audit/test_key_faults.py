"""`lint` names the true cause of a key that is absent or wrong."""

import pytest

from grader import courses
from grader.audit.checks import audit_problem
from grader.audit.key import formula_faults, formula_warnings, key_faults
from grader.errors import InputError
from tests.support.courses import solved, step

TABLE = """
[handbook.t]
file = "t.csv"
title = "Ряд"
columns = { k = { name = "Ключ" }, v = { name = "Значение" } }
"""
MIXED = {
    "givens": """
[given]
a = { name = "Длина" }
scheme = { name = "Схема", text = true }
X = { name = "Реактивное сопротивление", unit = "Ом", value = 6 }
h = { name = "Теплоперепад", unit = "кДж/кг", value = 985 }
d = { name = "Диаметр", unit = "мм", value = 50 }
n = { name = "Частота вращения", unit = "об/мин", value = 1450 }
rho = { name = "Плотность", unit = "кг/м³", value = 1000 }
t1 = { name = "Температура", unit = "°C", value = 150 }
t2 = { name = "Температура", unit = "°C", value = 20 }
R = { name = "Газовая постоянная", unit = "Дж/(кг·К)", value = 287 }
c = { name = "Теплоёмкость", unit = "Дж/(кг·К)", value = 4190 }
""",
    "table": "Вариант;a, м;scheme\n1;3;I\n2;4;II\n",
}


@pytest.mark.parametrize(
    ("steps", "cause"),
    [
        (step("x", 'formula = "1 + b / (a - 3)"'), "деление на ноль в «b / (a - 3)»"),
        (step("x", 'formula = "sqrt(a - b)"'), "корень из отрицательного"),
        (step("x", 'formula = "asin(b / a)"'), "арксинус"),
        (step("x", 'formula = "(a - b)**0.5"'), "степени"),
        (step("x", 'formula = "exp(900 * a)"'), "слишком большое"),
        (step("x", 'formula = "max(a * j, b)"'), "комплексное число"),
        (step("x", 'cases = [{ when = "a > b", formula = "a" }]'), "ни одно из условий"),
        (step("x", 'choose = [1, 2]\nfirst = "x > b"'), "ни одно из значений"),
        (step("x", 'equation = "x == b"\nbetween = [0, 1]'), "нигде не равны"),
        (step("x", 'equation = "x == b / (a - 3)"\nbetween = [0, 1]'), "деление на ноль"),
        (step("x", 'equation = "x == b"\nbetween = [9, 1]'), "больше верхней"),
        (step("x", 'formula = "x + 1"\nbetween = [0, 9]'), "не сходятся"),
        (TABLE + step("x", 'formula = "lookup(a, t.k, t.v)"'), "нет подходящей строки"),
        (
            '[system]\ns = ["x + y == a", "2 * x + 2 * y == b"]'
            + step("x", 'system = "s"') + step("y", 'system = "s"'),
            "противоречат",
        ),
    ],
    ids=range(14),
)  # fmt: skip
def test_a_step_with_no_value_is_named_once_with_its_cause(tmp_path, steps, cause):
    solution = solved(tmp_path, steps + step("z", 'formula = "2 * x"'), t="k,v\n1,5\n2,6\n")
    (fault,) = key_faults(solution)
    assert fault.step == "x"
    assert cause in fault.text


@pytest.mark.parametrize(
    ("formula", "mend"),
    [
        ("lambda * a", "«lambda» служебное"), ("a * Х", "русская буква"), ("ρ * a", "«rho»"),
        ("2a", "знак умножения"), ("2(a + d)", "знак умножения"), ("a · d", "пишите \\*"),
        ("a²", "степень"), ("x = a", "правая часть"), ("tg(a)", "tan"), ("5 + j8", "j \\* 8"),
    ],
)  # fmt: skip
def test_a_slip_of_the_pen_in_a_formula_is_named(tmp_path, formula, mend):
    with pytest.raises(InputError, match=mend):
        solved(tmp_path, step("x", f'formula = "{formula}"'), **MIXED)


@pytest.mark.parametrize(
    ("condition", "fault"),
    [
        ("scheme == 1", "слово сравнивается с числом"),
        ("a == '3'", "число сравнивается со словом"),
        ("scheme < 'II'", "по величине"), ("scheme == 'ii'", "там «II»"), ("scheme == 'III'", ""),
    ],
)  # fmt: skip
def test_a_comparison_that_can_never_hold(tmp_path, condition, fault):
    problem = solved(tmp_path, step("x", f'formula = "1 if {condition} else 2"'), **MIXED).problem
    found = [each.text for each in formula_faults(problem)]
    assert len(found) == bool(fault)
    assert all(fault in text for text in found)


@pytest.mark.parametrize(
    ("formula", "unit", "warning"),
    [
        ("3600 / h", "кг/(кВт·ч)", "3600"), ("pi * (d / 1000)**2 / 4", "м²", "1000"),
        ("pi * n / 30", "рад/с", "30"), ("100 * d / a", "%", "100"),
        ("atan(d / a) * 180 / pi", "°", "180"), ("pi * d**2 / 4", "см²", ""), ("100 * a", "м", ""),
        ("R * t1", "Дж/кг", "273"), ("c * t1", "Дж/кг", "273"), ("R * (t1 + 273)", "Дж/кг", ""),
        ("c * (t1 - t2)", "Дж/кг", ""), ("c * (t1 - 0)", "Дж/кг", ""),
        ("(a * t1 + d * t2) / (a + d)", "°C", ""), ("90 * pi / 180 - atan(d / a)", "°", ""),
    ],
)  # fmt: skip
def test_a_copied_factor_and_doubtful_degrees_get_a_warning(tmp_path, formula, unit, warning):
    problem = solved(tmp_path, step("x", f'formula = "{formula}"', unit), **MIXED).problem
    findings = [each for each in audit_problem(problem) if each.step == "x"]
    assert [each.is_fault for each in findings] == [False] * bool(warning)
    assert all(warning in str(each) for each in findings)


def test_no_bundled_formula_is_suspected():
    problems = [problem for course in courses() for problem in course.problems]
    assert [x for each in problems for x in (*formula_faults(each), *formula_warnings(each))] == []
