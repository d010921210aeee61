"""A chart's axis: its range, its round ticks and where a value falls on paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from grader.common.wording import format_number

Limits = tuple[float | None, float | None]

_NEAR_ZERO = 0.4
"""An axis takes in zero when that costs no more than this share of it."""
_NOISE = 1e-9
_TINY = 1e-30


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    step: float

    def holds(self, value: float) -> bool:
        slack = (self.high - self.low) * _NOISE
        return self.low - slack <= value <= self.high + slack

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)

    def share(self, value: float, reverse: bool) -> float:
        share = (value - self.low) / (self.high - self.low)
        return 1 - share if reverse else share

    def ticks(self) -> list[tuple[float, str]]:
        """Round values with their text, all to the same decimal place."""
        first = math.ceil(self.low / self.step - _NOISE)
        last = math.floor(self.high / self.step + _NOISE)
        return [(n * self.step, self._text(n * self.step)) for n in range(first, last + 1)]

    def _text(self, value: float) -> str:
        decimals = -math.floor(math.log10(self.step) + _NOISE)
        if value == 0 or not 0 < decimals <= 4:
            return format_number(value)
        return f"{value:.{decimals}f}".replace(".", ",").replace("-", "−")


def fit_scale(
    values: Sequence[float], divisions: int, limits: Limits = (None, None), margin: float = 0
) -> Scale:
    """A scale round the values, with `margin` of its span free at each end. Limits are exact."""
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
    return Scale(
        math.floor(low / step + _NOISE) * step if floor is None else low,
        math.ceil(high / step - _NOISE) * step if ceiling is None else high,
        step,
    )


def _apart(a: float, b: float) -> bool:
    return not math.isclose(a, b, rel_tol=_NOISE, abs_tol=_TINY)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(n * power for n in (1, 2, 5, 10) if n * power >= least * (1 - _NOISE))
