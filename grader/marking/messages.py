"""Sentences for a student that name steps, and can show each step by its symbol."""

from collections.abc import Iterable
from typing import Self

from grader.course.step_model import Step


class Message(str):
    """Plain text that remembers where it names a step, so that a page can print the symbol there.

    Terminals, cells and JSON use it as any string. `Message(a, b)` joins texts and keeps the
    symbols of both, whereas `+` and f-strings give plain text.
    """

    parts: tuple[tuple[str, str], ...]
    """Each stretch of the text, with the symbol to print in its place; words have no symbol."""

    def __new__(cls, *texts: str) -> Self:
        message = super().__new__(cls, "".join(texts))
        message.parts = tuple(
            part
            for text in texts
            for part in (text.parts if isinstance(text, Message) else [(text, "")])
        )
        return message


def joined_messages(separator: str, texts: Iterable[str]) -> Message:
    """The same as `separator.join(texts)`, but the symbols are kept."""
    return Message(*[each for text in texts for each in (separator, text)][1:])


def mentioned(steps: Iterable[Step]) -> Message:
    """A list of the steps, such as «Q₁, v»."""
    mentions = []
    for step in steps:
        mentions.append(mention := Message(step.mention))
        # A symbol with no letter, such as «№», says less than the step's name.
        if any(map(str.isalpha, step.symbol)):
            mention.parts = ((step.mention, step.symbol),)
    return joined_messages(", ", mentions)
