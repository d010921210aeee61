"""One line as the student drew it, and the lines that it may rightly follow."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Literal

from grader.course.diagrams import Diagram, DiagramLine
from grader.course.formula import Values
from grader.intake.model import PointEntry
from grader.marking.diagrams.points import BlankDiagram, BlankLine, heights, ordinate, span
from grader.marking.model import StepMark
from grader.marking.tolerance import DEFAULT_TOLERANCE
from grader.quantities.answers import read_entry
from grader.quantities.cells import Reading, Value
from grader.quantities.units import Unit
from grader.solving.solution import Solution, work_out

ASKED_DIGITS = 4
"""The form asks for this many significant digits of an ordinate."""
_ROUNDING_OF_DROP = 0.1
_MISSING = Reading("missing")

Basis = tuple[Literal["correct", "carried"], Values]
"""The verdict that a point on a line earns, and the values from which that line is drawn."""

_THREE_DIGITS = 0.005
"""The most that rounding to three digits changes a number by."""


class TypedLine:
    """One line as a student typed it. `xs` and `ys` have an SI value or NaN for each row."""

    def __init__(self, blank: BlankLine, diagram: Diagram, points: Mapping[str, PointEntry]):
        self.blank, self.line, self.diagram = blank, blank.line, diagram
        self.readings: list[tuple[Reading, Reading]] = []
        for row in blank.rows:
            entry = points.get(row.code)
            x = read_entry(entry.x, diagram.x_unit) if entry and row.x is None else _MISSING
            y = read_entry(entry.y, diagram.y_unit) if entry else _MISSING
            self.readings.append((x, y))
        pairs = list(zip(blank.rows, self.readings, strict=True))
        self.xs = [_number(x) if row.x is None else row.x for row, (x, _) in pairs]
        self.ys = [_number(y) if row.y is None else row.y for row, (_, y) in pairs]
        self.drawn = [n for n, x in enumerate(self.xs) if not math.isnan(x + self.ys[n])]
        """The numbers of the rows that have a point, whether given or typed."""
        self.typed = [n for n in self.drawn if blank.rows[n].code]
        """The numbers of the rows whose point the student typed."""

    def rounding(self, row: int, drop: float) -> float:
        """How far rounding may have moved a point, judged by the digits that the line is typed to.

        Three digits are forgiven unless they would hide a tenth of the line's `drop`.
        """
        if row not in self.typed:
            return 0
        digits, last_place = self._precision
        largest = max(abs(self.ys[n]) for n in self.typed)
        unit = self.diagram.y_unit
        forgiven = min(half_digit(largest, unit, 3), _ROUNDING_OF_DROP * drop)
        most = max(half_digit(largest, unit), forgiven)
        return min(max(half_digit(self.ys[row], unit, digits), last_place / 2), most) * (1 + 1e-6)

    @cached_property
    def _precision(self) -> tuple[int, float]:
        """The most significant digits among the ordinates, and their finest decimal place."""
        unit = self.diagram.y_unit
        numbers = [Decimal(f"{unit.from_si(self.ys[n]):.12g}").normalize() for n in self.typed]
        shapes = [number.as_tuple() for number in numbers]
        finest = min(int(shape.exponent) for shape in shapes)
        return max(len(shape.digits) for shape in shapes), unit.factor * 10.0 ** min(finest, 0)


class Target:
    """One line that the student's may rightly follow: its ordinate for each of the student's
    rows."""

    def __init__(self, drawing: TypedLine, blank: BlankDiagram, basis: Basis, setting: float):
        self.drawing, self.partner = drawing, blank.partner(drawing.line)
        self.verdict, self.values = basis
        line = drawing.line
        self.tolerance = line_tolerance(line, setting)
        if line.curve:
            self.span = span(line.curve, self.values)
            self.ys = [x if math.isnan(x) else self._on_curve(x) for x in drawing.xs]
            self.drop = drop_of(heights(line.curve, self.values))
        else:
            self.ys = [station.y(self.values) for station in line.stations]
            self.drop = stations_drop(blank, line, self.values)

    def allowance(self, row: int) -> float:
        """How far, in SI, this row's ordinate may be off, not counting its rounding."""
        return allowance(self.drawing.line, self.ys[row], self.drop, self.tolerance)

    def is_near(self, row: int, expected: float) -> bool:
        """Whether the student's ordinate in this row is within tolerance of the expected one."""
        miss = abs(self.drawing.ys[row] - expected)
        room = allowance(self.drawing.line, expected, self.drop, self.tolerance)
        return miss <= room or miss <= room + self.drawing.rounding(row, self.drop)

    def fits(self, row: int) -> bool:
        return self._is_placed(row) and (
            self.is_near(row, self.ys[row]) or any(self.is_near(row, y) for y in self._others(row))
        )

    def _on_curve(self, x: float) -> float:
        assert self.drawing.line.curve
        return ordinate(self.drawing.line.curve, x, self.values)

    def _is_placed(self, row: int) -> bool:
        """Whether an abscissa that the student had to find is right."""
        stations = self.drawing.line.stations
        if not stations or stations[row].is_fixed:
            return True
        xs = [station.x(self.values) for station in stations]
        room = self.tolerance * max(abs(xs[row]), drop_of(xs) / 4)
        return abs(self.drawing.xs[row] - xs[row]) <= room

    def _others(self, row: int) -> Iterator[float]:
        """Other right ordinates for the row: by `also`, or on a curve for a rounded abscissa."""
        line, values = self.drawing.line, self.values
        if line.curve:
            x = self.drawing.xs[row]
            near = (self._on_curve(x * (1 + side * _THREE_DIGITS)) for side in (-1, 1))
            if ys := [y for y in (*near, self.ys[row]) if not math.isnan(y)]:
                yield min(max(self.drawing.ys[row], min(ys)), max(ys))
            return
        station = line.stations[row]
        yield from (route(values) for route in station.also)
        for twin in self.partner.stations if self.partner else ():
            if twin.name == station.name:
                gap = twin.y(values) - self.ys[row]
                yield from (route(values) - gap for route in twin.also)


