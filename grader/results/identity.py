"""Finding an assignment's students by the names and numbers in forms, file names and Moodle.

>>> from grader.records.model import Options
>>> vera = Student(1, "Сифонова Вера Ивановна", "0407", "ГС-21", "1", "", ())
>>> index = StudentIndex(Assignment("", "", "pipeline", Options(), {}, (vera,)))
>>> index.named("Сифонова В. И.") == index.with_number("407") == [vera]
True
>>> index.mentioned_in("сифонова_ргр"), index.mentioned_in("IMG_0407")
({1}, set())
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from difflib import SequenceMatcher
from functools import cached_property, lru_cache

from grader.common.text import clean_text, label_key
from grader.errors import InputError
from grader.intake.forms.layout import OWN_COURSE
from grader.intake.model import FilledForm
from grader.records.model import Assignment, Student

_ONE_LETTER_OFF = 0.94
"""The similarity, from 0 to 1, of two full names that differ in one letter."""


def issued_to(assignment: Assignment, form: FilledForm) -> Student | None:
    """The student to whom a form was issued, by its stamp; None if the stamp is erased.

    Raises InputError for a form of another assignment.
    """
    stamp, students = form.stamp, assignment.students
    course = form.course.partition(",")[0].removesuffix(OWN_COURSE).strip()
    is_own = stamp.assignment == assignment.id if stamp else course in ("", assignment.course)
    if not is_own:
        raise InputError(
            f"это бланк другого задания (курс «{course}», студент «{form.name}»)",
            "Нужен бланк, выданный для этого задания.",
        )
    return students[stamp.serial - 1] if stamp and 0 < stamp.serial <= len(students) else None


class StudentIndex:
    """An assignment's students, looked up by name and by record book."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment = assignment

    @cached_property
    def _by_name(self) -> dict[Hashable, list[Student]]:
        return self._index(lambda each: {tuple(sorted(_words(name))) for name in _names(each)})

    @cached_property
    def _by_surname(self) -> dict[Hashable, list[Student]]:
        return self._index(lambda each: {_words(name)[0] for name in _names(each)})

    @cached_property
    def _by_number(self) -> dict[Hashable, list[Student]]:
        return self._index(lambda each: set(map(_number_key, _numbers(each))))

    def _index(
        self, keys_of: Callable[[Student], Iterable[Hashable]]
    ) -> dict[Hashable, list[Student]]:
        index = defaultdict(list)
        for student in self._assignment.students:
            for key in keys_of(student):
                index[key].append(student)
        return index

    def author(self, form: FilledForm) -> Student:
        """The student whom the form names, even if it was issued to another.

        Raises InputError if it names nobody of the roster, or might name several.
        """
        owner = issued_to(self._assignment, form)
        numbered = self.with_number(form.record_book)
        likely = numbered + ([owner] if owner and owner not in numbered else [])
        if not (form.name or form.record_book or owner):
            raise InputError(
                "в файле нет строк с именем студента и номером зачётки, которые стоят над таблицей",
                "Впишите ответы в выданный бланк и сдайте его целиком.",
            )
        if not form.name:
            named = numbered or likely
        else:
            alike = (each for each in likely if is_name_of(form.name, each))
            named = self.exactly_named(form.name) or list(alike) or self.named(form.name)
        if not named and owner and _has_new_surname(form, owner):
            named = [owner]
        who = f"«{form.name}», зачётка {form.record_book or 'не указана'}"
        if not named:
            raise InputError(
                f"студента нет в списке: {who}",
                "Исправьте ФИО в бланке или добавьте студента в список и выдайте ему задание.",
            )
        if len(named) > 1:
            in_group = [each for each in named if label_key(each.group) == label_key(form.group)]
            for clue in (numbered, [owner], in_group):
                named = [each for each in named if each in clue] or named
        # A number retyped under the old name must not put a stranger's work in the owner's place.
        ever = self._by_number.get(_number_key(form.record_book), [])
        if len(named) > 1 or (numbered and named[0] not in ever and owner not in numbered):
            raise InputError(
                f"по бланку не понять, чья это работа: {who}",
                "Впишите в бланк ФИО и номер зачётки так, как они стоят в списке.",
            )
        return named[0] if owner else check_has_tasks(named[0], form)

    def with_number(self, record_book: str) -> list[Student]:
        """The students with this record book, even if it lost its leading zero or was corrected."""
        found = self._by_number.get(_number_key(record_book), []) if record_book else []
        return [each for each in found if each.record_book == record_book] or found

    def student(self, who: str) -> Student:
        """The student whom the instructor means by a record book, a name, or `#` and a serial."""
        listed = [each for each in self._assignment.students if who == f"#{each.serial}"]
        found = listed or self.with_number(who) or self.named(who)
        if len(found) != 1:
            fault = "таких студентов несколько" if found else "нет такого студента"
            raise InputError(f"«{who}»: {fault}", "Укажите номер зачётки или #номер в журнале.")
        return found[0]

    def exactly_named(self, name: str) -> list[Student]:
        """The students whose name has just these words, in any order."""
        return self._by_name.get(tuple(sorted(_words(name))), [])

    def named(self, name: str) -> list[Student]:
        """The students with this full name, or else this short one: `Иванов И. И.`"""
        short = (each for each in self._surnamed(name) if _is_short_for(name, each.name))
        return self.exactly_named(name) or list(short)

    def with_account_name(self, account_name: str) -> list[Student]:
        """The students whom a Moodle account's name may mean.

        Either side may lack the patronymic.
        """
        return [
            each
            for each in self._surnamed(account_name)
            if any(_agrees(account_name, name) for name in _names(each))
        ]

    def mentioned_in(self, file_name: str) -> set[int]:
        """The serials of the students whose record book or surname stands in a file's name."""
        words = _words(file_name.replace("_", " "))
        numbers = (word for word in words if len(word) > 3)
        numbered = [each for word in numbers for each in self.with_number(word)]
        surnamed = self._surnamed(" ".join(words))
        in_full = [each for each in surnamed if set(_words(each.name)[:2]) <= set(words)]
        # A number alone may be a camera's: IMG_0407.
        is_bare = len(words) == 1
        sure = [each for each in numbered if is_bare or each in surnamed]
        return {each.serial for each in sure or in_full or surnamed}

    def _surnamed(self, name: str) -> list[Student]:
        found = (each for word in _words(name) for each in self._by_surname.get(word, ()))
        return list({each.serial: each for each in found}.values())


