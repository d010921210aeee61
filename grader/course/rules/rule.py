"""The base class of the rules that give a step its value, and the writers that print them."""

import ast
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol, Self

from grader.course.formula import Formula, Values, parse_formula
from grader.course.schema import StepSpec
from grader.quantities.cells import Value
from grader.quantities.units import Unit


class OpenCase(NamedTuple):
    """A case of a formula that may apply to a student. `when` is None if it always does."""

    when: ast.expr | None
    formula: ast.expr
    name: str


class Substitution(NamedTuple):
    """A workbook's formula as one variant goes through it. A tree too long to print is None."""

    in_symbols: ast.expr | None
    in_numbers: ast.expr | None
    """The same, but what is read from a table stands as its value."""
    reasons: list[tuple[ast.expr, ast.expr | None]]
    """Each condition that picked a branch, in symbols and as two compared numbers."""
    values: Values
    """The values that the formula reads, in the workbook's own units."""
    computed: Callable[[Values], Value]
    """What the formula gives for other such values."""


class SheetWriter(Protocol):
    """Prints a rule on the student's sheet, with no numbers. A rule calls one of the methods."""

    @property
    def data(self) -> Values:
        """The student's givens."""

    def cases(self, cases: Sequence[OpenCase]) -> None: ...

    def equations(self, balances: Sequence[tuple[Formula, Formula]]) -> None: ...

    def choice(self, conditions: Sequence[Formula]) -> None: ...


Phrase = Any
"""A string, or a formula that a SolutionWriter has typeset. A rule only hands it on to `say`."""


class SolutionWriter(Protocol):
    """Writes one step of a worked solution. Methods that return text make parts for `say`."""

    @property
    def data(self) -> Values:
        """The student's givens."""

    @property
    def values(self) -> Values:
        """The values of all the givens and steps."""

    @property
    def right_values(self) -> list[Value]:
        """The step's value, and then any other values that are accepted."""

    def say(self, sentence: str, *parts: Phrase, varies: bool = False) -> None:
        """Writes a sentence with `{}` for each part. Set `varies` if it has a variant's numbers."""

    def calculation(self, formula: ast.expr) -> None:
        """Writes the line: symbol = formula = numbers = result."""

    def as_written(self, substitution: Substitution) -> None:
        """Writes the same line for a workbook's formula, or only its result if it is too long."""

    def equation(self, left: Formula, right: Formula, unknowns: Collection[str] = ()) -> None:
        """Writes an equation in symbols or, if `unknowns` are named, with numbers for the rest."""

    def substitution(self, formula: Formula) -> None:
        """Writes the line: formula = numbers = value."""

    def result(self) -> None:
        """Writes the line: symbol = result."""

    def symbol(self) -> str: ...

    def shown(self, value: Value) -> str: ...

    def source(self) -> str:
        """The name of the list or table that a choice is made from, in the genitive case."""

    def condition(self, condition: Formula) -> Phrase: ...

    def reasons(self, conditions: Sequence[ast.expr], formula: ast.expr) -> list[Phrase]:
        """Each deciding condition with its numbers, such as `Re < 2320 (950 < 2320)`."""

    def tried(self, condition: Formula, option: Value) -> Phrase:
        """The condition's numbers if the step took this option: `2,308 > 1,5`."""


Rewrite = Callable[[Formula, bool], Formula]
"""Returns a formula's replacement. The flag says whether the formula gives the step's value."""


class Failure(NamedTuple):
    """Why a step has no value, for the author."""

    cause: str
    mend: str


class Rule(ABC):
    """How a step gets its value: directly, unless the rule `is_implicit` or `is_choice`."""

    is_implicit: ClassVar[bool] = False
    """Whether the value is a root, searched for until the two `sides` agree."""
    is_choice: ClassVar[bool] = False
    """Whether the value is the first of the options (`among`) that the rule `prefers`."""

    @classmethod
    @abstractmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        """The rule that a step's fields describe."""

    @property
    @abstractmethod
    def formulas(self) -> list[Formula]:
        """All of the rule's formulas, conditions included."""

    @cached_property
    def compares(self) -> bool:
        """Whether any formula compares two values, so that a close case may go either way."""
        return any(formula.compares for formula in self.formulas)

    @cached_property
    def names(self) -> frozenset[str]:
        """The givens, columns and steps that the rule reads."""
        return frozenset(name for formula in self.formulas for name in formula.names)

    @property
    def results(self) -> list[Formula]:
        """The formulas that can give the step's value: one for each case."""
        return []

    @property
    def balances(self) -> list[tuple[Formula, Formula]]:
        """The left and right side of each of the rule's equations."""
        return []

    @property
    def words(self) -> tuple[str, ...]:
        """The words that the rule can give, if it has no `results` to tell them from."""
        return ()

    @property
    def as_written(self) -> ast.expr | None:
        """The rule's formula as a tree to print, if it has just one."""
        return self.results[0].tree if len(self.formulas) == len(self.results) == 1 else None

    def substitution(self, values: Values) -> Substitution | None:
        """How these values go through a formula that works in units of its own, and not in SI."""
        return None

    @abstractmethod
    def rewritten(self, rewrite: Rewrite) -> Self:
        """A copy of the rule with `rewrite` applied to each formula."""

    def taken(self, values: Values) -> Formula | None:
        """The one of the `results` that applies to these values; None if none does."""
        return None

    def __call__(self, values: Values) -> Value:
        """The step's value; NaN where it has none."""
        return math.nan

    def sides(self, values: Values, trial: float) -> tuple[float, float]:
        """Two numbers that are equal when `trial` is the solution. `values` already holds
        `trial`."""
        return trial, self(values)

    @property
    def catalogue(self) -> str:
        """The name of the handbook column that a choice is made from; else empty."""
        return ""

    def among(self, values: Values) -> tuple[Value, ...]:
        """The options of a choice, in order."""
        return ()

    def prefers(self, values: Values) -> bool:
        """Whether the option that is set in `values` meets the condition for the key."""
        return False

    @property
    def has_alternatives(self) -> bool:
        """Whether options other than the key may be accepted."""
        return False

    def allows(self, values: Values) -> bool:
        """Whether the option that is set in `values` is accepted, even if it is not the key."""
        return False

    @property
    def routes(self) -> tuple["Rule", ...]:
        """Other rules that reach the same value from a student's own answers, for marking."""
        return ()

    @abstractmethod
    def failure(self, values: Values) -> Failure:
        """Why the rule gives no value although each of its formulas can be computed."""

    @abstractmethod
    def state(self, sheet: SheetWriter) -> None:
        """Put the rule itself on the student's sheet."""

    @abstractmethod
    def explain(self, writer: SolutionWriter) -> None:
        """Write the step's part of the worked solution."""


def rewritten_balance(
    balance: tuple[Formula, Formula], rewrite: Rewrite
) -> tuple[Formula, Formula]:
    """Both sides of an equation after `rewrite`, which sees them together as one comparison."""
    whole = parse_formula(f"({balance[0].text}) == ({balance[1].text})")
    new = rewrite(whole, False)
    return balance if new is whole else new.sides()


def condition(text: str, spec: StepSpec) -> Formula | None:
    """Parses one of a step's conditions with the step's `edge`; None for an empty text."""
    return parse_formula(text, spec.edge) if text else None
