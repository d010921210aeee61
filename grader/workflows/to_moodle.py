"""`rgr moodle`: the tasks handed out, and the grades and feedback sent back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from grader.assignment.copies import open_assignment
from grader.assignment.events import Channel, SentToMoodle
from grader.assignment.folder import AssignmentFolder
from grader.assignment.loaded import OpenAssignment
from grader.assignment.snapshots import keep_snapshot
from grader.common.files import file_errors, portable_name, write_whole
from grader.common.parallel import Progress, no_progress
from grader.errors import InputError
from grader.intake.disk import read_input
from grader.moodle.sending import FeedbackFile, Sending, listed, recipients_in
from grader.moodle.tying import is_other_activity, tie_rows
from grader.moodle.worksheet import (
    WorksheetRow,
    feedback_zip,
    read_worksheet,
)
from grader.results.moodle_uploaders import Uploaders, sole_authors
from grader.workflows.grade import grade
from grader.workflows.moodle_ties import MoodleParticipant, changing_ties, participants
from grader.workflows.overrides import deciding
from grader.workflows.recovery import open_folder

_IF_MEANT = (
    "Номера участников в ней не те, что раньше; ничего не изменено. Если эта работа действительно "
    "сдаётся и там, отметьте «Другое задание Moodle» или добавьте --other-activity."
)
_ORDER = (
    "Загрузите в Moodle сначала ведомость, потом архив отзывов: после архива Moodle считает "
    "ведомость устаревшей и пропускает её оценки."
)


@dataclass(frozen=True)
class MoodleFiles:
    feedback_zip: Path | None
    """None when no participant has anything to get."""
    worksheet: Path | None
    filled: int
    notices: tuple[str, ...]
    unsettled: tuple[MoodleParticipant, ...] = ()
    """Those who can't be tied to a student. They get nothing until `settle` says who they are."""
    tasks_zip: Path | None = None
    handed_out: int = 0
    """How many students have their files in `tasks_zip`."""


def worksheet_name(name: str) -> str:
    """A file name that is valid everywhere and ends in `.csv`, which Moodle insists on."""
    return portable_name(name.removesuffix(".csv"), most_bytes=196) + ".csv"


@file_errors()
def hand_out(
    out: str | Path,
    worksheet: str | Path,
    progress: Progress = no_progress,
    other_activity: bool = False,
    channel: Channel = "command",
) -> MoodleFiles:
    """Write `out/moodle/tasks.zip`, which gives each participant their own files as feedback."""
    opened = open_folder(out)
    folder, assignment = opened.folder, opened.assignment
    rows = read_worksheet(read_input(Path(worksheet)), str(worksheet))
    recipients = recipients_in(_tie(opened, worksheet, rows, other_activity, channel), rows)
    students = {
        who: student
        for who, serial in recipients.items()
        if not (student := assignment.students[serial - 1]).expelled
    }
    entries: list[FeedbackFile] = []
    for done, (who, student) in enumerate(students.items()):
        progress("Задания для Moodle", done, len(students))
        sheet, form, page = folder.handed_out(student)
        for path in (sheet, form, page) if assignment.options.self_check else (sheet, form):
            if not path.is_file():
                raise InputError("файла нет в папке задания", "Перепечатайте задания.", path)
            entries.append((who, path.name, path.read_bytes()))
    reached, unsettled = set(recipients.values()), _unsettled(folder, rows)
    left = [s.name for s in assignment.students if s.serial not in reached and not s.expelled]
    notices = (*listed("Не получат задание через Moodle", left), *_to_settle(unsettled))
    tasks = _write_zip(folder.moodle / "tasks.zip", entries)
    return MoodleFiles(None, None, 0, notices, unsettled, tasks, len(students))


