"""Which grade, comment and file each Moodle participant gets. The teacher's own are left alone.

"Ours" is what this program sent earlier. Anything else in a row was set by the teacher in Moodle.
"""

import hashlib
import html
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from pathlib import PurePosixPath
from typing import NamedTuple

from grader.common.text import clean_text, format_number
from grader.intake.model import Participant
from grader.moodle.worksheet import FilledWorksheet, MoodleGrade, WorksheetRow, fill_worksheet
from grader.quantities.numbers import parse_number
from grader.records.folder import AssignmentFolder
from grader.records.ledger import File, Ledger
from grader.records.model import Assignment
from grader.records.moodle import Sent, is_anonymous
from grader.results.model import Report, StudentResult
from grader.results.moodle_uploaders import Uploaders, sole_authors

_OPENING = re.compile(
    r"Балл: ([\d,]+) из 100\. Оценка: [^.]*\.+(?: В Moodle стоит ([\d,]+): работа не зачтена\.)?"
)
"""The start of the program's comments. Its last number is what went into the row's grade."""

FeedbackFile = tuple[Participant, str, bytes]
"""A file for a feedback zip: its recipient, its name and its content."""

_MOST_NAMED = 30
_OUTDATED = (
    "Похоже, ведомость скачана давно: в ней ещё нет сданных работ или прежних оценок. Строки, "
    "изменённые с тех пор, Moodle пропустит. Скачайте ведомость заново и повторите."
)


class _RowUpdate(NamedTuple):
    grade: MoodleGrade | None
    """The score and comment to put into the row; None leaves the row as it is."""
    kept: str = ""
    """A phrase for the instructor on what was set in Moodle and is left there."""


class Sending:
    """One run's grades, comments and files for the tied participants."""

    def __init__(
        self, assignment: Assignment, ledger: Ledger, report: Report, rows: Sequence[WorksheetRow]
    ) -> None:
        uploaders, self._by_form = Uploaders.of(assignment, ledger), sole_authors(ledger)
        self._sent_before = ledger.sent
        self.sent: dict[str, Sent] = {}
        """All that was ever sent to each participant who gets something new now, by their id."""
        self._uploads: dict[str, list[File]] = defaultdict(list)
        for file in ledger.all_files():
            if (who := file.uploader) and who.id in uploaders.seen:
                self._uploads[who.id].append(file)
        confirmed = {} if rows else _confirmed(uploaders, self._by_form, report)
        recipients = recipients_in(uploaders, rows) | confirmed
        self._results = {w.id: (w, report.students[n - 1]) for w, n in recipients.items()}
        self._refusals = {key: _refusals(self._uploads.get(key, [])) for key in self._results}
        self._told_by_comment: set[str] = set()
        self._ungraded: list[str] = []
        self._kept: list[str] = []
        self._misplaced: list[str] = []
        self._is_outdated = False

    def fill(self, content: bytes, file: str) -> FilledWorksheet:
        """The filled worksheet. Call this before `files` and `notices`, which depend on it."""
        return fill_worksheet(content, file, self._grade_for)

    def files(self, folder: AssignmentFolder) -> Iterator[FeedbackFile]:
        """Each participant's feedback PDF, and a text file of the refusals that no comment told."""
        for key, (who, result) in self._results.items():
            if (path := folder.feedback(result.paper.student)).exists():
                yield who, "Отзыв.pdf", path.read_bytes()
            if (refusals := self._refusals[key]) and key not in self._told_by_comment:
                yield who, "Не принято.txt", "\r\n".join(refusals).encode("utf-8-sig")

    def notices(self) -> Iterator[str]:
        yield from names_sentence("Без оценки в ведомости Moodle", self._ungraded)
        yield from (f"Оставлено так, как вы задали в Moodle: {each}." for each in self._kept)
        lead = "В Moodle стоит прежняя оценка программы, но работы за ней теперь нет; проверьте"
        yield from names_sentence(lead, self._misplaced)
        if self._is_outdated:
            yield _OUTDATED

    def _grade_for(self, row: WorksheetRow) -> MoodleGrade | None:
        key = row.participant_id
        result = self._results[key][1] if key in self._results else None
        name = row.name or (result.paper.student.name if result else f"№ {key}")
        has_work = result.final_score is not None if result else key in self._by_form
        if not has_work and _has_our_grade(row):
            self._misplaced.append(name)
        if not result:
            return None
        if result.final_score is None and not result.paper.student.expelled:
            self._ungraded.append(name)
        before = self._sent_before.get(key, Sent())
        after = deepcopy(before)
        sent, kept = _row_update(row, after, result, comment_for(result, self._refusals[key]))
        if after != before:
            self.sent[key] = after
        is_regraded_unseen = bool(before.grades) and not row.grade and after.grades != before.grades
        self._is_outdated |= is_regraded_unseen or (row.has_nothing_in and key in self._uploads)
        if kept:
            book = result.paper.student.printed_record_book
            self._kept.append(f"{name} ({book}) — {kept}" if book else f"{name} — {kept}")
        if sent and sent.comment and row.comment is not None:
            self._told_by_comment.add(key)
        return sent


