"""What the audit finds in how a solution reads its handbooks."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from grader.audit.model import Finding
from grader.course.formula import Formula, Values, parse_formula
from grader.course.model import Handbook, Problem, same_value
from grader.course.step_model import Quantity, Step
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving import Solution

_KEY_COUNTS = {"lookup": 1, "interp": 1, "extend": 1, "interp2": 2}


@dataclass(frozen=True)
class _LookUp:
    step: Step
    formula: Formula
    function: str
    arguments: list[Formula]
    keys: list[Quantity]
    result: Quantity
    handbook: Handbook


def look_up_faults(solution: Solution) -> Iterator[Finding]:
    """Look-ups with no row to read, or with several. They explain a missing or a wrong key."""
    for each in _in_force(solution):
        values, step = solution.values, each.step
        if not values[each.result.id]:
            yield Finding(True, step.file, step.id, *_no_rows(solution, each.handbook))
        elif fault := _repeated_key(each, values) or _missing_key(each, values):
            yield Finding(True, step.file, step.id, *fault)
        elif each.function in ("interp", "extend") and not _is_in_order(values[each.keys[0].id]):
            text = f"столбец «{each.keys[0].id}» идёт не по порядку, а по нему интерполируют"
            yield Finding(
                True, step.file, step.id, text, "Упорядочьте строки или найдите опечатку."
            )


def look_up_warnings(solution: Solution) -> Iterator[Finding]:
    """Interpolation past a table's end, unless the handbook says that it is meant."""
    for each in _in_force(solution):
        for argument, key in zip(each.arguments, each.keys, strict=True):
            if not each.function.startswith("interp") or each.handbook.id in _held(solution):
                continue
            value, column = argument(solution.values), solution.values[key.id]
            nearest = min(max(value, min(column)), max(column))
            if has_value(value) and not same_value(value, nearest):
                text = (
                    f"значение лежит за краем таблицы «{each.handbook.title}», взята крайняя строка"
                )
                mend = "Дополните таблицу; если так и нужно, задайте ей held_past_ends = true."
                detail = f"{key.kind.text(value, 4)} при крае {key.kind.text(nearest)}"
                yield Finding(False, each.step.file, each.step.id, text, mend, detail)


def _held(solution: Solution) -> list[str]:
    return [id for id, spec in solution.problem.spec.handbook.items() if spec.held_past_ends]


def _in_force(solution: Solution) -> Iterator[_LookUp]:
    """Without those in the cases that don't apply."""
    for each in _look_ups(solution.problem):
        rule = each.step.rule
        if each.formula not in rule.results or each.formula is rule.taken(solution.values):
            yield each


@lru_cache(maxsize=256)
def _look_ups(problem: Problem) -> list[_LookUp]:
    found = []
    for step in problem.steps.values():
        for formula in step.formulas:
            for node in ast.walk(formula.tree):
                if not isinstance(node, ast.Call) or ast.unparse(node.func) not in _KEY_COUNTS:
                    continue
                function, texts = ast.unparse(node.func), list(map(ast.unparse, node.args))
                count = _KEY_COUNTS[function]
                if all("." in text and text in problem.quantities for text in texts[count:]):
                    *keys, result = (problem.quantities[text] for text in texts[count:])
                    arguments = list(map(parse_formula, texts[:count]))
                    handbook = problem.handbooks[result.id.partition(".")[0]]
                    found.append(
                        _LookUp(step, formula, function, arguments, keys, result, handbook)
                    )
    return found


def _no_rows(solution: Solution, handbook: Handbook) -> tuple[str, str, str]:
    quantities = solution.problem.quantities
    wanted = []
    for cell, formula in handbook.where.items():
        value, given = formula.text_value(solution.values), quantities.get(formula.text.strip())
        wanted.append(f"{cell} = {given.kind.text(value) if given else value}")
    text = f"в таблице «{handbook.title}» нет строк{' для условия where' * bool(wanted)}"
    mend = "Добавьте их. Между значениями двух столбцов интерполирует interp2."
    return text, mend, ", ".join(wanted)


def _repeated_key(look_up: _LookUp, values: Values) -> tuple[str, str, str] | None:
    results: dict[tuple[Value, ...], set[Value]] = defaultdict(set)
    for *key, result in zip(*(values[c.id] for c in (*look_up.keys, look_up.result)), strict=True):
        results[tuple(key)].add(result)
    repeated = [key for key, held in results.items() if len(held) > 1]
    if look_up.function == "lookup" and not look_up.step.rule.is_choice:
        sought = look_up.arguments[0].text_value(values)
        repeated = [key for key in repeated if same_value(key[0], sought)]
    if not repeated:
        return None
    names = "», «".join(key.id for key in look_up.keys)
    return (
        f"в столбце «{names}» значения повторяются, и не ясно, какую строку брать",
        "Отберите строки полем where или интерполируйте по двум столбцам: interp2.",
        ", ".join(key.kind.text(at) for key, at in zip(look_up.keys, repeated[0], strict=True)),
    )


def _missing_key(look_up: _LookUp, values: Values) -> tuple[str, str, str] | None:
    (key, *_), sought = look_up.keys, look_up.arguments[0].text_value(values)
    if look_up.function != "lookup" or has_value(values[look_up.step.id]) or not has_value(sought):
        return None
    if any(same_value(sought, each) for each in values[key.id]):
        return None
    return (
        f"в таблице «{look_up.handbook.title}» нет строки с таким значением «{key.id}»",
        "Добавьте её или возьмите interp вместо lookup.",
        sought if isinstance(sought, str) else key.unit.format(sought, 6),
    )


def _is_in_order(column: tuple[float, ...]) -> bool:
    return list(column) in (sorted(column), sorted(column, reverse=True))
