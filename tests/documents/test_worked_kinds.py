"""What the worked solution writes for each rule and kind."""

import html
import re
from pathlib import Path

import pytest

from grader.course.course import load_course
from grader.documents.rendering import to_html
from grader.documents.worked_steps import Working, own_formula
from grader.marking import mark_numbers
from grader.solving import solve
from tests.support.courses import solved, step

EXAMPLES = Path(__file__).parents[2] / "examples"


def letters(markup):
    return re.sub(r"<[^>]*>|\s", "", html.unescape(str(markup)))


def written(solution, name):
    return letters(to_html(Working(solution, solution.problem.steps[name]).block().content))


@pytest.mark.parametrize(
    ("course", "name", "pieces"),
    [
        ("ac-circuit", "Z2", ["(16+j25,13)Ом", "29,79ej57,52°"]),
        ("ac-circuit", "I1", ["системууравнений", "3−j6", "Решаясистему"]),
        ("ac-circuit", "S", ["ВА=(1,852−j1,296)кВА"]),
        ("ac-circuit", "load", ["34,98°", "ёмкостный"]),
        ("steam-cycle", "h1", ["4МПа", "5МПа", "3260800", "Дж/кг=3251,3кДж/кг"]),
        ("steam-cycle", "eta_C", ["45,81", "273,15"]),
    ],
)
def test_the_examples_are_worked(course, name, pieces):
    (problem,) = load_course(EXAMPLES / course).problems
    text = written(solve(problem, problem.rows["2"]), name)
    assert [piece for piece in pieces if piece not in text] == []


@pytest.mark.parametrize(
    ("formula", "result"),
    [
        ("polar(a, -pi / 2)", "−j3"), ("re(conj(a + 2j))", "3"), ("atan2(b, b)", "0,7854"),
        ("round_up(a / 7, 0.1)", "0,5"), ("round(a / 12, 0.1)", "0,3"), ("floor(-a / 2, 1)", "−2"),
        ("lookup_at_most(a, t.k, t.v)", "20"), ("lookup_at_least(b, t.k, t.v)", "40"),
        ("lookup_above(b, t.k, t.v)", "50"),
    ],
)  # fmt: skip
def test_each_function_is_computed_and_typeset(tmp_path, formula, result):
    steps = '[handbook.t]\nfile = "t.csv"\ntitle = "Ряд"\ncolumns = { k = {}, v = {} }'
    steps += step("x", f'formula = "{formula}"')
    solution = solved(tmp_path, steps, t="k,v\n1,10\n2,20\n4,40\n5,50\n")
    assert f"={result}" in written(solution, "x")


def test_a_formula_with_the_students_own_numbers(tmp_path):
    steps = step("S", 'formula = "a * b"', "м²") + step("V", 'formula = "S * b"', "м³")
    solution = solved(tmp_path, steps)
    marks = mark_numbers(solution, {"S": 15, "V": 61})
    assert letters(own_formula(marks, solution.problem.steps["V"])) == "V=Sb=15·4=60м³"
