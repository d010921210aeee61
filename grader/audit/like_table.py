"""New givens for a problem that has no `[draw]`, made to resemble the rows of its table.

The search starts at the student's own row and changes one column, or one group of linked columns,
at a time. A change is kept if the problem still works out as the table's rows do: by the same
cases, and with every step near the values that it has there. This is what keeps a large flow out
of a thin pipe. The numbers start as round as the table's. When those run out, the search starts
again from another row, with finer ones.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from random import Random

from grader.audit.column_links import (
    Inequality,
    Rows,
    Sum,
    Trend,
    inequalities,
    linked_groups,
    sums,
    trends,
)
from grader.audit.column_values import ColumnValues, column_values, pick
from grader.audit.fresh_data import is_sensible, solved_anew
from grader.audit.tables import look_up_warnings
from grader.course.model import Data, Problem
from grader.course.step_model import Step
from grader.marking.slips import mistaken_value, without
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.units import DIMENSIONLESS
from grader.solving.solution import Solution, remarks, solve

_SPREADS = (2.0, 3.0, 4.0, 5.0)
"""For each round of the search, the ratio of greatest to least that a step's values may reach if
the table's lie closer. Thirty answers that lie 2 % apart need about 3."""
_MARGIN = 1.1
"""The factor by which any step may go past its values in the table."""
_CHANGES_IN_A_ROUND = 120
_FIRST_SWEEPS = 2
"""How often each column is tried before a round offers its first row."""


@dataclass(frozen=True)
class _Group:
    """Columns that change together."""

    names: tuple[str, ...]
    rows: Rows
    """The rows of the table that holds these columns."""


@dataclass(frozen=True)
class _Pattern:
    """What a problem's table shows about fitting data: its columns' ranges, links and results."""

    columns: Mapping[str, ColumnValues]
    groups: Sequence[_Group]
    sums: Sequence[Sum]
    relations: Sequence[Inequality | Trend]
    spans: Mapping[Step, tuple[float, float]]
    """Each numeric step's least and greatest value."""
    cases: frozenset[Hashable]
    rows: Mapping[tuple[Value, ...], Data]
    """The table's rows, each keyed by the tuple of its values."""


def can_vary(problem: Problem) -> bool:
    """Whether any column of the problem's tables has two values to draw between."""
    return bool(_pattern(problem).groups)


def rows_like_table(problem: Problem, base: Data, random: Random) -> Iterator[Solution]:
    """Yields new solved rows, those most like the table first, and the table's own rows last.

    Each has the scheme of `base`, lacks the same optional givens, and has no flaws beyond those of
    the row that it grew from.
    """
    pattern = _pattern(problem)
    seen: set[tuple[Value, ...]] = set()
    starts = [row for row in pattern.rows.values() if _is_same_layout(problem, row, base)]
    for fineness, spread in enumerate(_SPREADS if pattern.groups else ()):
        # The own row may lie in a corner that no single change leads out of.
        start = pick(starts, random) if fineness and starts else base
        data = base | {name: start[name] for name in pattern.columns}
        flaws = set(_flaws(solve(problem, data)))
        first = [*pattern.groups] * _FIRST_SWEEPS
        later = [pick(pattern.groups, random) for _ in range(_CHANGES_IN_A_ROUND)]
        for done, group in enumerate(first + later, 1):
            changed = data | _change(problem, group, base, random, fineness)
            changed |= {each.name: each.value(changed) for each in pattern.sums}
            solution = solved_anew(problem, changed)
            if is_like_table(solution, spread) and flaws.issuperset(_flaws(solution)):
                data, row = changed, tuple(changed.values())
                is_due = row not in pattern.rows or spread == _SPREADS[-1]
                if done >= len(first) and is_due and row not in seen:
                    seen.add(row)
                    yield solution


def is_like_table(solution: Solution, spread: float = _SPREADS[-1]) -> bool:
    """Whether the givens keep the table's relations, and give steps and cases like the table's."""
    pattern, data = _pattern(solution.problem), solution.data
    return (
        all(pattern.columns[each.name].admits(each.value(data)) for each in pattern.sums)
        and all(relation.holds(data) for relation in pattern.relations)
        and is_sensible(solution)
        and all(_is_near(solution, step, span, spread) for step, span in pattern.spans.items())
        and pattern.cases.issuperset(_cases(solution))
    )


