"""The texts beside a value → its name, its symbol and its unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.authoring.symbols import looks_like_symbol, notation
from grader.course.cells.addresses import Place
from grader.errors import InputError
from grader.quantities.units import UNITS, Unit, parse_unit
from grader.tables.headers import as_unit, scaled_unit

_TAIL = re.compile(r"(.+?)(?:, ?([^,()]+|[^,()]*/\(.+\))| ?\(((?:[^()]|\([^()]*\))+)\)| ?\[(.+)\])")
_LOOKS_LIKE_UNIT = re.compile(r"(?=.{1,16}$)(?:[^\W\d_]|[°′″'$%€₽]|1/)(?:[^\s=<>]|\. | ?/ ?)*")
_WORDLIKE = re.compile(r"[а-я]{2,}\.?|[A-Za-z](?!max|min)[a-z]{3,}\.?")
"""«руб» and «Feet» could be symbols with an index, but are oftener words."""
_TWO_MEANINGS = ("F", "C", "С", "P")
"""Degrees of Fahrenheit or Celsius, and roubles, which would be read as farads, seconds, poises."""


@dataclass(frozen=True)
class Label:
    """What a quantity is called."""

    name: str = ""
    symbol: str = ""
    unit: str = ""
    """As a course writes it: a unit that is not surely known stands in «guillemets»."""
    sources: frozenset[Place] = frozenset()
    """The cells whose texts it was made of."""

    def __bool__(self) -> bool:
        return bool(self.name or self.symbol)

    @property
    def title(self) -> str:
        """Its name, or else its symbol, as an author's text."""
        return self.name or f"${self.symbol}$"

    def filled_from(self, other: "Label") -> "Label":
        """The same, with whatever it lacks taken from another label."""
        return Label(
            self.name or other.name,
            self.symbol or other.symbol,
            self.unit or other.unit,
            self.sources | other.sources,
        )


def known_unit(text: str) -> Unit | None:
    """The unit that a text surely spells. `US` is no microsecond, nor `F` a farad."""
    text = text.strip("[] ")
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1]
    try:
        unit = parse_unit(text)
    except InputError:
        return None
    is_guessed = any(
        word not in UNITS for word in re.findall(r"\b[A-Z]{2,}\b|\b[DGILQRSUZ]\b", text)
    )
    return None if is_guessed or text in _TWO_MEANINGS or text.startswith("«") else unit


def unit_field(text: str) -> str:
    """A unit as the author typed it → as a course writes it."""
    unit = known_unit("" if text.lower() == "dimensionless" else text)
    if _is_scaled(text):
        return f"«·{text.lstrip('·× ')}»"
    return f"«{text.strip('[]«» ').replace('$', 'долл.')}»" if unit is None else unit.text


def described(name: str, symbol: str = "", unit: str = "") -> Label:
    """A label from the texts of three cells. What has no cell of its own is sought in the name.

    >>> described("Напор H, м"), described("Unit Conversion, K (US)").name
    (Label(name='Напор', symbol='H', unit='м', sources=frozenset()), 'Unit Conversion (US)')
    """
    name = re.sub(r"^(\d{1,2}[.)](?!\d)|[-–—]) ?", "", name)
    if symbol and not unit:
        symbol, unit = _split_unit(symbol)
    if not unit:
        name, unit = _split_unit(name)
    if all(map(looks_like_symbol, ratio := name.split("/"))) and ratio[1:] and not symbol:
        return Label(f"Отношение ${'/'.join(map(notation, ratio))}$", "", unit_field(unit))
    if symbol and name and not _is_symbol(symbol):
        name, symbol = (f"{symbol} ({name})" if name_score(symbol) else f"{name} ({symbol})"), ""
    elif not _is_symbol(symbol):
        name, symbol = _split_symbol(name or symbol, bool(unit))
    name = re.sub(r"^[^\W\d]{3,}\b", lambda word: word[0][0].upper() + word[0][1:], name)
    return Label(with_symbols(name), notation(symbol), unit_field(unit))


def stacked(texts: Sequence[str]) -> Label:
    """The label of a table's column or row, from the texts that head it, the farthest first."""
    label = Label()
    for index, text in enumerate(dict.fromkeys(texts)):
        if index and unit_score(text) >= (0.2 if label.symbol else 1):
            label = replace(label, unit=unit_field(text))
        else:
            own = described(text)
            both = f"{label.name}: {own.name}" if label.name and own.name else own.name
            label = replace(own, name=both).filled_from(label)
    return label


