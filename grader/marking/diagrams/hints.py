"""Names what is wrong with a line: a slip that explains its points, or a flaw of its shape.

A flaw of shape, such as a lost step, counts even if every ordinate is within its tolerance.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from grader.course.diagrams import LEAST_POINTS, applies
from grader.course.formula import parse_formula
from grader.course.schema import LineMistakeSpec
from grader.marking.diagrams.points import ordinate
from grader.marking.diagrams.targets import Target, Targets, TypedLine, drop_of
from grader.quantities.notation import prose_text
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
NO_STEP = "На местном сопротивлении напор меняется скачком, а на вашей линии скачка здесь нет."
NO_JUMP = "Здесь линия должна меняться скачком, а у вас скачка нет."
NO_LOSS = "На этом участке есть потери напора, а ваша линия идёт горизонтально."
FLAT = "Линия вышла горизонтальной, а величина вдоль неё меняется."
RISES = "Линия поднимается по ходу потока, а без насоса полный напор может только убывать."
GAP = "Расстояние между напорной и пьезометрической линиями не равно скоростному напору v²/2g."
SWAPPED = (
    "Напорная линия идёт ниже пьезометрической: линии перепутаны местами "
    "или скоростной напор взят не с тем знаком."
)
TOO_FEW = "Для кривой нужно не меньше пяти разных точек."
TOO_NARROW = "Точки не охватывают рабочий диапазон: расставьте их по всей его длине."

_ATMOSPHERES = (98_100, 100_000, 101_325)
_WATER = 9810
_LOST = 0.25
"""A step in a line that is drawn smaller than this share of its true size counts as missing."""
_LOST_BESIDE_GIVEN = 0.05
"""The same share next to a given point, where the line's rounding errors gather."""
_GAP_TOLERANCE = 0.3
"""The share by which the gap between the energy and the piezometric line may be off."""
_LEAST_COVER, _WIDEST_HOLE, _SAME_PLACE = 0.74, 0.6, 0.01
"""As shares of a curve's range: what its points must span, the widest gap, and the least step."""

Guess = tuple[Sequence[float], str]
"""The ordinates that a slip would give, row by row, and its hint."""


class Flaw(NamedTuple):
    """A fault of a line's shape, blamed on one row of its table."""

    row: int
    hint: str
    spoils_line: bool = False
    """Whether the line fails because of this flaw, however many of its points are right."""


def line_hint(
    solution: Solution, targets: Targets, siblings: Sequence[Targets], wrong: Sequence[int]
) -> str:
    """The hint of one slip that explains every typed point of the line; empty if there is none."""
    typed = targets.key.drawing.typed
    # The student's own numbers come last, and are the likelier ground of their slip.
    for target in dict.fromkeys((targets.key, *list(targets)[-2:])):
        for ys, hint in _guesses(solution, target, siblings, len(wrong)):
            if all(target.is_near(row, ys[row]) for row in typed):
                return prose_text(hint)
    return ""


def point_hint(solution: Solution, targets: Targets, row: int, wrong: Sequence[int]) -> str:
    """The hint for a wrong point that neither a flaw nor a slip of the whole line explains."""
    key, drawing = targets.key, targets.key.drawing
    if drawing.line.curve:
        return NO_CURVE if math.isnan(key.ys[row]) else _local_slip(solution, key, row) or OFF_CURVE
    if any(target.is_near(row, target.ys[row]) for target in targets):
        return ABSCISSA
    for target in targets if row - 1 in wrong else ():
        if target.is_near(row, target.ys[row] + drawing.ys[row - 1] - target.ys[row - 1]):
            return FOLLOWS
    return ""


