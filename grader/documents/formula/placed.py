"""Where each letter and stroke of a formula stands, in thousandths of the font size.

The origin is on the baseline, at the left; y grows downwards.
"""

from typing import NamedTuple


class Letter(NamedTuple):
    char: str
    x: int
    y: int
    size: int
    italic: bool


class Layout(NamedTuple):
    width: int
    ascent: int
    descent: int
    letters: list[Letter]
    path: str
    """SVG path data, in M, L, Q and Z alone: bars, roots, big brackets and rare signs."""
    text: str = ""
    """The formula in one line of plain text."""


Digits = list[tuple[int, int, int]]
"""For each zero: its index in the letters, the `id` of its token, and its place in that token."""
