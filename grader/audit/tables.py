"""What the audit finds in variant tables and handbooks."""

import ast
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from grader.audit.model import Finding, as_finding
from grader.common.text import format_number
from grader.course.course import Course
from grader.course.formula import Formula, Values, parse_formula
from grader.course.functions import TABLE_FUNCTIONS, is_same_key, lines_around
from grader.course.model import Problem
from grader.course.schema import HandbookSpec
from grader.course.step_model import Quantity, Step
from grader.errors import InputError
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.solving import Solution
from grader.tables.variant_rows import CombinedRows, Part


@dataclass(frozen=True)
class _LookUp:
    step: Step
    formula: Formula
    function: str
    arguments: list[Formula]
    keys: list[Quantity]
    result: Quantity
    handbook: HandbookSpec


def look_up_faults(solution: Solution) -> Iterator[Finding]:
    """Faults where a look-up can't be trusted, because the table's keys repeat or are unsorted."""
    for each in _in_force(solution):
        step, keys = each.step, list(solution.values[each.keys[0].id])
        is_by_line = each.function in ("interp", "extend") and each.keys[0].kind.is_real
        if repeated := _repeated_key(each, solution.values):
            names = "», «".join(key.id for key in each.keys)
            text = f"в столбце «{names}» значения повторяются, и не ясно, какую строку брать"
            mend = "Отберите строки полем where или интерполируйте по двум столбцам: interp2."
            yield Finding(True, step.file, step.id, text, mend, repeated)
        elif is_by_line and keys not in (sorted(keys), sorted(keys, reverse=True)):
            text = f"столбец «{each.keys[0].id}» идёт не по порядку, а по нему интерполируют"
            mend = "Упорядочьте строки или найдите опечатку."
            yield Finding(True, step.file, step.id, text, mend)


def look_up_warnings(solution: Solution) -> Iterator[Finding]:
    """Warnings of interpolation past a table's end, unless the handbook allows it."""
    for each in _in_force(solution):
        if not each.function.startswith("interp") or each.handbook.held_past_ends:
            continue
        for key, value, column in _ranges(each, solution.values):
            nearest = min(max(value, min(column)), max(column))
            if has_value(value) and not is_same_key(value, nearest):
                text = f"значение лежит за краем таблицы «{each.handbook.title}», взят её край"
                mend = "Дополните таблицу; если так и нужно, задайте ей held_past_ends = true."
                detail = f"{key.kind.text(value, 4)} при крае {key.kind.text(nearest)}"
                yield Finding(False, each.step.file, each.step.id, text, mend, detail)


def table_findings(problem: Problem) -> Iterator[Finding]:
    """The faults and warnings of a problem's tables: bad rules, guesses and repeated rows."""
    for part in problem.parts:
        if part.refusal:
            yield as_finding(part.refusal, problem.file)
    doubts = [*problem.doubts, *(d for each in problem.handbooks.values() for d in each.doubts)]
    yield from (as_finding(doubt, problem.file, is_fault=False) for doubt in doubts)
    if not isinstance(problem.rows, CombinedRows):
        yield from _repeated_rows(problem)


def dealing_findings(course: Course) -> list[Finding]:
    """Findings for the digits and letters to which a course's tables give no row."""
    file = course.folder.label("course.toml")
    try:
        variants = course.variants
    except InputError as error:
        return [as_finding(error, file)]
    findings = [finding for part in course.parts for finding in _gaps(course, part)]
    for variant, names in variants.items():
        for problem in map(course.problem, names):
            try:
                course.row_of(problem, variant)
            except InputError as error:
                findings.append(as_finding(error, problem.file))
    return list(dict.fromkeys(findings))


def sample_notice(problem: Problem) -> str:
    """A notice if only a sample of the combinations of rows is audited; else empty."""
    rows = problem.rows
    if not isinstance(rows, CombinedRows) or len(rows) == rows.combinations:
        return ""
    return (
        f"Задача {problem.id}: из {format_number(rows.combinations)} сочетаний строк проверено "
        f"{len(rows)}, и каждая строка в них входит. Данные студента проверяются и при выдаче."
    )


