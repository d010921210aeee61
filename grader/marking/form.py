"""A form's cells → its marks."""

import math
from collections.abc import Mapping, Sequence

from grader.course.model import Given, Problem
from grader.marking.following import Follower
from grader.marking.hints import hint_for
from grader.marking.model import Marks, Measurement, ProblemMarks, StepMark, Verdict
from grader.marking.scoring import scored, share_of
from grader.quantities.answers import read_entry
from grader.quantities.cells import Entry, Reading
from grader.quantities.notation import prose_text
from grader.settings import Settings
from grader.solving.solution import Solution, remarks, solve

_NO_KEY = "Этот ответ нельзя проверить: сначала исправьте измерения."


def mark_form(
    solutions: Sequence[Solution],
    answers: Mapping[str, Entry],
    settings: Settings | None = None,
    measured: bool = False,
) -> Marks:
    """`answers` are by code. With `measured`, the key is solved from the readings among them."""
    settings = settings or Settings()
    return scored([_mark_cells(each, answers, settings, measured) for each in solutions], settings)


def mark_numbers(
    solution: Solution, answers: Mapping[str, float], settings: Settings | None = None
) -> ProblemMarks:
    """The marks of one problem's answers, given in SI by step id."""
    readings = {
        step.id: Reading("number", "", answers[step.id])
        if step.id in answers
        else Reading("missing")
        for step in solution.problem.asked
    }
    return _mark(solution, readings, settings or Settings(), ())


def _mark_cells(
    solution: Solution, answers: Mapping[str, Entry], settings: Settings, measured: bool
) -> ProblemMarks:
    problem = solution.problem
    taken = tuple(_measurement(problem, given, answers) for given in problem.measured if measured)
    if taken:
        typed = {each.given.id: math.nan if each.value is None else each.value for each in taken}
        solution = solve(problem, solution.data | typed)
    readings = {
        step.id: read_entry(answers.get(problem.code(step)), step.unit) for step in problem.asked
    }
    return _mark(solution, readings, settings, taken)


def _measurement(problem: Problem, given: Given, answers: Mapping[str, Entry]) -> Measurement:
    code = problem.code(given)
    reading = read_entry(answers.get(code), given.unit)
    assert given.measured
    low, high = given.measured
    if reading.status != "number" or reading.value is None:
        return Measurement(code, given, reading.raw, None, reading.reason or "Впишите измерение.")
    if not low <= reading.value <= high:
        limits = f"от {given.unit.format(low)} до {given.unit.format(high)}"
        return Measurement(code, given, reading.raw, None, f"Измерение должно быть {limits}.")
    return Measurement(code, given, reading.raw, reading.value)


def _mark(
    solution: Solution,
    readings: Mapping[str, Reading],
    settings: Settings,
    taken: tuple[Measurement, ...],
) -> ProblemMarks:
    problem = solution.problem
    follower = Follower(solution, settings.tolerance / 100)
    numbers = {
        name: reading.value
        for name, reading in readings.items()
        if reading.value is not None and not math.isnan(solution.values[name])
    }
    verdicts = follower.verdicts(numbers)
    # The number under a date format is what the student meant only if it is the right one.
    while dates := [
        n for n in numbers if readings[n].status == "date" and verdicts[n] != "correct"
    ]:
        numbers = {name: value for name, value in numbers.items() if name not in dates}
        verdicts = follower.verdicts(numbers)

    marks = []
    for step in problem.asked:
        reading, value = readings[step.id], numbers.get(step.id)
        verdict, hint = (verdicts[step.id], "") if value is not None else _without_number(reading)
        if verdict == "wrong" and value is not None:
            hint = hint_for(solution, step, value, follower.usable(numbers), follower.tolerance)
        marks.append(StepMark(problem.code(step), step, verdict, reading.raw, value, hint))

    share = share_of(marks, settings)
    warnings = [f"{each.given.name}: {each.fault}" for each in taken if each.fault]
    warnings += [each.text for each in remarks(problem, solution.values) if each.to_student]
    return ProblemMarks(solution, tuple(marks), share, taken, tuple(map(prose_text, warnings)))


def _without_number(reading: Reading) -> tuple[Verdict, str]:
    if reading.status == "missing":
        return "missing", ""
    if reading.status == "alien_unit":
        return "wrong", reading.reason
    return "unreadable", reading.reason or _NO_KEY
