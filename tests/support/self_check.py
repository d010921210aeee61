"""Self-check pages of any solutions, and the answers that they must and must not match."""

import json
import re
from itertools import product
from typing import get_args

from grader.audit.diagrams import Spoil, drawn_points, in_form_units, spoilt
from grader.audit.invented import as_cells
from grader.documents.self_check import self_check_page
from grader.intake.forms.layout import Stamp
from grader.intake.model import PointEntry
from grader.marking import mark_form
from grader.marking.diagrams import targets
from grader.marking.diagrams.points import blank_diagrams
from grader.marking.tolerance import allowance
from grader.quantities.cells import Entry
from grader.records.model import Paper, Student
from grader.settings import Settings
from grader.solving.careful import as_written, careful_answers, other_picks
from grader.solving.solution import right_values, work_out

SETTINGS = Settings()


def page_of(course, solutions, name="Баков Алексей", measured=False, settings=SETTINGS):
    student = Student(1, name, "2101", "ДЕМО-1", "1", "Баков", ())
    stamp = Stamp("0123abcd", 1, measured=measured)
    paper = Paper(student, course, tuple(solutions), stamp, "", diagrams=True, self_check=True)
    return self_check_page(paper, settings).decode()


def data_of(page):
    return json.loads(re.search(r'application/json">(.*?)</script>', page)[1])


def typed(solution, answers, points=None):
    """By code, the texts of these answers and points; by default, of the points that follow."""
    points = drawn_points(solution, answers) if points is None else points
    ordinates = {code: y for code, (_, y) in in_form_units(solution, points).items()}
    cells = as_cells(solution, answers) | ordinates
    return {code: str(cell).replace(".", ",") for code, cell in cells.items()}


def graded(solution, texts):
    """The verdicts that `grade` gives these texts, by code. Abscissas are the key's."""
    entries = {code: Entry(text) for code, text in texts.items()}
    key = in_form_units(solution, drawn_points(solution, solution.answers))
    points = {code: PointEntry(Entry(key[code][0]), entries[code]) for code in key.keys() & texts}
    return {mark.code: mark.verdict for mark in mark_form([solution], entries, points=points).cells}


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


def worked_by_hand(solution, random, write):
    """Answers under any convention and options, each worked from what `write` left of others."""
    problem, start, answers = solution.problem, random.choice(solution.conventions), {}
    for step in problem.asked:
        values = work_out(problem, start, answers, [step.id])
        value = random.choice(right_values(problem, step, values))
        answers[step.id] = value if step.exact else write(step, value)
    return answers


def unforeseen_forms(solution, random, count):
    """Careful students who keep, at each step, the asked digits or one or two more."""

    def write(step, value):
        more = 0 if step.level else random.randrange(3)
        return step.kind.rounded(value, step.digits + more) if more else as_written(step, value)

    return [typed(solution, worked_by_hand(solution, random, write)) for _ in range(count)]


def off_by(solution, share):
    """Forms with one answer or point off by this share of its tolerance, each with its code."""
    problem, key = solution.problem, drawn_points(solution, solution.answers, digits=12)
    for step, sign in product(problem.asked, (1, -1)):
        right = solution.values[step.id]
        if not step.exact:
            off = right + sign * share * allowance(step, right)
        else:
            off = step.kind.spoiled(right, 1.25**sign) if share > 1 else right
        yield typed(solution, solution.answers | {step.id: off}, key), problem.code(step)
    for (code, room), sign in product(_point_tolerances(solution).items(), (1, -1)):
        moved = key | {code: (key[code][0], key[code][1] + sign * share * room)}
        yield typed(solution, solution.answers, moved), code


def spoilt_forms(solution):
    """Careful answers with lines that are swapped, flat, short of a step and so on."""
    answers = careful_answers(solution)
    for how, digits in product(get_args(Spoil), (3, 4)):
        points = drawn_points(solution, answers, digits=digits)
        yield typed(solution, answers, spoilt(solution, points, how))


def sloppy_forms(solution, random, count):
    """Errors near the tolerance that are carried on, mixed options, shaky points, empty cells."""

    def write(step, value):
        return value + random.uniform(-reach, reach) * allowance(step, value)

    rooms = _point_tolerances(solution)
    for _ in range(count):
        reach, shake = random.choice((0, 0.5, 1.3)), random.choice((0, 0.1, 0.4, 1.2))
        one, other = (worked_by_hand(solution, random, write) for _ in range(2))
        answers = {name: other[name] if random.random() < 0.2 else one[name] for name in one}
        points = {
            code: (x, y + random.uniform(-shake, shake) * rooms.get(code, 0))
            for code, (x, y) in drawn_points(solution, one).items()
        }
        texts = typed(solution, answers, points)
        yield {code: text for code, text in texts.items() if random.random() > 0.05}


def _point_tolerances(solution):
    rooms, values = {}, solution.values
    for blank in blank_diagrams(solution):
        for line, _, rows in (each for each in blank.lines if each.line.stations):
            share = targets.line_tolerance(line, SETTINGS.tolerance / 100)
            drop = targets.stations_drop(blank, line, values)
            for row, station in zip(rows, line.stations, strict=True):
                if row.code and row.x is not None:
                    y = station.y(values)
                    rooms[row.code] = targets.allowance(line, y, drop, share)
    return rooms
