"""The diagrams' tables, their live plot, and the instructor's view of the drawings."""

import re
from threading import Thread

import pytest
from playwright.sync_api import expect, sync_playwright
from werkzeug.serving import make_server

from grader.pdf.browser import find_browser
from grader.records.model import Options
from tests.support.diagrams import CURVE, ENERGY, HEADS, PIEZO, diagram_course
from tests.support.pdfs import needs_browser

PHONE = {"width": 390, "height": 800}
ANSWERS = {"p.v": "2", "p.hv": "0,204"}
CURVE_POINTS = {"0": "0", "5": "0,5097", "10": "2,039", "15": "4,587", "20": "8,155"}


@pytest.fixture
def site(make_site, tmp_path):
    course = diagram_course(tmp_path, HEADS + CURVE)
    return make_site(course=course, students=2, options=Options(diagrams=True))


def fields(energy=ENERGY, piezo=PIEZO):
    typed = dict(ANSWERS)
    for line, ordinates in (("energy", energy), ("piezo", piezo)):
        typed |= {f"p.heads.{line}.{n}": str(y) for n, y in enumerate(ordinates, 2)}
    for number, (x, y) in enumerate(CURVE_POINTS.items(), 1):
        typed |= {f"p.curves.pipe.{number}:x": x, f"p.curves.pipe.{number}": y}
    return typed


def test_the_plain_table_checks_and_hands_in_with_no_script(site):
    blank = site.anyone.get(site.link(0)).text
    assert not re.search(r"89[.,][69]|85[.,][5-8]|81[.,][4-7]|83[.,]2", blank)

    checked = site.anyone.post(site.link(0), data=fields(PIEZO, ENERGY), follow_redirects=True)
    assert checked.text.count('class="point wrong"') == 8
    assert checked.text.count('class="point correct"') == 5
    assert "линии перепутаны" in checked.text

    site.anyone.post(f"{site.link(0)}/hand-in", data=fields())
    assert site.grade().students[0].counted.marks.diagram_score == 100


def test_the_instructor_sees_a_group_s_drawings_over_the_key(site):
    site.anyone.post(f"{site.link(0)}/hand-in", data=fields(PIEZO, ENERGY))
    table = site.instructor.get(site.app.config["INSTRUCTOR_PATH"], follow_redirects=True)
    page = site.instructor.get(re.search(r'href="([^"]*/drawings)"', table.text)[1]).text
    assert page.count('<figure class="drawing">') == 2
    assert page.count('stroke="#d40000"') == 8
    assert "ключ" in page
    assert "Работа не сдана" in page


@pytest.fixture
def address(site):
    server = make_server("127.0.0.1", 0, site.app, threaded=True)
    Thread(target=server.serve_forever, daemon=True).start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()


@needs_browser
def test_the_plot_grows_as_a_student_types_on_a_phone(site, address):
    complaints = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_browser())
        page = browser.new_page(viewport=PHONE)
        page.on("pageerror", complaints.append)
        page.on("console", lambda said: said.type == "error" and complaints.append(said.text))
        page.goto(address + site.link(0))
        plot = page.locator(".live-plot").first
        dots = plot.locator(".shade-0 .dot")
        expect(dots).to_have_count(1)
        for number, text in enumerate(("89,9", "8,58e1", "85.7 м", "много"), 2):
            page.fill(f'[name="p.heads.energy.{number}"]', text)
        expect(dots).to_have_count(4)
        heights = [float(dot.get_attribute("cy")) for dot in dots.all()]
        assert heights == sorted(set(heights))

        page.locator('[name="p.heads.piezo.5"]').focus()
        expect(plot).to_be_in_viewport(ratio=0.9)
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        browser.close()
    assert complaints == []
