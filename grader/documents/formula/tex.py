"""Pieces of LaTeX that know when they need brackets and where a line may break."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise

from grader.common.text import NO_BREAK_SPACE, split_number
from grader.quantities.cells import Value
from grader.quantities.kind import kind_of_value
from grader.quantities.notation import runs

_SIGNS = {"−": "-", "≤": r"\le", "≥": r"\ge", "≠": r"\ne"}
_COMMAND_SIGNS = re.compile(r"[\\{}$&#^~]")


class Binding(IntEnum):
    """How tightly a piece holds together."""

    CLAUSE = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


@dataclass(frozen=True)
class Tex:
    """A piece of LaTeX."""

    text: str
    binding: Binding = Binding.ATOM
    parts: tuple[tuple[str, "Tex"], ...] = ()
    """The same piece cut where a line may break: each part with the sign before it."""

    def held(self, binding: Binding) -> "Tex":
        """This piece, put in brackets if it holds together less tightly than `binding`."""
        return self if self.binding >= binding else enclosed("", "(", self, ")")


def words(text: str) -> str:
    """LaTeX for upright text, with any signs of commands removed."""
    plain = _COMMAND_SIGNS.sub("", text).replace("_", " ")
    return rf"\text{{{plain}}}" if plain else ""


@lru_cache(maxsize=4096)
def symbol(notation: str) -> Tex:
    """LaTeX for a symbol as an author writes it, such as `ζ_{кр}`."""
    text, base = "", ""
    levels: list[str] = []
    for run in runs(notation):
        letters = run.text if run.italic else words(run.text)
        if run.level == "base":
            text, base, levels = text + letters, base + run.text, []
        elif levels[-1:] == [run.level]:
            text = f"{text[:-1]}{letters}}}"
        else:
            if run.level in levels or not text:
                text, levels = "{" + (text or words(" ")) + "}", []
            text += f"{'_' if run.level == 'sub' else '^'}{{{letters}}}"
            levels.append(run.level)
    if re.search("[-+−]", base):
        return Tex(text, Binding.SUM)
    if re.search("[/· ]", base):
        return Tex(text, Binding.PRODUCT)
    raised = "sup" in levels or "'" in base
    return Tex(text or "?", Binding.POWER if raised else Binding.ATOM)


def number(value: float, digits: int = 12, unit: str = "") -> Tex:
    """A number with a decimal comma, rounded to so many significant digits."""
    mantissa, power = split_number(value, digits)
    text = mantissa.replace(",", "{,}").replace(NO_BREAK_SPACE, r"\,").replace("−", "-")
    binding = Binding.ATOM
    if power and text == "1":
        text, binding = f"10^{{{power}}}", Binding.POWER
    elif power:
        text, binding = rf"{text} \cdot 10^{{{power}}}", Binding.PRODUCT
    if unit:
        text += words(unit if unit == "°" else f" {unit}")
        binding = min(binding, Binding.POWER)
    return Tex(text, Binding.SUM if text.startswith("-") else binding)


def value(of_any_kind: Value, digits: int = 12) -> Tex:
    """A value of any kind: a real number, `5 + j8`, or a word in quotes."""
    kind = kind_of_value(of_any_kind)
    if not (terms := kind.terms(of_any_kind)):
        return Tex(words(f"«{kind.text(of_any_kind)}»"))
    (mark, first), *rest = terms
    whole = number(first, digits)
    if mark:
        whole = Tex(f"{mark}{number(abs(first), digits).text}", Binding.PRODUCT)
        whole = negated(whole) if first < 0 else whole
    for mark, term in rest:
        sign = _sign("−" if term < 0 else "+")
        whole = Tex(f"{whole.text}{sign}{mark}{number(abs(term), digits).text}", Binding.SUM)
    return whole


def enclosed(before: str, opening: str, inner: Tex, closing: str, after: str = "") -> Tex:
    """`inner` in brackets, with LaTeX before and after. The brackets grow only round tall text."""
    tall = re.search(r"\\frac|\\sqrt|\\left", inner.text) or opening == "|"
    left, right = (rf"\left{opening}", rf"\right{closing}") if tall else (opening, closing)
    big = (r"\Bigl", r"\Bigr") if tall else ("", "")
    broken = _between(before + big[0] + opening, inner, big[1] + closing + after)
    return Tex(f"{before}{left}{inner.text}{right}{after}", Binding.ATOM, broken.parts)


def _between(before: str, tex: Tex, after: str) -> Tex:
    """The piece with LaTeX added at both ends, also to its first and last parts."""
    last = len(tex.parts) - 1
    parts = tuple(
        (sign, _between(before * (index == 0), part, after * (index == last)))
        for index, (sign, part) in enumerate(tex.parts)
    )
    return Tex(before + tex.text + after, tex.binding, parts)


def joined(parts: Sequence[tuple[str, Tex]], binding: Binding) -> Tex:
    """The parts in a row, each after its sign or word. The first part's sign is empty."""
    if len(parts) == 1:
        return parts[0][1]
    text = "".join(f"{_sign(sign)}{part.text}" for sign, part in parts)
    return Tex(text, binding, tuple(parts))


