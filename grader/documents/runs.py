"""A paragraph's text flattened into runs, for an output that places the letters itself."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from grader.common.resources import EM, Face, glyphs
from grader.documents.tree import Math, Styled, Symbol, Text, Varying
from grader.quantities.notation import runs

RAISED = dict(zip("0123456789−-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻", strict=True))
SCRIPT_SCALE = 0.72
"""The size of an index or a power, as templates/print/style.css sets it."""
_GUESSED_WIDTH = 600


class TextRun(NamedTuple):
    """Letters of one face on one level: "base", "sub" or "sup"."""

    letters: str
    face: Face
    level: str


def text_runs(text: Text, face: Face = "regular", level: str = "base") -> Iterator[TextRun | Math]:
    """The runs and formulas of a text. A whole power is given in raised digits, as in `м²`."""
    match text:
        case str():
            yield from [TextRun(text, face, level)] if text else ()
        case tuple():
            for part in text:
                yield from text_runs(part, face, level)
        case Symbol(notation):
            yield from text_runs(styled_symbol(notation), face, level)
        case Styled(power, "sup"):
            digits = raised_digits(power)
            yield from text_runs(digits, face) if digits else text_runs(power, level="sup")
        case Styled(inner, "sub"):
            yield from text_runs(inner, face, "sub")
        case Styled(inner, "b" | "i" as style):
            yield from text_runs(inner, "bold" if style == "b" else "italic", level)
        case Styled(inner) | Varying(inner):
            yield from text_runs(inner, face, level)
        case Math():
            yield text


@lru_cache(maxsize=4096)
def styled_symbol(notation: str) -> Text:
    """A symbol spelt out as italic letters, indices and powers."""
    parts: list[Text] = []
    for level, own in groupby(runs(notation), key=lambda run: run.level):
        letters = tuple(Styled(run.text, "i") if run.italic else run.text for run in own)
        parts.append(letters if level == "base" else Styled(letters, level))
    return tuple(parts)


def plain(text: Text) -> str:
    """The letters of a text, with no styles."""
    return "".join(x.layout.text if isinstance(x, Math) else x.letters for x in text_runs(text))


def ems_wide(text: Text) -> float:
    """The width of a text in ems. That of a letter which the bundled fonts lack is a guess."""

    def width(run: TextRun) -> float:
        found = map(glyphs(run.face).get, run.letters)
        total = sum(glyph.width if glyph else _GUESSED_WIDTH for glyph in found)
        return total if run.level == "base" else total * SCRIPT_SCALE

    return sum(x.layout.width if isinstance(x, Math) else width(x) for x in text_runs(text)) / EM


def raised_digits(power: Text) -> str:
    """A whole power in the font's raised digits, which stay raised when copied. Else empty."""
    letters = plain(power)
    return "".join(RAISED[each] for each in letters) if re.fullmatch("[−-]?[0-9]+", letters) else ""


def power_text(exponent: str) -> str:
    """An exponent as plain text.

    >>> [power_text(each) for each in ("−6", "0,25", "m", "2/3", "′")]
    ['⁻⁶', '^0,25', '^m', '^(2/3)', '′']
    """
    if not any(map(str.isalnum, exponent)):
        return exponent
    is_one_piece = re.fullmatch(r"[\d,]+|[^\W\d]+", exponent)
    return raised_digits(exponent) or (f"^{exponent}" if is_one_piece else f"^({exponent})")
