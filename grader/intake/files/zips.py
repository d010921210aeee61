"""Reading a zip without trusting what it says about itself."""

import struct
import zipfile
import zlib
from typing import IO

from grader.common.text import format_number
from grader.errors import InputError
from grader.intake.files.limits import MAX_ARCHIVE_ENTRIES, MAX_PART_BYTES

SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08")
_SMALLEST_DIRECTORY_RECORD = 46


def damaged() -> InputError:
    return InputError(
        "файл повреждён или загружен не полностью", "Сохраните его заново и пришлите ещё раз."
    )


def encrypted() -> InputError:
    return InputError("файл защищён паролем", "Сохраните его без пароля и пришлите ещё раз.")


def too_many_entries() -> InputError:
    return InputError(
        f"в архиве слишком много файлов (предел — {format_number(MAX_ARCHIVE_ENTRIES)})",
        "Оставьте в нём только работы или разбейте его на части.",
    )


def list_entries(stream: IO[bytes]) -> list[zipfile.ZipInfo]:
    try:
        _check_entry_count(stream)
        with zipfile.ZipFile(stream) as archive:
            return archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, struct.error, OverflowError):
        raise damaged() from None


def unpack(stream: IO[bytes], entry: zipfile.ZipInfo) -> bytes:
    """Unpack one entry. Unlike zipfile, this never inflates past the entry's declared size."""
    if entry.flag_bits & 1:
        raise encrypted()
    if entry.compress_size > entry.file_size * 2 + 1024:
        raise damaged()
    try:
        stream.seek(entry.header_offset)
        name_length, extra_length = struct.unpack("<26xHH", stream.read(30))
        stream.seek(name_length + extra_length, 1)
        packed = stream.read(entry.compress_size)
        content = _inflate(packed, entry.compress_type, entry.file_size + 1)
    except (zlib.error, struct.error, OSError, ValueError, EOFError, OverflowError):
        raise damaged() from None
    if len(content) != entry.file_size or zlib.crc32(content) != entry.CRC:
        raise damaged()
    return content


def _inflate(packed: bytes, method: int, at_most: int) -> bytes:
    if method == zipfile.ZIP_STORED:
        return packed
    if method == zipfile.ZIP_DEFLATED:
        return zlib.decompressobj(-zlib.MAX_WBITS).decompress(packed, at_most)
    if method == zipfile.ZIP_BZIP2:
        import bz2

        return bz2.BZ2Decompressor().decompress(packed, at_most)
    if method == zipfile.ZIP_LZMA:
        import lzma

        # A zip keeps the five bytes of settings, but not the length that follows them.
        alone = packed[4:9] + (at_most - 1).to_bytes(8, "little") + packed[9:]
        try:
            return lzma.LZMADecompressor(lzma.FORMAT_ALONE, 2**27).decompress(alone, at_most)
        except lzma.LZMAError:
            raise damaged() from None
    raise InputError(
        "файл сжат необычным способом", "Распакуйте архив или создайте обычный .zip заново."
    )


def _check_entry_count(stream: IO[bytes]) -> None:
    """Refuse a zip with too many entries, before zipfile builds an object for each of them."""
    size = stream.seek(0, 2)
    if size <= MAX_ARCHIVE_ENTRIES * _SMALLEST_DIRECTORY_RECORD:
        return
    tail_start = stream.seek(size - 70_000)
    tail = stream.read()
    end = tail.rfind(b"PK\x05\x06")
    if end < 0:
        raise damaged()
    (directory_size,) = struct.unpack_from("<I", tail, end + 12)
    if tail[end - 76 : end - 72] == b"PK\x06\x06":
        end -= 76
        (directory_size,) = struct.unpack_from("<Q", tail, end + 40)
    if directory_size > tail_start + end:
        raise damaged()
    stream.seek(tail_start + end - directory_size)
    if (
        directory_size > MAX_PART_BYTES
        or stream.read(directory_size).count(b"PK\x01\x02") > MAX_ARCHIVE_ENTRIES
    ):
        raise too_many_entries()
