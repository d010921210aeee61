"""Sets what only solving every variant can tell: the bounds of searches, signs, floors, digits."""

import math
from collections.abc import Callable, Iterable, Iterator

from grader.authoring.importing.found_values import ANYWHERE, upstream
from grader.authoring.importing.model import ProblemDraft, Quantity, sentence_start
from grader.course.cells.syntax import Call
from grader.course.formula import Values
from grader.course.model import Problem
from grader.course.rules.cell import Cell
from grader.course.rules.equation import Equation
from grader.errors import InputError
from grader.quantities.kind import has_value
from grader.quantities.units import parse_unit
from grader.solving import Solution, solve

_NOISE, _FLOOR_SHARE = 1e-7, 0.005
_NO_ROUNDING = "Промежуточные значения не округляйте."
_KEEP_NEAR = "Проверьте формулы и оставьте в книге близкое к ответу значение."
_DIGITS = (4, 5, 6, 8)
_WIDTHS = (1.2, 2, 5, 20, 100, 10_000)

UnfairSteps = Callable[[Solution], Iterable[str]]
"""Gives the steps that are marked unfairly when students round as the form allows."""


def fit(draft: ProblemDraft, load: Callable[[], Problem], unfair_steps: UnfairSteps) -> None:
    """`load` gives the problem as the draft stands at the time."""
    if sought := [step for step in draft.steps if "between" in step.fields]:
        _fit_bounds(sought, load)
    problem = load()
    solutions = _solutions(problem)
    for step in draft.steps:
        if not any(has_value(each[step.id]) for each in solutions):
            raise _never_solved(step, sought, problem, solutions[0])
        _fit_range(step, problem, solutions)
        rule = problem.steps[step.id].rule
        is_hidden = isinstance(rule, Cell) and not rule.as_written and not step.is_told_by_handbook
        if is_hidden and step.fields.get("print"):
            draft.notes.append(
                f"{sentence_start(step.cell)}: эту формулу нельзя напечатать в задании. "
                "Опишите в условии, как её считать."
            )
    # A sign that one row of a table has is possible in the others, and telling which gives it away.
    for grid in draft.grids:
        own = [step for step in draft.steps if step.table is grid.table]
        signed = {grid.table.line_of(step.cell) for step in own if step.fields.get("signed")}
        for step in own:
            if grid.table.line_of(step.cell) in signed:
                step.fields["signed"] = True
    _fit_digits(draft, load, unfair_steps)


def _fit_digits(
    draft: ProblemDraft, load: Callable[[], Problem], unfair_steps: UnfairSteps
) -> None:
    """Asks for more digits where three would cost a careful student a later answer."""
    steps = {step.id: step for step in draft.steps}
    for digits in _DIGITS:
        problem = load()
        solutions = (solve(problem, data) for data in problem.rows.values())
        solved = (x for x in solutions if all(has_value(x.values[name]) for name in steps))
        lost = {name for solution in solved for name in unfair_steps(solution)}
        rough = {x for name in lost for x in upstream(steps[name]) if not x.is_given}
        if not rough:
            return
        lines = {(x.table, x.table.line_of(x.cell)) for x in rough if x.table}
        for step in draft.steps:
            if step in rough or (
                step.table and (step.table, step.table.line_of(step.cell)) in lines
            ):
                # A value that is then sought in a table can't be rounded at all.
                is_unrounded = digits == _DIGITS[-1] and step.role == "worked"
                step.fields |= {"exact": True} if is_unrounded else {"digits": digits}
        if any(x.role == "worked" for x in rough) and _NO_ROUNDING not in draft.fields["rules"]:
            draft.fields["rules"].append(_NO_ROUNDING)


def _never_solved(
    step: Quantity, sought: list[Quantity], problem: Problem, values: Values
) -> InputError:
    """The refusal of a step that has no value in any variant."""
    for each in upstream(step):
        if each in sought and not has_value(values[each.id]):
            return InputError("циклическая ссылка не сходится", _KEEP_NEAR, place=str(each.cell))
    cause = problem.steps[step.id].rule.failure(values).cause
    fault = cause.replace(f"формула книги ({step.cell})", "формула")
    return InputError(fault, "Исправьте формулу или данные.", place=str(step.cell))


def _solutions(problem: Problem) -> list[Values]:
    return [solve(problem, data).values for data in problem.rows.values()]


