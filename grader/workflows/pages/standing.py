"""What a student is told of their files and their assignments. It never reveals a score."""

from datetime import date
from typing import NamedTuple

from grader.records.ledger import File
from grader.records.loaded import day_of
from grader.records.model import Paper
from grader.results.model import StudentResult, receipt_of
from grader.results.written_reports import why_no_report
from grader.workflows.handing_in import SOURCE, WITHDRAWN
from grader.workflows.pages.served import ServedAssignment


class Arrival(NamedTuple):
    """One file of the student's, and what became of it."""

    file: File
    number: str
    """The number of the file's receipt."""
    is_taken: bool
    is_late: bool
    fate: str
    """A phrase on what became of a file that does not count; empty for one that does."""
    no_report: str = ""
    """A phrase on why a document that was taken is not the written report."""

    @property
    def times(self) -> list[float]:
        """Every moment at which the file came, in seconds since the epoch."""
        return [copy.saved for copy in (self.file.copy, *self.file.resent)]


class Standing(NamedTuple):
    """Where one of a student's assignments stands."""

    words: str
    tone: str
    """The name of the verdict in whose colour the words are shown."""
    due: date | None


def arrivals(served: ServedAssignment, result: StudentResult) -> list[Arrival]:
    """The student's files and all that they sent, the latest first."""
    serial, ledger = result.paper.student.serial, served.ledger()
    files = {each.id: each for each in (*ledger.work(serial).files, *ledger.sent_by(serial))}
    latest_first = sorted(files.values(), key=lambda file: -file.came)
    return [_arrival(file, result) for file in latest_first]


def with_receipt(served: ServedAssignment, result: StudentResult, number: str) -> Arrival | None:
    """The student's file with this receipt number, even if it is held after a recovery."""
    own = [each for each in arrivals(served, result) if each.number == number]
    if found := next((each for each in own if each.is_taken), next(iter(own), None)):
        return found
    for file in served.ledger().all_files():
        is_likely_theirs = file.place.serial == result.paper.student.serial
        if (
            file.place.status == "held"
            and is_likely_theirs
            and receipt_of(file.copy.digest) == number
        ):
            return _arrival(file, result)
    return None


def state_of(served: ServedAssignment, paper: Paper, moment: float) -> Standing:
    """Where the student stands in this assignment at `moment`: not handed in, graded and so on."""
    result = served.result(paper)
    sent = served.ledger().sent_by(paper.student.serial)
    if served.opened.settings.closed:
        return Standing("закрыта", "missing", result.due)
    awaited = result.report.awaited if result.report else ""
    if result.is_released and result.grade and not result.waits:
        words, tone = ("оценена", "correct") if result.passed else ("возвращена", "wrong")
        return Standing(words, tone, result.due)
    if awaited and result.counted:
        return Standing(awaited, "carried", result.due)
    if result.counted or any(each.place.status == "held" for each in sent):
        return Standing("сдана, ждёт оценки", "carried", result.due)
    if result.due and (days := (day_of(moment) - result.due).days) > 0:
        return Standing(f"просрочена на {days} дн.", "wrong", result.due)
    return Standing("не сдана", "missing", result.due)


def _arrival(file: File, result: StudentResult) -> Arrival:
    is_taken = file.place.owner == (serial := result.paper.student.serial)
    is_late = any(each.is_late for each in result.attempts if each.id == file.id)
    fates = {SOURCE: "сохранён как ваш исходный файл", WITHDRAWN: "отозвано вами"}
    fate = fates.get(file.place.reason, "преподаватель не засчитал вам этот файл")
    if file.place.status == "held":
        fate = "ждёт решения преподавателя"
    number, no_report = receipt_of(file.copy.digest), why_no_report(file, serial)
    return Arrival(file, number, is_taken, is_late, "" if is_taken else fate, no_report)
