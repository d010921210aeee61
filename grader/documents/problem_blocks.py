"""What sheets, worked solutions and feedback have in common: headings, the statement and data."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache

from grader.common.text import NO_BREAK_SPACE
from grader.course.grids import Grid, in_grids
from grader.course.model import Given, Problem
from grader.course.step_model import Quantity
from grader.documents.figures import Figure
from grader.documents.grids import grid_blocks, value_cell
from grader.documents.prose import prose, with_unit
from grader.documents.runs import plain
from grader.documents.statement import givens_in_use, statement
from grader.documents.tree import (
    Block,
    Heading,
    Node,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Styled,
    Symbol,
    Text,
    Varying,
    bold,
    joined,
)
from grader.records.model import Paper, Student
from grader.settings import Settings
from grader.solving import Solution

# In millimetres, as templates/print/style.css sets them.
_TEXT_WIDTH, _GAP = 180, 5
_WIDEST_BESIDE = 85.5
_LINE_HEIGHT, _ROW_HEIGHT, _LETTER_WIDTH = 4.6, 4.3, 1.9
_NUMBERED_ID = re.compile(r"p0*(\d+)")
_DATA_TITLE = Heading(3, "Исходные данные")

Cells = tuple[PrintedCell, ...]


def institution(settings: Settings) -> Node:
    """The line with the university and the department; empty if the settings name neither."""
    names = joined(" · ", (settings.university, settings.department))
    return Paragraph(names, "institution") if names else ()


def letterhead(paper: Paper, settings: Settings, name_room: float, kind: str = "") -> Node:
    """The institution, the assignment's title and the student's name, which has so many ems.

    `kind` says, above the title, what document this is.
    """
    title = Heading(1, settings.title or prose(paper.course_title))
    name = Styled(Varying(paper.student.name, name_room), "student")
    return institution(settings), Paragraph(bold(kind)) if kind else (), title, Paragraph(name)


def identity(student: Student) -> Text:
    """The student's group, record book and variant."""
    book = student.printed_record_book
    known = (student.group and f"Группа {student.group}", book and f"Зачётная книжка № {book}")
    return joined(" · ", (*known, bold(f"Вариант{NO_BREAK_SPACE}{student.variant}")))


def student_footer(student: Student) -> str:
    """The name, the group and the variant, for the foot of each page."""
    return " · ".join(filter(None, (student.name, student.group, f"вариант {student.variant}")))


@lru_cache(maxsize=1024)
def problem_heading(number: int, problem: Problem, result: Text = "") -> Block:
    """«Задача 2» and the title. At the right stand the problem's code and any `result`."""
    numbered, name = _NUMBERED_ID.fullmatch(problem.id), f"Задача {number}"
    label = f"{f'№ {numbered[1]} в курсе · ' if numbered else ''}код {problem.id}"
    text = (result, Styled(label, "aside"), f"{name}. ", prose(problem.spec.title))
    return Block(Heading(2, text), keep_with_next=True, section=name)


@lru_cache(maxsize=2048)
def statement_blocks(
    solution: Solution, measured: bool = False, all_givens: bool = False
) -> tuple[Block, ...]:
    """The text, the figure and the data: separate blocks, as most variants differ only in data."""
    told = statement(solution, measured)
    givens = givens_in_use(solution) if all_givens else told.listed
    data = [
        given_cells(given, None if measured and given.measured else solution.data[given.id])
        for given in in_grids(solution.problem.grids, givens)
        if isinstance(given, Given)
    ]
    tables = data_tables(solution, givens, measured)
    title = [Block(_DATA_TITLE, keep_with_next=True)] if tables and not data else []
    return (*arranged(told.paragraphs, told.figure, data), *title, *tables)


def data_tables(solution: Solution, givens: Iterable[Given], measured: bool) -> list[Block]:
    """The tables of those givens that repeat. With `measured`, a student's readings are blank."""

    def cell(quantity: Quantity) -> PrintedCell:
        given = solution.problem.givens[quantity.id]
        if measured and given.measured:
            return PrintedCell(NO_BREAK_SPACE, "blank")
        return value_cell(given, given.format(solution.data[given.id]))

    grids = [x for x in in_grids(solution.problem.grids, givens) if isinstance(x, Grid)]
    return [x for grid in grids for x in grid_blocks(grid, cell, grid.title * (len(grids) > 1))]


def two_columns(items: Sequence[Cells]) -> PrintedTable:
    """A list whose items run down the left half of the page, and then down the right."""
    half = (len(items) + 1) // 2
    rows = list(items[:half])
    for at, item in enumerate(items[half:]):
        rows[at] += (PrintedCell("", "gutter"), *item)
    return PrintedTable(tuple(rows), "list", _TEXT_WIDTH)


def given_cells(given: Given, value: float | str | None) -> Cells:
    """A given's name and value. With no value, a blank is left for the student's own reading."""
    text = f"________ {given.unit.text}" if value is None else given.format(value)
    name = PrintedCell(prose(given.name))
    if given.is_text:
        return name, PrintedCell(prose(text), "word")
    return name, PrintedCell((Symbol(given.symbol), " = ", with_unit(text)), "value")


def arranged(texts: Sequence[Text], figure: Figure | None, data: list[Cells]) -> Iterator[Block]:
    """The paragraphs and the list of data, with the figure beside them if it is narrow enough."""
    if not figure or figure.width_mm > _WIDEST_BESIDE:
        wide = tuple(Paragraph(text, "statement wide") for text in texts)
        yield Block(wide, keep_with_next=bool(figure or data))
        if figure:
            yield Block(Panel(figure.image, "figure centred"))
    else:
        room, narrow = figure.width_mm + _GAP, tuple(Paragraph(x, "statement") for x in texts)
        yield Block(Panel(figure.image, "figure beside"), keep_with_next=True, aside=True)
        if data and _is_shorter_beside(texts, figure, len(data)):
            yield Block(Panel(narrow, beside_mm=room), keep_with_next=True)
            table = PrintedTable(tuple(data), "list", round(_TEXT_WIDTH - room, 2))
            yield Block((_DATA_TITLE, table))
            return
        yield Block(Panel(narrow, beside_mm=room, least_height_mm=figure.height_mm))
    if data:
        yield Block((_DATA_TITLE, two_columns(data)))


def _is_shorter_beside(texts: Sequence[Text], figure: Figure, rows: int) -> bool:
    """Whether the data takes less of the page in one column by the figure than in two below it."""
    per_line = (_TEXT_WIDTH - figure.width_mm) / _LETTER_WIDTH
    lines = sum(math.ceil(len(" ".join(plain(each).split())) / per_line) for each in texts)
    text, table = lines * _LINE_HEIGHT, (rows + 1) * _ROW_HEIGHT
    return text + table <= max(text, figure.height_mm) + table / 2 + _ROW_HEIGHT
