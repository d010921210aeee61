import io
import struct
import zlib

import pytest
from PIL import Image

from grader.errors import InputError
from grader.intake.attachments import attachment_kind
from tests.support.workbooks import form_book, saved, zipped


def picture(kind):
    buffer = io.BytesIO()
    Image.new("RGB", (4, 3)).save(buffer, kind)
    return buffer.getvalue()


def png_that_claims(width, height):
    content = picture("PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + content[24:29]
    return content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]


@pytest.mark.parametrize(
    ("content", "suffix"),
    [(picture("JPEG"), ".jpg"), (picture("PNG"), ".png"), (b"%PDF-1.7\n", ".pdf"),
     (zipped({"word/document.xml": "<a/>"}), ".docx"), (png_that_claims(9248, 6936), ".png")],
    ids=range(5),
)  # fmt: skip
def test_the_kind_comes_from_the_content(content, suffix):
    assert attachment_kind(content).suffix == suffix


@pytest.mark.parametrize(
    "content",
    [saved(form_book()), b"", b"<svg/>", b"<html>%PDF-", picture("GIF"),
     zipped({"word/document.xml": "", "word/vbaProject.bin": ""})],
    ids=range(6),
)  # fmt: skip
def test_other_files_are_no_attachments(content):
    assert attachment_kind(content) is None


@pytest.mark.parametrize(
    ("build", "why"),
    [(lambda: png_that_claims(10_000, 7000), "10000 × 7000 при пределе 65 Мп"),
     (lambda: png_that_claims(90_000, 90_000), "слишком много точек"),
     (lambda: b"%PDF-" + bytes(21 * 2**20), "20 МБ"), (lambda: picture("JPEG")[:20], "повреждён")],
)  # fmt: skip
def test_refusals(build, why):
    with pytest.raises(InputError, match=why):
        attachment_kind(build())
