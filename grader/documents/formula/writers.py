"""A parsed formula as LaTeX, the way a Russian textbook writes it: in symbols or in numbers."""

import ast
import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from grader.common.text import round_to_digits
from grader.course.formula import Values, parse_formula
from grader.course.functions import (
    LIBRARY,
    ROUNDINGS,
    ROW_FUNCTIONS,
    TABLE_FUNCTIONS,
    interp2,
    lines_around,
)
from grader.course.model import Given, Problem
from grader.course.rules.trees import factors, opposite, value_of
from grader.course.step_model import Quantity
from grader.documents.formula import tex
from grader.documents.formula.tex import Binding, Tex
from grader.documents.statement import RESULT_DIGITS, digits_of
from grader.quantities.cells import Value
from grader.quantities.kind import kind_of_value
from grader.quantities.units import ANGLE, NO_UNIT, Unit, parse_unit

_RELATIONS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥", ast.Eq: "=", ast.NotEq: "≠"}
_RUSSIAN_NAMES = {
    "tan": "tg", "asin": "arcsin", "acos": "arccos", "atan": "arctg", "re": "Re", "im": "Im",
    "round": "окр", "round_up": "окр. вверх", "round_down": "окр. вниз",
    "ceil": "окр. вверх", "floor": "окр. вниз",
}  # fmt: skip
_NEAREST_ROW = {"lookup_at_most": "≤", "lookup_at_least": "≥", "lookup_above": ">"}
_OF_ANGLES = ("sin", "cos", "tan")
_DEGREE = parse_unit("°")
_GIVEN_DIGITS = 7
_J, _E = tex.symbol("j"), tex.symbol("e")


