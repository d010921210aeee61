"""The instructor's decisions: on a student's work, on a file, and on the assignment's settings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from grader.common.files import file_errors
from grader.errors import InputError
from grader.records import events
from grader.records.events import (
    Cells,
    Channel,
    Dated,
    Defence,
    Override,
    Place,
    Placed,
    ReportOutcome,
)
from grader.records.folder import keep_snapshot
from grader.records.ledger import File, Ledger, Work
from grader.records.loaded import OpenAssignment
from grader.records.record import Action
from grader.results.file_marking import NO_ANSWERS, Marker
from grader.results.history import History
from grader.results.identity import StudentIndex
from grader.settings import Settings, check_day
from grader.workflows.gradebook_edits import check_gradebook_closed, folder_gradebook, take_edits
from grader.workflows.recovery import open_folder

_YEAR = timedelta(days=366)


@contextmanager
def deciding(opened: OpenAssignment, channel: Channel = "page") -> Iterator[Action]:
    """Give the block an action for one decision, which a single undo takes back.

    Whatever was typed into the folder's gradebook is recorded first, so the decision overrides it.
    """
    with file_errors():
        take_edits(opened, folder_gradebook(opened).edits, channel)
        with opened.folder.record.action(channel) as action:
            yield action
        keep_snapshot(opened.folder)


def graded(serial: int, cells: Cells, seen: int) -> events.Graded:
    """The event for a score, grade or comment typed on a page that showed events up to `seen`."""
    if cells.get("score") and Override(cells["score"]).points is None:
        raise InputError(f"балл «{cells['score']}» не подходит", "Впишите число от 0 до 100.")
    return events.Graded(serial, cells, seen)


def extended(settings: Settings, serial: int, day: date | None) -> events.Extended:
    """The event for a student's own last day. None takes the extension back."""
    if day:
        check_day(day)
        if not (settings.due and day > settings.due):
            raise InputError("это не позже общего срока", "Выберите более позднюю дату.")
    return events.Extended(serial, day)


def defended(serial: int, defence: Defence | None) -> events.Defended:
    """The event for a defence. None takes its record back."""
    if defence:
        check_day(defence.day, date.today() + _YEAR)
    return events.Defended(serial, defence)


def reviewed(serial: int, outcome: ReportOutcome, remark: str, seen: int) -> events.Reviewed:
    """The event for a word on a written report, given on a page that showed events up to `seen`."""
    if outcome == "returned" and not remark:
        raise InputError("у возвращённой записки нет замечания", "Напишите, что в ней исправить.")
    return events.Reviewed(serial, outcome, remark if outcome else "", seen)


def decide(opened: OpenAssignment, *decisions: events.Event) -> None:
    """Record these events as one decision.

    The folder's gradebook shows it after the next `grade`.
    """
    with deciding(opened) as action:
        for event in decisions:
            action.add(event)


def accepted(
    work: Work, serial: int, code: str, raw: str | None, is_accepted: bool
) -> list[events.Accepted]:
    """The events that accept the text `raw` as a right answer to step `code`, or take that back.

    With `raw` None, they concern every text that was accepted for this step.
    """
    texts = [raw] if raw is not None else [text for each, text in work.accepted if each == code]
    return [events.Accepted(serial, code, text, is_accepted) for text in texts]


def release_marks(opened: OpenAssignment, is_released: bool = True) -> None:
    """Let students see the marks of all the work that has arrived so far, or hide them again."""
    with deciding(opened) as action:
        action.add(events.Released(action.ledger.last_id if is_released else None))


def change_settings(opened: OpenAssignment, settings: Settings) -> None:
    """Store new settings. The marks follow at once, and the sheets after a reprint."""
    replace(opened, settings=settings.checked()).check_weights()
    old, new = (each.model_dump(mode="json") for each in (opened.settings, settings))
    if not (after := {name: value for name, value in new.items() if value != old[name]}):
        return
    with deciding(opened) as action:
        opened.folder.write_settings(settings)
        action.add(events.SettingsChanged({name: old[name] for name in after}, after))


def settle_files(
    opened: OpenAssignment,
    owners: Mapping[int, int | None],
    day: date | None = None,
    channel: Channel = "page",
) -> int:
    """Give each file, by id, to the student with that serial; None sets it aside.

    A form becomes the attempt that counts. `day` corrects the day on which it was handed in.
    Returns the decision's id.
    """
    marker = Marker(opened)
    with deciding(opened, channel) as action:
        for file_id, serial in owners.items():
            file = _file(opened, action.ledger, file_id)
            if serial:
                _check_may_give(marker, file, serial)
            place = Place("given" if serial else "aside", serial or file.place.serial, by_hand=True)
            action.add(Placed(file.id, place))
            if day:
                action.add(_dated(file, day))
    return action.id


def date_file(opened: OpenAssignment, file_id: int, day: date) -> None:
    """Correct the day on which a file was handed in, and change nothing else about it."""
    with deciding(opened) as action:
        action.add(_dated(_file(opened, action.ledger, file_id), day))


def settle(out: str | Path, file_id: int, who: str, day: date | None = None) -> list[str]:
    """Give a held or a counted file to a student, and return a sentence on each thing done.

    `who` is a record book, a name, or `#` and a serial; `-` sets the file aside. `day` corrects the
    day on which the file was handed in.
    """
    opened = open_folder(out)
    check_gradebook_closed(opened.folder)
    serial = None if who == "-" else StudentIndex(opened.assignment).student(who).serial
    decision = settle_files(opened, {file_id: serial}, day, "command")
    return [
        line.what for line in History(opened, opened.folder.record.ledger()).of_action(decision)
    ]


def _file(opened: OpenAssignment, ledger: Ledger, file_id: int) -> File:
    if not (file := History(opened, ledger).file_of(file_id)):
        mend = "Номера файлов стоят в списке «Требует решения» и в истории (rgr history)."
        raise InputError(f"файла № {file_id} нет, или его загрузка отменена", mend)
    return file


def _check_may_give(marker: Marker, file: File, serial: int) -> None:
    if not 0 < serial <= len(marker.opened.papers):
        raise InputError(f"в списке нет студента № {serial}")
    fault = file.content.fault
    if not fault and file.content.is_form and not marker.marks(file.copy, serial).answered:
        fault = "В нём нет ответов на задачи этого студента." if file.content.named else NO_ANSWERS
    if fault:
        raise InputError("этот файл нельзя засчитать", fault, file.copy.name)


def _dated(file: File, day: date) -> Dated:
    check_day(day, date.today())
    return Dated(file.id, day)
