"""A whole semester in Chromium at a phone's size, with a restart and a move to a new computer."""

import io
import re
from urllib.parse import urlsplit

from PIL import Image
from playwright.sync_api import expect

from grader.audit.invented import careful_cells, careful_points, filled_form
from grader.common.text import format_number
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from tests.support.pdfs import needs_browser, page_texts
from tests.web.browsing import (
    PHONE,
    choose,
    download,
    fits_the_screen,
    press,
    serving,
    wait_for_job,
)

Q = "scheme1.Q"
ROSTER = "ФИО;Зачётка;Группа\nБаков Алексей;0401;ГС-21\nВентилева Вера;0402;ГС-21"  # Invented.
PRODUCTS = {"Excel", "Google", "LibreOffice", "Moodle", "PDF", "Word"}
FUNCTIONS = {"ctg"}  # As Russian textbooks print it.

_WORDS = """() => {
  const page = document.body.cloneNode(true);
  const notProse = "noscript, code, svg, math, .symbol, i, sub";
  page.querySelectorAll(notProse).forEach((each) => each.remove());
  return page.textContent;
}"""
_WEAKEST_BORDER = """() => {
  const light = (colour) => colour.match(/[\\d.]+/g).slice(0, 3).map((c) => c / 255)
    .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4))
    .reduce((sum, c, at) => sum + c * [0.2126, 0.7152, 0.0722][at], 0);
  const ground = light(getComputedStyle(document.body).backgroundColor);
  const fields = "input:not([type=hidden], [type=file], [type=checkbox]), select, textarea, .drop";
  return Math.min(21, ...[...document.querySelectorAll(fields)].map(
    (each) => (ground + 0.05) / (light(getComputedStyle(each).borderTopColor) + 0.05)));
}"""


def is_fit(page):
    """Whether the page fits a phone, has no English, and shows its fields' borders."""
    page.wait_for_load_state()
    text = re.sub(r"\.(xlsx|png)|квитанция \w+", "", page.evaluate(_WORDS))
    assert set(re.findall("[A-Za-z]{3,}", text)) <= PRODUCTS | FUNCTIONS
    assert page.evaluate(_WEAKEST_BORDER) >= 3
    return fits_the_screen(page)


@needs_browser
def test_a_semester(new_page, tmp_path):
    instructor, student = new_page(viewport=PHONE), new_page(viewport=PHONE)
    instructor.on("dialog", lambda dialog: dialog.accept())
    old, new = tmp_path / "old", tmp_path / "new"
    old.mkdir(), new.mkdir()
    with serving(old) as (secret_link, address):
        instructor.goto(secret_link)
        link = issue_the_first(instructor)
        first = open_assignment(AssignmentFolder(old / "output/pipeline"))
        student.goto(link)
        student.fill(f'[name="{Q}"]', "9")
        issue_the_second(instructor)
        lose_nothing(student, first.papers[0])

    port = urlsplit(address).port
    with serving(old, port) as (same_link, _):
        assert same_link == secret_link
        student.reload()
        expect(student.locator("#checked")).to_contain_text("Верно 7 из 8")
        hand_in(student, first)
        draw(student, open_assignment(AssignmentFolder(old / "output/head-lines")).papers[0])
        instructor.goto(secret_link)
        backup = download(instructor, "Скачать резервную копию")

    with serving(new, port) as (secret_link, _):
        instructor.goto(secret_link)
        press(instructor, "Восстановите работы из резервной копии")
        assert is_fit(instructor)
        choose(instructor, "копия.zip", backup)
        press(instructor, "Восстановить из копии")
        wait_for_job(instructor, "Восстановлено работ — 2")
        review(instructor)
        student.goto(link)
        expect(student.locator("#mark")).to_contain_text("Чертёж аккуратный")
        press(student, "Разбор по шагам")
        expect(student.locator("main")).to_contain_text("решена")
        assert is_fit(student)
        replace_the_link(instructor, student, link)


def issue_the_first(page):
    assert is_fit(page)
    page.locator("#pipeline").get_by_text("Выбрать").click()
    page.get_by_label("Или вставьте список").fill(ROSTER)
    assert is_fit(page)
    press(page, "Прочитать список")
    page.get_by_label("Вуз").fill("Вымышленный университет")
    page.get_by_label("Последний день сдачи").fill("2099-05-15")
    assert is_fit(page)
    press(page, "Выдать задания")
    wait_for_job(page, "Выдано заданий: 2")
    press(page, "К группе")
    press(page, "Баков Алексей")
    return page.locator("#link").get_attribute("href")


def issue_the_second(page):
    press(page, "Задачи")
    page.locator("#head-lines").get_by_text("Выбрать").click()
    page.get_by_role("checkbox", name="ГС-21").check()
    expect(page.get_by_label("Проверять и графики")).to_be_checked()
    press(page, "Прочитать список")
    expect(page.get_by_label("Название работы")).to_have_value(re.compile("РГР № 2"))
    expect(page.get_by_label("Вуз")).to_have_value("Вымышленный университет")
    press(page, "Выдать задания")
    wait_for_job(page, "Выдано заданий: 2")


