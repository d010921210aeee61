"""Hints, laws, doubts and remarks in a course that lists no mistake. Wrong values are by hand."""

import pytest

from grader.marking import mark_numbers
from grader.marking.hints import COARSE, OTHER_CAUSE
from grader.marking.slips import ATMOSPHERE, ONE_PASS, ROUND_GRAVITY
from tests.support.courses import GIVENS, solved, step

WATER = GIVENS + (
    'g = { name = "g", unit = "м/с²", value = 9.81 }\n'
    'rho = { name = "Плотность", symbol = "ρ", unit = "кг/м³", value = 1000 }\n'
    'p0 = { name = "Избыточное давление", unit = "кПа", value = 50 }\n'
)
GAUGE = step("x", 'formula = "rho * g * a"', "кПа")
# λ = 0.3164/Re^0.25 for water in a pipe of 50 mm and 100 m, under a head of 3 m.
LOOP = step(
    "v", 'formula = "sqrt(2 * g * a / (1 + 2000 * lam))"\nbetween = [0.01, 50]', "м/с"
) + step("lam", 'formula = "0.3164 / (50000 * v)**0.25"')


def last_mark(tmp_path, steps, answers):
    marks = mark_numbers(solved(tmp_path, steps, givens=WATER), answers)
    return [mark for mark in marks.steps if mark.value is not None][-1]


@pytest.mark.parametrize(
    ("steps", "value", "hint"),
    [
        # 29.43 kPa, plus 101.325, 100 and 98.1.
        *((GAUGE, pressure, ATMOSPHERE) for pressure in (130.8e3, 129e3, 127.5e3)),
        # An absolute 129.43 kPa, given as gauge.
        (step("x", 'formula = "2 * p0 + rho * g * a"', "кПа"), 29.4e3, ATMOSPHERE),
        # 3 + 150/9.81 in place of 3 + 50/9.81.
        (step("x", 'formula = "a + p0 / (rho * g)"', "м"), 18.3, ATMOSPHERE),
        # (29.43 + 100) kPa on 12 m².
        (
            step("S", 'formula = "a * b"', "м²") + step("x", 'formula = "rho * g * a * S"', "кН"),
            1553e3,
            ATMOSPHERE,
        ),
        # A loss of pressure has no zero to confuse.
        (step("x", 'symbol = "Δp"\nformula = "rho * g * a"', "кПа"), 129.4e3, ""),
        # 5.1 − 4 = 1.097, and 5 − 4 with g = 10, which is also that rounded to one digit.
        (step("x", 'formula = "p0 / (rho * g) - b"', "м"), 1, ROUND_GRAVITY),
    ],
)  # fmt: skip
def test_a_general_slip_is_known_without_being_listed(tmp_path, steps, value, hint):
    mark = last_mark(tmp_path, steps, {"x": value})
    assert (mark.verdict, mark.hint) == ("wrong", hint)


@pytest.mark.parametrize(
    ("answers", "hint"),
    [
        # √(58.86/61) from λ = 0.03, and √(58.86/51) from 0.025.
        ({"v": 0.982}, ONE_PASS),
        ({"v": 1.074}, ONE_PASS),
        ({"v": 0.982, "lam": 0.03}, ONE_PASS),
        ({"v": 1.03}, ""),
    ],
)
def test_an_iteration_stopped_after_one_pass(tmp_path, answers, hint):
    assert last_mark(tmp_path, LOOP, answers).hint == hint


@pytest.mark.parametrize(
    ("value", "hint"),
    [(7, f"Сумма.{OTHER_CAUSE}Периметр."), (7.0001, "Сумма."), (7.0099, "Периметр."), (7.13, "")],
)
def test_causes_that_the_digits_cannot_tell_apart_are_both_named(tmp_path, value, hint):
    listed = '{ formula = "a + b", hint = "Сумма." }, { formula = 7.01, hint = "Периметр." }'
    steps = step("x", f'formula = "a * b"\nmistakes = [{listed}]')
    assert last_mark(tmp_path, steps, {"x": value}).hint == hint


@pytest.mark.parametrize(
    ("answers", "hint"),
    [
        ({"x": 1.73, "y": 1.4}, COARSE),
        ({"x": 1.73, "y": 1}, ""),
        ({"x": 2, "y": 1}, COARSE),
    ],
)
def test_one_digit_is_rounding_only_from_a_student_who_rounds_so(tmp_path, answers, hint):
    steps = step("x", 'formula = "sqrt(a)"') + step("y", 'formula = "1.436"')
    assert last_mark(tmp_path, steps, answers).hint == hint


@pytest.mark.parametrize(
    ("rule", "right", "wrong"),
    [
        ('formula = "a + j * b"\nmistakes = [{ formula = "j", hint = "Так." }]', 3 + 4j, 1j),
        (
            """cases = [{ when = "a < b", formula = "'да'" }, { formula = "'нет'" }]"""
            '\nother_case = "Так."',
            "да",
            "нет",
        ),
    ],
)  # fmt: skip
def test_a_listed_mistake_of_any_kind_gets_its_hint(tmp_path, rule, right, wrong):
    found = [last_mark(tmp_path, step("x", rule), {"x": value}) for value in (right, wrong)]
    assert [(mark.verdict, mark.advice) for mark in found] == [("correct", ""), ("wrong", "Так.")]


@pytest.mark.parametrize(
    ("rule", "law"),
    [
        ('formula = "rho * g * a"\nlaw = "Закон $p_0$."', "Закон p0."),
        ('formula = "rho * g * a"', "x = ρ·g·a"),
    ],
)
def test_a_wrong_step_with_no_hint_shows_its_law(tmp_path, rule, law):
    mark = last_mark(tmp_path, step("x", rule), {"x": 777})
    assert (mark.hint, mark.advice) == ("", mark.law)
    assert law in mark.law


def test_a_constant_key_is_never_shown_as_a_law(tmp_path):
    assert last_mark(tmp_path, step("x", "formula = 42"), {"x": 777}).advice == ""


@pytest.mark.parametrize(
    ("fields", "value", "why"),
    [
        ("", -5, "отрицательной"),
        ("max = 20", 25, "вне возможных пределов"),
        ("", 5000, "порядок величины"),
        ("", 50, None),
        ("signed = true", -5, None),
    ],
)
def test_an_absurd_result_gets_a_remark(tmp_path, fields, value, why):
    solution = solved(tmp_path, step("x", f'formula = "a * b"\n{fields}'))
    warnings = mark_numbers(solution, {"x": value}).warnings
    assert [why in warning for warning in warnings] == [True] * bool(why)


def test_a_vacuum_deeper_than_the_atmosphere_is_absurd_even_when_carried(tmp_path):
    vacuum = '[[step]]\nid = "h"\nname = "Вакуум в сифоне"\nunit = "м"\nformula = "2 * x"\n'
    marks = mark_numbers(
        solved(tmp_path, step("x", 'formula = "a"', "м") + vacuum), {"x": 7, "h": 14}
    )
    assert marks.steps[1].verdict == "carried"
    assert marks.warnings == (
        "Результат физически невозможен (h): вакуум не бывает больше атмосферного давления.",
    )


def test_a_solved_problem_that_rests_on_a_wrong_answer_is_doubted(tmp_path):
    # y = 112, and from x = 14 it is 114.
    solution = solved(tmp_path, step("x", 'formula = "a * b"') + step("y", 'formula = "x + 100"'))
    found = [mark_numbers(solution, {"x": 14, "y": y}) for y in (114, 112)]
    assert [(marks.solved, list(marks.doubts)) for marks in found] == [(True, ["p.y"]), (True, [])]
