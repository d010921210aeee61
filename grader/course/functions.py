"""The functions that a formula may call: mathematics, rounding, look-ups and pumps' curves.

A pump's curve is a table of points joined by straight lines, the last of which goes on past its
end. The table is relative: flows are Q/Q0, in rising order, and heads are H/H0. So are all the
flows and heads that the pump functions take and give.
"""

import decimal
import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Annotated, NamedTuple

from grader.quantities.cells import Value, cell_text
from grader.quantities.kind import all_kinds
from grader.quantities.word import word_key

Ratio = Annotated[float, ""]
"""A pure number. The text in the annotation is the unit, which the audit of dimensions reads."""
Ratios = Annotated[Sequence[float], ""]
"""A column of a handbook table."""


def lookup(key: Value, keys: Sequence[Value], values: Sequence[Value]) -> Value:
    """The value in the row that has exactly this key, a number or a word; NaN if no row has."""
    for candidate, value in zip(keys, values, strict=True):
        if is_same_key(candidate, key):
            return value
    return math.nan


def extend(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Linear interpolation in a table, with the first and last segments going on past its ends."""
    if xs[0] > xs[-1]:
        xs, ys = xs[::-1], ys[::-1]
    right = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    left = right - 1
    return ys[left] + (ys[right] - ys[left]) * (x - xs[left]) / (xs[right] - xs[left])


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
    """The part of two parallel pumps' joint `flow` that the pump at the table's speed gives.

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
    """The joint curve of two pumps in parallel, with a point wherever either's own curve bends."""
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


def _nearest_row(side: int, or_equal: bool) -> Callable[..., Value]:
    """Makes a function that looks up the row with the nearest key above (+1) or below (−1)."""

    def looked_up(x: float, keys: Sequence[float], values: Sequence[Value]) -> Value:
        gaps = [0 if is_same_key(key, x) else (key - x) * side for key in keys]
        fitting = [gap for gap in gaps if gap > 0 or (or_equal and gap == 0)]
        return values[gaps.index(min(fitting))] if fitting else math.nan

    return looked_up


def _rounding(mode: str) -> Callable[[float, float], float]:
    def rounded(x: float, step: float) -> float:
        multiple = decimal.Decimal(f"{x / step:.14g}").to_integral_value(mode)
        return float(multiple * decimal.Decimal(f"{step:.14g}"))

    return rounded


def is_same_key(one: Value, other: Value) -> bool:
    """Whether two cells name one row. A catalogue's «18» is also the number 18."""
    if isinstance(one, str) or isinstance(other, str):
        return word_key(cell_text(one)) == word_key(cell_text(other))
    return math.isclose(one, other, rel_tol=1e-9)


def interp(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Linear interpolation in a table. Past either end, the value at that end is taken."""
    return extend(min(max(x, min(xs)), max(xs)), xs, ys)


def interp2(
    x: float, y: float, xs: Sequence[float], ys: Sequence[float], zs: Sequence[float]
) -> float:
    """Interpolation in a table with a row for each pair (x, y): along y, and then along x.

    >>> interp2(30, 350, (20, 20, 40, 40), (300, 400, 300, 400), (3024, 3248, 2962, 3214))
    3112.0
    """
    lines = lines_around(x, xs, ys, zs)
    along_y = [interp(y, *line) if len(line[0]) > 1 else line[1][0] for line in lines.values()]
    if math.isnan(x + y):
        return math.nan
    return interp(x, list(lines), along_y) if len(lines) > 1 else along_y[0]


def lines_around(
    x: float, xs: Sequence[float], ys: Sequence[float], zs: Sequence[float]
) -> dict[float, tuple[Sequence[float], Sequence[float]]]:
    """The one or two values in `xs` that enclose x, each with its rows' sorted ys and zs."""
    on_a_line = [each for each in xs if math.isclose(each, x, rel_tol=1e-9)]
    below = max((each for each in xs if each <= x), default=min(xs))
    above = min((each for each in xs if each >= x), default=max(xs))
    lines = {}
    for key in on_a_line[:1] or (below, above):
        rows = sorted((y, z) for each, y, z in zip(xs, ys, zs, strict=True) if each == key)
        lines[key] = ([y for y, _ in rows], [z for _, z in rows])
    return dict(lines)


def _strict(pick: Callable[[Sequence[float]], float]) -> Callable[[float, float], float]:
    """Makes a `min` or `max` that gives NaN if any argument is NaN, which Python's would skip."""

    def picked(first: float, second: float, *rest: float) -> float:
        values = (first, second, *rest)
        return math.nan if any(map(math.isnan, values)) else pick(values)

    return picked


ROUNDINGS = {
    "round": _rounding(decimal.ROUND_HALF_UP),
    "round_up": _rounding(decimal.ROUND_UP),
    "round_down": _rounding(decimal.ROUND_DOWN),
    "ceil": _rounding(decimal.ROUND_CEILING),
    "floor": _rounding(decimal.ROUND_FLOOR),
}
"""The functions that round their first argument to a multiple of their second."""
ROW_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "lookup": lookup,
    "lookup_at_most": _nearest_row(-1, or_equal=True),
    "lookup_at_least": _nearest_row(1, or_equal=True),
    "lookup_above": _nearest_row(1, or_equal=False),
}
"""The look-ups that return a table's cell as it is, without interpolating."""
TABLE_FUNCTIONS: dict[str, Callable[..., Value]] = {
    **ROW_FUNCTIONS,
    "interp": interp,
    "extend": extend,
    "interp2": interp2,
}
"""All look-ups. Each takes the values sought, a column for each, and then the column to read."""
PURE_NUMBER_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": math.sin,
    "cos": math.cos,
    "tan": math.tan,
    "asin": math.asin,
    "acos": math.acos,
    "atan": math.atan,
    "exp": math.exp,
    "ln": lambda x: math.log(x),
    "lg": math.log10,
}
LIBRARY: dict[str, Callable[..., float]] = {
    each.__name__: each for each in (parallel_head, parallel_share, pump_head)
}
_FUNCTIONS: dict[str, Callable[..., Value]] = {
    "sqrt": math.sqrt,
    "abs": math.fabs,
    "min": _strict(min),
    "max": _strict(max),
    "atan2": lambda y, x: math.atan2(y, x) if x or y else math.nan,
    **ROUNDINGS,
    **PURE_NUMBER_FUNCTIONS,
    **TABLE_FUNCTIONS,
    **LIBRARY,
}


def all_functions() -> dict[str, Callable[..., Value]]:
    """Every function that a formula may call, with those that the kinds of answer add."""
    return _FUNCTIONS | {name: f for kind in all_kinds() for name, f in kind.functions.items()}
