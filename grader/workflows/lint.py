"""`rgr lint`: the audit of a whole course."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.audit.checks import as_finding, audit_problem
from grader.audit.model import Finding
from grader.common.files import file_errors
from grader.common.parallel import Progress, map_over_cores, no_progress
from grader.course.course import Course, load_course
from grader.course.model import Problem
from grader.errors import InputError


@dataclass(frozen=True)
class Audit:
    course: str
    problems: int
    rows: int
    """The rows of all the problems' tables."""
    answers: int
    """The asked steps, summed over those rows."""
    faults: tuple[Finding, ...]
    warnings: tuple[Finding, ...]
    notices: tuple[str, ...] = ()


@file_errors()
def lint(
    course: str | Path, problems: Sequence[str] = (), progress: Progress = no_progress
) -> Audit:
    """Check every variant of every problem. A file that can't be read raises InputError."""
    loaded = load_course(course)
    checked: list[Problem] = [loaded.problem(name) for name in problems] or loaded.problems
    audits = map_over_cores(audit_problem, checked, "Проверка курса", progress, worth_from=6)
    findings = [finding for audit in audits for finding in audit]
    if not problems:
        findings += _missing_rows(loaded)
    return Audit(
        loaded.name,
        len(checked),
        sum(len(problem.rows) for problem in checked),
        sum(len(problem.rows) * len(problem.asked) for problem in checked),
        tuple(finding for finding in findings if finding.is_fault),
        tuple(finding for finding in findings if not finding.is_fault),
    )


def _missing_rows(course: Course) -> list[Finding]:
    findings = []
    for variant, names in course.variants.items():
        for problem in map(course.problem, names):
            try:
                course.row_of(problem, variant)
            except InputError as error:
                findings.append(as_finding(error, problem.file))
    return list(dict.fromkeys(findings))
