"""An Excel formula's tree → the terms of a course's formula."""

import ast
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from grader.course.importing import scaling
from grader.course.importing.functions import LISTING, simplified, unsupported, wrong_arguments
from grader.course.importing.look_ups import LOOK_UPS, LookUp, look_up
from grader.course.importing.scaling import Term, Terms, alike, fitted
from grader.course.importing.survey import Survey
from grader.course.importing.syntax import Call, Node, call
from grader.course.importing.workbook import Area, Place
from grader.errors import InputError
from grader.quantities.numbers import parse_number
from grader.quantities.units import DIMENSIONLESS

_OF_PURE_NUMBERS = {
    "SIN": "sin", "COS": "cos", "TAN": "tan", "ASIN": "asin", "ACOS": "acos", "ATAN": "atan",
    "EXP": "exp", "LN": "ln", "LOG10": "lg",
}  # fmt: skip
_COMPARISONS: dict[str, ast.cmpop] = {
    "=": ast.Eq(), "<>": ast.NotEq(),
    "<": ast.Lt(), ">": ast.Gt(), "<=": ast.LtE(), ">=": ast.GtE(),
}  # fmt: skip
ROUNDINGS = ("round", "round_up", "round_down", "ceil", "floor")
_CONDITIONS = (*_COMPARISONS, "AND", "OR", "NOT")
_MOST_NODES = 3000


