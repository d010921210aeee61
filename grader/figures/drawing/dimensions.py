"""Dimensions in the manner of ГОСТ 2.307: lengths, diameters, radii and angles."""

import math

from markupsafe import Markup

from grader.figures.drawing.geometry import (
    Point,
    Points,
    along,
    beside,
    distance,
    frame,
    heading,
    polar,
    shift,
)
from grader.figures.drawing.lettering import FONT_SIZE, Text, label, label_towards, text_width
from grader.figures.drawing.pen import arc_trace, arrowheads, circle, line, path, trace
from grader.figures.drawing.pointers import shelf

CALLS = ("dim", "dim_h", "dim_v", "diameter", "radius", "angle", "right_angle")

_SHORTEST_WITH_ARROWS_INSIDE = 24
_TAIL = 14
_OVERSHOOT = 4


def dim(
    a: Point,
    b: Point,
    text: Text = "",
    offset: float = 0,
    at: float | None = None,
    flip: bool = False,
    upright: bool = False,
) -> Markup:
    """The length from a to b, on a line `offset` to the left of that way."""
    ends = beside(a, b, offset, 0), beside(a, b, offset, 1)
    return _dimension((a, b), ends, text, at, flip, upright)


def dim_h(
    a: Point, b: Point, y: float, text: Text = "", at: float | None = None, flip: bool = False
) -> Markup:
    """The horizontal distance between two points, on a line at `y`."""
    return _dimension((a, b), ((a[0], y), (b[0], y)), text, at, flip, upright=False)


def dim_v(
    a: Point,
    b: Point,
    x: float,
    text: Text = "",
    at: float | None = None,
    flip: bool = False,
    upright: bool = False,
) -> Markup:
    """The vertical distance between two points, on a line at `x`."""
    return _dimension((a, b), ((x, a[1]), (x, b[1])), text, at, flip, upright)


def _dimension(
    measured: Points, ends: Points, text: Text, at: float | None, flip: bool, upright: bool
) -> Markup:
    start, end = ends
    length, way = distance(start, end), heading(start, end)
    short = length < _SHORTEST_WITH_ARROWS_INSIDE
    tail = _TAIL if short else 0
    half_text = (FONT_SIZE if upright else text_width(text)) / 2
    if at is not None:
        middle = at * length
    elif 2 * half_text + 4 <= length:
        middle = length / 2
    else:
        middle = length + max(tail - 3, 5) + half_text
    first, last = min(-tail, middle - half_text), max(length + tail, middle + half_text)
    extensions = [
        [point, polar(foot, _OVERSHOOT, heading(point, foot))]
        for point, foot in zip(measured, ends, strict=True)
        if distance(point, foot) > 1
    ]
    lines = path(trace([polar(start, first, way), polar(start, last, way)], *extensions), "thin")
    heads = arrowheads([(start, way + 180 * (not short)), (end, way + 180 * short)])
    return lines + heads + _along_line(polar(start, middle, way), text, way, flip, upright)


def _along_line(point: Point, text: Text, way: float, flip: bool, upright: bool) -> Markup:
    """Text that reads from the bottom or the right of the sheet, over its line."""
    reading = 90 - (90 - round(way, 3)) % 180
    if upright:
        return label_towards(point, text, reading + (-90 if flip else 90), gap=3)
    return label(point, text, "below" if flip else "above", gap=3, angle=reading)


def diameter(
    centre: Point,
    width: float,
    text: Text = "",
    angle: float = 90,
    reach: float = 18,
    side: str = "right",
    sign: bool = False,
) -> Markup:
    """Arrows that pinch a pipe or a hole; the line leaves at `angle` and ends in a shelf."""
    near, far = polar(centre, width / 2, angle), polar(centre, -width / 2, angle)
    knee = polar(near, reach, angle)
    drawn = line([polar(far, -_TAIL, angle), knee], "thin")
    drawn += arrowheads([(near, angle + 180), (far, angle)])
    if not sign:
        return drawn + shelf(knee, text, side)
    # Few text fonts have the sign ⌀.
    start = knee if side == "right" else shift(knee, -text_width(text) - 18)
    ring = shift(start, 7, -8)
    slash = [polar(ring, -6.5, 60), polar(ring, 6.5, 60)]
    drawn += circle(ring, 4, style="thin") + line(slash, "thin")
    return drawn + shelf(knee, text, side, indent=12)


def radius(centre: Point, length: float, angle: float, text: Text = "") -> Markup:
    tip = polar(centre, length, angle)
    caption = _along_line(along(centre, tip), text, angle, flip=False, upright=False)
    return line([centre, tip], "thin") + arrowheads([(tip, angle)]) + caption


def angle(
    vertex: Point, start: float, end: float, text: Text = "", radius: float = 34, arm: float = 0
) -> Markup:
    """An arc between two directions. `arm` is the length of a thin ray along `start`."""
    turn = math.copysign(1, end - start)
    head = math.degrees(7 / radius)
    short = abs(end - start) < 2.6 * head
    beyond = turn * 1.7 * head if short else 0
    data = arc_trace(vertex, radius, start - beyond, end + beyond)
    if arm:
        data += trace([vertex, polar(vertex, arm, start)])
    # A head lies along the chord under it, not along the tangent at its tip.
    tilt = (90 - head / 2) * (-turn if short else turn)
    tips = [(polar(vertex, radius, start), start - tilt), (polar(vertex, radius, end), end + tilt)]
    middle = (start + end) / 2
    caption = label_towards(polar(vertex, radius, middle), text, middle, gap=3)
    return path(data, "thin") + arrowheads(tips, 7, 2.6) + caption


def right_angle(vertex: Point, start: float, size: float = 8) -> Markup:
    """The square between the directions `start` and `start + 90`."""
    at = frame(vertex, start, size)
    return line([at(1, 0), at(1, 1), at(0, 1)], "thin")
