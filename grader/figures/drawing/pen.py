"""Line weights, tints and plain shapes. Each shape is one SVG element."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TypeVar

from markupsafe import Markup

from grader.errors import InputError, suggest
from grader.figures.drawing.geometry import Point, Points, corners, frame, heading, polar, shares

CALLS = ("line", "shape", "rect", "circle", "arc", "dot", "centre_line")

MM_PER_UNIT = 0.25
MAIN_WIDTH = 1.5
FILLS = {
    "none": "none",
    "white": "#fff",
    "black": "#000",
    "grey": "#c4c4c4",
    "liquid": "#dcebf5",
    "oil": "#ead9a6",
    "mercury": "#8d949b",
}
_STYLES = {
    "none": "",
    "thin": 'stroke-width=".7"',
    "main": f'stroke-width="{MAIN_WIDTH}"',
    "thick": 'stroke-width="2.6"',
    "heavy": 'stroke-width="4.5"',
    "dashed": 'stroke-width=".9" stroke-dasharray="6 3"',
    "dotted": 'stroke-width=".9" stroke-dasharray="1.2 2.4"',
    "centre": 'stroke-width=".6" stroke-dasharray="14 3 1.5 3"',
}

_Option = TypeVar("_Option")


def choose(options: Mapping[str, _Option], name: str) -> _Option:
    if name not in options:
        raise InputError(f"в рисунке неизвестное значение «{name}»", suggest(name, options))
    return options[name]


@lru_cache(maxsize=16_384)
def number(value: float) -> str:
    if not math.isfinite(value):
        raise InputError("в рисунке бесконечная координата", "Проверьте выражение.")
    return f"{round(value, 1) + 0.0:g}"


def pair(point: Point) -> str:
    x, y = point
    return f"{number(x)} {number(y)}"


def trace(*runs: Points, closed: bool = False) -> str:
    """The `d` attribute of an SVG path that draws these polylines."""
    return "".join("M" + "L".join(map(pair, run)) + "Z" * closed for run in runs if run)


def arc_trace(centre: Point, radius: float, start: float, end: float) -> str:
    # WeasyPrint draws an arc as one Bézier curve, which is round only over a short sweep.
    first, *rest = (
        polar(centre, radius, start + (end - start) * share) for share in shares(end - start, 60)
    )
    command = f"A{pair((radius, radius))} 0 0 {int(end < start)} "
    return f"M{pair(first)}" + "".join(command + pair(point) for point in rest)


def path(data: str, style: str = "main", fill: str = "none") -> Markup:
    return Markup(f'<path d="{data}" {_paint(style, fill)}/>' if data else "")


def stroke(data: str, colour: str, width: float, dashes: str = "") -> Markup:
    """A path in any colour and width, for lines that the named black styles do not cover."""
    dashed = f' stroke-dasharray="{dashes}"' if dashes else ""
    return Markup(
        f'<path d="{data}" fill="none" stroke="{colour}" stroke-width="{number(width)}" '
        f'stroke-linejoin="round"{dashed}/>'
    )


def _paint(style: str, fill: str) -> str:
    weight = choose(_STYLES, style)
    return f'fill="{choose(FILLS, fill)}"' + (f' stroke="#000" {weight}' if weight else "")


def arrowheads(tips: Iterable[tuple[Point, float]], length: float = 9, width: float = 3) -> Markup:
    """Solid arrowheads, each given by its tip and the angle at which it points."""
    places = (frame(tip, angle) for tip, angle in tips)
    heads = ([at(0, 0), at(-length, width / 2), at(-length, -width / 2)] for at in places)
    data = trace(*heads, closed=True)
    return Markup(f'<path d="{data}" fill="#000"/>' if data else "")


def line(points: Points, style: str = "main") -> Markup:
    return path(trace(points), style)


def shape(points: Points, fill: str = "none", style: str = "main") -> Markup:
    return path(trace(points, closed=True), style, fill)


def rect(a: Point, b: Point, fill: str = "none", style: str = "main") -> Markup:
    return shape(corners(a, b), fill, style)


def circle(centre: Point, radius: float, fill: str = "none", style: str = "main") -> Markup:
    x, y = map(number, centre)
    return Markup(f'<circle cx="{x}" cy="{y}" r="{number(radius)}" {_paint(style, fill)}/>')


def arc(centre: Point, radius: float, start: float, end: float, style: str = "main") -> Markup:
    return path(arc_trace(centre, radius, start, end), style)


def dot(point: Point, radius: float = 2.2) -> Markup:
    return circle(point, radius, "black", "none")


def centre_line(a: Point, b: Point, overhang: float = 6) -> Markup:
    angle = heading(a, b)
    return line([polar(a, -overhang, angle), polar(b, overhang, angle)], "centre")
