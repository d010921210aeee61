"""The kinds of field in the editor: how each shows a stored value, and reads a typed one."""

import ast
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from grader.authoring.editing.formula_reading import read_formula
from grader.authoring.editing.formula_showing import show_formula, show_number
from grader.authoring.editing.spelling import Spelling, typed_symbol
from grader.authoring.symbols import notation
from grader.course.formula import parse_formula
from grader.errors import InputError
from grader.quantities.kind import parse_value
from grader.quantities.numbers import parse_number
from grader.quantities.units import parse_unit
from grader.tables.headers import as_unit

_RANGE = re.compile(
    r"(?i)(?:от\s*)?(.+?)\s*(?:…|\.{2,}|÷|до|(?<=\d)[-–—](?=\d)|\s[-–—]\s)\s*(.+?)"
    r"(?:[\s,;]*(?:с\s+)?(?:шагом|шаг|через)\s*(.+))?"
)
_LONG_INDEX = re.compile(r"([^\W\d_]+)_([^\W_]{2,})(?![\w{])")
_MENTION = re.compile(r"\$[^$]*\$|{{\s*(\w+)(\.text)?\s*}}")
_TYPED_MENTION = re.compile(r"\$[^$]*\$|{{.*?}}|{%.*?%}|{(=?)((?:[^{}]|_{[^{}]*})+)}", re.DOTALL)


@dataclass(frozen=True)
class Codec:
    """One kind of field. `read` is never given a blank, and raises InputError for a wrong text."""

    show: Callable[[Any, Spelling], str]
    read: Callable[[str, Spelling], Any]
    blank: Any = None
    """What a blank field stores. None leaves the field out of the file."""
    is_formula: bool = False


def read_number(text: str) -> float:
    """A typed number. A whole one is an int, so that the file has `3` and not `3.0`."""
    if (number := parse_number(text)) is None:
        raise InputError(f"«{text}» — не число", "Впишите одно число, без единицы.")
    return int(number) if number.is_integer() and abs(number) < 1e9 else number


def number_within(low: float, high: float, is_whole: bool = False) -> Codec:
    def read(text: str, _: Spelling) -> float:
        number = read_number(text.rstrip(" %"))
        if not low <= number <= high or (is_whole and number % 1):
            limits = f"от {show_number(low)} до {show_number(high)}"
            limits = limits if high < 1e9 else "больше нуля"
            raise InputError(f"нужно {'целое ' * is_whole}число {limits}")
        return number

    return Codec(_show_plain, read)


def flag(default: bool) -> Codec:
    """A tick, which is left out of the file while it has its default."""
    return Codec(
        lambda value, _: "1" * bool(value),
        lambda *_: None if default else True,
        False if default else None,
    )


def _show_plain(value: Any, _: Spelling | None = None) -> str:
    if isinstance(value, list):
        return "; ".join(map(_show_plain, value))
    return value if isinstance(value, str) else show_number(value)


def _show_line(text: str, _: Spelling) -> str:
    return text.replace("\n", " ")


def _read_numbers(text: str, _: Spelling | None = None) -> list[float]:
    parts = re.split(r"\s*;\s*|,\s+" if re.search(r";|,\s", text) else r"\s+", text.strip(" ;"))
    return list(map(read_number, parts))


def _read_series(text: str, _: Spelling) -> list[float]:
    series = _read_numbers(text)
    if sorted(series) not in (series, series[::-1]):
        mend = f"Берётся первое подходящее, поэтому напишите: {_show_plain(sorted(series))}."
        raise InputError("значения ряда идут не по порядку", mend)
    return series


def read_unit(text: str, may_be_label: bool) -> str:
    """A typed unit as a file holds it. In a workbook's problem, an unknown one is a label."""
    if not text.strip("-–— "):
        return ""
    label = "«{}»".format(text.strip('«»"'))
    if text.startswith(("«", '"')) or (may_be_label and not as_unit(text)):
        return label
    try:
        return parse_unit(text).text
    except InputError as error:
        mend = f"{error.mend} Если это только подпись, возьмите её в кавычки: {label}."
        raise InputError(error.fault, mend) from None


