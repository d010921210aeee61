import io
import re
import threading
from zipfile import ZipFile

import pytest

from grader import generate
from grader.audit.invented import invented_roster
from grader.web import create_app, guards
from grader.web.jobs import Outcome
from grader.workflows import grade
from tests.support.courses import write_course
from tests.support.workbooks import zipped

Q = "scheme1.Q"


def file(content, name):
    return io.BytesIO(content), name


def table_scores(site):
    page = site.instructor.get("/teacher/").text
    return re.findall(r'<td class="number">(?:<abbr.*</abbr> )?(.*?)</td>', page)


def zip_names(site, path):
    with site.instructor.get(path) as response:
        return set(ZipFile(io.BytesIO(response.data)).namelist())


def test_the_page_and_the_command_line_see_each_others_work(site):
    assert table_scores(site) == ["—"] * 3
    site.grade(site.returns(0))
    site.upload(f"{site.link(1)}/hand-in", site.filled(1))
    site.order("/teacher/students/3", score="55,5")
    assert table_scores(site) == ["100", "100", "55,5"]
    assert [each.final_score for each in site.grade().students] == [100, 100, 55.5]
    generate("pipeline", invented_roster(4), site.root)
    assert table_scores(site) == ["100", "100", "55,5", "—"]


def test_students_go_on_while_a_command_holds_the_folder(site):
    with site.folder.locked():
        assert site.anyone.post(site.link(0), data={Q: "1"}).status_code == 200
        assert site.upload(f"{site.link(0)}/hand-in", site.filled(0)).status_code == 303
        assert table_scores(site)[0] == "100"


def test_dropped_files_are_marked_and_the_doubtful_are_named(site):
    forms = {"а/бланк.xlsx": site.filled(0), "б/бланк.xlsx": site.filled(2)}
    archive = zipped(forms | {"скан.pdf": b"%PDF-1.7"})
    files = [file(archive, "волна.zip"), file(site.filled(2), "../x.xlsx")]
    outcome = site.order("/teacher/returns", files=files).text
    assert "2 из 3" in outcome
    for page in (outcome, site.instructor.get("/teacher/held").text):
        assert re.search(r"волна.zip/скан.pdf(?s:.{,30})Это рисунок, PDF", page)
    assert table_scores(site) == ["100", "—", "100"]


def test_of_two_dropped_files_the_later_counts(site):
    files = [file(site.filled(0), "а.xlsx"), file(site.filled(0, {Q: 9}), "б.xlsx")]
    site.order("/teacher/returns", files=files, modified=["1700000500", "1700000000"])
    assert table_scores(site)[0] == "100"


def test_the_instructor_has_a_limit_too(site, monkeypatch):
    outcome = site.order("/teacher/returns", files=file(bytes(22 * 2**20), "большой.xlsx"))
    assert re.search("большой.xlsx</b><small>[^<]*20 МБ", outcome.text)
    monkeypatch.setattr(guards, "MAX_INSTRUCTOR_BYTES", 1000)
    assert site.order("/teacher/returns", files=file(bytes(2000), "а.zip")).status_code == 413


def test_a_bad_score_is_refused_and_the_comment_stays_in_its_field(site):
    page = site.order("/teacher/students/1", score="120", comment="Длинный отзыв")
    assert page.status_code == 400
    assert "от 0 до 100" in page.text
    assert "Длинный отзыв" in page.text


def test_a_form_from_another_assignments_page_changes_nothing(site):
    own = f'name="assignment" value="{site.folder.read_assignment().id}"'
    assert own in site.instructor.get("/teacher/students/1").text
    page = site.order("/teacher/students/1", assignment="00000000", score="10")
    assert "открыто другое задание" in page.text
    assert site.folder.record.ledger().last_id == 0


def test_settings_are_saved_and_the_others_kept(site):
    site.set(tolerance=3, weights="{ scheme1 = 2 }")
    site.order("/teacher/settings", pass_mark="72,5", checks="9", server_url="https://rgr.example")
    saved = site.folder.read_settings()
    assert (saved.pass_mark, saved.checks, saved.tolerance) == (72.5, 9, 3)
    assert saved.weights == {"scheme1": 2}
    rows = list(site.workbook("/teacher/files/links.xlsx").active.values)
    assert rows[1][3] == f"https://rgr.example{site.link(0)}"
    assert "Перепечатано заданий: 3" in site.order("/teacher/settings", reprint="").text