@dataclass(frozen=True)
class InSymbols:
    """Called with a parsed formula, returns it written in the problem's symbols."""

    problem: Problem
    flat: bool = False
    """Fractions go on one line, as they do inside other fractions and in exponents."""
    degrees: bool = False
    """Whether an angle's number here is in degrees."""
    stand_ins: Mapping[str, Quantity] = field(default_factory=dict, kw_only=True)
    """By id, the quantities whose symbols are printed in place of others'."""

    def __call__(self, node: ast.expr) -> Tex:
        match node:
            case ast.Constant(value):
                return tex.value(value)
            case ast.Name("j") if "j" not in self.problem.quantities:
                return _J
            case ast.Name("pi"):
                return tex.symbol("π")
            case ast.Name(name):
                return self._quantity(self.problem.quantities[name])
            case ast.Attribute():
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
            case ast.Call(column, keys):
                flat = replace(self, flat=True)
                return tex.called(self(column).text, list(map(flat, keys)))
        return self._clause(node)

    def _quantity(self, quantity: Quantity) -> Tex:
        quantity = self.stand_ins.get(quantity.id, quantity)
        return tex.symbol(quantity.symbol) if quantity.symbol else Tex(tex.words(quantity.name))

    def _terms(self, node: ast.expr) -> list[tuple[str, Tex]]:
        if not (isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)):
            return [("", self(node).held(Binding.SUM))]
        sign = "+" if isinstance(node.op, ast.Add) else "−"
        return [*self._terms(node.left), (sign, self(node.right).held(Binding.PRODUCT))]

    def _product(self, node: ast.expr) -> Tex:
        """A product with its fractions. `lam * l / d * v**2 / (2 * g)` is written as two."""
        (_, first), *rest = factors(node)
        if isinstance(first, ast.UnaryOp) and isinstance(first.op, ast.USub):
            return tex.negated(self._of_factors([(False, first.operand), *rest]))
        return self._of_factors([(False, first), *rest])

    def _of_factors(self, parts: list[tuple[bool, ast.expr]]) -> Tex:
        groups: list[tuple[list[ast.expr], list[ast.expr]]] = [([], [])]
        for divides, factor in parts:
            if not divides and groups[-1][1]:
                groups.append(([], []))
            groups[-1][divides].append(factor)
        inner = replace(self, flat=True)
        written: list[Tex] = []
        for above, below in groups:
            if below:
                top, bottom = (inner._times(list(map(inner, side))) for side in (above, below))
                written.append(tex.fraction(top, bottom, self.flat))
            else:
                written += map(self, above)
        return self._times(written)

    def _times(self, parts: list[Tex]) -> Tex:
        return tex.product(parts, dots=False)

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
        if name == "conj":
            return tex.raised(self(arguments[0]), Tex("*"))
        if name == "polar":
            size, angle = self(arguments[0]), replace(self, flat=True, degrees=True)(arguments[1])
            return self._times([size, tex.raised(_E, _imaginary(angle))])
        if name in ("min", "max", "exp", "табл.", *ROUNDINGS) or len(arguments) != 1:
            return tex.called(tex.words(_RUSSIAN_NAMES.get(name, name)), list(map(self, arguments)))
        return self._applied(name, arguments[0])

    def _applied(self, name: str, argument: ast.expr, script: str = "") -> Tex:
        """A function of one argument. `sin α` and `tg 60°` go without brackets."""
        head = tex.words(_RUSSIAN_NAMES.get(name, name)) + script
        inner = replace(self, degrees=name in _OF_ANGLES)(argument)
        if isinstance(argument, ast.Name | ast.Constant) and inner.binding >= Binding.POWER:
            return Tex(rf"{head}\,{inner.text}", Binding.PRODUCT)
        return tex.called(head, [inner])

    def _looked_up(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Tex:
        flat = replace(self, flat=True)
        numbers = [flat(each) for each in arguments if not isinstance(each, ast.Attribute)]
        if name in _NEAREST_ROW and isinstance(arguments[1], ast.Attribute):
            key = tex.symbol(self.problem.quantities[ast.unparse(arguments[1])].symbol)
            numbers = [tex.joined([("", key), (_NEAREST_ROW[name], numbers[0])], Binding.CLAUSE)]
        return tex.called(self.function_name(name, arguments), numbers)

    def function_name(self, name: str, arguments: list[ast.expr]) -> str:
        """The name to print for a function. A table's look-up is named by the column it reads."""
        if name in TABLE_FUNCTIONS:
            return InSymbols(self.problem)(arguments[-1]).text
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
class InNumbers(InSymbols):
    """Writes a formula with the values put in, in SI. A look-up is written as its result."""

    values: Values
    extra_digits: int = 0
    unknowns: frozenset[str] = frozenset()
    """The names that stay symbols."""

    def _quantity(self, quantity: Quantity) -> Tex:
        value = self.values[quantity.id]
        if quantity.id in self.unknowns:
            return super()._quantity(quantity)
        if isinstance(value, tuple):
            return tex.symbol("…")
        if not quantity.kind.is_number:
            return tex.value(value)
        digits = self.digits(quantity)
        if self.degrees and quantity.unit.dimension == ANGLE:
            return tex.number(_DEGREE.from_si(value), digits, "°")
        return tex.value(value, digits)

    def as_printed(self, quantity: Quantity) -> Value:
        """A quantity's value in SI, rounded as it is printed."""
        in_si = replace(quantity.kind, unit=NO_UNIT)
        return in_si.rounded(self.values[quantity.id], self.digits(quantity))

    def digits(self, quantity: Quantity) -> int:
        """How many significant digits the quantity's value is printed with."""
        if isinstance(quantity, Given):
            # A given is exact, unless its unit made it endless: 1450 об/мин is 24,1666… об/с.
            value = self.values[quantity.id]
            is_plain = quantity.unit.factor == 1 and quantity.kind.is_real
            if is_plain or complex(f"{value:.{_GIVEN_DIGITS}g}") == value:
                return 12
            return RESULT_DIGITS + self.extra_digits
        return digits_of(quantity, self.values[quantity.id]) + self.extra_digits

    def _times(self, parts: list[Tex]) -> Tex:
        if parts[0] == _J and parts[1:] and parts[1].text[0].isdigit():
            parts = [_imaginary(parts[1]), *parts[2:]]
        return tex.product(parts, dots=True)

    def _looked_up(self, node: ast.expr, name: str, arguments: list[ast.expr]) -> Tex:
        return self.evaluated(node)

    def _side(self, node: ast.expr) -> Tex:
        return self.evaluated(node)

    def evaluated(self, node: ast.expr) -> Tex:
        """The value of a part of a formula, as one number."""
        if isinstance(node, ast.Name | ast.Constant):
            return self(node)
        value = parse_formula(ast.unparse(node)).value(self.values)
        return tex.value(value, RESULT_DIGITS + self.extra_digits)


def looked_up(numbers: InNumbers, name: str, arguments: list[ast.expr]) -> list[Tex]:
    """The forms of a look-up: `θ(v)`, `θ(0,85 м/с)`, and the interpolation if one is needed."""
    function = numbers.function_name(name, arguments)
    stated = InSymbols(numbers.problem)(ast.Call(ast.Name(name), arguments, []))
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


def lead_ins(numbers: InNumbers, formula: ast.expr) -> Iterator[list[Tex]]:
    """The equalities that precede a two-way interpolation: its value on each of two lines."""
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


def _imaginary(size: Tex) -> Tex:
    """A value times j: `jφ`, `j30°` or `−j30°`."""
    if re.fullmatch(r"-[\d{},]+(\\text{°})?", size.text):
        return Tex(f"-j{size.text[1:]}", Binding.SUM)
    return Tex(f"j{size.held(Binding.PRODUCT).text}", Binding.PRODUCT)


def _binding_in_clause(member: ast.expr) -> Binding:
    return Binding.SUM if isinstance(member, ast.BoolOp | ast.IfExp) else Binding.CLAUSE


def _key(value: Value, unit: Unit) -> Tex:
    if not kind_of_value(value).is_real:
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
    """The last stage of a two-way interpolation, between the values that `lead_ins` gives."""
    x, y = at
    lines = lines_around(x, *columns)
    if len(lines) == 1:
        return _between_rows("interp", y, next(iter(lines.values())), digits)
    found = [round_to_digits(interp2(each, y, *columns), digits + 1) for each in lines]
    return _between_rows("interp", x, (list(lines), found), digits)
