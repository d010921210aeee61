"""Units as Russian textbooks, table headers and students spell them."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from grader.common.text import FROM_SUPERSCRIPTS, NO_BREAK_SPACE, SUPERSCRIPTS, format_number
from grader.errors import InputError

Number = TypeVar("Number", float, complex)

BASE_UNITS = ("м", "кг", "с", "А", "К", "рад", "моль")
Dimension = tuple[float, ...]
"""The power of each of the BASE_UNITS: a velocity is `(1, 0, -1, 0, 0, 0, 0)`."""


def _dimension(
    m: int = 0, kg: int = 0, s: int = 0, amp: int = 0, kelvin: int = 0, rad: int = 0, mol: int = 0
) -> Dimension:
    return (m, kg, s, amp, kelvin, rad, mol)


DIMENSIONLESS = _dimension()
ANGLE = _dimension(rad=1)
_LENGTH = _dimension(m=1)
_PRESSURE = _dimension(m=-1, kg=1, s=-2)
_VISCOSITY = _dimension(m=-1, kg=1, s=-1)
_ENERGY = _dimension(m=2, kg=1, s=-2)
_POWER = _dimension(m=2, kg=1, s=-3)
_RATES_OF_TURNING = {_dimension(s=-1), _dimension(s=-1, rad=1)}
PASCALS_IN_METRE_OF_WATER = 9810.0
_KELVINS, _RADIANS = BASE_UNITS.index("К"), BASE_UNITS.index("рад")
_DEGREE_SIZE = math.pi / 180


@dataclass(frozen=True)
class Unit:
    text: str
    """The Russian spelling; empty for a pure number."""
    factor: float
    dimension: Dimension
    is_label: bool = False
    """Whether the unit is only a text to print, which is never converted."""

    @property
    def spelling(self) -> str:
        """The text that `parse_unit` reads as this unit."""
        return f"«{self.text}»" if self.is_label else self.text

    def to_si(self, value: Number) -> Number:
        """A number in this unit, converted to SI. Degrees Celsius stay as they are."""
        if self.factor == 1:
            return value
        # Fifteen digits drop binary noise, so that 75 мм is exactly 0.075.
        text = f"{value * self.factor:.15g}"
        return complex(text) if isinstance(value, complex) else float(text)  # type: ignore[return-value]

    def from_si(self, value: float) -> float:
        """A real value in SI, converted to this unit."""
        return value if self.factor == 1 else float(f"{value / self.factor:.14g}")

    def format(self, si_value: float, digits: int = 12) -> str:
        """An SI value as text in this unit: `60 мм`, `45°`."""
        gap = "" if self.text in ("", "°") else NO_BREAK_SPACE
        return f"{format_number(self.from_si(si_value), digits)}{gap}{self.text}"


NO_UNIT = Unit("", 1.0, DIMENSIONLESS)
KELVIN = Unit("К", 1, _dimension(kelvin=1))
CELSIUS = Unit("°C", 1, KELVIN.dimension)
ICE_POINT = 273.15

_PREFIXES = {
    "п": ("p", 1e-12), "да": ("da", 10.0),
    "н": ("n", 1e-9), "мк": ("u", 1e-6), "м": ("m", 1e-3), "с": ("c", 1e-2), "д": ("d", 0.1),
    "г": ("h", 100.0), "к": ("k", 1e3), "М": ("M", 1e6), "Г": ("G", 1e9),
}  # fmt: skip

# Russian name, Latin name, other spellings, size in SI, dimension, the prefixes in use.
_ATOMS: tuple[tuple[str, str, str, float, Dimension, str], ...] = (
    ("м", "m", "метр метра метров", 1, _LENGTH, "н мк м с д к"),
    ("л", "l", "литр литра литров", 1e-3, _dimension(m=3), "м"),
    ("га", "ha", "", 1e4, _dimension(m=2), ""),
    ("г", "g", "", 1e-3, _dimension(kg=1), "м к"),
    ("т", "t", "", 1e3, _dimension(kg=1), ""),
    ("с", "s", "сек sec секунд секунды", 1, _dimension(s=1), "м мк"),
    ("мин", "min", "минут минуты", 60, _dimension(s=1), ""),
    ("ч", "h", "час часа часов", 3600, _dimension(s=1), ""),
    ("сут", "day", "", 86400, _dimension(s=1), ""),
    ("год", "year", "года лет", 365 * 86400, _dimension(s=1), ""),
    ("Гц", "Hz", "", 1, _dimension(s=-1), "к М"),
    ("об", "rev", "", 1, DIMENSIONLESS, ""),
    ("Н", "N", "", 1, _dimension(m=1, kg=1, s=-2), "м да к М"),
    ("кгс", "kgf", "", 9.80665, _dimension(m=1, kg=1, s=-2), ""),
    ("тс", "tf", "", 9806.65, _dimension(m=1, kg=1, s=-2), ""),
    ("Па", "Pa", "", 1, _PRESSURE, "г к М Г"),
    ("бар", "bar", "", 1e5, _PRESSURE, ""),
    ("атм", "atm", "", 101325, _PRESSURE, ""),
    ("ат", "at", "ата", 98066.5, _PRESSURE, ""),
    ("Ст", "St", "", 1e-4, _dimension(m=2, s=-1), "с"),
    ("П", "P", "", 0.1, _VISCOSITY, "с"),
    ("Дж", "J", "", 1, _ENERGY, "мк м к М Г"),
    ("кал", "cal", "", 4.1868, _ENERGY, "к М Г"),
    ("Вт", "W", "", 1, _POWER, "мк м к М Г"),
    ("ВА", "VA", "", 1, _POWER, "к М"),
    ("вар", "var", "", 1, _POWER, "к М"),
    ("А", "A", "", 1, _dimension(amp=1), "мк м к"),
    ("В", "V", "", 1, _dimension(m=2, kg=1, s=-3, amp=-1), "мк м к"),
    ("Ом", "ohm", "Ω", 1, _dimension(m=2, kg=1, s=-3, amp=-2), "м к М"),
    ("Ф", "F", "", 1, _dimension(m=-2, kg=-1, s=4, amp=2), "п н мк м"),
    ("Гн", "henry", "", 1, _dimension(m=2, kg=1, s=-2, amp=-2), "мк м"),
    ("См", "siemens", "", 1, _dimension(m=-2, kg=-1, s=3, amp=2), "мк м"),
    ("Кл", "coulomb", "", 1, _dimension(s=1, amp=1), "п н мк м"),
    ("Вб", "Wb", "", 1, _dimension(m=2, kg=1, s=-2, amp=-1), "мк м"),
    ("Тл", "tesla", "", 1, _dimension(kg=1, s=-2, amp=-1), "мк м"),
    ("К", "K", "", 1, KELVIN.dimension, ""),
    ("°C", "degC", "℃", 1, KELVIN.dimension, ""),
    ("моль", "mol", "", 1, _dimension(mol=1), "м к"),
    ("рад", "rad", "радиан радиана", 1, ANGLE, ""),
    ("°", "deg", "º ˚ град градус градуса градусов", _DEGREE_SIZE, ANGLE, ""),
    ("%", "percent", "процент процента процентов", 0.01, DIMENSIONLESS, ""),
    ("‰", "permille", "", 0.001, DIMENSIONLESS, ""),
)

WATER_COLUMN = Unit("м вод. ст.", 1, _LENGTH)
_SMALL_WATER_COLUMN = Unit("мм вод. ст.", 1e-3, _LENGTH)
# Spellings that are no product of atoms, keyed without case, spaces and dots.
PHRASES = {
    **dict.fromkeys(("", "-", "–", "—", "1", "б/р", "безразм", "доли", "долиед"), NO_UNIT),
    **dict.fromkeys(("ед", "безразмерная", "безразмерный", "долиединицы", "нет", "ое"), NO_UNIT),
    **dict.fromkeys(("мводст", "мвст", "мвс", "mh2o"), WATER_COLUMN),
    **dict.fromkeys(("ммводст", "ммвст", "mmh2o"), _SMALL_WATER_COLUMN),
    **dict.fromkeys(("ммртст", "mmhg"), Unit("мм рт. ст.", 133.322, _PRESSURE)),
    # Only here is `мПа` a millipascal. The second `c` is Latin.
    **dict.fromkeys(
        ("мпа·с", "мпа·c", "мпас", "мпаc", "mpa·s", "mpas"), Unit("мПа·с", 1e-3, _VISCOSITY)
    ),
    "rpm": Unit("об/мин", 1 / 60, _dimension(s=-1)),
    "лс": Unit("л. с.", 735.49875, _POWER),
    **{word: Unit(f"{word}.", 1, DIMENSIONLESS) for word in ("шт", "чел")},
    **{word: Unit(word, 1, DIMENSIONLESS) for word in ("витков", "зубьев", "раз")},
    # A raised zero or letter о stands for the degree sign, and comes down when it is copied.
    **dict.fromkeys((sign + letter for sign in "0oо" for letter in "cс"), CELSIUS),
    **dict.fromkeys((sign + letter for sign in "0oо" for letter in "kк"), KELVIN),
}
LATIN_LOOKALIKES = str.maketrans("acekmopxABCEHKMOPT", "асекморхАВСЕНКМОРТ")
FACTOR = re.compile(r"([^\W\d_]+|[°º˚%‰℃])\.?(?:\^?(-?[0-9]{1,2}(?:\.[0-9]+)?))?")
_DEGREE = r"(?:[°º˚]|(?:гр|град|градус|градус[аы]|градусов|deg|degrees?)\.?)"
_START, _SCALE = r"(^|\W|(?=[°º˚]))", rf"(?:{_DEGREE} ?)?(?:по )?"

Respellings = tuple[tuple[re.Pattern[str], str], ...]
"""Regular expressions with their replacements, applied in order."""


def _respellings(*rules: tuple[str, str], flags: int = 0) -> Respellings:
    return tuple((re.compile(pattern, flags), spelling) for pattern, spelling in rules)


SIGNS = _respellings(
    (r"\*\*", "^"),
    (r"\s*[*·⋅∙×]\s*", "·"),
    (rf"{_START}(?:{_DEGREE} ?[cсц]|{_SCALE}(?:цельси[яюй]|celsius))\b\.?", r"\1℃"),
    (rf"{_START}(?:{_DEGREE} ?[kк]|{_SCALE}(?:кельвин|kelvin)\w{{0,2}})\b", r"\1К"),
    flags=re.IGNORECASE,
)
"""Gives products, powers and temperature scales one spelling each: «град. К» becomes «К»."""
PRODUCTS = _respellings(
    ("−", "-"),
    (r"(^|\W)кв\.?\s*([смд]?м)\b", r"\1\2^2"),
    (r"(^|\W)куб\.?\s*([смд]?м)\b", r"\1\2^3"),
    (r"(\d),(?=\d)", r"\1."),
    (r"\^\((-?[\d.]+)\)", r"^\1"),
    (r"(м[23])(?=[^\W\d_]|℃)", r"\1·"),
    (r"(^|\W)([кКМ]?Н|[кК]н|тс|кгс)м\b", r"\1\2·м"),
    (r"(^|\W)([кМ]?Вт|А)ч\b", r"\1\2·ч"),
    ("[()]", " "),
)
"""Separates a unit's factors and powers: «кНм» becomes «кН·м», and «кв. м» becomes «м^2»."""


