"""Matching a roster's rows to known people, and adding its students to an assignment."""

import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from grader.common.text import group_key, label_key
from grader.course.course import Course
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow
from grader.records.enrolling import enrol, has_other_variant, with_details
from grader.records.model import Assignment, Details, Student
from grader.records.people import People, PeopleIndex, Person, book_key, name_and_group

_FIELDS = {"name": "имя", "record_book": "зачётка", "group": "группа"}
_RESPELT = 0.9
"""Two names that are at least so similar, from 0 to 1, are one name spelt differently."""
_SHORTEST_OWN_NUMBER = 4
"""A shorter record book may be a mere place in a list, and so recur in other groups."""

_HOW_TO_TAKE = (
    "Отличия списка от известного не взяты. Взять их: generate --update или «Добавить студентов» "
    "на странице работы. Тёзку из той же группы впишите в список вместе с прежним студентом."
)


class Difference(NamedTuple):
    """One detail that a roster gives otherwise than it is known for the person."""

    key: str
    """Identifies the difference, as in the page's tick box."""
    field: str
    value: Any
    text: str
    """The sentence for the instructor: whose detail it is, the known value and the new one."""
    undoes_correction: bool
    """Whether the roster brings back what the instructor has changed, as an old file does."""
    is_another_name: bool = False
    """Whether the name is so unlike the known one that the row's record book may be a misprint."""

    @property
    def is_doubtful(self) -> bool:
        return self.undoes_correction or self.is_another_name


@dataclass(frozen=True)
class MatchedRow:
    """One row of a roster, with the person whom it stands for."""

    row: RosterRow
    person: Person | None = None
    student: Student | None = None
    """The person's student in the assignment, if they are in it already."""
    differences: tuple[Difference, ...] = ()

    def details(self, taken: Collection[str] = ()) -> Details:
        """The person's known details, changed by the differences whose keys are in `taken`."""
        if not self.person:
            return _details(self.row)
        known = self.student.details if self.student else self.person.details
        changes = {each.field: each.value for each in self.differences if each.key in taken}
        return replace(known, **changes)


@dataclass(frozen=True)
class RosterReview:
    """A roster with each of its rows matched to a known person, or found to be new."""

    roster: Roster
    listed: tuple[MatchedRow, ...]
    notices: tuple[str, ...]

    @property
    def differences(self) -> list[Difference]:
        return [difference for each in self.listed for difference in each.differences]

    def keys_taken(self, update: bool | Collection[str]) -> set[str]:
        """The keys of the differences to take. `update` is either those keys or a flag.

        True takes all but a return from expulsion and a wholly different name. False takes only
        those of students who are new to the assignment, and none that would undo a correction.
        """
        if not isinstance(update, bool):
            return set(update)
        return {
            difference.key
            for each in self.listed
            for difference in each.differences
            if not (difference.field == "expelled" or difference.is_another_name)
            and (update or not (each.student or difference.undoes_correction))
        }


@dataclass(frozen=True)
class TakenRoster:
    """What a roster would do to an assignment: corrections, new students, and notices."""

    corrected: Assignment
    """The assignment with its present students corrected, but still without the new ones."""
    added: list[Student]
    notices: list[str]


def review_roster(
    people: People, roster: Roster, assignment: Assignment | None = None
) -> RosterReview:
    """Match each row to a person. `people.link` must have been called on `assignment`, if any."""
    own = (
        {people.of(assignment.id, s.serial).id: s for s in assignment.students}
        if assignment
        else {}
    )
    groups = {student.group for student in own.values()}
    only_group = min(groups) if len(groups) == 1 else ""
    spellings = {group: people.spelling_of(group) for group in {row.group for row in roster.rows}}
    rows = [replace(row, group=spellings[row.group]) for row in roster.rows]
    listed, notices = [], []
    for at, (row, person) in enumerate(
        zip(rows, _people_in(rows, people, own, only_group), strict=True)
    ):
        if person:
            known = MatchedRow(row, person, own.get(person.id))
            listed.append(replace(known, differences=tuple(_differences(at, known, person))))
            continue
        if not row.group and only_group:
            notices.append(f"{row.name}: группа не указана, взята {only_group}.")
        elif not row.group and groups and "" not in groups:
            mend = f"Впишите её в список или в поле «Группа». Есть: {', '.join(sorted(groups))}."
            raise InputError(f"не указана группа: {row.name}", mend, roster.file, row.place)
        listed.append(MatchedRow(replace(row, group=row.group or only_group)))
    return RosterReview(roster, tuple(listed), tuple(notices))


