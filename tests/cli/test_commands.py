import json
import os
import subprocess
import sys

import pytest

import grader
from grader.cli import main
from grader.cli.arguments import build_parser
from tests.support.courses import step, write_course
from tests.support.groups import Group, snapshot
from tests.support.moodle import EVERYONE, Course
from tests.support.workbooks import parts_of


@pytest.fixture
def rgr(capsys):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in arguments else err if status == 2 else out

    return run


def test_solve_prints_si(rgr):
    keys = rgr("solve", "pipeline", "--json")
    assert (keys["course"], len(keys["variants"])) == ("pipeline", 30)
    first = keys["variants"]["1"]["scheme1"]
    assert first["given"]["d"] == 0.06
    assert first["answers"]["Q"] == pytest.approx(0.001057, rel=1e-3)
    assert len(rgr("solve", "hydraulics", "--json")["variants"]) == 100
    assert "1,057\u00a0л/с" in rgr("solve", "pipeline", "--variant", "01")


def test_courses_are_listed(rgr):
    assert "pipeline: Расчёт простого трубопровода (3 задачи, 30 вариантов)" in rgr("courses")
    assert len(rgr("courses", "--json")["courses"]) == 5


def test_grade_and_check_keep_the_contract(rgr, tmp_path, unprinted):
    group = Group(tmp_path, students=2)
    form = group.returns(0, {"scheme1.zeta": 9.9})
    (group.inbox / "пусто.xlsx").touch()
    report = rgr("grade", group.root, "--no-feedback", group.inbox, "--json")
    marked, absent = report["students"]
    checked = rgr("check", form, "--json")
    for student in (marked, checked):
        fields = [student[name] for name in ("record_book", "variant", "score", "file", "flags")]
        assert fields == ["26-0401", "1", 87.5, "0.xlsx", []]
        assert student["steps"]["scheme1.zeta"]["verdict"] == "wrong"
        assert "местное" in student["steps"]["scheme1.zeta"]["hint"]
    assert (absent["score"], absent["steps"]) == (None, {})
    assert [each["file"] for each in report["rejected"]] == ["пусто.xlsx"]
    for shown in (json.dumps(checked), rgr("check", form)):
        assert "10.9" not in shown and "10,9" not in shown


def test_lint_exits_with_1_on_a_fault(rgr, tmp_path):
    assert "Ошибок: 0" in rgr("lint", write_course(tmp_path))
    root = write_course(tmp_path, step("x", 'formula = "a * b"', "м"))
    assert "Ошибок: 1" in rgr("lint", root, status=1)


@pytest.mark.parametrize("like", [(), ("--from", "pipeline")])
def test_a_new_course_works_at_once(rgr, tmp_path, like):
    rgr("new", tmp_path / "мой курс", *like)
    assert "Ошибок: 0" in rgr("lint", tmp_path / "мой курс")
    assert "не пуста" in rgr("new", tmp_path / "мой курс", status=2)


def test_the_starter_workbook_becomes_a_course(rgr, tmp_path):
    rgr("new", tmp_path / "задача.xlsx")
    rgr("import", tmp_path / "задача.xlsx", "-o", tmp_path / "курс")
    assert "Ошибок: 0" in rgr("lint", tmp_path / "курс")


def test_an_update_says_what_it_changed(rgr, tmp_path, unprinted):
    listed = tmp_path / "list.csv"
    call = ("generate", "pipeline", listed, "-o", tmp_path / "out", "--update", "--json")
    for name in ("Бакав Илья", "Баков Илья"):
        listed.write_text(f"ФИО,Номер зачётки\n{name},7\n", "utf-8")
        issue = rgr(*call)
    assert [(s["name"], s["new"]) for s in issue["students"]] == [("Баков Илья", False)]
    assert "Бакав Илья" in issue["changes"][0]


def test_tasks_are_handed_out_through_moodle(rgr, tmp_path, unprinted):
    course = Course(tmp_path)
    said = rgr("moodle", course.group.root, course.worksheet(*EVERYONE), "--hand-out")
    tasks = course.group.root / "moodle" / "tasks.zip"
    assert str(tasks) in said and len(parts_of(tasks.read_bytes())) == 2 * len(EVERYONE)