def _spellings() -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for russian, latin, others, factor, dimension, prefixes in _ATOMS:
        for name in (russian, latin, *others.split()):
            units[name] = Unit(russian, factor, dimension)
        for prefix in prefixes.split():
            latin_prefix, scale = _PREFIXES[prefix]
            prefixed = Unit(prefix + russian, factor * scale, dimension)
            units[prefix + russian] = units[latin_prefix + latin] = prefixed
    return units


def _caseless(units: dict[str, Unit]) -> dict[str, Unit]:
    """The units whose spelling is unambiguous in any letter case, by their lower-case names."""
    meanings: dict[str, set[Unit]] = {}
    for name, unit in units.items():
        meanings.setdefault(name.lower(), set()).add(unit)
    return {name: found.pop() for name, found in meanings.items() if len(found) == 1}


UNITS = _spellings()
# Where the case does matter, any other case means the commoner unit.
CASELESS_UNITS = _caseless(UNITS) | {
    name.lower(): UNITS[name] for name in ("см", "МОм", "Mohm", "МДж", "MJ")
}


def label_unit(text: str) -> Unit:
    """A unit that is printed as it is written, such as «cfs»."""
    return Unit(" ".join(text.split()), 1, DIMENSIONLESS, is_label=True)


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """The unit that a text spells. A text in guillemets is a label."""
    if text.startswith("«") and text.endswith("»"):
        return label_unit(text[1:-1])
    """The unit spelt as `кН`, `м3/с`, `л/(с·м)` or `s2/m6`. All that follows a slash divides."""
    plain = _respelt(text.translate(FROM_SUPERSCRIPTS), SIGNS)
    phrase = PHRASES.get(re.sub(r"[\s.]", "", plain.lower()))
    if phrase:
        return phrase
    above, *below = _respelt(plain, PRODUCTS).split("/")
    numerator = [] if above.strip() == "1" else _factors(above, text)
    denominator = [factor for part in below for factor in _factors(part, text)]
    # In older books on heat, the «град» of Вт/(м·град) is a kelvin.
    if "град" in plain and any(unit.dimension in (_ENERGY, _POWER) for unit, _ in numerator):
        denominator = [(KELVIN if u.dimension == ANGLE else u, power) for u, power in denominator]
    factors = numerator + [(unit, -power) for unit, power in denominator]
    return Unit(
        _spell(numerator, denominator),
        math.prod(unit.factor**power for unit, power in factors),
        tuple(
            sum(unit.dimension[axis] * power for unit, power in factors)
            for axis in range(len(BASE_UNITS))
        ),
    )


