"""Orders a problem's steps into actions, and runs them: compute, search for a root, or choose."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.course.step_systems import DEEPEST_NESTING, Graph, Names, loop_of, reached, tear_of
from grader.errors import InputError
from grader.quantities.cells import Value

Function = Callable[[float], float]
Point = tuple[float, float]

_SCAN_POINTS = 64
_PRECISION = 1e-11

_GREATEST_JUMP = 0.02
"""The share by which a root may miss: where a friction formula changes, none may be exact."""


@dataclass(frozen=True)
class Compute:
    """The action that evaluates a step's formula."""

    step: Step
    rule: Rule

    def __call__(self, values: Values) -> None:
        values[self.step.id] = self.rule(values)


@dataclass(frozen=True)
class RootSearch:
    """The action that solves an equation or a loop, working out `others` for each trial value."""

    step: Step
    rule: Rule
    others: Sequence["Action"]

    def __call__(self, values: Values) -> None:
        def gap(trial: float) -> float:
            left, right = self._sides(values, trial)
            return left - right

        assert self.step.between
        low, high = (bound(values) for bound in self.step.between)
        root = find_root(gap, low, high)
        left, right = self._sides(values, root)
        if not abs(left - right) <= _GREATEST_JUMP * max(abs(left), abs(right)) + 1e-7:
            self._sides(values, math.nan)

    def _sides(self, values: Values, trial: float) -> tuple[float, float]:
        values[self.step.id] = trial
        run(self.others, values)
        return self.rule.sides(values, trial)


@dataclass(frozen=True)
class Choose:
    """The action that takes the first option that meets a choice's condition."""

    step: Step
    rule: Rule
    probes: Sequence["Action"]
    """The later steps that the conditions read, worked out anew for each option."""

    def __call__(self, values: Values) -> None:
        options = self.rule.among(values)
        fitting = (x for x in options if self.rule.prefers(self.trial(values, x)))
        values[self.step.id] = next(fitting, math.nan)

    def allowed(self, values: Values) -> list[Value]:
        """The options that are accepted, whether or not they are the key."""
        if not self.rule.has_alternatives:
            return []
        return [x for x in self.rule.among(values) if self.rule.allows(self.trial(values, x))]

    def trial(self, values: Values, option: Value) -> Values:
        """A copy of the values with this option taken and the `probes` worked out."""
        return run(self.probes, values | {self.step.id: option})


Action = Compute | RootSearch | Choose


@dataclass(frozen=True)
class Plan:
    actions: tuple[Action, ...]
    reads: Names
    """The known steps that the actions use."""
    inputs: Names
    """Every name that the actions' formulas read."""
    compares: bool = False
    """Whether any formula compares two values, so that a close case may go either way."""


@lru_cache(maxsize=20_000)
def plan(problem: Problem, targets: Names, known: Names = frozenset()) -> Plan:
    """The actions that find the targets. Other steps in `known` are taken as they are."""
    graph, choices = _structure(problem)
    known -= targets
    needed = reached(graph, targets, known)
    actions = _ordered(problem, graph, choices, needed - known, 0)
    steps = list(_steps(actions))
    inputs = frozenset(name for step in steps for name in step.names)
    return Plan(tuple(actions), needed & known, inputs, any(step.compares for step in steps))


def choice_of(problem: Problem, step: Step) -> Choose:
    """The action that makes this step's choice, and can try any of its options."""
    return _structure(problem)[1][step.id]


@lru_cache(maxsize=512)
def loops(problem: Problem) -> tuple[tuple[Step, ...], ...]:
    """Each group of steps that is solved by iteration. A lone equation does not count."""
    found = []
    for action in plan(problem, frozenset(problem.steps)).actions:
        if isinstance(action, RootSearch) and (action.others or not action.rule.is_implicit):
            members = set(_members(action))
            found.append(tuple(step for step in problem.steps.values() if step.id in members))
    return tuple(found)


def run(actions: Sequence[Action], values: Values) -> Values:
    """Runs the actions, which add their steps to `values` in place, and returns `values`."""
    for action in actions:
        action(values)
    return values


def find_root(function: Function, low: float, high: float) -> float:
    """The x at which the function changes sign, even by a jump; NaN if it never does."""
    if not low <= high:
        return math.nan
    start, end = (low, function(low)), (high, function(high))
    if start[1] * end[1] <= 0:
        return _narrow(function, start, end)
    for x in _scan(low, high):
        point = (x, function(x))
        if start[1] * point[1] <= 0:
            return _narrow(function, start, point)
        if math.isnan(start[1]) != math.isnan(point[1]):
            valid, gap = (point, start) if math.isnan(start[1]) else (start, point)
            last = _last_valid(function, valid, gap[0])
            if valid[1] * last[1] <= 0:
                return _narrow(function, valid, last)
        start = point
    return math.nan


