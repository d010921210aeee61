"""A student's answer form. openpyxl is slow, so each distinct blank is written only once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from grader.common.cache import recall, remember
from grader.course.model import Problem
from grader.intake.forms import layout
from grader.records.model import Paper
from grader.settings import Settings
from grader.workbooks.columns import given_value
from grader.workbooks.form_gaps import filled_in, number_gap, text_gap, words_gap

_KIND = "blank form"


@dataclass(frozen=True)
class _Blank:
    problems: tuple[Problem, ...]
    key: str
    """All else that the blank depends on."""
    is_kept: bool
    """Whether it is worth keeping between runs, and `key` alone tells it from any other."""
    paper: Paper = field(compare=False)
    settings: Settings = field(compare=False)
    givens: Mapping[str, float | str] = field(compare=False)
    typed: Mapping[str, str] = field(compare=False)


def form_bytes(
    paper: Paper,
    settings: Settings,
    typed: Mapping[str, str] | None = None,
    fingerprints: Sequence[str] = (),
) -> bytes:
    """The form as an .xlsx file. `typed` answers, by code, go in as text cells.

    With the `fingerprints` of the assignment's courses, the blank is cached between runs.
    """
    student, stamp, typed = paper.student, paper.stamp, typed or {}
    values = _given_values(paper)
    givens = {
        code: words_gap(code, value) if isinstance(value, str) else number_gap(place)
        for place, (code, value) in enumerate(values.items())
    }
    # The diagrams' tables and charts are worked out from the data, so they can't have gaps.
    tasks = [task if paper.diagrams else (task.course, task.problem) for task in student.tasks]
    headings = (settings.title, paper.course.spec.title, paper.course_label, settings.deadline_text)
    key = repr((fingerprints, tasks, givens, stamp.measured, headings, typed))
    is_kept = bool(fingerprints) and not typed and not (stamp.unique and paper.diagrams)
    problems = tuple(solution.problem for solution in paper.solutions)
    parts = _parts(_Blank(problems, key, is_kept, paper, settings, givens, typed))
    own = {
        layout.NAME: student.name,
        layout.GROUP: student.group,
        layout.RECORD_BOOK: student.printed_record_book,
        layout.VARIANT: student.variant,
        layout.STAMP: str(stamp),
        layout.ACCESS_CODE: paper.access_code,
    }
    fillings: dict[str | float, str | float] = {text_gap(label): own[label] for label in own}
    fillings |= {gap: values[code] for code, gap in givens.items()}
    return filled_in(parts, fillings)


def _given_values(paper: Paper) -> dict[str, float | str]:
    """By code: the cells of the givens that the student does not measure."""
    return {
        solution.problem.code(given): given_value(given, solution.data[given.id])
        for solution in paper.solutions
        for given in solution.problem.givens.values()
        if given.id in solution.data and given not in paper.to_measure(solution.problem)
    }


@lru_cache(maxsize=128)
def _parts(blank: _Blank) -> dict[str, bytes]:
    known: dict[str, dict[str, bytes]] = recall(_KIND, [blank.key]) if blank.is_kept else {}
    if known:
        return known[blank.key]
    from grader.workbooks.blank_form import blank_form

    parts = blank_form(blank.paper, blank.settings, blank.givens, blank.typed)
    remember(_KIND, {blank.key: parts} if blank.is_kept else {})
    return parts
