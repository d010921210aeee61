"""The «Указания» of a problem: its rules, the formulas that the sheet gives, and its handbooks."""

import ast
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, cast

from grader.common.text import NO_BREAK_SPACE, format_number, uncapitalised
from grader.course.formula import Formula, Values
from grader.course.grids import Grid, GridColumn, stand_ins
from grader.course.model import Handbook, Problem
from grader.course.rules.cell import Cell
from grader.course.rules.rule import OpenCase
from grader.course.rules.trees import trimmed, zone
from grader.course.step_model import Quantity, Step
from grader.documents.formula import tex
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.typesetting import LINE_WIDTH, inline
from grader.documents.formula.writers import InSymbols
from grader.documents.grids import rows_text
from grader.documents.prose import prose, unit_prose
from grader.documents.statement import statement
from grader.documents.tree import (
    Node,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Symbol,
    Text,
    joined,
)
from grader.figures.drawing.lettering import text_width
from grader.marking.diagrams.graph_reading import steps_on_graphs
from grader.solving import Solution

_DASH = f"{NO_BREAK_SPACE}— "
# In points, as templates/print/style.css sets them.
_SIZE, _WIDTH, _TEXT_SIZE, _CELL_PADDING, _GAP = 9.5, 510, 9, 8, 12
_AS_GIVEN = (
    "В формулы ниже числа подставляйте без перевода в СИ: "
    "в тех единицах, в которых величины даны и спрашиваются."
)
_Rows = tuple[tuple[str, ...], ...]


@lru_cache(maxsize=2048)
def problem_notes(solution: Solution, measured: bool) -> tuple[Node, ...]:
    """The rules, the printed formulas and the handbook tables that a problem needs."""
    problem = solution.problem
    rules = (Paragraph(rule, "note") for rule in statement(solution, measured).rules)
    tables = (handbook_table(x, solution.data, x.title) for x in problem.handbooks.values())
    return tuple(dict.fromkeys((*rules, *formula_notes(problem, solution.data), *tables)))


def formula_notes(problem: Problem, data: Values) -> list[Node]:
    """What may be read off a graph, and the formulas that the sheet gives for these givens."""
    notes: list[Node] = []
    if on_graphs := steps_on_graphs(problem):
        notes.append(Paragraph(joined(" ", _graph_rules(on_graphs)), "note"))
    if _converts_units_itself(problem):
        notes.append(Paragraph(_AS_GIVEN, "note"))
    columns = {
        cell.id: (grid, column)
        for grid in problem.grids
        for column in grid.only({x.id for x in problem.steps.values() if x.printed}).columns
        for cell in column.cells.values()
    }
    for step in (each for each in problem.steps.values() if each.printed):
        grid, column = columns.get(step.id, (None, None))
        if not (grid and column):
            notes += _rule_notes(problem, data, step, step.name or f"${step.symbol}$")
        elif step is next(iter(column.cells.values())):
            notes += _column_notes(problem, data, grid, column)
    return notes


def _converts_units_itself(problem: Problem) -> bool:
    """Whether the sheet prints a workbook's formula whose numbers are not all in SI."""
    printed = (x for x in problem.steps.values() if x.printed and isinstance(x.rule, Cell))
    names = {name for step in printed for name in (step.id, *step.names)}
    return any(problem.quantities[name].unit.factor != 1 for name in names)


def _column_notes(problem: Problem, data: Values, grid: Grid, column: GridColumn) -> Iterator[Node]:
    """The rules of a table's column: each once, with its rows unless all of them share it.

    Several rows that each have a plain formula of their own go in one line.
    """
    steps = {row: problem.steps[cell.id] for row, cell in column.cells.items()}

    def general(row: int, name: str) -> tuple[Node, ...]:
        instead = stand_ins(grid, steps[row], problem.quantities)
        return _rule_notes(problem, data, steps[row], name, instead)

    alike: dict[tuple[Node, ...], list[int]] = defaultdict(list)
    for row in steps:
        alike[general(row, column.words or "В каждой строке")].append(row)
    bare = [_rule_notes(problem, data, steps[row], "") for row, *more in alike.values() if not more]
    formulas = [cast(Text, node) for each in bare for node in each if isinstance(node, tuple)]
    is_one_line = len(formulas) == len(bare) > 2
    if is_one_line:
        name = prose(f"{column.words}: ") if column.words else ""
        yield Paragraph((name, joined("; ", formulas), "."), "note")
    for notes, rows in alike.items():
        if len(rows) == len(grid.labels) > 1:
            yield from notes
        elif len(rows) > 1:
            yield from general(rows[0], f"{column.name} ({rows_text(grid, rows)})")
        elif not is_one_line:
            yield from _rule_notes(problem, data, steps[rows[0]], steps[rows[0]].name)


