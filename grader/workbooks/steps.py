"""The gradebook's big sheet: each step of each work, beside the key."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from grader.common.wording import format_number
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, ProblemMarks
from grader.quantities.notation import prose_text
from grader.results.model import Report
from grader.solving import Solution
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.quantities import rounded, unit_text
from grader.workbooks.rows import Styled, Value
from grader.workbooks.sheet import Column
from grader.workbooks.students import STUDENT_COLUMNS, student_cells

MOST_ROWS = 8_000
"""With more steps, only those at fault are listed: the rest would be most of a run's time."""
_MOST_FAULTS = 150_000
"""With more, the gradebook would outgrow the limits within which `edits` reads it back."""

VERDICT_CELLS = {
    verdict: Styled(name, styles.CENTRED._replace(fill=VERDICT_COLOURS[verdict]))
    for verdict, name in VERDICT_NAMES.items()
}
_REFUSED = Styled("не принято", VERDICT_CELLS["unreadable"].style)
_BARE_NUMBER = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?")
_COLUMNS = (
    *STUDENT_COLUMNS,
    Column("Код", 14, styles.CODE),
    Column("Величина", 44, styles.FITTED),
    Column("Итог", 18, styles.CENTRED),
    Column("Ответ студента", 12, styles.NUMBER),
    Column("Ключ", 12, styles.NUMBER),
    Column("Ед. изм.", 9, styles.UNIT),
    Column("В бланке, если не просто число", 17, styles.TEXT._replace(shrink=True)),
    Column("Подсказка", 90, styles.TEXT),
)


def add_steps(book: Book, report: Report) -> None:
    sheet = book.sheet(layout.STEPS_SHEET, _COLUMNS, landscape=True)
    works = [result.counted.marks for result in report.students if result.counted]
    is_brief = sum(len(each.steps) for marks in works for each in marks.problems) > MOST_ROWS
    if is_brief:
        sheet.line(
            f"Работ много, поэтому верные шаги опущены, а строк — не больше "
            f"{format_number(_MOST_FAULTS)}. Все шаги студента есть в его отзыве.",
            styles.NOTE,
        )
    sheet.table(islice(_rows(report, is_brief), _MOST_FAULTS), layout.NO_WORK, frozen=2)


def _rows(report: Report, is_brief: bool) -> Iterator[tuple[Value, ...]]:
    for result in report.students:
        student = student_cells(result.paper)
        for marks in result.counted.marks.problems if result.counted else ():
            yield from (student + row for row in _measurement_rows(marks))
            asked = _asked(marks.solution)
            for code, step, verdict, raw, value, hint in marks.steps:
                if is_brief and verdict == "correct":
                    continue
                name, key, unit = asked[step.id]
                read = None if value is None else rounded(step, value, 7)
                typed = _unless_bare(raw, value)
                yield *student, code, name, VERDICT_CELLS[verdict], read, key, unit, typed, hint


@lru_cache(maxsize=512)
def _asked(solution: Solution) -> dict[str, tuple[str, float | str, str]]:
    return {
        step.id: (prose_text(step.name), rounded(step, solution.values[step.id]), unit_text(step))
        for step in solution.problem.asked
    }


def _measurement_rows(marks: ProblemMarks) -> Iterator[tuple[Value, ...]]:
    for code, given, raw, value, fault in marks.measurements:
        name, verdict = prose_text(given.name), _REFUSED if fault else "измерено"
        read = None if value is None else given.unit.from_si(value)
        yield code, name, verdict, read, None, unit_text(given), _unless_bare(raw, value), fault


def _unless_bare(raw: str, value: object) -> str:
    """The text as typed, where it says more than the value read."""
    return "" if value is not None and _BARE_NUMBER.fullmatch(raw) else raw
