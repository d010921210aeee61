"""Checks that a variant is marked fairly, by marking simulated students who each do one thing.

`python -m grader.audit.fairness` prints the counts of their outcomes for the bundled courses.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple

from grader.audit.model import Finding
from grader.course.course import bundled_names, load_course
from grader.course.formula import Values, biased
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.marking.diagrams.graph_reading import reading_error, steps_on_graphs
from grader.marking.following import Follower
from grader.marking.form import mark_numbers
from grader.marking.hints import OTHER_CAUSE
from grader.marking.model import ProblemMarks
from grader.marking.slips import mistaken_value, without
from grader.marking.tolerance import DEFAULT_TOLERANCE, allowance, matches
from grader.quantities.cells import Value
from grader.quantities.kind import has_value
from grader.quantities.notation import prose_text
from grader.solving.careful import careful_answers, careful_students, other_picks
from grader.solving.solution import Solution, right_values, solve, work_out

_INVITES_READING = re.compile(r"\b(по|с|из) графика?у?\b|графически", re.IGNORECASE)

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

_UNSOLVING_FACTOR = 1.4
_WARNINGS: dict[Outcome, str] = {
    "careful: flagged": "ответ аккуратного студента похож на ошибку и попадёт в замечания",
    "wrong main answer: solved": "задача считается решённой при ошибке в главном ответе в 40 %",
    "mistake: accepted and flagged": "допуск не отличает от ключа ошибку «{}»",
    "mistake: accepted unseen": "допуск не отличает от ключа ошибку «{}»",
    "mistake: no hint": "ошибка «{}» остаётся без подсказки",
    "mistake: another's hint": "ошибка «{}» получает чужую подсказку",
}

_FAR_OFF = 0.15


class Trial(NamedTuple):
    """How marking treated one simulated student, and the step and hint concerned."""

    outcome: Outcome
    step: Step
    hint: str = ""


def marking_faults(solution: Solution) -> Iterator[Finding]:
    """Faults where a careful student loses a point, or a 15 % miss passes. It needs a sound key."""
    follower = Follower(solution, DEFAULT_TOLERANCE)
    key = solution.answers
    for answers in careful_students(solution):
        verdicts = follower.verdicts(answers)
        for step in solution.problem.asked:
            if verdicts[step.id] == "wrong":
                text = "аккуратный студент, округляя каждое значение, теряет балл"
                mend = "Задайте шагу floor или tolerance либо спросите промежуточную величину."
                figures = (step.kind.text(each[step.id], 4) for each in (answers, key))
                yield Finding(True, step.file, step.id, text, mend, " вместо ".join(figures))
    yield from _reading_faults(solution)
    for step in solution.problem.asked:
        if step.floor or not step.kind.size(key[step.id]):
            continue
        for off in (step.kind.spoiled(key[step.id], 1 + miss) for miss in (_FAR_OFF, -_FAR_OFF)):
            if not _may_pass(solution, step, off) or _is_across_edge(solution, step, off):
                continue
            if follower.verdicts(key | {step.id: off})[step.id] == "correct":
                text = "ответ с ошибкой в 15 % засчитывается"
                yield Finding(
                    True, step.file, step.id, text, "Уменьшите допуск или смените данные."
                )


def reading_warnings(problem: Problem) -> Iterator[Finding]:
    """A warning if the statement says to use a graph, but no step may be read off one."""
    steps = steps_on_graphs(problem)
    words = " ".join((problem.spec.statement, *problem.spec.rules))
    if steps and not any(step.spec.graph for step in steps) and _INVITES_READING.search(words):
        text = "условие предлагает решать по графику, а лист велит все ответы вычислить"
        mend = "Задайте graph = true шагам, которые можно снять с графика."
        yield Finding(False, problem.file, "", text, mend)


def edge_steps(solution: Solution) -> Iterator[Step]:
    """The steps whose branch or choice would change if a close comparison went the other way."""
    problem = solution.problem
    biased_copies = [biased(solution.values, bias) for bias in (1, -1)]
    for step in problem.steps.values():
        if step.compares:
            own = _outcome(solution, step, solution.values)
            if any(_outcome(solution, step, values) != own for values in biased_copies):
                yield step


def warnings(solution: Solution) -> Iterator[Finding]:
    """Warnings of values on an edge, and of simulated students whom marking serves badly."""
    for step in edge_steps(solution):
        text = "значение лежит на границе, поэтому засчитываются обе стороны"
        yield Finding(False, step.file, step.id, text)
    yield from proof_findings(solution)


def trials(solution: Solution) -> Iterator[Trial]:
    """The outcomes for careful students, for each wrong main answer, and for each listed
    mistake."""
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


def _reading_faults(solution: Solution) -> Iterator[Finding]:
    """Faults where a step with `graph = true` can't be read off its graph within the tolerance."""
    problem = solution.problem
    steps = [step for step in problem.asked if step.spec.graph]
    for picks in [{}, *other_picks(solution)] if steps else ():
        values = work_out(problem, solution.conventions[0], picks)
        for step in steps:
            if step not in steps_on_graphs(problem):
                text = "значение разрешено снять с графика, но ни на одной кривой оно не отмечено"
                mend = "Отметьте его точкой dot на графике с кривыми или уберите graph = true."
                yield Finding(True, step.file, step.id, text, mend)
            elif (error := reading_error(problem, step, values)) > allowance(step, values[step.id]):
                text = "студент, аккуратно сняв значение с графика, теряет балл"
                mend = "Увеличьте tolerance или уберите graph = true: лист велит его вычислить."
                figures = f"{step.kind.text(values[step.id], 3)} ± {step.kind.text(error, 2)}"
                yield Finding(True, step.file, step.id, text, mend, figures)


