"""From one student's files to their attempts, the attempt that counts, and the grade."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import takewhile

from grader.common.text import count, format_number
from grader.errors import InputError
from grader.marking.form import with_accepted
from grader.marking.passing import earned_grade, shortfalls
from grader.records.ledger import File, Ledger, Work
from grader.records.loaded import day_of, due_for
from grader.results.file_marking import Marker
from grader.results.model import Attachment, Attempt, StudentResult
from grader.results.written_reports import report_status
from grader.settings import PASSED, Settings


def student_result(
    marker: Marker, ledger: Ledger, serial: int, work: Work | None = None
) -> StudentResult:
    """One student's result, without the flags that need the whole group.

    `work` replaces the ledger's own, to try out what a file or a decision would do. A score that
    the instructor typed is graded by the scale alone.
    """
    paper, settings = marker.opened.papers[serial - 1], marker.opened.settings
    work = work or ledger.work(serial)
    due, override = due_for(settings, work), work.override
    files = sorted(work.files, key=lambda file: file.turn)
    forms = [file for file in files if file.content.is_form]
    attempts = _with_penalties(list(_attempts(marker, ledger, serial, work, forms)))
    counted = _counted(attempts, settings)
    lost = _lost(forms, attempts, counted)
    reasons = _shortfalls(counted, settings) if counted else ()
    earned = _earned(counted, settings) if counted else ""
    grade = earned if override.points is None else settings.grade(override.points)
    report = report_status(ledger, serial, work) if paper.report else None
    if report and report.awaited and grade:
        reasons += (report.text,)
        grade = settings.unless_awaited(grade, report.awaited)
    last_came = max((file.came for file in forms), default=0)
    attachments = [_attachment(file) for file in files if file.content.media_type]
    flags = list(counted.marks.doubts if counted else ())
    if attachments and not counted:
        flags.append("Сданы только рисунки или отчёт, а бланка с ответами нет.")
    writings = ((file.copy.name, file.content.writing) for file in files)
    flags += (
        f"Файл «{name}» написан в заготовке, выданной другому студенту: "
        f"{marker.opened.papers[writing.issued_to - 1].student.name}."
        for name, writing in writings
        if writing and writing.issued_to and writing.issued_to != serial
    )
    is_stale = bool(override.score or override.grade) and last_came > work.override_seen
    is_released = ledger.released_up_to is not None and last_came <= ledger.released_up_to
    result = StudentResult(
        paper,
        tuple(sorted(attempts, key=lambda each: each.came)),
        counted,
        (),
        override,
        override.grade or grade,
        reasons,
        due,
        is_stale,
        work.defence,
        tuple(attachments),
        is_released=is_released and not lost,
        is_flagged=bool(flags) or is_stale,
        pass_mark=settings.pass_mark,
        earned=earned,
        report=report,
        lost=lost,
    )
    return replace(result, flags=(*_notes(result, settings), *flags))


def is_lower(after: StudentResult, before: StudentResult) -> bool:
    """Whether `after` is worse than `before` in its grade, its score or its diagrams."""
    if not (before.counted and after.counted):
        return bool(before.counted)
    return any(new < old for new, old in zip(merit(after), merit(before), strict=True))


def merit(result: StudentResult) -> tuple[int, float, float]:
    """The grade's rank, the score and the diagrams' score of the attempt that counts.

    The instructor's own score and grade are ignored, so that attempts can be compared.
    """
    if not (counted := result.counted):
        return -1, -1, -1
    rank = int(result.earned) if result.earned.isdecimal() else int(result.earned == PASSED)
    return rank, counted.net_score, counted.marks.diagram_score or 0


def _attempts(
    marker: Marker, ledger: Ledger, serial: int, work: Work, forms: Sequence[File]
) -> Iterator[Attempt]:
    """An attempt for each form that can still be read. A file's own time proves no lateness."""
    settings = marker.opened.settings
    due = due_for(settings, work) or date.max
    for file in forms:
        with suppress(InputError):
            marks = marker.marks(file.copy, serial)
            cells = marks.cells if work.accepted else ()
            accepted = frozenset(x.code for x in cells if (x.code, x.raw) in work.accepted)
            own_day = file.corrected_day or (file.arrival.day if file.arrival.sender else None)
            day = own_day or _day_in_moodle(file, ledger)
            is_late = day is not None and day > due
            is_penalised = is_late and own_day and settings.late == "penalty"
            yield Attempt(
                file.copy.name,
                file.copy.digest,
                file.copy.stored,
                file.copy.saved,
                with_accepted(marks, accepted, settings) if accepted else marks,
                file.id,
                file.came,
                day,
                is_late,
                seems_late=not (day or file.uploader) and day_of(file.copy.saved) > due,
                penalty=settings.late_penalty if is_penalised else 0,
                accepted=accepted,
                is_chosen=file.place.by_hand,
                is_spare=file.place.status == "spare",
            )


