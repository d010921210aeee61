"""A problem's givens, and their values in a variant table."""

import re
from collections.abc import Container, Mapping

from grader.course.model import Data, Given
from grader.course.schema import GivenSpec
from grader.errors import InputError, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Value, cell_text
from grader.quantities.complex_number import parse_complex
from grader.quantities.notation import default_symbol
from grader.quantities.numbers import parse_number
from grader.tables.headers import DASHES, aliases_of
from grader.tables.table import Table, read_table


def read_variant_table(
    folder: CourseFolder, name: str, sheet: str, specs: list[GivenSpec]
) -> Table:
    """The rows under a file's first header, with the columns of these givens."""
    aliases = aliases_of({spec.id: (spec.name, spec.symbol) for spec in specs})
    return read_table(folder, name, aliases, sheet)


def build_given(spec: GivenSpec, table: Table) -> Given:
    """The given in SI. `table` is the one that holds its column, if any does."""
    unit = table.unit(spec.id, spec.unit)
    is_text = spec.text or bool(spec.labels)
    value: Value | None = None if spec.id in table.cells else spec.value
    if isinstance(value, str) and not is_text and parse_number(value) is None:
        value = parse_complex(value) or value
    if value is not None and isinstance(value, str) != is_text:
        raise InputError(
            f"значение «{value}» не того вида",
            "Число пишите с точкой и без кавычек; для текста добавьте text = true.",
        )
    if value is None and spec.id not in table.cells and not (spec.optional or spec.by):
        headers = [header for header, _ in table.others]
        raise InputError(
            f"величины нет в таблице {table.file}",
            f"Добавьте её в таблицу или задайте value. {suggest(spec.id, headers)}",
        )
    return Given(
        spec.id,
        spec.name,
        spec.symbol or ("" if is_text else default_symbol(spec.id)),
        unit,
        value=unit.to_si(value) if isinstance(value, float | complex) else value,
        also=tuple(map(unit.to_si, spec.also)),
        is_text=is_text,
        labels=spec.labels,
        optional=spec.optional,
        listed=spec.listed,
        measured=spec.measured and (unit.to_si(spec.measured[0]), unit.to_si(spec.measured[1])),
        difference=spec.difference,
        what_if=spec.what_if,
    )


def variant_rows(table: Table, givens: Mapping[str, Given]) -> dict[str, Data]:
    """The givens' values by the labels of the table's first other column, or by row number."""
    labels = table.others[0][1] if table.others else map(float, range(1, len(table.places) + 1))
    rows: dict[str, Data] = {}
    for index, label in enumerate(map(cell_text, labels)):
        variant = plain_variant(label)
        check_label(variant, rows, table, index)
        rows[variant] = {name: given_value(table, index, each) for name, each in givens.items()}
    return rows


def check_label(label: str, earlier: Container[str], table: Table, index: int) -> None:
    """Refuse a row that has no label, or another row's."""
    if not label or label in earlier:
        fault = f"вариант «{label}» повторяется" if label else "нет номера варианта"
        raise InputError(fault, "Дайте каждому свой номер.", table.file, table.places[index])


def plain_variant(text: str) -> str:
    """`07`, `7,0` and `№ 7` are all variant `7`."""
    match = re.fullmatch(r"(?:№|вар(?:иант|\.)?)?\s*([0-9]{1,9})(?:[.,]0+)?", text.strip(), re.I)
    return str(int(match[1])) if match else text.strip()


def given_value(table: Table, index: int, given: Given) -> Value:
    """A given's value in one row: its cell's, or else its constant."""
    value = given.value
    if given.id in table.cells:
        value = table.value(given.id, index, None if given.is_text else given.unit)
    if value is None and given.optional:
        return "" if given.is_text else 0.0
    if value is None:
        is_dash = cell_text(table.cells[given.id][index]) in DASHES
        mend = "Впишите значение. Если в этом варианте величины нет, задайте ей optional = true."
        raise table.fault(given.id, index, "прочерк" if is_dash else "пустая ячейка", mend)
    if given.labels and value not in given.labels:
        mend = suggest(str(value), given.labels)
        raise table.fault(given.id, index, f"нет такого значения: «{value}»", mend)
    return value
