"""The whole audit of a problem, and of one variant about to be issued."""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from grader.audit.fairness import key_faults, marking_faults, warnings
from grader.audit.fresh_data import draw
from grader.audit.model import Finding, merged
from grader.course.model import Problem
from grader.documents.plots import render_plot
from grader.documents.statement import statement
from grader.errors import InputError
from grader.solving import Solution, solve

_TRIAL_DRAWS = 3


def audit_problem(problem: Problem) -> list[Finding]:
    """Every row of its table, and a few draws from its ranges."""
    findings = list(problem_faults(problem))
    try:
        for row, data in problem.rows.items():
            solution = solve(problem, data)
            found = solving_faults(solution) or list(sheet_faults(solution))
            found = found or [*warnings(solution), *_plot_faults(solution)]
            findings += [replace(finding, rows=(row,)) for finding in found]
        if problem.spec.draw and not any(finding.is_fault for finding in findings):
            for seed, data in zip(range(_TRIAL_DRAWS), [*problem.rows.values()] * 3, strict=False):
                findings += sheet_faults(draw(problem, data, random.Random(seed)).solution)
    except InputError as error:
        findings.append(as_finding(error, problem.file))
    return merged([*findings, *_duplicates(problem)])


@lru_cache(maxsize=256)
def problem_faults(problem: Problem) -> tuple[Finding, ...]:
    # SymPy takes a third of a second to load.
    from grader.audit.dimensions import dimension_faults

    return tuple(dimension_faults(problem))


def solving_faults(solution: Solution) -> list[Finding]:
    """Of the key, or else of its marking."""
    return list(key_faults(solution)) or list(marking_faults(solution))


def as_finding(error: InputError, file: str) -> Finding:
    where = ", ".join(filter(None, (error.file or file, error.place)))
    return Finding(True, where, "", error.fault, error.mend)


def sheet_faults(solution: Solution) -> Iterator[Finding]:
    problem = solution.problem
    try:
        printed = statement(solution).printed
    except InputError as error:
        yield as_finding(error, problem.file)
        return
    used = {name for step in problem.steps.values() for name in step.names}
    for name, given in problem.givens.items():
        is_absent = given.optional and not solution.data[name]
        if name in used and name not in printed and not is_absent:
            text = f"величина «{name}» нужна для решения, но её нет на листе"
            mend = f"Уберите listed = false или вставьте {{{{ {name} }}}} в условие."
            yield Finding(True, problem.file, "", text, mend)


def _plot_faults(solution: Solution) -> Iterator[Finding]:
    problem = solution.problem
    for plot in problem.spec.plot:
        try:
            render_plot(problem, plot, solution.values)
        except InputError as error:
            yield as_finding(error, problem.file)


def _duplicates(problem: Problem) -> Iterator[Finding]:
    rows_with: dict[tuple[float | str, ...], list[str]] = {}
    for row, data in problem.rows.items():
        rows_with.setdefault(tuple(data.values()), []).append(row)
    file = problem.folder.label(problem.table_file)
    for first, *copies in rows_with.values():
        if copies:
            yield Finding(
                False, file, "", f"данные те же, что в строке {first}", rows=tuple(copies)
            )
