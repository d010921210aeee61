"""A returned answer form: who it is from and what stands in each coded row."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake import form_layout as layout
from grader.intake.cells import Rows, address
from grader.intake.form_layout import Stamp
from grader.intake.limits import MAX_FORM_ROWS
from grader.intake.model import FilledForm
from grader.intake.strays import without_strays
from grader.intake.workbooks import Sheet, read_sheets
from grader.quantities.answers import is_blank
from grader.quantities.cells import MAX_ANSWER_LENGTH, BrokenCell, Cell, Entry, cell_text
from grader.quantities.numbers import parse_number

_CODE = re.compile(r"[A-Za-z][A-Za-z0-9_-]*\.[A-Za-z][A-Za-z0-9_]*")
_LABELS = {label_key(label): label for label in layout.IDENTITY_LABELS}
_LONGEST_LABEL = 30
_SPLIT_BY_COMMA = "Запятая разбила ячейку CSV на две. Возьмите число в кавычки или пришлите .xlsx."

Headers = tuple[str, str, str]
"""The keys of a table's code, value and unit headers."""
_ANSWER_HEADERS = (label_key(layout.CODE), label_key(layout.ANSWER), label_key(layout.UNIT))
_GIVEN_HEADERS = (
    label_key(layout.GIVEN_CODE), label_key(layout.GIVEN_VALUE), label_key(layout.GIVEN_UNIT),
)  # fmt: skip


@dataclass(frozen=True)
class _Columns:
    """Where a table's columns are. A copied column gives several of a kind."""

    code: int
    values: list[int]
    unit: int | None


@dataclass(frozen=True)
class _Copy:
    """One sheet that holds the table."""

    sheet: Sheet
    entries: list[tuple[str, Entry]]

    @property
    def is_filled(self) -> bool:
        return not all(is_blank(entry) for _, entry in self.entries)


def read_form(content: bytes, with_givens: bool = False) -> FilledForm:
    try:
        return _read(content, with_givens)
    except InputError:
        if trimmed := without_strays(content):
            return _read(trimmed, with_givens)
        raise


def _read(content: bytes, with_givens: bool) -> FilledForm:
    sheets = read_sheets(content, MAX_FORM_ROWS)
    copies = _find_copies(sheets, _ANSWER_HEADERS, last=layout.GIVENS_SHEET)
    if not copies:
        raise InputError(
            f"это не бланк ответов: нет таблицы со столбцами «{layout.CODE}» и «{layout.ANSWER}» "
            "и кодами величин",
            "Заполните выданный бланк, не меняя в нём заголовков и кодов.",
        )
    identity = _identity([copy for copy in copies if copy.is_filled] or copies, copies)
    stamp = Stamp.find(identity.get(layout.STAMP, "")) or _stray_stamp(copies)
    if stamp and stamp.format > layout.FORM_FORMAT:
        raise InputError("бланк создан более новой версией программы", "Обновите rgr-grader.")
    givens = _find_copies(sheets, _GIVEN_HEADERS) if with_givens else []
    return FilledForm(
        name=identity.get(layout.NAME, ""),
        group=identity.get(layout.GROUP, ""),
        record_book=identity.get(layout.RECORD_BOOK, ""),
        variant=identity.get(layout.VARIANT, ""),
        course=identity.get(layout.COURSE, ""),
        stamp=stamp,
        answers=_merged(copies),
        givens=_merged(givens),
        access_code=identity.get(layout.ACCESS_CODE, ""),
    )


def _find_copies(sheets: list[Sheet], headers: Headers, last: str | None = None) -> list[_Copy]:
    """The sheet named `last` is opened only if no other holds a filled table."""
    copies: list[_Copy] = []
    refusal = None
    for sheet in sorted(sheets, key=lambda sheet: sheet.name == last):
        if sheet.name == last and any(copy.is_filled for copy in copies):
            break
        try:
            if tables := _find_tables(sheet.saved_rows, headers):
                copies.append(_Copy(sheet, list(_entries(sheet, tables))))
        except InputError as error:
            # A second refusal ends it, since each may have taken seconds.
            if refusal:
                raise refusal from None
            refusal = error
    # A spoilt scratch sheet does not matter, unless the answers may be on it.
    if refusal and not any(copy.is_filled for copy in copies):
        raise refusal
    return [copy for copy in copies if copy.entries]


@lru_cache(maxsize=4096)
def _short_key(text: str) -> str:
    return label_key(text)


def _keys(row: list[Cell]) -> list[str]:
    return [
        _short_key(cell) if type(cell) is str and len(cell) <= _LONGEST_LABEL else ""
        for cell in row
    ]


