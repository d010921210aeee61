"""A problem whose steps are cells of a workbook is solved, marked and printed like any other."""

import math
import pickle

import openpyxl
import pytest
from scipy.optimize import brentq

from grader.audit.checks import audit_problem
from grader.course.course import load_course
from grader.documents.notes import problem_notes
from grader.documents.worked_steps import Working
from grader.errors import InputError
from grader.marking.following import Follower
from grader.marking.hints import hint_for
from grader.marking.slips import RADIANS
from grader.quantities.cells import Entry
from grader.solving import solve
from tests.support.courses import HEAD, step, write_course

GIVENS = """
[given]
a = { name = "Длина", unit = "мм", cell = "Лист!A1" }
b = { name = "Ширина", unit = "см", cell = "Лист!A2" }
"""
TABLE = "variant,a[m],b[cm]\n1,0.055,4\n2,0.0705,7\n"


def cell(name, row, unit="", more=""):
    return step(name, f'cell = "Лист!A{row}"\n{more}', unit)


def problem_of(folder, formulas, steps, givens=GIVENS, table=TABLE, percent=(), **files):
    """The problem whose workbook has the givens in A1 and A2, and these formulas below them."""
    root = write_course(folder, steps, givens, table, f'workbook = "p.xlsx"{HEAD}', **files)
    book = openpyxl.Workbook()
    book.active.title = "Лист"
    for content in (10, 2, *formulas):
        book.active.append(content if isinstance(content, list) else [content])
    for address in percent:
        book.active[address].number_format = "0.0%"
    book.save(root / "p.xlsx")
    return load_course(root).problem("p")


def solved(folder, formulas, steps, row="1", **parts):
    problem = problem_of(folder, formulas, steps, **parts)
    return solve(problem, problem.rows[row])


def said(node):
    """The words and formulas of a part of a document, as plain text."""
    if isinstance(node, str):
        return node
    if hasattr(node, "layout"):
        return node.layout.text
    parts = node if isinstance(node, tuple) else getattr(node, "__dict__", {}).values()
    return "".join(map(said, parts))


def worked(solution, name):
    text = said(Working(solution, solution.problem.steps[name]).block())
    return "".join(text.split())


def test_cells_are_set_and_read_each_in_its_own_unit(tmp_path):
    steps = cell("S", 4, "см²") + cell("V", 5, "л")
    solution = solved(tmp_path, ["=A1/10", "=A3*A2", "=A4*100/1000"], steps)
    assert solution.answers == pytest.approx({"S": 22e-4, "V": 2.2e-3})
    assert solution.problem.steps["V"].names == {"S"}
    assert not [each for each in audit_problem(solution.problem) if each.is_fault]
    copy = pickle.loads(pickle.dumps(solution.problem))
    assert solve(copy, copy.rows["2"]).answers["S"] == pytest.approx(7.05 * 7e-4)


def test_marking_follows_the_student_through_the_workbook(tmp_path):
    solution = solved(tmp_path, ["=A1/10*A2", "=A3^2", "=A4/4"], cell("S", 3, "см²") + cell("k", 5))
    follower = Follower(solution, 0.02)
    assert follower.verdicts({"S": 22e-4, "k": 121.0}) == {"S": "correct", "k": "correct"}
    assert follower.verdicts({"S": 30e-4, "k": 225.0}) == {"S": "wrong", "k": "carried"}
    assert follower.verdicts({"S": 30e-4, "k": 200.0}) == {"S": "wrong", "k": "wrong"}


def test_a_general_slip_gets_its_hint(tmp_path):
    givens, table = GIVENS.replace('"см"', '"°"'), "variant,a[mm],b[°]\n1,50,20\n"
    solution = solved(
        tmp_path, ["=A1*SIN(RADIANS(A2))"], cell("h", 3, "мм"), givens=givens, table=table
    )
    assert hint_for(solution, solution.problem.steps["h"], 0.05 * math.sin(20), {}, 0.02) == RADIANS


def test_both_sides_of_a_close_comparison_are_right_unless_it_is_exact(tmp_path):
    formulas = ["=A1*A2", "=IF(A3<221,1,2)", "=IF(A1<55.2,1,2)", "=IF(A3<=220,1,2)"]
    steps = cell("S", 3) + cell("close", 4) + cell("given", 5) + cell("equal", 6)
    verdicts = Follower(solved(tmp_path, formulas, steps), 0.02).verdicts
    others = dict.fromkeys(("close", "given", "equal"), 2.0)
    assert verdicts(others) == {"close": "correct", "given": "wrong", "equal": "wrong"}


def test_goal_seek_is_an_equation_whose_root_goes_into_the_cell(tmp_path):
    steps = cell("x", 3, "мм", 'equation = "y == a"\nbetween = [1e-6, 1]') + cell("y", 4, "мм")
    solution = solved(tmp_path, [1.23456, "=A3^3+A3*A2"], steps)
    assert solution.answers["x"] * 1000 == pytest.approx(brentq(lambda x: x**3 + 4 * x - 55, 0, 9))


