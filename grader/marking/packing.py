"""Marks as plain values, to cross between processes without the course that they point into."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from grader.course.model import Data
from grader.marking.diagram_model import LineMarks
from grader.marking.model import Marks, Measurement, ProblemMarks, StepMark
from grader.solving import Solution, solve


class _Problem(NamedTuple):
    steps: list[tuple[Any, ...]]
    """A column for each field of StepMark from `verdict` on: columns pickle faster than rows."""
    share: float
    measurements: list[tuple[str, str, float | None, str]]
    warnings: tuple[str, ...]
    measured_data: Data | None
    doubts: dict[str, str]
    lines: tuple[LineMarks, ...]
    least_diagram_score: float


class PackedMarks(NamedTuple):
    problems: list[_Problem]
    score: float


def packed(marks: Marks) -> PackedMarks:
    problems = [
        _Problem(
            list(zip(*each.steps, strict=True))[2:],
            each.share,
            [(m.code, m.raw, m.value, m.fault) for m in each.measurements],
            each.warnings,
            each.solution.data if each.measurements else None,
            dict(each.doubts),
            each.lines,
            each.least_diagram_score,
        )
        for each in marks.problems
    ]
    return PackedMarks(problems, marks.score)


def unpacked(marks: PackedMarks, issued: Sequence[Solution]) -> Marks:
    return Marks(tuple(map(_unpacked_problem, marks.problems, issued)), marks.score)


def _unpacked_problem(marks: _Problem, issued: Solution) -> ProblemMarks:
    problem = issued.problem
    steps = zip(problem.asked_codes, problem.asked, *marks.steps, strict=True)
    taken = zip(problem.measured, marks.measurements, strict=False)
    return ProblemMarks(
        solve(problem, marks.measured_data) if marks.measured_data else issued,
        tuple(map(StepMark._make, steps)),
        marks.share,
        tuple(Measurement(said[0], given, *said[1:]) for given, said in taken),
        marks.warnings,
        marks.doubts,
        marks.lines,
        marks.least_diagram_score,
    )
