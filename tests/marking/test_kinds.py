"""Temperatures, angles, complex numbers and words, from a course's text to the verdict."""

import pytest

from grader.course.course import load_course
from grader.errors import InputError
from grader.marking import mark_form
from grader.quantities.cells import Entry
from grader.solving import solve
from tests.support.courses import solved, step

HEAT = {
    "givens": """
[given]
t1 = { name = "Температура на входе" }
t2 = { name = "Температура на выходе" }
dt = { name = "Нагрев воды", unit = "°C", value = 30 }
T = { name = "Температура стенки", unit = "К", value = 400 }
T0 = { name = "Ноль шкалы Цельсия", unit = "К", value = 273 }
R = { name = "Газовая постоянная", unit = "Дж/(кг·К)", value = 287 }
c = { name = "Теплоёмкость", unit = "кДж/(кг·°C)", value = 4.19 }
p = { name = "Давление", unit = "кПа", value = 100 }
""",
    "table": "Вариант;t1, °C;t2, ºC\n1;150;20\n",
}


def verdicts(solution, **cells):
    entries = {f"p.{name}": Entry(cell) for name, cell in cells.items()}
    marks = mark_form([solution], entries).steps
    return [mark.verdict for mark in marks if mark.step.id in cells]


@pytest.mark.parametrize(
    ("formula", "unit", "key"),
    [
        # What a textbook writes holds as it is written.
        ("t1 - t2", "°C", 130), ("t1 - t2", "К", 130), ("t2 + dt", "°C", 50), ("dt", "К", 30),
        ("(t1 + t2) / 2", "°C", 85), ("t1 + 273", "К", 423), ("t1 + T0", "К", 423),
        ("T - 273", "°C", 127), ("R * (t1 + 273) / p", "м³/кг", 1.21401),
        ("c * (t1 - t2)", "кДж/кг", 544_700), ("c * dt", "кДж/кг", 125_700),
        ("c * t2", "кДж/кг", 83_800), ("R * dt / p", "м³/кг", 0.0861),
        ("t1 - T + 273", "К", 23), ("T - t1 - 273", "К", -23),
        ("(T - t1 - T0) * c", "кДж/кг", -96_370),
        # Here only kelvins make sense, or the two scales meet.
        ("R * t1 / p", "м³/кг", 1.21444), ("t1", "К", 423.15), ("T", "°C", 126.85),
        ("t1 - T", "К", 23.15), ("1 - t2 / t1", "", 0.307220), ("(t1 - t2) / t1", "", 0.307220),
        ("(t1 / 100)**4", "К^4", 320.609), ("t1 * (p / p)**0.3", "К", 423.15),
        ("1 if t1 > T else 2", "", 1), ("max(t1, T)", "°C", 150),
    ],
)  # fmt: skip
def test_degrees_in_a_formula(tmp_path, formula, unit, key):
    solution = solved(tmp_path, step("x", f'formula = "{formula}"', unit), **HEAT)
    assert solution.answers["x"] == pytest.approx(key, rel=1e-5)


def test_an_empirical_formula_gets_the_printed_number(tmp_path):
    rule = 'formula = "R * t1 / p"\nempirical = true'
    assert solved(tmp_path, step("x", rule), **HEAT).answers["x"] == pytest.approx(0.4305)


@pytest.mark.parametrize(
    ("formula", "typed", "verdict"),
    [
        ("t1 - 50", "373,15 К", "correct"), ("t1 - dt", "120 К", "wrong"),
        ("t1 - t2", "130 К", "correct"), ("t1 - t2", "403,15 К", "wrong"),
        ("t2 - dt", "−10", "correct"), ("t2 - 20", "273 К", "correct"),
    ],
)  # fmt: skip
def test_a_temperature_and_a_difference_typed_in_kelvins(tmp_path, formula, typed, verdict):
    solution = solved(tmp_path, step("x", f'formula = "{formula}"', "°C"), **HEAT)
    assert verdicts(solution, x=typed) == [verdict]


