"""What a sheet's cells hold. Only a `Formula` is a formula: any string stays text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from grader.intake.cells import address
from grader.quantities.notation import Run, runs
from grader.workbooks.styles import Style

# A cell holds 32,767 UTF-16 units, and a character may take two.
_LONGEST_TEXT = 16_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Rich:
    """Text with subscripts and italics, and perhaps a small grey line below it."""

    runs: tuple[Run, ...]
    note: str = ""

    def __str__(self) -> str:
        return "".join(run.text for run in self.runs) + (f"\n{self.note}" if self.note else "")


class Formula(NamedTuple):
    text: str
    saved: float | str
    """Shown by programs that compute nothing, and by Excel's protected view."""


Content = str | float | Rich | Formula | None


class Styled(NamedTuple):
    """A cell that differs in look from its column."""

    content: Content
    style: Style


Value = Content | Styled


class Row(NamedTuple):
    values: Sequence[Value]
    styles: tuple[Style, ...]
    height: float = 0
    """In points; zero leaves it to the spreadsheet."""


@lru_cache(maxsize=4096)
def symbol(text: str) -> Rich | str:
    """A symbol such as `H_0`, with its subscript lowered."""
    return Rich(runs(text)) if text else ""


@lru_cache(maxsize=4096)
def prose(text: str, note: str = "") -> Rich | str:
    """An author's text, with each `$…$` set as a symbol."""
    if "$" not in text and not note:
        return text
    found: list[Run] = []
    for index, part in enumerate(text.split("$")):
        found += runs(part) if index % 2 else [Run(part, "base", italic=False)]
    return Rich(tuple(found), note)


def column_letters(column: int) -> str:
    """`A` for column 0."""
    return address(0, column).removesuffix("1")


def storable(text: str) -> str:
    """The text, cut to a cell's length, with � for each character that XML can't hold."""
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", re.sub("\r\n?", "\n", text))
