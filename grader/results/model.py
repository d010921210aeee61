"""The results of an assignment and of a semester: what gradebooks, JSON and pages are made from."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal, NamedTuple

from grader.common.text import label_key
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.errors import InputError
from grader.intake.model import Rejection
from grader.marking.model import Marks, Verdict
from grader.quantities.numbers import parse_number
from grader.records.events import Content, Copy, Defence, Override
from grader.records.model import Details, Paper
from grader.records.people import People
from grader.settings import NO_REPORT, REPORT_RETURNED, Settings

# As instructors spell a pass: «зачтено», «зач.», «сдано», «удовл.», «4-», «5 (отлично)».
_PASSING = re.compile(
    r"зач|сда[нл]|принят|защищ|отл(?!ож)|хор|уд(ов|$)|[345](?!\d)|pass|ok$|[a-e]$"
)
_DENIED = re.compile(r"[^,;(]*\bне\b", re.IGNORECASE)
"""Finds a «не» in a typed grade's first clause, as in «зачёт не сдан»."""
_LOWEST_PASS, _TOP_OF_SHORT_SCALES = 3, 12


def receipt_of(digest: str) -> str:
    """The number on a student's receipt: the start of the SHA-256 of their file."""
    return digest[:12]


@dataclass(frozen=True)
class Attempt:
    """One form that a student handed in, with its marks."""

    file: str
    """The file's name as it was handed in."""
    digest: str
    """SHA-256 of the content."""
    stored: str
    """The path of the stored copy, relative to the assignment's folder."""
    received: float
    """The file's own time, or that of its upload, in seconds since the epoch."""
    marks: Marks
    id: int = 0
    """The file's id in the record."""
    came: int = 0
    """The id of the event by which the file last arrived as a new attempt."""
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
    """Whether it came together with a better form of the same student."""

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
    """The file's type according to its content, whatever its name says."""
    id: int = 0

    @property
    def is_picture(self) -> bool:
        return self.media_type.startswith("image/")


@dataclass(frozen=True)
class ReportStatus:
    """Where a student's written report stands. `accepted` is the instructor's own tick."""

    state: Literal["missing", "received", "accepted", "returned"]
    file: int | None = None
    """The id of the latest file that is the report."""
    remark: str = ""
    """What the instructor wrote on accepting it, or on last sending it back."""
    passed_over: str = ""
    """Sentences on the documents that came and are no report."""

    @property
    def awaited(self) -> str:
        """What stands in place of a passing grade while the report is lacking; else empty."""
        return {"missing": NO_REPORT, "returned": REPORT_RETURNED}.get(self.state, "")

    @property
    def word(self) -> str:
        words = {"missing": "не сдана", "received": "получена", "accepted": "принята"}
        return words.get(self.state, "возвращена")

    @property
    def text(self) -> str:
        """The state as sentences for the student."""
        remark = self.remark + "." * self.remark[-1:].isalnum()
        said = {
            "missing": "Пояснительная записка не сдана, а без неё работа не зачитывается.",
            "returned": f"Пояснительная записка возвращена на доработку: {remark}",
            "received": f"Пояснительная записка получена{' после доработки' * bool(remark)}.",
            "accepted": f"Пояснительная записка принята преподавателем. {remark}",
        }
        return f"{said[self.state]} {self.passed_over}".strip()


@dataclass(frozen=True)
class StudentResult:
    """Where one student stands in one assignment."""

    paper: Paper
    attempts: tuple[Attempt, ...]
    """All the student's attempts, from the earliest to the latest."""
    counted: Attempt | None
    """The attempt that counts; None if no readable form was handed in."""
    flags: tuple[str, ...]
    """Remarks on the work, for the instructor alone, since they may name other students."""
    override: Override
    grade: str
    """The grade that the instructor typed, or else the computed one; empty if there is neither."""
    shortfalls: tuple[str, ...] = ()
    """Why the attempt that counts does not pass, worded for the student. Overrides are ignored."""
    due: date | None = None
    """The student's own last day, with any extension."""
    is_override_stale: bool = False
    """Whether the instructor set the score or the grade before the latest attempt came."""
    defence: Defence | None = None
    attachments: tuple[Attachment, ...] = ()
    is_released: bool = False
    """Whether the student may see the result: marks were released, and no attempt came since."""
    is_flagged: bool = False
    """Whether `flags` hold a real doubt, and not only notes on attempts and lateness."""
    pass_mark: float = 60
    """The settings' pass mark, which judges a grade that was typed as a number of points."""
    earned: str = ""
    """The grade that the attempt itself earns, whatever the instructor has set."""
    report: ReportStatus | None = None
    """None if the assignment needs no written report."""
    lost: int | None = None
    """The id of a form later than `counted` whose stored copy can't be read, if there is one."""

    @property
    def waits(self) -> bool:
        """Whether the work would pass but for its written report."""
        return self.report is not None and bool(self.grade) and self.grade == self.report.awaited

    @property
    def tone(self) -> Verdict:
        """The verdict in whose colour the grade is shown."""
        if self.passed or self.waits:
            return "correct" if self.passed else "carried"
        return "wrong" if self.grade else "missing"

    @property
    def score(self) -> float | None:
        """The computed score of the attempt that counts, before any penalty; None without one."""
        return self.counted.marks.score if self.counted else None

    @property
    def final_score(self) -> float | None:
        """The score that the instructor typed, or else the computed score less any penalty."""
        if self.override.points is not None:
            return self.override.points
        return self.counted.net_score if self.counted else None

    @property
    def passed(self) -> bool:
        """Whether the grade, computed or the instructor's, is a passing one."""
        if (number := parse_number(self.grade)) is not None:
            return _LOWEST_PASS <= number <= _TOP_OF_SHORT_SCALES or (
                max(self.pass_mark, _LOWEST_PASS) <= number <= 100
            )
        is_passing_word = self.grade == "+" or bool(_PASSING.match(label_key(self.grade)))
        return is_passing_word and not _DENIED.match(self.grade)

    @property
    def penalty(self) -> float:
        """The points taken off for lateness. A score that the instructor typed bears no penalty."""
        return self.counted.penalty if self.counted and self.override.points is None else 0

    @property
    def is_late(self) -> bool:
        """Whether the work that counts was surely late."""
        return self.counted is not None and self.counted.is_late

    @property
    def seems_late(self) -> bool:
        """Whether the work that counts was late, or at least its file's own time says so."""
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
    """The result that this student would have if the form counted."""

    @property
    def file(self) -> str:
        return self.copy.name


