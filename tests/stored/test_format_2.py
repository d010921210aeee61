"""The sample is a backup of a semester with three invented students, without its PDFs."""

from datetime import date
from pathlib import Path
from zipfile import ZipFile

import pytest

from grader import check, grade
from grader.records.copies import open_assignment
from grader.records.drafts import Allowance, Balance, DraftFile
from grader.records.events import Defence
from grader.records.folder import AssignmentFolder
from grader.workflows.backup import restore_backup
from grader.workflows.semester import open_semester

SAMPLE = Path(__file__).with_name("format-2.zip")


@pytest.fixture
def stored(tmp_path):
    assert restore_backup(tmp_path, SAMPLE).added == ("Первая работа",)
    return AssignmentFolder(tmp_path / "first")


def test_the_marks_and_the_instructors_decisions_are_all_there(stored):
    report = grade(stored.root, feedback=False)
    late, accepted, flat = report.students
    # The first was late, for 10 points. The second had an extension, and an answer accepted.
    assert [(s.final_score, s.is_late) for s in (late, accepted)] == [(90, True), (100, False)]
    assert [s.grade for s in report.students] == ["зачтено", "зачтено", "на доработку"]
    assert "графики" in flat.shortfalls[0] and "(70)" in flat.shortfalls[0]
    assert (flat.override.comment, flat.paper.student.expelled) == ("Перечертите", True)
    assert late.defence == Defence(date(2020, 5, 20), True, "Отвечал уверенно")
    assert [each.file for each in late.attachments] == ["чертёж.png"]
    assert late.is_released and report.rejected == ()


def test_names_links_checks_and_moodles_ties_still_hold(stored):
    opened = open_assignment(stored)
    first, second, _ = opened.assignment.students
    assert opened.assignment.token(first) == "8f65ee9efdcc37b6dccca5ae"
    assert opened.assignment.access_code(first) == "93f7-bc19-bd50-1119"
    assert second.former_names == ("Вымышленный Студент Втрой",)
    assert Allowance(opened, 1).balance() == Balance(used=1, allowed=5)
    assert DraftFile(opened, 1).read().typed == {"p08.p_abs": "1,5"}
    assert stored.record.ledger().accounts["7"].serial == 2


def test_the_semester_keeps_its_link_details_and_groups(stored, tmp_path):
    semester = open_semester(tmp_path)
    assert semester.university == "Вымышленный вуз"
    listed = semester.people.groups["ДЕМО-1"]
    assert [person.details.record_book for person in listed] == ["0401", "0402"]
    assert [semester.people.of(stored.read_assignment().id, n) for n in (1, 2)] == listed
    with ZipFile(SAMPLE) as archive:
        copied = Path(archive.extract("semester.json", tmp_path / "copy"))
    assert open_semester(copied.parent).secret == "2201ab7a68e8259d6dc91589973cb73b"


def test_a_form_with_diagrams_opens_by_itself(stored):
    marks = check(stored.path_of(stored.record.ledger().all_files()[0].copy)).marks
    assert (marks.score, marks.diagram_score) == (100, 100)
