"""The written report as a student gets it: the problems, and places to fill. It has no key."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache
from pathlib import Path

from grader.course.grids import Grid, in_grids
from grader.course.model import Given, Problem
from grader.course.schema import ReportTableSpec
from grader.course.step_model import Quantity
from grader.documents.grids import grid_blocks, value_cell
from grader.documents.notes import problem_notes
from grader.documents.prose import prose, with_unit
from grader.documents.sheet import drawing_task
from grader.documents.statement import statement
from grader.documents.tree import (
    Block,
    Document,
    Heading,
    Node,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Symbol,
    bold,
)
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.settings import Settings
from grader.solving import Solution

TITLE_FIELDS = (
    "ФИО", "группа", "зачётка", "вариант", "вуз", "кафедра", "дисциплина", "работа",
    "преподаватель", "срок", "год",
)  # fmt: skip
"""What a title page may name in braces. It must name the first."""

_BLANK = "_" * 16
_TO_SIGN = "____________ «___» __________ 20___ г."
_ROOM_TO_WRITE = (Paragraph(""),)
_HEAD = ("Величина", "Обозначение", "Значение", "Единица")

TITLE_PAGE = tuple(
    Block(Paragraph(text, style))
    for style, text in (
        ("centred", "{вуз}"),
        ("centred", "{кафедра}"),
        ("work", "Расчётно-графическая работа"),
        ("centred", "по дисциплине «{дисциплина}»"),
        ("centred", bold("{работа}")),
        ("centred", "Пояснительная записка"),
        ("centred", "Вариант {вариант}"),
        ("signer", "Выполнил(а): {ФИО}"),
        ("signature", "Группа {группа}"),
        ("signature", "Зачётная книжка № {зачётка}"),
        ("signature", _TO_SIGN),
        ("signer", "Проверил(а): {преподаватель}"),
        ("signature", _TO_SIGN),
        ("year", "{год}"),
    )
)
"""The title page for a department that has none of its own."""


def title_fields(paper: Paper, settings: Settings) -> dict[str, str]:
    """The value of each of `TITLE_FIELDS`. One that is not known is a line to write on."""
    student, course = paper.student, prose_text(paper.course_title)
    values = (
        *(student.name, student.group, student.printed_record_book, student.variant),
        *(settings.university, settings.department, settings.subject, settings.title or course),
        *(settings.instructor, settings.deadline_text, str((settings.due or date.today()).year)),
    )
    return {name: value or _BLANK for name, value in zip(TITLE_FIELDS, values, strict=True)}


def report_document(paper: Paper, path: Path) -> Document:
    """All that follows the title page. The footer is the stamp by which the file is known again."""
    blocks = []
    for number, solution in enumerate(paper.solutions, 1):
        heading = Heading(1, (f"Задача {number}. ", prose(solution.problem.spec.title)))
        blocks += [Block(heading), _problem(solution, paper.stamp.measured)]
    blocks.append(Block((Heading(1, "Список использованных источников"), _ROOM_TO_WRITE)))
    title = f"Пояснительная записка: {paper.student.name}"
    return Document(path, title, blocks, str(paper.stamp))


@lru_cache(maxsize=256)
def _problem(solution: Solution, measured: bool) -> Block:
    problem, told = solution.problem, statement(solution, measured)
    known = {x.id: solution.data[x.id] for x in told.listed if not (measured and x.measured)}
    own = problem.spec.report_table
    placed = {cell for table in own for row in table.rows for cell in row}
    figure = (
        (told.figure.image, Paragraph("Расчётная схема", "figure-title")) if told.figure else ()
    )
    data = _tables("Исходные данные", problem, told.listed, known)
    asked = [step for step in problem.asked if step.id not in placed]
    results = (
        *(_own_table(table, problem, known) for table in own),
        *_tables("Результаты расчёта", problem, asked, known),
    )
    sections: dict[str, Node] = {
        "Условие": (*map(Paragraph, told.paragraphs), figure, *data),
        "Указания": problem_notes(solution, measured),
        "Решение": (_ROOM_TO_WRITE, results),
        "Чертежи": (drawing_task(told.diagrams) if told.diagrams else (), _ROOM_TO_WRITE),
        "Выводы": _ROOM_TO_WRITE,
    }
    return Block(tuple((Heading(2, name), nodes) for name, nodes in sections.items() if nodes))


_Known = dict[str, float | str]
"""The values that the report shows, by id. All other quantities get empty cells."""


def _tables(
    title: str, problem: Problem, quantities: Sequence[Quantity], known: _Known
) -> Iterator[Node]:
    """The tables of calculations and one table of all other quantities, in the problem's order."""
    shown = in_grids(problem.grids, quantities)
    alone = [each for each in shown if isinstance(each, Quantity)]
    heading = title
    for each in shown:
        if isinstance(each, Grid):
            own_title = "" if known.keys() & each.places else each.title
            blocks = grid_blocks(each, lambda cell: _value(cell, known), own_title or heading)
            yield tuple(block.content for block in blocks)
            if own_title:
                continue
        elif each is alone[0]:
            yield _titled(heading, _HEAD, tuple(_row(quantity, known) for quantity in alone))
        heading = f"{title} (продолжение)"


def _row(quantity: Quantity, known: _Known) -> tuple[PrintedCell, ...]:
    return (
        PrintedCell(prose(quantity.name), "label"),
        PrintedCell("" if quantity.kind.choices else Symbol(quantity.symbol)),
        _value(quantity, known),
        PrintedCell(with_unit(quantity.unit.text) or "—", "whole"),
    )


def _own_table(table: ReportTableSpec, problem: Problem, known: _Known) -> Node:
    """A table that the problem's author laid out, in which an id stands for its value."""
    quantities: dict[str, Quantity] = {**problem.givens, **problem.steps}
    head, *rows = table.rows
    cells = tuple(
        tuple(
            _value(quantities[text], known) if text in quantities else PrintedCell(prose(text))
            for text in row
        )
        for row in rows
    )
    return _titled(table.title, head, cells)


def _value(quantity: Quantity, known: _Known) -> PrintedCell:
    if isinstance(quantity, Given) and quantity.id in known:
        return value_cell(quantity, quantity.format(known[quantity.id]))
    return PrintedCell("")


def _titled(title: str, head: Sequence[str], rows: tuple[tuple[PrintedCell, ...], ...]) -> Node:
    names = tuple(PrintedCell(prose(name), is_heading=True) for name in head)
    return Paragraph(prose(title), "table-title"), PrintedTable(rows, "grid", head=names)
