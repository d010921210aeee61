"""A card's three questions: on a step, on a changed given, and on a diagram."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random

from grader.defence.on_diagrams import diagram_questions
from grader.defence.own_design import own_design, right_design
from grader.defence.question import Question, how_found, titled, topic
from grader.defence.what_if import what_ifs
from grader.marking.model import ProblemMarks

_QUESTIONS = 3
_ORDER = ("step", "what_if", "diagram")

Work = Sequence[ProblemMarks]
"""The marks of each problem in one attempt, in the order of the sheet."""
Source = Callable[[ProblemMarks, Random], Iterable[Question]]


def card(work: Work, attempts: Sequence[Work], seed: str) -> list[Question]:
    """The card's questions on the `work` that counts. A slip is looked for in all the `attempts`.

    The same arguments give the same questions, so the student's copy and the instructor's agree. A
    problem too small for three unlike questions gets fewer.

    >>> from grader.course.course import load_course
    >>> from grader.marking import mark_numbers
    >>> from grader.solving import solve
    >>> problem = load_course("head-lines").problem("rig")
    >>> key = solve(problem, problem.rows["1"])
    >>> work = [mark_numbers(key, key.answers)]
    >>> [question.kind for question in card(work, [work], seed="26-0401")]
    ['step', 'what_if', 'diagram']
    """
    chosen = _first_slip(attempts)
    sources: list[Source] = [_on_diagrams, _what_ifs]
    sources += [] if chosen else [_derivations]
    for source in (*sources, _what_ifs, _derivations, _derivations):
        if len(chosen) < _QUESTIONS:
            chosen += _next_question(source, work, chosen, seed)
    chosen.sort(key=lambda each: _ORDER.index(each[1].kind))
    return [question._replace(text=f"Задача {n}. {question.text}") for n, question in chosen]


def _next_question(
    source: Source, work: Work, chosen: list[tuple[int, Question]], seed: str
) -> list[tuple[int, Question]]:
    """A list of at most one (problem number, question), as unlike the `chosen` ones as can be."""
    random = Random(f"{seed} {len(chosen)}")
    used = Counter(number for number, _ in chosen)
    numbered = sorted(enumerate(work, 1), key=lambda each: (used[each[0]], random.random()))
    second_best: list[tuple[int, Question]] = []
    for number, marks in numbered:
        for question in source(marks, random):
            if not any(question.is_like(other) for _, other in chosen):
                if all(question.result != other.result for _, other in chosen):
                    return [(number, question)]
                second_best = second_best or [(number, question)]
    return second_best


def _first_slip(attempts: Sequence[Work]) -> list[tuple[int, Question]]:
    """A list of at most one (problem number, question), on the student's first wrong answer."""
    for work in attempts:
        for number, marks in enumerate(work, 1):
            for mark in (each for each in marks.steps if each.verdict == "wrong"):
                step = mark.step
                typed = mark.raw if mark.value is None else step.kind.text(mark.value, 6)
                text = (
                    f"{titled(step)}: у вас было {typed.replace('$', '')}. "
                    "В чём ошибка и как найти эту величину?"
                )
                how = how_found(marks.problem, step, right_design(marks).values)
                answer = tuple(filter(None, (mark.hint, f"Верно так. {how}")))
                return [(number, Question("step", text, answer, step.name, topic(step)))]
    return []


def _derivations(marks: ProblemMarks, random: Random) -> Iterator[Question]:
    """A question on how each asked step is found, the main steps first."""
    problem, values = marks.problem, right_design(marks).values
    for step in sorted(problem.asked, key=lambda x: (x not in problem.main_steps, random.random())):
        text = f"{titled(step)}: запишите, как вы нашли эту величину."
        yield Question("step", text, (how_found(problem, step, values),), step.name, topic(step))


def _what_ifs(marks: ProblemMarks, random: Random) -> Iterator[Question]:
    return what_ifs(own_design(marks), random)


def _on_diagrams(marks: ProblemMarks, random: Random) -> list[Question]:
    faulty = [line.code for line in marks.lines if line.share < 1]
    return diagram_questions(own_design(marks), faulty, random)