def _ranges(look_up: _LookUp, values: Values) -> Iterator[tuple[Quantity, float, Sequence[float]]]:
    """Each key column, the value sought in it, and the entries that are searched."""
    sought = [argument(values) for argument in look_up.arguments]
    columns = [values[each.id] for each in (*look_up.keys, look_up.result)]
    if columns[0]:
        yield look_up.keys[0], sought[0], columns[0]
    if columns[0] and sought[1:]:
        for line, _ in lines_around(sought[0], *columns).values():
            yield look_up.keys[1], sought[1], line


def _in_force(solution: Solution) -> Iterator[_LookUp]:
    """The problem's look-ups, without those in cases that this variant does not take."""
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
                if not isinstance(node, ast.Call) or ast.unparse(node.func) not in TABLE_FUNCTIONS:
                    continue
                function, texts = ast.unparse(node.func), list(map(ast.unparse, node.args))
                count = len(texts) // 2
                tables = {text.partition(".")[0] for text in texts[count:]}
                is_whole = all(text in problem.quantities for text in texts[count:])
                if is_whole and len(tables) == 1 and tables <= problem.handbooks.keys():
                    *keys, result = (problem.quantities[text] for text in texts[count:])
                    arguments = list(map(parse_formula, texts[:count]))
                    handbook = problem.spec.handbook[result.id.partition(".")[0]]
                    found.append(
                        _LookUp(step, formula, function, arguments, keys, result, handbook)
                    )
    return found


def _repeated_key(look_up: _LookUp, values: Values) -> str:
    """The first key that has rows with different results, as text; empty if none has."""
    results: dict[tuple[Value, ...], set[Value]] = defaultdict(set)
    for *key, result in zip(*(values[c.id] for c in (*look_up.keys, look_up.result)), strict=True):
        results[tuple(key)].add(result)
    repeated = [key for key, held in results.items() if len(held) > 1]
    if look_up.function == "lookup" and not look_up.step.rule.is_choice:
        sought = look_up.arguments[0].value(values)
        repeated = [key for key in repeated if is_same_key(key[0], sought)]
    pairs = zip(look_up.keys, repeated[0], strict=True) if repeated else ()
    return ", ".join(column.kind.text(value) for column, value in pairs)


def _gaps(course: Course, part: Part) -> Iterator[Finding]:
    if part.vague_header and course.spec.assign == "list":
        yield as_finding(part.vague_error(), part.file)
    shares_out = course.space and len(course.space.selectors) == 1
    is_shared = shares_out and not part.selector.takes_letter
    others = course.parts if is_shared else [part]
    covered = {value for each in others for value in (*each.labels, *each.left_out)}
    if lost := [value for value in part.selector.all_values if value not in covered]:
        listed = ", ".join(lost[:12]) + ", …" * (len(lost) > 12)
        text = f"строка выбирается по {part.selector.wording}, и её нет для значений {listed}"
        yield Finding(False, part.file, "", text, "Таким студентам придётся задать вариант.")
    taken = {value for each in course.parts if each.left_out for value in each.labels}
    if unclaimed := sorted(part.left_out - taken):
        text = f"схемы строк {', '.join(unclaimed)} нет в поле schemes ни одной задачи"
        yield Finding(True, part.file, "", text, "Добавьте для неё задачу.")


def _repeated_rows(problem: Problem) -> Iterator[Finding]:
    rows_with: dict[tuple[object, ...], list[str]] = {}
    for row, data in problem.rows.items():
        rows_with.setdefault(tuple(data.values()), []).append(row)
    file = problem.folder.label(problem.table_file)
    for first, *copies in rows_with.values():
        if copies:
            text = f"данные те же, что в строке {first}"
            yield Finding(False, file, "", text, rows=tuple(copies))
