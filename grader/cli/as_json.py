"""Results in the shape that `--json` prints. Numbers are SI."""

import math
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grader.audit.model import Finding
    from grader.course.course import Course
    from grader.marking.model import Marks, PointMark, StepMark
    from grader.results.model import HeldFile, Report, StudentResult
    from grader.solving import Solution
    from grader.workflows.authoring import Audit
    from grader.workflows.check import SelfCheck
    from grader.workflows.generate import Issue
    from grader.workflows.importing import ImportedCourse
    from grader.workflows.keys import SolvedVariants
    from grader.workflows.undoing import HistoryLine

Json = dict[str, Any]


def courses_json(courses: list["Course"]) -> Json:
    listed = [
        {
            "name": course.name,
            "title": course.spec.title,
            "description": course.spec.description,
            "source": course.spec.source,
            "problems": list(course.spec.problems),
            "variants": len(course.issued_variants),
        }
        for course in courses
    ]
    return {"courses": listed}


def keys_json(keys: "SolvedVariants", diagrams: bool = False) -> Json:
    variants = {
        variant: {each.problem.id: _key_json(each, diagrams) for each in solved}
        for variant, solved in keys.variants.items()
    }
    return {"course": keys.course.name, "variants": variants}


def _key_json(solution: "Solution", diagrams: bool) -> Json:
    from grader.marking.diagrams.points import key_points

    problem, values = solution.problem, solution.values
    key: Json = {
        "given": {name: problem.givens[name].kind.json(x) for name, x in solution.data.items()},
        "answers": {step.id: step.kind.json(values[step.id]) for step in problem.asked},
    }
    if diagrams:
        key["diagrams"] = {
            point.key: {"x": point.x, "y": point.y} for point in key_points(solution)
        }
    return key


def issue_json(issue: "Issue") -> Json:
    added = {student.serial for student in issue.added}
    students = [
        {
            "record_book": student.record_book,
            "name": student.name,
            "group": student.group,
            "variant": student.variant,
            "sheet": str(issue.folder.sheet(student)),
            "form": str(issue.folder.form(student)),
            "report": str(path) if (path := issue.folder.report(student)).is_file() else None,
            "new": student.serial in added,
        }
        for student in issue.students
    ]
    said = {"notices": issue.notices, "changes": issue.changes, "columns": issue.columns}
    return {"folder": str(issue.folder.root), "students": students} | {
        name: list(sentences) for name, sentences in said.items()
    }


def report_json(report: "Report") -> Json:
    moved = [
        {
            "record_book": result.paper.student.record_book,
            "name": result.paper.student.name,
            "before": before,
            "after": result.score,
        }
        for result, before in report.moved
    ]
    return {
        "students": list(map(_result_json, report.students)),
        "rejected": [{"file": each.file, "reason": each.reason} for each in report.rejected],
        "held": list(map(_held_json, report.held)),
        "moved": moved,
        "notices": list(report.notices),
    }


def _held_json(held: "HeldFile") -> Json:
    student = held.likely.paper.student if held.likely else None
    return {
        "id": held.id,
        "file": held.file,
        "reason": held.reason,
        "record_book": student.record_book if student else None,
        "name": student.name if student else None,
        "score": held.would.score if held.would else None,
    }


def history_json(lines: list["HistoryLine"]) -> Json:
    events = [
        {
            "id": line.id,
            "time": datetime.fromtimestamp(line.time, UTC).isoformat(timespec="seconds"),
            "what": line.what,
            "channel": line.channel,
            "undone": line.is_undone,
        }
        for line in lines
    ]
    return {"events": events}


def check_json(check: "SelfCheck") -> Json:
    """A student's self-check as JSON: verdicts and hints, but no key and no value."""
    form, shortfalls = check.form, list(check.shortfalls)
    return {
        "record_book": form.record_book,
        "name": form.name,
        "group": form.group,
        "variant": form.variant,
        "score": check.marks.score,
        "file": check.file,
        "flags": [],
        "warnings": [*check.notices, *check.marks.warnings],
        "steps": {m.code: _verdict_json(m) | {"law": m.law} for m in check.marks.steps},
        "solved": check.marks.solved,
        "problems": len(check.marks.problems),
        "passed": not shortfalls,
        "shortfalls": shortfalls,
        "diagram_score": check.marks.diagram_score,
        "diagrams": {point.code: _verdict_json(point) for point in check.marks.diagrams},
    }


def import_json(imported: "ImportedCourse") -> Json:
    questions = [
        {
            "cell": each.cell,
            "text": each.text,
            "answers": [{"text": answer.text, "flag": answer.flag} for answer in each.answers],
        }
        for each in imported.questions
    ]
    course = {"folder": str(imported.folder), "title": imported.title}
    found = {"cells": dict(imported.cells), "questions": questions, "notes": list(imported.notes)}
    return {**course, "problems": list(imported.problems), **found}


def audit_json(audit: "Audit") -> Json:
    def listed(findings: tuple["Finding", ...]) -> list[Json]:
        return [
            {"file": each.file, "step": each.step, "rows": list(each.rows), "message": str(each)}
            for each in findings
        ]

    counts = {"problems": audit.problems, "rows": audit.rows, "answers": audit.answers}
    findings = {"faults": listed(audit.faults), "warnings": listed(audit.warnings)}
    return {"course": audit.course, **counts, **findings, "notices": list(audit.notices)}


def _result_json(result: "StudentResult") -> Json:
    student, counted = result.paper.student, result.counted
    return {
        "record_book": student.record_book,
        "name": student.name,
        "group": student.group,
        "variant": student.variant,
        "score": result.score,
        "final_score": result.final_score,
        "grade": result.grade,
        "override_is_older": result.is_override_stale,
        "comment": result.override.comment,
        "file": counted.file if counted else None,
        "file_id": counted.id if counted else None,
        "attempts": len(result.attempts),
        "flags": list(result.flags),
        "warnings": counted.marks.warnings if counted else [],
        "steps": _steps_json(counted.marks) if counted else {},
        "solved": counted.marks.solved if counted else None,
        "problems": len(result.paper.solutions),
        "passed": result.passed,
        "shortfalls": list(result.shortfalls),
        "diagram_score": counted.marks.diagram_score if counted else None,
        "diagrams": _diagrams_json(counted.marks) if counted else {},
        "late": result.seems_late,
        "expelled": student.expelled,
        "attachments": [each.file for each in result.attachments],
        "report": result.report.state if result.report else None,
        "report_remark": result.report.remark if result.report else "",
    }


def _verdict_json(mark: "StepMark | PointMark") -> Json:
    return {"verdict": mark.verdict, "hint": mark.hint}


def _diagrams_json(marks: "Marks") -> Json:
    """The diagrams' points by code. A curve's point has no key: the student picks its place."""
    from grader.marking.diagrams.points import key_points

    solutions = (problem.solution for problem in marks.problems if marks.diagrams)
    keys = {(point.code, point.x): point.y for each in solutions for point in key_points(each)}
    return {
        point.code: _verdict_json(point)
        | {"raw": point.raw, "value": point.value, "x": point.x}
        | {"key": _finite(keys.get((point.code, point.x or 0)))}
        for point in marks.diagrams
    }


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


def _steps_json(marks: "Marks") -> Json:
    return {
        mark.code: {
            **_verdict_json(mark),
            "law": mark.law,
            "raw": mark.raw,
            "value": mark.step.kind.json(mark.value),
            "key": mark.step.kind.json(problem.solution.values[mark.step.id]),
        }
        for problem in marks.problems
        for mark in problem.steps
    }
