"""An Excel formula → a tree of calls, with names and ranges resolved."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.course.importing.workbook import Area, Place, Workbook
from grader.errors import InputError
from grader.intake.files.cells import column_index


class Call(NamedTuple):
    """A function, in upper case, or an operator. `neg` is the unary minus."""

    name: str
    arguments: tuple["Node", ...]


Node = Call | Place | Area | float | str | bool

# From the loosest. In Excel the unary minus binds tighter than all of them, so -2^2 is 4.
_OPERATORS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_REFERENCE = re.compile(r"(?:(?:'((?:[^']|'')+)'|([^!']+))!)?([^!]+)")
_CORNER = re.compile(r"\$?([A-Za-z]{1,3})?\$?([1-9]\d{0,6})?")
_LONGEST, _DEEPEST_NAMES = 1000, 5


def call(name: str, *arguments: Node) -> Call:
    return Call(name, arguments)


def parse(book: Workbook, sheet: str, formula: str, depth: int = 0) -> Node:
    """The tree of a formula that stands on `sheet`."""
    if len(formula) > _LONGEST or depth > _DEEPEST_NAMES:
        raise InputError("формула слишком сложная", "Разбейте её на несколько строк.")
    try:
        return _Parser(book, sheet, formula, depth).whole()
    except RecursionError:
        raise InputError("формула слишком сложная", "Разбейте её на несколько строк.") from None


def walk(node: Node) -> Iterator[Node]:
    """The node and all that lies under it."""
    yield node
    for argument in node.arguments if isinstance(node, Call) else ():
        yield from walk(argument)


class _Parser:
    def __init__(self, book: Workbook, sheet: str, formula: str, depth: int) -> None:
        from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

        self._book, self._sheet, self._depth = book, sheet, depth
        self._unreadable = InputError(
            f"не удаётся прочитать формулу {formula}",
            "Оставьте в ней числа, ссылки на ячейки, знаки действий и обычные функции.",
        )
        try:
            tokens = Tokenizer(formula).items
        except (TokenizerError, IndexError):
            raise self._unreadable from None
        self._tokens = [token for token in reversed(tokens) if token.type != "WHITE-SPACE"]

    def whole(self) -> Node:
        node = self._operation(0)
        if self._tokens:
            raise self._unreadable
        return node

    def _take(self, kind: str, *values: str) -> str:
        """The next token's text, if it is of this kind and one of these; else it stays."""
        fits = self._tokens and self._tokens[-1].type == kind and self._tokens[-1].value in values
        return str(self._tokens.pop().value) if fits else ""

    def _operation(self, level: int) -> Node:
        if level == len(_OPERATORS):
            return self._signed()
        node = self._operation(level + 1)
        while sign := self._take("OPERATOR-INFIX", *_OPERATORS[level]):
            node = call(sign, node, self._operation(level + 1))
        return node

    def _signed(self) -> Node:
        if sign := self._take("OPERATOR-PREFIX", "+", "-"):
            node = self._signed()
            return node if sign == "+" else -node if type(node) is float else call("neg", node)
        node = self._operand()
        while self._take("OPERATOR-POSTFIX", "%"):
            node = node / 100 if type(node) is float else call("/", node, 100.0)
        return node

    def _operand(self) -> Node:
        if not self._tokens:
            raise self._unreadable
        token = self._tokens.pop()
        match token.type, token.subtype:
            case "PAREN", "OPEN":
                node = self._operation(0)
                if self._take("PAREN", ")"):
                    return node
            case "FUNC", "OPEN":
                name = re.sub(r"^(_XL\w+\.)+", "", token.value[:-1].upper())
                return Call(name, tuple(self._arguments()))
            case "OPERAND", "NUMBER" if re.fullmatch(r"[\d.]+([eE][-+]?\d\d?)?", token.value):
                return float(token.value)
            case "OPERAND", "TEXT":
                return str(token.value[1:-1].replace('""', '"'))
            case "OPERAND", "LOGICAL":
                return bool(token.value == "TRUE")
            case "OPERAND", "ERROR":
                raise InputError(f"в формуле стоит ошибка {token.value}", "Исправьте ссылку.")
            case "OPERAND", _:
                return self._reference(token.value)
        raise self._unreadable

    def _arguments(self) -> Iterator[Node]:
        """One that is left out, as in `VLOOKUP(x, A:B, 2, )`, is zero."""
        if self._take("FUNC", ")"):
            return
        while True:
            is_left_out = self._tokens and self._tokens[-1].value in (",", ")")
            yield 0.0 if is_left_out else self._operation(0)
            if self._take("FUNC", ")"):
                return
            if not self._take("SEP", ","):
                raise self._unreadable

    def _reference(self, text: str) -> Node:
        if "[" in text:
            is_link = re.match(r"'?[^\[]*\[[^\]]*\].*!", text)
            raise InputError(
                f"ссылка {text} ведёт " + ("в другую книгу" if is_link else "в «умную» таблицу"),
                "Перенесите данные в эту книгу и сошлитесь на них обычным адресом, как B2:D9.",
            )
        if not (parts := _REFERENCE.fullmatch(text)):
            raise self._unreadable
        named = (parts[1] or "").replace("''", "'") or parts[2] or self._sheet
        sheet = next(
            (each for each in self._book.sheets if each.casefold() == named.casefold()), ""
        )
        if not sheet:
            raise InputError(f"в книге нет листа «{named}»", "Исправьте ссылку.")
        if meaning := self._book.details[sheet].names.get(parts[3].casefold()):
            return parse(self._book, sheet, f"={meaning}", self._depth + 1)
        corners = [_CORNER.fullmatch(each) for each in parts[3].split(":")]
        match corners:
            case [one] if one and one[1] and one[2]:
                return Place(sheet, int(one[2]) - 1, column_index(one[1]))
            case [one, other] if one and other:
                return self._area(sheet, one, other)
        raise InputError(f"в книге нет имени «{text}»", "Сошлитесь на ячейку её адресом.")

    def _area(self, sheet: str, one: re.Match[str], other: re.Match[str]) -> Area:
        """Cut to the filled part of the sheet, as whole columns must be."""
        filled = self._book.extent(sheet)
        top, bottom = sorted((int(one[2] or 1) - 1, int(other[2] or 2**20) - 1))
        left, right = sorted((column_index(one[1] or "A"), column_index(other[1] or "XFD")))
        bottom, right = max(top, min(bottom, filled.bottom)), max(left, min(right, filled.right))
        return Area(sheet, top, left, bottom, right)
