"""A choice from a list or a catalogue: the first option that meets a condition."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from grader.course.formula import Formula, Values
from grader.course.rules.rule import Failure, Rewrite, Rule, SheetWriter, SolutionWriter, condition
from grader.course.schema import StepSpec
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.units import Unit


@dataclass(frozen=True)
class Choice(Rule):
    options: str | tuple[float, ...]
    """The name of a handbook's column, or the listed values in SI."""
    first: Formula
    """The condition that picks the key: the first option that meets it."""
    allowed: Formula | None
    """The condition under which any other option is accepted too."""

    is_choice = True

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        first = condition(spec.first, spec)
        if not first:
            raise InputError("не задано правило выбора", 'Добавьте first = "условие".')
        listed = spec.choose
        options = listed if isinstance(listed, str) else tuple(map(unit.to_si, listed))
        return cls(options, first, condition(spec.allowed, spec))

    @property
    def formulas(self) -> list[Formula]:
        return [self.first, self.allowed] if self.allowed else [self.first]

    @cached_property
    def names(self) -> frozenset[str]:
        return super().names | ({self.catalogue} if self.catalogue else set())

    @property
    def catalogue(self) -> str:
        return self.options if isinstance(self.options, str) else ""

    def among(self, values: Values) -> tuple[Value, ...]:
        return tuple(values[self.options]) if isinstance(self.options, str) else self.options

    def prefers(self, values: Values) -> bool:
        return self.first.holds(values)

    @property
    def has_alternatives(self) -> bool:
        return self.allowed is not None

    def allows(self, values: Values) -> bool:
        return self.allowed is not None and self.allowed.holds(values)

    def rewritten(self, rewrite: Rewrite) -> Self:
        allowed = self.allowed and rewrite(self.allowed, False)
        return replace(self, first=rewrite(self.first, False), allowed=allowed)

    def failure(self, values: Values) -> Failure:
        return Failure(
            f"ни одно из значений choose не отвечает условию «{self.first.text}»",
            "Дополните ряд или таблицу либо смягчите условие first.",
        )

    def state(self, sheet: SheetWriter) -> None:
        sheet.choice(self.formulas)

    def explain(self, writer: SolutionWriter) -> None:
        options, (pick, *others) = self.among(writer.values), writer.right_values
        source, first = writer.source(), writer.condition(self.first)
        writer.say("Берём первое значение из {}, при котором {}.", source, first)
        end = options.index(pick) + 1 if pick in options else 0
        for option in options[max(end - 2, 0) : end]:
            outcome = "выполнено" if option == pick else "не выполнено"
            numbers = writer.tried(self.first, option)
            sentence = "При {}\u00a0=\u00a0{} условие {}" + (": {}." if numbers else ".")
            parts = writer.symbol(), writer.shown(option), outcome, numbers
            writer.say(sentence, *parts, varies=True)
        writer.result()
        if self.allowed and others:
            listed = "; ".join(map(writer.shown, others))
            sentence = "Засчитывается и другой выбор, при котором {}: {}."
            writer.say(sentence, writer.condition(self.allowed), listed, varies=True)
