"""The instructor's worked solution of one variant."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from pathlib import Path

from markupsafe import Markup

from grader.common.parallel import map_in_chunks
from grader.common.resources import EM
from grader.course.model import Problem
from grader.course.step_model import Step
from grader.documents.diagrams import render_plot
from grader.documents.print_templates import block
from grader.documents.problem_blocks import problem_heading, statement_blocks
from grader.documents.statement import solved_text, value_text
from grader.documents.worked_steps import Working
from grader.pdf import Block, Document
from grader.pdf.ink.letters import advance
from grader.pdf.ink.lines import ems_wide
from grader.quantities.notation import prose_html, symbol_html
from grader.records.model import Paper
from grader.solving import Solution
from grader.solving.plan import loops
from grader.solving.solution import remarks

_ANSWER_EMS = 47
_SOLUTIONS_PER_TASK = 25


def solution_documents(files: Mapping[Path, Sequence[Paper]]) -> list[Document]:
    """The papers of one file have the same solutions: they share a variant, or there is one."""
    distinct = dict.fromkeys(each for papers in files.values() for each in papers[0].solutions)
    # A problem's variants lie together, so that a worker typesets their common formulas once.
    solutions = sorted(distinct, key=attrgetter("problem.id"))
    typeset = map_in_chunks(_working, solutions, _SOLUTIONS_PER_TASK, worth_from=30)
    workings = dict(zip(solutions, typeset, strict=True))
    return [_document(papers, path, workings) for path, papers in files.items()]


def _document(
    papers: Sequence[Paper], path: Path, workings: Mapping[Solution, Sequence[Block]]
) -> Document:
    paper = papers[0]
    blocks = [block("worked.head", paper, [each.student for each in papers])]
    for number, solution in enumerate(paper.solutions, 1):
        blocks.append(problem_heading(number, solution.problem))
        blocks += [*statement_blocks(solution, all_givens=True), *workings[solution]]
    whose = f"вариант {paper.student.variant}"
    whose = f"{paper.student.name}, {whose}" if paper.stamp.unique else whose
    title, footer = f"Решение: {whose}", f"Для преподавателя · {whose}"
    return Document(path, title, blocks, footer, is_cached=True, in_bundle=False)


def _working(solution: Solution) -> tuple[Block, ...]:
    problem, values = solution.problem, solution.values
    blocks = [block("worked.title", heading=True)]
    for step, caption in zip(problem.steps.values(), _captions(problem), strict=True):
        blocks += [caption, Working(solution, step).block()]
    for remark in remarks(problem, values):
        blocks.append(block("worked.remark", solved_text(problem, remark.text, values)))
    for plot in problem.spec.plot:
        title = solved_text(problem, plot.title, values)
        blocks.append(block("problem.plot", title, render_plot(problem, plot, values)))
    *earlier, last = blocks
    answers = block("worked.answers", _answer_lines(solution), _ANSWER_EMS)
    return (*earlier, replace(last, keep_with_next=True), answers)


def _answer_lines(solution: Solution) -> list[Markup]:
    lines, asked = [Markup("<b>Ответ:</b>")], solution.problem.asked
    used, space = ems_wide(lines[0]), advance(" ", "regular") / EM
    for step in asked:
        value = prose_html(value_text(step, solution.values[step.id]))
        subject = symbol_html(step.symbol) + " = " if step.symbol else _named(step)
        answer = subject + value + ("." if step is asked[-1] else ";")
        width = ems_wide(answer)
        if (used := used + space + width) <= _ANSWER_EMS:
            lines[-1] += " " + answer
        else:
            lines.append(answer)
            used = width
    return lines


def _named(step: Step) -> Markup:
    return prose_html(f"{step.name[:1].lower()}{step.name[1:]} — ")


@lru_cache(maxsize=256)
def _captions(problem: Problem) -> list[Block]:
    """The words above each step's formula, which all variants share."""
    begun = {members[0]: members for members in loops(problem)}
    return [
        block(
            "worked.caption",
            number,
            step,
            problem.code(step),
            _tables_read(problem, step),
            begun.get(step),
            heading=True,
        )
        for number, step in enumerate(problem.steps.values(), 1)
    ]


def _tables_read(problem: Problem, step: Step) -> list[str]:
    formulas = step.rule.formulas if step.rule.results else []
    tables = {name.partition(".")[0] for each in formulas for name in each.names if "." in name}
    return [handbook.title for name, handbook in problem.handbooks.items() if name in tables]
