"""Finds each given's column in a problem's variant tables, and what picks the column's rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from grader.course.schema import GivenSpec, TableSpec
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import cell_text
from grader.tables.grids import Grid, read_grids
from grader.tables.headers import DASHES, Headers, aliases_of
from grader.tables.labels import (
    groups,
    is_unknown,
    label_columns,
    phrases_around,
    phrases_near,
    square_subtables,
    stated_selector,
    with_cipher_letters,
)
from grader.tables.selectors import VARIANT, Selector, parse_selector, speaks_of_picking
from grader.tables.subtables import VARIANT_WORD, Subtable, read_subtables
from grader.tables.table import Table, no_header, table_of


@dataclass(frozen=True)
class GivenColumn:
    """One given's column in one table, with the selector that picks a student's row."""

    given: str
    table: Table
    """The table that holds the column. Its `others` has only the rows' labels, if there are any."""
    selector: Selector
    refusal: InputError | None = None
    vague_header: str = ""


@dataclass
class VariantTables:
    """Reads a problem's variant tables, and collects the givens' columns in `blocks`."""

    folder: CourseFolder
    specs: Mapping[str, GivenSpec]
    cipher_digits: int = 0
    blocks: list[GivenColumn] = field(default_factory=list)
    unknown: list[tuple[str, str]] = field(default_factory=list)
    """The files and headers of the columns that are neither a given's nor the rows' labels."""
    doubts: list[InputError] = field(default_factory=list)

    def __post_init__(self) -> None:
        names = {id: (spec.name, spec.symbol) for id, spec in self.specs.items()}
        of_words = [id for id, spec in self.specs.items() if spec.text or spec.labels]
        self._headers = Headers(aliases_of(names), of_words)

    def read(self, sources: Sequence[TableSpec]) -> None:
        self._file = self.folder.label(sources[0].file)
        needed = [spec for spec in self.specs.values() if spec.value is None]
        # Givens that are the student's own digits need no table.
        if self.folder.has(sources[0].file) or not (needed and all(spec.by for spec in needed)):
            for source in sources:
                self._read(source)

    def holding(self, given: str) -> Table:
        """The first table that has a given's column; an empty one if none has."""
        absent = Table(self._file, {}, {}, [(header, []) for _, header in self.unknown], [])
        return next((each.table for each in self.blocks if given in each.table.cells), absent)

    def with_dashes_read(self, spec: GivenSpec) -> GivenSpec:
        """The given's fields, made optional if its column has a dash and `optional` is not set."""
        if "optional" not in spec.model_fields_set:
            for table in (each.table for each in self.blocks if each.given == spec.id):
                for cell, place in zip(table.cells[spec.id], table.places, strict=True):
                    if cell_text(cell) in DASHES:
                        text = f"прочерк понят так: величины «{spec.id}» в варианте нет, это ноль"
                        mend = "Иначе впишите значение. Если всё верно, задайте optional = true."
                        self.doubts.append(InputError(text, mend, table.file, place))
                        return spec.model_copy(update={"optional": True})
        return spec

    def check_unknown_columns(self) -> None:
        """Warns of unused columns, or refuses one that may be the misspelt header of a given."""
        stand_ins = [id for id in self.specs if id not in self.holding(id).cells]
        for file, header in dict.fromkeys(self.unknown):
            if stand_ins and not VARIANT_WORD.search(header):
                name = re.split(r"[\[,]", header)[0]
                mend = f'Если этот столбец задаче не нужен, добавьте skip = ["{header}"].'
                mend = f"{suggest(name, self.specs)} {mend}"
                raise InputError(f"нет такого имени: «{name}»", mend, file, "шапка")
            mend = f'Если так и нужно, добавьте skip = ["{header}"].'
            self.doubts.append(InputError(f"столбец «{header}» не используется", mend, file))

    def _read(self, source: TableSpec) -> None:
        file, before = self.folder.label(source.file), len(self.blocks)
        is_document = source.file.lower().endswith(".docx")
        holders: dict[str, Grid] = {}
        for grid in read_grids(self.folder, source.file, source.sheet, self._headers):
            missing = {id for id, spec in self.specs.items() if spec.value is None} - {*holders}
            if grid.is_spare and not missing:
                break
            with located(file):
                subtables = square_subtables(grid, self._headers) or read_subtables(
                    grid, self._headers
                )
            found = {
                column.id for subtable in subtables for column in subtable.columns if column.id
            }
            shared = sorted(found & holders.keys())
            if is_document and not any(map(self._holds_data, subtables)):
                continue
            if not found or (grid.is_spare and (shared or not found & missing)):
                continue
            if shared and is_document:
                raise _in_two_tables(file, shared[0], holders[shared[0]], grid)
            holders |= dict.fromkeys(found, grid)
            self.doubts += [InputError(text, "", file, place) for place, text in grid.doubts]
            for subtable in subtables:
                self.blocks += self._blocks(file, with_cipher_letters(subtable), grid, source)
        if len(self.blocks) == before:
            raise no_header(file, self._headers)

    def _holds_data(self, subtable: Subtable) -> bool:
        """Whether a table has values, unlike a guide's list of symbols, which also names givens."""
        return any(
            column.id in self._headers.of_words or re.match(r"\W*j?\d", cell_text(cell))
            for column in subtable.columns
            for cell in (column.cells if column.id else ())
        )

    def _blocks(
        self, file: str, subtable: Subtable, grid: Grid, source: TableSpec
    ) -> Iterator[GivenColumn]:
        digits = [id for id, spec in self.specs.items() if self._is_rule(spec.name)]
        labels = label_columns(subtable, source.skip, digits)
        unknown = (each.own_header for each in subtable.columns if is_unknown(each, labels))
        self.unknown += [(file, header) for header in unknown if header not in source.skip]
        around = phrases_around(subtable, grid.notes, self._headers)
        declared = {id: spec.unit for id, spec in self.specs.items()}
        for own, columns in groups(subtable, labels):
            first = [replace(each, id=None) for each in own[:1]]
            table = table_of(file, subtable, [*first, *columns], declared)
            for column in columns:
                spec = self.specs[str(column.id)]
                said = [*phrases_near(column, spec.name, own, self._headers), around]
                by = spec.by or source.by
                try:
                    yield self._block(spec.id, table, [[by]] if by else said)
                except InputError as error:
                    yield GivenColumn(spec.id, table, VARIANT, error.at(file, subtable.place))

    def _block(self, given: str, table: Table, said: list[list[str]]) -> GivenColumn:
        selector = stated_selector(said, self.cipher_digits)
        if not selector:
            return GivenColumn(given, table, VARIANT, vague_header=next(chain(*said), ""))
        if not table.others and selector != VARIANT:
            fault = f"строки выбираются по {selector.wording}, но не подписаны"
            raise InputError(fault, "Добавьте столбец с их цифрами или буквами.")
        return GivenColumn(given, table, selector)

    def _is_rule(self, name: str) -> bool:
        """Whether a given's name says that it is a selector's digit: «Последняя цифра шифра»."""
        try:
            return speaks_of_picking(name) and bool(parse_selector(name, self.cipher_digits))
        except InputError:
            return False


def _in_two_tables(file: str, given: str, first: Grid, second: Grid) -> InputError:
    titles = [grid.title for grid in (first, second)]
    one, other = titles if titles[0] != titles[1] else (first.sheet, second.sheet)
    return InputError(
        f"величина «{given}» есть в нескольких таблицах документа: «{one}» и «{other}»",
        f'Укажите в файле задачи нужную: sheet = "{one}".',
        file,
    )
