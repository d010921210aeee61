"""Conventional symbols after ГОСТ 2.782 and 2.785. `angle` is the direction of the flow."""

from markupsafe import Markup

from grader.figures.drawing.bodies import hatch
from grader.figures.drawing.geometry import Point, Points, corners, frame, polar, shift
from grader.figures.drawing.lettering import Text, label, text_width
from grader.figures.drawing.pen import arrowheads, circle, dot, line, path, rect, shape, trace

CALLS = (
    "pump", "valve", "cock", "gate_valve", "check_valve", "foot_valve", "gauge", "piezometer",
    "hinge", "node", "cylinder",
)  # fmt: skip


def pump(centre: Point, angle: float = 0, radius: float = 15) -> Markup:
    at = frame(centre, angle, radius)
    outlet = shape([at(1, 0), at(0.3, 0.42), at(0.3, -0.42)], "black", "none")
    return circle(centre, radius, "white") + outlet


def _cones(centre: Point, angle: float, size: float) -> list[Points]:
    at = frame(centre, angle, size)
    return [[centre, at(way, 0.62), at(way, -0.62)] for way in (-1, 1)]


def valve(centre: Point, angle: float = 0, size: float = 11) -> Markup:
    """The general symbol of a valve. It hides the pipe under it, so it suits double lines too."""
    at = frame(centre, angle, size)
    blank = shape([at(-1, 0.6), at(1, 0.6), at(1, -0.6), at(-1, -0.6)], "white", "none")
    return blank + path(trace(*_cones(centre, angle, size), closed=True), fill="white")


def cock(centre: Point, angle: float = 0, size: float = 11) -> Markup:
    return valve(centre, angle, size) + circle(centre, size * 0.36, "white")


def gate_valve(centre: Point, angle: float = 0, size: float = 11) -> Markup:
    at = frame(centre, angle, size)
    return valve(centre, angle, size) + line([at(0, -0.75), at(0, 0.75)])


def check_valve(centre: Point, angle: float = 0, size: float = 11) -> Markup:
    """A non-return valve. Liquid passes from its white cone to its black one."""
    return valve(centre, angle, size) + shape(_cones(centre, angle, size)[1], "black", "none")


def foot_valve(end: Point, angle: float = 90, size: float = 11) -> Markup:
    """A ball valve and a strainer that hang from the end of a suction pipe."""
    at = frame(end, angle, size)
    basket = [at(-1.3, 0.8), at(-2.7, 0.8), at(-2.7, -0.8), at(-1.3, -0.8)]
    body = [at(0, 0.8), at(-1.3, 0.8), at(-1.3, -0.8), at(0, -0.8)]
    return (
        hatch(basket, 45, 3.2, "none", "white")
        + hatch(basket, 135, 3.2)
        + shape(body, "white")
        + line([at(-0.65, 0.62), at(-1.25, 0), at(-0.65, -0.62)], "thin")
        + circle(at(-0.72, 0), size * 0.3, "black", "none")
    )


def gauge(
    tap: Point, text: Text = "", angle: float = 90, stem: float = 12, side: str = "right"
) -> Markup:
    """A pressure or vacuum gauge on a stem that leaves the tap at `angle`."""
    centre = polar(tap, stem + 10, angle)
    return (
        line([tap, centre])
        + circle(centre, 10, "white")
        + line([polar(centre, -6.5, 50), centre], "thin")
        + arrowheads([(polar(centre, 8, 50), 50)], 9, 3.4)
        + label(centre, text, side, gap=14)
    )


def piezometer(
    tap: Point, level: float, top: float | None = None, width: float = 6, fill: str = "liquid"
) -> Markup:
    """A glass tube that rises from the tap to y = `top`, filled up to y = `level`."""
    x, half = tap[0], width / 2
    top = level - 14 if top is None else top
    sides = ([(x + side, tap[1]), (x + side, top)] for side in (-half, half))
    return (
        rect((x - half, top), (x + half, level), "white", "none")
        + rect((x - half, level), shift(tap, half, 1.2), fill, "none")
        + path(trace(*sides, [(x - half, level), (x + half, level)]), "thin")
    )


def hinge(centre: Point, support: float | None = None) -> Markup:
    """A pin; with `support`, on a fixed bracket that stands in that direction."""
    pin = circle(centre, 4, "white") + dot(centre, 1.1)
    if support is None:
        return pin
    at = frame(centre, support)
    base = [at(13, 13), at(13, -13), at(19, -13), at(19, 13)]
    bracket = shape([centre, at(13, 8), at(13, -8)], "white")
    return hatch(base, 45, 4, "none") + line(base[:2]) + bracket + pin


def node(centre: Point, text: Text = "") -> Markup:
    """A node of a network: a dot, or a circle round its name."""
    width = text_width(text, 12)
    if not width:
        return dot(centre, 3.5)
    return circle(centre, max(9, width / 2 + 3), "white") + label(centre, text, size=12)


def cylinder(
    a: Point, b: Point, piston: float = 0.45, rod: float = 30, fill: str = "liquid"
) -> Markup:
    """A hydraulic cylinder between two corners; its rod leaves on the side of b."""
    way = 1 if b[0] > a[0] else -1
    x, axis = a[0] + (b[0] - a[0]) * piston, (a[1] + b[1]) / 2
    back = x + way * 9
    return (
        rect(a, (x, b[1]), fill, "none")
        + rect(a, b)
        + hatch(corners((x, a[1]), (back, b[1])), step=4, fill="white")
        + rect((back, axis - 3), (b[0] + way * rod, axis + 3), "white")
    )
