"""One student's files → the attempt that counts, and the grade."""

from dataclasses import dataclass, field
from datetime import date

from grader.assignment.deadlines import due_for, is_late
from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Paper
from grader.assignment.overrides import Override
from grader.common.wording import count, format_number
from grader.marking.accepting import with_accepted
from grader.marking.model import Marks
from grader.marking.passing import shortfalls
from grader.results.model import Attachment, Attempt, StudentResult
from grader.settings import Settings


@dataclass
class Pile:
    """All that one student has handed in."""

    paper: Paper
    settings: Settings
    ledger: Ledger
    attempts: dict[str, Attempt] = field(default_factory=dict)
    """By digest, from the earliest to the latest."""
    attachments: dict[str, Attachment] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)

    def add(self, handed: Handed, marks: Marks) -> None:
        """The same file again is no new attempt, unless the student sends it themselves."""
        earlier = self.attempts.get(handed.digest)
        if earlier and not handed.sender:
            return
        serial, settings = self.paper.student.serial, self.settings
        accepted = _still_accepted(marks, self.ledger.accepted.get(serial, {}))
        late = is_late(handed.modified, due_for(settings, self.ledger, serial))
        late = late and (earlier is None or earlier.is_late)
        # A file's own time may be that of a copy, so it is never a ground for a penalty.
        is_penalised = late and handed.sender is not None and settings.late == "penalty"
        self.attempts.pop(handed.digest, None)
        self.attempts[handed.digest] = Attempt(
            handed.name,
            handed.digest,
            handed.stored,
            handed.modified,
            with_accepted(marks, accepted, settings) if accepted else marks,
            handed.wave,
            from_page=handed.sender is not None,
            is_late=late,
            penalty=settings.late_penalty if is_penalised else 0,
            accepted=accepted,
        )

    def attach(self, handed: Handed, media_type: str) -> None:
        attached = Attachment(
            handed.name, handed.digest, handed.stored, handed.modified, media_type
        )
        self.attachments.setdefault(handed.digest, attached)

    def counted(self) -> Attempt | None:
        """The latest attempt, or the best: one that passes is better than any that does not."""
        latest_first = list(reversed(self.attempts.values()))
        # A form with diagrams alone never replaces one that has answers.
        latest_first = [each for each in latest_first if _has_answers(each.marks)] or latest_first
        if self.settings.attempt == "best":
            latest_first.sort(key=lambda each: (bool(self._shortfalls(each)), -each.net_score))
        return next(iter(latest_first), None)

    def result(self) -> StudentResult:
        """The instructor's own score is judged by the pass mark alone."""
        serial, settings, ledger = self.paper.student.serial, self.settings, self.ledger
        counted, override = self.counted(), ledger.overrides.get(serial, Override())
        reasons = self._shortfalls(counted) if counted else ()
        if override.points is not None:
            grade = settings.grade(override.points)
        else:
            grade = settings.grade(counted.net_score, bool(reasons)) if counted else ""
        last_wave = max((each.wave for each in self.attempts.values()), default=0)
        is_stale = bool(override.score or override.grade) and last_wave > ledger.override_waves.get(
            serial, last_wave
        )
        flags = list(dict.fromkeys([*self.flags, *(counted.marks.doubts if counted else ())]))
        if self.attachments and not counted:
            flags.append("Сданы только рисунки или отчёт, а бланка с ответами нет.")
        return StudentResult(
            self.paper,
            tuple(self.attempts.values()),
            counted,
            (*self._notes(counted), *flags) if counted else tuple(flags),
            override,
            override.grade or grade,
            reasons,
            due_for(settings, ledger, serial),
            is_stale,
            ledger.defences.get(serial),
            tuple(self.attachments.values()),
            is_released=ledger.released_wave is not None and last_wave <= ledger.released_wave,
            is_flagged=bool(flags) or is_stale,
        )

    def _shortfalls(self, attempt: Attempt) -> tuple[str, ...]:
        return tuple(shortfalls(attempt.marks, self.settings, attempt.net_score))

    def _notes(self, counted: Attempt) -> list[str]:
        """What the instructor should know, though it is no cause for doubt."""
        notes = []
        if len(self.attempts) > 1:
            which = "лучший" if self.settings.attempt == "best" else "последний"
            handed = count(len(self.attempts), "файл", "файла", "файлов")
            notes.append(f"Сдано {handed}; в зачёт идёт {which}: «{counted.file}».")
        if counted.is_late:
            notes.append(_lateness(counted))
        return notes


def _has_answers(marks: Marks) -> bool:
    return any(mark.verdict != "missing" for mark in marks.steps)


def _still_accepted(marks: Marks, accepted: dict[str, str]) -> frozenset[str]:
    answers = marks.cells if accepted else ()
    return frozenset(mark.code for mark in answers if accepted.get(mark.code) == mark.raw)


def _lateness(attempt: Attempt) -> str:
    day = f"{date.fromtimestamp(attempt.received):%d.%m.%Y}"
    if not attempt.from_page:
        return f"Файл сохранён после срока: {day}. Это время файла, поэтому балл не снижен."
    taken = f" Снято баллов: {format_number(attempt.penalty)}." if attempt.penalty else ""
    return f"Сдано после срока: {day}.{taken}"
