"""The instructor's gradebook, with its lists of slips, doubtful files, flags and attempts."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from grader.intake.files.cells import DAY_ZERO
from grader.marking.model import VERDICT_NAMES
from grader.quantities.notation import prose_text
from grader.results.model import Report, StepTally, receipt_of
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.columns import STUDENT_COLUMNS, student_cells
from grader.workbooks.registers import add_registers
from grader.workbooks.sheet import CellValue, SheetColumn, StyledCell
from grader.workbooks.steps import VERDICT_CELLS, add_steps
from grader.workbooks.summary import add_summary, own_cells


def gradebook_bytes(report: Report) -> bytes:
    """The gradebook as an .xlsx file."""
    book = Book()
    summary = add_summary(book, report)
    add_steps(book, report)
    _add_tallies(book, report)
    _add_held(book, report)
    _add_rejected(book, report)
    _add_flags(book, report)
    _add_attempts(book, report)
    add_registers(book, report, summary)
    _add_baseline(book, report)
    return book.to_bytes()


def _add_tallies(book: Book, report: Report) -> None:
    """Add the sheet of the steps that the students fail most often."""
    columns = [
        SheetColumn("Код", 16, styles.CODE),
        SheetColumn("Задача", 34, styles.PROSE),
        SheetColumn("Величина", 34, styles.PROSE),
        SheetColumn("Не справились", 11.5, styles.SHARE._replace(bold=True)),
        SheetColumn("Работ", 8, styles.CENTRED),
        *(SheetColumn(name.capitalize(), 11, styles.CENTRED) for name in VERDICT_NAMES.values()),
        SheetColumn("Самая частая подсказка", 50, styles.PROSE),
        SheetColumn("Сколько раз", 9, styles.CENTRED),
    ]
    sheet = book.sheet(layout.TALLIES_SHEET, columns, landscape=True)
    sheet.line("Какие шаги даются труднее всего", styles.TITLE)
    sheet.line(
        "Не справились те, у кого ответ неверен, не прочитан или пуст. "
        "Следствие прежней ошибки сюда не входит.",
        styles.NOTE,
    )
    sheet.table(map(_tally_row, report.step_tallies()), layout.NO_WORK, least_height=18)


def _tally_row(tally: StepTally) -> tuple[CellValue, ...]:
    commonest: Sequence[CellValue] = next(iter(tally.hints.most_common(1)), (None, None))
    return (
        tally.code,
        prose_text(tally.problem.spec.title),
        prose_text(tally.step.name),
        tally.failing,
        tally.verdicts.total(),
        *(
            StyledCell(number, cell.style) if (number := tally.verdicts[verdict]) else None
            for verdict, cell in VERDICT_CELLS.items()
        ),
        *commonest,
    )


def _add_held(book: Book, report: Report) -> None:
    """Add the sheet of the files that await the instructor's decision, if there are any."""
    if not report.held:
        return
    columns = [
        SheetColumn("№", 6, styles.CENTRED),
        SheetColumn("Файл", 40, styles.LONG_TEXT),
        SheetColumn("Причина", 60, styles.LONG_TEXT),
        SheetColumn("Вероятно, чей", 34, styles.LONG_TEXT),
        SheetColumn("Балл сейчас", 9, styles.SCORE),
        SheetColumn("Балл по файлу", 9, styles.SCORE),
    ]
    sheet = book.sheet(layout.HELD_SHEET, columns, landscape=True)
    sheet.line("Файлы, которые ждут вашего решения", styles.TITLE)
    sheet.line(
        "В оценках они не учтены. Решите на странице «Требует решения» или командой rgr settle.",
        styles.NOTE,
    )
    rows = (
        (
            each.id,
            each.file,
            each.reason,
            each.likely.paper.student.name if each.likely else None,
            each.likely.score if each.likely else None,
            each.would.score if each.would else None,
        )
        for each in report.held
    )
    sheet.table(rows, least_height=18)


def _add_rejected(book: Book, report: Report) -> None:
    columns = [
        SheetColumn("Файл", 50, styles.LONG_TEXT),
        SheetColumn("Причина", 90, styles.LONG_TEXT),
    ]
    sheet = book.sheet(layout.REJECTED_SHEET, columns, landscape=True)
    sheet.line("Файлы, которые не удалось проверить", styles.TITLE)
    rows = ((each.file, each.reason) for each in report.rejected)
    sheet.table(rows, "Таких файлов нет.", least_height=18)


def _add_flags(book: Book, report: Report) -> None:
    columns = [*STUDENT_COLUMNS, SheetColumn("Замечание и его основание", 90, styles.LONG_TEXT)]
    sheet = book.sheet(layout.FLAGS_SHEET, columns, landscape=True)
    sheet.line("На что обратить внимание", styles.TITLE)
    sheet.line("На балл замечания не влияют: решение за преподавателем.", styles.NOTE)
    rows = (
        (*student_cells(result.paper), flag) for result in report.students for flag in result.flags
    )
    sheet.table(rows, "Замечаний нет.", least_height=18)


def _add_attempts(book: Book, report: Report) -> None:
    columns = [
        *STUDENT_COLUMNS,
        SheetColumn("Попытка", 9.5, styles.CENTRED),
        SheetColumn("Проверена", 17, styles.MOMENT),
        SheetColumn("Балл", 8, styles.SCORE),
        SheetColumn("В зачёт", 9, styles.CENTRED),
        SheetColumn("Срок", 13, styles.CENTRED),
        SheetColumn("Квитанция", 15, styles.CENTRED_TEXT),
        SheetColumn("Файл", 50, styles.TEXT),
        SheetColumn("Копия в папке задания", 50, styles.TEXT),
    ]
    sheet = book.sheet(layout.ATTEMPTS_SHEET, columns, landscape=True)
    rows = (
        (
            *student_cells(result.paper),
            number,
            (datetime.fromtimestamp(attempt.received) - DAY_ZERO) / timedelta(days=1),
            attempt.marks.score,
            "да" if attempt is result.counted else "",
            "после срока" if attempt.is_late else "",
            receipt_of(attempt.digest),
            attempt.file,
            attempt.stored,
        )
        for result in report.students
        for number, attempt in enumerate(result.attempts, 1)
    )
    sheet.table(rows, layout.NO_WORK, frozen=2)


def _add_baseline(book: Book, report: Report) -> None:
    """Add a hidden copy of the yellow cells, by which `edits` tells what was typed later."""
    sheet = book.sheet(layout.BASELINE_SHEET, [SheetColumn("", 20, styles.PLAIN)] * 6)
    sheet.is_hidden = True
    sheet.add(
        layout.BASELINE_MARK, layout.GRADEBOOK_FORMAT, report.assignment_id, report.last_event
    )
    for result in report.students:
        student = result.paper.student
        sheet.add(
            student.serial, student.name, student.printed_record_book, *own_cells(result.override)
        )