def _read_prose(text: str, spelling: Spelling) -> str:
    """The text, in which `$L_ch$` gets the whole index that it has in a symbol's field."""

    def indexed(symbol: re.Match[str]) -> str:
        is_whole = spelling.ids_of(symbol[0]) or (
            symbol[0] == symbol.string and symbol[2].isalpha()
        )
        return f"{symbol[1]}_{{{symbol[2]}}}" if is_whole else symbol[0]

    if text.count("$") % 2:
        raise InputError("у знака $ нет пары", "Обозначение ставят между двумя знаками: $d_1$.")
    parts = enumerate(text.split("$"))
    return "$".join(_LONG_INDEX.sub(indexed, part) if at % 2 else part for at, part in parts)


def _read_symbol(text: str, _: Spelling) -> str:
    text = text.replace("$", "")
    is_sound = text.count("{") == text.count("}") and not re.search(r"[<>&\\\x00-\x1f]", text)
    if len(text) > 40 or not is_sound or not re.search(r"[^\W\d_]|№", text):
        raise InputError("это не обозначение", "Пишите букву с индексом: d1, p_вак, ρ или rho.")
    if text in ("π", "pi"):
        raise InputError("число π уже известно программе", "Пишите его в формулах как π или pi.")
    return text if re.search(r"[\^/ (]", text) else notation(text)


def _show_template(text: str, spelling: Spelling) -> str:
    def shown(mention: re.Match[str]) -> str:
        if not (spelt := spelling.shown.get(mention[1])):
            return mention[0]
        return f"{{{'=' * bool(mention[2])}{spelt[1:-1] if spelt[0] == '{' else spelt}}}"

    return _MENTION.sub(shown, text)


def _read_template(text: str, spelling: Spelling) -> str:
    def stored(mention: re.Match[str]) -> str:
        if not (spelt := (mention[2] or "").strip()):
            return mention[0]
        ids = spelling.ids_of(spelt) or spelling.ids_of(f"{{{spelt}}}")
        if len(ids) != 1:
            mend = "В фигурных скобках пишут обозначение из исходных данных: {d}."
            raise InputError(f"в задаче нет величины «{spelt}»", mend)
        return f"{{{{ {ids[0]}{'.text' * bool(mention[1])} }}}}"

    return _TYPED_MENTION.sub(stored, _read_prose(text, spelling))


def _show_formula(value: Any, spelling: Spelling) -> str:
    with suppress(InputError):
        return show_formula(str(value), spelling)
    return str(value)


def _read_formula(text: str, spelling: Spelling) -> str:
    formula = read_formula(text.removeprefix("="), spelling)
    if isinstance(parse_formula(formula).tree, ast.Compare):
        raise InputError("здесь нужна формула, а не равенство", "Оставьте только правую часть.")
    return formula


def _read_condition(text: str, spelling: Spelling) -> str:
    condition = read_formula(text, spelling)
    tree = parse_formula(condition).tree
    if not isinstance(tree, ast.Compare | ast.BoolOp) and not condition.startswith("not "):
        raise InputError("здесь нужно условие", "Сравните две величины, например Re < 2320.")
    return condition


def _show_equation(text: str, spelling: Spelling) -> str:
    return _show_formula(re.sub("(?<![<>!=])=(?!=)", "==", text), spelling)


def _read_equation(text: str, spelling: Spelling) -> str:
    equation = read_formula(text, spelling)
    try:
        parse_formula(equation).sides()
    except InputError:
        raise InputError("это не уравнение", "Запишите его с одним знаком «=».") from None
    return equation


def _show_bounds(bounds: list[Any], spelling: Spelling) -> str:
    return "от {} до {}".format(*(_show_formula(each, spelling) for each in bounds))


