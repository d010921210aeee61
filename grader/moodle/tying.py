"""Ties a worksheet's participants to students: by ID number, then e-mail, then a unique name."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from grader.moodle.worksheet import WorksheetRow
from grader.records.model import Assignment, Student
from grader.records.moodle import Account, Ground
from grader.results.identity import StudentIndex
from grader.results.moodle_uploaders import Uploaders

_GROUNDS: tuple[Ground, ...] = ("id_number", "email", "name")


class AccountLookup:
    """Finds the students whom an account's ID number, e-mail or name points at."""

    def __init__(self, assignment: Assignment, accounts: Mapping[str, Account]) -> None:
        self._index = StudentIndex(assignment)
        self._emails: dict[int, set[str]] = defaultdict(set)
        self._by_email: dict[str, list[Student]] = defaultdict(list)
        listed = [(each.email, each.serial) for each in assignment.students]
        # An account that is tied in one activity is known again in another.
        learnt = [(each.email, each.serial) for each in accounts.values() if each.serial]
        for email, serial in {(e.casefold(), serial) for e, serial in listed + learnt if e}:
            self._emails[serial].add(email)
            self._by_email[email].append(assignment.students[serial - 1])

    def students(self, account: Account, ground: Ground) -> list[Student]:
        if ground == "id_number":
            numbered = self._index.with_number(account.id_number)
            return [each for each in numbered if each.has_record_book]
        if ground == "email":
            return self._by_email.get(account.email.casefold(), [])
        return self._index.with_account_name(account.name)

    def is_at_odds(self, account: Account, student: Student, peers: Sequence[Account]) -> bool:
        """Whether the account's ID number or e-mail says that it is not this student.

        That counts only if the same field does identify other accounts, the `peers`, or if the
        student has another e-mail in another activity.
        """
        has_both: dict[Ground, object] = {
            "id_number": account.id_number and student.has_record_book,
            "email": account.email and self._emails[student.serial],
        }
        is_known_elsewhere = self._emails[student.serial] - {student.email.casefold()}
        return any(
            is_set
            and student not in self.students(account, ground)
            and (
                (ground == "email" and bool(is_known_elsewhere))
                or any(self.students(each, ground) for each in peers)
            )
            for ground, is_set in has_both.items()
        )


def tie_rows(
    assignment: Assignment,
    accounts: dict[str, Account],
    rows: Sequence[WorksheetRow],
    by_form: Mapping[str, int] | None = None,
) -> None:
    """Remember the rows' participants in `accounts`, and tie those who are not tied yet.

    `by_form` has, by participant id, the student whose form they alone sent. It ties those whose
    name is hidden, and confirms a unique name that an e-mail or an ID number casts doubt on.
    """
    by_form = by_form or {}
    listed = {row.participant_id: _remembered(accounts, row) for row in rows}
    activity = next(
        filter(None, (each.activity for each in listed.values())), min(listed, default="")
    )
    for account in listed.values():
        account.activity = activity
    peers = {
        key: each
        for key, each in accounts.items()
        if each.activity == activity and (each.serial or not each.ground)
    }
    # A tie that was settled before any worksheet may prove to have a rival in this activity.
    chosen = {each.serial for each in peers.values() if each.ground == "instructor"}
    for account in peers.values():
        if account.serial in chosen and account.ground != "instructor":
            account.serial = account.ground = None
    lookup, everyone = AccountLookup(assignment, accounts), list(peers.values())
    taken = {each.serial for each in everyone}

    def tie(account: Account, serial: int, ground: Ground) -> None:
        if not account.ground and serial not in taken:
            account.serial, account.ground = serial, ground
            taken.add(serial)

    for ground in _GROUNDS:
        found = {key: lookup.students(each, ground) for key, each in peers.items()}
        claimants = Counter(student.serial for students in found.values() for student in students)
        for key, students in found.items():
            if peers[key].ground or len(students) != 1 or claimants[students[0].serial] != 1:
                continue
            is_doubtful = ground == "name" and lookup.is_at_odds(peers[key], students[0], everyone)
            if not is_doubtful or by_form.get(key) == students[0].serial:
                tie(peers[key], students[0].serial, ground)
    for key, serial in by_form.items():
        if key in listed and not listed[key].name:
            tie(listed[key], serial, "form")


def is_other_activity(
    assignment: Assignment, uploaders: Uploaders, rows: Sequence[WorksheetRow]
) -> bool:
    """Whether the worksheet seems to be of another activity than the one met so far.

    Moodle numbers each activity's participants anew. New numbers are expected of a further group,
    but not of students who are tied already, nor of rows that name no student at all.
    """
    known = {*uploaders.accounts, *uploaders.seen}
    if not (rows and known) or any(row.participant_id in known for row in rows):
        return False
    tried: dict[str, Account] = {}
    tie_rows(assignment, tried, rows)
    serials = {account.serial for account in tried.values() if account.serial}
    met = {*uploaders.tied.values(), *uploaders.presumed.values()}
    return 2 * len(serials & met) >= min(len(serials), len(met))


def _remembered(accounts: dict[str, Account], row: WorksheetRow) -> Account:
    """The row's account in `accounts`, made if need be, and updated from the row."""
    account = accounts.setdefault(row.participant_id, Account())
    if row.submitted and row.submitted not in account.submitted:
        account.submitted += (row.submitted,)
    if row.name:
        account.name, account.email, account.id_number = row.name, row.email, row.id_number
        if account.ground == "form":  # Blind marking is over, and there are better grounds.
            account.serial = account.ground = None
    return account
