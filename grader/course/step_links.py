"""What a step learns only from the whole problem: its system, its kind, its scale of degrees."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from grader.course.model import Problem
from grader.course.rules.system import MOST_UNKNOWNS, Equations, System, equations_of
from grader.course.step_kinds import complex_names, with_kinds
from grader.course.step_laws import plain_law
from grader.course.step_model import Step
from grader.course.step_temperatures import with_temperatures
from grader.errors import InputError, suggest

_MOST_NESTED = 3


def linked(problem: Problem) -> Problem:
    """The problem with its steps complete. All that its formulas name must exist."""
    passes = _with_named_systems, _with_found_systems, with_kinds, with_temperatures, _with_laws
    for complete in passes:
        if changed := complete(problem):
            problem = replace(problem, steps={**problem.steps, **changed})
    return problem


def _with_laws(problem: Problem) -> dict[str, Step]:
    unnamed = (step for step in problem.asked if not step.law)
    return {step.id: replace(step, law=plain_law(step, problem.quantities)) for step in unnamed}


def _with_named_systems(problem: Problem) -> dict[str, Step]:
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
        try:
            equations = equations_of(problem.spec.system[name], unknowns, bounds)
        except InputError as error:
            raise error.at(problem.file, f"система «{name}»") from None
        changed |= _as_system(name, steps, equations)
    return changed


def _with_found_systems(problem: Problem) -> dict[str, Step]:
    """Steps with an equation each are one system where a search in one unknown can't serve."""
    changed: dict[str, Step] = {}
    for steps in _tied_equations(problem.steps):
        balances = tuple(each for step in steps for each in step.rule.balances)
        is_own = all(step.id in step.rule.names for step in steps)
        is_complex = not complex_names(problem).isdisjoint(step.id for step in steps)
        if len(steps) <= MOST_UNKNOWNS and (len(steps) > _MOST_NESTED or is_complex or not is_own):
            unknowns, bounds = zip(*((step.id, step.between) for step in steps), strict=True)
            changed |= _as_system("", steps, Equations(balances, unknowns, bounds))
    return changed


def _tied_equations(steps: Mapping[str, Step]) -> Iterator[list[Step]]:
    """The groups of `equation` steps in which each needs all the others, directly or not."""
    left = [step for step in steps.values() if step.rule.is_implicit]
    implicit = {step.id for step in left}
    needs = {step.id: set(step.names & implicit) for step in left}
    # An equation that lacks its own unknown is tied to those that hold it.
    for step in left:
        if step.id not in step.names:
            needs[step.id] |= {other.id for other in left if step.id in other.names}
    for middle in needs:
        for reached in needs.values():
            if middle in reached:
                reached |= needs[middle]
    while left:
        first = left[0].id
        tied = {first} | {name for name in needs[first] if first in needs[name]}
        group, left = [s for s in left if s.id in tied], [s for s in left if s.id not in tied]
        if not _is_fed_back(steps, tied):
            yield group


def _is_fed_back(steps: Mapping[str, Step], tied: set[str]) -> bool:
    """Whether the equations read another step that follows from them, which makes it a loop."""
    seen: set[str] = set()
    ahead = [name for each in tied for name in steps[each].names - tied if name in steps]
    while ahead:
        name = ahead.pop()
        if name not in seen:
            seen.add(name)
            ahead += steps[name].names & steps.keys()
    return bool(seen & tied)


def _as_system(name: str, steps: Sequence[Step], equations: Equations) -> dict[str, Step]:
    return {step.id: replace(step, rule=System(name, step.id, equations)) for step in steps}
