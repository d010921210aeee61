"""A workbook and the author's markup → the problems that they give, and the open questions."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from grader.authoring.importing import questions, texts
from grader.authoring.importing.charts import write_diagrams
from grader.authoring.importing.conventions import mark_printed
from grader.authoring.importing.found_values import write_found_values
from grader.authoring.importing.handbooks import write_handbooks
from grader.authoring.importing.layout import moved
from grader.authoring.importing.model import (
    NO_MARK,
    Mark,
    Markup,
    ProblemDraft,
    Proposal,
    Quantity,
    sentence_start,
)
from grader.authoring.importing.naming import KeptIds, name_quantities
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.variant_tables import VariantLine, is_about_variants
from grader.authoring.importing.variants import TableCopy, has_number_of, own_tables, write_tables
from grader.authoring.importing.workbook import Workbook
from grader.common.cancelling import interruptible
from grader.course.cells.addresses import Area, Place, parse_area, sheet_named
from grader.course.cells.syntax import Call, walk
from grader.errors import InputError
from grader.quantities.cells import cell_text
from grader.tables.headers import DASHES, Headers, aliases_of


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
    kept, marks = kept or Kept(), _marks(survey, markup)
    worked = worked_sheets(survey, marks)
    sheets = _problem_sheets(survey, markup, marks, worked)
    every = [name for name in survey.book.sheets if name in (*worked, *sheets)]
    numbers = (f"p{number}" for number in range(1, 1000))
    free = (name for name in numbers if name not in kept.taken)
    readers, used = [], set[Place]()
    for sheet in sheets:
        draft = ProblemDraft(kept.problems.get(sheet) or next(free), sheet)
        own = {
            at: mark for at, mark in marks.items() if at.sheet == sheet or at.sheet not in sheets
        }
        readers.append(_Reader(_roles(survey, draft, own), markup.only_asked, every, used))
        readers[-1].read(kept.ids.get(draft.id, {}), is_first=sheet == sheets[0])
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
        """Whether all that is worked out on a sheet is computed with on another."""
        others = (tree for x, tree in survey.trees.items() if x.sheet != sheet and x.sheet in plain)
        read = {x for tree in others if isinstance(tree, Call) for x in survey.references(tree)}
        return read.issuperset(found[sheet].worked_cells()) and not sheet.lower().startswith(
            "задач"
        )

    own = [name for name in found if name in plain or not (plain and is_key_of_another(name))]
    return [name for name in own if not is_auxiliary(name)] or own


def _place(book: Workbook, reference: str) -> Place:
    return parse_area(reference, "", book.sheets).first


def _marks(survey: Survey, markup: Markup) -> dict[Place, Mark]:
    """The marks by their cells. In a variant table, a line's first value stands for the line."""
    marks = {}
    for reference, mark in markup.cells.items():
        line = survey.line_of(place := _place(survey.book, reference))
        marks[line.values.first if line else place] = mark
        if mark.at_least and not (mark.step or mark.series):
            raise InputError("не сказано, как округлять", "Задайте шаг или ряд.", place=str(place))
        if mark.line and not survey.line_of(header := _place(survey.book, mark.line)):
            mend = "Назовите заголовок её строки или столбца."
            raise InputError("эта ячейка не из таблицы вариантов", mend, place=str(header))
    dragged = (each for place, mark in marks.items() for each in _dragged(survey, place, mark))
    return dict(dragged) | marks


def _dragged(survey: Survey, place: Place, mark: Mark) -> Iterator[tuple[Place, Mark]]:
    """The rule of a found value in a table holds for all the typed cells of its line."""
    table = survey.table_of.get(place)
    if not (table and mark.is_found):
        return
    named = {
        key: _place(survey.book, text)
        for key in ("seek", "equals", "at_least")
        if isinstance(text := getattr(mark, key), str) and text
    }
    own = {key: x for key, x in named.items() if survey.table_of.get(x) is table}
    for cell in table.line_through(place):
        if survey.book.text(cell) and not survey.book.has_formula(cell):
            steps = table.item_of(cell) - table.item_of(place)
            cells = {key: moved(x, steps, table.is_across).reference for key, x in own.items()}
            yield cell, mark.model_copy(update=cells)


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


def _no_solution(sheet: str) -> InputError:
    return InputError(
        "не найдено решение" if sheet else "в книге не найдено решение",
        "Считайте результаты формулами и подпишите их: в строке слева или в шапке сверху. "
        "Или назовите их ячейки: --ask C10:C17.",
        place=f"лист «{sheet}»" * bool(sheet),
    )


