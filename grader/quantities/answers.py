"""Reads a real number from a student's cell, and converts it to SI from whatever unit it is in.

>>> read_entry(Entry("Q = 1,5 л/с"), parse_unit("м³/с")).value
0.0015
"""

import math
import re
from dataclasses import replace
from functools import lru_cache

from grader.common.text import clean_text
from grader.errors import InputError
from grader.quantities.cells import (
    MAX_ANSWER_LENGTH,
    BrokenCell,
    DateCell,
    Entry,
    Reading,
    ShownNumber,
    cell_text,
    number_text,
)
from grader.quantities.numbers import leading_number, normalize
from grader.quantities.units import CELSIUS, ICE_POINT, KELVIN, NO_UNIT, Unit, convert, parse_unit

THOUSANDS_MARK = (
    "Запятая или точка прочитана как десятичный знак, а не как разделитель тысяч. "
    "Тысячи не отделяйте или отделяйте пробелом: 12 345."
)

THIRD_DIGIT = 5e-3
"""The most that rounding to three significant digits changes a number by, as a share."""
WHOLE_KELVINS = 0.65
"""How far two scales may disagree when a student adds 273 and rounds to whole degrees."""
_MISSING = Reading("missing")
_ONE_NUMBER = "Впишите одно число, например 12,34 или 5,6e-3."
_OUT_OF_RANGE = "Число слишком велико или слишком мало."
_DATE = (
    "В ячейке дата или время: Excel превращает и 1.5, и 1.05 в 1 мая. "
    "Задайте ячейке числовой формат и впишите число заново, с запятой."
)

# `Q =`, `h_w1 ≈`, `p вак =`, `Ответ:`, `≈`
LEAD = re.compile(
    r"(?:ответ ?: ?)?(?:(?:[∆∑]?[^\W\d][\w′'’.-]*(?: [^\W\d][\w.]*)? ?)?[=≈~≅≃]{1,2} ?)?", re.I
)
UNIT_START = re.compile(r"[(\[]?(?:[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹]|[°˚%‰℃]|⁰[CСKК]|1 ?/ ?[^\W\d_])")
TWICE = re.compile(r"([^=≈]+?) ?(?:(?:[=≈;]|или) ?([^=≈;]+)| \(([-+]?[0-9].*)\))")
"""One value written twice, in two units: `1,057 л/с = 0,00106 м³/с`."""
# In place of a unit cell, so that a number with no unit of its own is not read.
_NO_SUCH_UNIT = "?"
_SEVERAL_GROUPS = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[.,][0-9]{3})+[.,][0-9]+")
GROUPED = re.compile(r"[-+]? ?[1-9][0-9]{0,2}[.,][0-9]{3}(?: ?[^\W\deEеЕxXхХ].*)?")
"""A number such as `22,423`, whose comma or point may be meant to separate thousands."""
_SIXTIETHS = r"([0-5]?[0-9](?:[.,][0-9]+)?) ?"
DEGREES_AND_MINUTES = re.compile(
    rf"([-+]?) ?([0-9]{{1,3}}) ?(?:[°º˚]|град\w*\.?) ?{_SIXTIETHS}(?:['′’ʹ´`]|мин\w*\.?)"
    rf"(?: ?{_SIXTIETHS}(?:[\"″”ʺ]|['′’]{{2}}|сек\w*\.?))?"
)
_MONTHS = (
    "янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек|"
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
)
_DATE_TEXT = re.compile(
    rf"\d\d?([./-])\d\d?\1\d\d(\d\d)?\b|\d{{4}}-\d\d-\d\d|(\d\d?[-. ])?({_MONTHS})", re.I
)


