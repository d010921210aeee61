"""Letters of the bundled fonts as PDF operators, and control over how they are copied."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple, Self

from grader.common.resources import EM, Face, Glyph, glyphs


class Ink(NamedTuple):
    """PDF operators with the origin on the baseline, and how far what they draw reaches."""

    operators: str
    width: float
    ascent: float
    descent: float

    @classmethod
    def standing(cls, operators: str, width: float, height: float, points: float) -> Self:
        """Ink in points, for a drawing whose origin is its top left and whose unit is `points`."""
        placed = f"{points:.9f} 0 0 {points:.9f} 0 {-height * points:f} cm {operators}"
        return cls(placed, width * points, height * points, 0)


class Unsupported(ValueError):
    """Raised for what ink cannot draw, so that a layout engine draws it."""


@cache
def known_letters(face: Face) -> dict[str, Glyph]:
    """The letters that ink can draw. An accent has no width, and needs an engine."""
    return {letter: glyph for letter, glyph in glyphs(face).items() if glyph.width}


def advance(text: str, face: Face) -> int:
    """The width of a text, in thousandths of the font size."""
    return sum(_spelt(text, face)[1])


def show(text: str, face: Face, size: float, places: Sequence[float], baseline: float) -> str:
    """Operators for a text. `places` are the x of its first letters; the rest follow unkerned."""
    (codes, widths), shown, reached = _spelt(text, face), [], places[0]
    for code, width, x in zip(codes, widths, places, strict=False):
        shift = round((reached - x) * EM / size)
        shown.append(f">{shift}<{code}" if shift else code)
        reached = x + width * size / EM
    letters = "".join((*shown, *codes[len(places) :]))
    return f"BT /{face} {size:f} Tf 1 0 0 -1 {places[0]:.2f} {baseline:.2f} Tm [<{letters}>]TJ ET"


def copied_as(text: str, operators: str, start: float, end: float) -> str:
    """The operators, marked so that most readers copy `text` in place of what they draw."""
    opening = f"/Span<</ActualText<feff{text.encode('utf-16-be').hex()}>>>BDC"
    # The two spaces put the text on the baseline.
    return f"{opening} {silent(' ', start, 0)} {operators} {silent(' ', end, 0)} EMC"


@lru_cache(maxsize=4096)
def silent(text: str, x: float, baseline: float) -> str:
    """Operators for invisible signs of no width, for PDF readers that ignore `copied_as`."""
    return f"3 Tr 1 Tz {show(text, 'regular', EM, [x], baseline)} 100 Tz 0 Tr"


@lru_cache(maxsize=8192)
def _spelt(text: str, face: Face) -> tuple[list[str], list[int]]:
    """The number of each letter's glyph in hex, and its width."""
    known = known_letters(face)
    try:
        found = [known[letter] for letter in text]
    except KeyError as error:
        raise Unsupported(text) from error
    return [f"{glyph.number:04x}" for glyph in found], [glyph.width for glyph in found]
