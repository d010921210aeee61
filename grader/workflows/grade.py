"""`rgr grade`: take in returned files, mark all again, write the gradebook and the feedback."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.common.cancelling import Cancelled
from grader.common.files import file_errors, move_in, staging, write_whole
from grader.common.parallel import Progress, no_progress
from grader.common.text import count
from grader.errors import InputError
from grader.intake.files.collect import collect
from grader.intake.model import HandedFile, Rejection
from grader.records.copies import open_assignment
from grader.records.events import Channel, Content, Copy
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.results.file_marking import Marker
from grader.results.gathering import gather
from grader.results.model import Report, ScoreChange, StudentResult
from grader.results.owners import Incoming
from grader.results.placing import Placer
from grader.workbooks.gradebook import gradebook_bytes
from grader.workflows.course_changes import follow_courses, store_courses
from grader.workflows.gradebook_edits import (
    check_gradebook_closed,
    folder_gradebook,
    keep_touched,
    take_edits,
)
from grader.workflows.recovery import hold_unlisted, ready_folder

_FEEDBACK_STAGE = "Отзывы"

Returned = Iterable[HandedFile | Rejection]
"""The files of an upload: each with its content, or with the reason why it could not be read."""


@file_errors()
def grade(
    out: str | Path,
    paths: Sequence[str | Path] = (),
    feedback: bool = True,
    dry_run: bool = False,
    progress: Progress = no_progress,
    uploads: Returned = (),
    take_course: bool = False,
    channel: Channel = "command",
) -> Report:
    """Add `paths` (files, folders, zips) and `uploads` as one upload, and mark all that is stored.

    With `dry_run` nothing is written. `take_course` takes a change of the course that moves marks.
    """
    folder = AssignmentFolder(Path(out))
    folder.check_exists()
    named = [paths] if isinstance(paths, str | Path) else paths
    found = collect(list(map(Path, named)), folder.is_own)
    returned = (item for source in (found, uploads) for item in source)
    if not dry_run:
        return _graded(folder, returned, feedback, take_course, channel, progress)
    with TemporaryDirectory(prefix="rgr-") as scratch:
        copy = _trial_copy(folder, Path(scratch, "trial"))
        try:
            return _graded(copy, returned, False, take_course, channel, progress)
        except InputError as error:
            file = error.file.replace(str(copy.root), str(folder.root))
            raise InputError(error.fault, error.mend, file, error.place) from None


def _graded(
    folder: AssignmentFolder,
    returned: Returned,
    feedback: bool,
    take_course: bool,
    channel: Channel,
    progress: Progress,
) -> Report:
    with ready_folder(folder).locked():
        opened = open_assignment(folder, take_course)
        check_gradebook_closed(folder)
        if not all(map(opened.has_own_copy, opened.courses)):
            opened = store_courses(opened)
        followed = follow_courses(opened, take_course, channel, progress)
        opened, touched = followed.opened, folder_gradebook(followed.opened)
        edited, marker = take_edits(opened, touched.edits, channel), Marker(opened)
        with _dropped_if_cancelled(folder):
            upload = _take_in(marker, returned, channel, progress)
        hold_unlisted(marker)
        report = gather(marker, folder.record.ledger(), (), progress)
        report.check_no_attempt_lost()
        notices = [
            *followed.sentences,
            *edited,
            *_attached_by_folder(folder, report, upload),
            *keep_touched(folder, touched),
        ]
        moved = _write_gradebook(folder, report)
        keep_snapshot(folder)
        notices += _update_feedback(folder, report, feedback, progress)
    return replace(report, moved=moved, notices=(*report.notices, *notices), upload=upload)


@contextmanager
def _dropped_if_cancelled(folder: AssignmentFolder) -> Iterator[None]:
    """If the block is cancelled, remove the files that it stored and had not yet recorded."""
    before = set(folder.stored_files())
    try:
        yield
    except Cancelled:
        with folder.record.locked():
            known = {each.copy.digest for each in folder.record.ledger().arrivals()}
            for path in set(folder.stored_files()) - before:
                if path.stem not in known:
                    path.unlink()
        raise


def _take_in(
    marker: Marker, returned: Returned, channel: Channel, progress: Progress
) -> int | None:
    """Store, read and place the files. Returns the upload's id; None if nothing was new."""
    folder = marker.opened.folder
    kept, unkept = [], []
    for item in returned:
        if isinstance(item, Rejection):
            unkept.append(Incoming(Copy(item.file), Content(item.reason)))
        else:
            kept.append((folder.keep(item), item.origin))
    known = {file.copy: file.content for file in folder.record.ledger().all_files()}
    # A file that could not be read may be readable now, as after an upgrade.
    unread = [copy for copy, _ in kept if copy not in known or known[copy].fault]
    contents = known | dict(zip(unread, marker.examine(unread, progress), strict=True))
    files = [*(Incoming(copy, contents[copy], origin) for copy, origin in kept), *unkept]
    with folder.record.action(channel) as action:
        Placer(marker, action).take(files, _title(files))
    return action.id if action.entries else None


