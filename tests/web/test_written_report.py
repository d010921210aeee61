"""The written report on the student's page and on the instructor's."""

import io
import zipfile

import pytest

from grader import Options
from tests.support.reports import text_of, title_page, written
from tests.web.conftest import ROSTER

WORK = "/teacher/students/1"


@pytest.fixture
def site(make_site):
    site = make_site(students=ROSTER, options=Options(report=True))
    site.upload(f"{site.link(0)}/hand-in", site.filled(0))
    return site


def attach(site, content):
    data = {"attachments": (io.BytesIO(content), "записка.docx")}
    return site.anyone.post(f"{site.link(0)}/attachments", data=data, follow_redirects=True).text


def test_a_student_is_told_at_once_what_is_lacking(site):
    blank = site.anyone.get(f"{site.link(0)}/report").data
    assert "Баков Алексей" in text_of(blank)
    assert "записка не сдана" in site.anyone.get(site.link(0)).text
    assert "ничего не вписано" in attach(site, blank)
    theirs = written(site.anyone.get(f"{site.link(1)}/report").data)
    assert "другого студента" in attach(site, theirs)
    assert "ждёт записки" in site.instructor.get("/teacher/").text
    assert "записка получена" in attach(site, written(blank))
    assert site.report().students[0].passed


def test_the_instructor_sends_it_back_and_then_takes_it_on_paper(site):
    attach(site, report := written(site.anyone.get(f"{site.link(0)}/report").data))
    assert "нет замечания" in site.order(f"{WORK}/report", **{"report-outcome": "returned"}).text
    site.order(WORK, **{"report-outcome": "", "report-remark": "Нет <b>выводов</b>"})
    assert "Нет &lt;b&gt;выводов" in site.anyone.get(site.link(0)).text
    file = site.report().students[0].attachments[0].id
    site.anyone.post(f"{site.link(0)}/attachments", data={"withdraw": file})
    assert "возвращена на доработку" in attach(site, report)
    site.order(
        f"{WORK}/report", **{"report-outcome": "accepted", "report-remark": "Нет <b>выводов</b>"}
    )
    assert site.report().students[0].passed
    assert "выводов" not in site.anyone.get(site.link(0)).text.partition("Ваши файлы")[0]


def test_a_report_that_came_after_the_page_was_shown_is_not_sent_back(site):
    seen = site.report().last_event
    attach(site, written(site.anyone.get(f"{site.link(0)}/report").data))
    site.order(WORK, seen=seen, **{"report-remark": "На бумаге нет выводов"})
    assert site.report().students[0].report.state == "received"


def test_the_title_page_is_set_and_taken_away_in_the_settings(site):
    def first_line():
        archive = zipfile.ZipFile(
            io.BytesIO(site.instructor.get("/teacher/files/students.zip").data)
        )
        name = next(each for each in archive.namelist() if "Баков" in each and ".docx" in each)
        return text_of(archive.read(name)).splitlines()[0]

    def upload(content):
        return site.order("/teacher/settings", title_page=(io.BytesIO(content), "титул.docx"))

    assert "{ФИО}" in text_of(usual := site.instructor.get("/teacher/settings/title-page").data)
    assert upload(usual).status_code == 200
    assert "нет такого поля" in upload(title_page(["{ФИО} {шифр}"])).text
    upload(title_page(["Сдаёт {ФИО}"]))
    assert first_line() == "Сдаёт Баков Алексей"
    site.order("/teacher/settings", usual_title_page="on", university="Вуз")
    assert first_line() == "Вуз"
