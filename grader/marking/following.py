"""Following the student: which answers are right, and which only carry an earlier slip.

An answer is `correct` if it matches the key, or follows from the student's correct answers alone.
It is `carried` if it follows from their answers, one of which is wrong. Otherwise it is `wrong`.

In the lab on head lines, the velocity v₁ = 4Q/πd₁² gives the velocity head v₁²/2g:

>>> from grader.course.course import load_course
>>> from grader.solving import solve
>>> problem = load_course("head-lines").problem("rig")
>>> follower = Follower(solve(problem, problem.rows["1"] | {"Q": 0.000531}), tolerance=0.02)
>>> follower.verdicts({"v1": 1.0, "hv1": 0.051})
{'v1': 'correct', 'hv1': 'correct'}

A student who doubles the velocity and goes on rightly is at fault only once:

>>> follower.verdicts({"v1": 2.0, "hv1": 0.204})
{'v1': 'wrong', 'hv1': 'carried'}
>>> follower.verdicts({"v1": 2.0, "hv1": 0.3})
{'v1': 'wrong', 'hv1': 'wrong'}

Rounding adds up. Here v₁ is 1.5 % off and its head 3 %, yet the head follows from a correct answer:

>>> follower.verdicts({"v1": 1.015, "hv1": 0.0525})
{'v1': 'correct', 'hv1': 'correct'}

What can't be computed from the student's own numbers is never carried, as ζ = 0/0 here:

>>> follower.verdicts({"v1": 1.0, "v2": 0.0, "hv2": 0.0, "h45": 0.0, "zeta45": 0.0})
{'v1': 'correct', 'v2': 'wrong', 'hv2': 'wrong', 'h45': 'wrong', 'zeta45': 'wrong'}
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial

from grader.course.formula import Values, bias_of, under_each_bias
from grader.course.rules.rule import Rule
from grader.course.step_model import Step
from grader.course.step_systems import Names
from grader.marking.model import Verdict
from grader.marking.slips import without
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving.plan import Plan, plan, run
from grader.solving.solution import Solution, each_right

Answers = Mapping[str, Value]


@dataclass(frozen=True)
class Routes:
    """The ways in which an answer follows from others. Each is the set of answers that it reads."""

    main: Names | None
    others: tuple[Names, ...]
    tried: Names = frozenset()
    """Every answer that was read in trying the routes, whether or not they fitted."""

    def rests_on(self, settled: set[str]) -> bool:
        """Whether some route reads nothing but these answers."""
        return any(reads is not None and reads <= settled for reads in (self.main, *self.others))


@dataclass(frozen=True)
class Follower:
    solution: Solution
    tolerance: float

    def verdicts(self, answers: Answers) -> dict[str, Verdict]:
        """`correct`, `carried` or `wrong` for each answer, by step id."""
        steps = self.solution.problem.steps
        right = {name for name in answers if self._is_key(steps[name], answers)}
        if len(right) == len(answers):
            return dict.fromkeys(answers, "correct")
        # Zeros all through satisfy many formulas, and show no work.
        if {value for name, value in answers.items() if steps[name].kind.is_number} == {0}:
            return {name: "correct" if name in right else "wrong" for name in answers}
        usable = self.usable(answers)
        # The key stands in for an impossible answer, but the student had only their own.
        written = answers if len(usable) < len(answers) else None
        routes = {
            name: self._routes(steps[name], value, usable, written)
            for name, value in usable.items()
            if name not in right
        }
        right = self._all_right(right, routes, usable)
        wrong = answers.keys() - usable.keys() - right
        settled = _closure(right | wrong, routes)
        while open_ends := [name for name in routes if name not in settled]:
            wrong.add(next((name for name in open_ends if routes[name].main is None), open_ends[0]))
            settled = _closure(settled | wrong, routes)
        return {
            name: "correct" if name in right else "wrong" if name in wrong else "carried"
            for name in answers
        }

    def usable(self, answers: Answers) -> dict[str, Value]:
        """The answers that lie in their steps' ranges: an impossible value carries nothing."""
        steps = self.solution.problem.steps
        return {name: value for name, value in answers.items() if steps[name].possible(value)}

    def _is_key(self, step: Step, answers: Answers) -> bool:
        """Whether the answer matches a key. One from across an edge needs that key's choices
        too."""
        solution, answer = self.solution, answers[step.id]
        if matches(step, answer, solution.values[step.id], self.tolerance):
            return True
        asked = (each for each in solution.problem.asked if each is not step and each.id in answers)
        choices = [each for each in asked if each.rule.is_choice]
        return any(
            not bias_of(key) or all(matches(c, answers[c.id], key[c.id]) for c in choices)
            for expected, keys in _keys_by_value(solution, step).items()
            if matches(step, answer, expected, self.tolerance)
            for key in keys
        )

    def _all_right(
        self, right: set[str], routes: Mapping[str, Routes], usable: Answers
    ) -> set[str]:
        """The `right` answers, with all that follow from right answers alone."""
        steps = self.solution.problem.steps
        while True:
            right = _closure(right, routes)
            sound = {name: value for name, value in usable.items() if name in right}
            found = {
                name
                for name in routes.keys() - right
                if not routes[name].tried <= sound.keys()
                and self._routes(steps[name], usable[name], sound).rests_on(right)
            }
            if not found:
                return right
            right |= found

    def _routes(
        self, step: Step, answer: Value, known: Answers, written: Answers | None = None
    ) -> Routes:
        """The routes that lead from `known` to the answer, and have a value on all `written`."""
        known = without(known, step)
        found, tried = [], frozenset[str]()
        for way in (None, *step.routes):
            reads, expected = self._follow(step, way, known)
            tried |= reads
            fits = any(matches(step, answer, value, self.tolerance) for value in expected)
            if fits and written:
                own_reads, expected = self._follow(step, way, without(written, step))
                fits, tried = any(map(has_value, expected)), tried | own_reads
            found.append(reads if fits else None)
        return Routes(found[0], tuple(reads for reads in found[1:] if reads is not None), tried)

    def _follow(self, step: Step, way: Rule | None, known: Values) -> tuple[Names, Iterator[Value]]:
        """The answers that a route reads, and the values that it gives. None is the step's rule."""
        problem = self.solution.problem
        if way is None:
            work = plan(problem, frozenset([step.id]), frozenset(known))
            if not work.reads:
                return work.reads, iter(_keys_by_value(self.solution, step))
            solved = self._solved(work, known, work.inputs, work.compares)
            return work.reads, (x for each in solved for x in each_right(problem, step, each))
        names = way.names
        work = plan(problem, names.intersection(problem.steps).difference(known), frozenset(known))
        compares = work.compares or way.compares
        solved = self._solved(work, known, work.inputs | names, compares)
        return work.reads | names.intersection(known), map(way, solved)

    def _solved(self, work: Plan, known: Values, inputs: Names, compares: bool) -> Iterator[Values]:
        for start in self.solution.starts_for(inputs, compares=False):
            if compares and self.solution.problem.has_edges:
                yield from under_each_bias(partial(run, work.actions), start | known)
            else:
                yield run(work.actions, start | known)


@lru_cache(maxsize=4096)
def _keys_by_value(solution: Solution, step: Step) -> dict[Value, list[Values]]:
    """Each right value of the step, with the keys that give it. A variant's forms share them."""
    found = defaultdict(list)
    for key in solution.keys:
        for value in each_right(solution.problem, step, key):
            found[value].append(key)
    return found


def _closure(settled: set[str], routes: Mapping[str, Routes]) -> set[str]:
    """The `settled` answers, together with every answer that follows from those.

    The members of a loop vouch for one another, since only its solution makes them agree. Other
    routes may merely restate a formula backwards, so they must start from settled answers.
    """
    settled = set(settled)
    while True:
        ring = {name: way.main for name, way in routes.items() if way.main is not None}
        while loose := [name for name, reads in ring.items() if reads - settled - ring.keys()]:
            ring = {name: reads for name, reads in ring.items() if name not in loose}
        found = ring.keys() | {name for name, way in routes.items() if way.rests_on(settled)}
        if found <= settled:
            return settled
        settled |= found
