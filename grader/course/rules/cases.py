"""A formula, or several with the conditions under which each applies."""

import ast
import math
from dataclasses import dataclass, replace
from typing import Self

from grader.course.formula import Formula, Values, parse_formula
from grader.course.rules.rule import (
    Failure,
    OpenCase,
    Rewrite,
    Rule,
    SheetWriter,
    SolutionWriter,
    condition,
)
from grader.course.rules.trees import settled, trimmed, value_of, zone
from grader.course.schema import StepSpec
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Case:
    when: Formula | None
    formula: Formula
    name: str = ""


@dataclass(frozen=True)
class Cases(Rule):
    """The first case that holds gives the value. A plain formula is one case with no condition."""

    cases: tuple[Case, ...]

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        if any(not case.when for case in spec.cases[:-1]):
            raise InputError("у случая нет условия", "Без when может быть только последний случай.")
        cases = [
            Case(condition(c.when, spec), parse_formula(c.formula), c.name) for c in spec.cases
        ]
        return cls(tuple(cases or [Case(None, parse_formula(spec.formula, spec.edge))]))

    @property
    def formulas(self) -> list[Formula]:
        return [part for case in self.cases for part in (case.when, case.formula) if part]

    @property
    def results(self) -> list[Formula]:
        return [case.formula for case in self.cases]

    def pick(self, values: Values) -> Case | None:
        """The first case that holds; None if none does, or a condition has no value."""
        for case in self.cases:
            holds = case.when(values) if case.when else 1
            if holds:
                return None if math.isnan(holds) else case
        return None

    def taken(self, values: Values) -> Formula | None:
        case = self.pick(values)
        return case.formula if case else None

    def __call__(self, values: Values) -> Value:
        case = self.pick(values)
        return case.formula.value(values) if case else math.nan

    def rewritten(self, rewrite: Rewrite) -> Self:
        cases = (
            Case(case.when and rewrite(case.when, False), rewrite(case.formula, True), case.name)
            for case in self.cases
        )
        return replace(self, cases=tuple(cases))

    def failure(self, values: Values) -> Failure:
        return Failure(
            "не выполнено ни одно из условий when",
            "Добавьте случай для этих данных или уберите when у последнего.",
        )

    def open_cases(self, data: Values) -> list[OpenCase]:
        """The cases that may still apply, once the words among a student's givens are known."""
        found: list[OpenCase] = []
        for case in self.cases:
            when = settled(case.when.tree, data) if case.when else True
            if when is True:
                return [*found, OpenCase(None, case.formula.tree, case.name)]
            if when is not False:
                found.append(OpenCase(when, case.formula.tree, case.name))
        return found

    def state(self, sheet: SheetWriter) -> None:
        data = sheet.data
        cases = self.open_cases(data)
        sheet.cases([x._replace(formula=trimmed(x.formula, data, (), solved=False)) for x in cases])

    def explain(self, writer: SolutionWriter) -> None:
        failed: list[ast.expr] = []
        for when, formula, name in self.open_cases(writer.data):
            if when and value_of(when, writer.values) != 1:
                failed.append(when)
                continue
            bounded = zone(failed, when) or when
            if reasons := writer.reasons([bounded] if bounded else failed, formula):
                sentence = " и ".join("{}" for _ in reasons) + ("\u00a0— {}" if name else "")
                writer.say(f"Здесь {sentence}:", *reasons, name, varies=True)
            elif name:
                writer.say("{}:", name[:1].upper() + name[1:])
            writer.calculation(formula)
            return
        writer.say("Ни одно из условий не выполнено.")


def plain(formula: Formula) -> Cases:
    """A rule that consists of this one formula."""
    return Cases((Case(None, formula),))