def _careful(marks: ProblemMarks) -> Trial:
    for mark in marks.steps:
        if mark.verdict != "correct":
            return Trial("careful: loses a point", mark.step)
        if mark.code in marks.doubts:
            return Trial("careful: flagged", mark.step)
    return Trial("careful: all correct", marks.steps[-1].step)


def _wrong_main(solution: Solution, step: Step, careful: dict[str, Value]) -> Iterator[Trial]:
    key = solution.values[step.id]
    off = step.kind.spoiled(key, _UNSOLVING_FACTOR)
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
    """A Trial for each listed mistake of the step, by a student who is otherwise careful."""
    others, keyed = without(careful, step), without(solution.answers, step)
    for mistake in step.mistakes:
        value, hint = mistaken_value(solution, step, mistake, others), prose_text(mistake.hint)
        # In some variants a slip changes nothing: a sine of 90°, the case that applies.
        exact = mistaken_value(solution, step, mistake, keyed)
        if has_value(value) and not _is_same(step, exact, solution.values[step.id]):
            answers = careful_answers(solution, picks={step.id: value})
            answers = {name: each for name, each in answers.items() if has_value(each)}
            yield Trial(_outcome_of_slip(mark_numbers(solution, answers), step, hint), step, hint)


def _outcome_of_slip(marks: ProblemMarks, step: Step, hint: str) -> Outcome:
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


def _outcome(solution: Solution, step: Step, values: Values) -> object:
    problem = solution.problem
    others = {name: values[name] for name in problem.steps if name != step.id}
    solved = work_out(problem, values, others, [step.id])
    return [step.kind.text(value, 6) for value in right_values(problem, step, solved)]


def _may_pass(solution: Solution, step: Step, value: Value) -> bool:
    """Whether a key, route or option lies near the value. If none does, it need not be marked."""
    keys = solution.keys
    near = [key[step.id] for key in keys] + [way.value(key) for way in step.also for key in keys]
    return any(matches(step, value, each) for each in (*near, *step.rule.among(solution.values)))


def _is_across_edge(solution: Solution, step: Step, value: Value) -> bool:
    fits = [matches(step, value, key[step.id]) for key in solution.keys]
    return any(fits) and not any(fits[: len(solution.conventions)])


if __name__ == "__main__":
    for course in map(load_course, bundled_names()):
        solutions = [solve(each, data) for each in course.problems for data in each.rows.values()]
        counts = Counter(trial.outcome for each in solutions for trial in trials(each))
        print(f"{course.name}: {len(solutions)} rows")
        print(*(f"  {number:6} {outcome}" for outcome, number in sorted(counts.items())), sep="\n")
