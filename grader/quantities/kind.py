"""What every kind of answer can do, and how a value, a unit or a table's column finds its kind.

A kind is a subclass of `Kind` in any module of this package. Nothing else has to list it.

>>> from grader.quantities.units import parse_unit
>>> length = kind_of_unit(parse_unit("мм"))
>>> length.read(Entry("6 см")).value, length.cell(0.06)
(0.06, 60.0)
>>> kind_of_value(parse_value("5 + j8")).cell(5 + 8j)
'5+j8'
"""

import importlib
import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

from grader import quantities
from grader.errors import InputError
from grader.quantities.cells import Entry, Reading, Value
from grader.quantities.units import NO_UNIT, Unit

Functions = Mapping[str, Callable[..., Value]]


@dataclass(frozen=True)
class Kind(ABC):
    """How values of one type are read, compared and shown. Only the abstract methods are needed."""

    unit: Unit
    """The unit that the value is asked and shown in."""

    value_type: ClassVar[type]
    """The Python type of the values, which must be hashable."""
    is_number: ClassVar[bool] = False
    """Whether the values can be added, multiplied and converted between units."""
    is_real: ClassVar[bool] = False
    """Whether the values are floats, which have an order, a sign and a power of ten."""
    is_exact: ClassVar[bool] = False
    """Whether only the very same value is right."""
    has_true_zero: ClassVar[bool] = True
    """Whether «twice as much» means anything. It does not for a temperature in °C."""
    how_to_type: ClassVar[str] = ""
    """A note for the form, where a plain number is not what is wanted."""
    page_reader: ClassVar[str] = ""
    """The function of the offline page's `reading.js` that reads such an answer, if it has one."""
    misuse: ClassVar[tuple[str, str]] = ("не число стоит на месте числа", "Проверьте формулу.")
    """The fault and the mend to tell an author whose formula needs a real number instead."""
    functions: ClassVar[Functions] = {}
    """The functions that this kind adds to formulas."""
    overloads: ClassVar[Functions] = {}
    """Versions of the usual functions, such as `sqrt`, that take this kind's values too."""
    constants: ClassVar[Mapping[str, Value]] = {}
    """The names that this kind adds to formulas, unless the problem has taken them."""

    # Answers

    @abstractmethod
    def read(self, entry: Entry | None) -> Reading:
        """The value of a student's cell, or the reason why the cell has none."""

    @abstractmethod
    def distance(self, answer: Value, expected: Value) -> float:
        """How far apart two values lie, in SI; NaN or infinity where they can't be compared."""

    @abstractmethod
    def size(self, value: Value) -> float:
        """The magnitude that a relative tolerance is a share of."""

    @abstractmethod
    def text(self, value: Value, digits: int = 12) -> str:
        """The value with its unit, for people: `60 мм`, `(5 + j8) Ом`, `сжатие`."""

    @abstractmethod
    def spoiled(self, value: Value, factor: float) -> Value:
        """A wrong value for a simulated student, about `factor` times the right one."""

    def cell(self, value: Value, digits: int = 14) -> float | str:
        """The value as typed into a form, without the unit. `read` gives the value back."""
        return self.text(value)

    def rounded(self, value: Value, digits: int) -> Value:
        """The value that a careful student writes down with so many significant digits."""
        return value

    def other_text(self, value: Value, digits: int) -> str:
        """A second form of the value for a worked solution, as prose; empty if there is none."""
        return ""

    def terms(self, value: Value) -> list[tuple[str, float]]:
        """The sum that a printed formula shows: 5 + j8 is `[("", 5), ("j", 8)]`.

        Empty for a value that is no number, whose text is printed in quotes instead.
        """
        return []

    @property
    def choices(self) -> tuple[str, ...]:
        """The texts of the form's drop-down list; empty where the answer is typed."""
        return ()

    def json(self, value: Value | None) -> Any:
        """The value as `--json` prints it; None where there is none."""
        return self.stored(value) if value is not None and has_value(value) else None

    # Givens

    @classmethod
    def parse(cls, text: str) -> Value | None:
        """The value that an author wrote in a table's cell; None if it is not of this kind."""
        return None

    @classmethod
    def of_values(cls, unit: Unit, values: Sequence[Value]) -> Self:
        """The kind of a column that holds these values."""
        return cls(unit)

    def stored(self, value: Value) -> float | str:
        """A given's value as an assignment's JSON keeps it."""
        return str(value)

    def restored(self, stored: Value) -> Value | None:
        """The reverse of `stored`; None if the stored value is of another kind."""
        return stored if isinstance(stored, self.value_type) else self.parse(str(stored))

    def as_written_in(self, column: Sequence[Value]) -> Self:
        """This kind with the notation that a table's column uses, where there are several."""
        return self

    def coordinates(self, value: Value) -> tuple[float, ...]:
        """The numbers that a table prints for the value, each of which may be drawn at random.

        Empty where new data can only repeat the table's own values.
        """
        return ()

    def from_coordinates(self, numbers: Sequence[float]) -> Value:
        """The reverse of `coordinates`, for the kinds that have them."""
        raise NotImplementedError

    # Steps

    @classmethod
    def is_default_for(cls, unit: Unit) -> bool:
        """Whether real numbers in this unit are of this kind, as degrees are angles."""
        return False

    @classmethod
    def results_from(cls, function: str, operands: Sequence["Kind | None"]) -> bool:
        """Whether calling the function gives this kind. Arithmetic is the function "".

        `operands` are the kinds of the arguments, with None for a real number.
        """
        return function in cls.functions

    def among(self, cases: Sequence["Kind | None"]) -> Self | None:
        """The kind of a step whose cases give these kinds, this one among them. None is real."""
        return self

    def offering(self, words: Sequence[str]) -> Self:
        """This kind with the drop-down list that the step's `words` field gives."""
        raise InputError("у шага есть words, но его формула даёт не слово", "Пишите: \"'сжатие'\".")