def _read_bounds(text: str, spelling: Spelling) -> list[float | str]:
    bounds = re.split(r"\s+до\s+|…|\.{2,}|;(?![^(]*\))", re.sub(r"^[Оо]т\s+", "", text))
    if len(bounds) != 2:
        raise InputError("нужны две границы", "Напишите так: от 0,01 до 20.")
    return [_bare(_read_formula(each.strip(), spelling)) for each in bounds]


def _bare(formula: str) -> float | str:
    """The formula, or the number that it is."""
    return read_number(formula) if re.fullmatch(r"-?[0-9.]+(e[-+]?[0-9]+)?", formula) else formula


def _show_substitutions(replaced: dict[str, Any], spelling: Spelling) -> str:
    pairs = ((_show_formula(x, spelling) for x in pair) for pair in replaced.items())
    return "; ".join(map(" = ".join, pairs))


def _read_substitutions(text: str, spelling: Spelling) -> dict[str, float | str]:
    replaced = {}
    for part in re.split(r";(?=[^;=()]+=)", text):
        name, value = parse_formula(_read_equation(part, spelling)).sides()
        if not isinstance(name.tree, ast.Name):
            raise InputError("слева от «=» нужна одна величина", "Например: d = 2d; ζ = 0.")
        replaced[name.text] = _bare(value.text.replace(" ** ", "**"))
    return replaced


def _read_value(text: str, _: Spelling) -> float | str:
    is_complex = parse_number(text) is None and parse_value(text) is not None
    return text if is_complex else read_number(text)


def _show_range(draw: dict[str, Any], _: Spelling) -> str:
    step = f" через {show_number(draw['step'])}" if "step" in draw else ""
    if "range" in draw:
        return "от {} до {}".format(*map(show_number, draw["range"])) + step
    if "formula" in draw:
        return "по своему правилу"
    return _show_plain(draw.get("one_of", []))


def _read_range(text: str, _: Spelling) -> dict[str, Any]:
    """`от 40 до 100 через 5`, or a list of values."""
    if not (found := _RANGE.fullmatch(text)):
        with suppress(InputError):
            return {"one_of": _read_numbers(text)}
        mend = "Напишите «от 40 до 100 через 5» или перечислите значения: 40; 50; 65."
        raise InputError("это не диапазон", mend)
    low, high = read_number(found[1]), read_number(found[2])
    if low >= high:
        raise InputError("начало диапазона должно быть меньше конца")
    # With no step, the values are as round as leaves ten of them or more.
    size = read_number(found[3] or f"1e{int(f'{high - low:e}'.partition('e')[2]) - 1}")
    if not 0 < size <= high - low:
        raise InputError("шаг должен быть больше нуля и не больше самого диапазона")
    return {"range": [low, high], "step": size}


PROSE = Codec(_show_line, _read_prose)
NAME = Codec(_show_line, _read_prose, blank="")
TEMPLATE = Codec(_show_template, _read_template)
STATEMENT = Codec(_show_template, _read_template, blank="")
SYMBOL = Codec(lambda symbol, _: typed_symbol(symbol), _read_symbol)
UNIT = Codec(lambda unit, _: unit.strip("«»"), lambda text, _: text)
NUMBER = Codec(_show_plain, lambda text, _: read_number(text))
NUMBERS = Codec(_show_plain, _read_numbers)
SERIES = Codec(_show_plain, _read_series)
VALUE = Codec(_show_plain, _read_value)
RANGE = Codec(_show_range, _read_range)
FORMULA = Codec(_show_formula, _read_formula, "", is_formula=True)
CONDITION = Codec(_show_formula, _read_condition, "", is_formula=True)
OPTIONAL_CONDITION = Codec(_show_formula, _read_condition, is_formula=True)
EQUATION = Codec(_show_equation, _read_equation, "", is_formula=True)
BOUNDS = Codec(_show_bounds, _read_bounds)
SUBSTITUTIONS = Codec(_show_substitutions, _read_substitutions, {})
