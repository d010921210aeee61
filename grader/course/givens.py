"""A problem's givens, its variant table and its handbook tables."""

import re
from collections.abc import Mapping

from grader.course.folder import CourseFolder
from grader.course.formula import parse_formula
from grader.course.model import Column, Data, Given, Handbook
from grader.course.schema import GivenSpec, HandbookSpec
from grader.course.tables import Table, read_table
from grader.errors import InputError, suggest
from grader.quantities.cells import cell_text

_VARIANT_HEADER = re.compile(r"вар|variant|digit|цифр|шифр|№|номер", re.IGNORECASE)


def read_variant_table(
    folder: CourseFolder, name: str, sheet: str, specs: list[GivenSpec]
) -> Table:
    aliases = {spec.name: spec.id for spec in specs} | {spec.symbol: spec.id for spec in specs}
    return read_table(folder, name, aliases | {spec.id: spec.id for spec in specs}, sheet)


def build_given(spec: GivenSpec, table: Table) -> Given:
    unit = table.unit(spec.id, spec.unit)
    is_text = spec.text or bool(spec.labels)
    value = None if spec.id in table.cells else spec.value
    if value is not None and isinstance(value, str) != is_text:
        raise InputError(
            f"значение «{value}» не того вида",
            "Число пишите с точкой и без кавычек; для текста добавьте text = true.",
        )
    if value is None and spec.id not in table.cells and not spec.optional:
        headers = [header for header, _ in table.others]
        raise InputError(
            f"величины нет в таблице {table.file}",
            f"Добавьте её в таблицу или задайте value. {suggest(spec.id, headers)}",
        )
    return Given(
        spec.id,
        spec.name,
        spec.symbol or ("" if is_text else spec.id),
        unit,
        value=unit.to_si(value) if isinstance(value, float) else value,
        also=tuple(map(unit.to_si, spec.also)),
        is_text=is_text,
        labels=spec.labels,
        optional=spec.optional,
        listed=spec.listed,
        measured=spec.measured and (unit.to_si(spec.measured[0]), unit.to_si(spec.measured[1])),
        difference=spec.difference,
    )


def variant_rows(table: Table, givens: Mapping[str, Given]) -> dict[str, Data]:
    rows: dict[str, Data] = {}
    for index, variant in enumerate(_variant_names(table, givens)):
        if not variant or variant in rows:
            fault = f"вариант «{variant}» повторяется" if variant else "нет номера варианта"
            raise InputError(fault, "Дайте каждому свой номер.", table.file, table.places[index])
        rows[variant] = {name: _value(table, index, given) for name, given in givens.items()}
    if not rows:
        raise InputError("в таблице нет ни одного варианта", "Добавьте данные.", table.file)
    return rows


def plain_variant(text: str) -> str:
    """`07`, `7,0` and `№ 7` are all variant `7`."""
    match = re.fullmatch(r"(?:№|вар(?:иант|\.)?)?\s*([0-9]{1,9})(?:[.,]0+)?", text.strip(), re.I)
    return str(int(match[1])) if match else text.strip()


def _variant_names(table: Table, givens: Mapping[str, Given]) -> list[str]:
    def likelihood(column: tuple[str, list[str]]) -> tuple[bool, bool]:
        header, names = column
        return len(set(names) - {""}) > len(names) / 2, bool(_VARIANT_HEADER.search(header))

    columns = [(header, list(map(cell_text, cells))) for header, cells in table.others]
    if not columns:
        return [str(number) for number in range(1, len(table.places) + 1)]
    numbers = max(columns, key=likelihood)
    for header, cells in columns:
        # A misspelt header must not let a constant or a zero stand in for the column.
        if cells is not numbers[1] and header and not _VARIANT_HEADER.search(header):
            name = re.split(r"[\[,]", header)[0]
            raise InputError(
                f"нет такого имени: «{name}»", suggest(name, givens), table.file, "шапка"
            )
    return list(map(plain_variant, numbers[1]))


def _value(table: Table, index: int, given: Given) -> float | str:
    value = given.value
    if given.id in table.cells:
        value = table.value(given.id, index, None if given.is_text else given.unit)
    if value is None and given.optional:
        return "" if given.is_text else 0.0
    place = f"{table.places[index]}, величина «{given.id}»"
    if value is None:
        raise InputError("пустая ячейка", "Впишите значение.", table.file, place)
    if given.labels and value not in given.labels:
        mend = suggest(str(value), given.labels)
        raise InputError(f"нет такого значения: «{value}»", mend, table.file, place)
    return value


def load_handbook(folder: CourseFolder, name: str, spec: HandbookSpec) -> Handbook:
    wanted = [*spec.columns, *spec.where]
    table = read_table(folder, spec.file, {column: column for column in wanted})
    for column in wanted:
        if column not in table.cells:
            mend = suggest(column, [header for header, _ in table.others])
            raise InputError(f"нет столбца «{column}»", mend, table.file, "шапка")
    columns = {
        column: Column(
            f"{name}.{column}",
            each.name,
            each.symbol or ("" if each.name else column),
            table.unit(column, each.unit),
            each.text,
        )
        for column, each in spec.columns.items()
    }
    rows: list[Data] = []
    for index in range(len(table.places)):
        cells = {column: table.value(column, index, None) for column in spec.where} | {
            column.id: table.value(header, index, None if column.is_text else column.unit)
            for header, column in columns.items()
        }
        row = {column: value for column, value in cells.items() if value is not None}
        # A dash in a handbook means that there is no such item.
        if len(row) == len(cells):
            rows.append(row)
    where = {column: parse_formula(text) for column, text in spec.where.items()}
    return Handbook(name, spec.title, spec.note, tuple(columns.values()), tuple(rows), where)
