"""A formula in one line of plain text: what is copied from a PDF, or read out from a page."""

import re
from xml.etree.ElementTree import Element

from grader.pdf.ink.copying import power_text

_TOKENS = ("mi", "mn", "mo", "mtext")
_NUMBER_OR_LETTER = re.compile(r"(?:[\d ,]+|\w)[⁰¹²³⁴-⁹⁻′]*")
_SIGNS = tuple("=<>≤≥≈≠+−±·;,([)]")
_RELATIONS = frozenset("=<>≤≥≈≠")


def plain_text(element: Element) -> str:
    """The text of a MathML element, with the brackets that its layout made needless.

    >>> from grader.documents.formula.mathml import to_mathml
    >>> plain_text(to_mathml(r"h = λ \\frac{l}{d} \\frac{v_1^2}{2 g} + \\sqrt{2 g H}", True))
    'h = λ(l/d)(v1²/(2g))+√(2gH)'
    """
    if element.tag in _TOKENS:
        text = (element.text or "").replace("\u200b", "")
        return f" {text} " if text in _RELATIONS else text
    parts = list(map(plain_text, element))
    match element.tag, parts:
        case "mfrac", [_, _]:
            return "/".join(map(_held, element, parts))
        case "msqrt", _:
            return f"√({''.join(parts)})"
        case "mroot", [inner, degree]:
            return f"{power_text(degree)}√({inner})"
        case (("msup" | "msubsup"), [*base, exponent]):
            return "".join(base) + power_text(exponent)
        case "mspace", _:
            return " "
    for index, child in enumerate(element):
        before, after = "".join(parts[:index]).strip(), "".join(parts[index + 1 :]).strip()
        is_factor = (before and not before.endswith(_SIGNS[:-2])) or (
            after and (after[0] in "([·" or not after.startswith(_SIGNS))
        )
        if child.tag == "mfrac" and is_factor:
            parts[index] = f"({parts[index]})"
    return "".join(parts)


def _held(element: Element, text: str) -> str:
    is_whole = element.tag in ("msub", "msup", "msubsup", "msqrt") and "^" not in text
    return text if is_whole or _NUMBER_OR_LETTER.fullmatch(text) else f"({text})"
