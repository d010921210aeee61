"""Jinja for a course's own templates, which may come from a stranger.

A template can run no code, read no file outside its folder, and use little time and memory.
"""

import math
import re
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NoReturn

from jinja2 import BaseLoader, Environment, StrictUndefined, Template, TemplateSyntaxError, nodes
from jinja2.compiler import CodeGenerator, Frame
from jinja2.exceptions import SecurityError
from jinja2.filters import do_format, do_replace, sync_do_join
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment
from jinja2.utils import Namespace, missing, pass_eval_context
from markupsafe import Markup

from grader.errors import InputError, suggest
from grader.figures.shown import FIRST_MARK, MARKS, Shown

_MAX_STEPS = 20_000
"""The most turns of loops and calls that one rendering may take."""
MAX_SIZE = 5_000_000
"""The most characters in a text: enough for an editor's SVG with a photograph inside."""
_MAX_BITS = 1024
_ITEM_SIZE = 500
_WIDE_FIELD = re.compile(r"%(?:\([^%]*\))?[-+ #0-9.]*(?:\*|\d{3})")
_TEXT_METHODS = {"capitalize", "endswith", "lower", "split", "startswith", "strip", "upper"}
_FILTERS = (
    "abs", "capitalize", "default", "first", "float", "int", "last", "length", "list", "lower",
    "map", "max", "min", "reject", "reverse", "round", "safe", "select", "sort", "sum",
    "trim", "unique", "upper",
)  # fmt: skip

_steps_left: ContextVar[int] = ContextVar("steps_left", default=_MAX_STEPS)
_MATHS = ("sin", "cos", "tan", "atan2", "sqrt", "hypot", "radians", "degrees", "pi")


@dataclass(frozen=True)
class Rendered:
    text: str
    """Plain text, not escaped."""
    printed: frozenset[str]
    """The names whose values stand in the text."""


def render_text(source: str, values: Mapping[str, Shown], file: str) -> Rendered:
    """A statement or a rule with the values filled in. `file` is named in any error."""
    text = render_marked(lambda: _compiled(source), values, file)
    return Rendered(MARKS.sub("", text), printed_names(text, values))


def render_marked(load: Callable[[], Template], values: Mapping[str, Shown], file: str) -> str:
    """A template's output, in which an invisible mark follows each value that was printed.

    Any fault of the template becomes an InputError.
    """
    _steps_left.set(_MAX_STEPS)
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
    """The names of the values whose marks stand in the output of `render_marked`."""
    return frozenset(name for index, name in enumerate(values) if chr(FIRST_MARK + index) in text)


def make_environment(loader: BaseLoader | None = None, escaped: bool = False) -> Environment:
    environment = _LimitedEnvironment(loader=loader, autoescape=escaped, undefined=_Undefined)
    environment.globals.update({name: getattr(math, name) for name in _MATHS})
    environment.globals.update(min=min, max=max, abs=abs)
    return environment


@lru_cache(maxsize=1024)
def _compiled(source: str) -> Template:
    return _TEXT_ENVIRONMENT.from_string(source)


class _MarkedText(str):
    """A value's text. It compares as plain text, but prints with its mark, or as a stand-in."""

    _printed = ""

    def __str__(self) -> str:
        return self._printed


def _marked(shown: Shown, index: int) -> Shown:
    text = _MarkedText(shown.text)
    text._printed = shown.stand_in or shown.text + chr(FIRST_MARK + index)
    return Shown(shown.symbol, shown.si, text, shown.stand_in)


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


def _require_small(size: float, limit: int = MAX_SIZE) -> None:
    if size > limit:
        raise InputError(
            "шаблон строит слишком большое число, список или текст", "Проверьте вычисления в нём."
        )


def _spend_step() -> None:
    _steps_left.set(_steps_left.get() - 1)
    if _steps_left.get() < 0:
        raise InputError("в шаблоне слишком много повторений", "Сократите циклы.")


def _size(value: object) -> int:
    if isinstance(value, str):
        return len(value)
    if isinstance(value, dict):
        return _size(list(value.items()))
    total = 0
    if isinstance(value, list | tuple):
        for item in value:
            total += _ITEM_SIZE + _size(item)
            _require_small(total)
    return total


def _counted(items: Iterable[object]) -> Iterator[object]:
    for item in items:
        _spend_step()
        yield item


