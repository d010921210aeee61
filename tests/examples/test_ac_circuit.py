"""The AC circuit's key against the method of node voltages, which the course does not use."""

import cmath
import math
from pathlib import Path

import pytest

from grader.audit.checks import audit_problem
from grader.course.course import load_course
from grader.solving import solve

(PROBLEM,) = load_course(Path(__file__).parents[2] / "examples" / "ac-circuit").problems


@pytest.mark.parametrize("variant", "0123456789")
def test_key_agrees_with_node_voltages(variant):
    data = PROBLEM.rows[variant]
    source, line, omega = data["U"], data["Z1"], 100 * math.pi
    coil = complex(data["R2"], omega * data["L"])
    capacitor = complex(data["R3"], -1 / (omega * data["C"]))
    node = source / line / (1 / line + 1 / coil + 1 / capacitor)
    currents = {line: (source - node) / line, coil: node / coil, capacitor: node / capacitor}
    power = sum(abs(current) ** 2 * impedance for impedance, current in currents.items())
    whole = line + coil * capacitor / (coil + capacitor)

    answers = solve(PROBLEM, data).answers
    assert answers.pop("load") == ("индуктивный" if whole.imag > 0 else "ёмкостный")
    expected = [coil, capacitor, *currents.values(), node, power, cmath.phase(whole)]
    assert list(answers.values()) == pytest.approx(expected, rel=1e-9)


def test_the_table_is_read_in_both_forms():
    assert PROBLEM.rows["0"]["U"] == pytest.approx(190.526 + 110j, abs=1e-3)
    assert PROBLEM.rows["2"]["Z1"] == 3 - 6j


def test_lint_finds_nothing():
    assert audit_problem(PROBLEM) == []
