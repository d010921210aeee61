"""One line of text and formulas, drawn so that it copies as it reads: `√(2gH)`, `0,02²`."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from grader.common.resources import EM, Face
from grader.documents.runs import RAISED, SCRIPT_SCALE, TextRun, power_text, text_runs
from grader.documents.tree import Math, MathLayout, Text
from grader.pdf.ink.letters import Ink, advance, copied_as, known_letters, show, silent
from grader.pdf.ink.shapes import outline

_WHITE_SPACE = re.compile(r"[ \t\r\n]{2,}|[\t\r\n]")
# How far below the baseline each level stands, as templates/print/style.css sets `sub` and `sup`.
_DROPS = {"base": 0, "sub": 0.28 * SCRIPT_SCALE * EM, "sup": -0.5 * SCRIPT_SCALE * EM}
# The fonts' raised digits are this much smaller than their digits, and stand so many ems high.
_RAISED_SCALE, _RAISED_BY = 1.325, 0.252


class _Sign(NamedTuple):
    char: str
    x: float
    y: float
    size: float
    face: Face | None
    """None for a sign that is copied but not seen."""


@lru_cache(maxsize=4096)
def draw_line(text: Text) -> Ink:
    """The text in thousandths of the font size. Only formulas count in its ascent and descent."""
    operators = []
    x = ascent = descent = 0.0
    for is_power, group in groupby(_merged_runs(text), key=_is_power):
        start, drawn, letters = x, [], ""
        for run in group:
            if isinstance(run, Math):
                ink = draw_formula(run)
                drawn.append(f"q 1 0 0 1 {x:.0f} 0 cm {ink.operators} Q")
                x += ink.width
                ascent, descent = max(ascent, ink.ascent), max(descent, ink.descent)
            else:
                size = EM if run.level == "base" else SCRIPT_SCALE * EM
                drawn.append(show(run.letters, run.face, size, [x], _DROPS[run.level]))
                x += advance(run.letters, run.face) * size / EM
                letters += run.letters
        operators += [_copied_as_power(letters, drawn, start, x)] if is_power else drawn
    return Ink(" ".join(operators), x, ascent, descent)


@lru_cache(maxsize=4096)
def draw_formula(formula: Math) -> Ink:
    """The formula in thousandths of the font size. It is copied as its line of plain text."""
    layout, letters = formula.layout, []
    for (y, size, face), group in groupby(_spelt_out(layout), key=lambda sign: sign[2:]):
        run = list(group)
        text, xs = "".join(sign.char for sign in run), [sign.x for sign in run]
        letters.append(show(text, face, size, xs, y) if face else silent(text, xs[0], y))
    strokes = f"{outline(layout.path)} f " if layout.path else ""
    operators = strokes + copied_as(layout.text, " ".join(letters), 0, layout.width)
    return Ink(operators, layout.width, layout.ascent, layout.descent)


def _merged_runs(text: Text) -> list[TextRun | Math]:
    """The runs, with neighbours of one look joined, and with white space collapsed as in HTML."""
    runs: list[TextRun | Math] = []
    for run in text_runs(text):
        if isinstance(run, TextRun):
            letters = run.letters
            if runs and isinstance(last := runs[-1], TextRun) and last[1:] == run[1:]:
                letters = last.letters + letters
                runs.pop()
            letters = _WHITE_SPACE.sub(" ", letters)
            run = TextRun(letters if runs else letters.lstrip(" "), run.face, run.level)
        runs.append(run)
    if runs and isinstance(last := runs[-1], TextRun):
        runs[-1] = last._replace(letters=last.letters.rstrip(" "))
    return runs


def _is_power(run: TextRun | Math) -> bool:
    return isinstance(run, TextRun) and run.level == "sup"


def _copied_as_power(exponent: str, drawn: Iterable[str], start: float, end: float) -> str:
    """A drawn exponent, with the unseen signs that make it copy as `^(2/3)`."""
    text, y = power_text(exponent), _DROPS["sup"]
    before, _, after = text.partition(exponent or "^")
    spelt = " ".join((silent(before, start, y), *drawn, silent(after, end, y)))
    return copied_as(text, spelt, start, end)


def _spelt_out(layout: MathLayout) -> Iterator[_Sign]:
    """A formula's letters, with the other signs of its plain text standing unseen among them."""
    text, reached, last = layout.text, 0, _Sign("", 0, 0, 0, None)
    for char, x, y, size, italic in layout.letters:
        last = _Sign(char, x, y, size, "italic" if italic else "regular")
        spellings = (char, RAISED.get(char))
        found = next((at for at in range(reached, len(text)) if text[at] in spellings), None)
        if found is not None:
            yield from _unseen(text[reached:found], last)
            reached, last = found + 1, last if text[found] == char else _raised(last)
        yield last
    yield from _unseen(text[reached:], last._replace(x=last.x + last.size / 2))


def _raised(digit: _Sign) -> _Sign:
    """The font's raised digit, scaled and moved to look like this ordinary digit of a power."""
    size = digit.size * _RAISED_SCALE
    return digit._replace(char=RAISED[digit.char], y=digit.y + _RAISED_BY * size, size=size)


def _unseen(chars: str, beside: _Sign) -> Iterator[_Sign]:
    known = known_letters("regular")
    return (_Sign(char, beside.x, beside.y, 0, None) for char in chars if char in known)
