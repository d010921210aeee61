"""A problem's variant tables → blocks: one given's column, its rows' labels, and its selector."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from grader.course.bands import VARIANT_WORD, Band, BandColumn, read_bands
from grader.course.digit_squares import square_bands
from grader.course.folder import CourseFolder
from grader.course.grids import Grid, number_in, read_grids
from grader.course.headers import Headers, aliases_of
from grader.course.schema import GivenSpec, TableSpec
from grader.course.selector_phrases import clauses_on_picking, parse_selector, speaks_of_picking
from grader.course.selectors import ORDINALS, VARIANT, Selector
from grader.course.tables import Table, no_header, table_of
from grader.errors import InputError, suggest
from grader.quantities.cells import cell_text

_PLAIN_WORD = re.compile(
    r"n|п|пп|по|номер\w*|поряд\w+|вар\w*|строк\w*|услови\w+|задани\w+|variant|digit|величин\w+"
    r"|параметр\w*"
)
_PERSONAL = re.compile(
    r"(?i)(?:номер|№) групп|^(?:группа|год|месяц)$|поступлени|рождени|^(?:сумма|остаток|разность)\b"
)
_CIPHER_LETTERS = "абвгде"


@dataclass(frozen=True)
class Block:
    given: str
    table: Table
    """Its `others` hold the column of labels alone, if there is one."""
    selector: Selector
    refusal: InputError | None = None
    vague_header: str = ""


@dataclass
class VariantTables:
    """Reads a problem's tables one after another."""

    folder: CourseFolder
    specs: Mapping[str, GivenSpec]
    cipher_digits: int = 0
    blocks: list[Block] = field(default_factory=list)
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

    def check_unknown_columns(self) -> None:
        """A misspelt header must not let a constant or a zero stand in for its column."""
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
            try:
                bands = square_bands(grid, self._headers) or read_bands(grid, self._headers)
            except InputError as error:
                raise error.at(file) from None
            found = {column.id for band in bands for column in band.columns if column.id}
            shared = sorted(found & holders.keys())
            if is_document and not any(map(self._holds_data, bands)):
                continue
            if not found or (grid.is_spare and (shared or not found & missing)):
                continue
            if shared and is_document:
                raise _in_two_tables(file, shared[0], holders[shared[0]], grid)
            holders |= dict.fromkeys(found, grid)
            self.doubts += [InputError(text, "", file, place) for place, text in grid.doubts]
            for band in bands:
                self.blocks += self._blocks(file, _with_cipher_letters(band), grid, source)
        if len(self.blocks) == before:
            raise no_header(file, self._headers)

    def _holds_data(self, band: Band) -> bool:
        """A guide's list of symbols names the givens too, but holds no values."""
        return any(
            column.id in self._headers.of_words or re.match(r"\W*j?\d", cell_text(cell))
            for column in band.columns
            for cell in (column.cells if column.id else ())
        )

    def _blocks(self, file: str, band: Band, grid: Grid, source: TableSpec) -> Iterator[Block]:
        keys = self._keys(band, source)
        self.unknown += [
            (file, column.header)
            for column in band.columns
            if column.levels and not column.id and not any(column is key for key in keys)
            if not _is_plain(column) and column.header not in source.skip
        ]
        titles = self._title_clauses(band, grid.notes)
        declared = {id: spec.unit for id, spec in self.specs.items()}
        for own_keys, columns in _under_keys(band.columns, keys):
            key = max(own_keys, key=_rank, default=None)
            labels = [replace(key, id=None)] if key else []
            table = table_of(file, band, [*labels, *columns], declared)
            for column in columns:
                given = str(column.id)
                block = Block(given, table, VARIANT)
                try:
                    said = self._said(column, own_keys, titles, source)
                    block = self._picked(block, said)
                except InputError as error:
                    block = replace(block, refusal=error.at(file, band.place))
                yield block

    def _keys(self, band: Band, source: TableSpec) -> list[BandColumn]:
        """The columns that label the rows."""
        others = [each for each in band.columns if not each.id and each.header not in source.skip]
        keys = [each for each in band.columns if each.id and self._is_own_label(each)]
        keys += [
            each for each in others if _tells(each) or (_is_plain(each) and _is_distinct(each))
        ]
        if keys or not others:
            return keys
        return [max(others, key=lambda c: (_is_distinct(c), bool(VARIANT_WORD.search(c.header))))]

    def _is_own_label(self, column: BandColumn) -> bool:
        """A given that is the digit itself, such as N under «Последняя цифра шифра»."""
        name = self.specs[str(column.id)].name
        try:
            return speaks_of_picking(name) and bool(parse_selector(name, self.cipher_digits))
        except InputError:
            return False

    def _said(
        self, column: BandColumn, keys: list[BandColumn], titles: list[str], source: TableSpec
    ) -> list[str]:
        """The phrases that say what picks a column. The nearest to it prevail."""
        spec = self.specs[str(column.id)]
        if by := spec.by or source.by:
            return [by]
        own = [
            clause
            for text in column.levels
            for clause in (clauses_on_picking(text) if self._headers.read(text)[0] else [text])
            if speaks_of_picking(clause) and clause.casefold() not in spec.name.casefold()
        ]
        of_keys = [self.specs[k.id].name if k.id else k.header for k in keys if k.id or _tells(k)]
        above = list(filter(speaks_of_picking, column.headings))[-1:]
        is_subheading = bool(keys and above and above[0] not in keys[0].headings)
        of_subheading = clauses_on_picking(above[0]) if is_subheading else []
        vague: list[str] = []
        for phrases in filter(
            None, [[" ".join(own)] if own else [], of_subheading, of_keys, titles]
        ):
            if any(parse_selector(each, self.cipher_digits) for each in phrases):
                return phrases
            vague = vague or phrases
        return vague

    def _title_clauses(self, band: Band, notes: list[str]) -> list[str]:
        """What the title and the notes say. One that singles out some of the table's givens is
        left whole, so that it is refused; one about other tables' givens is passed over."""
        held = {column.id for column in band.columns if column.id}
        titles = list(filter(speaks_of_picking, band.columns[0].headings))[-1:]
        clauses = []
        for text in (*titles, *filter(speaks_of_picking, notes)):
            named = self._headers.named_in(text)
            is_one_rule = len(re.findall(r"(?i)\bпо\b", text)) < 2
            if not named or (named >= held and is_one_rule):
                clauses += clauses_on_picking(text)
            elif named & held:
                clauses.append(text)
        return clauses

    def _picked(self, block: Block, phrases: list[str]) -> Block:
        named = {parse_selector(each, self.cipher_digits) for each in phrases}
        selectors = [each for each in named if each]
        if not selectors:
            return replace(block, vague_header=phrases[0] if phrases else "")
        if len(selectors) > 1:
            raise InputError(
                f"названо несколько правил выбора строки: «{'», «'.join(phrases)}»",
                'Укажите у каждой величины своё: by = "последняя цифра шифра".',
            )
        if not block.table.others and selectors[0] != VARIANT:
            fault = f"строки выбираются по {selectors[0].wording}, но не подписаны"
            raise InputError(fault, "Добавьте столбец с их цифрами или буквами.")
        return replace(block, selector=selectors[0])


