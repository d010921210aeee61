"""The whole audit of a problem, and of one variant about to be issued."""

import random
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from grader.audit.diagrams import diagram_faults
from grader.audit.fairness import marking_faults, reading_warnings, warnings
from grader.audit.fresh_data import draw
from grader.audit.key import formula_faults, formula_warnings, key_faults
from grader.audit.model import Finding, as_finding, merged
from grader.audit.tables import look_up_faults, look_up_warnings, table_findings
from grader.course.cells.addresses import split_sheet
from grader.course.model import Problem
from grader.defence.card import card
from grader.defence.own_design import own_design
from grader.defence.what_if import can_move
from grader.documents.diagrams import render_plot
from grader.documents.statement import statement
from grader.errors import InputError
from grader.marking.diagrams.graph_reading import drawn_plots
from grader.marking.form import mark_numbers
from grader.solving.careful import careful_answers, other_picks
from grader.solving.solution import Solution, solve

_TRIAL_DRAWS = 3


def audit_problem(problem: Problem) -> list[Finding]:
    """The faults and warnings in every row of the problem's table, and in a few random draws.

    >>> from grader.course.course import load_course
    >>> findings = audit_problem(load_course("practicum").problem("manometer"))
    >>> [str(finding) for finding in findings if finding.is_fault]
    []
    """
    findings = [*problem_faults(problem), *formula_warnings(problem), *reading_warnings(problem)]
    try:
        for row, data in problem.rows.items():
            solution = solve(problem, data)
            found = solving_faults(solution) or list(sheet_faults(solution))
            found = found or [
                *warnings(solution),
                *look_up_warnings(solution),
                *(list(_plot_faults(solution)) or diagram_faults(solution)),
            ]
            if row not in problem.example_rows and not any(each.is_fault for each in found):
                found += _card_warnings(solution)
            findings += [replace(finding, rows=(row,)) for finding in found]
        if problem.spec.draw and not any(finding.is_fault for finding in findings):
            for seed, data in zip(range(_TRIAL_DRAWS), [*problem.rows.values()] * 3, strict=False):
                findings += sheet_faults(draw(problem, data, random.Random(seed)).solution)
    except InputError as error:
        findings.append(as_finding(error, problem.file))
    return merged([*findings, *table_findings(problem)])


def issuing_faults(problem: Problem) -> list[Finding]:
    """The faults that stop rows of the table from being issued. It is quicker than the audit."""
    solutions = ((row, solve(problem, data)) for row, data in problem.rows.items())
    found = (replace(x, rows=(row,)) for row, each in solutions for x in solving_faults(each))
    return merged([*problem_faults(problem), *found])


@lru_cache(maxsize=256)
def problem_faults(problem: Problem) -> tuple[Finding, ...]:
    """The faults in a problem's formulas that do not depend on the data."""
    # SymPy takes a third of a second to load.
    from grader.audit.dimensions import dimension_faults

    return (*_open_questions(problem), *formula_faults(problem), *dimension_faults(problem))


def _open_questions(problem: Problem) -> Iterator[Finding]:
    """A fault for each question of the importer that the author has not answered."""
    for question in problem.spec.question:
        sheet, cell = split_sheet(question.cell)
        where = f"{problem.spec.workbook}, лист «{sheet}», ячейка {cell}"
        mend = "Исправьте книгу или ответьте на вопрос, разметив её."
        flags = f" Флаги для rgr import --update: {'; '.join(question.answers)}."
        yield Finding(True, where, "", question.text, mend + flags * bool(question.answers))


def solving_faults(solution: Solution) -> list[Finding]:
    """The first group of faults found: in look-ups, else in the key, else in marking."""
    return [*look_up_faults(solution)] or [*key_faults(solution)] or [*marking_faults(solution)]


def sheet_faults(solution: Solution) -> Iterator[Finding]:
    """The sheet's faults: a template that fails, or a needed given that is not printed."""
    problem = solution.problem
    try:
        printed = statement(solution).printed
    except InputError as error:
        yield as_finding(error, problem.file)
        return
    used = {name for step in problem.steps.values() for name in step.names}
    for name, given in problem.givens.items():
        is_absent = given.optional and not solution.data[name]
        if name in used and name not in printed and not is_absent:
            text = f"величина «{name}» нужна для решения, но её нет на листе"
            mend = f"Уберите listed = false или вставьте {{{{ {name} }}}} в условие."
            yield Finding(True, problem.file, "", text, mend)


def _plot_faults(solution: Solution) -> Iterator[Finding]:
    problem = solution.problem
    for plot in problem.spec.plot:
        try:
            render_plot(problem, plot, solution.values)
        except InputError as error:
            yield as_finding(error, problem.file)


def _card_warnings(solution: Solution) -> Iterator[Finding]:
    """Warnings where a defence card on this problem alone would lack a kind of question.

    A card of several problems draws on all of them, so it lacks nothing that these have.
    """
    problem = solution.problem
    for picks in [{}, *other_picks(solution)]:
        work = [mark_numbers(solution, careful_answers(solution, picks=picks))]
        kinds = {question.kind for question in card(work, [work], "")}
        if "what_if" not in kinds and can_move(own_design(work[0])):
            text = "на карточке защиты не будет вопроса о том, что изменится при других данных"
            mend = (
                "Любое другое значение из таблицы, взятое отдельно, нарушает require или "
                "пределы шагов. Добавьте в таблицу строку с близкими данными."
            )
            yield Finding(False, problem.file, "", text, mend)
        if "diagram" not in kinds and drawn_plots(problem):
            text = "на карточке защиты не будет вопроса о графике"
            yield Finding(False, problem.file, "", text, "Проверьте условия when его линий.")
