"""The «ведомость» to print and sign: of one assignment, and of a whole semester."""

from collections.abc import Iterator, Mapping, Sequence

from grader.common.text import format_number
from grader.intake.files.limits import MAX_SHEETS
from grader.intake.forms.layout import RECORD_BOOK, VARIANT
from grader.marking.passing import problems_needed
from grader.results.model import RegisterRow, Report, SemesterRegister, StudentResult
from grader.settings import Settings
from grader.workbooks import gradebook_layout as layout
from grader.workbooks import styles
from grader.workbooks.book import Book
from grader.workbooks.columns import defence_text
from grader.workbooks.gradebook_layout import EXPELLED, GRADE, NOT_HANDED_IN, REGISTER_SHEET
from grader.workbooks.sheet import Column, Formula, Sheet, Styled, Value
from grader.workbooks.summary import refuse_typing, saved_score

# The gradebook must stay readable by `edits`, with room for the instructor's own sheets.
MOST_SHEETS = MAX_SHEETS - 50
_LONGEST_GRADE = 100

RULED = styles.CENTRED._replace(border=styles.INK)
RULED_TEXT = RULED._replace(number_format="@", wrap=True)
PERSON_COLUMNS = (
    Column("№", 5, RULED),
    Column("Фамилия, имя, отчество", 34, RULED_TEXT._replace(align="left")),
    Column(RECORD_BOOK, 11, RULED_TEXT),
)
_LINE = styles.PLAIN._replace(wrap=True, number_format="@", align="center")
_DEFENCE = Column("Защита", 12, RULED_TEXT._replace(size=9))
_COLUMNS = (
    *PERSON_COLUMNS,
    Column(VARIANT, 8.5, RULED_TEXT),
    Column("Итог проверки", 21, RULED_TEXT._replace(size=9)),
    Column("Балл", 7, styles.SCORE._replace(border=styles.INK)),
    Column(layout.GRADE, 14, RULED),
    _DEFENCE,
    Column("Подпись", 11, RULED),
)


def add_registers(book: Book, report: Report, summary: Sheet) -> None:
    """The expelled are left out."""
    groups: dict[str, list[StudentResult]] = {}
    for result in report.enrolled:
        groups.setdefault(result.paper.student.group, []).append(result)
    is_defended = any(result.defence for result in report.enrolled)
    columns = [each for each in _COLUMNS if is_defended or each is not _DEFENCE]
    subject = f"Расчётно-графическая работа «{report.title}»"
    for group, sheet in register_sheets(book, dict.fromkeys(groups, columns)):
        add_head(sheet, report.settings, subject, group)
        _list(sheet, groups[group], summary, report.settings)
        add_signatures(sheet, report.settings.instructor)


def register_sheets(
    book: Book, columns: Mapping[str, Sequence[Column]], landscape: bool = False
) -> Iterator[tuple[str, Sheet]]:
    """Each group with its sheet. Too many groups share one, where each starts a page."""
    sheet = None
    for group, own in columns.items():
        if len(columns) <= MOST_SHEETS:
            sheet = book.sheet(f"{layout.REGISTER_SHEET} {group}", own, landscape)
        elif sheet and sheet.columns == own:
            sheet.page_breaks.append(len(sheet.rows))
        else:
            sheet = book.sheet(layout.REGISTER_SHEET, own, landscape)
        yield group, sheet


def add_head(sheet: Sheet, settings: Settings, subject: str, group: str) -> None:
    """The lines above a register's table, and its header."""
    for line in filter(None, (settings.university, settings.department)):
        sheet.line(line, _LINE)
    sheet.gap()
    sheet.line("ВЕДОМОСТЬ", _LINE._replace(size=14, bold=True))
    sheet.line(subject, _LINE)
    if group:
        sheet.line(f"Группа {group}", _LINE._replace(bold=True))
    sheet.gap()
    sheet.header(RULED._replace(size=10, bold=True, wrap=True))
    sheet.repeat_last_row()


def _list(sheet: Sheet, results: list[StudentResult], summary: Sheet, settings: Settings) -> None:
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
            _findings(result, settings),
            Formula(f"IFERROR(INDEX({scores},{row}),{_literal(score)})", score),
            Formula(f"IFERROR({live_grade},{_literal(grade)})", grade),
            defence_text(result.defence),
            None,
            least_height=18,
        )
    refuse_typing(
        sheet, f"{sheet.letters('Балл')}{first}:{sheet.letters(layout.GRADE)}{len(sheet.rows)}"
    )


def _findings(result: StudentResult, settings: Settings) -> str:
    """What the passing rule looks at besides the score, with what it needs where that is more."""
    if not result.counted:
        return ""
    marks, least = result.counted.marks, settings.least_diagram_score
    needed = problems_needed(len(marks.problems), settings)
    lines = [marks.solved_text + (f", нужно {needed}" if marks.solved < needed else "")]
    if (score := marks.diagram_score) is not None:
        lack = f", нужно {format_number(least)}" if score < least else ""
        lines.append(f"графики: {format_number(score)}{lack}")
    return "\n".join([*lines, "после срока"] if result.is_late else lines)


def _literal(value: float | str) -> str:
    return '"{}"'.format(value.replace('"', '""')) if isinstance(value, str) else repr(value)


def add_signatures(sheet: Sheet, instructor: str) -> None:
    blank = "_" * 22
    for role, rest in (
        ("Преподаватель", f"{blank}  {instructor or blank}"),
        ("Заведующий кафедрой", f"{blank}  {blank}"),
        ("Дата", "«____» ______________ 20____ г."),
    ):
        sheet.gap(10)
        sheet.add(*(Styled(text, styles.PLAIN) for text in (role, None, rest)), least_height=16)


def register_workbook(register: SemesterRegister, settings: Settings) -> bytes:
    """An .xlsx file with a sheet to print for each group."""
    book = Book()
    groups = {group: register.of_group(group) for group in register.groups}
    columns = {group: list(_columns(own.titles)) for group, own in groups.items()}
    for group, sheet in register_sheets(book, columns, landscape=True):
        add_head(sheet, settings, "Расчётно-графические работы за семестр", group)
        for number, row in enumerate(groups[group].rows, 1):
            sheet.add(number, *_cells(row), least_height=18)
        add_signatures(sheet, settings.instructor)
    if not groups:
        book.sheet(REGISTER_SHEET, [Column("", 40)]).line("Заданий пока нет.")
    return book.to_bytes()


def _columns(titles: tuple[str, ...]) -> Iterator[Column]:
    yield from PERSON_COLUMNS
    for title in titles:
        yield Column(f"{title}: балл", 16, styles.SCORE._replace(border=styles.INK))
        yield Column(GRADE, 14, RULED_TEXT)
        yield Column("Защита", 12, RULED_TEXT._replace(size=9))
    yield from (Column(header, 11, RULED) for header in ("Зачтено", "Защищено", "Подпись"))


def _cells(row: RegisterRow) -> Iterator[Value]:
    person = row.person
    yield person.name + (f" ({EXPELLED})" if person.expelled else "")
    yield person.record_book
    for result in row.cells:
        yield from _work(result) if result else ("—", None, None)
    yield from (f"{row.passed} из {row.issued}", f"{row.defended} из {row.issued}", None)


def _work(result: StudentResult) -> tuple[Value, ...]:
    return result.final_score, result.grade or NOT_HANDED_IN, defence_text(result.defence)
