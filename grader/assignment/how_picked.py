"""The sheet's sentence on what picked a student's data."""

from collections.abc import Mapping

from grader.assignment.model import Options
from grader.assignment.variants import RULE_WORDING, Person, numbered_picks, own_picks
from grader.course.course import Course
from grader.course.model import Data, Problem
from grader.course.selectors import PLACE, VARIANT, Selector
from grader.course.variant_rows import selectors_of


def how_picked(
    course: Course, problems: Mapping[Problem, Data], person: Person, variant: str, options: Options
) -> str:
    """The sentence, as prose: `Данные выбраны по последней цифре номера зачётки (7) — $a$; …`"""
    is_drawn = options.unique
    sentence = _by_rule(course, problems, person, variant, options, is_drawn)
    return f"{sentence}; числа подобраны лично для вас." if is_drawn else f"{sentence}."


def _by_rule(
    course: Course,
    problems: Mapping[Problem, Data],
    person: Person,
    variant: str,
    options: Options,
    is_drawn: bool,
) -> str:
    rule, space = options.assign or course.spec.assign, course.space
    if person.variant and not (space and numbered_picks(space, person.variant)):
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
        picks |= own_picks(problem, person)
    clauses = []
    for selector in selectors:
        if person.variant and selector in (VARIANT, PLACE):
            clause = "по номеру варианта"
        elif selector == VARIANT:
            clause = f"по {RULE_WORDING[rule]}"
        else:
            clause = f"по {selector.wording} ({picks[selector].lstrip('#')})"
        if selectors[1:] and len(problems) == 1 and not is_drawn:
            clause += f" — {_symbols(*next(iter(problems.items())), selector)}"
        clauses.append(clause)
    subject = f"{of_problems}данные —" if of_problems else "Данные выбраны"
    return f"{'Вариант выбран' if is_drawn else subject} {'; '.join(clauses)}"


def _symbols(problem: Problem, data: Data, selector: Selector) -> str:
    names = (name for part in problem.parts if part.selector == selector for name in part.givens)
    givens = [problem.givens[name] for name in names]
    givens = [each for each in givens if data[each.id] or not each.optional] or givens
    is_worded = ((each, not each.symbol or each.id == problem.spec.scheme) for each in givens)
    return ", ".join(each.name.lower() if word else f"${each.symbol}$" for each, word in is_worded)
