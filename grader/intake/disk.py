"""A file that the user named, read from the disk."""

from pathlib import Path

from grader.common.files import file_errors
from grader.errors import InputError
from grader.intake.limits import check_file_size


def read_input(path: Path) -> bytes:
    """Its bytes. A folder, or a file over the limit, is an InputError."""
    with file_errors():
        if path.is_dir():
            raise InputError("это папка, а нужен файл", "Укажите файл.", path)
        try:
            check_file_size(path.stat().st_size)
        except InputError as error:
            raise error.at(path) from None
        return path.read_bytes()
