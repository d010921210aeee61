"""Whose work a returned form is."""

import re
from collections import defaultdict
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from grader.assignment.model import Assignment, Student
from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake.form_layout import OWN_COURSE
from grader.intake.model import FilledForm

_ONE_LETTER_OFF = 0.94


def issued_to(assignment: Assignment, form: FilledForm) -> Student | None:
    """By the form's stamp; None when that was erased. Another assignment's form is refused."""
    stamp, students = form.stamp, assignment.students
    course = form.course.partition(",")[0].removesuffix(OWN_COURSE).strip()
    is_own = stamp.assignment == assignment.id if stamp else course in ("", assignment.course)
    if not is_own:
        raise InputError(
            f"это бланк другого задания (курс «{course}», студент «{form.name}»)",
            "Нужен бланк, выданный для этого задания.",
        )
    return students[stamp.serial - 1] if stamp and 0 < stamp.serial <= len(students) else None


class Register:
    def __init__(self, assignment: Assignment) -> None:
        self._assignment = assignment
        self._by_name: dict[tuple[str, ...], list[Student]] = defaultdict(list)
        self._by_number: dict[str, list[Student]] = defaultdict(list)
        for student in assignment.students:
            self._by_name[tuple(sorted(_words(student.name)))].append(student)
            self._by_number[_number_key(student.record_book)].append(student)

    def author(self, form: FilledForm) -> Student:
        """The student whom the form names, even if it was issued to another."""
        owner = issued_to(self._assignment, form)
        numbered = self.with_number(form.record_book)
        likely = numbered + ([owner] if owner and owner not in numbered else [])
        if not form.name:
            named = numbered or likely
        else:
            alike = [each for each in likely if could_be(form.name, each.name)]
            named = self.exactly_named(form.name) or alike or self.named(form.name)
        who = f"«{form.name}», зачётка {form.record_book or 'не указана'}"
        if not named:
            raise InputError(
                f"студента нет в списке: {who}",
                "Исправьте ФИО в бланке или добавьте студента в список и выдайте ему задание.",
            )
        in_group = [each for each in named if label_key(each.group) == label_key(form.group)]
        for clue in (numbered, [owner], in_group):
            named = [each for each in named if each in clue] or named
        # A number retyped under the old name must not put a stranger's work in the owner's place.
        if len(named) > 1 or (numbered and named[0] not in numbered and owner not in numbered):
            raise InputError(
                f"по бланку не понять, чья это работа: {who}",
                "Впишите в бланк ФИО и номер зачётки так, как они стоят в списке.",
            )
        codes = {code.partition(".")[0] for code in form.answers}
        if not owner and not codes & {task.problem for task in named[0].tasks}:
            raise InputError(f"в бланке нет задач этого студента: {who}", "Нужен выданный бланк.")
        return named[0]

    def with_number(self, record_book: str) -> list[Student]:
        found = self._by_number.get(_number_key(record_book), []) if record_book else []
        return [each for each in found if each.record_book == record_book] or found

    def exactly_named(self, name: str) -> list[Student]:
        return self._by_name.get(tuple(sorted(_words(name))), [])

    def named(self, name: str) -> list[Student]:
        """By the full name, or else by a short one: `Иванов И. И.`, `Иван Иванов`."""
        students = self._assignment.students
        return self.exactly_named(name) or [s for s in students if _is_short_for(name, s.name)]


def could_be(typed: str, listed: str) -> bool:
    """The same person, allowing for initials and for one mended letter."""
    if _is_short_for(typed, listed) or _is_short_for(listed, typed):
        return True
    one, other = (" ".join(_words(name)) for name in (typed, listed))
    same_digits = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return same_digits and SequenceMatcher(None, one, other).ratio() >= _ONE_LETTER_OFF


def _is_short_for(short: str, full: str) -> bool:
    """Each word is one of the full name's or its initial, and the first of those is spelt out."""
    left: Sequence[str] = _words(full)
    if not left or left[0] not in _words(short):
        return False
    for word in sorted(_words(short), key=len, reverse=True):
        fitting = [each for each in left if word == each or (word.isalpha() and word == each[0])]
        if not fitting:
            return False
        left = [*left[: left.index(fitting[0])], *left[left.index(fitting[0]) + 1 :]]
    return True


@lru_cache(maxsize=65536)
def _words(name: str) -> tuple[str, ...]:
    plain = clean_text(name).casefold().replace("ё", "е")
    return tuple(re.findall(r"\w+", plain)) or (plain,)


def _number_key(record_book: str) -> str:
    """A spreadsheet may drop the leading zero."""
    return clean_text(record_book).casefold().lstrip("0")