def test_russian_file_names_work_under_the_c_locale(tmp_path):
    bare = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "grader", "new", tmp_path / "курс"]
    subprocess.run(command, env=os.environ | bare, check=True, capture_output=True)
    assert "курс" in (tmp_path / "курс" / "course.toml").read_text("utf-8")


@pytest.mark.parametrize(
    ("call", "piece"),
    [
        (
            "generate pipeline list.csv",
            "list.csv: номер зачётки 7 повторяется: строка 2 (А), строка 3",
        ),
        ("generate own good.csv", "own/p.toml, шаг «x»: нет такого имени: «aa»"),
        ("generate pipline good.csv", "«pipeline»"),
        ("generate pipeline none.csv", "none.csv: нет такого файла"),
        ("generate pipeline good.csv -o good.csv", "лежит файл"),
        ("generate pipeline", "Не задано: СПИСОК"),
        ("grade own", "assignment.json"),
        ("check good.csv", "good.csv: это не бланк"),
        ("solve pipeline --variant 31", "с 1 по 30"),
        ("solve pipeline --variant 1 --record-book 2", "вместе не задаются"),
        ("solve pipeline --jsn", "--jsn"),
        ("sovle", "«solve»"),
        ("serve --port x", "целое число"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(rgr, tmp_path, monkeypatch, call, piece):
    monkeypatch.chdir(tmp_path)
    write_course(tmp_path, step("x", 'formula = "aa"'))
    (tmp_path / "list.csv").write_text("ФИО,Номер зачётки\nА,7\nБ,7\n", "utf-8")
    (tmp_path / "good.csv").write_text("ФИО,Номер зачётки\nА,7\n", "utf-8")
    before = sorted(tmp_path.rglob("*"))
    (message,) = rgr(*call.split(), status=2).splitlines()
    assert piece in message
    assert sorted(tmp_path.rglob("*")) == before


def test_the_demo_really_marks_and_can_be_run_again(rgr, tmp_path):
    said = rgr("demo", "-o", tmp_path)
    named = [
        line[line.index(str(tmp_path)) :] for line in said.splitlines() if str(tmp_path) in line
    ]
    assert len(named) == 8 and all((tmp_path / path).exists() for path in named)
    report = rgr("grade", tmp_path, "--json")
    found = {each["verdict"] for s in report["students"] for each in s["steps"].values()}
    assert found == {"correct", "carried", "wrong", "unreadable", "missing"}
    assert (len(report["students"]), len(report["rejected"])) == (30, 1)
    stored = snapshot(tmp_path / "submissions")
    assert rgr("demo", "-o", tmp_path) == said
    assert snapshot(tmp_path / "submissions") == stored


WITHOUT_PRINTING = """
import sys
sys.modules["weasyprint"] = None
import grader.pdf.engines
grader.pdf.engines.find_browser = lambda: None
from grader.cli import main
sys.exit(main())
"""


def test_all_but_printing_works_with_no_pdf_engine(tmp_path, unprinted):
    group = Group(tmp_path, students=1)
    form = group.returns(0)
    (tmp_path / "list.csv").write_text("ФИО\nА\n", "utf-8")

    def run(*arguments):
        command = [sys.executable, "-c", WITHOUT_PRINTING, *map(str, arguments)]
        return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=tmp_path)

    for call in [
        ("solve", "pipeline"),
        ("check", form),
        ("grade", group.root, form, "--no-feedback"),
    ]:
        assert run(*call).returncode == 0
    refused = run("generate", "pipeline", "list.csv")
    assert refused.returncode == 2
    assert "Установите" in refused.stderr
    assert not (tmp_path / "output").exists()


def test_every_command_has_its_function_in_the_api():
    renamed = {
        "import": "import_workbook",
        "moodle": "to_moodle",
        "new": "new_course",
        "table": "new_tables",
    }
    (commands,) = (action.choices for action in build_parser()._actions if action.choices)
    assert {renamed.get(name, name) for name in commands} <= set(grader.__all__)
    assert all(callable(getattr(grader, name)) for name in grader.__all__)


def test_undoing_a_typed_score_lists_the_moved_mark(rgr, tmp_path, unprinted):
    group = Group(tmp_path, students=1)
    group.grade(group.returns(0))
    group.set_own(0, score="40")
    assert "40 → 100, оценка: на доработку → зачтено" in rgr("undo", group.root)
