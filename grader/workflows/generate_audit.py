"""The audit that `generate` runs on the variants that it is about to issue."""

from collections.abc import Sequence

from grader.assignment.model import Paper
from grader.audit.model import Finding
from grader.common.cache import recall, remember
from grader.common.parallel import Progress, alongside, map_in_chunks, no_progress

_STAGE = "Проверка данных"
_MANY_SOLUTIONS = 100


def audit_papers(
    papers: Sequence[Paper], progress: Progress, fingerprints: Sequence[str] = ()
) -> None:
    """Raises InputError at the first fault: such a variant is never issued.

    With the `fingerprints` of the courses, what has passed on this computer is not checked again.
    """
    holders = {solution: paper for paper in papers for solution in paper.solutions}
    # Drawing has checked the key and the marking of its own data.
    tabled = {s for s, paper in holders.items() if not (paper.stamp.unique and s.problem.spec.draw)}
    key_of = {s: repr((fingerprints, s.problem.file, s.data)) for s in tabled}
    key_of_problem = {s.problem: repr((fingerprints, s.problem.file)) for s in holders}
    keys = [*key_of.values(), *key_of_problem.values()] if fingerprints else []
    passed = recall("audit", keys)
    due = [solution for solution in holders if key_of.get(solution) not in passed]
    if not due:
        return
    from grader.audit.checks import problem_faults, sheet_faults, solving_faults

    problems = [problem for problem, key in key_of_problem.items() if key not in passed]
    unchecked = sorted(tabled.intersection(due), key=lambda each: each.problem.id)
    is_few = len(unchecked) < _MANY_SOLUTIONS

    def check_keys() -> tuple[list[Sequence[Finding]], list[Sequence[Finding]]]:
        shown = no_progress if is_few else progress
        found = map_in_chunks(solving_faults, unchecked, 10, _STAGE, shown, _MANY_SOLUTIONS)
        return list(map(problem_faults, problems)), list(found)

    # The sheets' texts are filled in here, since this process goes on to print them.
    progress(_STAGE, 0, len(due))
    with alongside(check_keys, is_few) as checked:
        of_sheet = {solution: list(sheet_faults(solution)) for solution in due}
        by_problem, by_solution = checked()
    progress(_STAGE, len(due), len(due))
    of_problem = dict(zip(problems, by_problem, strict=True))
    of_key = dict(zip(unchecked, by_solution, strict=True))
    for each in due:
        for fault in (*of_problem.get(each.problem, ()), *of_key.get(each, ()), *of_sheet[each]):
            raise fault.as_error(f"вариант {holders[each].student.variant}")
    remember("audit", {key: True for key in keys if key not in passed})
