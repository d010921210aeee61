import hashlib
import io
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from openpyxl import load_workbook

from grader import Options
from grader.audit.invented import filled_form
from grader.intake.forms import layout
from grader.marking.slips import SIGN
from grader.workflows.pages import student_work
from tests.support.oversize import MEGABYTE

Q = "scheme1.Q"


def test_typed_answers_get_verdicts_and_hints_and_stay_in_their_fields(site):
    typed = site.typed(0)
    typed[Q] = f"-{typed[Q]}"
    page = site.anyone.post(site.link(0), data=typed)
    assert site.verdicts(page) == dict.fromkeys(typed, "correct") | {Q: "wrong"}
    assert SIGN in page.text
    assert site.field_values(page) == typed


def test_the_main_answers_at_fault_are_named_by_their_symbols(site):
    page = site.anyone.post(site.link(0), data={Q: site.typed(0)[Q]}).text
    assert "главные ответы (<i>H</i>, <i>H</i><sub>н</sub>)." in page


def test_a_check_tells_neither_the_key_nor_the_side(site):
    def page_for(guess):
        text = site.anyone.post(site.link(0), data={Q: guess}).text
        return re.sub(r"самопроверок: \d", "", text.replace(guess, ""))

    # Variant 1 has Q = 1.057 л/с.
    assert page_for("0,8317") == page_for("1,3779")
    assert "1,05" not in page_for("0,8317")


def test_a_classmates_form_is_marked_by_ones_own_data(site):
    assert site.verdicts(site.upload(site.link(0), site.filled(0)))[Q] == "correct"
    assert site.verdicts(site.upload(site.link(0), site.filled(1)))[Q] == "wrong"


def test_the_limit_of_checks_survives_a_restart(site):
    site.set(checks=2)
    assert site.anyone.post(site.link(0), data={Q: "1"}).status_code == 200
    site.restart()
    assert site.anyone.post(site.link(0), data={Q: "2"}).status_code == 200
    site.restart()
    refused = site.anyone.post(site.link(0), data={Q: "1,057"})
    assert (refused.status_code, site.verdicts(refused)) == (429, {})
    assert site.field_values(refused)[Q] == "1,057"
    assert site.anyone.post(site.link(0), data={Q: "2,0"}).status_code == 200
    assert site.anyone.post(site.link(1), data={Q: "3"}).status_code == 200
    site.order("/teacher/students/1/checks")
    assert site.verdicts(site.anyone.post(site.link(0), data={Q: "1,057"}))[Q] == "correct"


def test_whoever_holds_the_form_spends_none_of_the_owners_checks(site):
    by_code = f"/c/{site.papers[0].access_code}"
    statuses = [site.anyone.post(by_code, data={Q: guess}).status_code for guess in range(1, 7)]
    assert statuses == [200] * 5 + [429]
    assert "самопроверок: 5 из 5" in site.anyone.get(site.link(0)).text


def test_checks_made_at_once_keep_to_the_limit(site):
    def status(guess):
        return site.app.test_client().post(site.link(0), data={Q: guess}).status_code

    with ThreadPoolExecutor(8) as pool:
        assert sorted(pool.map(status, range(1, 17))) == [200] * 5 + [429] * 11


def test_wrong_guesses_under_a_date_format_are_not_free(site):
    def dated(guess):
        book = load_workbook(io.BytesIO(site.folder.form(site.student(0)).read_bytes()))
        cell = next(row[3] for row in book.active.iter_rows() if row[0].value == Q)
        cell.value, cell.number_format = guess, "dd.mm.yyyy"
        book.save(buffer := io.BytesIO())
        return buffer.getvalue()

    site.set(checks=1)
    assert site.verdicts(site.upload(site.link(0), dated(1.2)))[Q] == "unreadable"
    assert site.upload(site.link(0), dated(1.3)).status_code == 429


