"""A loaded step: checked, in SI, with its formulas parsed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from grader.course.formula import Formula
from grader.course.rules.cases import plain
from grader.course.rules.rule import Rule
from grader.course.step_schema import StepSpec
from grader.quantities.angle import Angle
from grader.quantities.cells import Value
from grader.quantities.kind import Kind, has_value
from grader.quantities.notation import prose_text, symbol_text
from grader.quantities.real import Real
from grader.quantities.units import ANGLE, Unit

LEVEL_TOLERANCE = 0.15
_DIGIT_INDEX = re.compile(r"_(\{[0-9–-]+\}|[0-9])")
_LOWERED = str.maketrans("0123456789–-", "₀₁₂₃₄₅₆₇₈₉₋₋", "_{}")


@dataclass(frozen=True, eq=False)
class Quantity:
    id: str
    name: str
    symbol: str
    unit: Unit
    own_kind: Kind | None = field(default=None, kw_only=True)
    """Where the unit alone does not tell the kind."""

    @cached_property
    def kind(self) -> Kind:
        """How its values are read, compared and shown."""
        return self.own_kind or (Angle if self.unit.dimension == ANGLE else Real)(self.unit)

    @property
    def mention(self) -> str:
        """How plain text names it: by its symbol, as in `Q₁`, or else by its name in quotes.

        Plain text can't lower an index of letters, so `h_{вак}` goes by its name.
        """
        lowered = _DIGIT_INDEX.sub(lambda index: index[0].translate(_LOWERED), self.symbol)
        is_legible = "_" not in lowered and any(map(str.isalpha, lowered))
        return symbol_text(lowered) if is_legible else f"«{prose_text(self.name)}»"


@dataclass(frozen=True)
class Mistake:
    hint: str
    formula: Formula | None
    replace: Mapping[str, Formula]
    """What the student took in place of these names."""
    is_other_case: bool = False

    @cached_property
    def names(self) -> frozenset[str]:
        """All that its formulas read."""
        formulas = filter(None, (self.formula, *self.replace.values()))
        return frozenset(name for formula in formulas for name in formula.names)


@dataclass(frozen=True, eq=False)
class Step(Quantity):
    file: str
    rule: Rule
    between: tuple[Formula, Formula] | None
    also: tuple[Formula, ...]
    """Other routes to the same value, which marking follows too."""
    asked: bool
    main: bool
    printed: bool
    explain: str
    empirical: bool
    tolerance: float | None
    """A fraction; None leaves it to the instructor's setting."""
    floor: float
    """An absolute tolerance in SI, which applies where it is the wider one."""
    level: bool
    exact: bool
    low: float | None
    """None means "above zero"."""
    high: float
    digits: int
    mistakes: tuple[Mistake, ...]
    law: str = ""
    """The law that it rests on, in words."""
    apart: bool = True
    """Whether drawn data keeps this main answer apart between groupmates."""
    difference: bool | None = None
    """Whether its degrees are a difference of temperatures; None leaves it to be guessed."""
    spec: StepSpec = field(default_factory=lambda: StepSpec(id="x", name=""))
    """As the author wrote it."""

    def possible(self, value: Value) -> bool:
        """Whether the value lies in the step's range. Only real numbers have one."""
        if not self.kind.is_real:
            return has_value(value)
        return bool((value > 0 if self.low is None else value >= self.low) and value <= self.high)

    @cached_property
    def formulas(self) -> list[Formula]:
        return [*self.rule.formulas, *(self.between or ())]

    @cached_property
    def routes(self) -> tuple[Rule, ...]:
        """The ways to its value beside its rule: the author's `also`, and the rule's own."""
        return (*map(plain, self.also), *self.rule.routes)

    @cached_property
    def names(self) -> frozenset[str]:
        """All that the step's own rule reads."""
        return self.rule.names.union(*(bound.names for bound in self.between or ()))
