"""What a student is told of their marked work. It holds their own numbers, and never the key."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import groupby
from pathlib import Path
from textwrap import shorten

from grader.common.text import NO_BREAK_SPACE, format_number
from grader.course.grids import Grid, in_grids
from grader.course.step_model import Quantity
from grader.documents.diagrams import (
    diagram_feedback_blocks,
    hinted_cell,
    plot_block,
    render_plot,
    verdict_cell,
)
from grader.documents.grids import cells_alike, grid_blocks, value_cell
from grader.documents.problem_blocks import (
    Cells,
    identity,
    letterhead,
    problem_heading,
    student_footer,
)
from grader.documents.prose import prose, with_symbols, with_unit
from grader.documents.statement import solved_text
from grader.documents.tree import (
    Block,
    Document,
    Panel,
    Paragraph,
    PrintedCell,
    PrintedTable,
    Styled,
    Symbol,
    Text,
    Varying,
    bold,
    joined,
)
from grader.errors import InputError
from grader.marking.model import VERDICT_COLOURS, VERDICT_NAMES, ProblemMarks, StepMark
from grader.quantities.cells import Value
from grader.quantities.numbers import parse_number
from grader.results.model import StudentResult
from grader.settings import Settings
from grader.solving.solution import starting_values

_SHOWN_DIGITS = 6
_LONGEST_TYPED = 16
_ROWS_KEPT_TOGETHER = 25


def feedback_document(result: StudentResult, settings: Settings, path: Path) -> Document:
    """The «рецензия»: the score, why it is no pass, each answer's verdict, and a line to sign."""
    student, blocks = result.paper.student, [_head(result, settings)]
    if result.shortfalls and not result.passed:
        why = joined(" ", map(with_symbols, result.shortfalls))
        lead = "Почему работа пока не зачтена." if result.waits else "Почему работа возвращена."
        blocks.append(Block(Paragraph((bold(lead), " ", why), "remark")))
    elif result.report and result.report.state == "returned":
        blocks.append(Block(Paragraph(result.report.text, "remark")))
    if comment := result.override.comment:
        blocks.append(Block(Paragraph((bold("Преподаватель:"), " ", comment), "remark comment")))
    if result.counted:
        for number, marks in enumerate(result.counted.marks.problems, 1):
            blocks += _problem_blocks(number, marks)
        blocks.append(_legend(settings))
    signature = (
        f"Рецензент {'_' * 24} {settings.instructor}\u2003\u2003Дата: {date.today():%d.%m.%Y}"
    )
    blocks.append(Block(Paragraph(signature, "signature")))
    return Document(path, f"Отзыв: {student.name}", blocks, student_footer(student))


def _head(result: StudentResult, settings: Settings) -> Block:
    lines = (
        Panel(tuple(_score(result)), "score")
        if result.final_score is not None or result.grade
        else (),
        letterhead(result.paper, settings, 28, "Рецензия на работу"),
        Paragraph(Varying(identity(result.paper.student), 32)),
        *(Paragraph(text, "small") for text in _what_was_marked(result)),
    )
    return Block(Panel(lines, "head"))


def _score(result: StudentResult) -> Iterator[Paragraph]:
    if result.final_score is not None:
        points = Varying(bold(format_number(result.final_score, 4)))
        yield Paragraph((Styled(points, "points"), " из 100"))
    yield Paragraph(bold("оценка " * result.grade.isdecimal() + result.grade))
    if result.counted:
        yield Paragraph(result.counted.marks.solved_text, "small")
        if (drawn := result.counted.marks.diagram_score) is not None:
            yield Paragraph(("графики: ", Varying(format_number(drawn, 4)), " из 100"), "small")


def _what_was_marked(result: StudentResult) -> Iterator[Text]:
    if not result.counted:
        yield "Бланк с ответами не получен."
        return
    number, count = result.attempts.index(result.counted) + 1, len(result.attempts)
    attempt = f" (попытка {number} из {count})" if count > 1 else ""
    yield Varying(f"Отзыв на файл «{result.counted.file}»{attempt}.", 38)
    if result.report and not result.report.awaited:
        yield result.report.text
    score = format_number(result.counted.marks.score, 4)
    if result.override.points is not None:
        yield f"Балл выставил преподаватель; по ответам набрано {score}."
    elif result.penalty:
        yield f"По ответам набрано {score}; за опоздание снято {format_number(result.penalty, 4)}."


def _legend(settings: Settings) -> Block:
    credit = format_number(100 * settings.carried_credit, 4)
    meanings = {
        "correct": "ответ в пределах допуска",
        "carried": f"шаг сделан правильно, но из неверного числа; даёт {credit} % балла",
        "wrong": "ошибка в самом этом шаге",
        "unreadable": "в ячейке должен быть один ответ",
        "missing": "ячейка пуста",
    }
    verdicts = (
        (Styled(name, "swatch", VERDICT_COLOURS[verdict]), f"{NO_BREAK_SPACE}— {meanings[verdict]}")
        for verdict, name in VERDICT_NAMES.items()
    )
    advice = (
        ". Исправлять работу начинайте с первой ошибки каждой задачи. "
        f"Проходной балл — {format_number(settings.pass_mark)}."
    )
    text = ("В таблицах — ваши ответы: ", joined("; ", verdicts), advice)
    return Block(Panel(Paragraph(text), "closing"), keep_with_next=True)


