"""What a student is told of their marked work. It holds their own numbers, and never the key."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from markupsafe import escape

from grader.course.step_model import Quantity, Step
from grader.documents.diagrams import diagram_feedback_blocks, render_plot
from grader.documents.print_templates import block, unit_html
from grader.documents.problem_blocks import problem_label
from grader.documents.prose import with_symbols
from grader.documents.sheet import student_footer
from grader.documents.statement import solved_text
from grader.errors import InputError
from grader.marking.messages import joined_messages
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, ProblemMarks, StepMark, Verdict
from grader.pdf import Block, Document
from grader.quantities.cells import Value
from grader.quantities.numbers import parse_number
from grader.results.model import StudentResult
from grader.settings import Settings
from grader.solving.solution import starting_values

_SHOWN_DIGITS = 6


class Row(NamedTuple):
    mark: StepMark
    answer: str
    verdict: str
    colour: str
    is_first_slip: bool
    is_main: bool = False


def feedback_document(result: StudentResult, settings: Settings, path: Path) -> Document:
    """The score, why the work goes back if it does, and a verdict on each answer."""
    student = result.paper.student
    blocks = [block("feedback.head", result, settings)]
    why = with_symbols(joined_messages(" ", result.shortfalls))
    if (reasons := block("feedback.reasons", result, why)).html:
        blocks.append(reasons)
    if result.counted:
        for number, marks in enumerate(result.counted.marks.problems, 1):
            blocks += _problem_blocks(number, marks)
        legend = {name: (text, VERDICT_COLOURS[name]) for name, text in VERDICT_NAMES.items()}
        blocks.append(block("feedback.legend", legend, settings))
    return Document(path, f"Отзыв: {student.name}", blocks, student_footer(student))


def _problem_blocks(number: int, marks: ProblemMarks) -> Iterator[Block]:
    problem, percent, slip = marks.problem, 100 * marks.share, marks.first_slip
    label = problem_label(problem)
    heading = block("feedback.heading", number, problem, label, percent, marks.solved, heading=True)
    yield replace(heading, section=f"Задача {number}")
    # Whole tables seldom repeat between students, but their rows do.
    for mark in marks.steps:
        is_main, is_first = mark.step in problem.main_steps, mark is marks.steps[0]
        before, after = _around_answer(
            mark.step, mark.verdict, mark.hint, mark is slip, is_main, is_first
        )
        answer = escape(_answer(mark.step, mark.raw, mark.value) or "…")
        yield Block(f"{before}{answer}{after}", keep_with_next=mark is not marks.steps[-1])
    if marks.measurements:
        measured = [(x, _answer(x.given, x.raw, x.value)) for x in marks.measurements]
        yield block("feedback.measurements", measured)
    for warning in marks.warnings:
        yield block("feedback.warning", with_symbols(warning))
    yield from diagram_feedback_blocks(marks) if marks.lines else _own_plots(marks)


@lru_cache(maxsize=4096)
def _around_answer(
    step: Step, verdict: Verdict, hint: str, is_first_slip: bool, is_main: bool, is_first: bool
) -> tuple[str, str]:
    """A row's HTML before the answer and after it. Students share these."""
    mark, name = StepMark("", step, verdict, "", None, hint), VERDICT_NAMES[verdict]
    row = Row(mark, "\0", name, VERDICT_COLOURS[verdict], is_first_slip, is_main)
    before, _, after = block("feedback.step", row, is_first).html.rpartition(row.answer)
    return before, after


def _answer(quantity: Quantity, raw: str, value: Value | None) -> str:
    """The value as it was read, and what stood in the cell unless that was the bare number."""
    typed = f"«{raw}»" if raw else ""
    if value is None:
        return typed
    read = quantity.kind.text(value, _SHOWN_DIGITS)
    spellings = map(_bare, (raw, raw + quantity.unit.text))
    is_plain = not raw or parse_number(raw) is not None or _bare(read) in spellings
    return unit_html(read) + ("" if is_plain else f" (в бланке {typed})")


def _bare(text: str) -> str:
    return re.sub(r"[\s()]", "", text).replace("−", "-")


def _own_plots(marks: ProblemMarks) -> Iterator[Block]:
    problem = marks.problem
    plots = [plot for plot in problem.spec.plot if plot.in_feedback]
    if not plots or not marks.own_answers:
        return
    values = starting_values(problem, marks.solution.data) | dict.fromkeys(problem.steps, math.nan)
    values |= marks.own_answers
    for plot in plots:
        try:
            drawn = render_plot(problem, plot, values)
        except (InputError, OverflowError):
            # Too few answers, or too wild ones, leave nothing to draw.
            continue
        title = f"{solved_text(problem, plot.title, values)}. Построено по вашим ответам"
        yield block("problem.plot", title, drawn)
