"""Helpers on formulas' syntax trees: evaluating, negating and simplifying them for one student."""

import ast
from collections.abc import Collection, Sequence

from grader.course.formula import Values, parse_formula

_OPPOSITES: dict[type[ast.cmpop], type[ast.cmpop]] = {
    ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq,
}  # fmt: skip
_BELOW, _ABOVE = (ast.Lt, ast.LtE), (ast.Gt, ast.GtE)


def value_of(node: ast.expr, values: Values) -> float:
    """The real value of a part of a formula; NaN if it has none."""
    return parse_formula(ast.unparse(node))(values)


def opposite(node: ast.expr) -> ast.expr:
    """The condition that holds when this one does not."""
    match node:
        case ast.UnaryOp(ast.Not(), operand):
            return operand
        case ast.BoolOp(joint, parts):
            other = ast.Or() if isinstance(joint, ast.And) else ast.And()
            return ast.BoolOp(other, list(map(opposite, parts)))
        case ast.Compare(left, signs, rest):
            pairs = zip([left, *rest], signs, rest, strict=False)
            flipped: list[ast.expr] = [
                ast.Compare(a, [_OPPOSITES[type(sign)]()], [b]) for a, sign, b in pairs
            ]
            return flipped[0] if len(flipped) == 1 else ast.BoolOp(ast.Or(), flipped)
    return ast.Compare(node, [ast.Eq()], [ast.Constant(0)])


def what_holds(condition: ast.expr, values: Values) -> ast.expr | None:
    """The true statement to print: the condition or its opposite, without failed alternatives.

    None if the condition can't be computed.
    """
    holds = value_of(condition, values)
    if holds not in (0, 1):
        return None
    true = condition if holds else opposite(condition)
    if isinstance(true, ast.BoolOp) and isinstance(true.op, ast.Or):
        return next((each for each in true.values if value_of(each, values) == 1), None)
    return true


def settled(condition: ast.expr, values: Values) -> ast.expr | bool:
    """Simplify a condition by deciding each comparison of texts whose values are all known.

    Comparisons of numbers stay as they are. Returns a bool if this decides the whole condition.
    """
    match condition:
        case ast.Compare(left, _, rest) if _is_decided([left, *rest], values):
            return value_of(condition, values) == 1
        case ast.UnaryOp(ast.Not(), operand):
            inner = settled(operand, values)
            return not inner if isinstance(inner, bool) else opposite(inner)
        case ast.BoolOp(joint, parts):
            decisive = isinstance(joint, ast.Or)
            found = [settled(part, values) for part in parts]
            if decisive in found:
                return decisive
            left_open = [part for part in found if not isinstance(part, bool)]
            if len(left_open) > 1:
                return ast.BoolOp(joint, left_open)
            return left_open[0] if left_open else not decisive
    return condition


def _is_decided(sides: list[ast.expr], values: Values) -> bool:
    """Whether words are compared, and none of them is a step's answer."""
    return any(_is_word(side, values) for side in sides) and all(
        parse_formula(ast.unparse(side)).names <= values.keys() for side in sides
    )


def _is_word(node: ast.expr, values: Values) -> bool:
    value = values.get(node.id) if isinstance(node, ast.Name) else getattr(node, "value", None)
    return isinstance(value, str)


def zone(earlier: Sequence[ast.expr], own: ast.expr | None) -> ast.expr | None:
    """A case's condition with the bound that the case before it sets: `2320 ≤ Re < 20/ε`.

    None where the conditions are no such ladder, and the case means only "otherwise".
    """
    if not earlier:
        return own
    ladder = [*earlier, own] if own else earlier
    rungs = [each for each in ladder if isinstance(each, ast.Compare) and len(each.ops) == 1]
    one_way = any(all(isinstance(x.ops[0], way) for x in rungs) for way in (_BELOW, _ABOVE))
    if len(rungs) < len(ladder) or not one_way or len({ast.dump(x.left) for x in rungs}) > 1:
        return opposite(earlier[0]) if len(ladder) == 1 else None
    if not own:
        return opposite(earlier[-1])
    before, last = rungs[-2:]
    lower = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
    signs = [lower[type(before.ops[0])](), *last.ops]
    return ast.Compare(before.comparators[0], signs, [last.left, *last.comparators])


def factors(node: ast.expr) -> list[tuple[bool, ast.expr]]:
    """The factors of a product, as pairs of (whether the factor is a divisor, the factor)."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        return [*factors(node.left), (isinstance(node.op, ast.Div), node.right)]
    return [(False, node)]


def degrees_in(node: ast.AST) -> float | None:
    """30 for `30 * pi / 180`, which is how a formula holds 30°; None for anything else."""
    match node:
        case ast.BinOp(
            ast.BinOp(ast.Constant(int(size) | float(size)), ast.Mult(), ast.Name("pi")),
            ast.Div(),
            ast.Constant(180),
        ):
            return size
    return None


def trimmed(node: ast.expr, values: Values, absent: Collection[str], solved: bool) -> ast.expr:
    """The formula without the terms of `absent` givens, and with each `if` decided if it can be.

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
