"""Fresh givens from a problem's ranges: round, sensible, fair, and unlike the neighbours'."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from random import Random
from typing import NamedTuple

from grader.audit.column_values import pick
from grader.audit.diagrams import drawing_faults
from grader.audit.fairness import edge_steps, marking_faults
from grader.audit.key import key_faults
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

Neighbours = Sequence[dict[str, Value]]
"""The answers of each groupmate who has the same problem, by step id."""


@dataclass(frozen=True)
class Drawn:
    """Newly drawn givens, solved."""

    solution: Solution
    is_distinct: bool
    """False when the ranges left no way to keep the main answers apart from the neighbours'."""


class _Clashes(NamedTuple):
    """Counts of the groupmates' answers that would pass for a new row's, the worst kind first."""

    same_keys: int
    """How many neighbours have exactly the same answers."""
    solved_by: int
    """How many neighbours have all their main answers within the tolerance."""
    answers: int
    """How many main answers, over all the neighbours, lie within the tolerance."""


def draw(
    problem: Problem,
    base: Data,
    random: Random,
    neighbours: Neighbours = (),
    tolerance: float = DEFAULT_TOLERANCE,
) -> Drawn:
    """New givens from the problem's `[draw]`, solved. Givens with no range come from `base`."""
    rows = rows_from_ranges(problem, base, random)
    if drawn := most_distinct(rows, neighbours, tolerance, _is_fair):
        return drawn
    raise InputError(
        "из заданных диапазонов не удаётся выбрать данные, которые проходят require и проверку",
        "Измените диапазоны или ослабьте require.",
        problem.file,
        "раздел [draw]",
    )


def most_distinct(
    rows: Iterable[Solution],
    neighbours: Neighbours,
    tolerance: float,
    is_fair: Callable[[Solution], bool],
) -> Drawn | None:
    """The first fair row whose main answers are unlike the neighbours', or else the least alike."""
    runners_up: list[tuple[_Clashes, Solution]] = []
    for solution in rows:
        if any(clashes := _clashes(solution, neighbours, tolerance)):
            runners_up.append((clashes, solution))
        elif is_fair(solution):
            return Drawn(solution, True)
    runners_up.sort(key=lambda runner: runner[0])
    return next((Drawn(solution, False) for _, solution in runners_up if is_fair(solution)), None)


def rows_from_ranges(problem: Problem, base: Data, random: Random) -> Iterator[Solution]:
    """Solved draws from the problem's `[draw]` that meet `require` and have a key."""
    draws = (_drawn(problem, base, random) for _ in range(_MOST_DRAWS))
    solutions = (solved_anew(problem, data) for data in draws if all(map(has_value, data.values())))
    return islice(filter(is_sensible, solutions), _MOST_SENSIBLE_DRAWS)


def solved_anew(problem: Problem, data: Data) -> Solution:
    """The same as `solve`, but not cached, since most draws are thrown away."""
    return Solution(problem, data, work_out(problem, starting_values(problem, data)))


def is_sensible(solution: Solution) -> bool:
    """Whether the givens meet the author's `require`, and every step has a possible value."""
    conditions = map(parse_formula, solution.problem.spec.require)
    return all(each.holds(solution.values) for each in conditions) and not any(key_faults(solution))


def _drawn(problem: Problem, base: Data, random: Random) -> Data:
    drawn = dict(base)
    for name, spec in problem.spec.draw.items():
        drawn[name] = _value(problem, name, spec, drawn, random)
    return {name: drawn[name] for name in problem.givens}


def _value(problem: Problem, name: str, spec: DrawSpec, above: Data, random: Random) -> Value:
    unit = problem.givens[name].unit if name in problem.givens else NO_UNIT
    if spec.one_of:
        picked = pick(spec.one_of, random)
        return picked if isinstance(picked, str) else unit.to_si(picked)
    if spec.range and spec.step:
        low, high = spec.range
        stops = int((high - low) / spec.step + 1e-9) + 1
        return unit.to_si(_clean(low + spec.step * pick(range(stops), random)))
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
    """The value without binary noise: 0.3, not 0.30000000000000004."""
    return float(f"{round(value, 15):.12g}")


def _clashes(solution: Solution, neighbours: Neighbours, tolerance: float) -> _Clashes:
    main = [step for step in solution.problem.main_steps if step.apart]
    steps = [step for step in main if not step.exact] or main
    own = solution.answers
    counts = [
        sum(
            matches(step, own[step.id], other[step.id], tolerance)
            or matches(step, other[step.id], own[step.id], tolerance)
            for step in steps
        )
        for other in neighbours
    ]
    whole = counts.count(len(steps)) if steps else 0
    return _Clashes(sum(own == other for other in neighbours), whole, sum(counts))


def _is_fair(solution: Solution) -> bool:
    return not (
        any(edge_steps(solution)) or any(marking_faults(solution)) or drawing_faults(solution)
    )
