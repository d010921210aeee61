"""Writes a formula, or a step's law, as a line of text with the quantities' symbols in `$…$`."""

import ast
from collections.abc import Mapping

from grader.common.text import format_number
from grader.course.functions import LIBRARY, ROUNDINGS, TABLE_FUNCTIONS
from grader.course.step_model import Quantity, Step

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_SIGNS = {ast.Add: " + ", ast.Sub: " − ", ast.Mult: "·", ast.Div: "/"}
_NAMES = {"pi": "π", "tan": "tg", "atan": "arctg", "asin": "arcsin", "acos": "arccos"}
_NOT_IN_TEXTBOOKS = {*LIBRARY, *ROUNDINGS, *TABLE_FUNCTIONS, "atan2", "conj", "polar"}


def formula_prose(tree: ast.expr, quantities: Mapping[str, Quantity]) -> str:
    """The formula as a line of text; empty if a textbook would not print it so, as a look-up.

    >>> formula_prose(ast.parse("4 * Q / (pi * d**2) - sqrt(0.5 * (a + b))").body[0].value, {})
    '4·Q/(π·d$^{2}$) − √(0,5·(a + b))'
    """
    if not all(map(_is_printable, ast.walk(tree))):
        return ""

    def write(node: ast.expr, least: int = _SUM) -> str:
        text, binding = bound(node)
        return text if binding >= least else f"({text})"

    def bound(node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Name(name):
                return named(quantities[name]) if name in quantities else _word(name), _ATOM
            case ast.Constant(value=int(number) | float(number)):
                return format_number(number), _PRODUCT if "·" in format_number(number) else _ATOM
            case ast.UnaryOp(sign, operand):
                return "−" * isinstance(sign, ast.USub) + write(operand, _PRODUCT), _SUM
            case ast.BinOp(base, ast.Pow(), ast.Constant() as power):
                return f"{write(base, _ATOM)}$^{{{write(power)}}}$", _POWER
            case ast.BinOp(base, ast.Pow(), power):
                return f"{write(base, _ATOM)}^{write(power, _ATOM)}", _POWER
            case ast.BinOp(left, sign, right):
                own = _SUM if isinstance(sign, ast.Add | ast.Sub) else _PRODUCT
                tighter = own + isinstance(sign, ast.Sub | ast.Div)
                return write(left, own) + _SIGNS[type(sign)] + write(right, tighter), own
            case ast.Call(ast.Name("abs"), [inner]):
                return f"|{write(inner)}|", _ATOM
            case ast.Call(ast.Name("sqrt"), [inner]):
                return f"√{write(inner, _ATOM)}", _POWER
            case ast.Call(ast.Name(name), arguments):
                return f"{_word(name)}({'; '.join(map(write, arguments))})", _ATOM
        return ast.unparse(node), _ATOM

    return write(tree)


def plain_law(step: Step, quantities: Mapping[str, Quantity]) -> str:
    """A sentence on what the step rests on, with no value in it; empty if it reads nothing."""
    rule = step.rule
    read = sorted(named(quantities[name]) for name in rule.names & quantities.keys() - {step.id})
    if not read:
        return ""
    written = [formula_prose(formula.tree, quantities) for formula in rule.formulas]
    if all(written) and len(rule.balances) == 1:
        return f"Шаг опирается на уравнение {' = '.join(written)}."
    if formula := rule.as_written and formula_prose(rule.as_written, quantities):
        return f"Шаг опирается на формулу {named(step)} = {formula}."
    return f"Ответ зависит от {', '.join(dict.fromkeys(read))}."


def named(quantity: Quantity) -> str:
    """The quantity's symbol in `$…$`, or its name in quotes if it has no symbol."""
    return f"${quantity.symbol}$" if quantity.symbol else f"«{quantity.name}»"


def _word(name: str) -> str:
    return _NAMES.get(name, name)


def _is_printable(node: ast.AST) -> bool:
    if isinstance(node, ast.Call):
        return (name := ast.unparse(node.func)) not in _NOT_IN_TEXTBOOKS and "." not in name
    is_word = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return not is_word and not isinstance(node, ast.IfExp | ast.Compare | ast.BoolOp | ast.Not)
