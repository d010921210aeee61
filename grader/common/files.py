"""Files written so that a kill or a full disk leaves the old one whole, under names for Windows."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from grader.errors import InputError

SCRATCH_PREFIX = ".rgr-"
CLOSE_IT = (
    "Если файл открыт в Excel или другой программе, сохраните и закройте его, затем повторите."
)

_FORBIDDEN = re.compile('[<>:"/\\\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)


def portable_name(text: str, most_bytes: int = 200, filler: str = "_") -> str:
    """A single file name that is valid everywhere, and neither hidden nor taken for a lock file."""
    name = _FORBIDDEN.sub(filler, text).encode()[:most_bytes].decode(errors="ignore")
    name = name.lstrip(". ~").rstrip(". ")
    return filler + name if not name or _DEVICE.match(name) else name


def write_whole(path: Path, content: bytes, durable: bool = True) -> None:
    """`durable` also waits for the disk, against a power cut."""
    draft = path.with_name(f"{SCRATCH_PREFIX}{secrets.token_hex(6)}")
    try:
        with draft.open("wb") as file:
            file.write(content)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise _explained(error, path) from None


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder on the same disk, from which finished files are moved into place."""
    stage = folder / f"{SCRATCH_PREFIX}{secrets.token_hex(6)}"
    stage.mkdir()
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def move_in(stage: Path, folder: Path) -> None:
    for parent, _, names in os.walk(stage):
        target = folder / Path(parent).relative_to(stage)
        target.mkdir(exist_ok=True)
        for name in names:
            Path(parent, name).replace(target / name)


@contextmanager
def made_folder(folder: Path) -> Iterator[None]:
    """Create the folder; if the work fails before it is of any use, take away what was created."""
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
