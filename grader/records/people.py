"""A semester's people, each once, and who they are in each assignment."""

import secrets
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from grader.common.text import group_key, label_key
from grader.records.model import Assignment, Details, Student


@dataclass(frozen=True)
class Person:
    """A student across all the assignments of a semester."""

    details: Details
    id: str = field(default_factory=lambda: secrets.token_hex(6))
    email: str = ""
    former: tuple[Details, ...] = ()
    """The person's details before each correction."""
    corrected: float = 0
    """When the details were last corrected, in seconds since the epoch."""
    is_listed: bool = True
    """False if the person was taken off their group's list, and so gets no new assignment."""

    @property
    def versions(self) -> tuple[Details, ...]:
        """The present details, and then the former ones."""
        return self.details, *self.former

    def is_named(self, name: str) -> bool:
        """Whether this is their name, or was before a correction."""
        return any(label_key(name) == label_key(each.name) for each in self.versions)


@dataclass
class People:
    """A semester's people, and which of them each student of each assignment is."""

    by_id: dict[str, Person] = field(default_factory=dict)
    """Every person by id, in the order of their groups' lists."""
    enrolled: dict[tuple[str, int], str] = field(default_factory=dict)
    """The id of the person for each pair of an assignment's id and a student's serial."""

    def of(self, assignment_id: str, serial: int) -> Person:
        """The person that this student is. `link` must have been called on their assignment."""
        return self.by_id[self.enrolled[assignment_id, serial]]

    @property
    def groups(self) -> dict[str, list[Person]]:
        """The people who get new assignments, by the name of their group."""
        groups = defaultdict(list)
        for person in self.by_id.values():
            if person.is_listed and person.details.group and not person.details.expelled:
                groups[person.details.group].append(person)
        return dict(sorted(groups.items()))

    def spelling_of(self, group: str) -> str:
        """The group as it is spelt here, if it is known: «гс-21» is «ГС-21»."""
        known = dict.fromkeys(person.details.group for person in self.by_id.values())
        alike = (each for each in known if group_key(each) == group_key(group))
        return group if group in known else next(alike, group)

    def put(self, person: Person) -> None:
        self.by_id[person.id] = person

    def correct(self, person: Person, details: Details, moment: float) -> None:
        """Give a person new details. A person who changes group goes to the end of its list."""
        former = dict.fromkeys(each for each in person.versions if each != details)
        if is_moved := details.group != person.details.group:
            del self.by_id[person.id]
        changed = replace(person, details=details, former=tuple(former), corrected=moment)
        self.put(replace(changed, is_listed=person.is_listed or is_moved))

    def link(self, assignment: Assignment, are_listed: bool = True) -> None:
        """Find or add a person for each new student, and take the corrections made in that folder.

        One link opens all of a person's assignments, so a doubtful match is no match. Without
        `are_listed`, the groups' lists are newer than this assignment, and it changes none.
        """
        new = [s for s in assignment.students if (assignment.id, s.serial) not in self.enrolled]
        index = PeopleIndex(self.by_id.values() if new else ())
        taken = {key for (owner, _), key in self.enrolled.items() if owner == assignment.id}
        namesakes = Counter(name_and_group(each.details) for each in assignment.students)
        for student in new:
            is_unique = namesakes[name_and_group(student.details)] == 1
            known = self.by_id.get(student.person) or _surely(index, _person_of(student), is_unique)
            if known and known.id not in taken:
                known = self.by_id[known.id]
                is_listed = known.is_listed or are_listed
                self._take(known, student, True, roster_decides=are_listed or not known.is_listed)
                known = self.by_id[known.id]
                # A later roster without record books may still name the group of this one.
                _, *former = dict.fromkeys((*known.versions, student.details))
                self.put(replace(known, former=tuple(former), is_listed=is_listed))
            else:
                self.put(known := replace(_person_of(student), is_listed=are_listed))
            taken.add(known.id)
            self.enrolled[assignment.id, student.serial] = known.id
        for student in assignment.students:
            self._take(self.of(assignment.id, student.serial), student)

    def add_from(self, other: "People") -> None:
        """Add the people of another semester, such as a backup's. Known people stay unchanged."""
        index, ids = PeopleIndex(self.by_id.values()), {}
        for person in other.by_id.values():
            known = self.by_id.get(person.id) or _surely(index, person, is_unique=True)
            ids[person.id] = (known or person).id
            if not known:
                self.put(person)
        for student, key in other.enrolled.items():
            self.enrolled.setdefault(student, ids[key])

    def _take(
        self, person: Person, student: Student, is_new: bool = False, roster_decides: bool = True
    ) -> None:
        """Update a person from one assignment's student, if the student's details are newer.

        `is_new` says that the student was only just matched to the person. Without
        `roster_decides`, the person keeps their group. What a roster leaves empty erases nothing.
        """
        known, own = person.details, student.details
        is_old_spelling = own.name != known.name and person.is_named(own.name)
        is_latest_roster = is_new and student.corrected == person.corrected and not is_old_spelling
        if student.corrected > person.corrected or (is_latest_roster and roster_decides):
            kept_book = "" if known.record_book in student.former_books else known.record_book
            lost_zeros = own.record_book == kept_book.lstrip("0")
            book = kept_book if lost_zeros else own.record_book or kept_book
            group = own.group if own.group and roster_decides else known.group
            self.correct(person, replace(own, record_book=book, group=group), student.corrected)
        elif is_new and own.record_book and not any(each.record_book for each in person.versions):
            self.correct(person, replace(known, record_book=own.record_book), person.corrected)
        if student.email and not person.email:
            self.put(replace(self.by_id[person.id], email=student.email))


class PeopleIndex:
    """Finds people by record book, or by name and group. Former details are found too."""

    def __init__(self, people: Iterable[Person]) -> None:
        self._by_book: dict[str, list[Person]] = defaultdict(list)
        self._by_name: dict[tuple[str, str], list[Person]] = defaultdict(list)
        for person in people:
            for book in {book_key(each.record_book) for each in person.versions} - {""}:
                self._by_book[book].append(person)
            for key in set(map(name_and_group, person.versions)):
                self._by_name[key].append(person)

    def with_book(self, record_book: str) -> list[Person]:
        return self._by_book.get(book_key(record_book), [])

    def with_name_and_group(self, details: Details) -> list[Person]:
        return self._by_name.get(name_and_group(details), [])


def book_key(record_book: str) -> str:
    """A record book's number without case, spaces and leading zeros, which spreadsheets drop."""
    return "".join(record_book.casefold().split()).lstrip("0") or record_book[:1]


def name_and_group(details: Details) -> tuple[str, str]:
    return label_key(details.name), group_key(details.group)


def _surely(index: PeopleIndex, sought: Person, is_unique: bool) -> Person | None:
    """The one known person who is surely the `sought` one; None if there is any doubt.

    The name and the record book must agree. If either side lacks a record book, the name and the
    group must agree, and `is_unique` must say that the sought one has no namesake in their group.
    """
    versions = sought.versions
    found = [p for v in versions for p in index.with_book(v.record_book) if p.is_named(v.name)]
    if not found and is_unique:
        found = [person for each in versions for person in index.with_name_and_group(each)]
        if sought.details.record_book and any(each.details.record_book for each in found):
            return None
    return found[0] if len({person.id for person in found}) == 1 else None


def _person_of(student: Student) -> Person:
    details = student.details
    former = (
        *(replace(details, name=name) for name in student.former_names),
        *(replace(details, record_book=book) for book in student.former_books),
    )
    return Person(details, email=student.email, former=former, corrected=student.corrected)
