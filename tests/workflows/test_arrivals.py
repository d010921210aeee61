"""Whose a file is, and which attempt counts. All students are invented."""

import os
import time
from datetime import date, datetime, timedelta

import pytest

from grader import InputError, Settings
from grader.audit.invented import careful_cells, filled_form
from grader.common import files
from grader.intake.model import HandedFile
from grader.workflows.decisions import date_file, settle
from grader.workflows.moodle import tie_typed, to_moodle
from grader.workflows.pages.served import ServedAssignment
from grader.workflows.pages.student_work import StudentWork
from grader.workflows.undoing import history, undo
from tests.support.groups import Group, photo, roster, workbook_values
from tests.support.moodle import EVERYONE, ILYA, VERA, Course
from tests.support.workbooks import parts_of, zipped

pytestmark = pytest.mark.usefixtures("unprinted")

ANNA, BORIS, VASILY = STUDENTS = (
    ("Сифонова Анна Львовна", "0401", "ГС-21"),
    ("Кранов Борис Янович", "0402", "ГС-21"),
    ("Баков Василий Ильич", "0403", "ГС-21"),
)
SLIP = {"scheme1.Hp": None}
DRAFT = dict.fromkeys(f"scheme1.{step}" for step in ("Hp", "H", "L", "lam", "Re"))
DAY = 24 * 60 * 60
NOW = time.time()


@pytest.fixture
def group(tmp_path):
    return Group(tmp_path, students=roster(*STUDENTS))


def scores(report):
    return [each.score for each in report.students]


def attached(report):
    return [[each.file.rpartition("/")[2] for each in r.attachments] for r in report.students]


def test_a_tidy_wave_of_thirty_holds_nothing(tmp_path):
    group = Group(tmp_path, students=30)
    for index in range(30):
        group.returns(index, name=f"{group.student(index).stem}.xlsx")
    report = group.grade(group.inbox)
    assert (report.held, report.rejected, scores(report)) == ((), (), [100] * 30)


def test_answers_in_a_classmates_form_are_held_and_proposed_to_their_author(group):
    group.grade(group.returns(0))
    annas_blank = group.folder.form(group.student(0)).read_bytes()
    borrowed = filled_form(annas_blank, careful_cells(group.papers[1].solutions))
    report = group.grade(uploads=[HandedFile("Кранов.xlsx", borrowed, NOW + 60)])
    (held,) = report.held
    assert (held.likely.paper.student.name, held.would.score) == (BORIS[0], 100)
    assert (scores(report), report.students[0].flags) == ([100, None, None], ())
    assert "Кранов.xlsx" in str(workbook_values(group.folder.gradebook)["Требует решения"])

    settle(group.root, held.id, "0402")
    assert (scores(group.grade()), group.grade().held) == ([100, 100, None], ())
    undo(group.root)
    assert (scores(group.grade()), len(group.grade().held)) == ([100, None, None], 1)


def test_they_are_held_under_any_file_name(group):
    group.grade(group.returns(0))
    annas_blank = group.folder.form(group.student(0)).read_bytes()
    borrowed = filled_form(annas_blank, careful_cells(group.papers[1].solutions))
    report = group.grade(uploads=[HandedFile("ргр.xlsx", borrowed, NOW + 60)])
    assert (scores(report), report.held[0].likely.paper.student.name) == (
        [100, None, None],
        BORIS[0],
    )


def test_an_old_draft_is_held_and_a_newer_weaker_form_counts(group):
    group.grade(group.returns(0, time=NOW - DAY))
    report = group.grade(group.returns(0, DRAFT, "черновик.xlsx", NOW - 30 * DAY))
    assert (scores(report)[0], report.held[0].would.score) == (100, 37.5)
    assert group.scores(group.returns(0, SLIP, "новый.xlsx", NOW))[0] == 87.5


def test_of_two_forms_in_one_moodle_submission_the_better_counts(tmp_path):
    course = Course(tmp_path)
    folder = "Вера Сифонова_3_assignsubmission_file"
    entries = {
        f"{folder}/ргр.xlsx": course.form(2),
        f"{folder}/черновик.xlsx": course.form(2, DRAFT),
    }
    (path := tmp_path / "РГР.zip").write_bytes(zipped(entries))
    result = course.group.grade(path).students[2]
    assert (result.score, result.is_flagged) == (100, True)


def test_the_good_file_counts_again_when_it_comes_again_later(group):
    good = group.returns(0, name="верно.xlsx", time=NOW - 3 * DAY)
    group.grade(good)
    assert group.scores(group.returns(0, SLIP, "хуже.xlsx", NOW - 2 * DAY))[0] == 87.5
    assert group.scores(group.inbox)[0] == 87.5
    os.utime(good, (NOW - DAY,) * 2)
    assert group.scores(good)[0] == 100
    events = len(history(group.root))
    assert (group.scores(group.inbox)[0], len(history(group.root))) == (100, events)