@pytest.mark.parametrize(
    ("name", "typed", "words"),
    [
        ("pass_mark", "101", "не больше 100"),
        ("pass_mark", "много", "Проходной балл» не может"),
        ("checks", "2,5", "целое"),
        ("server_url", "192.168.1.5", "Нужен адрес вида"),
    ],
)
def test_a_bad_setting_changes_nothing(site, name, typed, words):
    before = site.folder.settings_file.read_bytes()
    page = site.order("/teacher/settings", **{name: typed})
    assert words in page.text
    assert f'value="{typed}"' in page.text
    assert site.folder.settings_file.read_bytes() == before


def test_latecomers_join_an_own_course_whose_original_is_gone(make_site, tmp_path):
    course = write_course(tmp_path)
    site = make_site(course=course, students=1)
    course.rename(tmp_path / "moved")
    known = f"{site.student(0).name};{site.student(0).record_book}"
    review = site.order("/teacher/add", pasted=f"ФИО;Зачётка\n{known}\nПоздняков Лев;0407")
    assert "новых: 1" in review.text
    assert "Всего студентов: 2" in site.order(review.request.path).text
    assert site.folder.read_assignment().students[1].record_book == "0407"


def test_a_bad_roster_is_explained_and_stays_in_its_field(site):
    page = site.order("/teacher/add", pasted="ФИО;Зачётка\nПервов Лев;7\nВторов Лев;7")
    assert page.status_code == 400
    assert "Вставленный список" in page.text
    assert "Второв Лев;7</textarea>" in page.text


def test_the_students_archive_holds_nothing_of_the_instructors(site):
    issued = {f"students/{p.student.stem}.{end}" for p in site.papers for end in ("pdf", "xlsx")}
    assert zip_names(site, "/teacher/files/students.zip") == issued
    others = zip_names(site, "/teacher/files/all.zip") - issued
    assert {"print.pdf", "instructor/key.xlsx", "gradebook.xlsx"} < others
    assert "assignment.json" not in others


def test_moodle_gets_its_worksheet_and_feedback(site, monkeypatch):
    def print_blanks(folder, report, results, progress):
        folder.feedbacks.mkdir(exist_ok=True)
        for result in results:
            folder.feedback(result.paper.student).touch()

    monkeypatch.setattr(grade, "_print_feedback", print_blanks)
    name = site.student(0).name
    archive = zipped({f"{name}_12_assignsubmission_file/x.xlsx": site.filled(0)})
    site.order("/teacher/returns", files=file(archive, "moodle.zip"))
    sheet = f"Identifier,Full name,Grade,Maximum grade\nParticipant 12,{name},,10.00\n"
    outcome = site.order("/teacher/moodle", worksheet=file(sheet.encode(), "Оценки.csv"))
    sheet_link, zip_link = re.findall('href="(/teacher/files/moodle/.*?)"', outcome.text)
    assert re.search(f'{name}"?,"?10', site.instructor.get(sheet_link).text)
    assert zip_names(site, zip_link) == {f"{name}_12_assignsubmission_file/Отзыв.pdf"}


def test_an_assignment_has_one_job_at_a_time_which_shows_its_progress(site):
    reported, may_end = threading.Event(), threading.Event()

    def work(progress):
        progress("Задания", 4, 30)
        reported.set()
        may_end.wait(60)
        return Outcome("")

    site.app.extensions["site"].jobs.start("Выдача", work, assignment=site.root.name)
    reported.wait(60)
    page = site.instructor.get("/teacher/job")
    refused = site.instructor.post("/teacher/feedback", data={"form_token": site.form_token})
    may_end.set()
    assert ("4 из 30" in page.text, page.headers["Refresh"]) == (True, "1")
    assert "идёт другая работа" in refused.text


def test_with_no_folder_an_earlier_assignment_is_opened_again(unprinted, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    generate("pipeline", invented_roster(1))
    app = create_app(None)
    client = app.test_client()
    assert "Войти по коду" in client.get("/").text
    assert "Продолжить" in client.get(app.config["INSTRUCTOR_PATH"], follow_redirects=True).text
    assert "Баков" in client.get("/teacher/work/pipeline/").text
