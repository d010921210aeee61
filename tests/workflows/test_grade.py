import shutil

import pytest

from grader import InputError, Options, check
from tests.support.courses import STEPS, step, write_course
from tests.support.groups import Group, snapshot, verdicts, workbook_values
from tests.support.libreoffice import needs_libreoffice, resave
from tests.support.pdfs import page_texts
from tests.support.workbooks import zipped

pytestmark = pytest.mark.usefixtures("unprinted")

SLIP = {"scheme1.L": 1}


def test_bad_files_are_named_and_the_batch_goes_on(tmp_path):
    group, other = Group(tmp_path), Group(tmp_path / "other")
    good = group.filled(0, {"scheme1.Q": "1,057", "scheme1.Hp": "=0.595+5"})
    files = {"а/б.zip": zipped({"верно.xlsx": good}), "пусто.xlsx": b"", "обрыв.xlsx": good[:999]}
    files |= {"фото.pdf": b"%PDF-1.4", "чужой.xlsx": other.filled(1), "~$а.xlsx": b"x"}
    (group.inbox / "все.zip").write_bytes(zipped(files))
    report = group.grade(group.inbox)
    assert [result.score for result in report.students] == [100, None, None]
    reasons = {each.file.removeprefix("все.zip/"): each.reason for each in report.rejected}
    assert sorted(reasons) == ["обрыв.xlsx", "пусто.xlsx", "чужой.xlsx"]
    assert [each.file for each in report.held] == ["все.zip/фото.pdf"]
    assert "другого задания" in reasons["чужой.xlsx"]
    assert all(
        reason in str(workbook_values(group.folder.gradebook)) for reason in reasons.values()
    )


def test_the_same_files_again_change_nothing(tmp_path):
    group = Group(tmp_path)
    group.returns(0, SLIP)
    (group.inbox / "пусто.xlsx").touch()
    group.grade(group.inbox)
    stored, cells = snapshot(group.folder.submissions), workbook_values(group.folder.gradebook)
    (tmp_path / "again.zip").write_bytes(
        zipped({p.name: p.read_bytes() for p in group.inbox.iterdir()})
    )
    for path in (group.inbox, tmp_path / "again.zip", group.root):
        assert group.grade(path).moved == ()
        assert snapshot(group.folder.submissions) == stored
        assert workbook_values(group.folder.gradebook) == cells


def test_the_latest_attempt_counts_or_else_the_best(tmp_path):
    group = Group(tmp_path, students=1)
    group.returns(0, name="а.xlsx", time=2e9 - 1)
    group.returns(0, SLIP, "б.xlsx", time=1e9)
    (result,) = group.grade(group.inbox).students
    assert (result.counted.file, result.score) == ("а.xlsx", 100)
    assert "Сдано 2 файла" in result.flags[0]

    assert group.scores(group.returns(0, {"scheme1.Hp": None}, "в.xlsx", time=2e9 + 9)) == [87.5]
    shutil.rmtree(group.inbox)
    group.set(attempt='"best"')
    (result,) = group.grade().students
    assert (result.score, len(result.attempts)) == (100, 3)


def test_a_dry_run_lists_whose_score_would_move_and_writes_nothing(tmp_path):
    group = Group(tmp_path)
    group.grade(group.returns(0, {"scheme1.Re": 23300}), group.returns(1))
    group.set(tolerance=5, scale='"2-5"')
    before = snapshot(group.root)
    late = group.returns(2)
    for dry_run in (True, False):
        moved = group.grade(late, dry_run=dry_run).moved
        assert [(was, now.score, now.grade) for now, was in moved] == [
            (87.5, 100, "5"),
            (None, 100, "5"),
        ]
        assert (snapshot(group.root) == before) == dry_run


