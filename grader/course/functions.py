"""The functions that a formula may call."""

import math
from collections.abc import Callable, Sequence

from grader import hydraulics
from grader.common.polyline import extend


def lookup(key: float, keys: Sequence[float], values: Sequence[float]) -> float:
    """The value in the row that has exactly this key."""
    for candidate, value in zip(keys, values, strict=True):
        if math.isclose(candidate, key, rel_tol=1e-9):
            return value
    return math.nan


def interp(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Straight lines between the rows, held level past the table's ends."""
    return extend(min(max(x, min(xs)), max(xs)), xs, ys)


def _strict(pick: Callable[[Sequence[float]], float]) -> Callable[[float, float], float]:
    """Python's min and max would pass over a value that has no solution."""

    def picked(first: float, second: float, *rest: float) -> float:
        values = (first, second, *rest)
        return math.nan if any(map(math.isnan, values)) else pick(values)

    return picked


TABLE_FUNCTIONS = {"lookup": lookup, "interp": interp, "extend": extend}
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
    name: getattr(hydraulics, name) for name in hydraulics.__all__
}
FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "abs": math.fabs,
    "min": _strict(min),
    "max": _strict(max),
    **PURE_NUMBER_FUNCTIONS,
    **TABLE_FUNCTIONS,
    **LIBRARY,
}