def _rule_notes(
    problem: Problem,
    data: Values,
    step: Step,
    name: str,
    instead: Mapping[str, Quantity] | None = None,
) -> tuple[Node, ...]:
    writer = _RuleWriter(problem, data, step, name, instead or {}, [])
    step.rule.state(writer)
    return tuple(writer.notes)


def handbook_table(handbook: Handbook, data: Values, title: str) -> Node:
    """The handbook's rows that apply to these givens, with its legend and its note."""
    rows = tuple(
        tuple(cell_of(column, row[column.id]) for column in handbook.columns)
        for row in handbook.rows_for(data)
    )
    table = fitted_table(tuple(map(column_head, handbook.columns)), rows)
    return (
        Paragraph(prose(title), "table-title"),
        table,
        table_note(handbook.columns, handbook.note),
    )


def symbols_of(steps: Iterable[Step]) -> Text:
    """The steps' symbols, with commas between them."""
    return joined(", ", (Symbol(step.symbol) for step in steps))


def equality(left: Tex, right: Tex) -> Tex:
    """`left = right`, with a line break allowed at the sign."""
    return tex.joined([("", left), ("=", right)], Binding.CLAUSE)


def options_text(problem: Problem, step: Step) -> str:
    """A choice's options, in the genitive: «ряда 50; 65 мм», «таблицы «Трубы»»."""
    rule = step.rule
    if rule.catalogue:
        return f"таблицы «{problem.handbooks[rule.catalogue.partition('.')[0]].title}»"
    listed = "; ".join(format_number(step.unit.from_si(option)) for option in rule.among({}))
    return f"ряда {listed} {step.unit.text}".strip()


def _graph_rules(steps: Sequence[Step]) -> Iterator[Text]:
    if read := [step for step in steps if step.spec.graph]:
        yield "С графика во всю ширину листа А4 можно снять ", symbols_of(read), "."
    if computed := [step for step in steps if not step.spec.graph]:
        values = "Значения " if computed[1:] else "Значение "
        yield values, symbols_of(computed), " вычислите: точности графика может не хватить."


class _Case(NamedTuple):
    formula: Text
    condition: Text
    """When the case holds: «при Re < 2320», or «в остальных случаях»."""
    name: Text


@dataclass(frozen=True)
class _RuleWriter:
    """The SheetWriter that adds one step's rule to `notes`, in the form that the rule asks for."""

    problem: Problem
    data: Values
    step: Step
    name: str
    """What the note begins with. If it is empty, a plain formula is added as a bare text."""
    stand_ins: Mapping[str, Quantity]
    notes: list[Node]

    @property
    def _symbol(self) -> str:
        return self.stand_ins.get(self.step.id, self.step).symbol

    def _writer(self, flat: bool = False) -> InSymbols:
        return InSymbols(self.problem, flat, stand_ins=self.stand_ins)

    def cases(self, cases: Sequence[OpenCase]) -> None:
        first, *others = printed = list(self._cases(cases))
        if not others:
            condition = (" ", first.condition) if cases[0][0] else ""
            self._formula((first.formula, condition), first.name)
        elif len(printed) == 2:
            both = joined("; ", ((case.formula, " ", case.condition) for case in printed))
            self._note(": ", both, self._unknown("; здесь "), ".")
        else:
            rows = [
                (PrintedCell(formula), PrintedCell(when), PrintedCell(("— ", name) if name else ""))
                for formula, when, name in printed
            ]
            subject = (prose(self.name), self._unknown(" (", ")"), ":")
            first_row = (PrintedCell(subject, "subject", rows=len(rows)), *rows[0])
            self.notes.append(PrintedTable((first_row, *rows[1:]), "cases"))

    def equations(self, balances: Sequence[tuple[Formula, Formula]]) -> None:
        write = self._writer()
        sides = ([write(trimmed(x.tree, self.data, (), solved=False)) for x in b] for b in balances)
        self._formula(joined("; ", (inline(equality(*pair), _SIZE) for pair in sides)))

    def choice(self, conditions: Sequence[Formula]) -> None:
        write = self._writer(flat=True)
        stated = (inline(write(each.tree), _SIZE) for each in conditions)
        source = options_text(self.problem, self.step)
        self._note(
            (" ", Symbol(self._symbol), prose(f"{_DASH}первое значение из {source}")),
            (", при котором ", joined("; верно и любое другое, при котором ", stated), "."),
            self._unknown(" Здесь ", "."),
        )

    def _cases(self, cases: Sequence[OpenCase]) -> Iterator[_Case]:
        write, symbol = self._writer(flat=len(cases) > 1), self._symbol
        width = LINE_WIDTH / 2 if len(cases) > 1 else LINE_WIDTH
        earlier: list[ast.expr] = []
        for when, formula, name in cases:
            value = write(formula)
            value = equality(tex.symbol(symbol), value) if symbol else value
            bounded = zone(earlier, when)
            condition: Text = "в остальных случаях"
            if test := bounded or when:
                word = "иначе при " if earlier and not bounded else "при "
                condition = word, inline(write(test), _SIZE, width)
            yield _Case(inline(value, _SIZE, width), condition, prose(name))
            earlier += [when] if when else []

    def _formula(self, formula: Text, name: Text = "") -> None:
        if not (self.name or name or self._unknown("")):
            self.notes.append((formula,))
            return
        self._note((" (", name, ")") if name else "", ": ", formula, self._unknown(", где "), ".")

    def _note(self, *after_name: Text) -> None:
        self.notes.append(Paragraph((prose(self.name), *after_name), "note"))

    def _unknown(self, before: str, after: str = "") -> Text:
        """What the rule's symbols mean, for those that the sheet explains nowhere else."""
        read = self.step.rule.names
        steps = self.problem.steps.values()
        unknown = [each for each in steps if each.id in read and not (each.asked or each.printed)]
        legend = _legend(self.stand_ins.get(each.id, each) for each in unknown)
        return (before, legend, after) if unknown else ""


