"""A right number written down with two neighbouring digits swapped: 22,4 for 24,2."""

from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise

from grader.common.wording import round_to_digits
from grader.course.step_model import Step
from grader.marking.slips import Known, expected_value
from grader.quantities.cells import Value
from grader.solving.careful import careful_answers
from grader.solving.solution import Solution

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
