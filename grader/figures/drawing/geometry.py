"""Points on paper: x runs right, y down; angles are in degrees, anticlockwise from the right."""

import math
from collections.abc import Callable, Sequence

from grader.errors import InputError

CALLS = ("polar", "along", "beside", "shift", "heading", "distance", "arc_points")

Point = tuple[float, float]
Points = Sequence[Point]

_MAX_REPEATS = 1000


def polar(origin: Point, length: float, angle: float) -> Point:
    turn = math.radians(angle)
    return origin[0] + length * math.cos(turn), origin[1] - length * math.sin(turn)


def along(a: Point, b: Point, share: float = 0.5) -> Point:
    return a[0] + (b[0] - a[0]) * share, a[1] + (b[1] - a[1]) * share


def beside(a: Point, b: Point, offset: float, share: float = 0.5) -> Point:
    """A point to the left of the way from a to b; to the right for a negative offset."""
    return polar(along(a, b, share), offset, heading(a, b) + 90)


def shift(point: Point, dx: float = 0, dy: float = 0) -> Point:
    return point[0] + dx, point[1] + dy


def heading(a: Point, b: Point) -> float:
    return math.degrees(math.atan2(a[1] - b[1], b[0] - a[0]))


def distance(a: Point, b: Point) -> float:
    return math.hypot(b[0] - a[0], b[1] - a[1])


def arc_points(centre: Point, radius: float, start: float, end: float) -> list[Point]:
    """An arc as a polyline, to be a side of a filled or hatched region."""
    return [polar(centre, radius, start + (end - start) * s) for s in shares(end - start, 5)]


def shares(length: float, step: float) -> list[float]:
    """Even fractions from 0 to 1 that cut a length into pieces of about `step`."""
    pieces = max(1, repeats(length, step))
    return [index / pieces for index in range(pieces + 1)]


def repeats(length: float, step: float) -> int:
    """How many steps fit in a length. Too many to draw is an InputError."""
    if step <= 0 or abs(length) > step * _MAX_REPEATS:
        raise InputError("в рисунке слишком длинная линия или мелкий шаг", "Проверьте координаты.")
    return round(abs(length) / step)


def frame(origin: Point, angle: float, scale: float = 1) -> Callable[[float, float], Point]:
    """A function from (distance along `angle`, distance to its left) to a point on paper."""
    return lambda forward, left: polar(
        polar(origin, forward * scale, angle), left * scale, angle + 90
    )


def corners(a: Point, b: Point) -> list[Point]:
    return [a, (b[0], a[1]), b, (a[0], b[1])]


def hatch_lines(outline: Points, angle: float, step: float) -> list[Points]:
    """Parallel segments that fill a polygon. They lie on one grid, so neighbours join up."""
    across_x, across_y = polar((0, 0), 1, angle + 90)
    heights = [x * across_x + y * across_y for x, y in outline]
    first = math.floor(min(heights) / step)
    lines: list[Points] = []
    for index in range(first, first + repeats(max(heights) - min(heights), step) + 2):
        height = (index + 0.5) * step
        crossings = [
            along(outline[i - 1], outline[i], (height - heights[i - 1]) / (end - heights[i - 1]))
            for i, end in enumerate(heights)
            if (heights[i - 1] < height) != (end < height)
        ]
        crossings.sort(key=lambda point: point[0] * across_y - point[1] * across_x)
        lines += zip(crossings[::2], crossings[1::2], strict=True)
    return lines


def parallel(points: Points, offset: float) -> list[Point]:
    """The polyline moved to its left, with mitred corners."""
    headings = [heading(points[i], points[i + 1]) for i in range(len(points) - 1)]
    moved = []
    for point, before, after in zip(
        points, [headings[0], *headings], [*headings, headings[-1]], strict=True
    ):
        half_turn = ((after - before + 180) % 360 - 180) / 2
        reach = offset / max(math.cos(math.radians(half_turn)), 0.3)
        moved.append(polar(point, reach, before + half_turn + 90))
    return moved
