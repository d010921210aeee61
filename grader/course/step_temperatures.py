"""Tells temperatures from their differences, and writes 273.15 into formulas that need it.

A value in °C reaches a formula as the number that is printed, so `t2 - t1`, `t + 273` and a
handbook's fit in t all hold as a textbook has them. Where only kelvins make sense, or where the two
scales meet, the 273.15 is written into the formula, and the worked solution shows it.
"""

import ast
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from grader.course.formula import Formula, parse_formula
from grader.course.functions import ROUNDINGS, TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.rules.trees import factors
from grader.course.step_model import Mistake, Quantity, Step
from grader.quantities.real import Temperature
from grader.quantities.units import CELSIUS, ICE_POINT, KELVIN, Unit

_SAYS_WHICH = re.compile(
    r"(?P<point>температура\b)|разност|разниц|перепад|напор|повышени|понижени|изменени|приращени"
    r"|прирост|падени|(?:на|пере|подо|недо)грев|охлаждени|на сколько|интервал|амплитуд|погрешност"
)
_SIGN_OF_DIFFERENCE = re.compile(r"[Δ∆δ]|(?:d|[Dd]elta)_?[tT]")
_LEAST_KELVINS = 100

CELSIUS_FOR_KELVIN = "Температура подставлена в градусах Цельсия, а здесь нужна абсолютная."

_FLOOR = 0.2
"""The absolute tolerance in °C. A relative one vanishes near zero, and 273 must pass for 273.15."""


class _Weights(NamedTuple):
    """How many temperatures of each scale a sum holds: `(t1 + t2) / 2` holds one in °C."""

    celsius: float = 0
    kelvin: float = 0

    def times(self, factor: float) -> "_Weights":
        return _Weights(self.celsius * factor, self.kelvin * factor)

    def plus(self, other: "_Weights") -> "_Weights":
        return _Weights(self.celsius + other.celsius, self.kelvin + other.kelvin)

    @property
    def scale(self) -> Unit | None:
        rounded = round(self.celsius, 6), round(self.kelvin, 6)
        return {(1.0, 0.0): CELSIUS, (0.0, 1.0): KELVIN}.get(rounded)


_OF_SCALE = {CELSIUS: _Weights(1, 0), KELVIN: _Weights(0, 1), None: _Weights()}
_ICE = _Weights(-1, 1)


