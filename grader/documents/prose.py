"""An author's text, in which symbols stand between `$` signs, as nodes of a document."""

import re
from collections.abc import Iterator
from functools import lru_cache

from grader.documents.tree import Styled, Symbol, Text, joined
from grader.marking.messages import Message

_KEPT_WHOLE = re.compile(
    r"((?<= )\d+(?:–\d+)+"  # a span of nodes, `1–2`
    r"|(?<=\s)(?:\d[\d,]*\xa0)?[А-яЁё·²³]+/[\w·()]+)"  # a unit with a slash, `5 м³/с`
)
# A paragraph's last symbol is tied to the word before it, lest it stand alone on a line.
_CLOSING_SYMBOL = re.compile(r"(?<= )[а-яё]+ (?:\$[A-Za-zΑ-ω][^\s$/^]*\$|[Α-ω])[^\s$]*$")
_FRACTIONAL_POWER = re.compile(r"\^(\d+)[.,](\d+)")
# A longer term might not fit the column beside a figure.
_LONGEST_WHOLE_TERM = 48


@lru_cache(maxsize=4096)
def prose(text: str) -> tuple[Text, ...]:
    """The text with its symbols. A line may break between a formula's terms, but not inside one.

    >>> prose("напор $H_0$")
    ('напор ', Symbol(notation='H_0'))
    """
    nodes: list[Text] = []
    for index, part in enumerate(text.split("$")):
        nodes += joined(" ", map(_term, _terms(part))) if index % 2 else [part]
    return tuple(filter(None, nodes))


def paragraph_text(text: str) -> tuple[Text, ...]:
    """The same as `prose`, but no line breaks inside a unit such as «м³/с» or a span «1–2»."""
    closing = _CLOSING_SYMBOL.search(text)
    nodes: list[Text] = []
    for node in prose(text[: closing.start()] if closing else text):
        parts: list[Text] = [*_KEPT_WHOLE.split(node)] if isinstance(node, str) else [node]
        nodes += (Styled(part, "whole") if at % 2 else part for at, part in enumerate(parts))
    return (*nodes, Styled(prose(closing[0]), "whole")) if closing else tuple(nodes)


def unit_prose(text: str) -> str:
    """The text with each fractional power, which Unicode cannot raise, written as a symbol.

    >>> unit_prose("50 м^0.5/с")
    '50 м$^{0,5}$/с'
    """
    return _FRACTIONAL_POWER.sub(r"$^{\1,\2}$", text)


def with_unit(text: str) -> Text:
    """A unit, or a value with its unit, with any fractional power raised."""
    return prose(unit_prose(text))


def with_symbols(message: str) -> Text:
    """A message of marking, with each step that it names shown by its symbol."""
    return tuple(Symbol(symbol) if symbol else text for text, symbol in Message(message).parts)


def _terms(formula: str) -> Iterator[str]:
    """The formula cut at each space that is outside all brackets."""
    start = depth = 0
    for place, char in enumerate(formula):
        depth += (char in "([{") - (char in ")]}")
        if char == " " and depth <= 0:
            yield formula[start:place]
            start = place + 1
    yield formula[start:]


def _term(term: str) -> Text:
    may_break = re.search("[/ ^]", term) and len(term) <= _LONGEST_WHOLE_TERM
    return Styled(Symbol(term), "whole") if may_break else Symbol(term)
