"""Accepted answers that look like a wrong method. The verdict stays; the instructor is told."""

from collections.abc import Iterator, Mapping
from functools import partial

from grader.course.step_model import Step
from grader.marking.hints import causes_text, last_digit_blur
from grader.marking.model import Verdict
from grader.marking.slips import Known, Slip, expected_value, listed_slips, slips_from_key, without
from grader.marking.tolerance import allowance
from grader.quantities.cells import Value
from grader.solving.plan import plan
from grader.solving.solution import Solution

FROM_WRONG = "Он вычислен из неверного ответа одного из прежних шагов."

_LEAST_MISS = 0.0015
"""A miss of the key under this share, beyond the last digit's rounding, tells nothing."""
_FAR = 0.05
_USUAL_DIGITS = 3


def doubts_of(
    solution: Solution, answers: Known, verdicts: Mapping[str, Verdict]
) -> dict[str, str]:
    """By step id, why a `correct` answer deserves the instructor's look."""
    sound = {name: value for name, value in answers.items() if verdicts[name] == "correct"}
    steps = (solution.problem.steps[name] for name in sound)
    found = {step.id: _doubt(solution, step, answers, sound) for step in steps if not step.exact}
    return {name: doubt for name, doubt in found.items() if doubt}


def _doubt(solution: Solution, step: Step, answers: Known, sound: Known) -> str:
    answer, kind = answers[step.id], step.kind
    least, miss = _LEAST_MISS * kind.size(answer), kind.distance(answer, solution.values[step.id])
    # Most answers end here, before their digits need counting.
    if miss <= least:
        return ""
    blur = last_digit_blur(step, answer)
    miss -= blur
    if miss <= least:
        return ""
    own = without(sound, step)
    near = _suspects(solution, step, answers, sound)
    is_far = partial(_passes_by_floor_alone, step, answer)
    by_floor = is_far(solution.values[step.id]) and is_far(expected_value(solution, step, own))
    # The miss can only shrink, so the search ends as soon as no slip fits it.
    for value in _right_values(solution, step, own):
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


def _suspects(solution: Solution, step: Step, answers: Known, sound: Known) -> list[Slip]:
    main = solution.problem.main_steps
    slips = [*listed_slips(solution, step, without(sound, step)), *slips_from_key(solution, step)]
    if step in main and len(sound) < len(answers) and all(each.id in sound for each in main):
        carried = expected_value(solution, step, without(answers, step))
        slips.append(Slip(carried, FROM_WRONG, "general"))
    return slips


def _passes_by_floor_alone(step: Step, answer: Value, right: Value) -> bool:
    size = step.kind.size(right)
    is_far = _FAR * size < step.kind.distance(answer, right) <= step.floor
    return is_far and size > step.floor and not step.level


def _right_values(solution: Solution, step: Step, own: Known) -> Iterator[Value]:
    """The keys, and what the student's right answers give, with and without rounding on the way."""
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
