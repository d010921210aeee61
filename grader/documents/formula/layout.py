"""A LaTeX formula laid out. ziamath is loaded only for a shape that this computer has not seen."""

import re
from functools import lru_cache
from xml.etree.ElementTree import tostring

from grader.common.cache import cached
from grader.documents.formula.mathml import plain_text, to_mathml
from grader.documents.formula.placed import Digits
from grader.documents.formula.placed import Layout as Layout
from grader.documents.formula.placed import Letter as Letter

# The digits of ten South Asian scripts: the parser takes them for digits, and no author types them.
_STAND_INS = "".join(chr(0x966 + 0x80 * tens + ones) for tens in range(10) for ones in range(10))
_ZEROED = str.maketrans(dict.fromkeys(f"123456789{_STAND_INS}", "0"))
# A whole power is copied in raised digits, so its own must stay.
_DIGIT = re.compile(r"\\text\{[^}]*\}|\^(?:\{[^,}]*\}|.)|([0-9])")


def lay_out(latex: str, display: bool) -> Layout:
    """Its letters and strokes. Raises ValueError for malformed LaTeX."""
    digits: dict[int, str] = {}

    def stood_in(found: re.Match[str]) -> str:
        if not found[1] or len(digits) == len(_STAND_INS):
            return found[0]
        digits[ord(stand_in := _STAND_INS[len(digits)])] = found[1]
        return stand_in

    # Formulas that differ only in digits are parsed once, with a stand-in for each digit.
    if not (shape := _shape(_DIGIT.sub(stood_in, latex), display)):
        from grader.documents.formula.ziamath_adapter import outlined

        mathml = to_mathml(latex, display)
        return outlined(tostring(mathml, encoding="unicode"))._replace(text=plain_text(mathml))
    letters = [
        Letter(digits[ord(each.char)], *each[1:]) if ord(each.char) in digits else each
        for each in shape.letters
    ]
    return shape._replace(letters=letters, text=shape.text.translate(digits))


@lru_cache(maxsize=4096)
def _shape(latex: str, display: bool) -> Layout | None:
    mathml = to_mathml(latex, display)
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
def _blank_layout(mathml: str) -> tuple[Layout, Digits] | None:
    def laid_out() -> tuple[Layout, Digits] | None:
        from grader.documents.formula.ziamath_adapter import lettered

        return lettered(mathml)

    return cached("formula", mathml, laid_out)
