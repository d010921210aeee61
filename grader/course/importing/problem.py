"""One worked sheet → a problem: its rows become givens and steps."""

import ast
import re
from collections.abc import Iterator
from dataclasses import replace

from grader.common.text import label_key
from grader.course.importing import scaling
from grader.course.importing.drafts import GivenDraft, ProblemDraft, StepDraft
from grader.course.importing.finishing import (
    add_statement,
    mark_main,
    notes_on_what_is_left,
    sentence_start,
)
from grader.course.importing.handbooks import Handbooks
from grader.course.importing.layout import Row, described_row
from grader.course.importing.look_ups import LookUp
from grader.course.importing.scaling import CONSTANTS, Term, Terms, dimension_of, fitted
from grader.course.importing.survey import Survey, picks_variant
from grader.course.importing.symbols import identifier
from grader.course.importing.syntax import Call, Node, walk
from grader.course.importing.translation import ROUNDINGS, Translation, is_row_number
from grader.course.importing.variants import VariantLine, line_of, line_through
from grader.course.importing.workbook import Place
from grader.errors import InputError
from grader.quantities.cells import BrokenCell, DateCell, cell_text
from grader.quantities.numbers import parse_number

_PLAIN_NUMBERS = (*range(13), 16, 32, 64, 0.5, 0.25, 3.14, 273, 273.15)


