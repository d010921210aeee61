"""Self-check pages of any solutions, and the answers that they must and must not match."""

import json
import re
from itertools import product

from grader.assignment.model import Paper, Student
from grader.documents.self_check import self_check_page
from grader.intake.form_layout import Stamp
from grader.intake.model import PointEntry
from grader.marking import mark_form
from grader.marking.tolerance import allowance
from grader.quantities.cells import Entry
from grader.settings import Settings
from grader.simulation.diagrams import careful_points
from grader.simulation.returns import as_cells
from grader.solving.careful import as_written, careful_answers, other_picks
from grader.solving.solution import work_out

SETTINGS = Settings()


def page_of(course, solutions, name="Баков Алексей", measured=False, settings=SETTINGS):
    student = Student(1, name, "2101", "ДЕМО-1", "1", "Баков", ())
    stamp = Stamp("0123abcd", 1, measured=measured)
    paper = Paper(student, course, tuple(solutions), stamp, "", diagrams=True, self_check=True)
    return self_check_page(paper, settings).decode()


def data_of(page):
    return json.loads(re.search(r'application/json">(.*?)</script>', page)[1])


def typed(solution, answers):
    """By code, the texts of these answers and of the stations that follow from them."""
    ordinates = {code: y for code, (_, y) in careful_points(solution, answers).items()}
    cells = as_cells(solution, answers) | ordinates
    return {code: str(cell).replace(".", ",") for code, cell in cells.items()}


def careful_forms(solution):
    """For each convention and each set of allowed options: rounded throughout, and at the end."""
    problem, options = solution.problem, {}
    for picks in other_picks(solution):
        for name, option in picks.items():
            options.setdefault(name, [{}]).append({name: option})
    for parts in product(*options.values()):
        picks = {name: option for part in parts for name, option in part.items()}
        exact = work_out(problem, solution.conventions[0], picks)
        yield typed(solution, {each.id: as_written(each, exact[each.id]) for each in problem.asked})
        for start in solution.conventions:
            yield typed(solution, careful_answers(solution, start, picks))


def far_misses(solution):
    """Forms with one answer off by twice its tolerance, each with that answer's code."""
    for step, sign in product(solution.problem.asked, (1, -1)):
        key = solution.values[step.id]
        off = step.kind.spoiled(key, 1.25)
        if not step.exact:
            off = key + sign * 2 * allowance(step, key)
        answers = solution.answers | {step.id: off}
        texts = {code: str(cell) for code, cell in as_cells(solution, answers).items()}
        yield texts, solution.problem.code(step)


def graded(solution, texts):
    """The verdicts that `grade` gives these texts, by code."""
    entries = {code: Entry(text) for code, text in texts.items()}
    points = {code: PointEntry(Entry(None), entry) for code, entry in entries.items()}
    return {mark.code: mark.verdict for mark in mark_form([solution], entries, points=points).cells}
