"""What an assignment's events add up to: where each file stands, and the decisions in force.

The instructor gives student 1 a score, and then takes that back:

>>> graded = Entry(1, 0, "page", 1, events.Graded(serial=1, cells={"score": "75"}, seen=0))
>>> ledger = Ledger([graded])
>>> ledger.work(1).override.points
75.0
>>> ledger = ledger.after(Entry(2, 0, "page", 2, events.Undone(event=1)))
>>> ledger.work(1).override.points is None, ledger.undone
(True, {1})
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date

from grader.intake.model import Participant
from grader.records import events
from grader.records.events import Content, Copy, Defence, Entry, Override, OverrideField, Place
from grader.records.moodle import Account, Sent, participant


@dataclass(frozen=True)
class File:
    """One file that arrived, with all that was decided about it since."""

    id: int
    upload: int
    """The id of the upload or the hand-in that brought the file."""
    arrival: events.Arrived
    content: Content
    place: Place
    turn: int
    """The id of the event that last placed the file. Of a student's files, the highest is last."""
    came: int
    """The id of the event by which the file last arrived as a new attempt."""
    resent: tuple[Copy, ...] = ()
    """The same content each time that it came again, with the name and time that it then had."""
    corrected_day: date | None = None
    """The day of handing in, if the instructor has set it."""

    @property
    def copy(self) -> Copy:
        return self.arrival.copy

    @property
    def last_saved(self) -> float:
        """The latest modification time among all the times that the file came."""
        return max(each.saved for each in (self.copy, *self.resent))

    @property
    def uploader(self) -> Participant | None:
        """The Moodle participant who uploaded the file; None unless it came in a download."""
        return None if self.arrival.sender else participant(self.copy.name)


@dataclass(frozen=True)
class Work:
    """One student's files, and the instructor's decisions on that student."""

    files: tuple[File, ...] = ()
    override: Override = field(default_factory=Override)
    override_seen: int = 0
    """The id of the last event that the instructor saw when setting the score or the grade."""
    accepted: frozenset[tuple[str, str]] = frozenset()
    """The answers accepted by hand, each as its code and its cell's text."""
    extension: date | None = None
    defence: Defence | None = None
    review: events.Reviewed | None = None
    """The instructor's word on the written report."""

    def with_file(self, file: File) -> "Work":
        return replace(self, files=(*self.without(file.id).files, file))

    def without(self, file_id: int) -> "Work":
        return replace(self, files=tuple(each for each in self.files if each.id != file_id))

    def graded(self, event: events.Graded) -> "Work":
        """This work with the score, grade or comment of the event in force."""
        is_judged = bool(event.cells.keys() - {"comment"})
        seen = event.seen if is_judged else self.override_seen
        return replace(self, override=self.override.edited(event.cells), override_seen=seen)


_NO_WORK = Work()


