"""The page as a student has it: a file, opened in Chromium at a phone's size."""

import csv
import io
from itertools import product

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from grader import Options
from grader.audit.invented import with_diagrams
from grader.course.course import load_course
from grader.intake.forms.layout import ANSWER_HEADERS
from grader.marking import slips
from grader.marking.diagrams.points import blank_diagrams
from grader.quantities.answers import THOUSANDS_MARK
from grader.solving import solve
from tests.support.courses import bundled
from tests.support.groups import Group
from tests.support.pdfs import needs_browser
from tests.support.self_check import data_of, page_of

PATIENCE = 120_000


def variant(course_name, name):
    course = load_course(course_name)
    problems = map(course.problem, course.variants[name])
    return course, [solve(each, each.rows[course.row_of(each, name)]) for each in problems]


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a page's text from the disk. Any error or request fails the test."""
    context = browser.new_context(viewport={"width": 360, "height": 740}, offline=True)
    page, complaints = context.new_page(), []
    page.on("pageerror", complaints.append)
    page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
    page.on("request", lambda asked: asked.url.startswith("file:") or complaints.append(asked.url))
    page.add_init_script("delete Crypto.prototype.subtle")

    def open_page(text):
        (tmp_path / "page.html").write_text(text, "utf-8")
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield open_page
    context.close()
    assert complaints == []


def field(page, code):
    return page.locator(f'[name="{code}"]')


def row_text(page, code):
    return field(page, code).locator("..").inner_text()


def checked(page, count):
    page.click("button[type=submit]")
    expect(page.locator("[data-verdict]")).to_have_count(count, timeout=PATIENCE)
    return [each.get_attribute("data-verdict") for each in page.locator("[data-verdict]").all()]


def copied(rows):
    """As Excel puts cells on the clipboard: with tabs, and a cell of two lines in quotes."""
    text = io.StringIO()
    for row in rows:
        cells = [str(cell).replace(".", ",") if type(cell) is float else cell for cell in row]
        csv.writer(text, "excel-tab").writerow(cells if any(cells) else [])
    return text.getvalue()


def paste(page, rows):
    page.locator("details").evaluate("(details) => { details.open = true; }")
    page.focus("#column")
    page.keyboard.insert_text(copied(rows))


def values(page):
    return page.evaluate("Object.fromEntries(new FormData(document.forms[0]))")


@pytest.fixture
def issued(tmp_path, unprinted, opened):
    """A student's page, and the rows of their filled form by the sheet's name."""
    group = Group(tmp_path, "hydraulics", 1, options=Options(self_check=True, diagrams=True))
    book = load_workbook(io.BytesIO(with_diagrams(group.filled(0), group.papers[0].solutions)))
    page = opened(group.folder.self_check(group.student(0)).read_text("utf-8"))
    return page, {sheet.title: [list(row) for row in sheet.values] for sheet in book}


@needs_browser
def test_a_pasted_form_matches_and_is_kept_as_a_draft(issued):
    page, sheets = issued
    paste(page, sheets["Ответы"])
    paste(page, sheets["Графики"])
    page.reload()
    fields = page.locator("input[name]").count()
    assert checked(page, fields) == ["correct"] * fields
    assert page.evaluate("document.documentElement.scrollWidth") == 360


@needs_browser
def test_any_part_of_the_table_is_read_and_replaces_the_paste_before_it(issued):
    page, sheets = issued
    header = sheets["Ответы"].index(list(ANSWER_HEADERS))
    rows = sheets["Ответы"][header:]
    rows[3][1] = 'Давление\nу "нижнего" края'
    coded = [row for row in rows[1:] if row[0]]
    parts = product((0, 1, 2), (slice(0, 5), slice(0, 4), slice(1, 5), slice(3, 5), slice(3, 4)))
    for turn, (top, columns) in enumerate(parts):
        # Each turn has other numbers, and leaves the first or the second answer empty.
        for place, row in enumerate(coded):
            row[3] = "" if place == turn % 2 else f"{turn},{place}"
        paste(page, [row[columns] for row in rows[top:]])
        shown = values(page)
        assert [shown[row[0]] for row in coded] == [row[3] for row in coded], (top, columns)


