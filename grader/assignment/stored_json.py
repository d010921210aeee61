"""The JSON files that the program keeps for itself: their version, and older versions' upgrade."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from grader.errors import InputError

FOLDER_FORMAT = 2
"""Format 2 only adds fields, whose defaults are what format 1 meant."""

Stored = TypeVar("Stored")
Fields = dict[str, Any]

_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def stored_bytes(value: object) -> bytes:
    """A dataclass as JSON, headed by the format's version."""
    body = _adapter(type(value)).dump_json(value, indent=1)
    return b'{\n "format": %d,%s\n' % (FOLDER_FORMAT, body[1:])


def read_fields(path: Path) -> Fields:
    """The file's fields as they stand. A newer format is refused."""
    try:
        fields: Fields = json.loads(path.read_bytes())
        is_newer = fields["format"] > FOLDER_FORMAT
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise damaged(path, f"строка {getattr(error, 'lineno', 1)}") from None
    if is_newer:
        raise InputError("папка записана в более новом формате", "Обновите rgr-grader.", path)
    return fields


def read_stored(
    path: Path, kind: type[Stored], from_format_1: Callable[[Stored], Stored] | None = None
) -> Stored:
    """The file as a dataclass of this kind, upgraded if it is of format 1."""
    fields = read_fields(path)
    try:
        value: Stored = _adapter(kind).validate_python(fields)
    except ValidationError as error:
        raise damaged(path, "поле " + ".".join(map(str, error.errors()[0]["loc"]))) from None
    return from_format_1(value) if from_format_1 and fields["format"] == 1 else value


def damaged(path: Path, place: str) -> InputError:
    return InputError("файл повреждён", "Восстановите его из резервной копии.", path, place)