def _title(files: Sequence[Incoming]) -> str:
    """An upload's name in the history: that of its one archive or file, or the number of files."""
    tops = {each.path.parts[0] for each in files if each.path.parts}
    return f"«{tops.pop()}»" if len(tops) == 1 else count(len(files), "файл", "файла", "файлов")


def _attached_by_folder(folder: AssignmentFolder, report: Report, upload: int | None) -> list[str]:
    """A sentence on each student who got this upload's attachments that bear no name."""
    files, said = folder.record.ledger().files, []
    for result in report.students:
        own = (files[each.id] for each in result.attachments)
        if names := [
            f"«{f.copy.name}» (№ {f.id})" for f in own if f.upload == upload and f.place.reason
        ]:
            whose = f"{result.paper.student.name}: приложения без имени, лежавшие рядом с бланком"
            said.append(f"{whose}, — {', '.join(names)}. Чужие можно передать другому студенту.")
    return said


def _write_gradebook(folder: AssignmentFolder, report: Report) -> tuple[ScoreChange, ...]:
    """Write the gradebook, and return the students whose computed score has changed."""
    outputs, gradebook = folder.record.outputs(), gradebook_bytes(report)
    write_whole(folder.gradebook, gradebook)
    by_serial = {result.paper.student.serial: result for result in report.students}
    scores = {serial: each.score for serial, each in by_serial.items() if each.score is not None}
    digest = hashlib.sha256(gradebook).hexdigest()
    folder.record.write_outputs(replace(outputs, scores=scores, gradebook_digest=digest))
    moves = (
        ScoreChange(result, outputs.scores.get(serial)) for serial, result in by_serial.items()
    )
    return tuple(move for move in moves if move.before != move.result.score)


def _trial_copy(folder: AssignmentFolder, root: Path) -> AssignmentFolder:
    """Copy into `root` the folder's files that marks depend on, for a dry run."""
    printed = (
        folder.students,
        folder.all_sheets,
        folder.instructor,
        folder.feedbacks,
        folder.moodle,
    )
    root.mkdir()
    for path in folder.root.glob("[!.]*"):
        if folder.is_own(path) and path not in printed:
            (shutil.copytree if path.is_dir() else shutil.copy)(path, root / path.name)
    return AssignmentFolder(root)


def _update_feedback(
    folder: AssignmentFolder, report: Report, may_print: bool, progress: Progress
) -> list[str]:
    """Remove outdated feedback PDFs and, if `may_print`, print the missing ones.

    Returns notices.
    """
    if not may_print and not folder.feedbacks.exists():
        return []
    outputs = folder.record.outputs()
    settings = report.settings.model_dump_json(exclude={"closed", "checks"})
    due: dict[int, tuple[StudentResult, str]] = {}
    for result in report.students:
        student, fingerprint = result.paper.student, _feedback_fingerprint(result, settings)
        if outputs.feedback.get(student.serial) != fingerprint:
            folder.feedback(student).unlink(missing_ok=True)
        if result.counted and not folder.feedback(student).exists():
            due[student.serial] = (result, fingerprint)
    if not may_print or not due:
        return []
    notice = _print_feedback(folder, report, [result for result, _ in due.values()], progress)
    outputs.feedback |= {serial: fingerprint for serial, (_, fingerprint) in due.items()}
    folder.record.write_outputs(outputs)
    return [notice] if notice else []


def _print_feedback(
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
        print_documents(documents, progress, _FEEDBACK_STAGE)
        move_in(scratch, folder.root)
    return notice


def _feedback_fingerprint(result: StudentResult, settings: str) -> str:
    """A hash of all that a student's feedback says. The PDF is outdated once this changes."""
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
        result.report,
    )
    return hashlib.sha256(repr((*said, settings)).encode()).hexdigest()[:16]
