"""The instructor's worked solution of one variant."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count, groupby
from operator import attrgetter
from pathlib import Path

from grader.common.parallel import map_in_chunks
from grader.course.formula import Values
from grader.course.grids import Grid, in_grids
from grader.course.model import Problem
from grader.course.step_model import Quantity, Step
from grader.documents.diagrams import plot_block, render_plot
from grader.documents.grids import grid_blocks, value_cell
from grader.documents.notes import symbols_of
from grader.documents.problem_blocks import problem_heading, statement_blocks
from grader.documents.prose import prose
from grader.documents.runs import ems_wide
from grader.documents.statement import digits_of, givens_in_use, solved_text, value_text
from grader.documents.tree import (
    Block,
    Document,
    Heading,
    Node,
    Panel,
    Paragraph,
    PrintedCell,
    Styled,
    Symbol,
    Text,
    Varying,
    bold,
    joined,
)
from grader.documents.worked_steps import Working
from grader.records.model import Paper, Student
from grader.solving import Solution
from grader.solving.plan import loops
from grader.solving.solution import remarks, right_values

_ANSWER_EMS = 47
_SOLUTIONS_PER_TASK = 25
_SAMPLE_READINGS = (
    "Показания приборов здесь — образец: работа проверяется по показаниям самого студента."
)
_BY_ITERATION = (
    " последовательными приближениями. "
    "Ниже приведено последнее приближение: его подстановка служит проверкой."
)


def solution_documents(files: Mapping[Path, Sequence[Paper]]) -> list[Document]:
    """A worked solution for each path. The papers listed under one path have the same data."""
    distinct = dict.fromkeys(each for papers in files.values() for each in papers[0].solutions)
    # A problem's variants lie together, so that a worker typesets their common formulas once.
    solutions = sorted(distinct, key=attrgetter("problem.id"))
    typeset = map_in_chunks(working_blocks, solutions, _SOLUTIONS_PER_TASK, worth_from=30)
    workings = dict(zip(solutions, typeset, strict=True))
    return [_document(papers, path, workings) for path, papers in files.items()]


def _document(
    papers: Sequence[Paper], path: Path, workings: Mapping[Solution, Sequence[Block]]
) -> Document:
    paper = papers[0]
    blocks = [_head(papers)]
    for number, solution in enumerate(paper.solutions, 1):
        blocks.append(problem_heading(number, solution.problem))
        blocks += [*statement_blocks(solution, all_givens=True), *workings[solution]]
    whose = f"вариант {paper.student.variant}"
    whose = f"{paper.student.name}, {whose}" if paper.stamp.unique else whose
    title, footer = f"Решение: {whose}", f"Для преподавателя · {whose}"
    return Document(path, title, blocks, footer, is_cached=True, in_bundle=False)


def _head(papers: Sequence[Paper]) -> Block:
    paper, students = papers[0], "; ".join(_described(each.student) for each in papers)
    variant = f"Решение варианта {paper.student.variant}{' с личными данными' * paper.stamp.unique}"
    lines: list[Node] = [
        Paragraph("Для преподавателя", "institution"),
        Heading(1, prose(paper.course_title)),
        Paragraph(Styled(Varying(variant, 42), "student")),
        Paragraph(Varying(students, 56), "small"),
    ]
    if any(paper.to_measure(each.problem) for each in paper.solutions):
        lines.append(Paragraph(_SAMPLE_READINGS, "small"))
    return Block(Panel(tuple(lines), "head"))


def _described(student: Student) -> str:
    book = student.printed_record_book and f"№ {student.printed_record_book}"
    known = ", ".join(filter(None, (student.group, book)))
    return f"{student.name} ({known})" if known else student.name


def working_blocks(solution: Solution) -> tuple[Block, ...]:
    """The blocks that follow a problem's statement: its steps, remarks, plots and answers."""
    problem, values = solution.problem, solution.values
    which = "тех единицах, в которых даны" if problem.spec.workbook else "единицах СИ"
    units = Styled(f"(числа подставлены в {which})", "hint")
    blocks = [Block(Heading(3, ("Решение ", units), "solution"), keep_with_next=True)]
    blocks += _step_blocks(solution)
    for remark in remarks(problem, values):
        text = prose(solved_text(problem, remark.text, values))
        blocks.append(Block(Paragraph((bold("Замечание."), " ", text), "remark")))
    for plot in problem.spec.plot:
        title = solved_text(problem, plot.title, values)
        blocks.append(plot_block(render_plot(problem, plot, values), title))
    *earlier, last = blocks
    answers = tuple(Paragraph(Varying(line, _ANSWER_EMS)) for line in _answer_lines(solution))
    return (*earlier, replace(last, keep_with_next=True), Block(Panel(answers, "answers")))