@needs_browser
def test_a_changed_unit_cell_is_heeded_as_marking_heeds_it(opened):
    page = opened(page_of(load_course("hydraulics"), [bundled("hydraulics", "p03", "3")]))
    answers = {"p03.p_top": ("p = 2e4", "Па"), "p03.L": ("1,3 м", "см"), "p03.F": ("7", "кН")}
    paste(page, [(code, "", "", *cells) for code, cells in answers.items()])
    assert [values(page)[code] for code in answers] == ["p = 2e4 Па", "1,3 м", "7"]


@needs_browser
def test_curves_are_named_as_unchecked(opened):
    solution = bundled("hydraulics", "p23", "3")
    page = opened(page_of(load_course("hydraulics"), [solution]))
    curves = [each for blank in blank_diagrams(solution) for each in blank.lines if each.asked]
    assert page.locator("#unchecked li").count() == len(curves) > 0
    for curve in curves:
        assert curve.plain_title in page.inner_text("#unchecked")
    field(page, "p23.Q").fill("1")
    checked(page, 1)
    assert "Не проверено" in page.inner_text("#status")


@needs_browser
def test_mismatches_get_their_hints_and_the_first_is_named(opened):
    solutions = [bundled("hydraulics", "p03", "3"), bundled("hydraulics", "p06", "6")]
    page = opened(page_of(load_course("hydraulics"), solutions))
    # a = 1 m and α = 50° would make L 1.31 m; the side itself is given for it.
    side = solutions[0].data["a"]
    thousands = f"{solutions[1].values['Re'] / 1000:.3f}"
    answers = {"p03.p_top": "120,1", "p03.L": str(side), "p03.F": "777", "p03.e": "2 или 3"}
    for code, text in (answers | {"p06.v": "1,97", "p06.Re": thousands}).items():
        field(page, code).fill(text)
    assert checked(page, 6) == ["wrong"] * 3 + ["unreadable"] + ["wrong"] * 2
    assert f"Первое несовпадение — здесь. {slips.ATMOSPHERE}" in row_text(page, "p03.p_top")
    assert "его длина не равна высоте трубы" in row_text(page, "p03.L")
    assert "следствие" in row_text(page, "p03.F")
    assert f"Первое несовпадение — здесь. {slips.ONE_PASS}" in row_text(page, "p06.v")
    assert THOUSANDS_MARK in row_text(page, "p06.Re")
    field(page, "p03.L").fill("")
    assert page.locator("[data-verdict]").count() == 5


@needs_browser
def test_a_lab_with_own_measurements_says_that_it_cannot_be_checked(opened):
    name = "</script><b>Баков</b>"
    page = opened(page_of(*variant("head-lines", "1"), name=name, measured=True))
    assert name in page.inner_text("header")
    assert "зависят от ваших измерений" in page.inner_text("section")
    assert page.locator("input, button").count() == 0


def test_the_largest_page_is_small_and_holds_no_key():
    course, solutions = variant("practicum", "1")
    page = page_of(course, solutions)
    assert len(page.encode()) < 300_000
    assert data_of(page)["salt"] != data_of(page_of(course, solutions[:1]))["salt"]
    for solution in solutions:
        for step in solution.problem.asked:
            assert not [each.text for each in step.formulas if each.text[8:] and each.text in page]
            value = str(step.kind.cell(solution.values[step.id], 5))
            assert step.exact or len(value) < 6 or value not in page


def test_generate_writes_a_page_without_the_secret(tmp_path, unprinted):
    group = Group(tmp_path, students=1, options=Options(self_check=True))
    page = group.folder.self_check(group.student(0)).read_text("utf-8")
    assert group.student(0).name in page
    assert group.folder.read_assignment().secret not in page
