"""The instructor's work, done with the portable zip. Marks are compared with Linux's."""

import io
import json
import shutil
import time
import tomllib
from contextlib import ExitStack, redirect_stdout
from http.cookiejar import CookieJar
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from grader.audit.invented import careful_cells, invented_roster, roster_csv
from grader.cli import main
from grader.common.text import format_number
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from tests.support.old_folders import sample


def on_linux(*arguments):
    with redirect_stdout(io.StringIO()) as said:
        assert main([str(each) for each in arguments]) == 0
    return said.getvalue()


def marks(report):
    """Each student's score, grade and verdicts, and the files that do not count."""
    report = json.loads(report)
    students = [
        (each["name"], each["score"], each["grade"], verdicts(each)) for each in report["students"]
    ]
    return students, [each["reason"] for each in report["held"] + report["rejected"]]


def verdicts(student):
    marked = student["steps"] | student["diagrams"]
    return {code: (mark["verdict"], mark["hint"]) for code, mark in marked.items()}


def descriptions(course):
    """What the course's TOML files say. Its id is drawn at random, and so is left out."""
    files = course.glob("*.toml")
    return {file.name: tomllib.loads(file.read_text("utf-8")) | {"id": ""} for file in files}


def opened_link(windows, server):
    """Wait until the default browser has been given a link, and return it."""
    opened, deadline = windows.drive.parent / "opened.txt", time.monotonic() + 300
    while not (opened.exists() and (link := opened.read_text().strip())):
        assert not server.poll(), server.communicate()
        assert time.monotonic() < deadline, "no page was opened"
        time.sleep(0.05)
    opened.unlink()
    return link


@pytest.fixture
def browser():
    """Opens an address, and keeps the cookies."""
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
    return lambda url, data=None: opener.open(url, data, timeout=300)


@pytest.fixture
def double_click(windows, browser):
    """Starts rgr.bat, and gives the link that it opens. All is ended after the test."""
    with ExitStack() as running:

        def click():
            start = time.monotonic()
            server = running.enter_context(
                windows.started("cmd", "/c", "rgr.bat", cwd=windows.program)
            )
            browser(link := opened_link(windows, server)).read()
            print(f"The page came in {time.monotonic() - start:.1f} s.")
            return link

        yield click
    windows.restart()


def test_a_double_click_opens_the_page_and_keeps_no_data_by_the_program(
    windows, double_click, browser
):
    scripts = r"HKCR\.js", "/v", "Content Type", "/d", "text/plain", "/f"
    windows.run("reg", "add", *scripts, cwd=windows.home)
    link = double_click()
    assert "/teacher/" in browser(link).url
    assert "javascript" in browser(urljoin(link, "/static/page.js")).headers["Content-Type"]
    assert double_click() == link
    assert (windows.home / "Documents/Данные РГР/output/semester.sqlite").is_file()
    assert {each.name for each in windows.program.iterdir()} == {"rgr.bat", "python", "licences"}


def test_started_inside_the_archive_it_says_to_unpack(windows, portable_zip):
    with ZipFile(portable_zip) as archive:
        archive.extract("rgr.bat", alone := windows.home / "Temp/Temp1_rgr.zip")
    said = windows.run("cmd", "/c", "rgr.bat", cwd=alone, status=1, encoding="cp1251")
    assert "распакуйте архив" in said


def test_the_demo_prints_and_gives_linuxs_marks(windows, tmp_path):
    windows.rgr("demo", "-o", r"..\Пример работы")
    folder = AssignmentFolder(windows.program.parent / "Пример работы")
    shutil.copytree(folder.root, tmp_path / "demo")
    here = marks(windows.rgr("grade", r"..\Пример работы", "--json", "--no-feedback"))
    assert here == marks(on_linux("grade", tmp_path / "demo", "--json", "--no-feedback"))
    assert len(here[0]) == 30 and len({score for _, score, *_ in here[0]}) > 3
    student = folder.read_assignment().students[0]
    for pdf in (folder.sheet(student), folder.feedback(student)):
        assert student.name.split()[0] in PdfReader(pdf).pages[0].extract_text()


def test_a_workbook_is_imported_issued_handed_in_and_marked(
    windows, double_click, browser, tmp_path
):
    work = windows.program.parent
    (work / "группа.csv").write_bytes(roster_csv(invented_roster(3)))
    windows.rgr("new", r"..\Моя задача.xlsx")
    windows.rgr("import", r"..\Моя задача.xlsx", "-o", r"..\курс")
    windows.rgr("generate", r"..\курс", r"..\группа.csv")
    folder = AssignmentFolder(windows.home / "Documents/Данные РГР/output/курс")
    on_linux("import", work / "Моя задача.xlsx", "-o", tmp_path / "курс")
    assert descriptions(work / "курс") == descriptions(tmp_path / "курс") != {}
    # The answers are solved on Linux. The second student's last one is wrong.
    opened, link = open_assignment(folder), double_click()
    for paper, factor in zip(opened.papers, (1, 3), strict=False):
        cells = careful_cells(paper.solutions)
        cells[list(cells)[-1]] *= factor
        typed = urlencode({code: format_number(value) for code, value in cells.items()})
        address = urljoin(link, f"/s/{opened.assignment.token(paper.student)}/hand-in")
        assert "/receipt/" in browser(address, typed.encode()).url
    page = browser(urljoin(link, "/teacher/work/%D0%BA%D1%83%D1%80%D1%81/")).read().decode()
    shutil.copytree(folder.root, tmp_path / "copy")
    here = marks(windows.rgr("grade", r"..\..\Documents\Данные РГР\output\курс", "--json"))
    assert here == marks(on_linux("grade", tmp_path / "copy", "--json", "--no-feedback"))
    first, second, _ = sorted((score or 0 for _, score, *_ in here[0]), reverse=True)
    assert first == 100 and 0 < second < 100
    assert f">{format_number(second)}<" in page.replace(" ", "").replace("\n", "")


def test_an_old_output_beside_the_program_is_found_and_migrated(
    windows, double_click, browser, tmp_path
):
    old, twin = sample(1, windows.program / "output"), sample(1, tmp_path)
    try:
        assert old.root.name in browser(double_click()).read().decode()
        here = windows.rgr("grade", rf"output\{old.root.name}", "--json", "--no-feedback")
        assert marks(here) == marks(on_linux("grade", twin.root, "--json", "--no-feedback"))
        assert (old.root / "record.sqlite").is_file()
    finally:
        (windows.program / "output").rename(tmp_path / "used")
