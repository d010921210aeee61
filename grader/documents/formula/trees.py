"""A formula's tree, less the terms that do not concern one student."""

import ast
from collections.abc import Collection

from grader.course.formula import Values
from grader.course.rules.trees import opposite, settled, value_of, what_holds, zone

__all__ = ["opposite", "settled", "trimmed", "value_of", "what_holds", "zone"]


def trimmed(node: ast.expr, values: Values, absent: Collection[str], solved: bool) -> ast.expr:
    """Without the terms of `absent` givens, and with each `if` decided where it can be.

    Unless `solved`, only words decide: a number would give a part of the key away.
    """

    def trim(node: ast.expr) -> ast.expr:
        match node:
            case ast.IfExp(test, body, orelse):
                holds = value_of(test, values) == 1 if solved else settled(test, values)
                if isinstance(holds, bool):
                    return trim(body if holds else orelse)
                return ast.IfExp(holds, trim(body), trim(orelse))
            case ast.BinOp(left, sign, right):
                left, right = trim(left), trim(right)
                if isinstance(sign, ast.Add | ast.Sub) and vanishes(right):
                    return left
                if isinstance(sign, ast.Add | ast.Sub) and vanishes(left):
                    return right if isinstance(sign, ast.Add) else ast.UnaryOp(ast.USub(), right)
                return ast.BinOp(left, sign, right)
            case ast.UnaryOp(unary, operand):
                return ast.UnaryOp(unary, trim(operand))
            case ast.Call(function, arguments):
                return ast.Call(function, list(map(trim, arguments)), [])
        return node

    def vanishes(node: ast.expr) -> bool:
        match node:
            case ast.Name(name):
                return name in absent
            case ast.BinOp(left, ast.Mult(), right):
                return vanishes(left) or vanishes(right)
            case ast.BinOp(left, ast.Div(), _) | ast.UnaryOp(ast.USub(), left):
                return vanishes(left)
        return False

    whole = trim(node)
    return ast.Constant(0) if vanishes(whole) else whole