@file_errors()
def to_moodle(
    out: str | Path,
    worksheet: str | Path | None = None,
    feedback: bool = True,
    progress: Progress = no_progress,
    other_activity: bool = False,
    channel: Channel = "command",
) -> MoodleFiles:
    """Mark all again, then write into `out/moodle/` what Moodle takes back.

    A worksheet that seems to be of another Moodle activity is taken only with `other_activity`.
    """
    opened = open_folder(out)
    folder = opened.folder
    content = read_input(Path(worksheet)) if worksheet else b""
    rows = read_worksheet(content, str(worksheet)) if worksheet else []
    uploaders = _tie(opened, worksheet or "", rows, other_activity, channel)
    if not worksheet and not (feedback and uploaders.seen):
        raise InputError(
            "возвращать в Moodle нечего",
            "Сначала проверьте архив «Скачать все ответы» из Moodle или укажите ведомость.",
            folder.root,
        )
    report = grade(out, feedback=feedback, progress=progress, channel=channel)
    with folder.record.action(channel) as action:
        sending = Sending(opened.assignment, action.ledger, report, rows)
        sheet = sending.fill(content, str(worksheet)) if worksheet else None
        if sending.sent:
            action.add(SentToMoodle(sending.sent))
    keep_snapshot(folder)
    sheet_path = None
    if worksheet and sheet:
        sheet_path = folder.moodle / worksheet_name(Path(worksheet).name)
        _write(sheet_path, sheet.content)
    zip_path = None
    if feedback:
        zip_path = _write_zip(folder.moodle / "feedback.zip", list(sending.files(folder)))
    unsettled = _unsettled(folder, rows)
    notices = [*report.notices, *sending.notices(), *_to_settle(unsettled)]
    if report.held:
        notices.append(
            f"Файлов, которые ждут вашего решения и в оценках не учтены: {len(report.held)}."
        )
    notices += [_ORDER] if sheet_path and zip_path else []
    return MoodleFiles(zip_path, sheet_path, sheet.filled if sheet else 0, (*notices,), unsettled)


def _tie(
    opened: OpenAssignment,
    worksheet: str | Path,
    rows: Sequence[WorksheetRow],
    other_activity: bool,
    channel: Channel,
) -> Uploaders:
    """Remember the worksheet's participants, and tie them to students."""
    assignment = opened.assignment
    with deciding(opened, channel) as action:
        uploaders = Uploaders.of(assignment, action.ledger)
        if not other_activity and is_other_activity(assignment, uploaders, rows):
            raise InputError("похоже, это ведомость другого задания Moodle", _IF_MEANT, worksheet)
        # The first ties place held forms, and those forms then vouch for further ties.
        for _ in range(2):
            with changing_ties(opened, action) as accounts:
                tie_rows(assignment, accounts, rows, sole_authors(action.ledger))
        return Uploaders.of(assignment, action.ledger)


def _unsettled(
    folder: AssignmentFolder, rows: Sequence[WorksheetRow]
) -> tuple[MoodleParticipant, ...]:
    """Those of the worksheet, if there is one."""
    keys = {row.participant_id for row in rows}
    everyone = participants(open_assignment(folder))
    return tuple(each for each in everyone if not each.is_settled and (not rows or each.id in keys))


def _to_settle(unsettled: Sequence[MoodleParticipant]) -> Iterator[str]:
    for each in unsettled:
        if each.likely:
            lead = f"Участник {each.title} ничего не получит, пока вы не укажете, кто это"
            yield f"{lead}: {each.why}."
    unknown = [each for each in unsettled if not each.likely]
    lead = "Участники Moodle, которых не удалось найти в вашем списке, ничего не получат"
    yield from listed(lead, [each.title for each in unknown if each.name])
    lead = "При оценивании вслепую участника узнают по сданному бланку; пока не узнаны"
    yield from listed(lead, [each.title for each in unknown if not each.name])


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    write_whole(path, content)


def _write_zip(path: Path, entries: list[FeedbackFile]) -> Path | None:
    """With no entries an earlier zip goes, lest it be uploaded in place of a new one."""
    if not entries:
        path.unlink(missing_ok=True)
        return None
    _write(path, feedback_zip(entries))
    return path
