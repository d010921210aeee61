"""What every kind of answer can do. A kind is one file that reads, compares and shows it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from grader.quantities.cells import Entry, Reading, Value
from grader.quantities.units import Unit


def has_value(value: Value) -> bool:
    """False for NaN, which stands for "no value" in every kind."""
    return bool(value == value)


@dataclass(frozen=True)
class Kind(ABC):
    unit: Unit
    """The unit that it is asked and shown in."""

    is_real: ClassVar[bool] = False
    """Whether its values are floats, which have an order, a sign and a power of ten."""
    is_exact: ClassVar[bool] = False
    """Whether only the very same value is right."""
    how_to_type: ClassVar[str] = ""
    """A note for the form, where a plain number is not what is wanted."""

    @property
    def choices(self) -> tuple[str, ...]:
        """The texts of its drop-down list; empty where the answer is typed."""
        return ()

    @abstractmethod
    def read(self, entry: Entry | None) -> Reading:
        """The value of a student's cell, or the reason why it has none."""

    @abstractmethod
    def distance(self, answer: Value, expected: Value) -> float:
        """How far apart two values lie, in SI; NaN or infinity where they can't be compared."""

    @abstractmethod
    def size(self, value: Value) -> float:
        """The magnitude that a relative tolerance is a share of."""

    @abstractmethod
    def text(self, value: Value, digits: int = 12) -> str:
        """The value with its unit, for people: `60 мм`, `(5 + j8) Ом`, `сжатие`."""

    def other_text(self, value: Value, digits: int) -> str:
        """A second form of the value for a worked solution, as prose; empty if there is none."""
        return ""

    @abstractmethod
    def cell(self, value: Value, digits: int = 14) -> float | str:
        """What a cell or a field holds, without the unit. `read` gives the value back."""

    @abstractmethod
    def rounded(self, value: Value, digits: int) -> Value:
        """The value that a careful student writes down with so many significant digits."""

    @abstractmethod
    def spoiled(self, value: Value, factor: float) -> Value:
        """A wrong value, for audits and invented students: so many times the right one."""

    def json(self, value: Value | None) -> Any:
        """The value as `--json` prints it; None where there is none."""
        return value if has_value(value) else None

    def restored(self, stored: Value) -> Value | None:
        """A given as an assignment's folder keeps it → its value; None if it is of another kind."""
        return None if isinstance(stored, str) else stored
