"""Printing an assignment's files and putting them into its folder, so that a kill loses nothing."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.common.files import move_in, portable_name, staging
from grader.common.parallel import Progress, alongside, map_in_chunks, no_progress
from grader.documents.sheet import sheet_document
from grader.documents.tree import Document
from grader.documents.worked import solution_documents
from grader.pdf import Skeletons, engine, print_documents
from grader.records.copies import keep_courses
from grader.records.events import Channel, Corrected
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.loaded import OpenAssignment
from grader.records.model import Assignment, Paper, Student
from grader.settings import Settings
from grader.workbooks.form import shared_forms
from grader.workbooks.key import key_workbook
from grader.workflows.written_reports import write_reports

_SHEETS_STAGE, _FORMS_STAGE, _SOLUTIONS_STAGE = "Задания", "Бланки ответов", "Решения"
_SELF_CHECK_STAGE = "Самопроверка"
_FORMS_PER_TASK, _MANY_FORMS = 25, 120
_SOLUTIONS_IN_MEMORY = 100


def print_and_store(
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
    """Print the `papers` and store the assignment.

    Only the `outdated` students' files are replaced.

    All is made aside first. While it moves in, the assignment lists the outdated students as
    unprinted, so the run after a kill finishes the work. Returns notices.
    """
    folder, replaced = opened.folder, tuple(student.serial for student in outdated)
    is_new = not folder.assignment_file.exists()
    kept = [each for each in opened.assignment.students if each.serial not in replaced]
    with staging(folder.root) as stage:
        aside = AssignmentFolder(stage)
        has_printed = _write_files(opened, papers, aside, progress, solutions, audit)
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
        print_and_store(opened, papers, outdated, progress, corrections, channel or "program")


def outdated_students(before: Assignment, after: Assignment) -> list[Student]:
    """The students, as they were `before`, whose printed files are wrong for `after`."""
    pairs = zip(before.students, after.students, strict=False)
    return [
        old
        for old, new in pairs
        if replace(old, email=new.email) != new or old.serial in before.unprinted
    ]


def corrections_between(before: Assignment, after: Assignment) -> list[Corrected]:
    """An event for each student whose details differ between the two versions of an assignment."""
    pairs = zip(before.students, after.students, strict=False)
    return [Corrected(a.serial, a.details, b.details) for a, b in pairs if a.details != b.details]


def _write_files(
    opened: OpenAssignment,
    fresh: Sequence[Paper],
    stage: AssignmentFolder,
    progress: Progress,
    with_solutions: bool = True,
    audit: Callable[[], None] = lambda: None,
) -> bool:
    """Write into `stage` all that the `fresh` papers touch, or that the folder has lost.

    Returns whether any PDF was printed. `audit` runs before any is, while another core may
    already be writing the workbooks.
    """
    folder, papers, settings = opened.folder, opened.papers, opened.settings
    serials = {paper.student.serial for paper in fresh}
    solutions = {
        path: sharing
        for path, sharing in _solution_files(papers if with_solutions else ()).items()
        if not (folder.instructor / path).exists()
        or any(paper.student.serial in serials for paper in sharing)
    }
    needs_sheets = bool(fresh) or not folder.all_sheets.exists()
    stage.students.mkdir()
    (stage.instructor / "solutions").mkdir(parents=True)
    needs_key = bool(fresh) or not folder.key.exists()
    is_few = len(fresh) < _MANY_FORMS

    def write_workbooks() -> None:
        if is_few:
            _write_forms(opened, fresh, stage, no_progress)
        if needs_key:
            stage.key.write_bytes(key_workbook(papers, settings))

    with alongside(write_workbooks, needs_key, gives_way=True) as wait_for_workbooks:
        audit()
        if needs_sheets or solutions:
            engine()
        enrolled = [paper for paper in papers if not paper.student.expelled]
        _print(enrolled if needs_sheets else (), settings, solutions, stage, progress)
        if not is_few:
            # Many forms are worth every core, so they wait for their turn.
            _write_forms(opened, fresh, stage, progress)
        wait_for_workbooks()
    progress(_FORMS_STAGE, len(fresh), len(fresh))
    write_page = partial(_write_self_check, settings, stage)
    if checked := [paper for paper in fresh if paper.self_check]:
        list(map_in_chunks(write_page, checked, 3, _SELF_CHECK_STAGE, progress, worth_from=6))
    if opened.assignment.options.report and fresh:
        write_reports(opened, fresh, stage, progress)
    return needs_sheets or bool(solutions)


def _solution_files(papers: Sequence[Paper]) -> dict[Path, list[Paper]]:
    """The papers that each worked solution serves, by its path: one per variant, or per student."""
    files: dict[Path, list[Paper]] = defaultdict(list)
    for paper in papers:
        student = paper.student
        number = student.variant.zfill(2) if student.variant.isdecimal() else student.variant
        name = student.stem if paper.stamp.unique else portable_name(f"Вариант {number}")
        sharing = files[Path("solutions", f"{name}.pdf")]
        # A table mended between two issues gives one variant two sets of data.
        if sharing and sharing[0].student.tasks != student.tasks:
            sharing = files[Path("solutions", f"{student.stem}.pdf")]
        sharing.append(paper)
    return files


def _print(
    papers: Sequence[Paper],
    settings: Settings,
    solutions: dict[Path, list[Paper]],
    stage: AssignmentFolder,
    progress: Progress,
) -> None:
    """Print the papers' sheets and the worked solutions into `stage`.

    Solutions are made in batches, since with unique data a faculty's would take gigabytes. The
    first batch goes with the sheets, which saves one start of the browser.
    """

    def worked(start: int) -> list[Document]:
        progress(_SOLUTIONS_STAGE, start, len(paths))
        some = paths[start : start + _SOLUTIONS_IN_MEMORY]
        return solution_documents({stage.instructor / path: solutions[path] for path in some})

    def report(earlier: int, stage: str, done: int, _: int) -> None:
        progress(stage, earlier + done, len(paths))

    paths, printed = list(solutions), 0
    skeletons: Skeletons = {}
    if papers:
        progress(_SHEETS_STAGE, 0, len(papers))
        sheets = [sheet_document(paper, settings, stage.sheet(paper.student)) for paper in papers]
        first = worked(0) if paths else []
        print_documents([*sheets, *first], progress, _SHEETS_STAGE, stage.all_sheets, skeletons)
        if printed := len(first):
            progress(_SOLUTIONS_STAGE, printed, len(paths))
    for start in range(printed, len(paths), _SOLUTIONS_IN_MEMORY):
        print_documents(
            worked(start), partial(report, start), _SOLUTIONS_STAGE, skeletons=skeletons
        )


def _write_forms(
    opened: OpenAssignment, fresh: Sequence[Paper], stage: AssignmentFolder, progress: Progress
) -> None:
    sharing = defaultdict(list)
    for paper in fresh:
        sharing[paper.solutions].append(paper)
    write, lots = partial(_write_shared_forms, opened.settings, stage), list(sharing.values())

    def count_forms(name: str, done: int, _: int) -> None:
        progress(name, sum(map(len, lots[:done])), len(fresh))

    worth_from = 2 if len(fresh) >= _MANY_FORMS else _MANY_FORMS
    list(map_in_chunks(write, lots, _FORMS_PER_TASK, _FORMS_STAGE, count_forms, worth_from))


def _write_shared_forms(settings: Settings, stage: AssignmentFolder, papers: list[Paper]) -> None:
    for paper, form in zip(papers, shared_forms(papers, settings), strict=True):
        stage.form(paper.student).write_bytes(form)


def _write_self_check(settings: Settings, stage: AssignmentFolder, paper: Paper) -> None:
    from grader.documents.self_check import self_check_page

    stage.self_check(paper.student).write_bytes(self_check_page(paper, settings))