def check_has_tasks(student: Student, form: FilledForm) -> Student:
    """The student, if the form answers any of their problems; else an InputError."""
    problems = {code.partition(".")[0] for code in form.answers}
    if not problems & {task.problem for task in student.tasks}:
        raise InputError(
            f"в бланке нет задач этого студента: «{student.name}»", "Нужен выданный бланк."
        )
    return student


def is_name_of(typed: str, student: Student) -> bool:
    """Whether this could be the student's name, as it is or as it was before a correction."""
    return any(_could_be(typed, name) for name in _names(student))


def _could_be(typed: str, listed: str) -> bool:
    """Whether both names are one person's, allowing for initials and for one mended letter."""
    if _is_short_for(typed, listed) or _is_short_for(listed, typed):
        return True
    one, other = (" ".join(_words(name)) for name in (typed, listed))
    same_digits = re.findall(r"\d+", one) == re.findall(r"\d+", other)
    return same_digits and SequenceMatcher(None, one, other).ratio() >= _ONE_LETTER_OFF


def _names(student: Student) -> tuple[str, ...]:
    return student.name, *student.former_names


def _numbers(student: Student) -> tuple[str, ...]:
    return student.record_book, *student.former_books


def _has_new_surname(form: FilledForm, owner: Student) -> bool:
    """Whether the form has its owner's record book and given names, whatever its surname."""
    typed, given_names = _words(form.name), _words(owner.name.partition(" ")[2])
    books = set(map(_number_key, (*_numbers(owner), owner.printed_record_book)))
    return _number_key(form.record_book) in books and typed[-len(given_names) :] == given_names


def _agrees(account_name: str, listed: str) -> bool:
    """Whether the surnames are equal, and the other names or initials match as far as both go."""
    surname, *given = _words(listed)
    left = list(_words(account_name))
    if surname not in left:
        return False
    left.remove(surname)
    pairs = list(zip(left, given, strict=False))
    is_in_order = bool(pairs) and all(
        one == other or (one.isalpha() and (one == other[:1] or one[:1] == other))
        for one, other in pairs
    )
    return is_in_order or (bool(left) == bool(given) and _is_short_for(account_name, listed))


def _is_short_for(short: str, full: str) -> bool:
    """Whether `short` has the surname of `full`, and otherwise only its other words or initials."""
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
    """A record book's number without case and leading zeros, which spreadsheets drop."""
    return clean_text(record_book).casefold().lstrip("0")
