"""The instructor's gradebook."""

from grader.results.model import Report
from grader.workbooks import details, styles
from grader.workbooks import gradebook_layout as layout
from grader.workbooks.book import Book
from grader.workbooks.registers import add_registers
from grader.workbooks.sheet import Column
from grader.workbooks.steps import add_steps
from grader.workbooks.summary import add_summary, own_cells


def gradebook_bytes(report: Report) -> bytes:
    """The gradebook as an .xlsx file."""
    book = Book()
    summary = add_summary(book, report)
    add_steps(book, report)
    details.add_tallies(book, report)
    details.add_held(book, report)
    details.add_rejected(book, report)
    details.add_flags(book, report)
    details.add_attempts(book, report)
    add_registers(book, report, summary)
    _add_baseline(book, report)
    return book.to_bytes()


def _add_baseline(book: Book, report: Report) -> None:
    """What the own columns were written with, so that `edits` can tell what was typed since."""
    sheet = book.sheet(layout.BASELINE_SHEET, [Column("", 20, styles.PLAIN)] * 6)
    sheet.is_hidden = True
    sheet.add(
        layout.BASELINE_MARK, layout.GRADEBOOK_FORMAT, report.assignment_id, report.last_event
    )
    for result in report.students:
        student = result.paper.student
        sheet.add(
            student.serial, student.name, student.printed_record_book, *own_cells(result.override)
        )
