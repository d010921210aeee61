"""What the pages' templates use: filters for numbers and dates, names, and problems' statements."""

import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import count, format_number
from grader.documents.notes import problem_notes
from grader.documents.prose import with_symbols, with_unit
from grader.documents.rendering import to_html
from grader.documents.report import TITLE_FIELDS
from grader.documents.statement import Statement, statement, value_text
from grader.intake.files.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, megabytes
from grader.marking.model import VERDICT_NAMES
from grader.quantities.cells import MAX_ANSWER_LENGTH
from grader.quantities.notation import prose_html, prose_text, symbol_html
from grader.quantities.numbers import parse_number
from grader.results.model import receipt_of
from grader.solving import Solution

__all__ = ["FILTERS", "NAMES", "parse_number"]

# These take a course's texts, which are the same for every student.
_remembered = lru_cache(maxsize=4096)

FILTERS: dict[str, Callable[..., object]] = {
    "prose": _remembered(prose_html),
    "plain": _remembered(prose_text),
    "symbol": _remembered(symbol_html),
    "unit": _remembered(lambda text: to_html(with_unit(text))),
    "with_symbols": lambda message: to_html(with_symbols(message)),
    "html": to_html,
    "valued": value_text,
    "number": format_number,
    "counted": count,
    "megabytes": megabytes,
    "moment": lambda seconds: time.strftime("%d.%m.%Y, %H:%M", time.localtime(seconds)),
    "day": lambda day: f"{day:%d.%m.%Y}",
    "receipt": receipt_of,
    "file_name": lambda path: PurePosixPath(path).name,
}
NAMES = {
    "CHANNEL_NAMES": {
        "command": "командой",
        "page": "на странице",
        "link": "по личной ссылке",
        "program": "программа",
    },
    "TITLE_FIELDS": TITLE_FIELDS,
    "VERDICT_NAMES": VERDICT_NAMES,
    "MAX_ANSWER_LENGTH": MAX_ANSWER_LENGTH,
    "MAX_FILE_BYTES": MAX_FILE_BYTES,
    "MAX_UNPACKED_BYTES": MAX_UNPACKED_BYTES,
}


class TaskText(NamedTuple):
    """A problem as the student's page states it."""

    told: Statement
    notes: tuple[Markup, ...]
    """The rules, the printed formulas and the handbook tables."""


def task_of(solution: Solution, measured: bool) -> TaskText:
    notes = tuple(map(to_html, problem_notes(solution, measured)))
    return TaskText(statement(solution, measured), notes)
