"""Givens and steps as cell values."""

from functools import lru_cache

from grader.course.model import Given
from grader.course.step_model import Quantity
from grader.workbooks.rows import Rich, prose, symbol

_KEY_DIGITS = 5


@lru_cache(maxsize=4096)
def described(quantity: Quantity, note: str = "") -> tuple[Rich | str, Rich | str]:
    """Its name and its symbol."""
    is_word = isinstance(quantity, Given) and quantity.is_text
    return prose(quantity.name, note), "" if is_word else symbol(quantity.symbol)


def unit_text(quantity: Quantity) -> str:
    return quantity.unit.text or "—"


def given_value(given: Given, value: float | str) -> float | str:
    return given.format(value) if isinstance(value, str) else given.unit.from_si(value)


def rounded(quantity: Quantity, si_value: float, digits: int = _KEY_DIGITS) -> float:
    """In its own unit, and short enough to read."""
    return float(f"{si_value / quantity.unit.factor:.{digits}g}")
