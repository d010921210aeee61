"""The Word files in which students write their reports, and a department's title page for them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from grader.common.files import file_errors, move_in, staging
from grader.common.parallel import Progress, map_in_chunks, no_progress
from grader.documents.report import TITLE_FIELDS, TITLE_PAGE, report_document, title_fields
from grader.documents.tree import Document
from grader.errors import InputError
from grader.intake.files.limits import read_input
from grader.intake.files.reports import word_text
from grader.records.copies import open_assignment
from grader.records.folder import AssignmentFolder
from grader.records.loaded import OpenAssignment
from grader.records.model import Options, Paper
from grader.settings import Settings
from grader.workflows.recovery import ready_folder

_STAGE = "Заготовки записок"


def write_reports(
    opened: OpenAssignment,
    papers: Sequence[Paper],
    stage: AssignmentFolder,
    progress: Progress,
    title_page: bytes | None = None,
) -> None:
    """Write the papers' Word files into `stage`, by default with the folder's own title page."""
    if title_page is None and (file := opened.folder.title_page).is_file():
        title_page = checked_title_page(opened.assignment.options, str(file), read_input(file))
    write = partial(_write_report, opened.settings, title_page, stage)
    list(map_in_chunks(write, papers, 5, _STAGE, progress, worth_from=12))


def checked_title_page(options: Options, name: str, content: bytes) -> bytes:
    """The file's content. Raises InputError if it cannot be this assignment's title page."""
    from grader.word import check_title_page

    if not options.report:
        raise InputError("титульный лист нужен только записке", "Выдайте задание с --report.", name)
    check_title_page(content, name, TITLE_FIELDS)
    return content


@file_errors()
def set_title_page(out: Path, content: bytes, progress: Progress = no_progress) -> None:
    """Keep a checked title page, and write all Word files anew. With no bytes, ours comes back."""
    with (folder := ready_folder(out)).locked(), staging(folder.root) as scratch:
        opened, stage = open_assignment(folder), AssignmentFolder(scratch)
        stage.students.mkdir()
        write_reports(opened, opened.papers, stage, progress, content)
        if content:
            stage.title_page.write_bytes(content)
        else:
            folder.title_page.unlink(missing_ok=True)
        move_in(scratch, folder.root)


@file_errors()
def title_page_of(folder: AssignmentFolder) -> bytes:
    """The title page in use, with its fields still in braces: a start for a department's own."""
    from grader.word import word_file

    if folder.title_page.is_file():
        return folder.title_page.read_bytes()
    return word_file(Document(Path(), "Титульный лист", (), ""), TITLE_PAGE, {})


def _write_report(
    settings: Settings, title_page: bytes | None, stage: AssignmentFolder, paper: Paper
) -> None:
    from grader.word import word_file

    document = report_document(paper, stage.report(paper.student))
    content = word_file(document, title_page or TITLE_PAGE, title_fields(paper, settings))
    document.path.write_bytes(content)
    stage.keep_blank_report(paper.student, word_text(content).body)
