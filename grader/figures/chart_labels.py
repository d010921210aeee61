"""Finds places for the labels of a chart's dots, clear of curves, edges and one another."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from markupsafe import Markup

from grader.figures.drawing.geometry import Point, Points, along, distance, shares
from grader.figures.drawing.lettering import SIDES, label, text_width
from grader.figures.drawing.pen import line

_PREFERRED = (
    "above", "above-right", "above-left", "right", "below-right", "below-left", "below", "left",
)  # fmt: skip
_GAPS = (5, 12, 24, 40, 58)
_GAP_WITH_LEADER = 12
_DOT_RADIUS = 4


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlap(self, other: "Box") -> float:
        width = min(self.right, other.right) - max(self.left, other.left)
        height = min(self.bottom, other.bottom) - max(self.top, other.top)
        return max(width, 0) * max(height, 0)

    def inside(self, points: Points) -> Points:
        left, top, right, bottom = self
        return [(x, y) for x, y in points if left < x < right and top < y < bottom]

    def count(self, points: Points) -> int:
        return len(self.inside(points))

    def nearest(self, point: Point) -> Point:
        x, y = point
        return min(max(x, self.left), self.right), min(max(y, self.top), self.bottom)


def label_dots(
    dots: Sequence[tuple[Point, str]], curves: Sequence[Points], field: Box, size: float
) -> Iterator[Markup]:
    ink = [
        along(a, b, share)
        for curve in curves
        for a, b in pairwise(curve)
        for share in shares(distance(a, b), 4)[1:]
    ]
    taken = [
        Box(x - _DOT_RADIUS, y - _DOT_RADIUS, x + _DOT_RADIUS, y + _DOT_RADIUS)
        for (x, y), _ in dots
    ]
    for point, text in dots:
        if not text:
            continue
        box = _best_box(point, (text_width(text, size) + 4, size + 4), ink, taken, field)
        taken.append(box)
        if distance(point, box.nearest(point)) >= _GAP_WITH_LEADER:
            yield line([point, box.nearest(point)], "thin")
        middle = along((box.left, box.top), (box.right, box.bottom))
        yield label(middle, text, size=size, backing=not box.count(ink))


def _best_box(point: Point, extent: Point, ink: Points, taken: list[Box], field: Box) -> Box:
    width, height = extent
    (x, y), across, upright = field.nearest(point), _GAPS[-1] + width, _GAPS[-1] + height
    ink = Box(x - across, y - upright, x + across, y + upright).inside(ink)
    options: list[tuple[float, Box]] = []
    for gap, side in product(_GAPS, _PREFERRED):
        if options and min(options)[0] <= gap:
            break  # Distance alone now costs more than the best place found.
        right, down = SIDES[side]
        left = point[0] + right * gap + (right - 1) * width / 2
        top = point[1] + down * gap + (down - 1) * height / 2
        left = max(min(left, field.right - width), field.left)
        top = max(min(top, field.bottom - height), field.top)
        box = Box(left, top, left + width, top + height)
        covered = sum(box.overlap(other) for other in taken)
        cost = gap + 12 * box.count(ink) + 50 * covered + len(options) / 100
        options.append((cost, box))
    return min(options)[1]