@dataclass(frozen=True)
class RefusedFile(Rejection):
    """A file that was not taken, with the reason."""

    id: int = 0
    digest: str = ""
    """The SHA-256 of its content; empty if it was too large or too broken to keep."""
    is_readable: bool = False
    """Whether the instructor could still give it to a student."""


class ScoreChange(NamedTuple):
    """A student's new result, and the score that they had before."""

    result: StudentResult
    before: float | None


class StepTally(NamedTuple):
    """How a whole group did in one step: how often each verdict and each hint occurs."""

    code: str
    problem: Problem
    step: Step
    verdicts: Counter[Verdict]
    hints: Counter[str]

    @property
    def failing(self) -> float:
        """The share of students who failed this very step.

        An error carried into it is not counted.
        """
        return 1 - (self.verdicts["correct"] + self.verdicts["carried"]) / self.verdicts.total()


@dataclass(frozen=True)
class Report:
    """The results of all the students of one assignment, and the files that count for nobody."""

    assignment_id: str
    title: str
    settings: Settings
    students: tuple[StudentResult, ...]
    rejected: tuple[RefusedFile, ...]
    moved: tuple[ScoreChange, ...] = ()
    """The students whose computed score differs from the one in the last gradebook."""
    notices: tuple[str, ...] = ()
    is_released: bool = False
    held: tuple[HeldFile, ...] = ()
    last_event: int = 0
    """The id of the last event that the report takes into account."""
    upload: int | None = None
    """The id of the upload that this run made, if it brought anything new."""

    @property
    def enrolled(self) -> list[StudentResult]:
        """The results of all students but the expelled, who count in no total."""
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
    def waiting(self) -> int:
        """How many works would pass but for their written reports."""
        return sum(each.waits for each in self.enrolled)

    @property
    def average(self) -> float | None:
        """The mean final score of the students who have one."""
        scores = self.final_scores
        return sum(scores) / len(scores) if scores else None

    def check_no_attempt_lost(self) -> None:
        """Raises InputError if the stored copy of a student's latest form is lost.

        An earlier attempt must not silently take its place in a gradebook or a register.
        """
        lost = {each.lost for each in self.students}
        if file := next((each for each in self.rejected if each.id in lost), None):
            mend = (
                f"{file.reason} Можно и восстановить резервную копию или отложить файл: "
                f"«Убрать из списка» или rgr settle ПАПКА {file.id} -. Журнал не перезаписан."
            )
            fault = "работу, которая идёт в зачёт, не прочитать"
            raise InputError(fault, mend, file.file, f"задание «{self.title}»")

    def moves_since(self, earlier: "Report") -> tuple[ScoreChange, ...]:
        """The students whose final score or grade differs from that in the earlier report."""
        pairs = zip(self.students, earlier.students, strict=False)
        return tuple(
            ScoreChange(now, then.final_score)
            for now, then in pairs
            if (now.final_score, now.grade) != (then.final_score, then.grade)
        )

    def step_tallies(self) -> list[StepTally]:
        """A tally of each step over the attempts that count, the most failed step first."""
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
    """One person's results in all the assignments of a semester."""

    person: Details
    cells: tuple[StudentResult | None, ...]
    """A result for each of the register's titles; None if the person was not given that one."""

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
    """The «ведомость»: a row for each person, and a column for each assignment's title."""

    titles: tuple[str, ...]
    rows: tuple[RegisterRow, ...]
    """The rows, sorted by group and then by name."""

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
    """The register with a column for each report. `people` must know all their students."""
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
