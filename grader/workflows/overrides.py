"""The instructor's decisions on a student's work, and on the assignment's settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, timedelta

from grader.assignment import events
from grader.assignment.events import Channel, Defence
from grader.assignment.ledger import Work
from grader.assignment.loaded import OpenAssignment
from grader.assignment.overrides import Cells, Override
from grader.assignment.record import Action
from grader.assignment.snapshots import keep_snapshot
from grader.common.files import file_errors
from grader.errors import InputError
from grader.settings import Settings, check_day
from grader.workflows.gradebook_edits import folder_gradebook, take_edits

_YEAR = timedelta(days=366)


@contextmanager
def deciding(opened: OpenAssignment, channel: Channel = "page") -> Iterator[Action]:
    """One decision, which a single undo takes back. What the gradebook holds comes before it."""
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


def decide(opened: OpenAssignment, *decisions: events.Event) -> None:
    """Record these as one decision. They show in the folder's gradebook after the next `grade`."""
    with deciding(opened) as action:
        for event in decisions:
            action.add(event)


def accepted(
    work: Work, serial: int, code: str, raw: str | None, is_accepted: bool
) -> list[events.Accepted]:
    """The events that accept this text as a correct answer, or no longer. None means any text."""
    texts = [raw] if raw is not None else [text for each, text in work.accepted if each == code]
    return [events.Accepted(serial, code, text, is_accepted) for text in texts]


def release_marks(opened: OpenAssignment, is_released: bool = True) -> None:
    """Let students see the marks of all the work that has arrived so far, or hide them again."""
    with deciding(opened) as action:
        action.add(events.Released(action.ledger.last_id if is_released else None))


def change_settings(opened: OpenAssignment, settings: Settings) -> None:
    """Store them. The marks follow at once; the sheets after a reprint."""
    replace(opened, settings=settings.checked()).check_weights()
    old, new = (each.model_dump(mode="json") for each in (opened.settings, settings))
    if not (after := {name: value for name, value in new.items() if value != old[name]}):
        return
    with deciding(opened) as action:
        opened.folder.write_settings(settings)
        action.add(events.SettingsChanged({name: old[name] for name in after}, after))
