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
from grader.workbooks.sheet import CellFormula, CellValue, SheetColumn, SheetLayout, StyledCell
from grader.workbooks.summary import refuse_typing, saved_score

# The gradebook must stay readable by `edits`, with room for the instructor's own sheets.
MOST_SHEETS = MAX_SHEETS - 50
_LONGEST_GRADE = 100

_RULED = styles.CENTRED._replace(border=styles.INK)
_RULED_TEXT = _RULED._replace(number_format="@", wrap=True)
_PERSON_COLUMNS = (
    SheetColumn("№", 5, _RULED),
    SheetColumn("Фамилия, имя, отчество", 34, _RULED_TEXT._replace(align="left")),
    SheetColumn(RECORD_BOOK, 11, _RULED_TEXT),
)
_LINE = styles.PLAIN._replace(wrap=True, number_format="@", align="center")
_DEFENCE = SheetColumn("Защита", 12, _RULED_TEXT._replace(size=9))
_COLUMNS = (
    *_PERSON_COLUMNS,
    SheetColumn(VARIANT, 8.5, _RULED_TEXT),
    SheetColumn("Итог проверки", 21, _RULED_TEXT._replace(size=9)),
    SheetColumn("Балл", 7, styles.SCORE._replace(border=styles.INK)),
    SheetColumn(layout.GRADE, 14, _RULED),
    _DEFENCE,
    SheetColumn("Подпись", 11, _RULED),
)


def add_registers(book: Book, report: Report, summary: SheetLayout) -> None:
    """Add a register for each group to the gradebook. Expelled students are left out."""
    groups: dict[str, list[StudentResult]] = {}
    for result in report.enrolled:
        groups.setdefault(result.paper.student.group, []).append(result)
    is_defended = any(result.defence for result in report.enrolled)
    columns = [each for each in _COLUMNS if is_defended or each is not _DEFENCE]
    subject = f"Расчётно-графическая работа «{report.title}»"
    for group, sheet in _register_sheets(book, dict.fromkeys(groups, columns)):
        _add_head(sheet, report.settings, subject, group)
        _list(sheet, groups[group], summary, report.settings)
        _add_signatures(sheet, report.settings.instructor)


def register_workbook(register: SemesterRegister, settings: Settings) -> bytes:
    """The semester's register as an .xlsx file, with a sheet to print for each group."""
    book = Book()
    groups = {group: register.of_group(group) for group in register.groups}
    columns = {group: list(_columns(own.titles)) for group, own in groups.items()}
    for group, sheet in _register_sheets(book, columns, landscape=True):
        _add_head(sheet, settings, "Расчётно-графические работы за семестр", group)
        for number, row in enumerate(groups[group].rows, 1):
            sheet.add(number, *_cells(row), least_height=18)
        _add_signatures(sheet, settings.instructor)
    if not groups:
        book.sheet(layout.REGISTER_SHEET, [SheetColumn("", 40)]).line("Заданий пока нет.")
    return book.to_bytes()


def _register_sheets(
    book: Book, columns: Mapping[str, Sequence[SheetColumn]], landscape: bool = False
) -> Iterator[tuple[str, SheetLayout]]:
    """Each group with its sheet. If there are too many, they share sheets, a page for each."""
    sheet = None
    for group, own in columns.items():
        if len(columns) <= MOST_SHEETS:
            sheet = book.sheet(f"{layout.REGISTER_SHEET} {group}", own, landscape)
        elif sheet and sheet.columns == own:
            sheet.page_breaks.append(len(sheet.rows))
        else:
            sheet = book.sheet(layout.REGISTER_SHEET, own, landscape)
        yield group, sheet


def _add_head(sheet: SheetLayout, settings: Settings, subject: str, group: str) -> None:
    """Add the lines above a register's table, and the table's header."""
    for line in filter(None, (settings.university, settings.department)):
        sheet.line(line, _LINE)
    sheet.gap()
    sheet.line("ВЕДОМОСТЬ", _LINE._replace(size=14, bold=True))
    sheet.line(subject, _LINE)
    if group:
        sheet.line(f"Группа {group}", _LINE._replace(bold=True))
    sheet.gap()
    sheet.header(_RULED._replace(size=10, bold=True, wrap=True))


