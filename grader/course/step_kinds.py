"""Works out from its formulas which kind of answer each step gives: a word, a complex number…

The kinds themselves say which operations give them, so no kind is named here.
"""

import ast
from collections.abc import Mapping, Sequence
from dataclasses import replace

from grader.course.functions import ROW_FUNCTIONS
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.errors import located
from grader.quantities.kind import Kind, all_kinds, formula_constants, kind_of_column
from grader.quantities.units import NO_UNIT

Kinds = Mapping[str, Kind]
"""The kind of each name whose value is not a real number."""


def with_kinds(problem: Problem) -> dict[str, Step]:
    """The steps whose answers are not real numbers, each with its kind set."""
    kinds, changed = kinds_of(problem), {}
    for name, step in problem.steps.items():
        kind = replace(kinds.get(name, step.kind), unit=step.unit)
        with located(step.file, f"шаг «{name}»"):
            kind = kind.offering(step.spec.words) if step.spec.words else kind
        if name in kinds:
            symbol = step.spec.symbol or "№" * step.rule.is_choice if kind.choices else step.symbol
            exact = step.exact or kind.is_exact
            changed[name] = replace(step, own_kind=kind, symbol=symbol, exact=exact)
    return changed


def kinds_of(problem: Problem) -> Kinds:
    """The kind of every constant, given, handbook column and step that is not a real number."""
    named = {name: kind_of_column(NO_UNIT, [value]) for name, value in formula_constants().items()}
    named |= {name: quantity.own_kind for name, quantity in problem.quantities.items()}
    kinds = {n: k for n, k in named.items() if k and not k.is_real and n not in problem.steps}
    # Steps may stand in any order, so each pass may settle more of them.
    while found := {
        name: kind
        for name, step in problem.steps.items()
        if name not in kinds and (kind := _kind_of_step(step, kinds))
    }:
        kinds |= found
    return kinds


def kind_of_expression(node: ast.expr, kinds: Kinds) -> Kind | None:
    """The kind of value that a part of a formula gives; None for a real number."""
    match node:
        case ast.Constant(value):
            return kind_of_column(NO_UNIT, [value])
        case ast.Name() | ast.Attribute():
            return kinds.get(ast.unparse(node))
        case ast.IfExp(_, body, orelse):
            return _common([kind for x in (body, orelse) if (kind := kind_of_expression(x, kinds))])
        case ast.Call(ast.Name(name), [_, _, column]) if name in ROW_FUNCTIONS:
            return kind_of_expression(column, kinds)
        case ast.Call(ast.Name(name), arguments):
            return _kind_of_call(name, arguments, kinds)
        case ast.BinOp(left, _, right):
            return _kind_of_call("", [left, right], kinds)
        case ast.UnaryOp(ast.USub() | ast.UAdd(), operand):
            return _kind_of_call("", [operand], kinds)
    return None


def _kind_of_call(function: str, arguments: Sequence[ast.expr], kinds: Kinds) -> Kind | None:
    operands = [kind_of_expression(each, kinds) for each in arguments]
    return next((k(NO_UNIT) for k in all_kinds() if k.results_from(function, operands)), None)


def _kind_of_step(step: Step, kinds: Kinds) -> Kind | None:
    rule = step.rule
    if rule.words:
        return kind_of_column(NO_UNIT, rule.words)
    if rule.catalogue:
        return kinds.get(rule.catalogue)
    formulas = rule.results or [side for balance in rule.balances for side in balance]
    kind = _common([kind_of_expression(formula.tree, kinds) for formula in formulas])
    # The unknown of an equation is always a number.
    return kind if kind and (rule.results or kind.is_number) else None


def _common(cases: Sequence[Kind | None]) -> Kind | None:
    first = next(filter(None, cases), None)
    return first and first.among(cases)
