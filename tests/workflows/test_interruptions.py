"""Kills, a full disk and simultaneous runs, with real processes."""

import shutil
import subprocess
import sys
import threading

import pytest

from grader import Settings
from grader.common import files
from tests.support.groups import Group, workbook_values

pytestmark = pytest.mark.usefixtures("unprinted")

# Dies with no clean-up just before its Nth rename, which is where the folder's state changes.
DYING = """
import os, sys
from pathlib import Path
import grader
left, replace = int(sys.argv[1]), Path.replace
def dying_replace(self, target):
    global left
    left -= 1
    if not left:
        os._exit(9)
    return replace(self, target)
Path.replace = dying_replace
grader.grade(sys.argv[2], [sys.argv[3]], feedback=False)
"""


def grade_command(group, path):
    return [sys.executable, "-m", "grader", "grade", group.root, path, "--no-feedback"]


def test_a_run_killed_at_any_write_and_run_again_gives_the_same_gradebook(tmp_path):
    group = Group(tmp_path)
    group.grade(group.returns(0, {"scheme1.L": 1}, "../first.xlsx"))
    group.returns(0)
    group.returns(1, {"scheme1.Q": 2})
    start = shutil.copytree(group.root, tmp_path / "start")
    group.grade(group.inbox)
    unbroken = workbook_values(group.folder.gradebook)
    for write in range(1, 6):
        shutil.rmtree(group.root)
        shutil.copytree(start, group.root)
        killed = subprocess.run([sys.executable, "-c", DYING, str(write), group.root, group.inbox])
        assert killed.returncode == 9
        group.grade(group.inbox)
        assert workbook_values(group.folder.gradebook) == unbroken
        assert list(group.root.glob(".rgr-*")) == []


@pytest.mark.skipif(sys.platform == "win32", reason="limits the size of files")
def test_a_full_disk_leaves_the_old_gradebook_whole(tmp_path):
    import resource

    group = Group(tmp_path)
    group.grade(group.returns(0))
    before, path = group.folder.gradebook.read_bytes(), group.returns(1)
    limit = path.stat().st_size + 100
    assert limit < len(before)
    run = subprocess.run(
        grade_command(group, path),
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert run.returncode == 2
    assert "не хватает места" in run.stderr.decode()
    assert group.folder.gradebook.read_bytes() == before
    assert group.scores() == [100, 100, None]


def test_simultaneous_runs_lose_nothing(tmp_path):
    group = Group(tmp_path)
    commands = [grade_command(group, group.returns(index)) for index in range(3)]
    runs = [subprocess.Popen(command, stdout=subprocess.DEVNULL) for command in commands]
    assert [run.wait() for run in runs] == [0, 0, 0]
    last = workbook_values(group.folder.gradebook)
    assert group.scores() == [100, 100, 100]
    assert workbook_values(group.folder.gradebook) == last


def test_a_run_that_starts_does_not_sweep_away_settings_being_saved(tmp_path, monkeypatch):
    folder, move = Group(tmp_path, students=1).folder, files.move

    def start_a_run():
        with folder.locked():
            pass

    def move_after_a_run_started(source, target):
        run.start()
        run.join(0.2)
        move(source, target)

    run = threading.Thread(target=start_a_run)
    monkeypatch.setattr(files, "move", move_after_a_run_started)
    folder.write_settings(Settings(title="РГР № 2"))
    run.join()
    assert folder.read_settings().title == "РГР № 2"
