"""Values read off a graph: the error of a fair reading, the audit's proof and the sheet's words."""

import pytest
from markupsafe import Markup

from grader import lint
from grader.documents.notes import problem_notes
from grader.documents.rendering import to_html
from grader.marking.diagrams.graph_reading import reading_error
from tests.support.courses import HEAD, bundled, solved, step, write_course

PLOT = """
[[plot]]
title = "Две прямые"
x = {{ symbol = "x" }}
y = {{ symbol = "y", min = 0, max = 10 }}
dot = [{{ at = ["x", 5] }}]
line = [
    {{ ask = "level", t = [0, 10], y = "5 + {slope} * (5 - t)" }},
    {{ ask = "rising", t = [0, 10], y = "5 - {slope} * (5 - t)" }},
]
"""
ONE_ROW = "variant,a[m],b[m]\n1,3,4\n"


def crossing(slope, fields=""):
    return step("x", f"formula = 5\n{fields}") + PLOT.format(slope=slope)


def notes(solution):
    return Markup(" ".join(to_html(each) for each in problem_notes(solution, False))).striptags()


@pytest.mark.parametrize(("slope", "millimetres"), [(1, 0.707), (0.1, 5.02)])
def test_a_sharp_crossing_is_read_less_exactly(tmp_path, slope, millimetres):
    # Two lines, each 0.5 mm off and at ±θ to the axis, cross 0.5/sin θ away; 180 mm are 10 units.
    solution = solved(tmp_path, crossing(slope))
    error = reading_error(solution.problem, solution.problem.steps["x"], solution.values)
    assert error == pytest.approx(millimetres / 18, rel=0.002)


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        (crossing(1, "graph = true"), None),
        (crossing(0.1, "graph = true"), "сняв значение с графика, теряет балл (5 ± 0,28)"),
        (crossing(0.1, "graph = true\ntolerance = 6"), None),
        (crossing(0.1), None),
        (step("x", "formula = 5\ngraph = true"), "ни на одной кривой"),
    ],
)
def test_the_audit_proves_that_a_fair_reading_passes(tmp_path, steps, fault):
    faults = lint(write_course(tmp_path, steps, table=ONE_ROW)).faults
    assert [fault in str(each) for each in faults] == [True] * bool(fault)


def test_a_statement_that_the_sheet_would_contradict_is_warned_of(tmp_path):
    head = HEAD.replace("Найдите", "Найдите по графику")
    audit = lint(write_course(tmp_path, crossing(1), table=ONE_ROW, head=head))
    assert ["graph = true" in each.mend for each in audit.warnings] == [True]


@pytest.mark.parametrize("row", ["1", "3"])
def test_the_sheet_says_what_to_calculate_whatever_the_key(row):
    assert "можно снять Qр, Hр. Значения Qп, Hп, Q′ вычислите" in notes(
        bundled("hydraulics", "p25", row)
    )


def test_a_sheet_with_no_graph_to_read_says_nothing_of_it():
    assert "график" not in notes(bundled("hydraulics", "p06", "1"))
