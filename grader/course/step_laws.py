"""The law behind a step whose author named none: its formula, in symbols."""

import re
from collections.abc import Mapping
from dataclasses import replace

from grader.course.formula import Formula
from grader.course.model import Problem
from grader.course.step_model import Quantity, Step

_PIECE = re.compile(r"[^\W\d][\w.]*|\d[\d.]*(?:e[-+]?\d+)?| ?\*\* ?| ?\* ?")
_SIGNS = {"**": "^", "*": "·", "pi": "π", "sqrt": "√", "tan": "tg", "atan": "arctg"}


def with_laws(problem: Problem) -> dict[str, Step]:
    """The asked steps that name no law, each with a plain one."""
    unnamed = (step for step in problem.asked if not step.law)
    return {step.id: replace(step, law=plain_law(step, problem.quantities)) for step in unnamed}


def plain_law(step: Step, quantities: Mapping[str, Quantity]) -> str:
    """A sentence with no value of the key; empty for a step that reads nothing."""
    rule = step.rule
    symbols = {name: _named(quantities[name]) for name in rule.names & quantities.keys()}

    def written(formula: Formula) -> str:
        return _PIECE.sub(lambda piece: _written(piece[0].strip(), symbols), formula.text)

    if not symbols:
        return ""
    if len(rule.balances) == 1:
        return f"Шаг опирается на уравнение {' = '.join(map(written, rule.balances[0]))}."
    is_plain = rule.formulas == rule.results and len(rule.results) == 1
    if is_plain and not rule.results[0].compares and not step.kind.choices:
        return f"Шаг опирается на формулу ${step.symbol}$ = {written(rule.results[0])}."
    read = sorted(symbol for name, symbol in symbols.items() if name != step.id)
    return f"Ответ зависит от {', '.join(read)}." if read else ""


def _named(quantity: Quantity) -> str:
    return f"${quantity.symbol}$" if quantity.symbol else f"«{quantity.name}»"


def _written(piece: str, symbols: Mapping[str, str]) -> str:
    return symbols.get(piece) or _SIGNS.get(piece) or piece.replace(".", ",")
