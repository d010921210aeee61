"""The bundled faces: how wide their letters are, and the operators that show them."""

from collections.abc import Sequence
from functools import cache

from grader.common.fonts import EM, Face, Glyph, glyphs


class Unsupported(ValueError):
    """Only a real layout engine can draw this."""


@cache
def known_letters(face: Face) -> dict[str, Glyph]:
    """The letters that ink can draw. An accent has no width, and needs an engine."""
    return {letter: glyph for letter, glyph in glyphs(face).items() if glyph.width}


def advance(text: str, face: Face) -> int:
    """The width of a text, in thousandths of the font size."""
    return sum(width for _, width in _glyphs_of(text, face))


def show(text: str, face: Face, size: float, places: Sequence[float], baseline: float) -> str:
    """Operators for a text. `places` are the x of its first letters; the rest follow unkerned."""
    found, shown, reached = _glyphs_of(text, face), [], places[0]
    for (glyph, width), x in zip(found, places, strict=False):
        shown.append(f"{round((reached - x) * EM / size) or ''}<{glyph:04x}>")
        reached = x + width * size / EM
    shown += [f"<{glyph:04x}>" for glyph, _ in found[len(places) :]]
    letters = "".join(shown).replace("><", "")
    return f"BT /{face} {size:f} Tf 1 0 0 -1 {places[0]:.2f} {baseline:.2f} Tm [{letters}]TJ ET"


def _glyphs_of(text: str, face: Face) -> list[Glyph]:
    known = known_letters(face)
    try:
        return [known[letter] for letter in text]
    except KeyError as error:
        raise Unsupported(text) from error
