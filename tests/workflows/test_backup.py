import json
from zipfile import ZipFile

import pytest

from grader import InputError, grade
from grader.records import backup
from grader.workflows import semester, students
from grader.workflows.backup import restore_backup, write_backup
from tests.support.groups import Group, roster, snapshot


@pytest.fixture
def saved(tmp_path, unprinted):
    home = tmp_path / "старый"
    students.save_groups(home, roster(("Вымышленный Иван", "1", "ДЕМО-1")))
    group = Group(home, students=2)
    group.grade(group.returns(0))
    write_backup(home, tmp_path / "копия.zip")
    return group, tmp_path / "копия.zip", tmp_path / "новый"


def files(folder):
    return {path.relative_to(folder): content for path, content in snapshot(folder).items()}


def test_a_new_computer_gets_all_back(saved):
    group, archive, home = saved
    secret = semester.open_semester(home).secret
    assert len(restore_backup(home, archive).added) == 1
    assert files(home / "out") == files(group.root)
    assert grade(home / "out", feedback=False).students[0].score == 100
    restored = semester.open_semester(home)
    assert (list(restored.people.groups), restored.secret) == (["ДЕМО-1"], secret)


def test_a_restore_never_overwrites(saved):
    group, archive, home = saved
    other = Group(home, students=1)
    before = files(other.root)
    restore_backup(home, archive)
    assert (files(other.root), files(home / "out-2")) == (before, files(group.root))
    everything = files(home)
    again = restore_backup(home, archive)
    assert (again.added, len(again.skipped), files(home)) == ((), 1, everything)


def test_one_assignments_backup_joins_a_semester(saved):
    group, archive, home = saved
    write_backup(group.root, archive)
    restore_backup(home, archive)
    assert files(home / "out") == files(group.root)


def rewrite(archive, change):
    with ZipFile(archive) as zipped:
        entries = {name: zipped.read(name) for name in zipped.namelist()}
    change(entries)
    with ZipFile(archive, "w") as zipped:
        for name, content in entries.items():
            zipped.writestr(name, content)


def escape(entries):
    listed = json.loads(entries["rgr-backup.json"])
    listed["files"]["../outside.txt"] = 1
    entries.update({"../outside.txt": b"x", "rgr-backup.json": json.dumps(listed)})


def flip_a_byte(archive):
    content = bytearray(archive.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 400] = bytes(400)
    archive.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "повреждена"),
        (flip_a_byte, "повреждена"),
        (lambda path: rewrite(path, lambda e: e.pop("out/record.sqlite")), "повреждена"),
        (lambda path: rewrite(path, escape), "повреждена"),
        (lambda path: rewrite(path, lambda e: e.pop("rgr-backup.json")), "не резервная копия"),
    ],
)
def test_a_damaged_archive_is_refused_whole(saved, spoil, reason):
    _, archive, home = saved
    spoil(archive)
    with pytest.raises(InputError, match=reason):
        restore_backup(home, archive)
    assert list(home.iterdir()) == []


def test_an_oversized_archive_is_refused_whole(saved, monkeypatch):
    _, archive, home = saved
    monkeypatch.setattr(backup, "MAX_RESTORED_BYTES", 1000)
    with pytest.raises(InputError, match="слишком велика"):
        restore_backup(home, archive)
    assert list(home.iterdir()) == []
