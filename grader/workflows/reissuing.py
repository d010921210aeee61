"""Printing an assignment's files and putting them into its folder, so that a kill loses nothing."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from grader.assignment.copies import keep_courses
from grader.assignment.events import Channel, Corrected
from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Assignment, Paper, Student
from grader.assignment.snapshots import keep_snapshot
from grader.common.files import move_in, staging
from grader.common.parallel import Progress
from grader.pdf import engine
from grader.workflows.issuing import write_issue


def reissue(
    opened: OpenAssignment, changed: Assignment, channel: Channel | None, progress: Progress
) -> None:
    """Store `changed`, and print anew the files of the students who differ in it.

    The caller holds the folder's lock. With a channel, the corrections go into the record.
    """
    before = opened.assignment
    if outdated := outdated_students(before, changed):
        opened = replace(opened, assignment=changed)
        papers = [opened.papers[student.serial - 1] for student in outdated]
        corrections = corrections_between(before, changed) if channel else []
        write_out(opened, papers, outdated, progress, corrections, channel or "program")


def outdated_students(before: Assignment, after: Assignment) -> list[Student]:
    """Those whose printed files no longer hold, as they were before."""
    pairs = zip(before.students, after.students, strict=False)
    return [
        old
        for old, new in pairs
        if replace(old, email=new.email) != new or old.serial in before.unprinted
    ]


def corrections_between(before: Assignment, after: Assignment) -> list[Corrected]:
    pairs = zip(before.students, after.students, strict=False)
    return [Corrected(a.serial, a.details, b.details) for a, b in pairs if a.details != b.details]


def write_out(
    opened: OpenAssignment,
    papers: Sequence[Paper],
    outdated: Sequence[Student],
    progress: Progress,
    corrections: Sequence[Corrected] = (),
    channel: Channel = "command",
    has_new_settings: bool = False,
    solutions: bool = True,
    audit: Callable[[], None] = lambda: None,
) -> list[str]:
    """Print the `papers`, and store the assignment. Only the `outdated` lose their present files.

    All is made aside first. While it moves in, the assignment lists the outdated as unprinted, so
    the run after a kill finishes the work. Returns notices.
    """
    folder, replaced = opened.folder, tuple(student.serial for student in outdated)
    is_new = not folder.assignment_file.exists()
    kept = [each for each in opened.assignment.students if each.serial not in replaced]
    with staging(folder.root) as stage:
        aside = AssignmentFolder(stage)
        has_printed = write_issue(opened, papers, aside, progress, solutions, audit)
        for student in () if is_new else kept:
            for issued in filter(Path.exists, folder.handed_out(student)):
                (stage / issued.relative_to(folder.root)).unlink(missing_ok=True)
        for student in outdated:
            if student.stem != opened.assignment.students[student.serial - 1].stem:
                for file in folder.named_after(student):
                    file.unlink(missing_ok=True)
        keep_courses(opened)
        if has_new_settings or is_new:
            folder.write_settings(opened.settings)
        if is_new:
            folder.record.create(opened.assignment.id)
        stored = opened.assignment
        if is_new or stored != folder.read_assignment():
            stored = folder.write_assignment(replace(stored, unprinted=replaced))
        with folder.record.action(channel) as action:
            for correction in corrections:
                action.add(correction)
        move_in(stage, folder.root)
    if stored.unprinted:
        folder.write_assignment(replace(stored, unprinted=()))
    keep_snapshot(folder)
    return [engine().notice] if has_printed and engine().notice else []
