"""Gives each needed cell its role, by following the formulas back from the asked cells."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace

from grader.authoring.importing.calculation_tables import CalculationTable
from grader.authoring.importing.labels import Label, known_unit, unit_field
from grader.authoring.importing.model import (
    NO_MARK,
    Mark,
    ProblemDraft,
    Quantity,
    Role,
    sentence_start,
)
from grader.authoring.importing.survey import Survey
from grader.authoring.importing.variant_tables import VariantLine, picks_variant
from grader.authoring.importing.workbook import as_area
from grader.authoring.symbols import notation
from grader.common.text import label_key
from grader.course.cells.addresses import Area, Place
from grader.course.cells.calculation import Calculation
from grader.course.cells.syntax import Call, Node, searched, walk
from grader.errors import InputError
from grader.quantities.cells import BrokenCell, DateCell
from grader.quantities.units import parse_unit
from grader.tables.headers import DASHES

_LONGEST_UNNAMED = 30
_PROBE = 1.2345
"""A number that is put into a cell to see whether a formula only converts it."""
_APPROXIMATIONS = re.compile("приближ|итерац|iterat|trial", re.IGNORECASE)
_HOW_SOUGHT = re.compile(
    r" ?\((?=[^()]*(подб[ои]р|подобр|поиск\w* решени|goal ?seek|solver))[^()]*\)"
    r"|(,| [-–—]) (подб[ои]р|подобр|goal ?seek)[^,]*$",
    re.IGNORECASE,
)
"""The author's reminder in a name, such as «(подбор параметра)», which is not for students."""


