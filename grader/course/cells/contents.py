"""Reads all that a workbook's calculation needs: values, formulas, names, tables and links.

Macros are never looked at, and a linked file is never opened: the workbook keeps its last values.
"""

import datetime
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any, NamedTuple, cast

from grader.common.cache import cached
from grader.course.cells.addresses import Area, Place, area_on
from grader.errors import InputError
from grader.intake.files import zips
from grader.intake.files.grid import refusing_damage, without_strays
from grader.intake.files.isolation import TimeBudget
from grader.intake.files.limits import READING_SECONDS
from grader.intake.files.package import WORKBOOK, Package, elements, is_usual, links_of
from grader.intake.files.workbooks import isolated
from grader.intake.files.xlsx import XlsxBook

MOST_CELLS = 50_000


class ErrorValue(NamedTuple):
    """An error such as `#N/A`, saved in a cell or given by a formula."""

    shown: str


Saved = float | str | bool | ErrorValue
"""What a filled cell holds. A date is its serial number."""

_LINKED_KINDS: dict[str | None, Callable[[str], Saved]] = {
    None: float, "n": float, "e": ErrorValue, "b": lambda text: text == "1",
}  # fmt: skip


class ExcelTable(NamedTuple):
    """A «smart» table, whose columns formulas read by name."""

    body: Area
    columns: tuple[str, ...]


@dataclass
class Contents:
    extents: dict[str, Area] = field(default_factory=dict)
    """The filled part of each sheet. The sheets of linked files are named as `[1]Лист1`."""
    saved: dict[Place, Saved] = field(default_factory=dict)
    """Every constant, and the value that each formula had when the workbook was saved."""
    formulas: dict[Place, str] = field(default_factory=dict)
    arrays: dict[Place, Place] = field(default_factory=dict)
    """For each cell that an array formula fills, the array's first cell."""
    percentages: set[Place] = field(default_factory=set)
    """The cells whose format shows 0.05 as 5 %."""
    names: dict[tuple[str, str], str] = field(default_factory=dict)
    """What each defined name stands for, by its sheet (empty for all) and its lower-case name."""
    tables: dict[str, ExcelTable] = field(default_factory=dict)
    """The Excel tables, by their lower-case names."""


def read_contents(content: bytes) -> Contents:
    """The contents of an .xlsx or .xlsm. Of other formats, no library gives the formulas."""

    def read() -> Contents:
        if not (content.startswith(zips.SIGNATURES) and is_usual(Package(content))):
            raise InputError(
                "формулы читаются только из книги .xlsx",
                "Выберите «Файл → Сохранить как» и тип «Книга Excel (.xlsx)», без пароля.",
            )
        return isolated(TimeBudget(READING_SECONDS), _read, content)[0]

    return cached("workbook", sha256(content).hexdigest(), read)


def _read(content: bytes) -> Iterator[Contents]:
    """Runs in the child process."""
    import openpyxl

    contents = Contents()
    with refusing_damage():
        package = Package(content)
        plain = without_strays(content) or package.repacked({})
        books: list[Any] = [
            openpyxl.load_workbook(io.BytesIO(plain), True, data_only=each, keep_links=False)
            for each in (False, True)
        ]
        _note_names(contents, "", books[0])
        parts = {entry.name: entry.part for entry in XlsxBook(package).sheets()}
        for written, computed in zip(*(book.worksheets for book in books), strict=True):
            contents.extents[written.title] = Area(written.title, 0, 0, 0, 0)
            _note_names(contents, written.title, written)
            _note_tables(contents, written.title, package, parts[written.title])
            for place, cell in _filled_cells(computed):
                _note_value(contents, place, _saved(cell, computed.parent.epoch))
            for place, cell in _filled_cells(written):
                if cell.data_type == "f":
                    _note_formula(contents, place, cell.value)
                if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
                    contents.percentages.add(place)
        _note_links(contents, package)
        # XlsxWriter saves 0 for every formula, and leaves them for Excel to compute.
        if not any(contents.saved.get(place) for place in contents.formulas):
            contents.saved = {x: y for x, y in contents.saved.items() if x not in contents.formulas}
    yield contents


