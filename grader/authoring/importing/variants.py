"""Copies the workbook's variant tables into a problem, and finds the givens that they hold."""

import math
import re
import statistics
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from grader.authoring.importing.files import csv_bytes
from grader.authoring.importing.labels import known_unit, unit_field
from grader.authoring.importing.model import NO_MARK, Fields, Quantity, sentence_start
from grader.authoring.importing.roles import Roles
from grader.authoring.importing.workbook import Workbook, around, as_area
from grader.course.cells.addresses import Area, Place
from grader.course.schema import GivenSpec, TableSpec
from grader.course.variant_tables import GivenColumn, VariantTables
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Cell, DateCell, ShownNumber, cell_text, number_text
from grader.quantities.units import parse_unit
from grader.tables.grids import number_in
from grader.tables.headers import DASHES, Headers, aliases_of
from grader.tables.selectors import VARIANT, parse_selector, speaks_of_picking
from grader.tables.table import no_header

_FAR_FROM_TABLE = 30
_PARTS = {"%": 100, "‰": 1000}


@dataclass
class TableCopy:
    """A variant table as a problem's CSV holds it, and as the course will read it."""

    table: Area
    texts: dict[Place, str]
    headers: Headers
    read: VariantTables

    @property
    def skipped(self) -> list[str]:
        """The headers that name none of the problem's givens."""
        return list(dict.fromkeys(header for _, header in self.read.unknown))

    def cell_of(self, block: GivenColumn, index: int) -> Place:
        """The author's cell that holds a given's value in one variant."""
        origin = around(*map(as_area, self.texts))
        way, number = block.table.places[index].split()[-2:]
        heads = [x for x, text in self.texts.items() if self.headers.read(text)[0] == block.given]
        cells = [
            head._replace(row=origin.top + int(number) - 1)
            if way == "строка"
            else head._replace(column=origin.left + int(number) - 1)
            for head in heads
        ]
        text = cell_text(block.table.cells[block.given][index])
        return next((each for each in cells if self.texts.get(each) == text), origin.first)


def own_tables(roles: Roles, problem_sheets: list[str]) -> list[TableCopy]:
    """The tables of this problem, among those of all the workbook's problems."""
    survey, sheet = roles.survey, roles.draft.sheet
    found = list(filter(None, (_copy(roles, table) for table in survey.variant_tables)))

    def is_referred_to(copy: TableCopy) -> bool:
        is_pulled = any(line.table == copy.table for line in roles.lines.values())
        return is_pulled or copy.table.sheet == sheet

    def distance(copy: TableCopy) -> tuple[int, ...]:
        order = survey.variant_tables.index(copy.table) - problem_sheets.index(sheet)
        is_own = has_number_of(copy.table, sheet)
        return not is_referred_to(copy), not is_own, len(copy.skipped), abs(order)

    own: list[TableCopy] = []
    for copy in sorted(found, key=distance):
        taken = {block.given for each in own for block in each.read.blocks}
        twice = [block.given for block in copy.read.blocks if block.given in taken]
        is_anothers = any(
            has_number_of(copy.table, each) for each in problem_sheets if each != sheet
        )
        is_doubtful = (is_anothers and copy.skipped) or (own and (twice or copy.skipped))
        if problem_sheets[1:] and is_doubtful and not is_referred_to(copy):
            continue
        if twice:
            fault = f"величина «{copy.read.specs[twice[0]].name}» есть в двух таблицах вариантов"
            raise InputError(fault, "Оставьте её в одной.", place=f"лист «{copy.table.sheet}»")
        own.append(copy)
    return own


def has_number_of(table: Area, sheet: str) -> bool:
    """Whether a table's sheet is numbered as the problem's is: «Варианты 2» for «Задача 2»."""
    numbers = [re.findall(r"\d+", name) for name in (table.sheet, sheet)]
    is_unnamed = re.fullmatch(r"(Лист|Sheet)\d+", table.sheet)
    return bool(numbers[0]) and numbers[0] == numbers[1] and not is_unnamed