def _sign(sign: str) -> str:
    return words(f" {sign} ") if sign.isalpha() else f" {_SIGNS.get(sign, sign)} " if sign else ""


def negated(tex: Tex) -> Tex:
    signed = _between("-", tex.held(Binding.PRODUCT), "")
    return Tex(signed.text, Binding.SUM, signed.parts)


def product(factors: Sequence[Tex], dots: bool) -> Tex:
    """The factors side by side. Without `dots`, a dot stands only where they would be misread."""
    if len(factors) == 1:
        return factors[0]
    held = [factor.held(Binding.PRODUCT) for factor in factors]
    text = held[0].text
    for left, right in pairwise(held):
        bracket = right.text.startswith(("(", r"\left("))
        loose = left.binding == Binding.PRODUCT and not (bracket and left.text.startswith(r"\frac"))
        mixed_number = left.text[0].isdigit() and re.match(r"\\frac{\d", right.text)
        if dots or loose or mixed_number or right.text[0].isdigit():
            text += r" \cdot "
        elif not bracket:
            text += r"\," if _wants_room(left.text, right.text) else " "
        text += right.text
    parts = tuple(("·" if index else "", factor) for index, factor in enumerate(held))
    return Tex(text, Binding.PRODUCT, parts)


def _wants_room(left: str, right: str) -> bool:
    """Whether two factors need a thin space: after a root or a long index, or before `sin`."""
    return bool(
        re.search(r"\\sqrt|\\text{[^{}]{2,}}+$", left) or re.match(r"\\text{[^{}]{2}", right)
    )


def fraction(above: Tex, below: Tex, flat: bool) -> Tex:
    parts = (("", above.held(Binding.PRODUCT)), ("/", below.held(Binding.POWER)))
    text = f"{parts[0][1].text}/{parts[1][1].text}"
    return Tex(text if flat else rf"\frac{{{above.text}}}{{{below.text}}}", Binding.PRODUCT, parts)


def raised(base: Tex, exponent: Tex) -> Tex:
    script = f"^{{{exponent.text}}}"
    if base.binding == Binding.ATOM:
        whole = _between("", base, script)
    else:
        whole = enclosed("", "(", base, ")", script)
    return Tex(whole.text, Binding.POWER, whole.parts)


def root(inner: Tex) -> Tex:
    return Tex(rf"\sqrt{{{inner.text}}}", Binding.POWER, raised(inner, number(0.5)).parts)


def called(name: str, arguments: Sequence[Tex]) -> Tex:
    """A function with its arguments, parted by semicolons since commas are decimal."""
    parts = [(";" if index else "", each) for index, each in enumerate(arguments)]
    return enclosed(name, "(", joined(parts, Binding.CLAUSE), ")")