def lose_nothing(page, paper):
    """Through a reload, a lost connection and the back button."""
    field = page.locator(f'[name="{Q}"]')
    page.reload()
    expect(field).to_have_value("9")
    expect(page.locator(".task")).to_contain_text("Насос подаёт воду")
    for code, value in careful_cells(paper.solutions).items():
        page.fill(f'[name="{code}"]', "9" if code == Q else format_number(value))
    page.context.set_offline(True)
    press(page, "Проверить ответы")
    expect(page.locator("#offline")).to_be_visible()
    page.context.set_offline(False)
    press(page, "Проверить ответы")
    expect(page.locator("#checked")).to_contain_text("решено 0 из 1")
    assert is_fit(page)
    page.locator(".enrolments a").last.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("РГР № 2")
    page.go_back()
    expect(page.locator(f'[id="{Q}"]')).to_contain_text("неверно")
    expect(field).to_have_value("9")
    expect(page.locator(".bar")).to_contain_text("4 из 5")


def hand_in(page, opened):
    """A form and a drawing from one tab; then one answer from a second."""
    paper, second = opened.papers[0], page.context.browser.new_page(java_script_enabled=False)
    second.goto(page.url)
    form = opened.folder.form(paper.student).read_bytes()
    Image.new("RGB", (40, 30)).save(picture := io.BytesIO(), "PNG")
    choose(page, "чертёж.png", picture.getvalue(), "[name=attachments]")
    choose(page, "мой.xlsx", filled_form(form, careful_cells(paper.solutions)), "[name=file]")
    press(page, "Сдать работу")
    press(page, "Да, сдать")
    expect(page.locator(".receipt")).to_contain_text("чертёж.png")
    assert is_fit(page)
    for field in second.locator(".answer input").all()[1:]:
        field.fill("")
    press(second, "Сдать работу")
    expect(second.locator("main")).to_contain_text("в уже сданной работе: 8")
    press(second, "Вернуться к черновику")
    press(second, "Вернуть сданные ответы")
    expect(second.locator("#arrived li")).to_have_count(2)
    press(page, "На мою страницу")
    expect(page.locator(f'[name="{Q}"]')).to_have_value("1,06")


def draw(page, paper):
    page.locator(".enrolments a").last.click()
    (solution,) = paper.solutions
    empty = page.locator(".live-plot").first.inner_html()
    points = {code: y for code, (_, y) in careful_points(solution, solution.answers).items()}
    for code, value in (careful_cells([solution]) | points).items():
        page.fill(f'[name="{code}"]', format_number(value, 6))
    assert page.locator(".live-plot").first.inner_html() != empty
    assert is_fit(page)
    press(page, "Сдать работу")
    press(page, "Да, сдать")
    expect(page.get_by_role("heading", level=1)).to_have_text("Работа принята")


def review(page):
    press(page, "К работам")
    assert is_fit(page)
    page.get_by_role("link", name="РГР № 2").click()
    expect(page.locator("#students")).to_contain_text("решено 1 из 1, графики 100 из 100")
    for name in ("Графики", "Файлы", "Настройки", "Списки групп", "Работы"):
        press(page, name)
        assert is_fit(page)
    page.get_by_role("link", name="РГР № 1").click()
    page.get_by_label("Показать").select_option("Не сдали")
    expect(page.locator("#students .name")).to_have_text(["Вентилева Вера"])
    assert is_fit(page)
    page.go_back()
    press(page, "Баков Алексей")
    expect(page.locator("#attachments img")).to_have_js_property("naturalWidth", 40)
    assert is_fit(page)
    page.get_by_label("Итог").select_option("защищена")
    press(page, "Записать защиту")
    assert "Баков Алексей" in printed(page, "с ответами")
    page.get_by_label("Комментарий студенту").fill("Чертёж аккуратный")
    press(page, "Сохранить и дальше")
    expect(page.get_by_role("heading", level=1)).to_have_text("Вентилева Вера")
    page.locator(".steps > a").click()
    press(page, "Показать оценки")
    expect(page.locator("#visibility")).to_contain_text("Скрыть оценки")
    press(page, "Ведомость")
    expect(page.get_by_role("row").nth(1)).to_contain_text(re.compile(r"защищена.*2 из 2\s*1 из 2"))
    assert is_fit(page)
    assert "Вымышленный университет" in printed(page, "Для печати")


def printed(page, name):
    url = page.get_by_role("link", name=name, exact=True).evaluate("link => link.href")
    return page_texts(io.BytesIO(page.request.get(url, timeout=0).body()))[0]


def replace_the_link(instructor, student, link):
    instructor.locator(".register a").first.click()
    press(instructor, "Заменить ссылку")
    wait_for_job(instructor, "Прежние ссылки")
    press(instructor, "К студенту")
    assert student.request.get(link).status == 404
    student.goto(instructor.locator("#link").get_attribute("href"))
    expect(student.locator("#mark")).to_contain_text("100")
