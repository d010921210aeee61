"""The page as a student has it: a file, opened in Chromium at a phone's size."""

import pytest
from playwright.sync_api import expect

from grader import Options
from grader.course.course import load_course
from grader.marking import general_slips
from grader.quantities.answers import THOUSANDS_MARK
from grader.solving import solve
from grader.solving.careful import careful_answers
from tests.support.courses import bundled
from tests.support.groups import Group
from tests.support.pdfs import needs_browser
from tests.support.self_check import data_of, page_of, typed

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


@needs_browser
def test_a_pasted_form_matches_and_is_kept_as_a_draft(opened):
    course, solutions = variant("hydraulics", "37")
    page = opened(page_of(course, solutions))
    texts = [typed(each, careful_answers(each)) for each in solutions]
    asked = [[each.problem.code(step) for step in each.problem.asked] for each in solutions]
    column = [
        line for own, codes in zip(texts, asked, strict=True) for line in ("", *map(own.get, codes))
    ]
    page.click("summary")
    page.fill("#column", "\r\n".join(column) + "\r\n")
    stations = [(code, y) for own in texts for code, y in own.items() if code.count(".") > 1]
    page.fill("#column", "\n".join(f"{code}\tточка\t1\tм\t{y}\tм" for code, y in stations))
    page.reload()
    fields = page.locator("input[name]").count()
    assert fields > sum(map(len, asked))
    assert checked(page, fields) == ["correct"] * fields
    assert page.evaluate("document.documentElement.scrollWidth") == 360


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
    assert f"Первое несовпадение — здесь. {general_slips.ATMOSPHERE}" in row_text(page, "p03.p_top")
    assert "его длина не равна высоте трубы" in row_text(page, "p03.L")
    assert "следствие" in row_text(page, "p03.F")
    assert f"Первое несовпадение — здесь. {general_slips.ONE_PASS}" in row_text(page, "p06.v")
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