def changes_text(before: Details, after: Details) -> str:
    """A correction in Russian: `имя «А» → «Б»; группа «ГС-21» → «ГС-22»`."""
    said = [
        f"{word} {_quoted(getattr(before, name))} → {_quoted(getattr(after, name))}"
        for name, word in _FIELDS.items()
        if getattr(before, name) != getattr(after, name)
    ]
    if before.expelled != after.expelled:
        said.append("отмечено отчисление" if after.expelled else "отчисление отменено")
    return "; ".join(said)


def take_roster(
    assignment: Assignment,
    courses: Mapping[str, Course],
    people: People,
    roster: Roster,
    update: bool | Collection[str],
) -> TakenRoster:
    """Work out a roster's corrections and new students; nothing is stored.

    `update` chooses the differences to take, as in `RosterReview.keys_taken`.
    """
    people.link(assignment)
    review = review_roster(people, roster, assignment)
    taken, moment = review.keys_taken(update), next_moment(people)
    notices = [*roster.warnings, *review.notices]
    known = {each.student.serial: each for each in review.listed if each.student}
    changes = {serial: each.details(taken) for serial, each in known.items()}
    students = list(with_details(assignment, changes, moment).students)
    for serial, each in known.items():
        student = students[serial - 1]
        if each.row.email and each.row.name == student.name:
            students[serial - 1] = replace(student, email=each.row.email)
        if has_other_variant(each.row, student, courses[assignment.course]):
            notices.append(
                f"{roster.file}, {each.row.place}: номеру {student.record_book} задание уже выдано "
                f"({student.name}, вариант {student.variant}) и оставлено без изменений."
            )
    corrected = replace(assignment, students=tuple(students))
    new = [each for each in review.listed if not each.student]
    if update is False:
        new = [_unasked(each, taken, notices) for each in new]
    rows = tuple(_row(each, taken) for each in new)
    enrolled = enrol(corrected, courses, replace(roster, rows=rows), notices)
    added = [
        _as_known(student, each, taken, moment if update else None)
        for student, each in zip(enrolled, new, strict=True)
    ]
    left = [each for each in review.differences if each.key not in taken]
    if left and isinstance(update, bool):
        notices += (f"Оставлено без изменений, хотя в списке иначе. {each.text}" for each in left)
        notices += [] if update else [_HOW_TO_TAKE]
    return TakenRoster(corrected, added, notices)


def next_moment(people: People) -> float:
    """The time for a new correction. It is later than all others, whatever the clock says."""
    return max([time.time(), *(person.corrected + 0.001 for person in people.by_id.values())])


def _people_in(
    rows: list[RosterRow], people: People, own: dict[str, Student], only_group: str
) -> list[Person | None]:
    """The person of each row, by the surest clue that fits; None for a new one.

    Nobody is found twice. `own` has the assignment's students by person id, and `only_group` is
    their group if they are all in one.
    """
    # The assignment's own students come first among namesakes.
    index = PeopleIndex(sorted(people.by_id.values(), key=lambda person: person.id not in own))
    wanted = [_details(replace(row, group=row.group or only_group)) for row in rows]
    found: list[Person | None] = [None] * len(rows)
    claimed: set[str] = set()

    def match(candidates: Callable[[int], Iterable[Person | None]]) -> None:
        for at in (at for at, person in enumerate(found) if not person):
            if person := next((p for p in candidates(at) if p and p.id not in claimed), None):
                found[at] = person
                claimed.add(person.id)

    def named_holders(at: int) -> list[Person]:
        return [p for p in index.with_book(rows[at].record_book) if p.is_named(rows[at].name)]

    def namesakes(at: int) -> list[Person]:
        free = [p for p in index.with_name_and_group(wanted[at]) if p.id not in claimed]
        is_unique = len(free) == times[name_and_group(wanted[at])] == 1
        # A roster with no numbers lists an assignment's namesakes in their order.
        return [p for p in free if is_unique or (p.id in own and not wanted[at].record_book)]

    def holders(at: int) -> Iterator[Person]:
        for person in index.with_book(rows[at].record_book):
            is_current = book_key(person.details.record_book) == book_key(rows[at].record_book)
            is_renamed = is_current and _is_renamed(person.details, wanted[at])
            is_own_number = len(rows[at].record_book) >= _SHORTEST_OWN_NUMBER
            if (person.id in own and _has_book(person, rows[at])) or (
                is_renamed and (is_own_number or person.id in own)
            ):
                yield person

    def left_out(at: int) -> list[Person]:
        """The one student whom a nearly whole list lacks, if this row is their name respelt."""
        missing = [people.by_id[key] for key in own if key not in claimed]
        alike = [p for p in missing if _is_renamed(p.details, wanted[at])]
        is_whole = len(missing) <= len(own) / 2
        return alike if is_whole and not wanted[at].record_book and len(alike) == 1 else []

    match(lambda at: [people.by_id.get(rows[at].person)])
    match(lambda at: (p for p in named_holders(at) if _has_book(p, rows[at])))
    match(named_holders)
    times = Counter(name_and_group(wanted[at]) for at, person in enumerate(found) if not person)
    for clue in (namesakes, holders, left_out):
        match(clue)
    return found


