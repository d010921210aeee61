"""What a release stored opens whole in every later one. The samples are never written again.

Format 1 is an assignment of three invented students, without its PDFs, and one filled form.
"""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

from grader import InputError, check, generate, grade, lint
from grader.records.drafts import Allowance, Balance
from grader.records.folder import AssignmentFolder
from grader.workflows.recovery import open_folder
from tests.support.groups import roster, snapshot


@pytest.fixture
def stored(tmp_path):
    with ZipFile(Path(__file__).with_name("format-1.zip")) as archive:
        archive.extractall(tmp_path)
    return AssignmentFolder(tmp_path / "assignment")


@pytest.mark.parametrize("follows", ["true", "false"])
def test_marks_settings_and_the_instructors_words_are_all_there(stored, tmp_path, follows):
    settings = stored.settings_file.read_text("utf-8")
    settings = settings.replace("follow_course = true", f"follow_course = {follows}")
    stored.settings_file.write_text(settings, "utf-8")
    report = grade(stored.root, [tmp_path / "returned.xlsx"], feedback=False)
    # Q weighs 3 of 10. The first student has H wrong and Hp carried; 70 is in the gradebook alone.
    assert [(s.score, s.final_score, s.grade, s.override.comment) for s in report.students] == [
        (85, 70, "3", ""), (100, 100, "5", "Нет схемы"), (100, 100, "5", ""),
    ]  # fmt: skip
    assert [s.counted.file for s in report.students[:2]] == ["первая.xlsx", "с сайта.xlsx"]
    assert report.rejected == ()


def test_an_unsolved_problem_still_passes_until_the_instructor_sets_a_share(stored):
    def first_passes():
        stored.gradebook.unlink()  # It holds the instructor's own score.
        return grade(stored.root, feedback=False).students[0].passed

    assert first_passes()
    settings = stored.read_settings().model_copy(update={"solved_share": 60})
    stored.write_settings(settings)
    assert not first_passes()


def test_links_and_counts_of_checks_still_hold(stored):
    opened = open_folder(stored)
    paper = opened.papers[1]
    assert opened.assignment.token(paper.student) == "84f4dcc51f3f0f30b830e805"
    assert paper.access_code == "a592-06a8-6e74-f420"
    assert Allowance(opened, 2).balance() == Balance(used=1, allowed=8)


def test_the_form_and_the_course_open_by_themselves(stored, tmp_path):
    assert check(tmp_path / "returned.xlsx").marks.score == 100
    assert lint(stored.courses / "pipeline").faults == ()


def test_a_latecomer_can_be_added(stored, unprinted):
    forms = snapshot(stored.students)
    issue = generate("pipeline", roster(("Опоздавший Илья", "0404", "ДЕМО-1")), stored.root)
    assert [(student.serial, student.variant) for student in issue.added] == [(4, "4")]
    assert forms.items() < snapshot(stored.students).items()


@pytest.mark.parametrize("name", ["assignment.json", "submissions/ledger.json"])
def test_a_newer_format_is_refused_and_left_alone(stored, name):
    path = stored.root / name
    path.write_text(json.dumps(json.loads(path.read_bytes()) | {"format": 99}))
    before = snapshot(stored.root)
    with pytest.raises(InputError, match="более новом формате"):
        grade(stored.root, feedback=False)
    assert snapshot(stored.root) == before
