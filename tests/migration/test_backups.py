"""A backup of format 2, restored into an empty semester and over a damaged one."""

import pytest

from grader import grade
from grader.records.backup import pack
from grader.workflows.backup import restore_backup
from grader.workflows.recovery import recover
from grader.workflows.semester import open_semester
from tests.support.old_folders import SAMPLES, change_json, ledger_file, sample


def test_a_group_that_was_removed_from_the_lists_stays_removed(tmp_path):
    sample(2, old := tmp_path / "old")
    (old / "rgr-backup.json").unlink()
    change_json(old / "semester.json", groups={})
    pack(old, tmp_path / "backup.zip")
    restore_backup(tmp_path / "new", tmp_path / "backup.zip")
    people = open_semester(tmp_path / "new").people
    assert (people.groups, len(people.by_id)) == ({}, 3)


@pytest.mark.parametrize("lost", ["submissions/ledger.json", "assignment.json"])
def test_it_mends_an_old_folder_that_lost_a_file(tmp_path, lost):
    folder = sample(2, tmp_path)
    (folder.root / lost).unlink()
    restore_backup(tmp_path, SAMPLES / "format-2.zip")
    report = grade(folder.root, feedback=False)
    assert [each.final_score for each in report.students] == [90, 100, 100]
    assert (report.held, report.settings.grade_rule) == ((), "score")


def test_with_no_backup_the_files_of_a_lost_ledger_are_held(tmp_path):
    folder = sample(2, tmp_path)
    ledger_file(folder).unlink()
    recover(folder.root)
    assert len(grade(folder.root, feedback=False).held) == 4
