"""LaTeX laid out as `Math` nodes, and chains of equalities broken into lines.

ziamath is loaded only for a formula whose shape this computer has not seen before.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING
from xml.etree.ElementTree import tostring

from grader.common.cache import cached
from grader.documents.formula.mathml import plain_text, to_mathml
from grader.documents.formula.tex import Tex
from grader.documents.tree import Letter, Math, MathLayout, Text
from grader.errors import InputError

if TYPE_CHECKING:
    from grader.documents.formula.ziamath_adapter import Digits

# In points, as in templates/print/style.css.
FORMULA_SIZE = 10.5
LINE_WIDTH = 482
_SIGN_WIDTH = 1.25 * FORMULA_SIZE
# The digits of ten South Asian scripts: the parser takes them for digits, and no author types them.
_STAND_INS = "".join(chr(0x966 + 0x80 * tens + ones) for tens in range(10) for ones in range(10))
_ZEROED = str.maketrans(dict.fromkeys(f"123456789{_STAND_INS}", "0"))
# A whole power is copied in raised digits, so its own must stay.
_DIGIT = re.compile(r"\\text\{[^}]*\}|\^(?:\{[^,}]*\}|.)|([0-9])")

Link = tuple[str, Tex]
"""A piece of a chain of equalities, with the sign before it."""


@lru_cache(maxsize=8192)
def typeset(latex: str, size: float = 11) -> Math:
    """The formula at `size` points. Latin letters are italic; Greek and Cyrillic are upright.

    >>> typeset(r"v = \\sqrt{2 g H}").layout.text
    'v = √(2gH)'
    """
    try:
        return Math(latex, size, _lay_out(latex))
    except ValueError as error:
        raise InputError(
            f"не удалось набрать формулу «{latex}»", "Проверьте скобки и имена команд LaTeX."
        ) from error


def inline(formula: Tex, size: float = FORMULA_SIZE, width: float = LINE_WIDTH) -> Text:
    """A formula for running text. If wider than `width`, it is cut into parts that may wrap."""
    return tuple((_spaced(sign), math) for sign, math in _fitted([("", formula)], size, width))


def chain(links: Sequence[Link], tail: Text = "", tail_width: float = 0) -> list[Text]:
    """The lines of a chain of equalities, which ends with `= tail` if there is a tail.

    As in Russian print, the sign at a line break is written on both lines.
    """
    fitted = _fitted(links, FORMULA_SIZE, LINE_WIDTH - 2 * _SIGN_WIDTH)
    pieces: list[tuple[str, Text, float]] = [(sign, math, math.width) for sign, math in fitted]
    if tail:
        pieces.append(("=", tail, tail_width))
    lines: list[list[Text]] = [[]]
    used = 0.0
    for sign, text, width in pieces:
        if used and used + width + 2 * _SIGN_WIDTH > LINE_WIDTH:
            sign = "×" if sign == "·" else sign
            lines[-1].append(_spaced(sign))
            lines.append([])
            sign, used = "" if sign == ";" or sign.isalpha() else sign, 0
        lines[-1] += _spaced(sign), text
        used += width + _SIGN_WIDTH * len(sign)
    return [tuple(line) for line in lines]


def _fitted(links: Sequence[Link], size: float, room: float) -> Iterator[tuple[str, Math]]:
    """The links typeset, each cut into its parts until they fit. Printing shrinks what cannot."""
    for sign, piece in links:
        math = typeset(piece.text, size)
        if math.width <= room or not piece.parts:
            yield sign, math
        else:
            yield from _fitted([(sign, piece.parts[0][1]), *piece.parts[1:]], size, room)


def _spaced(sign: str) -> str:
    return {"": "", ";": "; ", "·": "\u2009·\u2009", "/": "/"}.get(sign, f" {sign} ")


def _lay_out(latex: str) -> MathLayout:
    """The formula's letters and strokes. Raises ValueError for malformed LaTeX."""
    digits: dict[int, str] = {}

    def stood_in(found: re.Match[str]) -> str:
        if not found[1] or len(digits) == len(_STAND_INS):
            return found[0]
        digits[ord(stand_in := _STAND_INS[len(digits)])] = found[1]
        return stand_in

    # Formulas that differ only in digits are parsed once, with a stand-in for each digit.
    if not (shape := _shape(_DIGIT.sub(stood_in, latex))):
        from grader.documents.formula.ziamath_adapter import outlined

        mathml = to_mathml(latex)
        return outlined(tostring(mathml, encoding="unicode"))._replace(text=plain_text(mathml))
    letters = [
        Letter(digits[ord(each.char)], *each[1:]) if ord(each.char) in digits else each
        for each in shape.letters
    ]
    return shape._replace(letters=letters, text=shape.text.translate(digits))


@lru_cache(maxsize=4096)
def _shape(latex: str) -> MathLayout | None:
    """The layout of a formula whose digits are stand-ins; None if ziamath gives only outlines."""
    mathml = to_mathml(latex)
    text = plain_text(mathml)
    # All digits are equally wide, so a layout is made with zeros.
    # Each digit is told by its token's number, as ziamath may draw tokens out of order.
    texts = []
    for number, token in enumerate(mathml.iter("mn")):
        texts.append(token.text or "")
        token.text = texts[-1].translate(_ZEROED)
        token.set("id", str(number))
    if not (blank := _blank_layout(tostring(mathml, encoding="unicode"))):
        return None
    layout, digits = blank
    letters = list(layout.letters)
    for index, token_number, place in digits:
        letters[index] = letters[index]._replace(char=texts[token_number][place])
    return layout._replace(letters=letters, text=text)


@lru_cache(maxsize=4096)
def _blank_layout(mathml: str) -> tuple[MathLayout, "Digits"] | None:
    def laid_out() -> tuple[MathLayout, "Digits"] | None:
        from grader.documents.formula.ziamath_adapter import lettered

        return lettered(mathml)

    return cached("formula", mathml, laid_out)
