"""Recognising the drawings and reports that are handed in beside a form."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from grader.errors import InputError
from grader.intake.files import zips
from grader.intake.files.grid import refusing_damage
from grader.intake.files.limits import MAX_PICTURE_PIXELS, check_file_size
from grader.intake.files.package import Package

if TYPE_CHECKING:
    from PIL.Image import Image


class AttachmentKind(NamedTuple):
    suffix: str
    media_type: str

    @property
    def is_picture(self) -> bool:
        return self.media_type.startswith("image/")


JPEG = AttachmentKind(".jpg", "image/jpeg")
PNG = AttachmentKind(".png", "image/png")
WEBP = AttachmentKind(".webp", "image/webp")
PDF = AttachmentKind(".pdf", "application/pdf")
DOCX = AttachmentKind(
    ".docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
)

_PICTURE_SIGNATURES = {
    JPEG: rb"\xff\xd8\xff",
    PNG: rb"\x89PNG\r\n\x1a\n",
    WEBP: rb"RIFF....WEBP",
    AttachmentKind(".avif", "image/avif"): rb"....ftyp(?:avi[fs]|m[is]f1(?:....){1,6}avif)",
    AttachmentKind(".heic", "image/heic"): rb"....ftyp(?:he[iv][cxms]|m[is]f1)",
    AttachmentKind(".gif", "image/gif"): rb"GIF8[79]a",
    AttachmentKind(".bmp", "image/bmp"): rb"BM....\x00{4}",
    AttachmentKind(".tif", "image/tiff"): rb"II\*\x00|MM\x00\*",
}
_PILLOW_FORMATS = ("JPEG", "PNG", "WEBP", "AVIF", "HEIF", "GIF", "BMP", "TIFF")
_JPEG_QUALITY = 90


def attachment_kind(content: bytes) -> AttachmentKind | None:
    """The kind of a picture, a PDF or a .docx file; None for any other file, such as a form.

    One that is over the limits, or a picture whose header is broken, is an InputError.
    """
    kind = _kind(content)
    if kind:
        check_file_size(len(content), "Сожмите его или уменьшите снимок.")
        if kind.is_picture:
            _check_pixels(content)
    return kind


def viewable(content: bytes) -> tuple[bytes, AttachmentKind]:
    """An attachment as any browser can show it.

    JPEG, PNG, WebP and documents stay as they are. Any other picture, such as an iPhone's HEIC,
    becomes an upright JPEG of its first page. A damaged picture, or a file that is no attachment,
    is an InputError.
    """
    from PIL import Image, ImageOps

    if not (kind := attachment_kind(content)):
        raise InputError("это не снимок, не PDF и не документ Word")
    if kind in (JPEG, PNG, WEBP) or not kind.is_picture:
        return content, kind
    with _opened(content) as picture:
        upright = ImageOps.exif_transpose(picture)
        if upright.mode.startswith("I;16"):  # A scanner's 16-bit greys would be clipped to white.
            upright = upright.convert("I").point(lambda grey: grey / 256)
        if upright.has_transparency_data:
            paper = Image.new("RGBA", upright.size, "white")
            upright = Image.alpha_composite(paper, upright.convert("RGBA"))
        upright.convert("RGB").save(jpeg := io.BytesIO(), "JPEG", quality=_JPEG_QUALITY)
    return jpeg.getvalue(), JPEG


def _kind(content: bytes) -> AttachmentKind | None:
    for kind, signature in _PICTURE_SIGNATURES.items():
        if re.match(signature, content, re.DOTALL):
            return kind
    if content[:1024].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"%PDF-"):
        return PDF
    # The cheap search spares a form the listing of its parts.
    if content.startswith(zips.SIGNATURES) and b"word/document" in content:
        return DOCX if Package(content).is_word_document else None
    return None


def _check_pixels(content: bytes) -> None:
    """Refuse a picture with too many pixels. Only its header is read, so this is quick."""
    with _opened(content) as picture:
        width, height = picture.size
    if width * height > MAX_PICTURE_PIXELS:
        raise _too_many_pixels(f": {width} × {height}")


@contextmanager
def _opened(content: bytes) -> Iterator["Image"]:
    """Open a picture. Any failure of its decoder inside the block becomes an InputError."""
    from PIL import Image
    from pillow_heif import register_heif_opener

    register_heif_opener()
    with refusing_damage():
        try:
            with warnings.catch_warnings(action="ignore"):
                picture = Image.open(io.BytesIO(content), formats=_PILLOW_FORMATS)
            yield picture
        except Image.DecompressionBombError:
            raise _too_many_pixels("") from None


def _too_many_pixels(size: str) -> InputError:
    return InputError(
        f"в рисунке слишком много точек{size} при пределе {MAX_PICTURE_PIXELS // 10**6} Мп",
        "Уменьшите его или снимите с меньшим разрешением.",
    )
