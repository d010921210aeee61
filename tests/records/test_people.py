"""One link opens all of a person's assignments, so two people must never be taken for one."""

import pytest

from grader.records.model import Assignment, Options, Student
from grader.records.people import People


def assignment(name, *rows):
    students = (
        Student(n, who, book or str(n), group, "1", "", (), has_record_book=bool(book))
        for n, (who, book, group) in enumerate(rows, 1)
    )
    return Assignment(name, "", "", Options(), {}, tuple(students))


def people(assignments):
    found = People()
    for each in assignments:
        found.link(each)
    return found


@pytest.mark.parametrize(
    ("first", "second", "count"),
    [
        ([("Кранов Пётр", "0401", "А")], [("Кранов Петр", "401", "Б")], 1),
        ([("Кранов Пётр", "", "А")], [("Кранов Пётр", "401", "А")], 1),
        ([("Кранов Пётр", "401", "А")], [("Кранов Пётр", "402", "А")], 2),
        ([("Кранов Пётр", "1", "А")], [("Баков Илья", "1", "А")], 2),
        ([("Кранов Пётр", "", "А")], [("Кранов Пётр", "", "Б")], 2),
        ([("Кранов Пётр", "", "А")] * 2, [("Кранов Пётр", "", "А")], 3),
        ([("Кранов Пётр", "", "А")], [("Кранов Пётр", "", "А")] * 2, 3),
    ],
)
def test_only_a_sure_match_joins_two_rows(first, second, count):
    assert len(people([assignment("a", *first), assignment("b", *second)]).by_id) == count


def test_namesakes_are_told_apart_by_record_book():
    one, other = ("Кранов Пётр", "401", "А"), ("Кранов Пётр", "402", "А")
    found = people([assignment("a", one, other), assignment("b", other, one)])
    assert found.of("a", 1) == found.of("b", 2) != found.of("a", 2) == found.of("b", 1)
