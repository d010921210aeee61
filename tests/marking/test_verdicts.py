"""The marking rules. With a = 3 and b = 4, each expected value can be checked by eye."""

import pytest

from grader.marking import mark_form, mark_numbers
from grader.quantities.cells import DateCell, Entry
from grader.settings import Settings
from tests.support.courses import GIVENS, solved, step
from tests.support.groups import verdicts

CHAIN = (
    step("x", 'formula = "a * b"') + step("y", 'formula = "x**2"') + step("z", 'formula = "y + 6"')
)
# x = 2, y = 4, z = 1.
LOOP = (
    step("x", 'formula = "a - z"\nbetween = [0.1, 9]')
    + step("y", 'formula = "2 * x"')
    + step("z", 'formula = "y / b"')
)


def marked(solution, answers, **settings):
    found = verdicts(mark_numbers(solution, answers, Settings(**settings)))
    return " ".join(found.values())


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ({"x": 12, "y": 144, "z": 150}, "correct correct correct"),
        ({"x": 12.24, "y": 144, "z": 147}, "correct correct correct"),
        ({"x": 12.25, "y": 144, "z": 146.9}, "wrong correct wrong"),
        ({"x": 12.2, "y": 148.8, "z": 154.8}, "correct correct correct"),
        ({"x": 10, "y": 100, "z": 106}, "wrong carried carried"),
        ({"x": 10, "z": 106}, "wrong missing carried"),
        ({"x": 10, "y": 50, "z": 56}, "wrong wrong carried"),
        ({"x": 10, "y": 144, "z": 150}, "wrong correct correct"),
        ({"x": -10, "y": 100, "z": 106}, "wrong wrong carried"),
        ({"x": 0, "y": 0, "z": 6}, "wrong wrong wrong"),
        ({"x": 1e200, "y": 1e300, "z": 150}, "wrong wrong correct"),
    ],
)
def test_a_chain_is_followed(tmp_path, answers, expected):
    assert marked(solved(tmp_path, CHAIN), answers) == expected


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ({"x": 2, "y": 4, "z": 1.3}, "correct correct wrong"),
        ({"x": 1.5, "y": 3, "z": 1.5}, "carried carried wrong"),
        ({"x": 4, "y": 8, "z": 2}, "wrong carried carried"),
        ({"x": 4, "z": 2}, "wrong missing carried"),
    ],
)
def test_in_a_loop_only_the_member_that_fails_is_wrong(tmp_path, answers, expected):
    assert marked(solved(tmp_path, LOOP), answers) == expected


def test_two_wrong_answers_cannot_vouch_for_each_other(tmp_path):
    steps = step("x", 'formula = "a"\nalso = ["y / b"]') + step("y", 'formula = "x * b"')
    assert marked(solved(tmp_path, steps), {"x": 5, "y": 20}) == "wrong carried"


def test_another_route_is_followed(tmp_path):
    steps = step("x", 'formula = "2 * a"') + step("y", 'formula = "4 * a"\nalso = ["2 * x"]')
    assert marked(solved(tmp_path, steps), {"x": 7, "y": 14}) == "wrong carried"


@pytest.mark.parametrize(
    ("answers", "expected"),
    [
        ({"d": 4, "h": 3}, "correct correct"),
        ({"d": 6, "h": 2}, "correct correct"),
        ({"d": 12, "h": 1}, "wrong carried"),
        ({"d": 4.05, "h": 3}, "wrong correct"),
        ({"h": 2}, "missing wrong"),
    ],
)
def test_later_steps_follow_an_allowed_choice(tmp_path, answers, expected):
    steps = step("d", 'choose = [2, 4, 6, 12]\nfirst = "h < 3.5"\nallowed = "1.5 < h < 3.5"')
    assert marked(solved(tmp_path, steps + step("h", 'formula = "a * b / d"')), answers) == expected


@pytest.mark.parametrize(("bound", "expected"), [(12.1, "correct"), (12.2, "wrong")])
def test_both_sides_of_an_edge_are_right(tmp_path, bound, expected):
    rule = f'cases = [{{ when = "a * b < {bound}", formula = 1 }}, {{ formula = 2 }}]'
    assert marked(solved(tmp_path, step("x", rule)), {"x": 2}) == expected


def test_the_key_is_tried_with_other_constants(tmp_path):
    givens = GIVENS + 'g = { name = "g", value = 9.81, also = [9.8] }'
    solution = solved(tmp_path, step("x", 'formula = "g + pi - 12.9"'), givens=givens)
    found = [marked(solution, {"x": x}) for x in (0.0516, 0.0416, 0.05, 0.04, 0.045)]
    assert found == ["correct"] * 4 + ["wrong"]


@pytest.mark.parametrize(
    ("fields", "inside", "outside"),
    [
        ("tolerance = 0.7", 120.84, 120.9),
        ("level = true", 120.15, 120.16),
        ("floor = 5", 125, 125.1),
        ("exact = true", 120, 120.01),
    ],
)
def test_a_step_may_have_its_own_tolerance(tmp_path, fields, inside, outside):
    solution = solved(tmp_path, step("x", f'formula = "120"\n{fields}'))
    assert [marked(solution, {"x": x}) for x in (inside, outside)] == ["correct", "wrong"]


def test_the_score_obeys_the_settings(tmp_path):
    solution = solved(tmp_path, CHAIN)
    cells = {"p.x": Entry(10.0), "p.y": Entry("100"), "p.z": Entry("150,0")}

    def score(**settings):
        return mark_form([solution], cells, Settings(**settings)).score

    assert score() == 50
    assert score(carried_credit=1) == 66.67
    assert score(weights={"p.x": 0, "p": {"z": 3}}) == 87.5
    assert score(tolerance=20) == 100


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (DateCell(12.0, "12.01.1900"), "correct correct"),
        (DateCell(46143.0, "01.05.2026"), "unreadable correct"),
        ("12 или 13", "unreadable correct"),
        ("12 кг", "wrong correct"),
        ("—", "missing correct"),
    ],
)
def test_a_cell_with_no_plain_number(tmp_path, cell, expected):
    marks = mark_form([solved(tmp_path, CHAIN)], {"p.x": Entry(cell), "p.y": Entry(144.0)})
    assert " ".join(verdicts(marks).values()) == f"{expected} missing"
    assert bool(marks.steps[0].hint) == (marks.steps[0].verdict in ("wrong", "unreadable"))
