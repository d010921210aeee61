"""What the instructor has typed into a gradebook since it was written."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from grader.common.text import clean_text, label_key
from grader.errors import InputError, located
from grader.intake.files.cells import Rows, address
from grader.intake.files.workbooks import Sheet, read_sheets
from grader.intake.forms.layout import NAME, RECORD_BOOK
from grader.quantities.cells import BrokenCell, Cell, cell_text
from grader.records.events import Cells, OverrideField
from grader.workbooks import gradebook_layout as layout

_HEADERS = {
    label_key(header) or header: header
    for header in (layout.SERIAL, NAME, RECORD_BOOK, *layout.OWN_HEADERS.values())
}
_TYPE_AGAIN = "Перенесите свои баллы, оценки и комментарии в новый журнал."


class Edits(NamedTuple):
    """The instructor's changes to one gradebook."""

    cells: dict[int, Cells]
    """The changed scores, grades and comments, by the student's serial."""
    seen: int
    """The id of the last event that the gradebook showed; 0 if it does not say."""
    has_own_sheets: bool
    """Whether the instructor has added a sheet."""
    names: dict[int, str]
    """The students' names as the gradebook was written with them, by serial."""


class _SummaryTable(NamedTuple):
    """A table of students with the instructor's yellow columns, as found on a sheet."""

    sheet: Sheet
    header_row: int
    columns: dict[str, list[int]]
    """The positions of the columns with each header: several, if a column was copied."""


class _Baseline:
    """The students, and what their yellow cells held when the gradebook was written."""

    def __init__(self, rows: Rows, seen: int) -> None:
        self.seen = seen
        self.names: dict[int, str] = {}
        self.words: dict[int, dict[OverrideField, str]] = {}
        self._by_name: dict[str, set[int]] = defaultdict(set)
        self._by_book: dict[str, set[int]] = defaultdict(set)
        for row in rows:
            serial, name, book, *own = (*row, None, None, None)[:6]
            if not isinstance(serial, float) or not serial.is_integer():
                raise InputError("служебный лист журнала повреждён", _TYPE_AGAIN)
            self.words[int(serial)] = dict(zip(layout.OWN_HEADERS, map(_words, own), strict=True))
            self.names[int(serial)] = cell_text(name)
            self._by_name[_identity_key(name)].add(int(serial))
            self._by_book[_identity_key(book)].add(int(serial))

    def whose(self, serial: Cell, name: Cell, book: Cell) -> int | None:
        """The serial of the student in a row with these cells; None if it is not certain.

        The name and the record book decide. If one of them was retyped, the serial must agree.
        """
        named = self._by_name.get(_identity_key(name))
        booked = self._by_book.get(_identity_key(book))
        found = named & booked if named and booked else named or booked or set()
        if named and booked and len(found) == 1:
            return min(found)
        return next((each for each in found if str(each) == cell_text(serial)), None)


def read_edits(content: bytes, file: str, assignment_id: str) -> Edits:
    """The yellow cells that were changed in this gradebook.

    Raises InputError rather than lose a typed word or give it to the wrong student.
    """
    with located(file):
        sheets = read_sheets(content)
        baseline = _read_baseline(sheets, assignment_id)
        edits: dict[int, Cells] = {}
        for table in _find_tables(sheets):
            for serial, field, words, place in _changes(table, baseline):
                if edits.setdefault(serial, {}).setdefault(field, words) != words:
                    fault = f"у одного студента две разные записи «{layout.OWN_HEADERS[field]}»"
                    raise InputError(fault, _TYPE_AGAIN, place=place)
        ours = (layout.SUMMARY_SHEET, layout.STEPS_SHEET, layout.BASELINE_SHEET)
        added = (
            s for s in sheets if not (s.name in ours or s.name.startswith(layout.OTHER_SHEETS))
        )
        return Edits(edits, baseline.seen, any(added), baseline.names)


