"""Givens and steps as cell values."""

from functools import lru_cache

from grader.common.wording import round_to_digits
from grader.course.model import Given
from grader.course.step_model import Quantity
from grader.quantities.cells import Value
from grader.quantities.units import Unit
from grader.workbooks.rows import Rich, prose, symbol

_KEY_DIGITS = 5


@lru_cache(maxsize=4096)
def described(quantity: Quantity, note: str = "") -> tuple[Rich | str, Rich | str]:
    """Its name and its symbol."""
    is_word = isinstance(quantity, Given) and quantity.is_text
    return prose(quantity.name, note), "" if is_word else symbol(quantity.symbol)


def unit_text(quantity: Quantity) -> str:
    return quantity.unit.text or "—"


def given_value(given: Given, value: Value) -> float | str:
    """In its own unit, with every digit."""
    return given.format(value) if isinstance(value, str) else given.kind.cell(value)


def in_unit(unit: Unit, si_value: float, digits: int = _KEY_DIGITS) -> float:
    """A diagram's coordinate in its axis' unit, short enough to read."""
    return round_to_digits(unit.from_si(si_value), digits)


def rounded(quantity: Quantity, si_value: Value, digits: int = _KEY_DIGITS) -> float | str:
    """In its own unit, and short enough to read."""
    return quantity.kind.cell(si_value, digits)
