"""The formulas that a sheet prints: the conventions that a student can't derive."""

import ast
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from grader.common.text import format_number
from grader.course.formula import Formula, Values
from grader.course.model import Handbook, HandbookColumn, Problem
from grader.course.rules.cases import Cases
from grader.course.rules.rule import OpenCase, Rule
from grader.course.rules.trees import trimmed, zone
from grader.course.step_model import Step
from grader.documents.formula import tex
from grader.documents.formula.lines import LINE_WIDTH, inline
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.writers import Symbols
from grader.documents.print_templates import block
from grader.documents.statement import unit_prose
from grader.figures.drawing.lettering import text_width
from grader.pdf import Block
from grader.solving import Solution

_SIZE = 9.5


class PrintedCase(NamedTuple):
    formula: Markup
    condition: Markup | None
    otherwise: bool
    """The condition holds only if the earlier ones don't."""
    name: str


def printed_step(solution: Solution, step: Step) -> Block:
    """The step's rule as the student's sheet prints it."""
    note = _Note(solution.problem, solution.data, step)
    step.rule.state(note)
    assert note.printed
    return note.printed


@dataclass
class _Note:
    """The SheetWriter of one step."""

    problem: Problem
    data: Values
    step: Step
    printed: Block | None = None

    def cases(self, cases: Sequence[OpenCase]) -> None:
        write, symbol = Symbols(self.problem, flat=len(cases) > 1), self.step.symbol
        width = LINE_WIDTH / 2 if len(cases) > 1 else LINE_WIDTH
        printed = []
        earlier: list[ast.expr] = []
        for when, formula, name in cases:
            value = write(trimmed(formula, self.data, (), solved=False))
            bounded = zone(earlier, when)
            condition = bounded or when
            printed.append(
                PrintedCase(
                    inline(equality(tex.symbol(symbol), value) if symbol else value, _SIZE, width),
                    inline(write(condition), _SIZE, width) if condition else None,
                    bool(earlier) and not bounded,
                    name,
                )
            )
            earlier += [when] if when else []
        self.printed = block("sheet.formula", self.step, printed, self._unknown())

    def equations(self, balances: Sequence[tuple[Formula, Formula]]) -> None:
        write = Symbols(self.problem)
        sides = ([write(trimmed(x.tree, self.data, (), solved=False)) for x in b] for b in balances)
        listed = Markup("; ").join(inline(equality(*pair), _SIZE) for pair in sides)
        case = PrintedCase(listed, None, False, "")
        self.printed = block("sheet.formula", self.step, [case], self._unknown())

    def choice(self, conditions: Sequence[Formula]) -> None:
        write = Symbols(self.problem, flat=True)
        stated = [inline(write(each.tree), _SIZE) for each in conditions]
        source = options_text(self.problem, self.step, self.step.rule)
        self.printed = block("sheet.choice", self.step, source, stated, self._unknown())

    def _unknown(self) -> list[Step]:
        """The symbols in the rule that the sheet names nowhere else."""
        read = {name for formula in self.step.rule.formulas for name in formula.names}
        steps = self.problem.steps.values()
        return [each for each in steps if each.id in read and not (each.asked or each.printed)]


def equality(left: Tex, right: Tex) -> Tex:
    """`left = right`, with a line break allowed at the sign."""
    return tex.joined([("", left), ("=", right)], Binding.CLAUSE)


def options_text(problem: Problem, step: Step, rule: Rule) -> str:
    """Where a choice is made from, in the genitive: «ряда 50; 65 мм», «таблицы «Трубы»»."""
    if rule.catalogue:
        return f"таблицы «{problem.handbooks[rule.catalogue.partition('.')[0]].title}»"
    listed = "; ".join(format_number(step.unit.from_si(option)) for option in rule.among({}))
    return f"ряда {listed} {step.unit.text}".strip()


def open_cases(solution: Solution, rule: Cases) -> list[OpenCase]:
    """The cases that this student's words have not ruled out."""
    return rule.open_cases(solution.data)


# In points, as templates/print/style.css sets them.
_WIDTH, _TEXT_SIZE, _CELL_PADDING, _GAP = 510, 9, 8, 12

Cells = tuple[tuple[str, ...], ...]


def handbook_block(handbook: Handbook, values: Values) -> Block:
    rows = tuple(
        tuple(_cell(column, row[column.id]) for column in handbook.columns)
        for row in handbook.rows_for(values)
    )
    return _arranged(handbook, rows)


@lru_cache(maxsize=256)
def _arranged(handbook: Handbook, rows: Cells) -> Block:
    """Turned into strips, or upright in several tables side by side: whichever is lower."""
    heads = tuple(map(_head, handbook.columns))
    legend = [column for column in handbook.columns if column.symbol and column.name]
    table_width = sum(_widest(column) for column in zip(heads, *rows, strict=True))
    upright = _parted(rows, max(1, int((_WIDTH + _GAP) // (table_width + _GAP))))
    needed = sum(map(_widest, rows))
    turned = _parted(rows, math.ceil(needed * 1.1 / max(_WIDTH - _widest(heads), 1)))
    if rows and len(turned) * (len(heads) + 0.5) <= len(upright[0]) + 1.5:
        strips = [list(zip(heads, *part, strict=True)) for part in turned]
        return block("sheet.turned_handbook", handbook, legend, strips)
    return block("sheet.upright_handbook", handbook, legend, heads, upright)


def _cell(column: HandbookColumn, value: float | str) -> str:
    cell = column.kind.cell(value)
    return cell if isinstance(cell, str) else format_number(cell)


def _head(column: HandbookColumn) -> str:
    name = f"${column.symbol}$" if column.symbol else column.name
    return ", ".join(filter(None, (name, unit_prose(column.unit.text))))


def _widest(texts: tuple[str, ...]) -> float:
    return max(text_width(text, _TEXT_SIZE) for text in texts) + _CELL_PADDING


def _parted(rows: Cells, parts: int) -> list[Cells]:
    size = max(1, math.ceil(len(rows) / max(parts, 1)))
    return [rows[start : start + size] for start in range(0, len(rows), size)]
