"""The columns that name a student, the same on all of the instructor's sheets."""

from grader.assignment.events import Defence
from grader.assignment.model import Paper
from grader.intake.form_layout import GROUP, NAME, RECORD_BOOK, VARIANT
from grader.workbooks import styles
from grader.workbooks.sheet import Column

STUDENT_COLUMNS = (
    Column(GROUP, 11, styles.TEXT),
    Column(NAME, 34, styles.TEXT._replace(shrink=True)),
    Column(RECORD_BOOK, 11, styles.CENTRED_TEXT),
    Column(VARIANT, 9, styles.CENTRED_TEXT),
)


def student_cells(paper: Paper) -> tuple[str, str, str, str]:
    student = paper.student
    return student.group, student.name, student.printed_record_book, student.variant


def defence_text(defence: Defence | None) -> str:
    """«защищена 15.05.2027»; empty before any defence."""
    if not defence:
        return ""
    return f"{'защищена' if defence.passed else 'не защищена'} {defence.day:%d.%m.%Y}"
