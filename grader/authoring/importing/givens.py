"""Compares a problem's givens with its variant tables, to find what is needless or doubtful."""

from collections.abc import Iterator

from grader.authoring.importing import questions
from grader.authoring.importing.layout import moved
from grader.authoring.importing.model import (
    NO_MARK,
    ProblemDraft,
    Quantity,
    Question,
)
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.typed_results import TypedResults
from grader.authoring.importing.variant_tables import VariantLine
from grader.authoring.importing.variants import TableCopy
from grader.course.cells.addresses import Area, Place
from grader.course.cells.syntax import walk
from grader.errors import InputError
from grader.quantities.cells import cell_text
from grader.tables.headers import DASHES, Headers, aliases_of


def sift_givens(roles: Roles, copies: list[TableCopy], only_asked: bool) -> None:
    """Finds which givens vary, asks about the doubtful ones, and drops the needless ones."""
    draft = roles.draft
    read = {each for step in draft.steps for each in step.reads}
    blocks = (block for copy in copies for block in copy.read.blocks)
    held = {x.given: len({*map(cell_text, x.table.cells[x.given])}) > 1 for x in blocks}
    for given in draft.givens:
        given.varies = held.get(given.id, given in read and roles.is_picker(given.cell))
    results = TypedResults(roles, [given for given in draft.givens if given.varies])
    for given in draft.givens:
        role = roles.marks.get(given.cell, NO_MARK).role
        is_filled = (
            given.id in held or given.cell in roles.lines or given.value not in (None, *DASHES)
        )
        is_needed = given in read or role == "given"
        if role == "unused" and is_needed:
            mend = "Оставьте её исходным данным или не спрашивайте то, что из неё считают."
            raise InputError("эту ячейку читают формулы ответов", mend, place=str(given.cell))
        if role == "unused" or not is_filled:
            _drop(draft, given)
        elif not role and (question := _question(results, given, is_needed, only_asked)):
            draft.questions.append(question)
        elif not (is_needed or given.table or (not only_asked and _is_listed(roles, given, read))):
            _drop(draft, given)


def stray_lines(survey: Survey, table: Area, copies: list[TableCopy]) -> Iterator[VariantLine]:
    """The lines that every problem skips, and that no row names and no formula pulls from."""
    own = {x for place, x in survey.labels.items() if not survey.variant_table_of(place)}
    rows = [Headers(aliases_of({"_": (each.name, each.symbol)})) for each in own]
    pulled = {
        survey.line_of(node) if isinstance(node, Place) else survey.pulled_line(place, node)
        for place, tree in survey.trees.items()
        for node in walk(tree)
    }
    seen = set[tuple[str, ...]]()
    for line in survey.variant_lines[table][1:]:
        levels = tuple(filter(None, map(survey.book.text, line.headers)))
        is_skipped = all(
            any(x in each or each in x for x in levels for each in copy.skipped) for copy in copies
        )
        is_known = line in pulled or survey.is_worked_line(line) or levels in seen
        is_filled = line.label and any(map(survey.book.text, line.values.places))
        if (
            is_filled
            and is_skipped
            and not is_known
            and not any(x.read_levels(levels)[0] for x in rows)
        ):
            seen.add(levels)
            yield line


def _question(
    results: TypedResults, given: Quantity, is_needed: bool, only_asked: bool
) -> Question | None:
    roles = results.roles
    if given.varies:
        is_read = is_needed or roles.survey.is_read(given.cell) or roles.is_picker(given.cell)
        return None if is_read else questions.about_unread(given)
    may_go_stale = results.varying and (is_needed or not only_asked)
    why = results.why(given) if may_go_stale else ""
    return questions.about_result(roles, given, why) if why else None


def _drop(draft: ProblemDraft, given: Quantity) -> None:
    """Leaves a given's cell unnamed."""
    del draft.quantities[given.cell]
    for step in draft.steps:
        step.reads = [each for each in step.reads if each is not given]


def _is_listed(roles: Roles, given: Quantity, read: set[Quantity]) -> bool:
    """Whether a number that no answer needs stands in a list of those that they do need."""
    block = [given]
    for each in block:
        near = (roles.draft.quantities.get(moved(each.cell, x, False)) for x in (-1, 1))
        block += [x for x in near if x and x.is_given and x not in block]
    is_own = given.cell.sheet == roles.draft.sheet and not roles.is_picker(given.cell)
    return is_own and 2 * len(read.intersection(block)) >= len(block)