def _roles(survey: Survey, draft: ProblemDraft, marks: Mapping[Place, Mark]) -> Roles:
    sources = {
        place: [_place(survey.book, x) for x in named if x and isinstance(x, str)]
        for place, mark in marks.items()
        for named in [(mark.seek, mark.equals, mark.at_least, mark.line)]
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

    def read(self, kept: KeptIds, is_first: bool) -> None:
        roles, draft, survey = self.roles, self.draft, self.roles.survey
        roles.read(self._asked(is_first), self.only_asked)
        if not any(step.role == "asked" for step in draft.steps):
            raise _no_solution(draft.sheet)
        self._check_formulas()
        name_quantities(draft, kept)
        rules = write_found_values(roles)
        self._take_variants()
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

    def _asked(self, is_first: bool) -> list[Place]:
        roles, sheet = self.roles, self.draft.sheet
        marked = [at for at, mark in roles.marks.items() if mark.role == "asked"]
        marked = [at for at in marked if at.sheet == sheet or is_first]
        for place in marked:
            if roles.is_data(place):
                self.draft.notes.append(
                    f"{sentence_start(place)}: здесь исходное данное, и оно не спрашивается. "
                    "Если это число подбирают или округляют, задайте --seek или --round-up."
                )
        return marked + ([] if self.only_asked else roles.worked_cells())

    def _check_formulas(self) -> None:
        """Refuses a needed formula that can't be computed, or that belies its saved value."""
        roles, calculation = self.roles, self.roles.survey.book.calculation
        read = {each for step in self.draft.steps for each in step.reads}
        computed = [x.cell for x in (*self.draft.steps, *read) if x.cell in calculation.formulas]
        fixed = roles.fixed_cells
        for place in (each for each in computed if each not in fixed):
            calculation.program(place, self.draft.quantities)
        calculation.check(computed, fixed)
        for step in self.draft.steps if roles.is_variant_per_row else ():
            self._check_other_rows(step)

    def _check_other_rows(self, step: Quantity) -> None:
        """Refuses a variant whose own cell is not what the first variant's formula gives."""
        survey, book = self.roles.survey, self.roles.survey.book
        line = survey.line_of(step.cell) if book.has_formula(step.cell) else None
        for index, place in enumerate(line.values.places if line else ()):
            lines = survey.variant_lines[line.table] if line else []
            row = {each.values.first: book.figure(each.values.places[index]) for each in lines}
            found, saved = book.calculation.value(step.cell, row), book.figure(place)
            if (
                isinstance(found, float)
                and isinstance(saved, float)
                and not math.isclose(found, saved)
            ):
                raise InputError(
                    f"здесь стоит {cell_text(saved)}, а формула первого варианта даёт {found:.6g}",
                    "Протяните одну формулу на все варианты; разные случаи задайте через ЕСЛИ.",
                    place=str(place),
                )

    def _take_variants(self) -> None:
        """Finds which givens vary, asks about the doubtful ones, and drops the needless ones."""
        roles, draft = self.roles, self.draft
        read = {each for step in draft.steps for each in step.reads}
        held = {
            block.given: len({*map(cell_text, block.table.cells[block.given])}) > 1
            for copy in own_tables(roles, self.sheets)
            for block in copy.read.blocks
        }
        for given in draft.givens:
            given.varies = held.get(given.id, given in read and roles.is_picker(given.cell))
        varies = any(given.varies for given in draft.givens)
        for given in draft.givens:
            role = roles.marks.get(given.cell, NO_MARK).role
            is_blank = given.value is None or given.value in DASHES
            if role == "unused" and given in read:
                mend = "Оставьте её исходным данным или не спрашивайте то, что из неё считают."
                raise InputError("эту ячейку читают формулы ответов", mend, place=str(given.cell))
            if role == "unused" or (
                is_blank and given.id not in held and given.cell not in roles.lines
            ):
                self._drop(given)
            elif (
                varies
                and (why := questions.why_like_a_result(roles, given))
                and (given in read or not self.only_asked)
            ):
                draft.questions.append(questions.about_result(roles, given, why))
            elif (
                given.varies
                and not role
                and not roles.survey.is_read(given.cell)
                and given not in read
            ):
                if not (roles.is_variant_per_row and roles.is_picker(given.cell)):
                    draft.questions.append(questions.about_unread(given))
            elif (
                given not in read
                and role != "given"
                and not self._is_listed_with_givens(given, read)
            ):
                self._drop(given)
        self.copies = own_tables(roles, self.sheets)
        write_tables(roles, self.copies, is_shared=len(self.sheets) > 1)

    def _drop(self, given: Quantity) -> None:
        """Leaves a given's cell unnamed."""
        del self.draft.quantities[given.cell]
        for step in self.draft.steps:
            step.reads = [each for each in step.reads if each is not given]

    def _is_listed_with_givens(self, given: Quantity, read: set[Quantity]) -> bool:
        """Whether a number that no answer needs stands in a table, or among needed ones."""
        if given.table:
            return True
        if (
            self.only_asked
            or self.roles.is_picker(given.cell)
            or given.cell.sheet != self.draft.sheet
        ):
            return False
        block = [given]
        for each in block:
            near = (self.draft.quantities.get(moved(each.cell, x, False)) for x in (-1, 1))
            block += [x for x in near if x and x.is_given and x not in block]
        return 2 * len(read.intersection(block)) >= len(block)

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
        tied = {survey.line_of(_place(survey.book, x.line)) for x in marks.values() if x.line}
        for line in _stray_lines(survey, table, copies):
            if line.values.first not in marks and line not in tied:
                reader.draft.questions.append(questions.about_line(reader.roles, line))


def _stray_lines(survey: Survey, table: Area, copies: list[TableCopy]) -> Iterator[VariantLine]:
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
