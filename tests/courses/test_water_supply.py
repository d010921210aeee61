"""The source's worked examples and exercises, the variants, and what the sheet prints."""

import re

import pytest

from grader.course.course import load_course
from grader.documents.rendering import to_html
from grader.documents.statement import statement
from grader.marking import mark_numbers
from grader.solving import solve

COURSE = load_course("water-supply")

# The worked examples as a separate program solves them, in SI.
CHECK_VALUES = {
    "hose_main": {"pm": 5.6696e5},
    "filling": {"Q_min": 0.008, "K_need": 0.078202, "dy": 0.125, "Q": 0.011381, "t_fill": 1054.4},
    "series_tank": {"h": 16.593, "zb": 151.59},
    "draw_off": {"h1": 3.5966, "h2": 2.7015, "h3": 3.9165, "zb": 136.3},
    "branch_flows": {"QA": 0.011514, "QB": 0.019289},
    "floors_head": {"Q1": 0.00085865, "Q2": 0.00057903, "H": 28.067},
}

# The worked examples as printed, in the form's units, less the misprints below.
PRINTED = {
    "hose_main": {"h": 20.31},
    "filling": {"Q_min": 8, "H": 9, "K_need": 78.2, "dy": 125, "K": 112.32, "Q": 11.49,
                "t_fill": 17.4},
    "series_tank": {"v1": 1.22, "v2": 0.98, "v3": 1.27, "A1": 311.7, "A2": 117.8, "h": 16.6,
                    "zb": 151.6},
    "draw_off": {"Q1": 20, "Q2": 13, "A1": 33.94 * 1.011, "A2": 86.22 * 1.021,
                 "A3": 281.3 * 1.027, "h1": 3.57, "h3": 3.88, "zb": 136.37},
    "branch_flows": {"K1": 164, "K2": 56.5, "K3": 101.8, "QA": 11.42, "QB": 19.2},
    "floors_head": {"S1": 6.61, "S2": 11.6, "S3": 2.74, "S4": 11.6, "S5": 0.889 / 0.2**2,
                    "Q2": 0.579, "Q1": 0.859, "H": 28.06},
}  # fmt: skip

SIBLINGS = (
    {"hose_main", "hose_nozzle", "hose_height"},
    {"filling"},
    {"series_tank", "series_free_head", "series_ground"},
    {"draw_off"},
    {"branch_flows", "branch_level"},
    {"floors_head", "floors_flows", "floors_split"},
)

# The numbers of Shevelev's formula for each kind of pipe.
USED = {"0,001735", "5,3", "0,852", "0,867", "0,3"}
NEW_STEEL = {"0,0159", "0,684", "0,226"}
FORMULA_NUMBERS = {
    "steel_welded_used": USED,
    "steel_gas_used": USED,
    "cast_iron_used": USED,
    "steel_welded_new": NEW_STEEL,
    "steel_gas_new": NEW_STEEL,
    "cast_iron_new": {"0,0144", "2,36", "0,284"},
    "asbestos": {"0,011", "3,51", "0,19"},
}


def solved(problem_id, variant="0", **changes):
    problem = COURSE.problem(problem_id)
    return solve(problem, problem.rows[variant] | changes)


def marked(solution, typed):
    steps = solution.problem.steps
    answers = {name: steps[name].unit.to_si(value) for name, value in typed.items()}
    marks = mark_numbers(solution, answers).steps
    return {mark.step.id: mark for mark in marks if mark.step.id in typed}


def verdicts(solution, typed):
    return {name: mark.verdict for name, mark in marked(solution, typed).items()}


def numbers_in_rules(solution):
    return set(re.findall(r"\d+,\d+", " ".join(map(to_html, statement(solution).rules))))


@pytest.mark.parametrize("problem_id", CHECK_VALUES)
def test_worked_examples_agree_with_a_separate_program(problem_id):
    expected = CHECK_VALUES[problem_id]
    answers = solved(problem_id).answers
    assert {name: answers[name] for name in expected} == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("problem_id", PRINTED)
