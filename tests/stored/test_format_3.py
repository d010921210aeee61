"""The sample is a backup of a semester with three invented students, without its PDFs."""

from datetime import date
from pathlib import Path

import pytest

from grader import grade
from grader.records.events import Defence
from grader.records.folder import AssignmentFolder
from grader.workflows.backup import restore_backup
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.pages.student_work import StudentWork
from grader.workflows.semester import open_semester
from grader.workflows.undoing import history, undo

SAMPLE = Path(__file__).with_name("format-3.zip")


@pytest.fixture
def stored(tmp_path):
    assert restore_backup(tmp_path, SAMPLE).added == ("Первая работа",)
    return AssignmentFolder(tmp_path / "out")


def test_the_marks_the_decisions_and_the_held_file_are_all_there(stored):
    report = grade(stored.root, feedback=False)
    late, accepted, own = report.students
    # The first came late, for 10 points. The second had an extension, and an answer accepted.
    assert [(s.final_score, s.grade) for s in report.students] == [(90, "5"), (100, "5"), (80, "4")]
    assert (late.is_late, late.defence) == (True, Defence(date(2020, 5, 20), True, "Уверенно"))
    assert (accepted.due, accepted.is_released) == (date(2020, 6, 1), True)
    assert ([each.file for each in own.attachments], own.override.comment) == (["эпюра.png"], "Да")
    assert [(each.file, each.would.score) for each in report.held] == [("черновик.xlsx", 87.5)]


def test_the_history_is_whole_and_its_last_undo_can_be_undone(stored):
    last = [line for line in history(stored.root) if line.what.startswith("Отменено")][-1]
    undo(stored.root, last.id)
    assert grade(stored.root, feedback=False).students[2].final_score == 10


def test_people_links_drafts_and_moodles_ties_still_hold(stored, tmp_path):
    served = ServedAssignment(stored)
    first, second, _ = served.opened.papers
    assert served.with_token("f04fcc9245cff3549d97c910") is first
    assert second.student.former_names == ("Вымышленный Студент Втрой",)
    assert StudentWork(served, first).draft().texts["scheme1.Q"] == "1,5"
    assert served.ledger().accounts["7"].serial == 2
    listed = open_semester(tmp_path).people.groups["ДЕМО-1"]
    assert [person.details.record_book for person in listed] == ["0401", "0402", "0403"]
