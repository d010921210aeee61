"""An exponent that was raised by formatting. Read as plain text, 10⁴ would be 104."""

import html
import re
from collections.abc import Iterable, Sequence
from itertools import groupby, pairwise

Run = tuple[str, bool]
"""A piece of a cell's text, and whether it is raised."""

_RAISE = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻", " ")
_WHOLE_POWER = re.compile(r" *[-−–+]? *\d+ *")
_RUN_TEXT = re.compile(rb"<(?:\w+:)?t(?: [^<>]*)?>([^<]*)<")
_RAISED_RUN = re.compile(rb"""val=["']superscript""")
_RUN_END = re.compile(rb"(</(?:\w+:)?(?:r|si|is)>)")


def joined(runs: Iterable[Run]) -> str:
    """The text, with what is raised after a number in superscript signs.

    >>> joined([("6,1·10", False), ("-5", True), (" м", False), ("3", True)])
    '6,1·10⁻⁵ м3'
    """
    text = ""
    for is_raised, group in groupby((run for run in runs if run[0]), key=lambda run: run[1]):
        piece = "".join(run[0] for run in group)
        if is_raised and _ends_in_digit(text):
            if _WHOLE_POWER.fullmatch(piece):
                piece = piece.translate(_RAISE) + " " * piece.endswith(" ")
            elif re.search(r"\d", piece):
                piece = "^" + piece
        text += piece
    return text


def cut_into_runs(text: str, changes: Sequence[tuple[int, bool]]) -> list[Run]:
    """Runs from the offsets at which the font changes, as the binary formats keep them."""
    bounds = pairwise([(0, False), *changes, (len(text), False)])
    return [(text[start:end], is_raised) for (start, is_raised), (end, _) in bounds]


def with_exponents(xml: bytes) -> bytes:
    """An .xlsx part in which each string with an exponent is gathered into its first run."""
    if b"superscript" not in xml:
        return xml
    pieces = _RUN_END.split(xml)
    runs: dict[int, Run] = {}
    for index in range(0, len(pieces) - 1, 2):
        if pieces[index + 1].endswith(b"r>"):
            if found := _RUN_TEXT.search(pieces[index]):
                text = html.unescape(found[1].decode(errors="replace"))
                runs[index] = text, bool(_RAISED_RUN.search(pieces[index]))
            continue
        whole = joined(runs.values())
        if whole != "".join(text for text, _ in runs.values()):
            for run in runs:
                pieces[run], whole = _with_text(pieces[run], whole), ""
        runs = {}
    return b"".join(pieces)


def _with_text(run: bytes, text: str) -> bytes:
    start, end = next(_RUN_TEXT.finditer(run)).span(1)
    return run[:start] + html.escape(text, quote=False).encode() + run[end:]


def _ends_in_digit(text: str) -> bool:
    return text[-20:].rstrip()[-1:].isdecimal()
