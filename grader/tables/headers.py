"""Recognising the quantity and the unit that a column's header names."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from grader.common.text import label_key
from grader.errors import InputError
from grader.quantities.notation import default_symbol
from grader.quantities.numbers import leading_number, normalize
from grader.quantities.units import Unit, parse_unit
from grader.tables.selectors import speaks_of_picking

DASHES = frozenset(("-", "--", "---", "–", "—", "−", "‒", "―", "‐", "‑"))

_LOOKALIKES = str.maketrans(
    "АВСЕНКМОРТХасеорху₀₁₂₃₄₅₆₇₈₉ℓϕµ∆", "ABCEHKMOPTXaceopxy0123456789lφμΔ", "_{} "
)
_UNIT_AFTER = [
    re.compile(pattern)
    for pattern in (
        r"(.+),\s*(\D.*|10.*)",
        r"(.*?)\s*(?:\[(.*)\]|,\s*(.*)|\s\((.*)\))",
        r"(.+?)\s*\((.*)\)",
        r"(.+) в (.+)",
        r"(.+?)(?: ([а-яА-Я%].*)| ?([°º].*))",
    )
]
_LONGEST = 300
_ASIDE = re.compile(r"\s*\([^()]*\)|,?\s+по\s[^,()]*")
_SCALED_SYMBOL = re.compile(r"(.+?)\s*[·⋅∙×*]\s*10[-–−^⁻⁰¹²³⁴⁵⁶⁷⁸⁹\d]+(?:\s*[,(\[].*)?")


class Headers:
    """Recognises the wanted quantities in headers. `aliases` maps each spelling to an id."""

    def __init__(self, aliases: Mapping[str, str], of_words: Collection[str] = ()) -> None:
        self.of_words = of_words
        """The columns that hold words, not numbers."""
        self.wanted = list(dict.fromkeys(aliases.values()))
        self._aliases = aliases
        self._exact = {alias.translate(_LOOKALIKES): id for alias, id in aliases.items() if alias}
        names = {
            alias: column
            for alias, column in aliases.items()
            if re.search("[а-яё]{3}", alias) and "_" not in alias
        }
        self._names = {label_key(name): column for name, column in names.items()}
        self._stems = [
            (id, _stems(name)) for name, id in names.items() if not speaks_of_picking(name)
        ]
        self._read: dict[str, tuple[str | None, str]] = {}

    def read(self, text: str) -> tuple[str | None, str]:
        """The column's id and its unit's text, from `d[mm]`, `d, мм` or `Диаметр d (мм)`."""
        if text not in self._read:
            self._read[text] = self._parse(text) if 0 < len(text) <= _LONGEST else (None, "")
        return self._read[text]

    def read_levels(self, levels: Sequence[str]) -> tuple[str | None, str]:
        """The column's id and its unit's text, from a header of several levels, top one first."""
        column, unit = None, ""
        for index, text in enumerate(levels):
            found, own_unit = self.read(text)
            if index and (joined := self._joined(levels[index - 1], text)):
                found, own_unit = joined, unit_text(text) or unit_text(levels[index - 1])
            after_symbol = any(re.search("[A-Za-zΑ-ω]", above) for above in levels[:index])
            is_unit = column or (after_symbol and not text.isascii())
            if is_unit and (not found or found != column) and as_unit(text):
                unit = "" if text in DASHES else text
            elif found:
                column, unit = found, own_unit or (unit if found == column else "")
        return column, unit

    def mentions(self, text: str) -> list[tuple[str, str]]:
        """Each quantity that a sentence names, with the unit that follows: `h, кДж/кг при p`."""
        found = []
        for part in re.split(r"(?i),?\s*\b(?:при|для|в зависимости от|от)\s|[;:\\\n]|\.\s", text):
            words = part[:_LONGEST].strip(" ,.").split(" ")
            heads = (" ".join(words[:end]) for end in range(len(words), 0, -1))
            column, unit = next((each for each in map(self.read, heads) if each[0]), (None, ""))
            if column:
                found.append((column, unit if as_unit(unit) else ""))
        return found

    def named_in(self, sentence: str) -> set[str]:
        """The columns that a sentence speaks of, by symbol or by a name in any grammatical case."""
        symbols = re.findall(r"\b(?:[A-Za-zΑ-ω]\w*|[А-Яа-я]\d+)", sentence)
        named = {self._exact.get(each.translate(_LOOKALIKES)) for each in symbols}
        stems = _stems(sentence)
        named |= {column for column, own in self._stems if own <= stems}
        return set(filter(None, named))

    def check_scale(self, text: str) -> None:
        """Refuse `ν·10⁶`: some guides mean that the figures are ν times 10⁶, others the reverse."""
        scaled = _SCALED_SYMBOL.fullmatch(text[:_LONGEST])
        if scaled and self.read(scaled[1])[0]:
            raise InputError(
                f"в шапке «{text}» не ясно, умножать числа на степень десяти или делить",
                "Перенесите множитель к единице, как в «E, 10⁵ МПа» или «ν, 10⁻⁶ м²/с».",
            )

    def _parse(self, text: str) -> tuple[str | None, str]:
        if whole := self._whole(text):
            return whole, ""
        text = _ASIDE.sub(
            lambda aside: "" if speaks_of_picking(aside[0].strip(" ()")) else aside[0], text
        )
        if whole := self._whole(text):
            return whole, ""
        splits = list(_splits(text))
        for head, unit in splits:
            column = self._whole(head) or self._by_symbol(head)
            if column and self._whole(unit) == column and unit.isascii():
                return column, ""
            if column and as_unit(unit):
                return column, unit
        if column := self._by_symbol(text):
            return column, ""
        # A unit that is not known is reported, not passed over.
        for head, unit in splits:
            if text[len(head) :].lstrip()[0] in ",[(" and (column := self._whole(head)):
                return column, unit
        return None, ""

    def _whole(self, text: str) -> str | None:
        exact = self._aliases.get(text) or self._exact.get(text.translate(_LOOKALIKES))
        return exact or self._names.get(label_key(text)) or self._numbered(text)

    def _numbered(self, text: str) -> str | None:
        """The id of the quantity in a header such as `№ схемы`, which names «Схема»."""
        match = re.fullmatch(r"(?i)(?:№|номер) ?((?!вар|строк)\w+)", text)
        return match and next((id for id, own in self._stems if own == _stems(match[1])), None)

    def _by_symbol(self, text: str) -> str | None:
        """The id of the quantity whose symbol is among words: `Длина пролёта l`, `l — длина`."""
        if match := re.fullmatch(
            r"(.*[а-яё]{3}.*?)(?:(?<! в)(?<!,) (\S+)|, ?([^\sа-яА-Я]+))", text
        ):
            words, symbol = match[1], match[2] or match[3]
        elif match := re.fullmatch(r"(\S+) [-–—] (.+)", text):
            symbol, words = match.groups()
        else:
            return None
        column = self._exact.get(symbol.strip("()").translate(_LOOKALIKES))
        is_word = label_key(symbol) in self._names
        return column if not is_word and self._whole(words) in (None, column) else None

    def _joined(self, upper: str, lower: str) -> str | None:
        """The id of the quantity whose name spans two levels: `Диаметр, мм` over `наружный`."""
        words = (re.split(r"[,(\[]", text)[0] for text in (upper, lower))
        return self._names.get(label_key(" ".join(words))) if label_key(lower) else None


def aliases_of(quantities: Mapping[str, tuple[str, str]]) -> dict[str, str]:
    """Map each id, name and symbol to its quantity's id. `quantities` has (name, symbol) by id.

    A spelling that two quantities share is left out.
    """
    aliases = {default_symbol(id): id for id, (_, symbol) in quantities.items() if not symbol}
    for spellings in zip(*quantities.values(), strict=True):
        pairs = zip(spellings, quantities, strict=True)
        aliases |= {text: id for text, id in pairs if text and spellings.count(text) == 1}
    return aliases | {id: id for id in quantities}


def unit_text(header: str) -> str:
    """The unit that ends a header such as `Размеры, м`; empty if there is none."""
    units = (unit for head, unit in _splits(header) if header != f"{head} {unit}")
    return next(filter(as_unit, units), "")


def as_unit(text: str) -> Unit | None:
    """The unit that a text spells; None if it spells none."""
    try:
        return scaled_unit(text)[1] if text else None
    except InputError:
        return None


def scaled_unit(text: str) -> tuple[float, Unit]:
    """The power of ten and the unit of `10⁵ МПа`; 1 and the unit of `МПа`."""
    scale = re.match(r"[·⋅∙×*xх]? ?(10[-^⁻⁰¹²³⁴⁵⁶⁷⁸⁹].*)", normalize(text))
    found = scale and leading_number(re.sub(r"^10-", "10^-", scale[1]))
    if not found:
        return 1, parse_unit("" if text in DASHES else text)
    return found[0], parse_unit(found[1].lstrip("·⋅∙×*, "))


def _stems(text: str) -> set[str]:
    """The text's words without their final vowels, so that grammatical cases compare equal."""
    return {
        re.sub("(?<=...)[аеиоуыьэюяй]+$", "", word) for word in re.findall(r"\w+", text.lower())
    }


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """Yield each way to split a header into a quantity and a unit."""
    for pattern in _UNIT_AFTER if len(text) <= _LONGEST else ():
        if (match := pattern.fullmatch(text)) and (unit := match[match.lastindex or 1]):
            yield match[1], unit
