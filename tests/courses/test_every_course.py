"""Finds every bundled problem and runs its whole life."""

import pytest

from grader import Options, check, courses, lint
from grader.audit.fairness import edge_steps, marking_faults
from grader.audit.invented import as_cells
from grader.audit.key import key_faults
from grader.solving.careful import careful_answers, other_picks
from tests.support.groups import Group, roster

COURSES = {course.name: course for course in courses()}
each_course = pytest.mark.parametrize("name", COURSES)


def test_there_are_five():
    assert list(COURSES) == ["head-lines", "hydraulics", "pipeline", "practicum", "water-supply"]


@each_course
def test_lint_finds_no_fault_and_each_simulated_student_is_marked_rightly(name):
    audit = lint(name)
    assert list(map(str, audit.faults)) == []
    of_students = ("аккуратного студента", "считается решённой", "без подсказки", "чужую подсказку")
    assert [str(each) for each in audit.warnings if any(x in each.text for x in of_students)] == []
    assert [str(each) for each in audit.warnings if "карточке защиты" in each.text] == []


@each_course
def test_every_problem_names_its_main_answers_and_its_laws(name):
    for problem in COURSES[name].problems:
        assert problem.asked[-1].main, problem.id
        for step in problem.asked:
            assert step.spec.law and not any(map(str.isdigit, step.law)), problem.code(step)


@each_course
def test_careful_students_score_100_through_real_forms(name, tmp_path, unprinted):
    variants = COURSES[name].variants
    students = roster(*((f"Студент {v}", f"21-{v}", "", v) for v in variants))
    group = Group(tmp_path, name, students)
    for index, paper in enumerate(group.papers):
        path = group.returns(index)
        other_pipes = {
            code: value
            for solution in paper.solutions
            for picks in other_picks(solution)[-1:]
            for code, value in as_cells(solution, careful_answers(solution, picks=picks)).items()
        }
        if other_pipes:
            group.returns(index, other_pipes, f"{index}-other.xlsx", path.stat().st_mtime + 60)
    report = group.grade(group.inbox)
    assert report.rejected == ()
    for result in report.students:
        assert {attempt.marks.score for attempt in result.attempts} == {100}
        assert len(result.flags) == len(result.attempts) - 1
    checked = check(path)
    assert (checked.marks.score, checked.notices) == (100, ())


@each_course
def test_unique_data_passes_the_audit_and_the_self_check(name, tmp_path, unprinted):
    size = 300 if name == "hydraulics" else 3
    group = Group(tmp_path, name, size, options=Options(unique=True))
    solutions = [solution for paper in group.papers for solution in paper.solutions]
    assert len({tuple(each.data.items()) for each in solutions}) > 0.98 * len(solutions)
    for each in solutions:
        assert [*key_faults(each), *marking_faults(each), *edge_steps(each)] == []
    path = group.returns(1)
    assert check(path).marks.score == group.scores(path)[1] == 100
