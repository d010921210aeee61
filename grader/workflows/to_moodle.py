"""`rgr moodle`: the feedback zip and the filled offline worksheet."""

from dataclasses import dataclass
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.model import Student
from grader.common.files import file_errors, portable_name, write_whole
from grader.common.parallel import Progress, no_progress
from grader.common.wording import format_number
from grader.errors import InputError
from grader.intake.disk import read_input
from grader.intake.model import Participant
from grader.intake.moodle import participant
from grader.moodle.worksheet import (
    FilledWorksheet,
    MoodleGrade,
    WorksheetRow,
    feedback_zip,
    fill_worksheet,
)
from grader.results.identity import Register, could_be
from grader.results.model import Report, StudentResult
from grader.workflows.grade import grade


@dataclass(frozen=True)
class MoodleFiles:
    feedback_zip: Path | None
    """None when no work came from a Moodle download."""
    worksheet: Path | None
    filled: int
    notices: tuple[str, ...]


@file_errors()
def to_moodle(
    out: str | Path,
    worksheet: str | Path | None = None,
    feedback: bool = True,
    progress: Progress = no_progress,
) -> MoodleFiles:
    """Mark all again, then write into `out/moodle/` what Moodle takes back."""
    content = read_input(Path(worksheet)) if worksheet else b""
    report = grade(out, feedback=feedback, progress=progress)
    folder = AssignmentFolder(Path(out))
    register = Register(folder.read_assignment())
    uploaders = _uploaders(folder, report, register)
    if not worksheet and not (uploaders and feedback):
        raise InputError(
            "возвращать в Moodle нечего",
            "Сначала проверьте архив «Скачать все ответы» из Moodle или укажите ведомость.",
            folder.root,
        )
    notices, sheet_path, zip_path, filled = list(report.notices), None, None, 0
    if worksheet:
        sheet = _filled(content, str(worksheet), report, register, uploaders)
        sheet_path, filled = folder.moodle / portable_name(Path(worksheet).name), sheet.filled
        _write(sheet_path, sheet.content)
        if sheet.unmatched:
            notices.append(f"Без оценки в ведомости Moodle: {', '.join(sheet.unmatched)}.")
    pdfs = [(who, folder.feedback(student)) for who, student in uploaders.values() if feedback]
    if entries := [(who, "Отзыв.pdf", path.read_bytes()) for who, path in pdfs if path.exists()]:
        zip_path = folder.moodle / "feedback.zip"
        _write(zip_path, feedback_zip(entries))
    return MoodleFiles(zip_path, sheet_path, filled, tuple(notices))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    write_whole(path, content)


def _uploaders(
    folder: AssignmentFolder, report: Report, register: Register
) -> dict[str, tuple[Participant, Student]]:
    """By participant id. One who uploads a classmate's file never gets the classmate's marks."""
    authors = {a.digest: each.paper.student for each in report.students for a in each.attempts}
    found: dict[str, tuple[Participant, Student]] = {}
    for handed in folder.read_ledger().files:
        who, author = participant(handed.name), authors.get(handed.digest)
        if who and author and (could_be(who.name, author.name) or not register.named(who.name)):
            found[who.id] = (who, author)
    return found


def _filled(
    content: bytes,
    file: str,
    report: Report,
    register: Register,
    uploaders: dict[str, tuple[Participant, Student]],
) -> FilledWorksheet:
    def grade_for(row: WorksheetRow) -> MoodleGrade | None:
        if row.participant_id in uploaders:
            students = [uploaders[row.participant_id][1]]
        else:
            named = register.named(row.name)
            students = [
                each for each in register.with_number(row.id_number) if each in named
            ] or named
        return (
            _moodle_grade(report.students[students[0].serial - 1]) if len(students) == 1 else None
        )

    return fill_worksheet(content, file, grade_for)


def _moodle_grade(result: StudentResult) -> MoodleGrade | None:
    if result.final_score is None:
        return None
    summary = f"Балл: {format_number(result.final_score)} из 100. Оценка: {result.grade}."
    return MoodleGrade(result.final_score, f"{summary}\n{result.override.comment}".strip())
