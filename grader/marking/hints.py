"""Finds the slip that explains a wrong answer. Where no slip fits well, there is no hint."""

import math
from collections.abc import Iterable, Sequence
from functools import lru_cache

from grader.common.text import round_to_digits
from grader.course.step_model import Step
from grader.marking.diagrams.graph_reading import reading_error, steps_on_graphs
from grader.marking.slips import (
    SWAPPED_DIGITS,
    Known,
    Slip,
    expected_value,
    has_swapped_digits,
    listed_slips,
    method_slips,
    without,
    writing_slips,
)
from grader.marking.tolerance import DEFAULT_TOLERANCE, allowance, matches
from grader.quantities.cells import Value
from grader.solving.plan import loops
from grader.solving.solution import Solution, work_out

COARSE = "Ответ округлён слишком грубо: оставьте столько цифр, сколько просит бланк."
NOT_LISTED = "Такого значения нет среди тех, из которых нужно выбирать."
OFF_A_GRAPH = "Похоже, значение снято с графика. Здесь его точности не хватает: вычислите ответ."
OTHER_CAUSE = " Возможна и другая причина. "

_ROUNDING_ON_THE_WAY = {"listed": 0.01, "general": 0.005, "writing": 0.01}
"""The share by which rounding may move a slip's value. General slips are many, so get less."""
_ALIKE = 0.001
_MOST_CAUSES = 3
_HUGE = 1e250
"""Beyond this, a value may overflow in the form's unit."""
_FARTHEST_ROUNDING = 0.1


def hint_for(solution: Solution, step: Step, answer: Value, known: Known, tolerance: float) -> str:
    """The cause of a wrong answer, or each cause that fits it alike; empty if none is known.

    `known` holds the student's own usable answers, from which the slip would have been made.
    """
    own = without(known, step)
    causes = [slip.hint for slip in _fitting_slips(solution, step, answer, known, tolerance)]
    if not causes and _is_coarse(solution, step, answer, own):
        causes = [COARSE]
    # These two leave no trace but the number, so they are named beside any other cause.
    if has_swapped_digits(solution, step, answer, own):
        causes = [*list(dict.fromkeys(causes))[: _MOST_CAUSES - 1], SWAPPED_DIGITS]
    if _is_read_off_a_graph(solution, step, answer, own):
        causes = [OFF_A_GRAPH, *causes]
    if not causes and (options := step.rule.among(solution.values)):
        return "" if any(matches(step, answer, option) for option in options) else NOT_LISTED
    return _joined(causes)


def _fitting_slips(
    solution: Solution, step: Step, answer: Value, known: Known, tolerance: float
) -> list[Slip]:
    own, blur = without(known, step), last_digit_blur(step, answer)
    slips: list[Slip] = []
    for basis in _bases(solution, step, own):
        slips += method_slips(solution, step, basis)
        slips += _writing_slips(step, answer, expected_value(solution, step, basis))
    # Failing the student's own answers, the slip may have been made from the key's.
    if not any(step.kind.distance(answer, slip.value) <= blur for slip in slips):
        from_key, expected = _from_key(solution, step)
        slips += [*from_key, *_writing_slips(step, answer, expected)]
    fitting = _best_fitting(step, answer, slips, tolerance)
    return _confirmed(solution, step, fitting, known, tolerance) or fitting


def _best_fitting(step: Step, answer: Value, slips: Sequence[Slip], tolerance: float) -> list[Slip]:
    """The slips that explain the answer about equally well, the nearest first."""
    blur, size = last_digit_blur(step, answer), step.kind.size(answer)
    fitting = [
        (distance, slip)
        for slip in slips
        if (distance := step.kind.distance(answer, slip.value))
        <= reach(step, slip, tolerance, blur)
    ]
    fitting.sort(key=lambda each: round(each[0] / (size or 1), 9))
    best = fitting[0][0] if fitting else 0
    alike = [slip for distance, slip in fitting if distance <= blur + max(_ALIKE * size, 3 * best)]
    return distinct_causes(step, alike, slips)


def distinct_causes(step: Step, alike: Sequence[Slip], known: Sequence[Slip]) -> list[Slip]:
    """Which of the equally fitting slips to name in a hint. `known` holds all the step's slips.

    A slip of method tells more than one of writing, and a listed one more than its general twin.
    """
    listed = [slip.value for slip in alike if slip.source == "listed"]
    twins = {
        slip.hint
        for slip in (known if any(each.source == "general" for each in alike) else ())
        if slip.source == "general" and any(_is_same(step, slip.value, each) for each in listed)
    }
    of_method = [slip for slip in alike if slip.source != "writing" and slip.hint not in twins]
    return of_method or list(alike[:1])


def causes_text(slips: Iterable[Slip]) -> str:
    """The hint that names all these slips."""
    return _joined(slip.hint for slip in slips)


