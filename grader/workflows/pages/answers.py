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
from grader.workflows.pages.diagrams import PointField, read_points, typed_points
from grader.workflows.pages.files import Upload

_KEPT_LENGTH = MAX_ANSWER_LENGTH + 1
"""One character over the limit is kept, so that a long text is refused and not cut to fit."""


class AnswerField(NamedTuple):
    """One answer's row on the student's page. The verdict is None until it has been checked."""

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
    """The value with its unit. Empty for a blank; the student's own text if it is unreadable."""
    fault: str
    is_point: bool = False


class Answers:
    """One student's answers and diagram points, from a workbook or from the page's fields."""

    def __init__(self, paper: Paper, form: FilledForm | None = None) -> None:
        self.paper = paper
        self.form = form or FilledForm()

    @classmethod
    def typed(cls, paper: Paper, posted: Mapping[str, str]) -> "Answers":
        """The answers in the page's fields, which are named by their codes."""
        texts = {name: text[:_KEPT_LENGTH] for name, text in posted.items()}
        entries = {code: Entry(texts.get(code, "")) for code, _ in _asked(paper)}
        return cls(paper, FilledForm(answers=entries, points=typed_points(paper, texts)))

    @cached_property
    def readings(self) -> dict[str, Reading]:
        """How each answer is read, by its code."""
        entries = self.form.answers
        return {code: each.kind.read(entries.get(code)) for code, each in _asked(self.paper)}

    @cached_property
    def points(self) -> dict[str, PointField]:
        """The diagrams' fields, by name."""
        return read_points(self.paper, self.form)

    @cached_property
    def texts(self) -> dict[str, str]:
        """What stands in each field of the page, by name."""
        answers = {
            code: _field_text(each, self.readings[code]) for code, each in _asked(self.paper)
        }
        return answers | {name: field.text for name, field in self.points.items()}

    @cached_property
    def as_read(self) -> dict[str, AsRead]:
        """How each field is read, by its name: the answers first, and then the points."""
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
        """How many answers are readable, not counting the diagrams."""
        return sum(reading.value is not None for reading in self.readings.values())

    @property
    def drawn(self) -> int:
        """How many of the diagrams' fields were read."""
        return sum(field.reading.value is not None for field in self.points.values())

    @property
    def has_values(self) -> bool:
        """Whether any answer or point is readable.

        If none is, the marks tell nothing of the key.
        """
        return bool(self.numbers or self.drawn)

    @property
    def filled(self) -> int:
        """How many fields are filled in, readable or not."""
        return sum(map(bool, self.texts.values()))

    def differences_from(self, other: "Answers") -> list[str]:
        """The names of the fields whose values differ from the other's. «1,50» equals «1.5»."""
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
        """A hash of the answers, by which a repeated self-check is recognised.

        It must not depend on the verdicts, or a refused check would reveal one.
        """
        values = ((code, reading.value) for code, reading in self.readings.items())
        said = [(code, _digits(value)) for code, value in values if value is not None]
        # A date's text hides the number under it, which could otherwise be varied for free.
        cells = (entry.cell for point in self.form.points.values() for entry in point)
        hidden = [cell.stored for cell in cells if isinstance(cell, DateCell)]
        points = [(name, field.text) for name, field in self.points.items() if field.text]
        return hashlib.sha256(repr([*said, *points, *hidden]).encode()).hexdigest()[:20]

    def fields(self, marks: Marks | None = None) -> list[tuple[Problem, list[AnswerField]]]:
        """Each problem with its rows.

        Without `marks`, a hint only says why an answer is unreadable.
        """
        fields = {
            code: AnswerField(code, quantity, self.texts[code], None, self.readings[code].reason)
            for code, quantity in _asked(self.paper)
        }
        for mark in marks.steps if marks else ():
            text = self.texts[mark.code]
            if self.readings[mark.code].status == "date" and mark.value is not None:
                # Sent back from the page, the date itself would no longer be read.
                text = cell_text(mark.step.kind.cell(mark.value, 12))
            fields[mark.code] = AnswerField(mark.code, mark.step, text, mark.verdict, mark.advice)
        problems = (solution.problem for solution in self.paper.solutions)
        return [
            (problem, [fields[problem.code(each)] for each in _quantities(self.paper, problem)])
            for problem in problems
        ]


@dataclass(frozen=True)
class Draft:
    """A student's answers before handing in: those of a workbook, with what was typed over them."""

    in_file: Answers
    """The answers in the chosen workbook; blank if no workbook was chosen."""
    file: Upload | None = None
    typed: dict[str, str] = field(default_factory=dict)
    """The texts that differ from the workbook's, by field name."""

    @cached_property
    def answers(self) -> Answers:
        if not self.typed:
            return self.in_file
        return Answers.typed(self.in_file.paper, self.texts)

    @property
    def texts(self) -> dict[str, str]:
        return self.in_file.texts | self.typed

    def retyped(self, texts: Mapping[str, str]) -> "Draft":
        """The draft with these texts in its fields. Names that are no field of it are ignored."""
        now = {name: texts.get(name, old)[:_KEPT_LENGTH] for name, old in self.texts.items()}
        return replace(self, typed=changed_texts(self.in_file.texts, now))

    def filled_from(self, file: Upload, in_file: Answers) -> "Draft":
        """The draft with this workbook's answers and points.

        If the workbook has no answers at all, or no points of some line, the draft keeps its own.
        """

        def part_of(name: str) -> str:
            return name.rpartition(".")[0] if name in in_file.points else "answers"

        filled = {part_of(name) for name, text in in_file.texts.items() if text}
        kept = {name: text for name, text in self.texts.items() if part_of(name) not in filled}
        return Draft(in_file, file).retyped(kept)


def changed_texts(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """The texts in `after` that differ from the ones in `before` in more than their spaces."""
    return {name: x for name, x in after.items() if x.split() != before.get(name, "").split()}


def _field_text(quantity: Quantity, reading: Reading) -> str:
    """A text that reads as the same answer in a page's field, which has no unit cell beside it."""
    if isinstance(reading.value, str):
        return reading.value
    retyped = quantity.kind.read(Entry(reading.raw))
    if reading.status == "number" and _digits(retyped.value or 0) != _digits(reading.value):
        return cell_text(quantity.kind.cell(reading.value, 12))
    return reading.raw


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