def write_tables(roles: Roles, copies: list[TableCopy], is_shared: bool) -> None:
    """Gives the problem its tables, and takes the fixed values from the givens that they hold."""
    draft = roles.draft
    givens = {given.id: given for given in draft.givens}
    sources: list[Fields] = []
    for copy in copies:
        file = f"{draft.id}{f'_{len(sources) + 1}' * bool(sources)}.csv"
        draft.files[file] = _as_csv(copy.texts)
        draft.variant_areas.append(copy.table)
        sources.append({"file": file} | ({"skip": copy.skipped} if copy.skipped else {}))
        for block in copy.read.blocks:
            _take(roles, givens[block.given], block, copy)
        if not is_shared:
            _check_no_gaps(roles, copy)
    blocks = [block for copy in copies for block in copy.read.blocks]
    pickers = [given for given in draft.givens if roles.is_picker(given.cell)]
    for given in pickers:
        sources += _follow_variant(roles, given, blocks)
    held = {block.given for block in blocks}
    for given in draft.givens:
        is_lost = given.id not in held and (given.value is None or given.cell in roles.lines)
        if is_lost and given not in pickers:
            raise InputError(
                f"для величины «{given.name}» нет значения",
                "Впишите его или дайте ей свою строку в таблице вариантов, с той же подписью.",
                place=str(given.cell),
            )
    if not sources and not pickers:
        sources.append({"file": _single_variant(roles)})
    if len(sources) > 1:
        draft.fields["table"] = sources
    elif sources and "skip" in sources[0]:
        draft.fields["skip"] = sources[0]["skip"]


def _copy(roles: Roles, table: Area) -> TableCopy | None:
    """None if the table names none of the problem's givens."""
    # A given that a formula takes from one table is not looked for in the others.
    givens = [
        given
        for given in roles.draft.givens
        if not roles.is_picker(given.cell)
        and (given.cell not in roles.lines or roles.lines[given.cell].table == table)
    ]
    headers = Headers(aliases_of({each.id: (each.name, each.symbol) for each in givens}))
    texts = _texts(roles, table, givens, headers)
    specs = {
        each.id: GivenSpec(
            id=each.id, name=each.name, symbol=each.symbol, unit=each.unit, text=_is_text(each)
        )
        for each in givens
    }
    with TemporaryDirectory(prefix="rgr-") as scratch:
        Path(scratch, file := "table.csv").write_bytes(_as_csv(texts))
        read = VariantTables(CourseFolder(Path(scratch)), specs)
        try:
            read.read([TableSpec(file=file)])
        except InputError as error:
            if error.fault == no_header(file, Headers({})).fault:
                return None
            where = f"лист «{table.sheet}», таблица {table.reference.rpartition('!')[2]}"
            raise InputError(error.fault, error.mend, place=where) from None
    return TableCopy(table, texts, headers, read)


def _texts(roles: Roles, table: Area, givens: list[Quantity], headers: Headers) -> dict[Place, str]:
    """The table's cells, with a title above them that says how to pick.

    A given's line is headed by its id. A line of answers is left out.
    """
    survey, book = roles.survey, roles.survey.book
    above = table._replace(top=max(table.top - 2, 0), bottom=table.top - 1).places
    titles = [
        place
        for place in above
        if speaks_of_picking(cell_text(book.value(place, is_spread=True)))
        and not survey.variant_table_of(place)
        and table.sheet != roles.draft.sheet
    ]
    kept = {place: book.value(place, is_spread=True) for place in (*titles, *table.places)}
    texts = {place: cell_text(cell) for place, cell in kept.items()}
    tied = {roles.lines[given.cell]: given for given in givens if given.cell in roles.lines}
    labels = {parse_unit(x.unit).text.lstrip("·") for x in givens if x.unit.startswith("«")}
    for line in survey.variant_lines[table][1:]:
        for place in line.headers:
            for unit in labels:
                texts[place] = re.sub(rf"(^|,? )[(\[]?·?{re.escape(unit)}[)\]]?$", "", texts[place])
        given, levels = tied.get(line), [texts[place] for place in line.headers]
        owner = given or next((x for x in givens if x.id == headers.read_levels(levels)[0]), None)
        cells = {place: kept[place] for place in line.values.places}
        # Elsewhere a date is a slip: Excel makes one of «1.5».
        if owner and isinstance(book.value(owner.cell), DateCell):
            texts |= {
                x: number_text(y.stored or 0) for x, y in cells.items() if isinstance(y, DateCell)
            }
        own = [x for x in line.headers if not speaks_of_picking(texts[x])] or line.headers
        if owner and (shares := _as_held(owner, line.label.unit, cells, book)):
            texts |= dict.fromkeys(own, "") | {own[-1]: _by_id(owner, shares[0])} | shares[1]
        elif given and headers.read_levels(levels)[0] != given.id:
            unit = line.label.unit * (line.label.unit[:1] != "«")
            texts |= dict.fromkeys(own, "") | {own[-1]: _by_id(given, unit)}
        elif owner and len(levels) == 1 and not speaks_of_picking(levels[0]):
            texts[line.headers[0]] = _by_id(owner, headers.read(levels[0])[1])
        elif not owner and survey.is_worked_line(line):
            texts |= dict.fromkeys((*line.headers, *line.values.places), "")
    return texts


