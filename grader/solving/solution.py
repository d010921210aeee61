"""A problem solved for one set of givens."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import product

from grader.common.cancelling import interruptible
from grader.course.formula import Values, bias_of, biased, parse_formula, under_each_bias
from grader.course.model import Data, Problem
from grader.course.schema import RemarkSpec
from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.quantities.kind import formula_constants
from grader.solving.plan import choice_of, plan, run

_MOST_CONVENTIONS = 16


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    data: Data
    values: Values
    """Everything by name, in SI: givens, handbook columns and steps. NaN where a step has none."""

    @property
    def answers(self) -> dict[str, Value]:
        return {step.id: self.values[step.id] for step in self.problem.asked}

    @cached_property
    def conventions(self) -> list[Values]:
        """The starting values of the key, then with other accepted constants: g = 9.8, π = 3.14."""
        start = starting_values(self.problem, self.data)
        others = {name: given.also for name, given in self.problem.givens.items() if given.also}
        if any("pi" in step.names for step in self.problem.steps.values()):
            others["pi"] = (3.14,)
        picks = product(*((start[name], *others[name]) for name in others))
        limited = zip(picks, range(_MOST_CONVENTIONS), strict=False)
        return [start | dict(zip(others, pick, strict=True)) for pick, _ in limited]

    @cached_property
    def starts(self) -> list[Values]:
        """Each of the `conventions`, exact and then with close comparisons biased either way."""
        biases = (0, 1, -1) if self.problem.has_edges else (0,)
        return [biased(start, bias) for bias in biases for start in self.conventions]

    def starts_for(self, inputs: frozenset[str], compares: bool = True) -> list[Values]:
        """The `starts` without those that are duplicates as far as these inputs go."""
        if (inputs, compares) not in self._told_apart:
            starts = self.starts if compares else self.conventions
            names = [name for name in starts[0] if name in inputs]
            kinds = {(bias_of(each), *(each[name] for name in names)): each for each in starts}
            self._told_apart[inputs, compares] = list(kinds.values())
        return self._told_apart[inputs, compares]

    @cached_property
    def _told_apart(self) -> dict[tuple[frozenset[str], bool], list[Values]]:
        return {}

    @cached_property
    def keys(self) -> list[Values]:
        """The solved values from each of the `starts`. An answer may match any of them."""
        solved = partial(work_out, self.problem)
        if not self.problem.has_edges:
            return [self.values, *map(solved, self.conventions[1:])]
        by_bias = zip(*(under_each_bias(solved, start) for start in self.conventions), strict=True)
        return [self.values, *[key for keys in by_bias for key in keys][1:]]


def solve(problem: Problem, data: Data) -> Solution:
    """The problem's key for these givens. Equal givens share one Solution.

    >>> from grader.course.course import load_course
    >>> problem = load_course("head-lines").problem("rig")
    >>> key = solve(problem, problem.rows["1"] | {"Q": 0.000531})
    >>> round(key.answers["v1"], 2)
    1.0
    """
    return _solve(problem, tuple(data.items()))


@lru_cache(maxsize=2048)
@interruptible()
def _solve(problem: Problem, items: tuple[tuple[str, Value], ...]) -> Solution:
    data = dict(items)
    return Solution(problem, data, work_out(problem, starting_values(problem, data)))


def starting_values(problem: Problem, data: Data) -> Values:
    """All that is known before the first step: the givens, π, j and the handbooks' columns."""
    values: Values = {**data, "pi": math.pi}
    values |= {name: x for name, x in formula_constants().items() if name not in problem.quantities}
    for handbook in problem.handbooks.values():
        rows = handbook.rows_for(values)
        values |= {column.id: tuple(row[column.id] for row in rows) for column in handbook.columns}
    return values


def work_out(
    problem: Problem,
    start: Values,
    known: Mapping[str, Value] | None = None,
    targets: Iterable[str] | None = None,
) -> Values:
    """A copy of `start` with the `targets` solved (by default, all steps).

    The `known` steps are taken as they are, which is how a student's own answers are followed.
    """
    known = known or {}
    wanted = problem.steps.keys() - known.keys() if targets is None else targets
    return run(plan(problem, frozenset(wanted), frozenset(known)).actions, start | dict(known))


def right_values(problem: Problem, step: Step, values: Values) -> list[Value]:
    """The step's solved value, then the other options that a choice allows."""
    return list(each_right(problem, step, values))


def each_right(problem: Problem, step: Step, values: Values) -> Iterator[Value]:
    """Yields the `right_values` lazily, since trying a choice's other options is slow."""
    yield values[step.id]
    if step.rule.is_choice:
        others = choice_of(problem, step).allowed(values)
        yield from (option for option in others if option != values[step.id])


def remarks(problem: Problem, values: Values) -> list[RemarkSpec]:
    """The author's remarks whose conditions hold for these values."""
    return [each for each in problem.spec.remark if parse_formula(each.when).holds(values)]