def _find_tables(rows: Rows, headers: Headers) -> dict[int, list[_Columns]]:
    """The tables that start in each header row; copies may stand side by side."""
    code, value, unit = headers
    tables = {}
    for index, row in enumerate(rows):
        keys = _keys(row)
        if code not in keys or value not in keys:
            continue
        starts = [column for column, key in enumerate(keys) if key == code]
        spans = zip(starts, [0, *starts[1:]], [*starts[1:], len(keys)], strict=True)
        tables[index] = [
            _Columns(
                start,
                [column for column in range(left, right) if keys[column] == value],
                keys.index(unit, left, right) if unit in keys[left:right] else None,
            )
            for start, left, right in spans
        ]
    return tables


def _entries(sheet: Sheet, tables: dict[int, list[_Columns]]) -> Iterator[tuple[str, Entry]]:
    # Sorting may carry the header below some of its rows.
    header = min(tables)
    for index, row in enumerate(sheet.rows):
        header = index if index in tables else header
        for columns in tables[header]:
            code = row[columns.code]
            if not isinstance(code, str):
                continue
            if not _CODE.fullmatch(code) and not _CODE.fullmatch(code := clean_text(code)):
                continue
            unit = "" if columns.unit is None else cell_text(row[columns.unit])
            for column in columns.values:
                cell = row[column]
                if sheet.overflows(index, header):
                    cell = BrokenCell(",".join(map(cell_text, row[column:])), _SPLIT_BY_COMMA)
                yield code, Entry(cell, unit, address(index, column))


def _merged(copies: list[_Copy]) -> dict[str, Entry]:
    """One entry for each code: a blank gives way, and two different answers are no answer."""
    first: dict[str, tuple[Entry, Sheet]] = {}
    conflicts: dict[str, Entry] = {}
    for copy in copies:
        for code, entry in copy.entries:
            if code not in first or is_blank(first[code][0]):
                first[code] = entry, copy.sheet
            elif not is_blank(entry) and _gist(entry) != _gist(first[code][0]):
                conflicts[code] = _conflict(first[code], (entry, copy.sheet))
    return {code: entry for code, (entry, _) in first.items()} | conflicts


def _gist(entry: Entry) -> tuple[object, str]:
    number = parse_number(entry.cell) if isinstance(entry.cell, str) else entry.cell
    return cell_text(entry.cell if number is None else number), entry.unit


def _conflict(*found: tuple[Entry, Sheet]) -> Entry:
    shown = " / ".join(f"{cell_text(entry.cell)} {entry.unit}".strip(" —") for entry, _ in found)
    places = " и ".join(
        entry.address + (f" на листе «{sheet.name}»" if sheet.name else "")
        for entry, sheet in found
    )
    reason = f"В файле два разных ответа: {places}. Оставьте один."
    return Entry(BrokenCell(shown, reason), found[0][0].unit, found[0][0].address)


def _identity(filled: list[_Copy], copies: list[_Copy]) -> dict[str, str]:
    """The labelled values of the filled sheets; an untouched copy only fills in the gaps."""
    identity: dict[str, str] = {}
    for copy in filled:
        for label, value in _labelled(copy.sheet.saved_rows).items():
            known = identity.setdefault(label, value)
            is_other = label_key(known).lstrip("0") != label_key(value).lstrip("0")
            if is_other and label in (layout.NAME, layout.RECORD_BOOK, layout.STAMP):
                raise InputError(
                    f"в книге несколько заполненных бланков, и в поле «{label}» у них разное: "
                    f"«{known}» и «{value}»",
                    "Оставьте в файле только свой бланк.",
                )
    if layout.NAME not in identity and layout.RECORD_BOOK not in identity:
        for copy in copies:
            identity = _labelled(copy.sheet.saved_rows) | identity
    return identity


def _labelled(rows: Rows) -> dict[str, str]:
    values: dict[str, str] = {}
    seen: set[str] = set()
    for row in rows:
        for column, key in enumerate(_keys(row)):
            if (label := _LABELS.get(key)) and label not in seen:
                seen.add(label)
                if value := next(filter(None, map(cell_text, row[column + 1 :])), ""):
                    values[label] = value[:MAX_ANSWER_LENGTH]
                break
        if len(seen) == len(_LABELS):
            break
    return values


def _stray_stamp(copies: list[_Copy]) -> Stamp | None:
    """The stamp of a form whose label for it was deleted or moved."""
    cells = (cell for copy in copies for row in copy.sheet.rows for cell in row)
    return next(filter(None, (Stamp.find(cell) for cell in cells if isinstance(cell, str))), None)