def convert(value: float, typed: Unit, asked: Unit) -> float | None:
    """The SI value of a number typed in one unit where another is asked; None if it can't be."""
    if typed.dimension == asked.dimension:
        return typed.to_si(value)
    if typed in (WATER_COLUMN, _SMALL_WATER_COLUMN) and asked.dimension == _PRESSURE:
        return typed.to_si(value) * PASCALS_IN_METRE_OF_WATER
    # `100 С`, `302 град` and `1/град` are plain enough where the asked unit has a temperature.
    if asked == CELSIUS and typed.text == "с":
        return value
    if "°" in typed.text and _with_kelvins_for_degrees(typed.dimension) == asked.dimension:
        return float(f"{value * typed.factor / _DEGREE_SIZE ** typed.dimension[_RADIANS]:.14g}")
    if typed.text == "См" and asked.dimension == _LENGTH:
        return UNITS["см"].to_si(value)
    if {typed.dimension, asked.dimension} == _RATES_OF_TURNING:
        return typed.to_si(value) * _radians_in(typed) / _radians_in(asked)
    return None


def si_unit_text(dimension: Dimension) -> str:
    """The dimension spelt in base units, for messages: `м³/с`."""
    powers = [(parse_unit(name), power) for name, power in zip(BASE_UNITS, dimension, strict=True)]
    above = [(unit, power) for unit, power in powers if power > 0]
    below = [(unit, -power) for unit, power in powers if power < 0]
    return _spell(above, below) or "безразмерная"


