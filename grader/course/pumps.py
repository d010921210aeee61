"""Centrifugal pumps for formulas to call. A pump's curve is a table of points joined by lines."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple


def extend(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight lines between the rows, with the first and last going on past the table."""
    if xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    right = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) * (x - xs[left]) / (xs[right] - xs[left])


Ratio = Annotated[float, ""]
Ratios = Annotated[Sequence[float], ""]
"""A column of a handbook table."""


# Centrifugal pumps whose curve is a table of points joined by straight lines.
#
# The table is relative: flows are Q/Q0, in rising order, and heads are H/H0. So are all the flows
# and heads that these functions take and give. The table's last line goes on past its end.


def pump_head(flow: Ratio, speed: Ratio, flows: Ratios, heads: Ratios) -> Ratio:
    """The head of one pump that turns at `speed` times the speed of its table.

    By the affinity laws a point (q, h) of the table moves to (k·q, k²·h), so

        h(q, k) = k²·h(q/k, 1)

    The laws hold within about 20 % of the table's speed.

    >>> pump_head(0.75, 1, (0, 0.5, 1), (1, 1.25, 0.25))
    0.75
    >>> round(pump_head(0.4, 0.8, (0, 0.5, 1), (1, 1.25, 0.25)), 6)
    0.8
    """
    return speed**2 * extend(flow / speed, flows, heads)


def parallel_head(flow: Ratio, speed: Ratio, flows: Ratios, heads: Ratios) -> Ratio:
    """The head of two like pumps in parallel that give `flow` together.

    One turns at the table's speed, the other at `speed` times that. Flows add at equal heads, on
    the falling branches. A pump gives nothing above its peak head, and anything up to its peak
    flow at that head, so the joint curve has a level step at each peak. Past its peak the table
    must fall all the way.

    >>> parallel_head(1.5, 1, (0, 0.5, 1), (1, 1.25, 0.25))
    0.75

    The faster pump works alone, and then the other comes in at its own peak head:

    >>> [round(parallel_head(q, 1.2, (0, 0.5, 1), (1, 1.25, 0.25)), 6) for q in (0.7, 0.9, 1.3)]
    [1.56, 1.25, 1.25]
    """
    curve = _joint_curve(speed, tuple(flows), tuple(heads))
    return extend(flow, curve.flows, curve.heads)


def parallel_share(flow: Ratio, speed: Ratio, flows: Ratios, heads: Ratios) -> Ratio:
    """Of the `flow` in `parallel_head`, the part that the pump at the table's speed gives.

    >>> parallel_share(1.5, 1, (0, 0.5, 1), (1, 1.25, 0.25))
    0.75
    >>> parallel_share(0.7, 1.2, (0, 0.5, 1), (1, 1.25, 0.25))
    0.0
    """
    curve = _joint_curve(speed, tuple(flows), tuple(heads))
    return extend(flow, curve.flows, curve.shares)


class _JointCurve(NamedTuple):
    flows: tuple[float, ...]
    heads: tuple[float, ...]
    shares: tuple[float, ...]


@lru_cache(maxsize=64)
def _joint_curve(speed: float, flows: tuple[float, ...], heads: tuple[float, ...]) -> _JointCurve:
    """It bends only at the heads where one of the two pumps' curves does."""
    top = max(row for row, head in enumerate(heads) if head == max(heads))
    pumps = [
        ([k**2 * head for head in heads[top:]], [k * flow for flow in flows[top:]])
        for k in (1, speed)
    ]
    bends = sorted({head for falling, _ in pumps for head in falling}, reverse=True)
    points: dict[float, tuple[float, float]] = {}
    for head in bends:
        # A pump whose peak is this head gives two points: the ends of its level step.
        step_start = [extend(head, *pump) if head < pump[0][0] else 0.0 for pump in pumps]
        step_end = [extend(head, *pump) if head <= pump[0][0] else 0.0 for pump in pumps]
        points |= {steady + other: (head, steady) for steady, other in (step_start, step_end)}
    return _JointCurve(tuple(points), *zip(*points.values(), strict=True))
