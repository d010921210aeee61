"""Who gets which grade, comment and feedback file in Moodle."""

from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Assignment
from grader.intake.model import Participant
from grader.intake.moodle import is_anonymous, participant
from grader.moodle.grades import comment_for, filling, has_our_grade
from grader.moodle.tying import tie_rows
from grader.moodle.worksheet import FilledWorksheet, MoodleGrade, WorksheetRow, fill_worksheet
from grader.results.model import Report, StudentResult
from grader.results.moodle_uploaders import Uploaders

FeedbackFile = tuple[Participant, str, bytes]
"""Whose it is, its name and its content."""

_MOST_NAMED = 30
_OUTDATED = (
    "Похоже, ведомость скачана давно: в ней ещё нет сданных работ или прежних оценок. Строки, "
    "изменённые с тех пор, Moodle пропустит. Скачайте ведомость заново и повторите."
)


class Sending:
    """One run's grades, comments and files for the tied participants. It updates the ledger."""

    def __init__(
        self, assignment: Assignment, ledger: Ledger, report: Report, rows: Sequence[WorksheetRow]
    ) -> None:
        self._by_form = _by_form(report)
        tie_rows(assignment, ledger.moodle, rows, self._by_form)
        uploaders = Uploaders(assignment, ledger)
        self._accounts, self._uploads = ledger.moodle.accounts, uploaders.uploads
        recipients = recipients_in(uploaders, rows) if rows else _confirmed(uploaders, report)
        self._results = {w.id: (w, report.students[n - 1]) for w, n in recipients.items()}
        self._untold = {
            key: _refusals(key, self._uploads.get(key, []), result, report)
            for key, (_, result) in self._results.items()
        }
        self._ungraded: list[str] = []
        self._kept: list[str] = []
        self._misplaced: list[str] = []
        self._is_outdated = False

    def fill(self, content: bytes, file: str) -> FilledWorksheet:
        """The filled worksheet. `files` and `notices` depend on what it took."""
        return fill_worksheet(content, file, self._grade_for)

    def files(self, folder: AssignmentFolder) -> Iterator[FeedbackFile]:
        """Feedback, and as a text file each refusal that no comment could carry."""
        for key, (who, result) in self._results.items():
            if (path := folder.feedback(result.paper.student)).exists():
                yield who, "Отзыв.pdf", path.read_bytes()
            if refusals := self._untold.get(key):
                yield who, "Не принято.txt", "\r\n".join(refusals).encode("utf-8-sig")

    def notices(self) -> Iterator[str]:
        yield from listed("Без оценки в ведомости Moodle", self._ungraded)
        yield from (f"Оставлено так, как вы задали в Moodle: {each}." for each in self._kept)
        lead = "В Moodle стоит прежняя оценка программы, но работы за ней теперь нет; проверьте"
        yield from listed(lead, self._misplaced)
        if self._is_outdated:
            yield _OUTDATED

    def _grade_for(self, row: WorksheetRow) -> MoodleGrade | None:
        key = row.participant_id
        result = self._results[key][1] if key in self._results else None
        name = row.name or (result.paper.student.name if result else f"№ {key}")
        has_work = result.final_score is not None if result else key in self._by_form
        if not has_work and has_our_grade(row):
            self._misplaced.append(name)
        if not result:
            return None
        if result.final_score is None and not result.paper.student.expelled:
            self._ungraded.append(name)
        account = self._accounts[key]
        sent_before = list(account.sent_grades)
        sent, kept = filling(row, account, result, comment_for(result, self._untold[key]))
        is_regraded_unseen = (
            bool(sent_before) and not row.grade and account.sent_grades != sent_before
        )
        self._is_outdated |= is_regraded_unseen or (row.has_nothing_in and key in self._uploads)
        if kept:
            book = result.paper.student.printed_record_book
            self._kept.append(f"{name} ({book}) — {kept}" if book else f"{name} — {kept}")
        if sent and sent.comment and row.comment is not None:
            del self._untold[key]
        return sent


def _by_form(report: Report) -> dict[str, int]:
    """By participant id: the one student for whom their files count."""
    serials: dict[str, set[int]] = {}
    for result in report.students:
        for attempt in result.attempts:
            if not attempt.from_page and (who := participant(attempt.file)):
                serials.setdefault(who.id, set()).add(result.paper.student.serial)
    return {key: min(found) for key, found in serials.items() if len(found) == 1}


def recipients_in(uploaders: Uploaders, rows: Sequence[WorksheetRow]) -> dict[Participant, int]:
    """The worksheet's tied participants, with their students' serials."""
    prefix = next((who.prefix for who in uploaders.seen.values()), "")
    return {
        uploaders.seen.get(key) or Participant(row.name or "Участник", key, prefix): serial
        for row in rows
        if (serial := uploaders.tied.get(key := row.participant_id))
    }


def _confirmed(uploaders: Uploaders, report: Report) -> dict[Participant, int]:
    """With no worksheet: the tied and the anonymous uploaders, but none for work sent by others."""
    by_form, found = _by_form(report), {}
    for key, who in uploaders.seen.items():
        serial = uploaders.tied.get(key) or (by_form.get(key) if is_anonymous(who.name) else None)
        if serial and (by_form.get(key) == serial or not report.students[serial - 1].attempts):
            found[who] = serial
    return found


def _refusals(key: str, uploads: list[Handed], result: StudentResult, report: Report) -> list[str]:
    """A sentence on each rejected file of a participant, unless a later form of theirs is in."""
    forms = {each.digest for each in result.attempts}
    accepted = forms | {each.digest for each in result.attachments}
    kept = {each.name for each in uploads}
    refused = [each for each in uploads if each.digest not in accepted]
    last = max(
        (each.wave for each in uploads if each in refused or each.digest in forms), default=0
    )
    recent = {each.name for each in refused if each.wave == last}
    reasons = {
        each.file.rpartition(who.prefix)[2]: each.reason
        for each in report.rejected
        if (who := participant(each.file)) and who.id == key
        if each.file in recent or each.file not in kept
    }
    return [f"Файл «{PurePosixPath(file).name}» не принят. {why}" for file, why in reasons.items()]


def listed(lead: str, names: Sequence[str]) -> list[str]:
    """A sentence that lists the names; none if there are no names."""
    more = f" и ещё {len(names) - _MOST_NAMED}" if names[_MOST_NAMED:] else ""
    return [f"{lead}: {', '.join(names[:_MOST_NAMED])}{more}."] if names else []
