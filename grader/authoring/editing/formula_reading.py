"""Reads a formula as people write it, and gives it as a course's file holds it.

What can be read in two ways is refused, with both readings.

>>> read_formula("4Q/(πd²)", Spelling({"Q": ("Q", "Расход"), "d1": ("d", "Диаметр")}))
'4 * Q / (pi * d1**2)'
"""

import ast
import re
from collections.abc import Callable

from grader.authoring.editing.formula_showing import show_number
from grader.authoring.editing.formula_tokens import Token, ambiguous, tokens_of
from grader.authoring.editing.measures import constants_against, measures_in, without_units
from grader.authoring.editing.spelling import Spelling
from grader.common.text import FROM_SUPERSCRIPTS
from grader.course.formula import parse_formula
from grader.errors import InputError
from grader.tables.headers import as_unit

_RELATIONS = {"<": ast.Lt, "≤": ast.LtE, ">": ast.Gt, "≥": ast.GtE, "=": ast.Eq, "≠": ast.NotEq}
_LONGEST_TEXT = 1000


def read_formula(text: str, spelling: Spelling) -> str:
    """The typed formula, condition or equation in the syntax of a course's file."""
    try:
        if len(text) > _LONGEST_TEXT:
            raise RecursionError
        in_si = without_units(text, spelling, lambda size, unit: show_number(unit.to_si(size)))
        tree = _Parser(in_si, spelling).whole()
        written = ast.unparse(tree).replace(" ** ", "**")
    except RecursionError:
        raise InputError("формула слишком длинная", "Разбейте её на несколько шагов.") from None
    parse_formula(written)
    _check_measures(text, spelling)
    return written


def _check_measures(text: str, spelling: Spelling) -> None:
    """Raises InputError for `d < 60` or `d < 60 кПа`, where d is in millimetres."""
    # Here each number with a unit stands as the word that is its unit.
    tree = _Parser(without_units(text, spelling, lambda _, x: f"«{x.text}»"), spelling).whole()
    for number, unit in measures_in(tree, spelling):
        size = float(ast.unparse(number))
        own, in_si = (f"{show_number(x)} {unit.text}" for x in (size, unit.from_si(size)))
        raise ambiguous(show_number(size), own, in_si)
    for word, unit in constants_against(tree, spelling):
        typed = isinstance(word.value, str) and as_unit(word.value)
        if typed and typed.dimension != unit.dimension:
            fault = f"«{typed.text}» не переводится в «{unit.text}»"
            raise InputError(fault, "Напишите число в единицах самой величины.")


def _call(name: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(name), list(arguments), [])


class _Parser:
    """Recursive descent, from the loosest binding to the tightest."""

    def __init__(self, text: str, spelling: Spelling) -> None:
        self._text, self._spelling = text, spelling
        self._tokens, self._at = list(tokens_of(text, spelling)), 0
        self._open_bars = 0

    def whole(self) -> ast.expr:
        tree = self._either()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    @property
    def _next(self) -> Token:
        return self._tokens[self._at]

    def _take(self, *kinds: str) -> Token | None:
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
        return ambiguous(f"{head}{' ' * head.isalpha()}{whole}", f"{head}({whole})", near + rest)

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

    def _function(self, token: Token) -> ast.expr:
        typed, name = self._since(token.start), token.value
        if name == "log":
            raise ambiguous(typed, "lg (десятичный)", "ln (натуральный)")
        power = self._exponent() if self._next.kind == "raised" else None
        power = self._atom() if self._take("^") else power
        if isinstance(power, ast.UnaryOp):
            raise ambiguous(self._since(token.start), f"1/{typed}(…)", f"arc{typed}(…)")
        arguments = self._arguments() if self._take("(") else [self._bare_argument(typed)]
        match name, arguments:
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
            raise ambiguous(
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


def _is_root(above: Token, below: Token) -> bool:
    """Whether `x^a/b` may be meant as a fractional power, as `R^2/3` is, and `d^2/4` is not."""
    if not (above.value.isdecimal() and below.value.isdecimal()):
        return False
    top, bottom = int(above.value), int(below.value)
    return top == 1 or (bottom in (2, 3) and top % bottom > 0) or (bottom > 4 and top + 1 == bottom)