def test_two_archives_of_one_name_keep_their_own_photos(group):
    paths = [group.inbox / name / "РГР.zip" for name in "аб"]
    for index, path in enumerate(paths):
        path.parent.mkdir()
        path.write_bytes(zipped({"бланк.xlsx": group.filled(index), f"{index}.png": photo(index)}))
    assert attached(group.grade(*paths)) == [["0.png"], ["1.png"], []]


def test_a_photo_of_nobody_is_attached_when_it_comes_in_the_students_folder(group):
    assert len(group.grade(uploads=[HandedFile("фото.png", photo(), NOW)]).held) == 1
    report = group.grade(uploads=[HandedFile("Кранов/фото.png", photo(), NOW)])
    assert (attached(report), report.held) == ([[], ["фото.png"], []], ())


def test_classmates_photos_beside_one_form_are_said_so_and_can_be_moved(group):
    entries = {"бланк.xlsx": group.filled(0), "1.png": photo(1), "2.png": photo(2)}
    (path := group.inbox / "работы.zip").write_bytes(zipped(entries))
    first, second = group.grade(path).students[0].attachments
    assert sum("в одной папке с бланком" in line.what for line in history(group.root)) == 2
    settle(group.root, first.id, "#2")
    settle(group.root, second.id, "-")
    assert attached(group.grade(path)) == [[], ["1.png"], []]


def test_a_good_file_clears_the_refusal_before_it(group):
    broken = HandedFile("Кранов.xlsx", group.filled(1)[:999], NOW)
    assert len(group.grade(uploads=[broken]).rejected) == 1
    assert group.grade(group.returns(1)).rejected == ()


@pytest.mark.parametrize(("senders", "stays"), [((1,), False), ((0, 1), True)])
def test_a_refusal_of_nobody_stays_if_several_students_use_its_name(group, senders, stays):
    group.grade(uploads=[HandedFile("ргр.xlsx", group.filled(2)[:999], NOW)])
    report = group.grade(uploads=[HandedFile("ргр.xlsx", group.filled(n), NOW) for n in senders])
    assert bool(report.rejected) == stays


def test_a_photo_of_the_same_name_does_not_clear_a_refused_form(group):
    group.grade(uploads=[HandedFile("Кранов.xlsx", group.filled(1)[:999], NOW)])
    assert len(group.grade(uploads=[HandedFile("Кранов.png", photo(), NOW)]).rejected) == 1


@pytest.mark.parametrize("is_same_file", [True, False])
def test_undoing_an_upload_leaves_what_the_student_also_handed_in(group, is_same_file):
    form = group.returns(0)
    upload = group.grade(form).upload
    content = form.read_bytes() if is_same_file else zipped(parts_of(form.read_bytes()))
    assert (content == form.read_bytes()) == is_same_file
    served = ServedAssignment(group.folder)
    work = StudentWork(served, served.opened.papers[0])
    assert work.hand_in(work.choose(("моя.xlsx", content)))[1] == "known"

    undo(group.root, upload)
    (attempt,) = group.grade().students[0].attempts
    assert (attempt.file, attempt.marks.score) == ("моя.xlsx", 100)
    undo(group.root, history(group.root)[-1].id)
    assert [each.file for each in group.grade().students[0].attempts] == [form.name]


def test_an_undone_upload_leaves_no_trace_and_can_be_brought_back(group):
    group.grade(group.returns(0))
    upload = group.grade(group.returns(1), group.returns(2)).upload
    undo(group.root, upload)
    assert group.scores() == [100, None, None]
    undo(group.root, history(group.root)[-1].id)
    assert group.scores() == [100, 100, 100]


def test_a_draft_older_than_a_passed_over_attempt_is_held(group):
    chosen = group.grade(group.returns(0, time=NOW - 3 * DAY)).students[0].counted
    group.grade(group.returns(0, SLIP, "б.xlsx", NOW - DAY))
    settle(group.root, chosen.id, "0401")
    assert group.scores(group.returns(0, DRAFT, "в.xlsx", NOW - 2 * DAY))[0] == 100


def test_a_chosen_attempt_counts_until_a_newer_one_comes(group):
    first = group.send(0).counted
    assert group.send(0, SLIP).score == 87.5
    settle(group.root, first.id, "0401")
    assert group.scores()[0] == 100
    assert group.send(0, DRAFT).score == 37.5


