"""The marks that explain a figure: arrows, leaders, levels, and dimensions after ГОСТ 2.307."""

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
    shares,
    shift,
)
from grader.figures.drawing.lettering import FONT_SIZE, Text, label, label_towards, text_width
from grader.figures.drawing.pen import (
    arc_trace,
    arrowheads,
    choose,
    circle,
    dot,
    line,
    path,
    shape,
    trace,
)

CALLS = (
    "arrow", "force", "flow", "leader", "position", "level", "elevation", "pressure",
    "dim", "dim_h", "dim_v", "diameter", "radius", "angle", "right_angle",
)  # fmt: skip

_WAYS = {"right": 1, "left": -1}
_HEADS = {"thin": (8, 3.4), "main": (10, 4.6), "thick": (13, 6.6)}

_SHORTEST_WITH_ARROWS_INSIDE = 24
_TAIL = 14
_OVERSHOOT = 4


def arrow(a: Point, b: Point, text: Text = "", side: str = "", style: str = "main") -> Markup:
    """An arrow from a to b. The text stands beyond the tip, or on `side` of the middle."""
    length, width = choose(_HEADS, style)
    way = heading(a, b)
    caption = label(along(a, b), text, side, gap=5) if side else label_towards(b, text, way, 3)
    shaft = line([a, polar(b, 1 - length, way)], style)
    return shaft + arrowheads([(b, way)], length, width) + caption


def force(
    point: Point,
    angle: float,
    text: Text = "",
    length: float = 44,
    pull: bool = False,
    side: str = "",
) -> Markup:
    """A force that acts along `angle`: it pushes at the point, or pulls from it."""
    outward = angle if pull else angle + 180
    free = polar(point, length, outward)
    caption = label(free, text, side) if side else label_towards(free, text, outward, gap=3)
    return arrow(*((point, free) if pull else (free, point)), style="thick") + caption


def flow(centre: Point, angle: float = 0, text: Text = "", side: str = "above") -> Markup:
    return arrow(polar(centre, -14, angle), polar(centre, 14, angle), text, side, "thin")


def leader(point: Point, knee: Point, text: Text, size: float = FONT_SIZE) -> Markup:
    side = "right" if knee[0] >= point[0] else "left"
    return line([point, knee], "thin") + _shelf(knee, text, side, size)


def position(point: Point, knee: Point, text: Text) -> Markup:
    """A part's number: a leader that starts with a dot."""
    return dot(point, 1.5) + leader(point, knee, text)


def level(point: Point, text: Text = "", side: str = "right") -> Markup:
    """The mark of a free surface: a triangle on it and fading dashes below."""
    dashes = [
        [shift(point, -half, depth), shift(point, half, depth)]
        for half, depth in ((9, 3), (5.5, 6), (2, 9))
    ]
    triangle = shape([point, shift(point, -5, -8), shift(point, 5, -8)], "white", "thin")
    caption = label(shift(point, choose(_WAYS, side) * 5), text, f"above-{side}")
    return triangle + path(trace(*dashes), "thin") + caption


def elevation(point: Point, text: Text, side: str = "right", height: float = 14) -> Markup:
    """An elevation mark: an open arrow down to the point, and the figure on a shelf."""
    knee = shift(point, 0, -height)
    tick = line([shift(point, -5, -5), point, shift(point, 5, -5)])
    return tick + line([point, knee], "thin") + _shelf(knee, text, side)


def pressure(a: Point, b: Point, at_a: float, at_b: float, step: float = 11) -> Markup:
    """A pressure diagram on the left of the way from a to b, with ordinates `at_a` and `at_b`.

    A negative ordinate lies on the right. Arrows always point at the surface.
    """
    way = heading(a, b)
    lines: list[Points] = [[beside(a, b, at_a, 0), beside(a, b, at_b, 1)]]
    tips = []
    for share in shares(distance(a, b), step):
        ordinate = at_a + (at_b - at_a) * share
        lines.append([beside(a, b, ordinate, share), along(a, b, share)])
        if abs(ordinate) >= 8:
            tips.append((along(a, b, share), way - 90 if ordinate > 0 else way + 90))
    return path(trace(*lines), "thin") + arrowheads(tips, 7, 3)


def dim(
    a: Point,
    b: Point,
    text: Text = "",
    offset: float = 0,
    at: float | None = None,
    flip: bool = False,
    upright: bool = False,
) -> Markup:
    """A dimension of the length from a to b, drawn `offset` to the left of that direction."""
    ends = beside(a, b, offset, 0), beside(a, b, offset, 1)
    return _dimension((a, b), ends, text, at, flip, upright)


def dim_h(
    a: Point, b: Point, y: float, text: Text = "", at: float | None = None, flip: bool = False
) -> Markup:
    """A dimension of the horizontal distance between two points, on a line at `y`."""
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
    """A dimension of the vertical distance between two points, on a line at `x`."""
    return _dimension((a, b), ((x, a[1]), (x, b[1])), text, at, flip, upright)


def diameter(
    centre: Point,
    width: float,
    text: Text = "",
    angle: float = 90,
    reach: float = 18,
    side: str = "right",
    sign: bool = False,
) -> Markup:
    """A diameter: two arrows across a pipe or a hole, on a line at `angle` that bears the text."""
    near, far = polar(centre, width / 2, angle), polar(centre, -width / 2, angle)
    knee = polar(near, reach, angle)
    drawn = line([polar(far, -_TAIL, angle), knee], "thin")
    drawn += arrowheads([(near, angle + 180), (far, angle)])
    if not sign:
        return drawn + _shelf(knee, text, side)
    # Few text fonts have the sign ⌀.
    start = knee if side == "right" else shift(knee, -text_width(text) - 18)
    ring = shift(start, 7, -8)
    slash = [polar(ring, -6.5, 60), polar(ring, 6.5, 60)]
    drawn += circle(ring, 4, style="thin") + line(slash, "thin")
    return drawn + _shelf(knee, text, side, indent=12)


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
    """The mark of a right angle between the directions `start` and `start + 90`."""
    at = frame(vertex, start, size)
    return line([at(1, 0), at(1, 1), at(0, 1)], "thin")


def _shelf(
    knee: Point, text: Text, side: str, size: float = FONT_SIZE, indent: float = 0
) -> Markup:
    """Text on a thin horizontal line that runs from `knee` to one side."""
    width = text_width(text, size)
    if not width:
        return Markup()
    end = shift(knee, choose(_WAYS, side) * (width + indent + 6))
    middle = shift(along(knee, end), indent / 2)
    return line([knee, end], "thin") + label(middle, text, "above", gap=2.5, size=size)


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
