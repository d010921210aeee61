"""One new file in `grader.quantities` is all that a kind of answer needs."""

import shutil
from pathlib import Path

import pytest

from grader import Options, lint, quantities
from grader.quantities.kind import all_kinds
from tests.support.courses import step, write_course
from tests.support.groups import Group, verdicts
from tests.support.pdfs import page_texts

GIVENS = """
[given]
a = { name = "Зубьев шестерни" }
b = { name = "Зубьев колеса" }
u0 = { name = "Передача ремня" }
"""
TABLE = "variant,a,b,u0\n1,18,24,2:5\n2,20,50,1:3\n"
STEPS = (
    step("z", 'formula = "a + b"')
    + step("u", 'formula = "ratio(a, b)"')
    + step("total", 'formula = "compound(u, u0)"')
)


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A course that asks for ratios, while `ratio.py` lies among the package's modules."""
    (folder := tmp_path / "kinds").mkdir()
    shutil.copy(Path(__file__).with_name("ratio.py"), folder)
    monkeypatch.setattr(quantities, "__path__", [*quantities.__path__, str(folder)])
    all_kinds.cache_clear()
    yield write_course(tmp_path, STEPS, GIVENS, TABLE)
    all_kinds.cache_clear()


def test_a_problem_with_a_new_kind_passes_the_audit(course):
    assert lint(course).faults == ()


@pytest.mark.usefixtures("empty_cache")
def test_a_new_kind_is_issued_solved_and_marked(course, tmp_path):
    group = Group(tmp_path, course, students=2, options=Options(self_check=True))
    # 18:24 is 3:4, and 3:4 of 2:5 is 6:20. 20:50 is 2:5, and 2:5 of 1:3 is 2:15.
    keys = [[str(x) for x in paper.solutions[0].answers.values()] for paper in group.papers]
    assert keys == [["42.0", "3:4", "3:10"], ["70.0", "2:5", "2:15"]]
    printed = " ".join(text for pdf in group.root.rglob("*.pdf") for text in page_texts(pdf))
    assert all(text in printed for text in ("2:5", "в виде 3:4", "3:10"))

    right = group.returns(0, {"p.u": "6 к 8", "p.total": "3:10"})
    upside_down = group.returns(1, {"p.u": "5:2", "p.total": "5:6"})
    report = group.grade(right, upside_down, feedback=True)
    assert [verdicts(each.counted.marks) for each in report.students] == [
        {"z": "correct", "u": "correct", "total": "correct"},
        {"z": "correct", "u": "wrong", "total": "carried"},
    ]
