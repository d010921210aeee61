"""Builds a problem's givens, and their values in each variant, from its variant tables.

A part is a set of givens whose row is picked by one selector, such as the last digit.
"""

import re
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from grader.course.model import Data, Given
from grader.course.schema import CourseSpec, GivenSpec
from grader.course.variant_tables import GivenColumn, VariantTables
from grader.errors import InputError, suggest
from grader.quantities.cells import Value, cell_text
from grader.quantities.kind import in_si, kind_of_column, parse_value
from grader.quantities.notation import default_symbol
from grader.quantities.numbers import parse_number
from grader.tables.headers import DASHES
from grader.tables.selectors import (
    DEALT_BY,
    DIGIT_BEFORE_LAST,
    LAST_TWO_DIGITS,
    PLACE,
    VARIANT,
    Selector,
    parse_selector,
)
from grader.tables.table import Table
from grader.tables.variant_rows import CombinedRows, Part, filled

_LARGEST_GROUP = 40


def build_given(spec: GivenSpec, table: Table) -> Given:
    """A given, converted to SI, from its fields and from the table that has its column, if any."""
    unit = table.unit(spec.id, spec.unit)
    is_text = spec.text or bool(spec.labels)
    value: Value | None = None if spec.id in table.cells else spec.value
    if isinstance(value, str) and not is_text and parse_number(value) is None:
        value = parse_value(value) or value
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
        value=None if value is None else in_si(value, unit),
        also=tuple(map(unit.to_si, spec.also)),
        is_text=is_text,
        labels=spec.labels,
        optional=spec.optional,
        listed=spec.listed,
        measured=spec.measured and (unit.to_si(spec.measured[0]), unit.to_si(spec.measured[1])),
        difference=spec.difference,
        what_if=spec.what_if,
        cell=spec.cell,
    )


def plain_variant(text: str) -> str:
    """A variant's name in its plain form: `07`, `7,0` and `№ 7` all give `7`."""
    match = re.fullmatch(r"(?:№|вар(?:иант|\.)?)?\s*([0-9]{1,9})(?:[.,]0+)?", text.strip(), re.I)
    return str(int(match[1])) if match else text.strip()


def given_value(table: Table, index: int, given: Given) -> Value:
    """A given's value in one row of the table, or its constant if the table has no such column."""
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


def build_parts(
    tables: VariantTables, givens: Mapping[str, Given], course: CourseSpec
) -> tuple[Part, ...]:
    """The problem's parts. Givens that have the same selector and the same rows share one."""
    parts: dict[tuple[Selector, frozenset[tuple[str, str]]], Part] = {}
    for part in _one_for_each(tables, givens, course):
        first = parts.setdefault(kind := (part.selector, frozenset(part.labels.items())), part)
        rows = {label: {**row, **part.rows[label]} for label, row in first.rows.items()}
        parts[kind] = replace(
            first,
            rows=rows,
            refusal=first.refusal or part.refusal,
            vague_header=first.vague_header or part.vague_header,
        )
    found = list(parts.values())
    _check_same_variants([part for part in found if part.selector == VARIANT])
    if course.assign == "problem_table" and any(part.selector != VARIANT for part in found):
        found = [
            replace(part, selector=DIGIT_BEFORE_LAST) if part.selector == VARIANT else part
            for part in found
        ]
    return tuple(found)


def rows_of(parts: Sequence[Part], givens: Mapping[str, Given]) -> Mapping[str, Data]:
    """The values of all the givens, for each row or each combination of several parts' rows."""
    constants = {name: _constant(given) for name, given in givens.items()}
    if len(parts) > 1:
        return CombinedRows(tuple(parts), constants)
    return {label: filled(constants, [row]) for label, row in parts[0].rows.items()}


def givens_with_kinds(givens: Mapping[str, Given], parts: Sequence[Part]) -> dict[str, Given]:
    """The givens, each with the kind that its values show, such as a word or a complex number."""
    held = {name: part for part in parts for name in part.givens}
    kinds = {
        name: kind_of_column(
            given.unit,
            [row[name] for row in held[name].rows.values()] if name in held else [_constant(given)],
        )
        for name, given in givens.items()
    }
    return {name: replace(given, own_kind=kinds[name]) for name, given in givens.items()}


def _constant(given: Given) -> Value:
    """The value of a given that no table holds. An absent one is zero, or an empty text."""
    return ("" if given.is_text else 0.0) if given.value is None else given.value


def _one_for_each(
    tables: VariantTables, givens: Mapping[str, Given], course: CourseSpec
) -> Iterator[Part]:
    """A part of its own for each given that differs between students."""
    for name, given in givens.items():
        if blocks := [block for block in tables.blocks if block.given == name]:
            yield _from_blocks(given, blocks, course)
        elif tables.specs[name].by and given.value is None:
            yield _of_own_digits(given, tables.specs[name].by, course)


