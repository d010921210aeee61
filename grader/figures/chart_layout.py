"""A chart's axes with their round ticks, and free places for the labels of its dots."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import format_number
from grader.figures.drawing.geometry import Point, Points, along, distance, shares
from grader.figures.drawing.lettering import SIDES, label, text_width
from grader.figures.drawing.pen import line

Limits = tuple[float | None, float | None]

_NEAR_ZERO = 0.4
"""An axis is extended to zero if the extension is at most this share of its length."""
_NOISE = 1e-9
_TINY = 1e-30

_PREFERRED = (
    "above", "above-right", "above-left", "right", "below-right", "below-left", "below", "left",
)  # fmt: skip
_GAPS = (5, 12, 24, 40, 58)
_GAP_WITH_LEADER = 12
_DOT_RADIUS = 4


@dataclass(frozen=True)
class AxisScale:
    """The range of an axis, and the step between its ticks."""

    low: float
    high: float
    step: float

    def holds(self, value: float) -> bool:
        slack = (self.high - self.low) * _NOISE
        return self.low - slack <= value <= self.high + slack

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def share(self, value: float, reverse: bool) -> float:
        """Where a value lies along the axis, from 0 at its start to 1 at its end."""
        share = (value - self.low) / (self.high - self.low)
        return 1 - share if reverse else share

    def ticks(self) -> list[tuple[float, str]]:
        """The value and the text of each tick, all written to the same decimal place."""
        first = math.ceil(self.low / self.step - _NOISE)
        last = math.floor(self.high / self.step + _NOISE)
        return [(n * self.step, self._text(n * self.step)) for n in range(first, last + 1)]

    def _text(self, value: float) -> str:
        decimals = -math.floor(math.log10(self.step) + _NOISE)
        if value == 0 or not 0 < decimals <= 4:
            return format_number(value)
        return f"{value:.{decimals}f}".replace(".", ",").replace("-", "−")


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


def fit_scale(
    values: Sequence[float], divisions: int, limits: Limits = (None, None), margin: float = 0
) -> AxisScale:
    """A scale with round ticks that covers the values in about `divisions` steps.

    `margin` is the share of the span left free at each end. A given limit becomes the exact end.
    """
    floor, ceiling = (x if x is not None and math.isfinite(x) else None for x in limits)
    if floor is not None and ceiling is not None:
        floor, ceiling = sorted((floor, ceiling)) if _apart(floor, ceiling) else (None, None)
    low, high = min(values, default=0.0), max(values, default=1.0)
    if 0 < low <= _NEAR_ZERO * high:
        low = 0
    if _NEAR_ZERO * low <= high < 0:
        high = 0
    if floor is not None:
        low, high = floor, max(high, floor)
    if ceiling is not None:
        low, high = min(low, ceiling), ceiling
    if _apart(low, high):
        room = (high - low) * margin
        below, above = min(room, low) if low >= 0 else room, min(room, -high) if high <= 0 else room
    else:
        below = above = abs(high) / 10 if _apart(high, 0) else 1
    low = low - below if floor is None else low
    high = high + above if ceiling is None else high
    step = _round_step((high - low) / divisions)
    return AxisScale(
        math.floor(low / step + _NOISE) * step if floor is None else low,
        math.ceil(high / step - _NOISE) * step if ceiling is None else high,
        step,
    )


def label_dots(
    dots: Sequence[tuple[Point, str]], curves: Sequence[Points], field: Box, size: float
) -> Iterator[Markup]:
    """Yield each dot's label, placed inside `field` and clear of the curves and other labels."""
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


def _apart(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=_NOISE, abs_tol=_TINY)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(n * power for n in (1, 2, 5, 10) if n * power >= least * (1 - _NOISE))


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
