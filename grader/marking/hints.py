"""What kind of slip a wrong answer looks like."""

import math
from collections.abc import Iterator, Mapping
from functools import cache

from grader.common.wording import round_to_digits
from grader.course.step_model import Choice, Mistake, Step
from grader.marking.tolerance import matches
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit, convert, parse_unit
from grader.solving.solution import Solution, work_out

POWER_OF_TEN = "Цифры похожи на верные, а порядок числа — нет. Проверьте запятую и перевод единиц."
OTHER_UNIT = "Похоже, ответ записан не в тех единицах, что указаны в бланке."
SIGN = "Проверьте знак."
COARSE = "Ответ округлён слишком грубо: оставьте столько цифр, сколько просит бланк."
NOT_LISTED = "Такого значения нет среди тех, из которых нужно выбирать."

_USUAL_UNITS = (
    "м мм см дм км м² см² мм² м³ л м³/с л/с м³/ч л/мин м/с см/с Па кПа МПа бар м.вод.ст. "
    "Н кН МН кгс тс Н·м кН·м Вт кВт с мин ч ° рад об/мин рад/с"
)
# A listed mistake tells more than a general one, so it wins unless it fits plainly worse.
_GENERAL = 0.005

Guess = tuple[float, float, str]
"""What the slip would give, its handicap, and the hint."""


def hint_for(
    solution: Solution, step: Step, answer: float, known: Mapping[str, float], tolerance: float
) -> str:
    """`known` holds the student's own usable answers, from which the slip would have been made."""
    own = {name: value for name, value in known.items() if name != step.id}
    keyed = {name: value for name, value in solution.answers.items() if name != step.id}
    guesses = [guess for basis in (own, keyed) for guess in _guesses(solution, step, answer, basis)]
    fitting = [
        (abs(answer - value) / (abs(value) or 1) + handicap, order, hint)
        for order, (value, handicap, hint) in enumerate(guesses)
        if matches(step, answer, value, tolerance)
    ]
    if fitting:
        return prose_text(min(fitting)[2])
    if isinstance(step.rule, Choice):
        options = step.rule.among(solution.values)
        return "" if any(matches(step, answer, option) for option in options) else NOT_LISTED
    return ""


def mistaken_value(
    solution: Solution, step: Step, mistake: Mistake, known: Mapping[str, float]
) -> float:
    """What a student gets who makes this mistake, having these other answers."""
    problem, start = solution.problem, solution.readings[0]
    formulas = [mistake.formula] if mistake.formula else list(mistake.replace.values())
    read = {name for formula in formulas for name in formula.names if name in problem.steps}
    values = work_out(problem, start, known, read - known.keys())
    if mistake.formula:
        return mistake.formula(values)
    taken = {name: formula.text_value(values) for name, formula in mistake.replace.items()}
    steps = {name: float(value) for name, value in taken.items() if name in problem.steps}
    return float(work_out(problem, start | taken, {**known, **steps}, [step.id])[step.id])


def _guesses(
    solution: Solution, step: Step, answer: float, known: Mapping[str, float]
) -> Iterator[Guess]:
    for mistake in step.mistakes:
        yield mistaken_value(solution, step, mistake, known), 0, mistake.hint
    expected = work_out(solution.problem, solution.readings[0], known, [step.id])[step.id]
    # Beside zero, any small number would look like a power of ten.
    if not abs(expected) > step.floor:
        return
    yield -expected, _GENERAL, SIGN
    if abs(answer) > step.floor:
        for factor in _unit_factors(step.unit, step.high == 1):
            yield expected * factor, _GENERAL, OTHER_UNIT
        ratio = answer / expected
        if 1e-15 < ratio < 1e15 and not step.exact:
            yield expected * 10 ** round(math.log10(ratio)), _GENERAL * 1.01, POWER_OF_TEN
    shown, typed = step.unit.from_si(expected), step.unit.from_si(answer)
    coarse = [round_to_digits(shown, digits) for digits in range(1, step.digits)]
    if not step.exact and typed in ([round(shown), round(shown, 1)] if step.level else coarse):
        yield answer, _GENERAL, COARSE


@cache
def _unit_factors(asked: Unit, is_share: bool) -> tuple[float, ...]:
    """How an answer grows when its number is right for another unit."""
    others = ["", "%"] if is_share or asked.text == "%" else _USUAL_UNITS.split()
    sizes = (convert(1, parse_unit(text), asked) for text in others)
    return tuple(asked.factor / size for size in sizes if size and size != asked.factor)
