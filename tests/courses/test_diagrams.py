"""The bundled problems' diagrams: their keys by hand, and their marking."""

from functools import cache
from random import Random

import pytest

from grader.audit.diagrams import (
    as_entries,
    diagram_faults,
    drawn_points,
    first_rise,
    marked,
    spoilt,
)
from grader.audit.fresh_data import draw
from grader.course.course import bundled_names, load_course
from grader.course.diagrams import diagrams_of
from grader.marking import mark_form
from grader.marking.diagrams.points import blank_diagrams
from grader.marking.model import diagram_score
from grader.quantities.cells import Entry
from grader.solving import solve
from grader.solving.careful import careful_answers

# A scheme, a cross-section and velocity triangles are no graphs.
ON_PAPER = {"scheme1", "scheme2", "scheme3", "canal", "euler_head"}


@cache
def problems():
    courses = map(load_course, bundled_names())
    return {name: course.problem(name) for course in courses for name in course.spec.problems}


def solved(name, row):
    return solve(problems()[name], problems()[name].rows[row])


def solutions(name):
    return [solved(name, row) for row in problems()[name].rows]


ASKED = [name for name, problem in problems().items() if diagrams_of(problem)]


def test_every_graph_that_a_statement_demands_is_asked():
    demanded = {name for name, problem in problems().items() if problem.spec.diagrams}
    assert set(ASKED) == demanded - ON_PAPER


@pytest.mark.parametrize("name", ASKED)
def test_right_lines_pass_and_spoilt_ones_fail(name):
    """The audit, in test_every_course.py, tries the commonest spoils in every variant."""
    for solution in solutions(name)[1::8]:
        right = drawn_points(solution, solution.answers, digits=12)
        assert diagram_score(marked(solution, solution.answers, right)) == 100
        for how in ("flat", "mirrored", "reversed", "swapped", "shifted", "no_step"):
            if (points := spoilt(solution, right, how)) != right:
                assert diagram_score(marked(solution, solution.answers, points)) < 60, how


@pytest.mark.parametrize("name", ASKED)
def test_the_audit_passes_drawn_data(name):
    problem = problems()[name]
    if problem.spec.draw:
        data = next(iter(problem.rows.values()))
        assert diagram_faults(draw(problem, data, Random(1)).solution) == []


@pytest.mark.parametrize("name", ASKED)
def test_no_answer_shows_among_the_blank_s_numbers(name):
    """A number may equal an answer by chance, but not in every variant."""
    shown = None
    for solution in solutions(name):
        rows = [row for b in blank_diagrams(solution) for line in b.lines for row in line.rows]
        numbers = {round(n, 9) for row in rows for n in (row.x, row.y) if n}
        answers = solution.answers.items()
        found = {step for step, x in answers if isinstance(x, float) and round(x, 9) in numbers}
        shown = found if shown is None else shown & found
    assert shown == set()


def test_the_rig_s_energy_line_falls_in_every_issued_variant():
    rig = problems()["rig"]
    for row in rig.rows.keys() - set(rig.example_rows):
        solution = solved("rig", row)
        assert first_rise(solution, blank_diagrams(solution)[0].lines[0]) == ""


def test_a_lab_s_line_is_marked_against_the_student_s_own_measurements():
    issued, own = solved("rig", "1"), solved("rig", "2")
    answers = careful_answers(own)
    cells = {f"rig.{g.id}": Entry(g.unit.from_si(own.data[g.id])) for g in own.problem.measured}
    cells |= {f"rig.{name}": Entry(value) for name, value in answers.items()}
    points = as_entries(own, drawn_points(own, answers))
    assert mark_form([issued], cells, measured=True, points=points).diagram_score == 100
    assert mark_form([issued], cells, points=points).diagram_score < 60

    del cells["rig.h3"]
    marks = mark_form([issued], cells, measured=True, points=points).diagrams
    assert [mark.verdict for mark in marks[1:4]] == ["correct", "unreadable", "correct"]


@pytest.mark.parametrize(
    ("name", "row", "line", "hint"),
    [
        ("long_parallel", "0", "sum", "Сложены напоры"),
        ("p23", "1", "pair", "Сложены напоры"),
        ("p24s", "1", "pair", "Сложены подачи"),
    ],
)
def test_heads_added_for_flows_and_the_reverse_are_named(name, row, line, hint):
    solution = solved(name, row)
    data, points = solution.data, drawn_points(solution, solution.answers)
    if name == "long_parallel":
        # Darcy: h = 8λlQ²/(gπ²d⁵), for each pipe at the whole flow.
        total = sum(0.08263 * data["lam"] * data[f"l{n}"] / data[f"d{n}"] ** 5 for n in "123")
        wrong = [(data["Q"] * n / 6, total * (data["Q"] * n / 6) ** 2) for n in range(7)]
    else:
        table = [(0, 1), (0.1, 1.025), (0.2, 1.05), (0.4, 1), (0.6, 0.88), (0.8, 0.65), (1, 0.35)]
        across, up = (1, 2) if name == "p23" else (2, 1)
        wrong = [(across * q * data["Q0"], up * h * data["H0"]) for q, h in table]
    points |= {f"{name}.curves.{line}.{n}": point for n, point in enumerate(wrong, 1)}
    (marks,) = [m for m in marked(solution, solution.answers, points) if m.code.endswith(line)]
    assert marks.share < 0.6
    assert any(mark.hint.startswith(hint) for mark in marks.points)


@pytest.mark.parametrize(
    ("name", "slip"),
    [
        ("rig", "v2"),
        ("p06", "v"),
        ("p08", "v"),
        ("p10", "v1"),
        ("stepped_pipe", "v3"),
        ("short_pipe_head", "v"),
        ("p16", "h12"),
        ("p22", "B"),
        ("tank_emptying", "mu"),
    ],
)
def test_lines_drawn_from_a_wrong_number_are_carried(name, slip):
    solution = solved(name, "1")
    answers = careful_answers(solution, picks={slip: 1.2 * solution.values[slip]})
    lines = marked(solution, answers, drawn_points(solution, answers))
    assert {mark.verdict for line in lines for mark in line.points} - {"correct"} == {"carried"}
