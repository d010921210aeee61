"""Following the student: which answers are right, and which only carry an earlier slip."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from grader.course.formula import LEAN, Formula, Values
from grader.course.step_model import Step
from grader.marking.model import Verdict
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.solving.actions import run
from grader.solving.plan import Names, Plan, plan
from grader.solving.solution import Solution, right_values

Answers = Mapping[str, Value]


@dataclass(frozen=True)
class Routes:
    """The ways in which an answer follows from others, each as the answers that it reads."""

    main: Names | None
    others: tuple[Names, ...]

    def rests_on(self, settled: set[str]) -> bool:
        return any(reads is not None and reads <= settled for reads in (self.main, *self.others))


@dataclass(frozen=True)
class Follower:
    solution: Solution
    tolerance: float

    def verdicts(self, answers: Answers) -> dict[str, Verdict]:
        """`correct`, `carried` or `wrong` for each number."""
        steps = self.solution.problem.steps
        right = {name for name in answers if self._is_key(steps[name], answers)}
        if len(right) == len(answers):
            return dict.fromkeys(answers, "correct")
        usable = self.usable(answers)
        routes = {
            name: self._routes(steps[name], value, usable)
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
        """An impossible value carries nothing."""
        steps = self.solution.problem.steps
        return {name: value for name, value in answers.items() if steps[name].possible(value)}

    def _is_key(self, step: Step, answers: Answers) -> bool:
        """A key from across an edge counts only for a student who made that key's choices."""
        solution, answer = self.solution, answers[step.id]
        if matches(step, answer, solution.values[step.id], self.tolerance):
            return True
        asked = (each for each in solution.problem.asked if each is not step and each.id in answers)
        choices = [each for each in asked if each.rule.is_choice]
        keys = (
            key
            for key in solution.keys
            if not key[LEAN] or all(matches(c, answers[c.id], key[c.id]) for c in choices)
        )
        return self._is_among(step, answer, keys)

    def _is_among(self, step: Step, answer: Value, solved: Iterable[Values]) -> bool:
        return any(
            matches(step, answer, expected, self.tolerance)
            for values in solved
            for expected in right_values(self.solution.problem, step, values)
        )

    def _all_right(
        self, right: set[str], routes: Mapping[str, Routes], usable: Answers
    ) -> set[str]:
        """An answer is right too if it follows from the student's right ones alone."""
        steps = self.solution.problem.steps
        while True:
            right = _closure(right, routes)
            sound = {name: value for name, value in usable.items() if name in right}
            found = {
                name
                for name in routes.keys() - right
                if self._routes(steps[name], usable[name], sound).rests_on(right)
            }
            if not found:
                return right
            right |= found

    def _routes(self, step: Step, answer: Value, known: Answers) -> Routes:
        known = {name: value for name, value in known.items() if name != step.id}
        main = plan(self.solution.problem, frozenset([step.id]), frozenset(known))
        others = (self._other_route(step, answer, known, formula) for formula in step.also)
        return Routes(
            main.reads if self._is_among(step, answer, self._solved(main, known)) else None,
            tuple(reads for reads in others if reads is not None),
        )

    def _other_route(self, step: Step, answer: Value, known: Answers, way: Formula) -> Names | None:
        problem = self.solution.problem
        missing = frozenset(way.names & problem.steps.keys() - known.keys())
        lead_in = plan(problem, missing, frozenset(known))
        expected = map(way, self._solved(lead_in, known, way.inputs))
        if not any(matches(step, answer, value, self.tolerance) for value in expected):
            return None
        return lead_in.reads | (way.names & known.keys())

    def _solved(self, work: Plan, known: Answers, more: Names = frozenset()) -> Iterator[Values]:
        for start in self.solution.starts_for(work.inputs | more):
            yield run(work.actions, {**start, **known})


def _closure(settled: set[str], routes: Mapping[str, Routes]) -> set[str]:
    """The settled answers with all that follow from them.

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
