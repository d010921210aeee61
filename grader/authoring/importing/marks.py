"""The author's markup → the mark of each cell that it speaks of."""

from collections.abc import Iterator

from grader.authoring.importing.layout import moved
from grader.authoring.importing.model import (
    Mark,
    Markup,
)
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.workbook import Workbook
from grader.course.cells.addresses import Place, parse_area
from grader.errors import InputError


def place_of(book: Workbook, reference: str) -> Place:
    return parse_area(reference, "", book.sheets).first


def marks_by_cell(survey: Survey, markup: Markup) -> dict[Place, Mark]:
    """The marks by their cells. In a variant table, a line's first value stands for the line."""
    marks = {}
    for reference, mark in markup.cells.items():
        line = survey.line_of(place := place_of(survey.book, reference))
        marks[line.values.first if line else place] = mark
        if mark.at_least and not (mark.step or mark.series):
            raise InputError("не сказано, как округлять", "Задайте шаг или ряд.", place=str(place))
        if mark.line and not survey.line_of(header := place_of(survey.book, mark.line)):
            mend = "Назовите заголовок её строки или столбца."
            raise InputError("эта ячейка не из таблицы вариантов", mend, place=str(header))
    dragged = (each for place, mark in marks.items() for each in _dragged(survey, place, mark))
    return dict(dragged) | marks


def _dragged(survey: Survey, place: Place, mark: Mark) -> Iterator[tuple[Place, Mark]]:
    """The rule of a found value in a table holds for all the typed cells of its line."""
    table = survey.table_of.get(place)
    if not (table and mark.is_found):
        return
    named = {key: place_of(survey.book, cell) for key, cell in mark.references.items()}
    own = {key: x for key, x in named.items() if survey.table_of.get(x) is table}
    for cell in table.line_through(place):
        if survey.book.text(cell) and not survey.book.has_formula(cell):
            steps = table.item_of(cell) - table.item_of(place)
            cells = {key: moved(x, steps, table.is_across).reference for key, x in own.items()}
            yield cell, mark.model_copy(update=cells)
