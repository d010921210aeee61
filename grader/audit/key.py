"""Finds faults in a key: steps with no value or an impossible one, and misleading formulas."""

import ast
import math
from collections.abc import Iterator
from itertools import pairwise

from grader.audit.model import Finding
from grader.course.formula import Formula, Values, parse_formula
from grader.course.functions import ROW_FUNCTIONS, TABLE_FUNCTIONS
from grader.course.model import Problem
from grader.course.rules import parse_rule
from grader.course.rules.rule import Failure
from grader.course.rules.trees import degrees_in, factors
from grader.course.step_kinds import Kinds, kind_of_expression, kinds_of
from grader.course.step_model import Step
from grader.course.step_temperatures import Scales
from grader.quantities.cells import Value
from grader.quantities.kind import has_value, kind_of_value
from grader.quantities.units import ANGLE, CELSIUS, Unit
from grader.quantities.word import word_key
from grader.solving import Solution, solve
from grader.solving.plan import choice_of, loops

_CHECK_DATA = "Проверьте формулу и данные варианта."
_NO_ITERATION = Failure(
    "приближения в границах between не сходятся",
    "Расширьте between (границы задаются в СИ) или проверьте формулы шагов, идущих по кругу.",
)
_OUT_OF_DOMAIN = {
    "sqrt": "корень из отрицательного числа",
    "ln": "логарифм нуля или отрицательного числа",
    "lg": "логарифм нуля или отрицательного числа",
    "asin": "арксинус числа, которое по модулю больше единицы",
    "acos": "арккосинус числа, которое по модулю больше единицы",
    "atan2": "угол нулевого вектора",
    "arg": "угол нулевого вектора",
}

# What textbooks write into formulas to get from one unit to another.
_CONVERSIONS = (60, 3600, 86_400, 100, 1e3, 1e4, 1e5, 1e6, 1e9, 3.6, 3.6e6)
_OF_TURNING = (30, 9.55, 9550, 9549)
_OF_DEGREES = (180, 57.3, 57.296)
_OF_CALORIES = (4.19, 4.187, 4.1868, 4190, 4187, 860, 1.163)


def key_faults(solution: Solution) -> Iterator[Finding]:
    """A fault for each step where the key first has no value, or has a value out of range."""
    steps, values = solution.problem.steps.values(), solution.values
    unsolved = [step for step in steps if not has_value(values[step.id])]
    names = {step.id for step in unsolved}
    first = [step for step in unsolved if not step.names & names]
    # Steps that read one another all fail together; the one that is searched for speaks for them.
    searched = [step for step in unsolved if step.between or step.rule.is_choice]
    told: set[Failure] = set()
    for step in first or searched[:1] or unsolved[:1]:
        if (failure := _failure(solution, step)) not in told or not step.rule.routes:
            told.add(failure)
            text = f"у шага нет решения: {failure.cause}"
            yield Finding(True, step.file, step.id, text, failure.mend)
    for step in steps:
        if step.id not in names and not step.possible(values[step.id]):
            mend = "Проверьте данные; если так и должно быть, задайте signed, min или max."
            text = "значение вне допустимых пределов"
            yield Finding(True, step.file, step.id, text, mend, step.kind.text(values[step.id], 4))


def formula_faults(problem: Problem) -> Iterator[Finding]:
    """A fault for each comparison that can never hold, such as of a word with a number."""
    kinds = kinds_of(problem)
    for step in problem.steps.values():
        for formula in (*step.formulas, *step.also):
            for text, mend in _idle_comparisons(formula, kinds):
                yield Finding(True, step.file, step.id, text, mend)


def formula_warnings(problem: Problem) -> Iterator[Finding]:
    """Warnings of a unit's factor copied from a textbook, and of °C where kelvins may be meant."""
    scales = Scales(problem)
    for step in problem.steps.values():
        if not step.empirical:
            found = [*_unit_factors(problem, step), *_doubtful_degrees(step, scales)]
            yield from (Finding(False, step.file, step.id, *each) for each in dict.fromkeys(found))


