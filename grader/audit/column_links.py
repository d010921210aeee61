"""Which columns of a variant table go together, as far as its rows plainly show it."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise, permutations

from grader.audit.column_values import ColumnValues
from grader.course.model import Given
from grader.quantities.cells import Value
from grader.quantities.units import KELVIN

Rows = Sequence[Mapping[str, Value]]

_CHANCE = 0.005
"""Two columns are linked if their rows would agree by accident less often than this."""
_FEWEST_REPEATS = 3
_FEWEST_ROWS = 4
"""The fewest rows in which a sum or a proportion is taken as meant, not as an accident."""
_FEWEST_ROWS_OF_A_TREND = 6
_STRONG_CORRELATION = 0.85
_NOISE = 1e-9
_NAME_OF_A_PROPERTY = re.compile(
    "плотност|удельн|вязкост|модуль (упр|юнга|сдвига|объ)|пуассон|допуска|предел|шероховат"
    "|тепло[её]мк|теплопров|теплота|насыщен|расширени|молярн|газовая пост|адиабат|проницаем"
)


@dataclass(frozen=True)
class Sum:
    """A column that follows from others in every row: `factor` times their sum, plus `shift`."""

    name: str
    terms: tuple[str, ...]
    factor: float = 1
    shift: float = 0

    def value(self, row: Mapping[str, Value]) -> float:
        return float(f"{self.factor * sum(row[term] for term in self.terms) + self.shift:.12g}")


@dataclass(frozen=True)
class Inequality:
    """In every row `greater` exceeds the sum of the `lesser` columns by `gap` or more."""

    lesser: tuple[str, ...]
    greater: str
    gap: float

    def holds(self, row: Mapping[str, Value]) -> bool:
        lesser, greater = sum(row[name] for name in self.lesser), row[self.greater]
        return bool(greater - lesser >= self.gap - _NOISE * abs(greater))


@dataclass(frozen=True)
class Trend:
    """Two columns that rise or fall together, as a pipe's diameter does with its flow.

    On the `scale`, linear or logarithmic, every row has `y - slope * x` within the `band`.
    """

    x: str
    y: str
    scale: Callable[[float], float]
    slope: float
    band: tuple[float, float]

    def holds(self, row: Mapping[str, Value]) -> bool:
        x, y = self.scale(row[self.x]), self.scale(row[self.y])
        noise = _NOISE * (abs(y) + abs(self.slope * x))
        return self.band[0] - noise <= y - self.slope * x <= self.band[1] + noise


def linked_groups(columns: Mapping[str, ColumnValues], rows: Rows) -> list[tuple[str, ...]]:
    """Groups the columns that must be drawn from one row together, as a liquid and its density.

    A column that goes with no other is a group of its own.
    """
    group_of = {name: {name} for name in columns}
    for link in _links(columns, rows):
        joined = set().union(*(group_of[name] for name in link))
        group_of |= dict.fromkeys(joined, joined)
    return list(dict.fromkeys(tuple(n for n in columns if n in group_of[name]) for name in columns))


def sums(givens: Sequence[Given], free: Sequence[str], rows: Rows) -> list[Sum]:
    """A Sum for each of the `free` columns that follows from other columns of its dimension."""
    found: list[Sum] = []
    for alike in _by_dimension(givens, rows) if len(rows) >= _FEWEST_ROWS else ():
        for name in reversed(alike):
            if name in free and not any(name in each.terms for each in found):
                others = [n for n in alike if n != name and all(n != each.name for each in found)]
                fitting = (each for each in _sums(name, others, rows) if _is_true(each, rows))
                found += filter(None, [next(fitting, None)])
    return found


def inequalities(givens: Sequence[Given], rows: Rows) -> list[Inequality]:
    """The inequalities that every row keeps, such as rod < piston, between overlapping ranges."""
    found = []
    for alike in _by_dimension(givens, rows):
        pairs = [((one,), other) for one, other in permutations(alike, 2)]
        triples = [(two, n) for two in combinations(alike, 2) for n in alike if n not in two]
        for lesser, greater in pairs + (triples if len(rows) >= _FEWEST_ROWS else []):
            gap = min(row[greater] - sum(row[name] for name in lesser) for row in rows)
            least = min(row[greater] for row in rows)
            most = sum(max(row[name] for row in rows) for name in lesser)
            if gap > -_NOISE * abs(least) and most >= least:
                found.append(Inequality(lesser, greater, gap))
    return found


def trends(givens: Sequence[Given], rows: Rows) -> list[Trend]:
    """The pairs of strongly correlated columns.

    Two columns that both just grow or shrink from row to row correlate by accident, and are
    skipped.
    """
    names = [name for alike in _by_dimension(givens, rows) for name in alike]
    columns = {name: [row[name] for row in rows] for name in names}
    found = []
    for x, y in combinations(names, 2) if len(rows) >= _FEWEST_ROWS_OF_A_TREND else ():
        if _follows_the_rows(columns[x]) and _follows_the_rows(columns[y]):
            continue
        scales: list[Callable[[float], float]] = [float]
        scales += [math.log] * (min(*columns[x], *columns[y]) > 0)
        fits = [(each, [*map(each, columns[x])], [*map(each, columns[y])]) for each in scales]
        scale, xs, ys = max(fits, key=lambda fit: abs(statistics.correlation(fit[1], fit[2])))
        if abs(statistics.correlation(xs, ys)) >= _STRONG_CORRELATION:
            slope = statistics.linear_regression(xs, ys).slope
            offsets = [y - slope * x for x, y in zip(xs, ys, strict=True)]
            found.append(Trend(x, y, scale, slope, (min(offsets), max(offsets))))
    return found


def _follows_the_rows(column: Sequence[float]) -> bool:
    """Whether the column mostly rises, or mostly falls, from each row to the next."""
    rises = sum(after > before for before, after in pairwise(column))
    falls = sum(after < before for before, after in pairwise(column))
    return min(rises, falls) <= len(column) // 10


def _links(columns: Mapping[str, ColumnValues], rows: Rows) -> Iterator[Sequence[str]]:
    givens = {name: column.given for name, column in columns.items()}
    words = [name for name, given in givens.items() if given.is_text]
    settled = {
        (key, name)
        for key, name in permutations(columns, 2)
        if _settles([key], name, rows) or (key in words and _parts_clearly(key, givens[name], rows))
    }
    yield from settled
    listed = [name for name, column in columns.items() if not column.scales]
    for keys in combinations(listed, 2):
        for name in columns.keys() - keys:
            if not any((key, name) in settled for key in keys) and _settles(keys, name, rows):
                yield (*keys, name)
    yield from _substances(givens, rows)


def _substances(givens: Mapping[str, Given], rows: Rows) -> Iterator[Sequence[str]]:
    """Links each property of a substance to its name or temperature, even if no row repeats."""
    properties = [n for n, each in givens.items() if _NAME_OF_A_PROPERTY.search(each.name.lower())]
    for key, given in givens.items():
        if given.is_text or given.unit.dimension == KELVIN.dimension:
            yield from ((key, name) for name in properties if _never_differs([key], name, rows))


def _never_differs(keys: Sequence[str], name: str, rows: Rows) -> bool:
    """Whether rows that agree in the key columns agree in this one too."""
    return _distinct(keys, rows) == _distinct([*keys, name], rows)


def _settles(keys: Sequence[str], name: str, rows: Rows) -> bool:
    """Whether the key columns determine this column, in more rows than an accident would
    explain."""
    repeats = len(rows) - _distinct(keys, rows)
    if repeats < _FEWEST_REPEATS or not _never_differs(keys, name, rows):
        return False
    pairs = [one[name] == other[name] for one, other in combinations(rows, 2)]
    return (sum(pairs) / len(pairs)) ** repeats < _CHANCE


def _parts_clearly(word: str, given: Given, rows: Rows) -> bool:
    """Whether the given's values fall into a separate range for each word in the `word` column."""
    by_word = defaultdict(list)
    for row in rows if given.kind.is_real and not given.optional else ():
        by_word[row[word]].append(row[given.id])
    spans = sorted((min(values), max(values)) for values in by_word.values())
    gaps = [after[0] - before[1] for before, after in pairwise(spans)]
    if not gaps or len(rows) - len(spans) < 2:
        return False
    return bool(min(gaps) >= 0 and max(gaps) > 2 * max(high - low for low, high in spans))


