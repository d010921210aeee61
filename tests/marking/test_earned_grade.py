"""The grade is the lowest that the score, the solved problems and the diagrams each earn."""

import pytest

from grader import Settings
from grader.audit.invented import careful_points
from grader.course.course import load_course
from grader.intake.model import PointEntry
from grader.marking.form import mark_form
from grader.marking.passing import earned_grade, rule_text, shortfalls
from grader.quantities.cells import Entry
from tests.support.gradebooks import make_paper, right_answers

FIVE_POINT = Settings(scale="2-5")
BY_SCORE = Settings(scale="2-5", grade_rule="score")


@pytest.fixture(scope="module")
def paper():
    return make_paper(course=load_course("hydraulics"), variant="76")


def marked(paper, settings, slips=(), points=None):
    cells = {code: Entry(cell) for code, cell in (right_answers(paper) | dict(slips)).items()}
    return mark_form(paper.solutions, cells, settings, points=points)


@pytest.mark.parametrize(
    ("slips", "settings", "grade"),
    [
        ({}, FIVE_POINT, "5"),
        ({"p02.F": 490.0}, FIVE_POINT, "4"),
        ({"p02.F": 490.0, "p07.h_vac": 4.92}, FIVE_POINT, "3"),
        ({"p02.F": 490.0, "p07.h_vac": 4.92}, BY_SCORE, "5"),
        ({"p02.F": 490.0, "p07.h_vac": 4.92}, Settings(), "зачтено"),
    ],
)
def test_three_of_five_solved_earn_a_three_and_four_a_four(paper, slips, settings, grade):
    marks = marked(paper, settings, slips)
    assert marks.score >= 90
    assert earned_grade(marks, settings, marks.score) == grade


@pytest.mark.parametrize(("settings", "solved"), [(FIVE_POINT, 4), (BY_SCORE, 5)])
def test_a_problem_whose_diagram_fails_is_not_solved(paper, settings, solved):
    points = {
        code: PointEntry(Entry(x), Entry(y))
        for solution in paper.solutions
        if solution.problem.id != "p07"
        for code, (x, y) in careful_points(solution, solution.answers).items()
    }
    marks = marked(paper, settings, points=points)
    assert (marks.score, marks.solved) == (100, solved)
    strict = settings.model_copy(update={"solved_share": 100, "diagram_pass_mark": 0})
    assert ["Не зачтён график в задаче" in each for each in shortfalls(marks, strict)] == [True] * (
        5 - solved
    )


def test_the_sheet_states_the_rule_that_the_assignment_has():
    stated = rule_text(5, FIVE_POINT, diagrams=True)
    assert "главные ответы и зачтены её графики" in stated
    assert (
        "низшая из тех, что дают балл, процент решённых задач и графики: 4 от 75, 5 от 90" in stated
    )
    assert not any(
        word in rule_text(5, BY_SCORE, diagrams=True) for word in ("низшая", "её графики")
    )
