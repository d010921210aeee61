"""Whether a changed problem still makes physical sense, by what its author's own rows show."""

import ast
from functools import lru_cache

from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Data, Problem
from grader.course.rules.trees import value_of
from grader.course.step_model import Step
from grader.marking.absurdity import why_absurd
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving.solution import remarks, solve

_MARGIN = 3
"""How many times a value may go past those that the table's rows give."""
_SLACK = 1.2
"""How much further a condition may be broken, where the student's own row breaks it."""


def is_sensible(problem: Problem, before: Values, after: Values) -> bool:
    """Whether every value is plausible, `require` holds as it did, and no remark is new."""
    conditions = map(parse_formula, problem.spec.require)
    steps = problem.steps.values()
    return (
        all(_is_plausible(problem, step, before[step.id], after[step.id]) for step in steps)
        and all(_breach(each, after) <= _SLACK * _breach(each, before) for each in conditions)
        and all(each in remarks(problem, before) for each in remarks(problem, after))
    )


def issued_rows(problem: Problem) -> list[Data]:
    """The rows of its table, less the worked examples, whose data may be odd."""
    rows = [data for row, data in problem.rows.items() if row not in problem.example_rows]
    return rows or list(problem.rows.values())


def _is_plausible(problem: Problem, step: Step, old: Value, new: Value) -> bool:
    if not has_value(new) or not has_value(old):
        return False
    if new == old or not step.kind.is_real:
        return True
    low, high = _usual_range(problem, step)
    is_reversed = old * new < 0 and not step.level
    return min(low, old) <= new <= max(high, old) and not (
        is_reversed or why_absurd(step, new, new)
    )


@lru_cache(maxsize=4096)
def _usual_range(problem: Problem, step: Step) -> tuple[float, float]:
    solved = (solve(problem, data).values[step.id] for data in issued_rows(problem))
    values = list(filter(has_value, solved)) or [0]
    widened = [value * factor for value in values for factor in (_MARGIN, 1 / _MARGIN)]
    return min(widened), max(widened)


def _breach(condition: Formula, values: Values) -> float:
    """How far a condition is from holding."""
    if condition.holds(values):
        return 0
    tree = condition.tree
    if isinstance(tree, ast.Compare) and len(tree.ops) == 1 and condition.compares:
        return abs(value_of(tree.left, values) - value_of(tree.comparators[0], values))
    return 1
