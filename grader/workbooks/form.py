"""A student's answer form: the questions and the givens, and nothing of the key."""

from collections.abc import Iterator, Mapping, Sequence

from grader.common.text import count, format_number
from grader.course.model import Given, Problem
from grader.course.step_model import Quantity, Step
from grader.intake.forms import layout
from grader.quantities.notation import prose_text
from grader.records.model import Paper
from grader.settings import Settings
from grader.workbooks import styles
from grader.workbooks.book import Book, placeholder
from grader.workbooks.columns import described, given_value, unit_text
from grader.workbooks.diagrams import add_diagram_sheet
from grader.workbooks.sheet import SheetColumn, SheetLayout, StyledCell

_ROW_HEIGHT = 24
_LEVEL_PRECISION = 0.01
_LABEL = styles.NOTE._replace(size=9)
_IDENTITY = styles.PLAIN._replace(wrap=True, number_format="@")
_INSTRUCTION = styles.PLAIN._replace(size=10, wrap=True)


def form_bytes(paper: Paper, settings: Settings, typed: Mapping[str, str] | None = None) -> bytes:
    """The form as an .xlsx file. `typed` holds answers, by code, to put in as text cells."""
    return next(shared_forms([paper], settings, typed))


def shared_forms(
    papers: Sequence[Paper], settings: Settings, typed: Mapping[str, str] | None = None
) -> Iterator[bytes]:
    """The forms of students who have the same data.

    The workbook is written once, and each copy gets the lines that identify its student.
    """
    book, typed = Book(), typed or {}
    answer_cells = _add_answers(book, papers[0], settings, typed)
    if papers[0].diagrams:
        add_diagram_sheet(book, papers[0], typed, answer_cells)
    _add_givens(book, papers[0])
    return book.copies_with(map(_identity, papers))


def _identity(paper: Paper) -> dict[str, str]:
    """The texts of the lines that identify the student and the form, by their placeholders."""
    student = paper.student
    texts = {
        layout.NAME: student.name,
        layout.GROUP: student.group,
        layout.RECORD_BOOK: student.printed_record_book,
        layout.VARIANT: student.variant,
        layout.COURSE: paper.course_label,
        layout.STAMP: str(paper.stamp),
        layout.ACCESS_CODE: paper.access_code,
    }
    return {placeholder(label): text for label, text in texts.items()}


def _new_sheet(
    book: Book, name: str, paper: Paper, headers: tuple[str, ...], value: styles.CellStyle
) -> SheetLayout:
    """An empty sheet with five columns, narrow enough for a phone."""
    longest_id = max((len(solution.problem.id) for solution in paper.solutions), default=0)
    widths = (max(12.5, 0.75 * longest_id + 7), 31, 11.5, 14, 9)
    looks = (styles.CODE, styles.PROSE, styles.CENTRED, value, styles.UNIT)
    return book.sheet(name, list(map(SheetColumn, headers, widths, looks)))


def _introduce(sheet: SheetLayout, paper: Paper, settings: Settings) -> None:
    """Add the title, the lines that identify the student and the form, and the instructions."""
    title = settings.title or paper.course_title
    sheet.line(f"{title}: бланк ответов", styles.TITLE._replace(wrap=True))
    faint = _IDENTITY._replace(size=9, colour=styles.GREY)
    looks = (_IDENTITY._replace(bold=True), *[_IDENTITY] * 3, *[faint] * 3)
    for label, style in zip(layout.IDENTITY_LABELS, looks, strict=True):
        sheet.line(placeholder(label), style, StyledCell(label, _LABEL))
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
    book: Book, paper: Paper, settings: Settings, typed: Mapping[str, str]
) -> dict[str, str]:
    """Add the sheet that the student fills in. Returns each answer's address, by its code."""
    sheet = _new_sheet(book, layout.ANSWERS_SHEET, paper, layout.ANSWER_HEADERS, styles.ANSWER)
    _introduce(sheet, paper, settings)
    sheet.header(styles.FORM_HEADER)
    cells, numbers = {}, []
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
            look = styles.ANSWER if quantity.kind.is_real else styles.TEXT_ANSWER
            name, symbol = described(quantity, note)
            title = StyledCell(name, styles.PROSE._replace(bold=quantity in problem.main_steps))
            row = (code, title, symbol, StyledCell(answer, look), unit_text(quantity))
            sheet.add(*row, least_height=_ROW_HEIGHT)
            if quantity.kind.choices:
                book.drop_down(sheet, cell, quantity.kind.choices)
            elif quantity.kind.is_real:
                numbers.append(cell)
    sheet.warn_of_dates(numbers)
    return cells


def _add_givens(book: Book, paper: Paper) -> None:
    """Add the protected sheet with the student's data, to which their formulas may refer."""
    sheet = _new_sheet(book, layout.GIVENS_SHEET, paper, layout.GIVEN_HEADERS, styles.CENTRED)
    sheet.line("Исходные данные", styles.TITLE)
    in_si = not any(solution.problem.spec.workbook for solution in paper.solutions)
    sheet.line(
        f"Числа даны в указанных единицах{': в формулах переводите их в СИ' * in_si}. "
        "Лист защищён от случайной правки; для черновика заведите новый.",
        _INSTRUCTION,
    )
    sheet.gap()
    sheet.header(styles.FORM_HEADER)
    for number, solution in enumerate(paper.solutions, 1):
        problem = solution.problem
        _heading(sheet, number, problem)
        for given in problem.givens.values():
            if given.id in solution.data and given not in paper.to_measure(problem):
                value = given_value(given, solution.data[given.id])
                cell = StyledCell(value, styles.CENTRED._replace(wrap=isinstance(value, str)))
                row = (problem.code(given), *described(given), cell, unit_text(given))
                sheet.add(*row, least_height=18)
    sheet.is_protected = True


def _heading(sheet: SheetLayout, number: int, problem: Problem) -> None:
    """Add a problem's title. It runs on over the empty cells beside it, or wraps if too long."""
    text = f"Задача {number}. {prose_text(problem.spec.title)}"
    is_long = len(text) > sum(column.width for column in sheet.columns[1:])
    band = StyledCell(None, styles.SECTION)
    title = StyledCell(text, styles.SECTION._replace(size=10, wrap=is_long))
    sheet.add(band, title, band, band, band, least_height=_ROW_HEIGHT)


def _range_note(given: Given) -> str:
    """The note that tells the range in which a measurement must lie."""
    assert given.measured
    low, high = given.measured
    return f"измерьте: от {format_number(given.unit.from_si(low))} до {given.unit.format(high)}"


def _typing_note(step: Step) -> str:
    """The note that tells how to type this answer, if it differs from the rest."""
    notes = [step.kind.how_to_type] if step.kind.how_to_type else []
    if step.level:
        notes.append(f"до {step.unit.format(_LEVEL_PRECISION)}")
    if step.digits > 3:
        notes.append(count(step.digits, "значащая цифра", "значащие цифры", "значащих цифр"))
    return ", ".join(notes)
