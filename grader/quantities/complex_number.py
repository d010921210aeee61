"""A complex answer, typed as `5+j8`, `9,39∠−50,2°` or `9,39e^(−j50,2°)`."""

import cmath
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from grader.common.text import NO_BREAK_SPACE, format_number, round_to_digits
from grader.quantities.answers import degrees_and_minutes, read_entry, shortened, without_lead
from grader.quantities.cells import MAX_ANSWER_LENGTH, Entry, Reading, Value, number_text
from grader.quantities.kind import Functions, Kind, has_value
from grader.quantities.numbers import leading_number, normalize

_HOW = "Впишите комплексное число как 5+j8, 9,43∠58° или 9,43e^(j58°)."
_DEGREES_OR_RADIANS = "Не ясно, в градусах ли угол. Поставьте после него знак ° или слово «рад»."
_FORMS_DIFFER = "В ячейке два разных числа. Оставьте одно."
FORMS_AGREE = 0.02
"""Two forms of one number in a cell must agree within this share."""
_NOISE = 1e-10
_TYPED_DIGITS = 8
_NO_ANGLE = complex(math.nan, math.nan)
"""Stands for `5e^(j0,87)`, whose angle may be in degrees or in radians."""

_J = "[jiJјі]"
_TIMES = "[*·⋅∙×]"
IMAGINARY_UNIT = re.compile(rf" ?{_TIMES}? ?{_J}(?![^\W\d])")
TERM_START = re.compile(rf"([-+]?) ?({_J}(?![^\W\d]) ?{_TIMES}? ?)?")
_ANGLE = (
    r"(?P<angle>[0-9]+(?:[.,][0-9]+)?)"
    r"(?P<mark> ?(?:[°º˚⁰]|град\w*\.?)(?: ?[0-9.,]+ ?['′’])?| ?(?:рад|rad)\b)?"
)
_SIGNS = r"(?P<signs>[-+ ({]*)"
POLAR = re.compile(rf"[∠∡∟<] ?{_SIGNS}{_ANGLE}[)}}]*")
EXPONENTIAL = re.compile(
    rf"{_TIMES}? ?(?:exp|[eе]) ?(?:\^|\*\*)?(?P<signs>[-+ ({{]*(?P<j>{_J} ?{_TIMES}?)?[-+ (]*)"
    rf"{_ANGLE}(?P<last_j>\)? ?{_TIMES}? ?{_J})?[)}}]*"
)


def _either(real: Callable[..., float], other: Callable[..., complex]) -> Callable[..., Value]:
    """A function that stays real for real arguments, so that √−1 still has no value."""
    return lambda *xs: (other if any(isinstance(x, complex) for x in xs) else real)(*xs)


