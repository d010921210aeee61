"""Reads a formula as people write it, and gives it as a course's file holds it.

What can be read in two ways is refused, with both readings.

>>> read_formula("4Q/(πd²)", Spelling({"Q": ("Q", "Расход"), "d1": ("d", "Диаметр")}))
'4 * Q / (pi * d1**2)'
"""

import ast
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from grader.authoring.editing.spelling import Spelling, alike
from grader.common.text import FROM_SUPERSCRIPTS
from grader.course.formula import parse_formula
from grader.course.functions import all_functions
from grader.errors import InputError

FUNCTION_NAMES = {
    "√": "sqrt", "tg": "tan", "arcsin": "asin", "arccos": "acos", "arctg": "atan",
    "окр": "round", "окрвверх": "round_up", "окрвниз": "round_down", "если": "if",
    "выбрать": "lookup", "интерп": "interp",
}  # fmt: skip
"""The functions whose shown name is not the one in a course's file."""

_FUNCTIONS = FUNCTION_NAMES | {
    "корень": "sqrt", "arctan": "atan", "мин": "min", "макс": "max", "log10": "lg",
    "ctg": "ctg", "log": "log",
}  # fmt: skip
_CONSTANTS = {"π": "pi", "pi": "pi", "Pi": "pi", "PI": "pi", "пи": "pi", "e": "e", "j": "j"}
_WORDS = {"и": "and", "или": "or", "не": "not", "and": "and", "or": "or", "not": "not"}
_SIGNS = {
    **dict.fromkeys("*·⋅×∙•", "*"), **dict.fromkeys("/÷:", "/"), **dict.fromkeys("-−–—", "-"),
    "**": "^", "<=": "≤", ">=": "≥", "!=": "≠", "<>": "≠", "==": "=", "[": "(", "]": ")",
    **{sign: sign for sign in "+^()<>≤≥≠=;,|°"},
}  # fmt: skip
_RELATIONS = {"<": ast.Lt, "≤": ast.LtE, ">": ast.Gt, "≥": ast.GtE, "=": ast.Eq, "≠": ast.NotEq}
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"""(?P<number>[0-9]+(?:[.,][0-9]+)?(?:[eEеЕ][-−+]?[0-9]+)?)
    |(?P<raised>⁻?[{_RAISED}]+)
    |(?P<word>«[^»]*»|"[^"]*"|'[^']*')
    |(?P<name>\{{[^{{}}]*\}}|(?![0-9])(?:_\{{[^{{}}]*\}}|[^\W{_RAISED}]|[∆∑′'″])+)
    |(?P<sign>\*\*|[<>!=]=|<>|\S)""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(r"([0-9.,]+)([eEеЕ])([-−+])([0-9]+)")
_BRACKETED_SYMBOL = re.compile(r"\[\w+\](?:_?\w)?")
_LONGEST_TEXT, _LONGEST_RUN = 1000, 60
_LARGEST_RADIANS = 6.3


class _Token(NamedTuple):
    kind: str
    """`number`, `raised`, `word`, `name`, `function`, `end`, or the sign itself."""
    value: str
    start: int
    end: int


def read_formula(text: str, spelling: Spelling) -> str:
    """The typed formula, condition or equation in the syntax of a course's file."""
    try:
        if len(text) > _LONGEST_TEXT:
            raise RecursionError
        written = ast.unparse(_Parser(text, spelling).whole()).replace(" ** ", "**")
    except RecursionError:
        raise InputError("формула слишком длинная", "Разбейте её на несколько шагов.") from None
    parse_formula(written)
    return written


def _tokens(text: str, spelling: Spelling) -> Iterator[_Token]:
    at = 0
    while found := _TOKEN.search(text, at):
        kind, value, (start, at) = str(found.lastgroup), found[0], found.span()
        symbol = _BRACKETED_SYMBOL.match(text, start)
        if symbol and spelling.ids_of(symbol[0]):
            kind, value, at = "name", symbol[0], symbol.end()
        if kind == "name":
            yield from _names(value, start, spelling, text[at:].lstrip()[:1] == "(")
        elif (power := _POWER_OF_TEN.fullmatch(value)) and spelling.ids_of(power[2]):
            size, letter, sign, rest = power.groups()
            raise _ambiguous(value, f"{size}·10^({sign}{rest})", f"{size}·{letter} {sign} {rest}")
        elif value == "√":
            yield _Token("function", "sqrt", start, at)
        elif kind == "sign" and value not in _SIGNS:
            mend = "Допустимы числа, обозначения, + − · / ^ √, скобки и функции."
            raise InputError(f"непонятный знак «{value}»", mend)
        else:
            yield _Token(_SIGNS[value] if kind == "sign" else kind, value, start, at)
    yield _Token("end", "", len(text), len(text))


