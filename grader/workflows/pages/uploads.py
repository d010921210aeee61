"""Uploaded files: their names and sizes, and the instructor's batches of returned work."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from grader.assignment.model import Student
from grader.common.parallel import Progress
from grader.errors import InputError
from grader.intake.collect import collect_upload
from grader.intake.limits import (
    MAX_FILE_BYTES,
    MAX_UNPACKED_BYTES,
    MEGABYTE,
    check_file_size,
    megabytes,
)
from grader.intake.names import safe_name
from grader.results.model import Move, Refused, Report
from grader.workflows.grade import grade
from grader.workflows.pages.served import Served

__all__ = [
    "MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MEGABYTE", "Taken", "Upload",
    "as_uploaded", "checked_upload", "megabytes", "take_returns",
]  # fmt: skip

Upload = tuple[str, bytes]
"""A file's name and content."""


def checked_upload(name: str, content: bytes) -> Upload:
    """The upload under a name that is safe to show. One over the limit is refused."""
    try:
        check_file_size(len(content))
    except InputError as error:
        raise error.at(safe_name(name)) from None
    return safe_name(name), content


class Taken(NamedTuple):
    """What came of one upload."""

    report: Report
    given: list[tuple[str, Student, str]]
    """Each new file that a student got: its name, the student, and any remark."""
    moves: tuple[Move, ...]
    rejected: list[Refused]


def take_returns(
    served: Served, files: Sequence[tuple[str, bytes, float]], progress: Progress
) -> Taken:
    """Mark these files, each with its name, its content and its time."""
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
    return Taken(report, given, report.moves_since(before), rejected)


def as_uploaded(error: InputError, copy: Path, name: str) -> InputError:
    """The same error, naming the file as it was uploaded in place of its temporary copy."""
    file = safe_name(name) if error.file in (str(copy), copy.name) else error.file
    return InputError(error.fault, error.mend, file, error.place)
