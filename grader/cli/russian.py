"""An argument parser that speaks Russian."""

import re
from argparse import ArgumentParser, ArgumentTypeError, HelpFormatter
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime
from typing import Any, NoReturn

from grader.errors import InputError, suggest

_COMPLAINTS = (
    (r"the following arguments are required: (.*)", "не задано: {}"),
    (r"unrecognized arguments: (.*)", "лишнее или незнакомое: {}"),
    (r"argument (\S+): expected .*", "после {} нужно значение"),
    (r"argument (\S+): not allowed with argument (\S+)", "{} и {} вместе не задаются"),
    (r"argument (\S+): ignored explicit argument .*", "{} задаётся без значения"),
    (r"argument (\S+): (.*)", "{}: {}"),
)


class _Formatter(HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, "Вызов: " if prefix is None else prefix)


class RussianParser(ArgumentParser):
    _is_intermixing = False

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, add_help=False, allow_abbrev=False, formatter_class=_Formatter)
        self._positionals.title, self._optionals.title = "Аргументы", "Параметры"
        self.add_argument("-h", "--help", action="help", help="показать эту справку")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A command's paths may stand on either side of its flags."""
        if self._subparsers or self._is_intermixing:
            return super().parse_known_args(args, namespace)
        self._is_intermixing = True  # Before Python 3.13 the next call comes back here.
        try:
            return self.parse_known_intermixed_args(args, namespace)
        finally:
            self._is_intermixing = False

    def error(self, message: str) -> NoReturn:
        mend = f"Справка: {self.prog} --help"
        if choice := re.search(r"invalid choice: '?(.*?)'? \(choose from (.*)\)", message):
            known = choice[2].replace("'", "").split(", ")
            raise InputError(f"непонятно: «{choice[1]}»", f"{suggest(choice[1], known)} {mend}")
        for pattern, russian in _COMPLAINTS:
            if found := re.fullmatch(pattern, message, re.DOTALL):
                raise InputError(russian.format(*found.groups()), mend)
        raise InputError("неверный вызов", mend)


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 10 and least <= int(text) <= most):
            raise ArgumentTypeError(f"нужно целое число от {least} до {most}, а не «{text}»")
        return int(text)

    return parse


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def swap(text: str) -> tuple[str, str]:
    old, sign, new = text.partition("=")
    if not (old and sign and new):
        raise ArgumentTypeError(f"нужна пара задач вида p24=p24s, а не «{text}»")
    return old.strip(), new.strip()


def day(text: str) -> date:
    for spelling in ("%d.%m.%Y", "%Y-%m-%d"):
        with suppress(ValueError):
            return datetime.strptime(text, spelling).date()
    raise ArgumentTypeError(f"«{text}» — не дата; запишите так: 15.05.2027")
