"""The lab: the source's own report, typed readings, and the model behind the issued ones."""

import random

import fluids
import pytest

from grader.audit.fresh_data import draw
from grader.course.course import load_course
from grader.marking import mark_form
from grader.marking.hints import COARSE
from grader.quantities.cells import Entry
from grader.solving import solve

COURSE = load_course("head-lines")
RIG = COURSE.problem("rig")

# Variant 0 as a separate program solves it, in SI.
CHECK_VALUES = {
    "v1": 0.11489, "v2": 0.30339, "hv1": 0.0006728, "hv2": 0.0046914,
    "h12": 0.002, "lam12": 0.072232, "h23": -0.0010186, "zeta23": -0.21712,
    "h34": 0.004, "lam34": 0.021316, "h45": 0.011, "zeta45": 2.3447,
    "h56": 0.006, "lam56": 0.046507, "h67": -0.0029814, "zeta67": -4.4313,
    "h78": 0.006, "lam78": 0.19818, "h89": 0.037981, "zeta89": 8.096,
}  # fmt: skip

# The source's report, in the form's units.
READINGS = {
    "Q": 0.061, "h1": 1.51, "h2": 1.508, "h3": 1.505, "h4": 1.501, "h5": 1.49, "h6": 1.484,
    "h7": 1.491, "h8": 1.485, "h9": 1.443,
}  # fmt: skip
PRECISE = {
    "v1": 0.115, "v2": 0.305, "hv2": 0.0047, "h12": 0.002, "h34": 0.004, "h56": 0.006,
    "h78": 0.006, "h23": -0.001, "h67": -0.003, "h89": 0.038,
    "zeta23": -0.211, "zeta67": -4.451, "zeta89": 8.015,
}  # fmt: skip
TOO_COARSE = {"hv1": 0.0007, "lam12": 0.07, "lam34": 0.02, "lam56": 0.05, "lam78": 0.19}


def marked(typed, variant="0", measured=False):
    cells = {f"rig.{name}": Entry(float(value)) for name, value in typed.items()}
    return mark_form([solve(RIG, RIG.rows[variant])], cells, measured=measured)


def verdicts(marks, names):
    return {mark.step.id: mark.verdict for mark in marks.steps if mark.step.id in names}


def test_the_key_agrees_with_a_separate_program():
    assert solve(RIG, RIG.rows["0"]).answers == pytest.approx(CHECK_VALUES, rel=1e-4)


@pytest.mark.parametrize(("variant", "measured"), [("0", False), ("7", True)])
def test_the_source_is_accepted_where_it_is_precise_enough(variant, measured):
    marks = marked(READINGS | PRECISE | TOO_COARSE, variant, measured)
    assert verdicts(marks, PRECISE) == dict.fromkeys(PRECISE, "correct")
    # Two of the λ follow from the coarse velocity head of the wide pipe.
    assert verdicts(marks, TOO_COARSE) == {
        "hv1": "wrong", "lam12": "carried", "lam34": "wrong", "lam56": "wrong", "lam78": "carried",
    }  # fmt: skip
    assert verdicts(marks, ["h45", "zeta45"]) == {"h45": "missing", "zeta45": "missing"}
    assert {mark.hint for mark in marks.steps if mark.verdict == "wrong"} == {COARSE}


def test_a_coarse_lambda_is_wrong_beside_precise_velocity_heads():
    coarse = {name: value for name, value in TOO_COARSE.items() if name != "hv1"}
    assert verdicts(marked(CHECK_VALUES | coarse), coarse) == dict.fromkeys(coarse, "wrong")


def test_negative_local_losses_earn_a_warning_and_cost_nothing():
    marks = marked(CHECK_VALUES)
    assert marks.score == 100
    [warning] = marks.warnings
    assert "отрицательная местная потеря" in warning


def test_a_negative_loss_must_keep_its_sign():
    marks = marked(CHECK_VALUES | {"h67": 0.00298, "zeta67": 4.43})
    assert verdicts(marks, ["h67", "zeta67"]) == {"h67": "wrong", "zeta67": "carried"}


def test_equal_readings_give_a_zero_loss_and_a_warning():
    level = {"h2": 1.51, "h12": 0, "lam12": 0}
    marks = marked(READINGS | level, measured=True)
    assert verdicts(marks, level) == {"h12": "correct", "lam12": "correct"}
    assert any("на прямом участке" in warning for warning in marks.warnings)


def test_a_reading_typed_in_millimetres_is_refused():
    marks = marked(READINGS | CHECK_VALUES | {"h1": 1510}, measured=True)
    assert verdicts(marks, ["h12", "h34"]) == {"h12": "unreadable", "h34": "correct"}


def test_thirty_variants_are_issued():
    assert COURSE.issued_variants == [str(number) for number in range(1, 31)]


def assert_fits_the_model(data):
    """Each loss is the handbook's, to the half millimetre that a reading is rounded by."""
    x = solve(RIG, data).answers
    wide, narrow = 0.026, 0.016

    def friction(d, length, v):
        return fluids.Blasius(v * d / 1e-6) * length / d * v**2 / (2 * 9.81)

    handbook = {
        "h12": friction(wide, 1.07, x["v1"]),
        "h34": friction(narrow, 0.64, x["v2"]),
        "h56": friction(narrow, 0.44, x["v2"]),
        "h78": friction(wide, 1.17, x["v1"]),
        "h23": fluids.contraction_sharp(wide, narrow, method="Crane") * x["hv2"],
        "h67": fluids.diffuser_sharp(narrow, wide) * x["hv2"],
    }
    assert {name: x[name] for name in handbook} == pytest.approx(handbook, abs=0.00051)
    assert min(x[name] for name in [*handbook, "h45", "h89"]) > 0.004
    assert all(round(data[f"h{n}"], 3) == data[f"h{n}"] for n in range(1, 10))


@pytest.mark.parametrize("variant", COURSE.issued_variants)
def test_issued_readings_fit_the_model_and_earn_no_warning(variant):
    assert_fits_the_model(RIG.rows[variant])
    assert marked({}, variant).warnings == []


@pytest.mark.parametrize("seed", range(5))
def test_drawn_readings_fit_the_model(seed):
    assert_fits_the_model(draw(RIG, RIG.rows["0"], random.Random(seed)).solution.data)
