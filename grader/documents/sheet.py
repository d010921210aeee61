"""A student's task sheet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from markupsafe import Markup

from grader.common.text import NO_BREAK_SPACE, count, format_number
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.documents.diagrams import diagram_task_blocks, diagrams_rule
from grader.documents.notes import handbook_block, printed_step
from grader.documents.print_templates import block
from grader.documents.problem_blocks import problem_heading, statement_blocks
from grader.documents.statement import statement
from grader.marking.passing import rule_text
from grader.marking.tolerance import relative_tolerance
from grader.pdf import Block, Document
from grader.records.model import Paper, Student
from grader.settings import Settings
from grader.solving import Solution
from grader.solving.graph_reading import steps_on_graphs

_USUAL_DIGITS = 3


def sheet_document(paper: Paper, settings: Settings, path: Path) -> Document:
    """The sheet. Each problem is whole in itself: statement, data, what to find, and rules."""
    student, code = paper.student, _qr_code(paper.link) if paper.link else None
    blocks = [block("sheet.head", paper, settings, code), _hand_in(paper, settings)]
    options = (paper.stamp.measured, paper.diagrams, settings.tolerance)
    for number, solution in enumerate(paper.solutions, 1):
        blocks += [problem_heading(number, solution.problem), *_problem_blocks(solution, *options)]
    return Document(path, student.name, blocks, student_footer(student), is_cached=True)


def student_footer(student: Student) -> str:
    """The name, the group and the variant, for the foot of each page."""
    return " · ".join(filter(None, (student.name, student.group, f"вариант {student.variant}")))


@lru_cache(maxsize=2048)
def _problem_blocks(
    solution: Solution, measured: bool, with_diagrams: bool, tolerance: float
) -> list[Block]:
    notes = problem_notes(solution, measured)
    return [
        *statement_blocks(solution, measured),
        _asked(solution.problem, statement(solution, measured).diagrams, tolerance),
        *(diagram_task_blocks(solution) if with_diagrams else ()),
        *((block("sheet.notes_title", heading=True), *notes) if notes else ()),
    ]


def _hand_in(paper: Paper, settings: Settings) -> Block:
    problems = [solution.problem for solution in paper.solutions]
    on_diagrams = diagrams_rule(paper)
    return block(
        "sheet.hand_in",
        paper,
        settings,
        rule_text(len(problems), settings, bool(on_diagrams)),
        on_diagrams,
        _roundings(problems),
        any(problem.spec.diagrams for problem in problems),
        paper.stamp.measured and any(problem.measured for problem in problems),
    )


@lru_cache(maxsize=2048)
def problem_notes(solution: Solution, measured: bool) -> tuple[Block, ...]:
    """The rules, the printed formulas and the handbooks that a problem needs."""
    problem = solution.problem
    notes = [block("sheet.rule", rule) for rule in statement(solution, measured).rules]
    if on_graphs := steps_on_graphs(problem):
        notes.append(block("sheet.graph_rule", on_graphs))
    notes += [printed_step(solution, step) for step in problem.steps.values() if step.printed]
    notes += [handbook_block(handbook, solution.data) for handbook in problem.handbooks.values()]
    return tuple(dict.fromkeys(notes))


@lru_cache(maxsize=1024)
def _asked(problem: Problem, diagrams: Markup, tolerance: float) -> Block:
    demands: dict[str, list[Step]] = defaultdict(list)
    for step in problem.asked:
        for demand in _demands(step, tolerance / 100):
            demands[demand].append(step)
    return block("sheet.asked", problem, diagrams, demands)


def _demands(step: Step, tolerance: float) -> Iterator[str]:
    """How a step's answer differs from the rest, in its kind or its precision."""
    if step.kind.choices:
        yield f"выберите одно из: {', '.join(f'«{word}»' for word in step.kind.choices)}"
    elif how := step.kind.how_to_type:
        yield how[0].lower() + how[1:].rstrip(".")
    if step.exact or step.kind.is_exact:
        return
    own = relative_tolerance(step, tolerance)
    if step.level:
        yield f"с точностью до 0,01 м, допуск {step.unit.format(step.floor)}"
    elif own != tolerance:
        yield f"допуск {format_number(100 * own, 6)}{NO_BREAK_SPACE}%"
    if step.digits != _USUAL_DIGITS:
        yield count(step.digits, "значащая цифра", "значащие цифры", "значащих цифр")


def _roundings(problems: Sequence[Problem]) -> list[str]:
    """The other values of constants that marking accepts."""
    found = [
        f"${given.symbol}${NO_BREAK_SPACE}={NO_BREAK_SPACE}{given.format(value)}"
        for problem in problems
        for given in problem.givens.values()
        for value in given.also
    ]
    if any("pi" in step.names for problem in problems for step in problem.steps.values()):
        found.append(f"π{NO_BREAK_SPACE}={NO_BREAK_SPACE}3,14")
    return list(dict.fromkeys(found))


def _qr_code(link: str) -> Markup | None:
    """SVG; None for a link that no code can hold."""
    import segno

    try:
        rows = segno.make(link, error="m", micro=False).matrix
    except segno.DataOverflowError:
        return None
    bars = "".join(
        f"M{bar.start()} {y}H{bar.end()}V{y + 1}H{bar.start()}Z"
        for y, row in enumerate(rows)
        for bar in re.finditer(b"\x01+", row)
    )
    return Markup(
        '<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="20mm" '
        f'viewBox="0 0 {len(rows)} {len(rows)}" font-family="RGR Serif"><path d="{bars}"/></svg>'
    )
