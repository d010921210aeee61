"""Both journeys in real Chromium, against `rgr serve` run as a process."""

import io
import re
import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit
from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from grader.audit.invented import careful_cells, filled_form, invented_roster, roster_csv
from grader.cli import main
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from tests.support.gradebooks import opened
from tests.support.pdfs import needs_browser, page_texts
from tests.support.workbooks import zipped
from tests.web.browsing import (
    PATIENCE,
    PHONE,
    choose,
    download,
    fits_the_screen,
    press,
    serving,
    wait_for_job,
)

Q = "scheme1.Q"


@pytest.fixture
def links(tmp_path):
    with serving(tmp_path) as printed:
        yield printed


@needs_browser
def test_from_an_empty_folder_to_the_gradebook(links, new_page, tmp_path):
    secret_link, first_page = links
    instructor = new_page()
    instructor.goto(secret_link)
    archive = issue(instructor, first_page)
    papers = open_assignment(AssignmentFolder(tmp_path / "output/pipeline")).papers
    sheet = io.BytesIO(archive.read(f"students/{papers[0].student.stem}.pdf"))
    link = re.search(r"http://\S+/s/\w+", page_texts(sheet)[0])[0]
    forms = [archive.read(f"students/{paper.student.stem}.xlsx") for paper in papers]

    receipt = check_and_hand_in(new_page(viewport=PHONE), link, papers[0])
    check_by_form(new_page(java_script_enabled=False), first_page, forms[1], papers[1])
    slipped = filled_form(forms[1], careful_cells(papers[1].solutions) | {Q: 77.7})
    mark(
        instructor,
        zipped({"бланк.xlsx": slipped, "скан.rar": b"Rar!\x1a\x07\x00"}),
        papers,
        receipt,
    )


def issue(page, address):
    sample = page.locator("#pipeline").get_by_text("Образец задания").get_attribute("href")
    sample = page.request.get(address + sample[1:], timeout=PATIENCE).body()
    assert "Образцов Иван" in page_texts(io.BytesIO(sample))[0]
    page.locator("#pipeline").get_by_text("Выбрать").click()
    choose(page, "группа.csv", roster_csv(invented_roster(2)))
    page.get_by_label("Каждому студенту свои числа").check()
    press(page, "Прочитать список")
    expect(page.get_by_role("row").nth(1)).to_contain_text("Баков Алексей Андреевич26-0401")
    page.get_by_label("Адрес сервера").fill(address)
    press(page, "Выдать задания")
    wait_for_job(page, "Выдано заданий: 2")
    return ZipFile(io.BytesIO(download(page, "Скачать все файлы")))


def check_and_hand_in(page, link, paper):
    page.goto(link)
    assert page.request.get(f"{link}/sheet").body().startswith(b"%PDF")
    cells = careful_cells(paper.solutions)
    form = filled_form(download(page, "Бланк ответов"), cells | {Q: -cells[Q]})
    with page.expect_navigation():
        choose(page, "мой.xlsx", form)
    press(page, "Проверить ответы")
    row = page.locator(f'[id="{Q}"]')
    expect(row).to_contain_text("Проверьте знак")
    assert fits_the_screen(page)
    row.locator("input").fill(str(cells[Q]))
    row.locator("input").press("Enter")
    expect(page.locator(".bar")).to_contain_text("4 из 5")
    press(page, "Проверить ответы")
    expect(page.locator(".result")).to_contain_text("100 из 100")
    press(page, "Сдать работу")
    press(page, "Да, сдать")
    expect(page.get_by_role("heading", level=1)).to_have_text("Работа принята")
    assert fits_the_screen(page)
    return page.inner_text("#receipt")


def check_by_form(page, first_page, form, paper):
    page.goto(first_page)
    choose(page, "бланк.xlsx", form)
    press(page, "Войти по бланку")
    page.fill(f'[name="{Q}"]', str(careful_cells(paper.solutions)[Q]))
    press(page, "Проверить ответы")
    expect(page.locator(".result")).to_contain_text("Верно 1 из")
    expect(page.get_by_role("button", name="Сдать работу")).to_have_count(0)


def mark(page, returned, papers, receipt):
    press(page, "К группе")
    expect(page.locator("#students tr").nth(1)).to_contain_text("100")
    choose(page, "работы.zip", returned)
    press(page, "Проверить")
    wait_for_job(page, "2 из 2")
    expect(page.locator(".lines")).to_contain_text("работы.zip/скан.rar")
    press(page, "К группе")
    expect(page.locator(".tally").first).to_contain_text("Расход воды")
    press(page, papers[0].student.name)
    expect(page.locator("aside")).to_contain_text(receipt)
    page.locator(".steps > a").click()
    press(page, papers[1].student.name)
    key = page.get_by_role("row").filter(has_text="77,7").locator(".key").inner_text()
    litres = float(key.split()[0].replace(",", "."))
    assert litres == pytest.approx(1000 * papers[1].solutions[0].values["Q"], rel=1e-3)
    page.get_by_label("Свой балл").fill("64")
    page.get_by_label("Комментарий").fill("Защитила устно")
    press(page, "Сохранить")
    page.locator(".steps > a").click()
    press(page, "Файлы")
    rows = [row for sheet in opened(download(page, "Журнал")) for row in sheet.values]
    assert any({papers[1].student.name, 64, "Защитила устно"} <= set(row) for row in rows)
    press(page, "Подготовить отзывы")
    wait_for_job(page, "Готово")
    feedback = ZipFile(io.BytesIO(download(page, "Скачать отзывы")))
    own = io.BytesIO(feedback.read(f"feedback/{papers[1].student.stem}.pdf"))
    assert "Защитила устно" in page_texts(own)[0]


def test_behind_an_https_proxy_the_cookie_is_for_https_alone(links):
    link = urlsplit(links[0])
    with closing(HTTPConnection(link.netloc)) as connection:
        connection.request("GET", link.path, headers={"X-Forwarded-Proto": "https"})
        assert "; Secure" in connection.getresponse().getheader("Set-Cookie")


def test_a_busy_port_is_explained(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["serve", "--port", str(taken.getsockname()[1])]) == 2
    assert "занят" in capsys.readouterr().err
