"""How often the signs of copying accuse honest students, and how often they find copiers.

In a group of 30, every student shares all their data with at least two others. Each works alone,
with habits picked at random. The simulation shares no rounding code with what it measures.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from functools import cache, lru_cache
from pathlib import Path
from random import Random

from grader.course.course import load_course
from grader.course.formula import Values
from grader.course.step_model import Step
from grader.intake.model import Roster, RosterRow
from grader.marking import Marks, mark_form
from grader.marking.model import ProblemMarks
from grader.quantities.cells import Entry, Value
from grader.records.enrolling import enrol
from grader.records.model import Assignment, Options, Paper
from grader.results.copying import copying_signs
from grader.solving import Solution, solve
from grader.solving.plan import Action, RootSearch, plan

COURSES = ("hydraulics", "pipeline", "water-supply", "practicum")
_SIZE = 30

# Significant digits if above zero, decimal places if below; None keeps all. Repeats are weights.
_TYPED = (3, 3, 3, 4, 4, 5, 6, 7, -2, -3, -4, None)
_CARRIED = ("typed", "typed", "typed", None, None, 3, 4, 5)
_PI = (math.pi, math.pi, 3.14, 3.14, 3.142, 3.1416)
_G = (9.81, 9.81, 9.81, 9.8, 9.8, 9.80665)


@dataclass(frozen=True)
class Habit:
    typed: int | None
    """How an answer is rounded for the form."""
    carried: int | str | None
    """How a value is rounded for the next steps."""
    rounds_unasked: bool
    cuts: bool
    """Whether digits are cut off instead of rounded."""
    pi: float
    g: float
    scrap: bool
    """Whether parts of a formula are rounded too, which moves each result by up to 0.3 %."""
    whim: int
    """If not zero, the seed from which `typed` and `carried` are picked anew at each step."""

    @classmethod
    def picked(cls, random: Random) -> "Habit":
        typed, carried = random.choice(_TYPED), random.choice(_CARRIED)
        whim = random.randrange(1, 10**6) * (random.random() < 0.2)
        return cls(
            typed,
            carried,
            random.random() < 0.6,
            random.random() < 0.1,
            random.choice(_PI),
            random.choice(_G),
            typed in (3, 4) and not whim and random.random() < 0.3,
            whim,
        )


def copying(_work: Path, groups: int = 1000, copied_forms: int = 200) -> list[str]:
    random, lines = Random(5), []
    for course in COURSES:
        flagged = sum(bool(false_signs(course, random)) for _ in range(groups))
        lines.append(f"{course}: honest groups with a flag: {flagged} of {groups}")
    for what, change in COPIES.items():
        found = sum(is_copy_found(COURSES[n % 4], change, random) for n in range(copied_forms))
        lines.append(f"copies found, {what}: {found} of {copied_forms}")
    return lines


def false_signs(course: str, random: Random) -> list[tuple[int, str]]:
    """The signs of copying in one group of honest students."""
    papers = _group(course, random.randrange(10))
    marks = {paper.student.serial: _honest(paper, Habit.picked(random)) for paper in papers}
    return list(copying_signs(papers, marks))


def _off(digits: int, most: float, answers: int) -> Callable[[dict[str, float], Random], None]:
    def change(cells: dict[str, float], random: Random) -> None:
        for code in random.sample(sorted(cells), min(answers, len(cells))):
            miss = random.choice((1, -1)) * random.uniform(most / 10, most)
            cells[code] = float(f"{cells[code] * (1 + miss):.{digits}g}")

    return change


COPIES = {
    "one answer of 7 digits, 0.1-1 % off": _off(7, 0.01, 1),
    "seven answers of 7 digits, 0.1-1 % off": _off(7, 0.01, 7),
    "every answer of 5 digits, 0.1-1 % off": _off(5, 0.01, 999),
    "every answer of 4 digits, up to 1.8 % off": _off(4, 0.018, 999),
    "every answer of 3 digits, up to 1.8 % off": _off(3, 0.018, 999),
}


def is_copy_found(
    course: str, change: Callable[[dict[str, float], Random], None], random: Random
) -> bool:
    """Whether both are flagged when two students hand in the same slightly changed key."""
    papers = _group(course, random.randrange(10))
    solutions = random.choice(papers).solutions
    cells = {
        each.problem.code(step): float(step.kind.cell(each.values[step.id]))
        for each in solutions
        for step in each.problem.asked
        if not step.exact
    }
    change(cells, random)
    marks = mark_form(solutions, {code: Entry(cell) for code, cell in cells.items()})
    return {serial for serial, _ in copying_signs(papers, {1: marks, 2: marks})} == {1, 2}


@cache
def _group(name: str, tens: int) -> list[Paper]:
    """All the record books have this digit before the last, so each variant has three students."""
    course = _course(name)
    books = [f"{4 + n // 10:02}{tens}{n % 10}" for n in range(_SIZE)]
    rows = tuple(RosterRow(f"Студент {book}", book, f"Г-{int(book[:2])}") for book in books)
    assignment = Assignment("0" * 8, "", name, Options(), {})
    return [
        Paper(
            student,
            course,
            tuple(solve(course.problem(task.problem), task.data) for task in student.tasks),
            assignment.stamp(student),
            name,
        )
        for student in enrol(assignment, {name: course}, Roster("", rows), [])
    ]


_course = cache(load_course)


def _honest(paper: Paper, habit: Habit) -> Marks:
    return Marks(tuple(_marked(solution, habit) for solution in paper.solutions), 0)


@lru_cache(maxsize=20_000)
def _marked(solution: Solution, habit: Habit) -> ProblemMarks:
    problem = solution.problem
    values = solution.conventions[0] | {"pi": habit.pi}
    if values.get("g") == 9.81:
        values["g"] = habit.g
    typed = dict(_work(plan(problem, frozenset(problem.steps)).actions, values, habit))
    cells = {problem.code(step): Entry(step.kind.cell(typed[step])) for step in problem.asked}
    return mark_form([solution], cells).problems[0]


def _work(actions: Sequence[Action], values: Values, habit: Habit) -> Iterator[tuple[Step, Value]]:
    """Each step with what is typed for it. `values` get what is carried on."""
    for action in actions:
        action(values)
        step, typed, carried = action.step, habit.typed, habit.carried
        value = values[step.id]
        if habit.whim:
            whim = Random(f"{habit.whim} {step.id}")
            typed, carried = whim.choice(_TYPED), whim.choice(_CARRIED)
        if step.exact:
            yield step, value
            continue
        if habit.scrap:
            value *= 1 + Random(f"{step.id} {value:.2g}").uniform(-0.003, 0.003)
        yield step, _rounded(step, value, typed, habit.cuts)
        if step.asked or habit.rounds_unasked:
            kept = carried if isinstance(carried, int | None) else typed
            value = _rounded(step, value, kept, habit.cuts)
        values[step.id] = value
        if isinstance(action, RootSearch):
            yield from _work(action.others, values, habit)


def _rounded(step: Step, value: float, digits: int | None, cuts: bool) -> float:
    """Never to fewer than three significant digits, which the form asks for."""
    if digits is None or not math.isfinite(value):
        return value
    shown = Decimal(f"{step.unit.from_si(value):.13g}")
    place = shown.adjusted() + 1 - digits if digits > 0 else min(digits, shown.adjusted() - 2)
    rounded = shown.quantize(Decimal(1).scaleb(place), ROUND_DOWN if cuts else ROUND_HALF_UP)
    return step.unit.to_si(float(rounded))
