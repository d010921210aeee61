"""A returned answer form: who it is from and what stands in each coded row."""

from collections.abc import Iterable
from functools import lru_cache

from grader.common.text import label_key
from grader.errors import InputError
from grader.intake.files.cells import Rows
from grader.intake.files.limits import FORM_READING_SECONDS, MAX_FORM_ROWS, check_cells_so_far
from grader.intake.files.workbooks import Sheet, read_sheets
from grader.intake.forms import layout
from grader.intake.forms.layout import Stamp
from grader.intake.forms.tables import (
    ANSWERS,
    GIVENS,
    POINTS,
    Misplaced,
    TableCopy,
    TableKind,
    copy_on,
    row_keys,
)
from grader.intake.model import FilledForm, PointEntry
from grader.quantities.answers import is_blank, same_answer
from grader.quantities.cells import MAX_ANSWER_LENGTH, BrokenCell, Entry, cell_text
from grader.quantities.numbers import parse_number

_TYPED = 2
_LABELS = {label_key(label): label for label in layout.IDENTITY_LABELS}
# The issued sheets are opened first, so that a heavy scratch sheet can't use up their time.
_OPENING_ORDER = {layout.ANSWERS_SHEET: -2, layout.DIAGRAMS_SHEET: -1, layout.GIVENS_SHEET: 1}


def read_form(content: bytes, with_givens: bool = False) -> FilledForm:
    """Read the student's details and the answers from a form. Any other file is an InputError.

    >>> table = "Студент;Ким Ян\\nКод;Ответ;Ед. изм.\\np01.Q;1,057;л/с"
    >>> form = read_form(table.encode())
    >>> form.name, form.answers["p01.Q"].cell, form.answers["p01.Q"].unit
    ('Ким Ян', '1,057', 'л/с')
    """
    sheets = read_sheets(content, MAX_FORM_ROWS, FORM_READING_SECONDS, needs_looks=False)
    (copies, points, givens), refusal = _find_copies(sheets, with_givens)
    filled = [copy for copy in copies if copy.is_filled]
    # A spoilt scratch sheet does not matter, unless the answers may be on it.
    if refusal and not filled:
        raise refusal
    if not copies:
        raise InputError(
            f"это не бланк ответов: нет таблицы со столбцами «{layout.CODE}» и «{layout.ANSWER}» "
            "и кодами величин",
            "Заполните выданный бланк, не меняя в нём заголовков и кодов.",
        )
    identity = _identity(filled or copies, copies)
    stamp = Stamp.find(identity.get(layout.STAMP, "")) or _stray_stamp(copies)
    if stamp and stamp.format > layout.FORM_FORMAT:
        raise InputError("бланк создан более новой версией программы", "Обновите rgr-grader.")
    if refusal and stamp and stamp.diagrams and not points:
        raise refusal
    abscissas = _merged((copy.sheet, copy.abscissas) for copy in points)
    ordinates = _merged((copy.sheet, copy.entries) for copy in points)
    return FilledForm(
        name=identity.get(layout.NAME, ""),
        group=identity.get(layout.GROUP, ""),
        record_book=identity.get(layout.RECORD_BOOK, ""),
        variant=identity.get(layout.VARIANT, ""),
        course=identity.get(layout.COURSE, ""),
        stamp=stamp,
        answers=_merged((copy.sheet, copy.entries) for copy in copies),
        givens=_merged((copy.sheet, copy.entries) for copy in givens),
        access_code=identity.get(layout.ACCESS_CODE, ""),
        points={
            code: PointEntry(abscissas.get(code, Entry(None)), y) for code, y in ordinates.items()
        },
        uncoded=tuple(row for copy in filled for row in copy.uncoded),
    )


@lru_cache(maxsize=4)
def read_shared_form(content: bytes) -> FilledForm:
    """`read_form` with a cache, as one hand-in is read several times. Do not change the result."""
    return read_form(content)


def _find_copies(
    sheets: list[Sheet], with_givens: bool
) -> tuple[list[list[TableCopy]], InputError | None]:
    """Find every copy of the tables of answers, points and givens, as three lists.

    Also returns the error of the first sheet that could not be read, if there is one.
    """
    found: dict[TableKind, list[TableCopy]] = {ANSWERS: [], POINTS: [], GIVENS: []}
    tables = (ANSWERS, POINTS, GIVENS) if with_givens else (ANSWERS, POINTS)
    refusal, cells = None, 0
    for sheet in sorted(sheets, key=lambda sheet: _OPENING_ORDER.get(sheet.name, 0)):
        is_needless = sheet.name == layout.GIVENS_SHEET and not with_givens
        if is_needless and any(copy.is_filled for copy in found[ANSWERS]):
            continue
        try:
            check_cells_so_far(cells)
            keys = list(map(row_keys, sheet.saved_rows))
            cells += sum(map(len, keys))
            for table in tables:
                found[table] += filter(None, [copy_on(sheet, keys, table)])
        except InputError as error:
            refusal = refusal or error
    return list(found.values()), refusal


def _merged(copies: Iterable[tuple[Sheet, list[tuple[str, Entry]]]]) -> dict[str, Entry]:
    """Merge the copies of a table into one entry for each code.

    A filled entry beats a blank one. Two different answers to one code make an unreadable entry.
    """
    first: dict[str, tuple[Entry, Sheet]] = {}
    conflicts: dict[str, Entry] = {}
    for sheet, entries in copies:
        for code, entry in entries:
            if code not in first or _weight(first[code][0]) < _weight(entry):
                first[code] = entry, sheet
            elif _weight(entry) == _TYPED and not _is_same(entry, first[code][0]):
                conflicts[code] = _conflict(first[code], (entry, sheet))
    return {code: entry for code, (entry, _) in first.items()} | conflicts


def _weight(entry: Entry) -> int:
    """An entry's rank among copies: 0 if blank, 1 if beside the answer cell, 2 if typed in it."""
    return 0 if is_blank(entry) else 1 if isinstance(entry.cell, Misplaced) else _TYPED


def _is_same(one: Entry, other: Entry) -> bool:
    return _gist(one) == _gist(other) or same_answer(one, other)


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


def _identity(filled: list[TableCopy], copies: list[TableCopy]) -> dict[str, str]:
    """The name, group and other details by label, taken from the sheets that hold answers.

    Unfilled copies are consulted only if no filled sheet names a student.
    """
    identity: dict[str, str] = {}
    for copy in filled:
        for label, value in _labelled(copy.sheet.saved_rows).items():
            known = identity.setdefault(label, value)
            if known == value or label not in (layout.NAME, layout.RECORD_BOOK, layout.STAMP):
                continue
            if label_key(known).lstrip("0") != label_key(value).lstrip("0"):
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
        for column, key in enumerate(row_keys(row)):
            if (label := _LABELS.get(key)) and label not in seen:
                seen.add(label)
                if value := next(filter(None, map(cell_text, row[column + 1 :])), ""):
                    values[label] = value[:MAX_ANSWER_LENGTH]
                break
        if len(seen) == len(_LABELS):
            break
    return values


def _stray_stamp(copies: list[TableCopy]) -> Stamp | None:
    """The stamp of a form whose label for it was deleted or moved."""
    cells = (cell for copy in copies for row in copy.sheet.rows for cell in row)
    return next(filter(None, (Stamp.find(cell) for cell in cells if isinstance(cell, str))), None)
