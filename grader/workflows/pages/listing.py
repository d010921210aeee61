"""An assignment's students as the instructor lists them, and one student's steps beside the key."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import format_number
from grader.course.step_model import Step
from grader.documents.worked_steps import own_formula
from grader.marking.model import ProblemMarks, StepMark
from grader.marking.tolerance import tolerance_text
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.results.model import Report, StudentResult
from grader.settings import Settings


class Filter(NamedTuple):
    label: str
    holds: Callable[[StudentResult], bool]


class Sorting(NamedTuple):
    label: str
    key: Callable[[StudentResult], float | str]


FILTERS = {
    "missing": Filter("Не сдали", lambda each: not each.counted),
    "failed": Filter("Без зачёта", lambda each: bool(each.grade) and not each.passed),
    "late": Filter("С опозданием", lambda each: each.seems_late),
    "resubmitted": Filter("Сдали повторно", lambda each: len(each.attempts) > 1),
    "flagged": Filter("С пометками", lambda each: each.is_flagged or each.is_override_stale),
    "unreported": Filter("Без записки", lambda each: bool(each.report and each.report.awaited)),
    "undefended": Filter("Без защиты", lambda each: not (each.defence and each.defence.passed)),
}
ORDERS = {
    "name": Sorting("По фамилии", lambda each: _folded(each.paper.student.name)),
    "lowest": Sorting("Сначала низкий балл", lambda each: _score(each)),
    "highest": Sorting("Сначала высокий балл", lambda each: -_score(each)),
    "recent": Sorting("Сначала недавние", lambda each: -_received(each)),
}


class Listing(NamedTuple):
    """The group, filter, search and order of a list of students.

    By default it is the whole roster.
    """

    group: str = ""
    show: str = ""
    search: str = ""
    sort: str = ""

    def of(self, report: Report) -> list[StudentResult]:
        """The students to list. The expelled come last, and pass no filter."""
        return self._sorted(filter(self._takes, report.students))

    def applied_to(self, report: Report) -> Report:
        """The report with the listed students alone."""
        return replace(report, students=tuple(self.of(report)))

    def neighbours(
        self, report: Report, result: StudentResult
    ) -> tuple[StudentResult | None, StudentResult | None]:
        """The previous and the next student in the list; None at either end.

        This works even if the given student no longer matches the list's filters.
        """
        listed = self._sorted(e for e in report.students if e is result or self._takes(e))
        place = next(at for at, each in enumerate(listed) if each is result)
        return listed[place - 1] if place else None, next(iter(listed[place + 1 :]), None)

    def _takes(self, result: StudentResult) -> bool:
        student = result.paper.student
        if self.show in FILTERS and (student.expelled or not FILTERS[self.show].holds(result)):
            return False
        known_by = _folded(f"{student.name} {student.printed_record_book}")
        is_found = all(word in known_by for word in _folded(self.search).split())
        return is_found and self.group in ("", student.group)

    def _sorted(self, results: Iterable[StudentResult]) -> list[StudentResult]:
        if self.sort in ORDERS:
            results = sorted(results, key=ORDERS[self.sort].key)
            if self.sort != "name":
                results.sort(key=lambda each: each.final_score is None)
        return sorted(results, key=lambda each: each.paper.student.expelled)


class ReviewedStep(NamedTuple):
    """One answer as the instructor reviews it."""

    mark: StepMark
    deviation: str
    """How far the answer is from the key, as `+3,2 %`; empty if there is no number to compare."""
    tolerance: str
    formula: Markup
    """The step's formula with the student's own numbers put in."""
    doubt: str


def reviewed_steps(marks: ProblemMarks, settings: Settings) -> list[ReviewedStep]:
    """A row for each asked step of one problem."""
    rows = []
    for mark in marks.steps:
        step, key = mark.step, marks.solution.values[mark.step.id]
        rows.append(
            ReviewedStep(
                mark,
                "" if mark.value is None else _deviation(step, mark.value, key),
                tolerance_text(step, key, settings.tolerance / 100),
                own_formula(marks, step),
                marks.doubts.get(mark.code, ""),
            )
        )
    return rows


def _folded(text: str) -> str:
    return text.casefold().replace("ё", "е")


def _score(result: StudentResult) -> float:
    return result.final_score or 0


def _received(result: StudentResult) -> float:
    return result.attempts[-1].received if result.attempts else 0


def _deviation(step: Step, answer: Value, key: Value) -> str:
    """How far an answer is from the key: in percent, or in its unit for a level or a zero."""
    if step.kind.is_exact or not has_value(key):
        return ""
    distance, size = step.kind.distance(answer, key), step.kind.size(key)
    sign = ""
    if isinstance(answer, float) and isinstance(key, float | int):
        sign = "+" if answer > key else "−"
    if step.level or not size:
        return sign + step.unit.format(distance, 2) if distance else "0"
    percent = round(100 * distance / size, 1)
    return f"{sign if percent else ''}{format_number(percent, 3)} %"
