"""Files out of a request, and files into an answer."""

import io
from pathlib import Path

from flask import Response, request, send_file

from grader.common.files import file_errors, portable_name
from grader.errors import InputError
from grader.intake.limits import check_file_size
from grader.intake.names import safe_name


def uploaded(field: str) -> tuple[str, bytes] | None:
    """The file's name and content; None if none was chosen."""
    file = request.files.get(field)
    if not file or not file.filename:
        return None
    name, content = safe_name(file.filename), file.read()
    try:
        check_file_size(len(content))
    except InputError as error:
        raise error.at(name) from None
    return name, content


def attachment(content: bytes | Path, name: str = "") -> Response:
    """A PDF opens in the browser; anything else is saved."""
    if isinstance(content, Path):
        # Read whole: on Windows, an open file could not be replaced while a slow phone takes it.
        with file_errors():
            return attachment(content.read_bytes(), name or content.name)
    is_pdf = name.endswith(".pdf")
    return send_file(
        io.BytesIO(content),
        "application/pdf" if is_pdf else "application/octet-stream",
        as_attachment=not is_pdf,
        download_name=portable_name(name, 250),
    )