def test_a_circular_reference_is_a_loop(tmp_path):
    solution = solved(tmp_path, ["=A1/A4", "=1+SQRT(A3)"], cell("v", 3, "", "between = [0.1, 99]"))
    assert solution.answers["v"] == pytest.approx(brentq(lambda v: 55 / (1 + v**0.5) - v, 1, 99))


def test_a_word_offers_every_text_of_its_formula(tmp_path):
    formulas = ['=IF(A1<60,"узкая",IF(A1<90,"средняя","широкая"))', '=IF(A3="Узкая",1,2)', "=A1>60"]
    solution = solved(tmp_path, formulas, cell("w", 3) + cell("k", 4) + cell("t", 5))
    assert solution.answers == {"w": "узкая", "k": 1, "t": "нет"}
    assert set(solution.problem.steps["w"].kind.choices) == {"узкая", "средняя", "широкая"}


def test_a_share_is_asked_in_percent_whether_or_not_its_cell_is_formatted_so(tmp_path):
    steps = cell("one", 3, "%") + cell("other", 4, "%")
    solution = solved(tmp_path, ["=A2/50", "=A3*100"], steps, percent=["A3"])
    assert solution.answers == pytest.approx({"one": 0.08, "other": 0.08})


def test_an_absent_given_leaves_its_cell_empty(tmp_path):
    givens = GIVENS.replace('"см"', '"см", optional = true')
    table = "variant,a[mm],b[cm]\n1,55,–\n"
    solution = solved(tmp_path, ["=MIN(A1:A2)+A2"], cell("m", 3), givens=givens, table=table)
    assert solution.answers == {"m": 55}


def test_an_unknown_unit_stays_a_label(tmp_path):
    solution = solved(tmp_path, ["=A1*A2", "=A3"], cell("Q", 3, "cfs") + cell("K", 4, "«K (US)»"))
    flow, factor = solution.problem.asked
    assert (flow.unit.text, factor.unit.text, solution.answers["K"]) == ("cfs", "K (US)", 220)
    assert [flow.kind.read(Entry(x, "cfs")).value for x in (220.0, "220 cfs", "220 л/с")] == [
        220,
        220,
        None,
    ]


def test_the_solution_shows_the_formula_as_the_author_wrote_it(tmp_path):
    formulas = ["=9550*A2/A1", "=IF(A1>100,0,SUM(A1:A2)*2)"]
    solution = solved(tmp_path, formulas, cell("M", 3, "кН·м") + cell("P", 4, "мм"))
    assert "M=(9550b)/a=(9550·4)/55=694,5кН·м" in worked(solution, "M")
    assert "a≤100(55≤100)" in worked(solution, "P")
    assert "(55+4)·2" in worked(solution, "P")


def test_a_formula_too_long_for_three_lines_shows_only_its_value(tmp_path):
    turns = [f"=(A{row}+A1/A{row})/2" for row in range(2, 32)]
    solution = solved(tmp_path, turns, cell("x", 32, "", "print = true"))
    assert solution.answers["x"] == pytest.approx(55**0.5)
    assert "7,416" in worked(solution, "x")
    assert "/" not in worked(solution, "x")


def test_a_searched_range_is_its_handbook_on_the_sheet_and_in_the_solution(tmp_path):
    formulas = [["=2*VLOOKUP(A1,C3:D4,2)", None, 50, 0.25], [None, None, 60, 0.5]]
    steps = cell("k", 3, "", "print = true") + (
        '[handbook.t]\nfile = "t.csv"\ntitle = "Отводы"\ncells = "Лист!C3:D4"\n'
        'columns = { d = { unit = "мм" }, zeta = {} }\n'
    )
    solution = solved(tmp_path, formulas, steps, t="d,zeta\n50,0.25\n60,0.5\n")
    assert "k=2ζ(a)" in "".join(said(problem_notes(solution, False)).split())
    assert "без перевода в СИ" in said(problem_notes(solution, False))
    assert "2·0,25" in worked(solution, "k")
    assert "t.d" in solution.problem.steps["k"].names


def test_the_audit_names_the_cell_that_fails_in_a_variant(tmp_path):
    problem = problem_of(tmp_path, ["=1/(A2-7)^2"], cell("k", 3))
    (fault,) = [each for each in audit_problem(problem) if each.is_fault]
    assert "лист «Лист», ячейка A3" in fault.text
    assert "деление на ноль" in fault.text
    assert list(fault.rows) == ["2"]


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        (cell("k", 4), "ячейка A4: в ячейке шага «Шаг k» нет формулы"),
        (cell("k", 1), "ячейка A1: у величины «Шаг k» нет своей ячейки"),
        (step("k", 'cell = "Лист2!A3"'), "нет листа «Лист2»"),
        (step("k", 'cell = "три"'), "не адрес"),
    ],
)
def test_a_wrong_address_is_refused(tmp_path, steps, message):
    with pytest.raises(InputError, match=message):
        problem_of(tmp_path, ["=A1*A2", 5], steps)
