"""Complex values, temperatures, words and several schemes survive the folder, the form and JSON."""

import io
import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from grader import check
from grader.cli.as_json import report_json
from grader.documents.printouts import defence_questions
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.pages.student_work import StudentWork
from tests.support.groups import Group

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", ["ac-circuit", "steam-cycle", "beam"])
def test_a_careful_student_passes_from_issue_to_defence(tmp_path, unprinted, name):
    group = Group(tmp_path, EXAMPLES / name, students=1)
    report = group.grade(form := group.returns(0))
    (student,) = json.loads(json.dumps(report_json(report), allow_nan=False))["students"]
    assert (student["score"], student["passed"]) == (100, True)
    assert check(form, EXAMPLES / name).marks.score == 100
    assert len(defence_questions(report.students[0])) == 3


def test_a_complex_answer_under_a_changed_unit_survives_retyping_another(tmp_path, unprinted):
    group = Group(tmp_path, EXAMPLES / "ac-circuit", students=1)
    (solution,) = group.papers[0].solutions
    steps = {solution.problem.code(step): step for step in solution.problem.asked}
    code = next(c for c, step in steps.items() if step.unit.text == "А" and not step.kind.is_real)
    current = solution.values[steps[code].id] * 1000
    book = load_workbook(io.BytesIO(group.filled(0)))
    row = next(row for row in book.worksheets[0].iter_rows() if code in [c.value for c in row])
    unit = next(at for at, cell in enumerate(row) if cell.value == "А")
    row[unit - 1].value, row[unit].value = f"{current.real:.1f}{current.imag:+.1f}j", "мА"
    book.save(saved := io.BytesIO())

    served = ServedAssignment(group.folder)
    work = StudentWork(served, served.opened.papers[0])
    answers = work.choose(("бланк.xlsx", saved.getvalue())).answers
    assert work.marks(answers).score == 100
    page = {each.code: each.text for each in answers.fields(work.marks(answers))[0][1]}
    other = next(each for each in steps if each != code)
    work.hand_in(work.type_in(page | {other: f"≈ {page[other]}"}, answers.texts))
    assert group.scores() == [100]
