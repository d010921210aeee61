"""A LaTeX formula laid out. ziamath is loaded only for a shape that this computer has not seen."""

from functools import lru_cache
from xml.etree.ElementTree import tostring

from grader.common.cache import cached
from grader.documents.formula.mathml import to_mathml
from grader.documents.formula.placed import Digits
from grader.documents.formula.placed import Layout as Layout
from grader.documents.formula.placed import Letter as Letter
from grader.documents.formula.plain import plain_text

_ZEROED = str.maketrans("123456789", "000000000")


def lay_out(latex: str, display: bool) -> Layout:
    """Its letters and strokes. Raises ValueError for malformed LaTeX."""
    mathml = to_mathml(latex, display)
    text = plain_text(mathml)
    # All digits are equally wide, so formulas that differ only in them share one layout.
    # Each digit is told by its token's number, as ziamath may draw tokens out of order.
    texts = []
    for number, token in enumerate(mathml.iter("mn")):
        texts.append(token.text or "")
        token.text = texts[-1].translate(_ZEROED)
        token.set("id", str(number))
    if not (blank := _blank_layout(tostring(mathml, encoding="unicode"))):
        from grader.documents.formula.ziamath_adapter import outlined

        return outlined(tostring(to_mathml(latex, display), encoding="unicode"))._replace(text=text)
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
