"""Listing the files in folders, uploads and zips, each with a safe name and its time."""

import io
import os
import re
import stat
import struct
import time
import unicodedata
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import IO
from zipfile import ZipInfo

from grader.common.files import portable_name
from grader.common.text import decoded
from grader.errors import InputError, located
from grader.intake.files import limits, signatures, zips
from grader.intake.model import HandedFile, Rejection

_JUNK_PREFIXES = ("~$", ".~lock", "._")
_JUNK_NAMES = {"__macosx", ".ds_store", "thumbs.db", "desktop.ini", ".git", ".directory"}
_NAME_ENCODINGS = ("utf-8", "cp866", "cp1251")
_UTF8_FLAG = 0x800
_UNICODE_PATH, _UNIX_TIME = 0x7075, 0x5455

Collected = Iterator[HandedFile | Rejection]

# Forms and photos are compressed already, so an honest archive barely grows.
_HONEST_GROWTH = 3
_BOMB_GROWTH = 20
_FIRST_PARTS_OF_DOCUMENTS = (b"[Content_Types].xml", b"_rels/.rels", b"docProps/app.xml")

_MOST_FILES, _DEEPEST = 2000, 8
"""The most files, and the most levels of folders, in a zipped course."""


@dataclass
class _Allowance:
    """How many more bytes and entries an archive, with the archives inside it, may unpack."""

    unpacked_bytes: int
    entries: int = limits.MAX_ARCHIVE_ENTRIES


def safe_name(name: str) -> str:
    """The name as a relative path with forward slashes that cannot lead out of its folder."""
    printable = re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "_", name)
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:(?=[/\\])", "", printable))
    kept = "/".join(part for part in parts if part.strip(". "))
    return unicodedata.normalize("NFC", kept) or "без имени"


def collect(paths: Sequence[Path], skip: Callable[[Path], bool] = lambda path: False) -> Collected:
    """Every file under `paths`, in a fixed order, read one at a time."""
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110  Path.exists raises on an overlong name.
            raise InputError("нет такого файла или папки", "Проверьте путь.", _printable(path))
    return chain.from_iterable(
        _from(path, _folder(path, "", skip, set()))
        if path.is_dir()
        else _from(path.parent, _file(path, _disk_name(path.name)))
        for path in paths
    )


def collect_upload(name: str, content: bytes, modified: float, number: int = 0) -> Collected:
    """Yield an uploaded file, or the files inside it if it is a zip.

    `number` tells apart the files of one upload, which may have the same name.
    """
    name = safe_name(name)
    if not _is_junk(name):
        yield from _from(Path(f"/{number}/-"), _stream(name, io.BytesIO(content), modified))


def is_zipped_folder(content: bytes) -> bool:
    """Whether the content is a zip of files, and not an office document, which is a zip too."""
    if not content.startswith(zips.SIGNATURES):
        return False
    entries = zips.list_entries(io.BytesIO(content))
    return not signatures.is_document({entry.filename.lower() for entry in entries})


def unpacked(content: bytes) -> dict[str, bytes]:
    """The contents of a zipped course by path. Each path is relative and safe on any system.

    An archive with one bad file, or over a limit, is refused whole.
    """
    limits.check_file_size(len(content))
    stream = io.BytesIO(content)
    named = [(_entry_name(each), each) for each in zips.list_entries(stream) if not each.is_dir()]
    named = [(name, entry) for name, entry in named if not _is_junk(name)]
    if len(named) > _MOST_FILES or any(name.count("/") > _DEEPEST for name, _ in named):
        raise InputError("в архиве слишком много файлов или папок", "Оставьте в нём только курс.")
    if (size := sum(entry.file_size for _, entry in named)) > limits.MAX_UNPACKED_BYTES:
        raise limits.too_large_unpacked(size)
    files: dict[str, bytes] = {}
    seen = set()
    for name, entry in named:
        path = "/".join(map(portable_name, name.split("/")))
        with located(place=name):
            if path.casefold() in seen:
                raise InputError("такой файл в архиве не один", "Оставьте один.")
            limits.check_file_size(entry.file_size)
            files[path] = zips.unpack(stream, entry)
        seen.add(path.casefold())
    return files


def _is_junk(name: str) -> bool:
    """Whether the path is, or lies in, a leftover of a program, such as `~$бланк.xlsx`."""
    return any(
        part.startswith(_JUNK_PREFIXES) or part.lower() in _JUNK_NAMES for part in name.split("/")
    )


def _disk_name(name: str) -> str:
    """The safe form of a name on disk. An unzip tool may have left the name in a code page."""
    if re.search("[\udc80-\udcff]", name):
        name = decoded(os.fsencode(name), _NAME_ENCODINGS)
    return safe_name(name)


def _entry_name(entry: ZipInfo) -> str:
    name = entry.orig_filename
    if entry.flag_bits & _UTF8_FLAG:
        return safe_name(name)
    raw = name.encode("cp437")
    unicode_path = _extra_field(entry, _UNICODE_PATH)
    if unicode_path[1:5] == struct.pack("<I", zlib.crc32(raw)):
        return safe_name(unicode_path[5:].decode("utf-8", "replace"))
    return safe_name(decoded(raw, _NAME_ENCODINGS))


def _entry_time(entry: ZipInfo, fallback: float) -> float:
    unix_time = _extra_field(entry, _UNIX_TIME)
    if len(unix_time) >= 5 and unix_time[0] & 1:
        return float(int.from_bytes(unix_time[1:5], "little"))
    try:
        return time.mktime((*entry.date_time, 0, 0, -1))
    except (OverflowError, ValueError):
        return fallback


