"""Which values one column of a variant table could hold beside those that it has.

A column of plain numbers may take any number in its range that is as round as its own:

>>> scale = RoundNumbers.of([2.5, 3, 4.5, 7], is_count=False)
>>> scale.low, scale.high, [float(step) for step in scale.steps]
(2.5, 7, [0.5, 0.1])

A column of words, of a handbook's keys or of a standard series keeps to its own values.
"""

import ast
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import count
from random import Random
from typing import Self, TypeVar

from grader.common.text import round_to_digits
from grader.course.model import Given, Problem
from grader.quantities.cells import Value
from grader.quantities.kind import Kind
from grader.quantities.units import DIMENSIONLESS, parse_unit

Item = TypeVar("Item")

_USUAL_SHARE = 0.75
"""The share of a column's values that must be multiples of a step for it to be the usual one."""
_CHANCE = 0.02
"""A pattern that random round numbers would show more rarely than this is taken as meant."""
_NAME_OF_A_CODE = re.compile(r"№|\b(номер|схем|тип|марк|класс|категори|групп|код|модуль зацеп)")
_ROUND_PIPES = "6 8 10 15 20 25 32 40 50 63 65 70 75 80 90 100 110 125 140 150 160 175 200 225 250"
_MOTOR_POWERS = "0.25 0.37 0.55 0.75 1.1 1.5 2.2 3 4 5.5 7.5 11 15 18.5 22 30 37 45 55 75 90 110"
# The unit, a word in the given's name, and the standard values in that unit.
_STANDARD = (
    ("мм", "диаметр|проход", f"{_ROUND_PIPES} 300 350 400 450 500 600 700 800 900 1000"),
    ("В", "", "12 24 36 42 110 127 220 230 380 400 660 3000 6000 10000 35000 110000 220000"),
    ("Гц", "", "50 60 400"),
    ("об/мин", "", "500 600 720 730 750 960 970 980 1000 1440 1450 1500 2900 2950 3000"),
    ("кВт", "", _MOTOR_POWERS),
)
# These repeat in every decade: sizes of R20 and Ra20, and components' values of E24.
_PREFERRED = (
    "1 1.12 1.25 1.4 1.6 1.8 2 2.24 2.5 2.8 3.15 3.55 4 4.5 5 5.6 6.3 7.1 8 9",
    "1 1.1 1.2 1.25 1.4 1.6 1.8 2 2.2 2.5 2.8 3.2 3.6 4 4.5 5 5.6 6.3 7.1 8 9",
    "1 1.1 1.2 1.3 1.5 1.6 1.8 2 2.2 2.4 2.7 3 3.3 3.6 3.9 4.3 4.7 5.1 5.6 6.2 6.8 7.5 8.2 9.1",
)


def pick(items: Sequence[Item], random: Random) -> Item:
    """A random item. It uses only `random()`, which gives the same numbers in every Python."""
    return items[int(random.random() * len(items))]


@dataclass(frozen=True)
class RoundNumbers:
    """The round numbers from a column's least value to its greatest, in the table's own unit."""

    own: tuple[float, ...]
    """The column's distinct values, in rising order."""
    steps: tuple[Decimal, ...]
    """The spacings that new numbers may have, from the column's usual one to its finest."""
    origin: Decimal = Decimal(0)
    """The number that steps are counted from, so that a column of odd counts stays odd."""

    @classmethod
    def of(cls, numbers: Sequence[float], is_count: bool) -> Self:
        own = tuple(sorted(set(numbers)))
        exact = [_decimal(number) for number in own]
        if is_count:
            stride = math.gcd(*(int(each - exact[0]) for each in exact)) or 1
            return cls(own, (Decimal(stride),), exact[0])
        last_place = min(Decimal(1), *(_last_place(each) for each in exact))
        steps = [_usual_step(exact)]
        for step in _round_steps(steps[0]):
            if step < last_place or steps[3:]:
                break
            if step < steps[-1] and not steps[-1] % step:
                steps.append(step)
        return cls(own, tuple(steps))

    @property
    def low(self) -> float:
        return self.own[0]

    @property
    def high(self) -> float:
        return self.own[-1]

    @property
    def stops(self) -> int:
        """How many numbers lie in the range at the usual step."""
        return max(int((self.high - self.low) / float(self.steps[0]) + 1.5), len(self.own))

    def draw(self, random: Random, fineness: int) -> float:
        """A number between two neighbouring values, so that new ones lie as thickly as the old.

        `fineness` is the index of the step; past the last step, the last is taken.
        """
        step = self.steps[min(fineness, len(self.steps) - 1)]
        at = pick(range(max(len(self.own) - 1, 1)), random)
        ends = self.own[at : at + 2]
        low, high = ((_decimal(end) - self.origin) / step for end in (ends[0], ends[-1]))
        multiples = range(math.ceil(low), math.floor(high) + 1)
        number = float(self.origin + step * pick(multiples, random)) if multiples else math.nan
        if not self.origin:
            digits = max(len(_decimal(end).as_tuple().digits) for end in ends)
            number = round_to_digits(number, max(digits, 2 + bool(fineness)))
        return number if self.admits(number) else pick(ends, random)

    def admits(self, number: float) -> bool:
        """Whether the number is in range and round enough. Zero passes only if the column has
        it."""
        if number in self.own:
            return True
        is_inside = self.low < number < self.high and number != 0
        return is_inside and not (_decimal(number) - self.origin) % self.steps[-1]


