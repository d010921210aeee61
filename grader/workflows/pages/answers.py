"""A student's answers as the page holds them: typed in, or read from a form. Nothing of the key."""

import hashlib
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from grader.assignment.model import Paper
from grader.course.model import Problem
from grader.course.step_model import Quantity
from grader.intake.model import FilledForm
from grader.marking import Marks, Verdict
from grader.quantities.cells import MAX_ANSWER_LENGTH, DateCell, Entry, Reading, Value, cell_text
from grader.workflows.diagram_pages import point_texts, typed_points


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
        """The answers in the page's fields, which are named by their codes."""
        # One character over the limit is kept, so that a long text is refused and not cut to fit.
        texts = {name: text[: MAX_ANSWER_LENGTH + 1] for name, text in posted.items()}
        entries = {code: Entry(texts.get(code, "")) for code, _ in _asked(paper)}
        return cls(paper, FilledForm(answers=entries, points=typed_points(paper, texts)))

    @cached_property
    def readings(self) -> dict[str, Reading]:
        entries = self.form.answers
        return {code: each.kind.read(entries.get(code)) for code, each in _asked(self.paper)}

    @cached_property
    def points(self) -> dict[str, str]:
        """The diagrams' fields that are filled in, by name."""
        return {name: text for name, text in point_texts(self.paper, self.form).items() if text}

    @property
    def texts(self) -> dict[str, str]:
        """What stands in each field of the page, by name."""
        return {code: reading.raw for code, reading in self.readings.items()} | self.points

    @property
    def numbers(self) -> int:
        """How many answers were read, the diagrams aside."""
        return sum(reading.value is not None for reading in self.readings.values())

    @property
    def has_values(self) -> bool:
        """Without any, the marks say nothing of the key."""
        return bool(self.numbers or self.points)

    @property
    def filled(self) -> int:
        """How many fields are filled in, readable or not."""
        return sum(each.status != "missing" for each in self.readings.values()) + len(self.points)

    @property
    def fingerprint(self) -> str:
        """A hash of the answers and not of their verdicts, or a refusal would be a verdict."""
        values = ((code, reading.value) for code, reading in self.readings.items())
        said = [(code, _digits(value)) for code, value in values if value is not None]
        # A date's text hides the number under it, which could otherwise be varied for free.
        cells = (entry.cell for point in self.form.points.values() for entry in point)
        hidden = [cell.stored for cell in cells if isinstance(cell, DateCell)]
        return hashlib.sha256(repr([*said, *self.points.items(), *hidden]).encode()).hexdigest()[
            :20
        ]

    @property
    def is_blank(self) -> bool:
        return all(reading.status == "missing" for reading in self.readings.values())

    def choice(self, code: str) -> str:
        """The word to select in a list: as it was read, or else the text that stood there."""
        reading = self.readings[code]
        return reading.value if isinstance(reading.value, str) else reading.raw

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
                text = cell_text(mark.step.kind.cell(mark.value, 12))
            fields[mark.code] = Field(mark.code, mark.step, text, mark.verdict, mark.advice)
        problems = (solution.problem for solution in self.paper.solutions)
        return [
            (problem, [fields[problem.code(each)] for each in _quantities(self.paper, problem)])
            for problem in problems
        ]


def _digits(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _quantities(paper: Paper, problem: Problem) -> tuple[Quantity, ...]:
    return (*paper.to_measure(problem), *problem.asked)


def _asked(paper: Paper) -> Iterator[tuple[str, Quantity]]:
    for solution in paper.solutions:
        for quantity in _quantities(paper, solution.problem):
            yield solution.problem.code(quantity), quantity
