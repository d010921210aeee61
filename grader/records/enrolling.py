"""New students with their variants and data, and corrections of those who are enrolled."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from grader.common.files import portable_name
from grader.common.text import label_key, uncapitalised
from grader.course.course import Course
from grader.course.model import Data, Problem
from grader.errors import InputError
from grader.intake.model import Roster, RosterRow
from grader.records.composing import problems_of, variant_in
from grader.records.model import Assignment, Details, Options, Student, Task, problems_from
from grader.records.variants import (
    RULE_WORDING,
    StudentFacts,
    numbered_picks,
    own_picks,
    unused_rule_notice,
    uses_record_book,
    variant_for,
    year_warning,
)
from grader.tables.selectors import PLACE, VARIANT, Selector
from grader.tables.variant_rows import selectors_of

_ADD_NUMBERS = "Добавьте в список столбец «Номер зачётки» или «Вариант»."


def enrol(
    assignment: Assignment, courses: Mapping[str, Course], roster: Roster, notices: list[str]
) -> list[Student]:
    """A new student for each row of the roster, with a variant and its data.

    A latecomer takes the next place in their group, wherever the roster lists them.
    """
    main = courses[assignment.course]
    places = Counter(label_key(student.group) for student in assignment.students)
    stems = {student.stem.casefold() for student in assignment.students}
    numbers = {student.record_book for student in assignment.students}
    options = assignment.options
    leading = courses.values() if options.own_rules else [main]
    by_record_book = any(uses_record_book(each, options.assign) for each in leading)
    added: list[Student] = []
    for row in roster.rows:
        serial = len(assignment.students) + len(added) + 1
        places[label_key(row.group)] += 1
        facts = StudentFacts(row.name, row.record_book, places[label_key(row.group)], row.variant)
        try:
            variant = variant_for(main, facts, options.assign)
            picked = problems_of(main, courses, options, variant, facts)
        except InputError as error:
            lacks_number = not row.record_book and by_record_book
            mend = lacks_number and (roster.where_to_get_numbers or _ADD_NUMBERS)
            placed = InputError(error.fault, mend or error.mend, roster.file, row.place)
            raise (error if error.file else placed) from None
        if by_record_book and not row.variant:
            notices += filter(None, [year_warning(row.record_book)])
        record_book = row.record_book or str(serial) + ("н" if str(serial) in numbers else "")
        stem = _free_stem(row.name, record_book, serial, stems)
        stems.add(stem.casefold())
        tasks = tuple(Task(name, problem.id, problem.rows[line]) for name, problem, line in picked)
        problems = {problem: problem.rows[line] for _, problem, line in picked}
        if options.own_rules and len(courses) > 1:
            variant, sentence = _picked_in_each(courses, tasks, facts, options)
        else:
            sentence = how_picked(main, problems, facts, variant, options)
        added.append(
            replace(
                Student(serial, row.name, record_book, row.group, variant, stem, tasks),
                email=row.email,
                person=row.person,
                has_record_book=bool(row.record_book),
                picked=sentence,
            )
        )
    if added and (notice := unused_rule_notice(main, options.assign)):
        notices.append(notice)
    return added


def how_picked(
    course: Course,
    problems: Mapping[Problem, Data],
    facts: StudentFacts,
    variant: str,
    options: Options,
) -> str:
    """The sentence on a student's sheet that tells how their data was picked.

    For example: `Данные выбраны по последней цифре номера зачётки (7) — $a$; …`
    """
    return _ended(_by_rule(course, problems, facts, variant, options), options)


def has_other_variant(row: RosterRow, student: Student, course: Course) -> bool:
    """Whether the row names a variant that is not the one issued to the student."""
    spellings = {row.variant.lstrip("0")}
    with suppress(InputError):
        spellings.add(course.variant_named(row.variant).lstrip("0"))
    own = {student.variant.lstrip("0"), student.variant.partition("-")[0]}
    own |= {each.lstrip("0").partition("-")[0] for each in student.variant.split("/")}
    return bool(row.variant) and not spellings & own


def with_details(
    assignment: Assignment, changes: Mapping[int, Details], moment: float
) -> Assignment:
    """The assignment with its students' details corrected at `moment`. `changes` are by serial."""
    students = list(assignment.students)
    stems = {student.stem.casefold() for student in students}
    for serial, details in changes.items():
        if details != students[serial - 1].details:
            students[serial - 1] = _corrected(students[serial - 1], details, moment, stems)
            stems.add(students[serial - 1].stem.casefold())
    return replace(assignment, students=tuple(students))