def _range(*bounds: int) -> range:
    numbers = range(*bounds)
    _require_small(len(numbers[: _MAX_STEPS + 1]), _MAX_STEPS)
    return numbers


def _format(pattern: str, *values: object) -> str:
    if _WIDE_FIELD.search(pattern):
        raise InputError("в формате числа слишком широкое поле", "Пишите, например, «%.2f».")
    _require_small(_size(values))
    return do_format(pattern, *values)


@pass_eval_context
def _join(context: nodes.EvalContext, items: Iterable[object], separator: str = "") -> str:
    listed = list(items)
    _require_small(_size(listed) + len(listed) * len(str(separator)))
    return sync_do_join(context, listed, separator)


@pass_eval_context
def _replace(context: nodes.EvalContext, text: object, old: str, new: str) -> str:
    _require_small(len(str(text)) + str(text).count(str(old)) * len(str(new)))
    return do_replace(context, str(text), old, new)


def _concat(pieces: Iterable[str]) -> str:
    kept, size = [], 0
    for piece in pieces:
        size += len(piece)
        _require_small(size)
        kept.append(piece)
    return "".join(kept)


def _string(value: object) -> str:
    """The `string` filter. Unlike Jinja's own, it asks a subclass of `str` how it prints."""
    return value if isinstance(value, Markup) else str(value)


def _filtered(node: nodes.Node, name: str) -> nodes.Filter:
    return nodes.Filter(node, name, [], [], None, None, lineno=node.lineno)


def _measured(visit: Callable[..., None]) -> Callable[..., None]:
    def visit_measured(generator: CodeGenerator, node: nodes.Node, frame: Frame) -> None:
        if getattr(node, "ctx", "load") != "load":
            visit(generator, node, frame)
            return
        generator.write("environment.bounded(")
        visit(generator, node, frame)
        generator.write(")")

    return visit_measured


class _LimitedGenerator(CodeGenerator):
    """Compiles a template so that loops are counted and growing lists and texts are measured."""

    visit_Concat = _measured(CodeGenerator.visit_Concat)
    visit_Dict = _measured(CodeGenerator.visit_Dict)
    visit_List = _measured(CodeGenerator.visit_List)
    visit_Tuple = _measured(CodeGenerator.visit_Tuple)

    def visit_Template(self, node: nodes.Template, frame: Frame | None = None) -> None:
        for loop in list(node.find_all(nodes.For)):
            loop.iter = _filtered(loop.iter, "counted")
        for joined in list(node.find_all(nodes.Concat)):
            joined.nodes = [_filtered(part, "string") for part in joined.nodes]
        super().visit_Template(node, frame)


class _LimitedEnvironment(ImmutableSandboxedEnvironment):
    code_generator_class = _LimitedGenerator
    intercepted_binops = frozenset({"+", "*", "**", "%"})
    concat = staticmethod(_concat)

    def __init__(self, **options: Any) -> None:
        # The optimizer would work out constant expressions before any limit applies.
        super().__init__(optimized=False, **options)
        self.filters = {name: self.filters[name] for name in _FILTERS}
        self.filters.update(
            counted=_counted, format=_format, join=_join, replace=_replace, string=_string
        )
        self.globals = {"range": _range, "namespace": Namespace}

    def bounded(self, value: object) -> object:
        _require_small(_size(value))
        return value

    def call(self, context: Context, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        _spend_step()
        return super().call(context, function, *args, **kwargs)

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "%" and isinstance(left, str):
            return _format(left, *(right if isinstance(right, tuple) else (right,)))
        if operator == "**" and isinstance(left, int) and isinstance(right, int):
            _require_small(left.bit_length() * right, _MAX_BITS)
        if operator == "*":
            for sequence, times in ((left, right), (right, left)):
                if isinstance(times, int):
                    _require_small(_size(sequence) * times)
        result = super().call_binop(context, operator, left, right)
        if isinstance(result, int):
            _require_small(result.bit_length(), _MAX_BITS)
        return self.bounded(result)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(obj, str | int | float) and attr not in _TEXT_METHODS:
            return False
        return super().is_safe_attribute(obj, attr, value)

    def wrap_str_format(self, value: Any) -> None:
        """Leave `str.format` unwrapped, so that it is refused with the other text methods."""

    def unsafe_undefined(self, obj: Any, attribute: str) -> Any:
        raise SecurityError(attribute)


_TEXT_ENVIRONMENT = make_environment()
