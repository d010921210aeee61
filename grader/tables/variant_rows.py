"""Combining a problem's input data from tables whose rows are picked by different selectors."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count, islice, product

from grader.errors import InputError
from grader.quantities.cells import Value
from grader.tables.selectors import TO_CYRILLIC, Selector, SelectorSource

Picks = Mapping[Selector, str]
"""The value of each selector for one student: digits, a letter or a place in the list."""

MOST_LISTED = 400


@dataclass(frozen=True, eq=False)
class Part:
    """The givens that one selector picks together, from one table or from several."""

    selector: Selector
    file: str
    rows: Mapping[str, Mapping[str, Value]]
    """The givens' values in each row, by the row's label."""
    labels: Mapping[str, str]
    """For each of the selector's values, the label of its row."""
    left_out: frozenset[str] = frozenset()
    """The selector's values whose row is for a scheme that belongs to another problem."""
    refusal: InputError | None = None
    """Why the rows cannot be dealt. It is raised only on dealing, so issued work still opens."""
    vague_header: str = ""
    """A header such as «Шифр», which names the record book but no digit of it."""

    @property
    def givens(self) -> list[str]:
        return list(next(iter(self.rows.values()), ()))

    def vague_error(self) -> InputError:
        """The error for dealing by list order when the table's header asks for the record book."""
        return InputError(
            f"в таблице сказано «{self.vague_header}», но не сказано, какая цифра выбирает строку",
            "Уточните шапку («Последняя цифра шифра») или задайте в course.toml "
            'assign = "last_digit" либо "last_two_digits".',
            self.file,
        )


@dataclass(frozen=True, eq=False)
class CombinedRows(Mapping[str, dict[str, Value]]):
    """A problem's data for each combination of its parts' rows, by a name such as `27-И`.

    Any combination can be looked up, but iteration gives only the sample that `covering` chooses.
    """

    parts: tuple[Part, ...]
    constants: Mapping[str, Value | None] = field(repr=False)
    """Every given in order, with its constant value, or None if a part supplies the value."""

    def __getitem__(self, name: str) -> dict[str, Value]:
        picks = picks_named(name, selectors_of(self.parts))
        if not picks:
            raise KeyError(name)
        return filled(self.constants, [p.rows[p.labels[picks[p.selector]]] for p in self.parts])

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    @property
    def combinations(self) -> int:
        """How many different rows there are in all."""
        return math.prod(map(len, self._axes.values()))

    @cached_property
    def _axes(self) -> dict[Selector, list[str]]:
        return {
            selector: [
                value
                for value in distinct_values(self.parts, selector)
                if all(value in part.labels for part in self.parts if part.selector == selector)
            ]
            for selector in selectors_of(self.parts)
        }

    @cached_property
    def _names(self) -> list[str]:
        return list(map(picks_name, covering(self._axes)))


def filled(
    constants: Mapping[str, Value | None], pieces: Sequence[Mapping[str, Value]]
) -> dict[str, Value]:
    """Merge the constants with one row from each part, keeping the order of the givens."""
    row = {name: value for piece in (constants, *pieces) for name, value in piece.items()}
    return {name: value for name, value in row.items() if value is not None}


def selectors_of(parts: Sequence[Part]) -> tuple[Selector, ...]:
    """The parts' distinct selectors, in the order in which a variant's name lists them."""
    return tuple(sorted({part.selector for part in parts}))


def distinct_values(parts: Sequence[Part], selector: Selector) -> list[str]:
    """One value for each set of rows that the selector can pick: `Р` stands for `Р, Ш`."""
    own = [part for part in parts if part.selector == selector]
    values: dict[tuple[str | None, ...], str] = {}
    for value in (value for part in own for value in part.labels):
        values.setdefault(tuple(part.labels.get(value) for part in own), value)
    return list(values.values())


def picks_name(picks: Picks) -> str:
    """A variant's name, such as `27-И`: the picks joined by hyphens, the last digits together."""
    return "-".join("".join(picks[each] for each in run) for run in _runs(sorted(picks)))


def picks_named(name: str, selectors: Sequence[Selector]) -> dict[Selector, str]:
    """The reverse of `picks_name`; empty for a name of another shape."""
    runs = _runs(selectors)
    texts = re.sub(r"\s*[-–—]\s*", "-", name.strip()).rsplit("-", len(runs) - 1)
    picks: dict[Selector, str] = {}
    for run, text in zip(runs, texts, strict=False):
        if len(run) > 1:
            digits = text.zfill(len(run))
            picks |= dict(zip(run, digits, strict=True)) if len(digits) == len(run) else {}
        elif run[0].takes_letter:
            picks[run[0]] = text.upper().translate(TO_CYRILLIC)
        else:
            picks[run[0]] = text.zfill(run[0].width)
    return picks if len(picks) == len(selectors) else {}


def covering(axes: Mapping[Selector, Sequence[str]]) -> list[dict[Selector, str]]:
    """Combinations of the selectors' values to list and check: all of them, if they are few.

    Otherwise a sample in which each value occurs, and in which, up to `MOST_LISTED` combinations,
    each pair of values from two selectors meets.
    """
    order = sorted(axes, key=lambda selector: -len(axes[selector]))
    sizes = [len(axes[selector]) for selector in order]
    # An orthogonal array: modulo a prime, lines of different slopes cross in every pair of values.
    prime = next(filter(_is_prime, count(max([*sizes[1:], len(sizes), 2]))))
    longest = max(sizes[0], prime)
    limit = max(min(longest * prime, MOST_LISTED), longest)
    if math.prod(sizes) <= max(limit, MOST_LISTED):
        return [dict(zip(axes, each, strict=True)) for each in product(*axes.values())]
    lines = (
        (step, *((shift + slope * step) % prime for slope in range(1, len(sizes))))
        for shift in range(prime)
        for step in range(longest)
    )
    found = {
        tuple(line[order.index(each)] % len(axes[each]) for each in axes)
        for line in islice(lines, limit)
    }
    return [
        {each: axes[each][index] for each, index in zip(axes, line, strict=True)}
        for line in sorted(found)
    ]


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, number))


def _runs(selectors: Sequence[Selector]) -> list[list[Selector]]:
    """Group the selectors as a variant's name does: the record book's last digits go together."""
    tail: list[Selector] = []
    while (digit := Selector(SelectorSource.RECORD_BOOK, positions=(-1 - len(tail),))) in selectors:
        tail.insert(0, digit)
    runs = [[each] for each in selectors if each not in tail]
    return sorted([*runs, tail] if tail else runs)