def _fit_bounds(sought: list[Quantity], load: Callable[[], Problem]) -> None:
    """Takes the widest bounds that give the same roots as the narrowest that give the most.

    The narrow ones lie around the workbook's own value, so of several roots the author's is kept.
    """
    best: list[float] = []
    chosen = [ANYWHERE] * len(sought)
    for bounds in zip(*map(_bounds_to_try, sought), strict=True):
        for step, own in zip(sought, bounds, strict=True):
            step.fields["between"] = own
        problem = load()
        solved = (x for x in _solutions(problem) if all(_is_root(problem, y, x) for y in sought))
        roots = _numbers(list(solved), [step.id for step in sought])
        is_same = len(roots) == len(best) and all(
            math.isclose(one, other, rel_tol=1e-6) for one, other in zip(roots, best, strict=True)
        )
        # A value may change its sign only if it has to, and if some variant keeps the author's.
        spans_zero = bounds[0][0] < 0 < bounds[0][1]
        may_change_sign = best or not sought[0].value
        if (len(roots) > len(best) and (may_change_sign or not spans_zero)) or (
            is_same and not spans_zero
        ):
            best, chosen = roots, list(bounds)
    if not best and (cells := [step.cell for step in sought if "equation" in step.fields]):
        raise InputError("подбор не находит значения", _KEEP_NEAR, place=str(cells[0]))
    for step, own in zip(sought, chosen, strict=True):
        step.fields["between"] = own


def _is_root(problem: Problem, step: Quantity, values: Values) -> bool:
    """False where the sides of an equation only jump past one another."""
    rule = problem.steps[step.id].rule
    if not isinstance(rule, Equation):
        return True
    left, right = rule.sides(values, values[step.id])
    terms = _numbers([values], [x.id for each in step.reads for x in each.reads])
    return math.isclose(
        left, right, rel_tol=1e-4, abs_tol=1e-6 * max(map(abs, terms), default=1) * (not right)
    )


def _bounds_to_try(step: Quantity) -> Iterator[list[float]]:
    typed = step.value if isinstance(step.value, float) else 0
    guess = parse_unit(step.unit).to_si(typed or 1.0)
    for width in _WIDTHS:
        yield sorted(float(f"{end:.2g}") for end in (guess / width, guess * width))
    for width in _WIDTHS[2::2]:
        yield [float(f"{side * abs(guess) * width:.1g}") for side in (-1, 1)]


def _fit_range(step: Quantity, problem: Problem, solutions: list[Values]) -> None:
    """Lets a step be negative if some key is, and gives it a `floor` if some key is zero."""
    keys = _numbers(solutions, [step.id])
    if not all(map(problem.steps[step.id].possible, keys)):
        step.fields["signed"] = True
    unit = parse_unit(step.unit)
    alike = [x.id for x in step.reads if parse_unit(x.unit).dimension == unit.dimension]
    size = max(map(abs, _numbers(solutions, [step.id, *alike])), default=0)
    rule = problem.steps[step.id].rule
    if unit.from_si(size) < _NOISE and isinstance(rule, Cell) and _cancels(rule):
        keys, size = [0], 0
    if any(abs(key) <= _NOISE * size for key in keys):
        floor = unit.from_si(size) * _FLOOR_SHARE or _FLOOR_SHARE
        step.fields = {"floor": float(f"{floor:.1g}")} | step.fields | {"signed": True}


def _cancels(rule: Cell) -> bool:
    """Whether a cell is a check such as (P₁ − P₂)/P₁, of which only binary noise is left."""
    calculation = rule.workbook.calculation
    node = calculation.tree(rule.place)
    while isinstance(node, Call) and node.name in ("*", "/", "neg", "ABS"):
        node = next((x for x in node.arguments if isinstance(x, Call)), None)
    if not (isinstance(node, Call) and node.name in ("+", "-")):
        return False
    programs = (
        calculation.program(rule.place, calculation.saved, x) for x in (node, node.arguments[1])
    )
    whole, term = (x(tuple(calculation.saved[y] for y in x.inputs)) for x in programs)
    return isinstance(whole, float) and isinstance(term, float) and abs(whole) < _NOISE * abs(term)


def _numbers(solutions: list[Values], names: list[str]) -> list[float]:
    values = (solution[name] for solution in solutions for name in names)
    return [value for value in values if isinstance(value, float) and math.isfinite(value)]
