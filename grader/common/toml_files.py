"""Hand-written TOML files: reading, checking against a schema, and saying what is wrong."""

import re
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from functools import lru_cache
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from grader.common.text import decoded
from grader.errors import InputError, suggest

# Many problems of a course extend the same shared file.
_parsed = lru_cache(maxsize=32)(tomllib.loads)

_EXPECTED = {
    "float": "нужно число с точкой, без кавычек: 0.62",
    "finite": "нужно обычное число",
    "int": "нужно целое число",
    "bool": "нужно true или false",
    "string_pattern": "нужно имя из латинских букв, цифр и _, которое начинается с буквы",
    "string": "нужен текст в кавычках",
    "list": "нужен список в квадратных скобках",
    "tuple": "нужен список в квадратных скобках",
    "dict": "нужен раздел вида { имя = значение }",
    "model": "нужен раздел вида { имя = значение }",
    "too_short": "в списке не хватает элементов",
    "too_long": "в списке лишние элементы",
    "literal": "допустимо одно из: {expected}",
    "greater_than_equal": "нужно число не меньше {ge}",
    "greater_than": "нужно число больше {gt}",
    "less_than_equal": "нужно число не больше {le}",
}


class Schema(BaseModel):
    """The base of every model of a TOML file. It is frozen, and refuses unknown fields."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


SomeSchema = TypeVar("SomeSchema", bound=Schema)


def parse_toml(content: bytes, file: str) -> dict[str, Any]:
    """The file's content as a dict. A syntax error becomes an InputError that names the line."""
    try:
        return deepcopy(_parsed(decoded(content)))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"line (\d+)", str(error))
        repeated = re.search("overwrite|twice|Duplicate", str(error))
        raise InputError(
            "имя или раздел заданы дважды" if repeated else "ошибка в записи TOML",
            "Оставьте одно определение."
            if repeated
            else "Текст берите в кавычки, дробную часть отделяйте точкой, скобки закрывайте.",
            file,
            f"строка {line[1]}" if line else "конец файла",
        ) from None


def validate(schema: type[SomeSchema], data: object, file: str, place: str = "") -> SomeSchema:
    """The data as an instance of `schema`. Its first fault becomes an InputError in Russian."""
    try:
        return schema.model_validate(data)
    except ValidationError as failure:
        errors = failure.errors()
    # A misspelt field also shows as a missing one; the misspelling is the better message.
    error = next((each for each in errors if each["type"] == "extra_forbidden"), errors[0])
    path = [str(part + 1) if isinstance(part, int) else part for part in error["loc"]]
    field = ".".join(part for part in path if part not in ("float", "str") and "[" not in part)
    fault, mend = _explain(error, field, schema)
    raise InputError(fault, mend, file, place)


def _explain(error: Mapping[str, Any], field: str, schema: type[Schema]) -> tuple[str, str]:
    """The fault and the mend, in Russian, for one of pydantic's errors."""
    kind = error["type"]
    if kind == "extra_forbidden":
        return f"нет такого поля: «{field}»", suggest(error["loc"][-1], _field_names(schema))
    if kind == "missing":
        return f"не задано поле «{field}»", "Добавьте его."
    wanted = next((text for start, text in _EXPECTED.items() if kind.startswith(start)), "")
    for name, value in error.get("ctx", {}).items():
        wanted = wanted.replace(f"{{{name}}}", str(value).replace(" or ", ", "))
    subject = f"в поле «{field}»" if field else "здесь"
    mend = f"{wanted[0].upper()}{wanted[1:]}." if wanted else "Исправьте значение."
    return f"{subject} не может стоять {str(error['input'])[:60]!r}", mend


def _field_names(annotation: Any) -> list[str]:
    """The names of all fields of a schema and of the schemas inside it, to suggest one."""
    if isinstance(annotation, type) and issubclass(annotation, Schema):
        fields = annotation.model_fields
        own = [field.alias or name for name, field in fields.items()]
        return own + [name for field in fields.values() for name in _field_names(field.annotation)]
    return [name for argument in get_args(annotation) for name in _field_names(argument)]
