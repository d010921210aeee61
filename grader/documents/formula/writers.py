"""A formula's tree as a Russian textbook would write it: in symbols, or in numbers."""

import ast
from dataclasses import dataclass, replace

from grader.course.formula import Values
from grader.course.functions import LIBRARY, TABLE_FUNCTIONS
from grader.course.model import Given, Problem
from grader.course.step_model import Quantity
from grader.documents.formula import tex
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.trees import opposite, value_of
from grader.documents.statement import RESULT_DIGITS, digits_of
from grader.quantities.units import ANGLE, parse_unit

_RELATIONS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥", ast.Eq: "=", ast.NotEq: "≠"}
_RUSSIAN_NAMES = {"tan": "tg", "asin": "arcsin", "acos": "arccos", "atan": "arctg"}
_OF_ANGLES = ("sin", "cos", "tan")
_DEGREE = parse_unit("°")
_GIVEN_DIGITS = 7


@dataclass(frozen=True)
class Symbols:
    problem: Problem
    flat: bool = False
    """Fractions go on one line, as they do inside other fractions and in exponents."""
    degrees: bool = False
    """Whether an angle's number here is in degrees."""

    def __call__(self, node: ast.expr) -> Tex:
        match node:
            case ast.Constant(value=str(word)):
                return Tex(tex.words(f"«{word}»"))
            case ast.Constant(value=int(value) | float(value)):
                return tex.number(value)
            case ast.Name("pi"):
                return tex.symbol("π")
            case ast.Name() | ast.Attribute():
                return self._quantity(self.problem.quantities[ast.unparse(node)])
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                return tex.joined(self._terms(node), Binding.SUM)
            case ast.BinOp(base, ast.Pow(), exponent):
                return self._power(base, exponent)
            case ast.BinOp():
                return self._product(node)
            case ast.UnaryOp(ast.Not(), operand):
                return self(opposite(operand))
            case ast.UnaryOp(sign, operand):
                return tex.negated(self(operand)) if isinstance(sign, ast.USub) else self(operand)
            case ast.Call(ast.Name(name), arguments):
                return self._call(node, name, arguments)
        return self._clause(node)

    def _quantity(self, quantity: Quantity) -> Tex:
        return tex.symbol(quantity.symbol) if quantity.symbol else Tex(tex.words(quantity.name))

    def _terms(self, node: ast.expr) -> list[tuple[str, Tex]]:
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)):
            return [("", self(node).held(Binding.SUM))]
        sign = "+" if isinstance(node.op, ast.Add) else "−"
        return [*self._terms(node.left), (sign, self(node.right).held(Binding.PRODUCT))]

    def _product(self, node: ast.expr) -> Tex:
        """`lam * l / d * v**2 / (2 * g)` is two fractions: a factor after a divisor starts one."""
        groups: list[tuple[list[ast.expr], list[ast.expr]]] = [([], [])]
        for divides, factor in _factors(node):
            if not divides and groups[-1][1]:
                groups.append(([], []))
            groups[-1][divides].append(factor)
        inner = replace(self, flat=True)
        factors: list[Tex] = []
        for above, below in groups:
            if below:
                top, bottom = (inner._times(list(map(inner, side))) for side in (above, below))
                factors.append(tex.fraction(top, bottom, self.flat))
            else:
                factors += map(self, above)
        return self._times(factors)

    def _times(self, factors: list[Tex]) -> Tex:
        return tex.product(factors, dots=False)

    def _power(self, base: ast.expr, exponent: ast.expr) -> Tex:
        script = replace(self, flat=True)(exponent)
        match base, exponent:
            case ast.Call(ast.Name(name), [argument]), ast.Constant(int()) if name in _OF_ANGLES:
                return self._applied(name, argument, f"^{{{script.text}}}")
        return tex.raised(self(base), script)

    def _call(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Tex:
        if name == "sqrt":
            return tex.root(self(arguments[0]))
        if name == "abs":
            return tex.enclosed("", "|", self(arguments[0]), "|")
        if name in TABLE_FUNCTIONS or name in LIBRARY:
            return self._looked_up(node, name, arguments)
        if name in ("min", "max", "exp"):
            return tex.called(tex.words(name), list(map(self, arguments)))
        return self._applied(name, arguments[0])

    def _applied(self, name: str, argument: ast.expr, script: str = "") -> Tex:
        """`sin α` and `tg 60°` go without brackets."""
        head = tex.words(_RUSSIAN_NAMES.get(name, name)) + script
        inner = replace(self, degrees=name in _OF_ANGLES)(argument)
        if isinstance(argument, ast.Name | ast.Constant) and inner.binding >= Binding.POWER:
            return Tex(rf"{head}\,{inner.text}", Binding.PRODUCT)
        return tex.called(head, [inner])

    def _looked_up(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Tex:
        flat = replace(self, flat=True)
        numbers = [flat(each) for each in arguments if not isinstance(each, ast.Attribute)]
        return tex.called(self.function_name(name, arguments), numbers)

    def function_name(self, name: str, arguments: list[ast.expr]) -> str:
        """A table's function is named by the column that it reads."""
        if name in TABLE_FUNCTIONS:
            return Symbols(self.problem)(arguments[-1]).text
        notation = self.problem.spec.notation.get(name)
        return tex.symbol(notation).text if notation else tex.words(name)

    def _clause(self, node: ast.expr) -> Tex:
        parts: list[tuple[str, Tex]]
        match node:
            case ast.Compare(left, signs, rest):
                relations = ["", *(_RELATIONS[type(sign)] for sign in signs)]
                parts = list(zip(relations, map(self._side, (left, *rest)), strict=True))
            case ast.BoolOp(joint, members):
                word = "и" if isinstance(joint, ast.And) else "или"
                parts = [
                    (word if index else "", self(member).held(_binding_in_clause(member)))
                    for index, member in enumerate(members)
                ]
            case ast.IfExp(test, body, orelse):
                parts = [("", self(body)), ("при", self(test)), ("иначе", self(orelse))]
            case _:
                raise AssertionError(node)
        return tex.joined(parts, Binding.CLAUSE)

    def _side(self, node: ast.expr) -> Tex:
        return self(node).held(Binding.SUM)


@dataclass(frozen=True, kw_only=True)
class Numbers(Symbols):
    """The substitution, in SI. What a calculator can't give, such as a look-up, is its value."""

    values: Values
    extra_digits: int = 0

    def _quantity(self, quantity: Quantity) -> Tex:
        value = self.values[quantity.id]
        if not isinstance(value, float | int):
            return Tex(tex.words(f"«{value}»")) if isinstance(value, str) else tex.symbol("…")
        digits = self.digits(quantity)
        if self.degrees and quantity.unit.dimension == ANGLE:
            return tex.number(_DEGREE.from_si(value), digits, "°")
        return tex.number(value, digits)

    def digits(self, quantity: Quantity) -> int:
        if isinstance(quantity, Given):
            # A given is exact, unless its unit made it endless: 1450 об/мин is 24,1666… об/с.
            value = self.values[quantity.id]
            if quantity.unit.factor == 1 or float(f"{value:.{_GIVEN_DIGITS}g}") == value:
                return 12
            return RESULT_DIGITS + self.extra_digits
        return digits_of(quantity, self.values[quantity.id]) + self.extra_digits

    def _times(self, factors: list[Tex]) -> Tex:
        return tex.product(factors, dots=True)

    def _looked_up(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Tex:
        return self.evaluated(node)

    def _side(self, node: ast.expr) -> Tex:
        return self.evaluated(node)

    def evaluated(self, node: ast.expr) -> Tex:
        if isinstance(node, ast.Name | ast.Constant):
            return self(node)
        return tex.number(value_of(node, self.values), RESULT_DIGITS + self.extra_digits)


def _factors(node: ast.expr) -> list[tuple[bool, ast.expr]]:
    """Each with whether it divides."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        return [*_factors(node.left), (isinstance(node.op, ast.Div), node.right)]
    return [(False, node)]


def _binding_in_clause(member: ast.expr) -> Binding:
    return Binding.SUM if isinstance(member, ast.BoolOp | ast.IfExp) else Binding.CLAUSE