@dataclass
class Scales:
    """Which of a problem's quantities and expressions are temperatures, and on which scale."""

    problem: Problem
    of_name: dict[str, Unit] = field(default_factory=dict)
    """CELSIUS or KELVIN for each temperature. A difference of two is not among them."""

    def __post_init__(self) -> None:
        for name, quantity in self.problem.quantities.items():
            if quantity.unit in (CELSIUS, KELVIN) and self._is_temperature(quantity):
                self.of_name[name] = quantity.unit
        # Steps may stand in any order, so each pass may tell more of them apart.
        while found := [name for name in self.of_name if self._gives_difference(name)]:
            self.of_name = {name: unit for name, unit in self.of_name.items() if name not in found}

    def _is_temperature(self, quantity: Quantity) -> bool:
        if (said := _said_to_be_difference(quantity)) is not None:
            return not said
        if quantity.unit == CELSIUS or quantity.id in self.problem.steps:
            return True
        rows = [row for table in self.problem.handbooks.values() for row in table.rows]
        first = next(iter(self.problem.rows.values()), {})
        values = [row.get(quantity.id) for row in (first, *rows)]
        return any(isinstance(value, float) and value >= _LEAST_KELVINS for value in values)

    def _gives_difference(self, name: str) -> bool:
        """Whether a step's formula shows it to be a difference, where its name does not say."""
        step = self.problem.steps.get(name)
        if not step or not step.rule.results or _said_to_be_difference(step) is not None:
            return False
        trees = [formula.tree for formula in step.rule.results]
        if step.unit == KELVIN and any(self.wants_kelvins(factors(tree), True) for tree in trees):
            return False
        return all(self.count(tree) == 0 for tree in trees)

    def scale(self, node: ast.expr) -> Unit | None:
        """CELSIUS or KELVIN if the expression is a temperature; None for anything else."""
        return self._weights(node).scale

    def count(self, node: ast.expr) -> float:
        """The net number of temperatures in a sum: 1 in a mean, 0 in a difference, NaN if
        unknown."""
        return round(sum(self._weights(node)), 6)

    def _weights(self, node: ast.expr) -> _Weights:
        if self.is_ice_point(node):
            return _ICE
        match node:
            case ast.Name() | ast.Attribute():
                return _OF_SCALE[self.of_name.get(ast.unparse(node))]
            case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
                way = 1 if isinstance(sign, ast.Add) else -1
                return self._weights(left).plus(self._weights(right).times(way))
            case ast.BinOp(left, ast.Div(), ast.Constant(int(number) | float(number))) if number:
                return self._weights(left).times(1 / number)
            case ast.BinOp(
                ast.Constant(int(number) | float(number)), ast.Mult(), other
            ) | ast.BinOp(other, ast.Mult(), ast.Constant(int(number) | float(number))):
                return self._weights(other).times(number)
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product_weights(node)
            case ast.UnaryOp(ast.USub(), operand):
                return self._weights(operand).times(-1)
            case ast.IfExp(_, body, _) | ast.Call(ast.Name("min" | "max"), [body, *_]):
                return self._weights(body)
            case ast.Call(ast.Name(name), [rounded, _]) if name in ROUNDINGS:
                return self._weights(rounded)
            case ast.Call(ast.Name(name), [*_, column]) if name in TABLE_FUNCTIONS:
                return self._weights(column)
        return _Weights()

    def _product_weights(self, node: ast.expr) -> _Weights:
        """The weights of a product: `T1 * p2 / p1` and `p * v / R` are kelvins; °C is unknown."""
        parts = factors(node)
        kelvins = sum(-1 if below else 1 for below, x in parts if self.scale(x) == KELVIN)
        kelvins += sum(1 if below else -1 for below, x in parts if self._is_gas_constant(x))
        if kelvins == 1:
            return _OF_SCALE[KELVIN]
        is_unknown = any(self.count(x) != 0 for _, x in parts)
        return _Weights(math.nan, math.nan) if is_unknown else _Weights()

    def is_ice_point(self, node: ast.expr) -> bool:
        """Whether the expression is 273 or 273.15, as a number or as a named constant."""
        given = self.problem.givens.get(node.id) if isinstance(node, ast.Name) else None
        if given and given.unit not in (CELSIUS, KELVIN):
            return False
        value = given.value if given else node.value if isinstance(node, ast.Constant) else None
        return isinstance(value, int | float) and 273 <= value <= 273.2

    def _is_gas_constant(self, node: ast.expr) -> bool:
        quantity = self.problem.quantities.get(node.id) if isinstance(node, ast.Name) else None
        if not quantity or quantity.unit.dimension[4] != -1:
            return False
        is_named = re.search(r"газов\w+ постоянн|больцман", quantity.name.lower())
        return bool(is_named) or quantity.id.startswith("R")

    def wants_kelvins(self, parts: list[tuple[bool, ast.expr]], gives_kelvins: bool) -> bool:
        """Whether a product's factors in °C must be converted to kelvins.

        They must in the gas law, in a division by a temperature, and if the result is in kelvins.
        """
        celsius = [below for below, x in parts if self.scale(x) == CELSIUS]
        others = [x for _, x in parts if not isinstance(x, ast.Constant)]
        if not celsius or len(others) + any(celsius) < 2:
            return False
        return gives_kelvins or any(celsius) or any(map(self._is_gas_constant, others))

    def doubtful(self, tree: ast.expr) -> list[ast.expr]:
        """The temperatures in °C that are multiplied or raised to a power, and so may need
        kelvins."""
        return [
            each
            for each in _multiplied(tree)
            if self.scale(each) == CELSIUS and not any(map(_is_shifted, ast.walk(each)))
        ]


def with_temperatures(problem: Problem) -> dict[str, Step]:
    """The steps with temperatures marked and formulas converted; none if nothing is in degrees."""
    if not any(each.unit in (CELSIUS, KELVIN) for each in problem.quantities.values()):
        return {}
    scales = Scales(problem)
    return {name: _with_scales(step, scales) for name, step in problem.steps.items()}


def _with_scales(step: Step, scales: Scales) -> Step:
    own = scales.of_name.get(step.id)
    if own:
        step = replace(step, own_kind=Temperature(own))
    if own == CELSIUS:
        low = -ICE_POINT if step.low is None else step.low
        step = replace(step, low=low, floor=step.floor or _FLOOR * (not step.exact))
    if step.empirical:
        return step

    def rewrite(formula: Formula, is_result: bool) -> Formula:
        text = ast.unparse(_Converter(scales).converted(formula.tree, own if is_result else None))
        return formula if text == ast.unparse(formula.tree) else parse_formula(text, formula.edge)

    rule, mistakes = step.rule.rewritten(rewrite), step.mistakes
    if rule != step.rule:
        mistakes = tuple(
            replace(each, formula=each.formula and rewrite(each.formula, True)) for each in mistakes
        )
    if len(rule.results) == 1 and not own:
        slip = _without_ice_point(rule.results[0], scales)
        mistakes += (Mistake(CELSIUS_FOR_KELVIN, slip, {}),) if slip else ()
    also = tuple(rewrite(formula, True) for formula in step.also)
    return replace(step, rule=rule, also=also, mistakes=mistakes)


def _without_ice_point(formula: Formula, scales: Scales) -> Formula | None:
    """The formula of a student who forgets to add 273; None if the formula adds none."""

    class Forgetting(ast.NodeTransformer):
        def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
            if isinstance(node.op, ast.Add) and scales.scale(node) == KELVIN:
                for ice, rest in ((node.left, node.right), (node.right, node.left)):
                    if scales.is_ice_point(ice):
                        return rest
            return self.generic_visit(node)

    whole = ast.unparse(formula.tree)
    text = ast.unparse(Forgetting().visit(ast.parse(whole, mode="eval")))
    return None if text == whole else parse_formula(text, formula.edge)


