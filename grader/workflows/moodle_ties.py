"""Moodle's participants for the instructor: who is who, and settling those who can't be tied."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from grader.assignment.folder import AssignmentFolder
from grader.assignment.ledger import Handed
from grader.assignment.loaded import OpenAssignment
from grader.assignment.model import Student
from grader.assignment.moodle_ties import Account, Ground
from grader.common.files import file_errors
from grader.errors import InputError
from grader.intake.forms import read_form
from grader.intake.moodle import is_anonymous
from grader.moodle.tying import Lookup
from grader.results.identity import Register
from grader.results.moodle_uploaders import Uploaders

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
    assignment, ledger = opened.assignment, opened.folder.read_ledger()
    uploaders, lookup = Uploaders(assignment, ledger), Lookup(assignment, ledger.moodle)
    register = Register(assignment)
    unlisted = {key: _unlisted(who.name) for key, who in uploaders.seen.items()}
    holders, found = {serial: key for key, serial in uploaders.tied.items()}, []
    for key, account in (unlisted | ledger.moodle.accounts).items():
        who = (key, account.name, account.email, account.id_number)
        if serial := uploaders.tied.get(key):
            student = assignment.students[serial - 1]
            found.append(MoodleParticipant(*who, student, True, _TIED_BY[account.ground]))
        elif account.ground:
            found.append(MoodleParticipant(*who, None, True, "не из вашего списка"))
        else:
            keyed = [*lookup.students(account, "id_number"), *lookup.students(account, "email")]
            named = lookup.students(account, "name")
            authors = _authors(opened.folder, register, uploaders.uploads.get(key, ()))
            likely = {each.serial: each for each in (*keyed, *authors, *named)}
            why = _obstacle(account, keyed, named, holders)
            if authors:
                why += f"; сдан бланк: {', '.join(dict.fromkeys(map(_title, authors)))}"
            found.append(MoodleParticipant(*who, None, False, why, tuple(likely.values())))
    return sorted(found, key=lambda each: (each.is_settled, not each.likely, each.name))


@file_errors()
def settle(out: str | Path, serials: Mapping[str, int | None]) -> None:
    """Tie each participant, by id, to a student's serial; None says «not of this roster».

    Whoever else had that student in the same activity becomes unsettled. The marks follow at the
    next `grade` or `to_moodle`.
    """
    folder = AssignmentFolder(Path(out))
    assignment = folder.read_assignment()
    with folder.changing_ledger() as ledger:
        accounts, seen = ledger.moodle.accounts, Uploaders(assignment, ledger).seen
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
    assignment = AssignmentFolder(Path(out)).read_assignment()
    register, serials = Register(assignment), dict[str, int | None]()
    for tie in ties:
        key, _, who = (part.strip() for part in tie.partition("="))
        listed = [each for each in assignment.students if who == f"#{each.serial}"]
        found = listed or register.with_number(who) or register.named(who)
        if who != "-" and len(found) != 1:
            fault = f"«{tie}»: " + ("таких студентов несколько" if found else "нет такого студента")
            raise InputError(fault, "Запишите так: 123=0407, то есть номер участника и зачётка.")
        serials[key] = None if who == "-" else found[0].serial
    settle(out, serials)


def _unlisted(name: str) -> Account:
    return Account("" if is_anonymous(name) else name)


def _title(student: Student) -> str:
    return f"{student.name} ({student.printed_record_book or f'#{student.serial}'})"


def _authors(
    folder: AssignmentFolder, register: Register, files: Iterable[Handed]
) -> list[Student]:
    authors = []
    for handed in files:
        with suppress(InputError, OSError):
            authors.append(register.author(read_form(folder.copy_of(handed).read_bytes())))
    return authors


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
