"""Systems of equations: their keys, their faults, and marking that follows the student."""

import pytest

from grader.audit.checks import audit_problem
from grader.errors import InputError
from grader.marking import mark_numbers
from tests.support.courses import solved, step

# Three branches with sources, and a bridge of three more. By substitution: 3, 1, 2, 2, 1, −1.
KIRCHHOFF = (
    "I1 == I2 + I3", "I3 + I6 == I5", "I2 - I6 == I4",
    "I1 + 2 * I2 + 3 * I4 == 11", "2 * I2 - I3 - 4 * I6 == 4", "3 * I4 - 5 * I5 + 4 * I6 == -3",
)  # fmt: skip
CURRENTS = {"I1": 3, "I2": 1, "I3": 2, "I4": 2, "I5": 1, "I6": -1}


def system(equations, unknowns, fields="signed = true", unit=""):
    listed = ", ".join(f'"{text}"' for text in equations)
    steps = (step(name, f'system = "s"\n{fields}', unit) for name in unknowns)
    return f"\n[system]\ns = [{listed}]\n" + "".join(steps)


def verdicts(solution, **answers):
    return [m.verdict for m in mark_numbers(solution, answers).steps if m.step.id in answers]


def test_six_kirchhoff_equations(tmp_path):
    assert solved(tmp_path, system(KIRCHHOFF, CURRENTS)).answers == pytest.approx(CURRENTS)


@pytest.mark.parametrize("order", [(0, 2, 1, 3, 5, 4), (5, 1, 3, 0, 2, 4)])
def test_an_equation_at_each_step_is_a_system_too(tmp_path, order):
    rules = (f'equation = "{KIRCHHOFF[n]}"\nbetween = [-50, 50]\nsigned = true' for n in order)
    steps = "".join(map(step, CURRENTS, rules))
    assert solved(tmp_path, steps).answers == pytest.approx(CURRENTS)


def test_twenty_unknowns_lie_on_a_parabola(tmp_path):
    # Second differences of −2 between two zeros give k·(21 − k).
    names = ["0", *(f"x{k}" for k in range(1, 21)), "0"]
    equations = [f"{names[k - 1]} - 2 * {names[k]} + {names[k + 1]} == -2" for k in range(1, 21)]
    solution = solved(tmp_path, system(equations, names[1:-1]))
    assert list(solution.answers.values()) == pytest.approx([k * (21 - k) for k in range(1, 21)])
    assert not [each for each in audit_problem(solution.problem) if each.is_fault]


def test_units_of_very_different_sizes_and_an_exact_zero(tmp_path):
    equations = ("2e11 * x + y == 3e5", "1e11 * x - y == 0", "z + 0.1 * y == 1e10 * x")
    answers = solved(tmp_path, system(equations, "xyz")).answers
    assert answers == pytest.approx({"x": 1e-6, "y": 1e5, "z": 0}, rel=1e-9, abs=0)


def test_a_nonlinear_system(tmp_path):
    # Two pipes in parallel, one four times as resistant.
    steps = system(("x + y == a", "4 * x**2 == y**2"), "xy", "between = [0, 10]", "м")
    assert solved(tmp_path, steps).answers == pytest.approx({"x": 1, "y": 2})


def test_nonlinear_equations_too_deep_for_nested_searches(tmp_path):
    # The right sides are the left ones at 1, 2, 3 and 4.
    totals = {"w": 11, "x": 14, "y": 19, "z": 26}
    rule = 'equation = "{}**2 + w + x + y + z == {}"\nbetween = [0, 9]'
    steps = "".join(step(name, rule.format(name, total)) for name, total in totals.items())
    assert solved(tmp_path, steps).answers == pytest.approx({"w": 1, "x": 2, "y": 3, "z": 4})


def test_marking_follows_the_student_through_a_system(tmp_path):
    steps = system(("x + y == S", "x - y == a"), "xy", unit="м")
    solution = solved(tmp_path, steps + step("S", 'formula = "a + b"', "м"))
    assert verdicts(solution, x=5, y=2, S=7) == ["correct"] * 3
    assert verdicts(solution, x=6, y=3, S=9) == ["carried", "carried", "wrong"]
    # A slip in the elimination, and the other unknown found from one equation.
    assert verdicts(solution, x=6, y=1, S=7) == ["wrong", "carried", "correct"]
    assert verdicts(solution, x=6, y=4, S=7) == ["wrong", "wrong", "correct"]


def test_zeros_in_a_system_earn_nothing(tmp_path):
    solution = solved(tmp_path, system(KIRCHHOFF, CURRENTS))
    assert set(verdicts(solution, **dict.fromkeys(CURRENTS, 0.0))) == {"wrong"}


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (system(["x + y == 1"], "xy"), "уравнений — 1, а неизвестных — 2"),
        (system(["x == 1", "2 * x == 2"], "xy"), "«y» не входит"),
        (system(["x + 1"], "x"), "не уравнение"),
        (system(["x == c"], "x"), "нет такого имени: «c»"),
        (step("x", 'system = "s"'), "нет системы «s»"),
    ],
)
def test_a_faulty_system_is_refused(tmp_path, steps, message):
    with pytest.raises(InputError, match=message):
        solved(tmp_path, steps)