def _change(problem: Problem, group: _Group, base: Data, random: Random, fineness: int) -> Data:
    first, *others = group.names
    if not others and not problem.givens[first].is_text:
        is_absent = problem.givens[first].optional and not base[first]
        return {} if is_absent else {first: _pattern(problem).columns[first].draw(random, fineness)}
    alike = [row for row in group.rows if _is_same_layout(problem, row, base)]
    return {name: row[name] for row in [pick(alike or [base], random)] for name in group.names}


def _is_same_layout(problem: Problem, row: Mapping[str, Value], base: Data) -> bool:
    """Whether the row has the same scheme, and lacks the same givens."""
    optional = (name for name in row if problem.givens[name].optional)
    scheme = problem.spec.scheme
    is_same_scheme = scheme not in row or row[scheme] == base[scheme]
    return is_same_scheme and all(bool(row[name]) == bool(base[name]) for name in optional)


@lru_cache(maxsize=256)
def _pattern(problem: Problem) -> _Pattern:
    columns: dict[str, ColumnValues] = {}
    groups, found = [], []
    relations: list[Inequality | Trend] = []
    # A part with no file holds the student's own digit or letter, which is not for drawing.
    for part in (part for part in problem.parts if part.file):
        rows = list({tuple(row.values()): row for row in part.rows.values()}.values())
        varying = {
            name: column_values(problem, problem.givens[name], [row[name] for row in rows])
            for name in part.givens
            if len({row[name] for row in rows}) > 1
        }
        linked = linked_groups(varying, rows)
        free = [name for name, *others in linked if not others and name != problem.spec.scheme]
        givens = [column.given for column in varying.values()]
        found += sums(givens, free, rows)
        relations += trends(givens, rows)
        fixed = {(problem.spec.scheme,), *((each.name,) for each in found)}
        groups += [_Group(names, rows) for names in linked if names not in fixed]
        columns |= varying
    table = list(problem.rows.values())
    solutions = [solve(problem, row) for row in table]
    sizes = {
        step: [size for each in solutions if has_value(size := _size(each, step))]
        for step in problem.steps.values()
        if not step.kind.is_exact
    }
    return _Pattern(
        columns,
        groups,
        found,
        [*relations, *inequalities([column.given for column in columns.values()], table)],
        {step: (min(each), max(each)) for step, each in sizes.items() if each},
        frozenset(case for each in solutions for case in _cases(each)),
        {tuple(row.values()): row for row in table},
    )


def _size(solution: Solution, step: Step) -> float:
    value = solution.values[step.id]
    return float(value if step.kind.is_real else step.kind.size(value))


def _is_near(solution: Solution, step: Step, span: tuple[float, float], spread: float) -> bool:
    """Whether the step lies in its span, widened as `_SPREADS` and `_MARGIN` allow."""
    (low, high), value = span, _size(solution, step)
    if high <= 0:
        low, high, value = -high, -low, -value
    if low <= 0:
        return low * _MARGIN <= value <= high * _MARGIN
    widening = max(_MARGIN, (spread * low / high) ** 0.5)
    # An efficiency or a share that never passes 1 in the table must not be made to.
    is_share = step.unit.dimension == DIMENSIONLESS and high <= 1
    return bool(low / widening <= value <= high * widening) and not (is_share and value > 1)


def _cases(solution: Solution) -> Iterator[Hashable]:
    """Each step with the formula that it takes, or with its answer if that is a word."""
    values = solution.values
    for step in solution.problem.steps.values():
        yield step, values[step.id] if step.kind.is_exact else step.rule.taken(values)


def _flaws(solution: Solution) -> Iterator[Hashable]:
    """The row's blemishes: remarks, look-ups past a table's end, and mistakes within tolerance."""
    problem, key = solution.problem, solution.answers
    yield from (each.when for each in remarks(problem, solution.values))
    yield from ((each.step, each.text) for each in look_up_warnings(solution))
    for step in problem.asked:
        for at, mistake in enumerate(step.mistakes):
            mistaken = mistaken_value(solution, step, mistake, without(key, step))
            if has_value(mistaken) and matches(step, mistaken, key[step.id]):
                yield step, at
