"""Formula text → a whitelisted syntax tree → a fast function of named SI values."""

import ast
import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from grader.course.functions import FUNCTIONS
from grader.errors import InputError, suggest

Values = dict[str, Any]
"""By name: SI floats (NaN where there is no value), texts, and table columns as tuples."""

LEAN = "@lean"
"""In Values: +1 or −1 settles every close comparison for or against; 0 compares exactly."""

RELATIVE_EDGE = 0.01
_LONGEST_TEXT = 1000
_DEEPEST_TREE = 80
_OPERATORS = (
    ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd, ast.Not, ast.And, ast.Or,
    ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq,
)  # fmt: skip
_ALLOWED = "В формуле допустимы числа, имена, + - * / **, скобки, сравнения и функции."


def leaning(values: Values, lean: int) -> Values:
    """A copy in which +1 or −1 settles every close comparison for or against; 0 is exact."""
    return values | {LEAN: lean}


@dataclass(frozen=True, eq=False)
class Formula:
    text: str
    tree: ast.expr
    names: frozenset[str]
    edge: float | None = None
    """How close two compared values must be to count as on the edge; None means 1 %."""

    def __call__(self, values: Values) -> float:
        """The value; NaN where there is none. A condition gives 1 or 0."""
        try:
            result = float(self._compiled(values))
        except (ArithmeticError, ValueError, TypeError, IndexError):
            return math.nan
        return result if math.isfinite(result) else math.nan

    def __reduce__(self) -> tuple[Callable[..., "Formula"], tuple[str, float | None]]:
        return parse_formula, (self.text, self.edge)

    def text_value(self, values: Values) -> float | str:
        """The value of a formula that may be a text, or the name of one."""
        result = self._compiled(values) if isinstance(self.tree, ast.Name | ast.Constant) else None
        return result if isinstance(result, str) else self(values)

    def holds(self, values: Values) -> bool:
        return self(values) == 1

    @cached_property
    def compares(self) -> bool:
        """Whether it has an edge. An equality has none."""
        orders = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
        return any(isinstance(node, orders) for node in ast.walk(self.tree))

    @cached_property
    def inputs(self) -> frozenset[str]:
        """All in Values that can change its result."""
        return self.names | {LEAN} if self.compares else self.names

    def sides(self) -> tuple["Formula", "Formula"]:
        """The two sides of an equation."""
        tree = self.tree
        if not isinstance(tree, ast.Compare) or [type(op) for op in tree.ops] != [ast.Eq]:
            raise InputError(f"«{self.text}» — не уравнение", "Запишите его как «левая == правая».")
        left, right = (parse_formula(ast.unparse(side)) for side in (tree.left, *tree.comparators))
        return left, right

    @cached_property
    def _compiled(self) -> Callable[[Values], Any]:
        # The source is written anew from the whitelisted tree; none of the author's text is in it
        # but as a quoted string.
        scope = {"__builtins__": {}, "power": math.pow, "ordered": _ordered, **FUNCTIONS}
        function: Callable[[Values], Any] = eval(f"lambda v: {self._source(self.tree)}", scope)
        return function

    def _source(self, node: ast.expr) -> str:
        source = self._source
        match node:
            case ast.Constant(value=str(text)):
                return repr(text)
            case ast.Constant(value=int(number) | float(number)):
                return repr(float(number))
            case ast.Name() | ast.Attribute():
                return f"v[{ast.unparse(node)!r}]"
            case ast.BinOp(left, ast.Pow(), right):
                return f"power({source(left)}, {source(right)})"
            case ast.BinOp(left, operator, right):
                sign = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}[type(operator)]
                return f"({source(left)} {sign} {source(right)})"
            case ast.UnaryOp(unary, operand):
                sign = {ast.USub: "-", ast.UAdd: "+", ast.Not: "not "}[type(unary)]
                return f"({sign}{source(operand)})"
            case ast.BoolOp(joint, parts):
                word = " and " if isinstance(joint, ast.And) else " or "
                return f"({word.join(map(source, parts))})"
            case ast.IfExp(test, body, orelse):
                return f"({source(body)} if {source(test)} else {source(orelse)})"
            case ast.Compare(left, operators, rest):
                pairs = zip([left, *rest], operators, rest, strict=False)
                return f"({' and '.join(self._comparison(*pair) for pair in pairs)})"
            case ast.Call(ast.Name(name), arguments):
                return f"{name}({', '.join(map(source, arguments))})"
        raise AssertionError(node)

    def _comparison(self, left: ast.expr, operator: ast.cmpop, right: ast.expr) -> str:
        if isinstance(operator, ast.Gt | ast.GtE):
            left, right = right, left
        low, high = self._source(left), self._source(right)
        if isinstance(operator, ast.Eq | ast.NotEq):
            return f"({low} {'==' if isinstance(operator, ast.Eq) else '!='} {high})"
        or_equal = isinstance(operator, ast.LtE | ast.GtE)
        return f"ordered({low}, {high}, {or_equal}, v[{LEAN!r}], {self.edge!r})"


