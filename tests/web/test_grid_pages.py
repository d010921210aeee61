"""A table of calculations as a grid on the student's page, and in the instructor's view."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.courses import sections_course
from tests.support.pdfs import needs_browser
from tests.web.browsing import press, serving

COLUMNS = "".join(
    f'\n[[step]]\neach = "pipe"\nid = "{x}<n>"\nname = "Величина {x} <n>"\nformula = "<n>"\n'
    for x in "abcdefgkmpqr"
)


@pytest.fixture
def site(make_site, tmp_path):
    return make_site(course=sections_course(tmp_path), students=1)


def rows_of_fields(page):
    rows = re.findall(r'<tr><th scope="row">.*?</tr>', page, re.DOTALL)
    return [re.findall(r'name="p\.(\w+)"', row) for row in rows]


def test_fields_stand_in_rows_and_are_checked_without_scripts(site):
    page = site.anyone.get(site.link(0)).text
    assert rows_of_fields(page) == [["h1", "z1"], ["h2", "z2"], ["h3", "z3"]]
    assert 'aria-label="Потеря на участке 2–3"' in page
    assert re.search(r"Длина участка.*?100.*?200.*?300", page, re.DOTALL)

    checked = site.anyone.post(site.link(0), data=site.typed(0, {"p.h2": "0,44", "p.h3": "0,66"}))
    verdicts = site.verdicts(checked)
    assert [verdicts[f"p.h{n}"] for n in "123"] == ["correct", "wrong", "wrong"]
    assert "(строки 2–3; 3–4)</a>: Местные потери не учитывают." in checked.text
    assert checked.text.count("Местные потери") == 1


def test_the_review_shows_each_cell_as_it_is_read(site):
    typed = site.typed(0, {"p.h2": "40 см", "p.z3": "много"})
    page = site.anyone.post(f"{site.link(0)}/hand-in", data=typed, follow_redirects=True).text
    assert re.search(r'class="read" id="p.h2">0,4<', page)
    assert re.search(r'id="p.z3">много<small[^>]*>Не прочитано', page)
    assert page.count('id="p.h2"') == 1


def test_the_instructor_sees_the_grid_and_a_row_only_for_what_may_be_accepted(site):
    assert "ключ 0,6" in site.instructor.get("/teacher/students/1").text
    site.send(0, {"p.h2": 0.44})
    page = site.instructor.get("/teacher/students/1").text
    assert re.findall(r'<tr id="(p\.\w+)"', page) == ["p.h2"]
    assert len(re.findall('class="read correct"', page)) == 5


@needs_browser
@pytest.mark.parametrize("scripts", [True, False])
def test_fourteen_columns_are_filled_on_a_narrow_phone(make_site, tmp_path, new_page, scripts):
    site = make_site(course=sections_course(tmp_path, 3, COLUMNS), students=1)
    (tmp_path / "output").mkdir()
    link = site.link(0)
    site.root.rename(tmp_path / "output" / "rgr")
    page = new_page(viewport={"width": 360, "height": 740}, java_script_enabled=scripts)
    with serving(tmp_path) as (_, address):
        page.goto(address.rstrip("/") + link)
        boxes = [field.bounding_box() for field in page.locator(".calculation input").all()[:14]]
        assert all(box["width"] > 80 and box["x"] + box["width"] <= 360 for box in boxes)
        page.get_by_label("Величина r 3").fill("3")
        press(page, "Проверить ответы")
        expect(page.locator("[id='p.r3'] .verdict")).to_have_text("верно")
