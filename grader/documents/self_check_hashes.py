"""Ranges of values → salted, slow hashes. `templates/self-check/lookup.js` is the other half.

A range is cut into the cells of a public grid, and each cell is hashed with PBKDF2. The salt ends
in a random number, the pepper, which is thrown away. So writing a cell costs one hash, and testing
a guess costs one for every possible pepper.
"""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import pbkdf2_hmac
from itertools import product
from typing import NamedTuple

from grader.course.step_model import Step
from grader.marking.hints import causes_text, distinct_causes
from grader.marking.self_check import Check, Range
from grader.marking.slips import Slip
from grader.marking.tolerance import relative_tolerance
from grader.quantities.cells import Value

ITERATIONS = 8
UNSURE, FIRST_HINT = 255, 256
"""What an entry says: below UNSURE, a match and its option's number; from FIRST_HINT, a hint."""

_TAG_BYTES = 6
_CELLS_IN_A_TOLERANCE = 3
_MOST_CELLS = 400
_FINEST_SHARE = 1e-6


class Grid(NamedTuple):
    """A cell's side is the power of two under `share` of the value, or under `floor`."""

    share: float
    floor: float
    is_circular: bool = False

    def cells(self, centre: Value, radius: float, is_inner: bool = False) -> Iterator[str]:
        """The names of the cells that a range touches; if `is_inner`, whose middles it holds."""
        if isinstance(centre, str):
            yield centre
            return
        for middle in self._turns(centre, radius):
            size = abs(middle)
            sizes = (max(size - radius, 0) * (1 - 1e-9), (size + radius) * (1 + 1e-9))
            if not self.floor and not sizes[0] * self.share:
                yield "0"
                continue
            low, high = (math.frexp(max(self.floor, self.share * each))[1] - 1 for each in sizes)
            for power in range(low, high + 1):
                yield from _cells_of_one_size(middle, radius + 1e-9 * size, power, is_inner)

    def _turns(self, centre: Value, radius: float) -> list[Value]:
        if not self.is_circular or abs(centre) > math.tau:
            return [centre]
        turns = (centre, centre - math.tau, centre + math.tau)
        return [angle for angle in turns if abs(angle) <= math.pi + radius]


def step_grid(step: Step, tolerance: float) -> Grid:
    """A grid whose cells are a third of the step's tolerance at most."""
    share = max(relative_tolerance(step, tolerance), _FINEST_SHARE)
    is_circular = step.kind.is_real and not step.kind.distance(0.0, math.tau)
    floor = step.floor / _CELLS_IN_A_TOLERANCE
    return Grid(share / _CELLS_IN_A_TOLERANCE, floor, is_circular)


def station_grid(check: Check) -> Grid:
    """An even grid. It gives away the tolerance, but only to within a factor of two."""
    side = min(each.radius for each in check.ranges) / _CELLS_IN_A_TOLERANCE
    return Grid(_FINEST_SHARE, 2.0 ** (math.frexp(side)[1] - 1) if side else 0)


@dataclass
class Table:
    """The hashed cells of a whole page."""

    peppers: int
    salt: bytes = field(default_factory=lambda: os.urandom(16))
    hints: dict[str, int] = field(default_factory=dict)
    _entries: list[bytes] = field(default_factory=list)

    def add(self, code: str, check: Check, grid: Grid, step: Step | None = None) -> None:
        meanings = self.meanings(check, grid, step)
        chance = os.urandom(4 * len(meanings))
        for place, (cell, meaning) in enumerate(meanings.items()):
            pepper = int.from_bytes(chance[4 * place : 4 * place + 4]) % self.peppers
            salt = self.salt + pepper.to_bytes(4)
            digest = pbkdf2_hmac("sha256", f"{code}|{cell}".encode(), salt, ITERATIONS)
            masked = int.from_bytes(digest[_TAG_BYTES : _TAG_BYTES + 2]) ^ meaning
            self._entries.append(digest[:_TAG_BYTES] + masked.to_bytes(2))

    def packed(self) -> bytes:
        """Eight bytes for each cell, in an order that tells nothing."""
        return b"".join(sorted(self._entries))

    def meanings(self, check: Check, grid: Grid, step: Step | None) -> dict[str, int]:
        """What each cell of a field says, by the cell's name."""
        slips: dict[str, list[Slip]] = {}
        unsure: dict[str, int] = {}
        correct: dict[str, int] = {}
        for each in check.ranges:
            for cell in _cell_names(each, grid):
                if each.slip:
                    slips.setdefault(cell, []).append(each.slip)
                elif each.meaning == "unsure":
                    unsure[cell] = UNSURE
                else:
                    correct[cell] = each.option
        known = [each.slip for each in check.ranges if each.slip]
        hinted = {
            cell: self._number(
                causes_text(distinct_causes(step, alike, known)) if alike[1:] else alike[0].hint
            )
            for cell, alike in slips.items()
            if step and cell not in correct
        }
        return hinted | unsure | correct

    def _number(self, hint: str) -> int:
        return FIRST_HINT + self.hints.setdefault(hint, len(self.hints))


def _cell_names(span: Range, grid: Grid) -> list[str]:
    context = f"{','.join(map(str, span.picks))}|{_exact_text(span.inputs)}"
    return [f"{context}|{cell}" for cell in grid.cells(span.centre, span.radius, bool(span.slip))]


def _exact_text(values: Sequence[Value]) -> str:
    return ",".join(
        value if isinstance(value, str) else f"{_digits(value.real)};{_digits(value.imag)}"
        for value in values
    )


def _digits(number: float) -> str:
    """As JavaScript's `toExponential(7)` writes it."""
    mantissa, power = f"{number + 0.0:.7e}".split("e")
    return f"{mantissa}e{int(power):+d}"


def _cells_of_one_size(centre: Value, radius: float, power: int, is_inner: bool) -> Iterator[str]:
    side = 2.0**power
    if radius / side > _MOST_CELLS:
        return
    # A slip's own cell always counts, however narrow its range.
    radius = max(radius - side / 2, 1e-9 * abs(centre)) if is_inner else radius

    def along(middle: float) -> range:
        return range(math.floor((middle - radius) / side), math.floor((middle + radius) / side) + 1)

    if not isinstance(centre, complex):
        yield from (f"{power}:{index}:0" for index in along(centre))
        return
    for x, y in product(along(centre.real), along(centre.imag)):
        gaps = (
            max(n * side - at, at - (n + 1) * side, 0)
            for n, at in ((x, centre.real), (y, centre.imag))
        )
        if math.hypot(*gaps) <= radius:
            yield f"{power}:{x}:{y}"