def test_celsius_for_kelvins_gets_its_hint(tmp_path):
    solution = solved(tmp_path, step("x", 'formula = "R * (t1 + 273) / p"', "м³/кг"), **HEAT)
    (mark,) = mark_form([solution], {"p.x": Entry(0.4305)}).steps
    assert mark.verdict == "wrong"
    assert "Цельсия" in mark.hint


@pytest.mark.parametrize(
    ("typed", "verdict"), [("309,81°", "correct"), (-50.2, "correct"), (129.81, "wrong")]
)
def test_an_angle_is_right_a_turn_away(tmp_path, typed, verdict):
    steps = step("x", 'formula = "atan2(-b, a)"\nsigned = true', "°")
    solution = solved(tmp_path, steps, table="variant,a[m],b[m]\n1,5,6\n")
    assert verdicts(solution, x=typed) == [verdict]


def test_a_slip_in_a_complex_answer_is_carried(tmp_path):
    steps = step("Z", 'formula = "a + j * b"', "м") + step("size", 'formula = "abs(Z)"', "м")
    solution = solved(tmp_path, steps + step("W", 'formula = "Z**2"', "м²"))
    assert solution.answers == pytest.approx({"Z": 3 + 4j, "size": 5, "W": -7 + 24j})
    assert verdicts(solution, Z="5∠53,1°", size=5.0, W="-7+j24") == ["correct"] * 3
    assert verdicts(solution, Z="3-j4", size=5.0, W="-7-j24") == ["wrong", "correct", "carried"]
    assert verdicts(solution, Z=5.0, W="25∠74°") == ["wrong", "wrong"]


def test_a_word_follows_the_number_before_it_and_leads_the_one_after(tmp_path):
    steps = step("N", 'formula = "b - a"\nsigned = true', "м")
    steps += step("how", "formula = \"'растяжение' if N > 0 else 'сжатие'\"")
    solution = solved(tmp_path, steps + step("k", "formula = \"2 if how == 'сжатие' else 1\""))
    assert solution.problem.steps["how"].kind.choices == ("растяжение", "сжатие")
    assert verdicts(solution, N=1.0, how="Растяжение", k=1.0) == ["correct"] * 3
    assert verdicts(solution, N=-1.0, how="сжатие", k=2.0) == ["wrong", "carried", "carried"]
    assert verdicts(solution, N=1.0, how="сжатие") == ["correct", "wrong"]
    assert verdicts(solution, how="изгиб") == ["unreadable"]


def test_a_word_that_the_list_lacks_is_refused(tmp_path):
    with pytest.raises(InputError, match="«да» нет в списке"):
        solved(tmp_path, step("x", 'formula = "\'да\'"\nwords = ["нет", "может быть"]'))


def test_an_entry_of_a_catalogue_is_chosen_and_read(tmp_path):
    steps = """
[handbook.beams]
file = "beams.csv"
title = "Двутавры"
columns = { no = { name = "Номер", text = true }, h = { name = "Высота" } }
"""
    steps += step("no", 'choose = "beams.no"\nfirst = "lookup(no, beams.no, beams.h) > b"')
    steps += step("h", 'formula = "lookup(no, beams.no, beams.h)"', "м")
    solution = solved(tmp_path, steps, beams="no;h, м\n18;3,5\n18а;4,5\n20;6\n")
    assert solution.answers == {"no": "18а", "h": 4.5}
    assert verdicts(solution, no="18a", h=4.5) == ["correct", "correct"]
    assert verdicts(solution, no=20.0, h=6.0) == ["wrong", "carried"]


def test_zeros_all_through_earn_nothing():
    problem = load_course("head-lines").problem("rig")
    zeros = {problem.code(each): Entry(0.0) for each in problem.asked}
    assert mark_form([solve(problem, problem.rows["1"])], zeros).score == 0
