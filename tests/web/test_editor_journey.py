"""The editor in real Chromium: a problem typed from nothing, a reload, and two tabs."""

import math
import tomllib

from playwright.sync_api import expect

from grader.course.course import load_course
from grader.solving import solve
from tests.support.pdfs import needs_browser
from tests.web.browsing import press, serving

pytestmark = needs_browser

# As Word puts it on the clipboard: merged cells, two paragraphs in a cell, a raised power,
# a degree sign typed as a raised letter, and Greek typed in the Symbol font.
TABLE = """<style>p { margin: 0 }</style><table>
<tr><td rowspan=2>Величина<td colspan=3>Вариант<tr><td>1<td>2<td>3
<tr><td><p>Диаметр трубы</p><p>d, мм</p><td>10<sup>2</sup><td>50<td><s>75</s>80
<tr><td>Расход Q, л/с<td>10<td>2,5<td>7
<tr><td>Угол <span style='font-family:Symbol'><span lang=EN-US>a</span></span>, град
<td>10<sup>0</sup><td>30<sup>о</sup><td>45</table>"""


def field(page, key):
    return page.locator(f'[name="{key}"]')


def settled(page):
    expect(page.locator("#editor")).not_to_have_attribute("aria-busy", "true")


def add(page, group, **typed):
    for name, text in typed.items():
        field(page, f"new/{group}/{name}").fill(text)
    page.keyboard.press("Enter")
    expect(field(page, f"new/{group}/name")).to_have_value("")


def paste(page, key, text):
    field(page, key).evaluate(
        """(field, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", "102");
          clipboardData.setData("text/html", text);
          field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        text,
    )


def test_a_problem_is_typed_tried_saved_and_never_lost(tmp_path, new_page):
    with serving(tmp_path) as (link, _):
        page = new_page(viewport={"width": 1440, "height": 900})
        page.goto(link)
        press(page, "Новая задача")
        field(page, "title").fill("Скорость в трубе")
        field(page, "statement").fill("Вода течёт по трубе диаметром $d$. Найдите скорость.")
        paste(page, "new/table", TABLE)
        expect(field(page, "given/d/name")).to_have_value("Диаметр трубы")
        for row, size in enumerate(("10", "30", "45")):
            expect(field(page, f"cell/alpha/{row}")).to_have_value(size)
        add(page, "given", name="Длина трубы", symbol="l", value="от 20 до 60 через 5", unit="м")
        add(page, "step", name="Скорость", symbol="v", formula="4Q/πd²", unit="м/с")
        expect(page.locator('[id="step/v"] .fault')).to_contain_text("можно понять двояко")

        page.reload()
        expect(field(page, "step/v/formula")).to_have_value("4Q/πd²")
        field(page, "step/v/formula").fill("4Q/(πd²)")
        # 4 · 0,01 / (π · 0,1²) = 1,2732
        expect(page.locator('[id="step/v"] output')).to_have_text("1,273 м/с")
        add(page, "step", name="Потеря напора", symbol="h", formula="0,03·l/d·v²/(2g)", unit="м")
        expect(page.locator("#paper")).to_contain_text("Потеря напора")

        page.locator('[id="step/v/mistakes"] summary').click()
        press(page, "+ Ошибка")
        expect(field(page, "step/v/mistakes/0/formula")).to_be_focused()
        page.keyboard.type("Q/(pi d^2)")
        field(page, "step/v/mistakes/0/hint").fill("Диаметр вместо радиуса.")
        press(page, "Решить как студент")
        field(page, "p1.v").fill("0,318")
        expect(page.locator('[id="p1.v"] .hint')).to_have_text("Диаметр вместо радиуса.")

        press(page, "График по точкам")
        for number, point in enumerate((("0", "h"), ("l", "0"))):
            for axis, text in zip("xy", point, strict=True):
                field(page, f"plot/0/line/0/points/{number}/{axis}").fill(text)
        field(page, "plot/0/x/unit").fill("м")
        field(page, "plot/0/y/unit").fill("м")
        field(page, "given/d/symbol").fill("D1")
        page.keyboard.press("Tab")
        expect(field(page, "step/v/formula")).to_have_value("4·Q/(π·D₁²)")
        expect(page.locator(".drawn svg")).to_be_visible()
        expect(page.locator("#findings")).to_contain_text("3 варианта, ошибок нет")
        press(page, "Сохранить")
        expect(page.locator("#state")).to_contain_text("Всё сохранено")

        other = new_page()
        other.goto(link)
        expect(other.locator(".problem-card", has_text="Скорость в трубе")).to_contain_text(
            "проверена"
        )
        press(other, "Изменить")
        field(other, "step/h/tolerance").fill("3")
        field(other, "step/v/name").fill("Средняя скорость")
        other.keyboard.press("Enter")
        settled(other)
        field(page, "step/v/name").fill("Скорость воды")
        expect(page.locator(".rival")).to_contain_text("уже «Средняя скорость»")
        expect(field(page, "step/h/tolerance")).to_have_value("3")
        press(page, "Поставить моё")
        field(page, "title").fill("Набрано перед самой перезагрузкой")
        page.reload()
        expect(page.locator("h1").first).to_have_text("Набрано перед самой перезагрузкой")
        press(page, "Сохранить")
        expect(page.locator("#versions li")).to_have_count(2)
        for each in (page, other):
            each.close()

    folder = tmp_path / "output/courses/задача"
    written = tomllib.loads((folder / "p1.toml").read_text(encoding="utf-8"))
    assert written["statement"] == "Вода течёт по трубе диаметром $D_1$. Найдите скорость."
    assert [step["name"] for step in written["step"]] == ["Скорость воды", "Потеря напора"]
    problem = load_course(folder).problem("p1")
    assert math.isclose(solve(problem, problem.rows["3"]).values["v"], 1.3926, rel_tol=1e-4)
