"""`rgr grade`: take in returned files, mark all again, write the gradebook and the feedback."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.assignment.copies import keep_courses, open_assignment
from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Handed
from grader.assignment.loaded import OpenAssignment
from grader.common.files import file_errors, write_whole
from grader.common.parallel import Progress, meanwhile, no_progress
from grader.intake.collect import collect
from grader.intake.model import HandedFile, Rejection
from grader.results.gathering import gather, gather_one
from grader.results.model import Report, StudentResult
from grader.results.reading_ahead import new_forms
from grader.workbooks.gradebook import gradebook_bytes
from grader.workflows.feedback import update_feedback
from grader.workflows.overrides import check_gradebook_closed, typed_edits

Returned = Iterable[HandedFile | Rejection]


@file_errors()
def grade(
    out: str | Path,
    paths: Sequence[str | Path] = (),
    feedback: bool = True,
    dry_run: bool = False,
    progress: Progress = no_progress,
    uploads: Returned = (),
) -> Report:
    """Add `paths` (files, folders, zips) and `uploads` as a new wave, and mark all that is stored.

    With `dry_run` nothing is written.
    """
    folder = AssignmentFolder(Path(out))
    folder.check_exists()
    named = [paths] if isinstance(paths, str | Path) else paths
    found = collect(list(map(Path, named)), folder.is_own)
    returned = (item for source in (found, uploads) for item in source)
    if dry_run:
        return standing(open_assignment(folder), returned, progress)
    with meanwhile(new_forms(folder, found), bool(named)) as read_so_far, folder.locked():
        opened = open_assignment(folder)
        check_gradebook_closed(folder)
        files, refused = _kept(folder, returned)
        edits, notices = typed_edits(opened, set_aside=True)
        with folder.changing_ledger() as ledger:
            ledger.take_edits(edits)
            ledger.add_wave(files, refused)
        marked_wave = ledger.last_wave
        report = gather(opened, ledger, progress, read_so_far=read_so_far)
        _keep_mended_course(opened)
        gradebook = gradebook_bytes(report)
        write_whole(folder.gradebook, gradebook)
        with folder.changing_ledger() as ledger:
            scored = ((each.paper.student.serial, each.score) for each in report.students)
            ledger.scores = {serial: score for serial, score in scored if score is not None}
            ledger.gradebook_wave = marked_wave
            ledger.gradebook_digest = hashlib.sha256(gradebook).hexdigest()
        notices += update_feedback(folder, report, feedback, progress)
    return replace(report, notices=(*report.notices, *notices))


def standing(
    opened: OpenAssignment, returned: Returned = (), progress: Progress = no_progress
) -> Report:
    """The report as the next `grade` would give it. Takes no lock and changes nothing."""
    with TemporaryDirectory(prefix="rgr-") as scratch:
        aside = AssignmentFolder(Path(scratch))
        files, refused = _kept(aside, returned)
        edits, notices = typed_edits(opened, set_aside=False)
        ledger = opened.folder.read_ledger()
        ledger.take_edits(edits)
        ledger.add_wave(files, refused)
        report = gather(opened, ledger, progress, {f.digest: aside.copy_of(f) for f in files})
    return replace(report, notices=(*report.notices, *notices))


@file_errors()
def result_of(opened: OpenAssignment, serial: int) -> StudentResult:
    """One student's standing, without the signs of copying. Changes nothing."""
    edits, _ = typed_edits(opened, set_aside=False)
    ledger = opened.folder.read_ledger()
    ledger.take_edits(edits)
    return gather_one(opened, ledger, serial)


def _kept(folder: AssignmentFolder, returned: Returned) -> tuple[list[Handed], list[Rejection]]:
    files, refused = [], []
    for item in returned:
        if isinstance(item, Rejection):
            refused.append(item)
        else:
            files.append(folder.keep(item))
    return files, refused


def _keep_mended_course(opened: OpenAssignment) -> None:
    if keep_courses(opened):
        from grader.workbooks.key import key_workbook

        opened.folder.instructor.mkdir(exist_ok=True)
        write_whole(opened.folder.key, key_workbook(opened.papers, opened.settings))
        opened.folder.write_assignment(opened.assignment)
