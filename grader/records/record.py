"""An assignment's record: a SQLite file of events, which are only ever appended.

Each row is sealed with a hash of itself and of the row before, so damage anywhere is noticed. The
last seal is also kept in a file of its own, the witness, which tells an older record that was put
back from the current one.
"""

import hashlib
import json
import sqlite3
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import get_args

from grader.common.files import file_version, locked, write_whole
from grader.errors import InputError
from grader.records.database import DamagedFile, adapter, damaged, new_database, transaction
from grader.records.events import Channel, Entry, Event
from grader.records.ledger import Ledger

_TABLES = """
    CREATE TABLE events (
        id INTEGER PRIMARY KEY, time TEXT, channel TEXT, action INTEGER, kind TEXT, body TEXT,
        seal TEXT
    );
    CREATE TABLE assignment (id TEXT);
    CREATE TABLE outputs (id INTEGER PRIMARY KEY, body TEXT);
"""
_KINDS = {kind.__name__: kind for kind in get_args(Event)}

_Row = tuple[int, str, Channel, int, str, str, str]


class OlderRecord(DamagedFile):
    """The record is sound, but lacks events that it once had."""


@dataclass
class Outputs:
    """What the folder's gradebook and feedback were last written with. No mark depends on it."""

    scores: dict[int, float] = field(default_factory=dict)
    """The computed scores in the last gradebook, by serial."""
    gradebook_digest: str = ""
    """The SHA-256 of the gradebook as written. While the file matches it, nothing was typed in."""
    feedback: dict[int, str] = field(default_factory=dict)
    """By serial, a fingerprint of what each feedback PDF says."""


class Action:
    """Events that are written together, or not at all. `ledger` shows each once it is added."""

    def __init__(self, ledger: Ledger, channel: Channel) -> None:
        self.ledger, self._channel = ledger, channel
        self.entries: list[Entry] = []
        self.id = ledger.last_id + 1
        """The id that its first event gets."""

    def add(self, event: Event, moment: float | None = None) -> Entry:
        """Add an event that happened at `moment`, in seconds since the epoch; by default, now."""
        moment = time.time() if moment is None else moment
        entry = Entry(self.ledger.last_id + 1, moment, self._channel, self.id, event)
        self.ledger = self.ledger.after(entry)
        self.entries.append(entry)
        return entry