@dataclass
class Roles:
    """Reads one sheet into `draft.quantities`."""

    survey: Survey
    draft: ProblemDraft
    marks: Mapping[Place, Mark]
    sources: Mapping[Place, list[Place]]
    """The other cells that each mark names."""
    labels: dict[Place, Label]
    """The labels of the values outside the tables of calculations."""
    is_variant_per_row: bool = False
    """Whether the solution is in the variant table, whose first variant then stands for all."""
    lines: dict[Place, VariantLine] = field(default_factory=dict)
    """For each given that a formula or a mark ties to a variant table, its line."""
    pickers: dict[Place, Label] = field(default_factory=dict)
    """For each given that a formula pulls from such a table, the row by which it does."""
    unnamed: dict[Quantity, list[Place]] = field(default_factory=dict)
    """For each step, the cells between it and the quantities that it reads."""
    handbooks: dict[Area, list[Quantity]] = field(default_factory=dict)
    """The steps that search each handbook."""
    _pulled: set[Place] = field(default_factory=set)
    """The first cell of each line that a formula pulls from in the middle of its arithmetic."""
    _named: set[Place] = field(default_factory=set)
    """The cells that must be quantities, even if they have no label."""

    def worked_cells(self) -> list[Place]:
        """The sheet's formulas that are results, and so are asked unless the author says more."""
        survey = self.survey
        cells = (
            each for each in survey.book.calculation.formulas if each.sheet == self.draft.sheet
        )
        return [
            place
            for place in sorted(cells)
            if (place in self.labels or place in survey.table_of)
            and self._mark(place).role not in ("given", "unused")
            and not (self.is_data(place) or self.copied(place) or survey.is_position(place))
            and survey.is_answer(place)
            and survey.table_of.get(place) not in survey.reference_tables
        ]

    def read(self, asked: list[Place], marked: Collection[Place], only_asked: bool) -> None:
        """Fills the draft with the asked cells, all that they need, and the sheet's other givens.

        `marked` are the cells whose marks are this problem's own. Others count only if needed.
        """
        own = {place: self.marks[place] for place in marked}
        asked = [*asked, *(at for at, mark in own.items() if mark.is_found)]
        self._named = {*asked, *(at for at, mark in own.items() if mark.role == "worked")}
        data = (x for x in self.labels if x.sheet == self.draft.sheet and self.is_data(x))
        givens = [x for x in data if self._line(x) or self._is_computable(x)]
        givens += [at for at, mark in own.items() if mark.role == "given" or mark.line]
        while True:
            order = self._needed(sorted({*self._named, *givens}))
            found = (place for place in order if self._mark(place).is_found)
            if not (more := {x for place in found for x in self.sources[place]} - self._named):
                break
            self._named |= more
        self._name_enough(order)
        wanted = set(asked)
        for place in order:
            if role := self._role(place, place in wanted):
                self.add(place, role)
        # A table's first line tells its items apart, even if no formula reads it.
        for table, cell in [(x.table, x.cell) for x in self.draft.steps if x.table]:
            first = table.cell(table.item_of(cell), min(table.lines))
            is_free = first not in self.draft.quantities and not self._mark(first).role
            if is_free and self.is_data(first) and self._role(first, is_asked=False):
                self.add(first, "given")
        for step in self.draft.steps:
            self._link(step)
        for table in (
            {step.table for step in self.draft.steps if step.table} if not only_asked else ()
        ):
            self._hide_approximations(table)

    def add(self, place: Place, role: Role) -> Quantity:
        """Makes a cell a quantity of the problem."""
        label, value = self.label(place), self.survey.book.figure(place)
        if place in self.survey.book.calculation.contents.percentages:
            is_shown = role != "given"
            label = replace(label, unit="%" * is_shown, name=label.name.removesuffix(", %"))
            value = value * 100 if is_shown and isinstance(value, float) else value
        if role == "given" and (line := self._line(place)):
            self.lines[place] = line
            keys = self.survey.keys_of(self.survey.trees.get(place))
            self.pickers[place] = next((self.labels[x] for x in keys if x in self.labels), Label())
        table = self.survey.table_of.get(place)
        quantity = Quantity(place, role, label.name, label.symbol, label.unit, value, table=table)
        if (line := self.survey.line_of(place)) and place in self._pulled:
            quantity.fields["cell"] = line.values.reference
        if role == "given":
            quantity.fields |= {"value": value}
            quantity.fields |= (
                {"text": True} if isinstance(value, str) and value not in DASHES else {}
            )
        self.draft.quantities[place] = quantity
        return quantity

    def label(self, place: Place) -> Label:
        """A cell's label, with what the author has said of it."""
        survey, mark = self.survey, self._mark(place)
        if table := survey.table_of.get(place):
            label = table.lines[table.line_of(place)]
        else:
            line = self._line(place)
            label = self.labels.get(place, Label()).filled_from(line.label if line else Label())
            label = label or survey.nearest_label(place)
        details = survey.book.details.get(place.sheet)
        if (
            details
            and not label.unit
            and (shown := known_unit(details.suffixes.get(place[1:], "")))
        ):
            label = replace(label, unit=shown.text)
        if mark.seek:
            label = replace(label, name=_HOW_SOUGHT.sub("", label.name))
        return Label(
            label.name if mark.name is None else mark.name,
            label.symbol if mark.symbol is None else notation(mark.symbol),
            label.unit if mark.unit is None else unit_field(mark.unit),
            label.sources,
        )

    @property
    def fixed_cells(self) -> set[Place]:
        """The quantities' cells whose own formulas, if they have any, are never computed."""
        marked = {at for at, mark in self.marks.items() if mark.role == "given" or mark.is_found}
        return {*marked, *self.lines, *filter(self.is_picker, self.draft.quantities)}

    def is_picker(self, place: Place) -> bool:
        """Whether a cell holds the variant's number, or a digit of the record book."""
        if line := self.lines.get(place):
            return line.is_of_labels
        return picks_variant(self.labels.get(place, Label())) or place in self.survey.pickers

    def _mark(self, place: Place) -> Mark:
        return self.marks.get(place, NO_MARK)

    def _line(self, place: Place) -> VariantLine | None:
        """The line of a variant table that a cell is in, or that its whole formula pulls from."""
        survey = self.survey
        if line := survey.line_of(place):
            return None if self.is_variant_per_row and survey.is_worked_line(line) else line
        if self._mark(place).line:
            return survey.line_of(self.sources[place][0])
        return survey.pulled_line(place, survey.trees.get(place))

    def is_data(self, place: Place) -> bool:
        """Whether a cell's value is the author's choice, and not a result."""
        survey, mark = self.survey, self._mark(place)
        if mark.is_found or mark.role == "given" or mark.line:
            return not mark.is_found
        if not survey.book.has_formula(place) or self._line(place):
            return True
        if mark.role in ("asked", "worked") or place not in survey.trees:
            return False
        is_bare = not survey.references(survey.trees[place])
        return is_bare or picks_variant(self.labels.get(place, Label())) or place in survey.series

    def _is_computable(self, place: Place) -> bool:
        """False for a formula that the engine refuses, such as `=TODAY()`."""
        try:
            return not self.survey.book.has_formula(place) or bool(
                self.survey.book.calculation.program(place, ())
            )
        except InputError:
            return False

    def copied(self, place: Place) -> Place | None:
        """The cell that this one only shows again, maybe in another unit."""
        if place in self.draft.copies:
            return self.draft.copies[place]
        survey, tree = self.survey, self.survey.trees.get(place)
        source, *others = list(self._parts(place, tree)) or [as_area(place)]
        if others or not isinstance(source, Place) or place in self._named or self.is_data(place):
            return None
        if place not in self.labels or self.is_variant_per_row:
            return None
        line, own = survey.line_of(source), self.labels[place]
        its = line.label if line else self.labels.get(source, Label())
        is_from_data = source.sheet != place.sheet and not survey.book.has_formula(source)
        if source == tree and (line or (is_from_data and not its.symbol)):
            return source
        is_same = (
            line
            or (own.symbol and own.symbol == its.symbol)
            or (own.name and label_key(own.name) == label_key(its.name))
            or re.search(r"\bв (СИ|метрах|радианах)|\(СИ\)", own.name)
        )
        mine, other = (parse_unit(each.unit) for each in (own, its))
        if not is_same or mine.dimension != other.dimension:
            return None
        calculation = Calculation(survey.book.calculation.contents, [line.values] if line else [])
        found = calculation.value(place, {source: _PROBE})
        is_equal = isinstance(found, float) and math.isclose(
            mine.to_si(found), other.to_si(_PROBE), rel_tol=1e-3
        )
        return source if is_equal else None

    def _needed(self, targets: list[Place]) -> list[Place]:
        """These cells and all that they need, each after what it reads."""
        order: list[Place] = []
        seen: set[Place] = set()
        path: list[tuple[Place | None, Iterator[Place]]] = [(None, iter(targets))]
        while path:
            place = next((each for each in path[-1][1] if each not in seen), None)
            if place is not None:
                seen.add(place)
                path.append((place, iter(self._reads(place))))
            elif (done := path.pop()[0]) is not None:
                order.append(done)
        return order

    def _reads(self, place: Place) -> list[Place]:
        """The cells to be worked out before this one. A sought value precedes its equation."""
        if self._mark(place).at_least:
            return self.sources[place]
        if self.is_data(place) or self._mark(place).seek:
            return []
        self.survey.book.calculation.reads(place)  # Refuses a formula that is past the bounds.
        parts = self._parts(place, self.survey.book.calculation.tree(place))
        return [each for each in parts if isinstance(each, Place)]

    def _parts(self, place: Place, node: Node) -> Iterator[Place | Area]:
        """The cells and the handbooks that a formula reads. A pull reads its line's first cell."""
        survey = self.survey
        if isinstance(node, Call):
            results = searched(node)[1]
            is_line = results and 1 in (results.height, results.width)
            if is_line and (line := survey.pulled_line(place, node)):
                self._pulled.update([line.values.first] * (node != survey.trees.get(place)))
                yield line.values.first
                return
            for argument in node.arguments:
                yield from self._parts(place, argument)
        elif isinstance(node, Area):
            handbook = survey.handbook_of(node)
            yield from [handbook] if handbook else survey.book.filled_part(node).places
        elif isinstance(node, Place):
            yield node

    def _name_enough(self, order: list[Place]) -> None:
        """Lends labels to the cells that others copy, and names those that can't stay unnamed.

        Those are one cell of each loop, and any whose formula is too long to print inside another.
        """
        seen: set[Place] = set()
        sizes: dict[Place, int] = {}
        for place in order:
            source = self.copied(place)
            if source and (source.sheet != place.sheet or self._line(source)):
                own, its = self.labels[place], self.label(source)
                self.labels[source] = replace(own.filled_from(its), unit=its.unit or own.unit)
                self.draft.copies[place] = source
            seen.add(place)
            if not (self.is_data(place) or self._role(place, is_asked=False)):
                parts = walk(self.survey.trees.get(place))
                size = sum(sizes.get(x, 1) if isinstance(x, Place) else 1 for x in parts)
                sizes[place] = size if size <= _LONGEST_UNNAMED else 1
                self._named.update([place] * (size > _LONGEST_UNNAMED))
            self._named.update(
                each for each in self._reads(place) if each not in seen or each == place
            )
        data = [x for x in order if self.is_data(x) and self.survey.book.figure(x) is not None]
        if not any(map(self.label, data)):
            self._named.update(data)

    def _role(self, place: Place, is_asked: bool) -> Role | None:
        """None for a cell that stays unnamed: it is computed and printed inside other formulas."""
        book, mark = self.survey.book, self._mark(place)
        is_named = place in self._named or bool(mark.role or mark.line or mark.name or mark.symbol)
        if self.is_data(place):
            shown = book.value(place)
            is_idle_date = isinstance(shown, DateCell) and not self.survey.is_read(place)
            if (is_idle_date or isinstance(shown, BrokenCell)) and not self._line(place):
                return None
            is_empty = book.figure(place) is None or book.figure(place) in DASHES
            may_be_filled = place in self.labels or self._line(place) or mark.line
            is_known = is_named or self.label(place) or self._line(place) or self.is_picker(place)
            return "given" if is_known and (may_be_filled or not is_empty) else None
        if mark.role == "worked" or mark.is_found:
            return "asked" if is_asked and mark.role != "worked" else "worked"
        if mark.role == "unused":
            return None
        is_labelled = place in self.labels or place in self.survey.table_of
        is_helper = (
            self.copied(place) or self.survey.is_position(place) or not self.survey.is_answer(place)
        )
        if not (is_named or (is_labelled and not is_helper)):
            return None
        is_copy = place in self.survey.table_of and isinstance(self.survey.trees[place], Place)
        is_hidden = is_copy or place.row in book.sheets[place.sheet].looks.hidden_rows
        return "asked" if is_asked and (mark.role == "asked" or not is_hidden) else "worked"

    def _link(self, step: Quantity) -> None:
        """Finds the quantities and the handbooks that a step reads, through any unnamed cells."""
        quantities, calculation = self.draft.quantities, self.survey.book.calculation
        cells, seen = [step.cell], set()
        for cell in cells:
            is_found = self._mark(cell).is_found
            tree = None if is_found or self.is_data(cell) else calculation.tree(cell)
            for part in self.sources[cell] if is_found else self._parts(cell, tree):
                if part in seen:
                    continue
                seen.add(part)
                if isinstance(part, Area):
                    self.handbooks.setdefault(part, []).append(step)
                elif part in quantities:
                    step.reads.append(quantities[part])
                else:
                    cells.append(part)
        self.unnamed[step] = cells[1:]

    def _hide_approximations(self, table: CalculationTable) -> None:
        """In a table of approximations only the result is asked: the steps that read it, if any."""
        steps = [step for step in self.draft.steps if step.table is table]
        last = [step for step in steps if table.item_of(step.cell) == table.items[-1]]
        taken = {x for step in self.draft.steps if step.table is not table for x in step.reads}
        taken &= {*steps}
        figures = [
            (
                step.value,
                self.survey.book.figure(table.cell(table.items[-2], table.line_of(step.cell))),
            )
            for step in last
        ]
        settled = sum(
            isinstance(one, float)
            and isinstance(other, float)
            and math.isclose(one, other, rel_tol=0.01)
            for one, other in figures
        )
        is_chained = any(x.table is table and x not in last for step in last for x in step.reads)
        is_said = _APPROXIMATIONS.search(f"{table.heading} {table.title}")
        if is_chained and (is_said or (taken and taken <= {*last} and 2 * settled > len(last))):
            for step in steps:
                if (taken or step not in last) and self._mark(step.cell).role != "asked":
                    step.role = "worked"
            self.draft.notes.append(
                f"{sentence_start(steps[0].cell)}: это таблица приближений, "
                "поэтому спрашивается только её результат."
            )
