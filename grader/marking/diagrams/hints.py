"""What kind of slip a line's wrong points look like."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from grader.course.formula import parse_formula
from grader.course.schema import LineMistakeSpec
from grader.marking.diagrams.targets import Target, Targets
from grader.quantities.notation import prose_text
from grader.solving.diagrams import ordinate
from grader.solving.solution import Solution, work_out

ABSOLUTE = "Отложено абсолютное давление, а нужно избыточное: атмосферное в эпюру не входит."
ABSOLUTE_HEAD = "Напоры отложены с атмосферным давлением, а нужны по избыточному."
DATUM = "Вся линия сдвинута по высоте на одну величину: проверьте плоскость сравнения."
SHIFTED = "Вся линия сдвинута на одну величину: проверьте, от чего ведётся отсчёт."
SIGN = "Линия построена с обратным знаком: проверьте правило знаков в задании."
REVERSED = "Линия построена в обратную сторону: проверьте, откуда отсчитывается абсцисса."
SCALE = "Форма линии верна, а порядок чисел — нет. Проверьте единицы в бланке."
OTHER_LINE = "Эти точки лежат на другой линии этого графика: линии перепутаны."
FOLLOWS = "Точка сдвинута вместе с предыдущей: сначала исправьте её."
ABSCISSA = "Проверьте абсциссу этой точки."
OFF_CURVE = "Точка не лежит на кривой."
NO_CURVE = "При такой абсциссе кривой нет: возьмите точку из рабочего диапазона."

_ATMOSPHERES = (98_100, 100_000, 101_325)
_WATER = 9810

Guess = tuple[Sequence[float], str]
"""The ordinates that a slip would give, row by row, and its hint."""


def line_hint(
    solution: Solution, targets: Targets, siblings: Sequence[Targets], wrong: Sequence[int]
) -> str:
    """One slip that explains every typed point of the line; empty if there is none."""
    typed = targets.key.drawing.typed
    # The student's own numbers come last, and are the likelier ground of their slip.
    for target in dict.fromkeys((targets.key, *list(targets)[-2:])):
        for ys, hint in _guesses(solution, target, siblings, len(wrong)):
            if all(target.is_near(row, ys[row]) for row in typed):
                return prose_text(hint)
    return ""


def point_hint(solution: Solution, targets: Targets, row: int, wrong: Sequence[int]) -> str:
    """For a wrong point that neither the line's shape nor one slip explains."""
    key, drawing = targets.key, targets.key.drawing
    if drawing.line.curve:
        return NO_CURVE if math.isnan(key.ys[row]) else _local_slip(solution, key, row) or OFF_CURVE
    if any(target.is_near(row, target.ys[row]) for target in targets):
        return ABSCISSA
    for target in targets if row - 1 in wrong else ():
        if target.is_near(row, target.ys[row] + drawing.ys[row - 1] - target.ys[row - 1]):
            return FOLLOWS
    return ""


def mistaken_ordinates(solution: Solution, target: Target, mistake: LineMistakeSpec) -> list[float]:
    """The line of a student who makes a listed mistake, at their own abscissas."""
    line, problem, values = target.drawing.line, solution.problem, target.values
    taken = {name: parse_formula(text)(values) for name, text in mistake.replace.items()}
    if taken:
        known = {step.id: values[step.id] for step in problem.asked if step.id in values}
        known |= {name: value for name, value in taken.items() if name in problem.steps}
        values = work_out(problem, solution.starts[0] | taken, known, line.steps - known.keys())
    if not line.curve:
        return [station.y(values) for station in line.stations]
    curve = replace(line.curve, y=parse_formula(mistake.y)) if mistake.y else line.curve
    return [ordinate(curve, x, values) for x in target.drawing.xs]


def _local_slip(solution: Solution, key: Target, row: int) -> str:
    """A listed mistake that moves only a stretch of the curve, and gives this point there."""
    typed = key.drawing.typed
    for mistake in key.drawing.line.spec.mistakes:
        ys = mistaken_ordinates(solution, key, mistake)
        unmoved = sum(math.isclose(ys[each], key.ys[each]) for each in typed)
        if 2 * unmoved >= len(typed) and key.is_near(row, ys[row]):
            return prose_text(mistake.hint)
    return ""


def _guesses(
    solution: Solution, target: Target, siblings: Sequence[Targets], wrong: int
) -> Iterator[Guess]:
    drawing, line, right = target.drawing, target.drawing.line, target.ys
    for mistake in line.spec.mistakes:
        yield mistaken_ordinates(solution, target, mistake), mistake.hint
    for pressure in _ATMOSPHERES:
        if line.role == "pressure":
            yield [y + pressure for y in right], ABSOLUTE
        elif line.role in ("energy", "piezo"):
            yield [y + pressure / _WATER for y in right], ABSOLUTE_HEAD
    yield [-y for y in right], SIGN
    if wrong < 2:
        return
    for sibling in siblings:
        other = sibling.key
        if line.curve and (curve := other.drawing.line.curve):
            yield [ordinate(curve, x, other.values) for x in drawing.xs], OTHER_LINE
        elif other.drawing.xs == drawing.xs and not target.partner:
            yield other.ys, OTHER_LINE
    yield from _moved(target)


def _moved(target: Target) -> Iterator[Guess]:
    """The right line, turned round, scaled or shifted as a whole."""
    drawing, right = target.drawing, target.ys
    mirror = dict(zip(drawing.typed, reversed(drawing.typed), strict=True))
    yield [right[mirror.get(row, row)] for row in range(len(right))], REVERSED
    far = max(drawing.typed, key=lambda row: abs(right[row]))
    if right[far] and 1e-12 < (ratio := drawing.ys[far] / right[far]) < 1e12:
        yield [y * 10.0 ** round(math.log10(ratio)) for y in right], SCALE
    shifts = [drawing.ys[row] - right[row] for row in drawing.typed]
    shift = sum(shifts) / len(shifts)
    if abs(shift) > 2 * target.allowance(far):
        yield [y + shift for y in right], DATUM if drawing.line.is_head else SHIFTED
