"""The values and addresses of spreadsheet cells, shared by the readers of all formats."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from grader.common.text import format_number
from grader.errors import InputError
from grader.intake.files.limits import MAX_SHEET_CELLS
from grader.quantities.cells import BrokenCell, Cell, DateCell, ShownNumber, number_text

Rows = list[list[Cell]]
Position = tuple[int, int]
"""A cell's row and column, counted from zero."""
Overlay = dict[Position, Cell]

DAY_ZERO = datetime(1899, 12, 30)

BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"} | dict.fromkeys((*range(14, 23), 45, 46, 47), "d")
"""The percent and date formats that a workbook names only by their standard number."""
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general', re.IGNORECASE)

_ERRORS = {
    "#DIV/0!": "деление на ноль",
    "#VALUE!": "на месте числа стоит текст",
    "#REF!": "ссылка на удалённую ячейку",
    "#NAME?": "неизвестное имя или функция",
    "#NUM!": "недопустимое число",
    "#N/A": "значение не найдено",
}

Run = tuple[str, bool]
"""A piece of a cell's text, and whether it is raised."""

_RAISE = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻", " ")
_WHOLE_POWER = re.compile(r" *[-−–+]? *\d+ *")


class Span(NamedTuple):
    """A range of merged cells. Rows and columns count from zero, and both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class Looks(NamedTuple):
    """A sheet's formatting that changes its meaning: merged, hidden and struck-out cells."""

    merged: tuple[Span, ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    struck: frozenset[Position] = frozenset()


class SavedSheet(NamedTuple):
    """A sheet's cells as the file stores them, before any formula is computed."""

    rows: Rows
    unsaved: dict[Position, str]
    """The formulas that have no value yet, or whose value may be stale."""
    comma_fields: tuple[int, ...] = ()
    """The number of fields in each row of a comma-separated file; empty for other files."""
    looks: Looks = Looks()
    had_strays: bool = False
    """Whether a few cells far from all the others were left out."""


def unmerged(rows: Rows, merged: Iterable[Span]) -> Rows:
    """A copy of `rows` in which every cell of a merged range holds the range's value."""
    filled = [row.copy() for row in rows]
    left_to_fill = MAX_SHEET_CELLS  # Only ranges that overlap could use it up.
    for top, left, bottom, right in merged:
        for row in filled[top : bottom + 1]:
            if left < len(row):
                width = min(right + 1, len(row)) - left
                row[left : left + width] = [rows[top][left]] * width
            if (left_to_fill := left_to_fill - max(min(right + 1, len(row)) - left, 1)) < 0:
                return filled
    return filled


@lru_cache(maxsize=1024)
def address(row: int, column: int) -> str:
    """The address, such as `D7`, of the cell in this row and column, counted from zero."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters, column = chr(ord("A") + letter) + letters, column - 1
    return f"{letters}{row + 1}"


@lru_cache(maxsize=1024)
def column_index(letters: str) -> int:
    """The number of the column with these letters, counted from zero: 3 for `D`."""
    index = 0
    for letter in letters.upper():
        index = index * 26 + ord(letter) - ord("A") + 1
    return index - 1


def check_extent(height: int, width: int, max_rows: int) -> None:
    """Refuse a sheet that is too large to be laid out in memory."""
    if height <= max_rows and height * width <= MAX_SHEET_CELLS:
        return
    if height > max_rows:
        fault = f"слишком много строк (предел — {format_number(max_rows)})"
    else:
        fault = f"слишком много ячеек (предел — {format_number(MAX_SHEET_CELLS)})"
    raise InputError(
        f"{fault}: заполненная область доходит до {address(height - 1, width - 1)}",
        "Удалите лишние строки и столбцы; случайную ячейку вдали от таблицы найдёт Ctrl+End.",
    )


def error_cell(shown: str) -> BrokenCell:
    cause = _ERRORS.get(shown)
    return BrokenCell(shown, f"В ячейке ошибка {shown}" + (f": {cause}." if cause else "."))


def truth_cell(truth: bool) -> BrokenCell:
    return BrokenCell("ИСТИНА" if truth else "ЛОЖЬ", "В ячейке логическое значение, а не число.")


def unsaved_formula(formula: str, why: str = "вычислить её не удалось") -> BrokenCell:
    """The unreadable cell that stands for a formula with no value."""
    return BrokenCell(
        formula, f"Формула сохранена без значения, и {why}. Впишите в ячейку само число."
    )


def date_cell(serial: float) -> DateCell:
    """The cell for a number in a date format. `serial` counts days, as Excel does."""
    try:
        moment = DAY_ZERO + timedelta(seconds=round(serial * 86400))
    except (OverflowError, ValueError):
        return DateCell(serial, number_text(serial))
    # Before 1901 it is no real date, but a number typed into a cell that kept its format.
    return DateCell(serial, f"{moment:%d.%m.%Y}" if moment.year > 1900 else number_text(serial))


def shown_number(number: float, shown: str) -> ShownNumber:
    cell = ShownNumber(number)
    cell.shown = shown
    return cell


@lru_cache(maxsize=256)
def telling_format(code: str) -> str:
    """Reduce an Excel number format to the part that changes how a number must be read.

    The result is `d` for a date, `%` for a percentage, a mask of zeros such as `00-0000`, or an
    empty string for any other format.
    """
    first_section = code[:255].split(";")[0]
    bare = _FORMAT_LITERALS.sub("", first_section)
    if re.search("[dmyhs]", bare, re.IGNORECASE):
        return "d"
    if "%" in bare:
        return "%"
    mask = re.sub(r'[\\"]', "", first_section)
    return mask if re.fullmatch("0[-/0]*0", mask) else ""


def formatted(number: float, telling: str) -> Cell:
    """The cell for a number shown in a format. `telling` is a result of `telling_format`."""
    if telling == "d":
        return date_cell(number)
    if telling == "%":
        return shown_number(number, number_text(number * 100) + "%")
    if not telling or number < 0 or not number.is_integer():
        return number
    digits = list(str(int(number)).zfill(telling.count("0")))
    tail = [digits.pop() if sign == "0" else sign for sign in reversed(telling)]
    return shown_number(number, "".join(digits + tail[::-1]))


def joined(runs: Iterable[Run]) -> str:
    """Join the runs of a cell's text, writing a raised exponent in superscript characters.

    >>> joined([("6,1·10", False), ("-5", True), (" м", False), ("3", True)])
    '6,1·10⁻⁵ м3'
    """
    text = ""
    for is_raised, group in groupby((run for run in runs if run[0]), key=lambda run: run[1]):
        piece = "".join(run[0] for run in group)
        if is_raised and _ends_in_digit(text):
            if _WHOLE_POWER.fullmatch(piece):
                piece = piece.translate(_RAISE) + " " * piece.endswith(" ")
            elif re.search(r"\d", piece):
                piece = "^" + piece
        text += piece
    return text


def _ends_in_digit(text: str) -> bool:
    return text[-20:].rstrip()[-1:].isdecimal()
