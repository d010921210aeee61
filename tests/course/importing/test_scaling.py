"""Whatever the units and the factors, the formula in SI gives the workbook's number."""

import math
import random

import pytest

from grader.course.formula import biased, parse_formula
from grader.course.importing.course import draft_problems
from tests.support.workbooks import saved, table_book

UNITS = ["мм", "м", "л/с", "кПа", "м³/ч", "°", "мин", "см²", "%", None]
NUMBERS = [2, 4, 10, 60, 180, 1000, 2000, 3600, 9.81, 19.62, 9810, 101.325, 0.001, 0.62, 273]
SHAPES = [
    "({}+{})", "({}*{})", "({}*{})", "({}/{})", "({}/{})", "SQRT({})", "({})^2", "({})^0.3",
    "MAX({},{})", "IF({}>{},{},{})", "ATAN({})", "ABS({}-0.37)", "({}*PI())", "({}/PI())",
]  # fmt: skip


def expression(chance, depth):
    if not depth:
        return (
            f"C{chance.randint(1, len(UNITS))}" if chance.random() < 0.6 else chance.choice(NUMBERS)
        )
    shape = chance.choice(SHAPES)
    return shape.format(*(expression(chance, depth - 1) for _ in range(shape.count("{}"))))


@pytest.mark.parametrize("seed", range(2))
def test_random_formulas(seed, tmp_path):
    """The workbook's values come from formualizer."""
    chance = random.Random(seed)
    rows = [["Данное", f"x{n}", chance.uniform(1, 9), unit] for n, unit in enumerate(UNITS)]
    rows += [
        [f"Шаг {n}", f"y{n}", f"=C2*{expression(chance, 3)}", chance.choice(UNITS)]
        for n in range(40)
    ]
    (problem,) = draft_problems(saved(table_book(Лист=rows)), tmp_path)
    values = {name: given.value / given.row.scale for name, given in problem.givens.items()}
    assert len(problem.steps) == 40
    for step in problem.steps.values():
        ((_, formula),) = step.cases
        found = parse_formula(formula)(biased(values | {"pi": math.pi}, 0))
        assert found == pytest.approx(step.saved, rel=1e-9), (step.excel, formula)
