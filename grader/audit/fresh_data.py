"""Fresh givens from a problem's ranges: round, sensible, fair, and unlike the neighbours'."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from random import Random

from grader.audit.fairness import edge_steps, marking_faults
from grader.audit.key_values import key_faults
from grader.course.formula import parse_formula
from grader.course.model import Data, Problem
from grader.course.schema import DrawSpec
from grader.errors import InputError
from grader.marking.tolerance import DEFAULT_TOLERANCE, matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.units import NO_UNIT
from grader.solving.solution import Solution, starting_values, work_out

_MOST_DRAWS = 3000
_MOST_SENSIBLE_DRAWS = 200


@dataclass(frozen=True)
class Drawn:
    solution: Solution
    is_distinct: bool
    """False when the ranges left no way to keep the main answers apart from the neighbours'."""


def draw(
    problem: Problem,
    base: Data,
    random: Random,
    neighbours: Sequence[dict[str, Value]] = (),
    tolerance: float = DEFAULT_TOLERANCE,
) -> Drawn:
    """New givens, solved. `base` has those with no range; `neighbours` are groupmates' answers."""
    runners_up: list[tuple[int, Solution]] = []
    for solution in islice(_sensible(problem, base, random), _MOST_SENSIBLE_DRAWS):
        if clashes := _clashes(solution, neighbours, tolerance):
            runners_up.append((clashes, solution))
        elif _is_fair(solution):
            return Drawn(solution, True)
    for _, solution in sorted(runners_up, key=lambda runner: runner[0]):
        if _is_fair(solution):
            return Drawn(solution, False)
    raise InputError(
        "из заданных диапазонов не удаётся выбрать данные, которые проходят require и проверку",
        "Измените диапазоны или ослабьте require.",
        problem.file,
        "раздел [draw]",
    )


def _sensible(problem: Problem, base: Data, random: Random) -> Iterator[Solution]:
    conditions = [parse_formula(text) for text in problem.spec.require]
    for _ in range(_MOST_DRAWS):
        drawn = dict(base)
        for name, spec in problem.spec.draw.items():
            drawn[name] = _value(problem, name, spec, drawn, random)
        data = {name: drawn[name] for name in problem.givens}
        if not all(map(has_value, data.values())):
            continue
        solution = Solution(problem, data, work_out(problem, starting_values(problem, data)))
        if all(each.holds(solution.values) for each in conditions) and not any(
            key_faults(solution)
        ):
            yield solution


def _value(problem: Problem, name: str, spec: DrawSpec, above: Data, random: Random) -> Value:
    unit = problem.givens[name].unit if name in problem.givens else NO_UNIT
    # Of Random's methods, only random() is promised to give the same numbers in every Python.
    if spec.one_of:
        picked = spec.one_of[int(random.random() * len(spec.one_of))]
        return picked if isinstance(picked, str) else unit.to_si(picked)
    if spec.range and spec.step:
        low, high = spec.range
        stops = int((high - low) / spec.step + 1e-9) + 1
        return unit.to_si(_clean(low + spec.step * int(random.random() * stops)))
    formula = parse_formula(spec.formula)
    if unknown := formula.names & problem.spec.draw.keys() - above.keys():
        fault = f"величина «{min(unknown)}» ещё не выбрана"
        raise InputError(fault, "Поставьте её выше.", problem.file, f"draw.{name}")
    steps = formula.names & problem.steps.keys()
    result = formula.value(work_out(problem, starting_values(problem, above), targets=steps))
    if not isinstance(result, float) or not has_value(result) or not spec.step:
        return result
    return unit.to_si(_clean(round(unit.from_si(result) / spec.step) * spec.step))


def _clean(value: float) -> float:
    """Without binary noise: 0.3, not 0.30000000000000004."""
    return float(f"{round(value, 15):.12g}")


def _clashes(solution: Solution, neighbours: Sequence[dict[str, Value]], tolerance: float) -> int:
    """How many of the neighbours' main answers would pass for this one's, or the other way."""
    main = [step for step in solution.problem.main_steps if step.apart]
    steps = [step for step in main if not step.exact] or main
    return sum(
        matches(step, own, other, tolerance) or matches(step, other, own, tolerance)
        for step in steps
        for own in [solution.values[step.id]]
        for other in (neighbour[step.id] for neighbour in neighbours)
    )


def _is_fair(solution: Solution) -> bool:
    return not any(edge_steps(solution)) and not any(marking_faults(solution))
