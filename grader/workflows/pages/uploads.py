"""Uploaded files: their names and sizes, and the instructor's batches of returned work."""

from collections.abc import Sequence
from pathlib import Path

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
from grader.intake.model import Rejection
from grader.intake.names import safe_name
from grader.results.model import Report
from grader.workflows.grade import grade

__all__ = [
    "MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MEGABYTE", "Upload",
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


def take_returns(
    out: Path, files: Sequence[tuple[str, bytes, float]], progress: Progress
) -> tuple[Report, list[Rejection]]:
    """The report after these files, each with its time, are marked; and which were rejected."""
    named = [(safe_name(name), content, modified) for name, content, modified in files]
    uploads = (item for file in named for item in collect_upload(*file))
    report = grade(out, feedback=False, progress=progress, uploads=uploads)
    names = tuple(name for name, _, _ in named)
    return report, [each for each in report.rejected if each.file.startswith(names)]


def as_uploaded(error: InputError, copy: Path, name: str) -> InputError:
    """The same error, naming the file as it was uploaded in place of its temporary copy."""
    file = safe_name(name) if error.file in (str(copy), copy.name) else error.file
    return InputError(error.fault, error.mend, file, error.place)
