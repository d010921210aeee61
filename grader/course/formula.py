"""Parses an author's formula, checks it against a whitelist, and compiles it to a function.

>>> parse_formula("sqrt(2 * g * H)")({"g": 10.0, "H": 5.0})
10.0
"""

import ast
import inspect
import keyword
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, cast

from grader.course.functions import all_functions
from grader.errors import InputError, suggest
from grader.quantities.cells import Value
from grader.quantities.kind import Functions, all_kinds, kind_of_value

Values = dict[str, Any]
"""All that formulas may read, by name: values in SI, and handbook columns as tuples."""

RELATIVE_EDGE = 0.01
"""Two compared values within this share of each other are "on an edge": either side is right."""
_LONGEST_TEXT = 1000
_DEEPEST_TREE = 80
_OPERATORS = (
    ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.UAdd, ast.Not, ast.And, ast.Or,
    ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.Eq, ast.NotEq,
)  # fmt: skip
_OTHER_NAMES = {
    "tg": "tan", "ctg": "1 / tan(…)", "arctg": "atan", "arctan": "atan", "arcsin": "asin",
    "arccos": "acos", "log": "ln или lg", "log10": "lg", "pow": "степень через **",
}  # fmt: skip
_SLIPS = (
    ("[·⋅×∙]", "Вместо «{}» пишите *."),
    ("[−–—]", "Вместо «{}» пишите обычный минус: -."),
    ("[⁰¹²³⁴⁵⁶⁷⁸⁹]+", "Вместо «{}» пишите степень через **: d**2."),
    ("√", "Корень пишется так: sqrt(2 * g * H)."),
    ("[≤≥≠]", "Вместо «{}» пишите <=, >= или !=."),
    ("[°∠]", "Углы в формулах — в радианах: 30 * pi / 180. Комплексное число: polar(U, phi)."),
    ("[«»“”‘’]", "Слово заключайте в простые кавычки: 'сталь'."),
    (";", "Аргументы функции разделяйте запятой."),
    (r"(?<![=<>!])=(?!=)", "Равенство пишется как ==, а в формуле шага нужна только правая часть."),
    (
        r"(?<![\w.])[0-9.]+ ?(?![eE][-+]?[0-9]|j\b|and|or|if|else)[^\W\d]\w*",
        "В «{}» пропущен знак умножения *.",
    ),
)
_ALLOWED = "В формуле допустимы числа, имена, + - * / **, скобки, сравнения и функции."


class BiasedValues(dict[str, Any]):
    """Values under which every comparison on an edge is decided one way.

    Near Re = 2320 a student may fairly take either formula, so a problem is solved with both
    biases. A copy made by `|` keeps the bias.
    """

    bias: int
    met_edges: set[float | None]
    """The `edge` of each comparison that was close, under these values or a copy of them."""

    def __or__(self, more: Mapping[str, Any]) -> Values:  # type: ignore[override]
        joined = BiasedValues(self)
        joined.update(more)
        joined.bias, joined.met_edges = self.bias, self.met_edges
        return joined


def biased(values: Values, bias: int) -> Values:
    """A copy of the values under which close comparisons are true (+1), false (−1) or exact (0)."""
    if not bias:
        return dict(values)
    copy = BiasedValues(values)
    copy.bias, copy.met_edges = bias, set()
    return copy


def under_each_bias(work: Callable[[Values], Values], start: Values) -> list[Values]:
    """The results of `work(start)` with the biases 0, +1 and −1. It runs once if nothing is
    close."""
    trial = cast(BiasedValues, biased(start, 1))
    done = work(trial)
    if not trial.met_edges:
        return [biased(done, 0), done, biased(done, -1)]
    return [work(biased(start, 0)), done, work(biased(start, -1))]


def bias_of(values: Values) -> int:
    """The bias that `biased` gave these values; 0 for plain values."""
    return getattr(values, "bias", 0)


