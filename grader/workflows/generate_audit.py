"""The audit that `generate` runs on the variants that it is about to issue."""

from collections.abc import Sequence
from itertools import chain

from grader.assignment.model import Paper
from grader.audit.checks import problem_faults, sheet_faults, solving_faults
from grader.common.parallel import Progress, map_in_chunks


def audit_papers(papers: Sequence[Paper], progress: Progress) -> None:
    """Raises InputError at the first fault: such a variant is never issued."""
    holders = {solution: paper for paper in papers for solution in paper.solutions}
    # Drawing has checked the key and the marking of its own data.
    tabled = [s for s, paper in holders.items() if not (paper.stamp.unique and s.problem.spec.draw)]
    tabled.sort(key=lambda each: each.problem.id)
    found = map_in_chunks(solving_faults, tabled, 10, "Проверка данных", progress, worth_from=100)
    faults = dict(zip(tabled, found, strict=True))
    for solution, paper in holders.items():
        own = faults.get(solution, ())
        for fault in chain(problem_faults(solution.problem), own, sheet_faults(solution)):
            raise fault.as_error(f"вариант {paper.student.variant}")
