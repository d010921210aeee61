"""What an old folder knew of Moodle: who is who, and which grades and comments were sent."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from grader.assignment.moodle_ties import Account, Sent
from grader.errors import InputError
from grader.migration.old_ledger import OldTies
from grader.migration.old_owners import PlacedFile
from grader.moodle.worksheet import WorksheetRow, read_worksheet
from grader.results.file_marking import Marker
from grader.results.identity import Register


def accounts_in(ties: OldTies, students: int) -> dict[str, Account]:
    """By participant id. A tie to a serial beyond the number of `students` is dropped."""
    accounts = {}
    for key, old in ties.accounts.items():
        accounts[key] = account = Account(old.name, old.email, old.id_number, old.activity)
        if (old.serial or 0) <= students:
            account.serial, account.ground = old.serial, old.ground
    return accounts


def sent_to_moodle(marker: Marker, ties: OldTies, files: Sequence[PlacedFile]) -> dict[str, Sent]:
    """By participant id, for those who were sent anything.

    Release 1.0 did not note what it sent. Its comments tell its grades; where the activity takes no
    comments, the score of any attempt of its time may be a grade of its own.
    """
    sent = {key: Sent(each.sent_grades, each.sent_comments) for key, each in ties.accounts.items()}
    noted = {key for key, each in sent.items() if each.grades}
    forms = [
        (file, serial)
        for file, content, place in files
        if (serial := place.owner) and content.is_form and ties.is_of_release_1(file)
    ]
    uploaders = {who.id: serial for file, serial in forms if (who := file.uploader)}
    register = Register(marker.opened.assignment)
    for row in _filled_rows(marker) if forms else ():
        if (key := row.participant_id) in noted or row.comment is not None or not row.grade:
            continue
        named = register.named(row.name)
        named = [each for each in register.with_number(row.id_number) if each in named] or named
        whose = uploaders.get(key) or (named[0].serial if len(named) == 1 else None)
        scores = (
            marker.marks(file.copy, serial).score for file, serial in forms if serial == whose
        )
        with suppress(InputError):
            grades = sorted({float(row.points(score)) for score in scores})
            sent.setdefault(key, Sent()).grades = grades
    return {key: each for key, each in sent.items() if each.grades or each.comments}


def _filled_rows(marker: Marker) -> Iterator[WorksheetRow]:
    """Those of the worksheets that the program filled in. They give the activity's scale."""
    for path in sorted(marker.opened.folder.moodle.glob("*")):
        with suppress(OSError, InputError):
            yield from read_worksheet(path.read_bytes(), path.name) if path.suffix != ".zip" else ()
