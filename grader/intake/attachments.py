"""Drawings and reports that are handed in beside a form, told by their content."""

import io
import warnings
from typing import NamedTuple

from grader.errors import InputError
from grader.intake import zips
from grader.intake.limits import MAX_PICTURE_PIXELS, check_file_size
from grader.intake.package import Package


class AttachmentKind(NamedTuple):
    suffix: str
    media_type: str

    @property
    def is_picture(self) -> bool:
        return self.media_type.startswith("image/")


JPEG = AttachmentKind(".jpg", "image/jpeg")
PNG = AttachmentKind(".png", "image/png")
PDF = AttachmentKind(".pdf", "application/pdf")
DOCX = AttachmentKind(
    ".docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
)


def attachment_kind(content: bytes) -> AttachmentKind | None:
    """The kind of a JPEG, PNG, PDF or .docx file; None for any other file, such as a form.

    One that is over the limits, or a picture whose header is broken, is an InputError.
    """
    kind = _kind(content)
    if kind:
        check_file_size(len(content), "Сожмите его или уменьшите снимок.")
        if kind.is_picture:
            _check_pixels(content)
    return kind


def _kind(content: bytes) -> AttachmentKind | None:
    if content.startswith(b"\xff\xd8\xff"):
        return JPEG
    if content.startswith(b"\x89PNG\r\n\x1a\n"):
        return PNG
    if content[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-"):
        return PDF
    # The cheap search spares a form the listing of its parts.
    if content.startswith(zips.SIGNATURES) and b"word/document" in content:
        return DOCX if Package(content).is_word_document else None
    return None


def _check_pixels(content: bytes) -> None:
    """Only the header is read, so a huge picture costs nothing."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"):
            width, height = Image.open(io.BytesIO(content), formats=("JPEG", "PNG")).size
    except Image.DecompressionBombError:
        raise _too_many_pixels("") from None
    except (OSError, ValueError, SyntaxError):
        raise zips.damaged() from None
    if width * height > MAX_PICTURE_PIXELS:
        raise _too_many_pixels(f": {width} × {height}")


def _too_many_pixels(size: str) -> InputError:
    return InputError(
        f"в рисунке слишком много точек{size} при пределе {MAX_PICTURE_PIXELS // 10**6} Мп",
        "Уменьшите его или снимите с меньшим разрешением.",
    )
