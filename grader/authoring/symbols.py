"""A symbol as an author types it → its notation, and a Latin name for formulas."""

import keyword
import re
from collections.abc import Container

from grader.course.functions import all_functions


def _pairs(text: str) -> dict[str, str]:
    """Each word's first letter, with the rest of the word."""
    return {word[0]: word[1:] for word in text.split()}


_GREEK = _pairs(
    "αalpha βbeta γgamma δdelta εeps ζzeta ηeta θtheta ϑtheta ιiota κkappa λlam μmu µmu νnu ξxi "
    "πpi ρrho σsigma τtau υupsilon φphi ϕphi χchi ψpsi ωomega"
)
_RUSSIAN = _pairs(
    "аa бb вv гg дd еe ёe жzh зz иi йy кk лl мm нn оo пp рr сs тt уu фf хh цc чch шsh щsch ыy эe "
    "юyu яya"
)
_SIGNS = {"Δ": "d", "∆": "d", "Σ": "sum_", "∑": "sum_", "′": "_1", "'": "_1", "″": "_2", "ℓ": "l"}
_LATIN_TWINS = str.maketrans("АВСЕНКМОРТХасеорху", "ABCEHKMOPTXaceopxy")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_SPELT_OUT = {name: letter for letter, name in reversed(_GREEK.items())} | {
    "lambda": "λ",
    "ro": "ρ",
}
_BASE = re.compile(
    rf"([Δ∆Σ∑]?(?:{'|'.join(sorted(_SPELT_OUT, key=len, reverse=True))}|Re|Fr|Eu|Nu|Pr|Gr|Sh|Bi"
    r"|cos ?.|sin ?.|tg ?.|[А-Я]{3,}|[^\W\d_])[′'″]?)_?(.*)"
)
_SYMBOL = re.compile(r"[\[∆∑]?[^\W\d_][\w{}′'″.,\]-]{0,14}|(cos|sin|tg) .")
_WORD = re.compile(
    "[А-Яа-я][а-яё]{3}|(Тип|Вид|Вес|Ток|Шаг|Год)$|[A-Z][a-z]{5}|[A-Z]{3}[A-Z-]"
    "|(?i:time|area|flow|head|mass|load|cost|step|rate|size"
    "|type|year|month|slope|speed|depth|width|force|power|total|price|angle|ratio|value|level"
    "|sum|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|lat|day)$"
)


def looks_like_symbol(text: str) -> bool:
    """`H`, `d1`, `p_вак`, `Δp`, `THETA`; not a word."""
    return text.lower() in _SPELT_OUT or bool(_SYMBOL.fullmatch(text) and not _WORD.match(text))


def notation(typed: str) -> str:
    """What follows the letter is its subscript.

    >>> [notation(each) for each in ("d1", "pвак", "h_w", "Re", "Δp", "mu", "Н")]
    ['d_1', 'p_{вак}', 'h_w', 'Re', 'Δp', 'μ', 'H']
    """
    typed = _SPELT_OUT.get(typed.lower(), typed) if typed.isupper() and typed[2:] else typed
    parts = _BASE.fullmatch(re.sub(r"[{}$]|(?<=[∑Σ]) ", "", typed).translate(_LOWERED))
    if not parts:
        return typed.replace("$", "")
    base = _SPELT_OUT.get(parts[1], parts[1])
    base, index = (
        base.translate(_LATIN_TWINS) if len(base) == 1 else base,
        parts[2].replace("_", "").lstrip(" -"),
    )
    return base + (f"_{{{index}}}" if len(index) > 1 else f"_{index}" if index else "")


def identifier(symbol: str, taken: Container[str]) -> str:
    """A free name that formulas can use: `p_vak` for `p_{вак}`."""
    spelt = "".join(map(_spelt, re.sub("^[Δ∆](?=_|$)", "Delta", symbol)))
    stem = re.sub(r"(?<=[A-Za-z])_(?=\d+$)", "", re.sub("[^A-Za-z0-9]+", "_", spelt).strip("_"))
    stem = stem if stem[:1].isalpha() else f"x{stem}"
    if keyword.iskeyword(stem) or stem in all_functions() or stem in ("pi", "scheme"):
        stem += "0"
    names = (stem if number == 1 else f"{stem}_{number}" for number in range(1, 10_000))
    return next(name for name in names if name not in taken)


def _spelt(sign: str) -> str:
    if sign in _SIGNS or sign.isascii():
        return _SIGNS.get(sign, sign)
    word = _GREEK.get(sign.lower()) or _RUSSIAN.get(sign.lower(), "")
    return word.capitalize() if sign.isupper() else word
