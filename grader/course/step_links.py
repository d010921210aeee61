"""What a step learns only from the whole problem: its system, its kind of answer and its law."""

from collections.abc import Mapping
from dataclasses import replace

from grader.course.formula_prose import formula_prose, named
from grader.course.model import Problem
from grader.course.step_kinds import with_kinds
from grader.course.step_model import Quantity, Step
from grader.course.step_systems import with_found_systems, with_named_systems
from grader.course.step_temperatures import with_temperatures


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


_PASSES = (with_named_systems, with_found_systems, with_kinds, with_temperatures, with_laws)


def linked(problem: Problem) -> Problem:
    """The problem with its steps complete. All that its formulas name must exist."""
    for complete in _PASSES:
        if changed := complete(problem):
            problem = replace(problem, steps={**problem.steps, **changed})
    return problem
