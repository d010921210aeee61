"""Diagrams from the issued form to the feedback, through the command line's contract."""

import io
import json
from pathlib import Path

import pytest
from openpyxl import load_workbook

from grader.audit.invented import with_diagrams
from grader.cli import main
from grader.documents.feedback import feedback_document
from grader.documents.rendering import to_html
from grader.documents.sheet import sheet_document
from grader.quantities.units import parse_unit
from grader.records.model import Options
from grader.settings import Settings
from tests.support.diagrams import CURVE, HEADS, WALL, diagram_course
from tests.support.groups import Group, roster
from tests.support.libreoffice import needs_libreoffice, resave

pytestmark = pytest.mark.usefixtures("unprinted")
STUDENT = roster(("Образцов Иван", "2101", "ГС-21", "1"))


@pytest.fixture
def group(tmp_path):
    return Group(
        tmp_path,
        diagram_course(tmp_path, HEADS + CURVE + WALL),
        STUDENT,
        options=Options(diagrams=True),
    )


def printed_json(capsys, *arguments):
    capsys.readouterr()
    main([*map(str, arguments), "--json"])
    return json.loads(capsys.readouterr().out)


def table_rows(sheet):
    """Each row under the header, as cells by their headers."""
    rows = list(sheet.iter_rows())
    top = next(n for n, row in enumerate(rows) if row[0].value == "Код")
    return [dict(zip((c.value for c in rows[top]), row, strict=True)) for row in rows[top + 1 :]]


def text_of(document):
    return " ".join(to_html(block.content) for block in document.blocks)


def test_a_form_filled_from_solve_earns_everything(tmp_path, capsys):
    group = Group(tmp_path, "hydraulics", STUDENT, options=Options(diagrams=True))
    solved = printed_json(capsys, "solve", "hydraulics", "--variant", "01", "--diagrams")
    problems = solved["variants"]["01"].items()
    key = {f"{name}.{point}": at for name, p in problems for point, at in p["diagrams"].items()}
    book = load_workbook(io.BytesIO(group.filled(0)))
    rows = {row["Код"].value: row for row in table_rows(book["Графики"]) if row["Код"].value}
    assert rows.keys() == key.keys()
    for code, row in rows.items():
        x_unit, y_unit = (row[name].value.strip("—") for name in ("Ед. абсциссы", "Ед. изм."))
        x = key[code]["x"] / parse_unit(x_unit).factor
        assert row["Ответ"].value is None
        assert row["Абсцисса"].value in (None, pytest.approx(x))
        row["Абсцисса"].value, row["Ответ"].value = x, key[code]["y"] / parse_unit(y_unit).factor
    book.save(returned := tmp_path / "returned.xlsx")

    (student,) = printed_json(capsys, "grade", group.root, returned, "--no-feedback")["students"]
    assert (student["score"], student["diagram_score"]) == (100, 100)
    assert len(student["diagrams"]) == len(key)


def test_without_the_flag_a_form_is_as_it_was(tmp_path):
    group = Group(tmp_path, diagram_course(tmp_path), STUDENT)
    assert "Графики" not in load_workbook(group.folder.form(group.student(0)))
    (result,) = group.grade(group.returns(0)).students
    assert (result.passed, result.counted.marks.diagram_score) == (True, None)


def test_right_numbers_with_no_drawing_go_back(group):
    (result,) = group.grade(group.returns(0)).students
    assert (result.score, result.passed) == (100, False)
    assert "не зачтён график" in result.shortfalls[0]


def test_each_chart_draws_the_student_s_cells_and_the_pipe(group):
    sheet = load_workbook(group.folder.form(group.student(0)))["Графики"]

    def values(source):
        return [row[0].value for row in sheet[source.numRef.f.split("!")[1].replace("$", "")]]

    heads, _, wall = ([(values(s.xVal), values(s.yVal)) for s in c.series] for c in sheet._charts)
    line = ([0, 0, 100, 100, 200], [90, None, None, None, None])
    assert heads == [([0, 200], [78, 78]), line, line]
    assert wall == [([0, None, None], [0, 1, 3])]


def test_a_lab_s_given_line_follows_the_typed_measurements(tmp_path):
    group = Group(tmp_path, "head-lines", STUDENT, options=Options(measured=True, diagrams=True))
    book = load_workbook(group.folder.form(group.student(0)))
    links = [row["Ответ"].value for row in table_rows(book["Графики"]) if row["Ответ"].value]
    rows = [book["Ответы"][link.split("!")[1]].row for link in links]
    assert [book["Ответы"].cell(row, 1).value for row in rows] == [
        f"rig.h{n}" for n in range(1, 10)
    ]


@needs_libreoffice
def test_points_survive_libreoffice(group, tmp_path):
    drawn = tmp_path / "drawn.xlsx"
    drawn.write_bytes(with_diagrams(group.filled(0), group.papers[0].solutions))
    (result,) = group.grade(*resave([drawn], "ods", tmp_path)).students
    assert (result.counted.marks.diagram_score, result.passed) == (100, True)


def test_the_sheet_states_the_datum_the_axes_and_the_points(group):
    text = text_of(sheet_document(group.papers[0], Settings(), Path("sheet.pdf")))
    for words in ("от уровня моря", "расстояние от бака", "перед краном", "пяти своих точек"):
        assert words in text.replace("\u00a0", " ")
    assert "точках 1–3." in text


def test_feedback_rings_the_faulty_points_and_draws_no_key(group):
    solutions = group.papers[0].solutions
    path = group.inbox / "swapped.xlsx"
    path.write_bytes(with_diagrams(group.filled(0), solutions, "swapped"))
    (result,) = group.grade(path).students
    text = text_of(feedback_document(result, Settings(), Path("feedback.pdf")))
    assert text.count('stroke="#d40000"') == 8
    assert "линии перепутаны" in text
    assert "ключ" not in text
    assert "по ответу" not in text