@dataclass(frozen=True, eq=False)
class Formula:
    text: str
    tree: ast.expr
    names: frozenset[str]
    edge: float | None = None
    """How close two compared values must be to count as on the edge; None means 1 %."""

    def __call__(self, values: Values) -> float:
        """The real value; NaN where there is none. A condition gives 1 or 0."""
        try:
            result = self._compiled(values)
            if type(result) is bool or type(result) is float:
                return result + 0.0 if math.isfinite(result) else math.nan
        except (ArithmeticError, ValueError, IndexError):
            return math.nan
        except TypeError:
            pass
        result = self._of_any_kind(values)
        return result if type(result) is float else math.nan

    def value(self, values: Values) -> Value:
        """The formula's value of any kind, such as a float or a word; NaN where there is none."""
        try:
            result = self._compiled(values)
            if type(result) is float:
                return result if math.isfinite(result) else math.nan
        except (ArithmeticError, ValueError, IndexError):
            return math.nan
        except TypeError:
            pass
        return self._of_any_kind(values)

    def _of_any_kind(self, values: Values) -> Value:
        """The slower evaluation, which is tried only when the result is not a plain float."""
        try:
            result = self._compiled_for_any_kind(values)
            kind = kind_of_value(result)
            result = float(result) if kind.is_real else result
            return result if math.isfinite(kind.size(result)) else math.nan
        except (ArithmeticError, ValueError, TypeError, IndexError):
            return math.nan

    def __reduce__(self) -> tuple[Callable[..., "Formula"], tuple[str, float | None]]:
        return parse_formula, (self.text, self.edge)

    def holds(self, values: Values) -> bool:
        return self(values) == 1

    @cached_property
    def compares(self) -> bool:
        """Whether the formula has `<`, `<=`, `>` or `>=`, and so may be on an edge."""
        orders = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
        return any(isinstance(node, orders) for node in ast.walk(self.tree))

    def sides(self) -> tuple["Formula", "Formula"]:
        """The two sides of an equation."""
        tree = self.tree
        if not isinstance(tree, ast.Compare) or [type(op) for op in tree.ops] != [ast.Eq]:
            raise InputError(f"«{self.text}» — не уравнение", "Запишите его как «левая == правая».")
        left, right = (parse_formula(ast.unparse(side)) for side in (tree.left, *tree.comparators))
        return left, right

    @cached_property
    def _compiled(self) -> Callable[[Values], Any]:
        return self._compile({})

    @cached_property
    def _compiled_for_any_kind(self) -> Callable[[Values], Any]:
        return self._compile({n: f for kind in all_kinds() for n, f in kind.overloads.items()})

    def _compile(self, overloads: Functions) -> Callable[[Values], Any]:
        # The source is written anew from the whitelisted tree; none of the author's text is in it
        # but as a quoted string.
        scope = {"__builtins__": {}, "ordered": _ordered, "power": math.pow}
        scope |= {**all_functions(), **overloads}
        function: Callable[[Values], Any] = eval(f"lambda v: {self._source(self.tree)}", scope)
        return function

    def _source(self, node: ast.expr) -> str:
        source = self._source
        match node:
            case ast.Constant(value=str(text)):
                return repr(text)
            case ast.Constant(value=int(number) | float(number)):
                return repr(float(number))
            case ast.Constant(value=complex() as imaginary):
                return repr(imaginary)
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
        return f"ordered({low}, {high}, {or_equal}, v, {self.edge!r})"


def _ordered(low: float, high: float, or_equal: bool, values: Values, edge: float | None) -> bool:
    if math.isnan(low - high):
        raise ValueError
    size = max(abs(low), abs(high))
    gap = high - low
    if type(values) is BiasedValues:
        room = RELATIVE_EDGE * size if edge is None else edge
        if abs(gap) <= room + 2e-12 * size:
            values.met_edges.add(edge)
        gap += values.bias * room
    return or_equal if abs(gap) <= 1e-12 * size else gap > 0


@lru_cache(maxsize=4096)
def parse_formula(text: str, edge: float | None = None) -> Formula:
    if len(text) > _LONGEST_TEXT:
        raise InputError("формула слишком длинная", "Разбейте её на несколько шагов.")
    try:
        tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(f"не удаётся прочитать формулу «{text}»", _mend(text)) from None
    return Formula(text, tree, frozenset(_checked_names(tree, 0)), edge)


def _mend(text: str) -> str:
    """Advice on what is probably wrong with a formula that can't be parsed."""
    bare = re.sub(r"'[^']*'|\"[^\"]*\"", "''", text)
    for word in re.findall(r"[A-Za-z]\w*", bare):
        if keyword.iskeyword(word) and word not in ("and", "or", "not", "if", "else"):
            instead = "lam" if word == "lambda" else f"{word}_"
            return f"Слово «{word}» служебное и не может быть именем. Назовите величину {instead}."
    for pattern, mend in _SLIPS:
        if found := re.search(pattern, bare):
            return mend.format(found[0].strip())
    if bare.count("(") != bare.count(")"):
        return f"Проверьте скобки: открывающих {bare.count('(')}, закрывающих {bare.count(')')}."
    return "Проверьте скобки и знаки: умножение пишется как *, степень как **, равенство как ==."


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
        case ast.Constant(value=complex() as imaginary) if abs(imaginary) < 1e300:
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
        case ast.Call(ast.Constant() | ast.BinOp()):
            raise InputError(f"в «{ast.unparse(node)}» пропущен знак умножения", "Поставьте *.")
        case ast.Tuple():
            raise InputError("в формуле лишняя запятая", "Дробную часть отделяйте точкой: 0.62.")
        case _:
            raise InputError(f"в формуле нельзя писать «{ast.unparse(node)}»", _ALLOWED)
    return {name for child in children for name in _checked_names(child, depth + 1)}


@lru_cache(maxsize=256)
def _check_call(name: str, argument_count: int) -> None:
    functions = all_functions()
    if name not in functions:
        mend = _OTHER_NAMES.get(name.lower())
        mend = f"Пишите {mend}." if mend else suggest(name, functions)
        raise InputError(f"нет такой функции: «{name}»", mend)
    try:
        inspect.signature(functions[name]).bind(*range(argument_count))
    except TypeError:
        raise InputError(
            f"у функции «{name}» не может быть столько аргументов: {argument_count}",
            "Проверьте запятые: дробная часть отделяется точкой.",
        ) from None
