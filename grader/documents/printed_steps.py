"""The formulas that a sheet prints: the conventions that a student can't derive."""

import ast
from typing import NamedTuple

from markupsafe import Markup

from grader.common.wording import format_number
from grader.course.model import Problem
from grader.course.step_model import Cases, Choice, Equation, Step
from grader.documents.formula import tex
from grader.documents.formula.lines import LINE_WIDTH, inline
from grader.documents.formula.tex import Binding, Tex
from grader.documents.formula.trees import settled, trimmed, zone
from grader.documents.formula.writers import Symbols
from grader.documents.print_templates import block
from grader.pdf import Block
from grader.solving import Solution

_SIZE = 9.5


class OpenCase(NamedTuple):
    """A case that the variant's words have not ruled out."""

    when: ast.expr | None
    formula: ast.expr
    name: str


class PrintedCase(NamedTuple):
    formula: Markup
    condition: Markup | None
    otherwise: bool
    """The condition holds only if the earlier ones don't."""
    name: str


def printed_step(solution: Solution, step: Step) -> Block:
    problem, rule = solution.problem, step.rule
    write, flat = Symbols(problem), Symbols(problem, flat=True)
    if isinstance(rule, Choice):
        conditions = [inline(flat(each.tree), _SIZE) for each in rule.formulas]
        source = options_text(problem, step, rule)
        return block("sheet.choice", step, source, conditions, _unknown(problem, step))
    if isinstance(rule, Equation):
        sides = (write(trimmed(x.tree, solution.data, (), solved=False)) for x in rule.formulas)
        cases = [PrintedCase(inline(equality(*sides), _SIZE), None, False, "")]
    else:
        assert isinstance(rule, Cases)
        cases = _cases(solution, step, rule)
    return block("sheet.formula", step, cases, _unknown(problem, step))


def equality(left: Tex, right: Tex) -> Tex:
    return tex.joined([("", left), ("=", right)], Binding.CLAUSE)


def options_text(problem: Problem, step: Step, rule: Choice) -> str:
    """Where a choice is made from, in the genitive."""
    if isinstance(rule.options, str):
        return f"таблицы «{problem.handbooks[rule.options.partition('.')[0]].title}»"
    listed = "; ".join(format_number(step.unit.from_si(option)) for option in rule.options)
    return f"ряда {listed} {step.unit.text}".strip()


def open_cases(solution: Solution, rule: Cases) -> list[OpenCase]:
    found: list[OpenCase] = []
    for case in rule.cases:
        when = settled(case.when.tree, solution.data) if case.when else True
        if when is True:
            return [*found, OpenCase(None, case.formula.tree, case.name)]
        if when is not False:
            found.append(OpenCase(when, case.formula.tree, case.name))
    return found


def _cases(solution: Solution, step: Step, rule: Cases) -> list[PrintedCase]:
    cases = open_cases(solution, rule)
    write = Symbols(solution.problem, flat=len(cases) > 1)
    width = LINE_WIDTH / 2 if len(cases) > 1 else LINE_WIDTH
    printed = []
    earlier: list[ast.expr] = []
    for when, formula, name in cases:
        value = write(trimmed(formula, solution.data, (), solved=False))
        bounded = zone(earlier, when)
        condition = bounded or when
        printed.append(
            PrintedCase(
                inline(equality(tex.symbol(step.symbol), value), _SIZE, width),
                inline(write(condition), _SIZE, width) if condition else None,
                bool(earlier) and not bounded,
                name,
            )
        )
        earlier += [when] if when else []
    return printed


def _unknown(problem: Problem, step: Step) -> list[Step]:
    """The symbols in a step's rule that the sheet names nowhere else."""
    read = {name for formula in step.rule.formulas for name in formula.names}
    steps = problem.steps.values()
    return [each for each in steps if each.id in read and not (each.asked or each.printed)]
