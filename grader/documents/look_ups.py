"""A value read from a table or a library function, worked out for the reader."""

import ast
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence

from grader.common.text import round_to_digits
from grader.course.formula import parse_formula
from grader.course.functions import ROW_FUNCTIONS, TABLE_FUNCTIONS, interp2, lines_around
from grader.course.rules.trees import value_of
from grader.documents.formula import tex
from grader.documents.formula.tex import Tex
from grader.documents.formula.writers import Numbers, Symbols
from grader.documents.statement import RESULT_DIGITS
from grader.quantities.cells import Value
from grader.quantities.units import Unit


def looked_up(numbers: Numbers, name: str, arguments: list[ast.expr]) -> list[Tex]:
    """`θ(v)`, `θ(0,85 м/с)`, and the interpolation if the key lies off the table's rows."""
    function = numbers.function_name(name, arguments)
    stated = Symbols(numbers.problem)(ast.Call(ast.Name(name), arguments, []))
    keys, columns = arguments[: len(arguments) // 2], arguments[len(arguments) // 2 :]
    if name not in TABLE_FUNCTIONS or not all(isinstance(x, ast.Attribute) for x in columns):
        given = [numbers.evaluated(x) for x in arguments if not isinstance(x, ast.Attribute)]
        return [stated, tex.called(function, given)]
    if all(isinstance(key, ast.Constant) for key in keys):
        return []
    cells = [numbers.values[ast.unparse(column)] for column in columns]
    at = [parse_formula(ast.unparse(key)).value(numbers.values) for key in keys]
    units = [numbers.problem.quantities[ast.unparse(column)].unit for column in columns]
    forms = [stated, tex.called(function, list(map(_key, at, units)))]
    if name == "lookup":
        return forms[1:] if isinstance(keys[0], ast.Name) else forms
    if name in ROW_FUNCTIONS:
        row = ROW_FUNCTIONS[name](at[0], cells[0], cells[0])
        return [stated, tex.called(function, [_key(row, units[0])])]
    if not all(map(math.isfinite, at)) or not cells[0]:
        return forms
    digits = RESULT_DIGITS + numbers.extra_digits
    line = _two_ways(at, cells, digits) if at[1:] else _between_rows(name, at[0], cells, digits)
    return [*forms, numbers(ast.parse(line, mode="eval").body)] if line else forms


def lead_ins(numbers: Numbers, formula: ast.expr) -> Iterator[list[Tex]]:
    """For a two-way interpolation: the equalities that give its value on each of two lines."""
    if not isinstance(formula, ast.Call) or ast.unparse(formula.func) != "interp2":
        return
    names = [ast.unparse(each) for each in formula.args[2:] if isinstance(each, ast.Attribute)]
    x, y = (value_of(key, numbers.values) for key in formula.args[:2])
    if len(names) < 3 or math.isnan(value_of(formula, numbers.values)):
        return
    columns = [numbers.values[name] for name in names]
    units = [numbers.problem.quantities[name].unit for name in names]
    function, lines = numbers.function_name("interp2", formula.args), lines_around(x, *columns)
    for key, line in lines.items() if len(lines) > 1 else ():
        worked = _between_rows("interp", y, line, RESULT_DIGITS)
        yield [
            tex.called(function, list(map(_key, (key, y), units))),
            *([numbers(ast.parse(worked, mode="eval").body)] if worked else []),
            tex.number(interp2(key, y, *columns), RESULT_DIGITS + 1),
        ]


def _key(value: Value, unit: Unit) -> Tex:
    if isinstance(value, str):
        return tex.value(value)
    return tex.number(unit.from_si(value), RESULT_DIGITS, unit.text)


def _between_rows(name: str, x: float, columns: Sequence[Sequence[float]], digits: int) -> str:
    """The interpolation as a formula of numbers; empty if the value is simply a row's."""
    xs, ys = columns
    on_a_row = any(math.isclose(x, each) for each in xs)
    held_level = name != "extend" and not min(xs) < x < max(xs)
    if on_a_row or held_level or len(xs) < 2:
        return ""
    rows = sorted(zip(xs, ys, strict=True))
    right = min(max(bisect_right(sorted(xs), x), 1), len(rows) - 1)
    (x1, y1), (x2, y2) = rows[right - 1 : right + 1]
    return f"{y1} + ({y2} - {y1}) * (({round_to_digits(x, digits)} - {x1}) / ({x2} - {x1}))"


def _two_ways(at: Sequence[float], columns: Sequence[Sequence[float]], digits: int) -> str:
    """The interpolation between the values that `lead_ins` works out."""
    x, y = at
    lines = lines_around(x, *columns)
    if len(lines) == 1:
        return _between_rows("interp", y, next(iter(lines.values())), digits)
    found = [round_to_digits(interp2(each, y, *columns), digits + 1) for each in lines]
    return _between_rows("interp", x, (list(lines), found), digits)
