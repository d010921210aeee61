"""Remarks on results that can't be so in nature. They cost no points."""

from collections.abc import Iterator, Sequence

from grader.course.step_model import Step
from grader.marking.model import StepMark
from grader.quantities.units import parse_unit
from grader.solving.solution import Solution

_ATMOSPHERE = {parse_unit("Па").dimension: 101_325, parse_unit("м").dimension: 10.33}
_OUT_OF_SCALE = 100


def absurd_results(solution: Solution, marks: Sequence[StepMark]) -> Iterator[str]:
    """One sentence for each kind of absurdity among the answers that are not right."""
    symbols: dict[str, list[str]] = {}
    for mark in marks:
        step, value = mark.step, mark.value
        if mark.verdict in ("wrong", "carried") and value is not None and step.kind.is_real:
            key = solution.values[step.id]
            if (why := why_absurd(step, value, key)) and not why_absurd(step, key, key):
                symbols.setdefault(why, []).append(step.mention)
    for why, listed in symbols.items():
        yield f"Результат физически невозможен ({', '.join(listed)}): {why}."


def why_absurd(step: Step, value: float, key: float) -> str:
    """Why the step can't have this value in nature, when `key` is right; empty if it can."""
    name = step.name.lower()
    if step.exact and value > 0:
        return ""
    if value < 0 and not step.possible(value):
        return "такая величина не бывает отрицательной"
    if not step.possible(value):
        return "такая величина не равна нулю" if not value else "он вне возможных пределов"
    if name.startswith("вакуум") and value > _ATMOSPHERE.get(step.unit.dimension, value):
        return "вакуум не бывает больше атмосферного давления"
    if name.startswith("кпд") and value > 1:
        return "КПД не бывает больше единицы"
    size, scale = abs(value), abs(key)
    is_tiny = step.low is None and size * _OUT_OF_SCALE < scale
    if scale > step.floor and (size > _OUT_OF_SCALE * scale or is_tiny):
        return "при данных задачи такой порядок величины недостижим"
    return ""
