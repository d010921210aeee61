"""The editor's requests: what each edit does to the course's files, and that nothing is lost."""

import html
import io
import json
import math
import re
import tomllib
from pathlib import Path

import pytest
from openpyxl import Workbook
from PIL import Image

from grader.course.course import load_course
from grader.solving import solve
from grader.web import create_app
from grader.workflows.backup import restore_backup, write_backup
from grader.workflows.importing import import_upload
from grader.workflows.semester import open_semester

EXAMPLES = Path(__file__).parents[2] / "examples"


class Tab:
    """One tab of the instructor's browser, which sends its edits as the page's script does."""

    def __init__(self, home, url=None):
        self.home, self.app, self.url = home, create_app(home), url
        self.client = self.app.test_client()
        self.client.get(self.app.config["INSTRUCTOR_PATH"])
        if url:
            self.load()

    def load(self):
        self.page = self.client.get(self.url).text
        return self

    def post(self, path, **fields):
        fields["form_token"] = self.app.extensions["site"].keys.form_token
        response = self.client.post(path, data=fields, follow_redirects=True)
        self.page = response.text
        return response

    def open(self, path, **fields):
        self.url = self.post(path, **fields).request.path
        return self

    def hidden(self, name):
        return html.unescape(re.search(f'name="{name}" value="(.*?)"', self.page)[1])

    @property
    def fields(self):
        return json.loads(self.hidden("shown"))

    def send(self, typed=(), do="", **more):
        old, typed = self.fields, dict(typed)
        shown = json.dumps({key: old.get(key, "") for key in typed})
        more |= {"shown": shown, "do": do, "revision": self.hidden("revision"), "live": "1"}
        assert self.post(self.url, **typed, **more).status_code == 200
        return self

    def add(self, group, *texts):
        names = ("name", "symbol", "value" if group == "given" else "formula", "unit")
        keys = (f"new/{group}/{name}" for name in names)
        return self.send(zip(keys, texts, strict=False), f"add {group}")

    def audited(self):
        assert self.client.get(f"{self.url}/audit").status_code == 204
        return self.send()

    @property
    def text(self):
        return html.unescape(re.sub(r"<[^>]*>", "", self.page))

    @property
    def folder(self):
        return self.home / "courses" / self.url.split("/")[-2]

    @property
    def file(self):
        return self.folder / f"{self.url.split('/')[-1]}.toml"

    def saved(self):
        assert "Всё сохранено" in self.send(do="save").page
        return load_course(self.folder).problem(self.file.stem)


@pytest.fixture
def tab(tmp_path):
    open_semester(tmp_path / "output")
    return Tab(tmp_path / "output")


@pytest.fixture
def tank(tab):
    """A saved problem: the pressure under a depth H of water, in three variants."""
    tab.open("/teacher/courses/new")
    tab.send({"title": "Бак", "new/table": "№\tГлубина H, м\n1\t2\n2\t3,5\n3\t5"}, "add table")
    tab.add("given", "Плотность", "rho", "1000", "кг/м3")
    tab.add("step", "Давление", "p", "ρgH", "кПа").saved()
    return tab


def key_of(problem, row, step):
    return solve(problem, problem.rows[row]).values[step]


def copy_of(tab, course, problem):
    return tab.open(f"/teacher/courses/copy?course={course}&problem={problem}")


def test_a_problem_typed_from_nothing_is_a_plain_course(tank):
    problem = load_course(tank.folder).problem("p1")
    assert key_of(problem, "2", "p") == pytest.approx(1000 * 9.81 * 3.5)
    assert load_course(tank.folder).spec.title == "Бак"
    assert 'formula = "rho * g * H"' in tank.file.read_text(encoding="utf-8")
    assert "34,34" in tank.send(open="key").text