def _failure(solution: Solution, step: Step) -> Failure:
    problem, values = solution.problem, solution.values
    if empty := sorted(name for name in step.names if values[name] == ()):
        table = problem.handbooks[empty[0].partition(".")[0]]
        return Failure(
            f"в таблице «{table.title}» нет строк для этого варианта",
            "Проверьте её условие where и данные варианта.",
        )
    if step.rule.is_choice:
        values = choice_of(problem, step).trial(values, step.rule.among(values)[-1])
    taken = step.rule.taken(values)
    conditions = [each for each in step.formulas if each not in step.rule.results]
    for formula in [taken] if taken else conditions:
        if failure := _failure_in(formula.tree, values):
            return failure
    if step.between and step.between[0](values) > step.between[1](values):
        return Failure("нижняя граница between больше верхней", "Поменяйте их местами.")
    if not step.rule.is_implicit and any(step in loop for loop in loops(problem)):
        return _NO_ITERATION
    return step.rule.failure(values)


def _failure_in(node: ast.expr, values: Values) -> Failure | None:
    """Why the innermost failing part of a formula has no value; None if the formula has one."""
    if has_value(_formula(node).value(values)) or isinstance(node, ast.Name | ast.Attribute):
        return None
    parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
    if isinstance(node, ast.Call):
        parts = [part for part in node.args if not isinstance(part, ast.Attribute)]
    elif isinstance(node, ast.IfExp) and has_value(holds := _formula(node.test)(values)):
        parts = [node.body if holds else node.orelse]
    found = [_formula(part).value(values) for part in parts]
    if all(map(has_value, found)):
        cause, mend = _cause(node, found)
        return Failure(f"{cause} в «{ast.unparse(node)}»", mend)
    return next(filter(None, (_failure_in(part, values) for part in parts)), None)


def _formula(node: ast.expr) -> Formula:
    return parse_formula(ast.unparse(node))


def _cause(node: ast.expr, parts: list[Value]) -> tuple[str, str]:
    name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
    operator = node.op if isinstance(node, ast.BinOp) else None
    if name in ROW_FUNCTIONS:
        return "в таблице нет подходящей строки", "Добавьте её или возьмите interp."
    unreal = [kind for kind in map(kind_of_value, parts) if not kind.is_real]
    if misused := [kind for kind in unreal if not kind.is_number]:
        return misused[0].misuse
    if isinstance(operator, ast.Div) and not parts[1]:
        return "деление на ноль", _CHECK_DATA
    if unreal and not operator:
        return unreal[0].misuse
    if name in TABLE_FUNCTIONS:
        return "между строками таблицы нельзя интерполировать", "Нужны две разные строки чисел."
    if isinstance(operator, ast.Pow) and parts[0].real <= 0:
        return "ноль или отрицательное число в недопустимой степени", _CHECK_DATA
    if operator or name == "exp":
        return "слишком большое число", _CHECK_DATA
    return _OUT_OF_DOMAIN.get(name, "недопустимый аргумент"), _CHECK_DATA


def _idle_comparisons(formula: Formula, kinds: Kinds) -> Iterator[tuple[str, str]]:
    for node in ast.walk(formula.tree):
        if not isinstance(node, ast.Compare):
            continue
        for sign, (one, other) in zip(
            node.ops, pairwise([node.left, *node.comparators]), strict=True
        ):
            if isinstance(one, ast.Constant):
                one, other = other, one
            own, others, name = _words(one, kinds), _words(other, kinds), ast.unparse(one)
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


def _words(node: ast.expr, kinds: Kinds) -> tuple[str, ...]:
    """The texts that a part of a formula may give; empty for a number."""
    kind = kind_of_expression(node, kinds)
    return kind.choices or ("",) if kind and not kind.is_number else ()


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


def _factors_in(tree: ast.AST) -> Iterator[float]:
    """The numbers that multiply or divide, but for those that spell an angle such as 30°."""
    if degrees_in(tree) is not None:
        return
    if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Mult | ast.Div):
        for part in [tree.right] if factors(tree.left)[1:] else [tree.left, tree.right]:
            formula = parse_formula(ast.unparse(part))
            if not formula.names and formula({}) > 0 and degrees_in(part) is None:
                yield formula({})
    for child in ast.iter_child_nodes(tree):
        yield from _factors_in(child)


def _converted_by(number: float, units: list[Unit]) -> Unit | None:
    """The unit for which this number looks like a conversion factor; None if there is none."""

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
    """Whether the formula depends on the scale's zero. A weighted mean or a heat balance does
    not."""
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
