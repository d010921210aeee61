"""Marks that point at something: arrows, leaders, levels, elevations and pressure diagrams."""

from markupsafe import Markup

from grader.figures.drawing.geometry import (
    Point,
    Points,
    along,
    beside,
    distance,
    heading,
    polar,
    shares,
    shift,
)
from grader.figures.drawing.lettering import FONT_SIZE, Text, label, label_towards, text_width
from grader.figures.drawing.pen import arrowheads, choose, dot, line, path, shape, trace

CALLS = ("arrow", "force", "flow", "leader", "position", "level", "elevation", "pressure")

_WAYS = {"right": 1, "left": -1}
_HEADS = {"thin": (8, 3.4), "main": (10, 4.6), "thick": (13, 6.6)}


def arrow(a: Point, b: Point, text: Text = "", side: str = "", style: str = "main") -> Markup:
    """From a to b. The text stands beyond the tip, or on `side` of the middle."""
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


def shelf(knee: Point, text: Text, side: str, size: float = FONT_SIZE, indent: float = 0) -> Markup:
    """Text on a thin horizontal line that runs from `knee` to one side."""
    width = text_width(text, size)
    if not width:
        return Markup()
    end = shift(knee, choose(_WAYS, side) * (width + indent + 6))
    middle = shift(along(knee, end), indent / 2)
    return line([knee, end], "thin") + label(middle, text, "above", gap=2.5, size=size)


def leader(point: Point, knee: Point, text: Text, size: float = FONT_SIZE) -> Markup:
    side = "right" if knee[0] >= point[0] else "left"
    return line([point, knee], "thin") + shelf(knee, text, side, size)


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
    return tick + line([point, knee], "thin") + shelf(knee, text, side)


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
