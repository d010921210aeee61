"""An invented student on a small phone, over several steps: they hand in what they see."""

import io
import re
import time
from datetime import date, timedelta
from threading import Thread

import pytest
from PIL import Image
from playwright.sync_api import expect
from werkzeug.serving import make_server

from grader import Options, Settings
from grader.workflows.decisions import change_settings, release_marks
from tests.support.diagrams import HEADS, diagram_course
from tests.support.groups import photo
from tests.web.browsing import choose, press

Q, HP = "scheme1.Q", "scheme1.Hp"
SMALL_PHONE = {"width": 360, "height": 740}
YESTERDAY = date.today() - timedelta(days=1)
AS_SAFARI_15 = """
delete HTMLFormElement.prototype.requestSubmit;
delete SubmitEvent.prototype.submitter;
delete AbortSignal.timeout;
"""


@pytest.fixture
def phones(new_page):
    """Opens a site's first student's page in a new browser that lacks what Safari 15 lacks."""
    servers = {}

    def opened(site, **options):
        if site not in servers:
            servers[site] = make_server("127.0.0.1", 0, site.app, threaded=True)
            Thread(target=servers[site].serve_forever, daemon=True).start()
        page = new_page(viewport=SMALL_PHONE, **options)
        page.add_init_script(AS_SAFARI_15)
        page.goto(f"http://127.0.0.1:{servers[site].port}{site.link(0)}")
        return page

    yield opened
    for server in servers.values():
        server.shutdown()


def field(page, name):
    return page.locator(f'[name="{name}"]')


def choose_form(page, content, name="мой.xlsx"):
    with page.expect_navigation():
        choose(page, name, content, "[name=file]")


def hand_in(page, heading="Работа принята"):
    press(page, "Сдать работу")
    press(page, "Да, сдать")
    expect(page.locator("h1")).to_have_text(heading)


def send_photo(page, content=None, name="чертёж.png"):
    choose(page, name, content or photo(), "[name=attachments]")
    press(page, "Отправить приложения")
    expect(page.locator("h1")).to_have_text("Приложение принято")
    press(page, "На мою страницу")


def result(site):
    return site.report().students[0]


def change(site, **settings):
    change_settings(site.opened, site.opened.settings.model_copy(update=settings))


def test_a_photo_sent_after_a_trial_hands_in_no_trial_number(site, phones):
    site.send(0)
    page = phones(site)
    expect(page.locator("#state")).to_contain_text("то же, что вы сдали")
    field(page, Q).fill("9")
    press(page, "Проверить ответы")
    expect(page.locator("#checked")).to_be_visible()
    assert field(page, Q).bounding_box()["width"] > 120
    expect(page.locator("#state")).to_contain_text("отличий от сданного — 1")
    send_photo(page)
    assert (result(site).score, len(result(site).attachments)) == (100, 1)
    press(page, "отозвать")
    expect(page.locator("#arrived")).to_contain_text("отозвано вами")
    assert (result(site).attachments, field(page, Q).input_value()) == ((), "9")


def test_a_refusal_then_a_checked_form_then_a_photo_leave_the_students_own_file(site, phones):
    page, form = phones(site), site.filled(0)
    field(page, Q).fill("9")
    choose_form(page, b"%PDF-1.7", "не то.pdf")
    expect(page.get_by_role("alert").first).to_contain_text("не то.pdf")
    expect(field(page, Q)).to_have_value("9")
    choose_form(page, form)
    press(page, "Проверить ответы")
    expect(page.locator("#checked")).to_contain_text("100 из 100")
    hand_in(page)
    press(page, "На мою страницу")
    send_photo(page)
    (attempt,) = result(site).attempts
    assert (site.root / attempt.stored).read_bytes() == form
    expect(page.locator("#state")).to_contain_text("то же, что вы сдали")


def test_a_classmates_form_is_asked_about_even_after_a_check(site, phones):
    page = phones(site)
    choose_form(page, site.filled(1))
    press(page, "Проверить ответы")
    expect(page.locator("#checked")).to_be_visible()
    press(page, "Сдать работу")
    expect(page.locator(".note.warn").first).to_contain_text("выдан другому студенту")


def test_two_browsers_keep_one_draft_and_neither_hands_in_what_it_did_not_show(site, phones):
    first, second = phones(site), phones(site, java_script_enabled=False)
    field(first, Q).fill("1,057")
    expect(first.locator("#state")).to_contain_text("Черновик сохранён")
    field(second, HP).fill("-5 м")
    press(second, "Сдать работу")
    expect(second.locator(".as-read")).to_contain_text(re.compile(r"1,057\sл/с.*−5\sм", re.S))
    with first.expect_response("**/draft"):
        field(first, Q).fill("2")
    press(second, "Да, сдать")
    expect(second.get_by_role("alert")).to_contain_text("Ничего не сдано")
    assert result(site).attempts == ()
    press(second, "Да, сдать")
    expect(second.locator("h1")).to_have_text("Работа принята")
    assert {mark.code: mark.raw for mark in result(site).counted.marks.steps if mark.raw} == {
        Q: "2",
        HP: "-5 м",
    }


