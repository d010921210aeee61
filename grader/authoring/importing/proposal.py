"""A workbook and the author's markup → the problems that they give, and the open questions."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from grader.authoring.importing import questions, texts
from grader.authoring.importing.charts import write_diagrams
from grader.authoring.importing.checking import check_formulas
from grader.authoring.importing.conventions import mark_printed
from grader.authoring.importing.found_values import write_found_values
from grader.authoring.importing.givens import sift_givens, stray_lines
from grader.authoring.importing.handbooks import write_handbooks
from grader.authoring.importing.marks import marks_by_cell, place_of
from grader.authoring.importing.model import (
    Mark,
    Markup,
    ProblemDraft,
    Proposal,
    sentence_start,
)
from grader.authoring.importing.naming import KeptIds, name_quantities
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.variant_tables import is_about_variants
from grader.authoring.importing.variants import TableCopy, has_number_of, own_tables, write_tables
from grader.authoring.importing.workbook import as_area
from grader.common.cancelling import interruptible
from grader.course.cells.addresses import Place, sheet_named
from grader.course.cells.syntax import Call
from grader.errors import InputError

_DATA_SHEET = re.compile("данн|значени|вспомог|справ|конст|парам|data|input", re.IGNORECASE)


@dataclass(frozen=True)
class Kept:
    """The names that an earlier import gave, and that stay."""

    problems: Mapping[str, str] = field(default_factory=dict)
    """Each problem's id, by its sheet."""
    ids: Mapping[str, KeptIds] = field(default_factory=dict)
    """By the problem's id."""
    taken: frozenset[str] = frozenset()
    """The ids that no new problem may get."""


@interruptible()
def propose_from(survey: Survey, markup: Markup, kept: Kept | None = None) -> Proposal:
    """Raises InputError, with the sheet and the cell, for what can't become a problem."""
    kept, marks = kept or Kept(), marks_by_cell(survey, markup)
    worked = worked_sheets(survey, marks)
    sheets = _problem_sheets(survey, markup, marks, worked)
    every = [name for name in survey.book.sheets if name in (*worked, *sheets)]
    numbers = (f"p{number}" for number in range(1, 1000))
    free = (name for name in numbers if name not in kept.taken)
    readers, used = [], set[Place]()
    for sheet in sheets:
        draft = ProblemDraft(kept.problems.get(sheet) or next(free), sheet)
        own = [place for place in marks if _owner(place, sheets, every) == sheet]
        readers.append(_Reader(_roles(survey, draft, marks), markup.only_asked, every, used))
        readers[-1].read(own, kept.ids.get(draft.id, {}))
    _ask_about_lines(readers, marks)
    readers[0].draft.notes += texts.notes_on_other_sheets(readers[0].roles, used)
    return Proposal(survey.book, markup, every, [reader.draft for reader in readers])


def worked_sheets(survey: Survey, marks: Mapping[Place, Mark]) -> list[str]:
    """The visible sheets on which something is worked out."""
    visible = [name for name, sheet in survey.book.sheets.items() if not sheet.hidden]
    found = {
        name: roles
        for name in visible
        if (roles := _roles(survey, ProblemDraft("", name), marks)).worked_cells()
    }
    plain = [name for name, roles in found.items() if not roles.is_variant_per_row]
    symbols = {label.symbol for place, label in survey.labels.items() if place.sheet in plain}

    def is_key_of_another(sheet: str) -> bool:
        lines = [
            x for at, each in survey.variant_lines.items() if at.sheet == sheet for x in each[1:]
        ]
        return all(x.label.symbol in symbols for x in lines if not survey.is_worked_line(x))

    def is_auxiliary(sheet: str) -> bool:
        """Whether a sheet is named as one of data, and another computes with all its results."""
        others = (tree for x, tree in survey.trees.items() if x.sheet != sheet and x.sheet in plain)
        read = {x for tree in others if isinstance(tree, Call) for x in survey.references(tree)}
        return read.issuperset(found[sheet].worked_cells()) and bool(_DATA_SHEET.search(sheet))

    own = [name for name in found if name in plain or not (plain and is_key_of_another(name))]
    return [name for name in own if not is_auxiliary(name)] or own


def _problem_sheets(
    survey: Survey, markup: Markup, marks: Mapping[Place, Mark], worked: list[str]
) -> list[str]:
    if markup.sheet:
        return [sheet_named(markup.sheet, survey.book.sheets)]
    named = {at.sheet for at, mark in marks.items() if mark.role == "asked" or mark.is_found}
    own = named if markup.only_asked or not worked else {*worked}
    if not own:
        raise _no_solution("")
    return [name for name in survey.book.sheets if name in own]


