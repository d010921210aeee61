"""The JSON that the program keeps for itself, and the version of an assignment's folder."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from grader.errors import InputError

FOLDER_FORMAT = 3

Stored = TypeVar("Stored")
Fields = dict[str, Any]

adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


class DamagedFile(InputError):
    """A file of an assignment's folder is missing, unreadable or out of date."""


def stored_bytes(value: object) -> bytes:
    """A dataclass as JSON, headed by the format's version."""
    body = adapter(type(value)).dump_json(value, indent=1)
    return b'{\n "format": %d,%s\n' % (FOLDER_FORMAT, body[1:])


def read_fields(path: Path) -> Fields:
    """The file's fields as they stand. A newer format is refused."""
    try:
        fields: Fields = json.loads(path.read_bytes())
        version = int(fields["format"])
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(path, f"строка {getattr(error, 'lineno', 1)}") from None
    check_version(version, path)
    return fields


def check_version(version: int, path: Path) -> None:
    if version > FOLDER_FORMAT:
        raise InputError("папка записана в более новом формате", "Обновите rgr-grader.", path)


def read_stored(path: Path, kind: type[Stored]) -> Stored:
    """The file as a dataclass of this kind."""
    try:
        value: Stored = adapter(kind).validate_python(read_fields(path))
    except ValidationError as error:
        raise damaged(path, "поле " + ".".join(map(str, error.errors()[0]["loc"]))) from None
    return value


def damaged(path: Path, place: str = "", fault: str = "файл повреждён") -> DamagedFile:
    mend = (
        "Ничего не перезаписано. Нажмите «Восстановить» на странице работы или выполните "
        "rgr recover ПАПКА."
    )
    return DamagedFile(fault, mend, path, place)
