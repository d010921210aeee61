"""Whom the files of a Moodle download count for. See docs/moodle.md."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import groupby
from pathlib import PurePosixPath
from typing import TypeVar

from grader.assignment.ledger import Handed, Ledger
from grader.assignment.model import Assignment
from grader.intake.model import Participant, Rejection
from grader.intake.moodle import is_anonymous, participant
from grader.results.file_marking import MarkedFile
from grader.results.identity import Register

Other = TypeVar("Other")
_Claim = tuple[str, int]
"""A participant's id, and the serial of a student whose form they uploaded."""


class Uploaders:
    def __init__(self, assignment: Assignment, ledger: Ledger) -> None:
        self._students, self._ties = assignment.students, ledger.moodle
        self._register = Register(assignment)
        accounts = self._ties.accounts
        self.tied = {key: each.serial for key, each in accounts.items() if each.serial}
        """Serials by participant id: as remembered, or by a name that is unique in a download."""
        self.flags: list[tuple[int, str]] = []
        """What `sift` noticed, with the serial of the student concerned."""
        self.seen: dict[str, Participant] = {}
        """All who uploaded anything, by id."""
        self.uploads: dict[str, list[Handed]] = {}
        """Their files, by the same id."""
        for handed in ledger.files:
            if who := _uploader(handed):
                self.seen.setdefault(who.id, who)
                self.uploads.setdefault(who.id, []).append(handed)
        self._outsiders = {key for key, each in accounts.items() if each.ground and not each.serial}
        self._presumed: dict[str, int] = {}
        self._tie_by_name()

    def serial_of(self, handed: Handed) -> int | None:
        """The student to whom the file's uploader is tied."""
        who = _uploader(handed)
        return self.tied.get(who.id) if who else None

    def owner_of(self, who: Participant) -> int | None:
        """After `sift`: the student whom this participant's files count for."""
        return self.tied.get(who.id) or self._presumed.get(who.id)

    def sift(
        self, files: Sequence[Handed], marked: Iterable[MarkedFile | Other]
    ) -> list[MarkedFile | Other | Rejection]:
        """`marked`, with a rejection for each form that is not known to be its uploader's work."""
        outcomes: list[MarkedFile | Other | Rejection] = list(marked)
        forms = [
            (at, handed, who, form.serial)
            for at, (handed, form) in enumerate(zip(files, outcomes, strict=True))
            if isinstance(form, MarkedFile) and (who := _uploader(handed))
        ]
        self._presume([(handed.wave, who, serial) for _, handed, who, serial in forms])
        taken = {*self.tied.values(), *self._presumed.values()}
        for at, handed, who, serial in forms:
            if self.owner_of(who) == serial:
                if who.id in self._presumed and not is_anonymous(self._name(who)):
                    doubt = f"Работа зачтена по бланку: кто такой {_title(who)}, не установлено."
                    self.flags.append((serial, f"{doubt} {self._mend(who)}"))
            elif self._keeps_old_grade(handed, who, serial, is_taken=serial in taken):
                self._presumed.setdefault(who.id, serial)
            else:
                outcomes[at] = Rejection(handed.name, self._refusal(handed, who, serial))
        return outcomes

    def _name(self, who: Participant) -> str:
        account = self._ties.accounts.get(who.id)
        return (account and account.name) or who.name

    def _mend(self, who: Participant) -> str:
        is_listed = who.id in self._ties.accounts or is_anonymous(who.name)
        first = "Укажите" if is_listed else "Передайте программе ведомость из Moodle или укажите"
        return f"{first}, кто это: на странице «Участники Moodle» или через rgr moodle --tie."

    def _may_be(self, who: Participant, serial: int) -> bool:
        return self._students[serial - 1] in self._register.bearing(self._name(who))

    def _tie_by_name(self) -> None:
        """Wave by wave, so that a namesake who comes later undoes nothing."""
        accounts, bearing = self._ties.accounts, self._register.bearing
        names = (each.name for key, each in accounts.items() if key not in self._outsiders)
        bearers = Counter(student.serial for name in names for student in bearing(name))
        taken = set(self.tied.values())
        unlisted = (key for key in self.seen if key not in accounts)
        for _, keys in groupby(unlisted, lambda key: self.uploads[key][0].wave):
            named = {key: bearing(self.seen[key].name) for key in keys}
            bearers.update(student.serial for students in named.values() for student in students)
            for key, students in named.items():
                serial = students[0].serial if len(students) == 1 else 0
                if bearers[serial] == 1 and serial not in taken:
                    self.tied[key] = serial

    def _presume(self, forms: list[tuple[int, Participant, int]]) -> None:
        """A namesake or an anonymous participant is taken for the student whose form they sent.

        That holds only while they alone sent it, and sent nobody else's.
        """
        taken, claims = set(self.tied.values()), set[_Claim]()
        for _, wave in groupby(sorted(forms, key=lambda each: each[0]), lambda each: each[0]):
            claims |= {
                (who.id, serial)
                for _, who, serial in wave
                if who.id not in self._outsiders
                and (is_anonymous(self._name(who)) or self._may_be(who, serial))
            }
            while True:
                known = self.tied | self._presumed
                claims = {each for each in claims if each[0] not in known and each[1] not in taken}
                if not (found := _uncontested(claims)):
                    break
                self._presumed |= found
                taken.update(found.values())

    def _keeps_old_grade(
        self, handed: Handed, who: Participant, serial: int, is_taken: bool
    ) -> bool:
        """A form that release 1.0 counted stays, unless someone else is known to be its student."""
        is_open = who.id not in self.tied and who.id not in self._outsiders
        is_old = self._ties.is_before_ties(handed.wave) and not is_anonymous(self._name(who))
        return is_open and is_old and (not is_taken or self._may_be(who, serial))

    def _refusal(self, handed: Handed, who: Participant, serial: int) -> str:
        author = self._students[serial - 1].name
        if who.id in self._outsiders:
            return f"Это бланк студента {author}, а {_title(who)} не из вашего списка."
        if not (uploader := self.owner_of(who)):
            return (
                f"Не установлено, кто такой {_title(who)}; в бланке — {author}. {self._mend(who)}"
            )
        file = PurePosixPath(handed.name).name
        self.flags += [
            (serial, f"Бланк этого студента загрузил в Moodle другой: {who.name}. Файл не зачтён."),
            (uploader, f"В Moodle загружен бланк другого студента ({author}): «{file}»."),
        ]
        return "Это работа другого студента. Загрузите свой бланк со своими ответами."


