"""A cell of the author's workbook, whose formula the engine computes from the named cells."""

import ast
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Self

from grader.course.cells.addresses import Area, Place
from grader.course.cells.calculation import Calculation
from grader.course.cells.contents import Contents, ErrorValue, Saved
from grader.course.cells.engine import Input, Program
from grader.course.cells.notation import Notation
from grader.course.cells.syntax import Call, Node
from grader.course.formula import BiasedValues, Formula, Values
from grader.course.rules.rule import (
    Failure,
    OpenCase,
    Rewrite,
    Rule,
    SheetWriter,
    SolutionWriter,
    Substitution,
)
from grader.course.rules.trees import opposite
from grader.course.schema import StepSpec
from grader.quantities.cells import Value
from grader.quantities.numbers import parse_number
from grader.quantities.units import Unit
from grader.quantities.word import word_key

TRUTHS = {True: "да", False: "нет"}
_CAUSES = {
    "#DIV/0!": "деление на ноль",
    "#N/A": "в таблице нет подходящей строки",
    "#NUM!": "функция вне области определения",
}


class NamedCell(NamedTuple):
    """A cell that holds a given or a step."""

    name: str
    unit: Unit
    """The unit of the number in the cell."""
    sample: Saved | None = None
    """What the workbook has there, which tells whether formulas expect a number or a text."""
    may_be_absent: bool = False

    def held(self, value: Value) -> Input:
        """A quantity's value as the cell holds it. An absent given leaves the cell empty."""
        if self.may_be_absent and not value:
            return None
        if not isinstance(value, str):
            is_real = not isinstance(value, complex) and math.isfinite(value)
            return float(self.unit.from_si(value)) if is_real else ErrorValue("#NUM!")
        if isinstance(self.sample, bool):
            return value == TRUTHS[True]
        number = None if isinstance(self.sample, str) else parse_number(value)
        return value if number is None else number


@dataclass(frozen=True, eq=False)
class NamedWorkbook:
    """A problem's workbook, with the cells and the ranges that the problem names."""

    calculation: Calculation
    cells: Mapping[Place, NamedCell]
    givens: frozenset[Place]
    columns: Mapping[tuple[Saved, ...], str]
    """The name of each handbook's column, by the values that it holds."""

    def column_of(self, area: Area) -> str:
        saved = self.calculation.saved
        return self.columns.get(tuple(saved[x] for x in area.places if x in saved), "")


_NO_WORKBOOK = NamedWorkbook(Calculation(Contents()), {}, frozenset(), {})
_NOWHERE = Place("", 0, 0)


