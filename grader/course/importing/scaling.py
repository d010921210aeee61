"""The author's arithmetic, in the units shown, → the same arithmetic in SI.

A piece of a formula has several `Term`s, one for each way to read its numbers: 1000 may turn
metres into millimetres, or be the density of water. All of them equal the piece exactly. The
cheapest term whose scale and dimension fit the result is the one that a person would write:

>>> d = [Term(ast.Name("d"), 1000, dimension_of(parse_unit("мм")))]
>>> area = product(number(0.785), power(product(d, number(10), divide=True), 2))
>>> ast.unparse(fitted(area, 10_000, dimension_of(parse_unit("см²"))).written)
'0.785 * d ** 2'
"""

import ast
import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from grader.quantities.units import ANGLE, DIMENSIONLESS, Dimension, Unit, parse_unit

ROUND_FACTOR, ODD_FACTOR, CLASH = 10, 15, 100
"""The cost of a factor that has to be added, and of dimensions that disagree."""
_MOST_TERMS = 60
_OF_TIME_AND_ANGLE = (60, 3600, 86_400, 24, 3.6, 3.6e6, 6e4, 180)
_OF_TURNING = {30: 60, 9.55: 60, 9550: 60_000, 9549: 60_000}


class Term(NamedTuple):
    """Excel's value is `scale` times the tree's. A dimension of None fits any other."""

    tree: ast.expr | None
    """None for a factor that only changes the unit."""
    scale: float = 1
    dimension: Dimension | None = DIMENSIONLESS
    cost: float = 0
    has_added_factor: bool = False
    """Whether the author's numbers did not make up the change of units."""

    @property
    def written(self) -> ast.expr:
        return self.tree or literal(1)


Terms = Sequence[Term]


class Constant(NamedTuple):
    """A physical constant that authors type straight into formulas."""

    id: str
    name: str
    symbol: str
    unit: str
    value: float


_GRAVITY = Constant("g", "Ускорение свободного падения", "g", "м/с²", 9.81)
_WATER = Constant("rho", "Плотность воды", "ρ", "кг/м³", 1000)
_AIR = Constant("p_at", "Атмосферное давление", "p_{ат}", "Па", 101_325)
CONSTANTS = {
    f"@{each.id}{value}": each._replace(value=value)
    for each, values in (
        (_GRAVITY, (9.81, 9.8, 9.807, 9.8067, 9.80665, 10)),
        (_WATER, (1000,)),
        (_AIR, (101_325, 101_300, 98_100, 100_000)),
    )
    for value in values
}
"""By the name that stands for each in a tree."""


def dimension_of(unit: Unit) -> Dimension:
    """Radians are pure numbers."""
    return tuple(power * (not angle) for power, angle in zip(unit.dimension, ANGLE, strict=True))


def literal(value: float) -> ast.expr:
    size = float(f"{abs(value):.14g}")
    node = ast.Constant(int(size) if size.is_integer() and size < 1e9 else size)
    return ast.UnaryOp(ast.USub(), node) if value < 0 else node


def pi() -> Terms:
    return [Term(ast.Name("pi")), Term(None, math.pi, cost=0.5)]


def number(value: float) -> Terms:
    if value == 0:
        return [Term(literal(0), dimension=None)]
    if value < 0:
        return negated(number(-value))
    if value == 1:
        return [Term(literal(1))]
    converts = _is_power_of_ten(value) or value in _OF_TIME_AND_ANGLE
    terms = [Term(literal(value), cost=converts), *[Term(None, value)] * converts]
    # `d / 2000` is a radius in metres.
    for scale in (1e2, 1e3, 1e4, 1e6):
        if not converts and (rest := value / scale).is_integer() and rest < 100:
            terms.append(Term(literal(rest), scale, cost=0.5))
    # `π n / 30` and `9550 N / n` hold the minute of об/мин.
    if minute := _OF_TURNING.get(value):
        above, below = (1, 2) if value == 30 else (value, minute)
        terms.append(Term(ast.BinOp(literal(above), ast.Div(), literal(below)), minute, cost=2))
    if 273 <= value <= 273.2:
        terms.append(Term(literal(value), dimension=dimension_of(parse_unit("К"))))
    return terms + list(_as_constants(value))


def negated(terms: Terms) -> Terms:
    return [term._replace(tree=ast.UnaryOp(ast.USub(), term.written)) for term in terms]


def product(left: Terms, right: Terms, divide: bool = False) -> Terms:
    def multiplied(one: Term, other: Term) -> Term:
        dimension = None
        if one.dimension is not None and other.dimension is not None:
            way = -1 if divide else 1
            dimension = tuple(
                a + way * b for a, b in zip(one.dimension, other.dimension, strict=True)
            )
        scale = one.scale / other.scale if divide else one.scale * other.scale
        return Term(
            _product_tree(one.tree, other.tree, divide),
            scale,
            dimension,
            one.cost + other.cost,
            one.has_added_factor or other.has_added_factor,
        )

    return _cheapest(multiplied(one, other) for one in left for other in right)


