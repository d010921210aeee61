"""The instructor's key: who has which variant, and each student's givens and answers."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial

from grader.common.text import format_number
from grader.marking.diagrams.points import key_points
from grader.marking.tolerance import allowance, matches, tolerance_text
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.settings import Settings
from grader.solving.solution import Solution, right_values
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.columns import (
    STUDENT_COLUMNS,
    described,
    given_value,
    in_unit,
    rounded,
    student_cells,
    unit_text,
)
from grader.workbooks.sheet import CellValue, SheetColumn, StyledCell

RowValues = tuple[CellValue, ...]
_Holder = tuple[tuple[str, ...], Paper]

MOST_LISTED = 100
"""The most students for whom the key lists each one apart, even if they share data."""

_QUANTITY_COLUMNS = (
    SheetColumn("Код", 16, styles.CODE),
    SheetColumn("Величина", 48, styles.FITTED),
    SheetColumn("Обозначение", 13, styles.CENTRED),
)
_UNIT_COLUMN = SheetColumn("Ед. изм.", 9, styles.UNIT)
_KEY_COLUMNS = (
    SheetColumn("Ключ", 12, styles.NUMBER._replace(bold=True)),
    _UNIT_COLUMN,
    SheetColumn("Допуск", 12, styles.CENTRED),
    SheetColumn("От", 11, styles.NUMBER),
    SheetColumn("До", 11, styles.NUMBER),
    SheetColumn("Верно также", 18, styles.FITTED),
)
_POINT_COLUMNS = (
    SheetColumn("Код", 24, styles.CODE),
    SheetColumn("Точка", 56, styles.FITTED),
    SheetColumn("Абсцисса", 11, styles.NUMBER),
    SheetColumn("Ед. абсциссы", 10, styles.UNIT),
    *_KEY_COLUMNS[:2],
)


def key_workbook(papers: Sequence[Paper], settings: Settings) -> bytes:
    """The key as an .xlsx file."""
    book = Book()
    title = settings.title or (papers[0].course.spec.title if papers else "Задание")
    holders = _holders(papers)

    columns = [
        SheetColumn("№", 6, styles.CENTRED),
        *STUDENT_COLUMNS,
        SheetColumn("Задачи", 30, styles.PROSE),
    ]
    sheet = book.sheet("Варианты", columns)
    sheet.line(f"{title}: варианты", styles.TITLE)
    sheet.line("Только для преподавателя: на следующем листе — ответы.", styles.NOTE)
    rows = ((paper.student.serial, *student_cells(paper), _problem_ids(paper)) for paper in papers)
    sheet.table(rows, least_height=18)

    columns = [*STUDENT_COLUMNS, *_QUANTITY_COLUMNS, *_KEY_COLUMNS]
    sheet = book.sheet("Ключи", columns, landscape=True)
    sheet.line(f"{title}: ключи", styles.TITLE)
    note = (
        "Засчитывается и ответ, который следует из собственных верных ответов студента: "
        "округлённых или при другом допустимом выборе."
    )
    if any(paper.stamp.measured for paper in papers):
        note += " В опытах ключ дан для образца: проверка идёт по измерениям студента."
    sheet.line(note, styles.NOTE)
    # Drawn data keeps clear of edges, and looking for them takes a dozen more solutions.
    edges = not any(paper.stamp.unique for paper in papers)
    key_rows = partial(_key_rows, tolerance=settings.tolerance / 100, edges=edges)
    sheet.table(_by_holder(holders, key_rows), frozen=2)

    columns = [*STUDENT_COLUMNS, *_QUANTITY_COLUMNS, SheetColumn("Значение", 16, styles.NUMBER)]
    sheet = book.sheet("Исходные данные", [*columns, _UNIT_COLUMN], landscape=True)
    sheet.line(f"{title}: исходные данные", styles.TITLE)
    sheet.table(_by_holder(holders, _given_rows), frozen=2)

    if any(paper.diagrams and any(map(key_points, paper.solutions)) for _, paper in holders):
        sheet = book.sheet("Графики", [*STUDENT_COLUMNS, *_POINT_COLUMNS], landscape=True)
        sheet.line(f"{title}: точки графиков", styles.TITLE)
        sheet.line("Точки кривой студент выбирает сам; здесь они даны для образца.", styles.NOTE)
        sheet.table(_by_holder(holders, _point_rows), frozen=2)
    return book.to_bytes()


def _problem_ids(paper: Paper) -> str:
    return ", ".join(solution.problem.id for solution in paper.solutions)


def _holders(papers: Sequence[Paper]) -> list[_Holder]:
    """The papers to list in the key, each with the cells that name its student.

    With many students, those who share their data are listed once, as «Иванов и ещё 2».
    """
    sharing: dict[object, list[Paper]] = {}
    for paper in papers:
        data = tuple((each.problem.id, *each.data.items()) for each in paper.solutions)
        sharing.setdefault(data if len(papers) > MOST_LISTED else paper, []).append(paper)
    return [
        (("", f"{paper.student.name} и ещё {len(others)}", "", paper.student.variant), paper)
        if others
        else (student_cells(paper), paper)
        for paper, *others in sharing.values()
    ]


def _by_holder(
    holders: list[_Holder], rows_of: Callable[[Solution], list[RowValues]]
) -> Iterator[RowValues]:
    """Every paper's rows. Each names its student, for the filter; the first does so in bold."""
    rows_of = lru_cache(maxsize=512)(rows_of)
    leading = [
        column.style._replace(bold=True, fill=styles.SECTION.fill) for column in STUDENT_COLUMNS
    ]
    for plain, paper in holders:
        student: RowValues = tuple(map(StyledCell, plain, leading))
        for solution in paper.solutions:
            for row in rows_of(solution):
                yield student + row
                student = plain


def _given_rows(solution: Solution) -> list[RowValues]:
    problem, data = solution.problem, solution.data
    return [
        (problem.code(given), *described(given), given_value(given, data[name]), unit_text(given))
        for name, given in problem.givens.items()
        if name in data and (data[name] or not given.optional)
    ]


def _point_rows(solution: Solution) -> list[RowValues]:
    return [
        (
            point.code,
            prose_text(point.name),
            *(in_unit(point.x_unit, point.x), point.x_unit.text),
            *(in_unit(point.y_unit, point.y), point.y_unit.text),
        )
        for point in key_points(solution)
    ]


def _key_rows(solution: Solution, tolerance: float, edges: bool) -> list[RowValues]:
    """A row for each asked step. With `edges`, also list what is right across a rule's boundary."""
    problem = solution.problem
    keys = solution.keys if edges and problem.has_edges else [solution.values]
    rows: list[RowValues] = []
    for step in problem.asked:
        key = solution.values[step.id]
        margin = 0 if step.exact or not step.kind.is_real else allowance(step, key, tolerance)
        right = [key]
        for value in (each for values in keys for each in right_values(problem, step, values)):
            if has_value(value) and not any(matches(step, value, x, tolerance) for x in right):
                right.append(value)
        rows.append(
            (
                problem.code(step),
                *described(step),
                rounded(step, key),
                unit_text(step),
                tolerance_text(step, key, tolerance),
                rounded(step, key - margin) if margin else None,
                rounded(step, key + margin) if margin else None,
                "; ".join(_text(rounded(step, value)) for value in right[1:]),
            )
        )
    return rows


def _text(cell: float | str) -> str:
    return cell if isinstance(cell, str) else format_number(cell)
