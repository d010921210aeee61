"""A function given as a table of points."""

from bisect import bisect_right
from collections.abc import Sequence


def extend(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight lines between the rows, with the first and last going on past the table."""
    if xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    right = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) * (x - xs[left]) / (xs[right] - xs[left])
