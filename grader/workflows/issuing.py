"""The files of an issue: sheets, forms, the PDF for the printer, the key and worked solutions."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Paper
from grader.common.files import portable_name
from grader.common.parallel import Progress, map_in_chunks
from grader.documents.sheet import sheet_document
from grader.documents.worked import solution_documents
from grader.pdf import Skeletons, engine, print_documents
from grader.settings import Settings
from grader.workbooks.form import form_bytes
from grader.workbooks.key import key_workbook

SHEETS_STAGE, FORMS_STAGE, SOLUTIONS_STAGE = "Задания", "Бланки ответов", "Решения"
_FORMS_PER_TASK = 40
_SOLUTIONS_IN_MEMORY = 100


def write_issue(
    opened: OpenAssignment,
    fresh: Sequence[Paper],
    stage: AssignmentFolder,
    progress: Progress,
    with_solutions: bool = True,
) -> bool:
    """Write into `stage` all that the `fresh` papers touch, or that the folder has lost.

    Returns whether any PDF was printed.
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
    if needs_sheets or solutions:
        engine()
    stage.students.mkdir()
    (stage.instructor / "solutions").mkdir(parents=True)
    _write_forms(fresh, settings, stage, progress)
    skeletons: Skeletons = {}
    if needs_sheets:
        sheets = [sheet_document(paper, settings, stage.sheet(paper.student)) for paper in papers]
        print_documents(sheets, progress, SHEETS_STAGE, stage.all_sheets, skeletons)
    if fresh or not folder.key.exists():
        stage.key.write_bytes(key_workbook(papers, settings))
    _print_solutions(solutions, stage.instructor, skeletons, progress)
    return needs_sheets or bool(solutions)


def _solution_files(papers: Sequence[Paper]) -> dict[Path, list[Paper]]:
    """One for each variant, or for each student where the data is unique."""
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


def _print_solutions(
    files: dict[Path, list[Paper]], folder: Path, skeletons: Skeletons, progress: Progress
) -> None:
    """Some at a time: with unique data, a faculty's solutions would take gigabytes."""

    def report(earlier: int, stage: str, done: int, _: int) -> None:
        progress(stage, earlier + done, len(files))

    paths = list(files)
    for start in range(0, len(paths), _SOLUTIONS_IN_MEMORY):
        progress(SOLUTIONS_STAGE, start, len(paths))
        some = paths[start : start + _SOLUTIONS_IN_MEMORY]
        worked = solution_documents({folder / path: files[path] for path in some})
        print_documents(worked, partial(report, start), SOLUTIONS_STAGE, skeletons=skeletons)


def _write_forms(
    papers: Sequence[Paper], settings: Settings, stage: AssignmentFolder, progress: Progress
) -> None:
    # Students with the same data share one written form, if they come to the same worker.
    papers = sorted(papers, key=lambda paper: paper.student.variant)
    write = partial(_write_form, settings, stage)
    list(map_in_chunks(write, papers, _FORMS_PER_TASK, FORMS_STAGE, progress, worth_from=120))


def _write_form(settings: Settings, stage: AssignmentFolder, paper: Paper) -> None:
    stage.form(paper.student).write_bytes(form_bytes(paper, settings))