def comment_for(result: StudentResult, refusals: Sequence[str]) -> str:
    """The text that the student reads in Moodle. `refusals` tell of their rejected files."""
    lines = []
    if (score := result.final_score) is not None:
        lines.append(f"Балл: {format_number(score)} из 100. Оценка: {result.grade}.")
        if (lowered := _moodle_score(result) or 0) != score:
            lines[0] += f" В Moodle стоит {format_number(lowered)}: работа не зачтена."
    elif result.grade:
        lines.append(f"Оценка: {result.grade}.")
    if counted := result.counted:
        lines[0] += f" {counted.marks.solved_text.capitalize()}."
        if counted.marks.diagram_score is not None:
            lines[0] += f" Графики: {format_number(counted.marks.diagram_score)} из 100."
        if result.penalty:
            lines.append(f"За опоздание снято баллов: {format_number(result.penalty)}.")
    lines += () if result.passed else result.shortfalls
    if result.report and result.report.state == "returned" and result.report.text not in lines:
        lines.append(result.report.text)
    return "\n".join(filter(None, (*lines, result.override.comment, *refusals)))


def recipients_in(uploaders: Uploaders, rows: Sequence[WorksheetRow]) -> dict[Participant, int]:
    """The worksheet's tied participants, with their students' serials."""
    prefix = next((who.prefix for who in uploaders.seen.values()), "")
    return {
        uploaders.seen.get(key) or Participant(row.name or "Участник", key, prefix): serial
        for row in rows
        if (serial := uploaders.tied.get(key := row.participant_id))
    }


def names_sentence(lead: str, names: Sequence[str]) -> list[str]:
    """A list with one sentence, of `lead` and the names; an empty list if there are no names."""
    more = f" и ещё {len(names) - _MOST_NAMED}" if names[_MOST_NAMED:] else ""
    return [f"{lead}: {', '.join(names[:_MOST_NAMED])}{more}."] if names else []


def _moodle_score(result: StudentResult) -> float | None:
    """The final score, lowered to just under the pass mark if the work has not passed."""
    if (score := result.final_score) is None or result.passed:
        return score
    return min(score, max(0, math.ceil(result.pass_mark) - 1))


def _row_update(row: WorksheetRow, sent: Sent, result: StudentResult, comment: str) -> _RowUpdate:
    """What to put into a row: our score and comment, unless they would overwrite the teacher's.

    They are added to `sent`, so that they are recognised as ours in the next worksheet.
    """
    score, said = _moodle_score(result), _plain(row.comment or "")
    points = None if score is None else float(row.points(score))
    is_comment_ours = (
        not said
        or _fingerprint(said) in (*sent.comments, _fingerprint(comment))
        or _fingerprint(_OPENING.sub("", said, 1))
        in map(_fingerprint, ("", result.override.comment))
    )
    is_grade_ours = _is_grade_ours(row, sent, is_comment_ours)
    if points is None and not comment:
        return _RowUpdate(None, "" if is_grade_ours else f"оценка {row.grade}")
    if not _shows(row, points) and (row.is_locked or (points is not None and not is_grade_ours)):
        ours = "" if points is None else f" (по проверке — {format_number(points)})"
        words = "" if is_comment_ours else " и комментарий"
        return _RowUpdate(None, f"оценка {row.grade or 'заблокирована'}{ours}{words}")
    # A grade of the teacher's that merely equals ours today stays theirs.
    if points is not None and is_grade_ours and points not in sent.grades:
        sent.grades.append(points)
    if not is_comment_ours:
        # A row that Moodle takes loses its comment's formatting, so it goes only with a new grade.
        is_new = points is not None and not _shows(row, points)
        return _RowUpdate(MoodleGrade(score) if is_new else None, "комментарий")
    if _fingerprint(comment) not in sent.comments:
        sent.comments.append(_fingerprint(comment))
    return _RowUpdate(MoodleGrade(score, comment if is_grade_ours or points is None else ""))


def _has_our_grade(row: WorksheetRow) -> bool:
    """Whether the row has a comment of ours, and its grade is the one stated in that comment."""
    opening = _OPENING.match(_plain(row.comment or ""))
    score = parse_number(opening[2] or opening[1]) if opening else None
    return score is not None and _shows(row, float(row.points(score)))


def _is_grade_ours(row: WorksheetRow, sent: Sent, is_comment_ours: bool) -> bool:
    if parse_number(row.grade) is None or _has_our_grade(row):
        return True
    if is_comment_ours and _OPENING.match(_plain(row.comment or "")):
        return False  # We never send the one without the other.
    return any(_shows(row, points) for points in sent.grades)


def _shows(row: WorksheetRow, points: float | None) -> bool:
    """Whether the row's grade is this number, to as many places as Moodle prints."""
    shown, places = parse_number(row.grade), len(row.grade.replace(",", ".").partition(".")[2])
    return shown is not None and points is not None and abs(shown - points) <= 0.5001 / 10**places


def _plain(comment_html: str) -> str:
    """A comment without its tags, which Moodle's editor rewrites even if it was only looked at."""
    return clean_text(html.unescape(re.sub(r"</?(?:p|br|div|span)\b[^>]*>", " ", comment_html)))


def _fingerprint(comment: str) -> str:
    """A hash of a comment without its spaces, since Moodle's download drops line breaks."""
    return hashlib.sha256(clean_text(comment).replace(" ", "").encode()).hexdigest()[:12]


def _confirmed(
    uploaders: Uploaders, by_form: dict[str, int], report: Report
) -> dict[Participant, int]:
    """Students' serials by recipient, for a run that has no worksheet.

    The recipients are the tied and the anonymous uploaders, unless the student's work came from
    someone else.
    """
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
