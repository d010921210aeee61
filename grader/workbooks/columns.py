"""Students, quantities and their values as the cells of a sheet."""

from functools import lru_cache

from grader.common.text import round_to_digits
from grader.course.model import Given
from grader.course.step_model import Quantity
from grader.intake.forms.layout import GROUP, NAME, RECORD_BOOK, VARIANT
from grader.quantities.cells import Value
from grader.quantities.units import Unit
from grader.records.events import Defence
from grader.records.model import Paper
from grader.workbooks import styles
from grader.workbooks.sheet import Rich, SheetColumn, prose, symbol

_KEY_DIGITS = 5

STUDENT_COLUMNS = (
    SheetColumn(GROUP, 11, styles.TEXT),
    SheetColumn(NAME, 34, styles.TEXT._replace(shrink=True)),
    SheetColumn(RECORD_BOOK, 11, styles.CENTRED_TEXT),
    SheetColumn(VARIANT, 9, styles.CENTRED_TEXT),
)


def student_cells(paper: Paper) -> tuple[str, str, str, str]:
    """The student's cells under `STUDENT_COLUMNS`."""
    student = paper.student
    return student.group, student.name, student.printed_record_book, student.variant


def defence_text(defence: Defence | None) -> str:
    """The defence's outcome and day, as «защищена 15.05.2027»; empty before any defence."""
    if not defence:
        return ""
    return f"{'защищена' if defence.passed else 'не защищена'} {defence.day:%d.%m.%Y}"


@lru_cache(maxsize=4096)
def described(quantity: Quantity, note: str = "") -> tuple[Rich | str, Rich | str]:
    """The cells with a quantity's name, which has `note` below it, and with its symbol."""
    is_word = isinstance(quantity, Given) and quantity.is_text
    return prose(quantity.name, note), "" if is_word else symbol(quantity.symbol)


def unit_text(quantity: Quantity) -> str:
    """The quantity's unit, or a dash if it has none."""
    return quantity.unit.text or "—"


def given_value(given: Given, value: Value) -> float | str:
    """The cell with a given's value, in the given's own unit and with every digit."""
    return given.format(value) if isinstance(value, str) else given.kind.cell(value)


def in_unit(unit: Unit, si_value: float, digits: int = _KEY_DIGITS) -> float:
    """A diagram's coordinate in its axis' unit, short enough to read."""
    return round_to_digits(unit.from_si(si_value), digits)


def rounded(quantity: Quantity, si_value: Value, digits: int = _KEY_DIGITS) -> float | str:
    """The cell with a quantity's value, in its own unit and short enough to read."""
    return quantity.kind.cell(si_value, digits)