def _read_baseline(sheets: list[Sheet], assignment_id: str) -> _Baseline:
    rows = next((each.saved_rows for each in sheets if each.name == layout.BASELINE_SHEET), [])
    mark, version, assignment, seen, *_ = [*map(cell_text, rows[0] if rows else []), *[""] * 4]
    if mark != layout.BASELINE_MARK:
        raise InputError("это не журнал rgr-grader, или из него удалён служебный лист", _TYPE_AGAIN)
    if not version.isdecimal() or int(version) > layout.GRADEBOOK_FORMAT:
        raise InputError("журнал записан в более новом формате", "Обновите rgr-grader.")
    if assignment != assignment_id:
        raise InputError("это журнал другого задания", "Верните его в папку того задания.")
    return _Baseline([row for row in rows[1:] if any(row)], int(seen) if seen.isdecimal() else 0)


def _find_tables(sheets: list[Sheet]) -> list[_SummaryTable]:
    """The summary, even if renamed, and copies of it. Other known sheets are searched last."""

    def is_ours(sheet: Sheet) -> bool:
        return sheet.name.startswith(layout.OTHER_SHEETS)

    skipped = (layout.STEPS_SHEET, layout.BASELINE_SHEET)
    others = [sheet for sheet in sheets if sheet.name not in skipped]
    # If «Шаги» was renamed, any unknown sheet may be that huge one, so stop at the first table.
    is_big_known = any(sheet.name == layout.STEPS_SHEET for sheet in sheets)
    tables: list[_SummaryTable] = []
    for sheet in sorted(
        others, key=lambda each: (each.name != layout.SUMMARY_SHEET, is_ours(each))
    ):
        if tables and (is_ours(sheet) or not is_big_known):
            break
        if table := _find_table(sheet):
            tables.append(table)
    if not tables:
        listed = ", ".join(f"«{header}»" for header in layout.OWN_HEADERS.values())
        raise InputError(f"в журнале нет таблицы со столбцами {listed}", _TYPE_AGAIN)
    return tables


def _find_table(sheet: Sheet) -> _SummaryTable | None:
    own = set(layout.OWN_HEADERS.values())
    for index, row in enumerate(sheet.saved_rows):
        columns: dict[str, list[int]] = {}
        for column, cell in enumerate(row):
            if isinstance(cell, str) and (header := _HEADERS.get(label_key(cell) or cell.strip())):
                columns.setdefault(header, []).append(column)
        # A lone «Комментарий» may head any table of the instructor's own.
        if len(own & columns.keys()) < 2:
            continue
        if lost := own - columns.keys():
            place = f"лист «{sheet.name}», строка {index + 1}"
            raise InputError(f"нет столбца «{lost.pop()}»", _TYPE_AGAIN, place=place)
        return _SummaryTable(sheet, index, columns)
    return None


def _changes(
    table: _SummaryTable, baseline: _Baseline
) -> Iterator[tuple[int, OverrideField, str, str]]:
    """Each changed yellow cell, as its student's serial, its field, its text and its place."""
    sheet, header_row, columns = table
    own = [(field, at) for field, header in layout.OWN_HEADERS.items() for at in columns[header]]
    rows = sheet.saved_rows
    # Computing formulas loads the whole workbook, so it waits until an own cell needs it.
    if any(isinstance(row[at], BrokenCell) for row in rows for _, at in own):
        rows = sheet.rows
    for index, row in enumerate(rows):
        if index == header_row:
            continue
        identity = (layout.SERIAL, NAME, RECORD_BOOK)
        serial = baseline.whose(*(row[columns[x][0]] if x in columns else None for x in identity))
        for field, at in own:
            words = _words(row[at])
            if words == (baseline.words[serial][field] if serial is not None else ""):
                continue
            place = f"лист «{sheet.name}», ячейка {address(index, at)}"
            if serial is None:
                fault = f"по имени и зачётке не понять, к кому относится запись «{words[:60]}»"
                raise InputError(fault, _TYPE_AGAIN, place=place)
            yield serial, field, words, place


def _words(cell: Cell) -> str:
    """The cell's text as a spreadsheet shows it, with a comment's line breaks kept."""
    if isinstance(cell, str):
        return "\n".join(map(clean_text, cell.splitlines())).strip()
    return cell_text(cell)


def _identity_key(cell: Cell) -> str:
    """A name or a record book reduced for comparing, without the zeros that Excel may drop."""
    text = cell_text(cell)
    return label_key(text).lstrip("0") or text
