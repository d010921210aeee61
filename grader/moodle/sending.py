"""Who gets which grade, comment and feedback file in Moodle."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from pathlib import PurePosixPath

from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import File, Ledger
from grader.assignment.model import Assignment
from grader.assignment.moodle_ties import Sent
from grader.intake.model import Participant
from grader.intake.moodle import is_anonymous
from grader.moodle.grades import comment_for, filling, has_our_grade
from grader.moodle.worksheet import FilledWorksheet, MoodleGrade, WorksheetRow, fill_worksheet
from grader.results.model import Report
from grader.results.moodle_uploaders import Uploaders, sole_authors

FeedbackFile = tuple[Participant, str, bytes]
"""Whose it is, its name and its content."""

_MOST_NAMED = 30
_OUTDATED = (
    "Похоже, ведомость скачана давно: в ней ещё нет сданных работ или прежних оценок. Строки, "
    "изменённые с тех пор, Moodle пропустит. Скачайте ведомость заново и повторите."
)


class Sending:
    """One run's grades, comments and files for the tied participants."""

    def __init__(
        self, assignment: Assignment, ledger: Ledger, report: Report, rows: Sequence[WorksheetRow]
    ) -> None:
        uploaders, self._by_form = Uploaders.of(assignment, ledger), sole_authors(ledger)
        self._sent_before = ledger.sent
        self.sent: dict[str, Sent] = {}
        """By participant id: all that has been sent to those who get anything new."""
        self._uploads: dict[str, list[File]] = defaultdict(list)
        for file in ledger.all_files():
            if (who := file.uploader) and who.id in uploaders.seen:
                self._uploads[who.id].append(file)
        confirmed = {} if rows else _confirmed(uploaders, self._by_form, report)
        recipients = recipients_in(uploaders, rows) | confirmed
        self._results = {w.id: (w, report.students[n - 1]) for w, n in recipients.items()}
        self._untold = {key: _refusals(self._uploads.get(key, [])) for key in self._results}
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
        before = self._sent_before.get(key, Sent())
        after = deepcopy(before)
        sent, kept = filling(row, after, result, comment_for(result, self._untold[key]))
        if after != before:
            self.sent[key] = after
        is_regraded_unseen = bool(before.grades) and not row.grade and after.grades != before.grades
        self._is_outdated |= is_regraded_unseen or (row.has_nothing_in and key in self._uploads)
        if kept:
            book = result.paper.student.printed_record_book
            self._kept.append(f"{name} ({book}) — {kept}" if book else f"{name} — {kept}")
        if sent and sent.comment and row.comment is not None:
            del self._untold[key]
        return sent


def recipients_in(uploaders: Uploaders, rows: Sequence[WorksheetRow]) -> dict[Participant, int]:
    """The worksheet's tied participants, with their students' serials."""
    prefix = next((who.prefix for who in uploaders.seen.values()), "")
    return {
        uploaders.seen.get(key) or Participant(row.name or "Участник", key, prefix): serial
        for row in rows
        if (serial := uploaders.tied.get(key := row.participant_id))
    }


def _confirmed(
    uploaders: Uploaders, by_form: dict[str, int], report: Report
) -> dict[Participant, int]:
    """With no worksheet: the tied and the anonymous uploaders, but none for work sent by others."""
    found = {}
    for key, who in uploaders.seen.items():
        serial = uploaders.tied.get(key) or (by_form.get(key) if is_anonymous(who.name) else None)
        if serial and (by_form.get(key) == serial or not report.students[serial - 1].attempts):
            found[who] = serial
    return found


def _refusals(uploads: list[File]) -> list[str]:
    """A sentence on each file of a participant that does not count, unless a later form is in."""
    waiting = [each for each in uploads if each.place.status in ("refused", "held")]
    forms = (each for each in uploads if each.place.owner and each.content.is_form)
    last = max((each.upload for each in (*waiting, *forms)), default=0)
    said = []
    for file in waiting:
        prefix = who.prefix if (who := file.uploader) else "/"
        name = PurePosixPath(file.copy.name.rpartition(prefix)[2]).name
        if file.upload == last and file.place.status == "held":
            said.append(f"Файл «{name}» получен и ждёт решения преподавателя.")
        elif file.upload == last:
            said.append(f"Файл «{name}» не принят. {file.place.reason}")
    return said


def listed(lead: str, names: Sequence[str]) -> list[str]:
    """A sentence that lists the names; none if there are no names."""
    more = f" и ещё {len(names) - _MOST_NAMED}" if names[_MOST_NAMED:] else ""
    return [f"{lead}: {', '.join(names[:_MOST_NAMED])}{more}."] if names else []
