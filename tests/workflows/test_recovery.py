"""An assignment whose files were lost, replaced by older ones, or copied."""

import shutil
from datetime import date, timedelta

import pytest

from grader import InputError, Settings, generate
from grader.records import folder as folder_module
from grader.records.folder import AssignmentFolder
from grader.workflows import issuing, semester
from grader.workflows.backup import restore_backup, settle_address, write_backup
from grader.workflows.decisions import release_marks, settle
from grader.workflows.pages.files import current_gradebook
from grader.workflows.pages.home import Home
from grader.workflows.recovery import recover
from grader.workflows.undoing import undo
from tests.support.courses import STEPS, write_course
from tests.support.groups import Group, roster, snapshot, workbook_values

pytestmark = pytest.mark.usefixtures("unprinted")

SLIP = {"scheme1.Hp": None}
ANNA, BORIS = ("Сифонова Анна", "0401", "ГС-21"), ("Кранов Борис", "0402", "ГС-21")
SPOILT = {
    "missing": lambda file: file.unlink(),
    "empty": lambda file: file.write_bytes(b""),
    "cut": lambda file: file.write_bytes(file.read_bytes()[: file.stat().st_size // 2]),
    "garbled": lambda file: file.write_bytes(file.read_bytes().replace(b"given", b"aside")),
}


@pytest.fixture
def group(tmp_path):
    """The first student is marked, with a comment. The second handed in after the snapshot."""
    group = Group(tmp_path / "home", students=roster(ANNA, BORIS), settings=Settings(pass_mark=95))
    group.grade(group.returns(0))
    group.set_own(0, comment="Молодец")
    group.send(1, SLIP)
    return group


@pytest.mark.parametrize("spoil", SPOILT.values(), ids=SPOILT)
def test_a_lost_record_is_noticed_before_anything_is_written_and_then_recovered(group, spoil):
    spoil(group.folder.record_file)
    group.root = group.root.rename(group.root.with_name("opened anew"))
    before = snapshot(group.root)
    with pytest.raises(InputError, match="rgr recover"):
        group.grade()
    assert snapshot(group.root) == before

    recover(group.root)
    report = group.grade()
    assert [(r.score, r.override.comment) for r in report.students] == [
        (100, "Молодец"),
        (None, ""),
    ]
    (held,) = report.held
    settle(group.root, held.id, held.likely.paper.student.record_book)
    assert group.scores() == [100, 87.5]


def test_with_no_snapshot_either_every_file_is_held_and_the_gradebook_is_kept(group):
    gradebook = group.folder.gradebook.read_bytes()
    group.folder.record_file.unlink()
    shutil.rmtree(group.folder.snapshots)
    recover(group.root)
    assert [each.would.score for each in group.grade().held] == [100, 87.5]
    assert (group.root / "gradebook-before-recovery.xlsx").read_bytes() == gradebook


def test_files_that_an_older_record_does_not_list_are_held(group):
    older = group.folder.record_file.read_bytes()
    group.send(0, SLIP)
    group.folder.record_file.write_bytes(older)
    report = group.grade()
    assert [each.score for each in report.students] == [100, 87.5]
    assert (report.held[0].likely.paper.student.name, "устарели" in report.notices[0]) == (
        ANNA[0],
        True,
    )


def test_a_backup_repairs_a_damaged_folder_and_later_work_is_kept(group, tmp_path):
    home = group.root.parent
    write_backup(home, tmp_path / "копия.zip")
    group.send(0, SLIP)
    group.folder.record_file.write_bytes(b"?" * 5000)
    shutil.rmtree(group.folder.snapshots)
    restore_backup(home, tmp_path / "копия.zip")
    assert [folder.root for folder in semester.assignment_folders(home)] == [group.root]
    report = group.grade()
    assert ([each.score for each in report.students], len(report.held)) == ([100, 87.5], 1)


def test_a_lost_assignment_is_never_issued_over(group):
    group.folder.assignment_file.unlink()
    with pytest.raises(InputError, match="rgr recover"):
        generate("pipeline", roster(ANNA, BORIS), group.root)
    recover(group.root)
    assert group.scores() == [100, 87.5]


@pytest.mark.parametrize("spoil", ["missing", "empty", "cut"])
def test_lost_settings_pass_nobody_and_come_back_as_they_were(group, spoil):
    SPOILT[spoil](group.folder.settings_file)
    with pytest.raises(InputError, match="rgr recover"):
        group.grade()
    recover(group.root)
    assert group.grade().settings.pass_mark == 95


def test_another_assignments_record_is_never_taken(group, tmp_path):
    other = Group(tmp_path / "other")
    for number in range(9):
        other.set_own(0, comment=str(number))
    shutil.copy(other.folder.record_file, group.folder.record_file)
    first = group.grade().students[0]
    assert (first.score, first.override.comment) == (100, "Молодец")


def test_a_lost_copy_lets_no_earlier_attempt_take_its_place(group):
    form = group.returns(1)
    stored = group.root / group.grade(form).students[1].counted.stored
    gradebook = group.folder.gradebook.read_bytes()
    stored.write_bytes(b"")
    with pytest.raises(InputError, match="пропала или испорчена"):
        group.grade()
    assert (group.folder.gradebook.read_bytes(), group.scores(form)) == (gradebook, [100, 100])


def test_files_whose_arrival_was_lost_count_when_they_are_uploaded_again(group):
    shutil.rmtree(group.folder.snapshots)
    group.folder.record_file.unlink()
    recover(group.root)
    report = group.grade(group.inbox)
    assert [each.score for each in report.students] == [100, None]
    assert [each.likely.paper.student.name for each in report.held] == [BORIS[0]]


@pytest.mark.parametrize("spoil", ["missing", "cut"])
def test_a_lost_form_is_told_of_everywhere_and_a_backup_brings_it_back(group, tmp_path, spoil):
    latest = group.send(1).counted
    release_marks(group.opened)
    write_backup(group.root.parent, tmp_path / "копия.zip")
    SPOILT[spoil](group.root / latest.stored)
    semester.open_semester(group.root.parent)
    home = Home(group.root.parent)
    reports, (fault,) = home.sure_reports()
    assert (reports, home.register().rows, fault.name) == ([], (), "out")
    assert not group.report().students[1].is_released
    with pytest.raises(InputError, match="не прочитать"):
        current_gradebook(group.report())
    assert "пропали из папки submissions или испорчены: 1" in recover(group.root)[-1]

    restore_backup(group.root.parent, tmp_path / "копия.zip")
    assert [row.cells[0].score for row in home.register().rows] == [100, 100]


@pytest.mark.parametrize("spoil", ["missing", "empty"])
def test_a_course_copy_that_lost_a_file_is_made_whole(group, spoil):
    whole = snapshot(group.folder.courses / "pipeline")
    SPOILT[spoil](group.folder.courses / "pipeline" / "scheme1.toml")
    assert group.scores() == [100, 87.5]
    assert snapshot(group.folder.courses / "pipeline") == whole


@pytest.mark.parametrize("is_restored", [False, True])
def test_a_lost_course_copy_never_gives_way_to_an_earlier_version(tmp_path, is_restored):
    group = Group(tmp_path / "home", course := write_course(tmp_path), 1)
    group.grade(group.returns(0))
    write_backup(group.root.parent, tmp_path / "копия.zip")
    write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b"))
    assert group.grade(take_course=True).students[0].score == 50
    shutil.rmtree(group.folder.courses / course.name)
    if is_restored:
        restore_backup(group.root.parent, tmp_path / "копия.zip")
    assert group.scores() == [50]


def test_a_backup_mends_a_course_copy_whose_original_is_gone(tmp_path):
    group = Group(tmp_path / "home", course := write_course(tmp_path), 1)
    group.grade(group.returns(0))
    write_backup(group.root.parent, tmp_path / "копия.zip")
    shutil.rmtree(course)
    next((group.folder.courses / course.name).glob("*.csv")).unlink()
    restore_backup(group.root.parent, tmp_path / "копия.zip")
    assert group.scores() == [100]


def test_an_assignment_file_without_a_student_of_the_record_is_refused(group):
    older = group.folder.assignment_file.read_bytes()
    generate("pipeline", roster(("Поздний Ян", "0403", "ГС-21")), group.root)
    group.set_own(2, score="70")
    shutil.rmtree(group.folder.snapshots)
    group.folder.assignment_file.write_bytes(older)
    with pytest.raises(InputError, match="добавленных позже"):
        group.grade()


def test_a_sound_folder_is_left_alone(group):
    assert recover(group.root) == []
    assert group.scores() == [100, 87.5]


def test_the_last_ten_days_of_use_are_kept(group, monkeypatch):
    days = [date.today() + timedelta(days=3 * number) for number in range(1, 13)]
    for day in days:
        monkeypatch.setattr(folder_module, "date", type("Day", (), {"today": lambda day=day: day}))
        group.set_own(0, comment=str(day))
    assert [each.root.name for each in group.folder.snapshot_folders()] == [
        str(day) for day in reversed(days[2:])
    ]


@pytest.mark.parametrize("name", ["backup out", "out - копия"])
def test_a_copied_folder_is_named_and_not_served(group, name):
    home = group.root.parent
    semester.open_semester(home)
    shutil.copytree(group.root, home / name)
    served = Home(home)
    assert ([each.root for each in served.folders], len(served.register().titles)) == (
        [group.root],
        1,
    )
    assert f"«{name}» — копия" in served.notices[0]


def test_a_lost_semester_file_comes_back_with_its_link_and_groups(group):
    home = group.root.parent
    before = semester.open_semester(home)
    (home / "semester.sqlite").unlink()
    after = semester.open_semester(home)
    assert (after.secret, after.people, bool(after.notice)) == (before.secret, before.people, True)


def test_an_update_that_was_killed_is_finished_by_the_next_run(group, monkeypatch):
    moved = roster((*ANNA[:2], "ГС-22"), BORIS)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(issuing, "move_in", lambda *_: 1 / 0)
        generate("pipeline", moved, group.root, update=True)
    generate("pipeline", moved, group.root, update=True)
    assert "ГС-22" in str(workbook_values(group.folder.form(group.student(0))))


def test_an_edit_of_the_course_that_moves_no_mark_is_taken_at_once(tmp_path):
    group = Group(tmp_path, write_course(tmp_path), 1)
    group.grade(group.returns(0))
    write_course(tmp_path, STEPS + "\n# A comment.\n")
    assert "ключ пересчитан" in group.grade().notices[0]
    assert group.grade().notices == ()


def test_a_taken_change_of_the_course_can_be_undone(tmp_path):
    group = Group(tmp_path, write_course(tmp_path), 1)
    group.grade(group.returns(0))
    write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b"))
    assert (group.scores(), group.grade(take_course=True).students[0].score) == ([100], 50)
    write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b") + "# A comment.")
    group.grade()
    undo(group.root)
    assert group.scores() == [100]


def test_another_course_in_the_same_folder_is_not_followed_even_with_no_work_in(tmp_path):
    root = write_course(tmp_path)
    text = (root / "course.toml").read_text("utf-8")
    (root / "course.toml").write_text(f'id = "first"\n{text}', "utf-8")
    group = Group(tmp_path, root, 1)
    write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b"))
    assert "теперь другой курс" in group.grade().notices[0]
    assert group.scores(group.returns(0)) == [100]


@pytest.mark.parametrize(("still_holds", "address"), [(True, "http://old:8000"), (False, "")])
def test_a_restored_address_is_asked_about(group, tmp_path, still_holds, address):
    semester.save_details(group.root.parent, {"server_url": "http://old:8000"})
    write_backup(group.root.parent, tmp_path / "копия.zip")
    restore_backup(new := tmp_path / "новый", tmp_path / "копия.zip")
    asked = semester.open_semester(new)
    assert (asked.server_url, asked.restored_url) == ("", "http://old:8000")
    settle_address(new, still_holds)
    restored = AssignmentFolder(new / "out").read_settings()
    assert (semester.new_settings(new).server_url, restored.server_url) == (address, address)


def test_settings_that_a_power_cut_zeroed_point_to_the_recovery(group):
    group.folder.settings_file.write_bytes(bytes(900))
    with pytest.raises(InputError, match="rgr recover"):
        group.grade()


@pytest.mark.parametrize("head", ["", 'id = "first"\n'])
def test_a_copied_semester_follows_its_own_courses(tmp_path, head):
    (courses := tmp_path / "old" / "courses").mkdir(parents=True)
    file = write_course(courses) / "course.toml"
    file.write_text(head + file.read_text("utf-8"), "utf-8")
    group = Group(tmp_path / "old", file.parent, 1)
    group.grade(group.returns(0))
    group.root = shutil.copytree(tmp_path / "old", tmp_path / "new") / "out"
    write_course(tmp_path / "new" / "courses", STEPS.replace("2 * (a + b)", "2 * a + b"))
    shutil.copy(file, tmp_path / "new" / file.relative_to(tmp_path / "old"))
    assert group.scores() == [100]
    assert group.grade(take_course=True).students[0].score == 50
