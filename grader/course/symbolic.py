"""A checked formula as a SymPy expression, kept as the author wrote it."""

import ast
from collections.abc import Collection
from itertools import pairwise
from typing import Any

import sympy

from grader.course.formula import Formula

Expression = Any

_FUNCTIONS = {
    "sqrt": sympy.sqrt, "abs": sympy.Abs, "min": sympy.Min, "max": sympy.Max,
    "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan, "exp": sympy.exp, "ln": sympy.log,
    "asin": sympy.asin, "acos": sympy.acos, "atan": sympy.atan,
}  # fmt: skip
_RELATIONS = {
    ast.Lt: sympy.Lt, ast.LtE: sympy.Le, ast.Gt: sympy.Gt, ast.GtE: sympy.Ge,
    ast.Eq: sympy.Eq, ast.NotEq: sympy.Ne,
}  # fmt: skip


def to_sympy(formula: Formula) -> Expression:
    """The formula in SymPy, built node by node since `sympify` uses `eval`. A condition is 1 or
    0."""
    return _number(formula.tree)


def is_linear(formula: Formula, unknowns: Collection[str]) -> bool:
    """Whether the formula is a sum of the unknowns, each times something that holds none."""
    symbols = set(map(sympy.Symbol, unknowns))

    def degree(node: Expression) -> int:
        # The tree is never evaluated or expanded: a stranger's tower of powers would not end.
        if not node.free_symbols & symbols:
            return 0
        if node.is_Add or node.is_Mul:
            return int((max if node.is_Add else sum)(map(degree, node.args)))
        if node.func.__name__ == "either" and not degree(node.args[0]):
            return max(map(degree, node.args[1:]))
        return 1 if node.is_Symbol else 2

    return degree(to_sympy(formula)) <= 1


def _number(node: ast.expr) -> Expression:
    match node:
        case ast.Constant(value=str(text)):
            return sympy.Symbol(repr(text))
        case ast.Constant(value=int(number) | float(number)):
            return sympy.Rational(repr(float(number)))
        case ast.Constant(value=complex() as imaginary):
            return sympy.Mul(sympy.Rational(repr(imaginary.imag)), sympy.I, evaluate=False)
        case ast.Name("pi"):
            return sympy.pi
        case ast.Name() | ast.Attribute():
            return sympy.Symbol(ast.unparse(node))
        case ast.BinOp(left, operator, right):
            return _operation(operator, _number(left), _number(right))
        case ast.UnaryOp(ast.USub(), operand):
            return sympy.Mul(-1, _number(operand), evaluate=False)
        case ast.UnaryOp(ast.UAdd(), operand):
            return _number(operand)
        case ast.IfExp(test, body, orelse):
            return _either(_condition(test), _number(body), _number(orelse))
        case ast.Call(ast.Name(name), arguments) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*map(_number, arguments), evaluate=False)
        case ast.Call(ast.Name(name), arguments):
            return sympy.Function(name)(*map(_number, arguments))
    return _either(_condition(node), 1, 0)


def _operation(operator: ast.operator, left: Expression, right: Expression) -> Expression:
    if isinstance(operator, ast.Pow):
        return sympy.Pow(left, right, evaluate=False)
    if isinstance(operator, ast.Sub):
        right = sympy.Mul(-1, right, evaluate=False)
    if isinstance(operator, ast.Div):
        right = sympy.Pow(right, -1, evaluate=False)
    joined = sympy.Add if isinstance(operator, ast.Add | ast.Sub) else sympy.Mul
    return joined(left, right, evaluate=False)


def _either(condition: Expression, then: Expression, otherwise: Expression) -> Expression:
    # Piecewise rewrites its conditions, and so would compute whatever constants they hold.
    return sympy.Function("either")(condition, then, otherwise)


def _condition(node: ast.expr) -> Expression:
    match node:
        case ast.Compare(left, signs, rest):
            pairs = zip(signs, pairwise(map(_number, [left, *rest])), strict=True)
            parts = [_RELATIONS[type(sign)](*sides, evaluate=False) for sign, sides in pairs]
            return sympy.Function("all")(*parts)
        case ast.BoolOp(joint, values):
            name = "all" if isinstance(joint, ast.And) else "any"
            return sympy.Function(name)(*map(_condition, values))
        case ast.UnaryOp(ast.Not(), operand):
            return sympy.Function("none")(_condition(operand))
    return sympy.Ne(_number(node), 0, evaluate=False)