def test_printed_solutions_are_accepted(problem_id):
    typed = PRINTED[problem_id]
    assert verdicts(solved(problem_id), typed) == dict.fromkeys(typed, "correct")


@pytest.mark.parametrize(
    ("problem_id", "step", "printed", "mended"),
    [
        ("hose_main", "pm", 0.53, 0.567),
        ("series_tank", "A3", 185.2, 187.7 * 0.967),
        ("draw_off", "h2", 2.80, 2.68),
        ("draw_off", "v1", 1.13, 1.06),
        ("draw_off", "v2", 1.06, 0.979),
        ("draw_off", "v3", 1.02, 0.942),
        ("filling", "v", 0.93, 0.827),
        ("branch_flows", "v1", 1.73, 1.68),
        ("branch_flows", "v2", 1.45, 1.40),
        ("branch_flows", "v3", 1.56, 1.51),
    ],
)
def test_misprints_fail_and_their_mends_pass(problem_id, step, printed, mended):
    solution = solved(problem_id)
    assert verdicts(solution, {step: printed}) == {step: "wrong"}
    assert verdicts(solution, {step: mended}) == {step: "correct"}


def test_a_velocity_on_the_nominal_diameter_gets_its_hint():
    assert "условному проходу" in marked(solved("draw_off"), {"v1": 1.13})["v1"].hint


def test_a_level_set_by_the_farthest_node_gets_its_hint():
    mark = marked(solved("draw_off"), {"zb": 130.25})["zb"]
    assert mark.verdict == "wrong"
    assert "самый дальний" in mark.hint


def test_hose_exercises():
    # By hand: 1700 · 140 · 0.01² = 23.8 m, and 750 · 110 · 0.02² = 33 m.
    assert solved("hose_nozzle", "1").answers == pytest.approx({"h": 23.8, "pb": 147_852})
    assert solved("hose_height", "2").answers == pytest.approx({"h": 33, "z2": 41.63914})


def test_series_siblings_invert_the_worked_example():
    example = {"dy": 0.1, "l1": 250, "l2": 280, "l3": 300, "Q": 0.01, "zb": 151.59}
    free_head = solved("series_free_head", "1", **example, zp=115).answers["H_free"]
    ground = solved("series_ground", "2", **example, H_free=20).answers["zp"]
    assert (free_head, ground) == pytest.approx((20, 115), abs=0.005)


def test_a_larger_pipe_than_needed_is_wrong_and_carries():
    # By hand, for the 158 mm bore: K = 175 l/s at v = 0.913 m/s.
    typed = {"dy": 150, "v": 0.913, "K": 175, "Q": 17.9, "t_fill": 11.2}
    assert verdicts(solved("filling"), typed) == dict.fromkeys(typed, "carried") | {"dy": "wrong"}


def test_branch_flows_with_the_right_sum_and_a_wrong_split_do_not_pass():
    found = verdicts(solved("branch_flows"), {"QA": 12.1, "QB": 18.7})
    assert "correct" not in found.values()


def test_every_variant_has_one_problem_of_each_kind():
    assert list(COURSE.variants) == [str(number) for number in range(31)]
    assert COURSE.issued_variants == [str(number) for number in range(1, 31)]
    for problems in COURSE.variants.values():
        assert [len(kind & problems.keys()) for kind in SIBLINGS] == [1] * 6


@pytest.mark.parametrize("material", FORMULA_NUMBERS)
@pytest.mark.parametrize("problem_id", ["filling", "draw_off", "branch_flows"])
def test_the_sheet_prints_the_formula_of_its_material_alone(problem_id, material):
    assert numbers_in_rules(solved(problem_id, M=material)) == FORMULA_NUMBERS[material]


def test_the_series_sheet_prints_three_formulas():
    expected = USED | NEW_STEEL | FORMULA_NUMBERS["asbestos"]
    assert numbers_in_rules(solved("series_tank")) == expected
