"""An old ledger told as events, so that a record of them gives the same results."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from datetime import date
from itertools import groupby
from typing import cast

from grader.common.text import count
from grader.migration.old_ledger import OldLedger
from grader.migration.old_owners import PlacedFile, accounts_in, placed_files, sent_to_moodle
from grader.records import events
from grader.records.events import Cells, Channel, Entry, Override, Place
from grader.records.ledger import File, Ledger
from grader.records.loaded import day_of
from grader.records.record import Action
from grader.results.file_marking import Marker
from grader.results.placing import CAME_AGAIN

MIGRATED = events.Noted(
    "Папка переведена в новый формат. События выше восстановлены по её прежним файлам, и время у "
    "них примерное. Сами эти файлы лежат в папке snapshots."
)
_REPEATED = "Такой же файл этого студента уже принят."


def past_entries(
    marker: Marker, old: OldLedger, written: float, warnings: Sequence[str]
) -> list[Entry]:
    """The entries that retell an old ledger: its files, its decisions, and last `MIGRATED`.

    The decisions' own times were not kept; `written`, the ledger's last change, stands in for them.
    """
    past = _Past(marker, old)
    accounts = accounts_in(old.moodle, len(marker.opened.assignment.students))
    files = placed_files(marker, old, accounts)
    for _, wave in groupby(files, lambda each: each.file.wave):
        past.add_wave(list(wave))
    if old.refused:
        past.add("command", written, *_unkept(old, day_of(written)))
    if accounts:
        past.add("program", written, events.Tied(accounts))
    for decision in past.decisions():
        past.add("command", written, *decision)
    if sent := sent_to_moodle(marker, old.moodle, files):
        past.add("program", written, events.SentToMoodle(sent))
    notes = (events.Noted(text, is_warning=True) for text in warnings)
    past.add("program", time.time(), *notes, MIGRATED)
    return past.ledger.entries


class _Past:
    """Builds the new ledger, action by action, from the old one."""

    def __init__(self, marker: Marker, old: OldLedger) -> None:
        self.ledger = Ledger()
        self._opened, self._old = marker.opened, old
        self._ends: dict[int, int] = {}
        """The id of each wave's last event."""

    def add(self, channel: Channel, moment: float, *added: events.Event) -> None:
        """Add these events as one action."""
        action, moment = Action(self.ledger, channel), _not_ahead(moment)
        for event in added:
            action.add(event, moment)

    def add_wave(self, files: Sequence[PlacedFile]) -> None:
        first = files[0].file
        action = Action(self.ledger, "link" if first.sender else "command")
        moment = _not_ahead(first.modified if first.sender else self._stored_at(files))
        if not first.sender:
            action.add(events.Uploaded(count(len(files), "файл", "файла", "файлов")), moment)
        for each in files:
            for event in self._arrival(each, day_of(moment)):
                action.add(event, moment)
        self._ends[first.wave] = self.ledger.last_id

    def decisions(self) -> Iterator[list[events.Event]]:
        """The instructor's old decisions. Each list is one action, and so is undone as one."""
        old = self._old
        for serial in (each.serial for each in self._opened.assignment.students):
            if graded := self._graded(serial):
                yield graded
            for code, raw in old.accepted.get(serial, {}).items():
                yield [events.Accepted(serial, code, raw)]
            if day := old.extensions.get(serial):
                yield [events.Extended(serial, day)]
            if defence := old.defences.get(serial):
                yield [events.Defended(serial, defence)]
        if old.released_wave is not None:
            yield [events.Released(self._end_of(old.released_wave))]

    def _arrival(self, placed: PlacedFile, day: date) -> list[events.Event]:
        """The events for one old file. The same content was a new attempt only if sent by link."""
        file, content, place = placed
        day = day_of(file.modified) if file.sender else day
        own = self.ledger.work(place.owner).files if place.owner else ()
        twin = next((each for each in own if each.copy.digest == file.digest), None)
        if not (twin and place.owner):
            return [events.Arrived(file.copy, content, place, day, file.sender)]
        is_same_source = (twin.arrival.sender, twin.uploader) == (file.sender, file.uploader)
        if not (file.sender and content.is_form):
            # `Resent` keeps the time that it came with, and only `Arrived` keeps who sent it.
            resent = events.Resent(twin.id, file.copy, is_newest=False)
            repeated = Place("aside", place.owner, _REPEATED)
            arrived = events.Arrived(file.copy, content, repeated, day, file.sender)
            return [resent] if is_same_source else [resent, arrived]
        if is_same_source and twin.arrival.day <= day:
            return [events.Resent(twin.id, file.copy, is_newest=True)]
        return [
            events.Placed(twin.id, Place("aside", place.owner, CAME_AGAIN)),
            events.Arrived(file.copy, content, place, self._day_again(twin, day), file.sender),
        ]

    def _day_again(self, twin: File, day: date) -> date:
        """The day of a form that was sent again: it was late only if it had been late before."""
        due = self._opened.settings.due or date.max
        due = max(due, self._old.extensions.get(twin.place.owner or 0, due))
        before = twin.arrival.day if twin.arrival.sender else day_of(twin.copy.saved)
        return before if before <= due < day else day

    def _graded(self, serial: int) -> list[events.Event]:
        """The events for a student's own score, grade and comment.

        The old gradebook's cells are recorded first, so that reading it again changes nothing.
        """
        old = self._old
        typed = old.seen_edits.get(serial, {})
        final = cast(Cells, asdict(old.overrides.get(serial, Override())))
        cells = {name: text for name, text in final.items() if text or name in typed}
        seen = self._end_of(old.override_waves.get(serial, old.last_wave))
        graded = (events.Graded(serial, typed, 0, True), events.Graded(serial, cells, seen))
        return [each for each in graded if each.cells]

    def _end_of(self, wave: int) -> int:
        """The id of the last event of this wave, or of the nearest wave before it."""
        return max((end for each, end in self._ends.items() if each <= wave), default=0)

    def _stored_at(self, files: Sequence[PlacedFile]) -> float:
        """When an upload came: when its copies were stored, but before the next hand-in.

        A restore from a backup gives all copies a new time.
        """
        paths = (self._opened.folder.path_of(each.file.copy) for each in files)
        stored = max((path.stat().st_mtime for path in paths if path.is_file()), default=0)
        previous = self.ledger.entries[-1].time if self.ledger.entries else 0
        later = (f.modified for f in self._old.files if f.sender and f.wave > files[0].file.wave)
        return max(
            previous, min(stored or self._opened.assignment.issued, next(later, time.time()))
        )


def _unkept(old: OldLedger, day: date) -> Iterator[events.Event]:
    """The events for the files that could not be stored.

    Coming last, they stay listed as refused.
    """
    yield events.Uploaded("файлы, которые не удалось сохранить")
    for each in old.refused:
        place = Place("refused", None, each.reason)
        yield events.Arrived(events.Copy(each.file), events.Content(each.reason), place, day)


def _not_ahead(moment: float) -> float:
    return min(max(moment, 0), time.time())
