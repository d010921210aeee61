"""`rgr moodle`: who is who in Moodle, the tasks handed out, and the grades sent back."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

from grader.common.files import file_errors, portable_name, write_whole
from grader.common.parallel import Progress, no_progress
from grader.errors import InputError
from grader.intake.files.limits import read_input
from grader.moodle.participants import MoodleParticipant, participants_in, tie_by_hand, to_settle
from grader.moodle.sending import FeedbackFile, Sending, names_sentence, recipients_in
from grader.moodle.tying import is_other_activity, tie_rows
from grader.moodle.worksheet import (
    WorksheetRow,
    feedback_zip,
    read_worksheet,
)
from grader.records.copies import open_assignment
from grader.records.events import Channel, SentToMoodle, Tied
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.loaded import OpenAssignment
from grader.records.moodle import Account
from grader.records.record import Action
from grader.results.file_marking import Marker
from grader.results.identity import StudentIndex
from grader.results.moodle_uploaders import Uploaders, sole_authors
from grader.results.placing import Placer
from grader.workflows.decisions import deciding
from grader.workflows.grade import grade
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
    """The files that were written for Moodle, and what the instructor should know of them."""

    feedback_zip: Path | None
    """The zip of feedback files; None if no participant has anything to get."""
    worksheet: Path | None
    filled: int
    """How many rows of the worksheet got a grade."""
    notices: tuple[str, ...]
    unsettled: tuple[MoodleParticipant, ...] = ()
    """The participants who are tied to no student, and so get nothing yet."""
    tasks_zip: Path | None = None
    handed_out: int = 0
    """How many students have their files in `tasks_zip`."""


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
        for path in folder.handed_out(student, assignment.options):
            if not path.is_file():
                raise InputError("файла нет в папке задания", "Перепечатайте задания.", path)
            entries.append((who, path.name, path.read_bytes()))
    reached, unsettled = set(recipients.values()), _unsettled(folder, rows)
    left = [s.name for s in assignment.students if s.serial not in reached and not s.expelled]
    notices = (*names_sentence("Не получат задание через Moodle", left), *to_settle(unsettled))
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
    notices = [*report.notices, *sending.notices(), *to_settle(unsettled)]
    if report.held:
        notices.append(
            f"Файлов, которые ждут вашего решения и в оценках не учтены: {len(report.held)}."
        )
    notices += [_ORDER] if sheet_path and zip_path else []
    return MoodleFiles(zip_path, sheet_path, sheet.filled if sheet else 0, (*notices,), unsettled)


def participants(opened: OpenAssignment) -> list[MoodleParticipant]:
    """Everyone who was in a worksheet or in a download. The unsettled participants come first."""
    return participants_in(opened.assignment, opened.folder.record.ledger())


def tie_participants(
    opened: OpenAssignment, serials: Mapping[str, int | None], channel: Channel = "page"
) -> None:
    """Tie each participant, by id, to a student's serial; None says «not of this roster».

    Whoever else had that student in the same activity becomes unsettled.
    """
    with deciding(opened, channel) as action, _changing_ties(opened, action) as accounts:
        tie_by_hand(opened.assignment, action.ledger, accounts, serials)


def tie_typed(out: str | Path, ties: Iterable[str]) -> None:
    """Tie participants by texts such as `123=0407`, `124=Иванов Иван`, `125=#7` or `126=-`."""
    opened = open_folder(out)
    index, serials = StudentIndex(opened.assignment), dict[str, int | None]()
    for tie in ties:
        key, _, who = (part.strip() for part in tie.partition("="))
        try:
            serials[key] = None if who == "-" else index.student(who).serial
        except InputError as error:
            mend = "Запишите так: 123=0407, то есть номер участника и зачётка."
            raise InputError(error.fault.replace(f"«{who}»", f"«{tie}»"), mend) from None
    tie_participants(opened, serials, "command")


def worksheet_name(name: str) -> str:
    """A file name that is valid everywhere and ends in `.csv`, which Moodle insists on."""
    return portable_name(name.removesuffix(".csv"), most_bytes=196) + ".csv"


@contextmanager
def _changing_ties(opened: OpenAssignment, action: Action) -> Iterator[dict[str, Account]]:
    """Give the block the accounts to change. Each participant's files then follow the new ties."""
    before = action.ledger.accounts
    accounts = deepcopy(before)
    yield accounts
    if changed := {key: each for key, each in accounts.items() if each != before.get(key)}:
        placer = Placer(Marker(opened), action)
        uploaders = placer.uploaders()
        action.add(Tied(changed))
        placer.follow_ties(uploaders)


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
            with _changing_ties(opened, action) as accounts:
                tie_rows(assignment, accounts, rows, sole_authors(action.ledger))
        return Uploaders.of(assignment, action.ledger)


def _unsettled(
    folder: AssignmentFolder, rows: Sequence[WorksheetRow]
) -> tuple[MoodleParticipant, ...]:
    """The participants who are tied to no student. If there are `rows`, only the ones in them."""
    keys = {row.participant_id for row in rows}
    everyone = participants(open_assignment(folder))
    return tuple(each for each in everyone if not each.is_settled and (not rows or each.id in keys))


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    write_whole(path, content)


def _write_zip(path: Path, entries: list[FeedbackFile]) -> Path | None:
    """Write a feedback zip.

    With no entries, remove the earlier one, or it might be uploaded again.
    """
    if not entries:
        path.unlink(missing_ok=True)
        return None
    _write(path, feedback_zip(entries))
    return path
