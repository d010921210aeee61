"""The workbook's variant tables → the problem's own, which the course then reads as any other."""

import re
import statistics
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from grader.course.importing.drafts import GivenDraft, ProblemDraft, csv_bytes
from grader.course.importing.survey import Survey, is_label
from grader.course.importing.workbook import Area, Place
from grader.course.schema import GivenSpec, TableSpec
from grader.course.variant_tables import GivenColumn, VariantTables
from grader.errors import InputError
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Cell, ShownNumber, cell_text, number_text
from grader.tables.headers import Headers, aliases_of, as_unit, unit_text
from grader.tables.selectors import VARIANT, parse_selector, speaks_of_picking
from grader.tables.table import no_header

_FAR_FROM_TABLE = 30


@dataclass(frozen=True)
class VariantLine:
    """One given's row or column of a variant table."""

    header_places: tuple[Place, ...]
    first: Place
    """Its first value."""
    header: str
    picker: str = field(default="", compare=False)
    """The name of the row by which the author's formula picks from it."""


def line_of(survey: Survey, values: Area, picker: str = "") -> VariantLine:
    """The line that a look-up reads."""
    is_across = values.top == values.bottom and values.left != values.right
    return _line(survey, values.places[-1], is_across, picker)


def line_through(survey: Survey, place: Place) -> VariantLine:
    """The line that holds a cell. The variants run the way that their labels do."""
    return _line(
        survey, place, _label_line(survey, place, True) >= _label_line(survey, place, False), ""
    )


def _line(survey: Survey, place: Place, is_across: bool, picker: str) -> VariantLine:
    table = next(table for table in survey.variant_tables if table.holds(place))
    own = (
        table.row(place.row - table.top) if is_across else table.column(place.column - table.left)
    ).places
    _, labels = _label_line(survey, place, is_across)
    start = labels.index(True) if True in labels else 1
    head = [each for each in own[:start] if cell_text(survey.book.value(each))]
    texts = [cell_text(survey.book.value(each)) for each in head]
    header = ", ".join(texts[-2:]) if texts[1:] and as_unit(texts[-1]) else "".join(texts[-1:])
    return VariantLine(tuple(head or own[:1]), own[min(start, len(own) - 1)], header, picker)


def _label_line(survey: Survey, place: Place, is_across: bool) -> tuple[int, list[bool]]:
    """How many labels the table's first line of them has, and which of its cells they are."""
    table = next(table for table in survey.variant_tables if table.holds(place))
    before = place.row - table.top if is_across else place.column - table.left
    for index in range(before):
        line = (table.row(index) if is_across else table.column(index)).places
        texts = [cell_text(survey.book.value(each)) for each in line]
        labels = [is_label(text) for text in texts]
        if len(found := [text for text in texts if is_label(text)]) > 1:
            return len(found) * bool(
                re.match("[01А]", found[0]) and not re.match(r"\d+,\d", found[0])
            ), labels
    return 0, []


def write_tables(
    survey: Survey,
    problem: ProblemDraft,
    lines: Mapping[str, VariantLine],
    pickers: list[GivenDraft],
    folder: Path,
) -> None:
    """Give the problem its tables, and mark the givens that they hold.

    `pickers` are the givens that are the variant's own number or digit.
    """
    givens = {
        name: given
        for name, given in problem.givens.items()
        if given.row.place.sheet and given not in pickers
    }
    sources: list[dict[str, object]] = []
    blocks: list[GivenColumn] = []
    for table, content, read in _own_tables(survey, problem, givens, lines, folder):
        file = f"{problem.id}{f'_{len(sources) + 1}' * bool(sources)}.csv"
        problem.files[file] = content
        skipped = list(dict.fromkeys(header for _, header in read.unknown))
        problem.unused_columns[table] = skipped
        sources.append({"file": file} | ({"skip": skipped} if skipped else {}))
        blocks += read.blocks
        for block in read.blocks:
            _take(problem, givens[block.given], block, lines.get(block.given))
    _write_pickers(problem, pickers, blocks, sources)
    for name, given in givens.items():
        if not given.is_in_table and (given.value is None or name in lines):
            raise InputError(
                f"для величины «{given.row.name}» нет значения",
                "Впишите его или подпишите её строку в таблице вариантов так же, как в решении.",
                place=str(given.row.place),
            )
    if not sources and not pickers:
        sources.append({"file": _single_variant(problem, list(givens.values()))})
    if len(sources) > 1:
        problem.fields["table"] = sources
    elif sources and "skip" in sources[0]:
        problem.fields["skip"] = sources[0]["skip"]


