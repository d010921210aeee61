"""One question of a card, and the words that all kinds of question share."""

import ast
import math
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from grader.common.wording import NO_BREAK_SPACE
from grader.course.formula import Values
from grader.course.formula_prose import formula_prose
from grader.course.model import Problem
from grader.course.rules.trees import trimmed
from grader.course.step_model import Quantity, Step
from grader.quantities.cells import Value
from grader.quantities.kind import has_value

DIGITS = 3


class Question(NamedTuple):
    """Its texts are an author's prose, with symbols in `$…$`."""

    kind: Literal["step", "what_if", "diagram"]
    text: str
    """For both copies, so it holds nothing of the key."""
    answer: tuple[str, ...]
    """The lines of the instructor's copy: the answer itself, and then why."""
    subject: str
    """What it starts from: a step, a changed given or a plot. Equal subjects are alike."""
    result: str = ""
    """The quantity that it asks about."""


def topic(quantity: Quantity) -> str:
    """The words of its name, so that «Длина участка 1» and «Длина участка 5» are one topic."""
    return " ".join(re.findall("[а-яё]{2,}", quantity.name.lower())) or quantity.id


def titled(quantity: Quantity, capital: bool = True) -> str:
    """Its name and then its symbol."""
    name = quantity.name
    if not capital and name[1:2].islower():
        name = name[0].lower() + name[1:]
    return f"{name}{NO_BREAK_SPACE}${quantity.symbol}$" if _has_symbol(quantity) else name


def briefly(quantity: Quantity) -> str:
    """Its symbol, or its name where it has none."""
    return f"${quantity.symbol}$" if _has_symbol(quantity) else titled(quantity, capital=False)


def _has_symbol(quantity: Quantity) -> bool:
    """A bare «№» names nothing."""
    return any(map(str.isalpha, quantity.symbol))


def shown(step: Step, value: Value, digits: int = DIGITS) -> str:
    """The value with its unit; a level to the centimetre."""
    if step.level and value:
        digits = max(digits, math.floor(math.log10(abs(value))) + 3)
    return step.kind.text(value, 12 if step.exact else digits)


def written(
    problem: Problem, tree: ast.expr, values: Values, local: Mapping[str, Quantity] | None = None
) -> str:
    """A formula as it applies to these values; empty where it can't be printed in a line."""
    absent = [name for name, given in problem.givens.items() if given.optional and not values[name]]
    return formula_prose(
        trimmed(tree, values, absent, True), {**problem.quantities, **(local or {})}
    )


def rule_of(problem: Problem, step: Step, values: Values) -> str:
    """What follows the step's symbol: ` = its formula`, ` из уравнения …`, or nothing."""
    if (formula := step.rule.taken(values)) and formula.names:
        text = written(problem, formula.tree, values)
        return text and f" = {text}"
    if len(step.rule.balances) == 1:
        left, right = (written(problem, side.tree, values) for side in step.rule.balances[0])
        return f" из уравнения {left} = {right}" if left and right else ""
    return ""


def how_found(problem: Problem, step: Step, values: Values, with_law: bool = True) -> str:
    """The step's formula, its value where it has one, and the law behind it."""
    rule, value = rule_of(problem, step, values), values[step.id]
    found = f"{titled(step)}{rule}" + (f": {shown(step, value)}." if has_value(value) else ".")
    law = step.spec.law or step.explain or ("" if rule else step.law)
    return f"{found} {law}".strip() if with_law else found