class Record:
    """Reads and appends to a record's file.

    It keeps the ledger in memory, and reads only new rows.
    """

    _ledger: Ledger
    _seals: list[str]
    _version: object

    def __init__(self, path: Path, witness: Path | None = None) -> None:
        self.path, self._witness = path, witness
        self._in_turn = threading.RLock()
        self._is_locked = False
        self._forget()

    @property
    def seal(self) -> str:
        """The last event's seal, which changes whenever the record does."""
        with self._in_turn:
            self.ledger()
            return self._seals[-1]

    def ledger(self) -> Ledger:
        """The state after all events. Raises DamagedFile if the file is lost, spoilt or older."""
        with self._in_turn:
            # The witness is written last, so it is read first.
            version = self._witnessed(), file_version(self.path)
            if version != self._version:
                with transaction(self.path) as database:
                    self._catch_up(database, version[0])
                self._version = version
            return self._ledger

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other threads and processes from appending during the block.

        Blocks may be nested.
        """
        with self._in_turn:
            was_locked = self._is_locked
            with nullcontext() if was_locked else locked(self.path.with_name(".record.lock")):
                self._is_locked = True
                try:
                    yield
                finally:
                    self._is_locked = was_locked

    @contextmanager
    def action(self, channel: Channel) -> Iterator[Action]:
        """Give the block an `Action` to add events to.

        They are on disk when the block has ended.
        """
        with self.locked():
            self._version = None
            action = Action(self.ledger(), channel)
            try:
                yield action
                if action.entries:
                    with transaction(self.path) as database:
                        seals = _insert(database, action.entries, self._seals[-1])
                    self._ledger = action.ledger
                    self._seals += seals
                    self.write_witness()
            except BaseException:
                if action.entries:  # The ledger in memory has them, and the file does not.
                    self._forget()
                raise

    def add(self, channel: Channel, event: Event) -> Entry:
        """Append one event as an action of its own."""
        with self.action(channel) as action:
            return action.add(event)

    def create(
        self, assignment_id: str, entries: Iterable[Entry] = (), outputs: Outputs | None = None
    ) -> None:
        """Write a new file with these entries, in place of any that is there."""
        with self._in_turn, new_database(self.path, _TABLES) as database:
            database.execute("INSERT INTO assignment VALUES (?)", (assignment_id,))
            _insert(database, entries, "")
            _write_outputs(database, outputs or Outputs())
            self._forget()

    def write_witness(self) -> None:
        """Write the id and the seal of the last known event into the witness file."""
        # A witness that lags behind does no harm, and the events are safe already.
        with suppress(OSError, InputError):
            if self._witness:
                self._witness.parent.mkdir(exist_ok=True)
                text = f"{len(self._seals) - 1} {self._seals[-1]}"
                write_whole(self._witness, text.encode(), durable=False)

    def check_belongs_to(self, assignment_id: str) -> None:
        """Raises DamagedFile if this is another assignment's record, copied here by mistake."""
        with transaction(self.path) as database:
            if database.execute("SELECT id FROM assignment").fetchone() != (assignment_id,):
                raise damaged(self.path, fault="это записи другого задания")

    def verified_length(self) -> int:
        """The number of events, after reading the whole file anew and checking each seal."""
        with transaction(self.path) as database:
            return sum(1 for _ in self._rows_after(database, 0, ""))

    def outputs(self) -> Outputs:
        with transaction(self.path) as database, suppress(ValueError, TypeError):
            (body,) = database.execute("SELECT body FROM outputs").fetchone()
            found: Outputs = adapter(Outputs).validate_json(body)
            return found
        return Outputs()

    def write_outputs(self, outputs: Outputs) -> None:
        if outputs != self.outputs():
            with self.locked(), transaction(self.path) as database:
                _write_outputs(database, outputs)

    def _forget(self) -> None:
        self._ledger = Ledger()
        self._seals = [""]
        self._version = None

    def _witnessed(self) -> tuple[int, str]:
        """The id and the seal in the witness file; those of an empty record if it is unreadable."""
        with suppress(OSError, ValueError):
            if self._witness:
                last, seal = self._witness.read_text("ascii").split()
                return max(0, int(last)), seal
        return 0, ""

    def _catch_up(self, database: sqlite3.Connection, witnessed: tuple[int, str]) -> None:
        """Bring the ledger up to the file. Raises OlderRecord if the witnessed event is missing."""
        last = len(self._seals) - 1
        known = database.execute("SELECT seal FROM events WHERE id = ?", (last,)).fetchone()
        if known != (self._seals[-1],):
            self._forget()
        rows = list(self._rows_after(database, len(self._seals) - 1, self._seals[-1]))
        entries = list(map(_entry, rows))
        if len(self._seals) == 1:
            self._ledger = Ledger(entries)
        else:
            for entry in entries:
                self._ledger = self._ledger.after(entry)
        self._seals += (row[-1] for row in rows)
        if self._seals[witnessed[0] : witnessed[0] + 1] != [witnessed[1]]:
            fault = "файл заменён более старым"
            raise OlderRecord(*damaged(self.path, fault=fault).args)

    def _rows_after(self, database: sqlite3.Connection, last: int, seal: str) -> Iterator[_Row]:
        for row in database.execute("SELECT * FROM events WHERE id > ? ORDER BY id", (last,)):
            if row[-1] != (seal := _sealed(seal, row[:-1])):
                raise damaged(self.path, f"запись {row[0]}")
            yield row


def last_seal(path: Path) -> str | None:
    """The seal of the last event in a record's file; None if the file can't be read."""
    with suppress(DamagedFile), transaction(path) as database:
        row = database.execute("SELECT seal FROM events ORDER BY id DESC LIMIT 1").fetchone()
        return str(row[0]) if row else ""
    return None


def _utc_text(seconds: float) -> str:
    """A moment as the record stores it: `2027-05-15T09:30:00.000+00:00`."""
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")


def _insert(database: sqlite3.Connection, entries: Iterable[Entry], seal: str) -> list[str]:
    """Insert the entries after the row that has this `seal`, and return their own seals."""
    rows = []
    for number, moment, channel, action, event in entries:
        body = adapter(type(event)).dump_json(event, exclude_defaults=True).decode()
        row = (number, _utc_text(moment), channel, action, type(event).__name__, body)
        rows.append((*row, seal := _sealed(seal, row)))
    database.executemany("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
    return [row[-1] for row in rows]


def _write_outputs(database: sqlite3.Connection, outputs: Outputs) -> None:
    body = adapter(Outputs).dump_json(outputs).decode()
    database.execute("INSERT OR REPLACE INTO outputs VALUES (1, ?)", (body,))


def _entry(row: _Row) -> Entry:
    number, moment, channel, action, kind, body, _ = row
    event = adapter(_KINDS[kind]).validate_json(body)
    return Entry(number, datetime.fromisoformat(moment).timestamp(), channel, action, event)


def _sealed(previous: str, row: tuple[object, ...]) -> str:
    return hashlib.sha256(json.dumps([previous, *row], default=repr).encode()).hexdigest()[:16]
