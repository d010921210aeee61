"""When two values count as the same answer."""

from grader.course.step_model import Step

DEFAULT_TOLERANCE = 0.02
_EXACT = 1e-6


def relative_tolerance(step: Step, setting: float = DEFAULT_TOLERANCE) -> float:
    """A fraction. A step's own stays as it is, until the instructor asks for more leniency."""
    if step.exact:
        return _EXACT
    if step.tolerance is None:
        return 0 if step.level else setting
    return max(step.tolerance, setting) if setting > DEFAULT_TOLERANCE else step.tolerance


def allowance(step: Step, expected: float, setting: float = DEFAULT_TOLERANCE) -> float:
    """How far, in SI, an answer may lie from the expected value."""
    return max(relative_tolerance(step, setting) * abs(expected), step.floor)


def matches(step: Step, answer: float, expected: float, setting: float = DEFAULT_TOLERANCE) -> bool:
    # The last terms let a value on the very edge pass, whatever binary rounding did to it.
    return abs(answer - expected) <= allowance(step, expected, setting) * (1 + 1e-9) + 1e-14
