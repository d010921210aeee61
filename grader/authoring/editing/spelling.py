"""How quantities are spelt in typed formulas: by their own symbols, and never by their ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import islice, product

from grader.quantities.notation import prose_text

_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_ALIKE = str.maketrans(
    "АВСЕНКМОРТХасеорху₀₁₂₃₄₅₆₇₈₉ℓϕϑµ∆∑′–", "ABCEHKMOPTXaceopxy0123456789lφθμΔΣ'-"
)
_GREEK_NAMES = {
    letter: names.split("/")
    for letter, names in (
        (word[0], word[1:])
        for word in (  # noqa: SIM905
            "αalpha βbeta γgamma δdelta ΔDelta εeps/epsilon ζzeta ηeta θtheta κkappa λlambda/lam "
            "μmu νnu ξxi ρrho/ro σsigma ΣSigma τtau φphi χchi ψpsi ωomega ΩOmega"
        ).split()
    )
}
_PLAIN = re.compile(r"[∆∑]?[^\W\d_]+[′'″]?(_([\w#]+|\{[^{}]+\}))?[′'″]?|\[\w+\](_\w)?")


class Spelling:
    """The spellings of a problem's quantities. `quantities` has each one's symbol and name, by id.

    >>> spelling = Spelling({"z": ("ζ_{вх}", "Вход"), "H1": ("H_1", "Напор"), "m": ("", "Марка")})
    >>> spelling.shown
    {'z': 'ζ_вх', 'H1': 'H₁', 'm': '{Марка}'}
    >>> spelling.ids_of("zetaвх"), spelling.ids_of("Н1")
    (['z'], ['H1'])
    """

    def __init__(
        self, quantities: Mapping[str, tuple[str, str]], units: Mapping[str, str] | None = None
    ) -> None:
        self.quantities = quantities
        self.units = units or {}
        """The units that the problem's file states, by id."""
        plain = {id: _typed(symbol) for id, (symbol, _) in quantities.items()}
        named = {id: re.sub("[{}]", "", prose_text(name)) for id, (_, name) in quantities.items()}
        symbols, names = Counter(map(alike, plain.values())), Counter(map(alike, named.values()))
        self.shown: dict[str, str] = {}
        """How each quantity is shown. One with no plain symbol of its own goes by `{name}`."""
        self._loose: dict[str, list[str]] = defaultdict(list)
        for id, (symbol, _) in quantities.items():
            if plain[id] and symbols[alike(plain[id])] == 1:
                self.shown[id] = plain[id]
            else:
                is_own = named[id] and names[alike(named[id])] == 1
                self.shown[id] = f"{{{named[id] if is_own else id}}}"
            for spelt in {*map(alike, _variants(symbol) if plain[id] else ())}:
                self._loose[spelt].append(id)
        self._exact = {alike(shown): id for id, shown in self.shown.items()}
        self.longest = max(map(len, (*self._exact, *self._loose)), default=0)

    def is_exact(self, text: str) -> bool:
        """Whether the text is a quantity's spelling as it is shown."""
        return alike(text) in self._exact

    def ids_of(self, text: str) -> list[str]:
        """The quantities that this text may stand for."""
        text = alike(text)
        return [self._exact[text]] if text in self._exact else self._loose.get(text, [])


def alike(text: str) -> str:
    """The text with one form for letters that look the same, such as Russian and Latin Н."""
    return text.translate(_ALIKE)


def typed_symbol(symbol: str) -> str:
    """A symbol as it stands in a field: `H₁`, `ζ_вх`, `Q_{1–2}`."""
    if match := re.fullmatch(r"([^_^{}]+)_(?:\{([0-9]+)\}|([0-9]))", symbol):
        return match[1] + (match[2] or match[3]).translate(_LOWERED)
    return re.sub(r"_\{([^\W_]+|<\w+>|#)\}$", r"_\1", symbol)


def _typed(symbol: str) -> str:
    """The symbol's spelling in formulas; empty if it could be taken for a formula itself."""
    return typed_symbol(symbol) if _PLAIN.fullmatch(symbol) else ""


def _variants(symbol: str) -> Iterator[str]:
    """The ways to type a symbol: its index with or without `_`, Greek letters by their names."""
    base, _, index = symbol.partition("_")
    index = re.sub("[{}]", "", index)
    ends = [index, f"_{index}", f"_{{{index}}}"] if index else [""]
    if re.fullmatch(r"\d+[–-]\d+", index):
        ends = [f"{mark}{re.sub('[–-]', '', index)}" for mark in ("", "_")] + ends[1:]
    letters = ([letter, *_GREEK_NAMES.get(alike(letter), ())] for letter in base)
    return map("".join, islice(product(*letters, ends), 100))
