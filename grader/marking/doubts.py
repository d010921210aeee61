"""Remarks that cost no points: results that nature rules out, and signs of a wrong method."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

from grader.course.step_model import Step
from grader.marking.hints import causes_text, last_digit_blur
from grader.marking.messages import Message, mentioned
from grader.marking.model import StepMark, Verdict
from grader.marking.slips import Known, Slip, expected_value, listed_slips, slips_from_key, without
from grader.marking.tolerance import allowance, matches
from grader.quantities.cells import Value
from grader.quantities.units import parse_unit
from grader.solving.plan import plan
from grader.solving.solution import Solution

FROM_WRONG = "Он вычислен из неверного ответа одного из прежних шагов."

_LEAST_MISS = 0.0015
"""An answer within this share of the key, after its last digit's rounding, is never doubted."""
_FAR = 0.05
_FAR_ALLOWANCES = 5
_USUAL_DIGITS = 3

_ATMOSPHERE = {parse_unit("Па").dimension: 101_325, parse_unit("м").dimension: 10.33}
_OUT_OF_SCALE = 100


def doubts_of(
    solution: Solution, answers: Known, verdicts: Mapping[str, Verdict]
) -> dict[str, str]:
    """For each accepted answer that looks like a slip, a sentence for the instructor, by step
    id."""
    steps, key = solution.problem.steps, solution.values
    sound = {name: value for name, value in answers.items() if verdicts[name] == "correct"}
    doubted = [steps[name] for name in sound if _misses(steps[name], sound[name], key[name])]
    is_by_key = bool(doubted) and all(matches(steps[n], sound[n], key[n]) for n in sound)
    found = {step.id: _doubt(solution, step, answers, sound, is_by_key) for step in doubted}
    return {name: doubt for name, doubt in found.items() if doubt}


def absurd_results(solution: Solution, marks: Sequence[StepMark]) -> Iterator[str]:
    """A sentence for each way in which the student's wrong answers are physically impossible."""
    absurd: dict[str, list[Step]] = {}
    for mark in marks:
        step, value = mark.step, mark.value
        if mark.verdict in ("wrong", "carried") and value is not None and step.kind.is_real:
            key = solution.values[step.id]
            if (why := why_absurd(step, value, key)) and not why_absurd(step, key, key):
                absurd.setdefault(why, []).append(step)
    for why, steps in absurd.items():
        yield Message("Результат физически невозможен (", mentioned(steps), f"): {why}.")


def why_absurd(step: Step, value: float, key: float) -> str:
    """Why this value of the step is physically impossible, given the `key`; empty if it is not."""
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


def _misses(step: Step, answer: Value, key: Value) -> bool:
    """Whether the answer is far enough from the key to be worth a closer look."""
    return not step.exact and step.kind.distance(answer, key) > _LEAST_MISS * step.kind.size(answer)


def _doubt(solution: Solution, step: Step, answers: Known, sound: Known, is_by_key: bool) -> str:
    answer, kind = answers[step.id], step.kind
    least, blur = _LEAST_MISS * kind.size(answer), last_digit_blur(step, answer)
    miss = kind.distance(answer, solution.values[step.id]) - blur
    if miss <= least:
        return ""
    own = without(sound, step)
    near = _suspects(solution, step, answers, sound, is_by_key)
    is_far = partial(_passes_by_floor_alone, step, answer)
    by_floor = is_far(solution.values[step.id]) and is_far(expected_value(solution, step, own))
    if not (near or by_floor):
        return ""
    # The miss can only shrink, so the search ends as soon as no slip fits it.
    for value in chain([solution.values[step.id]], _right_values(solution, step, own)):
        miss = min(miss, kind.distance(answer, value) - blur)
        # A small miss may be careless rounding, so the smaller it is, the closer the slip must fit.
        room = blur + miss / 2 * miss / max(miss, allowance(step, answer))
        near = [slip for slip in near if kind.distance(answer, slip.value) <= room]
        if miss <= least or not (near or by_floor):
            return ""
    accepted = f"ответ {kind.text(answer, 6)} засчитан"
    if near:
        return f"{accepted}, но к ошибке он гораздо ближе, чем к ключу. {causes_text(near)}"
    return f"{accepted} по абсолютному допуску, но от ключа он далёк."


def _suspects(
    solution: Solution, step: Step, answers: Known, sound: Known, is_by_key: bool
) -> list[Slip]:
    """The mistakes that might have led to the student's accepted answer to this step.

    `answers` are the student's answers, and `sound` are those of them that were marked correct.
    `is_by_key` says that all of `sound` match the key itself, so far-off mistakes can be skipped.
    """
    answer, main = answers[step.id], solution.problem.main_steps
    far = _FAR_ALLOWANCES * allowance(step, answer)
    # Then a slip that lands far off from the key's answers lands far off from the student's.
    from_key = [
        (mistake, slip)
        for mistake, slip in zip(step.mistakes, slips_from_key(solution, step), strict=True)
        if not (is_by_key and step.kind.distance(answer, slip.value) > far)
    ]
    mistakes = [mistake for mistake, _ in from_key]
    slips = list(listed_slips(solution, step, without(sound, step), mistakes))
    slips += (slip for _, slip in from_key)
    if step in main and len(sound) < len(answers) and all(each.id in sound for each in main):
        carried = expected_value(solution, step, without(answers, step))
        slips.append(Slip(carried, FROM_WRONG, "general"))
    return slips


def _passes_by_floor_alone(step: Step, answer: Value, right: Value) -> bool:
    """Whether the answer is over 5 % off, and only the absolute tolerance accepts it."""
    size = step.kind.size(right)
    is_far = _FAR * size < step.kind.distance(answer, right) <= step.floor
    return is_far and size > step.floor and not step.level


def _right_values(solution: Solution, step: Step, own: Known) -> Iterator[Value]:
    """The step's value in each key, and from the student's right answers, rounded or not."""
    yield from {key[step.id] for key in solution.keys}
    problem = solution.problem
    work = plan(problem, frozenset([step.id]), frozenset(own))
    for start in solution.starts_for(work.inputs):
        for is_rounding in (False, True):
            values = start | dict(own)
            for action in work.actions:
                action(values)
                each = action.step
                if is_rounding and each is not step and not (each.exact or each.level):
                    values[each.id] = each.kind.rounded(values[each.id], _USUAL_DIGITS)
            yield values[step.id]
            yield from (way.value(values) for way in step.also if way.names <= values.keys())
