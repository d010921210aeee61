"""Which steps read which, and the systems of equations that they are joined into."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from grader.course.formula import Formula, parse_formula
from grader.course.model import Problem
from grader.course.rules.system import MOST_UNKNOWNS, Equations, System, equations_of
from grader.course.step_kinds import kinds_of
from grader.course.step_model import Step
from grader.errors import InputError, located, suggest

Names = frozenset[str]
Graph = Mapping[str, Names]
"""For each step, the steps that it reads."""

DEEPEST_NESTING = 3
"""How many root searches may lie inside one another. Each level multiplies the work."""


def tear_of(loop: Iterable[Step]) -> Step | None:
    """The step of a loop whose value is searched for. It has `between`; an equation is
    preferred."""
    bounded = (step for step in loop if step.between)
    return min(bounded, key=lambda step: not step.rule.is_implicit, default=None)


def reached(graph: Graph, start: Iterable[str], stop: Names) -> Names:
    """The `start` steps and all that they depend on, not looking behind the steps in `stop`."""
    seen: set[str] = set()
    ahead = list(start)
    while ahead:
        name = ahead.pop()
        if name not in seen:
            seen.add(name)
            ahead += () if name in stop else graph[name]
    return frozenset(seen)


def loop_of(graph: Graph, name: str, among: Names) -> Names:
    """The steps that both feed the named step and depend on it; empty if it is in no loop."""
    outside = frozenset(graph) - among
    feeding = reached(graph, graph[name], outside) & among
    if name not in feeding:
        return frozenset()
    return frozenset(each for each in feeding if name in reached(graph, graph[each], outside))


def with_named_systems(problem: Problem) -> dict[str, Step]:
    """The steps that name a `[system]`, each with its equations."""
    members: dict[str, list[Step]] = {name: [] for name in problem.spec.system}
    for step in problem.steps.values():
        if name := step.spec.system:
            if name not in members:
                mend = suggest(name, members) or f'Добавьте [system] и в нём {name} = ["…", "…"].'
                raise InputError(f"нет системы «{name}»", mend, step.file, f"шаг «{step.id}»")
            members[name].append(step)
    changed: dict[str, Step] = {}
    for name, steps in members.items():
        unknowns, bounds = [step.id for step in steps], [step.between for step in steps]
        with located(problem.file, f"система «{name}»"):
            equations = equations_of(problem.spec.system[name], unknowns, bounds)
        changed |= _as_system(name, steps, equations)
    return changed


def with_found_systems(problem: Problem) -> dict[str, Step]:
    """The steps of loops that are better solved as a system, each with the system as its rule.

    Such a loop is linear, or has complex unknowns, or is nested too deeply for a root search.
    """
    graph = {name: step.names.intersection(problem.steps) for name, step in problem.steps.items()}
    changed: dict[str, Step] = {}
    for steps in _loops(problem.steps, _with_ties(problem.steps, graph), frozenset(graph)):
        balances = tuple(each for step in steps for each in _balances(step))
        if len(balances) != len(steps) or len(steps) > MOST_UNKNOWNS:
            continue
        unknowns, bounds = zip(*((step.id, step.between) for step in steps), strict=True)
        equations = Equations(balances, unknowns, bounds)
        if (
            _is_too_deep(problem.steps, graph, steps, DEEPEST_NESTING)
            or any(kind.is_number for name, kind in kinds_of(problem).items() if name in unknowns)
            or (sum(step.rule.is_implicit for step in steps) > 1 and equations.is_linear)
        ):
            changed |= _as_system("", steps, equations)
    return changed


def _with_ties(steps: Mapping[str, Step], graph: Graph) -> Graph:
    """The graph, with each equation that lacks its own unknown tied to the equations that have
    it."""
    equations = [name for name, step in steps.items() if step.rule.is_implicit]
    return {**graph} | {
        name: graph[name] | {other for other in equations if name in graph[other]}
        for name in equations
        if name not in graph[name]
    }


def _loops(steps: Mapping[str, Step], graph: Graph, among: Names) -> Iterator[list[Step]]:
    """The loops among these steps that have a step with `between`, as any solvable loop does."""
    seen: set[str] = set()
    for name, step in steps.items():
        if step.between and name in among - seen and (loop := loop_of(graph, name, among)):
            seen |= loop
            yield [each for each in steps.values() if each.id in loop]


def _is_too_deep(steps: Mapping[str, Step], graph: Graph, loop: list[Step], room: int) -> bool:
    tear = tear_of(loop)
    if not tear or not room:
        return bool(tear)
    rest = frozenset(step.id for step in loop) - {tear.id}
    return any(_is_too_deep(steps, graph, inner, room - 1) for inner in _loops(steps, graph, rest))


def _balances(step: Step) -> list[tuple[Formula, Formula]]:
    """The two sides of the step as an equation. A plain formula has them; cases and choices
    don't."""
    rule = step.rule
    if len(rule.formulas) == 1 and rule.results:
        return [(parse_formula(step.id), rule.results[0])]
    return rule.balances if rule.is_implicit else []


def _as_system(name: str, steps: Sequence[Step], equations: Equations) -> dict[str, Step]:
    return {step.id: replace(step, rule=System(name, step.id, equations)) for step in steps}
