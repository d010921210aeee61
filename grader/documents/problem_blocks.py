"""What a sheet and a worked solution both say of a problem: its statement, figure and data."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from grader.course.model import Given, Problem
from grader.documents.print_templates import block, unit_html
from grader.documents.statement import Statement, givens_in_use, statement
from grader.pdf import Block
from grader.quantities.notation import prose_html, symbol_html
from grader.solving import Solution

# In millimetres, as templates/print/style.css sets them.
_TEXT_WIDTH, _GAP = 180, 5
_WIDEST_BESIDE = 85.5
_LINE_HEIGHT, _ROW_HEIGHT, _LETTER_WIDTH = 4.6, 4.3, 1.9
_NUMBERED_ID = re.compile(r"p0*(\d+)")


class Datum(NamedTuple):
    given: Given
    value: Markup


@lru_cache(maxsize=1024)
def problem_heading(number: int, problem: Problem) -> Block:
    """«Задача 2» with the problem's title and label."""
    heading = block("problem.heading", number, problem, problem_label(problem), heading=True)
    return replace(heading, section=f"Задача {number}")


def problem_label(problem: Problem) -> str:
    """«№ 8 в курсе · код p08»: what ties a problem on a sheet to the course and to the form."""
    numbered = _NUMBERED_ID.fullmatch(problem.id)
    return f"{f'№ {numbered[1]} в курсе · ' if numbered else ''}код {problem.id}"


@lru_cache(maxsize=2048)
def statement_blocks(
    solution: Solution, measured: bool = False, all_givens: bool = False
) -> tuple[Block, ...]:
    """The text, the figure and the data: separate blocks, as most variants differ only in data."""
    told = statement(solution, measured)
    data = [
        Datum(
            given, _written(given, None if measured and given.measured else solution.data[given.id])
        )
        for given in (givens_in_use(solution) if all_givens else told.listed)
    ]
    return tuple(_arranged(told, data))


def _written(given: Given, value: float | str | None) -> Markup:
    """With no value, a blank for the student's own reading."""
    text = f"________ {given.unit.text}" if value is None else given.format(value)
    return (
        prose_html(text) if given.is_text else symbol_html(given.symbol) + " = " + unit_html(text)
    )


def _arranged(told: Statement, data: list[Datum]) -> Iterator[Block]:
    figure = told.figure
    if not figure or figure.width_mm > _WIDEST_BESIDE:
        yield block("problem.wide_text", told.paragraphs, heading=bool(figure or data))
        if figure:
            yield block("problem.figure", figure, "centred")
    else:
        room = figure.width_mm + _GAP
        yield replace(block("problem.figure", figure, "beside", heading=True), aside=True)
        if data and _is_shorter_beside(told, len(data)):
            yield block("problem.narrow_text", told.paragraphs, room, 0, heading=True)
            yield block("problem.narrow_data", data, round(_TEXT_WIDTH - room, 2))
            return
        yield block("problem.narrow_text", told.paragraphs, room, figure.height_mm)
    if data:
        yield block("problem.wide_data", data)


def _is_shorter_beside(told: Statement, rows: int) -> bool:
    """Whether the data takes less of the page in one column by the figure than in two below it."""
    assert told.figure
    per_line = (_TEXT_WIDTH - told.figure.width_mm) / _LETTER_WIDTH
    lines = sum(math.ceil(len(each.striptags()) / per_line) for each in told.paragraphs)
    text, table = lines * _LINE_HEIGHT, (rows + 1) * _ROW_HEIGHT
    return text + table <= max(text, told.figure.height_mm) + table / 2 + _ROW_HEIGHT