def _legend(quantities: Iterable[Quantity]) -> Text:
    """Each quantity's symbol with its name: «ε — относительная шероховатость; …»."""
    return joined(
        "; ", ((Symbol(x.symbol), _DASH, prose(uncapitalised(x.name))) for x in quantities)
    )


@lru_cache(maxsize=256)
def fitted_table(heads: tuple[str, ...], rows: _Rows, of_variants: bool = False) -> Node:
    """A table, turned into strips or upright in parts side by side: whichever is lower.

    A table `of_variants` is turned whenever one strip holds it. If it fits neither way, it is cut
    into two tables that each start with the first column.
    """
    table_width = sum(_widest(column) for column in zip(heads, *rows, strict=True))
    upright = _parted(rows, max(1, int((_WIDTH + _GAP) // (table_width + _GAP))))
    needed = sum(map(_widest, rows))
    turned = _parted(rows, math.ceil(needed * 1.1 / max(_WIDTH - _widest(heads), 1)))

    def table(part: _Rows, is_turned: bool) -> PrintedTable:
        cells = [tuple(PrintedCell(prose(head), is_heading=True) for head in heads)]
        cells += [tuple(PrintedCell(prose(cell)) for cell in row) for row in part]
        if of_variants and not is_turned:
            return PrintedTable(tuple(cells[1:]), "grid", head=cells[0])
        return PrintedTable(tuple(zip(*cells, strict=True) if is_turned else cells), "grid")

    is_lower_turned = rows and len(turned) * (len(heads) + 0.5) <= len(upright[0]) + 1.5
    if is_lower_turned or (of_variants and len(turned) == 1):
        return tuple(table(part, is_turned=True) for part in turned)
    if of_variants and table_width > _WIDTH and heads[2:]:
        half = (len(heads) + 1) // 2
        left = fitted_table(heads[:half], tuple(row[:half] for row in rows), True)
        right_heads, *right = ((row[0], *row[half:]) for row in (heads, *rows))
        return left, fitted_table(right_heads, tuple(right), True)
    return Panel(tuple(table(part, is_turned=False) for part in upright), "side-by-side")


def table_note(columns: Iterable[Quantity], remark: str = "") -> Node:
    """The small print under a table: what the symbols of its columns mean, then the remark."""
    legend = _legend(column for column in columns if column.symbol and column.name)
    note = joined(" ", ((legend, ".") if legend else "", prose(remark)))
    return Paragraph(note, "table-note") if note else ()


def cell_of(column: Quantity, value: float | str) -> str:
    """A value without its unit, which `column_head` gives."""
    cell = column.kind.cell(value)
    return cell if isinstance(cell, str) else format_number(cell)


def column_head(column: Quantity) -> str:
    name = f"${column.symbol}$" if column.symbol else column.name
    return ", ".join(filter(None, (name, unit_prose(column.unit.text))))


def _widest(texts: tuple[str, ...]) -> float:
    return max(text_width(text, _TEXT_SIZE) for text in texts) + _CELL_PADDING


def _parted(rows: _Rows, parts: int) -> list[_Rows]:
    size = max(1, math.ceil(len(rows) / max(parts, 1)))
    return [rows[start : start + size] for start in range(0, len(rows), size)]
