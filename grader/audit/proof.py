"""Simulated students who each do one thing, and what marking makes of them.

`python -m grader.audit.proof` prints the counts for the bundled courses.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from grader.audit.model import Finding
from grader.course.course import bundled_names, load_course
from grader.course.step_model import Step
from grader.marking.form import mark_numbers
from grader.marking.hints import OTHER_CAUSE
from grader.marking.model import ProblemMarks
from grader.marking.slips import mistaken_value, without
from grader.marking.tolerance import allowance, matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.solving.careful import careful_answers, careful_students
from grader.solving.solution import Solution, right_values, solve

Outcome = Literal[
    "careful: all correct",
    "careful: flagged",
    "careful: loses a point",
    "wrong main answer: not solved",
    "wrong main answer: solved",
    "mistake: its hint alone",
    "mistake: its hint and another",
    "mistake: accepted and flagged",
    "mistake: accepted unseen",
    "mistake: no hint",
    "mistake: another's hint",
]

_FAR_OFF = 1.4
_WARNINGS: dict[Outcome, str] = {
    "careful: flagged": "ответ аккуратного студента похож на ошибку и попадёт в замечания",
    "wrong main answer: solved": "задача считается решённой при ошибке в главном ответе в 40 %",
    "mistake: accepted and flagged": "допуск не отличает от ключа ошибку «{}»",
    "mistake: accepted unseen": "допуск не отличает от ключа ошибку «{}»",
    "mistake: no hint": "ошибка «{}» остаётся без подсказки",
    "mistake: another's hint": "ошибка «{}» получает чужую подсказку",
}


class Trial(NamedTuple):
    outcome: Outcome
    step: Step
    hint: str = ""


def trials(solution: Solution) -> Iterator[Trial]:
    """Careful students, one for each wrong main answer, and one for each listed mistake."""
    yield from (_careful(mark_numbers(solution, each)) for each in careful_students(solution))
    careful = careful_answers(solution)
    for step in solution.problem.main_steps:
        yield from _wrong_main(solution, step, careful)
    for step in solution.problem.asked:
        yield from _mistakes(solution, step, careful)


def proof_findings(solution: Solution) -> Iterator[Finding]:
    """A warning for each trial that ends otherwise than an author would wish."""
    for outcome, step, hint in trials(solution):
        if outcome in _WARNINGS:
            yield Finding(False, step.file, step.id, _WARNINGS[outcome].format(hint.rstrip(".")))


def _careful(marks: ProblemMarks) -> Trial:
    for mark in marks.steps:
        if mark.verdict != "correct":
            return Trial("careful: loses a point", mark.step)
        if mark.code in marks.doubts:
            return Trial("careful: flagged", mark.step)
    return Trial("careful: all correct", marks.steps[-1].step)


def _wrong_main(solution: Solution, step: Step, careful: dict[str, Value]) -> Iterator[Trial]:
    key = solution.values[step.id]
    off = step.kind.spoiled(key, _FAR_OFF)
    if step.kind.is_real and matches(step, off, key):
        off = key + (2 * allowance(step, key) or 1)
    right = (
        value for each in solution.keys for value in right_values(solution.problem, step, each)
    )
    if not any(matches(step, off, value) for value in right):
        is_solved = mark_numbers(solution, careful | {step.id: off}).solved
        yield Trial(
            "wrong main answer: solved" if is_solved else "wrong main answer: not solved", step
        )


def _mistakes(solution: Solution, step: Step, careful: dict[str, Value]) -> Iterator[Trial]:
    """Each student rounds as a careful one does, and works the later steps from the slip."""
    others, keyed = without(careful, step), without(solution.answers, step)
    for mistake in step.mistakes:
        value, hint = mistaken_value(solution, step, mistake, others), prose_text(mistake.hint)
        # In some variants a slip changes nothing: a sine of 90°, the case that applies.
        exact = mistaken_value(solution, step, mistake, keyed)
        if has_value(value) and not _is_same(step, exact, solution.values[step.id]):
            answers = careful_answers(solution, picks={step.id: value})
            answers = {name: each for name, each in answers.items() if has_value(each)}
            yield Trial(_outcome(mark_numbers(solution, answers), step, hint), step, hint)


def _outcome(marks: ProblemMarks, step: Step, hint: str) -> Outcome:
    own = next(mark for mark in marks.steps if mark.step is step)
    if any(mark.hint and hint not in mark.hint for mark in marks.steps if mark is not own):
        return "mistake: another's hint"
    if own.verdict == "correct":
        is_seen = hint in marks.doubts.get(own.code, "")
        return "mistake: accepted and flagged" if is_seen else "mistake: accepted unseen"
    if hint not in own.hint:
        return "mistake: another's hint" if own.hint else "mistake: no hint"
    return "mistake: its hint and another" if OTHER_CAUSE in own.hint else "mistake: its hint alone"


def _is_same(step: Step, one: Value, other: Value) -> bool:
    return step.kind.distance(one, other) <= 1e-9 * step.kind.size(one) + 1e-12


if __name__ == "__main__":
    for course in map(load_course, bundled_names()):
        solutions = [solve(each, data) for each in course.problems for data in each.rows.values()]
        counts = Counter(trial.outcome for each in solutions for trial in trials(each))
        print(f"{course.name}: {len(solutions)} rows")
        print(*(f"  {number:6} {outcome}" for outcome, number in sorted(counts.items())), sep="\n")