def _day_in_moodle(file: File, ledger: Ledger) -> date | None:
    """The day on which the file was submitted to Moodle, if a worksheet has told it."""
    account = ledger.accounts.get(who.id) if ledger.accounts and (who := file.uploader) else None
    days = account.submitted if account else ()
    return max((day for day in days if day <= file.arrival.day), default=None)


def _with_penalties(attempts: list[Attempt]) -> list[Attempt]:
    """The attempts with each penalty cut, so that none falls below a score earned on time."""
    floor = max((each.marks.score for each in attempts if not each.penalty), default=0)
    return [
        replace(each, penalty=min(each.penalty, max(0, round(each.marks.score - floor, 2))))
        if each.penalty
        else each
        for each in attempts
    ]


def _counted(attempts: Sequence[Attempt], settings: Settings) -> Attempt | None:
    """The attempt that counts: the latest or the best, as the settings say.

    If the instructor chose an attempt, all the attempts before it are left out.
    """
    chosen = max((at for at, each in enumerate(attempts) if each.is_chosen), default=0)
    latest_first = list(reversed(attempts[chosen:]))
    latest_first.sort(key=lambda each: each.is_spare)
    # A form with diagrams alone never replaces one that has answers.
    latest_first = [each for each in latest_first if _has_answers(each)] or latest_first
    if settings.attempt == "best":
        # A late attempt that ties only because its penalty was cut short is not the better one.
        full_penalty = settings.late_penalty if settings.late == "penalty" else 0
        latest_first.sort(key=lambda each: each.is_late and each.penalty < full_penalty)
        latest_first.sort(
            key=lambda each: (settings.grades.index(_earned(each, settings)), -each.net_score)
        )
    return next(iter(latest_first), None)


def _lost(
    forms: Sequence[File], attempts: Sequence[Attempt], counted: Attempt | None
) -> int | None:
    """The id of the latest form that follows the counted one and gave no attempt."""
    read = {each.id for each in attempts}
    later = takewhile(lambda file: not counted or file.id != counted.id, reversed(forms))
    return next((file.id for file in later if file.id not in read), None)


def _has_answers(attempt: Attempt) -> bool:
    return attempt.is_chosen or any(mark.verdict != "missing" for mark in attempt.marks.steps)


def _earned(attempt: Attempt, settings: Settings) -> str:
    return earned_grade(attempt.marks, settings, attempt.net_score)


def _shortfalls(attempt: Attempt, settings: Settings) -> tuple[str, ...]:
    return tuple(shortfalls(attempt.marks, settings, attempt.net_score))


def _attachment(file: File) -> Attachment:
    copy = file.copy
    return Attachment(
        copy.name, copy.digest, copy.stored, copy.saved, file.content.media_type, file.id
    )


def _notes(result: StudentResult, settings: Settings) -> Iterator[str]:
    """Sentences for the instructor on repeated attempts and on lateness. They raise no flag."""
    if not (counted := result.counted):
        return
    if result.attempts[1:]:
        is_best = settings.attempt == "best" or any(each.is_spare for each in result.attempts[-2:])
        which = "выбранный вами" if counted.is_chosen else "лучший" if is_best else "последний"
        handed = count(len(result.attempts), "файл", "файла", "файлов")
        yield f"Сдано {handed}; в зачёт идёт {which}: «{counted.file}»."
    if counted.seems_late:
        day = f"{day_of(counted.received):%d.%m.%Y}"
        yield f"Файл сохранён после срока: {day}. Это время файла, поэтому балл не снижен."
    elif counted.is_late:
        taken = f" Снято баллов: {format_number(result.penalty)}." if result.penalty else ""
        yield f"Сдано после срока: {counted.day:%d.%m.%Y}.{taken}"
