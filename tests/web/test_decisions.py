"""What the instructor types is kept, is dated rightly, and is refused where it is absurd."""

import io
import time
from datetime import date, timedelta

import pytest
from openpyxl import load_workbook

from grader import Settings
from grader.records.folder import AssignmentFolder
from grader.web.guards import ARRIVED
from tests.support.courses import STEPS, write_course
from tests.support.gradebooks import table_of
from tests.support.groups import workbook_values
from tests.support.moodle import VERA, Course

STUDENT = "/teacher/students/1"
YESTERDAY = date.today() - timedelta(days=1)


def first(site):
    return site.report().students[0]


def typed_gradebook(site, score):
    book = site.workbook("/teacher/files/gradebook.xlsx")
    table_of(book.worksheets[0], "Комментарий")[0]["Балл преподавателя"].value = score
    book.save(content := io.BytesIO())
    return content.getvalue()


def upload_gradebook(site, content):
    return site.order("/teacher/gradebook", gradebook=(io.BytesIO(content), "Журнал.xlsx")).text


def test_a_score_typed_before_another_button_is_kept(site):
    site.order(f"{STUDENT}/defence", score="80", outcome="passed")
    assert (first(site).final_score, first(site).defence.passed) == (80, True)


def test_an_old_tab_saves_only_what_was_typed_into_it(site):
    site.order(STUDENT, score="95")
    site.order(STUDENT, score="", comment="Хорошо", **{"was-score": "", "was-comment": ""})
    assert (first(site).final_score, first(site).override.comment) == (95, "Хорошо")


def test_an_old_settings_tab_saves_only_what_was_typed_into_it(site):
    site.order("/teacher/settings", pass_mark="70")
    site.order("/teacher/settings", pass_mark="60", title="Другое", **{"was-pass_mark": "60"})
    assert (site.opened.settings.pass_mark, site.opened.title) == (70, "Другое")


def test_a_files_date_is_saved_by_any_button(site):
    file = site.send(0).counted.id
    site.order(STUDENT, **{f"file-{file}-day": str(YESTERDAY)})
    assert first(site).counted.day == YESTERDAY


def test_answers_accepted_in_two_attempts_both_hold(site):
    for text in ("0,5", "0,6"):
        site.send(0, {"scheme1.lam": text})
    for text in ("0,6", "0,5"):
        site.order(f"{STUDENT}/accept", code="scheme1.lam", raw=text)
    assert [each.accepted for each in first(site).attempts] == [{"scheme1.lam"}] * 2


def test_a_gradebook_uploaded_again_undoes_no_later_decision(site):
    gradebook = typed_gradebook(site, 80)
    assert f"{site.student(0).name}: балл «80»" in upload_gradebook(site, gradebook)
    site.order(STUDENT, score="95")
    assert "уже была учтена" in upload_gradebook(site, gradebook)
    assert first(site).final_score == 95


def test_a_score_from_an_older_gradebook_or_page_is_shown_as_older(site):
    gradebook = typed_gradebook(site, 80)
    site.send(0)
    upload_gradebook(site, gradebook)
    assert first(site).is_override_stale
    site.order(STUDENT, score="80")
    assert not first(site).is_override_stale
    site.order(STUDENT, score="70", seen="0")
    assert first(site).is_override_stale


def test_no_penalty_is_claimed_for_the_instructors_own_score(make_site):
    site = make_site(settings=Settings(due=YESTERDAY, late="penalty"))
    site.send(0)
    assert "за опоздание снято 10" in site.instructor.get(STUDENT).text
    page = site.order(STUDENT, score="90").text
    assert ("снято" in page.casefold(), first(site).final_score) == (False, 90)


def test_a_gradebook_with_the_instructors_own_sheet_is_kept_and_named(site):
    site.grade()
    book = load_workbook(site.folder.gradebook)
    book.create_sheet("Моё")["A1"] = "посещаемость"
    book.save(site.folder.gradebook)
    notices = site.grade().notices
    (kept,) = site.root.glob("gradebook-*.xlsx")
    assert (kept.name in notices[0], workbook_values(kept)["Моё"]) == (True, [("посещаемость",)])


@pytest.mark.parametrize(
    ("path", "fields"),
    [
        ("/teacher/settings", {"scale": "2-5", "four_from": "95", "five_from": "80"}),
        ("/teacher/settings", {"due": "0027-05-15"}),
        (f"{STUDENT}/defence", {"outcome": "passed", "day": f"{date.today().year + 36}-05-15"}),
    ],
)
def test_an_absurd_value_is_refused(site, path, fields):
    assert site.order(path, **fields).status_code == 400
    assert site.folder.record.ledger().last_id == 0


def test_a_grade_with_no_score_and_no_file_reaches_moodle(tmp_path, unprinted):
    course = Course(tmp_path)
    course.group.set_own(2, grade="зачтено")
    assert course.send(VERA)[VERA.id] == ("", "Оценка: зачтено.")


def test_the_expelled_count_in_no_tally(site):
    site.send(0, {"scheme1.lam": 0.5})
    site.order(f"{STUDENT}/expelled")
    assert site.report().step_tallies() == []


def test_a_hand_in_is_timed_when_it_arrived_and_not_when_its_turn_came(make_site):
    site = make_site(settings=Settings(due=YESTERDAY, late="refuse"))
    before_midnight = time.mktime(date.today().timetuple()) - 5
    fields = {"file": (io.BytesIO(site.filled(0)), "бланк.xlsx")}
    site.anyone.post(
        f"{site.link(0)}/hand-in", data=fields, environ_base={ARRIVED: before_midnight}
    )
    assert (first(site).score, first(site).is_late) == (100, False)


@pytest.mark.parametrize(("button", "score"), [({}, 50), ({"decline": ""}, 100)])
def test_a_change_of_the_course_waits_for_a_button(make_site, tmp_path, button, score):
    site = make_site(course=write_course(tmp_path), students=1)
    site.send(0)
    write_course(tmp_path, STEPS.replace("2 * (a + b)", "2 * a + b"))
    assert "100 (зачтено) → 50 (на доработку)" in site.instructor.get("/teacher/").text
    (change,) = site.app.extensions["site"].home.named("out").follow_courses().waiting
    page = site.order("/teacher/course", name=change.name, fingerprint=change.fingerprint, **button)
    assert (first(site).score, "course-change" in page.text) == (score, False)


@pytest.mark.parametrize(("choice", "is_unique"), [("own", True), ("table", False)])
def test_own_numbers_are_offered_where_the_table_would_repeat(semester, choice, is_unique):
    listed = "\n".join(f"Студент{'абвгдежзиклм'[n]} Ян;26-04{n:02};ГС-23" for n in range(12))
    draft = semester.order("/teacher/new?course=pipeline", pasted=listed, assign="last_digit")
    assert 'value="own" checked' in draft.text
    assert "у 4 из 12 студентов" in draft.text  # Books 00 and 10, 01 and 11 end alike.
    semester.order(draft.request.path, data=choice)
    assert (
        AssignmentFolder(semester.home / "pipeline").read_assignment().options.unique == is_unique
    )
