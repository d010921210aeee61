"""What a spreadsheet's cell may hold, and what was read from it."""

from dataclasses import dataclass, field
from typing import Any, Literal

from grader.common.text import clean_text
from grader.quantities.units import Unit

MAX_ANSWER_LENGTH = 200

Value = Any
"""A float in SI, a complex number, a word or any other kind's value. NaN means "no value"."""


@dataclass(frozen=True, slots=True)
class DateCell:
    """A cell in a date or time format."""

    stored: float | None
    """The number under the format; None where the file keeps only the date, as CSV does."""
    shown: str


@dataclass(frozen=True, slots=True)
class BrokenCell:
    """A cell that has content but no value: an error, or a formula that can't be computed."""

    shown: str
    reason: str


class DoubtfulCell(BrokenCell):
    """A Word table's cell that a reader may see as something else. The reason is a clause."""


class ShownNumber(float):
    """A number together with the text that its cell's format shows: `0407`, `69,8%`."""

    shown: str


Cell = float | str | DateCell | BrokenCell | None


@dataclass(frozen=True, slots=True)
class Entry:
    """One answer as found in a form, not yet understood: its cell, its unit and its address."""

    cell: Cell
    unit: str = ""
    """The text of the row's unit cell."""
    address: str = ""


@dataclass(frozen=True, slots=True)
class Reading:
    """The result of reading an Entry: a value in SI, or the reason why there is none."""

    status: Literal["number", "missing", "unreadable", "date", "alien_unit"]
    raw: str = ""
    value: Value | None = None
    """Set for the status `number`, which means a readable answer of any kind. For `date` it is the
    number under the date format, which counts only if it is the right answer."""
    reason: str = ""
    unit: Unit | None = field(default=None, compare=False)
    """The unit that the answer was typed in, if one was named."""


def number_text(number: float) -> str:
    """The number as a Russian spreadsheet shows it in a cell with no format: `210407`, `1,057`."""
    if number.is_integer() and abs(number) < 1e16:
        return str(int(number))
    return f"{number:.15g}".replace(".", ",")


def cell_text(cell: Cell) -> str:
    """The text that a person sees in the cell, without stray spaces and invisible characters."""
    if cell is None:
        return ""
    if isinstance(cell, str):
        return clean_text(cell)
    if isinstance(cell, ShownNumber | DateCell | BrokenCell):
        return cell.shown
    return number_text(cell)
