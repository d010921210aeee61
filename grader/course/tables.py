"""A table's wanted columns, with their cells as values in SI."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from grader.course.bands import DITTO, Band, BandColumn, read_bands
from grader.course.folder import CourseFolder
from grader.course.grids import number_in, read_grids
from grader.course.headers import DASHES, Headers, as_unit, scaled_unit
from grader.errors import InputError, suggest
from grader.intake.tables import read_tables
from grader.quantities.cells import Cell, Value, cell_text
from grader.quantities.complex_number import Complex, parse_complex
from grader.quantities.kind import Kind
from grader.quantities.units import CELSIUS, KELVIN, Unit, parse_unit
from grader.quantities.word import Word


@dataclass(frozen=True)
class Table:
    file: str
    cells: Mapping[str, list[Cell]]
    """The columns that were looked for and found."""
    units: Mapping[str, Unit]
    others: list[tuple[str, list[Cell]]]
    """The other columns that hold anything, with their headers."""
    places: list[str]
    scales: Mapping[str, float] = field(default_factory=dict)
    """The power of ten in a header such as `E, 10⁵ МПа`."""

    def unit(self, column: str, declared: str | None) -> Unit:
        """The unit to show a column in: the author's, if it agrees with the header's."""
        printed = self.units.get(column)
        unit = printed if declared is None and printed else parse_unit(declared or "")
        if printed and are_two_scales(printed, unit):
            return printed
        if printed and printed.dimension != unit.dimension:
            raise InputError(
                f"единица «{printed.text}» не согласуется с «{unit.text}» из файла задачи",
                "Исправьте одну из них.",
                self.file,
                f"величина «{column}»",
            )
        return unit

    def value(self, column: str, row: int, unit: Unit | None) -> Value | None:
        """A cell in SI, or as text where no unit is given; None when it is blank or a dash."""
        cell = self.cells[column][row]
        text = cell_text(cell)
        if not text or text in DASHES:
            return None
        if DITTO.fullmatch(text):
            raise self.fault(column, row, "знаку повтора нечего повторять", "Впишите значение.")
        if unit is None:
            return text
        number: float | complex | None = number_in(cell)
        number = parse_complex(text) if number is None and isinstance(cell, str) else number
        if number is None:
            mend = (
                "Впишите одно число; если Excel показал его датой, смените формат ячейки. "
                "Если здесь должны быть слова, задайте величине text = true."
            )
            raise self.fault(column, row, f"«{text}» — не число", mend)
        printed = self.units.get(column, unit)
        if are_two_scales(printed, unit):
            fault = f"здесь температура в {printed.text}, а выше или в задаче — в {unit.text}"
            raise self.fault(column, row, fault, "Оставьте одну шкалу.")
        if (scale := self.scales.get(column, 1)) != 1:
            printed = Unit(printed.text, printed.factor * scale, printed.dimension)
        return printed.to_si(number)

    def fault(self, column: str, row: int, fault: str, mend: str) -> InputError:
        """An error that names the cell."""
        return InputError(fault, mend, self.file, f"{self.places[row]}, величина «{column}»")


def table_of(
    file: str, band: Band, columns: Sequence[BandColumn], declared: Mapping[str, str | None]
) -> Table:
    """Some of a band's columns, without the rows that are blank in all the named ones.

    `declared` are the units that the problem's file gives.
    """
    named = {column.id: column for column in columns if column.id}
    if twice := [each.id for each in columns if each.id and named[each.id] is not each]:
        fault = f"величина «{twice[0]}» стоит в таблице дважды"
        raise InputError(fault, "Оставьте одну или подпишите их по-разному.", file, band.place)
    body = [
        index
        for index in range(len(band.rows))
        if any(cell_text(column.cells[index]) for column in named.values())
    ]
    texts = {id: _unit_text(column, declared.get(id)) for id, column in named.items()}
    try:
        units = {id: scaled_unit(text) for id, text in texts.items() if text}
    except InputError as error:
        raise error.at(file, band.place) from None
    return Table(
        file,
        {id: [column.cells[index] for index in body] for id, column in named.items()},
        {id: unit for id, (_, unit) in units.items()},
        [(each.header, [each.cells[index] for index in body]) for each in columns if not each.id],
        [band.rows[index].place for index in body],
        {id: scale for id, (scale, _) in units.items()},
    )


def are_two_scales(one: Unit, other: Unit) -> bool:
    """Whether one is К and the other °C. A temperature stays on the scale that it is printed in."""
    return {one, other} == {CELSIUS, KELVIN}


def kind_of(unit: Unit, values: Sequence[Value | None], is_text: bool) -> Kind | None:
    """The kind of a column that holds these values; None for plain numbers."""
    if is_text:
        return Word(unit, tuple(dict.fromkeys(str(value) for value in values if value)))
    return Complex(unit) if any(isinstance(value, complex) for value in values) else None


def side_by_side(columns: Sequence[BandColumn]) -> Iterator[list[BandColumn]]:
    """A long table may be printed in halves, each with the same columns."""
    ids = [column.id for column in columns if column.id]
    count = len(set(ids))
    if not ids or ids != ids[:count] * (len(ids) // count):
        yield list(columns)
        return
    starts = [at for at, column in enumerate(columns) if column.id == ids[0]][1:]
    for start, end in zip([0, *starts], [*starts, len(columns)], strict=True):
        yield list(columns[start:end])


def no_header(file: str, headers: Headers) -> InputError:
    """The error for a file in which none of the wanted quantities is named."""
    mend = f"Подпишите величины: {', '.join(headers.wanted)}."
    return InputError("не найдена шапка таблицы", mend, file)


def read_table(
    folder: CourseFolder, name: str, aliases: Mapping[str, str], sheet: str = ""
) -> Table:
    """The rows under a file's first header. `aliases` maps each spelling to its column's name."""
    headers = Headers(aliases)
    for grid in read_grids(folder, name, sheet, headers):
        for band in read_bands(grid, headers):
            return table_of(folder.label(name), band, band.columns, {})
    raise no_header(folder.label(name), headers)


def read_grid(folder: CourseFolder, name: str, sheet: str = "") -> list[list[Cell]]:
    """The cells of the named sheet, or else of the first that holds any."""
    content = folder.read(name)
    try:
        sheets = {each.name: each.unmerged_rows for each in read_tables(content)}
        if sheet and sheet not in sheets:
            raise InputError(f"нет листа «{sheet}»", suggest(sheet, sheets))
    except InputError as error:
        raise error.at(folder.label(name)) from None
    return sheets[sheet] if sheet else next(filter(None, sheets.values()), [])


def _unit_text(column: BandColumn, declared: str | None) -> str:
    group, own = as_unit(column.group_unit), as_unit(declared or "-")
    fits = declared is None or (group and own and group.dimension == own.dimension)
    return column.unit or (column.group_unit if fits else "")
