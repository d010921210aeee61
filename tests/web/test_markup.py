"""The page that marks up a workbook."""

import html
import io
import re

import pytest
from openpyxl import Workbook, load_workbook
from playwright.sync_api import expect

from grader import solve
from grader.course.course import load_course
from grader.workflows.own_courses import course_locked, save_course
from tests.web.browsing import choose, press, serving, wait_for_job

HEAD = [
    ["Квадратная площадка"],
    ["Найдите сторону площадки."],
    ["Величина", "Обозначение", "Значение", "Ед. изм."],
]
AREA = ["Заданная площадь", "F", 10, "м²"]
SOUGHT = [
    AREA,
    ["Сторона (подбор)", "a", 10**0.5, "м"],
    ["Площадь", "S", "=C5^2", "м²"],
    ["Периметр", "P", "=4*C5", "м"],
]
ACCEPTED = [
    AREA,
    ["Нужная сторона", "b", "=SQRT(C4)", "м"],
    ["Принимаем сторону", "a", 4, "м"],
    ["Периметр", "P", "=4*C6", "м"],
]
PLAIN = [AREA, ["Сторона", "a", "=SQRT(C4)", "м"], ["Периметр", "P", "=4*C5", "м"]]


def workbook(rows, head=HEAD, column="F, м²"):
    book = Workbook()
    book.active.title = "Задача"
    for row in (*head, *rows):
        book.active.append(row)
    table = book.create_sheet("Варианты")
    for row in (["Вариант", column], [1, 25], [2, 49], [3, 81]):
        table.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


class Marking:
    """The instructor has uploaded a workbook, and stands on its markup page."""

    def __init__(self, semester, content):
        self.order, self.client = semester.order, semester.instructor
        self.root = semester.home / "courses" / "Двор"
        self.page = self.order("/teacher/courses", file=(io.BytesIO(content), "Двор.xlsx"))
        if link := re.search('href="([^"]*)">Разметка книги', self.page.text):
            self.page = self.client.get(link[1])
        self.url = self.page.request.path

    def do(self, button, cells="A1", **typed):
        self.page = self.order(self.url, do=button, sheet="Задача", cells=cells, **typed)
        return self.page.text

    def answer(self, words):
        button = re.search(f'value="(answer [^"]*)">[^<]*{words}', self.page.text)
        return self.do(html.unescape(button[1]))

    def having(self, role):
        return re.findall(rf'id="(\w+)" class="{role}\b', self.page.text)

    def saved_key(self, variant):
        assert "Ошибок: нет" in self.do("save"), re.findall("note bad.*", self.page.text)
        (solution,) = solve(self.root, variant).variants[str(variant)]
        return solution.answers


def test_goal_seek_is_answered_with_one_button(semester):
    marking = Marking(semester, workbook(SOUGHT))
    assert marking.having("given doubt") == ["C4", "C5"]
    assert not marking.root.exists()
    assert "Без ответа" not in marking.answer("подбирается")
    assert marking.saved_key(2) == pytest.approx({"a": 7, "P": 28})
    # The browser's Back leads to the saved course's markup.
    assert "C5" in re.findall(r'id="(\w+)" class="asked', marking.client.get(marking.url).text)


@pytest.mark.parametrize(("sizes", "side"), [("2", 8), ("4; 6,5; 7,5; 12", 7.5)])
def test_an_accepted_size_is_rounded_up(semester, sizes, side):
    marking = Marking(semester, workbook(ACCEPTED))
    marking.do("round", "C6", at_least="с5", sizes=sizes)
    assert marking.saved_key(2) == pytest.approx({"b": 7, "a": side, "P": 4 * side})


def test_a_line_of_the_variant_table_is_tied_to_its_cell(semester):
    marking = Marking(semester, workbook(PLAIN, column="Z, м²"))
    marking.answer("Заданная площадь")
    assert marking.saved_key(3) == pytest.approx({"a": 9, "P": 36})


@pytest.mark.parametrize(
    ("button", "cells", "typed", "said"),
    [
        ("seek", "C5", {"seek": "C4", "equals": "1"}, "не зависит от подбираемой"),
        ("seek", "C5", {"seek": "C6", "equals": ""}, "Не указана ячейка"),
        ("seek", "C5", {"seek": "Нет!C6", "equals": "1"}, "нет листа"),
        ("round", "C5", {"at_least": "C4", "sizes": "0"}, "до чего округлять"),
        ("asked", "A4:B7", {}, "нет формулы"),
        ("given", "кот", {}, "не адрес ячейки"),
    ],
)
def test_a_slip_is_explained_and_changes_nothing(semester, button, cells, typed, said):
    page = Marking(semester, workbook(SOUGHT)).do(button, cells, **typed)
    assert said in page
    assert 'value="undo" disabled' in page


def test_a_refused_workbook_is_marked_up_and_waits_for_its_author(semester):
    refused = workbook([*PLAIN, ["Запас", "k", "=C6*RAND()"]])
    marking = Marking(semester, refused)
    assert (marking.having("doubt"), "--" in marking.page.text) == (["C7"], False)
    semester.restart()
    assert marking.url in semester.instructor.get("/teacher/courses").text
    marking.do("unused", "C7")
    assert 'id="refusal"' in marking.do("undo")
    assert Marking(semester, refused).url == marking.url
    assert "Ответы пока не отмечены" in marking.do("by-hand")
    marking.do("asked", "A4:D6")
    assert marking.saved_key(1) == pytest.approx({"a": 5, "P": 20})
    assert "Разметка не сохранена" not in semester.instructor.get("/teacher/courses").text


