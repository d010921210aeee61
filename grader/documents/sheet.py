"""A student's task sheet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from markupsafe import Markup

from grader.assignment.model import Paper, Student
from grader.common.wording import NO_BREAK_SPACE, count, format_number
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.documents.handbooks import handbook_block
from grader.documents.print_templates import block
from grader.documents.printed_steps import printed_step
from grader.documents.problem_blocks import problem_heading, statement_blocks
from grader.documents.statement import statement
from grader.marking.tolerance import relative_tolerance
from grader.pdf import Block, Document
from grader.settings import Settings
from grader.solving import Solution

Numbers = tuple[int, ...]
"""The places of some problems on a sheet, counted from 1."""

_USUAL_DIGITS = 3


def sheet_document(paper: Paper, settings: Settings, path: Path) -> Document:
    student, measured = paper.student, paper.stamp.measured
    code = _qr_code(paper.link) if paper.link else None
    blocks = [block("sheet.head", paper, settings, code)]
    notes = _notes_by_problems(paper.solutions, measured)
    shared = {numbers: each for numbers, each in notes.items() if len(numbers) > 1}
    for number, solution in enumerate(paper.solutions, 1):
        blocks += [problem_heading(number, solution.problem), *statement_blocks(solution, measured)]
        own = notes.get((number,), [])
        elsewhere = [_listed(numbers) for numbers in shared if number in numbers]
        if own or elsewhere:
            blocks += [_notes_title(""), *own]
        if elsewhere:
            blocks.append(block("sheet.see_also", elsewhere))
        diagrams = statement(solution, measured).diagrams
        blocks.append(_asked(solution.problem, diagrams, settings.tolerance))
    for numbers, common in shared.items():
        blocks += [_notes_title(_listed(numbers)), *common]
    # At the end of a long sheet, these few lines would often be left alone on a page.
    blocks.insert(1 if len(paper.solutions) > 1 else len(blocks), _hand_in(paper, settings))
    return Document(path, student.name, blocks, student_footer(student))


def student_footer(student: Student) -> str:
    return " · ".join(filter(None, (student.name, student.group, f"вариант {student.variant}")))


def _hand_in(paper: Paper, settings: Settings) -> Block:
    problems = [solution.problem for solution in paper.solutions]
    return block(
        "sheet.hand_in",
        paper.course.spec.rules,
        settings,
        _roundings(problems),
        any(problem.spec.diagrams for problem in problems),
        paper.stamp.measured and any(problem.measured for problem in problems),
        bool(paper.link and settings.checks),
    )


def _notes_by_problems(solutions: Sequence[Solution], measured: bool) -> dict[Numbers, list[Block]]:
    """Each rule, formula and handbook once, under the problems that need it."""
    users: dict[Block, list[int]] = defaultdict(list)
    for number, solution in enumerate(solutions, 1):
        for note in _notes(solution, measured):
            users[note].append(number)
    notes: dict[Numbers, list[Block]] = defaultdict(list)
    for note, numbers in users.items():
        notes[tuple(numbers)].append(note)
    return notes


@lru_cache(maxsize=2048)
def _notes(solution: Solution, measured: bool) -> tuple[Block, ...]:
    problem = solution.problem
    notes = [block("sheet.rule", rule) for rule in statement(solution, measured).rules]
    notes += [printed_step(solution, step) for step in problem.steps.values() if step.printed]
    notes += [handbook_block(handbook, solution.data) for handbook in problem.handbooks.values()]
    return tuple(dict.fromkeys(notes))


@lru_cache(maxsize=64)
def _notes_title(problems: str) -> Block:
    return block("sheet.notes_title", problems, heading=True)


def _listed(numbers: Numbers) -> str:
    return f"{', '.join(map(str, numbers[:-1]))} и{NO_BREAK_SPACE}{numbers[-1]}"


@lru_cache(maxsize=1024)
def _asked(problem: Problem, diagrams: Markup, tolerance: float) -> Block:
    demands: dict[str, list[Step]] = defaultdict(list)
    for step in problem.asked:
        for demand in _demands(step, tolerance / 100):
            demands[demand].append(step)
    return block("sheet.asked", problem, diagrams, demands)


def _demands(step: Step, tolerance: float) -> Iterator[str]:
    """How a step's precision differs from that of the rest."""
    if step.exact:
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


def _qr_code(link: str) -> str:
    """A PNG data URL."""
    import segno

    try:
        return segno.make(link, error="m", micro=False).png_data_uri(scale=8, border=0)
    except segno.DataOverflowError:
        return ""
