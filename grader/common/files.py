"""File operations that a kill or a full disk cannot leave half done, and names safe on Windows."""

import errno
import os
import re
import secrets
import shutil
import time
from collections.abc import Container, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from grader.common.cancelling import check_cancelled
from grader.errors import InputError

SCRATCH_PREFIX = ".rgr-"
CLOSE_IT = (
    "Если файл открыт в Excel или другой программе, сохраните и закройте его, затем повторите."
)

_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_WAIT_SECONDS, _LOOK_UP_SECONDS = 600, 0.2
_FORBIDDEN = re.compile('[<>:"/\\\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


class Busy(InputError):
    """The error raised when another run of the program keeps a folder locked for too long."""


def output_folder(*names: str) -> Path:
    """The place for results if the user names none: output/, or the folder in RGR_OUTPUT."""
    return Path(os.environ.get("RGR_OUTPUT") or "output", *names)


def portable_name(text: str, most_bytes: int = 200, filler: str = "_") -> str:
    """The text as a file name that is valid on every system, and is not a hidden or a lock file's.

    >>> portable_name("ТГВ(б)-2/1"), portable_name("con")
    ('ТГВ(б)-2_1', '_con')
    """
    name = _FORBIDDEN.sub(filler, text).encode()[:most_bytes].decode(errors="ignore")
    name = name.lstrip(". ~").rstrip(". ")
    return filler + name if not name or _DEVICE.match(name) else name


def move(source: Path, target: Path) -> None:
    """Rename a file, replacing the target. An antivirus may hold either, so this retries."""
    for pause in _RETRY_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def file_version(file: Path) -> tuple[int, int, int] | None:
    """The file's time, size and inode, which change when it does; None if it is missing."""
    try:
        state = file.stat()
    except FileNotFoundError:
        return None
    return state.st_mtime_ns, state.st_size, state.st_ino


def free_path(folder: Path, name: str, reserved: Container[str] = (), suffix: str = "") -> Path:
    """A path in `folder` that nothing has yet: `name`, or else `name-2`, `name-3` and so on."""
    names = (name + (f"-{number}" if number > 1 else "") for number in count(1))
    paths = (folder / (each + suffix) for each in names if each not in reserved)
    return next(path for path in paths if not path.exists())


@contextmanager
def locked(lock_file: Path, wait: float = _WAIT_SECONDS) -> Iterator[None]:
    """Hold the lock file, after waiting up to `wait` seconds for other processes and threads."""
    lock, deadline = FileLock(lock_file), time.monotonic() + wait
    while not lock.is_locked:
        try:
            lock.acquire(min(wait, _LOOK_UP_SECONDS), poll_interval=0.005)
        except Timeout:
            check_cancelled()
            if time.monotonic() >= deadline:
                mend = "Дождитесь, когда он закончится, и повторите."
                raise Busy("с папкой работает другой запуск rgr", mend, lock_file.parent) from None
    try:
        yield
    finally:
        lock.release()


def write_whole(path: Path, content: bytes, durable: bool = True) -> None:
    """Write a file so that a reader finds either all of the old content or all of the new.

    With `durable`, also wait until the disk has it, in case of a power cut.
    """
    draft = path.with_name(f"{SCRATCH_PREFIX}{secrets.token_hex(6)}")
    try:
        with draft.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        move(draft, path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise _explained(error, path) from None


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, from which finished files can be moved into place."""
    stage = folder / f"{SCRATCH_PREFIX}{secrets.token_hex(6)}"
    stage.mkdir()
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def move_in(stage: Path, folder: Path) -> None:
    """Move every file of the scratch folder `stage` to the same relative path in `folder`."""
    for parent, _, names in os.walk(stage):
        target = folder / Path(parent).relative_to(stage)
        target.mkdir(exist_ok=True)
        for name in names:
            move(Path(parent, name), target / name)


@contextmanager
def made_folder(folder: Path) -> Iterator[None]:
    """Create the folder, and remove it again if the block fails while it has no visible file."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        yield
    except BaseException:
        # Another run may have filled it meanwhile.
        if created and all(path.name.startswith(".") for path in folder.iterdir()):
            shutil.rmtree(folder, ignore_errors=True)
            for parent in created[1:]:
                with suppress(OSError):
                    parent.rmdir()
        raise


@contextmanager
def file_errors() -> Iterator[None]:
    """Turn an error of the file system into an InputError with a Russian message."""
    try:
        yield
    except OSError as error:
        raise _explained(error, error.filename2 or error.filename or "") from None
    except UnicodeEncodeError as error:
        if error.encoding == "utf-8":
            raise
        mend = "Задайте переменную окружения PYTHONUTF8=1 и повторите."
        raise InputError(f"в кодировке {error.encoding} не записать имя файла", mend) from None


def _explained(error: OSError, path: str | Path) -> InputError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        mend = "Освободите место и повторите: записанное раньше цело."
        return InputError("на диске не хватает места", mend, path)
    if isinstance(error, FileNotFoundError):
        return InputError("нет такого файла или папки", "Проверьте путь.", path)
    if isinstance(error, FileExistsError | NotADirectoryError):
        return InputError("на месте папки лежит файл", "Укажите другую папку.", path)
    if isinstance(error, PermissionError) or error.errno == errno.EROFS:
        return InputError("нет доступа", f"{CLOSE_IT} Иначе проверьте права на папку.", path)
    return InputError(
        f"ошибка файловой системы ({error.strerror or error})", "Проверьте путь и диск.", path
    )
