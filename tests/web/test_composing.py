"""Assignments made of several courses, edits that reach them, and courses as zips."""

import io
import re
import shutil
from zipfile import ZipFile

import pytest

from grader import Options, generate, solve
from grader.audit.invented import careful_cells, filled_form
from grader.course.course import load_course
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.workflows import issuing
from grader.workflows.importing import starter_workbook
from tests.support.courses import STEPS, write_course
from tests.support.groups import Group, roster

# Invented students.
LIST = "ФИО;Номер зачётки;Группа\nНовиков Ян;2107;ГС-23\nОрлова Ада;2132;ГС-23"
BY_DIGIT = "Последняя цифра зачётки,a[m],b[m]\n" + "".join(f"{n},{n + 20},3\n" for n in range(10))
HEAVY = STEPS.replace("a * b", "k * a * b")


def own_course(semester, name, **parts):
    root = semester.home / "courses" / name
    root.parent.mkdir(exist_ok=True)
    shutil.move(write_course(semester.home.parent, **parts), root)
    return root


def constant(value):
    return f'[given]\nk = {{ name = "Запас", value = {value} }}\n'


@pytest.fixture
def composed(semester):
    """Two own courses whose problem, files and constant have the same names, and a bundled one."""
    by_list = own_course(semester, "hydraulics", steps=HEAVY, course=constant(2))
    ruled = 'rules = ["Запас берут по норме."]\n' + constant(10)
    by_digit = own_course(semester, "вторая", steps=HEAVY, table=BY_DIGIT, course=ruled)
    added = [f"{by_digit}/p", f"{load_course('hydraulics').folder.root}/p01"]
    review = semester.order(f"/teacher/new?course={by_list}", pasted=LIST, added=added)
    assert re.findall('<input name="weight-(.*?)"', review.text) == ["p", "p_2", "p01"]
    assert "Выдано заданий: 2" in semester.order(review.request.path, **{"weight-p_2": "3"}).text
    semester.folder = AssignmentFolder(semester.home / "hydraulics")
    semester.url, semester.edited = "/teacher/work/hydraulics", by_digit
    return semester


def hand_in(composed, changes=None):
    """The first student hands in; returns their link."""
    opened = open_assignment(composed.folder)
    paper = opened.papers[0]
    cells = careful_cells(paper.solutions) | (changes or {})
    link = f"/s/{opened.assignment.token(paper.student)}"
    form = filled_form(composed.folder.form(paper.student).read_bytes(), cells)
    composed.upload(f"{link}/hand-in", form)
    return link


def score(composed):
    return composed.app.extensions["site"].home.served(composed.folder).report().students[0].score


def edit(composed, old, new):
    file = composed.edited / "p.toml"
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    site = composed.app.extensions["site"]
    (issued,) = site.pass_edit_on(composed.edited)
    site.catch_up().join()
    return issued.sentence


def test_each_problem_keeps_the_data_of_its_own_guide(composed):
    first, second = open_assignment(composed.folder).papers
    # Places 1 and 2 with k = 2; last digits 7 and 2 with k = 10.
    assert [each.values["S"] for each in first.solutions[:2]] == [2 * 3 * 4, 10 * 27 * 3]
    assert [each.values["S"] for each in second.solutions[:2]] == [2 * 5 * 7, 10 * 22 * 3]
    for paper, book in ((first, "2107"), (second, "2132")):
        alone = solve("hydraulics", record_book=book, options=Options(problems=("p01",)))
        assert paper.solutions[2].data == alone.variants[book[2:]][0].data
    assert first.student.variant == "1/7/07"
    assert "Задача 2: данные выбраны по последней цифре номера зачётки (7)" in first.student.picked
    assert first.rules == ["Задача 2: Запас берут по норме."]


def test_a_latecomer_is_dealt_by_the_same_rules_from_the_copies(composed):
    shutil.rmtree(composed.edited)
    review = composed.order(f"{composed.url}/add", pasted="Поздняк Иван 2145 ГС-23")
    assert "Выдано заданий: 1" in composed.order(review.request.path).text
    late = open_assignment(composed.folder).papers[2]
    assert (late.student.variant, late.solutions[1].values["S"]) == ("1/5/45", 10 * 25 * 3)


def test_problems_with_one_id_draw_their_own_numbers_apart(tmp_path, unprinted):
    (tmp_path / "other").mkdir()
    small, large = write_course(tmp_path), write_course(tmp_path / "other", table=BY_DIGIT)
    options = Options(unique=True, problems=("p", f"{large}/p"), own_rules=True)
    (student,) = generate(small, roster(("Новиков Ян", "2107")), tmp_path / "out", options).students
    assert [task.course for task in student.tasks] == ["own", "own_2"]
    assert student.tasks[0].data["a"] < 10 < student.tasks[1].data["a"]


def test_weights_count_and_can_be_changed(composed):
    hand_in(composed, {"p_2.S": 1, "p_2.P": 1})
    assert score(composed) == 40
    composed.order(f"{composed.url}/settings", **{"weight-p_2": "0,5", "was-weight-p_2": "3"})
    assert score(composed) == 80
    assert "не может быть" in composed.order(f"{composed.url}/settings", **{"weight-p": "-1"}).text


