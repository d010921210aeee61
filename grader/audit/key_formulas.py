"""Formulas that compute without complaint, and not what their author meant."""

import ast
import math
from collections.abc import Iterator
from itertools import pairwise

from grader.audit.model import Finding
from grader.course.formula import Formula, parse_formula
from grader.course.model import Problem
from grader.course.rules import parse_rule
from grader.course.rules.trees import factors
from grader.course.step_kinds import Words, word_names, words_of
from grader.course.step_model import Step
from grader.course.step_temperatures import Scales
from grader.quantities.kind import has_value
from grader.quantities.units import ANGLE, CELSIUS, Unit
from grader.quantities.word import word_key
from grader.solving import solve

# What textbooks write into formulas to get from one unit to another.
_CONVERSIONS = (60, 3600, 86_400, 100, 1e3, 1e4, 1e5, 1e6, 1e9, 3.6, 3.6e6)
_OF_TURNING = (30, 9.55, 9550, 9549)
_OF_DEGREES = (180, 57.3, 57.296)
_OF_CALORIES = (4.19, 4.187, 4.1868, 4190, 4187, 860, 1.163)


def formula_faults(problem: Problem) -> Iterator[Finding]:
    """Faults: a word compared with what it can never equal."""
    words = word_names(problem)
    for step in problem.steps.values():
        for formula in (*step.formulas, *step.also):
            for text, mend in _idle_comparisons(formula, words):
                yield Finding(True, step.file, step.id, text, mend)


def formula_warnings(problem: Problem) -> Iterator[Finding]:
    """Warnings: a unit's factor copied from a textbook, and degrees that may be either scale."""
    scales = Scales(problem)
    for step in problem.steps.values():
        if not step.empirical:
            found = [*_unit_factors(problem, step), *_doubtful_degrees(step, scales)]
            yield from (Finding(False, step.file, step.id, *each) for each in dict.fromkeys(found))


def _idle_comparisons(formula: Formula, words: Words) -> Iterator[tuple[str, str]]:
    for node in ast.walk(formula.tree):
        if not isinstance(node, ast.Compare):
            continue
        for sign, (one, other) in zip(
            node.ops, pairwise([node.left, *node.comparators]), strict=True
        ):
            if isinstance(one, ast.Constant):
                one, other = other, one
            own, others, name = words_of(one, words), words_of(other, words), ast.unparse(one)
            place = f"в условии «{ast.unparse(node)}»"
            if own and not others:
                example = f"{name} == '{own[0]}'" if isinstance(one, ast.Name) else "без кавычек"
                yield (
                    f"{place} слово сравнивается с числом",
                    f"Они не бывают равны. Пишите {example}.",
                )
            elif others and not own:
                yield f"{place} число сравнивается со словом", "Уберите кавычки или задайте text."
            elif own and not isinstance(sign, ast.Eq | ast.NotEq):
                yield f"{place} слова сравниваются по величине", "Для слов годятся только == и !=."
            elif isinstance(other, ast.Constant) and others and others[0] not in own:
                for alike in (word for word in own if word_key(word) == word_key(others[0])):
                    text = f"{place} слово набрано не так, как в данных: там «{alike}»"
                    yield text, "Проверьте регистр, пробелы, русские и латинские буквы."


def _unit_factors(problem: Problem, step: Step) -> Iterator[tuple[str, str]]:
    for formula in step.rule.formulas:
        read = (problem.quantities[name] for name in formula.names if name in problem.quantities)
        units = [each.unit for each in (step, *read) if each.unit.factor != 1]
        numbers = set(_factors_in(formula.tree)) if units else set()
        # Beside the 60 that undoes it, such a number is 2π and converts nothing.
        if numbers & {60, 60_000} and numbers & {*_OF_TURNING}:
            numbers -= {60, 60_000, *_OF_TURNING}
        for number in sorted(numbers):
            if unit := _converted_by(number, units):
                yield (
                    f"множитель {number:g} в формуле «{formula.text}» похож на перевод единиц "
                    f"(«{unit.text}»), и тогда ключ неверен",
                    "Формулы считаются в СИ, а единицы переводятся сами: уберите множитель. "
                    "Если он нужен, пометьте шаг: empirical = true.",
                )


def _factors_in(tree: ast.expr) -> Iterator[float]:
    for node in ast.walk(tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            for _, part in factors(node):
                formula = parse_formula(ast.unparse(part))
                if not formula.names and formula({}) > 0:
                    yield formula({})


def _converted_by(number: float, units: list[Unit]) -> Unit | None:
    """The unit that a textbook would bring to SI, or to another of them, with this number."""

    def is_among(numbers: tuple[float, ...]) -> bool:
        return any(math.isclose(abs(math.log(number)), abs(math.log(x))) for x in numbers)

    for unit in units:
        sizes = [unit.factor**power for power in (1, 2, 3, 4)]
        sizes += [unit.factor / other.factor for other in units]
        if (
            (is_among(_CONVERSIONS) and is_among(tuple(sizes)))
            or (is_among((60, 3600)) and any(time in unit.text for time in ("ч", "мин")))
            or (is_among(_OF_TURNING) and "об/мин" in unit.text)
            or (is_among(_OF_DEGREES) and unit.dimension == ANGLE)
            or (is_among(_OF_CALORIES) and "кал" in unit.text)
        ):
            return unit
    return None


def _doubtful_degrees(step: Step, scales: Scales) -> Iterator[tuple[str, str]]:
    if CELSIUS not in scales.of_name.values():
        return
    # A system's equations are not the step's own, so only their present form is at hand.
    is_shared = bool(step.rule.routes)
    written = (step.rule if is_shared else parse_rule(step.spec, step.unit)).formulas
    for own, taken in zip(written, step.rule.formulas, strict=False):
        if own.text != taken.text and scales.doubtful(own.tree):
            yield (
                f"в формуле «{own.text}» температура в °C понята как абсолютная: «{taken.text}»",
                "Если так и задумано, впишите «+ 273.15» сами. Если это разность температур, "
                "задайте величине difference = true.",
            )
        elif (doubtful := scales.doubtful(taken.tree)) and _zero_matters(step, taken, scales):
            name = ast.unparse(doubtful[0])
            yield (
                f"в формуле «{own.text}» величина «{name}» взята в °C, без прибавления 273",
                f"Если нужна абсолютная температура, пишите ({name} + 273.15). Если формула дана "
                f"для °C, пишите ({name} - 0), а разности температур задайте difference = true.",
            )


def _zero_matters(step: Step, formula: Formula, scales: Scales) -> bool:
    """It does not in a weighted mean of temperatures, nor in a balance of heat."""
    data = next(iter(scales.problem.rows.values()), None)
    if data is None:
        return True
    values = solve(scales.problem, data).values
    celsius = (name for name, unit in scales.of_name.items() if unit == CELSIUS)
    shifted = values | {name: values[name] + 1 for name in celsius if type(values[name]) is float}
    for left, right in step.rule.balances:
        if formula in (left, right):
            return not math.isclose(left(shifted), right(shifted), rel_tol=1e-7)
    change = formula(shifted) - formula(values)
    due = float(scales.of_name.get(step.id) == CELSIUS)
    return not has_value(change) or abs(change - due) > 1e-9 * (1 + abs(formula(values)))
