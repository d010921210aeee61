"""A sheet's rows as XML.

openpyxl and XlsxWriter are ten times too slow for a faculty's marks, and openpyxl can't save a
formula together with its value. Here only a `Formula` is a formula: any string stays text.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from html import escape
from typing import NamedTuple

from grader.intake.cells import address
from grader.quantities.notation import Run, runs
from grader.workbooks.styles import FONT_NAME, GREY, Style

# A cell holds 32,767 UTF-16 units, and a character may take two.
_LONGEST_TEXT = 16_000
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LEVELS = {
    "base": "",
    "sub": '<vertAlign val="subscript"/>',
    "sup": '<vertAlign val="superscript"/>',
}
_ROWS_AT_ONCE = 2000
_MOST_REMEMBERED = 5000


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
    return address(0, column).removesuffix("1")


def rows_xml(rows: Sequence[Row], style_id: Callable[[Style], int]) -> Iterator[bytes]:
    columns: dict[int, list[tuple[str, _Cells]]] = {}
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        lines = []
        for number, (values, styles, height) in enumerate(rows[start : start + _ROWS_AT_ONCE]):
            if id(styles) not in columns:  # Hashing the styles anew for each row would be slow.
                columns[id(styles)] = [
                    (f'<c r="{column_letters(column)}', _Cells(style, style_id))
                    for column, style in enumerate(styles)
                ]
            name = str(start + number + 1)
            pairs = zip(columns[id(styles)], values, strict=False)
            cells = "".join([f"{head}{name}{known[value]}" for (head, known), value in pairs])
            size = f' ht="{height:g}" customHeight="1"' if height else ""
            lines.append(f'<row r="{name}"{size}>{cells}</row>')
        yield "".join(lines).encode()


class _Cells(dict[Value, str]):
    """All of a cell's XML that follows its address. Most values repeat down a column."""

    def __init__(self, style: Style, style_id: Callable[[Style], int]) -> None:
        self._style = style
        self._style_id = style_id
        self._start = f'" s="{style_id(style)}"'

    def __missing__(self, value: Value) -> str:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        if isinstance(value, Styled):
            xml = f'" s="{self._style_id(value.style)}"{_content_xml(*value)}'
        else:
            xml = self._start + _content_xml(value, self._style)
        self[value] = xml
        return xml


def _content_xml(content: Content, style: Style) -> str:
    if content is None or content == "":
        return "/>"
    if isinstance(content, str):
        return f' t="inlineStr"><is>{_text_xml(content)}</is></c>'
    if isinstance(content, Rich):
        return f' t="inlineStr"><is>{_rich_xml(content, style)}</is></c>'
    if isinstance(content, Formula):
        kind = ' t="str"' if isinstance(content.saved, str) else ""
        return f"{kind}><f>{_escaped(content.text)}</f><v>{_escaped(str(content.saved))}</v></c>"
    return f"><v>{content!r}</v></c>" if math.isfinite(content) else "/>"


@lru_cache(maxsize=4096)
def _rich_xml(rich: Rich, style: Style) -> str:
    def piece(text: str, size: float, colour: str, slant: str = "", level: str = "") -> str:
        weight = "<b/>" if style.bold else ""
        font = f'<rFont val="{FONT_NAME}"/>{weight}{slant}<color rgb="FF{colour}"/>'
        return f'<r><rPr>{font}<sz val="{size:g}"/>{level}</rPr>{_text_xml(text)}</r>'

    pieces = [
        piece(run.text, style.size, style.colour, "<i/>" * run.italic, _LEVELS[run.level])
        for run in rich.runs
        if run.text
    ]
    return "".join(pieces) + (piece(f"\n{rich.note}", 9, GREY) if rich.note else "")


def _text_xml(text: str) -> str:
    keep_spaces = ' xml:space="preserve"' if text.strip() != text or "\n" in text else ""
    return f"<t{keep_spaces}>{_escaped(text)}</t>"


def _escaped(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        text = text[:_LONGEST_TEXT] + "…"
    if not text.isprintable():
        text = _NOT_IN_XML.sub("\ufffd", re.sub("\r\n?", "\n", text))
    if "_x" in text:
        text = _EXCEL_ESCAPE.sub("_x005F_", text)
    return escape(text, quote=False)