def test_no_check_is_spent_on_what_holds_no_number(site):
    assert site.anyone.post(site.link(0), data={Q: " "}).status_code == 400
    assert "фото.pdf" in site.upload(site.link(0), b"%PDF-1.7", "фото.pdf").text
    page = site.anyone.post(site.link(0), data={Q: "1,2 или 1,3"})
    assert site.verdicts(page)[Q] == "unreadable"
    assert "самопроверок: 5 из 5" in page.text


def test_handing_in_gives_a_receipt_and_no_verdict(site):
    content = site.filled(0, {Q: 77})
    number = hashlib.sha256(content).hexdigest()[:12]
    receipt = site.anyone.get(site.upload(f"{site.link(0)}/hand-in", content).location)
    later = site.anyone.get(site.link(0))
    for page in (receipt, later):
        assert number in page.text
        assert not re.search("verdict|верно|из 100", page.text, re.IGNORECASE)
    assert site.field_values(later)[Q] == "77"
    assert next(site.folder.submissions.glob(f"{number}*")).read_bytes() == content


def test_typed_answers_are_handed_in_as_a_form_and_a_blank_one_does_not_replace_them(site):
    site.anyone.post(f"{site.link(1)}/hand-in", data=site.typed(1))
    blank = site.upload(f"{site.link(1)}/hand-in", site.folder.form(site.student(1)).read_bytes())
    assert blank.status_code == 400
    assert "бланк.xlsx: нет ни одного ответа" in blank.text
    assert site.scores() == [None, 100, None]


def test_hand_ins_are_limited(site, monkeypatch):
    monkeypatch.setattr(student_work, "MOST_HAND_INS", 1)
    assert site.anyone.post(f"{site.link(0)}/hand-in", data={Q: "1"}).status_code == 303
    refused = site.anyone.post(f"{site.link(0)}/hand-in", data={Q: "2"})
    assert "Работа не принята" in refused.text
    assert site.field_values(refused)[Q] == "2"


def test_measurements_are_typed_beside_the_answers(make_site):
    site = make_site(course="head-lines", students=1, options=Options(measured=True))
    solution = site.papers[0].solutions[0]
    readings = {
        solution.problem.code(given): given.unit.from_si(solution.data[given.id])
        for given in solution.problem.measured
    }
    assert site.instructor.get("/teacher/students/1").status_code == 200
    page = site.anyone.post(site.link(0), data=site.typed(0, readings))
    assert set(site.verdicts(page).values()) == {"correct"}
    assert readings.keys() < site.field_values(page).keys()
    site.anyone.post(f"{site.link(0)}/hand-in", data=site.typed(0))
    assert "Впишите измерение" in site.instructor.get("/teacher/students/1").text


def test_the_first_page_takes_the_code_however_it_is_typed(site):
    code = site.papers[1].access_code
    cyrillic = code.upper().translate(str.maketrans("ACE-", "АСЕ "))
    for typed in (code, f" {cyrillic} ", code.replace("-", "")):
        assert site.anyone.post("/", data={"code": typed}).location == f"/c/{code}"


def test_the_first_page_takes_the_form_itself(site):
    page = site.upload("/", site.filled(1, {Q: 4.5}))
    assert site.student(1).name in page.text
    assert (site.field_values(page)[Q], site.verdicts(page)) == ("4,5", {})


def test_a_record_book_or_a_form_without_its_code_opens_nothing(site):
    codeless = filled_form(site.filled(0), {layout.ACCESS_CODE: None})
    by_number = site.anyone.post("/", data={"code": site.student(0).record_book})
    for page in (by_number, site.upload("/", codeless)):
        assert page.status_code == 400
        assert site.student(0).name not in page.text


@pytest.mark.parametrize(("size", "status"), [(20 * MEGABYTE + 1, 400), (22 * MEGABYTE, 413)])
def test_an_oversize_upload_is_refused_and_not_stored(site, size, status):
    page = site.upload(f"{site.link(0)}/hand-in", bytes(size))
    assert page.status_code == status
    assert "20 МБ" in page.text
    assert site.folder.record.ledger().all_files() == []