def _step_blocks(solution: Solution) -> Iterator[Block]:
    """Each step worked out. Of a table, only the first row and any cell that goes another way."""
    problem, numbers = solution.problem, count(1)
    grid_of = {name: grid for grid in problem.grids for name in grid.places}
    loop_notes, in_use = _loop_notes(problem), [given.id for given in givens_in_use(solution)]
    for grid, run in groupby(problem.steps.values(), lambda step: grid_of.get(step.id)):
        steps = list(run)
        table = in_grids(problem.grids, steps)[0]
        if grid and isinstance(table, Grid):
            ways = {_way(grid, step, solution.values): step for step in reversed(steps)}
            steps = [step for step in steps if step in ways.values()]
        for step in steps:
            yield _caption(problem, step, next(numbers), loop_notes.get(step, ()))
            yield Working(solution, step).block()
        if grid and isinstance(table, Grid):
            yield from _results(solution, grid.only({*table.places, *in_use}))


def _way(grid: Grid, step: Step, values: Values) -> Hashable:
    """What cells that are worked alike share: the column, the case taken, and the columns read."""
    row, column = grid.places[step.id]
    read = (grid.places[name] for name in step.names if name in grid.places)
    taken = step.rule.taken(values)
    case = step.rule.results.index(taken) if taken in step.rule.results else None
    source = type(step.rule), len(step.names - grid.places.keys())
    return column, case, source, frozenset((each, at == row) for at, each in read)


def _results(solution: Solution, grid: Grid) -> list[Block]:
    """The table of all the rows, with main answers in bold and a choice's other options."""
    problem, values = solution.problem, solution.values
    steps = (step for name in grid.places if (step := problem.steps.get(name)))
    options = {step.id: right_values(problem, step, values) for step in steps}

    def cell(quantity: Quantity) -> PrintedCell:
        if given := problem.givens.get(quantity.id):
            return value_cell(given, given.format(values[given.id]))
        step = problem.steps[quantity.id]
        is_main = step in problem.main_steps
        key, *others = (
            value_cell(step, step.kind.text(x, digits_of(step, x)), "b" * (is_main and not at))
            for at, x in enumerate(options[step.id])
        )
        also = joined("; ", (each.text for each in others))
        return PrintedCell((key.text, " (", also, ")")) if others else key

    note = "В скобках — другой выбор, который тоже засчитывается."
    words = "Остальные строки считаем так же и сводим расчёт в таблицу."
    tables = grid_blocks(grid, cell, grid.title, note * any(each[1:] for each in options.values()))
    return [Block(Paragraph(words, "caption"), keep_with_next=True), *tables]


def _answer_lines(solution: Solution) -> Iterator[Text]:
    """The lines of the closing «Ответ». No answer is split between two lines."""
    line: Text = bold("Ответ:")
    problem, used = solution.problem, ems_wide(line)
    asked = in_grids(problem.grids, problem.asked)
    for step in asked:
        answer = (_answer(step, solution.values), "." if step is asked[-1] else ";")
        if (used := used + ems_wide((" ", answer))) <= _ANSWER_EMS:
            line = (line, " ", answer)
        else:
            yield line
            line, used = answer, ems_wide(answer)
    yield line


def _answer(asked: Quantity | Grid, values: Values) -> Text:
    if isinstance(asked, Grid):
        symbols = (Symbol(x.symbol) if x.symbol else prose(x.name) for x in asked.columns)
        return joined(", ", symbols), " — в таблице"
    name = f"{asked.name[:1].lower()}{asked.name[1:]} — "
    subject = (Symbol(asked.symbol), " = ") if asked.symbol else prose(name)
    return subject, prose(value_text(asked, values[asked.id]))


@lru_cache(maxsize=8192)
def _caption(problem: Problem, step: Step, number: int, before: Node) -> Block:
    """The words above a step's formula, which the variants share."""
    code = Styled(problem.code(step), "aside") if step.asked else ""
    name = (" ", prose(step.name), _tables_read(problem, step), ". ", prose(step.explain))
    caption = Paragraph((code, bold(f"{number}."), name), "caption")
    return Block((before, caption), keep_with_next=True)


@lru_cache(maxsize=256)
def _loop_notes(problem: Problem) -> dict[Step, Node]:
    return {members[0]: _loop_note(members) for members in loops(problem)}


def _loop_note(members: Sequence[Step]) -> Paragraph:
    symbols = symbols_of(members)
    why = ("Величина ", symbols, " входит в обе части формулы, поэтому находим её")
    if members[1:]:
        why = ("Величины ", symbols, " зависят друг от друга, поэтому находим их")
    return Paragraph((why, _BY_ITERATION), "caption")


def _tables_read(problem: Problem, step: Step) -> Text:
    """« (по таблице «…»)», for a step that reads its value from handbook tables."""
    names = () if step.rule.is_choice or step.rule.balances else step.rule.names
    tables = {name.partition(".")[0] for name in names if "." in name}
    titles = [f"«{each.title}»" for name, each in problem.handbooks.items() if name in tables]
    return prose(f" (по таблице {', '.join(titles)})") if titles else ""
