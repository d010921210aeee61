"""A student's answer form. openpyxl is slow, so each distinct blank is written only once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from grader.assignment.model import Paper
from grader.common.cache import recall, remember
from grader.intake import form_layout as layout
from grader.settings import Settings
from grader.solving import Solution
from grader.workbooks.form_gaps import filled_in

_KIND = "blank form"


@dataclass(frozen=True)
class _Blank:
    solutions: tuple[Solution, ...]
    key: str
    """All else that the blank depends on."""
    is_kept: bool
    """Whether it is worth keeping between runs, and `key` alone tells it from any other."""
    paper: Paper = field(compare=False)
    settings: Settings = field(compare=False)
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
    headings = (settings.title, paper.course.spec.title, paper.course_label, settings.deadline_text)
    key = repr((fingerprints, student.tasks, stamp.measured, paper.diagrams, headings, typed))
    is_kept = bool(fingerprints) and not typed and not stamp.unique
    own = {
        layout.NAME: student.name,
        layout.GROUP: student.group,
        layout.RECORD_BOOK: student.printed_record_book,
        layout.VARIANT: student.variant,
        layout.STAMP: str(stamp),
        layout.ACCESS_CODE: paper.access_code,
    }
    return filled_in(_parts(_Blank(paper.solutions, key, is_kept, paper, settings, typed)), own)


@lru_cache(maxsize=128)
def _parts(blank: _Blank) -> dict[str, bytes]:
    known: dict[str, dict[str, bytes]] = recall(_KIND, [blank.key]) if blank.is_kept else {}
    if known:
        return known[blank.key]
    from grader.workbooks.blank_form import blank_form

    parts = blank_form(blank.paper, blank.settings, blank.typed)
    remember(_KIND, {blank.key: parts} if blank.is_kept else {})
    return parts
