"""A formula's letters, drawn so that its text can be copied: `√(2gH)`, `0,02²`, `l/d`."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple
from xml.etree.ElementTree import Element

from grader.common.resources import Face
from grader.pdf.ink.letters import RAISED, copied_as, known_letters, show, silent

# The fonts' raised digits are this much smaller than their digits, and stand so many ems high.
_RAISED_SCALE, _RAISED_BY = 1.325, 0.252


class _Letter(NamedTuple):
    char: str
    x: float
    y: float
    size: float
    face: Face | None
    """None for a sign that is read but not seen."""


def formula_text(svg: Element, width: float) -> str:
    """Operators for the letters of a typeset formula, which are copied as its `aria-label`."""
    label, operators = svg.attrib["aria-label"], []
    for (y, size, face), group in groupby(_spelled(svg, label), key=lambda letter: letter[2:]):
        run = list(group)
        text, xs = "".join(letter.char for letter in run), [letter.x for letter in run]
        operators.append(show(text, face, size, xs, y) if face else silent(text, xs[0], y))
    return copied_as(label, " ".join(operators), 0, width)


def _spelled(svg: Element, label: str) -> Iterator[_Letter]:
    """The letters, with the label's other signs between them and its powers in raised digits."""
    reached, last = 0, _Letter("", 0, 0, 0, None)
    for run in svg.iter("text"):
        face: Face = "italic" if run.get("font-style") == "italic" else "regular"
        y, size = float(run.attrib["y"]), float(run.attrib["font-size"])
        for char, x in zip(run.text or "", run.attrib["x"].split(), strict=True):
            last, spellings = _Letter(char, float(x), y, size, face), (char, RAISED.get(char))
            found = next((at for at in range(reached, len(label)) if label[at] in spellings), None)
            if found is not None:
                yield from _silent(label[reached:found], last)
                reached, last = found + 1, last if label[found] == char else _raised(last)
            yield last
    yield from _silent(label[reached:], last._replace(x=last.x + last.size / 2))


def _raised(digit: _Letter) -> _Letter:
    """The font's raised digit, made to look like this ordinary one."""
    size = digit.size * _RAISED_SCALE
    return digit._replace(char=RAISED[digit.char], y=digit.y + _RAISED_BY * size, size=size)


def _silent(signs: str, beside: _Letter) -> Iterator[_Letter]:
    known = known_letters("regular")
    return (_Letter(sign, beside.x, beside.y, 0, None) for sign in signs if sign in known)