def _owner(place: Place, sheets: list[str], worked: list[str]) -> str:
    """The problem that a marked cell belongs to. With `--sheet` there is only one."""
    if place.sheet in sheets or (sheets[1:] and place.sheet in worked):
        return place.sheet
    return next((each for each in sheets if has_number_of(as_area(place), each)), sheets[0])


def _no_solution(sheet: str) -> InputError:
    return InputError(
        "не найдено решение" if sheet else "в книге не найдено решение",
        "Считайте результаты формулами и подпишите их: в строке слева или в шапке сверху. "
        "Или назовите их ячейки: --ask C10:C17.",
        place=f"лист «{sheet}»" * bool(sheet),
    )


def _roles(survey: Survey, draft: ProblemDraft, marks: Mapping[Place, Mark]) -> Roles:
    sources = {
        at: [place_of(survey.book, x) for x in mark.references.values()]
        for at, mark in marks.items()
    }
    roles = Roles(survey, draft, marks, sources, dict(survey.labels))
    for table, lines in survey.variant_lines.items():
        if table.sheet == draft.sheet and any(map(survey.is_worked_line, lines)):
            roles.is_variant_per_row = True
            roles.labels |= {line.values.first: line.label for line in lines if line.label}
    return roles


@dataclass
class _Reader:
    """Makes one sheet into a problem."""

    roles: Roles
    only_asked: bool
    sheets: list[str]
    used: set[Place]
    """The cells whose texts have gone into some problem."""
    copies: list[TableCopy] = field(default_factory=list)

    @property
    def draft(self) -> ProblemDraft:
        return self.roles.draft

    def read(self, marked: list[Place], kept: KeptIds) -> None:
        roles, draft, survey = self.roles, self.draft, self.roles.survey
        roles.read(self._asked(marked), marked, self.only_asked)
        if not any(step.role == "asked" for step in draft.steps):
            raise _no_solution(draft.sheet)
        check_formulas(roles)
        name_quantities(draft, kept)
        rules = write_found_values(roles)
        sift_givens(roles, own_tables(roles, self.sheets), self.only_asked)
        self.copies = own_tables(roles, self.sheets)
        write_tables(roles, self.copies, is_shared=len(self.sheets) > 1)
        self._mark_main()
        self.used |= write_handbooks(roles) | survey.layouts[draft.sheet].headers
        self.used.update(*(table.sources for table in survey.tables))
        filled = (x for x in roles.labels if x in draft.quantities or survey.book.text(x))
        self.used.update(*(roles.label(place).sources for place in (*filled, *draft.quantities)))
        has_statement = texts.write_statement(roles, self.used)
        texts.carry_asides(roles, self.used)
        draft.fields["rules"] += rules + mark_printed(roles, has_statement)
        write_diagrams(roles)
        draft.notes += texts.notes_on_what_is_left(roles, self.used, self.only_asked)

    def _asked(self, own: list[Place]) -> list[Place]:
        roles = self.roles
        marked = [place for place in own if roles.marks[place].role == "asked"]
        for place in marked:
            if roles.is_data(place):
                self.draft.notes.append(
                    f"{sentence_start(place)}: здесь исходное данное, и оно не спрашивается. "
                    "Если это число подбирают или округляют, задайте --seek или --round-up."
                )
        return marked + ([] if self.only_asked else roles.worked_cells())

    def _mark_main(self) -> None:
        """The values in bold; if they don't stand out, those that no other answer reads."""
        asked = [step for step in self.draft.steps if step.role == "asked"]
        details = self.roles.survey.book.details
        main = [step for step in asked if step.cell[1:] in details[step.cell.sheet].bold]
        if not 0 < len(main) < len(asked):
            read = {each for step in self.draft.steps for each in step.reads}
            main = [x for x in asked if x not in read or "equation" in x.fields]
        for step in main:
            step.fields["main"] = True


def _ask_about_lines(readers: list[_Reader], marks: Mapping[Place, Mark]) -> None:
    """Asks about each line of a variant table that is no quantity of any worked sheet."""
    survey, sheets = readers[0].roles.survey, readers[0].sheets
    for table in survey.variant_tables:
        takers = [each for each in readers if table in each.draft.variant_areas]
        owners = [x for x in readers if not sheets[1:] or has_number_of(table, x.draft.sheet)]
        if not takers and not (owners and is_about_variants(survey.book, table)):
            if len(readers) == len(sheets):
                note = f"Лист «{table.sheet}»: таблица вариантов не используется."
                readers[0].draft.notes.append(note)
            continue
        reader = (takers or owners)[0]
        copies = [copy for each in takers for copy in each.copies if copy.table == table]
        tied = {survey.line_of(place_of(survey.book, x.line)) for x in marks.values() if x.line}
        for line in stray_lines(survey, table, copies):
            if line.values.first not in marks and line not in tied:
                reader.draft.questions.append(questions.about_line(reader.roles, line))