def _joined(hints: Iterable[str]) -> str:
    return OTHER_CAUSE.join([*dict.fromkeys(hints)][:_MOST_CAUSES])


def reach(step: Step, slip: Slip, tolerance: float, blur: float) -> float:
    """How far, in SI, an answer may lie from a slip's value and still be explained by that slip."""
    allowed = allowance(step, slip.value, min(tolerance, DEFAULT_TOLERANCE))
    share = _ROUNDING_ON_THE_WAY[slip.source]
    rounding = share * max(step.kind.size(slip.value), allowed / DEFAULT_TOLERANCE)
    return min(allowed, rounding) + blur + 1e-14


def last_digit_blur(step: Step, answer: Value) -> float:
    """Half a unit of the answer's last digit, in SI, counting at least the digits that are
    asked."""
    if step.exact or not 0 < step.kind.size(answer) < _HUGE:
        return 0
    if not step.kind.is_real:
        return 5 * 10.0**-step.digits * step.kind.size(answer)
    mantissa, power = f"{abs(step.unit.from_si(answer)):.11e}".split("e")
    place = int(power) + 1 - max(len(mantissa.rstrip("0")) - 1, step.digits)
    return 0.5 * 10.0 ** (min(place, -2) if step.level else place) * step.unit.factor


def _bases(solution: Solution, step: Step, own: Known) -> list[Known]:
    """The sets of the student's answers from which the slip may have been made.

    A loop's other members may have been written down after the slip, so they are also left out.
    """
    loop = {each.id for members in loops(solution.problem) if step in members for each in members}
    outside = {name: value for name, value in own.items() if name not in loop}
    return [own, outside] if len(outside) < len(own) else [own]


@lru_cache(maxsize=4096)
def _from_key(solution: Solution, step: Step) -> tuple[list[Slip], Value]:
    """The step's slips of method, and its right value, when the other answers are the key's."""
    basis = without(solution.answers, step)
    return list(method_slips(solution, step, basis)), expected_value(solution, step, basis)


def _writing_slips(step: Step, answer: Value, expected: Value) -> Iterable[Slip]:
    if not step.kind.is_real:
        return ()
    ratio = answer / expected if expected else 0
    power = round(math.log10(ratio)) if 1e-15 < ratio < 1e15 else 0
    return writing_slips(step, expected, range(power, power + 1))


def _confirmed(
    solution: Solution, step: Step, slips: Sequence[Slip], known: Known, tolerance: float
) -> list[Slip]:
    """The slips whose hint also explains another of the student's answers; none if only one
    fits."""
    hints = {slip.hint for slip in slips}
    if len(hints) < 2:
        return []
    shown: set[str] = set()
    for other in solution.problem.asked:
        if other is not step and other.id in known and other.mistakes:
            answer, basis = known[other.id], without(known, other)
            right = Slip(expected_value(solution, other, basis), "", "listed")
            possible = [right, *listed_slips(solution, other, basis)]
            fitting = {slip.hint for slip in _best_fitting(other, answer, possible, tolerance)}
            shown |= set() if right.hint in fitting else fitting
    return [slip for slip in slips if slip.hint in shown]


def _is_read_off_a_graph(solution: Solution, step: Step, answer: Value, own: Known) -> bool:
    """Whether the answer has too few digits for a calculation, and is as near as a graph gives."""
    if step not in steps_on_graphs(solution.problem) or step.spec.graph:
        return False
    values = work_out(solution.problem, solution.conventions[0], own)
    is_near = abs(answer - values[step.id]) < reading_error(solution.problem, step, values)
    return is_near and math.isclose(answer, step.kind.rounded(answer, step.digits - 1))


def _is_coarse(solution: Solution, step: Step, answer: Value, own: Known) -> bool:
    """Whether the answer is the right value rounded to too few digits.

    A single digit may be a guess, so it counts only near the key, or if all answers have one.
    """
    if not step.kind.is_real or step.exact or not step.possible(answer):
        return False
    key, steps = solution.values, solution.problem.steps
    if _is_rounded(step, answer, expected_value(solution, step, own), 2):
        return True
    is_near = abs(answer - key[step.id]) <= _FARTHEST_ROUNDING * abs(key[step.id])
    return _is_rounded(step, answer, key[step.id], 1) and (
        is_near or all(_is_rounded(steps[name], own[name], key[name], 1) for name in own)
    )


def _is_rounded(step: Step, answer: Value, exact: Value, fewest_digits: int) -> bool:
    if not step.kind.is_real or not step.floor < abs(exact) < _HUGE:
        return False
    shown, typed = step.unit.from_si(exact), step.unit.from_si(answer)
    if step.level:
        return typed in (round(shown), round(shown, 1))
    return any(typed == round_to_digits(shown, n) for n in range(fewest_digits, step.digits))


def _is_same(step: Step, one: Value, other: Value) -> bool:
    return step.kind.distance(one, other) <= 1e-6 * step.kind.size(one)
