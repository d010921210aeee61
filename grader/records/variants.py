"""Which variant and which problems a student gets.

>>> from grader.course.course import load_course
>>> course = load_course("pipeline")
>>> variant_for(course, StudentFacts(place=3), "list")
'3'
>>> variant_for(course, StudentFacts(record_book="210407"), "last_digit")
'7'
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from grader.course.course import Course
from grader.course.givens import plain_variant
from grader.course.model import Problem
from grader.course.schema import AssignRule
from grader.course.variant_space import VariantSpace
from grader.errors import InputError
from grader.tables.selectors import DEALT_BY, PLACE, TO_CYRILLIC, VARIANT, Selector, SelectorSource
from grader.tables.variant_rows import Part, selectors_of

RULE_WORDING = {rule: selector.wording for rule, selector in DEALT_BY.items()}
RULE_WORDING["problem_table"] = RULE_WORDING["last_two_digits"]
_NEEDED = {
    SelectorSource.PLACE: ("номера в списке", "Задайте его: --place 7."),
    SelectorSource.RECORD_BOOK: ("номера зачётки", "Задайте его: --record-book 210407."),
    SelectorSource.SURNAME: ("фамилии", "Задайте её: --name Иванов."),
    SelectorSource.FIRST_NAME: ("имени", "Впишите ФИО полностью или задайте вариант."),
    SelectorSource.PATRONYMIC: ("отчества", "Впишите ФИО полностью или задайте вариант."),
}
_PATRONYMIC = re.compile(r"(?i).+(?:[ое]вич|[ое]вна|ичн?а?)")
_SURNAME = re.compile(r"(?i)..+(?:[оеё]ва?|[сц]кий|[сц]кая|енко)")


@dataclass(frozen=True)
class StudentFacts:
    """The facts about a student from which a rule may pick their variant."""

    name: str = ""
    record_book: str = ""
    place: int = 0
    """The student's place in their group's list, counted from 1; 0 if it is unknown."""
    variant: str = ""
    """The variant that the instructor set in the roster. It overrides any rule."""


def variant_for(course: Course, facts: StudentFacts, rule: AssignRule | None = None) -> str:
    """The name of a student's variant.

    `rule` applies only to tables that state no rule themselves.
    """
    rule, space = rule or course.spec.assign, course.space
    if not space:
        if facts.variant:
            return course.variant_named(facts.variant)
        _check_not_vague(course.parts, rule)
        return _dealt(course.issued_variants, facts, rule)
    set_by_hand = numbered_picks(space, facts.variant)
    if facts.variant and not set_by_hand:
        return course.variant_named(facts.variant)
    picks = {
        selector: set_by_hand.get(selector) or _pick(course, selector, space.parts, facts, rule)
        for selector in space.selectors
    }
    space.rows_for(picks)
    return space.name_of(picks)


def dealt_variants(course: Course, rule: AssignRule) -> dict[str, str]:
    """The numbered variant that the rule deals for each last digit, pair of digits or place.

    The places end where the variants start to repeat.
    """
    numbered = {label for part in course.parts if part.selector == VARIANT for label in part.rows}
    places = range(1, len(numbered - {*course.spec.examples} or numbered) + 1)
    values = DEALT_BY[rule].all_values or map(str, places)
    facts = {value: StudentFacts(record_book=value, place=int(value)) for value in values}
    return {value: _pick(course, VARIANT, course.parts, facts[value], rule) for value in facts}


def own_picks(problem: Problem, facts: StudentFacts) -> dict[Selector, str]:
    """The student's digit, letter or place for each selector of a problem's tables, where known."""
    picks: dict[Selector, str] = {}
    for selector in set(selectors_of(problem.parts)) - {VARIANT}:
        with suppress(InputError):
            picks[selector] = _read(selector, problem.parts, facts)
    return picks


def uses_record_book(course: Course, rule: AssignRule | None = None) -> bool:
    """Whether a student's variant depends on the number of their record book."""
    selectors = course.space.selectors if course.space else (VARIANT,)
    is_dealt_so = VARIANT in selectors and (rule or course.spec.assign) != "list"
    return is_dealt_so or any(each.source == SelectorSource.RECORD_BOOK for each in selectors)


def unused_rule_notice(course: Course, rule: AssignRule | None) -> str:
    """A notice that `rule` was ignored because every table states its own; otherwise empty."""
    if not rule or not course.space or VARIANT in course.space.selectors:
        return ""
    own = [selector.wording for selector in course.space.selectors]
    if own == [RULE_WORDING[rule]]:
        return ""
    return (
        f"Вариант выбран не по {RULE_WORDING[rule]}, а как сказано в шапках таблиц курса: "
        f"по {', по '.join(own)}."
    )


def year_warning(record_book: str) -> str:
    """A warning for a number such as `457/2021`, whose year the whole group shares; else empty."""
    runs = _digit_runs(record_book)
    if len(runs) > 1 and len(runs[-1]) == 4 and 1990 <= int(runs[-1]) <= 2099:
        return (
            f"Номер зачётки {record_book} оканчивается, похоже, годом, и вариант взят по году. "
            "Если это не так задумано, задайте вариант в столбце «Вариант»."
        )
    return ""


