"""Shows a stored formula as people write it, in a way that reads back as the same formula.

>>> show_formula("4 * Q / (pi * d1**2)", Spelling({"Q": ("Q", ""), "d1": ("d_1", "")}))
'4·Q/(π·d₁²)'
"""

import ast
import re
from enum import IntEnum

from grader.authoring.editing.formula_tokens import FUNCTION_NAMES
from grader.authoring.editing.measures import measures_in
from grader.authoring.editing.spelling import Spelling
from grader.common.text import SUPERSCRIPTS
from grader.course.formula import parse_formula
from grader.course.rules.trees import degrees_in

_SHOWN_NAMES = {name: shown for shown, name in FUNCTION_NAMES.items()}
_RELATIONS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥", ast.Eq: "=", ast.NotEq: "≠"}


class _Binding(IntEnum):
    """How tightly a part of a formula holds together."""

    OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGNED, POWER, ATOM = range(9)


_OPERATORS = {
    ast.Add: (" + ", _Binding.SUM),
    ast.Sub: (" − ", _Binding.SUM),
    ast.Mult: ("·", _Binding.PRODUCT),
    ast.Div: ("/", _Binding.PRODUCT),
}


def show_formula(text: str, spelling: Spelling) -> str:
    """The formula in the quantities' symbols. Raises InputError if it can't be parsed."""
    tree = parse_formula(text).tree
    units = dict(measures_in(tree, spelling))

    def held(node: ast.expr, least: int) -> str:
        shown, binding = written(node)
        return shown if binding >= least else f"({shown})"

    def called(name: str, *arguments: ast.expr) -> tuple[str, _Binding]:
        listed = "; ".join(written(each)[0] for each in arguments)
        return f"{_SHOWN_NAMES.get(name, name)}({listed})", _Binding.ATOM

    def written(node: ast.expr) -> tuple[str, _Binding]:
        match node:
            case ast.Constant(str(word)):
                return f"«{word}»", _Binding.ATOM
            case ast.Constant(complex() as number):
                return f"{show_number(number.imag)}·j", _Binding.PRODUCT
            case ast.Constant(int(size) | float(size)) if unit := units.get(node):
                return f"{show_number(unit.from_si(size))} {unit.text}", _Binding.ATOM
            case ast.Constant(int(size) | float(size)):
                return show_number(size), _Binding.ATOM
            case ast.Name("pi"):
                return "pi" if spelling.ids_of("π") else "π", _Binding.ATOM
            case ast.Name() | ast.Attribute():
                return spelling.shown.get(name := ast.unparse(node), name), _Binding.ATOM
            case ast.BinOp() if (degrees := degrees_in(node)) is not None:
                return f"{show_number(degrees)}°", _Binding.POWER
            case ast.BinOp(base, ast.Pow(), ast.Constant(int(power))):
                return held(base, _Binding.ATOM) + str(power).translate(
                    SUPERSCRIPTS
                ), _Binding.POWER
            case ast.BinOp(base, ast.Pow(), exponent):
                return (
                    f"{held(base, _Binding.ATOM)}^{held(exponent, _Binding.ATOM)}",
                    _Binding.POWER,
                )
            case ast.BinOp(left, operator, right):
                sign, binding = _OPERATORS[type(operator)]
                return held(left, binding) + sign + held(right, binding + 1), binding
            case ast.UnaryOp(ast.Not(), operand):
                return f"не {held(operand, _Binding.NOT)}", _Binding.NOT
            case ast.UnaryOp(unary, operand):
                sign = "−" if isinstance(unary, ast.USub) else "+"
                return sign + held(operand, _Binding.SIGNED), _Binding.SIGNED
            case ast.BoolOp(joint, parts):
                is_and = isinstance(joint, ast.And)
                word, binding = (" и ", _Binding.AND) if is_and else (" или ", _Binding.OR)
                return word.join(held(part, binding + 1) for part in parts), binding
            case ast.Compare(left, signs, rest):
                relations = ["", *(f" {_RELATIONS[type(each)]} " for each in signs)]
                sides = zip(relations, (left, *rest), strict=True)
                return "".join(x + held(y, _Binding.SUM) for x, y in sides), _Binding.COMPARISON
            case ast.IfExp(test, then, otherwise):
                return called("if", test, then, otherwise)
            case ast.Call(ast.Name(name), arguments):
                return called(name, *arguments)
        raise AssertionError(node)

    return written(tree)[0]


def show_number(number: float) -> str:
    """All the digits of a number, with a decimal comma: `0,62`, `1000`, `1e-6`."""
    return re.sub(r"e\+?(-?)0*", r"e\1", repr(number).removesuffix(".0")).replace(".", ",")
