"""A step's fields → a Step."""

import ast
import math

from grader.course.formula import parse_formula
from grader.course.rules import parse_rule
from grader.course.step_model import LEVEL_TOLERANCE, Mistake, Step
from grader.course.step_schema import MistakeSpec, StepSpec
from grader.errors import InputError
from grader.quantities.notation import default_symbol
from grader.quantities.units import parse_unit


def build_step(spec: StepSpec, file: str) -> Step:
    unit = parse_unit(spec.unit)
    rule = parse_rule(spec, unit)
    mistakes = list(map(_mistake, spec.mistakes))
    if spec.other_case:
        mistakes += [Mistake(spec.other_case, formula, {}, True) for formula in rule.results]
    signed = spec.signed or any(_has_a_sign(formula.tree) for formula in rule.results)
    low = unit.to_si(spec.min) if spec.min is not None else -math.inf if signed else None
    return Step(
        spec.id,
        spec.name,
        spec.symbol or default_symbol(spec.id),
        unit,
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
    """A phase or a projection may be negative, whether or not its author says so."""
    return isinstance(tree, ast.Call) and ast.unparse(tree.func) in ("arg", "atan2", "re", "im")


def _mistake(spec: MistakeSpec) -> Mistake:
    if bool(spec.formula) == bool(spec.replace):
        raise InputError(
            f"не ясно, в чём ошибка «{spec.hint}»", "Задайте одно из полей: formula, replace."
        )
    replace = {name: parse_formula(text) for name, text in spec.replace.items()}
    return Mistake(spec.hint, parse_formula(spec.formula) if spec.formula else None, replace)
