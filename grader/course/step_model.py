"""A loaded step: checked, in SI, with its formulas parsed."""

import ast
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from grader.course.formula import Formula, parse_formula
from grader.course.rules import parse_rule
from grader.course.rules.cases import plain
from grader.course.rules.rule import Rule
from grader.course.schema import MistakeSpec, StepSpec
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.kind import Kind, has_value, kind_of_unit
from grader.quantities.notation import default_symbol, prose_text, symbol_text
from grader.quantities.units import Unit, parse_unit

LEVEL_TOLERANCE = 0.15
_DIGIT_INDEX = re.compile(r"_(\{[0-9–-]+\}|[0-9])")
_LOWERED = str.maketrans("0123456789–-", "₀₁₂₃₄₅₆₇₈₉₋₋", "_{}")


@dataclass(frozen=True, eq=False)
class Quantity:
    """Anything that a formula can name: a given, a step or a handbook's column."""

    id: str
    name: str
    symbol: str
    unit: Unit
    own_kind: Kind | None = field(default=None, kw_only=True)
    """The kind, where the unit alone does not tell it, as for a word or a temperature."""
    cell: str = field(default="", kw_only=True)
    """The cell of the problem's workbook that holds the quantity, as `Задача!C4`; or empty."""

    @cached_property
    def kind(self) -> Kind:
        """How the quantity's values are read, compared and shown."""
        return self.own_kind or kind_of_unit(self.unit)

    @property
    def mention(self) -> str:
        """The quantity's name in plain text: its symbol, as `Q₁`, or else its name in quotes.

        Plain text can't lower an index of letters, so `h_{вак}` goes by its name.
        """
        lowered = _DIGIT_INDEX.sub(lambda index: index[0].translate(_LOWERED), self.symbol)
        is_legible = "_" not in lowered and any(map(str.isalpha, lowered))
        return symbol_text(lowered) if is_legible else f"«{prose_text(self.name)}»"


@dataclass(frozen=True)
class Mistake:
    """A wrong way to work a step that the author foresees, with the hint for it."""

    hint: str
    formula: Formula | None
    replace: Mapping[str, Formula]
    """For each name, the formula that the mistaken student uses in its place."""

    @cached_property
    def names(self) -> frozenset[str]:
        """Every name that the mistake's formulas read."""
        formulas = filter(None, (self.formula, *self.replace.values()))
        return frozenset(name for formula in formulas for name in formula.names)


@dataclass(frozen=True, eq=False)
class Step(Quantity):
    file: str
    rule: Rule
    between: tuple[Formula, Formula] | None
    """The bounds within which an equation's root, or an iterated value, is searched for."""
    also: tuple[Formula, ...]
    """Other formulas for the same value, which marking accepts too."""
    asked: bool
    main: bool
    printed: bool
    explain: str
    empirical: bool
    tolerance: float | None
    """The relative tolerance as a fraction; None means the instructor's setting."""
    floor: float
    """An absolute tolerance in SI, used when it is wider than the relative one."""
    level: bool
    exact: bool
    low: float | None
    """The least possible value, in SI; None means any value above zero."""
    high: float
    digits: int
    mistakes: tuple[Mistake, ...]
    law: str = ""
    """The law or formula that the step rests on, as a sentence for feedback."""
    apart: bool = True
    """Whether newly drawn data must make this main answer differ between groupmates."""
    difference: bool | None = None
    """Whether a value in degrees is a difference of temperatures; None means guess."""
    spec: StepSpec = field(default_factory=lambda: StepSpec(id="x", name=""))
    """The step's fields as the author wrote them."""

    def possible(self, value: Value) -> bool:
        """Whether the value lies in the step's range. Only real numbers have one."""
        if not self.kind.is_real:
            return has_value(value)
        return bool((value > 0 if self.low is None else value >= self.low) and value <= self.high)

    @cached_property
    def formulas(self) -> list[Formula]:
        return [*self.rule.formulas, *(self.between or ())]

    @cached_property
    def compares(self) -> bool:
        """Whether the step compares two values, so that a close case may go either way."""
        return self.rule.compares or any(bound.compares for bound in self.between or ())

    @cached_property
    def routes(self) -> tuple[Rule, ...]:
        """The other ways to the step's value: the author's `also`, and those that the rule
        offers."""
        return (*map(plain, self.also), *self.rule.routes)

    @cached_property
    def names(self) -> frozenset[str]:
        """Every name that the step's rule and its bounds read."""
        return self.rule.names.union(*(bound.names for bound in self.between or ()))


def build_step(spec: StepSpec, file: str) -> Step:
    unit = parse_unit(spec.unit)
    rule = parse_rule(spec, unit)
    mistakes = list(map(_mistake, spec.mistakes))
    if spec.other_case:
        mistakes += [Mistake(spec.other_case, formula, {}) for formula in rule.results]
    signed = spec.signed or any(_has_a_sign(formula.tree) for formula in rule.results)
    low = unit.to_si(spec.min) if spec.min is not None else -math.inf if signed else None
    return Step(
        spec.id,
        spec.name,
        spec.symbol or default_symbol(spec.id),
        unit,
        cell=spec.cell,
        file=file,
        rule=rule,
        between=spec.between and (parse_formula(spec.between[0]), parse_formula(spec.between[1])),
        also=tuple(map(parse_formula, spec.also)),
        asked=spec.ask,
        main=spec.main,
        printed=spec.print,
        explain=spec.explain,
        empirical=spec.empirical,
        tolerance=spec.tolerance and spec.tolerance / 100,
        floor=unit.to_si(spec.floor) if spec.floor else LEVEL_TOLERANCE if spec.level else 0,
        level=spec.level,
        exact=spec.exact or rule.is_choice,
        low=low,
        high=math.inf if spec.max is None else unit.to_si(spec.max),
        digits=spec.digits,
        mistakes=tuple(mistakes),
        law=spec.law,
        apart=spec.apart,
        difference=spec.difference,
        spec=spec,
    )


def _has_a_sign(tree: ast.expr) -> bool:
    """Whether the formula is a phase or a projection, which may be negative without `signed`."""
    return isinstance(tree, ast.Call) and ast.unparse(tree.func) in ("arg", "atan2", "re", "im")


def _mistake(spec: MistakeSpec) -> Mistake:
    if bool(spec.formula) == bool(spec.replace):
        raise InputError(
            f"не ясно, в чём ошибка «{spec.hint}»", "Задайте одно из полей: formula, replace."
        )
    replace = {name: parse_formula(text) for name, text in spec.replace.items()}
    return Mistake(spec.hint, parse_formula(spec.formula) if spec.formula else None, replace)