def _with_kelvins_for_degrees(dimension: Dimension) -> Dimension:
    powers = list(dimension)
    powers[_KELVINS], powers[_RADIANS] = powers[_KELVINS] + powers[_RADIANS], 0
    return tuple(powers)


def _radians_in(rate: Unit) -> float:
    """The radians in one count of a rate: 2π for `об/мин` and `Гц`, and 1 for `1/с` and `рад/с`."""
    return math.tau if "об" in rate.text or "Гц" in rate.text else 1.0


def _respelt(text: str, rules: Respellings) -> str:
    for pattern, spelling in rules:
        text = pattern.sub(spelling, text)
    return text


def _factors(product: str, whole: str) -> list[tuple[Unit, float]]:
    factors = []
    for word in product.replace("·", " ").split() or [""]:
        match = FACTOR.fullmatch(word)
        unit = match and _atom(match[1])
        if not match or not unit or len(whole) > 40 or abs(float(match[2] or 1)) > 9:
            raise InputError(
                f"неизвестная единица измерения «{whole}»",
                "Запишите её так, как принято в СИ: м, мм, л/с, кПа, кН·м, м³/с.",
            )
        factors.append((unit, float(match[2] or 1)))
    return factors


def _atom(name: str) -> Unit | None:
    cyrillic = name.translate(LATIN_LOOKALIKES)
    return (
        UNITS.get(name)
        or UNITS.get(cyrillic)
        or CASELESS_UNITS.get(name.lower())
        or CASELESS_UNITS.get(cyrillic.lower())
    )


def _spell(numerator: list[tuple[Unit, float]], denominator: list[tuple[Unit, float]]) -> str:
    def raised(unit: Unit, power: float) -> str:
        if power != int(power):
            return f"{unit.text}^{power:g}"
        return unit.text + ("" if power == 1 else str(int(power)).translate(SUPERSCRIPTS))

    above, below = ("·".join(raised(*each) for each in part) for part in (numerator, denominator))
    if not below:
        return above
    return f"{above or 1}/" + (f"({below})" if len(denominator) > 1 else below)