def test_bare_numbers_become_a_problem(semester):
    marking = Marking(semester, workbook([[3, 4, "=A1*B1"]], head=[], column="Z"))
    marking.do("asked", "A1:C1")
    for cell, name, symbol in (("A1", "Длина", "a"), ("B1", "Ширина", "b"), ("C1", "Площадь", "S")):
        marking.do("words", cell, name=name, symbol=symbol)
    marking.do("line", "A1", line="Варианты!B1")
    assert marking.saved_key(1) == {"S": 100}
    assert "нет условия" in marking.page.text
    editor = re.search('href="([^"]*)">Изменить условие', marking.page.text)[1]
    assert "Площадь" in marking.client.get(editor).text


def test_a_mended_workbook_keeps_the_marks_and_the_edits(semester):
    marking = Marking(semester, workbook(SOUGHT))
    marking.answer("подбирается")
    marking.do("words", "C7", name="Длина забора")
    marking.saved_key(1)
    edited = (marking.root / "p1.toml").read_text("utf-8").replace("Найдите", "Вычислите")
    with course_locked(marking.root):
        save_course(marking.root, {"p1.toml": edited.encode()}, "")
    gate = ["Ширина ворот", "w", 3, "м"]
    mended = [
        AREA,
        gate,
        SOUGHT[1],
        ["Площадь", "S", "=C6^2", "м²"],
        ["Периметр", "P", "=4*C6-C5", "м"],
    ]
    marking.order(f"{marking.url}/workbook", file=(io.BytesIO(workbook(mended)), "другое имя.xlsx"))
    assert marking.saved_key(1) == pytest.approx({"a": 5, "P": 17})
    problem = load_course(marking.root).problem("p1")
    assert (problem.steps["P"].name, problem.spec.statement[:9]) == ("Длина забора", "Вычислите")
    assert len(list(marking.root.parent.glob("[!.]*"))) == 1


def test_the_page_shows_the_editors_changes_and_may_overrule_them(semester):
    marking = Marking(semester, workbook(PLAIN))
    edited = (marking.root / "p1.toml").read_text("utf-8").replace('"Периметр"', '"Забор"')
    with course_locked(marking.root):
        edited = edited.replace('"Сторона"', '"Край"\nask = false')
        save_course(marking.root, {"p1.toml": edited.encode()}, "")
    assert 'name="name" value="Край"' in marking.do("words", "C5")
    assert marking.having("worked") == ["C5"]
    marking.do("asked", "C5", name="Бок")
    marking.saved_key(1)
    assert [step.name for step in load_course(marking.root).problem("p1").asked] == ["Бок", "Забор"]


def test_variants_that_the_editor_added_end_the_warning_about_one_variant(semester):
    book = load_workbook(io.BytesIO(workbook(PLAIN)))
    del book["Варианты"]
    book.save(content := io.BytesIO())
    marking = Marking(semester, content.getvalue())
    assert "одни и те же данные" in marking.page.text
    with course_locked(marking.root):
        save_course(marking.root, {"p1.csv": "Вариант;F\n1;4\n2;9\n".encode()}, "")
    assert "одни и те же данные" not in marking.do("words") + marking.do("save")
    assert "проверено вариантов: 2" in marking.page.text


def test_mouse_and_keys_in_a_browser(tmp_path, new_page):
    with serving(tmp_path) as (link, _):
        (page := new_page()).goto(link)
        choose(page, "Двор.xlsx", workbook(SOUGHT))
        press(page, "Загрузить и проверить")
        press(page, "Другой ответ…")
        page.get_by_label("Ячейка с формулой").click()
        page.click("#C6")
        page.click("#C4")
        page.keyboard.press("Enter")
        expect(page.locator("#C5")).to_have_class(re.compile("asked"))

        page.drag_and_drop("#A6", "#D7")
        expect(page.locator(".where .field input")).to_have_value("A6:D7")
        page.click(".roles .worked")
        expect(page.locator("td.worked")).to_have_count(2)

        page.click("#C6")
        for key in ("ArrowDown", "2", "Enter"):
            page.keyboard.press(key)
        expect(page.get_by_label("Название")).to_be_focused()
        page.get_by_label("Название").fill("Длина забора")
        press(page, "Сохранить задачу")
        wait_for_job(page, "Ошибок: нет")
    problem = load_course(tmp_path / "output" / "courses" / "Двор").problem("p1")
    assert [step.name for step in problem.asked][1:] == ["Длина забора"]


def test_a_cell_that_an_own_step_reads_is_named_when_it_goes(semester):
    marking = Marking(semester, workbook(PLAIN))
    own = '\n[[step]]\nid = "half"\nname = "Половина"\nunit = "м"\nformula = "P / 2"\n'
    with course_locked(marking.root):
        save_course(
            marking.root, {"p1.toml": (marking.root / "p1.toml").read_bytes() + own.encode()}, ""
        )
    marking.do("unused", "C6")
    assert "«Периметр» больше нет" in marking.do("save")
    assert "P" in load_course(marking.root).problem("p1").steps