def _list(
    sheet: SheetLayout, results: list[StudentResult], summary: SheetLayout, settings: Settings
) -> None:
    """Add a row for each student. The score and the grade are formulas that read the summary."""
    serials, scores, grades = (
        "'{0}'!${1}:${1}".format(layout.SUMMARY_SHEET, summary.letters(header))
        for header in (layout.SERIAL, layout.FINAL_SCORE, layout.GRADE)
    )
    first = sheet.next_row
    for number, result in enumerate(results, 1):
        student = result.paper.student
        # The summary may be sorted, so look the serial up. If its row is gone, show today's values.
        row = f"MATCH({student.serial},{serials},0)"
        score, grade = saved_score(result), result.grade[:_LONGEST_GRADE] or layout.NOT_HANDED_IN
        live_grade = f'IF(INDEX({grades},{row})="","{layout.NOT_HANDED_IN}",INDEX({grades},{row}))'
        sheet.add(
            number,
            student.name,
            student.printed_record_book,
            student.variant,
            _findings(result, settings),
            CellFormula(f"IFERROR(INDEX({scores},{row}),{_literal(score)})", score),
            CellFormula(f"IFERROR({live_grade},{_literal(grade)})", grade),
            defence_text(result.defence),
            None,
            least_height=18,
        )
    refuse_typing(
        sheet, f"{sheet.letters('Балл')}{first}:{sheet.letters(layout.GRADE)}{len(sheet.rows)}"
    )


def _findings(result: StudentResult, settings: Settings) -> str:
    """The problems solved and the diagrams' score, each with the least needed if it is short."""
    if not result.counted:
        return ""
    marks, least = result.counted.marks, settings.least_diagram_score
    needed = problems_needed(len(marks.problems), settings)
    lines = [marks.solved_text + (f", нужно {needed}" if marks.solved < needed else "")]
    if (score := marks.diagram_score) is not None:
        lack = f", нужно {format_number(least)}" if score < least else ""
        lines.append(f"графики: {format_number(score)}{lack}")
    if result.report:
        lines.append(f"записка {result.report.word}")
    return "\n".join([*lines, "после срока"] if result.is_late else lines)


def _literal(value: float | str) -> str:
    """The value as it is written inside a formula."""
    return '"{}"'.format(value.replace('"', '""')) if isinstance(value, str) else repr(value)


def _add_signatures(sheet: SheetLayout, instructor: str) -> None:
    blank = "_" * 22
    for role, rest in (
        ("Преподаватель", f"{blank}  {instructor or blank}"),
        ("Заведующий кафедрой", f"{blank}  {blank}"),
        ("Дата", "«____» ______________ 20____ г."),
    ):
        sheet.gap(10)
        sheet.add(*(StyledCell(text, styles.PLAIN) for text in (role, None, rest)), least_height=16)


def _columns(titles: tuple[str, ...]) -> Iterator[SheetColumn]:
    yield from _PERSON_COLUMNS
    for title in titles:
        yield SheetColumn(f"{title}: балл", 16, styles.SCORE._replace(border=styles.INK))
        yield SheetColumn(layout.GRADE, 14, _RULED_TEXT)
        yield SheetColumn("Защита", 12, _RULED_TEXT._replace(size=9))
    yield from (SheetColumn(header, 11, _RULED) for header in ("Зачтено", "Защищено", "Подпись"))


def _cells(row: RegisterRow) -> Iterator[CellValue]:
    person = row.person
    yield person.name + (f" ({layout.EXPELLED})" if person.expelled else "")
    yield person.record_book
    for result in row.cells:
        yield from _work(result) if result else ("—", None, None)
    yield from (f"{row.passed} из {row.issued}", f"{row.defended} из {row.issued}", None)


def _work(result: StudentResult) -> tuple[CellValue, ...]:
    return result.final_score, result.grade or layout.NOT_HANDED_IN, defence_text(result.defence)