def _ordered(low: float, high: float, or_equal: bool, lean: int, edge: float | None) -> bool:
    if math.isnan(low - high):
        raise ValueError
    size = max(abs(low), abs(high))
    gap = high - low + lean * (RELATIVE_EDGE * size if edge is None else edge)
    return or_equal if abs(gap) <= 1e-12 * size else gap > 0


@lru_cache(maxsize=4096)
def parse_formula(text: str, edge: float | None = None) -> Formula:
    if len(text) > _LONGEST_TEXT:
        raise InputError("формула слишком длинная", "Разбейте её на несколько шагов.")
    try:
        tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"не удаётся прочитать формулу «{text}»",
            "Проверьте скобки и знаки: умножение пишется как *, степень как **, равенство как ==.",
        ) from None
    return Formula(text, tree, frozenset(_checked_names(tree, 0)), edge)


def _checked_names(node: ast.expr, depth: int) -> set[str]:
    """The names that a tree reads. Any node outside the whitelist is refused."""
    if depth > _DEEPEST_TREE:
        raise InputError("формула слишком длинная", "Разбейте её на несколько шагов.")
    children: list[ast.expr]
    match node:
        case ast.Name(name):
            return {name}
        case ast.Attribute(ast.Name(table), column):
            return {f"{table}.{column}"}
        case ast.Constant(value=str()):
            return set()
        case ast.Constant(value=int(number) | float(number)) if abs(number) < 1e300:
            return set()
        case ast.BinOp(left, operator, right) if isinstance(operator, _OPERATORS):
            children = [left, right]
        case ast.UnaryOp(unary, operand) if isinstance(unary, _OPERATORS):
            children = [operand]
        case ast.BoolOp(_, parts):
            children = parts
        case ast.IfExp(test, body, orelse):
            children = [test, body, orelse]
        case ast.Compare(left, signs, rest) if all(isinstance(sign, _OPERATORS) for sign in signs):
            children = [left, *rest]
        case ast.Call(ast.Name(name), arguments, []):
            _check_call(name, len(arguments))
            children = arguments
        case ast.Tuple():
            raise InputError("в формуле лишняя запятая", "Дробную часть отделяйте точкой: 0.62.")
        case _:
            raise InputError(f"в формуле нельзя писать «{ast.unparse(node)}»", _ALLOWED)
    return {name for child in children for name in _checked_names(child, depth + 1)}


@lru_cache(maxsize=256)
def _check_call(name: str, argument_count: int) -> None:
    if name not in FUNCTIONS:
        raise InputError(f"нет такой функции: «{name}»", suggest(name, FUNCTIONS))
    try:
        inspect.signature(FUNCTIONS[name]).bind(*range(argument_count))
    except TypeError:
        raise InputError(
            f"у функции «{name}» не может быть столько аргументов: {argument_count}",
            "Проверьте запятые: дробная часть отделяется точкой.",
        ) from None