@dataclass(frozen=True)
class _Converter:
    scales: Scales

    def converted(self, node: ast.expr, wanted: Unit | None = None) -> ast.expr:
        """The expression with 273.15 where it is needed, on the `wanted` scale if it is on one."""
        if isinstance(node, ast.IfExp):
            branches = (self.converted(each, wanted) for each in (node.body, node.orelse))
            return ast.IfExp(self.converted(node.test), *branches)
        node = self._converted_inside(node, wanted)
        own = self.scales.scale(node)
        if not wanted or not own or own == wanted:
            return node
        return ast.BinOp(node, ast.Add() if own == CELSIUS else ast.Sub(), ast.Constant(ICE_POINT))

    def _converted_inside(self, node: ast.expr, wanted: Unit | None) -> ast.expr:
        convert = self.converted
        match node:
            case ast.BinOp(op=ast.Add() | ast.Sub()):
                terms = _terms(node)
                is_mixed = {CELSIUS, KELVIN} <= set(map(self.scales.scale, terms))
                is_sound = self.scales.count(node) in (-1, 0, 1)
                by_hand = any(map(self.scales.is_ice_point, terms))
                return self._sum(node, KELVIN if is_mixed and is_sound and not by_hand else None)
            case ast.BinOp(base, ast.Pow(), ast.Constant(4) as power):
                return ast.BinOp(self._product(base, in_kelvins=True), ast.Pow(), power)
            case ast.BinOp(base, ast.Pow(), power):
                return ast.BinOp(convert(base), ast.Pow(), convert(power))
            case ast.BinOp():
                return self._product(
                    node, self.scales.wants_kelvins(factors(node), wanted == KELVIN)
                )
            case ast.UnaryOp(unary, operand):
                return ast.UnaryOp(unary, convert(operand))
            case ast.BoolOp(joint, parts):
                return ast.BoolOp(joint, list(map(convert, parts)))
            case ast.Compare(left, signs, rest):
                first, *others = self._on_one_scale([left, *rest])
                return ast.Compare(first, signs, others)
            case ast.Call(ast.Name("min" | "max") as function, arguments):
                return ast.Call(function, self._on_one_scale(arguments), [])
            case ast.Call(ast.Name(name) as function, arguments) if name in TABLE_FUNCTIONS:
                count = len(arguments) // 2
                pairs = zip(arguments[:count], arguments[count:], strict=False)
                keys = [convert(key, self.scales.scale(column)) for key, column in pairs]
                return ast.Call(function, [*keys, *arguments[count:]], [])
            case ast.Call(function, arguments):
                return ast.Call(function, list(map(convert, arguments)), [])
        return node

    def _sum(self, node: ast.expr, wanted: Unit | None) -> ast.expr:
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            return ast.BinOp(self._sum(node.left, wanted), node.op, self._sum(node.right, wanted))
        return self.converted(node, wanted)

    def _product(self, node: ast.expr, in_kelvins: bool) -> ast.expr:
        scale = KELVIN if in_kelvins else None
        (_, product), *rest = ((below, self.converted(x, scale)) for below, x in factors(node))
        for below, factor in rest:
            product = ast.BinOp(product, ast.Div() if below else ast.Mult(), factor)
        return product

    def _on_one_scale(self, nodes: list[ast.expr]) -> list[ast.expr]:
        wanted = KELVIN if KELVIN in map(self.scales.scale, nodes) else None
        return [self.converted(node, wanted) for node in nodes]


def _terms(node: ast.expr) -> list[ast.expr]:
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        return _terms(node.left) + _terms(node.right)
    return [node]


def _multiplied(tree: ast.expr) -> Iterator[ast.expr]:
    for node in ast.walk(tree):
        match node:
            case ast.BinOp(base, ast.Pow(), _) | ast.Call(ast.Name("sqrt" | "exp" | "ln"), [base]):
                yield base
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                parts = [x for _, x in factors(node) if not isinstance(x, ast.Constant)]
                yield from parts if len(parts) > 1 else ()


def _is_shifted(node: ast.AST) -> bool:
    """Whether a number is added or subtracted, as in `t - 20`, which counts from 20 °C on
    purpose."""
    match node:
        case ast.BinOp(one, ast.Add() | ast.Sub(), other):
            return isinstance(one, ast.Constant) or isinstance(other, ast.Constant)
    return False


def _said_to_be_difference(quantity: Quantity) -> bool | None:
    """Whether the author's field, the symbol or the name marks a difference; None if none tells."""
    declared: bool | None = getattr(quantity, "difference", None)
    if declared is not None:
        return declared
    if _SIGN_OF_DIFFERENCE.match(quantity.symbol) or _SIGN_OF_DIFFERENCE.match(quantity.id):
        return True
    said = _SAYS_WHICH.search(quantity.name.lower())
    return not said["point"] if said else None