def _from_blocks(given: Given, blocks: list[GivenColumn], course: CourseSpec) -> Part:
    first = blocks[0]
    # A continuation need not say again what picks its rows.
    selector, *others = {block.selector for block in blocks} - {VARIANT} or {VARIANT}
    if others:
        fault = (
            f"величина «{given.id}» выбирается и по {selector.wording}, и по {others[0].wording}"
        )
        raise InputError(fault, "Оставьте её в одной таблице.", blocks[-1].table.file)
    rows: dict[str, Data] = {}
    for table in (block.table for block in blocks):
        texts = list(map(cell_text, table.others[0][1])) if table.others else []
        # `1,0` is a number among others of its shape, and else two digits.
        has_lists = selector.width == 1 and not all(text.endswith((",0", ".0")) for text in texts)
        for index in range(len(table.places)):
            label = texts[index] if table.others else str(len(rows) + 1)
            label = label if has_lists and "," in label else plain_variant(label)
            _check_label(label, rows, table, index)
            rows[label] = {given.id: given_value(table, index, given)}
    if not rows:
        raise InputError("в таблице нет ни одного варианта", "Добавьте данные.", first.table.file)
    refusal = next(filter(None, (block.refusal for block in blocks)), None)
    try:
        if selector == VARIANT and not refusal:
            selector = _implied_by(list(rows), course)
        labels = _labels(selector, list(rows), course)
    except InputError as error:
        selector, refusal, labels = VARIANT, error.at(first.table.file), {row: row for row in rows}
    vague = first.vague_header if selector == VARIANT else ""
    return Part(selector, first.table.file, rows, labels, refusal=refusal, vague_header=vague)


def _implied_by(rows: list[str], course: CourseSpec) -> Selector:
    """The selector of a table headed just «Вариант»: the course's own if labels are like `1–5`."""
    if spans := [label for label in rows if re.fullmatch(r"[А-Я](\W+[А-Я])+", label)]:
        fault = f"строка подписана буквами «{spans[0]}», но не сказано, чьи это буквы"
        raise InputError(fault, "Назовите их в шапке: «Первая буква фамилии».")
    if not any(re.search(r"\d\s*[-–—,]\s*\d", label) for label in rows):
        return VARIANT
    selector = DEALT_BY[course.assign]
    with suppress(InputError):
        values = sorted(int(v) for label in rows for v in selector.values_in(label))
        if values[0] < 2 and values == list(range(values[0], values[0] + len(values))):
            return selector
    return VARIANT


def _labels(selector: Selector, rows: list[str], course: CourseSpec) -> dict[str, str]:
    """For each value of the selector, the label of the row that the value picks."""
    labels: dict[str, str] = {}
    for label in rows:
        is_example = label in course.examples and selector != VARIANT
        for value in [f"#{label}"] if is_example else selector.values_in(label):
            if labels.setdefault(value, label) != label:
                raise InputError(
                    f"значение {value} относится к двум строкам: «{labels[value]}» и «{label}»",
                    f"Строка выбирается по {selector.wording}: оставьте его в одной.",
                )
    if selector.takes_letter and "Е" in labels:
        labels.setdefault("Ё", labels["Е"])
    issued = [label for label in rows if label not in course.examples]
    is_numbered = issued == [str(number) for number in range(1, len(issued) + 1)]
    # The course's own rule says that numbers past the last row go round again.
    if selector == LAST_TWO_DIGITS and course.assign == "last_two_digits" and is_numbered:
        for value in selector.all_values:
            labels.setdefault(value, issued[((int(value) or 100) - 1) % len(issued)])
    return labels


def _of_own_digits(given: Given, phrase: str, course: CourseSpec) -> Part:
    """The part for a given that has no column, and is the student's digit, letter or place."""
    selector = parse_selector(phrase, course.cipher_digits) or VARIANT
    places = map(str, range(1, _LARGEST_GROUP + 1))
    values = list(places) if selector == PLACE else selector.all_values
    if not values or (selector.takes_letter and not given.is_text):
        fault = f"величины «{given.id}» нет в таблице"
        raise InputError(fault, "Добавьте её в таблицу или задайте value.")
    rows = {
        value: {given.id: value if given.is_text else given.unit.to_si(float(value))}
        for value in values
    }
    return Part(selector, "", rows, {value: value for value in values})


def _check_same_variants(parts: list[Part]) -> None:
    for one in parts:
        for other in parts:
            if lost := [label for label in other.rows if label not in one.rows]:
                fault = f"для варианта «{lost[0]}» нет величины «{one.givens[0]}»"
                mend = "У всех величин должны быть те же варианты."
                raise one.refusal or other.refusal or InputError(fault, mend, one.file)


def _check_label(label: str, earlier: Container[str], table: Table, index: int) -> None:
    """Raises InputError if a row's label is empty or was used by an earlier row."""
    if not label or label in earlier:
        fault = f"вариант «{label}» повторяется" if label else "нет номера варианта"
        raise InputError(fault, "Дайте каждому свой номер.", table.file, table.places[index])
