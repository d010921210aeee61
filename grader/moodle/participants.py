"""Moodle's participants as the instructor sees them, and the ties that are set by hand."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from grader.errors import InputError
from grader.moodle.sending import names_sentence
from grader.moodle.tying import AccountLookup
from grader.records.ledger import Ledger
from grader.records.model import Assignment, Student
from grader.records.moodle import Account, Ground, is_anonymous
from grader.results.moodle_uploaders import Uploaders, moodle_files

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
    """A participant of the Moodle activity, and which student they are."""

    id: str
    name: str
    """The name in Moodle; empty under blind marking."""
    email: str
    id_number: str
    student: Student | None
    is_settled: bool
    """Whether it is known who this is: a student, or someone outside the roster."""
    why: str
    """A phrase on what tied the participant to the student, or on why nothing did."""
    likely: tuple[Student, ...] = ()
    """The students whom an unsettled participant may be, the likeliest first."""

    @property
    def title(self) -> str:
        """The participant as messages name them: `№ 123 Иван Образцов (s1@example.invalid)`."""
        return f"№ {self.id} {self.name}".strip() + (f" ({self.email})" if self.email else "")


def participants_in(assignment: Assignment, ledger: Ledger) -> list[MoodleParticipant]:
    """Everyone who was in a worksheet or in a download. The unsettled participants come first."""
    uploaders, lookup = Uploaders.of(assignment, ledger), AccountLookup(assignment, ledger.accounts)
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


def tie_by_hand(
    assignment: Assignment,
    ledger: Ledger,
    accounts: dict[str, Account],
    serials: Mapping[str, int | None],
) -> None:
    """Set in `accounts` the student's serial that the instructor gave for each participant's id."""
    seen = Uploaders.of(assignment, ledger).seen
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
                    fault = f"студент {name} указан для двух участников: № {other_key} и № {key}"
                    raise InputError(fault, "Оставьте его у одного.")
                other.serial = other.ground = None
        account.serial, account.ground = serial, "instructor"


def to_settle(unsettled: Sequence[MoodleParticipant]) -> Iterator[str]:
    """The notices on participants who get nothing until the instructor says who they are."""
    for each in unsettled:
        if each.likely:
            lead = f"Участник {each.title} ничего не получит, пока вы не укажете, кто это"
            yield f"{lead}: {each.why}."
    unknown = [each for each in unsettled if not each.likely]
    lead = "Участники Moodle, которых не удалось найти в вашем списке, ничего не получат"
    yield from names_sentence(lead, [each.title for each in unknown if each.name])
    lead = "При оценивании вслепую участника узнают по сданному бланку; пока не узнаны"
    yield from names_sentence(lead, [each.title for each in unknown if not each.name])


def _unlisted(name: str) -> Account:
    """The account of a participant who is known from a download, but from no worksheet."""
    return Account("" if is_anonymous(name) else name)


def _title(student: Student) -> str:
    return f"{student.name} ({student.printed_record_book or f'#{student.serial}'})"


def _obstacle(
    account: Account, keyed: list[Student], named: list[Student], holders: Mapping[int, str]
) -> str:
    """A phrase on why a participant could not be tied to a student."""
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
