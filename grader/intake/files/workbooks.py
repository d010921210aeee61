"""The sheets of a workbook, a CSV file or a Word document, whatever its format."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import TypeVar

from grader.errors import InputError, located
from grader.intake.files import formulas, ods, signatures, text, xls, xlsx, zips
from grader.intake.files.cells import Looks, Rows, SavedSheet, unmerged
from grader.intake.files.grid import SparseSheet, read_values, refusing_damage
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import (
    MAX_SHEET_ROWS,
    READING_SECONDS,
    check_file_size,
    reading_seconds,
)
from grader.intake.files.package import (
    WORKBOOK,
    Package,
    is_usual,
    moved_to_usual,
    workbook_part,
)
from grader.intake.files.word.tables import read_docx

Item = TypeVar("Item")
SparseReader = Callable[[bytes, int], Iterable[SparseSheet]]


class Sheet:
    """One sheet of a workbook, a whole CSV file, or one table of a Word document.

    The cells may be parsed only when they are first asked for, so any property may raise
    InputError.
    """

    def __init__(
        self,
        name: str,
        load: Callable[[], SavedSheet],
        content: bytes = b"",
        hidden: bool = False,
        caption: str = "",
        formula_time: TimeBudget | None = None,
    ) -> None:
        self.name = name
        """The sheet's name; empty for CSV and plain text."""
        self.hidden = hidden
        self.caption = caption
        """The paragraphs just above a table of a Word document."""
        self._load = load
        self._content = content
        self._formula_time = formula_time

    @cached_property
    def rows(self) -> Rows:
        """The cells from A1, with formulas computed. An empty cell is None; CSV cells are text."""
        rows, unsaved = self._saved.rows, self._saved.unsaved
        if unsaved:
            rows = [row.copy() for row in rows]
            computed = formulas.compute(self._content, self.name, unsaved, self._formula_time)
            for (row, column), cell in computed.items():
                rows[row][column] = formulas.refreshed(rows[row][column], cell)
        return rows

    @property
    def saved_rows(self) -> Rows:
        """`rows` with no formula computed, which is quicker and is enough to find a header."""
        return self._saved.rows

    @cached_property
    def unmerged_rows(self) -> Rows:
        """`rows`, with a merged range's value in each of its cells."""
        return unmerged(self.rows, self.looks.merged)

    @property
    def looks(self) -> Looks:
        return self._saved.looks

    @property
    def had_strays(self) -> bool:
        """Whether a few cells far from all the others were left out."""
        return self._saved.had_strays

    def overflows(self, row: int, header_row: int) -> bool:
        """Whether a CSV row has more fields than its header, as when a comma split a number."""
        fields = self._saved.comma_fields
        return bool(fields) and any(self.rows[row][fields[header_row] :])

    @cached_property
    def _saved(self) -> SavedSheet:
        with located(place=f"лист «{self.name}»"):
            return self._load()


def read_sheets(
    content: bytes,
    max_rows: int = MAX_SHEET_ROWS,
    seconds: float | None = None,
    needs_looks: bool = True,
    encodings: Sequence[str] = text.TABLE_ENCODINGS,
) -> list[Sheet]:
    """The sheets of an .xlsx, .xlsm, .xlsb, .xls, .ods or CSV file, in order.

    All the sheets share `seconds` of processor time; by default a larger file gets more. Without
    `needs_looks`, a sheet's `looks` may be empty. A CSV file is in one of `encodings`.
    """
    check_file_size(len(content))
    budget = TimeBudget(seconds or reading_seconds(len(content)))
    if content.startswith(signatures.OLE) and xls.ENCRYPTED_PACKAGE in content:
        content = isolated(budget, xls.unlock, content)[0]
    if content.startswith(signatures.OLE):
        return _sparse_sheets(budget, xls.read_xls, content, max_rows)
    if not content.startswith(zips.SIGNATURES):
        signatures.refuse_other_file(content)
        saved = text.read_text(content, max_rows, encodings)
        return [Sheet("", lambda: saved)]
    package = Package(content)
    if "xl/workbook.bin" in package.parts:
        return _sparse_sheets(budget, read_values, content, max_rows)
    if WORKBOOK not in package.parts and _is_ods(package):
        return _sparse_sheets(budget, ods.read_ods, content, max_rows)
    return _xlsx_sheets(budget, package, max_rows, needs_looks)