@pytest.mark.parametrize(
    ("course", "problem"),
    [
        ("hydraulics", "p07"),
        ("hydraulics", "p19"),
        (EXAMPLES / "beam", "beam"),
        (EXAMPLES / "ac-circuit", "circuit"),
    ],
)
def test_fields_sent_back_as_shown_change_nothing_and_one_edit_changes_one_line(
    tab, course, problem
):
    before = copy_of(tab, course, problem).file.read_text(encoding="utf-8").splitlines()
    retyped = {key: f"{text} " for key, text in tab.fields.items() if text != "1"}
    assert "Всё сохранено" in tab.send(retyped).page
    assert not re.search(r"\.toml|\.csv|\.svg|\bz_entry|\bH_free", tab.text)
    tab.send({"statement": "Новое условие"}).send({"statement": tab.fields["statement"] + "!"})
    tab.saved()
    after = tab.file.read_text(encoding="utf-8").splitlines()
    assert [line for line in after if line not in before] == ['statement = "Новое условие!"']
    assert [x for x in after if x.startswith("#")] == [x for x in before if x.startswith("#")]


def test_a_renamed_symbol_keeps_formulas_codes_and_the_key(tab):
    original = load_course("hydraulics").problem("p07")
    copy_of(tab, "hydraulics", "p07")
    # Re is a step of a shared file, and ν is a constant of the course.
    tab.send({"given/d/symbol": "D", "step/Re/symbol": "Reкр", "given/nu/symbol": "mu"})
    assert tab.fields["step/Re/formula"] == "v·D/μ"
    assert "так уже обозначена" in tab.send({"step/v/symbol": "Н"}).text.lower()
    problem = tab.send({"step/v/symbol": "v"}).saved()
    assert problem.asked_codes == original.asked_codes
    assert "диаметром $D$" in problem.spec.statement
    assert key_of(problem, "4", "h_vac") == pytest.approx(key_of(original, "4", "h_vac"))


def test_a_table_headed_by_symbols_survives_their_renaming(tank):
    (tank.folder / "p1.csv").write_text("Вариант;1;2\nГлубина, см;150;250\n", encoding="utf-8")
    problem = tank.load().send({"given/H/name": "Уровень", "given/H/symbol": "h"}).saved()
    assert problem.rows["2"]["H"] == 2.5


@pytest.mark.parametrize(
    "pasted",
    [
        "Вариант\tДиаметр трубы d, мм\tq, л/с\n1\t50\t1,5\n2\t80\t2\n",
        "№ варианта\t1\t2\r\nДиаметр d (мм)\t50\t80\r\nРасход q, л/с\t1,5\t2\r\n",
        "Таблица 1\n№\tДиаметр\tРасход\n\td\tq\n\tмм\tл/с\n1\t50\t1.5\n2\t80\t2\n",
        "Величина\tВариант\tВариант\nВеличина\t1\t2\nДиаметр d, мм\t50\t80\nq, л/с\t1,5\t2",
        "Наименование\tОбозн.\tЕд. изм.\t1\t2\nДиаметр\td\tмм\t50\t80\nРасход\tq\tл/с\t1,5\t2",
        "d, мм\tq, л/с\n50\t1,5\n80\t2",
    ],
)
def test_a_pasted_table_makes_its_givens(tab, pasted):
    tab.open("/teacher/courses/new").send({"new/table": pasted}, "add table")
    problem = tab.add("step", "Скорость", "v", "v = 4q/(πd²)", "м/с").saved()
    assert problem.rows == {"1": {"d": 0.05, "q": 0.0015}, "2": {"d": 0.08, "q": 0.002}}