@dataclass(frozen=True)
class Complex(Kind):
    is_polar: bool = False
    """Whether `coordinates` are a size and an angle in degrees, not the two parts."""

    value_type = complex
    is_number = True
    how_to_type = "в виде 5+j8 или 9,43∠58°"
    page_reader = "complex"
    misuse = "комплексное число стоит на месте действительного", "Возьмите abs, re, im или arg."
    constants: ClassVar[dict[str, Value]] = {"j": 1j}
    functions: ClassVar[Functions] = {
        "re": lambda z: (z + 0j).real if has_value(z) else math.nan,
        "im": lambda z: (z + 0j).imag if has_value(z) else math.nan,
        "arg": lambda z: cmath.phase(z + 0j) if z else math.nan,
        "conj": lambda z: (z + 0).conjugate(),
        "polar": lambda size, angle: cmath.rect(size, angle),
    }
    overloads: ClassVar[Functions] = {
        "abs": abs,
        "power": _either(math.pow, pow),
        "sqrt": _either(math.sqrt, cmath.sqrt),
        "exp": _either(math.exp, cmath.exp),
        "ln": _either(math.log, cmath.log),
    }

    @classmethod
    def results_from(cls, function: str, operands: Sequence[Kind | None]) -> bool:
        is_passed_on = function not in ("abs", "re", "im", "arg")
        return function == "polar" or (is_passed_on and any(isinstance(x, cls) for x in operands))

    @classmethod
    def parse(cls, text: str) -> complex | None:
        return parse_complex(text)

    def read(self, entry: Entry | None) -> Reading:
        plain = read_entry(entry, self.unit)
        if entry is None or not isinstance(entry.cell, str) or plain.status == "missing":
            return plain
        if plain.status == "number":
            return replace(plain, value=complex(plain.value or 0))
        raw, text = shortened(entry.cell), normalize(entry.cell)
        if len(text) > MAX_ANSWER_LENGTH or text.startswith(("#", "=")):
            return plain
        # An answer is often written in both forms, with the unit after the last.
        forms = [_leading(form.strip()) for form in re.split("[=≈]", without_lead(text))]
        if not all(forms):
            return Reading("unreadable", raw, None, _HOW)
        found = [form for form in forms if form]
        readings = [self._in_unit(z, unit or found[-1][1], entry.unit, raw) for z, unit in found]
        if faulty := [each for each in readings if each.status != "number"]:
            return faulty[0]
        values: list[Value] = [each.value for each in readings]
        if not all(cmath.isclose(each, values[0], rel_tol=FORMS_AGREE) for each in values):
            return Reading("unreadable", raw, None, _FORMS_DIFFER)
        return readings[0]

    def _in_unit(self, number: complex, typed_unit: str, unit_cell: str, raw: str) -> Reading:
        if typed_unit and not typed_unit.lstrip("([")[:1].isalpha():
            return Reading("unreadable", raw, None, _HOW)
        if not cmath.isfinite(number):
            why = _DEGREES_OR_RADIANS if number is _NO_ANGLE else _HOW
            return Reading("unreadable", raw, None, why)
        one = read_entry(Entry(f"1 {typed_unit}", unit_cell), self.unit)
        value = one.value and number * one.value
        if value and not math.hypot(value.real, value.imag) < 1e200:
            return Reading("unreadable", raw, None, _HOW)
        return replace(one, raw=raw, value=value)

    def distance(self, answer: Value, expected: Value) -> float:
        return self.size(answer - expected)

    def size(self, value: Value) -> float:
        return math.hypot(value.real, value.imag)

    def text(self, value: Value, digits: int = 12) -> str:
        if not has_value(value):
            return "—"
        if digits > _TYPED_DIGITS and (polar := self._as_typed_polar(value)):
            return f"{polar}{NO_BREAK_SPACE}{self.unit.text}".strip(NO_BREAK_SPACE)
        real, imaginary = parts(value / self.unit.factor)
        text = format_number(real, digits) if real or not imaginary else ""
        if imaginary:
            sign = "−" if imaginary < 0 else "+" * bool(real)
            gap = NO_BREAK_SPACE * bool(real)
            text += f"{gap}{sign}{gap}j{format_number(abs(imaginary), digits)}"
        if not self.unit.text:
            return text
        return f"{f'({text})' if real and imaginary else text}{NO_BREAK_SPACE}{self.unit.text}"

    def _as_typed_polar(self, value: Value) -> str:
        """The value as `220∠30°` if only its polar form has round numbers; else empty."""
        shown = complex(*parts(value / self.unit.factor))
        size, angle = abs(shown), math.degrees(cmath.phase(shown))
        if all(map(_is_round, parts(shown))) or not (_is_round(size) and _is_round(angle)):
            return ""
        return f"{format_number(size, _TYPED_DIGITS)}∠{format_number(angle, _TYPED_DIGITS)}°"

    def other_text(self, value: Value, digits: int) -> str:
        """The exponential form, `9,43e^{j58°}`; empty for a value with no imaginary part."""
        if not has_value(value) or not parts(value)[1]:
            return ""
        size = format_number(self.size(value) / self.unit.factor, digits)
        angle = format_number(round(math.degrees(cmath.phase(complex(*parts(value)))), 2))
        power = f"−j{angle[1:]}" if angle.startswith("−") else f"j{angle}"
        return f"{size}$e^{{{power}°}}${NO_BREAK_SPACE}{self.unit.text}".strip(NO_BREAK_SPACE)

    def cell(self, value: Value, digits: int = 14) -> str:
        if not has_value(value):
            return "—"
        if digits > _TYPED_DIGITS and (polar := self._as_typed_polar(value)):
            return polar
        real, imaginary = (float(f"{x:.{digits}g}") for x in parts(value / self.unit.factor))
        return f"{number_text(real)}{'-' if imaginary < 0 else '+'}j{number_text(abs(imaginary))}"

    def rounded(self, value: Value, digits: int) -> Value:
        if not has_value(value):
            return value
        shown = parts(value / self.unit.factor)
        return self.unit.to_si(complex(*(round_to_digits(part, digits) for part in shown)))

    def spoiled(self, value: Value, factor: float) -> Value:
        return value * factor

    def json(self, value: Value | None) -> Any:
        if value is None or not has_value(value):
            return None
        return {"re": value.real, "im": value.imag}

    def restored(self, stored: Value) -> Value | None:
        try:
            return complex(stored)
        except ValueError:
            return None

    def terms(self, value: Value) -> list[tuple[str, float]]:
        real, imaginary = parts(value)
        return [term for term in (("", real), ("j", imaginary)) if term[1]] or [("", 0.0)]

    def as_written_in(self, column: Sequence[Value]) -> Self:
        return replace(self, is_polar=any("∠" in self.cell(value) for value in column))

    def coordinates(self, value: Value) -> tuple[float, ...]:
        shown = complex(*parts(value / self.unit.factor))
        pair = (abs(shown), math.degrees(cmath.phase(shown))) if self.is_polar else parts(shown)
        return tuple(round_to_digits(number, _TYPED_DIGITS) for number in pair)

    def from_coordinates(self, numbers: Sequence[float]) -> complex:
        one, other = numbers
        value = cmath.rect(one, math.radians(other)) if self.is_polar else complex(one, other)
        return self.unit.to_si(value)


