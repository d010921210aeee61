"""A student's task sheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path

from grader.common.cancelling import interruptible
from grader.common.text import NO_BREAK_SPACE, count, format_number, uncapitalised
from grader.course.grids import Grid, in_grids
from grader.course.model import Problem
from grader.course.step_model import Quantity, Step
from grader.documents.diagrams import diagram_task_blocks, diagrams_rule
from grader.documents.grids import grid_blocks
from grader.documents.notes import problem_notes
from grader.documents.problem_blocks import (
    Cells,
    identity,
    letterhead,
    problem_heading,
    statement_blocks,
    student_footer,
    two_columns,
)
from grader.documents.prose import prose, with_unit
from grader.documents.statement import statement
from grader.documents.tree import (
    Block,
    Document,
    Heading,
    Panel,
    Paragraph,
    PrintedCell,
    Styled,
    SvgImage,
    Symbol,
    Text,
    Varying,
    bold,
    joined,
)
from grader.marking.passing import rule_text
from grader.marking.tolerance import relative_tolerance
from grader.records.model import Paper
from grader.settings import Settings
from grader.solving import Solution

_USUAL_DIGITS = 3
_NOTES_TITLE = Block(Heading(3, "Указания"), keep_with_next=True)
_SELF_CHECK = (
    "Проверить ответы до сдачи можно на странице самопроверки: откройте в браузере файл .html, "
    "выданный вместе с бланком; интернет не нужен."
)


@interruptible()
def sheet_document(paper: Paper, settings: Settings, path: Path) -> Document:
    """One student's sheet. Each problem has its own statement, data, asked steps and rules."""
    student = paper.student
    blocks = [_head(paper, settings), _hand_in(paper, settings)]
    options = (paper.stamp.measured, paper.diagrams, settings.tolerance)
    for number, solution in enumerate(paper.solutions, 1):
        blocks += [problem_heading(number, solution.problem), *task_blocks(solution, *options)]
    return Document(path, student.name, blocks, student_footer(student), is_cached=True)


@lru_cache(maxsize=2048)
def task_blocks(
    solution: Solution, measured: bool, with_diagrams: bool, tolerance: float
) -> list[Block]:
    """All that the sheet says of one problem, below its heading."""
    notes = problem_notes(solution, measured)
    return [
        *statement_blocks(solution, measured),
        *asked_blocks(solution.problem, statement(solution, measured).diagrams, tolerance),
        *(diagram_task_blocks(solution) if with_diagrams else ()),
        *((_NOTES_TITLE, *map(Block, notes)) if notes else ()),
    ]


def _head(paper: Paper, settings: Settings) -> Block:
    student, code = paper.student, _qr_code(paper.link) if paper.link else None
    deadline = settings.deadline_text and f" · Срок сдачи: {settings.deadline_text}"
    lines = [
        Panel(code, "qr") if code else (),
        letterhead(paper, settings, 36),
        Paragraph(Varying((identity(student), deadline), 41 if code else 48)),
    ]
    if student.picked:
        lines.append(Paragraph(Varying(prose(student.picked), 48 if code else 56), "small"))
    if paper.link:
        lines.append(Paragraph(Varying(f"Ваша страница: {paper.link}", 48), "link"))
    return Block(Panel(tuple(lines), "head"))


def _hand_in(paper: Paper, settings: Settings) -> Block:
    """The grey box with the general rules, what to hand in, and what earns a pass."""
    on_diagrams = diagrams_rule(paper)
    passing = rule_text(len(paper.solutions), settings, bool(on_diagrams))
    weights = [settings.weight_of.get(each.problem.id, 1) for each in paper.solutions]
    if len(set(weights)) > 1:
        passing += f" Веса задач по порядку: {'; '.join(map(format_number, weights))}."
    if settings.due and settings.late == "penalty":
        passing += f" За опоздание балл снижается на {format_number(settings.late_penalty)}."
    elif settings.due and settings.late == "refuse":
        passing += " После срока сайт работу не примет."
    topics: dict[str, Text] = {
        "Общие правила.": joined(" ", map(prose, paper.rules)),
        "Что сдать.": joined(" ", _what_to_hand_in(paper, settings, bool(on_diagrams))),
        "Графики.": on_diagrams,
        "Записка.": _report_rules(settings) if paper.report else "",
        "Зачёт.": passing + " Без пояснительной записки работа не зачитывается." * paper.report,
    }
    said = (Paragraph((bold(topic), " ", text)) for topic, text in topics.items() if text)
    return Block(Panel(tuple(said), "closing"))


def _report_rules(settings: Settings) -> str:
    return (
        "Пояснительную записку пишите в выданном вам файле Word; сдайте его или сделанный из него "
        f"PDF вместе с бланком. {settings.report_rules}"
    )


