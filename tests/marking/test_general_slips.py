"""Radians, swapped digits, readings off a graph and raw ids. Wrong values are worked by hand."""

import math
import pickle
import re

import pytest

from grader.course.course import bundled_names, load_course
from grader.documents.prose import with_symbols
from grader.documents.rendering import to_html
from grader.intake.model import PointEntry
from grader.marking import mark_form, mark_numbers
from grader.marking.diagrams.hints import OFF_CURVE
from grader.marking.hints import OFF_A_GRAPH, OTHER_CAUSE
from grader.marking.messages import Message, mentioned
from grader.marking.slips import RADIANS, SWAPPED_DIGITS
from grader.quantities.cells import Entry
from tests.support.courses import GIVENS, bundled, solved, step

ANGLED = GIVENS + 'alpha = { name = "Угол", unit = "°", value = 60 }\n'


def hints(solution, **answers):
    marks = mark_numbers(solution, answers).steps
    return {mark.step.id: mark.hint for mark in marks if mark.verdict == "wrong"}


def test_the_hatch_with_its_sine_taken_in_radians():
    # sin 65 = 0.8268; glycerine, l = 1.8 m, d = 2.2 m.
    found = hints(bundled("hydraulics", "p02", "7"), p_top=18_250, p_bottom=40_560, hC=2.4)
    assert found == dict.fromkeys(("p_top", "p_bottom", "hC"), RADIANS)


@pytest.mark.parametrize(
    ("formula", "value", "hint"),
    [
        ("a * sin(alpha)", 3 * math.sin(60), RADIANS),
        ("a * sin(alpha)", -3 * math.sin(60), RADIANS),
        ("a * tan(pi / 2 - alpha)", 3 * math.tan(30), RADIANS),
        ("a * cos(40 * pi / 180)", 3 * math.cos(40), RADIANS),
        ("a * alpha", 180, RADIANS),
        ("a * sin(alpha)", 1.23, ""),
    ],
)
def test_degrees_taken_for_radians(tmp_path, formula, value, hint):
    steps = step("y", f'formula = "{formula}"\nask = false') + step("x", 'formula = "y"')
    assert hints(solved(tmp_path, steps, givens=ANGLED), x=round(value, 3)) == {"x": hint}


@pytest.mark.parametrize(
    ("rule", "unit", "value", "hint"),
    [
        ("formula = 24.17", "", 22.4, SWAPPED_DIGITS),
        ("formula = 24.17", "", 42.2, SWAPPED_DIGITS),
        ("formula = 24.17", "", 21.47, SWAPPED_DIGITS),
        ("formula = 24.17", "", 22.5, ""),
        ("formula = 0.0277", "", 0.0727, SWAPPED_DIGITS),
        ("formula = 15800", "кН", 18_500, SWAPPED_DIGITS),
        ("formula = 125.48\nlevel = true", "м", 125.84, SWAPPED_DIGITS),
        ("formula = -305\nsigned = true", "", -350, SWAPPED_DIGITS),
    ],
)
def test_swapped_digits(tmp_path, rule, unit, value, hint):
    assert hints(solved(tmp_path, step("x", rule, unit)), x=value) == {"x": hint}


def test_digits_are_swapped_in_what_follows_from_the_students_own_answers(tmp_path):
    steps = step("x", 'formula = "a"') + step("y", 'formula = "41 * x"')
    assert hints(solved(tmp_path, steps), x=7, y=827)["y"] == SWAPPED_DIGITS


def test_swapped_digits_are_named_beside_a_mistake_that_gives_the_same_number():
    (hint,) = hints(bundled("hydraulics", "p19", "7"), Q12=0.0224).values()
    assert hint.startswith("Сложены расчётные") and hint.endswith(OTHER_CAUSE + SWAPPED_DIGITS)


@pytest.mark.parametrize(("flow", "is_read"), [(1.9, True), (2.3, True), (1.87, False), (5, False)])
def test_a_flow_read_off_the_graph_is_told_to_be_calculated(flow, is_read):
    (hint,) = hints(bundled("hydraulics", "p25", "1"), Q_slow=flow / 1000).values()
    assert hint.startswith(OFF_A_GRAPH) == is_read


@pytest.mark.parametrize(
    ("line", "points"),
    [
        # The table's (0; 80), where the rule gives the peak's 84.
        ("pair", [(0, 80), (0.02, 84), (0.04, 80), (0.06, 70.4), (0.08, 52), (0.1, 28)]),
        ("pair", [(0, 80), (0.005, 84), (0.04, 80), (0.06, 70.4), (0.08, 52), (0.1, 40)]),
        # 1.21 · 80, where the rule gives 1.21 · 84. Below 84 m, the two pumps' flows are added.
        ("faster", [(0, 96.8), (0.022, 96.8), (0.0556, 80), (0.0703, 70.4), (0.0881, 52)]),
    ],
)
def test_the_tables_own_point_gets_the_rule_that_replaces_it(line, points):
    entries = {
        f"p23.curves.{line}.{number}": PointEntry(Entry(float(x)), Entry(float(y)))
        for number, (x, y) in enumerate(points, 1)
    }
    marks = mark_form([bundled("hydraulics", "p23", "1")], {}, points=entries)
    first, *others = (mark for mark in marks.diagrams if mark.verdict == "wrong")
    assert first.code.endswith(".1") and "заменяют горизонталью" in first.hint
    assert {mark.hint for mark in others} <= {OFF_CURVE}


def test_a_remark_names_its_quantities_as_people_do():
    marks = mark_numbers(bundled("hydraulics", "p07", "1"), {"h_vac": 25, "lam": -0.03})
    assert [re.search(r"\((.*)\)", each)[1] for each in marks.warnings] == [
        "λ",
        "«Вакуум в верхнем сечении»",
    ]


@pytest.mark.parametrize("name", bundled_names())
def test_no_mention_of_a_step_looks_like_its_id(name):
    for problem in load_course(name).problems:
        assert not [x.mention for x in problem.asked if re.search(r"_|[A-Za-z]\d|^№", x.mention)]


def test_a_law_shows_no_function_of_the_program(tmp_path):
    solution = solved(tmp_path, step("x", 'formula = "ceil(a * b, 0.5)"'))
    assert mark_numbers(solution, {"x": 77}).steps[0].advice == "Ответ зависит от a, b."


def test_two_steps_that_share_a_name_are_each_shown_by_its_own_symbol(tmp_path):
    steps = step("v_in", 'formula = "a"') + step("v_out", 'formula = "b"')
    first, second = solved(tmp_path, steps.replace("Шаг v_out", "Шаг v_in")).problem.asked
    message = pickle.loads(pickle.dumps(Message("<Неверны> ", mentioned([first, second]))))
    assert message == "<Неверны> «Шаг v_in», «Шаг v_in»"
    assert to_html(with_symbols(message)) == (
        "&lt;Неверны&gt; <i>v</i><sub><i>in</i></sub>, <i>v</i><sub><i>out</i></sub>"
    )
