import ast
import math

import pytest
import sympy

from grader import courses
from grader.course.formula import bias_of, biased, parse_formula, under_each_bias
from grader.course.rules.cases import Cases
from grader.course.symbolic import to_sympy
from grader.errors import InputError
from grader.solving import solve


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').system('x')",
        "open('p.csv')",
        "a.b.c",
        "(1).real",
        "[x for x in a]",
        "a[0]",
        "lambda: 1",
        "f'{a}'",
        "sqrt(x=1)",
        "sqrt(*a)",
        "(a := 1)",
        "a // b",
        "0,62 * a",
        "2 a",
        "-" * 500 + "1",
        "1e999",
    ],
)
def test_all_but_arithmetic_is_refused(text):
    with pytest.raises(InputError):
        parse_formula(text)


@pytest.mark.parametrize(
    "text", ["1 / 0", "sqrt(-1)", "(-8)**0.5", "9**9**9**9", "'a' * 9", "ln(0)"]
)
def test_a_formula_with_no_value_gives_nan(text):
    assert math.isnan(parse_formula(text)({}))


@pytest.mark.parametrize(
    ("value", "outcomes"), [(19_700, [1, 1, 1]), (19_910, [1, 1, 0]), (20_150, [0, 1, 0])]
)
def test_a_comparison_within_one_percent_can_go_either_way(value, outcomes):
    formula = parse_formula("Re < 20000")
    assert [formula(biased({"Re": value}, lean)) for lean in (0, 1, -1)] == outcomes


@pytest.mark.parametrize(
    ("value", "outcomes", "runs"),
    [(19_700, [1, 1, 1], 1), (19_910, [1, 1, 0], 3), (20_150, [0, 1, 0], 3), (20_300, [0] * 3, 1)],
)
def test_work_is_repeated_for_each_lean_only_on_an_edge(value, outcomes, runs):
    started = []

    def work(values):
        started.append(values)
        # A choice compares in a copy, too.
        return values | {"smooth": parse_formula("Re < limit")(values | {"limit": 20_000})}

    found = under_each_bias(work, {"Re": value})
    assert [each["smooth"] for each in found] == outcomes
    assert [bias_of(each) for each in found] == [0, 1, -1]
    assert len(started) == runs


@pytest.mark.parametrize("course", courses(), ids=lambda course: course.name)
def test_compiled_formulas_agree_with_sympy(course):
    compared = 0
    for problem in course.problems:
        values = solve(problem, next(iter(problem.rows.values()))).values
        for step in problem.steps.values():
            if not isinstance(step.rule, Cases) or step.between:
                continue
            formula = step.rule.pick(values).formula
            expression = to_sympy(formula)
            calls_own = expression.atoms(sympy.core.function.AppliedUndef)
            if not calls_own and not isinstance(formula.tree, ast.Constant):
                numbers = {each: values[each.name] for each in expression.free_symbols}
                expected = float(
                    expression.xreplace(numbers).doit() if expression.args else values[step.id]
                )
                close = pytest.approx(expected, rel=1e-9, abs=1e-12)
                assert values[step.id] == close, problem.code(step)
                compared += bool(expression.args)
    assert compared > 10
