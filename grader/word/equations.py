"""A formula as one of Word's own equations (OMML), which the reader can copy and edit."""

from collections.abc import Iterable
from functools import lru_cache
from xml.etree.ElementTree import Element

from markupsafe import Markup

from grader.documents.formula.mathml import to_mathml

# For each MathML element, Word's element and the names of its arguments.
_SHAPES = {
    "mfrac": ("f", "num", "den"),
    "msub": ("sSub", "e", "sub"),
    "msup": ("sSup", "e", "sup"),
    "msubsup": ("sSubSup", "e", "sub", "sup"),
}
_RUN = Markup(
    '<m:r>{}<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
    '<m:t xml:space="preserve">{}</m:t></m:r>'
)
_AS_TEXT = Markup("<m:rPr><m:nor/></m:rPr>")
_ROOT = Markup("<m:rad>{}<m:deg>{}</m:deg><m:e>{}</m:e></m:rad>")
_NO_DEGREE = Markup('<m:radPr><m:degHide m:val="1"/></m:radPr>')
_BRACKETS = Markup('<m:d><m:dPr><m:begChr m:val="{}"/><m:endChr m:val="{}"/></m:dPr>{}</m:d>')


@lru_cache(maxsize=2048)
def equation(latex: str) -> Markup:
    """The `m:oMath` element of a formula."""
    return _element("oMath", _row(to_mathml(latex)))


def _row(children: Iterable[Element]) -> Markup:
    return Markup().join(map(_converted, children))


def _converted(node: Element) -> Markup:
    match node.tag, list(node):
        case tag, parts if tag in _SHAPES:
            name, *arguments = _SHAPES[tag]
            return _element(name, Markup().join(map(_element, arguments, map(_converted, parts))))
        case "msqrt", parts:
            return _ROOT.format(_NO_DEGREE, "", _row(parts))
        case "mroot", [inner, degree]:
            return _ROOT.format("", _converted(degree), _converted(inner))
        case "mrow", [left, *inner, right] if left.get("fence") and right.get("fence"):
            return _BRACKETS.format(left.text, right.text, _element("e", _row(inner)))
        case "mspace", _:
            return _RUN.format(_AS_TEXT, "\u2009")
        case "mi" | "mo", []:
            # An upright name, such as `lg`, is several letters in one token.
            text = node.text or ""
            is_text = len(text) > 1 or text in "([{|}])"
            return _RUN.format(_AS_TEXT if is_text else "", text)
        case _, []:
            return _RUN.format(_AS_TEXT, (node.text or "").replace("\u200b", ""))
    return _row(node)


def _element(name: str, content: Markup) -> Markup:
    return Markup("<m:{0}>{1}</m:{0}>").format(name, content)
