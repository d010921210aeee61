"""Keeps each student's feedback PDF in step with their marks, printing only what changed."""

import hashlib

from grader.assignment.folder import AssignmentFolder
from grader.common.files import move_in, staging
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.results.model import Report, StudentResult

FEEDBACK_STAGE = "Отзывы"


def update_feedback(
    folder: AssignmentFolder, report: Report, may_print: bool, progress: Progress
) -> list[str]:
    """Returns notices. An outdated PDF is removed even when no new one is printed."""
    if not may_print and not folder.feedbacks.exists():
        return []
    outputs = folder.record.outputs()
    settings = report.settings.model_dump_json(exclude={"closed", "checks"})
    due: dict[int, tuple[StudentResult, str]] = {}
    for result in report.students:
        student, fingerprint = result.paper.student, _fingerprint(result, settings)
        if outputs.feedback.get(student.serial) != fingerprint:
            folder.feedback(student).unlink(missing_ok=True)
        if result.counted and not folder.feedback(student).exists():
            due[student.serial] = (result, fingerprint)
    if not may_print or not due:
        return []
    notice = _print(folder, report, [result for result, _ in due.values()], progress)
    outputs.feedback |= {serial: fingerprint for serial, (_, fingerprint) in due.items()}
    folder.record.write_outputs(outputs)
    return [notice] if notice else []


def _print(
    folder: AssignmentFolder, report: Report, results: list[StudentResult], progress: Progress
) -> str:
    from grader.documents.feedback import feedback_document
    from grader.pdf import engine, print_documents

    try:
        notice = engine().notice
    except InputError as error:
        done = "Работы проверены, журнал записан; обойтись без отзывов позволяет --no-feedback."
        raise InputError(error.fault, f"{error.mend} {done}") from None
    with staging(folder.root) as scratch:
        stage = AssignmentFolder(scratch)
        stage.feedbacks.mkdir()
        documents = [
            feedback_document(result, report.settings, stage.feedback(result.paper.student))
            for result in results
        ]
        print_documents(documents, progress, FEEDBACK_STAGE)
        move_in(scratch, folder.root)
    return notice


def _fingerprint(result: StudentResult, settings: str) -> str:
    if not result.counted:
        return ""
    marks = result.counted.marks
    steps = [(mark.code, mark.verdict, mark.hint) for mark in marks.cells]
    student = result.paper.student
    head = (student.details, result.grade, result.final_score, result.shortfalls, result.is_late)
    said = (
        head,
        result.counted.digest,
        len(result.attempts),
        steps,
        marks.warnings,
        result.override,
    )
    return hashlib.sha256(repr((*said, settings)).encode()).hexdigest()[:16]