@dataclass(frozen=True, eq=False)
class Cell(Rule):
    """Made blank by `parse`, and tied to its workbook once the whole problem is read."""

    workbook: NamedWorkbook = _NO_WORKBOOK
    place: Place = _NOWHERE
    edge: float | None = None
    own_words: tuple[str, ...] = ()
    tables: frozenset[str] = frozenset()
    """A column of each handbook whose range the formula reads."""

    @classmethod
    def parse(cls, spec: StepSpec, unit: Unit) -> Self:
        return cls(edge=spec.edge and unit.from_si(spec.edge))

    @property
    def formulas(self) -> list[Formula]:
        return []

    @cached_property
    def names(self) -> frozenset[str]:
        inputs = [] if self.workbook is _NO_WORKBOOK else self._inputs
        return self.tables.union(cell.name for cell in inputs)

    @cached_property
    def compares(self) -> bool:
        return self.program.has_edges

    @property
    def words(self) -> tuple[str, ...]:
        return self.own_words

    @cached_property
    def program(self) -> Program:
        return _program(self, self._tree)

    def rewritten(self, rewrite: Rewrite) -> Self:
        return self

    def __call__(self, values: Values) -> Value:
        held = tuple(cell.held(values[cell.name]) for cell in self._inputs)
        # A step with no value must not be hidden by an IFERROR that reads it.
        if ErrorValue("#NUM!") in held:
            return math.nan
        found = self.program(held)
        if type(values) is BiasedValues and self.compares:
            either_way = {bias: self.program(held, bias) for bias in (1, -1)}
            if any(each != found for each in either_way.values()):
                values.met_edges.add(None)
            found = either_way[values.bias]
        return self._answer(found)

    def failure(self, values: Values) -> Failure:
        found = self._value_of(values)(self._tree)
        cause = f"она даёт «{found}», а такого ответа у шага быть не может"
        if isinstance(found, ErrorValue):
            cause = _CAUSES.get(found.shown, f"она даёт ошибку {found.shown}")
        return Failure(
            f"формула книги ({self.place}) не вычисляется: {cause}",
            "Подставьте в книгу данные этого варианта и исправьте формулу или данные.",
        )

    @cached_property
    def as_written(self) -> ast.expr | None:
        return self._notation().written(self._tree)

    def substitution(self, values: Values) -> Substitution:
        value_of = self._value_of(values)
        symbols, numbers = self._notation(value_of), self._notation(value_of, in_numbers=True)
        forms = symbols.written(self._tree), numbers.written(self._tree)
        reasons = []
        for condition, holds in dict.fromkeys(symbols.conditions):
            if stated := self._notation().written(condition):
                compared = _compared(stated, condition, numbers)
                if not holds:
                    stated, compared = opposite(stated), compared and opposite(compared)
                reasons.append((stated, compared))
        held = {cell.name: cell.held(values[cell.name]) or 0.0 for cell in self._inputs}

        def computed(rounded: Values) -> Value:
            found = self.program(tuple(rounded[cell.name] for cell in self._inputs))
            return math.nan if isinstance(found, ErrorValue) else found

        return Substitution(*forms, reasons, held, computed)

    def state(self, sheet: SheetWriter) -> None:
        cases, rest = [], self.as_written
        while isinstance(rest, ast.IfExp):
            cases.append(OpenCase(rest.test, rest.body, ""))
            rest = rest.orelse
        if rest:
            sheet.cases([*cases, OpenCase(None, rest, "")])

    def explain(self, writer: SolutionWriter) -> None:
        writer.as_written(self.substitution(writer.values))

    @cached_property
    def _inputs(self) -> list[NamedCell]:
        return [self.workbook.cells[place] for place in self.program.inputs]

    @property
    def _tree(self) -> Node:
        return self.workbook.calculation.tree(self.place)

    def _answer(self, found: Saved) -> Value:
        """What the cell gave as the step's value: one of its words, or a number in SI."""
        if isinstance(found, ErrorValue):
            return math.nan
        if self.words:
            key = word_key(TRUTHS[found] if isinstance(found, bool) else str(found))
            return next((word for word in self.words if word_key(word) == key), math.nan)
        number = parse_number(found) if isinstance(found, str) else float(found)
        unit = self.workbook.cells[self.place].unit
        return math.nan if number is None else unit.to_si(number)

    def _value_of(self, values: Values) -> Callable[[Node], Saved]:
        """The function that computes any part of the formula from these values."""

        def value_of(part: Node) -> Saved:
            program = _program(self, part or 0.0)
            cells = (self.workbook.cells[place] for place in program.inputs)
            return program(tuple(cell.held(values[cell.name]) for cell in cells))

        return value_of

    def _notation(
        self, value_of: Callable[[Node], Saved] | None = None, in_numbers: bool = False
    ) -> Notation:
        workbook = self.workbook
        names = {place: workbook.cells[place].name for place in self.program.inputs}
        return Notation(workbook.calculation, names, workbook.column_of, value_of, in_numbers)


@lru_cache(maxsize=4096)
def _program(rule: Cell, part: Node) -> Program:
    """The rule's formula, or a part of it, as a function of the named cells."""
    book = rule.workbook
    return book.calculation.program(rule.place, book.cells, part, book.givens, rule.edge)


def _compared(stated: ast.expr, condition: Node, numbers: Notation) -> ast.expr | None:
    """A plain comparison with the value of each side, as `950 < 2320`; None for any other."""
    if not (isinstance(stated, ast.Compare) and isinstance(condition, Call)):
        return None
    sides = [numbers.value_written(each) for each in condition.arguments]
    match sides:
        case [ast.Constant(int() | float()) as left, ast.Constant() as right]:
            return ast.Compare(left, stated.ops, [right])
    return None
