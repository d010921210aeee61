"""Whose each file of an old ledger was.

Formats 1 and 2 stored no owners: each run worked them out from all the files at once. These are the
rules of the last such release, so they must not follow later changes in `results`.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

from grader.errors import InputError
from grader.intake.forms.reading import read_shared_form
from grader.intake.model import Participant
from grader.migration.old_ledger import OldFile, OldLedger, OldTies
from grader.moodle.worksheet import WorksheetRow, read_worksheet
from grader.records.events import Content, Place
from grader.records.moodle import Account, Sent
from grader.results.file_marking import NO_ANSWERS, Marker
from grader.results.identity import StudentIndex, check_has_tasks
from grader.results.moodle_uploaders import MoodleFile, Uploaders
from grader.results.owners import Incoming, OwnerFinder, narrowed
from grader.results.placing import CAME_AGAIN

_NOT_TAKEN = "Прежняя версия программы этот файл не приняла: было не понять, чей он."


class PlacedFile(NamedTuple):
    file: OldFile
    content: Content
    place: Place


def placed_files(
    marker: Marker, ledger: OldLedger, accounts: Mapping[str, Account]
) -> list[PlacedFile]:
    """All the ledger's files, from the earliest to the latest, each with what became of it."""
    files = sorted(ledger.files, key=lambda each: (each.wave, each.modified, each.name))
    files = _with_surviving_copies(marker, files)
    contents = dict(zip(files, marker.examine([each.copy for each in files]), strict=True))
    rules = _Rules(marker, ledger, accounts, contents)
    placed = [rules.placed(file) for file in contents]
    given = {each.file.digest: each.place.owner for each in placed if each.place.owner}
    return [
        each._replace(place=Place("aside", given[each.file.digest], CAME_AGAIN))
        if each.place.status == "held" and each.file.digest in given and not each.file.uploader
        else each
        for each in placed
    ]


class _Rules:
    """The rules by which the last release of format 2 gave files to students."""

    def __init__(
        self,
        marker: Marker,
        ledger: OldLedger,
        accounts: Mapping[str, Account],
        contents: Mapping[OldFile, Content],
    ) -> None:
        assignment = marker.opened.assignment
        self._marker, self._ties, self._contents = marker, ledger.moodle, contents
        self._students, self._index = assignment.students, StudentIndex(assignment)
        uploads = (
            MoodleFile(file.wave, file.uploader, content.named)
            for file, content in contents.items()
            if file.uploader
        )
        self._uploaders = uploaders = Uploaders(assignment, accounts, uploads)
        self._today = OwnerFinder(marker, uploaders, ())
        """Today's rules. They serve only to word the reason why a file was not taken."""
        self._known = uploaders.presumed | uploaders.tied
        """Students' serials by Moodle's participant id."""
        self._taken = set(self._known.values())
        self._authors = {
            file: serial
            for file in contents
            if (serial := self._author(file)) and self._is_uploaders_own(file, serial)
        }
        self._forms_in = _forms_by_folder(self._authors)

    def placed(self, file: OldFile) -> PlacedFile:
        content = self._contents[file]
        if file.sender and file.sender > len(self._students):
            return PlacedFile(replace(file, sender=None), content, Place("held", None, _NOT_TAKEN))
        if serial := self._authors.get(file):
            if not self._marker.marks(file.copy, serial).answered:
                return PlacedFile(file, content, Place("refused", serial, NO_ANSWERS))
            return PlacedFile(file, replace(content, fault=""), Place("given", serial))
        if content.media_type and (serial := self._attachments_owner(file)):
            return PlacedFile(file, content, Place("given", serial))
        if file.sender:
            return PlacedFile(file, content, Place("refused", file.sender, content.fault))
        place = self._today.place(Incoming(file.copy, content))
        return PlacedFile(
            file, content, Place("held", place.owner, _NOT_TAKEN) if place.owner else place
        )

    def _author(self, file: OldFile) -> int | None:
        """The student for whom a form was marked.

        A Moodle upload under another's name was the uploader's work if it fitted them better.
        """
        content, who = self._contents[file], file.uploader
        if content.media_type or content.fault not in ("", NO_ANSWERS):
            return None
        if file.sender:
            return file.sender if file.sender <= len(self._students) else None
        if not (who and (uploader := self._uploaders.tied.get(who.id))):
            return content.named
        if named := content.named or content.issued_to:
            return max(named, uploader, key=lambda n: self._marker.marks(file.copy, n).score)
        with suppress(InputError):
            form = read_shared_form(self._marker.opened.folder.path_of(file.copy).read_bytes())
            return check_has_tasks(self._students[uploader - 1], form).serial
        return None

    def _is_uploaders_own(self, file: OldFile, serial: int) -> bool:
        """False for a Moodle upload that was not known to be its uploader's work."""
        if not (who := file.uploader) or self._known.get(who.id) == serial:
            return True
        if is_kept := self._ties.is_of_release_1(file) and self._keeps_old_grade(who, serial):
            self._known.setdefault(who.id, serial)
        return is_kept

    def _keeps_old_grade(self, who: Participant, serial: int) -> bool:
        """Whether a form that release 1.0 counted still did, though its uploader was unknown."""
        uploaders = self._uploaders
        if who.id in uploaders.tied or who.id in uploaders.outsiders or uploaders.is_hidden(who):
            return False
        return serial not in self._taken or uploaders.may_be(who, serial)

    def _attachments_owner(self, file: OldFile) -> int | None:
        """The serial of the student who got an attachment, by its uploader, name or folder."""
        if who := file.uploader:
            return self._known.get(who.id)
        path = PurePosixPath(file.name)
        by_name = map(self._index.mentioned_in, (path.stem, *reversed(path.parent.parts)))
        by_folder = (self._forms_in[folder] for folder in path.parents[:-1])
        fitting = narrowed([*by_name, *by_folder])
        return file.sender or (min(fitting) if len(fitting) == 1 else None)