def attachment_owners(
    assignment: Assignment, uploaders: Uploaders, forms: Iterable[tuple[str, int]]
) -> Callable[[Handed], int | None]:
    """A function that gives the serial of an attachment's student, or None if that is unclear.

    `forms` are the accepted ones, each as its file's name and its student's serial.
    """
    register = Register(assignment)
    neighbours = cache(partial(_by_folder, forms))  # Most runs have no attachment.

    def owner_of(handed: Handed) -> int | None:
        if who := _uploader(handed):
            return uploaders.owner_of(who)
        path = PurePosixPath(handed.name)
        clues = [
            *(register.mentioned_in(part) for part in (path.stem, *reversed(path.parent.parts))),
            *(neighbours()[folder] for folder in path.parents[:-1]),
        ]
        fitting: set[int] = set()
        for clue in filter(None, clues):
            fitting = fitting & clue or fitting or clue
        return handed.sender or (min(fitting) if len(fitting) == 1 else None)

    return owner_of


def _by_folder(forms: Iterable[tuple[str, int]]) -> dict[PurePosixPath, set[int]]:
    serials: dict[PurePosixPath, set[int]] = defaultdict(set)
    paths = [(PurePosixPath(name), serial) for name, serial in forms]
    # A student's folder holds their form itself, not somewhere below it.
    with_forms = {path.parent for path, _ in paths}
    for path, serial in paths:
        for folder in with_forms.intersection(path.parents[:-1]):
            serials[folder].add(serial)
    return serials


def _uploader(handed: Handed) -> Participant | None:
    """A file that came through a personal link is its sender's, whatever it is called."""
    return None if handed.sender else participant(handed.name)


def _title(who: Participant) -> str:
    return f"участник Moodle № {who.id}" + ("" if is_anonymous(who.name) else f" ({who.name})")


def _uncontested(claims: set[_Claim]) -> dict[str, int]:
    claimants = Counter(serial for _, serial in claims)
    sole = [claim for claim in claims if claimants[claim[1]] == 1]
    made = Counter(key for key, _ in sole)
    return {key: serial for key, serial in sole if made[key] == 1}
