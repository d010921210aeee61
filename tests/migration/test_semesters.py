import json
from itertools import count

import pytest

from grader import InputError
from grader.migration import has_old_semester, migrate_semester
from grader.records.model import Assignment, Options, Student
from grader.records.semester import changing_semester
from tests.support.groups import snapshot
from tests.support.old_folders import Killed, kill_at_write


def write_semester(home, groups, version=2):
    """Each group is a list of names with record books."""
    rows = {
        group: [{"name": name, "record_book": book, "group": group} for name, book in listed]
        for group, listed in groups.items()
    }
    fields = {"secret": "s3cret", "department": "Кафедра", "open_to_network": True, "groups": rows}
    home.mkdir(exist_ok=True)
    (home / "semester.json").write_text(json.dumps({"format": version} | fields))
    return (home / "semester.json").read_bytes()


def migrated(home, *assignments):
    migrate_semester(home)
    with changing_semester(home) as semester:
        for each in assignments:
            semester.people.link(each, are_listed=False)
        return semester


def lists_of(semester):
    return {
        group: [(each.details.name, each.details.record_book) for each in people]
        for group, people in semester.people.groups.items()
    }


def assignment(key, *rows):
    """Each row is a name, a record book and a group."""
    students = (
        Student(serial, name, book or str(serial), group, "1", name, (), has_record_book=bool(book))
        for serial, (name, book, group) in enumerate(rows, 1)
    )
    return Assignment(key, "", "pipeline", Options(), {}, tuple(students))


GROUPS = {"ГС-21": [("Сифонова Вера", "0402"), ("Баков Илья", "0401")]}


def test_a_kill_at_any_write_loses_nothing(tmp_path, monkeypatch):
    for number in count(1):
        content = write_semester(home := tmp_path / str(number), GROUPS)
        with monkeypatch.context() as patch:
            kill_at_write(patch, number)
            try:
                migrate_semester(home)
                break
            except Killed:
                pass
        semester = migrated(home)
        assert (semester.secret, semester.department) == ("s3cret", "Кафедра")
        assert semester.open_to_network and lists_of(semester) == GROUPS
        assert (home / "semester-snapshots/format-2/semester.json").read_bytes() == content
        assert not has_old_semester(home)
    assert number > 4


def test_an_old_file_that_is_put_back_changes_nothing(tmp_path):
    write_semester(tmp_path, GROUPS)
    migrate_semester(tmp_path)
    write_semester(tmp_path, {})
    assert lists_of(migrated(tmp_path)) == GROUPS
    assert len(list(tmp_path.glob("semester-snapshots/format-2/*"))) == 2


def test_both_spellings_of_a_corrected_name_are_one_person_in_the_first_place(tmp_path):
    rows = [*GROUPS["ГС-21"], ("Кранова Вера", "402"), ("Чужой Пётр", "0401")]
    write_semester(tmp_path, {"ГС-21": rows, "ГС-22": [("Баков Олег", "0401")]})
    assert lists_of(migrated(tmp_path)) == {
        "ГС-21": [("Кранова Вера", "402"), ("Баков Илья", "0401"), ("Чужой Пётр", "0401")],
        "ГС-22": [("Баков Олег", "0401")],
    }


def test_old_assignments_share_the_saved_people_and_leave_the_lists_as_they_were(tmp_path):
    write_semester(tmp_path, GROUPS)
    vera, ilya, oleg = "Сифонова Вера", "Баков Илья", "Кранов Олег"
    semester = migrated(
        tmp_path,
        assignment("a", (vera, "402", "ГС-21"), (ilya, "0401", "ГС-20"), (oleg, "", "ГС-20")),
        assignment("b", (vera, "", "ГС-21"), (ilya, "0401", "ГС-21"), (oleg, "0403", "ГС-20")),
        assignment("c", (vera, "0402", "ГС-22"), (ilya, "0401", "ГС-21"), (oleg, "0403", "ГС-22")),
    )
    assert lists_of(semester) == GROUPS and len(semester.people.by_id) == 3


def test_a_damaged_file_is_kept_aside_and_a_newer_one_is_left_alone(tmp_path):
    write_semester(tmp_path, GROUPS, version=99)
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="более новом формате"):
        migrate_semester(tmp_path)
    assert snapshot(tmp_path) == before
    (tmp_path / "semester.json").write_text("{")
    assert "был повреждён" in migrated(tmp_path).notice
    assert (tmp_path / "semester-snapshots/format-2/semester.json").read_text() == "{"