def shape_flaws(targets: Targets, partner: Targets | None, right: set[int]) -> list[Flaw]:
    """The flaws of a line's shape, the most telling first. `right` holds the rows that fit."""
    key = targets.key
    flaws = list(_swapped(targets, partner)) if partner else []
    if _is_flat(key) and not right.issuperset(key.drawing.typed):
        flaws += [Flaw(row, FLAT, True) for row in key.drawing.typed if row not in right]
    if key.drawing.line.curve:
        return [*flaws, *_poor_choice(targets)]
    for before, row in pairwise(key.drawing.drawn):
        if row == before + 1 and all(_lacks_step(target, before, row) for target in targets):
            flaws.append(Flaw(_blamed(key.drawing, before, row), _step_hint(key, row), True))
        elif key.drawing.line.role == "energy" and all(_rises(t, before, row) for t in targets):
            is_too_low = before not in right and row in right and before in key.drawing.typed
            flaws.append(Flaw(before if is_too_low else _blamed(key.drawing, before, row), RISES))
    if partner:
        flaws += _wrong_gaps(targets, partner, right)
    return flaws


def _mistaken_ordinates(
    solution: Solution, target: Target, mistake: LineMistakeSpec
) -> list[float]:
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
    """The hint of a listed mistake that moves only a stretch of the curve, and gives this point."""
    typed = key.drawing.typed
    for mistake in key.drawing.line.spec.mistakes:
        ys = _mistaken_ordinates(solution, key, mistake)
        unmoved = sum(math.isclose(ys[each], key.ys[each]) for each in typed)
        if 2 * unmoved >= len(typed) and key.is_near(row, ys[row]):
            return prose_text(mistake.hint)
    return ""


def _guesses(
    solution: Solution, target: Target, siblings: Sequence[Targets], wrong: int
) -> Iterator[Guess]:
    drawing, line, right = target.drawing, target.drawing.line, target.ys
    for mistake in line.spec.mistakes:
        yield _mistaken_ordinates(solution, target, mistake), mistake.hint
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
    """The ordinates of the right line when it is reversed, scaled or shifted as a whole."""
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


def _blamed(drawing: TypedLine, before: int, row: int) -> int:
    return row if row in drawing.typed else before


def _is_flat(key: Target) -> bool:
    drawing = key.drawing
    if len({drawing.ys[row] for row in drawing.typed}) != 1:
        return False
    right = [key.ys[row] for row in drawing.typed]
    return max(right) - min(right) > 2 * key.allowance(drawing.typed[0])


def _lacks_step(target: Target, before: int, row: int) -> bool:
    """Whether the line stays level where it should fall or rise."""
    drawing = target.drawing
    step, drawn = target.ys[row] - target.ys[before], drawing.ys[row] - drawing.ys[before]
    typed = (before in drawing.typed) + (row in drawing.typed)
    if not typed or not abs(drawn) < abs(step) * (_LOST if typed == 2 else _LOST_BESIDE_GIVEN):
        return False
    rounding = drawing.rounding(before, target.drop) + drawing.rounding(row, target.drop)
    if not drawing.line.is_head and not _is_jump(drawing, row):
        rounding += target.allowance(row)
    return abs(step - drawn) > rounding + 1e-9 * target.drop


def _is_jump(drawing: TypedLine, row: int) -> bool:
    return drawing.xs[row] == drawing.xs[row - 1] or drawing.line.stations[row].after_fitting


def _step_hint(key: Target, row: int) -> str:
    is_head = key.drawing.line.is_head
    if _is_jump(key.drawing, row):
        return NO_STEP if is_head else NO_JUMP
    return NO_LOSS if is_head else "На этом участке линия не горизонтальна."


def _rises(target: Target, before: int, row: int) -> bool:
    """Whether the head grows along the flow, where the right line's does not."""
    drawing, line = target.drawing, target.drawing.line
    against = line.spec.backwards and applies(line.spec.backwards, target.values)
    along = -1 if against else 1
    rise = along * (drawing.ys[row] - drawing.ys[before])
    if not rise > 0 or not along * (target.ys[row] - target.ys[before]) <= 0:
        return False
    rounding = drawing.rounding(before, target.drop) + drawing.rounding(row, target.drop)
    is_beside_given = before not in drawing.typed or row not in drawing.typed
    return rise > rounding + (target.allowance(row) if is_beside_given else 0)


