"""One student across several assignments."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from grader.assignment.model import Assignment, Student
from grader.common.text import label_key

_Clue = tuple[str, str, str]


@dataclass
class Person:
    """Named as the latest of their assignments names them."""

    name: str = ""
    record_book: str = ""
    """Empty where no roster gave one."""
    group: str = ""
    expelled: bool = False
    serials: dict[str, int] = field(default_factory=dict)
    """By assignment id."""


def people(assignments: Sequence[Assignment]) -> list[Person]:
    """Everyone once, in the order of their first appearance.

    One link opens all of a person's assignments, so a doubtful match is no match. The name must
    agree, and so must the record book; only where one is unknown does the group stand in for it.
    """
    found: list[Person] = []
    by_clue: dict[_Clue, Person | None] = {}
    for assignment in assignments:
        clues = [list(dict.fromkeys(_clues(student))) for student in assignment.students]
        times = Counter(clue for own in clues for clue in own)
        by_clue |= {clue: None for clue, number in times.items() if number > 1}
        for student, own in zip(assignment.students, clues, strict=True):
            known = filter(None, map(by_clue.get, own))
            person = next((each for each in known if _may_be(each, assignment, student)), None)
            if person is None:
                found.append(person := Person())
            person.name, person.expelled = student.name, student.expelled
            person.group = student.group or person.group
            person.record_book = student.printed_record_book or person.record_book
            person.serials[assignment.id] = student.serial
            for clue in own:
                by_clue[clue] = person if by_clue.get(clue, person) is person else None
    return found


def _clues(student: Student) -> Iterator[_Clue]:
    names = [label_key(name) for name in (student.name, *student.former_names)]
    if student.has_record_book:
        yield from (("record book", _number(student.record_book), name) for name in names)
    yield from (("group", label_key(student.group), name) for name in names)


def _may_be(person: Person, assignment: Assignment, student: Student) -> bool:
    numbers = {_number(each) for each in (person.record_book, student.printed_record_book) if each}
    return len(numbers) < 2 and assignment.id not in person.serials


def _number(record_book: str) -> str:
    """A spreadsheet may drop the leading zero."""
    return label_key(record_book).lstrip("0")
