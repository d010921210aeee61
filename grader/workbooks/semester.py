"""The semester's register as a workbook: each student across all their assignments."""

from collections.abc import Iterator

from grader.results.model import StudentResult
from grader.results.register import RegisterRow, SemesterRegister
from grader.settings import Settings
from grader.workbooks import registers, styles
from grader.workbooks.book import Book
from grader.workbooks.gradebook_layout import EXPELLED, GRADE, NOT_HANDED_IN, REGISTER_SHEET
from grader.workbooks.registers import RULED, RULED_TEXT
from grader.workbooks.rows import Value
from grader.workbooks.sheet import Column
from grader.workbooks.students import defence_text


def register_workbook(register: SemesterRegister, settings: Settings) -> bytes:
    """An .xlsx file with a sheet to print for each group."""
    book = Book()
    groups = {group: register.of_group(group) for group in register.groups}
    columns = {group: list(_columns(own.titles)) for group, own in groups.items()}
    for group, sheet in registers.register_sheets(book, columns, landscape=True):
        registers.add_head(sheet, settings, "Расчётно-графические работы за семестр", group)
        for number, row in enumerate(groups[group].rows, 1):
            sheet.add(number, *_cells(row), least_height=18)
        registers.add_signatures(sheet, settings.instructor)
    if not groups:
        book.sheet(REGISTER_SHEET, [Column("", 40)]).line("Заданий пока нет.")
    return book.to_bytes()


def _columns(titles: tuple[str, ...]) -> Iterator[Column]:
    yield from registers.PERSON_COLUMNS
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