def read_entry(entry: Entry | None, asked: Unit) -> Reading:
    """The cell's value in SI, or the reason why it can't be read. A doubt is never guessed at."""
    if entry is None or (cell := entry.cell) is None:
        return _MISSING
    if type(cell) is float and entry.unit in (asked.text, "—", "") and -1e200 < cell < 1e200:
        return Reading("number", f"{cell:.15g}".replace(".", ","), asked.to_si(cell))
    if isinstance(cell, str):
        return _read_text(cell, entry.unit, asked)
    if isinstance(cell, BrokenCell):
        return _unreadable(shortened(cell.shown), cell.reason)
    if isinstance(cell, DateCell):
        if cell.stored is None:
            return _unreadable(cell.shown, _DATE)
        stored = _in_cell_unit(cell.stored, entry.unit, asked, cell.shown)
        if stored.status != "number":
            return _unreadable(cell.shown, _DATE)
        return Reading("date", cell.shown, stored.value, _DATE)
    if isinstance(cell, bool):
        return _unreadable(str(cell), _ONE_NUMBER)
    if isinstance(cell, ShownNumber) and cell.shown.endswith("%"):
        # The format has already divided by 100, whatever the unit cell says.
        unit_text = "" if "%" in entry.unit and not any(asked.dimension) else entry.unit
        base = asked if any(asked.dimension) else NO_UNIT
        return _in_cell_unit(float(cell), unit_text, base, cell.shown)
    return _in_cell_unit(float(cell), entry.unit, asked, number_text(float(cell)))


def is_blank(entry: Entry) -> bool:
    """Whether the cell is empty or holds only dashes."""
    cell = entry.cell
    return cell is None or (isinstance(cell, str) and not normalize(cell).strip("- \r\n"))


def same_answer(one: Entry, other: Entry) -> bool:
    """Whether two rows give one value, each in its own unit: 1,057 л/с and 0,00106 м³/с.

    One may be the other rounded, to three significant digits or more.
    """
    unit = _known_unit(normalize(one.unit))
    if unit is None:
        return False
    first, second = read_entry(one, unit), read_entry(other, unit)
    return _agree(
        replace(first, unit=first.unit or unit), replace(second, unit=second.unit or unit)
    )


def _agree(one: Reading, other: Reading) -> bool:
    if one.value is None or other.value is None or {one.status, other.status} != {"number"}:
        return False
    if {one.unit, other.unit} == {CELSIUS, KELVIN}:
        above_celsius = (one.value - other.value) * (1 if one.unit == KELVIN else -1)
        if abs(above_celsius - ICE_POINT) <= WHOLE_KELVINS:
            return True
    return math.isclose(one.value, other.value, rel_tol=THIRD_DIGIT * (one.unit != other.unit))


def thousands_value(reading: Reading) -> float | None:
    """The SI value if the comma in `22,423` separates thousands; None for other shapes of text."""
    if reading.status != "number" or not isinstance(reading.value, float):
        return None
    text = without_lead(normalize(reading.raw))
    return reading.value * 1000 if GROUPED.fullmatch(text) else None


def _read_text(typed: str, unit_text: str, asked: Unit) -> Reading:
    raw = shortened(typed)
    if is_blank(Entry(typed)):
        return Reading("missing", raw.strip())
    text = normalize(typed)
    if len(text) > MAX_ANSWER_LENGTH:
        return _unreadable(raw, f"В ячейке длинный текст. {_ONE_NUMBER}")
    text = without_lead(text)
    if (degrees := degrees_and_minutes(text)) is not None:
        return _converted(degrees, parse_unit("°"), asked, raw)
    found = leading_number(text)
    if found and not found[1]:
        return _in_cell_unit(found[0], unit_text, asked, raw)
    suffix = found[1].removeprefix(", ") if found else ""
    if found and asked.is_label and suffix.casefold() == normalize(asked.text).casefold():
        return _converted(found[0], asked, asked, raw)
    if found and UNIT_START.match(suffix) and (unit := _known_unit(suffix)):
        return _converted(found[0], unit, asked, raw)
    return _given_twice(text, asked, raw) or _unreadable(raw, _why_unreadable(text, suffix, typed))


def without_lead(text: str) -> str:
    """A normalized text without the `Q =`, `Ответ:` or `≈` before its number."""
    return LEAD.sub("", text, count=1)


