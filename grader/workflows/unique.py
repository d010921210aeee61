"""Each new student's own numbers, drawn reproducibly from the assignment's secret."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from grader.assignment.model import Assignment, Student
from grader.audit.fresh_data import draw
from grader.common.parallel import Progress, map_over_cores
from grader.common.text import label_key
from grader.common.wording import count
from grader.course.course import Course
from grader.course.model import Data, Problem
from grader.solving import solve


@dataclass
class _Lot:
    """One problem in one group: its draws depend on one another, and on no others."""

    problem: Problem
    tolerance: float
    issued: list[Data] = field(default_factory=list)
    wanted: dict[int, tuple[str, Data]] = field(default_factory=dict)
    """By serial: the seed and the table's row."""


def with_unique_data(
    assignment: Assignment,
    courses: Mapping[str, Course],
    added: Sequence[Student],
    tolerance: float,
    notices: list[str],
    progress: Progress,
) -> list[Student]:
    """The added students with drawn givens. Crowded and missing ranges go into `notices`."""
    lots: dict[tuple[str, str], _Lot] = {}
    for student in (*assignment.students, *added):
        for task in student.tasks:
            problem = courses[task.course].problem(task.problem)
            lot = lots.setdefault(
                (task.problem, label_key(student.group)), _Lot(problem, tolerance)
            )
            if student.serial <= len(assignment.students):
                lot.issued.append(task.data)
            else:
                seed = assignment.derived(f"draw {student.record_book} {task.problem}")
                lot.wanted[student.serial] = (seed, task.data)
    fixed = {lot.problem.id for lot in lots.values() if lot.wanted and not lot.problem.spec.draw}
    if fixed:
        names = ", ".join(sorted(fixed))
        notices.append(f"У этих задач нет раздела [draw], и данные взяты из таблицы: {names}.")
    work = [lot for lot in lots.values() if lot.wanted and lot.problem.spec.draw]
    drawn: dict[tuple[int, str], Data] = {}
    crowded: dict[str, int] = defaultdict(int)
    results = map_over_cores(_draw_lot, work, "Выбор данных", progress, 2 if added[20:] else 99)
    for lot, result in zip(work, results, strict=True):
        for serial, (data, is_distinct) in zip(lot.wanted, result, strict=True):
            drawn[serial, lot.problem.id] = data
            crowded[lot.problem.id] += not is_distinct
    notices += [
        f"Задача {name}: диапазоны данных тесны для такой группы; у "
        f"{count(number, 'студента', 'студентов', 'студентов')} один из главных ответов "
        "совпадает с ответом одногруппника в пределах допуска."
        for name, number in crowded.items()
        if number
    ]
    return [
        replace(
            student,
            tasks=tuple(
                replace(task, data=drawn.get((student.serial, task.problem), task.data))
                for task in student.tasks
            ),
        )
        for student in added
    ]


def _draw_lot(lot: _Lot) -> list[tuple[Data, bool]]:
    problem = lot.problem
    neighbours = [solve(problem, problem.completed(data)).answers for data in lot.issued]
    results = []
    for seed, base in lot.wanted.values():
        drawn = draw(problem, base, Random(seed), neighbours, lot.tolerance)
        neighbours.append(drawn.solution.answers)
        results.append((drawn.solution.data, drawn.is_distinct))
    return results
