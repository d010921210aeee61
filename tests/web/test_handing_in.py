"""One way to hand in, and answers that are not lost."""

import io
import re

from PIL import Image

from grader import Options
from grader.audit.invented import careful_points
from grader.common.text import format_number
from tests.support.courses import step, write_course

Q = "scheme1.Q"


def picture():
    Image.new("RGB", (8, 8)).save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def confirm(site, index, question):
    ticket = re.search('name="confirmed" value="(.*?)"', question.text)[1]
    return site.anyone.post(f"{site.link(index)}/hand-in", data={"confirmed": ticket})


def test_the_last_check_is_there_after_a_restart_and_costs_nothing_more(site):
    typed = site.typed(0, {Q: "9"})
    assert site.anyone.post(site.link(0), data=typed | {"come_back": ""}).location == site.link(0)
    site.restart()
    page = site.anyone.get(site.link(0))
    assert (site.field_values(page), site.verdicts(page)[Q]) == (typed, "wrong")
    assert "самопроверок: 4 из 5" in page.text


def test_a_check_by_code_is_shown_only_to_the_browser_that_made_it(site):
    path = f"/c/{site.papers[0].access_code}"
    site.anyone.post(path, data={Q: "9"})
    assert site.verdicts(site.anyone.get(path))[Q] == "wrong"
    for page in (site.app.test_client().get(path), site.anyone.get(site.link(0))):
        assert (site.field_values(page)[Q], site.verdicts(page)) == ("", {})


def test_a_form_that_only_opened_the_page_gets_no_verdict_on_a_reload(site):
    site.upload("/", site.filled(0, {Q: 9}))
    page = site.anyone.get(f"/c/{site.papers[0].access_code}")
    assert (site.field_values(page)[Q], site.verdicts(page)) == ("9", {})


def test_a_chosen_file_counts_whichever_button_is_pressed(site):
    for path in (site.link(0), f"{site.link(0)}/hand-in"):
        fields = {Q: "9", "file": (io.BytesIO(site.filled(0)), "бланк.xlsx")}
        site.anyone.post(path, data=fields)
        assert set(site.verdicts(site.anyone.get(site.link(0))).values()) == {"correct"}
    assert site.scores()[0] == 100


def test_fewer_answers_than_before_are_asked_about(site):
    site.grade(site.returns(0))
    assert "загрузил преподаватель" in site.anyone.get(site.link(0)).text
    question = site.anyone.post(f"{site.link(0)}/hand-in", data={Q: "1,057"})
    assert "Сейчас ответов: 1, а в уже сданной работе: 8" in question.text
    assert site.scores()[0] == 100
    assert confirm(site, 0, question).status_code == 303
    assert site.scores()[0] == 12.5
    assert confirm(site, 0, question).location.endswith("?known=1")


def test_anothers_form_is_asked_about_without_naming_its_owner(site):
    question = site.upload(f"{site.link(0)}/hand-in", site.filled(1))
    assert "выдан другому студенту" in question.text
    assert site.student(1).name not in question.text
    assert site.folder.record.ledger().all_files() == []
    assert confirm(site, 1, question).status_code == 409
    confirm(site, 0, question)
    first, second, _ = site.grade().students
    assert (first.is_flagged, second.counted) == (True, None)


def test_an_attachment_is_no_new_attempt_and_is_never_served_as_a_page(site):
    path, typed = f"{site.link(0)}/hand-in", site.typed(0)
    site.anyone.post(path, data=typed)
    drawings = [(io.BytesIO(picture()), "чертёж.html"), (io.BytesIO(b"%PDF-1.7"), "записка.pdf")]
    receipt = site.anyone.post(path, data=typed | {"attachments": drawings}, follow_redirects=True)
    assert "Приложение принято" in receipt.text
    result = site.grade().students[0]
    assert (len(result.attempts), len(result.attachments)) == (1, 2)
    served = {}
    for each in result.attachments:
        file = site.instructor.get(f"/teacher/files/handed/{each.digest}")
        assert re.fullmatch(r"attachment;.*\.(png|pdf)", file.headers["Content-Disposition"])
        served[file.mimetype] = each.digest
    shown = re.findall(
        r'<img src="/teacher/files/handed/(\w+)', site.instructor.get("/teacher/students/1").text
    )
    assert shown == [served["image/png"]]


def test_a_bad_attachment_is_refused_by_name_and_the_typed_answers_stay(site):
    drawings = [(io.BytesIO(picture()), "а.png"), (io.BytesIO(b"<svg/>"), "б.png")]
    page = site.anyone.post(f"{site.link(0)}/hand-in", data={Q: "9", "attachments": drawings})
    assert "Работа не принята. б.png" in page.text
    assert (site.field_values(page)[Q], site.folder.record.ledger().all_files()) == ("9", [])


def test_typed_diagrams_are_checked_handed_in_and_shown_to_the_instructor(make_site):
    site = make_site(course="head-lines", students=1, options=Options(diagrams=True))
    (solution,), link = site.papers[0].solutions, site.link(0)
    points = careful_points(solution, solution.answers)
    typed = site.typed(0, {code: format_number(y, 6) for code, (_, y) in points.items()})
    assert "графики 0 из 100" in site.anyone.post(link, data=site.typed(0)).text
    page = site.anyone.post(link, data=typed).text
    assert ("графики 100 из 100" in page, "самопроверок: 3 из 5" in page) == (True, True)
    site.anyone.post(f"{link}/hand-in", data=typed)
    assert site.anyone.post(f"{link}/hand-in", data=site.typed(0)).status_code == 409
    assert "100 из 100</span>" in site.instructor.get("/teacher/drawings").text
    assert "поверх бледных линий" in site.instructor.get("/teacher/students/1").text


def test_a_word_is_picked_from_a_list_and_a_complex_value_is_typed(make_site, tmp_path):
    shape = """cases = [{ when = "a < b", formula = "'узкая'" }, { formula = "'широкая'" }]"""
    steps = step("shape", shape) + step("z", 'formula = "a + j * b"', "м")
    site = make_site(course=write_course(tmp_path, steps), students=1)
    typed = {"p.shape": "узкая", "p.z": "5∠53,13°"}  # 3 + j4.
    page = site.anyone.post(site.link(0), data=typed)
    assert site.verdicts(page) == dict.fromkeys(typed, "correct")
    assert re.findall("<option( selected)?>(.+?)<", page.text.replace("<option></option>", "")) == [
        (" selected", "узкая"),
        ("", "широкая"),
    ]
    assert "inputmode" not in page.text
    receipt = site.anyone.post(f"{site.link(0)}/hand-in", data=typed, follow_redirects=True)
    assert "Прочитано ответов: 2 из 2" in receipt.text
    assert "<b>100</b>" in site.instructor.get("/teacher/students/1").text