def _names(run: str, start: int, spelling: Spelling, is_called: bool) -> list[_Token]:
    """The names in a run of letters such as `πd` or `Fcosα`, if it can be cut in one way only."""
    functions = {name: name for name in all_functions()} | _FUNCTIONS

    def meanings(begin: int, end: int) -> list[_Token]:
        part, place = run[begin:end], (start + begin, start + end)
        own = [_Token("name", id, *place) for id in spelling.ids_of(part)]
        constant = _CONSTANTS.get(part) or _CONSTANTS.get(alike(part))
        if not own and constant and constant not in spelling.shown:
            own = [_Token("name", constant, *place)]
        # Inside a run, `Re` is rather R·e than the function, and `e` rather a slip than the number.
        is_whole = part == run
        own = [each for each in own if is_whole or each.value != "e" or _may_be_e(end)]
        name = functions.get(part.lower() if is_whole and is_called and not own else part)
        is_function = name and (len(part) > 2 or part in ("ln", "lg", "tg") or is_called)
        return own + [_Token("function", str(name), *place)] * bool(is_function)

    def _may_be_e(end: int) -> bool:
        return "e" in spelling.shown or end == len(run)

    def cuts(begin: int) -> list[list[_Token]]:
        if begin not in known:
            ends = range(len(run), begin, -1)
            heads = [(end, head) for end in ends for head in meanings(begin, end)]
            known[begin] = [[head, *rest] for end, head in heads for rest in cuts(end)][:2]
        return known[begin]

    known: dict[int, list[list[_Token]]] = {len(run): [[]]}
    whole = meanings(0, len(run))
    if not whole and run.lower() in _WORDS:
        return [_Token(_WORDS[run.lower()], run, start, start + len(run))]
    if whole and whole[-1].kind == "function" and (is_called or not whole[:-1]):
        return whole[-1:]
    if spelling.is_exact(run):
        return whole[:1]
    ways = cuts(0) if len(run) <= _LONGEST_RUN else []
    if not ways:
        mend = "Проверьте обозначение или добавьте её в исходные данные либо в шаги решения."
        raise InputError(f"в задаче нет величины «{run}»", mend)
    if ways[1:]:
        shown = (
            "·".join(spelling.shown.get(x.value, run[x.start - start : x.end - start]) for x in way)
            for way in ways
        )
        raise _ambiguous(run, *shown)
    return ways[0]


def _ambiguous(text: str, one: str, other: str) -> InputError:
    return InputError(f"«{text}» можно понять двояко", f"Напишите {one} или {other}.")


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), list(arguments), [])