@pytest.mark.parametrize(
    ("pasted", "said"),
    [
        ("просто текст", "Это не таблица"),
        ("1\t2\n3\t4", "нет шапки"),
        ("№\tH, м\n1\t2\n2\tмного\n3\t4", "«много» — не число"),
        ("№\tH, кг\n1\t2", "не согласуется"),
        ("№\tH, м\tp, кПа\n1\t2\t19,6", "«p, кПа» не удалось отнести"),
    ],
)
def test_a_wrong_table_changes_nothing_and_stays_in_its_field(tank, pasted, said):
    tank.send({"new/table": pasted}, "add table")
    assert said in tank.text
    assert not re.search(r"\.csv|text =", tank.text)
    assert (tank.load().fields["new/table"], tank.fields["cell/H/1"]) == (pasted, "3,5")


def test_the_table_is_drawn_from_ranges_and_dealt_by_the_chosen_rule(tank):
    tank.send({"draw/H": "от 10 до 20 через 0,5", "rule/0": "Последняя цифра шифра"})
    assert (tank.fields["label/0/0"], tank.fields["cell/H/0"]) == ("1, 4, 7, 0", "2")
    problem = tank.send({"new/rows": "10"}, "draw").saved()
    depths = {row["H"] for row in problem.rows.values()}
    assert len(depths) == 10
    assert depths <= {10 + half / 2 for half in range(21)}
    assert problem.parts[0].selector.wording == "последней цифре номера зачётки"


def test_a_step_may_be_found_by_an_equation_by_cases_or_from_a_series(tank):
    tank.add("step", "Сторона", "a", "", "м").send(do="equation step/a")
    tank.send({"step/a/equation": "a² = 2H²", "step/a/between": "от 0,1 до 50"})
    tank.add("step", "Размер", "b", "a", "мм").send(do="choose step/b")
    tank.send({"step/b/choose": "2500; 5000; 7500"})
    tank.add("step", "Запас", "k", "1,2").send(do="cases step/k")
    tank.send({"step/k/cases/0/when": "p > 30 кПа", "step/k/cases/0/formula": "1,5"})
    problem = tank.saved()
    assert key_of(problem, "1", "a") == pytest.approx(2 * math.sqrt(2))
    assert [key_of(problem, row, "b") for row in "123"] == [5, 5, 7.5]
    assert [key_of(problem, row, "k") for row in "123"] == [1.2, 1.5, 1.5]


def test_a_formula_waits_for_its_quantity_which_then_cannot_be_removed(tank):
    assert "нет величины «S»" in tank.add("step", "Сила", "F", "p·S", "кН").text
    assert "не сохранена" in tank.send(do="save").text
    tank.add("given", "Площадь", "S", "2", "м²")
    assert "её использует шаг «Сила»" in tank.send(do="remove given/S").text
    assert key_of(tank.saved(), "1", "F") == pytest.approx(39_240)
    assert "S" not in tank.send(do="remove step/F").send(do="remove given/S").saved().givens


def test_diagrams_are_made_from_a_curve_and_from_two_columns(tank):
    rows = '[each]\nat = [{ n = "1" }, { n = "2" }, { n = "3" }]\n'
    column = '[[step]]\neach = "at"\nid = "{0}<n>"\nname = "{0}"\nsymbol = "{0}_<n>"\n'
    column += 'unit = "м"\nformula = "{1}"\n'
    with tank.file.open("a", encoding="utf-8") as file:
        file.write(rows + column.format("x", "H * <n>") + column.format("y", "H / <n>"))
    tank.load().send({"new/plot/x": "step/x<n>", "new/plot/y": "step/y<n>"}, "columns")
    tank.send(do="curve").send({"plot/1/x/symbol": "z", "plot/1/y/unit": "кПа"})
    plots = tank.send({"plot/1/line/0/y": "ρgz", "plot/1/line/0/t": "от 0 до H"}).saved().spec.plot
    assert plots[0].line[0].points == (("x1", "y1"), ("x2", "y2"), ("x3", "y3"))
    assert (plots[0].x.symbol, plots[1].line[0].y) == ("x", "rho * g * t")
    assert "3 варианта, ошибок нет" in tank.audited().text


