"""The authoring guide, its beam, and the starter course."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from anastruct import SystemElements
from pytest import approx

from grader.audit.checks import audit_problem
from grader.common.resources import TEMPLATES
from grader.course.course import load_course
from grader.marking.diagrams.points import key_points
from grader.solving import solve

EXAMPLES = Path(__file__).parents[1] / "examples"
BEAM = EXAMPLES / "beam"
STARTER = TEMPLATES / "starter"
GUIDE = (EXAMPLES / "README.md").read_text("utf-8")
SNIPPETS = re.findall(r"```(toml|csv)\n(.*?)```", GUIDE, re.DOTALL)


def answers(folder, variant):
    (problem,) = load_course(folder).problems
    return solve(problem, problem.rows[variant]).answers


@pytest.mark.parametrize(
    ("variant", "expected"),
    [
        # Under the force: M = 44·2 − 8·2²/2.
        ("1", {"RA": 44e3, "RB": 34e3, "M": 72e3, "W": 450e-6, "number": 30}),
        # To its right: M = 23²/(2·10).
        ("2", {"RA": 29e3, "RB": 23e3, "M": 26.45e3, "W": 165.3e-6, "number": 20}),
        # To its left: M = 32²/(2·12).
        ("3", {"RA": 32e3, "RB": 38e3, "M": 42.67e3, "W": 266.7e-6, "number": 24}),
    ],
)
def test_beam_agrees_with_a_hand_calculation(variant, expected):
    assert answers(BEAM, variant) == approx(expected, rel=2e-4)


def by_anastruct(row):
    """The reactions, and the shear and the sagging moment at both ends of each stretch."""
    a, span, end = row["a"], row["l"], row["l"] + row["c"]
    stretches = list(pairwise(sorted({0, a, span, end})))
    beam = SystemElements(mesh=201)
    for left, right in stretches:
        beam.q_load(q=-row["q"], element_id=beam.add_element([[left, 0], [right, 0]]))
    beam.add_support_hinged(1)
    beam.add_support_roll(3)
    beam.point_load(2, Fy=-row["F"])
    if row["m"]:
        beam.moment_load(3, Tz=-row["m"])
    beam.solve()
    reactions = [-beam.get_node_results_system(node)["Fy"] for node in (1, 3)]
    results = beam.get_element_results(verbose=True)
    places = np.concatenate([np.linspace(*each, 201) for each in stretches])
    shears = [-each["Q"][side] for each in results for side in (0, -1)]
    return reactions, shears, places, np.concatenate([-each["M"] for each in results])


def test_beam_agrees_with_anastruct_in_every_variant():
    problem = load_course(BEAM).problem("beam")
    assert len(problem.rows) == 5 * 10
    assert {row["scheme"] for row in problem.rows.values()} == {"I", "II", "III"}
    for row in problem.rows.values():
        solution = solve(problem, row)
        reactions, shears, places, moments = by_anastruct(row)
        key, points = solution.answers, key_points(solution)
        assert [key["RA"], key["RB"]] == approx(reactions, rel=1e-4)
        assert key["M"] == approx(max(abs(moments)), rel=1e-4)
        shear = [point.y for point in points if point.key.startswith("shear")]
        assert shear[:5] == approx(shears[:5], abs=1)
        curve = [point for point in points if point.key.startswith("moment")]
        expected = np.interp([point.x for point in curve], places, moments)
        assert len(curve) >= 5
        assert [point.y for point in curve] == approx(expected, abs=5)


def test_starter_agrees_with_a_hand_calculation():
    # 9.81·3 kPa on π·1² m².
    assert answers(STARTER, "1") == approx({"p": 29430, "F": 92457}, rel=1e-5)


@pytest.mark.parametrize("folder", [BEAM, STARTER], ids=["beam", "starter"])
def test_lint_finds_nothing(folder):
    (problem,) = load_course(folder).problems
    assert audit_problem(problem) == []


def test_guide_quotes_the_files():
    for suffix, snippet in SNIPPETS:
        assert any(snippet in file.read_text("utf-8") for file in BEAM.glob(f"*.{suffix}")), snippet


def test_guide_leaves_no_line_of_the_course_out():
    quoted = {line for _, snippet in SNIPPETS for line in snippet.splitlines()}
    for name in ("course.toml", "beam.toml", "beam.csv"):
        assert set((BEAM / name).read_text("utf-8-sig").splitlines()) <= quoted


def test_guide_links_lead_to_files():
    links = re.findall(r"\]\((.+?)[#)]", GUIDE)
    assert links
    assert [link for link in links if not (EXAMPLES / link).exists()] == []
