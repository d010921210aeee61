"""One equation, whose root is the step's value."""

from dataclasses import dataclass
from typing import Self

from grader.course.formula import Formula, Values, parse_formula
from grader.course.rules.rule import (
    Failure,
    Rewrite,
    Rule,
    SheetWriter,
    SolutionWriter,
    rewritten_balance,
)
from grader.course.schema import StepSpec
from grader.errors import InputError
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Equation(Rule):
    left: Formula
    right: Formula

    is_implicit = True

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        if not spec.between:
            raise InputError("не задано, где искать корень", "Добавьте between = [от, до], в СИ.")
        return cls(*parse_formula(spec.equation).sides())

    @property
    def formulas(self) -> list[Formula]:
        return [self.left, self.right]

    @property
    def balances(self) -> list[tuple[Formula, Formula]]:
        return [(self.left, self.right)]

    def sides(self, values: Values, trial: float) -> tuple[float, float]:
        return self.left(values), self.right(values)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return type(self)(*rewritten_balance((self.left, self.right), rewrite))

    def failure(self, values: Values) -> Failure:
        return Failure(
            "в границах between стороны уравнения нигде не равны",
            "Расширьте between (границы задаются в СИ) или проверьте уравнение.",
        )

    def state(self, sheet: SheetWriter) -> None:
        sheet.equations(self.balances)

    def explain(self, writer: SolutionWriter) -> None:
        writer.equation(self.left, self.right)
        writer.say("Решая это уравнение последовательными приближениями, находим")
        writer.result()
        writer.say("Проверка подстановкой в левую и правую части:")
        writer.substitution(self.left)
        writer.substitution(self.right)
