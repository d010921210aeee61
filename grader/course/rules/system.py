"""A system of equations. Each of its unknowns is a step with this rule."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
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
from grader.quantities.cells import Value
from grader.quantities.units import Unit

MOST_UNKNOWNS = 60

Bounds = tuple[Formula, Formula] | None


@dataclass(frozen=True, eq=False)
class Equations:
    balances: tuple[tuple[Formula, Formula], ...]
    unknowns: tuple[str, ...]
    bounds: tuple[Bounds, ...]
    """Each unknown's `between`, from which the search in a nonlinear system starts."""

    @cached_property
    def formulas(self) -> list[Formula]:
        return [side for balance in self.balances for side in balance]

    @cached_property
    def reads(self) -> tuple[str, ...]:
        """The names that the equations and their bounds read, apart from the unknowns."""
        limits = [limit for bounds in self.bounds for limit in bounds or ()]
        names = {name for formula in (*self.formulas, *limits) for name in formula.names}
        return tuple(sorted(names - set(self.unknowns)))

    @cached_property
    def is_linear(self) -> bool:
        # SymPy and NumPy load slowly, and most courses need neither.
        from grader.course.symbolic import is_linear

        return all(is_linear(formula, self.unknowns) for formula in self.formulas)

    def solved(self, values: Values) -> tuple[Value, ...]:
        """The values of the unknowns, in order; all NaN unless there is exactly one solution."""
        return _solved(self, tuple(values[name] for name in self.reads))


@lru_cache(maxsize=4096)
def _solved(equations: Equations, read: tuple[Value, ...]) -> tuple[Value, ...]:
    """Solves the system. It is cached because the step of each unknown asks for the same
    solution."""
    from grader.course.rules.algebra import solve_linear, solve_nonlinear

    values = dict(zip(equations.reads, read, strict=True))

    def gaps(trial: Sequence[Value]) -> list[Value]:
        values.update(zip(equations.unknowns, trial, strict=True))
        return [left.value(values) - right.value(values) for left, right in equations.balances]

    count = len(equations.unknowns)
    try:
        if equations.is_linear:
            found = solve_linear(gaps, count)
        else:
            spans = [each and (each[0](values), each[1](values)) for each in equations.bounds]
            found = solve_nonlinear(gaps, spans)
    except TypeError:
        found = None
    return found or (math.nan,) * count


@dataclass(frozen=True)
class System(Rule):
    name: str
    """The name in the problem's `[system]`; empty for a system made from a loop of steps."""
    unknown: str
    equations: Equations = Equations((), (), ())

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        """The rule without its equations, which are added once all the steps are loaded."""
        return cls(spec.system, spec.id)

    @property
    def formulas(self) -> list[Formula]:
        return self.equations.formulas

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(self.equations.reads)

    @property
    def balances(self) -> list[tuple[Formula, Formula]]:
        return list(self.equations.balances)

    def rewritten(self, rewrite: Rewrite) -> Self:
        balances = tuple(rewritten_balance(each, rewrite) for each in self.balances)
        if balances == self.equations.balances:
            return self
        return replace(self, equations=replace(self.equations, balances=balances))

    def __call__(self, values: Values) -> Value:
        return self.equations.solved(values)[self.equations.unknowns.index(self.unknown)]

    @cached_property
    def routes(self) -> tuple[Rule, ...]:
        """A rule for each equation that has this unknown: a student may find it from any one."""
        unknown = self.unknown
        bounds = self.equations.bounds[self.equations.unknowns.index(unknown)]
        return tuple(
            System(self.name, unknown, Equations(((left, right),), (unknown,), (bounds,)))
            for left, right in self.balances
            if unknown in left.names | right.names
        )

    def failure(self, values: Values) -> Failure:
        if self.equations.is_linear:
            return Failure(
                "уравнения системы повторяют одно другое или противоречат друг другу",
                "Замените лишнее уравнение независимым.",
            )
        return Failure(
            "приближения к решению нелинейной системы не сходятся",
            "Проверьте уравнения и задайте неизвестным between = [от, до] поближе к решению.",
        )

    def state(self, sheet: SheetWriter) -> None:
        sheet.equations(self.balances)

    def explain(self, writer: SolutionWriter) -> None:
        unknowns = self.equations.unknowns
        if self.unknown == unknowns[0]:
            alone = len(unknowns) == 1
            writer.say("Составляем уравнение:" if alone else "Составляем систему уравнений:")
            for left, right in self.balances:
                writer.equation(left, right)
            writer.say("Подставляем числа:")
            for left, right in self.balances:
                if (left.names | right.names) - set(unknowns):
                    writer.equation(left, right, unknowns)
            writer.say("Отсюда" if alone else "Решая систему, находим")
        writer.result()


def equations_of(
    texts: Sequence[str], unknowns: Sequence[str], bounds: Sequence[Bounds]
) -> Equations:
    """A checked system: as many equations as unknowns, and each unknown in some equation."""
    balances = tuple(parse_formula(text).sides() for text in texts)
    if len(unknowns) > MOST_UNKNOWNS:
        raise InputError(f"неизвестных больше {MOST_UNKNOWNS}", "Разделите систему.")
    if len(balances) != len(unknowns):
        raise InputError(
            f"уравнений — {len(balances)}, а неизвестных — {len(unknowns)}",
            "Их должно быть поровну. Неизвестные — это шаги, у которых в поле system "
            f"названа эта система: {', '.join(unknowns) or 'таких нет'}.",
        )
    read = {name for balance in balances for side in balance for name in side.names}
    for name in unknowns:
        if name not in read:
            raise InputError(f"неизвестная «{name}» не входит ни в одно уравнение", "Добавьте её.")
    return Equations(balances, tuple(unknowns), tuple(bounds))
