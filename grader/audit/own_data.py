"""New givens for any problem: a student's own numbers, or the rows of a new variant table."""

from collections.abc import Iterator, Sequence
from itertools import chain, cycle, islice, product
from operator import itemgetter
from random import Random

from grader.audit.checks import sheet_faults, solving_faults
from grader.audit.diagrams import drawing_faults
from grader.audit.fairness import edge_steps
from grader.audit.fresh_data import (
    Drawn,
    Neighbours,
    draw,
    is_sensible,
    most_distinct,
    rows_from_ranges,
    solved_anew,
)
from grader.audit.like_table import is_like_table, rows_like_table
from grader.course.model import Data, Problem, same_value
from grader.errors import InputError
from grader.marking.tolerance import DEFAULT_TOLERANCE, matches
from grader.solving import Solution, solve

_TRIES_FOR_A_ROW = 40
_FRESH_STARTS = 5
_EXAMPLE_DRAWS = 200
_NUDGES = (2, 1.5, 0.5)


def own_data(
    problem: Problem,
    base: Data,
    random: Random,
    neighbours: Neighbours = (),
    tolerance: float = DEFAULT_TOLERANCE,
) -> Drawn:
    """New givens that pass the audit, solved.

    `base` is the student's row of the table, which is kept if nothing else can be drawn.
    """
    if problem.spec.draw:
        return draw(problem, base, random, neighbours, tolerance)
    own_row = solve(problem, base)

    def passes(solution: Solution) -> bool:
        return solution is own_row or _passes_audit(solution)

    rows = chain(rows_like_table(problem, base, random), [own_row])
    return most_distinct(rows, neighbours, tolerance, passes) or Drawn(own_row, False)


def room_for(
    problem: Problem, bases: Sequence[Data], neighbours: Neighbours, tolerance: float
) -> int:
    """How many of these students can get main answers unlike everyone else's, by a quick trial.

    It is quick, because it leaves out the slow part of the audit and stops at the first failure.
    """
    random, taken = Random(0), list(neighbours)
    for done, base in enumerate(bases):
        drawn = most_distinct(_rows(problem, base, random), taken, tolerance, _is_clear_of_edges)
        if not drawn or not drawn.is_distinct:
            return done
        taken.append(drawn.solution.answers)
    return len(bases)


def fresh_rows(problem: Problem, numbers: Sequence[int], seed: str) -> list[Drawn]:
    """A new row for each variant's number. Givens with no range come from the old rows in turn."""
    drawn: list[Drawn] = []
    for number, base in zip(numbers, cycle(problem.rows.values())):
        neighbours = [each.solution.answers for each in drawn]
        drawn.append(own_data(problem, base, Random(f"{seed} {problem.id} {number}"), neighbours))
    return drawn


def fresh_parts(problem: Problem, seed: str) -> list[Drawn]:
    """New rows for a problem with several tables: the n-th draw holds the n-th row of each.

    A student takes each table's row from a different draw, so a draw is kept only if it also mixes
    well with the earlier ones.
    """
    random = Random(f"{seed} {problem.id}")
    for _ in range(_FRESH_STARTS):
        drawn: list[Drawn] = []
        for base in _bases(problem):
            neighbours = [each.solution.answers for each in drawn]
            tries = (own_data(problem, base, random, neighbours) for _ in range(_TRIES_FOR_A_ROW))
            if not (found := next((new for new in tries if _mixes(problem, new, drawn)), None)):
                break
            drawn.append(found)
        else:
            return drawn
    raise InputError(
        "не удаётся выбрать строки, которые проходят require и проверку в любом сочетании",
        "Строки разных таблиц достаются студенту независимо: задайте в [draw] диапазоны поуже.",
        problem.file,
        "раздел [draw]" if problem.spec.draw else "",
    )


