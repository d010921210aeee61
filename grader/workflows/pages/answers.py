"""A student's answers and their draft, as the page holds them. Nothing here knows the key."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from grader.course.model import Problem
from grader.course.step_model import Quantity
from grader.intake.model import FilledForm
from grader.marking import Marks, Verdict
from grader.quantities.cells import MAX_ANSWER_LENGTH, DateCell, Entry, Reading, Value, cell_text
from grader.records.model import Paper
from grader.workflows.diagram_pages import PointField, read_points, typed_points
from grader.workflows.pages.files import Upload


class AnswerField(NamedTuple):
    code: str
    quantity: Quantity
    text: str
    verdict: Verdict | None
    hint: str


class AsRead(NamedTuple):
    """One answer or point, as the marker will read it."""

    problem: Problem
    label: str
    value: str
    """With its unit. Empty for a blank; the student's own text for what can't be read."""
    fault: str
    is_point: bool = False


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
    def points(self) -> dict[str, PointField]:
        """The diagrams' fields, by name."""
        return read_points(self.paper, self.form)

    @cached_property
    def texts(self) -> dict[str, str]:
        """What stands in each field of the page, by name."""
        answers = {code: self.choice(code) for code in self.readings}
        return answers | {name: field.text for name, field in self.points.items()}

    @cached_property
    def as_read(self) -> dict[str, AsRead]:
        """Each field by name: the answers, and then the points."""
        rows = {}
        for problem, fields in self.fields():
            for code, quantity, *_ in fields:
                value = _shown(self.readings[code], lambda x, kind=quantity.kind: kind.text(x, 6))
                rows[code] = AsRead(problem, quantity.name, value, self.readings[code].reason)
        for name, (problem, label, _, reading, unit) in self.points.items():
            value = _shown(reading, lambda x, unit=unit: unit.format(x, 6))
            rows[name] = AsRead(problem, label, value, reading.reason, is_point=True)
        return rows

    @property
    def numbers(self) -> int:
        """How many answers were read, the diagrams aside."""
        return sum(reading.value is not None for reading in self.readings.values())

    @property
    def drawn(self) -> int:
        """How many of the diagrams' fields were read."""
        return sum(field.reading.value is not None for field in self.points.values())

    @property
    def has_values(self) -> bool:
        """Without any, the marks say nothing of the key."""
        return bool(self.numbers or self.drawn)

    @property
    def filled(self) -> int:
        """How many fields are filled in, readable or not."""
        return sum(map(bool, self.texts.values()))

    def differences_from(self, other: "Answers") -> list[str]:
        """The names of the fields that are read otherwise than the other's. «1,50» is «1.5»."""
        own, others = self._meanings, other._meanings
        return [name for name in own if own[name] != others[name]]

    @cached_property
    def _meanings(self) -> dict[str, str]:
        readings = self.readings | {name: field.reading for name, field in self.points.items()}
        return {
            name: _digits(each.value)
            if each.status == "number" and each.value is not None
            else each.raw
            for name, each in readings.items()
        }

    @property
    def fingerprint(self) -> str:
        """A hash of the answers and not of their verdicts, or a refusal would be a verdict."""
        values = ((code, reading.value) for code, reading in self.readings.items())
        said = [(code, _digits(value)) for code, value in values if value is not None]
        # A date's text hides the number under it, which could otherwise be varied for free.
        cells = (entry.cell for point in self.form.points.values() for entry in point)
        hidden = [cell.stored for cell in cells if isinstance(cell, DateCell)]
        points = [(name, field.text) for name, field in self.points.items() if field.text]
        return hashlib.sha256(repr([*said, *points, *hidden]).encode()).hexdigest()[:20]

    def choice(self, code: str) -> str:
        """The word to select in a list: as it was read, or else the text that stood there."""
        reading = self.readings[code]
        return reading.value if isinstance(reading.value, str) else reading.raw

    def fields(self, marks: Marks | None = None) -> list[tuple[Problem, list[AnswerField]]]:
        """Each problem's rows. Without marks, they tell only why an answer can't be read."""
        fields = {
            code: AnswerField(
                code, quantity, self.readings[code].raw, None, self.readings[code].reason
            )
            for code, quantity in _asked(self.paper)
        }
        for mark in marks.steps if marks else ():
            text = mark.raw
            if self.readings[mark.code].status == "date" and mark.value is not None:
                # Sent back from the page, the date itself would no longer be read.
                text = cell_text(mark.step.kind.cell(mark.value, 12))
            fields[mark.code] = AnswerField(mark.code, mark.step, text, mark.verdict, mark.advice)
        problems = (solution.problem for solution in self.paper.solutions)
        return [
            (problem, [fields[problem.code(each)] for each in _quantities(self.paper, problem)])
            for problem in problems
        ]


def _shown(reading: Reading, as_text: Callable[..., str]) -> str:
    return as_text(reading.value) if reading.status == "number" else reading.raw


def _digits(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.10g}"


def _quantities(paper: Paper, problem: Problem) -> tuple[Quantity, ...]:
    return (*paper.to_measure(problem), *problem.asked)


def _asked(paper: Paper) -> Iterator[tuple[str, Quantity]]:
    for solution in paper.solutions:
        for quantity in _quantities(paper, solution.problem):
            yield solution.problem.code(quantity), quantity


@dataclass(frozen=True)
class Draft:
    in_file: Answers
    """Blank where no workbook was chosen."""
    file: Upload | None = None
    typed: dict[str, str] = field(default_factory=dict)
    """By field name: the texts that differ from the workbook's."""

    @cached_property
    def answers(self) -> Answers:
        if not self.typed:
            return self.in_file
        return Answers.typed(self.in_file.paper, self.texts)

    @property
    def texts(self) -> dict[str, str]:
        return self.in_file.texts | self.typed

    def retyped(self, texts: Mapping[str, str]) -> "Draft":
        """The draft with these fields' texts. Other names are passed over."""
        # One character over the limit is kept, so that a long text is refused and not cut to fit.
        now = {
            name: texts.get(name, old)[: MAX_ANSWER_LENGTH + 1] for name, old in self.texts.items()
        }
        return replace(self, typed=changed_texts(self.in_file.texts, now))

    def filled_from(self, file: Upload, in_file: Answers) -> "Draft":
        """The draft with this workbook's answers and lines. What it leaves wholly empty stays."""

        def part_of(name: str) -> str:
            return name.rpartition(".")[0] if name in in_file.points else "answers"

        filled = {part_of(name) for name, text in in_file.texts.items() if text}
        kept = {name: text for name, text in self.texts.items() if part_of(name) not in filled}
        return Draft(in_file, file).retyped(kept)


def changed_texts(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """Those of `after` that differ in more than their spaces."""
    return {name: x for name, x in after.items() if x.split() != before.get(name, "").split()}
