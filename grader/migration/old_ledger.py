"""`submissions/ledger.json` of formats 1 and 2. Format 1 lacks the fields that came later."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from grader.errors import InputError
from grader.intake.model import Participant, Rejection
from grader.migration import OLD_LEDGER
from grader.records.database import damaged, read_stored
from grader.records.events import Cells, Copy, Defence, Override
from grader.records.folder import AssignmentFolder
from grader.records.moodle import Account, participant
from grader.workbooks.edits import read_edits


@dataclass(frozen=True)
class OldFile:
    """A handed-in file as the old ledger listed it."""

    name: str
    digest: str
    stored: str
    modified: float
    wave: int = 0
    """The number of the upload or hand-in that brought the file, counted from 1."""
    sender: int | None = None
    """The serial of the student through whose personal link it came."""

    @property
    def copy(self) -> Copy:
        return Copy(self.name, self.digest, self.stored, self.modified)

    @property
    def uploader(self) -> Participant | None:
        """The Moodle participant who uploaded the file; None unless it came in a download."""
        return None if self.sender else participant(self.name)


@dataclass
class OldAccount(Account):
    sent_grades: list[float] = field(default_factory=list)
    sent_comments: list[str] = field(default_factory=list)


@dataclass
class OldTies:
    """What the old ledger knew of Moodle's participants."""

    accounts: dict[str, OldAccount] = field(default_factory=dict)
    first_wave: int = 0
    """The first wave that came after release 1.0, or 0 if none did."""

    def is_of_release_1(self, file: OldFile) -> bool:
        return not self.first_wave or file.wave < self.first_wave


@dataclass
class OldLedger:
    """The content of ledger.json. Dictionaries with integer keys are by student's serial."""

    files: list[OldFile] = field(default_factory=list)
    refused: list[Rejection] = field(default_factory=list)
    """Files and archives that were too large or too broken to keep."""
    overrides: dict[int, Override] = field(default_factory=dict)
    override_waves: dict[int, int] = field(default_factory=dict)
    """The last wave that the instructor saw when setting each score or grade."""
    seen_edits: dict[int, Cells] = field(default_factory=dict)
    """The gradebook's typed cells that were already taken into `overrides`."""
    scores: dict[int, float] = field(default_factory=dict)
    feedback: dict[int, str] = field(default_factory=dict)
    gradebook_digest: str = ""
    gradebook_wave: int | None = None
    """The last wave that the gradebook shows."""
    released_wave: int | None = None
    accepted: dict[int, dict[str, str]] = field(default_factory=dict)
    """By serial and code, the text of each answer that was accepted by hand."""
    extensions: dict[int, date] = field(default_factory=dict)
    defences: dict[int, Defence] = field(default_factory=dict)
    moodle: OldTies = field(default_factory=OldTies)

    @property
    def last_wave(self) -> int:
        return max((each.wave for each in self.files), default=0)

    def take_gradebook(self, gradebook: Path, assignment_id: str) -> None:
        """Take what was typed into the folder's gradebook, as the old release's next run would."""
        for serial, cells in self._typed_into(gradebook, assignment_id).items():
            seen = self.seen_edits.get(serial, {})
            if typed := {name: text for name, text in cells.items() if seen.get(name) != text}:
                before = self.overrides.get(serial, Override())
                self.overrides[serial] = after = before.edited(typed)
                if self.gradebook_wave is None:
                    self.override_waves[serial] = self.last_wave
                elif (after.score, after.grade) != (before.score, before.grade):
                    self.override_waves[serial] = self.gradebook_wave
                self.seen_edits[serial] = seen | typed

    def _typed_into(self, gradebook: Path, assignment_id: str) -> dict[int, Cells]:
        """The cells typed into the gradebook, by serial.

        Empty if it can't be read: the next `grade` says so, and keeps a copy of it.
        """
        content = gradebook.read_bytes() if gradebook.is_file() else b""
        if content and hashlib.sha256(content).hexdigest() != self.gradebook_digest:
            with suppress(InputError):
                return read_edits(content, gradebook.name, assignment_id).cells
        return {}


def read_ledger(folder: AssignmentFolder) -> OldLedger:
    """The folder's old ledger. Raises DamagedFile if it is damaged, or lost while files remain."""
    path = folder.submissions / OLD_LEDGER
    if path.is_file():
        return read_stored(path, OldLedger)
    if any(folder.stored_files()):
        raise damaged(path, fault="файла нет")
    return OldLedger()
