"""Complex values, temperatures, words and several schemes survive the folder, the form and JSON."""

import json
from pathlib import Path

import pytest

from grader import check
from grader.cli.as_json import report_json
from grader.documents.printouts import defence_questions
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
