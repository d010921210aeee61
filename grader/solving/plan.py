"""In which order to work steps out, given those whose values are already known."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from grader.course.model import Problem
from grader.course.step_model import Step
from grader.course.step_systems import DEEPEST_NESTING, Graph, loop_of, reached, tear_of
from grader.course.step_systems import Names as Names
from grader.errors import InputError
from grader.solving.actions import Action, Choose, Compute, Search


@dataclass(frozen=True)
class Plan:
    actions: tuple[Action, ...]
    reads: Names
    """The known steps that the actions use."""
    inputs: Names
    """Every name that they use."""
    compares: bool = False
    """Whether they hold a comparison, which may go either way on an edge."""


@lru_cache(maxsize=20_000)
def plan(problem: Problem, targets: Names, known: Names = frozenset()) -> Plan:
    """The actions that find the targets. Other steps in `known` are taken as they are."""
    graph, choices = _structure(problem)
    known -= targets
    needed = reached(graph, targets, known)
    actions = _ordered(problem, graph, choices, needed - known, 0)
    formulas = [formula for step in _steps(actions) for formula in step.formulas]
    inputs = frozenset(name for formula in formulas for name in formula.names)
    return Plan(tuple(actions), needed & known, inputs, any(each.compares for each in formulas))


def choice_of(problem: Problem, step: Step) -> Choose:
    """The action that makes this step's choice, and can try any of its options."""
    return _structure(problem)[1][step.id]


@lru_cache(maxsize=512)
def loops(problem: Problem) -> tuple[tuple[Step, ...], ...]:
    """Each group of steps that is found by iteration, in the author's order. No lone equation."""
    found = []
    for action in plan(problem, frozenset(problem.steps)).actions:
        if isinstance(action, Search) and (action.others or not action.rule.is_implicit):
            members = set(_members(action))
            found.append(tuple(step for step in problem.steps.values() if step.id in members))
    return tuple(found)


def _members(action: Action) -> Iterator[str]:
    yield action.step.id
    for other in action.others if isinstance(action, Search) else ():
        yield from _members(other)


def _steps(actions: Iterable[Action]) -> Iterator[Step]:
    for action in actions:
        yield action.step
        if not isinstance(action, Compute):
            yield from _steps(action.others if isinstance(action, Search) else action.probes)


@lru_cache(maxsize=512)
def _structure(problem: Problem) -> tuple[Graph, dict[str, Choose]]:
    """A choice's conditions read later steps. They go inside it, which leaves no loop there."""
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
) -> Search:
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
    return Search(tear, tear.rule, _ordered(problem, graph, choices, loop - {tear.id}, depth + 1))
