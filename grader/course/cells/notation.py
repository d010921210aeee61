"""A cell's formula as a textbook prints it, in the author's own units and with their own numbers.

The trees made here are only ever printed. A value always comes from the engine.
"""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce

from grader.common.text import round_to_digits
from grader.course.cells.addresses import Area, Place
from grader.course.cells.calculation import Calculation
from grader.course.cells.contents import ErrorValue, Saved
from grader.course.cells.syntax import LOOK_UPS, VARIABLE, Call, Node, call, searched

MOST_TERMS = 300
"""How many signs, numbers and symbols a printed formula may have."""
_FOUND_DIGITS = 5

_SIGNS = {"+": ast.Add, "-": ast.Sub, "*": ast.Mult, "/": ast.Div, "^": ast.Pow, "POWER": ast.Pow}
_RELATIONS = {"=": ast.Eq, "<>": ast.NotEq, "<": ast.Lt, ">": ast.Gt, "<=": ast.LtE, ">=": ast.GtE}
_NAMES = {"LOG10": "lg", "LOG": "lg", "COT": "ctg", "SINH": "sh", "COSH": "ch", "TANH": "th"}
_NAMES |= {"IMABS": "abs", "IMARGUMENT": "arg", "IMREAL": "re", "IMAGINARY": "im"}
_NAMES |= {"IMSQRT": "sqrt", "IMEXP": "exp", "IMCONJUGATE": "conj"}
_COMPLEX_SIGNS = {"IMSUM": "+", "IMSUB": "-", "IMPRODUCT": "*", "IMDIV": "/", "IMPOWER": "^"}
_TO_DIGITS = {"ROUND": "round", "ROUNDUP": "round_up", "ROUNDDOWN": "round_down"}
_TO_A_MULTIPLE = {"CEILING": "ceil", "FLOOR": "floor", "MROUND": "round", "INT": "floor"}


class _Unprintable(Exception):
    """The formula is too long, or has a part that no textbook's notation shows."""


@dataclass
class Notation:
    """Writes one formula. Unnamed cells are written into it, as formulas or as numbers."""

    calculation: Calculation
    names: Mapping[Place, str]
    column_of: Callable[[Area], str]
    """The name of the handbook's column that a range holds; empty if there is none."""
    value_of: Callable[[Node], Saved] | None = None
    """If given, only the branch that is taken of each IF is written."""
    in_numbers: bool = False
    """Whether what is read from a table is written as its value."""
    conditions: list[tuple[Node, bool]] = field(default_factory=list)
    """The condition of each IF on the way to the value, and whether it held."""
    _terms: int = 0

    def written(self, node: Node) -> ast.expr | None:
        """The tree to print; None if the formula can't be printed."""
        self._terms = 0
        try:
            return self._tree(node)
        except (_Unprintable, RecursionError):
            return None

    def value_written(self, node: Node) -> ast.expr | None:
        """The value of a part of the formula, as one number or word."""
        return self.written(self._rounded_value(node))

    def _rounded_value(self, node: Node) -> Saved:
        assert self.value_of
        value = self.value_of(node)
        return round_to_digits(value, _FOUND_DIGITS) if type(value) is float else value

    def _tree(self, node: Node) -> ast.expr:
        self._terms += 1
        if self._terms > MOST_TERMS or isinstance(node, Area | ErrorValue):
            raise _Unprintable
        if isinstance(node, Call):
            return self._call(_as_ifs(node))
        if not isinstance(node, Place):
            return ast.Constant(node if isinstance(node, str) else _plain(float(node or 0)))
        if node in self.names:
            return ast.Name(self.names[node])
        if node in self.calculation.formulas:
            return self._tree(self.calculation.tree(node))
        return self._tree(self.calculation.saved.get(node))

    def _call(self, node: Call) -> ast.expr:
        name, tree = node.name, self._tree
        if self.value_of and self.in_numbers and name in (*LOOK_UPS, *_RELATIONS):
            return self._tree(self._rounded_value(node))
        match name, node.arguments:
            case "IF", [condition, *branches] if branches:
                return self._choice(condition, *branches[:2])
            case "IFERROR" | "IFNA", [tried, otherwise]:
                fails = self.value_of and isinstance(self.value_of(tried), ErrorValue)
                return tree(otherwise if fails else tried)
            case "VALUE", [operand]:
                return tree(operand)
            case "neg" | "NOT", [operand]:
                return ast.UnaryOp(ast.USub() if name == "neg" else ast.Not(), tree(operand))
            case _, [left, right] if name in _SIGNS:
                return ast.BinOp(tree(left), _SIGNS[name](), tree(right))
            case _, [left, right] if name in _RELATIONS:
                return ast.Compare(tree(left), [_RELATIONS[name]()], [tree(right)])
            case "AND" | "OR", parts:
                return ast.BoolOp(ast.And() if name == "AND" else ast.Or(), list(map(tree, parts)))
            case "PI", _:
                return ast.Name("pi")
            case "J", _:
                return ast.Name("j")
            case _, [number, float(digits)] if name in _TO_DIGITS and abs(digits) < 20:
                return _called(_TO_DIGITS[name], tree(number), tree(10.0**-digits))
            case _, [number, *step] if name.partition(".")[0] in _TO_A_MULTIPLE:
                size = step[0] if step and step[0] is not None else 1.0
                size = abs(size) if type(size) is float else size
                return _called(_TO_A_MULTIPLE[name.partition(".")[0]], tree(number), tree(size))
        if name in LOOK_UPS:
            return self._looked_up(node)
        if (spelt_out := self._spelt_out(node)) is not None:
            return tree(spelt_out)
        if not node.arguments or not name[0].isalpha() or name == "LET" or VARIABLE in name:
            raise _Unprintable
        return _called(_NAMES.get(name, name.lower()), *map(tree, self._members(node.arguments)))

    def _choice(self, condition: Node, then: Node, otherwise: Node = False) -> ast.expr:
        if not self.value_of:
            return ast.IfExp(self._tree(condition), self._tree(then), self._tree(otherwise))
        self.conditions.append((condition, holds := bool(self.value_of(condition))))
        return self._tree(then if holds else otherwise)

    def _spelt_out(self, node: Call) -> Node:
        """A function that textbooks write with signs, such as SUM, in those signs; else None."""
        members = list(self._members(node.arguments))
        match node.name, node.arguments:
            case "RADIANS", [angle]:
                return call("/", call("*", angle, call("PI")), 180.0)
            case "DEGREES", [angle]:
                return call("/", call("*", angle, 180.0), call("PI"))
            case "LOG", [number, base]:
                return call("/", call("LN", number), call("LN", base))
            case "ATAN2", [x, y]:
                return call("ATAN", call("/", y, x))
            case "SUM" | "PRODUCT", _:
                return _joined("+" if node.name == "SUM" else "*", members)
            case "AVERAGE", _:
                return call("/", _joined("+", members), float(len(members)))
            case "COMPLEX", [real, imaginary, *_]:
                turned = call("*", call("J"), imaginary)
                return call("+", real, turned) if real else turned
            case name, _ if name in _COMPLEX_SIGNS:
                return _joined(_COMPLEX_SIGNS[name], members)
            case "SUMSQ", _:
                return _joined("+", [call("^", each, 2.0) for each in members])
            case "SUMPRODUCT", areas:
                columns = [each.places for each in areas if isinstance(each, Area)]
                if len(columns) == len(areas):
                    return _joined("+", [_joined("*", row) for row in zip(*columns, strict=False)])
        return None

    def _members(self, arguments: Sequence[Node]) -> Iterator[Node]:
        """The arguments, with each range replaced by those of its cells that hold numbers."""
        for argument in arguments:
            if isinstance(argument, Area) and argument.height * argument.width > MOST_TERMS:
                raise _Unprintable
            for each in argument.places if isinstance(argument, Area) else [argument]:
                if not isinstance(each, Place) or self._may_be_number(each):
                    yield each

    def _may_be_number(self, place: Place) -> bool:
        is_worked = place in self.names or place in self.calculation.formulas
        return is_worked or type(self.calculation.saved.get(place)) is float

    def _looked_up(self, node: Call) -> ast.expr:
        """A search of a table, as a function of its keys that is named by the column it reads."""
        keys, found = searched(node)
        if not keys:
            raise _Unprintable
        table, _, column = (self.column_of(found) if found else "").partition(".")
        function = ast.Attribute(ast.Name(table), column) if column else ast.Name("табл.")
        return ast.Call(function, list(map(self._tree, keys)), [])


