"""A problem as the student's page shows it: all that the sheet says, and nothing of the key."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from markupsafe import Markup

from grader.assignment.loaded import OpenAssignment
from grader.documents.sheet import problem_notes
from grader.documents.statement import Statement, statement
from grader.solving import Solution

_MOST_PREPARED = 300


class Task(NamedTuple):
    told: Statement
    notes: tuple[Markup, ...]
    """The rules, the printed formulas and the handbook tables."""


def task_of(solution: Solution, measured: bool) -> Task:
    notes = tuple(Markup(block.html) for block in problem_notes(solution, measured))
    return Task(statement(solution, measured), notes)


def prepare_tasks(
    assignments: Iterable[OpenAssignment], show: Callable[[Solution, bool], object]
) -> None:
    """Work out ahead the keys that the first students to come will need, and `show` the tasks."""
    for opened in assignments:
        for solution in opened.solutions[:_MOST_PREPARED]:
            _ = solution.keys
            show(solution, opened.assignment.options.measured)
