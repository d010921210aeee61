"""Ranges of values → salted, slow hashes. `templates/self-check/lookup.js` is the other half.

A range is cut into the cells of a public grid, and each cell is hashed with PBKDF2. The salt ends
in a random number, the pepper, which is thrown away. So writing a cell costs one hash, and testing
a guess costs one for every possible pepper.

The hashed text is `code|options|inputs|cell`. `options` are the choices that the answer depends
on, so a loss for another pipe does not match. `inputs` are usually empty; after another allowed
choice, or for a small difference, they are the earlier answers, which must match too. Six bytes of
the hash identify the cell, and two more mask its meaning. The salt is random for each page, so the
assignment's secret is not used.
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
from grader.marking.self_check import Check, Meaning
from grader.marking.slips import Slip
from grader.marking.tolerance import relative_tolerance
from grader.quantities.cells import Value
from grader.quantities.kind import kind_of_value

ITERATIONS = 8
UNSURE, FIRST_HINT = 128, 256
"""The codes of entries. One below UNSURE is a right answer, and is the number of its option. From
UNSURE the same holds for a value that is only near. From FIRST_HINT, a code gives a hint's number
or, for a right point of a diagram, its exact place."""
MARKS, REACH = 1024, 25
"""A point's exact place is counted in 1/MARKS of a cell, from REACH cells below the hit one."""

_TAG_BYTES = 6
_CELLS_IN_A_TOLERANCE = 3
_MOST_CELLS = 400
_FINEST_SHARE = 1e-6


class ValueGrid(NamedTuple):
    """A grid that cuts the values of one answer into cells.

    A cell's side is the largest power of two below `share` of the value or `floor`, whichever is
    greater.
    """

    share: float
    floor: float
    is_circular: bool = False

    def cells(self, centre: Value, radius: float, meaning: Meaning) -> Iterator[str]:
        """The names of a range's cells.

        A `correct` range has those that lie wholly in it, a `slip` those whose middles it holds,
        and an `unsure` one all that it touches.
        """
        if not kind_of_value(centre).is_number:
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
                yield from _cells_of_one_size(middle, radius, power, meaning)

    def _turns(self, centre: Value, radius: float) -> list[Value]:
        if not self.is_circular or abs(centre) > math.tau:
            return [centre]
        turns = (centre, centre - math.tau, centre + math.tau)
        return [angle for angle in turns if abs(angle) <= math.pi + radius]


def step_grid(step: Step, tolerance: float) -> ValueGrid:
    """A grid whose cells are a third of the step's tolerance at most."""
    share = max(relative_tolerance(step, tolerance), _FINEST_SHARE)
    is_circular = step.kind.is_real and not step.kind.distance(0.0, math.tau)
    floor = step.floor / _CELLS_IN_A_TOLERANCE
    return ValueGrid(share / _CELLS_IN_A_TOLERANCE, floor, is_circular)


def station_grid(check: Check) -> ValueGrid:
    """An even grid for a diagram's point. It gives away the tolerance, but only roughly.

    After other choices a line may be far flatter than the key's, and then needs finer cells.
    """
    radii = [each.radius for each in check.ranges if each.meaning == "correct"]
    usual = radii[0] / _CELLS_IN_A_TOLERANCE
    side = min(usual, max(min(radii), usual / 4))
    return ValueGrid(_FINEST_SHARE, 2.0 ** (math.frexp(side)[1] - 1) if side else 0)


@dataclass
class HashedCells:
    """The hashed cells of a whole page."""

    peppers: int
    salt: bytes = field(default_factory=lambda: os.urandom(16))
    hints: dict[str, int] = field(default_factory=dict)
    _entries: list[bytes] = field(default_factory=list)

    def add(self, code: str, check: Check, grid: ValueGrid, step: Step | None = None) -> None:
        meanings = self.meanings(check, grid, step)
        chance = os.urandom(4 * len(meanings))
        for place, (cell, meaning) in enumerate(meanings.items()):
            pepper = int.from_bytes(chance[4 * place : 4 * place + 4]) % self.peppers
            salt = self.salt + pepper.to_bytes(4)
            digest = pbkdf2_hmac("sha256", f"{code}|{cell}".encode(), salt, ITERATIONS)
            masked = int.from_bytes(digest[_TAG_BYTES : _TAG_BYTES + 2]) ^ meaning
            self._entries.append(digest[:_TAG_BYTES] + masked.to_bytes(2))

    def packed(self) -> bytes:
        """The entries, eight bytes for each cell, sorted so that their order tells nothing."""
        return b"".join(sorted(self._entries))

    def meanings(self, check: Check, grid: ValueGrid, step: Step | None) -> dict[str, int]:
        """The code of each cell of one answer (right, near, or a hint), by the cell's name."""
        slips: dict[str, list[Slip]] = {}
        unsure: dict[str, int] = {}
        correct: dict[str, int] = {}
        for each in dict.fromkeys(check.ranges):
            context = f"{','.join(map(str, each.picks))}|{_exact_text(each.inputs)}|"
            context += "rounded|" * each.is_rounded
            is_placed = not step and each.meaning == "correct"
            radius = min(each.radius, (REACH - 1) * grid.floor) if is_placed else each.radius
            for name in grid.cells(each.centre, radius, each.meaning):
                cell = context + name
                if each.slip:
                    slips.setdefault(cell, []).append(each.slip)
                elif each.meaning == "unsure":
                    unsure[cell] = UNSURE + each.option
                else:
                    correct[cell] = each.option if step else _place(each.centre, name)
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


def _place(ordinate: float, cell: str) -> int:
    """The code that tells the page exactly where a right point lies, relative to this cell."""
    power, index, _ = map(int, cell.split(":"))
    return FIRST_HINT + round(math.ldexp(ordinate, -power) * MARKS) - (index - REACH) * MARKS


def _exact_text(values: Sequence[Value]) -> str:
    return ",".join(
        f"{_digits(value.real)};{_digits(value.imag)}" if kind_of_value(value).is_number else value
        for value in values
    )


def _digits(number: float) -> str:
    """A number as JavaScript's `toExponential(7)` writes it."""
    mantissa, power = f"{number + 0.0:.7e}".split("e")
    return f"{mantissa}e{int(power):+d}"


def _cells_of_one_size(centre: Value, radius: float, power: int, meaning: Meaning) -> Iterator[str]:
    side, noise = 2.0**power, 1e-9 * abs(centre)
    if radius / side > _MOST_CELLS:
        return
    is_whole = meaning == "correct"
    # A slip's own cell always counts, however narrow its range.
    radius = max(radius - side / 2, 0) if meaning == "slip" else radius
    radius += -noise if is_whole else noise

    def along(middle: float) -> range:
        low, high = math.floor((middle - radius) / side), math.floor((middle + radius) / side)
        return range(low + 1, high) if is_whole else range(low, high + 1)

    def gap(index: int, middle: float) -> float:
        """The distance to a cell's far edge if it must lie wholly in range, or its near one."""
        below, above = middle - (index + 1) * side, index * side - middle
        return max(below, above) + side if is_whole else max(below, above, 0)

    if kind_of_value(centre).is_real:
        yield from (f"{power}:{index}:0" for index in along(centre))
        return
    for x, y in product(along(centre.real), along(centre.imag)):
        if math.hypot(gap(x, centre.real), gap(y, centre.imag)) <= radius:
            yield f"{power}:{x}:{y}"
