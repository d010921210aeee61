"""What an invented student writes into a form."""

import io
from collections.abc import Mapping, Sequence
from random import Random

from openpyxl import load_workbook

from grader.course.step_model import Step
from grader.intake import form_layout
from grader.marking.slips import listed_slips, without
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.simulation.diagrams import PointCells, fill_diagrams
from grader.solving import Solution
from grader.solving.careful import careful_answers

Cells = dict[str, float | str | None]
"""By code, in the units of the form."""


def as_cells(solution: Solution, answers: Mapping[str, Value]) -> Cells:
    """What is typed for these answers, which are in SI by step id."""
    problem = solution.problem
    return {
        problem.code(step): step.kind.cell(answers[step.id])
        for step in problem.asked
        if has_value(answers[step.id])
    }


def careful_cells(solutions: Sequence[Solution]) -> Cells:
    """What a careful student types for these problems."""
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


def filled_form(
    form: bytes, cells: Mapping[str, float | str | None], points: PointCells | None = None
) -> bytes:
    """The form with these cells and points typed in.

    `cells` may also hold identity labels, such as «Студент», to retype their values.
    """
    book = load_workbook(io.BytesIO(form))
    rows = list(book.worksheets[0].iter_rows())
    answer = next(cell.column for row in rows for cell in row if cell.value == form_layout.ANSWER)
    for row in rows:
        filled = [cell for cell in row if cell.value is not None]
        if filled and (key := str(filled[0].value)) in cells:
            target = filled[1] if key in form_layout.IDENTITY_LABELS else row[answer - 1]
            target.value = cells[key]
    if points:
        fill_diagrams(book, points)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _plain_slips(solution: Solution) -> dict[Step, list[Value]]:
    key = solution.answers
    slips: dict[Step, list[Value]] = {}
    for step in solution.problem.asked:
        for value, *_ in listed_slips(solution, step, without(key, step)):
            if step.possible(value) and not matches(step, value, key[step.id], 0.03):
                slips.setdefault(step, []).append(value)
    return slips
