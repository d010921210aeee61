"""The gradebook's sheet «Шаги»: each step of each work, beside the key."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from grader.common.text import format_number
from grader.marking.diagrams.points import key_points
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, ProblemMarks
from grader.quantities.notation import prose_text
from grader.quantities.units import parse_unit
from grader.results.model import Report
from grader.solving import Solution
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.columns import STUDENT_COLUMNS, in_unit, rounded, student_cells, unit_text
from grader.workbooks.sheet import CellValue, SheetColumn, StyledCell

MOST_ROWS = 8_000
"""Beyond this many steps only the faulty ones are listed, or writing them would be too slow."""
_MOST_FAULTS = 150_000
"""The most rows of the sheet. A bigger gradebook would be refused when it is read back."""

VERDICT_CELLS = {
    verdict: StyledCell(name, styles.CENTRED._replace(fill=VERDICT_COLOURS[verdict]))
    for verdict, name in VERDICT_NAMES.items()
}
_REFUSED = StyledCell("не принято", VERDICT_CELLS["unreadable"].style)
_NOT_AT_FAULT = ("correct", "carried")
_BARE_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_COLUMNS = (
    *STUDENT_COLUMNS,
    SheetColumn("Код", 14, styles.CODE),
    SheetColumn("Величина", 44, styles.FITTED),
    SheetColumn("Итог", 18, styles.CENTRED),
    SheetColumn("Ответ студента", 12, styles.NUMBER),
    SheetColumn("Ключ", 12, styles.NUMBER),
    SheetColumn("Ед. изм.", 9, styles.UNIT),
    SheetColumn("В бланке, если не просто число", 17, styles.TEXT._replace(shrink=True)),
    SheetColumn("Подсказка", 90, styles.TEXT),
)


def add_steps(book: Book, report: Report) -> None:
    sheet = book.sheet(layout.STEPS_SHEET, _COLUMNS, landscape=True)
    works = [result.counted.marks for result in report.students if result.counted]
    is_brief = sum(len(marks.steps) + len(marks.diagrams) for marks in works) > MOST_ROWS
    if is_brief:
        sheet.line(
            f"Работ много, поэтому верные шаги и следствия ошибок опущены, а строк — не больше "
            f"{format_number(_MOST_FAULTS)}. Все шаги студента есть в его отзыве.",
            styles.NOTE,
        )
    sheet.table(islice(_rows(report, is_brief), _MOST_FAULTS), layout.NO_WORK, frozen=2)


def _rows(report: Report, is_brief: bool) -> Iterator[tuple[CellValue, ...]]:
    for result in report.students:
        if not (counted := result.counted):
            continue
        student = student_cells(result.paper)
        for marks in counted.marks.problems:
            for rows in (
                _measurement_rows(marks),
                _step_rows(marks, counted.accepted, is_brief),
                _point_rows(marks, is_brief),
            ):
                yield from (student + row for row in rows)


def _step_rows(
    marks: ProblemMarks, accepted: frozenset[str], is_brief: bool
) -> Iterator[tuple[CellValue, ...]]:
    for code, step, verdict, raw, value, hint in marks.steps:
        remark = "Принят преподавателем." if code in accepted else marks.doubts.get(code, hint)
        if verdict not in _NOT_AT_FAULT or remark or not is_brief:
            name, key, unit = _asked(marks.solution)[step.id]
            read = None if value is None else rounded(step, value, 7)
            yield (
                code,
                name,
                VERDICT_CELLS[verdict],
                read,
                key,
                unit,
                _unless_bare(raw, value),
                remark,
            )


def _point_rows(marks: ProblemMarks, is_brief: bool) -> Iterator[tuple[CellValue, ...]]:
    for line in marks.lines:
        if line.fault:
            title = prose_text(line.title)
            yield line.code, title, VERDICT_CELLS["wrong"], None, None, None, None, line.fault
        for point in line.points:
            if is_brief and point.verdict in _NOT_AT_FAULT:
                continue
            unit, name = parse_unit(point.unit), prose_text(point.name)
            read = None if point.value is None else in_unit(unit, point.value, 7)
            key = _ordinates(marks.solution).get((point.code, point.x))
            if key is None and point.x is not None:  # The student chose the place.
                name += f", при {parse_unit(point.x_unit).format(point.x, 5)}"
            typed = _unless_bare(point.raw, point.value)
            yield (
                point.code,
                name,
                VERDICT_CELLS[point.verdict],
                read,
                key,
                unit.text,
                typed,
                point.hint,
            )


@lru_cache(maxsize=512)
def _ordinates(solution: Solution) -> dict[tuple[str, float | None], float]:
    """The key's ordinate of each point of the diagrams, by the point's code and abscissa."""
    return {(each.code, each.x): in_unit(each.y_unit, each.y) for each in key_points(solution)}


@lru_cache(maxsize=512)
def _asked(solution: Solution) -> dict[str, tuple[str, float | str, str]]:
    """The name, the key and the unit of each asked step, by its id."""
    return {
        step.id: (prose_text(step.name), rounded(step, solution.values[step.id]), unit_text(step))
        for step in solution.problem.asked
    }


def _measurement_rows(marks: ProblemMarks) -> Iterator[tuple[CellValue, ...]]:
    for code, given, raw, value, fault in marks.measurements:
        name, verdict = prose_text(given.name), _REFUSED if fault else "измерено"
        read = None if value is None else given.unit.from_si(value)
        yield code, name, verdict, read, None, unit_text(given), _unless_bare(raw, value), fault


def _unless_bare(raw: str, value: object) -> str:
    """The text as the student typed it; empty if it is just the number that was read."""
    return "" if value is not None and _BARE_NUMBER.fullmatch(raw) else raw
