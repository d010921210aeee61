"""Signs of copying. They are evidence for the instructor, and never change a score."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations

from grader.assignment.model import Paper
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.marking.model import Marks, ProblemMarks, StepMark
from grader.marking.tolerance import allowance
from grader.solving import Solution, solve

_SHARE_THAT_FITS = 0.85
_MOST_WHO_SHARE = 10
"""A wrong value that more students have is a common mistake."""

Signs = Iterator[tuple[int, str]]
"""A student's serial and the evidence."""


def copying_signs(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    """`papers` are the whole assignment's; `marks` are of the attempts that count, by serial."""
    yield from _other_keys(papers, marks)
    yield from _shared_slips(papers, marks)


def _other_keys(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    suspects: dict[Problem, list[tuple[int, ProblemMarks]]] = defaultdict(list)
    for serial, form in marks.items():
        for each in form.problems:
            misses = sum(m.value is not None and m.verdict != "correct" for m in each.steps)
            if misses >= min(2, len(each.steps)):
                suspects[each.problem].append((serial, each))
    holders: dict[Solution, list[Paper]] = defaultdict(list)
    for paper in papers if suspects else ():
        for solution in paper.solutions:
            holders[solution].append(paper)
    for problem, marked in suspects.items():
        keys = {solve(problem, data): f"строки {row} таблицы" for row, data in problem.rows.items()}
        keys |= {key: _whose(held) for key, held in holders.items() if key.problem is problem}
        yield from _fitting_keys(problem, keys, marked)


def _fitting_keys(
    problem: Problem, keys: Mapping[Solution, str], marked: Sequence[tuple[int, ProblemMarks]]
) -> Signs:
    steps, names = [step for step in problem.asked if step.kind.is_real], list(keys.values())
    bands = {
        step: [(key.values[step.id], allowance(step, key.values[step.id])) for key in keys]
        for step in steps
    }
    for serial, each in marked:
        given = [mark for mark in each.steps if mark.step in bands and mark.value is not None]
        if not (nearest := _nearest_key(bands, given)):
            continue
        best, fitting = nearest
        telling = [mark.step.id for mark in fitting if mark.verdict != "correct"]
        if len(telling) >= min(2, len(steps)):
            yield serial, (
                f"Ответы задачи {problem.id} подходят к ключу {names[best]}: "
                f"{len(fitting)} из {len(given)}, "
                f"в том числе {', '.join(telling)}, не подходящие к своему."
            )  # fmt: skip


def _nearest_key(
    bands: Mapping[Step, Sequence[tuple[float, float]]], given: Sequence[StepMark]
) -> tuple[int, list[StepMark]] | None:
    """Of the keys that fit the most answers, the nearest, with those answers; None if too few fit.

    `bands` has each key's value and allowance for a step.
    """
    spare = len(given) - math.ceil(_SHARE_THAT_FITS * len(given))
    gaps: dict[int, dict[StepMark, float]] = defaultdict(dict)

    def running(seen: int) -> list[int]:
        """A key drops out once it has missed more answers than it can spare."""
        return [at for at, fitted in gaps.items() if seen - len(fitted) <= spare]

    for seen, mark in enumerate(given):
        column, answer = bands[mark.step], mark.value or 0.0
        for at in range(len(column)) if seen <= spare else running(seen):
            value, width = column[at]
            if (gap := abs(answer - value)) <= width:
                gaps[at][mark] = gap / (width or 1)
    if not (enough := running(len(given))):
        return None
    best = min(enough, key=lambda at: (-len(gaps[at]), sum(gaps[at].values()), at))
    return best, list(gaps[best])


def _whose(papers: Sequence[Paper]) -> str:
    first = papers[0].student
    if papers[0].stamp.unique:
        return f"другого студента ({first.name})"
    names = ", ".join(paper.student.name for paper in papers[:3]) + (" и др." if papers[3:] else "")
    return f"варианта {first.variant} ({names})"


def _shared_slips(papers: Sequence[Paper], marks: Mapping[int, Marks]) -> Signs:
    sharing: dict[tuple[str, str], dict[int, StepMark]] = defaultdict(dict)
    for serial, form in marks.items():
        for mark in form.steps:
            if mark.verdict == "wrong" and mark.step.kind.is_real and _digits(mark) >= 3:
                sharing[mark.code, f"{mark.value:.9g}"][serial] = mark
    pairs: dict[tuple[int, int], list[StepMark]] = defaultdict(list)
    for holders in sharing.values():
        # A value that a known mistake explains for everyone is not unusual.
        if 1 < len(holders) <= _MOST_WHO_SHARE and not all(m.hint for m in holders.values()):
            for one, other in permutations(holders, 2):
                pairs[one, other].append(holders[one])
    for (one, other), shared in pairs.items():
        if len(shared) > 1 or _digits(shared[0]) > 3:
            listed = "; ".join(f"{m.code} = {m.step.kind.text(m.value or 0, 9)}" for m in shared)
            student = papers[other - 1].student
            who = ", ".join(filter(None, (student.name, student.printed_record_book)))
            yield one, (
                f"Те же необычные неверные значения, что и в работе другого студента "
                f"({who}): {listed}."
            )  # fmt: skip


def _digits(mark: StepMark) -> int:
    """How many significant digits were typed, up to four: round numbers coincide by chance."""
    cell, value = mark.step.kind.cell, mark.value or 0.0
    return next((digits for digits in (1, 2, 3) if cell(value, digits) == cell(value)), 4)
