"""One student's steps as the instructor reviews them: beside the key, with the reasons."""

from typing import NamedTuple

from markupsafe import Markup

from grader.common.wording import format_number
from grader.course.step_model import Step
from grader.documents.worked_own import own_formula
from grader.marking.model import ProblemMarks, StepMark
from grader.marking.tolerance import tolerance_text
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.settings import Settings


class ReviewedStep(NamedTuple):
    mark: StepMark
    deviation: str
    """From the key, as `+3,2 %`; empty where there is no number to compare."""
    tolerance: str
    formula: Markup
    """With the student's own numbers in it."""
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


def _deviation(step: Step, answer: Value, key: Value) -> str:
    """In the step's own unit where its tolerance is: for a level, and for a key of zero."""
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
