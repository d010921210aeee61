"""What every rule of a step can do, and what it may put on paper."""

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
    """A case that the variant's words have not ruled out."""

    when: ast.expr | None
    formula: ast.expr
    name: str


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
    """Writes one step of a worked solution. The methods that give a text give parts for `say`."""

    @property
    def data(self) -> Values:
        """The student's givens."""

    @property
    def values(self) -> Values:
        """The whole solution."""

    @property
    def right_values(self) -> list[Value]:
        """The step's value, and then any others that are right."""

    def say(self, sentence: str, *parts: Phrase, varies: bool = False) -> None:
        """A line of words with `{}` for each part. It `varies` if it holds a variant's numbers."""

    def calculation(self, formula: ast.expr) -> None:
        """symbol = formula = substitution = result."""

    def equation(self, left: Formula, right: Formula, unknowns: Collection[str] = ()) -> None:
        """In symbols; or, if `unknowns` are named, with numbers for all but those."""

    def substitution(self, formula: Formula) -> None:
        """formula = substitution = value."""

    def result(self) -> None:
        """symbol = result."""

    def symbol(self) -> str: ...

    def shown(self, value: Value) -> str: ...

    def source(self) -> str:
        """Where a choice is made from, in the genitive."""

    def condition(self, condition: Formula) -> Phrase: ...

    def reasons(self, conditions: Sequence[ast.expr], formula: ast.expr) -> list[Phrase]:
        """The conditions, and those inside the formula, as they hold: `Re < 2320 (950 < 2320)`."""

    def tried(self, condition: Formula, option: Value) -> Phrase:
        """The condition's numbers if the step took this option: `2,308 > 1,5`."""


Rewrite = Callable[[Formula, bool], Formula]
"""A formula, and whether it gives the step's value → the formula to take in its place."""


class Failure(NamedTuple):
    """Why a step has no value, for the author."""

    cause: str
    mend: str


class Rule(ABC):
    """A rule gives its value outright, unless it `is_implicit` or `is_choice`."""

    is_implicit: ClassVar[bool] = False
    """The value is searched for, until the two `sides` agree."""
    is_choice: ClassVar[bool] = False
    """The value is the first `among` its options that it `prefers`."""

    @classmethod
    @abstractmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        """The rule that a step's fields describe."""

    @property
    @abstractmethod
    def formulas(self) -> list[Formula]:
        """All that it holds, conditions included."""

    @cached_property
    def compares(self) -> bool:
        """Whether it holds a comparison, which may go either way on an edge."""
        return any(formula.compares for formula in self.formulas)

    @cached_property
    def names(self) -> frozenset[str]:
        """The givens, columns and steps that it reads."""
        return frozenset(name for formula in self.formulas for name in formula.names)

    @property
    def results(self) -> list[Formula]:
        """The formulas whose value may be the step's own."""
        return []

    @property
    def balances(self) -> list[tuple[Formula, Formula]]:
        """The pairs of formulas that it makes equal."""
        return []

    @abstractmethod
    def rewritten(self, rewrite: Rewrite) -> Self:
        """The same rule with other formulas."""

    def taken(self, values: Values) -> Formula | None:
        """Which of the `results` applies to these values."""
        return None

    def __call__(self, values: Values) -> Value:
        """The step's value; NaN where it has none."""
        return math.nan

    def sides(self, values: Values, trial: float) -> tuple[float, float]:
        """Two numbers that are equal when `trial`, which `values` hold too, is the solution."""
        return trial, self(values)

    @property
    def catalogue(self) -> str:
        """The handbook column that a choice is made from, if it is one."""
        return ""

    def among(self, values: Values) -> tuple[Value, ...]:
        """The options of a choice, in order."""
        return ()

    def prefers(self, values: Values) -> bool:
        """Whether the option in `values` may be the key."""
        return False

    @property
    def has_alternatives(self) -> bool:
        """Whether it `allows` anything."""
        return False

    def allows(self, values: Values) -> bool:
        """Whether the option in `values` is right beside the key."""
        return False

    @property
    def routes(self) -> tuple["Rule", ...]:
        """Other ways to its value from a student's own answers, which marking follows."""
        return ()

    @abstractmethod
    def failure(self, values: Values) -> Failure:
        """Why it gives no value, when each of its formulas can be computed."""

    @abstractmethod
    def state(self, sheet: SheetWriter) -> None:
        """Put the rule itself on the student's sheet."""

    @abstractmethod
    def explain(self, writer: SolutionWriter) -> None:
        """Write the step's part of the worked solution."""


def rewritten_balance(
    balance: tuple[Formula, Formula], rewrite: Rewrite
) -> tuple[Formula, Formula]:
    """The sides of an equation, rewritten as one comparison."""
    whole = parse_formula(f"({balance[0].text}) == ({balance[1].text})")
    new = rewrite(whole, False)
    return balance if new is whole else new.sides()


def condition(text: str, spec: StepSpec) -> Formula | None:
    """A step's condition with that step's edge; None for no text."""
    return parse_formula(text, spec.edge) if text else None
