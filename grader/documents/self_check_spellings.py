"""The marker's tables and patterns of numbers and units, in the form that `reading.js` takes."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from grader.common.text import FROM_SUPERSCRIPTS, INVISIBLE
from grader.quantities import answers, complex_number, numbers, units, word
from grader.quantities.cells import MAX_ANSWER_LENGTH
from grader.quantities.kind import Kind
from grader.quantities.units import Unit

_WORD = r"\p{L}\p{N}_"
_OUTSIDE_BRACKETS = {
    r"\w": f"[{_WORD}]", r"\W": f"[^{_WORD}]", r"\b": f"(?![{_WORD}])", "(?P<": "(?<",
}  # fmt: skip
_TOKEN = re.compile(r"\[(?:\\.|[^\]])+\]|\\.|\(\?P<")


@cache
def spellings() -> dict[str, Any]:
    """The tables and patterns by which the page reads answers. Units are named by their texts."""
    tables = {"units": units.UNITS, "caseless": units.CASELESS_UNITS, "phrases": units.PHRASES}
    starts = {
        "number": numbers.NUMBER, "lead": answers.LEAD, "unitStart": answers.UNIT_START,
        "polar": complex_number.POLAR, "exponential": complex_number.EXPONENTIAL,
        "termStart": complex_number.TERM_START, "imaginaryUnit": complex_number.IMAGINARY_UNIT,
    }  # fmt: skip
    wholes = {
        "twice": answers.TWICE, "grouped": answers.GROUPED, "factor": units.FACTOR,
        "degrees": answers.DEGREES_AND_MINUTES,
    }  # fmt: skip
    letters: dict[str, Mapping[int, Any]] = {
        "plain": numbers.PLAIN, "raised": numbers.RAISED, "superscripts": FROM_SUPERSCRIPTS,
        "unitLookalikes": units.LATIN_LOOKALIKES, "wordLookalikes": word.LOOKALIKES,
    }  # fmt: skip
    return {
        "sizes": {unit.text: _size(unit) for table in tables.values() for unit in table.values()},
        **{name: {key: unit.text for key, unit in table.items()} for name, table in tables.items()},
        "patterns": {name: _pattern(each, "^(?:{})") for name, each in starts.items()}
        | {name: _pattern(each, "^(?:{})$") for name, each in wholes.items()}
        | {
            "invisible": _pattern(INVISIBLE, flags="g"),
            "wordNoise": _pattern(word.NOISE, flags="g"),
        },
        "letters": {
            name: {chr(code): chr(code).translate(table) for code in table}
            for name, table in letters.items()
        },
        "signs": _respellings(units.SIGNS),
        "products": _respellings(units.PRODUCTS),
        "longest": MAX_ANSWER_LENGTH,
        "icePoint": units.ICE_POINT,
        "metreOfWater": units.PASCALS_IN_METRE_OF_WATER,
        "thirdDigit": answers.THIRD_DIGIT,
        "wholeKelvins": answers.WHOLE_KELVINS,
        "formsAgree": complex_number.FORMS_AGREE,
    }


def reader_of(kind: Kind) -> dict[str, Any]:
    """What the page must know to read this kind of answer: its words, or its unit."""
    if kind.choices:
        return {"kind": kind.page_reader, "words": kind.choices}
    unit = kind.unit
    return {
        "kind": kind.page_reader,
        "unit": {"text": unit.text, "factor": unit.factor, "dimension": unit.dimension},
    }


def _size(unit: Unit) -> tuple[float, ...]:
    return (unit.factor, *unit.dimension)


def _respellings(rules: units.Respellings) -> list[tuple[tuple[str, str], str]]:
    return [(_pattern(each, flags="g"), text.replace("\\", "$")) for each, text in rules]


def _pattern(pattern: re.Pattern[str], frame: str = "{}", flags: str = "") -> tuple[str, str]:
    r"""The source and the flags of the same pattern in JavaScript, whose `\w` is Latin only.

    Safari 15 cannot look behind. So these patterns must not, and `\b` must stand at a word's end.
    """
    source = pattern.pattern
    if pattern.flags & re.VERBOSE:
        source = re.sub(r"(\[ \])|\s+|#.*", r"\1", source)
    source = _TOKEN.sub(_translated, source).replace(r"\"", '"')
    return frame.format(source), f"u{flags}" + "i" * bool(pattern.flags & re.IGNORECASE)


def _translated(token: re.Match[str]) -> str:
    text = token[0]
    if text.startswith(r"[^\W\d"):
        return rf"(?:(?![\p{{Nd}}{text[6:]})[{_WORD}])"
    return text.replace(r"\w", _WORD) if text[0] == "[" else _OUTSIDE_BRACKETS.get(text, text)
