"""A student's answers as the page holds them: typed in, or read from a form. Nothing of the key."""

import hashlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from grader.assignment.model import Paper
from grader.common.wording import format_number
from grader.course.model import Problem
from grader.course.step_model import Quantity
from grader.intake.model import FilledForm
from grader.marking import Marks, Verdict
from grader.quantities.answers import read_entry
from grader.quantities.cells import MAX_ANSWER_LENGTH, Entry, Reading


class Field(NamedTuple):
    code: str
    quantity: Quantity
    text: str
    verdict: Verdict | None
    hint: str


class Answers:
    def __init__(self, paper: Paper, form: FilledForm | None = None) -> None:
        self.paper = paper
        self.form = form or FilledForm()

    @classmethod
    def typed(cls, paper: Paper, posted: Mapping[str, str]) -> "Answers":
        # One character over the limit is kept, so that a long text is refused and not cut to fit.
        texts = {code: posted.get(code, "")[: MAX_ANSWER_LENGTH + 1] for code, _ in _asked(paper)}
        return cls(paper, FilledForm(answers={code: Entry(text) for code, text in texts.items()}))

    @cached_property
    def readings(self) -> dict[str, Reading]:
        entries = self.form.answers
        return {code: read_entry(entries.get(code), each.unit) for code, each in _asked(self.paper)}

    @property
    def texts(self) -> dict[str, str]:
        return {code: reading.raw for code, reading in self.readings.items()}

    @property
    def numbers(self) -> int:
        return sum(reading.value is not None for reading in self.readings.values())

    @property
    def fingerprint(self) -> str:
        """Of the answers and not of their verdicts, or a refusal would itself be a verdict."""
        numbers = [
            (code, f"{r.value:.10g}") for code, r in self.readings.items() if r.value is not None
        ]
        return hashlib.sha256(repr(numbers).encode()).hexdigest()[:20]

    @property
    def is_blank(self) -> bool:
        return all(reading.status == "missing" for reading in self.readings.values())

    def fields(self, marks: Marks | None = None) -> list[tuple[Problem, list[Field]]]:
        """Each problem's rows. Without marks, they tell only why an answer can't be read."""
        fields = {
            code: Field(code, quantity, self.readings[code].raw, None, self.readings[code].reason)
            for code, quantity in _asked(self.paper)
        }
        for mark in marks.steps if marks else ():
            text = mark.raw
            if self.readings[mark.code].status == "date" and mark.value is not None:
                # Sent back from the page, the date itself would no longer be read.
                text = format_number(mark.step.unit.from_si(mark.value))
            fields[mark.code] = Field(mark.code, mark.step, text, mark.verdict, mark.hint)
        problems = (solution.problem for solution in self.paper.solutions)
        return [
            (problem, [fields[problem.code(each)] for each in _quantities(self.paper, problem)])
            for problem in problems
        ]


def _quantities(paper: Paper, problem: Problem) -> tuple[Quantity, ...]:
    return (*paper.to_measure(problem), *problem.asked)


def _asked(paper: Paper) -> Iterator[tuple[str, Quantity]]:
    for solution in paper.solutions:
        for quantity in _quantities(paper, solution.problem):
            yield solution.problem.code(quantity), quantity