class Targets:
    """All the Targets of a typed line, the key's first. Each is worked out only when needed."""

    def __init__(self, targets: Iterator[Target]) -> None:
        self._made, self._rest = [next(targets)], targets

    @property
    def key(self) -> Target:
        return self._made[0]

    def __iter__(self) -> Iterator[Target]:
        index = 0
        while True:
            if index == len(self._made):
                if (target := next(self._rest, None)) is None:
                    return
                self._made.append(target)
            yield self._made[index]
            index += 1


def half_digit(value: float, unit: Unit, digits: int = ASKED_DIGITS) -> float:
    """In SI, the most that a value moves when it is written in this unit to so many digits."""
    shown = abs(unit.from_si(value))
    return shown and unit.factor * 10.0 ** (math.floor(math.log10(shown)) - digits + 1) / 2


def line_tolerance(line: DiagramLine, setting: float) -> float:
    """The line's tolerance as a fraction. Its own wins, unless the instructor has widened
    theirs."""
    if line.spec.tolerance is None:
        return setting
    own = line.spec.tolerance / 100
    return max(own, setting) if setting > DEFAULT_TOLERANCE else own


def allowance(line: DiagramLine, expected: float, drop: float, tolerance: float) -> float:
    """How far, in SI, an ordinate may be off: a share of the line's drop, plus its rounding.

    A head gets nothing for rounding here, since its size depends on an arbitrary datum.
    """
    return tolerance * drop + (0 if line.is_head else _THREE_DIGITS * abs(expected)) + 1e-12


def drop_of(ys: Iterable[float]) -> float:
    """The highest ordinate minus the lowest; for a level line, its height."""
    known = [y for y in ys if not math.isnan(y)] or [0]
    size = max(map(abs, known))
    return drop if (drop := max(known) - min(known)) > 1e-9 * size else size


def stations_drop(blank: BlankDiagram, line: DiagramLine, values: Values) -> float:
    """The drop that a broken line's tolerance is a share of."""
    return drop_of(station.y(values) for each in blank.kin(line) for station in each.stations)


def bases(solution: Solution, steps: frozenset[str], marks: Sequence[StepMark]) -> Iterator[Basis]:
    """Each set of values that a line may be drawn from: keys, then the student's own answers.

    `steps` are those that the lines read.
    """
    yield "correct", solution.values
    yield from (("correct", key) for key in _other_keys(solution, steps))
    usable = [m for m in marks if m.value is not None and m.step.possible(m.value)]
    right = {m.step.id: m.value for m in usable if m.verdict == "correct" and m.value is not None}
    own = {m.step.id: m.value for m in usable if m.value is not None}
    wrong = {m.step.id: own[m.step.id] for m in usable if m.verdict == "wrong"}
    if right:
        yield from (("correct", values) for values in _followed(solution, steps, right))
    if own != right:
        yield from (("carried", values) for values in _followed(solution, steps, own))
    if wrong and wrong != own:
        # The line may be drawn from the slip itself, whatever was typed for the later steps.
        choices = {m.step.id: own[m.step.id] for m in usable if m.step.rule.is_choice}
        yield from (("carried", values) for values in _followed(solution, steps, choices | wrong))


def _number(reading: Reading) -> float:
    return reading.value if isinstance(reading.value, float) else math.nan


@lru_cache(maxsize=2048)
def _other_keys(solution: Solution, steps: frozenset[str]) -> list[Values]:
    """The other keys that give these steps different values. Most edges change nothing."""
    names = [*solution.problem.givens, "pi", *steps]
    distinct: dict[tuple[Value, ...], Values] = {}
    for key in solution.keys:
        distinct.setdefault(tuple(key[name] for name in names), key)
    return list(distinct.values())[1:]


def _followed(
    solution: Solution, steps: frozenset[str], known: dict[str, Value]
) -> Iterator[Values]:
    """The values that follow from the `known` answers, under each bias that changes them.

    Other conventions, such as g = 9.8, are skipped: they move a line far less than its tolerance.
    """
    wanted, seen = steps - known.keys(), []
    for start in solution.starts[:: len(solution.conventions)]:
        values = work_out(solution.problem, start, known, wanted)
        if (found := [values[name] for name in wanted]) not in seen:
            seen.append(found)
            yield values