def test_what_is_typed_offline_reaches_the_server_later(site, phones):
    page = phones(site)
    page.context.set_offline(True)
    field(page, Q).fill("7,5")
    press(page, "Сдать работу")
    expect(page.locator("#offline")).to_be_visible()
    url = page.url
    page.goto("about:blank")
    page.context.set_offline(False)
    page.goto(url)
    expect(page.locator("#state")).to_contain_text("Черновик сохранён")
    expect(field(phones(site), Q)).to_have_value("7,5")


def test_a_deadline_that_passes_between_the_review_and_the_yes_is_shown_first(site, phones):
    change(site, due=date.today(), late="penalty")
    page = phones(site)
    choose_form(page, site.filled(0))
    press(page, "Сдать работу")
    expect(page.locator("#late")).to_have_count(0)
    expect(page.locator("h1")).to_have_text("Сдать эти ответы?")
    change(site, due=YESTERDAY)
    press(page, "Да, сдать")
    expect(page.locator("#late")).to_contain_text("снимается баллов: 10")
    press(page, "Да, сдать")
    expect(page.locator(".receipt")).to_contain_text("после срока")


def test_nothing_changed_is_no_new_attempt_and_hides_no_mark(make_site, phones):
    site = make_site(settings=Settings(due=YESTERDAY, late="penalty"))
    site.send(0, moment=time.time() - 3 * 24 * 60 * 60)
    release_marks(site.opened)
    page = phones(site)
    press(page, "Сдать работу")
    expect(page.locator("h1")).to_have_text("Уже сдано")
    press(page, "На мою страницу")
    expect(page.locator("#mark")).to_contain_text("100 из 100")
    press(page, "Разбор по шагам")
    expect(page.locator(".feedback")).to_contain_text("л/с")


def test_work_that_is_closed_while_they_type_is_refused_and_stays_listed(site, phones):
    site.send(0)
    page = phones(site)
    field(page, Q).fill("9")
    change(site, closed=True)
    press(page, "Сдать работу")
    expect(page.get_by_role("alert").first).to_contain_text("Работа не принята")
    expect(page.locator(".enrolments")).to_contain_text("закрыта")
    page.get_by_text("квитанция").click()
    expect(page.locator("h1")).to_have_text("Работа принята")


def test_typed_points_stay_beside_a_form_and_are_shown_as_read(make_site, tmp_path, phones):
    site = make_site(
        course=diagram_course(tmp_path, HEADS), students=1, options=Options(diagrams=True)
    )
    page, point = phones(site), "p.heads.energy.{}".format
    for number, text in enumerate(("89,9", "8580 см", "12..5"), 2):
        field(page, point(number)).fill(text)
    expect(page.locator(".diagram .as-read").filter(has_text=re.compile(r"\S"))).to_have_text(
        ["= 85,8 м", "не прочитано"]
    )
    press(page, "Проверить ответы")
    expect(page.locator(".point.correct")).to_have_count(2)
    choose_form(page, form := site.filled(0))
    press(page, "Сдать работу")
    expect(page.locator(".note").last).to_contain_text("в графиках: 2. Не прочитано: 1")
    press(page, "Да, сдать")
    expect(page.locator("h1")).to_have_text("Работа принята")
    marks = result(site).counted.marks
    assert (marks.score, sum(each.verdict == "correct" for each in marks.diagrams)) == (100, 2)
    assert form in [path.read_bytes() for path in site.folder.stored_files()]


@pytest.mark.parametrize("kind", ["HEIF", "WEBP"])
def test_a_phones_photo_is_kept_and_shown_to_the_instructor(site, kind):
    import pillow_heif

    pillow_heif.register_heif_opener()
    Image.new("RGB", (64, 48)).save(content := io.BytesIO(), kind)
    fields = {"attachments": (io.BytesIO(content.getvalue()), "снимок")}
    site.anyone.post(f"{site.link(0)}/attachments", data=fields)
    shown = re.search('<img src="(/teacher.*?)"', site.instructor.get("/teacher/students/1").text)
    picture = Image.open(io.BytesIO(site.instructor.get(shown[1]).data))
    assert (picture.size, picture.format in ("JPEG", "WEBP")) == ((64, 48), True)


def test_nothing_is_cut_off_at_360_px(site, phones):
    page = phones(site)
    page.evaluate("document.querySelectorAll('details').forEach((each) => (each.open = true))")
    edges = page.eval_on_selector_all(
        "main *:not(svg *, .grid, .grid *)",
        "(all) => all.map((each) => each.getBoundingClientRect().right)",
    )
    assert max(edges) <= SMALL_PHONE["width"]


def test_the_list_gives_each_assignments_date_and_state(semester):
    def states():
        page = semester.anyone.get(semester.link(semester.second, 0)).text
        return re.findall(r'class="state \w+">(.*?)</span> ?(.*?)</small>', page)

    due = date.today() - timedelta(days=12)
    change(semester.first, due=due)
    assert states() == [("просрочена на 12 дн.", f"до {due:%d.%m.%Y}"), ("не сдана", "")]
    semester.first.send(0, {HP: None})
    semester.second.send(0)
    assert [words for words, _ in states()] == ["сдана, ждёт оценки"] * 2
    for group in (semester.first, semester.second):
        release_marks(group.opened)
    assert [words for words, _ in states()] == ["возвращена", "оценена"]
