"""Fresh rows for a problem's variant tables, from its ranges or from the old rows."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from random import Random

from grader.audit.checks import solving_faults
from grader.audit.fresh_data import Drawn, is_sensible
from grader.audit.like_table import is_like_table
from grader.audit.own_data import own_data
from grader.course.model import Data, Problem
from grader.errors import InputError
from grader.solving import solve

_TRIES_FOR_A_ROW = 40
_FRESH_STARTS = 5


def fresh_rows(problem: Problem, numbers: Sequence[int], seed: str) -> list[Drawn]:
    """A row for each variant's number. What has no range comes from the old rows in turn."""
    drawn: list[Drawn] = []
    for number, base in zip(numbers, cycle(problem.rows.values())):
        neighbours = [each.solution.answers for each in drawn]
        drawn.append(own_data(problem, base, Random(f"{seed} {problem.id} {number}"), neighbours))
    return drawn


def fresh_parts(problem: Problem, seed: str) -> list[Drawn]:
    """The n-th draw holds the n-th row of each part. A student takes the parts' rows from
    different draws, so a draw is kept only if it also mixes well with the earlier ones."""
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
