"""The state of a group and of a semester, from which gradebooks, JSON and pages are made."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from grader.common.text import label_key
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.intake.model import Rejection
from grader.marking.model import Marks, Verdict
from grader.quantities.numbers import parse_number
from grader.records.events import Content, Copy, Defence, Override
from grader.records.model import Details, Paper
from grader.records.people import People
from grader.settings import Settings

# As instructors spell a pass: «зачтено», «зач.», «сдано», «удовл.», «4-», «5 (отлично)».
_PASSING = re.compile(r"зач|сда[нл]|принят|защищ|отл|хор|уд(ов|$)|[345](?!\d)|pass|ok$|[a-e]$")
_TOP_OF_SHORT_SCALES = 12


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
    id: int = 0
    """The file's id in the record."""
    came: int = 0
    """The id of the event with which it last came."""
    from_page: bool = False
    """Whether the student sent it through their link."""
    day: date | None = None
    """When it was handed in, if that is sure: from a link, Moodle's worksheet or the instructor."""
    is_late: bool = False
    seems_late: bool = False
    """Whether the day is unknown, and the file's own time lies after the deadline."""
    penalty: float = 0
    """The points taken off for lateness."""
    accepted: frozenset[str] = frozenset()
    """The codes of the answers that the instructor accepted by hand."""
    is_chosen: bool = False
    """Whether the instructor made it the one that counts."""
    is_spare: bool = False
    """Whether it came together with a better one."""

    @property
    def net_score(self) -> float:
        """The score less the penalty."""
        return max(0, round(self.marks.score - self.penalty, 2))


@dataclass(frozen=True)
class Attachment:
    """A drawing or a report handed in beside the form. The program does not mark it."""

    file: str
    digest: str
    stored: str
    received: float
    media_type: str
    """By its content, whatever its name says."""
    id: int = 0

    @property
    def is_picture(self) -> bool:
        return self.media_type.startswith("image/")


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
    shortfalls: tuple[str, ...] = ()
    """Why the attempt that counts goes back, in words for the student. An override may pass it."""
    due: date | None = None
    """The student's own last day, with any extension."""
    is_override_stale: bool = False
    """Whether the instructor set the score or the grade before the latest attempt came."""
    defence: Defence | None = None
    attachments: tuple[Attachment, ...] = ()
    is_released: bool = False
    """Whether the student may see this: marks were released, and no attempt has come since."""
    is_flagged: bool = False
    """Whether `flags` say more than that there were several attempts."""
    pass_mark: float = 60
    """For a grade that was typed as a number of points."""
    earned: str = ""
    """The grade that the attempt itself earns, whatever the instructor has set."""

    @property
    def score(self) -> float | None:
        """As computed; None with no readable file."""
        return self.counted.marks.score if self.counted else None

    @property
    def final_score(self) -> float | None:
        """The instructor's, or else the computed one less any penalty."""
        if self.override.points is not None:
            return self.override.points
        return self.counted.net_score if self.counted else None

    @property
    def passed(self) -> bool:
        """Whether the grade, computed or the instructor's, is a passing one."""
        number = parse_number(self.grade)
        if number is not None and number > 5:
            return number <= _TOP_OF_SHORT_SCALES or self.pass_mark <= number <= 100
        return self.grade == "+" or bool(_PASSING.match(label_key(self.grade)))

    @property
    def penalty(self) -> float:
        """The points that were really taken off for lateness: none off the instructor's score."""
        return self.counted.penalty if self.counted and self.override.points is None else 0

    @property
    def is_late(self) -> bool:
        """Whether the work that counts was surely late."""
        return self.counted is not None and self.counted.is_late

    @property
    def seems_late(self) -> bool:
        """Whether it was late, or at least its file's own time says so."""
        return self.is_late or (self.counted is not None and self.counted.seems_late)


@dataclass(frozen=True)
class HeldFile:
    """A file that waits for the instructor's decision, and meanwhile changes nothing."""

    id: int
    copy: Copy
    content: Content
    reason: str
    likely: StudentResult | None
    """The present result of the student whose file it most likely is."""
    would: StudentResult | None
    """Their result if this form counted."""

    @property
    def file(self) -> str:
        return self.copy.name


