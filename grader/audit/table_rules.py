"""What the audit finds in variant tables, and in how their rows are dealt."""

from collections.abc import Iterator

from grader.audit.model import Finding, as_finding
from grader.common.wording import format_number
from grader.course.course import Course
from grader.course.model import Problem
from grader.course.variant_rows import CombinedRows, Part
from grader.errors import InputError


def table_findings(problem: Problem) -> Iterator[Finding]:
    """Rules that can't be followed, guesses made in reading, and rows that repeat."""
    for part in problem.parts:
        if part.refusal:
            yield as_finding(part.refusal, problem.file)
    doubts = [*problem.doubts, *(d for each in problem.handbooks.values() for d in each.doubts)]
    yield from (as_finding(doubt, problem.file, is_fault=False) for doubt in doubts)
    if not isinstance(problem.rows, CombinedRows):
        yield from _repeated_rows(problem)


def dealing_findings(course: Course) -> list[Finding]:
    """The students for whom a course would have no row."""
    file = course.folder.label("course.toml")
    try:
        variants = course.variants
    except InputError as error:
        return [as_finding(error, file)]
    findings = [finding for part in course.parts for finding in _gaps(course, part)]
    for variant, names in variants.items():
        for problem in map(course.problem, names):
            try:
                course.row_of(problem, variant)
            except InputError as error:
                findings.append(as_finding(error, problem.file))
    return list(dict.fromkeys(findings))


def sample_notice(problem: Problem) -> str:
    """Says so where a problem's tables are audited in a sample of combinations; else empty."""
    rows = problem.rows
    if not isinstance(rows, CombinedRows) or len(rows) == rows.combinations:
        return ""
    return (
        f"Задача {problem.id}: из {format_number(rows.combinations)} сочетаний строк проверено "
        f"{len(rows)}, и каждая строка в них входит. Данные студента проверяются и при выдаче."
    )


def _gaps(course: Course, part: Part) -> Iterator[Finding]:
    if part.vague_header and course.spec.assign == "list":
        yield as_finding(part.vague_error(), part.file)
    shares_out = course.space and len(course.space.selectors) == 1
    is_shared = shares_out and not part.selector.takes_letter
    others = course.parts if is_shared else [part]
    covered = {value for each in others for value in (*each.labels, *each.left_out)}
    if lost := [value for value in part.selector.all_values if value not in covered]:
        listed = ", ".join(lost[:12]) + ", …" * (len(lost) > 12)
        text = f"строка выбирается по {part.selector.wording}, и её нет для значений {listed}"
        yield Finding(False, part.file, "", text, "Таким студентам придётся задать вариант.")
    taken = {value for each in course.parts if each.left_out for value in each.labels}
    if unclaimed := sorted(part.left_out - taken):
        text = f"схемы строк {', '.join(unclaimed)} нет в поле schemes ни одной задачи"
        yield Finding(True, part.file, "", text, "Добавьте для неё задачу.")


def _repeated_rows(problem: Problem) -> Iterator[Finding]:
    rows_with: dict[tuple[object, ...], list[str]] = {}
    for row, data in problem.rows.items():
        rows_with.setdefault(tuple(data.values()), []).append(row)
    file = problem.folder.label(problem.table_file)
    for first, *copies in rows_with.values():
        if copies:
            text = f"данные те же, что в строке {first}"
            yield Finding(False, file, "", text, rows=tuple(copies))
