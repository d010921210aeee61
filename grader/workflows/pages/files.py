"""Files that are uploaded to the pages, and those that are taken away from them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory, TemporaryFile
from typing import IO, NamedTuple
from zipfile import ZipFile

from grader.common.files import file_errors
from grader.common.parallel import Progress
from grader.errors import InputError, located
from grader.intake.files.attachments import attachment_kind, viewable
from grader.intake.files.collect import collect_upload, safe_name
from grader.intake.files.limits import (
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    check_file_size,
    megabytes,
)
from grader.records.model import Student
from grader.results.model import RefusedFile, Report, ScoreChange
from grader.workbooks.book import Book
from grader.workbooks.gradebook import gradebook_bytes
from grader.workbooks.sheet import SheetColumn
from grader.workflows.backup import write_backup
from grader.workflows.grade import grade
from grader.workflows.pages.served import ServedAssignment

# The pages may not import `intake`, and take its limits from here.
__all__ = ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MEGABYTE", "megabytes"]

_LINK_COLUMNS = (("ФИО", 36), ("Номер зачётки", 16), ("Группа", 12), ("Личная ссылка", 60))

Upload = tuple[str, bytes]
"""A file's name and content."""


class StoredFile(NamedTuple):
    content: bytes
    name: str
    media_type: str


class UploadOutcome(NamedTuple):
    """What came of an upload: who got files, whose marks moved, and what was refused."""

    report: Report
    given: list[tuple[str, Student, str]]
    """Each new file that a student got: its name, the student, and any remark."""
    moves: tuple[ScoreChange, ...]
    rejected: list[RefusedFile]


def checked_upload(name: str, content: bytes) -> Upload:
    """The upload under a name that is safe to show. Raises InputError if the file is too large."""
    with located(safe_name(name)):
        check_file_size(len(content))
    return safe_name(name), content


def take_files(
    served: ServedAssignment, files: Sequence[tuple[str, bytes, float]], progress: Progress
) -> UploadOutcome:
    """Take in and mark uploaded files, each given as its name, its content and its time."""
    named = [(safe_name(name), content, modified) for name, content, modified in files]
    uploads = (item for at, file in enumerate(named) for item in collect_upload(*file, at))
    before, root = served.report(), served.opened.folder.root
    report = grade(root, feedback=False, progress=progress, uploads=uploads, channel="page")
    given = [
        (file.copy.name, report.students[serial - 1].paper.student, file.place.reason)
        for file in served.ledger().all_files()
        if (serial := file.place.owner) and report.upload and file.turn >= report.upload
        if not file.arrival.sender
    ]
    names = tuple(name for name, _, _ in named)
    rejected = [each for each in report.rejected if each.file.startswith(names)]
    return UploadOutcome(report, given, report.moves_since(before), rejected)


def as_uploaded(error: InputError, copy: Path, name: str) -> InputError:
    """The same error, naming the file as it was uploaded in place of its temporary copy."""
    file = safe_name(name) if error.file in (str(copy), copy.name) else error.file
    return InputError(error.fault, error.mend, file, error.place)


@file_errors()
def handed_file(served: ServedAssignment, digest: str, to_view: bool = False) -> StoredFile | None:
    """The handed-in file with this SHA-256, if any.

    An attachment is named and typed by its content.

    With `to_view`, a picture that browsers can't show, such as an iPhone's, comes as a JPEG.
    """
    arrivals = reversed(served.ledger().arrivals())
    if not (copy := next((each.copy for each in arrivals if each.copy.digest == digest), None)):
        return None
    content, name = served.opened.folder.path_of(copy).read_bytes(), PurePosixPath(copy.name)
    if kind := attachment_kind(content):
        content, kind = viewable(content) if to_view else (content, kind)
        return StoredFile(content, name.stem + kind.suffix, kind.media_type)
    return StoredFile(content, name.name, "application/octet-stream")


def students_files(served: ServedAssignment) -> list[Path]:
    """The sheets, forms and self-check pages of all but the expelled."""
    folder, students = served.opened.folder, served.opened.assignment.students
    return [path for each in students if not each.expelled for path in folder.handed_out(each)]


def backup_of(home: Path) -> tuple[int, Iterator[bytes]]:
    """The size of a full backup, and its bytes in pieces.

    Its temporary file goes once they are read.
    """
    scratch = TemporaryDirectory(prefix="rgr-")
    write_backup(home, archive := Path(scratch.name, "backup.zip"))

    def pieces() -> Iterator[bytes]:
        with scratch, archive.open("rb") as file:
            while piece := file.read(2**20):
                yield piece

    return archive.stat().st_size, pieces()


def current_gradebook(report: Report) -> bytes:
    """The gradebook as things stand now, even while the folder's own copy is open in Excel."""
    report.check_no_attempt_lost()
    return gradebook_bytes(report)


def links_workbook(links: Iterable[tuple[Student, str]]) -> bytes:
    """A workbook with a row for each student and their personal link."""
    book = Book()
    book.sheet("Ссылки", [SheetColumn(*each) for each in _LINK_COLUMNS], landscape=True).table(
        (student.name, student.printed_record_book, student.group, link) for student, link in links
    )
    return book.to_bytes()


@file_errors()
def zip_of(root: Path, paths: Iterable[Path], made: Mapping[str, bytes] | None = None) -> IO[bytes]:
    """An open temporary zip of these files and folders of `root`, and of the `made` files by name.

    It is built on disk, since a faculty's sheets are large, and stored, since they are compressed.
    """
    spool = TemporaryFile()  # noqa: SIM115  The response closes it.
    with ZipFile(spool, "w", strict_timestamps=False) as archive:
        for path in paths:
            for file in filter(Path.is_file, [path, *sorted(path.rglob("*"))]):
                archive.write(file, file.relative_to(root))
        for inner_name, content in (made or {}).items():
            archive.writestr(inner_name, content)
    spool.seek(0)
    return spool
