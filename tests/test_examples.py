"""The authoring guide, its beam, and the starter course."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from grader.audit.checks import audit_problem
from grader.common.resources import TEMPLATES
from grader.course.course import load_course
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


def test_beam_moment_is_the_greatest_along_the_span():
    rows = load_course(BEAM).problem("beam").rows
    assert sorted(rows) == list("0123456789")
    for variant, row in rows.items():
        span, a = row["l"], row["a"]
        x = np.append(np.linspace(0, span, 2001), a)
        of_force = row["F"] * np.minimum(x * (span - a), a * (span - x)) / span
        of_load = row["q"] * x * (span - x) / 2
        assert answers(BEAM, variant)["M"] == approx(max(of_force + of_load))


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
    links = re.findall(r"\]\((.+?)\)", GUIDE)
    assert links
    assert [link for link in links if not (EXAMPLES / link).exists()] == []
