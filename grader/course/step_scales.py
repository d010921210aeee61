"""Which of a problem's quantities and expressions are temperatures, and on which scale."""

import ast
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from grader.course.functions import ROUNDINGS, TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.rules.trees import factors
from grader.course.step_model import Quantity
from grader.quantities.units import CELSIUS, KELVIN, Unit

_SAYS_WHICH = re.compile(
    r"(?P<point>температура\b)|разност|разниц|перепад|напор|повышени|понижени|изменени|приращени"
    r"|прирост|падени|(?:на|пере|подо|недо)грев|охлаждени|на сколько|интервал|амплитуд|погрешност"
)
_SIGN_OF_DIFFERENCE = re.compile(r"[Δ∆δ]|(?:d|[Dd]elta)_?[tT]")
_LEAST_KELVINS = 100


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
        """For a step whose name does not say: its formula holds no temperature on balance."""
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
        """How many temperatures it holds on balance: 0 in a difference, NaN if that is unknown."""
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
        """`T1 * p2 / p1` and `p * v / R` are in kelvins. Of a product in °C nothing is known."""
        parts = factors(node)
        kelvins = sum(-1 if below else 1 for below, x in parts if self.scale(x) == KELVIN)
        kelvins += sum(1 if below else -1 for below, x in parts if self._is_gas_constant(x))
        if kelvins == 1:
            return _OF_SCALE[KELVIN]
        is_unknown = any(self.count(x) != 0 for _, x in parts)
        return _Weights(math.nan, math.nan) if is_unknown else _Weights()

    def is_ice_point(self, node: ast.expr) -> bool:
        """273 or 273.15, as a number or as a constant with a name."""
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
        """The gas law, a division by a temperature, and a product that is itself in kelvins."""
        celsius = [below for below, x in parts if self.scale(x) == CELSIUS]
        others = [x for _, x in parts if not isinstance(x, ast.Constant)]
        if not celsius or len(others) + any(celsius) < 2:
            return False
        return gives_kelvins or any(celsius) or any(map(self._is_gas_constant, others))

    def doubtful(self, tree: ast.expr) -> list[ast.expr]:
        """The temperatures in °C that are multiplied or raised, where the scale's zero matters."""
        return [
            each
            for each in _multiplied(tree)
            if self.scale(each) == CELSIUS and not any(map(_is_shifted, ast.walk(each)))
        ]


def _multiplied(tree: ast.expr) -> Iterator[ast.expr]:
    for node in ast.walk(tree):
        match node:
            case ast.BinOp(base, ast.Pow(), _) | ast.Call(ast.Name("sqrt" | "exp" | "ln"), [base]):
                yield base
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                parts = [x for _, x in factors(node) if not isinstance(x, ast.Constant)]
                yield from parts if len(parts) > 1 else ()


def _is_shifted(node: ast.AST) -> bool:
    """`t - 20` is counted from 20 °C on purpose."""
    match node:
        case ast.BinOp(one, ast.Add() | ast.Sub(), other):
            return isinstance(one, ast.Constant) or isinstance(other, ast.Constant)
    return False


def _said_to_be_difference(quantity: Quantity) -> bool | None:
    """By the author's field, or else by the quantity's symbol and name; None if nothing says."""
    declared: bool | None = getattr(quantity, "difference", None)
    if declared is not None:
        return declared
    if _SIGN_OF_DIFFERENCE.match(quantity.symbol) or _SIGN_OF_DIFFERENCE.match(quantity.id):
        return True
    said = _SAYS_WHICH.search(quantity.name.lower())
    return not said["point"] if said else None