def test_wording_reaches_a_composed_assignment_at_once(composed, monkeypatch):
    link, printed, sheet_document = hand_in(composed), [], issuing.sheet_document

    def noted(paper, *more):
        printed.append(paper.solutions[1].problem.spec.title)
        return sheet_document(paper, *more)

    monkeypatch.setattr(issuing, "sheet_document", noted)
    assert "уже внесены" in edit(composed, "Площадка", "Двор")
    assert re.findall(r"Задача \d\. (Двор|Площадка)", composed.anyone.get(link).text)[:2] == [
        "Площадка",
        "Двор",
    ]
    assert printed == ["Двор", "Двор"]
    assert composed.folder.read_assignment().unprinted == ()


def test_a_new_key_waits_with_the_marks_that_would_move(composed):
    hand_in(composed)
    assert "у 1 студента изменится оценка" in edit(composed, "k * a * b", "k * a * b / 2")
    page = composed.instructor.get(f"{composed.url}/").text
    assert "Новиков Ян: 100 (зачтено) → 70" in page
    assert score(composed) == 100
    fingerprint = re.search('name="fingerprint" value="(.*?)"', page)[1]
    composed.order(f"{composed.url}/course", fingerprint=fingerprint)
    composed.app.extensions["site"].catch_up().join()
    assert score(composed) == 70


def test_an_edit_that_breaks_the_sheet_does_not_reach_students(composed):
    link = hand_in(composed)
    assert "идёт по прежней версии" in edit(composed, "периметр", "{{ nothing }}")
    assert composed.anyone.get(link).text.count("Найдите площадь и периметр") == 2


def test_swapped_axes_do_not_reach_forms_that_are_out_though_no_mark_moves(tmp_path, unprinted):
    def course(x, y):
        axes = f'x = {{ symbol = "{x}", unit = "м" }}\ny = {{ symbol = "{y}", unit = "м" }}\n'
        points = f'points = [[0, 0], ["2*{x}", "2*{y}"]]'
        line = f'[[plot.line]]\nask = "d"\nlabel = "Диагональ"\n{points}\n'
        return write_course(tmp_path, f'{STEPS}[[plot]]\ntitle = "План"\n{axes}{line}')

    group = Group(tmp_path, course("a", "b"), 1, options=Options(diagrams=True))
    course("b", "a")
    assert "Оси графика не те" in group.grade().notices[0]
    assert group.opened.solutions[0].problem.spec.plot[0].x.symbol == "a"


def test_a_problem_that_fails_its_audit_is_not_added(semester):
    faulty = own_course(semester, "плохая", steps=STEPS.replace("a * b", "a + b"))
    page = semester.order("/teacher/new?course=pipeline", pasted=LIST, added=[f"{faulty}/p"])
    assert "«Площадка» не прошла проверку" in page.text


def test_a_whole_variant_of_another_course_may_be_added(tmp_path, unprinted):
    students = roster(("Новиков Ян", "2107"), ("Орлова Ада", "2132", "", "12"))
    options = Options(problems=("*", "pipeline/*", f"{write_course(tmp_path)}/p"), own_rules=True)
    first, second = generate("head-lines", students, tmp_path / "out", options).students
    assert [task.problem for task in first.tasks] == ["rig", "scheme1", "p"]
    # The own course has no variant 12, so the place in the list picks it.
    assert (second.variant, second.tasks[1].problem) == ("12/12/2", "scheme2")


def upload(semester, content, name):
    return semester.order("/teacher/courses", file=(io.BytesIO(content), name))


def test_a_colleagues_zip_updates_the_course_that_it_came_from(semester):
    root = own_course(semester, "двор", course='id = "a1"\n')
    (root / "old.csv").write_text("1", "utf-8")
    packed = ZipFile(
        io.BytesIO(semester.instructor.get(f"/teacher/courses/course.zip?course={root}").data)
    )
    assert packed.namelist() == ["course.toml", "old.csv", "p.csv", "p.toml"]
    with ZipFile(mended := io.BytesIO(), "w") as archive:
        for name in ("course.toml", "p.csv", "p.toml"):
            archive.writestr(name, packed.read(name).replace("Площадка".encode(), "Двор".encode()))
    asked = upload(semester, mended.getvalue(), "от коллеги.zip")
    assert "Обновить «Свой курс»" in asked.text
    assert "Ошибок: нет" in semester.order(asked.request.path, course="двор").text
    assert load_course(root).problem("p").spec.title == "Двор"
    assert not (root / "old.csv").exists()
    assert "уже загружен" in semester.order(asked.request.path).text

    semester.order(upload(semester, mended.getvalue(), "от коллеги.zip").request.path)
    assert load_course(root.parent / "от-коллеги").spec.id not in ("", "a1")


def test_a_workbook_uploaded_again_stays_one_course(semester):
    upload(semester, starter_workbook(), "Вал.xlsx")
    before = load_course(root := semester.home / "courses" / "Вал").spec.id
    asked = upload(semester, starter_workbook(), "Вал (1).xlsx")
    assert "Ошибок: нет" in semester.order(asked.request.path, course="Вал").text
    assert [each.name for each in root.parent.glob("[!.]*")] == ["Вал"]
    assert load_course(root).spec.id == before