def _problem_blocks(number: int, marks: ProblemMarks) -> Iterator[Block]:
    outcome, percent = "решена" if marks.solved else "не решена", str(round(100 * marks.share))
    share = Styled((f"{outcome} · ", Varying(percent), f"{NO_BREAK_SPACE}%"), "aside share")
    yield problem_heading(number, marks.problem, share)
    by_id, slip = {mark.step.id: mark for mark in marks.steps}, marks.first_slip
    shown = in_grids(marks.problem.grids, marks.problem.asked)
    for _, run in groupby(shown, lambda each: isinstance(each, Grid)):
        rows = []
        for each in run:
            if isinstance(each, Grid):
                yield from _grid_blocks(each, by_id, marks)
            else:
                mark = by_id[each.id]
                rows.append(_step_row(mark, each in marks.problem.main_steps, mark is slip))
        yield from _row_blocks(rows)
    if marks.measurements:
        equals = f"{NO_BREAK_SPACE}={NO_BREAK_SPACE}"
        readings = (
            (Symbol(each.given.symbol), equals, _answer(each.given, each.raw, each.value) or "—")
            for each in marks.measurements
        )
        yield Block(Paragraph(("Ваши показания: ", joined("; ", readings), "."), "table-note"))
    for warning in marks.warnings:
        yield Block(Paragraph((bold("Обратите внимание."), " ", with_symbols(warning)), "remark"))
    yield from diagram_feedback_blocks(marks) if marks.lines else _own_plots(marks)


def _row_blocks(rows: Sequence[Cells]) -> Iterator[Block]:
    """A block for each row: whole tables seldom repeat between students, but their rows do."""
    for number, row in enumerate(rows, 1):
        table = PrintedTable((row,), "marks first" if number == 1 else "marks")
        yield Block(table, keep_with_next=number < min(len(rows), _ROWS_KEPT_TOGETHER))


def _step_row(mark: StepMark, is_main: bool, is_first_slip: bool) -> Cells:
    """The step's name with any advice below it, the student's answer, and the verdict."""
    step = mark.step
    name = joined(" ", (prose(step.name), Styled("главный ответ", "main") if is_main else ""))
    subject = (Symbol(step.symbol), " = ") if step.symbol else ""
    answer = Varying((subject, _answer(step, mark.raw, mark.value) or "…"), 13.7)
    advice = _advice(mark, is_first_slip)
    return hinted_cell(name, advice), PrintedCell(answer, "answer"), verdict_cell(mark.verdict)


def _advice(mark: StepMark, is_first_slip: bool) -> Text:
    pointer = "Продолжите отсюда." if mark.verdict == "missing" else "Первая ошибка — здесь."
    return joined(" ", (bold(pointer) if is_first_slip else "", mark.advice))


def _grid_blocks(grid: Grid, by_id: Mapping[str, StepMark], marks: ProblemMarks) -> Iterator[Block]:
    """The student's table with a verdict in each cell, and each different hint once below it."""

    def cell(step: Quantity) -> PrintedCell:
        mark = by_id[step.id]
        text = shorten(mark.raw, _LONGEST_TYPED, placeholder="…") or "…"
        if mark.value is not None:
            text = step.kind.text(mark.value, _SHOWN_DIGITS)
        verdict = Paragraph(VERDICT_NAMES[mark.verdict], "said")
        return replace(
            value_cell(step, text, "b" * (step in marks.problem.main_steps))
            if mark.value is not None
            else PrintedCell(text),
            background=VERDICT_COLOURS[mark.verdict],
            below=None if mark.verdict == "correct" else verdict,
        )

    has_main = any(step.id in grid.places for step in marks.problem.main_steps)
    note = "Ответы без подписи верны." + " Жирным выделены главные." * has_main
    yield from grid_blocks(grid, cell, grid.title, note)
    slip, own = marks.first_slip, (x for x in marks.steps if x.step.id in grid.places)
    said = {x.step.id: (x.verdict, advice) for x in own if (advice := _advice(x, x is slip))}
    hints = [
        (hinted_cell(prose(cells), said[first][1]), verdict_cell(said[first][0]))
        for first, cells in cells_alike(grid, said)
    ]
    yield from _row_blocks(hints)


def _answer(quantity: Quantity, raw: str, value: Value | None) -> Text:
    """The answer as it was read, and the cell's text too unless that was just the number."""
    typed = f"«{raw}»" if raw else ""
    if value is None:
        return typed
    read = quantity.kind.text(value, _SHOWN_DIGITS)
    spellings = map(_bare, (raw, raw + quantity.unit.text))
    is_plain = not raw or parse_number(raw) is not None or _bare(read) in spellings
    return with_unit(read), "" if is_plain else f" (в бланке {typed})"


def _bare(text: str) -> str:
    return re.sub(r"[\s()]", "", text).replace("−", "-")


def _own_plots(marks: ProblemMarks) -> Iterator[Block]:
    """The problem's plots drawn from the student's own answers."""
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
        yield plot_block(drawn, title)
