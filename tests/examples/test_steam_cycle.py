"""The steam cycle's key, read from short tables, against IAPWS-IF97 itself."""

from pathlib import Path

import pytest
from iapws import IAPWS97

from grader.audit.checks import audit_problem
from grader.course.course import load_course
from grader.solving import solve

(PROBLEM,) = load_course(Path(__file__).parents[2] / "examples" / "steam-cycle").problems


@pytest.mark.parametrize("variant", "0123456789")
def test_key_agrees_with_iapws(variant):
    data = PROBLEM.rows[variant]
    live = IAPWS97(P=data["p1"] / 1e6, T=data["t1"] + 273.15)
    spent, water = IAPWS97(P=data["p2"] / 1e6, s=live.s), IAPWS97(P=data["p2"] / 1e6, x=0)
    expected = {
        "h1": live.h * 1e3,
        "s1": live.s * 1e3,
        "t2": water.T - 273.15,
        "x2": spent.x,
        "h2": spent.h * 1e3,
        "eta": (live.h - spent.h) / (live.h - water.h),
        "eta_C": 1 - water.T / live.T,
        "D": data["N"] / (live.h - spent.h) / 1e3,
    }
    answers = solve(PROBLEM, data).answers
    assert answers.pop("wetness") == ("допустима" if spent.x >= 0.82 else "недопустима")
    assert answers == pytest.approx(expected, rel=2e-3)


def test_lint_finds_nothing():
    assert audit_problem(PROBLEM) == []