def parts(value: complex) -> tuple[float, float]:
    """The real and the imaginary part, with binary noise such as cos 90° made zero."""
    least = _NOISE * math.hypot(value.real, value.imag)
    real, imaginary = (part if abs(part) > least else 0.0 for part in (value.real, value.imag))
    return real, imaginary


def _is_round(number: float) -> bool:
    return math.isclose(number, round_to_digits(number, _TYPED_DIGITS), rel_tol=1e-12)


def parse_complex(text: str) -> complex | None:
    """A bare complex number in any of the three forms; None for anything else.

    >>> parse_complex("5 − j8,5")
    (5-8.5j)
    """
    found = _leading(normalize(text)) if len(text) <= MAX_ANSWER_LENGTH else None
    return found[0] if found and not found[1] and cmath.isfinite(found[0]) else None


def _leading(text: str) -> tuple[complex, str] | None:
    """The complex number that a text starts with, and the rest of the text."""
    if text.startswith("(") and ")" in text:
        inside, _, rest = text[1:].rpartition(")")
        found = _leading(inside.strip())
        return (found[0], rest.strip()) if found and not found[1] else None
    return _polar(text) or _rectangular(text)


def _polar(text: str) -> tuple[complex, str] | None:
    size, rest = leading_number(text) or (1.0, text)
    match = POLAR.match(rest) or EXPONENTIAL.match(rest)
    if not match or (match.re is EXPONENTIAL and bool(match["j"]) == bool(match["last_j"])):
        return None
    angle, mark = float(match["angle"].replace(",", ".")), match["mark"] or ""
    in_radians = mark.endswith(("рад", "rad")) and "град" not in mark
    if not mark and match.re is EXPONENTIAL and 0 < angle <= math.tau:
        return _NO_ANGLE, ""
    if mark.endswith(tuple("'′’")):
        angle = degrees_and_minutes(match["angle"] + mark) or math.nan
    angle = (angle if in_radians else math.radians(angle)) * (-1) ** match["signs"].count("-")
    return size * cmath.exp(1j * angle), rest[match.end() :].strip()


def _rectangular(text: str) -> tuple[complex, str] | None:
    first = _term(text)
    if not first or not first[2].startswith(("+", "-")):
        return first and (first[0], first[2])
    second = _term(first[2])
    if not second or second[1] == first[1]:
        return None
    return first[0] + second[0], second[2]


def _term(text: str) -> tuple[complex, bool, str] | None:
    """Reads a leading `5`, `−j8`, `+8j` or `j`: its value, whether it is imaginary, and the
    rest."""
    start = TERM_START.match(text)
    assert start
    rest = text[start.end() :]
    found = None if rest.startswith(("+", "-")) else leading_number(rest)
    if not found and not start[2]:
        return None
    size, rest = found or (1.0, rest)
    after = None if start[2] else IMAGINARY_UNIT.match(rest)
    size = -size if start[1] == "-" else size
    if start[2] or after:
        return complex(0, size), True, rest[after.end() if after else 0 :].strip()
    return complex(size), False, rest