def has_value(value: Value) -> bool:
    """False for NaN, which stands for "no value" in every kind."""
    return bool(value == value)


@cache
def all_kinds() -> tuple[type[Kind], ...]:
    """Every kind that a module of this package defines, each before its own subclasses."""
    names = (each.name for each in pkgutil.iter_modules(quantities.__path__, f"{__package__}."))
    found = {
        each: None
        for name in names
        for each in vars(importlib.import_module(name)).values()
        if isinstance(each, type) and Kind in each.__mro__[1:]
    }
    return tuple(sorted(found, key=lambda kind: len(kind.__mro__)))


def kind_of_value(value: Value) -> Kind:
    """The kind, with no unit, that the value's type belongs to. Any other type counts as real."""
    return _kind_of_type(value.__class__)


def kind_of_unit(unit: Unit) -> Kind:
    """The kind of a real number in this unit: an angle for degrees, and mostly plain `Real`."""
    return next(kind for kind in reversed(all_kinds()) if kind.is_default_for(unit))(unit)


def kind_of_column(unit: Unit, values: Sequence[Value | None]) -> Kind | None:
    """The kind of a table's column that holds these values; None if all are real numbers."""
    held = [value for value in values if value is not None]
    other = next((kind for kind in map(kind_of_value, held) if not kind.is_real), None)
    return other and other.of_values(unit, held)


def parse_value(text: str) -> Value | None:
    """An author's text as a value that is no real number, such as `5+j8`; None if it is none."""
    parsed = (kind.parse(text) for kind in all_kinds())
    return next((value for value in parsed if value is not None), None)


def in_si(value: Value, unit: Unit) -> Value:
    """A value written in this unit, converted to SI if it is a number."""
    return unit.to_si(value) if kind_of_value(value).is_number else value


def formula_constants() -> dict[str, Value]:
    """The names that all the kinds add to formulas, such as `j`, with their values."""
    return {name: value for kind in all_kinds() for name, value in kind.constants.items()}


@cache
def _kind_of_type(value_type: type) -> Kind:
    owners = (kind for kind in all_kinds() if issubclass(value_type, kind.value_type))
    return next(owners, type(kind_of_unit(NO_UNIT)))(NO_UNIT)
