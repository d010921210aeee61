"""The marks of one returned form, and of its diagrams."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, Literal, NamedTuple

from grader.course.model import Data, Given, Problem
from grader.course.step_model import Step
from grader.quantities.cells import Value
from grader.quantities.notation import prose_text
from grader.quantities.units import parse_unit
from grader.solving import Solution, solve

Verdict = Literal["correct", "carried", "wrong", "unreadable", "missing"]

_SHOWN_DIGITS = 6


class PointMark(NamedTuple):
    """The mark of one point of a diagram. It has the same main fields as a StepMark."""

    code: str
    name: str
    """The point's full name, such as «Напорная линия: перед краном»."""
    verdict: Verdict
    raw: str
    """The «Ответ» cell as the student typed it."""
    value: float | None
    """The ordinate as read, in SI."""
    hint: str = ""
    """A hint that gives no answer away. For `unreadable`, the reason."""
    x: float | None = None
    """The station's abscissa or the student's own, in SI."""
    unit: str = ""
    x_unit: str = ""

    @property
    def answer(self) -> str:
        """The point as text, `12,5 м при 40 л/с`, or what was typed if that is no number."""
        if self.value is None:
            return f"«{self.raw}»" if self.raw else ""
        ordinate = parse_unit(self.unit).format(self.value, _SHOWN_DIGITS)
        if self.x is None:
            return ordinate
        return f"{ordinate} при {parse_unit(self.x_unit).format(self.x, _SHOWN_DIGITS)}"


class LineMarks(NamedTuple):
    code: str
    """The ids of the problem, the plot and the line, joined by dots."""
    title: str
    points: tuple[PointMark, ...]
    share: float
    """The credit earned, from 0 to 1."""
    fault: str = ""
    """The fault that spoils the whole line and caps its share; empty if there is none."""


def diagram_score(lines: Sequence[LineMarks]) -> float | None:
    """The lines' mean score from 0 to 100; None if there are no lines."""
    return round(100 * sum(line.share for line in lines) / len(lines), 2) if lines else None


VERDICT_NAMES: dict[Verdict, str] = {
    "correct": "верно",
    "carried": "следствие ошибки",
    "wrong": "неверно",
    "unreadable": "не прочитано",
    "missing": "нет ответа",
}
VERDICT_COLOURS: dict[Verdict, str] = {
    "correct": "D5EBD0",
    "carried": "FFF0B8",
    "wrong": "F7C9C4",
    "unreadable": "E0D3F0",
    "missing": "E8E8E8",
}


class StepMark(NamedTuple):
    code: str
    step: Step
    verdict: Verdict
    raw: str
    """The cell as the student typed it."""
    value: Value | None
    """The answer as it was read, in SI; None if it is missing or unreadable."""
    hint: str = ""
    """A hint that gives no answer away. For `unreadable`, the reason."""

    @property
    def law(self) -> str:
        """The law that a wrong step rests on, where it has no hint; else empty."""
        return prose_text(self.step.law) if self.verdict == "wrong" and not self.hint else ""

    @property
    def advice(self) -> str:
        """The line to show the student under this answer: the hint, or else the law."""
        return self.hint or self.law


class Measurement(NamedTuple):
    """A value that the student took on a rig and typed in."""

    code: str
    given: Given
    raw: str
    value: float | None
    fault: str = ""
    """Why the measurement can't be used, in which case `value` is None."""


@dataclass(frozen=True)
class ProblemMarks:
    solution: Solution
    """The key: for the instructor's eyes only."""
    steps: tuple[StepMark, ...]
    share: float
    """The credit earned, from 0 to 1."""
    measurements: tuple[Measurement, ...] = ()
    warnings: tuple[str, ...] = ()
    """Remarks for the student that cost no points."""
    doubts: Mapping[str, str] = field(default_factory=dict)
    """For the instructor alone, by code: why an accepted answer may come from a wrong method."""
    lines: tuple[LineMarks, ...] = ()
    """The marks of the diagrams' lines, if diagrams are asked."""
    least_diagram_score: float = 0
    """The score that each diagram needs for the problem to count as solved."""

    @property
    def problem(self) -> Problem:
        return self.solution.problem

    @property
    def own_answers(self) -> Mapping[str, Value]:
        """The student's own values by step id, right or wrong."""
        return {mark.step.id: mark.value for mark in self.steps if mark.value is not None}

    @property
    def unsolved(self) -> list[StepMark]:
        """The main answers that are not `correct`."""
        main = self.problem.main_steps
        return [mark for mark in self.steps if mark.verdict != "correct" and mark.step in main]

    @property
    def has_failed_diagram(self) -> bool:
        plots = groupby(self.lines, lambda line: line.code.rpartition(".")[0])
        scores = (diagram_score(list(lines)) or 0 for _, lines in plots)
        return any(score < self.least_diagram_score for score in scores)

    @cached_property
    def solved(self) -> bool:
        """Whether every main answer is `correct`, not just `carried`, and each diagram passes."""
        return not (self.unsolved or self.has_failed_diagram)

    @property
    def first_slip(self) -> StepMark | None:
        """The first wrong or unreadable answer, or else the first missing one."""
        faults = (mark for mark in self.steps if mark.verdict in ("wrong", "unreadable"))
        gaps = (mark for mark in self.steps if mark.verdict == "missing")
        return next(faults, None) or next(gaps, None)


@dataclass(frozen=True, slots=True)
class Marks:
    problems: tuple[ProblemMarks, ...]
    score: float
    """The form's score from 0 to 100, to two decimal places."""

    @property
    def steps(self) -> list[StepMark]:
        return [mark for problem in self.problems for mark in problem.steps]

    @property
    def warnings(self) -> list[str]:
        return [warning for problem in self.problems for warning in problem.warnings]

    @property
    def lines(self) -> list[LineMarks]:
        return [line for problem in self.problems for line in problem.lines]

    @property
    def diagrams(self) -> list[PointMark]:
        """The marks of the diagrams' points."""
        return [point for line in self.lines for point in line.points]

    @property
    def cells(self) -> list[StepMark | PointMark]:
        """The marks of all the steps, and then of all the diagrams' points."""
        return [*self.steps, *self.diagrams]

    @property
    def diagram_score(self) -> float | None:
        """The diagrams' score from 0 to 100; None if no diagram is asked."""
        return diagram_score(self.lines)

    @property
    def answered(self) -> int:
        """How many cells hold anything: answers, measurements and the diagrams' points."""
        measured = sum(bool(each.raw) for marks in self.problems for each in marks.measurements)
        return measured + sum(mark.verdict != "missing" for mark in self.cells)

    @property
    def solved(self) -> int:
        """How many of the problems are solved."""
        return sum(problem.solved for problem in self.problems)

    @property
    def solved_text(self) -> str:
        """The count of solved problems in words: «решено 3 из 5»."""
        return f"решено {self.solved} из {len(self.problems)}"

    @property
    def doubts(self) -> list[str]:
        """For the instructor alone: a sentence on each accepted answer that looks like a slip."""
        return [
            f"Задача {number}, «{prose_text(mark.step.name)}»: {problem.doubts[mark.code]}"
            for number, problem in enumerate(self.problems, 1)
            for mark in problem.steps
            if mark.code in problem.doubts
        ]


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