def example_data(problems: Sequence[Problem], tolerance: float) -> Solution | None:
    """One of the problems, solved with givens that no variant has; None if none can be found.

    It is the first problem that can share no main answer with a variant, or else the one that
    shares the fewest. It never has all the main answers of a variant.
    """
    found: list[tuple[tuple[int, int], Solution]] = []
    for problem in problems:
        rows = [solve(problem, data) for data in problem.rows.values()]
        drawn = _rows(problem, rows[0].data, Random(problem.id))
        new = [x for x in islice(drawn, _EXAMPLE_DRAWS) if _is_new(x, rows)]
        new = new or [x for x in _nudged(rows[0]) if _is_new(x, rows)]
        shared = [(_shared(x, rows, tolerance), x) for x in new]
        shared.sort(key=itemgetter(0))
        found += islice((each for each in shared if _passes_audit(each[1])), 1)
        if found and not found[-1][0][0]:
            break
    return min(found, key=itemgetter(0))[1] if found else None


def _shared(solution: Solution, rows: Sequence[Solution], tolerance: float) -> tuple[int, int]:
    """How many answers a student could copy from the solution: the main ones, and all of them."""
    own = solution.answers
    copied = [
        step
        for step in solution.problem.asked
        if not (step.exact or step.kind.is_exact)
        and any(matches(step, own[step.id], row.answers[step.id], tolerance) for row in rows)
    ]
    return len({*copied} & {*solution.problem.main_steps}), len(copied)


def _is_new(solution: Solution, rows: Sequence[Solution]) -> bool:
    """Whether no combination of the tables' rows has these givens, and no row these results."""
    problem, data = solution.problem, solution.data
    is_in_tables = all(
        any(all(same_value(row[name], data[name]) for name in row) for row in part.rows.values())
        for part in problem.parts
    ) and all(x.value is None or x.value == data[x.id] for x in problem.givens.values())
    return not is_in_tables and not any(
        all(same_value(solution.answers[x.id], row.answers[x.id]) for x in problem.main_steps)
        for row in rows
    )


def _nudged(row: Solution) -> Iterator[Solution]:
    """The row with one given made larger or smaller, for a table too short to draw from."""
    givens = sorted(row.problem.givens.values(), key=lambda given: given.value is not None)
    for given, factor in product(givens, _NUDGES):
        if given.kind.is_real and not given.also:
            value = given.kind.rounded(float(row.data[given.id]) * factor, 2)
            if is_sensible(solution := solved_anew(row.problem, row.data | {given.id: value})):
                yield solution


def _rows(problem: Problem, base: Data, random: Random) -> Iterator[Solution]:
    if problem.spec.draw:
        return rows_from_ranges(problem, base, random)
    return chain(rows_like_table(problem, base, random), [solve(problem, base)])


def _is_clear_of_edges(solution: Solution) -> bool:
    return not any(edge_steps(solution))


def _passes_audit(solution: Solution) -> bool:
    return (
        _is_clear_of_edges(solution)
        and not solving_faults(solution)
        and not any(sheet_faults(solution))
        and not drawing_faults(solution)
    )


def _bases(problem: Problem) -> Iterator[Data]:
    parts = [list(part.rows.values()) for part in problem.parts]
    constants = next(iter(problem.rows.values()))
    for index in range(max(map(len, parts))):
        pieces = (rows[index % len(rows)] for rows in parts)
        yield constants | {name: value for piece in pieces for name, value in piece.items()}


def _mixes(problem: Problem, new: Drawn, earlier: Sequence[Drawn]) -> bool:
    own = new.solution.data
    pairs = [pair for e in earlier for pair in ((own, e.solution.data), (e.solution.data, own))]
    mixed = [
        solve(problem, one | {name: other[name] for name in part.givens})
        for one, other in pairs
        for part in problem.parts[1:] and problem.parts
    ]
    fits = is_sensible if problem.spec.draw else is_like_table
    return all(map(fits, mixed)) and not any(map(solving_faults, mixed))