class _Parser:
    """Recursive descent, from the loosest binding to the tightest."""

    def __init__(self, text: str, spelling: Spelling) -> None:
        self._text, self._spelling = text, spelling
        self._tokens, self._at = list(_tokens(text, spelling)), 0
        self._open_bars = 0

    def whole(self) -> ast.expr:
        tree = self._either()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *kinds: str) -> _Token | None:
        if self._next.kind not in kinds:
            return None
        self._at += 1
        return self._tokens[self._at - 1]

    def _since(self, start: int) -> str:
        """The text from `start` to the end of the last token taken."""
        return self._text[start : self._tokens[self._at - 1].end].strip()

    def _unexpected(self) -> InputError:
        opened, closed = (sum(each.kind == sign for each in self._tokens) for sign in "()")
        if opened != closed:
            mend = f"Открывающих скобок {opened}, а закрывающих {closed}."
            return InputError("скобки не сходятся", mend)
        if self._next.kind == "end":
            return InputError("формула не дописана", "Допишите её.")
        place = f"после «{self._since(0)}»" if self._at else "в начале"
        return InputError(f"{place} не может стоять «{self._next.value}»", "Проверьте знаки.")

    def _either(self) -> ast.expr:
        return self._joined("or", ast.Or(), lambda: self._joined("and", ast.And(), self._condition))

    def _joined(self, word: str, joint: ast.boolop, part: Callable[[], ast.expr]) -> ast.expr:
        parts = [part()]
        while self._take(word):
            parts.append(part())
        return ast.BoolOp(joint, parts) if parts[1:] else parts[0]

    def _condition(self) -> ast.expr:
        if self._take("not"):
            return ast.UnaryOp(ast.Not(), self._condition())
        left, signs, rest = self._sum(), list[ast.cmpop](), []
        while sign := self._take(*_RELATIONS):
            signs.append(_RELATIONS[sign.kind]())
            rest.append(self._sum())
        return ast.Compare(left, signs, rest) if signs else left

    def _sum(self) -> ast.expr:
        tree = self._product()
        while sign := self._take("+", "-"):
            tree = ast.BinOp(tree, ast.Add() if sign.kind == "+" else ast.Sub(), self._product())
        return tree

    def _product(self) -> ast.expr:
        tree = self._signed()
        while (sign := self._take("*", "/")) or self._factor_follows():
            start = self._next.start
            factor, divides = self._signed(), sign and sign.kind == "/"
            if divides and self._factor_follows():
                raise self._unclear_end("/", start)
            tree = ast.BinOp(tree, ast.Div() if divides else ast.Mult(), factor)
        return tree

    def _factor_follows(self) -> bool:
        """Whether a factor comes next with no sign before it, as in `2g`."""
        if self._next.kind == "number":
            fault = f"перед числом {self._next.value} пропущен знак"
            raise InputError(fault, "Поставьте · для умножения или ^ для степени.")
        starts = self._next.kind in ("name", "function", "(")
        return starts or (self._next.kind == "|" and not self._open_bars)

    def _unclear_end(self, head: str, start: int) -> InputError:
        """The error for `/2g`, `√2gH` or `sin 2α`: it is not clear how far `head` reaches."""
        first, rest_start = self._since(start), self._next.start
        divides = self._take("/")
        self._signed()
        while not divides and self._factor_follows():
            self._signed()
        rest, whole = self._since(rest_start), self._since(start)
        near = f"{head}{first}" if head in "/^" else f"{head}({first})"
        near = f"{head}({first})" if divides else f"{near}·"
        return _ambiguous(f"{head}{' ' * head.isalpha()}{whole}", f"{head}({whole})", near + rest)

    def _signed(self) -> ast.expr:
        if sign := self._take("+", "-"):
            return ast.UnaryOp(ast.USub() if sign.kind == "-" else ast.UAdd(), self._signed())
        start = self._next.start
        base = self._atom()
        is_e = isinstance(base, ast.Name) and base.id == "e" and "e" not in self._spelling.shown
        if self._take("°"):
            if any(isinstance(node, ast.Name) for node in ast.walk(base)):
                mend = "Уберите его, а самой величине задайте единицу «°»."
                raise InputError(f"в «{self._since(start)}» знак градуса стоит не у числа", mend)
            base = ast.BinOp(ast.BinOp(base, ast.Mult(), ast.Name("pi")), ast.Div(), _number("180"))
        exponent = self._exponent(is_e)
        if exponent and self._next.kind in ("^", "raised"):
            fault = f"после «{self._since(start)}» стоит вторая степень подряд"
            raise InputError(fault, "Поставьте скобки.")
        if is_e and not exponent:
            mend = "Число e пишут со степенью: e^(−x). Иначе добавьте такую величину."
            raise InputError("в задаче нет величины «e»", mend)
        if exponent:
            return _call("exp", exponent) if is_e else ast.BinOp(base, ast.Pow(), exponent)
        return base

    def _exponent(self, of_e: bool = False) -> ast.expr | None:
        if raised := self._take("raised"):
            size = _number(raised.value.lstrip("⁻").translate(FROM_SUPERSCRIPTS))
            return ast.UnaryOp(ast.USub(), size) if raised.value[0] == "⁻" else size
        if not self._take("^"):
            return None
        start, sign = self._next.start, self._take("-", "+")
        first, exponent = self._next, self._atom()
        after = self._next
        touches = after.start == first.end and after.kind in ("name", "function", "(")
        if first.kind != "(" and (
            (touches and (of_e or first.kind == "name"))
            or (after.kind == "/" and (of_e or _is_root(first, self._tokens[self._at + 1])))
        ):
            raise self._unclear_end("^", start)
        return ast.UnaryOp(ast.USub(), exponent) if sign and sign.kind == "-" else exponent

    def _atom(self) -> ast.expr:
        if not (token := self._take("number", "word", "name", "function", "(", "|")):
            raise self._unexpected()
        match token.kind:
            case "number":
                return _number(token.value)
            case "word":
                return ast.Constant(token.value[1:-1])
            case "name":
                return ast.Name(token.value)
            case "function":
                return self._function(token)
        outer, self._open_bars = self._open_bars, int(token.kind == "|")
        inner = self._either()
        self._open_bars = outer
        if not self._take(")" if token.kind == "(" else "|"):
            raise self._unexpected()
        return inner if token.kind == "(" else _call("abs", inner)

    def _function(self, token: _Token) -> ast.expr:
        typed, name = self._since(token.start), token.value
        if name == "log":
            raise _ambiguous(typed, "lg (десятичный)", "ln (натуральный)")
        power = self._exponent() if self._next.kind == "raised" else None
        power = self._atom() if self._take("^") else power
        if isinstance(power, ast.UnaryOp):
            raise _ambiguous(self._since(token.start), f"1/{typed}(…)", f"arc{typed}(…)")
        arguments = self._arguments() if self._take("(") else [self._bare_argument(typed)]
        match name, arguments:
            case "sin" | "cos" | "tan" | "ctg", [ast.Constant(int(size) | float(size))] if (
                size > _LARGEST_RADIANS
            ):
                fault = f"в «{self._since(token.start)}» не сказано, градусы это или радианы"
                raise InputError(
                    fault, f"Напишите {typed}({size:g}°).".replace(".", ",", size % 1 > 0)
                )
            case "if", [test, then, otherwise]:
                tree: ast.expr = ast.IfExp(test, then, otherwise)
            case "ctg", [angle]:
                tree = ast.BinOp(_number("1"), ast.Div(), _call("tan", angle))
            case _:
                tree = _call(name, *arguments)
        try:
            if isinstance(tree, ast.Call):
                parse_formula(f"{name}({', '.join('1' for _ in arguments)})")
        except InputError:
            fault = f"у функции «{typed}» не может быть столько аргументов: {len(arguments)}"
            raise InputError(fault, "Их разделяют точкой с запятой: max(a; 0,5).") from None
        return ast.BinOp(tree, ast.Pow(), power) if power else tree

    def _arguments(self) -> list[ast.expr]:
        first, outer, self._open_bars = self._at, self._open_bars, 0
        arguments, has_commas = [self._either()], False
        while separator := self._take(";", ","):
            has_commas |= separator.kind == "," and separator.end == self._next.start
            arguments.append(self._either())
        numbers = (each.value for each in self._tokens[first : self._at] if each.kind == "number")
        if has_commas and any("," in number for number in numbers):
            mend = "Разделяйте аргументы точкой с запятой: max(a; 0,5)."
            raise InputError("не ясно, какая запятая отделяет дробную часть", mend)
        if not self._take(")"):
            raise self._unexpected()
        self._open_bars = outer
        return arguments

    def _bare_argument(self, typed: str) -> ast.expr:
        """An argument with no brackets, as in `sin α` or `√3`."""
        start, is_plain = self._next.start, self._tokens[self._at + 1 :][:1]
        if is_plain and is_plain[0].kind in ("^", "raised"):
            self._signed()
            base, whole = self._text[start : is_plain[0].start], self._since(start)
            raise _ambiguous(
                f"{typed} {whole}", f"{typed}({whole})", f"({typed} {base}){whole[len(base) :]}"
            )
        argument = self._signed()
        if self._next.kind == "/" or (self._factor_follows() and self._next.kind != "function"):
            raise self._unclear_end(typed, start)
        return argument


def _number(text: str) -> ast.Constant:
    plain = re.sub("[еЕ]", "e", text).replace(",", ".").replace("−", "-")
    if not float(plain) < 1e300:
        raise InputError(f"число {text} слишком велико", "Проверьте его.")
    return ast.Constant(int(plain) if plain.isdecimal() else float(plain))


def _is_root(above: _Token, below: _Token) -> bool:
    """Whether `x^a/b` may be meant as a fractional power, as `R^2/3` is, and `d^2/4` is not."""
    if not (above.value.isdecimal() and below.value.isdecimal()):
        return False
    top, bottom = int(above.value), int(below.value)
    return top == 1 or (bottom in (2, 3) and top % bottom > 0) or (bottom > 4 and top + 1 == bottom)
