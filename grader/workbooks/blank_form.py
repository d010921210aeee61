"""What an answer form holds: the questions and the givens, and nothing of the key."""

from collections.abc import Mapping

from openpyxl import Workbook

from grader.common.text import count, format_number
from grader.course.model import Given, Problem
from grader.course.step_model import Quantity, Step
from grader.intake.forms import layout
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.settings import Settings
from grader.workbooks import form_writer as writer
from grader.workbooks import styles
from grader.workbooks.columns import described, unit_text
from grader.workbooks.diagrams import add_diagram_sheet
from grader.workbooks.form_gaps import text_gap
from grader.workbooks.sheet import Column, Sheet, Styled

_ROW_HEIGHT = 24
_LEVEL_PRECISION = 0.01
_LABEL = styles.NOTE._replace(size=9)
_IDENTITY = styles.PLAIN._replace(wrap=True, number_format="@")
_INSTRUCTION = styles.PLAIN._replace(size=10, wrap=True)


def blank_form(
    paper: Paper, settings: Settings, givens: Mapping[str, float | str], typed: Mapping[str, str]
) -> dict[str, bytes]:
    """The files inside the form's .xlsx, with a gap for each line that names the student."""
    workbook = writer.new_workbook()
    answer_cells = _add_answers(workbook, paper, settings, typed)
    if paper.diagrams:
        add_diagram_sheet(workbook, paper, typed, answer_cells)
    _add_givens(workbook, paper, givens)
    return writer.saved_parts(workbook)


def _new_sheet(name: str, paper: Paper, headers: tuple[str, ...], value: styles.Style) -> Sheet:
    """Narrow enough for a phone."""
    longest_id = max((len(solution.problem.id) for solution in paper.solutions), default=0)
    widths = (max(12.5, 0.75 * longest_id + 7), 31, 11.5, 14, 9)
    looks = (styles.CODE, styles.PROSE, styles.CENTRED, value, styles.UNIT)
    return Sheet(name, list(map(Column, headers, widths, looks)))


def _introduce(sheet: Sheet, paper: Paper, settings: Settings) -> None:
    title = settings.title or paper.course.spec.title
    sheet.line(f"{title}: бланк ответов", styles.TITLE._replace(wrap=True))
    faint = _IDENTITY._replace(size=9, colour=styles.GREY)
    looks = (_IDENTITY._replace(bold=True), *[_IDENTITY] * 3, *[faint] * 3)
    for label, style in zip(layout.IDENTITY_LABELS, looks, strict=True):
        value = paper.course_label if label == layout.COURSE else text_gap(label)
        sheet.line(value, style, Styled(label, _LABEL))
    sheet.gap()
    due = settings.deadline_text.rstrip(".")
    deadline = f" Срок сдачи: {due}." if due else ""
    for instruction in (
        "Впишите ответы в жёлтые ячейки: в указанных единицах, с десятичной запятой, "
        "не меньше трёх значащих цифр. Главные ответы выделены жирным шрифтом.",
        f"Можно писать формулы: числа для них есть на листе «{layout.GIVENS_SHEET}».",
        f"Коды и заголовки не меняйте. Сдайте сам этот файл.{deadline}",
    ):
        sheet.line(instruction, _INSTRUCTION)
    sheet.gap()


def _add_answers(
    workbook: Workbook, paper: Paper, settings: Settings, typed: Mapping[str, str]
) -> dict[str, str]:
    """Returns the address of each answer's cell, by code."""
    sheet = _new_sheet(layout.ANSWERS_SHEET, paper, layout.ANSWER_HEADERS, writer.ANSWER_STYLE)
    _introduce(sheet, paper, settings)
    sheet.header(writer.HEADER_STYLE)
    sheet.repeat_last_row()
    cells, numbers, checks = {}, [], []
    for number, solution in enumerate(paper.solutions, 1):
        problem = solution.problem
        _heading(sheet, number, problem)
        asked: list[tuple[Quantity, str]] = [
            *((given, _range_note(given)) for given in paper.to_measure(problem)),
            *((step, _typing_note(step)) for step in problem.asked),
        ]
        for quantity, note in asked:
            code = problem.code(quantity)
            cell = cells[code] = f"{sheet.letters(layout.ANSWER)}{sheet.next_row}"
            answer = typed.get(code, "")
            look = writer.ANSWER_STYLE if quantity.kind.is_real else writer.TEXT_ANSWER_STYLE
            name, symbol = described(quantity, note)
            title = Styled(name, styles.PROSE._replace(bold=quantity in problem.main_steps))
            row = (code, title, symbol, Styled(answer, look), unit_text(quantity))
            sheet.add(*row, least_height=_ROW_HEIGHT)
            if quantity.kind.choices:
                checks.append((cell, quantity.kind.choices))
            elif quantity.kind.is_real:
                numbers.append(cell)
    worksheet = writer.add_sheet(workbook, sheet)
    writer.add_date_warning(worksheet, numbers)
    for cell, words in checks:
        writer.add_drop_down(worksheet, cell, words)
    return cells


def _add_givens(workbook: Workbook, paper: Paper, givens: Mapping[str, float | str]) -> None:
    sheet = _new_sheet(layout.GIVENS_SHEET, paper, layout.GIVEN_HEADERS, styles.CENTRED)
    sheet.line("Исходные данные", styles.TITLE)
    sheet.line(
        "Числа даны в указанных единицах: в формулах переводите их в СИ. "
        "Лист защищён от случайной правки; для черновика заведите новый.",
        _INSTRUCTION,
    )
    sheet.gap()
    sheet.header(writer.HEADER_STYLE)
    sheet.repeat_last_row()
    for number, solution in enumerate(paper.solutions, 1):
        problem = solution.problem
        _heading(sheet, number, problem)
        for given in problem.givens.values():
            if (value := givens.get(problem.code(given))) is not None:
                cell = Styled(value, styles.CENTRED._replace(wrap=isinstance(value, str)))
                row = (problem.code(given), *described(given), cell, unit_text(given))
                sheet.add(*row, least_height=18)
    protection = writer.add_sheet(workbook, sheet).protection
    protection.sheet = True
    protection.formatColumns = protection.formatRows = False


def _heading(sheet: Sheet, number: int, problem: Problem) -> None:
    """A row with no code. Its text runs on over the empty cells, or else wraps in its own."""
    text = f"Задача {number}. {prose_text(problem.spec.title)}"
    is_long = len(text) > sum(column.width for column in sheet.columns[1:])
    band = Styled(None, styles.SECTION)
    title = Styled(text, styles.SECTION._replace(size=10, wrap=is_long))
    sheet.add(band, title, band, band, band, least_height=_ROW_HEIGHT)


def _range_note(given: Given) -> str:
    assert given.measured
    low, high = given.measured
    return f"измерьте: от {format_number(given.unit.from_si(low))} до {given.unit.format(high)}"


def _typing_note(step: Step) -> str:
    notes = [step.kind.how_to_type] if step.kind.how_to_type else []
    if step.level:
        notes.append(f"до {step.unit.format(_LEVEL_PRECISION)}")
    if step.digits > 3:
        notes.append(count(step.digits, "значащая цифра", "значащие цифры", "значащих цифр"))
    return ", ".join(notes)
