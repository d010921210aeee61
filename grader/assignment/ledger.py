"""All that happened after the issue and can't be worked out again."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import PurePosixPath

from grader.assignment.moodle_ties import MoodleTies
from grader.assignment.overrides import Edits, Override
from grader.intake.model import Rejection
from grader.intake.moodle import participant


@dataclass(frozen=True)
class Handed:
    """A file handed in. Whose it is, and its marks, are worked out anew on each run."""

    name: str
    digest: str
    stored: str
    modified: float
    wave: int = 0
    sender: int | None = None
    """The serial of the student through whose personal link it came."""

    @property
    def identity(self) -> tuple[str, str, str]:
        """The same file is known again in another folder or archive."""
        uploader = participant(self.name)
        return self.digest, PurePosixPath(self.name).name, uploader.id if uploader else ""


@dataclass(frozen=True)
class Defence:
    """The oral defence. It stands beside the grade, and never changes it."""

    day: date
    passed: bool = True
    note: str = ""


@dataclass
class Ledger:
    files: list[Handed] = field(default_factory=list)
    refused: list[Rejection] = field(default_factory=list)
    """Files and archives that were too large or too broken to keep."""
    overrides: dict[int, Override] = field(default_factory=dict)
    seen_edits: Edits = field(default_factory=dict)
    """The gradebook's typed cells as last taken in, so that they don't undo a later word."""
    scores: dict[int, float] = field(default_factory=dict)
    """As of the last gradebook."""
    feedback: dict[int, str] = field(default_factory=dict)
    """A fingerprint of what each feedback PDF says."""
    gradebook_digest: str = ""
    """The SHA-256 of the gradebook as it was written: while it holds, nothing was typed in."""
    gradebook_wave: int | None = None
    """The last wave that the gradebook shows."""
    released_wave: int | None = None
    """Students see the marks of work up to this wave. Later work must not be a free self-check."""
    override_waves: dict[int, int] = field(default_factory=dict)
    """The last wave that the instructor had before them when setting each score or grade."""
    accepted: dict[int, dict[str, str]] = field(default_factory=dict)
    """Answers accepted by hand: by code, the cell as typed. Another answer there is marked anew."""
    extensions: dict[int, date] = field(default_factory=dict)
    defences: dict[int, Defence] = field(default_factory=dict)
    moodle: MoodleTies = field(default_factory=MoodleTies)

    @property
    def last_wave(self) -> int:
        return max((each.wave for each in self.files), default=0)

    def add_wave(self, files: list[Handed], refused: list[Rejection]) -> None:
        """Files that are known already change nothing, unless a student sends one again."""
        digests = {each.digest for each in files}
        known = {each.identity for each in self.files if each.digest in digests}
        wave = self.last_wave + 1
        self.moodle.first_wave = self.moodle.first_wave or wave
        # Format 1 did not note when an override was set, but it was before this wave.
        self.override_waves = dict.fromkeys(self.overrides, wave - 1) | self.override_waves
        fresh = (each for each in files if each.sender or each.identity not in known)
        self.files += dict.fromkeys(replace(each, wave=wave) for each in fresh)
        self.refused = list(dict.fromkeys([*self.refused, *refused]))

    def take_edits(self, edits: Edits) -> None:
        for serial, cells in edits.items():
            seen = self.seen_edits.get(serial, {})
            if typed := {name: text for name, text in cells.items() if seen.get(name) != text}:
                override = self.overrides.get(serial, Override()).edited(typed)
                self.set_override(serial, override, self.gradebook_wave)
        self.seen_edits = edits

    def set_override(self, serial: int, override: Override, wave: int | None = None) -> None:
        """`wave` is the last that the instructor saw; by default, the last of all."""
        before = self.overrides.get(serial, Override())
        self.overrides[serial] = override
        if wave is None or (override.score, override.grade) != (before.score, before.grade):
            self.override_waves[serial] = self.last_wave if wave is None else wave
