"""The steps of a migration: what is kept, what a kill leaves, and what is never written over."""

import hashlib
import json
import shutil
import subprocess
import sys
from datetime import date
from itertools import count
from pathlib import Path

import pytest

from grader import InputError
from grader.migration import migrate_folder
from grader.records.copies import course_change, open_assignment
from grader.records.database import DamagedFile
from grader.records.events import Extended
from tests.support.groups import snapshot
from tests.support.old_folders import (
    Killed,
    change_json,
    kill_at_write,
    ledger_file,
    migrated_report,
    sample,
)

FINAL_SCORES = {1: [70, 100, None], 2: [90, 100, 100]}
"""As the release of format 2 gives them."""


@pytest.fixture
def old(tmp_path):
    return sample(1, tmp_path)


def old_files(folder):
    paths = folder.assignment_file, folder.settings_file, ledger_file(folder)
    return {path.name: path.read_bytes() for path in paths}


def kept_files(folder, version):
    kept = (folder.snapshots / f"format-{version}").glob("[!.]*")
    return {path.name: path.read_bytes() for path in kept}


def final_scores(folder, **options):
    return [each.final_score for each in migrated_report(folder, **options).students]


@pytest.mark.parametrize("version", [1, 2])
def test_the_old_files_are_kept_aside_and_a_second_run_changes_nothing(tmp_path, version):
    folder = sample(version, tmp_path)
    before = old_files(folder)
    assert final_scores(folder) == FINAL_SCORES[version]
    assert kept_files(folder, version) == before and not ledger_file(folder).exists()
    assert json.loads(folder.assignment_file.read_bytes())["format"] == 3
    assert folder.witness_file.is_file() and folder.snapshot_folders()[0].record_file.is_file()
    after = snapshot(folder.root)
    migrate_folder(folder)
    assert snapshot(folder.root) == after


@pytest.mark.parametrize("version", [1, 2])
def test_a_kill_at_any_write_loses_nothing(tmp_path, monkeypatch, version):
    def events(folder):
        return [entry.event for entry in folder.record.ledger().entries]

    whole = sample(version, tmp_path / "whole")
    before = old_files(whole)
    migrate_folder(whole)
    for number in count(1):
        folder = sample(version, tmp_path / str(number))
        with monkeypatch.context() as patch:
            kill_at_write(patch, number)
            try:
                migrate_folder(folder)
                break
            except Killed:
                pass
        assert final_scores(folder) == FINAL_SCORES[version]
        assert list(map(type, events(folder))) == list(map(type, events(whole)))
        assert kept_files(folder, version) == before and not ledger_file(folder).exists()
        assert folder.read_settings() == whole.read_settings()
        assert folder.witness_file.is_file() and folder.snapshot_folders()
    assert number > 10


@pytest.mark.parametrize("loses_snapshots", [False, True])
def test_old_files_that_are_put_back_never_replace_the_record(old, loses_snapshots):
    before = old_files(old)
    migrate_folder(old)
    old.record.add("page", Extended(1, date(2027, 6, 1)))
    old.assignment_file.write_bytes(before["assignment.json"])
    ledger_file(old).write_bytes(before["ledger.json"])
    if loses_snapshots:
        shutil.rmtree(old.snapshots)
    files = snapshot(old.root)
    migrate_folder(old, without_ledger=True)
    assert snapshot(old.root) == files
    if not loses_snapshots:
        with pytest.raises(DamagedFile, match="более старым"):
            open_assignment(old)


def test_another_ledger_that_turns_up_later_is_kept_beside_the_first(old):
    first = ledger_file(old).read_bytes()
    migrate_folder(old)
    ledger_file(old).write_bytes(other := first.replace(b"85.0", b"86.0"))
    assert final_scores(old) == FINAL_SCORES[1]
    assert {first, other} < set(kept_files(old, 1).values())


def test_the_ledger_is_still_taken_after_assignment_json_came_from_a_backup(old, tmp_path):
    migrate_folder(backup := sample(1, tmp_path / "backup"))
    shutil.copyfile(backup.assignment_file, old.assignment_file)
    assert final_scores(old) == FINAL_SCORES[1]
    assert old.read_settings() == backup.read_settings()