def _as_held(
    given: Quantity, unit: str, cells: Mapping[Place, Cell], book: Workbook
) -> tuple[str, dict[Place, str]] | None:
    """A line of percentages as the given's own cell holds them, 3 or 0.03, with their unit.

    None for any other line. Labels and formats don't always tell which of the two the formulas
    expect, so the number that the author has in that cell decides.
    """
    is_formatted = any(map(_is_percentage, (book.value(given.cell), *cells.values())))
    units = {unit, given.unit} - {""}
    if not (units or is_formatted) or units - _PARTS.keys():
        return None
    parts = _PARTS[unit or given.unit or "%"]
    numbers = {
        place: number * (parts if _is_percentage(cell) else 1)
        for place, cell in cells.items()
        if (number := number_in(cell)) is not None
    }
    held = abs(given.value) if isinstance(given.value, float) else 0

    def distance(scale: float) -> float:
        gaps = (abs(math.log(abs(x) * scale / held)) for x in numbers.values() if x and held)
        return min(gaps, default=0)

    scale = _PARTS.get(given.unit, 1) / parts
    if distance(scale) > math.log(10):
        scale = min((scale, 1, 1 / parts, parts), key=distance)
    texts = {place: number_text(float(f"{x * scale:.15g}")) for place, x in numbers.items()}
    return given.unit or unit * (scale == 1), texts


def _by_id(given: Quantity, unit: str) -> str:
    """A header that still names its given after the author edits its name, symbol or unit."""
    is_own = not unit or (known_unit(unit) is not None and unit_field(unit) == given.unit)
    return given.id if is_own else f"{given.id}, {unit}"


def _as_csv(texts: Mapping[Place, str]) -> bytes:
    whole = around(*map(as_area, texts))
    rows = (whole.row(index).places for index in range(whole.height))
    return csv_bytes([[texts.get(place, "") for place in row] for row in rows])


def _is_percentage(cell: Cell) -> bool:
    return isinstance(cell, ShownNumber) and cell.shown.endswith("%")


def _is_text(given: Quantity) -> bool:
    return isinstance(given.value, str) and given.value not in DASHES


def _take(roles: Roles, given: Quantity, block: GivenColumn, copy: TableCopy) -> None:
    """Checks a given's line of a table, and makes the given follow it."""
    table, unit = block.table, parse_unit(given.unit)
    printed = table.units.get(given.id, unit)
    # A number with no unit of its own is in the table's, if it is one of the table's numbers.
    is_listed = any(number_in(each) == given.value for each in table.cells[given.id])
    if not given.unit and (is_listed or printed.text in _PARTS):
        given.unit, unit = printed.text, printed
    is_copied = given.cell in roles.lines and not roles.marks.get(given.cell, NO_MARK).line
    # A formula copies the bare number, so there even the sizes of the units must agree.
    is_scaled = printed.factor != unit.factor or table.scales.get(given.id, 1) != 1
    if printed.dimension != unit.dimension or (is_copied and is_scaled):
        raise InputError(
            f"у величины «{given.name}» в решении единица «{unit.text}», "
            f"а в таблице вариантов — «{printed.text}»",
            "Поставьте в обоих местах одну и ту же.",
            place=str(given.cell),
        )
    figures = list(_figures(given, block, copy))
    if isinstance(roles.survey.book.value(given.cell), DateCell):
        note = "дата и время печатаются в задании числом суток, как их хранит Excel"
        roles.draft.notes.append(f"{sentence_start(given.cell)}: {note}.")
    picker = roles.pickers.get(given.cell)
    if picker and block.selector == VARIANT and _selector_phrase(picker.name):
        given.fields["by"] = picker.name
    if None in figures:
        given.fields["optional"] = True
    sizes = [abs(each) for each in figures if isinstance(each, float) and each]
    if isinstance(given.value, float) and given.value and sizes:
        ratio = abs(unit.to_si(given.value)) / statistics.median(sizes)
        _check_same_scale(roles, given, sizes, copy)
        if not 1 / _FAR_FROM_TABLE < ratio < _FAR_FROM_TABLE:
            roles.draft.notes.append(
                f"{sentence_start(given.cell)}: значение «{given.name}» далеко от значений "
                "в таблице вариантов. Проверьте единицы."
            )
    given.varies = given.varies or len(set(figures)) > 1
    given.fields.pop("value", None)