def _distinct(names: Sequence[str], rows: Rows) -> int:
    return len({tuple(row[name] for name in names) for row in rows})


def _by_dimension(givens: Sequence[Given], rows: Rows) -> list[list[str]]:
    """The real columns that can be compared with one another, and that every variant has."""
    alike = defaultdict(list)
    for given in givens:
        if given.kind.is_real and (not given.optional or all(row[given.id] for row in rows)):
            alike[given.unit.dimension].append(given.id)
    return list(alike.values())


def _sums(name: str, others: Sequence[str], rows: Rows) -> Iterator[Sum]:
    """The candidate Sums for a column, fitted to the row where the column is largest."""
    row = max(rows, key=lambda each: abs(each[name]))
    yield from (Sum(name, (other,), row[name] / row[other]) for other in others if row[other])
    # Columns that merely count upwards differ by a constant, or add up, whether it is meant or not.
    strides = [after[name] - before[name] for before, after in pairwise(rows)]
    if not all(math.isclose(stride, strides[0]) for stride in strides):
        yield from (Sum(name, (other,), 1, row[name] - row[other]) for other in others)
        yield from (Sum(name, (other,), -1, row[name] + row[other]) for other in others)
    for size in (2, 3):
        yield from (Sum(name, terms) for terms in combinations(others, size))


def _is_true(relation: Sum, rows: Rows) -> bool:
    return all(math.isclose(relation.value(row), row[relation.name]) for row in rows)