def possible_texts(calculation: Calculation, place: Place) -> list[str]:
    """The texts that a cell's formula can give: those in its branches and in searched columns."""
    texts: list[str] = []
    ahead: list[Node] = [place]
    for node in ahead:
        found: Sequence[Node] = ()
        if isinstance(node, str):
            texts.append(node)
        elif isinstance(node, Place):
            is_formula = node in calculation.formulas
            found = [calculation.tree(node) if is_formula else calculation.saved.get(node)]
        elif isinstance(node, Call) and (node := _as_ifs(node)).name in ("IF", "IFERROR", "IFNA"):
            found = node.arguments[node.name == "IF" :]
        elif isinstance(node, Call) and (results := searched(node)[1]):
            found = results.places
        ahead += [each for each in found if each not in ahead]
    return [text for text in texts if text.strip()]


def _as_ifs(node: Call) -> Call:
    """IFS, CHOOSE and SWITCH as nested IFs. Any other call stays as it is."""
    cases: list[tuple[Node, Node]]
    match node.name, node.arguments:
        case "IFS", parts:
            cases = list(zip(parts[::2], parts[1::2], strict=False))
        case "CHOOSE", [index, *options]:
            cases = [(call("=", index, float(at)), each) for at, each in enumerate(options, 1)]
        case "SWITCH", [subject, *parts]:
            tests = [call("=", subject, each) for each in parts[::2]]
            cases = list(zip(tests, parts[1::2], strict=False))
            cases += [(True, parts[-1])] if len(parts) % 2 else []
        case _:
            return node
    if len(cases) < 2:
        return node
    nested = cases[-1][1]
    for condition, value in reversed(cases[:-1]):
        nested = call("IF", condition, value, nested)
    assert isinstance(nested, Call)
    return nested


def _joined(sign: str, terms: Sequence[Node]) -> Node:
    return reduce(lambda left, right: call(sign, left, right), terms) if terms else 0.0


def _called(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), list(arguments), [])


def _plain(number: float) -> float:
    """A whole number as an int, which the printer takes for a power such as sin²."""
    return int(number) if number.is_integer() and abs(number) < 1e6 else number
