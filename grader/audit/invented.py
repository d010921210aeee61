"""Invented students, and what they write into their forms. For the demo, tests and benchmarks."""

import io
from collections.abc import Mapping, Sequence
from random import Random

from openpyxl import Workbook, load_workbook

from grader.audit.diagrams import Spoil, drawn_points, in_form_units, spoilt
from grader.course.step_model import Step
from grader.intake.forms import layout
from grader.intake.forms.reading import read_form
from grader.intake.model import Roster, RosterRow
from grader.marking.slips import listed_slips, without
from grader.marking.tolerance import matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving import Solution
from grader.solving.careful import careful_answers

PointCells = dict[str, tuple[float, float]]
"""Each point's abscissa and ordinate in the form's units, by code."""

Cells = dict[str, float | str | None]
"""What is typed into each answer's cell, in the form's units, by code."""

# No real person is meant: the surnames come from the words of hydraulics.
_SURNAMES = [
    "Баков",
    "Вентилев",
    "Водомеров",
    "Водосливов",
    "Вязкостин",
    "Диффузоров",
    "Жиклёров",
    "Задвижкин",
    "Затворов",
    "Каналов",
    "Клапанов",
    "Коленов",
    "Кранов",
    "Ламинаров",
    "Лопастин",
    "Манометров",
    "Напоров",
    "Насадкин",
    "Насосов",
    "Отводов",
    "Поршнев",
    "Потоков",
    "Пьезометров",
    "Расходов",
    "Сифонов",
    "Соплов",
    "Струин",
    "Тройников",
    "Уклонов",
    "Шлюзов",
]
_MEN = ("Алексей", "Борис", "Глеб", "Денис", "Илья", "Марк", "Пётр")
_WOMEN = ("Анна", "Вера", "Дарья", "Елена", "Майя", "Ольга", "Софья")
_FATHERS = (
    "Андреев",
    "Викторов",
    "Иванов",
    "Львов",
    "Олегов",
    "Павлов",
    "Сергеев",
    "Юрьев",
    "Янов",
)
GROUP_SIZE = len(_SURNAMES)


def invented_roster(size: int = GROUP_SIZE) -> Roster:
    """Invented students in groups of 30. Any hundred in a row differ in their last two digits."""
    return Roster("вымышленный список", tuple(map(_student, range(size))))


def roster_csv(roster: Roster) -> bytes:
    lines = ["Все студенты вымышлены;;", "ФИО;Номер зачётки;Группа"]
    lines += [f"{row.name};{row.record_book};{row.group}" for row in roster.rows]
    return "\r\n".join([*lines, ""]).encode("utf-8-sig")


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
    """The cells of a student who makes one listed mistake and carries it through the later
    steps."""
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
    answer = next(cell.column for row in rows for cell in row if cell.value == layout.ANSWER)
    for row in rows:
        filled = [cell for cell in row if cell.value is not None]
        if filled and (key := str(filled[0].value)) in cells:
            target = row[filled[0].column if key in layout.IDENTITY_LABELS else answer - 1]
            target.value = cells[key]
    if points:
        _fill_diagrams(book, points)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def careful_points(
    solution: Solution, answers: Mapping[str, Value], spoil: Spoil | None = None
) -> PointCells:
    """The points that follow from these SI answers, made wrong if `spoil` says how."""
    points = drawn_points(solution, answers)
    return in_form_units(solution, spoilt(solution, points, spoil) if spoil else points)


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
    _fill_diagrams(workbook, points)
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def _fill_diagrams(workbook: Workbook, points: PointCells) -> None:
    """Types the points into an open form, leaving the given abscissas as they are."""
    if layout.DIAGRAMS_SHEET not in workbook:
        return
    headers = (layout.CODE, layout.ABSCISSA, layout.ANSWER)
    columns = [layout.POINT_HEADERS.index(header) for header in headers]
    for row in workbook[layout.DIAGRAMS_SHEET].iter_rows():
        code, x, y = (row[column] for column in columns)
        if point := points.get(str(code.value)):
            x.value, y.value = point[0] if x.value is None else x.value, point[1]


def _plain_slips(solution: Solution) -> dict[Step, list[Value]]:
    key = solution.answers
    slips: dict[Step, list[Value]] = {}
    for step in solution.problem.asked:
        for value, *_ in listed_slips(solution, step, without(key, step)):
            if step.possible(value) and not matches(step, value, key[step.id], 0.03):
                slips.setdefault(step, []).append(value)
    return slips


def _student(index: int) -> RosterRow:
    group, place = divmod(index, GROUP_SIZE)
    surname, father = _SURNAMES[place], _FATHERS[(index + group // 7) % len(_FATHERS)]
    if index % 2:
        name = f"{surname}а {_WOMEN[index % len(_WOMEN)]} {father}на"
    else:
        name = f"{surname} {_MEN[index % len(_MEN)]} {father}ич"
    return RosterRow(name, f"26-{index + 401:04}", f"ДЕМО-{group + 1}")
