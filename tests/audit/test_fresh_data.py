from itertools import combinations
from random import Random

import pytest

from grader import InputError, Options, generate, lint
from grader.audit.fresh_data import draw
from grader.audit.invented import invented_roster
from grader.common.parallel import no_progress
from grader.course.course import load_course
from grader.records.copies import open_assignment
from grader.workflows.authoring import new_tables
from grader.workflows.unique import with_unique_data
from tests.support.courses import HEAD, STEPS, write_course
from tests.support.groups import Group

RANGES = '[draw]\na = { range = [2, 40], step = 0.5 }\nb = { formula = "a / 3", step = 0.1 }\n'
UNIQUE = Options(unique=True)


def test_draws_are_round_in_range_and_meet_the_constraints(tmp_path):
    root = write_course(tmp_path, STEPS + RANGES, head=HEAD + 'require = ["S > 100"]')
    problem = load_course(root).problem("p")
    for seed in range(30):
        data = draw(problem, problem.rows["1"], Random(seed)).solution.data
        assert data["a"] in [half / 2 for half in range(35, 81)]
        assert data["b"] == round(data["a"] / 3, 1)


def test_no_draw_asks_for_a_diagram_that_cannot_be_drawn(tmp_path):
    curve = """
    [[plot]]
    title = "Кривая"
    x = { symbol = "x" }
    y = { symbol = "y" }
    line = [{ ask = "root", t = [0, 10], y = "sqrt(a - 2 * t)" }]
    """
    root = write_course(tmp_path, STEPS + RANGES + curve, table="variant,a[m],b[m]\n1,30,10\n")
    problem = load_course(root).problem("p")
    for seed in range(20):
        assert draw(problem, problem.rows["1"], Random(seed)).solution.data["a"] >= 20


def test_ranges_that_allow_nothing_are_reported(tmp_path):
    root = write_course(tmp_path, STEPS + RANGES, head=HEAD + 'require = ["S > 1000"]')
    problem = load_course(root).problem("p")
    with pytest.raises(InputError, match=r"own/p.toml, раздел \[draw\]"):
        draw(problem, problem.rows["1"], Random(0))


def test_groupmates_differ_and_latecomers_differ_from_them(tmp_path, unprinted):
    root = write_course(tmp_path, STEPS + RANGES)
    generate(root, invented_roster(20), tmp_path / "out", UNIQUE)
    issue = generate(root, invented_roster(30), tmp_path / "out")
    perimeters = [2 * sum(student.tasks[0].data.values()) for student in issue.students]
    assert all(
        abs(one - other) > 0.02 * max(one, other) for one, other in combinations(perimeters, 2)
    )
    assert issue.notices == ()


def test_tight_ranges_are_said_to_be_so(tmp_path, unprinted):
    root = write_course(tmp_path, STEPS + "[draw]\na = { one_of = [2, 3, 4] }")
    (notice,) = generate(root, invented_roster(9), tmp_path / "out", UNIQUE).notices
    assert "тесны" in notice


def test_the_secret_alone_decides_the_draw(tmp_path, unprinted):
    groups = [Group(tmp_path / name, options=UNIQUE) for name in "ab"]
    first, second = (open_assignment(group.folder) for group in groups)
    assert first.assignment.students != second.assignment.students
    empty = type(first.assignment)(**vars(first.assignment) | {"students": ()})
    again = with_unique_data(
        empty, first.courses, second.assignment.students, 0.02, [], no_progress
    )
    assert tuple(again) == first.assignment.students


def test_a_drawn_table_loads_and_passes_the_audit(tmp_path):
    root = write_course(tmp_path, STEPS + RANGES)
    with pytest.raises(InputError, match="уже есть"):
        new_tables(root, 12, root)
    new_tables(root, 12, root, seed="x", force=True)
    (copy,) = new_tables(root, 12, tmp_path / "copy", seed="x")
    assert copy.path.read_bytes() == (root / "p.csv").read_bytes()
    audit = lint(root)
    assert (audit.rows, audit.faults, audit.warnings) == (12, (), ())