def power(base: Terms, exponent: float, written: ast.expr | None = None) -> Terms:
    """`written` is the exponent as the author has it, such as `2/3`."""

    def raised(term: Term) -> Term:
        tree = term.tree and ast.BinOp(term.tree, ast.Pow(), written or literal(exponent))
        if term.tree and exponent == 0.5:
            tree = ast.Call(ast.Name("sqrt"), [term.tree], [])
        dimension = term.dimension and tuple(each * exponent for each in term.dimension)
        return term._replace(tree=tree, scale=term.scale**exponent, dimension=dimension)

    # An empirical formula reads best with its argument in the author's unit.
    return _cheapest(map(raised, [*base, fitted(base, 1, None)]))


def alike(parts: Sequence[Terms], build: Callable[[list[ast.expr]], ast.expr]) -> Terms:
    """The terms of a sum, a maximum or a choice, whose parts must share a scale and a dimension."""

    def built(scale: float, dimension: Dimension | None) -> Term:
        terms = [fitted(part, scale, dimension) for part in parts]
        cost = sum(term.cost for term in terms)
        has_added = any(term.has_added_factor for term in terms)
        return Term(build([term.written for term in terms]), scale, dimension, cost, has_added)

    targets = _cheapest(term for part in parts for term in part)
    known = [term for term in targets if term.dimension is not None]
    return _cheapest(built(term.scale, term.dimension) for term in known or targets)


def fitted(terms: Terms, scale: float, dimension: Dimension | None) -> Term:
    """The cheapest term at this scale, with a factor written in where none has it."""

    def cost(term: Term) -> float:
        clashes = dimension and term.dimension and math.dist(dimension, term.dimension) > 1e-6
        factor = term.scale / scale
        if math.isclose(factor, 1, rel_tol=1e-12) or _value(term.written) is not None:
            return term.cost + CLASH * bool(clashes)
        extra = ROUND_FACTOR if _is_round(factor) else ODD_FACTOR
        return term.cost + extra + CLASH * bool(clashes)

    best = min(terms, key=cost)
    tree = _times(best.written, best.scale / scale)
    has_added = best.has_added_factor or (
        tree is not best.tree and _value(tree) is None and _is_round(best.scale / scale)
    )
    return Term(tree, scale, dimension or best.dimension, cost(best), has_added)


def _as_constants(value: float) -> Iterable[Term]:
    """9,81 may be g, or ρg in kilonewtons; 19,62 is 2g. Each costs more than a plain number."""

    def term(name: str, cost: float) -> Terms:
        return [Term(ast.Name(name), 1, dimension_of(parse_unit(CONSTANTS[name].unit)), cost)]

    for name, constant in CONSTANTS.items():
        alone = term(name, 4 if _is_power_of_ten(constant.value) else 2)
        # A pressure and a specific weight may be typed in kilo or mega.
        forms = [(constant.value, alone, constant.id == "p_at")]
        if constant.id == "g":
            forms.append((2 * constant.value, product([Term(literal(2))], alone), False))
            forms.append((1000 * constant.value, product(term("@rho1000", 1), alone), True))
        for whole, (form,), has_prefixes in forms:
            for scale in (1, 1e-3, 1e-6) if has_prefixes else (1,):
                if math.isclose(value, whole * scale):
                    yield form._replace(scale=scale)


def _product_tree(left: ast.expr | None, right: ast.expr | None, divide: bool) -> ast.expr | None:
    if right is None or (left is None and not divide):
        return left or right
    match right:
        case ast.BinOp(first, ast.Mult() | ast.Div() as sign, second) if not divide:
            return _product_tree(
                _product_tree(left, first, False), second, isinstance(sign, ast.Div)
            )
        case ast.BinOp(ast.Constant(1), ast.Div(), ast.Constant() as second):
            return _product_tree(second, left, False)
        case ast.Constant(1):
            return left or right
    return ast.BinOp(left or literal(1), ast.Div() if divide else ast.Mult(), right)


def _times(tree: ast.expr, factor: float) -> ast.expr:
    if math.isclose(factor, 1, rel_tol=1e-12):
        return tree
    if (value := _value(tree)) is not None:
        return literal(value * factor)
    if not _is_round(factor):
        for divide, rest in ((False, factor / math.pi), (True, factor * math.pi)):
            if _is_round(rest):
                return _times(_product_tree(tree, ast.Name("pi"), divide) or tree, rest)
    if factor < 1 and _is_short(1 / factor):
        return ast.BinOp(tree, ast.Div(), literal(1 / factor))
    return _product_tree(literal(factor), tree, False) or tree


def _value(tree: ast.expr) -> float | None:
    match tree:
        case ast.Constant(int(size) | float(size)):
            return size
        case ast.UnaryOp(ast.USub(), ast.Constant(int(size) | float(size))):
            return -size
    return None


def _cheapest(terms: Iterable[Term]) -> list[Term]:
    best: dict[tuple[str, Dimension | None], Term] = {}
    for term in sorted(terms, key=lambda term: term.cost):
        if 1e-100 < term.scale < 1e100:
            best.setdefault((f"{term.scale:.11g}", term.dimension), term)
    if not best:
        raise OverflowError
    return list(best.values())[:_MOST_TERMS]


def _is_round(factor: float) -> bool:
    return _is_short(factor) or _is_short(1 / factor)


def _is_short(factor: float) -> bool:
    return math.isclose(factor, float(f"{factor:.3g}"), rel_tol=1e-12)


def _is_power_of_ten(value: float) -> bool:
    return math.isclose(value, 10.0 ** round(math.log10(value)), rel_tol=1e-12)
