"""A problem worked with the sizes that the student picked, such as their pipes and pump."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Data, Problem
from grader.course.rules.trees import value_of
from grader.course.step_model import Step
from grader.marking.doubts import why_absurd
from grader.marking.model import ProblemMarks, Verdict
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving.solution import Solution, remarks, solve, starting_values, work_out

_MARGIN = 3
"""A changed step stays plausible within this factor of its values in the table's variants."""
_SLACK = 1.2
"""If the student's own row breaks a `require`, a change may break it by this factor more."""

_TO_A_STANDARD_SIZE = {"ceil", "round_up", "lookup_at_least", "lookup_above"}


@dataclass(frozen=True, eq=False)
class Design:
    """A solution with the student's picks fixed. A pick is a choice or a standard size."""

    solution: Solution
    taken: Mapping[str, Value]
    """The student's picks by step id. Any that is not here is worked out as in the key."""

    @property
    def problem(self) -> Problem:
        return self.solution.problem

    @cached_property
    def values(self) -> Values:
        return work_out(self.problem, self.solution.conventions[0], self.taken)

    @cached_property
    def picks(self) -> dict[str, Value]:
        return {step.id: self.values[step.id] for step in picked_steps(self.problem)}

    def under(self, changes: Data) -> Values:
        """The values when these givens change and nothing is picked anew."""
        start = starting_values(self.problem, self.solution.data | changes)
        return work_out(self.problem, start, self.picks)


def own_design(marks: ProblemMarks) -> Design:
    """The design with all the student's picks, even wrong ones, unless those make it absurd."""
    right, own = right_design(marks), _design(marks, "correct", "carried", "wrong")
    is_kept = own.taken != right.taken and is_plausible_change(
        marks.problem, right.values, own.values
    )
    return own if is_kept else right


def right_design(marks: ProblemMarks) -> Design:
    """The design with only the student's right picks, so that every value in it is right."""
    return _design(marks, "correct")


@lru_cache(maxsize=512)
def picked_steps(problem: Problem) -> tuple[Step, ...]:
    """The choices, and the steps that round up to a standard size."""
    return tuple(step for step in problem.steps.values() if step.rule.is_choice or _rounds_up(step))


def is_plausible_change(problem: Problem, before: Values, after: Values) -> bool:
    """Whether the values `after` a change are plausible, keep `require`, and add no remark."""
    conditions = map(parse_formula, problem.spec.require)
    steps = problem.steps.values()
    return (
        all(_is_plausible(problem, step, before[step.id], after[step.id]) for step in steps)
        and all(_breach(each, after) <= _SLACK * _breach(each, before) for each in conditions)
        and all(each in remarks(problem, before) for each in remarks(problem, after))
    )


def issued_rows(problem: Problem) -> list[Data]:
    """The rows of the problem's table without the worked examples, whose data may be odd."""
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
    """How far a condition is from holding: 0 if it holds, else the gap between its sides, or 1."""
    if condition.holds(values):
        return 0
    tree = condition.tree
    if isinstance(tree, ast.Compare) and len(tree.ops) == 1 and condition.compares:
        return abs(value_of(tree.left, values) - value_of(tree.comparators[0], values))
    return 1


def _rounds_up(step: Step) -> bool:
    trees = filter(None, (step.rule.as_written, *(formula.tree for formula in step.rule.results)))
    nodes = (node for tree in trees for node in ast.walk(tree))
    calls = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
    return not calls.isdisjoint(_TO_A_STANDARD_SIZE)


def _design(marks: ProblemMarks, *verdicts: Verdict) -> Design:
    taken: dict[str, Value] = {}
    for mark in marks.steps:
        step, answer = mark.step, mark.value
        if step in picked_steps(marks.problem) and mark.verdict in verdicts and answer is not None:
            options = step.rule.among(marks.solution.values) or (answer,)
            if fitting := [option for option in options if matches(step, answer, option)]:
                taken[step.id] = fitting[0]
    return Design(marks.solution, taken)