def test_a_figure_is_taken_or_refused_by_its_content(tank):
    Image.new("RGB", (40, 30)).save(picture := io.BytesIO(), "PNG")
    assert "не картинка" in tank.send(figure=(io.BytesIO(b"text"), "схема.png")).text
    tank.send(figure=(io.BytesIO(picture.getvalue()), "схема.PNG"))
    assert 'src="data:image/png' in tank.load().page
    assert (tank.folder / tank.saved().spec.figure).read_bytes() == picture.getvalue()


def test_a_fault_stands_by_its_step_and_on_the_card_and_stops_the_issue(tank):
    tank.send({"step/p/formula": "ρg(H − 3H²/H)"}).audited()
    step = re.search(r'id="step/p".*?class="folds"', tank.page, re.DOTALL)[0]
    assert "Варианты 1, 2, 3: значение вне" in step
    assert "«Может быть отрицательным»" in step
    assert "проверена" in tank.client.get(f"{tank.url}/state").text  # The saved one is sound.
    tank.saved()
    assert "не прошла проверку" in tank.client.get("/teacher/courses").text
    tank.post(f"/teacher/new?course={tank.folder}", pasted="Новиков Ян 2107 ГС-23")
    assert "не прошла проверку" in tank.text


def test_the_author_solves_as_a_student(tank):
    tank.send(do="add step/p/mistakes")
    tank.send({"step/p/mistakes/0/formula": "ρH", "step/p/mistakes/0/hint": "<b>Нет g.</b>"})
    assert "&lt;b&gt;Нет g." in tank.send(tab="trial", variant="3", **{"p1.p": "5"}).page
    assert "100 из 100" in tank.send(tab="trial", variant="3", **{"p1.p": "49"}).text


def test_two_tabs_keep_each_others_edits(tank):
    other = Tab(tank.home, tank.url)
    other.send({"step/p/tolerance": "5 %", "title": "Резервуар"})
    tank.send({"statement": "Найдите $p$ при {H}.", "title": "Цистерна"})
    assert "уже «Резервуар», а вы набрали «Цистерна»" in tank.load().text
    assert "не сохранена" in other.send(do="save").text
    problem = tank.send(do="theirs title").saved()
    assert (problem.spec.title, problem.steps["p"].tolerance) == ("Резервуар", 0.05)
    assert problem.spec.statement == "Найдите $p$ при {{ H }}."


def test_an_outdated_tab_removes_nothing_and_is_told_of_a_removed_step(tank):
    tank.add("step", "Напор", "h", "2H", "м")
    other = Tab(tank.home, tank.url)
    tank.send(do="remove row/0/0")
    assert "изменили в другой вкладке" in other.send(do="remove row/0/1").text
    tank.send(do="remove step/h")
    assert "Вы набрали: 3H" in other.send({"step/h/formula": "3H"}).text
    assert list(other.saved().rows) == ["2", "3"]


def test_any_version_comes_back_also_over_a_damaged_file(tank):
    first = tank.file.read_bytes()
    tank.send({"step/p/tolerance": "3", "cell/H/0": "2,2"}).saved()
    assert "Изменено: шаг «Давление», таблица вариантов" in tank.text
    tank.file.write_text('title = 5\nstatement = ""', encoding="utf-8")
    assert "Задача не открывается" in tank.load().text
    tank.post(
        f"{tank.url}/version", number=re.findall(r'name="number" value="(\d+)"', tank.page)[-1]
    )
    assert (tank.file.read_bytes(), tank.fields["cell/H/0"]) == (first, "2")
    assert "Правка файлов вне программы" in tank.text


def test_a_draft_takes_in_what_was_saved_under_it(tank):
    tank.send({"title": "Черновик"})
    text = tank.file.read_text(encoding="utf-8")
    tank.file.write_text(f"{text}tolerance = 4\n", encoding="utf-8")
    assert (tank.load().fields["title"], tank.fields["step/p/tolerance"]) == ("Черновик", "4")
    tank.post(f"{tank.url}/version")
    assert (tank.fields["title"], tank.fields["step/p/tolerance"]) == ("Бак", "4")


