"""`rgr history` and `rgr undo`: all that happened to an assignment, and taking it back."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from grader.common.files import file_errors
from grader.common.parallel import Progress, no_progress
from grader.errors import InputError
from grader.records import events
from grader.records.copies import open_assignment, with_previous_course
from grader.records.events import Channel, Entry
from grader.records.folder import AssignmentFolder, keep_snapshot
from grader.records.ledger import Ledger
from grader.results.file_marking import Marker
from grader.results.history import History, HistoryLine, last_decision, may_undo
from grader.results.placing import Placer
from grader.settings import Settings
from grader.workflows import students
from grader.workflows.course_changes import store_courses
from grader.workflows.recovery import open_folder, ready_folder

__all__ = ["HistoryLine", "history", "undo"]


@file_errors()
def history(out: str | Path, serial: int | None = None) -> list[HistoryLine]:
    """An assignment's events from first to last: all, or those about one student."""
    opened = open_folder(out)
    return History(opened, opened.folder.record.ledger()).lines(serial)


@file_errors()
def undo(
    out: str | Path,
    event_id: int | None = None,
    channel: Channel = "command",
    progress: Progress = no_progress,
) -> str:
    """Undo a decision or a whole upload; by default, the last. Returns what was undone.

    The undo is one more event, and can be undone in its turn.
    """
    folder = ready_folder(out)
    ledger = folder.record.ledger()
    undone = events.Undone(_to_undo(ledger, event_id).id)
    at = ledger.last_id + 1
    after = Ledger([*ledger.entries[: at - 1], Entry(at, 0, channel, at, undone)])
    numbers = (
        *sorted(after.undone - ledger.undone, reverse=True),
        *sorted(ledger.undone - after.undone),
    )
    steps = [(ledger.entries[number - 1].event, number in after.undone) for number in numbers]
    _apply_corrections(folder, steps, progress)
    for event, backwards in steps:
        _apply_outside(folder, event, backwards)
    ties = [n for n in numbers if isinstance(ledger.entries[n - 1].event, events.Tied)]
    opened = open_assignment(folder)
    with folder.record.action(channel) as action:
        placer = Placer(Marker(opened), action)
        uploaders = placer.uploaders()
        entry = action.add(undone)
        if ties:  # Files that came while a tie held were placed by it.
            placer.follow_ties(uploaders, since=min(ties))
    keep_snapshot(folder)
    return History(opened, folder.record.ledger()).line(entry).what


def _to_undo(ledger: Ledger, event_id: int | None) -> Entry:
    if event_id is None:
        if entry := last_decision(ledger):
            return entry
        raise InputError("отменять нечего", "Решений и загрузок в истории нет.")
    if not 0 < event_id <= ledger.last_id:
        raise InputError(f"в истории нет события № {event_id}", "Номера показывает rgr history.")
    entry = ledger.entries[event_id - 1]
    if entry.id in ledger.undone:
        raise InputError(f"событие № {event_id} уже отменено")
    if not may_undo(ledger, entry):
        mend = "Файл, который сдал студент, можно отложить или передать другому."
        raise InputError(f"событие № {event_id} — не ваше решение, его не отменить", mend)
    return entry


def _apply_corrections(
    folder: AssignmentFolder, steps: Sequence[tuple[events.Event, bool]], progress: Progress
) -> None:
    """Undo or redo, all at once, the corrections of students among the events."""
    known, changes = folder.read_assignment().students, {}
    for event, backwards in steps:
        if isinstance(event, events.Corrected):
            now = known[event.serial - 1].details
            changes[event.serial] = _step(
                vars(now), vars(event.before), vars(event.after), backwards
            )
    if changes:
        students.correct_students(folder, changes, None, progress)


def _apply_outside(folder: AssignmentFolder, event: events.Event, backwards: bool) -> None:
    """Undo or redo what an event did to the settings or a course.

    A value that has been changed again since then is left alone.
    """
    match event:
        case events.SettingsChanged():
            values = folder.read_settings().model_dump(mode="json")
            values |= _step(values, event.before, event.after, backwards)
            folder.write_settings(Settings.model_validate(values, strict=False).checked())
        case events.CourseChanged(is_taken=True):
            with folder.locked():
                wanted = event.before if backwards else event.after
                store_courses(with_previous_course(open_assignment(folder), event.name, wanted))


def _step(
    now: dict[str, Any], before: dict[str, Any], after: dict[str, Any], backwards: bool
) -> dict[str, Any]:
    """The new values that redo a change, or undo it, for the fields not changed again since."""
    start, end = (after, before) if backwards else (before, after)
    return {name: value for name, value in end.items() if now[name] == start[name] != value}
