"""Solves systems of real or complex equations with NumPy."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from grader.quantities.cells import Value

Gaps = Callable[[Sequence[Value]], list[Value]]
"""A function from trial values of the unknowns to each equation's left side minus its right."""
Vector = Any

_WORST_CONDITION = 1e11
_NOISE = 1e-12
_PRECISION = 1e-10
_MOST_PASSES = 80
_STARTS = (0.5, 0.2, 0.8, 0.05)


@np.errstate(all="ignore")
def solve_linear(gaps: Gaps, count: int) -> tuple[Value, ...] | None:
    """The only solution of a linear system, or None. Coefficients are found by trial values."""
    zero = np.zeros(count)
    free = _at(gaps, zero)
    # A long step keeps a small coefficient from drowning in a large free term.
    reach = 2.0 ** np.ceil(np.log2(max(np.abs(free).max(), 1)))
    return _plain(_solved(_slopes(gaps, zero, free, np.full(count, reach)), -free))


@np.errstate(all="ignore")
def solve_nonlinear(
    gaps: Gaps, spans: Sequence[tuple[float, float] | None]
) -> tuple[Value, ...] | None:
    """A solution within the spans, by Newton's method from a few starts; None if none is found."""
    low, high = np.array([span or (0.0, 2.0) for span in spans]).T
    for share in _STARTS:
        found = _plain(_newton(gaps, low + share * (high - low)))
        pairs = zip(found or (), spans, strict=False)
        if found and all(not span or span[0] <= x.real <= span[1] for x, span in pairs):
            return found
    return None


def _newton(gaps: Gaps, point: Vector) -> Vector | None:
    for _ in range(_MOST_PASSES):
        here = _at(gaps, point)
        slopes = _slopes(gaps, point, here, 1e-7 * np.abs(point) + 1e-12)
        move = _solved(slopes, -here)
        if move is None:
            return None
        if np.all(np.abs(move) <= _PRECISION * np.abs(point) + _NOISE * np.abs(point).max()):
            return point + move
        # Each gap counts against its own slope, as the equations differ in their units.
        weights = 1 / np.abs(slopes).max(axis=1)
        before = np.linalg.norm(here * weights)
        for _ in range(12):
            if np.linalg.norm(_at(gaps, point + move) * weights) < before:
                break
            move = move / 2
        point = point + move
    return None


def _at(gaps: Gaps, point: Vector) -> Vector:
    return np.array(gaps(point.tolist()))


def _slopes(gaps: Gaps, point: Vector, here: Vector, steps: Vector) -> Vector:
    columns = [_at(gaps, point + move) - here for move in np.diag(steps)]
    return np.array(columns).T / steps


def _solved(matrix: Vector, free: Vector) -> Vector | None:
    """Solves a matrix equation, scaled first so that mixed units don't make it look singular."""
    rows = np.abs(matrix).max(axis=1)
    matrix = matrix / rows[:, None]
    columns = np.abs(matrix).max(axis=0)
    matrix = matrix / columns
    if not np.isfinite(matrix).all() or not np.linalg.cond(matrix) < _WORST_CONDITION:
        return None
    scaled = np.linalg.solve(matrix, free / rows)
    # A bar that carries nothing must get 0, not 3·10⁻¹⁷.
    return np.where(np.abs(scaled) < _NOISE * np.abs(scaled).max(), 0, scaled) / columns


def _plain(found: Vector | None) -> tuple[Value, ...] | None:
    return tuple(found.tolist()) if found is not None and np.isfinite(found).all() else None