def test_a_removal_is_undone_until_the_next_edit(tank):
    assert "step/p/name" not in tank.send(do="remove step/p").fields
    assert "Всё сохранено" in tank.load().send(do="undo").page
    tank.send(do="remove row/0/0").send({"title": "Другое"})
    assert "уже правили" in tank.send(do="undo").text
    assert tank.fields["title"] == "Другое"


def test_drafts_and_versions_are_in_a_backup_but_not_in_the_course(tank, tmp_path):
    fingerprint = load_course(tank.folder).folder.fingerprint()
    tank.send({"step/p/formula": "ρg(H +"})
    assert load_course(tank.folder).folder.fingerprint() == fingerprint
    write_backup(tank.home, tmp_path / "copy.zip")
    open_semester(tmp_path / "new")
    restore_backup(tmp_path / "new", tmp_path / "copy.zip")
    restored = Tab(tmp_path / "new", tank.url)
    assert restored.fields["step/p/formula"] == "ρg(H +"
    assert "Задача создана" in restored.text


def test_an_added_problem_joins_its_course_when_saved_and_leaves_through_the_bin(tank):
    def listed():
        return tomllib.loads((tank.folder / "course.toml").read_text(encoding="utf-8"))["problems"]

    tank.open("/teacher/courses/new", course=tank.folder.name).send({"title": "Вторая"})
    tank.add("given", "Сторона", "a", "1…3", "м").add("step", "Площадь", "S", "a²", "м²")
    assert listed() == ["p1"]
    assert list(tank.saved().rows) == ["1", "2", "3"]
    assert "Строк здесь 2, а в другой задаче курса — 3" in tank.send(do="remove row/0/2").text
    assert listed() == ["p1", "p2"]
    tank.post(f"{tank.url}/remove")
    assert listed() == ["p1"]
    tank.post(
        "/teacher/courses/back",
        name=re.search(r'id="removed".*?name="name" value="(.*?)"', tank.page, re.DOTALL)[1],
    )
    assert "<h3>Вторая</h3>" in tank.page


def test_a_range_typed_for_a_constant_makes_it_vary(tank):
    problem = tank.send({"given/rho/value": "от 900 до 1100 через 100"}).saved()
    assert sorted(row["rho"] for row in problem.rows.values()) == [900, 1000, 1100]
    assert tank.send(do="fix given/rho").saved().givens["rho"].value == problem.rows["1"]["rho"]


def test_an_axis_whose_unit_does_not_fit_is_pointed_out(tank):
    line = {"plot/0/line/0/y": "ρgx", "plot/0/line/0/t": "0; H", "plot/0/x/unit": "м"}
    assert "вертикальной оси не подходит" in tank.send(do="curve").send(line).text
    assert "не подходит" not in tank.send({"plot/0/y/unit": "кПа"}).text