def _extra_field(entry: ZipInfo, wanted: int) -> bytes:
    offset = 0
    while offset + 4 <= len(entry.extra):
        kind, size = struct.unpack_from("<HH", entry.extra, offset)
        offset += 4 + size
        if kind == wanted:
            return entry.extra[offset - size : offset]
    return b""


def _from(folder: Path, found: Collected) -> Collected:
    origin = _disk_name(folder.absolute().as_posix())
    return (
        replace(each, origin=origin) if isinstance(each, HandedFile) else each for each in found
    )


def _printable(path: Path) -> str:
    return str(path).encode("utf-8", "replace").decode()


def _folder(folder: Path, prefix: str, skip: Callable[[Path], bool], seen: set[Path]) -> Collected:
    try:
        if (real := folder.resolve()) in seen:  # A link has led back.
            return
        seen.add(real)
        children = sorted((_disk_name(path.name), path) for path in folder.iterdir())
    except OSError as error:
        yield _unopened(prefix.rstrip("/") or _disk_name(folder.name), error)
        return
    for name, path in children:
        if _is_junk(name) or skip(path):
            continue
        if os.path.isdir(path):  # noqa: PTH112  Path.is_dir raises where access is denied.
            yield from _folder(path, f"{prefix}{name}/", skip, seen)
        else:
            yield from _file(path, prefix + name)


def _file(path: Path, name: str) -> Collected:
    if _is_junk(name):
        return
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            yield Rejection(name, "Это не обычный файл.")
            return
        with path.open("rb") as stream:
            yield from _stream(name, stream, status.st_mtime)
    except OSError as error:
        yield _unopened(name, error)


def _unopened(name: str, error: OSError) -> Rejection:
    cause = "нет доступа" if isinstance(error, PermissionError) else "ошибка чтения"
    return Rejection(name, f"Не удалось открыть: {cause}. Закройте файл и проверьте права на него.")


def _stream(
    name: str,
    stream: IO[bytes],
    modified: float,
    depth: int = 1,
    allowance: _Allowance | None = None,
) -> Collected:
    size = stream.seek(0, os.SEEK_END)
    try:
        entries = _archive_entries(stream)
        if entries is None:
            limits.check_file_size(size)
            stream.seek(0)
            yield HandedFile(name, stream.read(size), modified)
            return
        if depth > limits.MAX_ARCHIVE_DEPTH:
            raise InputError(
                f"архивы вложены слишком глубоко (предел — {limits.MAX_ARCHIVE_DEPTH})",
                "Распакуйте внутренние архивы.",
            )
        allowance = allowance or _Allowance(max(limits.MAX_UNPACKED_BYTES, _HONEST_GROWTH * size))
        members, refusal = _admit(entries, allowance)
    except InputError as error:
        yield Rejection(name, error.reason)
        return
    if refusal:
        yield Rejection(name, refusal)
    for inner_name, entry in members:
        full_name = f"{name}/{inner_name}"
        try:
            limits.check_file_size(entry.file_size)
            inner = io.BytesIO(zips.unpack(stream, entry))
        except InputError as error:
            yield Rejection(full_name, error.reason)
        else:
            yield from _stream(full_name, inner, _entry_time(entry, modified), depth + 1, allowance)


def _archive_entries(stream: IO[bytes]) -> list[ZipInfo] | None:
    """The entries of a zip of files. None for any other file, even a workbook, which is a zip."""
    stream.seek(0)
    head = stream.read(64)
    if not head.startswith(zips.SIGNATURES) or head.startswith(_FIRST_PARTS_OF_DOCUMENTS, 30):
        return None
    try:
        entries = zips.list_entries(stream)
    except InputError as error:
        if error.fault == zips.damaged().fault:
            return None  # It is kept as handed in, and refused when it is read.
        raise
    return None if signatures.is_document({each.filename.lower() for each in entries}) else entries


def _admit(entries: list[ZipInfo], allowance: _Allowance) -> tuple[list[tuple[str, ZipInfo]], str]:
    """The entries to unpack, sorted by name, and a message on any that the limits leave out."""
    if len(entries) > allowance.entries:
        raise zips.too_many_entries()
    named = ((_entry_name(each), each) for each in entries if each.filename[-1:] not in "/\\")
    members = sorted((each for each in named if not _is_junk(each[0])), key=lambda each: each[0])
    if not members:
        raise InputError("в архиве нет файлов", "Создайте его заново.")
    refusal = ""
    if (size := _unpacked_size(members)) > allowance.unpacked_bytes:
        error = limits.too_large_unpacked(size, allowance.unpacked_bytes)
        swollen = [name for name, entry in members if _is_swollen(entry)]
        members = [member for member in members if not _is_swollen(member[1])]
        if not members or _unpacked_size(members) > allowance.unpacked_bytes:
            raise error
        listed = ", ".join(swollen[:10]) + (f" и ещё {len(swollen) - 10}" if swollen[10:] else "")
        refusal = f"{error.reason} Не распакованы: {listed}."
    allowance.entries -= len(entries)
    allowance.unpacked_bytes -= _unpacked_size(members)
    return members, refusal


def _is_swollen(entry: ZipInfo) -> bool:
    return entry.file_size > _BOMB_GROWTH * entry.compress_size


def _unpacked_size(members: list[tuple[str, ZipInfo]]) -> int:
    """The members' total unpacked size, not counting files that are too large to be taken."""
    return sum(entry.file_size for _, entry in members if entry.file_size <= limits.MAX_FILE_BYTES)
