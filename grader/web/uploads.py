"""Reading uploaded files from a request, and sending files to the browser."""

import io
from pathlib import Path

from flask import Response, request, send_file

from grader.common.files import file_errors, portable_name
from grader.workflows.pages.files import Upload, checked_upload


def all_uploaded(field: str) -> list[Upload]:
    """The name and content of each file chosen in this field."""
    files = request.files.getlist(field)
    return [checked_upload(file.filename, file.read()) for file in files if file.filename]


def uploaded(field: str) -> Upload | None:
    """The file's name and content; None if none was chosen."""
    return next(iter(all_uploaded(field)), None)


def attachment(content: bytes | Path, name: str = "") -> Response:
    """A file that the program made. A PDF opens in the browser; anything else is saved."""
    if isinstance(content, Path):
        # Read whole: on Windows, an open file could not be replaced while a slow phone takes it.
        with file_errors():
            return attachment(content.read_bytes(), name or content.name)
    if not name.endswith(".pdf"):
        return download(content, name)
    return send_file(io.BytesIO(content), "application/pdf", download_name=portable_name(name, 250))


def download(content: bytes, name: str, media_type: str = "application/octet-stream") -> Response:
    """A file that the browser saves, and never shows as a page."""
    name = portable_name(name, 250)
    return send_file(io.BytesIO(content), media_type, as_attachment=True, download_name=name)
