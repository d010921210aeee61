"""One question of a card, and the words that all kinds of question share."""

import ast
import math
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from grader.common.text import NO_BREAK_SPACE, uncapitalised
from grader.course.formula import Values
from grader.course.formula_prose import formula_prose
from grader.course.model import Problem
from grader.course.rules.trees import trimmed
from grader.course.step_model import Quantity, Step
from grader.quantities.cells import Value
from grader.quantities.kind import has_value

DIGITS = 3
_SIGNS = {ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥", ast.Eq: "="}


class Question(NamedTuple):
    """One question and its answer. The texts have symbols in `$…$`, as an author's do."""

    kind: Literal["step", "what_if", "diagram"]
    text: str
    """The question itself. The student's copy shows it too, so it gives no answer away."""
    answer: tuple[str, ...]
    """The lines of the instructor's copy: the answer itself, and then why."""
    subject: str
    """The name of the step, the changed given or the plot that the question starts from."""
    result: str = ""
    """The `topic` of the quantity that the question asks about."""

    def is_like(self, other: "Question") -> bool:
        """Whether the two are of one kind, and share their subject or their result."""
        is_shared = self.subject == other.subject or self.result == other.result
        return self.kind == other.kind and is_shared


def topic(quantity: Quantity) -> str:
    """The quantity's name without numbers, so «Длина участка 1» and «Длина участка 5» are equal."""
    return " ".join(re.findall("[а-яё]{2,}", quantity.name.lower())) or quantity.id


def titled(quantity: Quantity, capital: bool = True) -> str:
    """The quantity's name followed by its symbol."""
    name = quantity.name if capital else uncapitalised(quantity.name)
    return f"{name}{NO_BREAK_SPACE}${quantity.symbol}$" if _has_symbol(quantity) else name


def briefly(quantity: Quantity) -> str:
    """The quantity's symbol, or its name if it has no symbol."""
    return f"${quantity.symbol}$" if _has_symbol(quantity) else titled(quantity, capital=False)


def _has_symbol(quantity: Quantity) -> bool:
    """Whether the quantity's symbol has a letter. A bare «№» does not count."""
    return any(map(str.isalpha, quantity.symbol))


def shown(step: Step, value: Value, digits: int = DIGITS) -> str:
    """A step's value as text with its unit. A level is shown at least to the centimetre."""
    if step.level and value:
        digits = max(digits, math.floor(math.log10(abs(value))) + 3)
    return step.kind.text(value, 12 if step.exact else digits)


def written(
    problem: Problem, tree: ast.expr, values: Values, local: Mapping[str, Quantity] | None = None
) -> str:
    """The formula as text, with only the branch that these values take; empty if it is
    unprintable."""
    absent = [name for name, given in problem.givens.items() if given.optional and not values[name]]
    return formula_prose(
        trimmed(tree, values, absent, True), {**problem.quantities, **(local or {})}
    )


def rule_of(problem: Problem, step: Step, values: Values) -> str:
    """The text after a step's symbol that says how it is found: ` = …`, ` из уравнения …` or ""."""
    if (formula := step.rule.taken(values)) and formula.names:
        text = written(problem, formula.tree, values)
        return text and f" = {text}"
    if (own := step.rule.substitution(values)) and own.in_symbols:
        text = formula_prose(own.in_symbols, problem.quantities)
        return text and f" = {text}"
    if len(step.rule.balances) == 1:
        left, right = (written(problem, side.tree, values) for side in step.rule.balances[0])
        if left and right:
            return f" из уравнения {left} = {right}"
        if "$" in left + right:
            return f" из уравнения, одна из частей которого равна {left}{right}"
    return ""


def how_found(problem: Problem, step: Step, values: Values, with_law: bool = True) -> str:
    """A sentence with the step's formula and value, followed by the law behind it."""
    rule, value = rule_of(problem, step, values), values[step.id]
    found = f"{titled(step)}{rule}" + (f": {shown(step, value)}." if has_value(value) else ".")
    law = _why_picked(problem, step, values) or step.spec.law or step.explain
    return f"{found} {law or ('' if rule else step.law)}".strip() if with_law else found


def _why_picked(problem: Problem, step: Step, values: Values) -> str:
    """The condition of a choice with its numbers; empty unless it is a plain comparison."""
    condition = step.rule.formulas[0].tree if step.rule.is_choice else None
    if not isinstance(condition, ast.Compare) or not has_value(values[step.id]):
        return ""
    first, *others = (written(problem, x, values) for x in (condition.left, *condition.comparators))
    signs = [_SIGNS.get(type(sign)) for sign in condition.ops]
    if not all((first, *others, *signs)):
        return ""
    text = first + "".join(f" {sign} {other}" for sign, other in zip(signs, others, strict=True))
    names = step.rule.formulas[0].names
    read = [x for x in (*problem.steps.values(), *problem.givens.values()) if x.id in names]
    figures = (f"{briefly(x)} = {x.kind.text(values[x.id], DIGITS)}" for x in read)
    return f"Берут первое значение, при котором {text}. Здесь {'; '.join(figures)}."
