"""Renders a course's templates, which run no code and read no file outside their folder."""

import math
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NoReturn

from jinja2 import BaseLoader, StrictUndefined, Template, TemplateSyntaxError
from jinja2.exceptions import SecurityError
from jinja2.utils import missing

from grader.documents.template_limits import MAX_STEPS, LimitedEnvironment, steps_left
from grader.errors import InputError, suggest
from grader.figures.shown import FIRST_MARK, MARKS, Shown

_MATHS = ("sin", "cos", "tan", "atan2", "sqrt", "hypot", "radians", "degrees", "pi")


@dataclass(frozen=True)
class Rendered:
    text: str
    """Plain text, not escaped."""
    printed: frozenset[str]
    """The names whose values stand in the text."""


class _MarkedText(str):
    """Compares as the plain text, and prints with its mark."""

    _mark = ""

    def __str__(self) -> str:
        return self + self._mark


class _UnknownName(Exception):
    def __init__(self, name: str, owner: object) -> None:
        self.name = name
        self.owner = owner


class _Undefined(StrictUndefined):
    __slots__ = ()

    def __init__(
        self, hint: str | None = None, obj: Any = missing, name: str | None = None, exc: Any = None
    ) -> None:
        def failure(message: str) -> Exception:
            return _UnknownName(str(name), obj) if name is not None else ValueError(message)

        super().__init__(hint, obj, name, failure)  # type: ignore[arg-type]

    def __repr__(self) -> NoReturn:
        self._fail_with_undefined_error()

    __index__ = __abs__ = __repr__


def make_environment(loader: BaseLoader | None = None, escaped: bool = False) -> LimitedEnvironment:
    environment = LimitedEnvironment(loader=loader, autoescape=escaped, undefined=_Undefined)
    environment.globals.update({name: getattr(math, name) for name in _MATHS})
    environment.globals.update(min=min, max=max, abs=abs)
    return environment


def render_text(source: str, values: Mapping[str, Shown], file: str) -> Rendered:
    """Fill in a statement."""
    text = render_marked(lambda: _compiled(source), values, file)
    return Rendered(MARKS.sub("", text), printed_names(text, values))


def render_marked(load: Callable[[], Template], values: Mapping[str, Shown], file: str) -> str:
    """The template's output, with MARKS still in it. Any fault becomes an InputError."""
    steps_left.set(MAX_STEPS)
    reserved: Mapping[str, object] = {}
    try:
        template = load()
        reserved = template.globals
        return template.render(
            {
                name: _marked(shown, index)
                for index, (name, shown) in enumerate(values.items())
                if name not in reserved
            }
        )
    except Exception as error:  # A template can provoke any exception that Python has.
        where, line = _location(error)
        place = f"строка {line}" if line else ""
        raise _explain(error, [*values, *reserved]).at(where or file, place) from error


def printed_names(text: str, values: Mapping[str, Shown]) -> frozenset[str]:
    return frozenset(name for index, name in enumerate(values) if chr(FIRST_MARK + index) in text)


@lru_cache(maxsize=1)
def _text_environment() -> LimitedEnvironment:
    return make_environment()


@lru_cache(maxsize=1024)
def _compiled(source: str) -> Template:
    return _text_environment().from_string(source)


def _marked(shown: Shown, index: int) -> Shown:
    text = _MarkedText(shown.text)
    text._mark = chr(FIRST_MARK + index)
    return Shown(shown.symbol, shown.si, text)


def _location(error: Exception) -> tuple[str, int]:
    """The innermost template file (empty for a statement) and its line."""
    if isinstance(error, TemplateSyntaxError):
        return error.name or "", error.lineno
    file, line = "", 0
    for frame, number in traceback.walk_tb(error.__traceback__):
        if "__jinja_exception__" in frame.f_globals:
            file, line = frame.f_code.co_filename, number
    return ("" if file == "<template>" else file), line


def _explain(error: Exception, known: Iterable[str]) -> InputError:
    match error:
        case InputError():
            return error
        case _UnknownName(name=name, owner=owner):
            if owner is not missing:
                known = [key for key in getattr(owner, "__dict__", ()) if not key.startswith("_")]
            return InputError(f"в шаблоне неизвестное имя «{name}»", suggest(name, known))
        case TemplateSyntaxError():
            return InputError(
                f"ошибка в записи шаблона ({error.message})",
                "Проверьте скобки {{ }} и {% %}, кавычки и фильтры; дроби пишите как 0.5.",
            )
        case SecurityError():
            return InputError(f"шаблону запрещено обращаться к «{error}»", "Уберите это обращение.")
        case RecursionError():
            return InputError("шаблон вызывает сам себя без конца", "Уберите этот вызов.")
        case ZeroDivisionError():
            return InputError("в шаблоне деление на ноль", "Проверьте выражение и данные варианта.")
    return InputError(
        f"выражение в шаблоне не вычисляется ({str(error)[:200]})",
        "Проверьте аргументы; число из величины d даёт запись d.si.",
    )
