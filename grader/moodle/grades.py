"""What a participant's row is filled with, and what the teacher set in Moodle and keeps."""

import hashlib
import html
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from grader.assignment.moodle_ties import Sent
from grader.common.text import clean_text
from grader.common.wording import format_number
from grader.moodle.worksheet import MoodleGrade, WorksheetRow
from grader.quantities.numbers import parse_number
from grader.results.model import StudentResult

_OPENING = re.compile(
    r"Балл: ([\d,]+) из 100\. Оценка: [^.]*\.+(?: В Moodle стоит ([\d,]+): работа не зачтена\.)?"
)
"""How our comments begin. Its last number is the one that went into the row's grade."""


class Filling(NamedTuple):
    grade: MoodleGrade | None
    """What goes into the row; None leaves it as it is."""
    kept: str = ""
    """For the instructor: what of the teacher's stays in Moodle."""


def moodle_score(result: StudentResult) -> float | None:
    """The final score, but below the pass mark for work that has not passed."""
    if (score := result.final_score) is None or result.passed:
        return score
    return min(score, max(0, math.ceil(result.pass_mark) - 1))


def comment_for(result: StudentResult, refusals: Sequence[str]) -> str:
    """The text that the student reads in Moodle. `refusals` tell of their rejected files."""
    lines = []
    if (score := result.final_score) is not None:
        lines.append(f"Балл: {format_number(score)} из 100. Оценка: {result.grade}.")
        if (lowered := moodle_score(result) or 0) != score:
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
    return "\n".join(filter(None, (*lines, result.override.comment, *refusals)))


def filling(row: WorksheetRow, sent: Sent, result: StudentResult, comment: str) -> Filling:
    """Our score and comment, less whatever would overwrite the teacher's.

    `sent` remembers them, so that they are known for ours in the next worksheet.
    """
    score, said = moodle_score(result), _plain(row.comment or "")
    points = None if score is None else float(row.points(score))
    is_comment_ours = (
        not said
        or _fingerprint(said) in (*sent.comments, _fingerprint(comment))
        or _fingerprint(_OPENING.sub("", said, 1))
        in map(_fingerprint, ("", result.override.comment))
    )
    is_grade_ours = _is_grade_ours(row, sent, is_comment_ours)
    if points is None and not comment:
        return Filling(None, "" if is_grade_ours else f"оценка {row.grade}")
    if not _shows(row, points) and (row.is_locked or (points is not None and not is_grade_ours)):
        ours = "" if points is None else f" (по проверке — {format_number(points)})"
        words = "" if is_comment_ours else " и комментарий"
        return Filling(None, f"оценка {row.grade or 'заблокирована'}{ours}{words}")
    # A grade of the teacher's that merely equals ours today stays theirs.
    if points is not None and is_grade_ours and points not in sent.grades:
        sent.grades.append(points)
    if not is_comment_ours:
        # A row that Moodle takes loses its comment's formatting, so it goes only with a new grade.
        is_new = points is not None and not _shows(row, points)
        return Filling(MoodleGrade(score) if is_new else None, "комментарий")
    if _fingerprint(comment) not in sent.comments:
        sent.comments.append(_fingerprint(comment))
    return Filling(MoodleGrade(score, comment if is_grade_ours or points is None else ""))


def has_our_grade(row: WorksheetRow) -> bool:
    """Whether the row's grade is the one that a comment of ours names."""
    opening = _OPENING.match(_plain(row.comment or ""))
    score = parse_number(opening[2] or opening[1]) if opening else None
    return score is not None and _shows(row, float(row.points(score)))


def _is_grade_ours(row: WorksheetRow, sent: Sent, is_comment_ours: bool) -> bool:
    if parse_number(row.grade) is None or has_our_grade(row):
        return True
    if is_comment_ours and _OPENING.match(_plain(row.comment or "")):
        return False  # We never send the one without the other.
    return any(_shows(row, points) for points in sent.grades)


def _shows(row: WorksheetRow, points: float | None) -> bool:
    """Whether the row's grade is this number, to as many places as Moodle prints."""
    shown, places = parse_number(row.grade), len(row.grade.replace(",", ".").partition(".")[2])
    return shown is not None and points is not None and abs(shown - points) <= 0.5001 / 10**places


def _plain(comment_html: str) -> str:
    """Moodle's editor rewrites the tags of a comment that was only looked at."""
    return clean_text(html.unescape(re.sub(r"</?(?:p|br|div|span)\b[^>]*>", " ", comment_html)))


def _fingerprint(comment: str) -> str:
    """Moodle's download drops each line break, and leaves no space for it."""
    return hashlib.sha256(clean_text(comment).replace(" ", "").encode()).hexdigest()[:12]