def _own_tables(
    survey: Survey,
    problem: ProblemDraft,
    givens: Mapping[str, GivenDraft],
    lines: Mapping[str, VariantLine],
    folder: Path,
) -> Iterator[tuple[Area, bytes, VariantTables]]:
    """The tables of this problem, among those of all the workbook's problems."""
    found = []
    for table in survey.variant_tables:
        # A given that a formula takes from one table is not looked for in the others.
        wanted = {
            name: given
            for name, given in givens.items()
            if name not in lines or table.holds(lines[name].first)
        }
        content = csv_bytes(_copy(survey, table, problem, lines))
        if read := _read(folder, content, wanted, table.sheet):
            found.append((table, content, read))

    def is_referred_to(table: Area) -> bool:
        return table.sheet == problem.sheet or any(
            table.holds(line.first) for line in lines.values()
        )

    def distance(each: tuple[Area, bytes, VariantTables]) -> tuple[int, ...]:
        table, _, read = each
        numbers = [re.findall(r"\d+", name) for name in (table.sheet, problem.sheet)]
        has_own_number = (
            bool(numbers[0])
            and numbers[0] == numbers[1]
            and not re.fullmatch(r"(Лист|Sheet)\d+", table.sheet)
        )
        order = survey.variant_tables.index(table) - survey.problem_sheets.index(problem.sheet)
        return not is_referred_to(table), not has_own_number, len(read.unknown), abs(order)

    taken: set[str] = set()
    for table, content, read in sorted(found, key=distance):
        held = {block.given for block in read.blocks}
        is_shared = len(survey.problem_sheets) > 1
        if is_shared and taken and not is_referred_to(table) and (held & taken or read.unknown):
            continue
        if twice := sorted(held & taken):
            fault = f"величина «{givens[twice[0]].row.name}» есть в двух таблицах вариантов"
            raise InputError(fault, "Оставьте её в одной.", place=f"лист «{table.sheet}»")
        taken |= held
        yield table, content, read


def _copy(
    survey: Survey, table: Area, problem: ProblemDraft, lines: Mapping[str, VariantLine]
) -> list[list[str]]:
    """The table, with a title above it that says how to pick.

    A line that a formula reads gets a header that names its given.
    """
    sheet, cells = table.sheet, survey.book.sheets[table.sheet].unmerged_rows
    above = table._replace(top=max(table.top - 2, 0), bottom=table.top - 1).places
    titles = [
        at
        for at in above
        if speaks_of_picking(cell_text(cells[at.row][at.column]))
        and not survey.is_in_table(at)
        and sheet not in survey.problem_sheets
    ]
    kept = {place: cells[place.row][place.column] for place in (*titles, *table.places)}
    texts = {place: _cell_text(cell, place, kept) for place, cell in kept.items()}
    for given in problem.givens.values():
        if unknown := given.row.unknown_unit:
            texts = {place: text.removesuffix(f", {unknown}") for place, text in texts.items()}
    headers = Headers(_aliases(problem.givens))
    for name, line in lines.items():
        if (
            table.holds(line.first)
            and headers.read_levels([texts[each] for each in line.header_places])[0] != name
        ):
            unit = unit_text(line.header)
            own = [
                each for each in line.header_places if not speaks_of_picking(texts[each])
            ] or line.header_places
            texts |= dict.fromkeys(own, "") | {own[-1]: name + f", {unit}" * bool(unit)}
    rows, columns = (
        range(min(axis), max(axis) + 1)
        for axis in zip(*(place[1:] for place in texts), strict=True)
    )
    return [[texts.get(Place(sheet, row, column), "") for column in columns] for row in rows]


def _cell_text(cell: Cell, place: Place, table: Mapping[Place, Cell]) -> str:
    """Under a percent format the cell holds a fraction, whatever its header says."""
    if not (isinstance(cell, ShownNumber) and cell.shown.endswith("%")):
        return cell_text(cell)
    in_line = (
        each for at, each in table.items() if at.row == place.row or at.column == place.column
    )
    is_headed = any(isinstance(each, str) and "%" in each for each in in_line)
    return cell.shown.removesuffix("%") if is_headed else number_text(float(cell))


