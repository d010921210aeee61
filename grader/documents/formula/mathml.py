"""LaTeX as MathML in the style of a Russian textbook, and that MathML as a line of plain text."""

import re
from xml.etree.ElementTree import Element, ParseError, fromstring

from latex2mathml.converter import convert

from grader.documents.runs import power_text

_ESCAPED = re.compile(r"\\.")
_BARE_AMPERSAND = re.compile(r"&(?!#x)")
_TOKENS = ("mi", "mn", "mo", "mtext")
_RELATIONS = frozenset("=<>≤≥≈≠→⇒")
_SIGNS = frozenset("+−±")
_OPENERS = frozenset("([{;,")
_LOOKALIKES = str.maketrans({"∘": "°", "⋅": "·", "\xa0": " "})
# Room on each side of an operator. ziamath's em is a third larger than the font's.
_RELATION_ROOM, _SIGN_ROOM, _DOT_ROOM, _NO_ROOM = "0.2em", "0.16em", "0.12em", "0"
_NUMBER_OR_LETTER = re.compile(r"(?:[\d ,]+|\w)[⁰¹²³⁴-⁹⁻′]*")
_SEPARATORS = tuple("=<>≤≥≈≠+−±·;,([)]")


def to_mathml(latex: str, display: bool = True) -> Element:
    """The MathML of a formula, tidied for ziamath. Raises ValueError for malformed LaTeX."""
    _check_braces(latex)
    try:
        text = convert(latex, display="block" if display else "inline")
    # latex2mathml's own errors have no common base.
    except Exception as error:
        raise ValueError(latex) from error
    try:
        root = fromstring(_BARE_AMPERSAND.sub("&amp;", re.sub(' xmlns="[^"]*"', "", text)))
    except ParseError as error:
        raise ValueError(latex) from error
    _tidy(root)
    if len(root) == 1 and root[0].tag == "mrow":
        root[:] = root[0][:]
    return root


def plain_text(element: Element) -> str:
    """The text of a MathML element, with the brackets that its layout made needless.

    >>> plain_text(to_mathml(r"h = λ \\frac{l}{d} \\frac{v_1^2}{2 g} + \\sqrt{2 g H}"))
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
        is_factor = (before and not before.endswith(_SEPARATORS[:-2])) or (
            after and (after[0] in "([·" or not after.startswith(_SEPARATORS))
        )
        if child.tag == "mfrac" and is_factor:
            parts[index] = f"({parts[index]})"
    return "".join(parts)


def _check_braces(latex: str) -> None:
    depth = 0
    for char in _ESCAPED.sub("", latex):
        depth += (char == "{") - (char == "}")
        if depth < 0:
            break
    if depth:
        raise ValueError(latex)


def _tidy(element: Element) -> None:
    """Drop needless rows and join neighbouring letters, since each node costs ziamath time."""
    if element.tag in _TOKENS:
        _tidy_token(element)
        return
    for index, child in enumerate(element):
        _tidy(child)
        if child.tag == "mrow" and len(child) == 1 and not child.attrib:
            # `{,}` and `{-}` ask for a sign with no room round it.
            element[index] = _upright(child[0]) if child[0].tag == "mo" else child[0]
    if element.tag == "mrow":
        _space_operators(element)
        element[:] = _join_upright(element)
    elif element.tag == "msup" and len(element) == 2 and element[1].text in ("°", "′", "″"):
        # These signs are raised already.
        element.tag = "mrow"
        _upright(element[1])


def _tidy_token(token: Element) -> None:
    text = token.text = (token.text or "").translate(_LOOKALIKES)
    if len(token) or (text.startswith("\\") and len(text) > 1):
        raise ValueError(text)
    if text == ";":
        token.tag = "mo"
    elif text == "/" or token.tag in ("mn", "mtext"):
        _upright(token)
    elif token.tag == "mi" and len(text) == 1:
        latin = text.isascii() and text.isalpha()
        if not latin or token.get("mathvariant") == "normal":
            _upright(token)


def _upright(token: Element) -> Element:
    token.tag, token.attrib = "mn", {"mathvariant": "normal"}
    # ziamath strips ordinary spaces, but not this one's guards.
    token.text = re.sub(r"^ | $", "\u200b \u200b", token.text or "")
    return token


def _space_operators(row: Element) -> None:
    """Set the room round each sign. ziamath misjudges a leading `=` and the minus in `(−3)`."""
    after_operand = False
    for child in row:
        text = child.text or ""
        if child.tag == "mo":
            if text in _RELATIONS:
                left = _RELATION_ROOM if after_operand else _NO_ROOM
                child.attrib.update(lspace=left, rspace=_RELATION_ROOM)
            elif text in _SIGNS:
                room = _SIGN_ROOM if after_operand else _NO_ROOM
                child.attrib.update(lspace=room, rspace=room)
            elif text == "·":
                child.attrib.update(lspace=_DOT_ROOM, rspace=_DOT_ROOM)
        if child.tag != "mspace":
            after_operand = child.tag != "mo" or text not in _RELATIONS | _SIGNS | _OPENERS | {"·"}


def _join_upright(row: Element) -> list[Element]:
    joined: list[Element] = []
    for child in row:
        if joined and joined[-1].tag == child.tag == "mn":
            joined[-1].text = f"{joined[-1].text}{child.text}"
        else:
            joined.append(child)
    return joined


def _held(element: Element, text: str) -> str:
    """The text of a numerator or a denominator, in brackets unless it reads as one thing."""
    is_whole = element.tag in ("msub", "msup", "msubsup", "msqrt") and "^" not in text
    return text if is_whole or _NUMBER_OR_LETTER.fullmatch(text) else f"({text})"
