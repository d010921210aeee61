"""When two values count as the same answer."""

from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.quantities.units import parse_unit

DEFAULT_TOLERANCE = 0.02
_EXACT = 1e-6
# Lets a value on the very edge pass, whatever binary rounding did to it.
_ON_THE_EDGE = 1 - 1e-9


def relative_tolerance(step: Step, setting: float = DEFAULT_TOLERANCE) -> float:
    """The step's tolerance as a fraction. Its own wins, unless the instructor has widened
    theirs."""
    if step.exact:
        return _EXACT
    if step.tolerance is None:
        return 0 if step.level else setting
    return max(step.tolerance, setting) if setting > DEFAULT_TOLERANCE else step.tolerance


def allowance(step: Step, expected: Value, setting: float = DEFAULT_TOLERANCE) -> float:
    """How far, in SI, an answer may lie from the expected value."""
    return max(relative_tolerance(step, setting) * step.kind.size(expected), step.floor)


def tolerance_text(step: Step, expected: Value, setting: float = DEFAULT_TOLERANCE) -> str:
    """The step's tolerance as text: `±2 %`, `±0,15 м` or «точно»."""
    if step.exact:
        return "точно"
    share = relative_tolerance(step, setting)
    is_relative = share * step.kind.size(expected) >= step.floor
    return "±" + (parse_unit("%").format(share) if is_relative else step.unit.format(step.floor))


def matches(step: Step, answer: Value, expected: Value, setting: float = DEFAULT_TOLERANCE) -> bool:
    """Whether the answer lies within the `allowance` of the expected value."""
    kind = step.kind
    gap = kind.distance(answer, expected) * _ON_THE_EDGE - 1e-14
    return gap <= relative_tolerance(step, setting) * kind.size(expected) or gap <= step.floor
