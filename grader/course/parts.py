"""The blocks of a problem's tables → its parts and its rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from grader.course.givens import check_label, given_value, plain_variant
from grader.course.model import Data, Given
from grader.course.schema import CourseSpec
from grader.course.variant_tables import Block, VariantTables
from grader.errors import InputError
from grader.quantities.cells import cell_text
from grader.tables.selectors import (
    DEALT_BY,
    DIGIT_BEFORE_LAST,
    LAST_TWO_DIGITS,
    PLACE,
    VARIANT,
    Selector,
    parse_selector,
)
from grader.tables.table import kind_of
from grader.tables.variant_rows import CombinedRows, Part, filled

_LARGEST_GROUP = 40


def build_parts(
    tables: VariantTables, givens: Mapping[str, Given], course: CourseSpec
) -> tuple[Part, ...]:
    """Givens that have the same selector and the same rows make one part."""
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
    """Each row of all the givens, by its label, or by a combination's name."""
    constants = {
        name: ("" if given.is_text else 0.0) if given.value is None else given.value
        for name, given in givens.items()
    }
    if len(parts) > 1:
        return CombinedRows(tuple(parts), constants)
    return {label: filled(constants, [row]) for label, row in parts[0].rows.items()}


def with_kinds(givens: Mapping[str, Given], parts: Sequence[Part]) -> dict[str, Given]:
    """The givens, each knowing from its values whether it is a word or a complex number."""
    held = {name: part for part in parts for name in part.givens}
    kinds = {
        name: kind_of(
            given.unit,
            [row[name] for row in held[name].rows.values()] if name in held else [given.value],
            given.is_text,
        )
        for name, given in givens.items()
    }
    return {name: replace(given, own_kind=kinds[name]) for name, given in givens.items()}


def _one_for_each(
    tables: VariantTables, givens: Mapping[str, Given], course: CourseSpec
) -> Iterator[Part]:
    for name, given in givens.items():
        if blocks := [block for block in tables.blocks if block.given == name]:
            yield _from_blocks(given, blocks, course)
        elif tables.specs[name].by and given.value is None:
            yield _of_own_digits(given, tables.specs[name].by, course)


def _from_blocks(given: Given, blocks: list[Block], course: CourseSpec) -> Part:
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
            check_label(label, rows, table, index)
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
    """Under a plain «Вариант», labels such as `1–5` or `1, 6` list values of the course's rule."""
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
    """A given with no column, whose value is the student's digit, letter or place itself."""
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