@dataclass(frozen=True)
class ColumnValues:
    """The values that may be drawn for one given."""

    given: Given
    kind: Kind
    """The given's kind, in the notation that the column uses."""
    own: tuple[Value, ...]
    """The column's cells in SI, without the rows where an optional given is absent."""
    scales: tuple[RoundNumbers | None, ...] = ()
    """The numbers to draw from for each of the kind's coordinates; None for a standard series.
    Empty if the column keeps to its own values."""

    def draw(self, random: Random, fineness: int) -> Value:
        """A random value for the column, in SI. A higher `fineness` allows less round numbers."""
        old = pick(self.own, random)
        if not self.scales:
            return old
        numbers = [
            scale.draw(random, fineness) if scale else kept
            for scale, kept in zip(self.scales, self.kind.coordinates(old), strict=True)
        ]
        return self.kind.from_coordinates(numbers)

    def admits(self, value: float) -> bool:
        """Whether a real value, in SI, could stand in the column."""
        scale = self.scales[0] if self.scales else None
        return scale.admits(self.given.unit.from_si(value)) if scale else value in self.own


def column_values(problem: Problem, given: Given, cells: Sequence[Value]) -> ColumnValues:
    """What may be drawn for a given whose column has these cells, in SI."""
    own = tuple(cell for cell in cells if cell or not given.optional)
    is_code = not given.unit.text and _NAME_OF_A_CODE.search(given.name.lower())
    if is_code or given.id in _matched_exactly(problem):
        return ColumnValues(given, given.kind, own)
    kind = given.kind.as_written_in(own)
    columns = zip(*map(kind.coordinates, own), strict=True)
    scales = [_scale(given, column, is_size=not at) for at, column in enumerate(columns)]
    return ColumnValues(given, kind, own, tuple(scales) if any(scales) else ())


def _scale(given: Given, numbers: Sequence[float], is_size: bool) -> RoundNumbers | None:
    """The round numbers to draw from; None if the column is a standard series or a fixed set."""
    is_pure = given.unit.dimension == DIMENSIONLESS and given.unit.factor == 1
    scale = RoundNumbers.of(numbers, is_count=is_pure and not any(number % 1 for number in numbers))
    is_series = is_size and (_is_standard(given, scale) or _is_preferred(scale))
    return None if is_series or _repeats_a_few(scale, len(numbers)) else scale


def _matched_exactly(problem: Problem) -> set[str]:
    """The names that pick a handbook's row or a case by being equal to something."""
    filters = (formula for each in problem.handbooks.values() for formula in each.where.values())
    names = {name for formula in filters for name in formula.names}
    formulas = (formula for step in problem.steps.values() for formula in step.formulas)
    for node in (node for formula in formulas for node in ast.walk(formula.tree)):
        if isinstance(node, ast.Call) and ast.unparse(node.func) == "lookup":
            names.add(ast.unparse(node.args[0]))
        elif isinstance(node, ast.Compare) and isinstance(node.ops[0], ast.Eq | ast.NotEq):
            names |= {ast.unparse(side) for side in (node.left, *node.comparators)}
    return names


def _is_standard(given: Given, scale: RoundNumbers) -> bool:
    """Whether 80 % of the values are standard pipe bores, voltages, or motor speeds or powers."""
    for text, word, listed in _STANDARD:
        unit = parse_unit(text)
        if unit.dimension == given.unit.dimension and re.search(word, given.name.lower()):
            series = {unit.to_si(float(each)) for each in listed.split()}
            if sum(given.unit.to_si(each) in series for each in scale.own) >= 0.8 * len(scale.own):
                return True
    return False


def _is_preferred(scale: RoundNumbers) -> bool:
    """Whether all the values are preferred numbers, though most round ones in range are not."""
    if scale.low <= 0:
        return False
    decades = range(_decimal(scale.low).adjusted(), _decimal(scale.high).adjusted() + 1)
    for listed in _PREFERRED:
        series = {
            float(Decimal(each).scaleb(power)) for each in listed.split() for power in decades
        }
        if series.issuperset(scale.own):
            in_range = (each for each in series if scale.low <= each <= scale.high)
            round_ones = sum(not _decimal(each) % scale.steps[0] for each in in_range)
            if (round_ones / scale.stops) ** len(scale.own) < _CHANCE / 4:
                return True
    return False


def _repeats_a_few(scale: RoundNumbers, rows: int) -> bool:
    """Whether the rows repeat so few of the round numbers that these must be a fixed set."""
    distinct, stops = len(scale.own), scale.stops
    chances = [1.0] + [0.0] * distinct
    for _ in range(rows):
        # The chance of each count of distinct values, after one more row drawn at random.
        chances = [0.0] + [
            (chances[k] * k + chances[k - 1] * (stops - k + 1)) / stops
            for k in range(1, distinct + 1)
        ]
    return distinct == 1 or (sum(chances) < _CHANCE and 2 * distinct <= rows)


def _usual_step(numbers: Sequence[Decimal]) -> Decimal:
    sized = [number for number in numbers if number] or [Decimal(1)]
    return next(
        step
        for step in _round_steps(max(map(abs, sized)))
        if sum(not number % step for number in sized) >= _USUAL_SHARE * len(sized)
    )


def _round_steps(largest: Decimal) -> Iterator[Decimal]:
    """…, 10, 5, 2, 1, 0.5, …, from the decade of `largest` down."""
    for power in count(largest.adjusted(), -1):
        yield from (Decimal(digit).scaleb(power) for digit in (5, 2, 1))


def _decimal(number: float) -> Decimal:
    return Decimal(f"{number:.12g}").normalize()


def _last_place(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.as_tuple().exponent))
