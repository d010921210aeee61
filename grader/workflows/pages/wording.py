"""What the pages' templates use: filters for numbers and dates, names, and problems' statements."""

import time
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import count, format_number, uncapitalised
from grader.course.grids import Grid, in_grids
from grader.course.model import Given, Problem
from grader.documents.grids import cells_alike, without_unit
from grader.documents.notes import problem_notes
from grader.documents.problem_blocks import data_tables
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
from grader.workflows.pages.answers import AnswerField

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
    "without_unit": without_unit,
    "uncapitalised": uncapitalised,
    "valued": value_text,
    "number": format_number,
    "counted": count,
    "megabytes": megabytes,
    "moment": lambda seconds: time.strftime("%d.%m.%Y, %H:%M", time.localtime(seconds)),
    "day": lambda day: f"{day:%d.%m.%Y}",
    "receipt": receipt_of,
    "file_name": lambda path: PurePosixPath(path).name,
}


@lru_cache(maxsize=256)
def _grids_of(problem: Problem) -> tuple[list[Grid], set[str]]:
    """The tables of a problem's answers, and the codes of their cells."""
    grids = [each for each in in_grids(problem.grids, problem.asked) if isinstance(each, Grid)]
    return grids, {problem.code(problem.steps[name]) for grid in grids for name in grid.places}


def _hints_in(
    problem: Problem, grid: Grid, fields: Mapping[str, AnswerField]
) -> list[tuple[AnswerField, str]]:
    """For each different hint in a column, the first field that has it and all its cells' name."""
    own = {name: fields[problem.code(problem.quantities[name])] for name in grid.places}
    said = {name: (field.verdict, field.hint) for name, field in own.items() if field.hint}
    return [(own[first], cells) for first, cells in cells_alike(grid, said)]


NAMES = {
    "in_grids": in_grids,
    "grids_of": _grids_of,
    "by_code_of": lambda fields: {field.code: field for field in fields},
    "hints_in": _hints_in,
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
    givens: tuple[Given, ...]
    """The listed givens that are in no table."""
    tables: Markup
    notes: tuple[Markup, ...]
    """The rules, the printed formulas and the handbook tables."""


def task_of(solution: Solution, measured: bool) -> TaskText:
    notes = tuple(map(to_html, problem_notes(solution, measured)))
    told = statement(solution, measured)
    givens = tuple(x for x in in_grids(solution.problem.grids, told.listed) if isinstance(x, Given))
    tables = to_html(tuple(x.content for x in data_tables(solution, told.listed, measured)))
    return TaskText(told, givens, tables, notes)
