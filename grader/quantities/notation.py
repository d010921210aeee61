"""Symbols as authors write them, `ζ_{кр}` or `Q_0`, turned into HTML and plain text.

As in Russian textbooks, Latin letters are italic; Greek, Cyrillic and digits stand upright.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from markupsafe import Markup, escape

Level = Literal["base", "sub", "sup"]

_SCRIPT = re.compile(r"([_^])(?:\{([^{}]*)\}|(.))")
_UPRIGHT_WORDS = ("Re", "Im", "max", "min", "sin", "cos", "ctg", "arctg", "tg", "ln", "lg")
_PIECE = re.compile(rf"({'|'.join(_UPRIGHT_WORDS)})|([A-Za-z])|(.)", re.DOTALL)
_GREEK = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "Delta": "Δ", "eps": "ε", "epsilon": "ε",
    "zeta": "ζ", "eta": "η", "theta": "θ", "kappa": "κ", "lam": "λ", "mu": "μ", "nu": "ν",
    "xi": "ξ", "rho": "ρ", "sigma": "σ", "tau": "τ", "phi": "φ", "chi": "χ", "psi": "ψ",
    "omega": "ω",
}  # fmt: skip
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Run:
    """A stretch of a symbol that is set in one style: italic or upright, raised or lowered."""

    text: str
    level: Level
    italic: bool


@lru_cache(maxsize=4096)
def runs(symbol: str) -> tuple[Run, ...]:
    """The symbol cut into stretches that each have one style."""
    found: list[Run] = []
    for text, level in _levels(symbol):
        for piece in _PIECE.finditer(text):
            run = Run(piece[0], level, italic=bool(piece[2]))
            if found and (found[-1].level, found[-1].italic) == (run.level, run.italic):
                run = Run(found.pop().text + run.text, level, run.italic)
            found.append(run)
    return tuple(found)


def _levels(symbol: str) -> list[tuple[str, Level]]:
    parts: list[tuple[str, Level]] = []
    position = 0
    for script in _SCRIPT.finditer(symbol):
        parts.append((symbol[position : script.start()], "base"))
        parts.append((script[2] or script[3] or "", "sub" if script[1] == "_" else "sup"))
        position = script.end()
    return [*parts, (symbol[position:], "base")]


def default_symbol(name: str) -> str:
    """A symbol made from a quantity's id, for when the author gives none.

    >>> [default_symbol(name) for name in ("p2", "Q_max", "rho", "Re")]
    ['p_2', 'Q_{max}', 'ρ', 'Re']
    """
    match = re.fullmatch(r"([A-Za-z]+)(?:_(\w+)|([0-9]\w*))?", name)
    if not match:
        return name
    base, index = _GREEK.get(match[1], match[1]), (match[2] or match[3] or "").replace("_", ",")
    return base + (f"_{{{index}}}" if len(index) > 1 else f"_{index}" if index else "")


def symbol_text(symbol: str) -> str:
    """The symbol as plain text, for terminals and cells: `ζкр`, `v²`, `Re^0,25`."""

    def plain(run: Run) -> str:
        if run.level != "sup":
            return run.text
        return run.text.translate(_RAISED) if run.text.isdecimal() else f"^{run.text}"

    return "".join(map(plain, runs(symbol)))


@lru_cache(maxsize=4096)
def symbol_html(symbol: str) -> Markup:
    def tagged(run: Run) -> str:
        text = f"<i>{escape(run.text)}</i>" if run.italic else str(escape(run.text))
        return text if run.level == "base" else f"<{run.level}>{text}</{run.level}>"

    return Markup("".join(map(tagged, runs(symbol))))


def prose_runs(text: str) -> Iterator[Run]:
    """An author's text as runs, with each `$…$` set as a symbol."""
    for index, part in enumerate(text.split("$")):
        yield from runs(part) if index % 2 else [Run(part, "base", italic=False)]


def prose_html(text: str) -> Markup:
    """An author's text as escaped HTML, with each `$…$` set as a symbol."""
    if "$" not in text:
        return escape(text)
    parts = text.split("$")
    return Markup("").join(
        symbol_html(part) if index % 2 else part for index, part in enumerate(parts)
    )


@lru_cache(maxsize=4096)
def prose_text(text: str) -> str:
    """An author's text with each `$…$` turned into a plain-text symbol."""
    parts = text.split("$")
    return "".join(symbol_text(part) if index % 2 else part for index, part in enumerate(parts))
