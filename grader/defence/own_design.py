"""A problem worked with the student's own picks: their pipes, their pump, their beam."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from grader.course.formula import Values
from grader.course.model import Data, Problem
from grader.course.step_model import Step
from grader.defence.sense import is_sensible
from grader.marking.model import ProblemMarks, Verdict
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.solving.solution import Solution, starting_values, work_out

_TO_A_STANDARD_SIZE = {"ceil", "round_up", "lookup_at_least", "lookup_above"}


@dataclass(frozen=True, eq=False)
class Design:
    solution: Solution
    taken: Mapping[str, Value]
    """The student's picks. Any that they left out is the key's."""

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
    """With all their picks, even wrong ones, unless those make the problem absurd."""
    right, own = right_design(marks), _design(marks, "correct", "carried", "wrong")
    is_kept = own.taken != right.taken and is_sensible(marks.problem, right.values, own.values)
    return own if is_kept else right


def right_design(marks: ProblemMarks) -> Design:
    """With their right picks alone, so that every value in it is right for this student."""
    return _design(marks, "correct")


@lru_cache(maxsize=512)
def picked_steps(problem: Problem) -> tuple[Step, ...]:
    """The choices, and the steps that round up to a standard size."""
    return tuple(step for step in problem.steps.values() if step.rule.is_choice or _rounds_up(step))


def _rounds_up(step: Step) -> bool:
    nodes = (node for formula in step.rule.results for node in ast.walk(formula.tree))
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