def _what_to_hand_in(paper: Paper, settings: Settings, form_has_diagrams: bool) -> Iterator[Text]:
    problems = [solution.problem for solution in paper.solutions]
    form = "Свой бланк Excel с ответами в указанных единицах"
    if any(map(paper.to_measure, problems)):
        form += ", на листе «Данные» — свои показания приборов"
    if any(problem.spec.diagrams for problem in problems):
        where = "в записке" if paper.report else "отдельно, преподавателю"
        form += f"; чертежи{', которых нет в бланке,' * form_has_diagrams} — {where}"
    yield f"{form}."
    yield precision_rule(problems, settings)
    if paper.link:
        action = "Проверить себя и сдать" if settings.checks else "Сдать"
        yield f"{action} бланк можно по ссылке или QR-коду вверху листа."
    if paper.self_check:
        yield _SELF_CHECK
    yield settings.hand_in


def precision_rule(problems: Sequence[Problem], settings: Settings) -> Text:
    """The sentences on significant digits, the tolerance and the constants that may be rounded."""
    roundings = ", ".join(_roundings(problems))
    return prose(
        "В ответах и по ходу расчёта оставляйте не меньше трёх значащих цифр, "
        "если не указана другая точность. "
        f"Допуск — {format_number(settings.tolerance)}{NO_BREAK_SPACE}%, если не указан другой."
        + (roundings and f" Можно принять {roundings}.")
    )


@lru_cache(maxsize=1024)
def asked_blocks(problem: Problem, to_draw: tuple[Text, ...], tolerance: float) -> list[Block]:
    """«Найти»: the asked steps, the tables to fill, what is special about each, what to draw."""
    shown = in_grids(problem.grids, problem.asked)
    codes = f"коды в бланке: {problem.code(problem.asked[0])} и т.{NO_BREAK_SPACE}д."
    legend = Styled((bold("жирным"), f" — главные ответы · {codes}"), "aside")
    items = [_asked_cells(problem, step) for step in shown if isinstance(step, Step)]

    def blank(step: Quantity) -> PrintedCell:
        return PrintedCell(bold(step.id) if step in problem.main_steps else step.id, "blank")

    grids = [each for each in shown if isinstance(each, Grid)]
    tables = (grid_blocks(x, blank, x.title, main=problem.main_steps) for x in grids)
    parts = [block.content for table in tables for block in table]
    if items:
        is_first = isinstance(shown[0], Step)
        parts.insert(0 if is_first else len(parts), two_columns(items))
    parts[0] = (Heading(3, (legend, "Найти")), parts[0])
    if demands := _all_demands(problem, grids, tolerance / 100):
        parts[-1] = (parts[-1], Paragraph((demands, "."), "table-note"))
    if to_draw:
        parts[-1] = (parts[-1], drawing_task(to_draw))
    return list(map(Block, parts))


def _asked_cells(problem: Problem, step: Step) -> Cells:
    name = PrintedCell(prose(step.name), "main-answer" if step in problem.main_steps else "")
    symbol = (Symbol(step.symbol), step.unit.text and with_unit(f", {step.unit.text}"))
    return name, PrintedCell(symbol, "value"), PrintedCell(step.id, "code")


def _all_demands(problem: Problem, grids: Sequence[Grid], tolerance: float) -> Text:
    """Each demand after the steps that it is made of. A whole column is named once."""
    demands: dict[str, dict[str, Quantity]] = defaultdict(dict)
    for step in problem.asked:
        for demand in _demands(step, tolerance):
            demands[demand][step.id] = step
    for column in (column for grid in grids for column in grid.columns):
        ids = [cell.id for cell in column.cells.values()]
        for steps in (each for each in demands.values() if each.keys() >= set(ids)):
            steps |= dict.fromkeys(ids, column)

    def named(steps: Iterable[Quantity]) -> Text:
        names = (Symbol(x.symbol) if x.symbol else prose(x.name) for x in steps)
        return joined(", ", dict.fromkeys(names))

    return joined("; ", ((named(x.values()), f"{NO_BREAK_SPACE}— {y}") for y, x in demands.items()))


def drawing_task(to_draw: tuple[Text, ...]) -> Paragraph:
    """«Начертить», and the problem's words on what to draw."""
    first = uncapitalised(to_draw[0]) if isinstance(to_draw[0], str) else to_draw[0]
    return Paragraph((bold("Начертить"), " ", first, *to_draw[1:]), "diagrams")


def _demands(step: Step, tolerance: float) -> Iterator[str]:
    """The phrases that say how a step's answer differs from the rest in kind or precision."""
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
    """The rounded values of constants that marking also accepts, such as «π = 3,14»."""
    found = [
        f"${given.symbol}${NO_BREAK_SPACE}={NO_BREAK_SPACE}{given.format(value)}"
        for problem in problems
        for given in problem.givens.values()
        for value in given.also
    ]
    if any("pi" in step.names for problem in problems for step in problem.steps.values()):
        found.append(f"π{NO_BREAK_SPACE}={NO_BREAK_SPACE}3,14")
    return list(dict.fromkeys(found))


def _qr_code(link: str) -> SvgImage | None:
    """The link as a QR code; None if the link is too long for one."""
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
    return SvgImage(
        '<svg xmlns="http://www.w3.org/2000/svg" width="20mm" height="20mm" '
        f'viewBox="0 0 {len(rows)} {len(rows)}" font-family="RGR Serif"><path d="{bars}"/></svg>'
    )
