"""The state of a whole group, from which the gradebook, the JSON and the pages are made."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from grader.assignment.model import Paper
from grader.assignment.overrides import Override
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.intake.model import Rejection
from grader.marking.model import Marks, Verdict
from grader.settings import Settings


def receipt_of(digest: str) -> str:
    return digest[:12]


@dataclass(frozen=True)
class Attempt:
    file: str
    """Its name as it was handed in."""
    digest: str
    """SHA-256 of the content."""
    stored: str
    """Its copy, as a path from the assignment folder."""
    received: float
    """The file's own time, or that of its upload, in seconds since the epoch."""
    marks: Marks


@dataclass(frozen=True)
class StudentResult:
    paper: Paper
    attempts: tuple[Attempt, ...]
    """From the earliest to the latest."""
    counted: Attempt | None
    flags: tuple[str, ...]
    """For the instructor alone: they name other students."""
    override: Override
    grade: str
    """The instructor's, or else by the scale; empty when there is neither a word nor a file."""

    @property
    def score(self) -> float | None:
        """As computed; None with no readable file."""
        return self.counted.marks.score if self.counted else None

    @property
    def final_score(self) -> float | None:
        return self.score if self.override.points is None else self.override.points


class Move(NamedTuple):
    result: StudentResult
    before: float | None


class StepTally(NamedTuple):
    code: str
    problem: Problem
    step: Step
    verdicts: Counter[Verdict]
    hints: Counter[str]

    @property
    def failing(self) -> float:
        """The share of students at fault in this very step; a carried error is another's."""
        return 1 - (self.verdicts["correct"] + self.verdicts["carried"]) / self.verdicts.total()


@dataclass(frozen=True)
class Report:
    assignment_id: str
    title: str
    settings: Settings
    students: tuple[StudentResult, ...]
    rejected: tuple[Rejection, ...]
    moved: tuple[Move, ...] = ()
    """Whose computed score differs from the last run's."""
    notices: tuple[str, ...] = ()

    @property
    def handed_in(self) -> int:
        """How many students have an attempt that counts."""
        return sum(each.counted is not None for each in self.students)

    @property
    def final_scores(self) -> list[float]:
        return [each.final_score for each in self.students if each.final_score is not None]

    @property
    def passed(self) -> int:
        return sum(score >= self.settings.pass_mark for score in self.final_scores)

    def step_tallies(self) -> list[StepTally]:
        """Each step over the attempts that count, the most failed first."""
        tallies: dict[str, StepTally] = {}
        for result in self.students:
            for marks in result.counted.marks.problems if result.counted else ():
                for code, step, verdict, _, _, hint in marks.steps:
                    if code not in tallies:
                        tallies[code] = StepTally(code, marks.problem, step, Counter(), Counter())
                    tallies[code].verdicts[verdict] += 1
                    if hint and verdict == "wrong":
                        tallies[code].hints[hint] += 1
        return sorted(tallies.values(), key=lambda each: (-each.failing, -each.verdicts.total()))