class ProblemReader(Translation):
    def __init__(self, survey: Survey, sheet: str, problem_id: str) -> None:
        super().__init__(survey)
        self.draft = ProblemDraft(problem_id, sheet)
        self.variant_lines: dict[str, VariantLine] = {}
        """For each given that a formula takes from a variant table."""
        self.handbooks = Handbooks(survey.book)
        self._terms: dict[Place, Terms] = {}
        self._open: list[Place] = []
        self._pickers: set[Place] = set()

    def read(self) -> ProblemDraft:
        draft, rows = self.draft, self.survey.layouts[self.draft.sheet].rows
        for row in rows:
            self._pickers.update(self._keys_of_variant(row))
        own = [row for row in rows if not self.is_picker(row) and not self._is_row_number(row)]
        for row in own:
            self.of_cell(row.place)
        if not draft.steps:
            raise InputError(
                "нет ни одной расчётной формулы",
                "Запишите решение формулами Excel.",
                place=f"лист «{draft.sheet}»",
            )
        draft.givens = dict(sorted(draft.givens.items(), key=lambda each: self._order(each[1].row)))
        add_statement(self.survey, draft, min(row.place.row for row in own))
        mark_main(self.survey, draft)
        self.handbooks.write(draft)
        draft.notes += notes_on_what_is_left(self.survey, draft.sheet, self._terms)
        return draft

    def is_picker(self, row: Row) -> bool:
        return row.place in self._pickers or picks_variant(row)

    def of_cell(self, place: Place) -> Terms:
        if place not in self._terms:
            try:
                if place in self._open:
                    raise InputError(
                        "циклическая ссылка", "Распишите приближения отдельными строками."
                    )
                self._open.append(place)
                self._terms[place] = self._new_cell(place)
                self._open.pop()
            except InputError as error:
                raise error.at(place=str(place)) from None
            except (ArithmeticError, ValueError, RecursionError):
                raise InputError(
                    "формула не вычисляется", "Упростите её.", place=str(place)
                ) from None
        return self._terms[place]

    def of_look_up(self, found: LookUp) -> Terms:
        if self._is_of_variant(found):
            return self._of_variant_line(line_of(self.survey, found.values, self._picker_of(found)))
        key, current = found.search.key, self.survey.rows.get(self._open[-1])
        is_whole = (
            current is not None and self.reduced(self.survey.tree(current.place) or 0.0) == found
        )
        name, keys, values = self.handbooks.add(
            found,
            self.survey.rows.get(key) if isinstance(key, Place) else None,
            current if is_whole else None,
            self._taken,
        )
        sought = fitted(
            self.terms(key), keys.row.scale, None if keys.is_text else dimension_of(keys.row.unit)
        )
        columns = [ast.Attribute(ast.Name(name), each.id) for each in (keys, values)]
        tree = ast.Call(ast.Name(found.search.function), [sought.written, *columns], [])
        return [
            Term(
                tree,
                values.row.scale,
                None if values.is_text else dimension_of(values.row.unit),
                sought.cost,
            )
        ]

    def _new_cell(self, place: Place) -> Terms:
        row, tree = self.survey.rows.get(place), self.survey.tree(place)
        if self.survey.is_variant_table(place):
            return self._of_variant_line(line_through(self.survey, place))
        if row is None:
            if tree is None and self._saved(place) is None:
                raise InputError("формула ссылается на пустую ячейку", "Впишите в неё значение.")
            return self.terms(self._saved(place) or 0.0 if tree is None else tree)
        if line := self._variant_line(tree):
            given = self._add_given(row)
            self.variant_lines[given.id] = line
            return _named(given.id, row)
        if tree is None or self.is_picker(row) or self._is_constant(tree):
            return _named(self._add_given(row).id, row)
        return self._add_step(row, tree)

    def _add_given(self, row: Row) -> GivenDraft:
        given = GivenDraft(self._new_id(row, "x"), row, self._saved(row.place))
        if row.symbol == "g" and given.value in (9.8, 9.81):
            given.fields["also"] = [9.8 if given.value == 9.81 else 9.81]
        self.draft.givens[given.id] = given
        return given

    def _add_step(self, row: Row, tree: Node) -> Terms:
        branches = self.cases(tree)
        results = [fitted(terms, row.scale, dimension_of(row.unit)) for _, terms in branches]
        if len(results) == 1 and (source := self._repeated(row, results[0].written)):
            return _named(source, row)
        tests = [test and self._with_constants(test) for test, _ in branches]
        formulas = [self._with_constants(term.written) for term in results]
        nodes = [node for part in (*tests, *formulas) if part for node in ast.walk(part)]
        saved = self._saved(row.place, is_needed=False)
        step = StepDraft(
            self._new_id(row, "y"),
            row,
            self.survey.book.formula(row.place),
            [
                (ast.unparse(test) if test else "", ast.unparse(each))
                for test, each in zip(tests, formulas, strict=True)
            ],
            {node.id for node in nodes if isinstance(node, ast.Name)},
            saved / row.scale if isinstance(saved, float) else saved,
        )
        sheet = self.survey.book.sheets[row.place.sheet]
        if sheet.name != self.draft.sheet or row.place.row in sheet.looks.hidden_rows:
            step.fields["ask"] = False
        if len(branches) > 1 or _is_convention(nodes):
            step.fields["print"] = True
        if any(term.has_added_factor and term.cost < scaling.CLASH for term in results):
            self.draft.notes.append(
                f"{sentence_start(row.place)}: множители формулы не сводятся к переводу единиц, "
                f"поэтому в СИ она такая: {step.cases[0][1]}. "
                "Ключ равен вашему; проверьте единицы."
            )
            step.fields["print"] = True
        self.draft.steps[step.id] = step
        return _named(step.id, row)

    def _repeated(self, row: Row, tree: ast.expr) -> str:
        """The quantity that a row only shows again, maybe in another unit; else empty."""
        name = tree.id if isinstance(tree, ast.Name) else ""
        source = self.draft.givens.get(name) or self.draft.steps.get(name)
        if not source or dimension_of(source.row.unit) != dimension_of(row.unit):
            return ""
        if name in self.variant_lines and source.row.place not in self.survey.rows:
            source.row = replace(row, place=source.row.place, unit=source.row.unit)
        is_same = row.symbol == source.row.symbol or label_key(row.name) == label_key(
            source.row.name
        )
        return name if is_same or re.search(r"\bв (СИ|метрах)|\(СИ\)", row.name) else ""

    def _with_constants(self, tree: ast.expr) -> ast.expr:
        """Numbers that were recognised as g, ρ or the atmosphere become givens."""

        class Naming(ast.NodeTransformer):
            def visit_Name(_, node: ast.Name) -> ast.Name:
                return ast.Name(self._constant(node.id)) if node.id in CONSTANTS else node

        named: ast.expr = Naming().visit(tree)
        return named

    def _constant(self, key: str) -> str:
        constant = CONSTANTS[key]
        row = described_row(Place("", 0, 0), constant.name, constant.symbol, constant.unit)
        for given in self.draft.givens.values():
            if (given.row.name, given.row.unit, given.value) == (
                row.name,
                row.unit,
                constant.value,
            ):
                return given.id
        given = GivenDraft(
            identifier(constant.id, self._taken | self._symbols), row, float(constant.value)
        )
        if constant.id == "g" and constant.value < 10:
            given.fields["also"] = [each for each in (9.81, 9.8) if each != constant.value]
        self.draft.givens[given.id] = given
        return given.id

    def _variant_line(self, tree: Node | None) -> VariantLine | None:
        """The line of a variant table that a whole formula only copies from."""
        node = None if tree is None else self.reduced(tree)
        if isinstance(node, LookUp) and self._is_of_variant(node):
            return line_of(self.survey, node.values, self._picker_of(node))
        is_direct = isinstance(node, Place) and self.survey.is_variant_table(node)
        return line_through(self.survey, node) if is_direct and isinstance(node, Place) else None

    def _of_variant_line(self, line: VariantLine) -> Terms:
        name = next((name for name, known in self.variant_lines.items() if known == line), "")
        if not name:
            row = described_row(line.first, line.header, "", "").named()
            is_text = isinstance(self._saved(line.first), str)
            name = self._new_id(row, "x")
            self.draft.givens[name] = GivenDraft(name, row, "" if is_text else None)
            self.variant_lines[name] = line
        return _named(name, self.draft.givens[name].row)

    def _is_of_variant(self, found: LookUp) -> bool:
        """Whether it picks the variant's value, and not a handbook's by some quantity."""
        rows = list(self._rows_read(found.search.key))
        return self.survey.is_variant_table(found.values.places[-1]) and not any(
            row.unit.text or (self.survey.tree(row.place) is not None and not picks_variant(row))
            for row in rows
        )

    def _picker_of(self, found: LookUp) -> str:
        return next((row.name for row in self._rows_read(found.search.key)), "")

    def _keys_of_variant(self, row: Row) -> Iterator[Place]:
        try:
            node = self.reduced(self.survey.tree(row.place) or 0.0)
        except InputError:
            return  # It is refused when the row is read.
        if isinstance(node, LookUp) and self._is_of_variant(node):
            yield from (each.place for each in self._rows_read(node.search.key))

    def _rows_read(self, node: Node, depth: int = 0) -> Iterator[Row]:
        for place in (each for each in walk(node) if isinstance(each, Place)):
            row = self.survey.rows.get(place)
            if row and not self._is_row_number(row):
                yield row
            elif depth < 3 and (tree := self.survey.tree(place)) is not None:
                yield from self._rows_read(tree, depth + 1)

    def _is_row_number(self, row: Row) -> bool:
        try:
            return is_row_number(self.survey.tree(row.place) or 0.0)
        except InputError:
            return False

    def _is_constant(self, tree: Node) -> bool:
        """Whether it is arithmetic on numbers, or copies a number from a sheet of data."""
        if isinstance(tree, Place):
            return (
                tree.sheet not in self.survey.problem_sheets
                and self.survey.tree(tree) is None
                and not self._is_listed_given(tree)
            )
        if any(isinstance(node, tuple) and not isinstance(node, Call) for node in walk(tree)):
            return False
        self.cases(tree)  # Refuses a function such as RAND.
        return True

    def _is_listed_given(self, place: Place) -> bool:
        return bool((row := self.survey.rows.get(place)) and row.symbol)

    def _saved(self, place: Place, is_needed: bool = True) -> float | str | None:
        cell = self.survey.book.value(place)
        if isinstance(cell, BrokenCell | DateCell):
            if not is_needed:
                return None
            raise InputError(f"вместо значения стоит «{cell.shown}»", "Впишите число.")
        if isinstance(cell, str):
            return cell_text(cell) if (number := parse_number(cell)) is None else number
        return None if cell is None else float(cell)

    @property
    def _taken(self) -> set[str]:
        return {*self.draft.givens, *self.draft.steps}

    @property
    def _symbols(self) -> set[str]:
        return {row.symbol for row in self.survey.layouts[self.draft.sheet].rows}

    def _new_id(self, row: Row, letter: str) -> str:
        return identifier(row.symbol or f"{letter}{row.place.row + 1}", self._taken)

    def _order(self, row: Row) -> tuple[bool, int]:
        rows = self.survey.layouts[self.draft.sheet].rows
        return (False, rows.index(row)) if row in rows else (True, 0)


def _named(name: str, row: Row) -> Terms:
    return [Term(ast.Name(name), row.scale, dimension_of(row.unit))]


def _is_convention(nodes: list[ast.AST]) -> bool:
    """Whether a student could not derive the formula: it rounds, or has a number of its own."""
    exponents = {
        id(x)
        for node in nodes
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow)
        for x in ast.walk(node.right)
    }
    return any(
        isinstance(node, ast.IfExp)
        or (isinstance(node, ast.Name) and node.id in ROUNDINGS)
        or (
            isinstance(node, ast.Constant)
            and node.value not in _PLAIN_NUMBERS
            and id(node) not in exponents
        )
        for node in nodes
    )
