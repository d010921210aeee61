"""Cuts a typed formula into numbers, signs and names. Letters may run together, as in `2gH`."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from grader.authoring.editing.spelling import Spelling, alike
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
    **dict.fromkeys("°º˚⁰", "°"), **{sign: sign for sign in "+^()<>≤≥≠=;,|"},
}  # fmt: skip
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_TOKEN = re.compile(
    rf"""(?P<number>[0-9]+(?:[.,][0-9]+)?(?:[eEеЕ][-−+]?[0-9]+)?)
    |(?P<raised>(?!⁰(?![{_RAISED}]))⁻?[{_RAISED}]+)
    |(?P<word>«[^»]*»|"[^"]*"|'[^']*')
    |(?P<name>\{{[^{{}}]*\}}|(?![0-9])(?:_\{{[^{{}}]*\}}|[^\W{_RAISED}º]|[∆∑′'″\#])+)
    |(?P<sign>\*\*|[<>!=]=|<>|\S)""",
    re.VERBOSE,
)
_POWER_OF_TEN = re.compile(r"([0-9.,]+)([eEеЕ])([-−+])([0-9]+)")
_BRACKETED_SYMBOL = re.compile(r"\[\w+\](?:_?\w)?")
_BEFORE_ANGLE = re.compile(r".*?(?:sin|cos|tg|tan)(?=[0-9])")
_LONGEST_RUN = 60


class Token(NamedTuple):
    kind: str
    """`number`, `raised`, `word`, `name`, `function`, `end`, or the sign itself."""
    value: str
    start: int
    end: int


def tokens_of(text: str, spelling: Spelling) -> Iterator[Token]:
    """The formula's numbers, names and signs in order, and then its end."""
    at = 0
    while found := _TOKEN.search(text, at):
        kind, value, (start, at) = str(found.lastgroup), found[0], found.span()
        symbol = _BRACKETED_SYMBOL.match(text, start)
        if symbol and spelling.ids_of(symbol[0]):
            kind, value, at = "name", symbol[0], symbol.end()
        head = _BEFORE_ANGLE.match(value)
        if kind == "name" and head and value != "atan2" and not spelling.ids_of(value):
            value, at = head[0], start + head.end()
        if kind == "name":
            yield from _names(value, start, spelling, text[at:].lstrip()[:1] == "(")
        elif (power := _POWER_OF_TEN.fullmatch(value)) and spelling.ids_of(power[2]):
            size, letter, sign, rest = power.groups()
            raise ambiguous(value, f"{size}·10^({sign}{rest})", f"{size}·{letter} {sign} {rest}")
        elif value == "√":
            yield Token("function", "sqrt", start, at)
        elif kind == "sign" and value not in _SIGNS:
            mend = "Допустимы числа, обозначения, + − · / ^ √, скобки и функции."
            raise InputError(f"непонятный знак «{value}»", mend)
        else:
            yield Token(_SIGNS[value] if kind == "sign" else kind, value, start, at)
    yield Token("end", "", len(text), len(text))


def _names(run: str, start: int, spelling: Spelling, is_called: bool) -> list[Token]:
    """The names in a run of letters such as `πd` or `Fcosα`, if it can be cut in one way only."""
    functions = {name: name for name in all_functions()} | _FUNCTIONS

    def meanings(begin: int, end: int) -> list[Token]:
        part, place = run[begin:end], (start + begin, start + end)
        own = [Token("name", id, *place) for id in spelling.ids_of(part)]
        constant = _CONSTANTS.get(part) or _CONSTANTS.get(alike(part))
        # The number e must stand alone, or a forgotten `Re` would pass for R·e.
        if (
            not own
            and constant
            and constant not in spelling.shown
            and (part == run or constant != "e")
        ):
            own = [Token("name", constant, *place)]
        name = functions.get(part.lower() if part == run and is_called and not own else part)
        is_function = name and (name not in ("re", "im") or is_called)
        return own + [Token("function", str(name), *place)] * bool(is_function)

    def cuts(begin: int) -> list[list[Token]]:
        if begin not in known:
            ends = range(len(run), begin, -1)
            heads = [(end, head) for end in ends for head in meanings(begin, end)]
            known[begin] = [[head, *rest] for end, head in heads for rest in cuts(end)][:2]
        return known[begin]

    known: dict[int, list[list[Token]]] = {len(run): [[]]}
    whole = meanings(0, len(run))
    if not whole and run.lower() in _WORDS:
        return [Token(_WORDS[run.lower()], run, start, start + len(run))]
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
        raise ambiguous(run, *shown)
    return ways[0]


def ambiguous(text: str, one: str, other: str) -> InputError:
    """The error for a text that has two readings, with the way to write each."""
    return InputError(f"«{text}» можно понять двояко", f"Напишите {one} или {other}.")
