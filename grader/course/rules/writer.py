"""What a rule may put on paper. The documents typeset it; a rule knows no HTML and no LaTeX."""

import ast
from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

from grader.course.formula import Formula, Values
from grader.quantities.cells import Value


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

    def say(self, sentence: str, *parts: str, varies: bool = False) -> None:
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

    def condition(self, condition: Formula) -> str: ...

    def reasons(self, conditions: Sequence[ast.expr], formula: ast.expr) -> list[str]:
        """The conditions, and those inside the formula, as they hold: `Re < 2320 (950 < 2320)`."""

    def tried(self, condition: Formula, option: Value) -> str:
        """The condition's numbers if the step took this option: `2,308 > 1,5`."""
