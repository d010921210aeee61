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
    text: str
    binding: Binding = Binding.ATOM
    parts: tuple[tuple[str, "Tex"], ...] = ()
    """The same thing for several lines: each part with the sign before it."""

    def held(self, binding: Binding) -> "Tex":
        """In brackets, unless it holds together at least so tightly."""
        return self if self.binding >= binding else enclosed("", "(", self, ")")


def words(text: str) -> str:
    plain = _COMMAND_SIGNS.sub("", text).replace("_", " ")
    return rf"\text{{{plain}}}" if plain else ""


@lru_cache(maxsize=4096)
def symbol(notation: str) -> Tex:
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
    """A real number, `5 + j8`, or a word in quotes."""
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
    """Plain brackets are letters of the font; only tall text gets growing ones, which cost more."""
    tall = re.search(r"\\frac|\\sqrt|\\left", inner.text) or opening == "|"
    left, right = (rf"\left{opening}", rf"\right{closing}") if tall else (opening, closing)
    big = (r"\Bigl", r"\Bigr") if tall else ("", "")
    broken = _between(before + big[0] + opening, inner, big[1] + closing + after)
    return Tex(f"{before}{left}{inner.text}{right}{after}", Binding.ATOM, broken.parts)


def _between(before: str, tex: Tex, after: str) -> Tex:
    last = len(tex.parts) - 1
    parts = tuple(
        (sign, _between(before * (index == 0), part, after * (index == last)))
        for index, (sign, part) in enumerate(tex.parts)
    )
    return Tex(before + tex.text + after, tex.binding, parts)


def joined(parts: Sequence[tuple[str, Tex]], binding: Binding) -> Tex:
    """Each part after its sign or word; the first one's is empty."""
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
    """Symbols stand side by side, with a dot only where they would be misread."""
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
    """An index of several letters, a root's end and a word such as `sin` must not run on."""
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
    """With decimal commas, arguments are parted by semicolons."""
    parts = [(";" if index else "", each) for index, each in enumerate(arguments)]
    return enclosed(name, "(", joined(parts, Binding.CLAUSE), ")")