def _is_renamed(known: Details, listed: Details) -> bool:
    """Whether the name was only respelt, or the surname changed within the same group."""
    old, new = (list(map(label_key, each.name.split())) for each in (known, listed))
    is_same_group = not listed.group or group_key(listed.group) == group_key(known.group)
    is_respelt = SequenceMatcher(None, " ".join(old), " ".join(new)).ratio() >= _RESPELT
    is_shorter = len(old) != len(new) and all(a == b for a, b in zip(old, new, strict=False))
    has_given_names = bool(old[1:]) and old[1:] == new[1:] and bool(listed.record_book or old[2:])
    return is_respelt or is_shorter or (is_same_group and has_given_names)


def _differences(at: int, listed: MatchedRow, person: Person) -> Iterator[Difference]:
    """How row number `at` differs from what is known.

    What a roster leaves empty is no difference.
    """
    known, new = listed.details(), _details(listed.row)
    who = known.name + (f", зачётка {known.record_book}" if known.record_book else "")
    values: dict[str, Any] = {name: getattr(new, name) for name in _FIELDS if getattr(new, name)}
    if book_key(new.record_book) == book_key(known.record_book):
        values.pop("record_book", None)
    values["expelled"] = False
    for name, value in values.items():
        if value != getattr(known, name):
            change = changes_text(known, replace(known, **{name: value}))
            text = f"{who}: {'вернуть из отчисленных' if name == 'expelled' else change}."
            was_so = name == "expelled" or any(getattr(old, name) == value for old in person.former)
            is_another = name == "name" and not (
                _words(known.name) & _words(value) or _is_renamed(known, new)
            )
            yield Difference(f"{at}-{name}", name, value, text, was_so, is_another)


def _quoted(text: str) -> str:
    return f"«{text}»" if text else "нет"


def _has_book(person: Person | None, row: RosterRow) -> bool:
    return bool(person and person.details.record_book.casefold() == row.record_book.casefold())


def _details(row: RosterRow) -> Details:
    return Details(row.name, row.record_book, row.group)


def _words(name: str) -> set[str]:
    return set(map(label_key, name.split()[:2]))


def _unasked(listed: MatchedRow, taken: Collection[str], notices: list[str]) -> MatchedRow:
    """A new student's row where the instructor could not be asked about differences.

    If it gives another name than the known person's, it is taken for a new person.
    """
    found = [each for each in listed.differences if each.key in taken]
    if listed.person and not listed.person.is_named(listed.row.name):
        notices.append(
            f"{listed.row.name}: в других работах с такими данными стоит "
            f"{listed.person.details.name}. "
            "Если это один человек, исправьте имя на его странице."
        )
        return MatchedRow(listed.row)
    notices += (f"Взято из списка. {each.text}" for each in found)
    return listed


def _row(listed: MatchedRow, taken: Collection[str]) -> RosterRow:
    details, person = listed.details(taken), listed.person
    return replace(
        listed.row,
        name=details.name,
        record_book=details.record_book,
        group=details.group,
        email=listed.row.email or (person.email if person else ""),
        person=person.id if person else "",
    )


def _as_known(
    student: Student, listed: MatchedRow, taken: Collection[str], moment: float | None
) -> Student:
    """A new student with the former names and the expulsion of the person that they are.

    With `moment`, the differences that were taken count as a correction made at that time, and so
    spread to the person's other assignments.
    """
    if not (person := listed.person):
        return student
    details = listed.details(taken)
    names = {each.name for each in person.versions} - {details.name}
    books = {each.record_book for each in person.versions} - {details.record_book, ""}
    return replace(
        student,
        expelled=details.expelled,
        corrected=moment if moment and details != person.details else person.corrected,
        former_names=tuple(sorted(names)),
        former_books=tuple(sorted(books)),
    )
