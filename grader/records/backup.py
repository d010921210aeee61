"""The backup's zip. It carries a list of its own files, so that damage is noticed on restore."""

import json
import re
import shutil
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from grader.errors import InputError
from grader.intake.files.limits import MEGABYTE, megabytes
from grader.records.folder import AssignmentFolder

BACKUP_FORMAT = 1
MAX_BACKUP_BYTES = 2048 * MEGABYTE
MAX_RESTORED_BYTES = 2 * MAX_BACKUP_BYTES
MAX_BACKUP_FILES = 200_000

_LIST = "rgr-backup.json"
_MAX_LIST_BYTES = 50 * MEGABYTE
_PACKED_ALREADY = (".pdf", ".xlsx", ".docx", ".zip", ".png", ".jpg", ".jpeg")
_UNSAFE = re.compile(r"[\\:\x00-\x1f\ud800-\udfff]")
_TAKE_ANOTHER = "Возьмите другую копию. Ничего не изменено."


def pack(home: Path, target: Path) -> None:
    """Write all of `home` into the zip `target`. `home` may be one assignment's own folder."""
    is_assignment = AssignmentFolder(home).was_issued
    with ZipFile(target, "w", strict_timestamps=False) as archive:
        for top in [home] if is_assignment else _children(home):
            folder = AssignmentFolder(top)
            with folder.locked() if folder.assignment_file.is_file() else nullcontext():
                for file in _files(top):
                    if file.resolve() != target.resolve():
                        name = _UNSAFE.sub("_", file.relative_to(top.parent).as_posix())
                        packed = file.suffix.lower() in _PACKED_ALREADY
                        is_record = file == folder.record_file
                        with folder.record.locked() if is_record else nullcontext():
                            archive.write(file, name, ZIP_STORED if packed else ZIP_DEFLATED)
        sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
        listed = json.dumps({"format": BACKUP_FORMAT, "files": sizes}, ensure_ascii=False)
        archive.writestr(_LIST, listed, ZIP_DEFLATED)
    _check_size(target.stat().st_size, list(sizes.values()), "Скопируйте папку заданий целиком.")


def unpack(archive: Path, stage: Path) -> None:
    """Fill the empty folder `stage`. Raises InputError unless the whole archive is sound."""
    _check_size(archive.stat().st_size, [], _TAKE_ANOTHER)
    try:
        with ZipFile(archive) as zipped:
            entries = _checked_entries(zipped)
            if sum(entry.file_size for entry in entries) > shutil.disk_usage(stage).free:
                raise InputError("на диске не хватает места", "Освободите его и повторите.")
            for entry in entries:
                (file := stage / entry.filename).parent.mkdir(parents=True, exist_ok=True)
                # Reading stops at the stated size, and then checks the CRC.
                with zipped.open(entry) as source, file.open("xb") as copy:
                    shutil.copyfileobj(source, copy)
    except (
        BadZipFile, zlib.error, EOFError, ValueError, KeyError, TypeError, RuntimeError,
        FileExistsError, NotADirectoryError,
    ):  # fmt: skip
        raise _damaged() from None


def _checked_entries(zipped: ZipFile) -> list[ZipInfo]:
    """The archive's files, once they are known to match its list and to have safe paths."""
    entries = [each for each in zipped.infolist() if each.filename != _LIST and not each.is_dir()]
    _check_size(0, [entry.file_size for entry in entries], _TAKE_ANOTHER)
    if _LIST not in zipped.namelist():
        mend = "Нужен файл, который сделала кнопка резервной копии."
        raise InputError("это не резервная копия rgr-grader", mend)
    # Only these two methods unpack in bounded memory.
    is_plain = all(each.compress_type in (ZIP_STORED, ZIP_DEFLATED) for each in zipped.infolist())
    if not is_plain or zipped.getinfo(_LIST).file_size > _MAX_LIST_BYTES:
        raise _damaged()
    with zipped.open(_LIST) as file:
        listed = json.loads(file.read(_MAX_LIST_BYTES))
    if listed["format"] > BACKUP_FORMAT:
        raise InputError("копия записана в более новом формате", "Обновите rgr-grader.")
    parts = (part for entry in entries for part in entry.filename.split("/"))
    stays_inside = all(part and part[0] != "." and not _UNSAFE.search(part) for part in parts)
    if not stays_inside or listed["files"] != {each.filename: each.file_size for each in entries}:
        raise _damaged()
    return entries


def _check_size(packed: int, sizes: list[int], mend: str) -> None:
    for size, limit in ((packed, MAX_BACKUP_BYTES), (sum(sizes), MAX_RESTORED_BYTES)):
        if size > limit:
            fault = f"копия слишком велика: {megabytes(size)} при пределе {megabytes(limit)}"
            raise InputError(fault, mend)
    if len(sizes) > MAX_BACKUP_FILES:
        raise InputError(f"в копии слишком много файлов (предел — {MAX_BACKUP_FILES})", mend)


def _damaged() -> InputError:
    return InputError("резервная копия повреждена", _TAKE_ANOTHER)


def _children(folder: Path) -> list[Path]:
    """What lies in the folder, without lock files, scratch files and symbolic links."""
    children = (each for each in folder.iterdir() if not each.name.startswith((".", "~$")))
    return sorted(each for each in children if not each.is_symlink())


def _files(path: Path) -> Iterator[Path]:
    """The file at `path`, or all the files below that folder, in the order of packing."""
    if not path.is_dir():
        yield from filter(Path.is_file, [path])
        return
    # Students may hand in meanwhile. In this order, no file names one that the zip then lacks.
    first = [AssignmentFolder(path).witness_file, AssignmentFolder(path).record_file]
    yield from filter(Path.is_file, first)
    for child in _children(path):
        yield from (file for file in _files(child) if file not in first)