class Translation(ABC):
    """Knows Excel's functions. What a cell or a table stands for is left to the subclass."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._nodes_left = _MOST_NODES

    @abstractmethod
    def of_cell(self, place: Place) -> Terms: ...

    @abstractmethod
    def of_look_up(self, found: LookUp) -> Terms: ...

    def cases(self, whole: Node) -> list[tuple[ast.expr | None, Terms]]:
        """The branches of a whole formula, each with its condition. The last may have none."""
        match node := self.reduced(whole):
            case Call("IF", (test, yes, no)):
                return [(self.condition(test), self.terms(yes)), *self.cases(no)]
            case Call("CASE", (test, yes)):
                return [(self.condition(test), self.terms(yes))]
            case Call(name) if name in _CONDITIONS:
                return self.cases(call("IF", node, "да", "нет"))
        return [(None, self.terms(node))]

    def reduced(self, node: Node | LookUp) -> Node | LookUp:
        """The same value, with a primitive operation at the top."""
        if (left := self._nodes_left - 1) < 0:
            raise InputError("расчёт слишком сложен", "Подпишите промежуточные ячейки как строки.")
        self._nodes_left = left
        if isinstance(node, LookUp):
            return node
        if isinstance(node, Area) and len(node.places) == 1:
            return node.places[0]
        if not isinstance(node, Call):
            return node
        if node.name in LOOK_UPS:
            return self.reduced(look_up(self.survey.book, node, self._inlined_match))
        if node.name == "SUMPRODUCT":
            return self.reduced(_sum_of_products(node))
        if node.name in LISTING:
            node = Call(
                node.name, tuple(each for part in node.arguments for each in self._listed(part))
            )
        simple = simplified(node)
        return node if simple is node else self.reduced(simple)

    def terms(self, whole: Node | LookUp) -> Terms:
        match node := self.reduced(whole):
            case bool() | float():
                return scaling.number(float(node))
            case str():
                number = parse_number(node)
                return (
                    [Term(ast.Constant(node), dimension=None)]
                    if number is None
                    else scaling.number(number)
                )
            case Place():
                return self.of_cell(node)
            case LookUp():
                return self.of_look_up(node)
            case Call():
                return self._of_call(node)
        raise InputError("на месте числа стоит диапазон", "Сошлитесь на одну ячейку.")

    def condition(self, whole: Node) -> ast.expr:
        match node := self.reduced(whole):
            case Call(sign, (left, right)) if sign in _COMPARISONS:
                terms = alike(
                    self._sides(left, right),
                    lambda sides: ast.Compare(sides[0], [_COMPARISONS[sign]], sides[1:]),
                )
                return min(terms, key=lambda term: (term.cost, abs(math.log(term.scale)))).written
            case Call("AND" | "OR" as joint, (_, *_) as parts):
                tests = list(map(self.condition, parts))
                return (
                    ast.BoolOp(ast.And() if joint == "AND" else ast.Or(), tests)
                    if tests[1:]
                    else tests[0]
                )
            case Call("NOT", (test,)):
                return ast.UnaryOp(ast.Not(), self.condition(test))
            case Place() if (
                isinstance(tree := self.survey.tree(node), Call) and tree.name in _CONDITIONS
            ):
                return self.condition(tree)
        return self.condition(call("<>", whole, 0.0))

    def _of_call(self, node: Call) -> Terms:
        terms = self.terms
        match node:
            case Call("PI", ()):
                return scaling.pi()
            case Call("neg", (x,)):
                return scaling.negated(terms(x))
            case Call("*" | "/" as sign, (left, right)):
                return scaling.product(terms(left), terms(right), divide=sign == "/")
            case Call("+" | "-" as sign, (left, right)):
                operator = ast.Add() if sign == "+" else ast.Sub()
                return alike([terms(left), terms(right)], lambda x: ast.BinOp(x[0], operator, x[1]))
            case Call("^", (base, exponent)):
                return self._power(base, exponent)
            case Call("SQRT", (x,)):
                return scaling.power(terms(x), 0.5)
            case Call("ABS", (x,)):
                return [term._replace(tree=_called("abs", [term.written])) for term in terms(x)]
            case Call(name, (x,)) if name in _OF_PURE_NUMBERS:
                argument = fitted(terms(x), 1, DIMENSIONLESS)
                return [argument._replace(tree=_called(_OF_PURE_NUMBERS[name], [argument.written]))]
            case Call("min" | "max" as name, parts):
                return alike(list(map(terms, parts)), lambda x: _called(name, x))
            case Call("atan2", parts):
                angles = alike(list(map(terms, parts)), lambda x: _called("atan2", x))
                return [angles[0]._replace(scale=1, dimension=DIMENSIONLESS)]
            case Call(name, (x, step)) if name in ROUNDINGS:
                return alike(self._sides(x, step), lambda sides: _called(name, sides))
            case Call("IF", (test, yes, no)):
                when = self.condition(test)
                return alike([terms(yes), terms(no)], lambda x: ast.IfExp(when, x[0], x[1]))
            case Call(name) if name in _CONDITIONS:
                return terms(call("IF", node, 1.0, 0.0))
            case Call("IF"):
                raise InputError("у ЕСЛИ нет второго значения", "Допишите значение «если ложь».")
            case Call("CASE"):
                raise InputError(
                    "выбор из нескольких значений стоит внутри формулы",
                    "Вынесите его в отдельную строку.",
                )
        is_known = node.name in ("PI", "SQRT", "ABS", *_OF_PURE_NUMBERS)
        raise wrong_arguments(node.name) if is_known else unsupported(node.name)

    def _power(self, base: Node, exponent: Node) -> Terms:
        index, fixed = fitted(self.terms(exponent), 1, DIMENSIONLESS), _number(exponent)
        if fixed is None:
            plain = fitted(self.terms(base), 1, DIMENSIONLESS)
            return [
                Term(
                    ast.BinOp(plain.written, ast.Pow(), index.written), cost=plain.cost + index.cost
                )
            ]
        if base == 10.0:
            return scaling.number(10.0**fixed)
        return scaling.power(
            self.terms(base), fixed, index.written if isinstance(exponent, Call) else None
        )

    def _sides(self, *sides: Node) -> list[Terms]:
        return [
            self.terms(each)
            if _number(each) is None
            else [Term(scaling.literal(_number(each) or 0), dimension=None)]
            for each in sides
        ]

    def _listed(self, node: Node) -> Sequence[Node]:
        """Excel passes over the empty cells and the texts of a range."""
        if not isinstance(node, Area):
            return [node]
        book = self.survey.book
        return [
            place
            for place in node.places
            if book.value(place) is not None and not isinstance(book.value(place), str)
        ]

    def _inlined_match(self, node: Node) -> Node:
        tree = self.survey.tree(node) if isinstance(node, Place) else None
        return tree if tree is not None and is_row_number(tree) else node


def is_row_number(tree: Node) -> bool:
    """Whether a formula is a MATCH, which is no quantity of the problem."""
    match tree:
        case Call("MATCH") | Call("+", (Call("MATCH"), 1.0)):
            return True
    return False


def _number(node: Node) -> float | None:
    """The value of a number, or of plain arithmetic on numbers such as `2/3`."""
    match node:
        case float():
            return node
        case Call("neg", (x,)) if (value := _number(x)) is not None:
            return -value
        case Call("+" | "-" | "*" | "/" | "^" as sign, (left, right)):
            a, b = _number(left), _number(right)
            if a is not None and b is not None:
                return (
                    math.pow(a, b)
                    if sign == "^"
                    else a / b
                    if sign == "/"
                    else {"+": a + b, "-": a - b, "*": a * b}[sign]
                )
    return None


def _called(name: str, arguments: list[ast.expr]) -> ast.expr:
    return ast.Call(ast.Name(name), arguments, [])


def _sum_of_products(node: Call) -> Node:
    lines = [each.places for each in node.arguments if isinstance(each, Area)]
    if len(lines) < len(node.arguments) or len(set(map(len, lines))) != 1:
        raise wrong_arguments(node.name)
    return call("SUM", *(call("PRODUCT", *cells) for cells in zip(*lines, strict=True)))