def with_symbols(text: str) -> str:
    """An author's text as a course's: `$` signs set symbols, so they enclose each `h_{w}`."""
    if text.count("$") % 2 == 0 and re.search(r"\$[^\s\d$]", text):
        return text
    plain = text.replace("$", "долл.")
    return re.sub(r"[^\s(«]{1,5}_\{[^{}]*\}", lambda found: f"${found[0]}$", plain)


def name_score(text: str) -> float:
    """How much a text looks like a quantity's name, from 0 to 1."""
    is_wordy = re.search("[А-Яа-яё]{3}|[A-Za-z]{4}", text) and "=" not in text
    if is_wordy and not looks_like_symbol(text) and known_unit(text) is None:
        return 1
    return 0.3 * bool(re.fullmatch("[А-Я][а-я]{2}", text))


def symbol_score(text: str) -> float:
    """How much a text looks like a symbol, from 0 to 1."""
    head = text if looks_like_symbol(text) else _split_unit(text)[0]
    if _WORDLIKE.fullmatch(head) and "_" in notation(head):
        return 0.15 * looks_like_symbol(head)
    return (0.4 if re.match("[А-Яа-я]", head) else 1) * looks_like_symbol(head)


def unit_score(text: str) -> float:
    """How much a text looks like a unit. `H`, `t` and `l` spell units, but are oftener symbols."""
    if _is_scaled(text):
        return 1
    if known_unit(text) is None:
        return 0.2 * bool(_LOOKS_LIKE_UNIT.fullmatch(text) and not re.search(r"\d\d", text))
    return 0.5 if re.fullmatch("[A-Za-z][A-Za-z]?[0-9]?", text) else 1


def _is_scaled(text: str) -> bool:
    """Whether it is a unit with a power of ten, such as «10⁵ МПа»."""
    return as_unit(text) is not None and scaled_unit(text)[0] != 1


def _is_symbol(text: str) -> bool:
    """Whether a text that stands among symbols is one, maybe with spaces in its index: `h пот`."""
    first, *index = re.sub("(?<=[∑Σ]) ", "", text).split(" ")
    is_spaced = len(text) <= 14 and all(len(x) < 6 and not x.istitle() for x in index)
    return looks_like_symbol(first) and (not index or (is_spaced and symbol_score(first) > 0.2))


def _split_unit(text: str) -> tuple[str, str]:
    """«Напор, м», «Напор (м)» and «w рад/с». After a bare symbol, an unknown unit counts too."""
    if parts := _TAIL.fullmatch(text):
        head, unit = parts[1], parts[2] or parts[3] or parts[4]
        is_letter = not parts[2] and re.fullmatch("[A-Z]", unit)
        is_bracketed_unit = not (parts[2] or is_letter) and unit.rstrip("23") in UNITS
        if unit_score(unit) >= (0.2 if looks_like_symbol(head) else 1) or is_bracketed_unit:
            return head, f"«{unit}»" if is_letter else unit
    head, _, unit = text.partition(" ")
    is_unit = unit_score(unit) == 1 and "/" in unit
    return (head, unit) if is_unit and looks_like_symbol(head) else (text, "")


def _split_symbol(text: str, has_unit: bool) -> tuple[str, str]:
    """«Напор H», «Напор (H)», «Напор H (по графику)», or a symbol alone."""
    if "=" in text and looks_like_symbol(defined := text.partition("=")[0].strip()):
        return "", defined
    parts = re.fullmatch(r"(.+?) ?\(([^()]+)\)", text)
    head, aside = parts.groups() if parts else (text, "")
    name, _, last = head.rpartition(" ")
    is_set_off = name.endswith(",") and last[:1].isupper()
    if not name and aside and re.search("[^\\W\\d]{4}", aside) and symbol_score(last) == 1:
        return aside, last
    if symbol_score(last) >= (0.2 if not name else 0.4 if is_set_off else 1) and (
        name or not aside
    ):
        return name.rstrip(",") + f" ({aside})" * bool(aside), last
    if (
        looks_like_symbol(aside)
        and re.fullmatch("[A-ZА-Я].?|.", aside)
        and (has_unit or aside not in UNITS)
    ):
        return head, aside
    return text, ""
