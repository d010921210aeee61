"""An author's running text as HTML, with the places where a line must not break."""

import re
from collections.abc import Iterator

from markupsafe import Markup, escape

from grader.marking.messages import Message
from grader.quantities.notation import symbol_html

_WHOLE = '<span class="whole">{}</span>'
_KEPT_WHOLE = re.compile(
    r"(?<= )\d+(?:–\d+)+"  # a span of nodes, `1–2`
    r"|(?<=\s)(?:\d[\d,]*\xa0)?[А-яЁё·²³]+/[\w·()]+"  # a unit with a slash, `5 м³/с`
    r"|(?<= )[а-яё]+ (?:<i>|[Α-ω])\S*$"  # a closing symbol with its word, lest it stand alone
)
# A longer term might not fit the column beside a figure.
_LONGEST_WHOLE_TERM = 48


def running_text(text: str) -> Markup:
    """As `prose_html`, but a formula breaks only between its terms, never inside a fraction."""
    html = "".join(
        " ".join(map(_term_html, _terms(part))) if index % 2 else escape(part)
        for index, part in enumerate(text.split("$"))
    )
    return Markup(html)


def paragraph_html(text: str) -> Markup:
    """`running_text` for a statement or a rule, whose units and spans of nodes stay whole too."""
    return Markup(_KEPT_WHOLE.sub(_WHOLE.format(r"\g<0>"), str(running_text(text))))


def with_symbols(message: str) -> Markup:
    """A message of marking as HTML, with each step that it names set as its symbol."""
    parts = Message(message).parts
    return Markup().join(symbol_html(symbol) if symbol else text for text, symbol in parts)


def _terms(formula: str) -> Iterator[str]:
    """The stretches between the spaces that no bracket holds."""
    start = depth = 0
    for place, char in enumerate(formula):
        depth += (char in "([{") - (char in ")]}")
        if char == " " and depth <= 0:
            yield formula[start:place]
            start = place + 1
    yield formula[start:]


def _term_html(term: str) -> str:
    may_break = re.search("[/ ^]", term) and len(term) <= _LONGEST_WHOLE_TERM
    return _WHOLE.format(symbol_html(term)) if may_break else symbol_html(term)
