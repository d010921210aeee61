"""A step's fields → a Step."""

import math

from grader.course.formula import Formula, parse_formula
from grader.course.step_model import LEVEL_TOLERANCE, Case, Cases, Choice, Equation, Mistake, Step
from grader.course.step_schema import MistakeSpec, StepSpec
from grader.errors import InputError
from grader.quantities.units import Unit, parse_unit


def build_step(spec: StepSpec, file: str) -> Step:
    unit = parse_unit(spec.unit)
    rule = _rule(spec, unit)
    mistakes = list(map(_mistake, spec.mistakes))
    if spec.other_case and isinstance(rule, Cases):
        mistakes += [Mistake(spec.other_case, case.formula, {}, True) for case in rule.cases]
    low = unit.to_si(spec.min) if spec.min is not None else -math.inf if spec.signed else None
    return Step(
        spec.id,
        spec.name,
        spec.symbol or spec.id,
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
        exact=spec.exact or isinstance(rule, Choice),
        low=low,
        high=math.inf if spec.max is None else unit.to_si(spec.max),
        digits=spec.digits,
        mistakes=tuple(mistakes),
    )


def _rule(spec: StepSpec, unit: Unit) -> Cases | Equation | Choice:
    if sum(map(bool, (spec.formula, spec.cases, spec.equation, spec.choose))) != 1:
        raise InputError(
            "не ясно, как вычислять шаг", "Задайте одно из полей: formula, cases, equation, choose."
        )

    def condition(text: str) -> Formula | None:
        return parse_formula(text, spec.edge) if text else None

    if spec.equation:
        if not spec.between:
            raise InputError("не задано, где искать корень", "Добавьте between = [от, до], в СИ.")
        return Equation(*parse_formula(spec.equation).sides())
    if spec.choose:
        first = condition(spec.first)
        if not first:
            raise InputError("не задано правило выбора", 'Добавьте first = "условие".')
        listed = spec.choose
        options = listed if isinstance(listed, str) else tuple(map(unit.to_si, listed))
        return Choice(options, first, condition(spec.allowed))
    if any(not case.when for case in spec.cases[:-1]):
        raise InputError("у случая нет условия", "Без when может быть только последний случай.")
    cases = [Case(condition(c.when), parse_formula(c.formula), c.name) for c in spec.cases]
    return Cases(tuple(cases or [Case(None, parse_formula(spec.formula, spec.edge))]))


def _mistake(spec: MistakeSpec) -> Mistake:
    if bool(spec.formula) == bool(spec.replace):
        raise InputError(
            f"не ясно, в чём ошибка «{spec.hint}»", "Задайте одно из полей: formula, replace."
        )
    replace = {name: parse_formula(text) for name, text in spec.replace.items()}
    return Mistake(spec.hint, parse_formula(spec.formula) if spec.formula else None, replace)
