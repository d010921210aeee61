"""An angle, compared round the circle: 309,81° is −50,19°."""

import math
from dataclasses import dataclass

from grader.quantities.real import Real

# Three digits of 349,6° are 350°, which is coarser than three digits of −10,4°.
_ROUNDING = math.radians(0.5)


@dataclass(frozen=True)
class Angle(Real):
    def distance(self, answer: float, expected: float) -> float:
        gap = abs(answer - expected)
        # An angle of more than a turn is a rotation, and its turns count.
        if gap <= math.pi or not max(abs(answer), abs(expected)) <= math.tau:
            return gap
        return max(abs(gap - math.tau) - _ROUNDING * (abs(answer) > math.pi), 0)