class Ledger:
    """A record's entries, and the state that results from the entries that were not undone."""

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        self.entries: list[Entry] = []
        """Every entry, undone or not. An entry's id is its position, counted from 1."""
        self.undone: set[int] = set()
        """The ids of the entries that were undone."""
        self.files: dict[int, File] = {}
        self.accounts: dict[str, Account] = {}
        """What is known of each Moodle participant, by participant id."""
        self.sent: dict[str, Sent] = {}
        """What was sent to each Moodle participant, by participant id."""
        self.released_up_to: int | None = None
        self.declined_courses: set[str] = set()
        """The fingerprints of the changed courses that the instructor chose not to take."""
        self.typed_cells: set[tuple[int, int, OverrideField, str]] = set()
        """The cells already read from gradebooks: (gradebook's last event, serial, field, text)."""
        self.warnings: tuple[str, ...] = ()
        """What reports must repeat until the instructor next decides something."""
        self.highest_serial = 0
        """The highest serial of a student that any event names."""
        self._works: dict[int, Work] = {}
        self._sent_by: dict[int, tuple[int, ...]] = {}
        entries = list(entries)
        undone_actions: set[int] = set()
        for entry in reversed(entries):
            if entry.id in undone_actions or entry.action in undone_actions:
                self.undone.add(entry.id)
            elif isinstance(entry.event, events.Undone):
                undone_actions.add(entry.event.event)
        for entry in entries:
            self._apply(entry)

    @property
    def last_id(self) -> int:
        return len(self.entries)

    def work(self, serial: int) -> Work:
        return self._works.get(serial, _NO_WORK)

    def sent_by(self, serial: int) -> list[File]:
        """The files that came through this student's link, whatever became of them."""
        return [self.files[each] for each in self._sent_by.get(serial, ())]

    def is_nameless(self, file: File) -> bool:
        """Whether the file was found in the folder with no record of it, and still waits."""
        is_found = self.entries[file.id - 1].channel == "program"
        return is_found and file.turn == file.id

    def arrivals(self) -> list[events.Arrived]:
        """The arrival of every file that ever came, even in an upload that was undone."""
        return [e.event for e in list(self.entries) if isinstance(e.event, events.Arrived)]

    def all_files(self) -> list[File]:
        """The files in the order of arrival, as a new list that other threads do not change."""
        return list(self.files.values())

    def after(self, entry: Entry) -> "Ledger":
        """The ledger with one more entry.

        Only an undo makes a new object; else this one changes.
        """
        if isinstance(entry.event, events.Undone):
            return Ledger([*self.entries, entry])
        self._apply(entry)
        return self

    def _apply(self, entry: Entry) -> None:
        event = entry.event
        serial = getattr(getattr(event, "place", event), "serial", None)
        self.highest_serial = max(self.highest_serial, serial or 0)
        # Even an undone cell is known, or reading the same gradebook again would bring it back.
        if isinstance(event, events.Graded) and event.from_gradebook:
            self.typed_cells |= {(event.seen, event.serial, *cell) for cell in event.cells.items()}
        if entry.id not in self.undone:
            if entry.channel in ("command", "page") and not _is_upload(self.entries, entry):
                self.warnings = ()
            self._apply_to_files(entry)
            self._apply_to_work(event)
            self._apply_to_all(event)
        self.entries.append(entry)

    def _apply_to_files(self, entry: Entry) -> None:
        match event := entry.event:
            case events.Arrived():
                self._arrive(entry.id, entry, event)
            case events.Resent(own=events.Arrived() as own) if event.file not in self.files:
                self._arrive(event.file, entry, own)
            case events.Resent() if known := self.files.get(event.file):
                file = replace(known, resent=(*known.resent, event.copy))
                if event.is_newest and (serial := file.place.owner):
                    file = replace(file, place=Place("given", serial), turn=entry.id, came=entry.id)
                self._put(file)
            case events.Placed() if known := self.files.get(event.file):
                content = event.content or known.content
                self._put(replace(known, place=event.place, content=content, turn=entry.id))
            case events.Dated() if known := self.files.get(event.file):
                self._put(replace(known, corrected_day=event.day))

    def _arrive(self, file_id: int, entry: Entry, arrival: events.Arrived) -> None:
        at = entry.id
        self._put(File(file_id, entry.action, arrival, arrival.content, arrival.place, at, at))
        if arrival.sender:
            self._sent_by[arrival.sender] = (*self._sent_by.get(arrival.sender, ()), file_id)

    def _put(self, file: File) -> None:
        before = self.files.get(file.id)
        self.files[file.id] = file
        if before and (serial := before.place.owner) and serial != file.place.owner:
            self._works[serial] = self.work(serial).without(file.id)
        if serial := file.place.owner:
            self._works[serial] = self.work(serial).with_file(file)

    def _apply_to_work(self, event: events.Event) -> None:
        match event:
            case events.Graded():
                work = self.work(event.serial).graded(event)
            case events.Accepted():
                work, answer = self.work(event.serial), {(event.code, event.raw)}
                accepted = work.accepted | answer if event.is_accepted else work.accepted - answer
                work = replace(work, accepted=accepted)
            case events.Extended():
                work = replace(self.work(event.serial), extension=event.day)
            case events.Defended():
                work = replace(self.work(event.serial), defence=event.defence)
            case events.Reviewed():
                work = replace(self.work(event.serial), review=event if event.outcome else None)
            case _:
                return
        self._works[event.serial] = work

    def _apply_to_all(self, event: events.Event) -> None:
        match event:
            case events.Released():
                self.released_up_to = event.up_to
            case events.Tied():
                self.accounts = self.accounts | event.accounts
            case events.SentToMoodle():
                self.sent = self.sent | event.sent
            case events.CourseChanged(is_taken=False):
                self.declined_courses.add(event.after)
            case events.Noted(is_warning=True):
                self.warnings = (*self.warnings, event.text)


def _is_upload(earlier: list[Entry], entry: Entry) -> bool:
    head = entry if entry.action == entry.id else earlier[entry.action - 1]
    return isinstance(head.event, events.Uploaded)
