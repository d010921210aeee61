"""A student's answer form. It holds the givens, and nothing of the key."""

from collections.abc import Mapping

from openpyxl.worksheet.datavalidation import DataValidation

from grader.assignment.model import Paper
from grader.common.wording import count, format_number
from grader.course.model import Given, Problem
from grader.course.step_model import Quantity, Step
from grader.intake import form_layout as layout
from grader.quantities.notation import prose_text
from grader.settings import Settings
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.quantities import described, given_value, unit_text
from grader.workbooks.rows import Styled
from grader.workbooks.sheet import Column, Sheet

_ROW_HEIGHT = 24
_LEVEL_PRECISION = 0.01
_LABEL = styles.NOTE._replace(size=9)
_IDENTITY = styles.PLAIN._replace(wrap=True, number_format="@")
_INSTRUCTION = styles.PLAIN._replace(size=10, wrap=True)
_HEADER = styles.HEADER._replace(size=9)
# In the General format a date looks like one. A number format would hide it as 46143,00.
_ANSWER = styles.CENTRED._replace(size=12, fill=styles.TYPE_HERE)


def form_bytes(paper: Paper, settings: Settings, typed: Mapping[str, str] | None = None) -> bytes:
    """`typed` answers, by code, go in as text cells."""
    book = Book()
    answers = book.sheet(layout.ANSWERS_SHEET, _columns(paper, layout.ANSWER_HEADERS, _ANSWER))
    _introduce(answers, paper, settings)
    _ask(answers, paper, typed or {})
    givens = book.sheet(layout.GIVENS_SHEET, _columns(paper, layout.GIVEN_HEADERS, styles.CENTRED))
    _list_givens(givens, paper)
    return book.to_bytes()


def _columns(paper: Paper, headers: tuple[str, ...], value_style: styles.Style) -> list[Column]:
    """Narrow enough for a phone."""
    longest_id = max((len(solution.problem.id) for solution in paper.solutions), default=0)
    widths = (max(12.5, 0.75 * longest_id + 7), 31, 11.5, 14, 9)
    looks = (styles.CODE, styles.PROSE, styles.CENTRED, value_style, styles.UNIT)
    return list(map(Column, headers, widths, looks))


def _introduce(sheet: Sheet, paper: Paper, settings: Settings) -> None:
    student = paper.student
    sheet.line(f"{paper.course.spec.title}: бланк ответов", styles.TITLE._replace(wrap=True))
    faint = _IDENTITY._replace(size=9, colour=styles.GREY)
    for label, value, style in (
        (layout.NAME, student.name, _IDENTITY._replace(bold=True)),
        (layout.GROUP, student.group, _IDENTITY),
        (layout.RECORD_BOOK, student.record_book, _IDENTITY),
        (layout.VARIANT, student.variant, _IDENTITY),
        (layout.COURSE, paper.course_label, faint),
        (layout.STAMP, str(paper.stamp), faint),
        (layout.ACCESS_CODE, paper.access_code, faint),
    ):
        sheet.line(value, style, Styled(label, _LABEL))
    sheet.gap()
    deadline = f" Срок сдачи: {settings.deadline.rstrip('.')}." if settings.deadline else ""
    for instruction in (
        "Впишите ответы в жёлтые ячейки: в указанных единицах, с десятичной запятой, "
        "не меньше трёх значащих цифр.",
        f"Можно писать формулы: числа для них есть на листе «{layout.GIVENS_SHEET}».",
        f"Коды и заголовки не меняйте. Сдайте сам этот файл.{deadline}",
    ):
        sheet.line(instruction, _INSTRUCTION)
    sheet.gap()


def _ask(sheet: Sheet, paper: Paper, typed: Mapping[str, str]) -> None:
    sheet.header(_HEADER)
    sheet.repeat_last_row()
    cells = []
    for number, solution in enumerate(paper.solutions, 1):
        problem = solution.problem
        _heading(sheet, number, problem)
        asked: list[tuple[Quantity, str]] = [
            *((given, _range_note(given)) for given in paper.to_measure(problem)),
            *((step, _precision_note(step)) for step in problem.asked),
        ]
        for quantity, note in asked:
            cells.append(f"{sheet.letters(layout.ANSWER)}{sheet.next_row}")
            code = problem.code(quantity)
            row = (code, *described(quantity, note), typed.get(code) or None, unit_text(quantity))
            sheet.add(*row, least_height=_ROW_HEIGHT)
    if cells:
        sheet.setup.add_data_validation(_date_warning(cells))


def _list_givens(sheet: Sheet, paper: Paper) -> None:
    sheet.line("Исходные данные", styles.TITLE)
    sheet.line(
        "Числа даны в указанных единицах: в формулах переводите их в СИ. "
        "Лист защищён от случайной правки; для черновика заведите новый.",
        _INSTRUCTION,
    )
    sheet.gap()
    sheet.header(_HEADER)
    sheet.repeat_last_row()
    for number, solution in enumerate(paper.solutions, 1):
        problem = solution.problem
        _heading(sheet, number, problem)
        for given in problem.givens.values():
            if given.id in solution.data and given not in paper.to_measure(problem):
                value = given_value(given, solution.data[given.id])
                cell = Styled(value, styles.CENTRED._replace(wrap=True)) if given.is_text else value
                row = (problem.code(given), *described(given), cell, unit_text(given))
                sheet.add(*row, least_height=18)
    protection = sheet.setup.protection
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


def _precision_note(step: Step) -> str:
    notes = [f"до {step.unit.format(_LEVEL_PRECISION)}"] if step.level else []
    if step.digits > 3:
        notes.append(count(step.digits, "значащая цифра", "значащие цифры", "значащих цифр"))
    return ", ".join(notes)


def _date_warning(cells: list[str]) -> DataValidation:
    """Russian Excel turns `1.5` into 1 May of this year, and `1.57` into January 1957."""
    cell = cells[0]
    # Phones and browsers have no CELL("format"); there a whole number is judged by its year.
    no_date_format = f'IFERROR(LEFT(CELL("format",{cell}))<>"D",TRUE)'
    not_this_year = f"IFERROR(OR({cell}<>INT({cell}),YEAR({cell})<>YEAR(TODAY())),TRUE)"
    return DataValidation(
        type="custom",
        formula1=f"AND({no_date_format},{not_this_year})",
        sqref=" ".join(cells),
        allow_blank=True,
        showInputMessage=True,
        prompt="Число с запятой (1,5) или формула.",
        showErrorMessage=True,
        errorStyle="warning",
        errorTitle="Не дата ли это?",
        error="Число с точкой Excel принимает за дату: 1.5 становится 1 мая. Нажмите «Отмена» и "
        "впишите его с запятой: 1,5. Если точки не было, нажмите «Да».",
    )