@pytest.mark.parametrize("content", [None, b"", b'{"format": 1, "files": [{"name": 1}]}'])
def test_a_lost_or_damaged_ledger_stops_all_until_recovery(old, content):
    ledger_file(old).unlink() if content is None else ledger_file(old).write_bytes(content)
    before = snapshot(old.root)
    with pytest.raises(DamagedFile, match="rgr recover"):
        migrate_folder(old)
    assert snapshot(old.root) == before
    report = migrated_report(old, without_ledger=True)
    # The 70 stands in the gradebook.
    assert [each.final_score for each in report.students] == [70, None, None]
    assert "ledger.json" in report.notices[0] and len(list(old.stored_files())) == 2
    assert kept_files(old, 1).get("ledger.json") == content


def test_recovery_keeps_a_sound_ledger_and_replaces_damaged_settings(old):
    old.settings_file.write_text("pass_mark = = 1")
    with pytest.raises(InputError, match=r"settings\.toml"):
        migrate_folder(old)
    report = migrated_report(old, without_ledger=True)
    assert report.handed_in == 2 and "настройки по умолчанию" in report.notices[0]
    assert kept_files(old, 1)["settings.toml"] == b"pass_mark = = 1"


def test_a_folder_where_nothing_was_handed_in_needs_no_ledger(old):
    shutil.rmtree(old.submissions)
    old.gradebook.unlink()
    report = migrated_report(old)
    assert (report.handed_in, report.notices) == (0, ())


@pytest.mark.parametrize(
    ("version", "text", "share"), [(1, None, 0), (2, None, 60), (1, "", 0), (2, "", 0)]
)
def test_lost_settings_are_the_old_defaults_and_are_warned_of(tmp_path, version, text, share):
    folder = sample(version, tmp_path)
    folder.settings_file.unlink() if text is None else folder.settings_file.write_text(text)
    report = migrated_report(folder)
    assert (report.settings.solved_share, report.settings.grade_rule) == (share, "score")
    assert "настройки по умолчанию" in report.notices[0]


def test_settings_that_are_refused_today_give_the_same_grades(old):
    text = 'scale = "2-5"\nfour_from = 95\nfive_from = 80\ndue = 0027-05-15\nlate = "penalty"\n'
    old.settings_file.write_text(f"{text}late_penalty = 21")
    old.gradebook.unlink()
    report = migrated_report(old)
    # With equal weights the first has 6.5 of 8 steps. The second came by the link, and so was late.
    assert [(s.final_score, s.grade) for s in report.students[:2]] == [(81.25, "5"), (79, "3")]
    assert len(report.notices) == 2


def test_the_serials_that_stood_in_for_record_books_are_not_printed(old):
    students = json.loads(old.assignment_file.read_bytes())["students"]
    books = zip(students, ["1", "3", "3н"], strict=True)
    change_json(old.assignment_file, students=[s | {"record_book": book} for s, book in books])
    migrate_folder(old)
    assert [each.printed_record_book for each in old.read_assignment().students] == ["", "3", ""]


def test_a_course_that_release_1_hashed_with_windows_line_endings_is_unchanged(old, tmp_path):
    original = Path(shutil.copytree(old.courses / "pipeline", tmp_path / "course"))
    digest = hashlib.sha256()
    files = {p.relative_to(original).as_posix(): p for p in original.rglob("*") if p.is_file()}
    for name, path in sorted(files.items()):
        content = path.read_bytes().replace(b"\n", b"\r\n")
        digest.update(name.encode() + hashlib.sha256(content).digest())
    source = {"folder": str(original), "fingerprint": digest.hexdigest()}
    change_json(old.assignment_file, sources={"pipeline": source})
    migrate_folder(old)
    assert course_change(open_assignment(old), "pipeline") is None


def test_a_current_folder_loads_none_of_the_migrations_code(old):
    migrate_folder(old)
    script = (
        "import sys, pathlib, grader.migration as m;"
        "m.migrate_folder(m.AssignmentFolder(pathlib.Path(sys.argv[1])));"
        "sys.exit(any(name.startswith('grader.migration.') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script, old.root], check=False).returncode == 0
