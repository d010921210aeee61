"""A semester's saved groups, which are its people: listed from a roster, and issued to again."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from grader.assignment.people import People, Person
from grader.assignment.roster_review import Difference, Listed, review_roster
from grader.assignment.taking_roster import next_moment
from grader.errors import InputError, suggest
from grader.intake.model import Roster, RosterRow
from grader.workflows.semester import open_semester, semester_in

__all__ = ["Difference", "forget_group", "group_roster", "save_groups"]


def save_groups(home: Path, roster: Roster, taken: Collection[str] = ()) -> list[Difference]:
    """List the roster's new people, and correct the known ones by the differences in `taken`.

    Returns the differences that were not taken. One who is missing from the roster of their group
    is a difference too. `students.spread_corrections` carries the changes into the assignments.
    """
    if not all(row.group for row in roster.rows):
        raise InputError("в списке не указана группа", "Впишите её название в поле.")
    with semester_in(home) as semester:
        people = semester.people
        review, moment = review_roster(people, roster), next_moment(people)
        listed = [_listed(people, each, taken, moment) for each in review.listed]
        groups = {each.row.group for each in review.listed}
        missing = [
            person
            for group in sorted(groups)
            for person in people.groups.get(group, ())
            if person.id not in listed
        ]
        differences = [*review.differences, *map(_absence, missing)]
        for person in missing:
            # They go to the end, since the roster's own order may pick the variants.
            is_listed = _absence(person).key not in taken
            people.put(replace(people.by_id.pop(person.id), is_listed=is_listed))
    return [each for each in differences if each.key not in taken]


def forget_group(home: Path, name: str) -> None:
    """Its people get no new assignments. Those already issued to them stay."""
    with semester_in(home) as semester:
        for person in semester.people.groups.get(name, ()):
            semester.people.put(replace(person, is_listed=False))


def group_roster(home: Path, names: Sequence[str]) -> Roster:
    """These saved groups as one roster."""
    groups = open_semester(home).people.groups
    for name in names:
        if name not in groups:
            raise InputError(f"нет сохранённой группы «{name}»", suggest(name, groups))
    rows = (_row(person) for name in dict.fromkeys(names) for person in groups[name])
    return Roster("Сохранённые группы", tuple(rows))


def _listed(people: People, listed: Listed, taken: Collection[str], moment: float) -> str:
    """Put this row's person next in their group's list. Returns their id."""
    details = listed.details(taken)
    person = listed.person or Person(details)
    if details != person.details:
        people.correct(person, details, moment)
    is_elsewhere = details.group != listed.row.group
    person = people.by_id[person.id] if is_elsewhere else people.by_id.pop(person.id, person)
    people.put(replace(person, is_listed=True, email=listed.row.email or person.email))
    return person.id


def _absence(person: Person) -> Difference:
    text = f"{person.details.name}: в новом списке нет. Убрать из группы {person.details.group}."
    return Difference(f"{person.id}-absent", "is_listed", False, text, undoes_correction=True)


def _row(person: Person) -> RosterRow:
    known = person.details
    return RosterRow(
        known.name, known.record_book, known.group, "", known.name, person.email, person.id
    )
