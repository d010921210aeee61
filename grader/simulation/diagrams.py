"""What an invented student draws on the sheet «Графики»."""

import io
from collections.abc import Mapping, Sequence

from openpyxl import Workbook, load_workbook

from grader.audit.diagram_students import Spoil, drawn_points, in_form_units, spoilt
from grader.intake import form_layout as layout
from grader.intake.forms import read_form
from grader.quantities.cells import Value
from grader.solving import Solution

PointCells = dict[str, tuple[float, float]]
"""By code: the abscissa and the ordinate, in the units of the form."""


def careful_points(
    solution: Solution, answers: Mapping[str, Value], spoil: Spoil | None = None
) -> PointCells:
    """The lines that follow from these answers, by step id and in SI; spoilt on request."""
    points = drawn_points(solution, answers)
    return in_form_units(solution, spoilt(solution, points, spoil) if spoil else points)


def fill_diagrams(workbook: Workbook, points: PointCells) -> None:
    """Type the points into a loaded form. An abscissa that is given stays."""
    if layout.DIAGRAMS_SHEET not in workbook:
        return
    headers = (layout.CODE, layout.ABSCISSA, layout.ANSWER)
    columns = [layout.POINT_HEADERS.index(header) for header in headers]
    for row in workbook[layout.DIAGRAMS_SHEET].iter_rows():
        code, x, y = (row[column] for column in columns)
        if point := points.get(str(code.value)):
            x.value, y.value = point[0] if x.value is None else x.value, point[1]


def with_diagrams(form: bytes, solutions: Sequence[Solution], spoil: Spoil | None = None) -> bytes:
    """The filled form, with the lines that follow from the answers in it."""
    entries = read_form(form).answers
    points: PointCells = {}
    for solution in solutions:
        problem = solution.problem
        typed = ((step, step.kind.read(entries.get(problem.code(step)))) for step in problem.asked)
        answers = {step.id: cell.value for step, cell in typed if cell.value is not None}
        points |= careful_points(solution, answers, spoil) if answers else {}
    workbook = load_workbook(io.BytesIO(form), rich_text=True)
    fill_diagrams(workbook, points)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()
