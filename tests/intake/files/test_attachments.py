import io
import struct
import zlib

import pytest
from PIL import ExifTags, Image
from pillow_heif import register_heif_opener

from grader.errors import InputError
from grader.intake.files.attachments import JPEG, attachment_kind, viewable
from tests.support.workbooks import form_book, saved, zipped

register_heif_opener()


def picture(kind, image=None, **options):
    buffer = io.BytesIO()
    (image or Image.new("RGB", (4, 3))).save(buffer, kind, **options)
    return buffer.getvalue()


def png_that_claims(width, height):
    content = picture("PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + content[24:29]
    return content[:12] + header + struct.pack(">I", zlib.crc32(header)) + content[33:]


@pytest.mark.parametrize(
    ("content", "suffix"),
    [(picture("JPEG"), ".jpg"), (picture("PNG"), ".png"), (b"%PDF-1.7\n", ".pdf"),
     (zipped({"word/document.xml": "<a/>"}), ".docx"), (png_that_claims(9248, 6936), ".png"),
     (picture("HEIF"), ".heic"), (picture("WEBP"), ".webp"), (picture("AVIF"), ".avif"),
     (picture("GIF"), ".gif"), (picture("BMP"), ".bmp"), (picture("TIFF"), ".tif")],
    ids=range(11),
)  # fmt: skip
def test_the_kind_comes_from_the_content(content, suffix):
    assert attachment_kind(content).suffix == suffix


@pytest.mark.parametrize(
    "content",
    [saved(form_book()), b"", b"<svg/>", b"<html>%PDF-", b"\0\0\0\x18ftypmp42",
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


@pytest.mark.parametrize(
    "content", [*map(picture, ("JPEG", "PNG", "WEBP")), b"%PDF-1.7\n"], ids=range(4)
)
def test_what_browsers_show_stays_as_it_is(content):
    assert viewable(content) == (content, attachment_kind(content))


def shown(content):
    jpeg, kind = viewable(content)
    assert kind == JPEG
    return Image.open(io.BytesIO(jpeg), formats=["JPEG"]).convert("L")


@pytest.mark.parametrize("kind", ["HEIF", "AVIF", "TIFF"])
def test_a_photo_taken_sideways_is_shown_upright(kind):
    photo, exif = Image.new("RGB", (128, 64), "white"), Image.Exif()
    photo.paste("black", (0, 0, 64, 64))
    exif[ExifTags.Base.Orientation] = 6  # The left edge is the top.
    upright = shown(picture(kind, photo, exif=exif.tobytes()))
    assert upright.size == (64, 128)
    assert upright.getpixel((32, 20)) < 30 and upright.getpixel((32, 108)) > 225
    assert ExifTags.Base.Orientation not in upright.getexif()


@pytest.mark.parametrize(
    ("kind", "mode", "colour", "grey"),
    [("GIF", "RGBA", (0, 0, 0, 0), 255), ("BMP", "1", 0, 0), ("TIFF", "I;16", 0x8000, 128),
     ("TIFF", "CMYK", (0, 0, 0, 255), 0)],
)  # fmt: skip
def test_a_scan_keeps_its_shade(kind, mode, colour, grey):
    scan = picture(kind, Image.new(mode, (8, 8), colour))
    assert shown(scan).getpixel((4, 4)) == pytest.approx(grey, abs=2)


@pytest.mark.parametrize(
    "content", [picture("HEIF")[:60], picture("BMP")[:20], b"<svg/>"], ids=range(3)
)
def test_what_cannot_be_shown_is_refused(content):
    with pytest.raises(InputError, match=r"повреждён|не снимок"):
        viewable(content)