def degrees_and_minutes(text: str) -> float | None:
    """An angle such as `52°07′` as a number of degrees; None for any other text."""
    angle = DEGREES_AND_MINUTES.fullmatch(text)
    if not angle:
        return None
    sign, *parts = angle.groups("0")
    degrees = sum(float(part.replace(",", ".")) / 60**n for n, part in enumerate(parts))
    return -degrees if sign == "-" else degrees


def _given_twice(text: str, asked: Unit, raw: str) -> Reading | None:
    """Reads a value written in two units, preferring the asked one; None unless the two agree."""
    halves = TWICE.fullmatch(text)
    if not halves:
        return None
    one, other = (_read_text(half, _NO_SUCH_UNIT, asked) for half in halves.groups() if half)
    if one.unit == other.unit or not _agree(one, other):
        return None
    return replace(other if other.unit == asked else one, raw=raw)


def _why_unreadable(text: str, suffix: str, typed: str) -> str:
    if text.startswith("#"):
        return f"В ячейке ошибка {cell_text(text)}. Исправьте формулу или впишите число."
    if _DATE_TEXT.match(text):
        return _DATE
    if typed.lstrip().startswith("="):
        return "Формула записана как текст и не вычислена. Впишите её результат."
    if _SEVERAL_GROUPS.fullmatch(text):
        return "Впишите одно число. Тысячи отделяют пробелом, а не запятой или точкой: 12 345,6."
    if UNIT_START.match(suffix) and not re.search(r"[\s=][-+]?\d", suffix):
        return _unknown_unit(suffix)
    if len(re.findall(r"\d+(?:[.,]\d+)?", text)) > 1:
        return f"Запись не читается как одно число. {_ONE_NUMBER}"
    return f"В ячейке не число. {_ONE_NUMBER}"


def _in_cell_unit(number: float, unit_text: str, asked: Unit, raw: str) -> Reading:
    unit = _unit_of_cell(unit_text, asked)
    if unit == asked:
        return _converted(number, asked, asked, raw)
    raw = f"{raw} {shortened(unit_text)}"
    if unit is None:
        return _unreadable(raw, _unknown_unit(unit_text))
    return _converted(number, unit, asked, raw)


@lru_cache(maxsize=512)
def _unit_of_cell(text: str, asked: Unit) -> Unit | None:
    # A CSV saved in Windows-1251 has `м?/с` for `м³/с`.
    mangled = asked.text.encode("cp1251", "replace").decode("cp1251")
    if text in (asked.text, mangled) or not normalize(text).strip("- "):
        return asked
    return _known_unit(normalize(text))


def _known_unit(text: str) -> Unit | None:
    try:
        return parse_unit(text.strip("[]")) if len(text) <= MAX_ANSWER_LENGTH else None
    except InputError:
        return None


def _converted(number: float, typed: Unit, asked: Unit, raw: str) -> Reading:
    value = convert(number, typed, asked)
    if value is None:
        wanted = f"ответ нужен в «{asked.text}»" if asked.text else "она безразмерная"
        given = f"Единица «{typed.text}»" if typed.text else "Безразмерное число"
        return Reading("alien_unit", raw, None, f"{given} не подходит этой величине: {wanted}.")
    if not math.isfinite(value):
        return _unreadable(raw, _OUT_OF_RANGE)
    return Reading("number", raw, value, unit=typed)


def _unknown_unit(text: str) -> str:
    return (
        f"Единица измерения «{clean_text(shortened(text))}» не распознана. "
        "Впишите число в тех единицах, что указаны в бланке."
    )


def _unreadable(raw: str, reason: str) -> Reading:
    return Reading("unreadable", raw, None, reason)


def shortened(text: str) -> str:
    """A student's text cut to a safe length, with its control characters replaced."""
    if len(text) > MAX_ANSWER_LENGTH:
        text = text[:MAX_ANSWER_LENGTH] + "…"
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
