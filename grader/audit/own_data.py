"""A student's own givens for any problem: from its `[draw]`, or else from its table."""

from collections.abc import Iterator, Sequence
from itertools import chain
from random import Random

from grader.audit.checks import sheet_faults, solving_faults
from grader.audit.diagrams import diagram_faults
from grader.audit.fairness import edge_steps
from grader.audit.fresh_data import Drawn, Neighbours, draw, most_distinct, rows_from_ranges
from grader.audit.like_table import rows_like_table
from grader.course.model import Data, Problem
from grader.marking.tolerance import DEFAULT_TOLERANCE
from grader.solving import Solution, solve


def own_data(
    problem: Problem,
    base: Data,
    random: Random,
    neighbours: Neighbours = (),
    tolerance: float = DEFAULT_TOLERANCE,
) -> Drawn:
    """New givens that pass the audit, solved. `base` is the student's row of the table, and they
    keep it where the table allows nothing else."""
    if problem.spec.draw:
        return draw(problem, base, random, neighbours, tolerance)
    own_row = solve(problem, base)

    def passes(solution: Solution) -> bool:
        return solution is own_row or _passes_audit(solution)

    rows = chain(rows_like_table(problem, base, random), [own_row])
    return most_distinct(rows, neighbours, tolerance, passes) or Drawn(own_row, False)


def room_for(
    problem: Problem, bases: Sequence[Data], neighbours: Neighbours, tolerance: float
) -> int:
    """For how many of these students in turn a trial finds main answers unlike all the others'.

    It is quick, because it leaves out the slow part of the audit and stops at the first failure.
    """
    random, taken = Random(0), list(neighbours)
    for done, base in enumerate(bases):
        drawn = most_distinct(_rows(problem, base, random), taken, tolerance, _is_clear_of_edges)
        if not drawn or not drawn.is_distinct:
            return done
        taken.append(drawn.solution.answers)
    return len(bases)


def _rows(problem: Problem, base: Data, random: Random) -> Iterator[Solution]:
    if problem.spec.draw:
        return rows_from_ranges(problem, base, random)
    return chain(rows_like_table(problem, base, random), [solve(problem, base)])


def _is_clear_of_edges(solution: Solution) -> bool:
    return not any(edge_steps(solution))


def _passes_audit(solution: Solution) -> bool:
    return (
        _is_clear_of_edges(solution)
        and not solving_faults(solution)
        and not any(sheet_faults(solution))
        and not any(finding.is_fault for finding in diagram_faults(solution))
    )