def _tells(column: BandColumn) -> bool:
    """Whether its header says that something of the student's picks the row."""
    return any(speaks_of_picking(text) or _PERSONAL.search(text) for text in column.levels)


def _is_plain(column: BandColumn) -> bool:
    """Whether it is headed «Вариант», «№ п/п» or the like, or not at all."""
    words = re.findall(r"\w+", re.sub("- ?", "", column.header.casefold()))
    return all(map(_PLAIN_WORD.fullmatch, words))


def _rank(key: BandColumn) -> tuple[bool, bool]:
    return _tells(key), "вар" in key.header.casefold()


def _is_distinct(column: BandColumn) -> bool:
    filled = list(filter(None, map(cell_text, column.cells)))
    return len(set(filled)) > len(filled) / 2


def _under_keys(
    columns: Sequence[BandColumn], keys: list[BandColumn]
) -> Iterator[tuple[list[BandColumn], list[BandColumn]]]:
    """The givens' columns in groups, each with the label columns that stand next to it."""
    runs: list[list[BandColumn]] = [[]]
    for column in columns:
        # Runs of labels are at even indexes, and runs of givens at odd ones.
        for is_key in [True] * any(column is key for key in keys) + [False] * bool(column.id):
            if is_key != (len(runs) % 2 == 1):
                runs.append([])
            runs[-1].append(column)
    labels, givens = runs[::2], runs[1::2]
    if not labels[0] and len(labels) > len(givens):
        labels = labels[1:]
    elif not labels[0]:
        labels[0] = [key for run in labels for key in run]
    elif len(labels) > len(givens):
        labels[-2] = labels[-2] + labels[-1]
    yield from zip(labels, givens, strict=False)


def _with_cipher_letters(band: Band) -> Band:
    """A last line such as `е д г` ties each column to a digit of the «шифр»: а is its first."""
    named = [column.cells for column in band.columns if column.id]
    is_marked = all(cells and cell_text(cells[-1]) in list(_CIPHER_LETTERS) for cells in named)
    if not is_marked or all(number_in(cell) is None for cells in named for cell in cells):
        return band
    columns = []
    for column in band.columns:
        mark = cell_text(column.cells[-1])
        told = (f"по {ORDINALS[_CIPHER_LETTERS.index(mark)]} цифре шифра",) if column.id else ()
        columns.append(replace(column, levels=column.levels + told, cells=column.cells[:-1]))
    return replace(band, columns=columns, rows=band.rows[:-1])


def _in_two_tables(file: str, given: str, first: Grid, second: Grid) -> InputError:
    titles = [grid.title for grid in (first, second)]
    one, other = titles if titles[0] != titles[1] else (first.sheet, second.sheet)
    return InputError(
        f"величина «{given}» есть в нескольких таблицах документа: «{one}» и «{other}»",
        f'Укажите в файле задачи нужную: sheet = "{one}".',
        file,
    )
