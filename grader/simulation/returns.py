"""What an invented student writes into a form."""

import io
import math
from collections.abc import Mapping, Sequence
from random import Random

from openpyxl import load_workbook

from grader.audit.careful import careful_answers
from grader.course.step_model import Step
from grader.intake import form_layout
from grader.marking.hints import mistaken_value
from grader.marking.tolerance import matches
from grader.solving import Solution

Cells = dict[str, float | str | None]
"""By code, in the units of the form."""


def as_cells(solution: Solution, answers: Mapping[str, float]) -> Cells:
    problem = solution.problem
    return {
        problem.code(step): step.unit.from_si(answers[step.id])
        for step in problem.asked
        if math.isfinite(answers[step.id])
    }


def careful_cells(solutions: Sequence[Solution]) -> Cells:
    return {
        code: value
        for solution in solutions
        for code, value in as_cells(solution, careful_answers(solution)).items()
    }


def slipped_cells(solution: Solution, random: Random) -> Cells:
    """One of the listed mistakes, carried faithfully through the later steps."""
    slips = _plain_slips(solution)
    if not slips:
        return as_cells(solution, careful_answers(solution))
    step = random.choice(list(slips))
    slip = {step.id: random.choice(slips[step])}
    return as_cells(solution, careful_answers(solution, picks=slip))


def filled_form(form: bytes, cells: Mapping[str, float | str | None]) -> bytes:
    """`cells` may also hold identity labels, such as «Студент», to retype their values."""
    book = load_workbook(io.BytesIO(form))
    rows = list(book.worksheets[0].iter_rows())
    answer = next(cell.column for row in rows for cell in row if cell.value == form_layout.ANSWER)
    for row in rows:
        filled = [cell for cell in row if cell.value is not None]
        if filled and (key := str(filled[0].value)) in cells:
            target = filled[1] if key in form_layout.IDENTITY_LABELS else row[answer - 1]
            target.value = cells[key]
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _plain_slips(solution: Solution) -> dict[Step, list[float]]:
    key = solution.answers
    slips: dict[Step, list[float]] = {}
    for step in solution.problem.asked:
        others = {name: value for name, value in key.items() if name != step.id}
        for mistake in step.mistakes:
            value = mistaken_value(solution, step, mistake, others)
            if step.possible(value) and not matches(step, value, key[step.id], 0.03):
                slips.setdefault(step, []).append(value)
    return slips
