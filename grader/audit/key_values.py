"""Faults of one variant's key: a step with no value, and why; a value out of its range."""

import ast
from collections.abc import Iterator

from grader.audit.model import Finding
from grader.course.formula import Formula, Values, parse_formula
from grader.course.functions import ROW_FUNCTIONS, TABLE_FUNCTIONS
from grader.course.rules.rule import Failure
from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving import Solution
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


def key_faults(solution: Solution) -> Iterator[Finding]:
    """The steps at which the key first has no value, and those whose value is impossible."""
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
    """Of the innermost part that has no value although all that it reads has."""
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
    if any(isinstance(part, str) for part in parts):
        return "слово стоит на месте числа", "Уберите у величины text = true или сравнивайте её."
    if isinstance(operator, ast.Div) and not parts[1]:
        return "деление на ноль", _CHECK_DATA
    if any(isinstance(part, complex) for part in parts) and not operator:
        return "комплексное число стоит на месте действительного", "Возьмите abs, re, im или arg."
    if name in TABLE_FUNCTIONS:
        return "между строками таблицы нельзя интерполировать", "Нужны две разные строки чисел."
    if isinstance(operator, ast.Pow) and parts[0].real <= 0:
        return "ноль или отрицательное число в недопустимой степени", _CHECK_DATA
    if operator or name == "exp":
        return "слишком большое число", _CHECK_DATA
    return _OUT_OF_DOMAIN.get(name, "недопустимый аргумент"), _CHECK_DATA
