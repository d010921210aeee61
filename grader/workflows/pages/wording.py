"""The filters and names with which the pages' templates write quantities, dates and verdicts."""

import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import PurePosixPath

from grader.common.wording import count, format_number
from grader.documents.print_templates import unit_html
from grader.documents.prose import with_symbols
from grader.documents.statement import value_text
from grader.intake.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, megabytes
from grader.marking.model import VERDICT_NAMES
from grader.quantities.cells import MAX_ANSWER_LENGTH
from grader.quantities.notation import prose_html, prose_text, symbol_html
from grader.quantities.numbers import parse_number
from grader.results.model import receipt_of

__all__ = ["FILTERS", "NAMES", "parse_number"]

# These take a course's texts, which are the same for every student.
_remembered = lru_cache(maxsize=4096)

FILTERS: dict[str, Callable[..., object]] = {
    "prose": _remembered(prose_html),
    "plain": _remembered(prose_text),
    "symbol": _remembered(symbol_html),
    "unit": _remembered(unit_html),
    "with_symbols": lambda text, marks: with_symbols(text, (mark.step for mark in marks.steps)),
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
    "VERDICT_NAMES": VERDICT_NAMES,
    "MAX_ANSWER_LENGTH": MAX_ANSWER_LENGTH,
    "MAX_FILE_BYTES": MAX_FILE_BYTES,
    "MAX_UNPACKED_BYTES": MAX_UNPACKED_BYTES,
}