def test_a_mended_formula_waits_to_be_taken_and_the_folder_needs_no_original(tmp_path):
    root = write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b"))
    group = Group(tmp_path, root, 1)
    assert group.scores(group.returns(0, {"p.P": 14})) == [50]
    write_course(tmp_path, table="variant,a[m],b[m]\n1,30,40\n")
    waiting = group.grade()
    assert (waiting.moved, "50 (на доработку) → 100 (зачтено)" in waiting.notices[0]) == ((), True)
    report = group.grade(take_course=True)
    assert [(was, now.score) for now, was in report.moved] == [(50, 100)]
    assert "изменился" in report.notices[0]
    shutil.rmtree(root)
    group.root = group.root.rename(tmp_path / "moved")
    assert (group.scores(), group.grade().notices) == ([100], ())


@pytest.mark.parametrize(
    "steps", ["[[", STEPS + step("x", 'formula = "a"', "м"), STEPS.replace("a * b", "a / 0")]
)
def test_a_change_that_does_not_fit_the_forms_is_not_followed(tmp_path, steps):
    group = Group(tmp_path, write_course(tmp_path), 1)
    write_course(tmp_path, steps)
    report = group.grade(group.returns(0))
    assert report.students[0].score == 100
    assert "по его копии" in report.notices[0]


@pytest.mark.parametrize(
    ("setting", "piece"),
    [
        ({"tolerence": 3}, "«tolerance»"),
        ({"pass_mark": 600}, "100"),
        ({"weights": "{ sheme1 = 2 }"}, "«scheme1»"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, setting, piece):
    group = Group(tmp_path, students=1)
    group.set(**setting)
    with pytest.raises(InputError, match=f"settings.toml.*{piece}"):
        group.grade()


def test_feedback_follows_the_marks(tmp_path):
    group = Group(tmp_path)
    group.grade(group.returns(0, SLIP), group.returns(1), feedback=True)
    first, second, third = (group.folder.feedback(group.student(index)) for index in range(3))
    assert "Первая ошибка" in page_texts(first)[0]
    assert not third.exists()
    untouched = second.stat().st_ino
    group.grade(group.returns(0))
    assert not first.exists()
    group.grade(feedback=True)
    assert "Первая ошибка" not in page_texts(first)[0]
    assert second.stat().st_ino == untouched


def test_the_givens_come_from_what_was_issued(tmp_path):
    from openpyxl import load_workbook

    group = Group(tmp_path, students=1)
    path = group.returns(0, {"scheme1.L": 255})
    book = load_workbook(path)
    next(row for row in book["Данные"].iter_rows() if row[0].value == "scheme1.L2")[3].value = 140
    book.save(path)
    assert verdicts(group.grade(path).students[0].counted.marks)["L"] == "wrong"
    assert "Длина участка 2" in check(path).notices[0]


def test_measured_readings_make_the_key(tmp_path):
    givens = '[given]\na = { name = "Длина", measured = [1, 9] }\nb = { name = "Ширина" }\n'
    root = write_course(tmp_path, givens=givens)
    group = Group(tmp_path, root, 2, options=Options(measured=True))
    sound = group.returns(0, {"p.a": "6,0", "p.S": 24, "p.P": 20})
    beyond = group.returns(1, {"p.a": 10, "p.S": 70, "p.P": 34})
    first, second = (each.counted.marks for each in group.grade(sound, beyond).students)
    assert first.score == check(sound, root).marks.score == 100
    assert verdicts(second) == {"S": "unreadable", "P": "unreadable"}
    assert "от 1" in second.warnings[0]
    with pytest.raises(InputError, match="--course"):
        check(sound)


@needs_libreoffice
def test_forms_saved_again_by_libreoffice_get_the_same_marks(tmp_path):
    group = Group(tmp_path, "hydraulics", 2)
    odd = {"p02.F": "=2*3", "p02.hC": "1,2 или 1,3", "p08.v": "−1,5 м/с", "p08.Re": None}
    originals = [group.returns(0, odd), group.returns(1)]
    for extension in ("xlsx", "xls", "ods"):
        resave(originals, extension, tmp_path / "saved")
    report = group.grade(*originals, tmp_path / "saved")
    assert report.rejected == ()
    for result in report.students:
        marks = [[(m.verdict, m.hint) for m in each.marks.steps] for each in result.attempts]
        assert marks == [marks[0]] * 4
    assert [result.score < 100 for result in report.students] == [True, False]
