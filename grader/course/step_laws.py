"""The law behind a step whose author named none: its formula, in symbols."""

from collections.abc import Mapping
from dataclasses import replace

from grader.course.formula_prose import formula_prose, named
from grader.course.model import Problem
from grader.course.step_model import Quantity, Step


def with_laws(problem: Problem) -> dict[str, Step]:
    """The asked steps that name no law, each with a plain one."""
    unnamed = (step for step in problem.asked if not step.law)
    return {step.id: replace(step, law=plain_law(step, problem.quantities)) for step in unnamed}


def plain_law(step: Step, quantities: Mapping[str, Quantity]) -> str:
    """A sentence with no value of the key; empty for a step that reads nothing."""
    rule = step.rule
    read = sorted(named(quantities[name]) for name in rule.names & quantities.keys() - {step.id})
    if not read:
        return ""
    written = [formula_prose(formula.tree, quantities) for formula in rule.formulas]
    if all(written) and len(rule.balances) == 1:
        return f"Шаг опирается на уравнение {' = '.join(written)}."
    if all(written) and len(written) == len(rule.results) == 1:
        return f"Шаг опирается на формулу {named(step)} = {written[0]}."
    return f"Ответ зависит от {', '.join(dict.fromkeys(read))}."