def _aliases(givens: Mapping[str, GivenDraft]) -> dict[str, str]:
    return aliases_of({name: (given.row.name, given.row.symbol) for name, given in givens.items()})


def _read(
    folder: Path, content: bytes, givens: Mapping[str, GivenDraft], sheet: str
) -> VariantTables | None:
    """The table as the course will read it; None if it names none of these givens."""
    specs = {
        name: GivenSpec(
            id=name,
            name=given.row.name,
            symbol=given.row.symbol,
            unit=given.row.unit.text,
            text=isinstance(given.value, str),
        )
        for name, given in givens.items()
    }
    tables = VariantTables(CourseFolder(folder), specs)
    file = "table.csv"
    (folder / file).write_bytes(content)
    try:
        tables.read([TableSpec(file=file)])
    except InputError as error:
        if error.fault == no_header(file, Headers({})).fault:
            return None
        raise InputError(error.fault, error.mend, place=f"лист «{sheet}»") from None
    finally:
        (folder / file).unlink()
    return tables


def _take(
    problem: ProblemDraft, given: GivenDraft, block: GivenColumn, line: VariantLine | None
) -> None:
    given.is_in_table = True
    row, table = given.row, block.table
    printed = table.units.get(given.id, row.unit)
    # A formula copies the bare number, so there even the sizes of the units must agree.
    is_copied = line is not None and printed.text != "%"
    if printed.dimension != row.unit.dimension or (
        is_copied and (printed.factor != row.unit.factor or table.scales.get(given.id, 1) != 1)
    ):
        raise InputError(
            f"у величины «{row.name}» в решении единица «{row.unit.text}», "
            f"а в таблице вариантов — «{printed.text}»",
            "Поставьте в обоих местах одну и ту же.",
            place=str(row.place),
        )
    if line and block.selector == VARIANT and _selector_phrase(line.picker):
        given.fields["by"] = line.picker
    if isinstance(given.value, float) and given.value:
        figures = [table.value(given.id, index, row.unit) for index in range(len(table.places))]
        sizes = [abs(each) for each in figures if isinstance(each, float) and each]
        ratio = abs(given.value) / row.scale / statistics.median(sizes) if sizes else 1
        if not 1 / _FAR_FROM_TABLE < ratio < _FAR_FROM_TABLE:
            problem.notes.append(
                f"«{row.name}»: значение в решении далеко от значений в таблице вариантов. "
                "Проверьте единицы."
            )


def _write_pickers(
    problem: ProblemDraft,
    pickers: list[GivenDraft],
    blocks: list[GivenColumn],
    sources: list[dict[str, object]],
) -> None:
    """A given that is the variant's number follows the table, or else the list."""
    for given in pickers:
        if _selector_phrase(given.row.name):
            given.fields["by"] = given.row.name
        elif speaks_of_picking(given.row.name):
            raise InputError(
                "расчёт использует весь шифр",
                "Заведите строку «Последняя цифра шифра» и считайте через неё.",
                place=str(given.row.place),
            )
        elif not blocks or blocks[0].selector != VARIANT:
            given.fields["by"] = blocks[0].selector.wording if blocks else "номер по списку"
        else:
            labels = [cell_text(cell) for cell in blocks[0].table.others[0][1]]
            file, given.is_in_table = f"{problem.id}_{given.id}.csv", True
            problem.files[file] = csv_bytes([["№", given.id], *([each, each] for each in labels)])
            sources.append({"file": file})


def _selector_phrase(text: str) -> bool:
    """Whether it names a digit, a letter or the place in the list."""
    with suppress(InputError):
        return speaks_of_picking(text) and parse_selector(text) is not None
    return False


def _single_variant(problem: ProblemDraft, givens: list[GivenDraft]) -> str:
    problem.notes.append(
        f"Для задачи «{problem.title}» не найдена таблица вариантов: у всех студентов "
        "будут одни и те же данные. Добавьте лист «Варианты» и подпишите в нём величины "
        "так же, как в решении."
    )
    header = [given.id + f", {given.row.unit.text}" * bool(given.row.unit.text) for given in givens]
    problem.files[f"{problem.id}.csv"] = csv_bytes(
        [["Вариант", *header], ["1", *(cell_text(given.value) for given in givens)]]
    )
    for given in givens:
        given.is_in_table = True
    return f"{problem.id}.csv"