def test_a_workbooks_problem_is_edited_in_all_but_its_formulas(tab):
    book = Workbook()
    rows = [
        ["Трубы"], ["Исходные данные"], ["Плотность", "ρ", 2, "кг/м"], ["Решение"],
        ["Участок", "l, м", "m, кг"],
        *([f"{n}–{n + 1}", 10 * n, f"=$C$3*B{n + 5}"] for n in (1, 2, 3)),
        [], ["Общая масса", "M", "=SUM(C6:C8)", "кг"],
    ]  # fmt: skip
    for row in rows:
        book.active.append(row)
    variants = book.create_sheet("Варианты")
    for row in (["Вариант", 1, 2], ["ρ, кг/м", 2, 3]):
        variants.append(row)
    book.save(content := io.BytesIO())
    import_upload("трубы.xlsx", content.getvalue(), tab.home / "courses/pipes")
    tab.url = "/teacher/courses/pipes/p1"
    codes, fields = load_course(tab.folder).problem("p1").asked_codes, tab.load().fields
    assert not any(key.endswith("/formula") and "new" not in key for key in fields)
    assert not re.search(r"<\w+>", " ".join(fields.values()))
    length = next(key for key, text in fields.items() if key.startswith("each/") and text == "10")
    symbol = next(key for key, text in fields.items() if text == "m_#")
    edits = {length: "15", symbol: "G_#", "step/M/unit": "т", "given/rho/symbol": "q"}
    mistakes = symbol.replace("symbol", "mistakes")
    tab.send(do=f"add {mistakes}").send({f"{mistakes}/0/formula": "2ρ·l#"})
    problem = tab.send(edits | {"cell/rho/1": "4"}).saved()
    assert problem.asked[2].mistakes[0].formula.text == "2 * rho * l3"
    assert problem.asked_codes == codes
    assert problem.asked[0].symbol == "G_{1–2}"
    # The cell holds 4 · (15 + 20 + 30) = 260, which now means tonnes.
    assert key_of(problem, "2", "M") == pytest.approx(260_000)


def test_a_rule_that_leaves_students_without_a_row_is_a_finding(tank):
    tank.send({"rule/0": "Последняя цифра шифра"}).send({"label/0/0": "1"})
    assert "нет для значений 0, 4, 7" in tank.audited().text


@pytest.mark.parametrize(
    ("course", "problem"), [("hydraulics", "p16"), ("practicum", "stepped_pipe")]
)
def test_moving_a_shared_step_takes_the_shared_files_in_and_changes_nothing_else(
    tab, course, problem
):
    original = load_course(course).problem(problem)
    comments = re.findall(
        "(?m)^#.*", copy_of(tab, course, problem).file.read_text(encoding="utf-8")
    )
    moved = tab.send(do=re.search('value="(down .*?)"', html.unescape(tab.page))[1]).saved()
    assert list(moved.steps) != list(original.steps)
    assert list(moved.givens) == list(original.givens)
    assert moved.spec.rules == original.spec.rules
    assert {x: y.spec for x, y in moved.steps.items()} == {
        x: y.spec for x, y in original.steps.items()
    }
    assert set(comments) <= set(tab.file.read_text(encoding="utf-8").splitlines())


def test_a_columns_formula_is_edited_for_all_its_rows(tab):
    assert copy_of(tab, "hydraulics", "p19").fields["step/v<n>/formula"] == "4·Q_#/(π·d_#²)"
    problem = tab.send({"step/v<n>/formula": "Q_#/(0,785d_#²)"}).saved()
    assert problem.steps["v24"].spec.formula == "Q24 / (0.785 * d24**2)"


def test_a_leading_minus_is_set_before_the_whole_product(tank):
    assert 'aria-label="−ρgH"' in tank.send({"step/p/formula": "-ρgH"}).page


def test_a_range_makes_variants_of_a_single_one_and_keeps_its_figure(tank):
    tank.send(do="remove row/0/2").send(do="remove row/0/1")
    tank.send({"draw/H": "от 5 до 6"}).send({"draw/H": "от 10 до 60"})
    first, *rest = (row["H"] for row in tank.saved().rows.values())
    assert (first, len(set(rest))) == (2, 29)
    assert min(rest) >= 10
    assert {row["H"] for row in tank.send({"draw/H": ""}).saved().rows.values()} == {2}


def test_a_long_index_is_typed_in_a_text_as_in_a_symbols_field(tank):
    tank.send({"given/H/symbol": "H_ch"}).send({"statement": "$H_ch/2$, $p_атм$, $p_0S$ и {H_ch}"})
    assert tank.saved().spec.statement == "$H_{ch}/2$, $p_{атм}$, $p_0S$ и {{ H }}"
    assert "и <i>H</i><sub><i>ch</i></sub>" in tank.client.get("/teacher/courses").text


