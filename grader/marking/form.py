"""Marks the cells of a form, and marks it again when the instructor accepts answers by hand."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from grader.course.model import Given, Problem
from grader.course.step_model import Step
from grader.intake.model import PointEntry
from grader.marking.diagrams.verdicts import accepted_lines, mark_diagrams
from grader.marking.doubts import absurd_results, doubts_of
from grader.marking.following import Answers, Follower
from grader.marking.hints import hint_for
from grader.marking.model import Marks, Measurement, ProblemMarks, StepMark, Verdict
from grader.marking.passing import scored, share_of
from grader.marking.slips import expected_value, without
from grader.marking.tolerance import matches
from grader.quantities.answers import THOUSANDS_MARK, thousands_value
from grader.quantities.cells import Entry, Reading, Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.settings import Settings
from grader.solving.plan import plan
from grader.solving.solution import Solution, remarks, solve

_NO_KEY = "Этот ответ нельзя проверить: сначала исправьте измерения."


def mark_form(
    solutions: Sequence[Solution],
    answers: Mapping[str, Entry],
    settings: Settings | None = None,
    measured: bool = False,
    points: Mapping[str, PointEntry] | None = None,
) -> Marks:
    """Marks a whole form. `answers`, and `points` if diagrams are asked, are keyed by code.

    With `measured`, the key is solved from the measurements among the answers.
    """
    settings = settings or Settings()
    problems = [_mark_cells(each, answers, settings, measured) for each in solutions]
    if points is not None:
        least = settings.least_diagram_score if settings.grade_rule == "lowest" else 0
        problems = [
            replace(
                each,
                lines=mark_diagrams(each.solution, each.steps, points, settings),
                least_diagram_score=least,
            )
            for each in problems
        ]
    return scored(problems, settings)


def mark_numbers(
    solution: Solution, answers: Mapping[str, Value], settings: Settings | None = None
) -> ProblemMarks:
    """Marks one problem's answers, which are given in SI by step id.

    >>> from grader.course.course import load_course
    >>> problem = load_course("head-lines").problem("rig")
    >>> key = solve(problem, problem.rows["1"] | {"Q": 0.000531})
    >>> marks = mark_numbers(key, {"v1": 2.0, "hv1": 0.204})
    >>> {mark.step.id: mark.verdict for mark in marks.steps if mark.value}
    {'v1': 'wrong', 'hv1': 'carried'}
    """
    readings = {
        step.id: Reading("number", "", answers[step.id])
        if step.id in answers
        else Reading("missing")
        for step in solution.problem.asked
    }
    return _mark(solution, readings, settings or Settings(), ())


def with_accepted(marks: Marks, codes: Collection[str], settings: Settings) -> Marks:
    """The marks with these codes made `correct`, as are answers carried from them alone."""
    return scored([_accepted(each, codes, settings) for each in marks.problems], settings)


def _mark_cells(
    solution: Solution, answers: Mapping[str, Entry], settings: Settings, measured: bool
) -> ProblemMarks:
    problem = solution.problem
    taken = tuple(_measurement(problem, given, answers) for given in problem.measured if measured)
    if taken:
        typed = {each.given.id: math.nan if each.value is None else each.value for each in taken}
        solution = solve(problem, solution.data | typed)
    coded = zip(problem.asked_codes, problem.asked, strict=True)
    readings = {step.id: step.kind.read(answers.get(code)) for code, step in coded}
    return _mark(solution, readings, settings, taken)


def _measurement(problem: Problem, given: Given, answers: Mapping[str, Entry]) -> Measurement:
    code = problem.code(given)
    reading = given.kind.read(answers.get(code))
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
    answers = {
        name: reading.value
        for name, reading in readings.items()
        if reading.value is not None and has_value(solution.values[name])
    }
    verdicts = follower.verdicts(answers)
    # The number under a date format is what the student meant only if it is the right one.
    while dates := [
        n for n in answers if readings[n].status == "date" and verdicts[n] != "correct"
    ]:
        answers = {name: value for name, value in answers.items() if name not in dates}
        verdicts = follower.verdicts(answers)

    marks = []
    for code, step in zip(problem.asked_codes, problem.asked, strict=True):
        reading, value = readings[step.id], answers.get(step.id)
        verdict, hint = (verdicts[step.id], "") if value is not None else _without_value(reading)
        if verdict == "wrong" and value is not None:
            hint = _hint(follower, step, reading, answers)
        marks.append(StepMark(code, step, verdict, reading.raw, value, hint))

    warnings = [f"{each.given.name}: {each.fault}" for each in taken if each.fault]
    warnings += [each.text for each in remarks(problem, solution.values) if each.to_student]
    warnings = [*map(prose_text, warnings), *absurd_results(solution, marks)]
    doubts = {
        problem.code(problem.steps[name]): doubt
        for name, doubt in doubts_of(solution, answers, verdicts).items()
    }
    share = share_of(marks, settings)
    return ProblemMarks(solution, tuple(marks), share, taken, tuple(warnings), doubts)


def _hint(follower: Follower, step: Step, reading: Reading, answers: Answers) -> str:
    meant = thousands_value(reading)
    if meant is not None and follower.verdicts({**answers, step.id: meant})[step.id] != "wrong":
        return THOUSANDS_MARK
    solution, answer = follower.solution, answers[step.id]
    known = follower.usable(answers)
    if len(known) < len(answers):
        # An impossible value earns no credit, but if it merely follows, the slip lies earlier.
        follows = expected_value(solution, step, without(answers, step))
        if matches(step, answer, follows, follower.tolerance):
            return ""
    return hint_for(solution, step, answer, known, follower.tolerance)


def _without_value(reading: Reading) -> tuple[Verdict, str]:
    if reading.status == "missing":
        return "missing", ""
    if reading.status == "alien_unit":
        return "wrong", reading.reason
    return "unreadable", reading.reason or _NO_KEY


def _accepted(marks: ProblemMarks, codes: Collection[str], settings: Settings) -> ProblemMarks:
    accepted = {mark.step.id for mark in marks.steps if mark.code in codes}
    marks = replace(marks, lines=accepted_lines(marks.lines, codes, settings))
    if not accepted:
        return marks
    slips = {mark.step.id for mark in marks.steps if mark.verdict == "wrong"}
    steps = []
    for mark in marks.steps:
        causes = _sources(marks, mark.step.id) & slips if mark.verdict == "carried" else set()
        is_mended = mark.step.id in accepted or (causes and causes <= accepted)
        steps.append(mark._replace(verdict="correct", hint="") if is_mended else mark)
    doubts = {code: doubt for code, doubt in marks.doubts.items() if code not in codes}
    return replace(marks, steps=tuple(steps), share=share_of(steps, settings), doubts=doubts)


def _sources(marks: ProblemMarks, name: str) -> set[str]:
    """The ids of the answers that this answer was worked from, looking through carried ones."""
    problem, answered = marks.problem, frozenset(marks.own_answers)
    carried = {mark.step.id for mark in marks.steps if mark.verdict == "carried"}
    found: set[str] = set()
    ahead = [name]
    while ahead:
        step = problem.steps[ahead.pop()]
        other_routes = {name for way in step.also for name in way.names} & answered
        reads = plan(problem, frozenset([step.id]), answered).reads | other_routes
        ahead += (reads - found) & carried
        found |= reads
    return found
