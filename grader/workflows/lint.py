"""`rgr lint`: the audit of a whole course."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.audit.checks import audit_problem
from grader.audit.model import Finding
from grader.audit.table_rules import dealing_findings, sample_notice
from grader.common.files import file_errors
from grader.common.parallel import Progress, map_over_cores, no_progress
from grader.course.course import load_course
from grader.course.model import Problem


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
    """They name the problems whose tables were checked in a sample of their combinations."""


@file_errors()
def lint(
    course: str | Path, problems: Sequence[str] = (), progress: Progress = no_progress
) -> Audit:
    """The faults and warnings of a course. A file that can't be read raises InputError."""
    loaded = load_course(course)
    checked: list[Problem] = [loaded.problem(name) for name in problems] or loaded.problems
    audits = map_over_cores(audit_problem, checked, "Проверка курса", progress, worth_from=6)
    findings = [finding for audit in audits for finding in audit]
    findings = list(dict.fromkeys(findings + ([] if problems else dealing_findings(loaded))))
    return Audit(
        loaded.name,
        len(checked),
        sum(len(problem.rows) for problem in checked),
        sum(len(problem.rows) * len(problem.asked) for problem in checked),
        tuple(finding for finding in findings if finding.is_fault),
        tuple(finding for finding in findings if not finding.is_fault),
        tuple(filter(None, map(sample_notice, checked))),
    )
