"""A value read from a table or a library function, worked out for the reader."""

import ast
import math
from bisect import bisect_right

from grader.common.wording import round_to_digits
from grader.course.functions import TABLE_FUNCTIONS
from grader.documents.formula import tex
from grader.documents.formula.tex import Tex
from grader.documents.formula.trees import value_of
from grader.documents.formula.writers import Numbers, Symbols
from grader.documents.statement import RESULT_DIGITS


def looked_up(numbers: Numbers, name: str, arguments: list[ast.expr]) -> list[Tex]:
    """`θ(v)`, `θ(0,85 м/с)`, and the interpolation if the key lies off the table's rows."""
    function = numbers.function_name(name, arguments)
    stated = Symbols(numbers.problem)(ast.Call(ast.Name(name), arguments, []))
    key, *columns = arguments
    if name not in TABLE_FUNCTIONS or not all(isinstance(x, ast.Attribute) for x in columns):
        given = [numbers.evaluated(x) for x in arguments if not isinstance(x, ast.Attribute)]
        return [stated, tex.called(function, given)]
    if isinstance(key, ast.Constant):
        return []
    xs, ys = (numbers.values[ast.unparse(column)] for column in columns)
    unit, x = (
        numbers.problem.quantities[ast.unparse(columns[0])].unit,
        value_of(key, numbers.values),
    )
    forms = [stated, tex.called(function, [tex.number(unit.from_si(x), RESULT_DIGITS, unit.text)])]
    if name == "lookup" and isinstance(key, ast.Name):
        return forms[1:]
    on_a_row = any(math.isclose(x, each) for each in xs)
    held_level = name == "interp" and not min(xs) < x < max(xs)
    if name == "lookup" or on_a_row or held_level or not math.isfinite(x) or len(xs) < 2:
        return forms
    rows = sorted(zip(xs, ys, strict=True))
    right = min(max(bisect_right(sorted(xs), x), 1), len(rows) - 1)
    (x1, y1), (x2, y2) = rows[right - 1 : right + 1]
    x = round_to_digits(x, RESULT_DIGITS + numbers.extra_digits)
    line = f"{y1} + ({y2} - {y1}) * (({x} - {x1}) / ({x2} - {x1}))"
    return [*forms, numbers(ast.parse(line, mode="eval").body)]