def accounts_in(ties: OldTies, students: int) -> dict[str, Account]:
    """The old Moodle accounts by participant id. Ties to serials above `students` are dropped."""
    accounts = {}
    for key, old in ties.accounts.items():
        accounts[key] = account = Account(old.name, old.email, old.id_number, old.activity)
        if (old.serial or 0) <= students:
            account.serial, account.ground = old.serial, old.ground
    return accounts


def sent_to_moodle(marker: Marker, ties: OldTies, files: Sequence[PlacedFile]) -> dict[str, Sent]:
    """The grades and comments that were sent to Moodle, by participant id.

    Release 1.0 did not note what it sent. Its comments state its grades. Where the activity takes
    no comments, the score of any attempt from that time may be a grade that it sent.
    """
    sent = {key: Sent(each.sent_grades, each.sent_comments) for key, each in ties.accounts.items()}
    noted = {key for key, each in sent.items() if each.grades}
    forms = [
        (file, serial)
        for file, content, place in files
        if (serial := place.owner) and content.is_form and ties.is_of_release_1(file)
    ]
    uploaders = {who.id: serial for file, serial in forms if (who := file.uploader)}
    index = StudentIndex(marker.opened.assignment)
    for row in _filled_rows(marker) if forms else ():
        if (key := row.participant_id) in noted or row.comment is not None or not row.grade:
            continue
        named = index.named(row.name)
        named = [each for each in index.with_number(row.id_number) if each in named] or named
        whose = uploaders.get(key) or (named[0].serial if len(named) == 1 else None)
        scores = (
            marker.marks(file.copy, serial).score for file, serial in forms if serial == whose
        )
        with suppress(InputError):
            grades = sorted({float(row.points(score)) for score in scores})
            sent.setdefault(key, Sent()).grades = grades
    return {key: each for key, each in sent.items() if each.grades or each.comments}


def _with_surviving_copies(marker: Marker, files: Sequence[OldFile]) -> list[OldFile]:
    """The files, with each lost copy replaced by another stored copy of the same content."""
    path_of = marker.opened.folder.path_of
    kept = {each.digest: each.stored for each in files if path_of(each.copy).is_file()}
    return [
        each
        if path_of(each.copy).is_file()
        else replace(each, stored=kept.get(each.digest, each.stored))
        for each in files
    ]


def _forms_by_folder(authors: Mapping[OldFile, int]) -> dict[PurePosixPath, set[int]]:
    """For each folder that held a form in any wave, the authors of all forms in it and below it."""
    serials = defaultdict(set)
    with_forms = {PurePosixPath(file.name).parent for file in authors}
    for file, serial in authors.items():
        for folder in with_forms.intersection(PurePosixPath(file.name).parents[:-1]):
            serials[folder].add(serial)
    return serials


def _filled_rows(marker: Marker) -> Iterator[WorksheetRow]:
    """The rows of the worksheets that the program filled in. They give the activity's scale."""
    for path in sorted(marker.opened.folder.moodle.glob("*")):
        with suppress(OSError, InputError):
            yield from read_worksheet(path.read_bytes(), path.name) if path.suffix != ".zip" else ()