def _scan(low: float, high: float) -> Iterator[float]:
    for index in range(1, _SCAN_POINTS + 1):
        share = index / _SCAN_POINTS
        yield low * (high / low) ** share if low > 0 else low + (high - low) * share


def _last_valid(function: Function, valid: Point, gap: float) -> Point:
    """The point nearest to `gap` where the function has a value. A root often lies beside it."""
    for _ in range(40):
        middle = (valid[0] + gap) / 2
        value = function(middle)
        if math.isnan(value):
            gap = middle
        else:
            valid = (middle, value)
    return valid


def _narrow(function: Function, start: Point, end: Point) -> float:
    """Narrows a sign change down to a root by Chandrupatla's method, a safer inverse quadratic."""
    (a, fa), (b, fb) = start, end
    share = 0.5
    for _ in range(200):
        best, least = (a, fa) if abs(fa) < abs(fb) else (b, fb)
        step = _PRECISION * abs(best) + 1e-20
        if least == 0 or abs(b - a) < 2 * step:
            break
        margin = step / abs(b - a)
        x = a + min(max(share, margin), 1 - margin) * (b - a)
        fx = function(x)
        if math.isnan(fx):
            return math.nan
        if (fx > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        share = 0.5
        if rise * rise < along and (1 - rise) * (1 - rise) < 1 - along:
            share = fa / (fb - fa) * fc / (fb - fc)
            share += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return best


def _members(action: Action) -> Iterator[str]:
    yield action.step.id
    for other in action.others if isinstance(action, RootSearch) else ():
        yield from _members(other)


def _steps(actions: Iterable[Action]) -> Iterator[Step]:
    for action in actions:
        yield action.step
        if not isinstance(action, Compute):
            yield from _steps(action.others if isinstance(action, RootSearch) else action.probes)


@lru_cache(maxsize=512)
def _structure(problem: Problem) -> tuple[Graph, dict[str, Choose]]:
    """The graph of which steps read which, and the action of each choice.

    A choice's conditions may read later steps. Those become its probes, which removes the loop.
    """
    steps = problem.steps
    graph = {name: frozenset(step.names & steps.keys()) for name, step in steps.items()}
    rules = {name: step.rule for name, step in steps.items() if step.rule.is_choice}
    probes: dict[str, Names] = {}
    for name in rules:
        loop = loop_of(graph, name, frozenset(steps)) | {name}
        probes[name] = loop - {name}
        graph[name] = frozenset().union(*(graph[member] for member in loop)) - loop
        if len(loop & rules.keys()) > DEEPEST_NESTING:
            fault = "слишком много выборов зависят один от другого"
            raise InputError(fault, "Разделите их.", steps[name].file, f"шаг «{name}»")
    choices: dict[str, Choose] = {}
    for name in reversed(rules):
        inner = _ordered(problem, graph, choices, probes[name], 0)
        choices[name] = Choose(steps[name], rules[name], inner)
    return graph, choices


def _ordered(
    problem: Problem, graph: Graph, choices: Mapping[str, Choose], among: Names, depth: int
) -> list[Action]:
    actions: list[Action] = []
    left = set(among)
    rings = {name: loop_of(graph, name, among) for name in problem.steps if name in among}
    while left:
        name, members = next(
            (name, loop | {name})
            for name, loop in rings.items()
            if name in left and not any((graph[each] & left) - loop for each in loop | {name})
        )
        left -= members
        step = problem.steps[name]
        if name in choices:
            actions.append(choices[name])
        elif not step.rule.is_implicit and not rings[name]:
            actions.append(Compute(step, step.rule))
        else:
            actions.append(_search(problem, graph, choices, members, depth))
    return actions


def _search(
    problem: Problem, graph: Graph, choices: Mapping[str, Choose], loop: Names, depth: int
) -> RootSearch:
    members = [step for step in problem.steps.values() if step.id in loop]
    listed = ", ".join(step.id for step in members)
    place = f"шаг «{members[0].id}»"
    tear = tear_of(members)
    if not tear or tear.rule.is_choice:
        raise InputError(
            f"шаги зависят друг от друга по кругу: {listed}",
            "Если так задумано, задайте одному из них between = [от, до].",
            members[0].file,
            place,
        )
    if depth >= DEEPEST_NESTING:
        fault = f"слишком много уравнений вложено одно в другое: {listed}"
        mend = "Запишите их системой в разделе [system] или выразите часть величин явно."
        raise InputError(fault, mend, members[0].file, place)
    if any(bound.names & loop for bound in tear.between or ()):
        fault = "границы between зависят от искомой величины"
        raise InputError(fault, "Выразите их через данные.", tear.file, f"шаг «{tear.id}»")
    return RootSearch(
        tear, tear.rule, _ordered(problem, graph, choices, loop - {tear.id}, depth + 1)
    )