def test_a_diagram_is_turned_to_stand_on_a_wall(tank):
    points = {f"plot/0/line/0/points/{at // 2}/{'xy'[at % 2]}": x for at, x in enumerate("00pH")}
    tank.send(do="points").send(points | {"plot/0/x/unit": "кПа", "plot/0/y/unit": "м"})
    plot = tank.send({"plot/0/y/reverse": "1"}, "turn plot/0").saved().spec.plot[0]
    assert (plot.upright, plot.x.unit, plot.x.reverse, plot.y.unit) == (True, "м", True, "кПа")
    assert plot.line[0].points == (("0", "0"), ("H", "p"))
    assert "Проверено: 3 варианта, ошибок нет" in tank.audited().text


@pytest.mark.parametrize("formula", ["2p", "ρgH + q"])
def test_steps_that_read_each_other_leave_the_editor_open(tank, formula):
    tank.add("step", "Половина", "q", "p/2", "кПа").send({"step/p/formula": formula})
    assert "зависят друг от друга по кругу" in tank.load().text
    tank.send({"step/p/formula": "ρgH + q", "step/p/between": "от 1 до 1000000"})
    assert key_of(tank.saved(), "1", "p") == pytest.approx(2 * 1000 * 9.81 * 2, rel=1e-4)


def test_a_text_of_two_lines_that_waits_for_its_quantity_has_no_rival(tank):
    tank.send({"statement": "Бак.\r\nШирина {b}"}).send({"statement": "Бак.\r\nШирина {b}."})
    assert "data-rival" not in tank.page
    assert (
        "Бак.\nШирина {{ b }}." in tank.add("given", "Ширина", "b", "2", "м").saved().spec.statement
    )


@pytest.mark.parametrize(
    ("formula", "said"),
    [
        ("H sin(30)", "Напишите 30°"),
        ("H tg(5)", "Напишите 5°"),
        ("H cos(-60/2)", "Напишите (−60/2)°"),
        ("H tg²(45 − α/2)", "Напишите 45°"),
        ("H sin((90 − α)/2)", "Напишите 90°"),
        ("если(α > 20; H; 2H)", "Напишите 20°"),
        ("H·(90 − arctg(α))", "Напишите 90°"),
        ("H sin(2β)", "угла «β» нет единицы"),
        ("H sin(α·(π/180))", "или напишите 180°"),
        ("2πHα/360", "или напишите 360°"),
    ],
)
def test_an_angle_with_no_unit_is_not_taken_for_radians(tank, formula, said):
    tank.add("given", "Угол", "alpha", "30", "град").add("given", "Другой", "beta", "15")
    assert said in tank.add("step", "Плечо", "a", formula, "м").text
    tank.send({"step/a/formula": "H·(sin(2β) + cos(90° − α))", "given/beta/unit": "°"}).send()
    assert key_of(tank.saved(), "1", "a") == pytest.approx(2 * (0.5 + 0.5))


def test_an_angle_is_not_turned_into_degrees_twice(tank):
    assert "или напишите 180°" in tank.add("step", "Угол", "phi", "arctg(1)·180/π", "°").text
    tank.send({"step/phi/formula": "arctg(1)·180°/π"})
    assert key_of(tank.saved(), "1", "phi") == pytest.approx(0.7854, rel=1e-4)


def test_a_renamed_symbol_is_renamed_within_a_texts_formulas(tank):
    tank.send({"statement": "H: $p = ρgH$, $H^2$, $H = {{ H.text }}$, $H_0$, $p_H$."})
    tank.send({"given/H/symbol": "h1"})
    assert (
        tank.fields["statement"] == "H: $p = ρgh_1$, $h_1^2$, $h_1 = {{ H.text }}$, $H_0$, $p_H$."
    )


