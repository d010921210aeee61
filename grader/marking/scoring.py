"""Verdicts → a problem's share of credit, and shares → the score."""

from collections.abc import Iterable, Sequence

from grader.marking.model import Marks, ProblemMarks, StepMark
from grader.settings import Settings


def share_of(steps: Iterable[StepMark], settings: Settings) -> float:
    """The credit that one problem's steps earn, from 0 to 1."""
    credit, weights = {"correct": 1, "carried": settings.carried_credit}, settings.weight_of
    return _mean((credit.get(mark.verdict, 0), weights.get(mark.code, 1)) for mark in steps)


def scored(problems: Sequence[ProblemMarks], settings: Settings) -> Marks:
    """The problems' marks with their score."""
    weights = settings.weight_of
    share = _mean((marks.share, weights.get(marks.problem.id, 1)) for marks in problems)
    return Marks(tuple(problems), round(100 * share, 2))


def _mean(weighted: Iterable[tuple[float, float]]) -> float:
    """Where every weight is zero, all count alike."""
    pairs = list(weighted)
    total = sum(weight for _, weight in pairs)
    if not total:
        return sum(value for value, _ in pairs) / len(pairs)
    return sum(value * weight for value, weight in pairs) / total
