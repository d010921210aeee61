"""Which student each uploader of a Moodle download is. See docs/semester.md."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

from grader.intake.model import Participant
from grader.records.ledger import Ledger
from grader.records.model import Assignment
from grader.records.moodle import Account, is_anonymous
from grader.results.identity import StudentIndex

_Claim = tuple[str, int]
"""A participant's id, and the serial of a student whose form they uploaded."""


class MoodleFile(NamedTuple):
    """A file from a Moodle download, as evidence of who its uploader is."""

    upload: int
    """The id of the upload that brought the file. Later downloads have higher ids."""
    who: Participant
    named: int | None
    """The serial of the student whom the file names, if it is a form."""


def moodle_files(ledger: Ledger) -> list[MoodleFile]:
    """The files from Moodle downloads, less those set aside by hand or of another activity."""
    return [
        MoodleFile(file.upload, who, file.content.named)
        for file in ledger.all_files()
        if (who := file.uploader)
        and not (file.place.status == "aside" and file.place.by_hand)
        and (file.place.owner or not file.arrival.is_stray)
    ]


def sole_authors(ledger: Ledger) -> dict[str, int]:
    """The student's serial for each participant id whose forms all count for one student."""
    serials: dict[str, set[int]] = {}
    for file in ledger.all_files():
        if file.content.is_form and file.place.owner and (who := file.uploader):
            serials.setdefault(who.id, set()).add(file.place.owner)
    return {key: min(found) for key, found in serials.items() if len(found) == 1}


class Uploaders:
    """Works out which student each Moodle participant is, from stored ties, names and forms."""

    def __init__(
        self, assignment: Assignment, accounts: Mapping[str, Account], files: Iterable[MoodleFile]
    ) -> None:
        self._students, self.accounts = assignment.students, accounts
        self._index = StudentIndex(assignment)
        self._files = list(files)
        self.tied = {key: each.serial for key, each in accounts.items() if each.serial}
        """Students' serials by participant id, from a stored tie or from a unique name."""
        self.presumed: dict[str, int] = {}
        """Students' serials by participant id, guessed only from the form that each one sent."""
        self.outsiders = {key for key, each in accounts.items() if each.ground and not each.serial}
        """The ids of the participants whom the instructor declared to be outside the roster."""
        self.seen: dict[str, Participant] = {}
        """Every participant who uploaded a file, by id."""
        self._tie_by_name()
        self._presume()

    @classmethod
    def of(cls, assignment: Assignment, ledger: Ledger) -> "Uploaders":
        return cls(assignment, ledger.accounts, moodle_files(ledger))

    def owner_of(self, who: Participant) -> int | None:
        """The serial of the student whom this participant's files count for; None if unknown."""
        return self.tied.get(who.id) or self.presumed.get(who.id)

    def is_hidden(self, who: Participant) -> bool:
        """Whether blind marking hides this participant's name."""
        return is_anonymous(self._name(who))

    def may_be(self, who: Participant, serial: int) -> bool:
        """Whether the participant's name could be that of the student with this serial."""
        return self._students[serial - 1] in self._index.with_account_name(self._name(who))

    def title(self, who: Participant) -> str:
        return f"участник Moodle № {who.id}" + ("" if is_anonymous(who.name) else f" ({who.name})")

    def how_to_tie(self, who: Participant) -> str:
        is_listed = who.id in self.accounts or is_anonymous(who.name)
        first = "Укажите" if is_listed else "Передайте программе ведомость из Moodle или укажите"
        return f"{first}, кто это: на странице «Участники Moodle» или через rgr moodle --tie."

    def _name(self, who: Participant) -> str:
        account = self.accounts.get(who.id)
        return (account and account.name) or who.name

    def _tie_by_name(self) -> None:
        """Tie each uploader whose name fits just one student, and is the only name that does.

        Downloads are taken in order, so that a namesake who appears later undoes no tie.
        """
        accounts, with_account_name = self.accounts, self._index.with_account_name
        names = (each.name for key, each in accounts.items() if key not in self.outsiders)
        bearers = Counter(student.serial for name in names for student in with_account_name(name))
        taken = set(self.tied.values())
        for _, files in groupby(self._files, lambda file: file.upload):
            new = {file.who.id: file.who for file in files if file.who.id not in self.seen}
            self.seen |= new
            named = {
                key: with_account_name(who.name) for key, who in new.items() if key not in accounts
            }
            bearers.update(student.serial for students in named.values() for student in students)
            for key, students in named.items():
                serial = students[0].serial if len(students) == 1 else 0
                if bearers[serial] == 1 and serial not in taken:
                    self.tied[key] = serial

    def _presume(self) -> None:
        """Take a namesake or an anonymous participant for the student whose form they sent.

        That holds only while they alone sent it, and sent nobody else's.
        """
        taken, claims = set(self.tied.values()), set[_Claim]()
        for _, files in groupby(self._files, lambda file: file.upload):
            claims |= {
                (who.id, serial)
                for _, who, serial in files
                if serial and who.id not in self.outsiders and who.id not in self.tied
                if self.is_hidden(who) or self.may_be(who, serial)
            }
            while True:
                claims = {x for x in claims if x[0] not in self.presumed and x[1] not in taken}
                if not (found := _uncontested(claims)):
                    break
                self.presumed |= found
                taken.update(found.values())


def _uncontested(claims: set[_Claim]) -> dict[str, int]:
    """Serials by participant id, for those who are the only claimant of exactly one student."""
    claimants = Counter(serial for _, serial in claims)
    sole = [claim for claim in claims if claimants[claim[1]] == 1]
    made = Counter(key for key, _ in sole)
    return {key: serial for key, serial in sole if made[key] == 1}