def _check_same_scale(roles: Roles, given: Quantity, sizes: list[float], copy: TableCopy) -> None:
    """Refuses a line with no unit that has the given's own number with its comma elsewhere."""
    lines = roles.survey.variant_lines[copy.table]
    has_unit = any(
        x.label.unit and copy.headers.read_levels([copy.texts[y] for y in x.headers])[0] == given.id
        for x in lines
    )
    own = abs(parse_unit(given.unit).to_si(float(given.value or 0)))
    powers = (round(math.log10(own / each), 9) for each in sizes)
    is_apart = not min(sizes) / 5 < own < max(sizes) * 5
    if is_apart and not has_unit and any(each.is_integer() for each in powers):
        raise InputError(
            f"величина «{given.name}» здесь и в таблице вариантов, похоже, в разных единицах",
            "Подпишите единицу и в решении, и в шапке таблицы.",
            place=str(given.cell),
        )


def _figures(given: Quantity, block: GivenColumn, copy: TableCopy) -> Iterator[object]:
    """A given's value in each variant; None for a dash. A faulty one is refused by its cell."""
    for index, cell in enumerate(block.table.cells[given.id]):
        fault, mend = f"нет значения величины «{given.name}»", "Впишите его или поставьте прочерк."
        try:
            unit = None if _is_text(given) else parse_unit(given.unit)
            yield block.table.value(given.id, index, unit)
            if cell_text(cell):
                continue
        except InputError as error:
            fault, mend = error.fault, "Впишите одно число, как в решении."
        raise InputError(fault, mend, place=str(copy.cell_of(block, index)))


def _check_no_gaps(roles: Roles, copy: TableCopy) -> None:
    """Refuses a numbered variant with no data, which the course would silently pass over."""
    book = roles.survey.book
    labels, *lines = roles.survey.variant_lines[copy.table]
    own = [
        x.values.places
        for x in lines
        if copy.headers.read_levels([copy.texts[y] for y in x.headers])[0]
    ]
    variants = list(zip(labels.values.places, *own, strict=True))
    filled = [any(copy.texts[x] for x in cells) for _, *cells in variants]
    for index, (label, *cells) in enumerate(variants):
        if book.text(label).isdecimal() and not filled[index] and any(filled[index:]):
            mend = "Впишите его или удалите этот вариант."
            raise InputError("нет значения", mend, place=str(cells[0]))


def _follow_variant(roles: Roles, given: Quantity, blocks: list[GivenColumn]) -> Iterator[Fields]:
    """Makes a given that is the variant's number follow the table, or else the list."""
    given.varies = True
    given.fields.pop("value", None)
    if _selector_phrase(given.name):
        given.fields["by"] = given.name
    elif speaks_of_picking(given.name):
        raise InputError(
            "расчёт использует весь шифр",
            "Заведите строку «Последняя цифра шифра» и считайте через неё.",
            place=str(given.cell),
        )
    elif not blocks or blocks[0].selector != VARIANT:
        given.fields["by"] = blocks[0].selector.wording if blocks else "номер по списку"
    else:
        own = (each.table.others[0][1] for each in blocks if each.given == blocks[0].given)
        labels = [cell_text(cell) for cells in own for cell in cells]
        # Under the author's name for it, the given would match the header of the variants' labels.
        file, given.name = f"{roles.draft.id}_{given.id}.csv", "Номер вашего варианта"
        roles.draft.files[file] = csv_bytes([["№", given.id], *([each, each] for each in labels)])
        yield {"file": file}


def _selector_phrase(text: str) -> bool:
    """Whether it names a digit, a letter or the place in the list."""
    with suppress(InputError):
        return speaks_of_picking(text) and parse_selector(text) is not None
    return False


def no_variants_note(sheet: str) -> str:
    return (
        f"Лист «{sheet}»: не найдена таблица вариантов, и у всех студентов будут одни и те "
        "же данные. Задайте диапазоны в редакторе задачи или добавьте в книгу лист «Варианты» "
        "и подпишите в нём величины так же, как в решении."
    )


def _single_variant(roles: Roles) -> str:
    """A table of one row, with the workbook's own data, to which the author can add more."""
    draft = roles.draft
    draft.notes.append(no_variants_note(draft.sheet))
    if not (givens := [each for each in draft.givens if not each.table] or draft.givens[:1]):
        mend = "Вынесите числа из формул в свои ячейки."
        raise InputError("в задаче нет исходных данных", mend, place=f"лист «{draft.sheet}»")
    header = [each.id for each in givens]
    values = [cell_text(given.fields.pop("value")) for given in givens]
    draft.files[f"{draft.id}.csv"] = csv_bytes([["Вариант", *header], ["1", *values]])
    return f"{draft.id}.csv"