def isolated(
    budget: TimeBudget, work: Callable[..., Iterator[Item]], *arguments: object
) -> list[Item]:
    """Run `work` in the child process and list its items. Exceeding a limit is an InputError."""
    items, finished = budget.run(work, *arguments)
    if not finished:
        raise InputError(
            "книга слишком велика или повреждена: на чтение не хватило отведённых времени и памяти",
            "Удалите лишние листы и ячейки вдали от таблицы (их найдёт Ctrl+End).",
        )
    return items


def read_tables(
    content: bytes, max_rows: int = MAX_SHEET_ROWS, encodings: Sequence[str] = text.TABLE_ENCODINGS
) -> list[Sheet]:
    """A workbook's sheets, or the tables of a .docx as sheets named «Таблица 1», «Таблица 2»…"""
    check_file_size(len(content))
    if not (content.startswith(zips.SIGNATURES) and Package(content).is_word_document):
        return read_sheets(content, max_rows, encodings=encodings)
    if tables := _sparse_sheets(TimeBudget(READING_SECONDS), read_docx, content, max_rows):
        return tables
    raise InputError("в документе Word нет таблиц", "Оформите данные таблицей.")


def _sparse_sheets(
    budget: TimeBudget, read: SparseReader, content: bytes, max_rows: int
) -> list[Sheet]:
    """Run `read` in the child process. A sheet over the limits fails only when it is opened."""
    return [
        Sheet(name, partial(_or_raise, saved), hidden=hidden, caption=caption)
        for name, hidden, caption, saved in isolated(budget, _laid_out, read, content, max_rows)
    ]


def _xlsx_sheets(
    budget: TimeBudget, package: Package, max_rows: int, needs_looks: bool
) -> list[Sheet]:
    book = xlsx.XlsxBook(package, needs_looks)
    if not (book.is_small and is_usual(package)):
        for moved in isolated(budget, _moved_if_unusual, package.content):
            book = xlsx.XlsxBook(package := Package(moved), needs_looks)
    content, formula_time = package.content, formulas.formula_budget()

    def load(index: int) -> SavedSheet:
        return (
            book.read_if_small(index, max_rows)
            or isolated(budget, xlsx.read_sheet, content, index, max_rows)[0]
        )

    entries = book.sheets() if book.is_small else isolated(budget, xlsx.list_sheets, content)
    if not entries:
        raise zips.damaged()
    return [
        Sheet(entry.name, partial(load, index), content, entry.hidden, formula_time=formula_time)
        for index, entry in enumerate(entries)
    ]


def _moved_if_unusual(content: bytes) -> Iterator[bytes]:
    package = Package(content)
    if not workbook_part(package):
        raise signatures.other_package(package.parts)
    if not is_usual(package):
        yield moved_to_usual(package)


def _is_ods(package: Package) -> bool:
    if b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise zips.encrypted()
    if b"opendocument.text" in package.read("mimetype"):
        raise signatures.not_a_table("текстовый документ")
    return b"opendocument.spreadsheet" in package.read("mimetype")


def _laid_out(
    read: SparseReader, content: bytes, max_rows: int
) -> Iterator[tuple[str, bool, str, SavedSheet | InputError]]:
    with refusing_damage():
        for sheet in read(content, max_rows):
            try:
                saved: SavedSheet | InputError = sheet.laid_out(max_rows)
            except InputError as error:
                saved = error
            yield sheet.name, sheet.hidden, sheet.caption, saved


def _or_raise(saved: SavedSheet | InputError) -> SavedSheet:
    if isinstance(saved, InputError):
        raise saved
    return saved