def _picked_in_each(
    courses: Mapping[str, Course], tasks: Sequence[Task], facts: StudentFacts, options: Options
) -> tuple[str, str]:
    """A student's variants in the courses as one name, like `3/07`, and how they were picked."""
    variants, rules = [], {}
    for name, course in courses.items():
        if own := {course.problem(t.problem): t.data for t in tasks if t.course == name}:
            variant, used = variant_in(course, facts, options.assign)
            variants.append(variant)
            rules[name] = _by_rule(course, own, used, variant, options)
    said = [f"{problems_from(name, tasks)} {uncapitalised(rule)}" for name, rule in rules.items()]
    sentence = ". ".join(said) if len(set(rules.values())) > 1 else rules.popitem()[1]
    return "/".join(variants), _ended(sentence, options)


def _ended(sentence: str, options: Options) -> str:
    return f"{sentence}; числа подобраны лично для вас." if options.unique else f"{sentence}."


def _by_rule(
    course: Course,
    problems: Mapping[Problem, Data],
    facts: StudentFacts,
    variant: str,
    options: Options,
) -> str:
    rule, space = options.assign or course.spec.assign, course.space
    if facts.variant and not (space and numbered_picks(space, facts.variant)):
        return "Вариант назначен преподавателем"
    has_problem_table = course.spec.assign == "problem_table" and not options.problems
    of_problems = "Задачи выбраны по последней цифре номера зачётки, " * has_problem_table
    selectors = selectors_of([part for problem in problems for part in problem.parts])
    if selectors == (VARIANT,) and not space:
        if of_problems and rule == "problem_table":
            return f"{of_problems}данные — по предпоследней"
        return f"Вариант выбран по {RULE_WORDING[rule]}"
    picks = space.picks_of(variant) if space else {}
    for problem in problems:
        picks |= own_picks(problem, facts)
    clauses = []
    for selector in selectors:
        if facts.variant and selector in (VARIANT, PLACE):
            clause = "по номеру варианта"
        elif selector == VARIANT:
            clause = f"по {RULE_WORDING[rule]}"
        else:
            clause = f"по {selector.wording} ({picks[selector].lstrip('#')})"
        if selectors[1:] and len(problems) == 1 and not options.unique:
            clause += f" — {_symbols(*next(iter(problems.items())), selector)}"
        clauses.append(clause)
    subject = f"{of_problems}данные —" if of_problems else "Данные выбраны"
    return f"{'Вариант выбран' if options.unique else subject} {'; '.join(clauses)}"


def _symbols(problem: Problem, data: Data, selector: Selector) -> str:
    """The symbols or names of the problem's givens that this selector picks, joined by commas."""
    names = (name for part in problem.parts if part.selector == selector for name in part.givens)
    givens = [problem.givens[name] for name in names]
    givens = [each for each in givens if data[each.id] or not each.optional] or givens
    is_worded = ((each, not each.symbol or each.id == problem.spec.scheme) for each in givens)
    return ", ".join(each.name.lower() if word else f"${each.symbol}$" for each, word in is_worded)


def _free_stem(name: str, record_book: str, serial: int, taken: Collection[str]) -> str:
    """A name for a student's files that is not among the `taken` names, which are casefolded."""
    stem = f"{portable_name(name, 140)} {portable_name(record_book, 60)}"
    return f"{stem} ({serial})" if stem.casefold() in taken else stem


def _corrected(student: Student, details: Details, moment: float, stems: set[str]) -> Student:
    """The student with new details. A new name or record book also renames their files."""
    book = details.record_book or str(student.serial)
    is_renumbered = details.record_book != student.printed_record_book
    stem = student.stem
    if is_renumbered or details.name != student.name:
        stem = _free_stem(details.name, book, student.serial, stems - {stem.casefold()})
    return replace(
        student,
        name=details.name,
        record_book=book if is_renumbered else student.record_book,
        has_record_book=bool(details.record_book),
        group=details.group,
        expelled=details.expelled,
        stem=stem,
        former_names=_former(student.former_names, student.name, details.name),
        former_books=_former(student.former_books, student.printed_record_book, book),
        # The sheet must not claim that the new number picked the data.
        picked="" if is_renumbered and "зачётки" in student.picked else student.picked,
        corrected=moment,
    )


def _former(earlier: tuple[str, ...], old: str, new: str) -> tuple[str, ...]:
    """A student's former names or record books, after `old` has been changed to `new`."""
    return tuple(dict.fromkeys(each for each in (*earlier, old) if each and each != new))