def test_a_pasted_column_does_not_go_to_a_given_by_its_former_symbol(tank):
    tank.send({"given/H/symbol": "z"})
    tank.send({"new/table": "№\tH, м\tz, см\n1\t7\t100\n2\t8\t300"}, "add table")
    assert key_of(tank.saved(), "2", "p") == pytest.approx(1000 * 9.81 * 3)


@pytest.mark.parametrize(
    "pasted",
    [
        "№\tУгол (α), град\tη, %\n1\t30°\t75%\n2\t90°\t80 %",
        "№\t1\nα, °\t30\nη, %\t75\n№\t2\nα, °\t90\nη, %\t80",
    ],
)
def test_pasted_degrees_and_per_cents_are_numbers(tank, pasted):
    tank.send({"new/table": pasted}, "add table").add("step", "Плечо", "a", "ηH sin α", "м")
    assert key_of(tank.saved(), "2", "a") == pytest.approx(0.8 * 3.5)


def test_a_unit_pasted_with_no_comma_is_no_part_of_the_name(tank):
    tank.send({"new/table": "№\tШирина b см\n1\t1\n2\t2\n3\t3"}, "add table")
    assert (tank.fields["given/b/name"], tank.fields["given/b/unit"]) == ("Ширина", "см")


def test_a_table_that_has_left_its_range_is_pointed_out(tank):
    assert "не из этого диапазона" in tank.send({"draw/H": "от 20 до 30"}).text
    assert "не из этого диапазона" not in tank.send(do="draw").text


def test_a_problem_with_nothing_left_to_vary_says_so(tank):
    assert "хотя бы одна величина, которая меняется" in tank.send(do="fix given/H").text


@pytest.mark.parametrize("is_saved", [True, False])
def test_a_table_changed_here_and_in_the_mended_workbook_keeps_both_changes(tab, is_saved):
    def upload(*table, **more):
        book = Workbook()
        sides = (["Длина", "a", 2, "м"], ["Ширина", "b", 3, "м"], ["Высота", "c", 1, "м"])
        for row in (["Ящик"], *sides, ["Объём", "V", "=C2*C3*C4", "м³"]):
            book.active.append(row)
        variants = book.create_sheet("Варианты")
        for row in table:
            variants.append(row)
        book.save(content := io.BytesIO())
        import_upload("ящик.xlsx", content.getvalue(), tab.home / "courses/box", **more)

    upload(["Вариант", 1, 2, 3], ["a, м", 2, 4, 6])
    tab.url = "/teacher/courses/box/p1"
    tab.load().send({"given/b/value": "3; 5"}).send(do="remove row/0/2")
    tab.send({"cell/a/0": "2,5", "cell/b/0": "3", "cell/b/1": "5"}, "save" * is_saved)
    upload(["Вариант", 1, 2, 3, 4], ["a, м", 2, 7, 6, 8], ["c, м", 1, 10, 100, 20], update=True)
    problem = tab.load().saved()
    volumes = {row: key_of(problem, row, "V") for row in problem.rows}
    assert volumes == pytest.approx({"1": 2.5 * 3 * 1, "2": 7 * 5 * 10, "4": 8 * 3 * 20})


def test_a_series_out_of_order_and_an_angles_bounds_in_bare_degrees_are_refused(tank):
    tank.add("step", "Высота", "z", "H", "м").send(do="choose step/z")
    assert "напишите: 2; 3; 6" in tank.send({"step/z/choose": "2; 6; 3"}).text
    tank.add("step", "Угол", "φ", "0", "°").send(do="equation step/phi")
    tank.send({"step/phi/equation": "2 sin φ = 1", "step/z/choose": "2; 3; 6"})
    assert "Напишите 90°" in tank.send({"step/phi/between": "от 0 до 90"}).text
    problem = tank.send({"step/phi/between": "от 0 до 90°"}).saved()
    assert key_of(problem, "1", "phi") == pytest.approx(math.pi / 6)
