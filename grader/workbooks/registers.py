"""A «ведомость» for each group, to print and sign. Its grades follow the summary's."""

from grader.intake.form_layout import RECORD_BOOK, VARIANT
from grader.intake.limits import MAX_SHEETS
from grader.results.model import Report, StudentResult
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.gradebook_layout import NOT_HANDED_IN
from grader.workbooks.rows import Formula, Styled
from grader.workbooks.sheet import Column, Sheet
from grader.workbooks.summary import refuse_typing, saved_score

# The gradebook must stay readable by `edits`, with room for the instructor's own sheets.
MOST_SHEETS = MAX_SHEETS - 50
_LONGEST_GRADE = 100

_RULED = styles.CENTRED._replace(border=styles.INK)
_LINE = styles.PLAIN._replace(wrap=True, number_format="@")
_CENTRED_LINE = _LINE._replace(align="center")
_COLUMNS = (
    Column("№", 5, _RULED),
    Column("Фамилия, имя, отчество", 36, styles.LONG_TEXT._replace(border=styles.INK)),
    Column(RECORD_BOOK, 12, _RULED._replace(number_format="@")),
    Column(VARIANT, 9, _RULED._replace(number_format="@")),
    Column("Балл", 8, styles.SCORE._replace(border=styles.INK)),
    Column(layout.GRADE, 15, _RULED),
    Column("Подпись", 13, _RULED),
)


def add_registers(book: Book, report: Report, summary: Sheet) -> None:
    groups: dict[str, list[StudentResult]] = {}
    for result in report.students:
        groups.setdefault(result.paper.student.group, []).append(result)
    shared = book.sheet(layout.REGISTER_SHEET, _COLUMNS) if len(groups) > MOST_SHEETS else None
    for group, results in groups.items():
        sheet = shared or book.sheet(f"{layout.REGISTER_SHEET} {group}", _COLUMNS)
        if sheet.rows:
            sheet.page_breaks.append(len(sheet.rows))
        _head(sheet, report, group)
        _list(sheet, results, summary)
        _signatures(sheet, report.settings.instructor)


def _head(sheet: Sheet, report: Report, group: str) -> None:
    for line in filter(None, (report.settings.university, report.settings.department)):
        sheet.line(line, _CENTRED_LINE)
    sheet.gap()
    sheet.line("ВЕДОМОСТЬ", _CENTRED_LINE._replace(size=14, bold=True))
    sheet.line(f"Расчётно-графическая работа «{report.title}»", _CENTRED_LINE)
    if group:
        sheet.line(f"Группа {group}", _CENTRED_LINE._replace(bold=True))
    sheet.gap()
    sheet.header(_RULED._replace(size=10, bold=True, wrap=True))
    sheet.repeat_last_row()


def _list(sheet: Sheet, results: list[StudentResult], summary: Sheet) -> None:
    serials, scores, grades = (
        "'{0}'!${1}:${1}".format(layout.SUMMARY_SHEET, summary.letters(header))
        for header in (layout.SERIAL, layout.FINAL_SCORE, layout.GRADE)
    )
    first = sheet.next_row
    for number, result in enumerate(results, 1):
        student = result.paper.student
        # By serial, since the summary may be sorted; a row deleted there keeps today's values.
        row = f"MATCH({student.serial},{serials},0)"
        score, grade = saved_score(result), result.grade[:_LONGEST_GRADE] or NOT_HANDED_IN
        live_grade = f'IF(INDEX({grades},{row})="","{NOT_HANDED_IN}",INDEX({grades},{row}))'
        sheet.add(
            number,
            student.name,
            student.printed_record_book,
            student.variant,
            Formula(f"IFERROR(INDEX({scores},{row}),{_literal(score)})", score),
            Formula(f"IFERROR({live_grade},{_literal(grade)})", grade),
            None,
            least_height=18,
        )
    refuse_typing(
        sheet, f"{sheet.letters('Балл')}{first}:{sheet.letters(layout.GRADE)}{len(sheet.rows)}"
    )


def _literal(value: float | str) -> str:
    return '"{}"'.format(value.replace('"', '""')) if isinstance(value, str) else repr(value)


def _signatures(sheet: Sheet, instructor: str) -> None:
    blank = "_" * 22
    for role, rest in (
        ("Преподаватель", f"{blank}  {instructor or blank}"),
        ("Заведующий кафедрой", f"{blank}  {blank}"),
        ("Дата", "«____» ______________ 20____ г."),
    ):
        sheet.gap(10)
        sheet.add(*(Styled(text, styles.PLAIN) for text in (role, None, rest)), least_height=16)
