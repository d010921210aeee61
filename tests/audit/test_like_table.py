"""New givens for problems that have a table and no `[draw]`."""

from itertools import cycle, pairwise
from pathlib import Path
from random import Random

import pytest

from grader import InputError, lint, solve
from grader.audit.own_data import own_data
from grader.course.course import load_course
from grader.workflows.authoring import new_course, new_tables
from tests.support.courses import HEAD, step, write_course

EXAMPLES = Path(__file__).parents[2] / "examples"
FREE = [2.5, 7, 3.1, 5.4, 9.8, 4.2, 6.6, 8.3, 3.7, 9]


def course(folder, formula, head=HEAD, **columns):
    """Each column is its given's fields, its unit and its cells. The only step has no unit."""
    givens = "".join(f"{name} = {{ {fields} }}\n" for name, (fields, _, _) in columns.items())
    headers = [name + f"[{unit}]" * bool(unit) for name, (_, unit, _) in columns.items()]
    rows = zip(*(cells for _, _, cells in columns.values()), strict=True)
    lines = [("variant", *headers), *((n, *row) for n, row in enumerate(rows, 1))]
    table = "".join(";".join(map(str, line)) + "\n" for line in lines)
    steps = step("y", f'formula = "{formula}"\nempirical = true')
    return write_course(folder, steps, f"[given]\n{givens}", table, head)


def length(cells):
    return 'name = "Длина"', "м", cells


def drawn(root, students=30):
    """Each student's givens, in the table's units."""
    problem, neighbours, rows = load_course(root).problem("p"), [], []
    for seed, base in zip(range(students), cycle(problem.rows.values())):
        solution = own_data(problem, base, Random(seed), neighbours).solution
        neighbours.append(solution.answers)
        rows.append(
            {
                name: x if isinstance(x, str) else round(problem.givens[name].unit.from_si(x), 9)
                for name, x in solution.data.items()
            }
        )
    return rows


def test_numbers_keep_their_columns_range_and_precision_and_give_different_answers(tmp_path):
    whole = [120, 450, 300, 210, 180, 390, 260, 140, 330, 410]
    rows = drawn(course(tmp_path, "a * b", a=length(FREE), b=length(whole)))
    assert all(2.5 <= row["a"] <= 9.8 and row["a"] == round(row["a"], 1) for row in rows)
    assert all(120 <= row["b"] <= 450 and row["b"] % 1 == 0 for row in rows)
    answers = sorted(row["a"] * row["b"] for row in rows)
    assert all(more > 1.02 * less for less, more in pairwise(answers))


@pytest.mark.parametrize(
    "column",
    [
        ('name = "Диаметр трубы"', "мм", [50, 80, 100, 125, 150, 65, 200, 40, 32, 250]),
        ('name = "Напряжение"', "В", [127, 220, 380, 220, 660, 127, 380, 220, 660, 380]),
        ('name = "Сопротивление"', "Ом", [47, 68, 22, 33, 82, 56, 39, 27, 15, 18]),
        ('name = "Номер схемы"', "", [1, 2, 5, 7, 9, 12, 14, 3, 20, 16]),
    ],
)
def test_a_standard_series_keeps_to_its_own_values(tmp_path, column):
    rows = drawn(course(tmp_path, "a * x", a=length(FREE), x=column))
    assert {row["x"] for row in rows} <= set(column[2])
    assert {row["a"] for row in rows} - set(FREE)


def test_a_liquid_keeps_its_density(tmp_path):
    liquids = [("вода", 1000), ("нефть", 860), ("керосин", 810), ("масло", 890), ("бензин", 730)]
    names, densities = zip(*liquids * 2, strict=True)
    liquid, rho = ('name = "Жидкость", text = true', "", names), ('name = "ρ"', "кг/м³", densities)
    rows = drawn(course(tmp_path, "a * rho", a=length(FREE), liquid=liquid, rho=rho))
    assert {(row["liquid"], row["rho"]) for row in rows} == set(liquids)


def test_a_sum_stays_a_sum(tmp_path):
    other = [4, 1.5, 6.2, 2, 3.3, 5.1, 1.2, 4.4, 2.8, 6]
    whole = [round(a + b, 1) for a, b in zip(FREE, other, strict=True)]
    rows = drawn(course(tmp_path, "a * b * c", a=length(FREE), b=length(other), c=length(whole)))
    assert all(row["a"] + row["b"] == pytest.approx(row["c"]) for row in rows)


def test_a_part_stays_less_than_its_whole(tmp_path):
    part = [2.1, 1.3, 2.7, 5, 3.4, 1.1, 6.1, 2.2, 3.2, 7.5]
    rows = drawn(course(tmp_path, "a * b", a=length(FREE), b=length(part)))
    assert all(row["b"] < row["a"] for row in rows)


def test_a_given_that_a_variant_lacks_stays_absent(tmp_path):
    extra = ('name = "Добавка", optional = true', "м", ["—", 3, "—", 5, "—", 4, "—", 8, "—", 6])
    rows = drawn(course(tmp_path, "a + b", a=length(FREE), b=extra))
    assert all(row["b"] == 0 for row in rows[::2])
    assert all(3 <= row["b"] <= 8 for row in rows[1::2])


def test_students_of_a_row_that_breaks_require_still_get_their_own_data(tmp_path):
    low = [0.1, 7, 3.1, 5.4, 9.8, 4.2, 6.6, 8.3, 3.7, 9]
    other = [0.2, 4, 9.1, 3.3, 5.5, 8, 3.6, 7.2, 6.1, 4.8]
    head = HEAD + 'require = ["a > 3 and b > 3"]\n'
    rows = drawn(course(tmp_path, "a * b", head, a=length(low), b=length(other)))
    assert all(min(row.values()) > 3 for row in rows)


@pytest.mark.parametrize("name", ["ac-circuit", "steam-cycle"])
def test_a_new_table_for_an_example_without_ranges_passes_the_audit(tmp_path, name):
    root = new_course(tmp_path / "copy", EXAMPLES / name)
    old = load_course(root).problems[0]
    new_tables(root, 10, root, seed="x", force=True)
    new = load_course(root).problems[0]
    assert not [row for row in new.rows.values() if row in old.rows.values()]
    assert lint(root).faults == ()


def test_a_table_with_nothing_to_vary_is_said_to_be_so(tmp_path):
    root = course(tmp_path, "a", a=length([3, 3]))
    with pytest.raises(InputError, match="одни и те же данные"):
        new_tables(root, 10, tmp_path / "new")


def test_two_tables_are_renewed_so_that_any_two_rows_go_together(tmp_path):
    head = "По последней цифре номера зачётки;a[м];По предпоследней цифре номера зачётки;b[м]\n"
    rows = "".join(f"{n};{a + 10:g};{n};{FREE[-n]}\n" for n, a in enumerate(FREE))
    root = write_course(tmp_path, step("x", 'formula = "a - b"', "м"), table=head + rows)
    old = (root / "p.csv").read_text("utf-8")
    new_tables(root, 10, root, seed="x", force=True)
    variants = [each.data for (each,) in solve(root).variants.values()]
    assert len(variants) == 100 and (root / "p.csv").read_text("utf-8") != old
    assert all(12.5 <= each["a"] <= 19.8 and 2.5 <= each["b"] <= 9.8 for each in variants)
    assert lint(root).faults == ()