@dataclass(frozen=True)
class RefusedFile(Rejection):
    id: int = 0
    digest: str = ""
    """Empty if it was too large or too broken to keep."""
    is_readable: bool = False
    """Whether the instructor could still give it to a student."""


class ScoreChange(NamedTuple):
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
    rejected: tuple[RefusedFile, ...]
    moved: tuple[ScoreChange, ...] = ()
    """Whose computed score differs from the last run's."""
    notices: tuple[str, ...] = ()
    is_released: bool = False
    held: tuple[HeldFile, ...] = ()
    last_event: int = 0
    """The id of the last event that it takes into account."""
    upload: int | None = None
    """The id of the upload that this run made, if it brought anything new."""

    @property
    def enrolled(self) -> list[StudentResult]:
        """All but the expelled, who count in no total."""
        return [each for each in self.students if not each.paper.student.expelled]

    @property
    def handed_in(self) -> int:
        """How many students have an attempt that counts."""
        return sum(each.counted is not None for each in self.enrolled)

    @property
    def final_scores(self) -> list[float]:
        return [each.final_score for each in self.enrolled if each.final_score is not None]

    @property
    def passed(self) -> int:
        return sum(each.passed for each in self.enrolled)

    @property
    def average(self) -> float | None:
        """The mean final score of those who have one."""
        scores = self.final_scores
        return sum(scores) / len(scores) if scores else None

    def moves_since(self, earlier: "Report") -> tuple[ScoreChange, ...]:
        """Whose final score or grade is not what it was in the earlier report."""
        pairs = zip(self.students, earlier.students, strict=False)
        return tuple(
            ScoreChange(now, then.final_score)
            for now, then in pairs
            if (now.final_score, now.grade) != (then.final_score, then.grade)
        )

    def step_tallies(self) -> list[StepTally]:
        """Each step over the attempts that count, the most failed first."""
        tallies: dict[str, StepTally] = {}
        for result in self.enrolled:
            for marks in result.counted.marks.problems if result.counted else ():
                for code, step, verdict, _, _, hint in marks.steps:
                    if code not in tallies:
                        tallies[code] = StepTally(code, marks.problem, step, Counter(), Counter())
                    tallies[code].verdicts[verdict] += 1
                    if hint and verdict == "wrong":
                        tallies[code].hints[hint] += 1
        return sorted(tallies.values(), key=lambda each: (-each.failing, -each.verdicts.total()))


@dataclass(frozen=True)
class RegisterRow:
    person: Details
    cells: tuple[StudentResult | None, ...]
    """One for each of the register's titles; None where that assignment was not theirs."""

    @property
    def issued(self) -> int:
        return sum(cell is not None for cell in self.cells)

    @property
    def passed(self) -> int:
        return sum(cell.passed for cell in self.cells if cell)

    @property
    def defended(self) -> int:
        return sum(cell.defence.passed for cell in self.cells if cell and cell.defence)


@dataclass(frozen=True)
class SemesterRegister:
    titles: tuple[str, ...]
    rows: tuple[RegisterRow, ...]
    """By group, then by name."""

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(row.person.group for row in self.rows))

    def of_group(self, group: str) -> "SemesterRegister":
        """That group's rows, with only the assignments that somebody in it was given."""
        rows = [row for row in self.rows if row.person.group == group]
        kept = [at for at in range(len(self.titles)) if any(row.cells[at] for row in rows)]
        return SemesterRegister(
            tuple(self.titles[at] for at in kept),
            tuple(replace(row, cells=tuple(row.cells[at] for at in kept)) for row in rows),
        )


def semester_register(reports: Sequence[Report], people: People) -> SemesterRegister:
    """A column for each report. `people` must know the students of them all."""
    cells: dict[str, list[StudentResult | None]] = {}
    for at, report in enumerate(reports):
        for result in report.students:
            person = people.of(report.assignment_id, result.paper.student.serial)
            cells.setdefault(person.id, [None] * len(reports))[at] = result
    rows = [RegisterRow(people.by_id[key].details, tuple(own)) for key, own in cells.items()]
    rows.sort(key=lambda row: (row.person.group, _alphabetic(row.person.name)))
    return SemesterRegister(tuple(report.title for report in reports), tuple(rows))


def _alphabetic(name: str) -> list[str]:
    return list(map(label_key, name.split()))