def _filled_cells(sheet: Any) -> Iterator[tuple[Place, Any]]:
    sheet.reset_dimensions()
    for cell in (cell for row in sheet.iter_rows() for cell in row):
        if cell.value is not None:
            yield Place(sheet.title, cell.row - 1, cell.column - 1), cell


def _saved(cell: Any, epoch: datetime.datetime) -> Saved:
    from openpyxl.utils.datetime import to_excel

    if cell.data_type == "e":
        return ErrorValue(cell.value)
    if isinstance(cell.value, str | bool):
        return cell.value
    return float(cast(Any, to_excel)(cell.value, epoch) if cell.is_date else cell.value)


def _note_value(contents: Contents, place: Place, value: Saved) -> None:
    contents.saved[place] = value
    _extend(contents, place)


def _note_formula(contents: Contents, place: Place, formula: Any) -> None:
    """Records a cell's formula. A what-if data table is recorded as the function TABLE."""
    filled = None if isinstance(formula, str) else area_on(place.sheet, formula.ref)
    _check_size(filled.height * filled.width if filled else 0)
    for each in filled.places if filled else [place]:
        contents.formulas[each] = getattr(formula, "text", "=TABLE()") if filled else formula
        contents.arrays |= {each: place} if filled else {}
        _extend(contents, each)


def _extend(contents: Contents, place: Place) -> None:
    _check_size(max(len(contents.saved), len(contents.formulas)))
    filled = contents.extents[place.sheet]
    bottom, right = max(filled.bottom, place.row), max(filled.right, place.column)
    contents.extents[place.sheet] = filled._replace(bottom=bottom, right=right)


def _check_size(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError("книга слишком велика для задачи", "Оставьте в ней решение и таблицы.")


def _note_names(contents: Contents, sheet: str, owner: Any) -> None:
    for name, defined in owner.defined_names.items():
        contents.names[sheet, name.casefold()] = defined.value


def _note_tables(contents: Contents, sheet: str, package: Package, part: str) -> None:
    from openpyxl.utils.escape import unescape

    for link in links_of(package, part):
        if link.kind == "table":
            (_, table), *columns = elements(package.read(link.part), "table", "tableColumn")
            if whole := area_on(sheet, table["ref"]):
                top = whole.top + int(table.get("headerRowCount", 1))
                bottom = whole.bottom - int(table.get("totalsRowCount", 0))
                names = tuple(unescape(column["name"]) for _, column in columns)
                body = whole._replace(top=top, bottom=bottom)
                contents.tables[table["displayName"].casefold()] = ExcelTable(body, names)


def _note_links(contents: Contents, package: Package) -> None:
    """Records the values that the workbook keeps of each file that it links to."""
    from openpyxl.workbook.external_link.external import ExternalLink
    from openpyxl.xml.functions import fromstring

    parts = {link.id: link.part for link in links_of(package, WORKBOOK)}
    for number, (_, fields) in enumerate(elements(package.read(WORKBOOK), "externalReference"), 1):
        tree: Any = fromstring(package.read(parts[fields["id"]]))
        link: Any = ExternalLink.from_tree(tree)
        book = link.externalBook
        for data in book.sheetDataSet.sheetData if book and book.sheetDataSet else ():
            sheet = f"[{number}]{book.sheetNames.sheetName[data.sheetId]}"
            contents.extents[sheet] = Area(sheet, 0, 0, 0, 0)
            for cell in (cell for row in data.row for cell in row.cell):
                if cell.v is not None and (area := area_on(sheet, cell.r)):
                    _note_value(contents, area.first, _LINKED_KINDS.get(cell.t, str)(cell.v))
