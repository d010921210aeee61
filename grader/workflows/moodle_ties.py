"""Moodle's participants for the instructor: who is who, and settling those who can't be tied."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path

from grader.assignment.events import Channel, Tied
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Student
from grader.assignment.moodle_ties import Account, Ground
from grader.assignment.record import Action
from grader.errors import InputError
from grader.intake.moodle import is_anonymous
from grader.moodle.tying import Lookup
from grader.results.file_marking import Marker
from grader.results.identity import Register
from grader.results.moodle_uploaders import Uploaders, moodle_files
from grader.results.placing import Placer
from grader.workflows.overrides import deciding
from grader.workflows.recovery import open_folder

_TIED_BY: dict[Ground | None, str] = {
    "id_number": "по индивидуальному номеру",
    "email": "по адресу почты",
    "name": "по имени",
    None: "по имени в архиве ответов",
    "form": "по сданному бланку",
    "instructor": "указан преподавателем",
}


@dataclass(frozen=True)
class MoodleParticipant:
    id: str
    name: str
    """Empty under blind marking."""
    email: str
    id_number: str
    student: Student | None
    is_settled: bool
    """Also true for one who is known to be nobody of the roster."""
    why: str
    """What tied them, or why nothing did."""
    likely: tuple[Student, ...] = ()
    """Who an unsettled one may be, the likeliest first."""

    @property
    def title(self) -> str:
        """`№ 123 Иван Образцов (s1@example.invalid)`."""
        return f"№ {self.id} {self.name}".strip() + (f" ({self.email})" if self.email else "")


def participants(opened: OpenAssignment) -> list[MoodleParticipant]:
    """All who stood in a worksheet or in a download; the unsettled come first."""
    assignment, ledger = opened.assignment, opened.folder.record.ledger()
    uploaders, lookup = Uploaders.of(assignment, ledger), Lookup(assignment, ledger.accounts)
    named_in_forms = defaultdict(list)
    for file in moodle_files(ledger):
        if file.named:
            named_in_forms[file.who.id].append(assignment.students[file.named - 1])
    unlisted = {key: _unlisted(who.name) for key, who in uploaders.seen.items()}
    holders, found = {serial: key for key, serial in uploaders.tied.items()}, []
    for key, account in (unlisted | ledger.accounts).items():
        who = (key, account.name, account.email, account.id_number)
        if serial := uploaders.tied.get(key):
            student = assignment.students[serial - 1]
            found.append(MoodleParticipant(*who, student, True, _TIED_BY[account.ground]))
        elif account.ground:
            found.append(MoodleParticipant(*who, None, True, "не из вашего списка"))
        else:
            keyed = [*lookup.students(account, "id_number"), *lookup.students(account, "email")]
            named = lookup.students(account, "name")
            authors = named_in_forms[key]
            likely = {each.serial: each for each in (*keyed, *authors, *named)}
            why = _obstacle(account, keyed, named, holders)
            if authors:
                why += f"; сдан бланк: {', '.join(dict.fromkeys(map(_title, authors)))}"
            found.append(MoodleParticipant(*who, None, False, why, tuple(likely.values())))
    return sorted(found, key=lambda each: (each.is_settled, not each.likely, each.name))


@contextmanager
def changing_ties(opened: OpenAssignment, action: Action) -> Iterator[dict[str, Account]]:
    """The accounts, to be changed in place. Their files then follow them to the right students."""
    before = action.ledger.accounts
    accounts = deepcopy(before)
    yield accounts
    if changed := {key: each for key, each in accounts.items() if each != before.get(key)}:
        placer = Placer(Marker(opened), action)
        uploaders = placer.uploaders()
        action.add(Tied(changed))
        placer.follow_ties(uploaders)


def settle(
    opened: OpenAssignment, serials: Mapping[str, int | None], channel: Channel = "page"
) -> None:
    """Tie each participant, by id, to a student's serial; None says «not of this roster».

    Whoever else had that student in the same activity becomes unsettled.
    """
    assignment = opened.assignment
    with deciding(opened, channel) as action, changing_ties(opened, action) as accounts:
        seen = Uploaders.of(assignment, action.ledger).seen
        for key, serial in serials.items():
            if key not in accounts and key not in seen:
                mend = "Номера участников стоят в ведомости Moodle, в столбце «Идентификатор»."
                raise InputError(f"программа ещё не встречала участника Moodle № {key}", mend)
            if serial is not None and not 0 < serial <= len(assignment.students):
                raise InputError(f"в списке нет студента № {serial}")
            account = accounts.get(key) or accounts.setdefault(key, _unlisted(seen[key].name))
            for other_key, other in accounts.items():
                if serial and other.serial == serial and other.activity == account.activity:
                    if other_key != key and serials.get(other_key) == serial:
                        name = assignment.students[serial - 1].name
                        fault = (
                            f"студент {name} указан для двух участников: № {other_key} и № {key}"
                        )
                        raise InputError(fault, "Оставьте его у одного.")
                    other.serial = other.ground = None
            account.serial, account.ground = serial, "instructor"


def settle_typed(out: str | Path, ties: Iterable[str]) -> None:
    """`settle` from texts such as `123=0407`, `124=Иванов Иван`, `125=#7` (a serial), `126=-`."""
    opened = open_folder(out)
    register, serials = Register(opened.assignment), dict[str, int | None]()
    for tie in ties:
        key, _, who = (part.strip() for part in tie.partition("="))
        try:
            serials[key] = None if who == "-" else register.student(who).serial
        except InputError as error:
            mend = "Запишите так: 123=0407, то есть номер участника и зачётка."
            raise InputError(error.fault.replace(f"«{who}»", f"«{tie}»"), mend) from None
    settle(opened, serials, "command")


def _unlisted(name: str) -> Account:
    return Account("" if is_anonymous(name) else name)


def _title(student: Student) -> str:
    return f"{student.name} ({student.printed_record_book or f'#{student.serial}'})"


def _obstacle(
    account: Account, keyed: list[Student], named: list[Student], holders: Mapping[int, str]
) -> str:
    if not account.name:
        return "имя скрыто: оценивание вслепую"
    if keyed:
        return f"на студента {_title(keyed[0])} претендует и другой участник"
    if len(named) > 1:
        return f"в списке есть тёзки: {', '.join(map(_title, named))}"
    if named and named[0].serial in holders:
        return f"студент {_title(named[0])} — это уже участник № {holders[named[0].serial]}"
    if named:
        return f"имя как у студента {_title(named[0])}, но это может быть тёзка"
    return "такого имени нет в списке"