def _twins(drawing: TypedLine, other: TypedLine) -> list[tuple[int, int]]:
    """The pairs of rows in which two lines have a point at the same station."""
    rows = {other.blank.rows[row].name: row for row in other.drawn}
    named = ((row, drawing.blank.rows[row].name) for row in drawing.typed)
    return [(row, rows[name]) for row, name in named if name in rows]


def _swapped(targets: Targets, partner: Targets) -> Iterator[Flaw]:
    key, other = targets.key, partner.key
    pairs = [(a, b) for a, b in _twins(key.drawing, other.drawing) if key.ys[a] != other.ys[b]]
    inverted = [
        (a, b)
        for a, b in pairs
        if (key.drawing.ys[a] - other.drawing.ys[b]) * (key.ys[a] - other.ys[b]) < 0
    ]
    if len(inverted) * 2 <= len(pairs):
        return
    for a, b in inverted:
        # The line that stands where it should is not at fault.
        half_gap = abs(key.ys[a] - other.ys[b]) / 2
        if not any(abs(key.drawing.ys[a] - target.ys[a]) < half_gap for target in targets):
            yield Flaw(a, SWAPPED, True)


def _wrong_gaps(targets: Targets, partner: Targets, right: set[int]) -> Iterator[Flaw]:
    drawing, other = targets.key.drawing, partner.key.drawing
    for a, b in _twins(drawing, other):
        if not all(_is_gap_off(*pair, a, b) for pair in zip(targets, partner, strict=False)):
            continue
        # Of two points that both fit, the farther from its place is at fault.
        if a not in right or b not in other.typed or _miss(targets, a) >= _miss(partner, b):
            yield Flaw(a, GAP)


def _miss(targets: Targets, row: int) -> float:
    return min(abs(target.drawing.ys[row] - target.ys[row]) for target in targets)


def _is_gap_off(target: Target, twin: Target, a: int, b: int) -> bool:
    drawing, other = target.drawing, twin.drawing
    gap, drawn = target.ys[a] - twin.ys[b], drawing.ys[a] - other.ys[b]
    room = _GAP_TOLERANCE * abs(gap)
    if not gap or (b not in other.typed and abs(drawn) > _LOST_BESIDE_GIVEN * abs(gap)):
        room = max(room, target.allowance(a))
    miss = abs(drawn - gap)
    return miss > room and miss > room + drawing.rounding(a, target.drop) + other.rounding(
        b, twin.drop
    )


def _poor_choice(targets: Targets) -> Iterator[Flaw]:
    """The flaws of a curve that has too few distinct points, or all of them in one part."""
    drawing = targets.key.drawing
    rows = sorted(drawing.typed, key=drawing.xs.__getitem__)
    if len(rows) < LEAST_POINTS:
        return
    xs, near = [drawing.xs[row] for row in rows], _SAME_PLACE * drop_of(targets.key.span)
    apart = [rows[0]]
    for row in rows:
        if drawing.xs[row] - drawing.xs[apart[-1]] > near:
            apart.append(row)
    if len(apart) < LEAST_POINTS:
        yield from (Flaw(row, TOO_FEW, True) for row in rows if row not in apart)
    elif not any(_covers(xs, target.span) for target in targets):
        yield Flaw(rows[-1], TOO_NARROW, True)


def _covers(xs: Sequence[float], span: Sequence[float]) -> bool:
    low, high = min(span), max(span)
    inside = [min(max(x, low), high) for x in xs]
    hole = max(right - left for left, right in pairwise(inside))
    width = high - low
    # Even steps over a longer stretch will do, if one of them falls inside the range.
    widest = max(_WIDEST_HOLE * width, min((xs[-1] - xs[0]) / 3, 0.95 * width))
    return inside[-1] - inside[0] >= _LEAST_COVER * width and hole <= widest
