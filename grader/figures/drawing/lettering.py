"""Text in figures. It is measured and placed here, as renderers anchor mixed text differently."""

from dataclasses import dataclass
from functools import lru_cache

from markupsafe import Markup, escape

from grader.common.resources import EM, glyphs
from grader.figures.drawing.geometry import Point, polar
from grader.figures.drawing.pen import choose, number, pair, rect
from grader.figures.shown import MARKS, Shown
from grader.quantities.notation import Run, prose_runs

CALLS = ("label", "value", "text_width")

FONT_FAMILY = "RGR Serif, serif"
FONT_SIZE = 14
# These lengths are in ems.
_CAP_HEIGHT = 0.68
_SCRIPT_SIZE = 0.72
_DROP = {"base": 0.0, "sub": 0.22, "sup": -0.38}
_LINE_HEIGHT = 1.2
_ITALIC_OVERHANG = 0.05
_UNKNOWN_ADVANCE = 0.6

# Which way a label lies from its point, with y down.
SIDES = {
    "centre": (0, 0), "left": (-1, 0), "right": (1, 0), "above": (0, -1), "below": (0, 1),
    "above-left": (-1, -1), "above-right": (1, -1), "below-left": (-1, 1), "below-right": (1, 1),
}  # fmt: skip

Text = Shown | str | int


@dataclass(frozen=True)
class _TextLine:
    pieces: tuple[tuple[float, Run], ...]
    """Each run with its distance from the line's start. All lengths are in ems."""
    width: float
    depth: float


def value(shown: Shown) -> str:
    """A label that gives the symbol with its value."""
    return str(shown)


def text_width(text: Text, size: float = FONT_SIZE) -> float:
    return max(line.width for line in _lines(text)) * size


def label(
    point: Point,
    text: Text,
    side: str = "centre",
    gap: float = 4,
    size: float = FONT_SIZE,
    angle: float = 0,
    backing: bool = False,
) -> Markup:
    """Text on one side of a point. `side` turns with `angle`; `backing` blanks what lies under."""
    right, down = choose(SIDES, side)
    lines = _lines(text)
    if not any(line.pieces for line in lines):
        return Markup()
    gap *= 0.75 if right and down else 1
    height = (_CAP_HEIGHT + _LINE_HEIGHT * (len(lines) - 1)) * size
    depth = lines[-1].depth * size
    top = point[1] + down * gap + (down - 1) * height / 2 - (depth if down < 0 else 0)

    def left(width: float) -> float:
        return point[0] + right * gap + (right - 1) * width / 2

    parts: list[str] = []
    if backing:
        width = text_width(text, size)
        corner = (left(width) + width + 2, top + height + depth + 2)
        parts.append(rect((left(width) - 2, top - 2), corner, "white", "none"))
    for index, line in enumerate(lines):
        baseline = top + (_CAP_HEIGHT + _LINE_HEIGHT * index) * size
        start = left(line.width * size)
        parts += (_element(run, start + x * size, baseline, size) for x, run in line.pieces)
    if angle:
        parts = [f'<g transform="rotate({number(-angle)} {pair(point)})">', *parts, "</g>"]
    return Markup("".join(parts))


def label_towards(point: Point, text: Text, angle: float, gap: float = 4) -> Markup:
    """Upright text that keeps clear of a line, on the side to which `angle` points."""
    right, down = polar((0, 0), 1, angle)
    reach = abs(right) * text_width(text) / 2 + abs(down) * FONT_SIZE * 0.45
    return label(polar(point, gap + reach, angle), text)


def _element(run: Run, x: float, baseline: float, size: float) -> str:
    y = baseline + _DROP[run.level] * size
    slant = ' font-style="italic"' if run.italic else ""
    return (
        f'<text x="{number(x)}" y="{number(y)}" font-size="{number(size * _scale(run))}"{slant}>'
        f"{escape(run.text)}</text>"
    )


def _scale(run: Run) -> float:
    return 1 if run.level == "base" else _SCRIPT_SIZE


def _lines(text: Text) -> list[_TextLine]:
    if isinstance(text, Shown):
        text = str(text) if isinstance(text.si, str) else f"${text.symbol}$"
    # `~` in a template escapes its parts once one of them is markup.
    plain = text.unescape() if isinstance(text, Markup) else str(text)
    return [_set_line(line) for line in plain.split("\n")]


@lru_cache(maxsize=4096)
def _set_line(prose: str) -> _TextLine:
    found = list(prose_runs(prose))
    pieces: list[tuple[float, Run]] = []
    end = last_start = 0.0
    last_level = "base"
    for run in found:
        stacked = {last_level, run.level} == {"sub", "sup"}
        start = last_start if stacked else end
        # Renderers disagree on spaces at the ends of a text, so these become distances.
        if words := run.text.strip():
            indent = _advance(run.text[: run.text.index(words)], run)
            pieces.append((start + indent, Run(words, run.level, run.italic)))
        overhang = _ITALIC_OVERHANG * _scale(run) if run.italic else 0
        end = max(end, start + _advance(run.text, run) + overhang)
        last_start, last_level = start, run.level
    hangs = any(run.level == "sub" or set(run.text) & set("gjpqyQруфдцщ,βγζημρφ") for run in found)
    return _TextLine(tuple(pieces), end, _DROP["sub"] if hangs else 0)


def _advance(text: str, run: Run) -> float:
    found = map(glyphs("italic" if run.italic else "regular").get, MARKS.sub("", text))
    return sum(glyph.width / EM if glyph else _UNKNOWN_ADVANCE for glyph in found) * _scale(run)