@pytest.mark.parametrize(("submitted", "is_late"), [("1 декабря", False), ("21 декабря", True)])
def test_moodles_worksheet_says_what_is_late_and_a_files_own_time_does_not(
    tmp_path, submitted, is_late
):
    course = Course(tmp_path, settings=Settings(due=date(2020, 12, 10)))
    course.download({VERA: course.form(2)})
    assert "после срока" not in str(workbook_values(course.group.folder.gradebook))
    course.send(VERA._replace(submitted=f"вторник, {submitted} 2020, 19:04"))
    register = workbook_values(course.group.folder.gradebook)["Ведомость"]
    assert ("после срока" in str(register)) == is_late


def test_another_activitys_worksheet_is_asked_about_and_can_be_undone(tmp_path):
    course = Course(tmp_path)
    course.download({VERA: course.form(2)})
    course.send(*EVERYONE)
    others = [row._replace(id=f"7{row.id}") for row in EVERYONE]
    with pytest.raises(InputError, match="другого задания Moodle"):
        to_moodle(course.group.root, course.worksheet(*others), feedback=False)
    course.send(*others, other_activity=True)
    undo(course.group.root)
    assert set(course.group.folder.record.ledger().accounts) == {row.id for row in EVERYONE}


def test_undoing_a_wrong_tie_returns_the_files_that_came_meanwhile(tmp_path):
    course = Course(tmp_path)
    course.send(*EVERYONE)
    tie_typed(course.group.root, [f"{VERA.id}=210544"])
    tie = history(course.group.root)[-1].action
    assert course.download({VERA: course.form(2)}) == [None] * 4
    undo(course.group.root, tie)
    assert (course.group.scores(), course.group.grade().rejected) == ([None, None, 100, None], ())
    undo(course.group.root, history(course.group.root)[-1].action)
    assert course.group.scores() == [None] * 4


def test_another_activitys_download_is_held(tmp_path):
    course = Course(tmp_path)
    course.download({VERA: course.form(2)})
    entries = {f"{ILYA.name}_74_assignsubmission_file/чертёж.png": photo()}
    (path := tmp_path / "другое.zip").write_bytes(zipped(entries))
    report = course.group.grade(path)
    assert (len(report.held), attached(report)) == (1, [[], [], [], []])


def at(day, hour=12):
    return datetime.combine(day, datetime.min.time()).timestamp() + hour * 3600


@pytest.fixture
def penalised(tmp_path):
    """A group whose deadline was yesterday, and that day."""
    due = date.today() - timedelta(days=1)
    return Group(tmp_path, students=1, settings=Settings(due=due, late="penalty")), due


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="the zone can't be changed here")
def test_a_change_of_time_zone_moves_no_mark(penalised, monkeypatch):
    group, due = penalised
    group.send(0, moment=at(due, 23.9))
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "FAR-14")
        time.tzset()
        result = group.grade().students[0]
    time.tzset()
    assert (result.is_late, result.final_score) == (False, 100)


def test_a_penalty_never_takes_a_student_below_an_attempt_that_was_on_time(penalised):
    group, due = penalised
    group.send(0, SLIP, moment=at(due))
    assert group.send(0).final_score == 90
    group.send(0, {"scheme1.Q": "1,057"}, moment=at(due))
    assert group.send(0, {"scheme1.Q": "1,0570"}).final_score == 100


def test_a_corrected_date_lifts_the_penalty(penalised):
    group, due = penalised
    late = group.send(0)
    date_file(group.opened, late.counted.id, due)
    assert (late.final_score, group.grade().students[0].final_score) == (90, 100)


def test_the_same_file_after_midnight_rewrites_nothing(penalised):
    group, due = penalised
    form = group.filled(0)
    group.send(0, content=form, moment=at(due))
    again = group.send(0, content=form)
    assert (again.final_score, [each.received for each in again.attempts]) == (100, [at(due)])
    assert "пришёл ещё раз" in history(group.root)[-1].what


def test_a_classmates_form_sent_by_link_lowers_nobody(group):
    group.send(0)
    group.send(1)
    group.send(1, content=group.filled(0, {"scheme1.Q": "1,057"}))
    report = group.grade()
    assert (scores(report), len(report.held)) == ([100, 100, None], 1)


def test_a_rename_that_an_antivirus_refuses_once_is_tried_again(group, monkeypatch):
    real, refusals = files.Path.replace, [PermissionError()]

    def replace(source, target):
        if refusals:
            raise refusals.pop()
        return real(source, target)

    monkeypatch.setattr(files.Path, "replace", replace)
    assert (group.send(0).score, refusals) == (100, [])
