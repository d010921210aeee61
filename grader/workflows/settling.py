"""The instructor's last word on a file: whose it is, whether it counts, and when it came."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from grader.assignment.events import Channel, Dated, Place, Placed
from grader.assignment.ledger import File, Ledger
from grader.assignment.loaded import OpenAssignment
from grader.errors import InputError
from grader.results.file_marking import NO_ANSWERS, Marker
from grader.results.history import History
from grader.results.identity import Register
from grader.settings import check_day
from grader.workflows.gradebook_edits import check_gradebook_closed
from grader.workflows.overrides import deciding
from grader.workflows.recovery import open_folder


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
    """`rgr settle`. `who` is a record book, a name or `#` and a serial; `-` sets the file aside.

    Returns a sentence on each thing done.
    """
    opened = open_folder(out)
    check_gradebook_closed(opened.folder)
    serial = None if who == "-" else Register(opened.assignment).student(who).serial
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
