"""What a student gets who makes a known slip: one that the step lists, or a general one."""

import math
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from grader.common.text import round_to_digits
from grader.course.step_model import Mistake, Step
from grader.marking import general_slips
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.quantities.units import Unit, convert, parse_unit
from grader.solving.careful import careful_answers
from grader.solving.solution import Solution, work_out

POWER_OF_TEN = "Цифры похожи на верные, а порядок числа — нет. Проверьте запятую и перевод единиц."
OTHER_UNIT = "Похоже, ответ записан не в тех единицах, что указаны в бланке."
SIGN = "Проверьте знак."

_USUAL_UNITS = (
    "м мм см дм км м² см² мм² м³ л м³/с л/с м³/ч л/мин м/с см/с Па кПа МПа бар м.вод.ст. "
    "Н кН МН кгс тс Н·м кН·м Вт кВт с мин ч ° рад об/мин рад/с"
)

Known = Mapping[str, Value]
"""A student's other answers, by step id."""


class Slip(NamedTuple):
    value: Value
    hint: str
    source: Literal["listed", "general", "writing"]
    """From the step's `mistakes`; of method, in any problem; or in writing a right value down."""


def mistaken_value(solution: Solution, step: Step, mistake: Mistake, known: Known) -> Value:
    """What a student gets who makes this mistake, having these other answers."""
    problem, start = solution.problem, solution.conventions[0]
    unknown = [name for name in mistake.names if name in problem.steps and name not in known]
    values = work_out(problem, start, known, unknown) if unknown else start | dict(known)
    if mistake.formula:
        return mistake.formula.value(values)
    taken = {name: formula.value(values) for name, formula in mistake.replace.items()}
    steps = {name: value for name, value in taken.items() if name in problem.steps}
    return work_out(problem, start | taken, {**known, **steps}, [step.id])[step.id]


def listed_slips(
    solution: Solution, step: Step, known: Known, among: Iterable[Mistake] | None = None
) -> Iterator[Slip]:
    """One for each of the step's mistakes, or of those `among` them, that gives a value."""
    for mistake in step.mistakes if among is None else among:
        if has_value(value := mistaken_value(solution, step, mistake, known)):
            yield Slip(value, prose_text(mistake.hint), "listed")


@lru_cache(maxsize=4096)
def slips_from_key(solution: Solution, step: Step) -> tuple[Slip, ...]:
    """One for each mistake, NaN too, where the other answers are the key's. Forms share them."""
    known = without(solution.answers, step)
    return tuple(
        Slip(mistaken_value(solution, step, each, known), prose_text(each.hint), "listed")
        for each in step.mistakes
    )


def method_slips(solution: Solution, step: Step, known: Known) -> Iterator[Slip]:
    """The listed slips, then the general ones."""
    yield from listed_slips(solution, step, known)
    for value, hint in general_slips.values_with_hints(solution, step, known):
        if has_value(value):
            yield Slip(value, hint, "general")


def writing_slips(step: Step, right: float, powers: range) -> Iterator[Slip]:
    """A right number with the other sign, in other units, and times ten to each of the powers."""
    # Beside zero, any small number would look like a power of ten.
    if not abs(right) > step.floor:
        return
    yield Slip(-right, SIGN, "writing")
    scaled = [(factor, OTHER_UNIT) for factor in _unit_factors(step.unit, step.high == 1)]
    scaled += [(10.0**power, POWER_OF_TEN) for power in powers if power and not step.exact]
    for factor, hint in scaled:
        if step.floor < abs(right * factor) < math.inf:
            yield Slip(right * factor, hint, "writing")


def expected_value(solution: Solution, step: Step, known: Known) -> Value:
    """What the step gives with no slip, from these other answers."""
    return work_out(solution.problem, solution.conventions[0], known, [step.id])[step.id]


def without(answers: Known, step: Step) -> dict[str, Value]:
    """The answers of the other steps."""
    others = dict(answers)
    others.pop(step.id, None)
    return others


@cache
def _unit_factors(asked: Unit, is_share: bool) -> tuple[float, ...]:
    """How an answer grows when its number is right for another unit."""
    others = ["", "%"] if is_share or asked.text == "%" else _USUAL_UNITS.split()
    sizes = (convert(1, parse_unit(text), asked) for text in others)
    return tuple(asked.factor / size for size in sizes if size and size != asked.factor)


SWAPPED_DIGITS = "Похоже, при записи ответа две соседние цифры поменялись местами."

_MOST_DIGITS = 6
_HALF_EITHER_WAY = (1 + 1e-9, 1 - 1e-9)
"""24,25 is written down as 24,3 by some and as 24,2 by others."""


def has_swapped_digits(solution: Solution, step: Step, answer: Value, own: Known) -> bool:
    """Whether one swap makes the answer of the key, or of what follows from the `own` answers."""
    if not step.kind.is_real:
        return False
    typed = float(step.kind.cell(answer, 12))
    rights = {*_right_values(solution, step), expected_value(solution, step, own)}
    numbers = [step.unit.from_si(right) * nudge for right in rights for nudge in _HALF_EITHER_WAY]
    figures = _figures(typed, 12)
    return any(
        typed in swaps(number, digits)
        for digits in range(max(step.digits, len(figures)), max(step.digits, _MOST_DIGITS) + 1)
        for number in numbers
        if _figures(number, digits) == figures
    )


def _figures(number: float, digits: int) -> list[str]:
    """Its digits other than zero, sorted: a swap keeps them, and they are quick to compare."""
    mantissa = f"{abs(number):.{digits - 1}e}".partition("e")[0]
    return sorted(mantissa.replace(".", "").replace("0", ""))


def swaps(number: float, digits: int) -> Iterator[float]:
    """What each swap makes of the number, written with so many significant digits.

    A swap that only shifts the digits, as 0,10 for 1,00, is left to the hint on powers of ten.

    >>> list(swaps(24.2, 3)), list(swaps(-0.105, 3)), list(swaps(1, 3))
    ([42.2, 22.4], [-1.005, -0.015, -0.15], [])
    """
    if not 1e-15 < abs(number) < 1e15:
        return
    rounded = Decimal(repr(round_to_digits(number, digits)))
    text = f"{rounded:.{max(digits - 1 - rounded.adjusted(), 0)}f}"
    places = [place for place, char in enumerate(text) if char.isdigit()]
    for left, right in pairwise(places):
        chars = list(text)
        chars[left], chars[right] = chars[right], chars[left]
        swapped = Decimal("".join(chars))
        if swapped.normalize().as_tuple().digits != rounded.normalize().as_tuple().digits:
            yield float(swapped)


@lru_cache(maxsize=4096)
def _right_values(solution: Solution, step: Step) -> set[Value]:
    """The keys, and what a student gets who rounds on the way."""
    return {_careful(solution)[step.id], *(key[step.id] for key in solution.keys)}


_careful = lru_cache(maxsize=2048)(careful_answers)
