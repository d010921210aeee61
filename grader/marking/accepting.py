"""Marks after the instructor has accepted some answers by hand."""

from collections.abc import Collection
from dataclasses import replace

from grader.marking.diagrams import accepted_lines
from grader.marking.model import Marks, ProblemMarks
from grader.marking.scoring import scored, share_of
from grader.settings import Settings
from grader.solving.plan import plan


def with_accepted(marks: Marks, codes: Collection[str], settings: Settings) -> Marks:
    """The marks with those answers `correct`, and also all that was carried from them alone."""
    return scored([_accepted(each, codes, settings) for each in marks.problems], settings)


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
    """The student's answers that one of them was worked from, through carried ones too."""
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