def numbered_picks(space: VariantSpace, variant: str) -> dict[Selector, str]:
    """The selectors whose value is set by a plain number in the roster's «Вариант» column.

    Empty if the course has only one selector, since the number then names the whole variant.
    """
    label = plain_variant(variant)
    return {
        part.selector: label
        for part in space.parts
        if space.selectors[1:] and part.selector in (VARIANT, PLACE) and label in part.labels
    }


def _check_not_vague(parts: Iterable[Part], rule: AssignRule) -> None:
    for part in parts if rule == "list" else ():
        if part.vague_header:
            raise part.vague_error()


def _pick(
    course: Course, selector: Selector, parts: Sequence[Part], facts: StudentFacts, rule: AssignRule
) -> str:
    if selector != VARIANT:
        return _read(selector, parts, facts)
    _check_not_vague(parts, rule)
    labels = {label: None for part in parts if part.selector == VARIANT for label in part.rows}
    issued = [label for label in labels if label not in course.spec.examples] or [*labels]
    return _dealt(sorted(issued, key=int) if "".join(issued).isdecimal() else issued, facts, rule)


def _dealt(variants: Sequence[str], facts: StudentFacts, rule: AssignRule) -> str:
    """The one of `variants` that the rule gives the student.

    Numbers past the last one wrap round.
    """
    if rule == "list":
        place = facts.place or _refuse(SelectorSource.PLACE)
    else:
        width = 1 if rule == "last_digit" else 2
        number = int(_digits(facts)[-1][-width:])
        for name in (f"{number:02}", str(number)):
            if name in variants:
                return name
        place = number or 10**width
    return variants[(place - 1) % len(variants)]


def _read(selector: Selector, parts: Sequence[Part], facts: StudentFacts) -> str:
    """The digits, letter or place that the selector takes from a student's facts.

    A place beyond the last row of the `parts` wraps round to the first.
    """
    if selector.takes_letter:
        text = _name_parts(facts.name).get(selector.source) or _refuse(selector.source)
    elif selector.source == SelectorSource.PLACE:
        text = str(facts.place or _refuse(SelectorSource.PLACE))
    else:
        *earlier, last = _digits(facts)
        from_end = -min(selector.positions, default=0)
        text = "".join([*earlier, last.zfill(min(from_end, 2))]).zfill(from_end)
    if max(selector.positions, default=0) >= len(text):
        raise InputError(f"строка выбирается по {selector.wording}, а в «{text}» её нет")
    value = "".join(text[at] for at in selector.positions) or text
    if selector.sums:
        value = str(sum(map(int, value)))
        return value[-1] if selector.keeps_last_digit else value
    places = [each for part in parts if part.selector == PLACE for each in part.labels]
    if selector == PLACE and (
        last_place := max(map(int, filter(str.isdecimal, places)), default=0)
    ):
        return str((int(value) - 1) % last_place + 1)
    return value


def _name_parts(name: str) -> dict[SelectorSource, str]:
    """A name's surname, first name and patronymic, in capitals.

    The surname is the first word, unless initials or endings show that it is the last.
    """
    words = re.findall(r"[^\W\d_]+(?:[-'’][^\W\d_]+)*", name)
    is_initials_first = words[1:] and len(words[0]) == 1 < len(words[-1])
    is_patronymic_second = (
        len(words) == 3 and _PATRONYMIC.fullmatch(words[1]) and not _PATRONYMIC.fullmatch(words[2])
    )
    is_surname_second = (
        len(words) == 2 and _SURNAME.fullmatch(words[1]) and not _SURNAME.fullmatch(words[0])
    )
    if is_initials_first or is_patronymic_second or is_surname_second:
        words = [words[-1], *words[:-1]]
    letters = ("".join(filter(str.isalpha, word)).upper() for word in words)
    is_cyrillic = re.search("[а-яА-Я]", name)
    plain = (word.translate(TO_CYRILLIC) if is_cyrillic else word for word in letters)
    sources = SelectorSource.SURNAME, SelectorSource.FIRST_NAME, SelectorSource.PATRONYMIC
    return dict(zip(sources, plain, strict=False))


def _digits(facts: StudentFacts) -> list[str]:
    if not (runs := _digit_runs(facts.record_book or _refuse(SelectorSource.RECORD_BOOK))):
        mend = "Исправьте номер или задайте вариант в столбце «Вариант»."
        raise InputError(f"в номере зачётки «{facts.record_book}» нет цифр", mend)
    return runs


def _digit_runs(record_book: str) -> list[str]:
    return re.findall("[0-9]+", unicodedata.normalize("NFKC", record_book))


def _refuse(source: SelectorSource) -> NoReturn:
    lacking, mend = _NEEDED[source]
    raise InputError(f"нет {lacking}, а от этого зависит вариант", mend)
