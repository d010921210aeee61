"""The rules by which a step gets its value: one file for each, and a line in RULES."""

from grader.course.rules.cases import Cases
from grader.course.rules.cell import Cell
from grader.course.rules.choice import Choice
from grader.course.rules.equation import Equation
from grader.course.rules.rule import Rule
from grader.course.rules.system import System
from grader.course.schema import StepSpec
from grader.errors import InputError
from grader.quantities.units import Unit

RULES: dict[str, type[Rule]] = {
    "formula": Cases,
    "cases": Cases,
    "equation": Equation,
    "choose": Choice,
    "system": System,
    "cell": Cell,
}
"""The rule that each field of `[[step]]` asks for."""


def parse_rule(spec: StepSpec, unit: Unit) -> Rule:
    """The one rule that the step's fields ask for."""
    asked = [rule for field, rule in RULES.items() if getattr(spec, field)]
    # Beside another rule, `cell` only says where the step's value goes.
    if len(asked) - (bool(spec.cell) and len(asked) > 1) != 1:
        raise InputError(
            "не ясно, как вычислять шаг", f"Задайте одно из полей: {', '.join(RULES)}."
        )
    return asked[0].parse(spec, unit)
