"""What the editor's buttons do to the variant table: pasting, drawing, adding and removing."""

import re
from collections.abc import Iterable, Mapping

from grader.authoring.editing import codecs
from grader.authoring.editing.actions import add_quantity
from grader.authoring.editing.fields import ProblemFields
from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.variant_table import (
    NUMBERED,
    USUAL_ROWS,
    Strip,
    VariantTable,
    drawn_cells,
    labels_for,
    pasted_columns,
    pasted_names,
    pasted_rows,
    read_pasted,
)
from grader.authoring.symbols import looks_like_symbol, notation
from grader.errors import InputError
from grader.quantities.kind import parse_value
from grader.quantities.numbers import parse_number
from grader.tables.headers import DASHES, Headers, aliases_of, as_unit, scaled_unit, unit_text
from grader.tables.subtables import DITTO

MOST_ROWS = 200
Header = tuple[str, ...]
"""The lines of a pasted column's header."""


def add_given(fields: ProblemFields, typed: Mapping[str, str]) -> str:
    """Add a given, and return its key. Its "value" is a number, a range, or blank for a column."""
    text, spelling = typed.get("value", ""), fields.problem.spelling
    is_constant = parse_number(text) is not None or parse_value(text) is not None
    codec = codecs.VALUE if is_constant else codecs.RANGE
    value = text and codec.read(text, spelling)
    key = add_quantity(fields, "given", typed)
    id = key.partition("/")[2]
    if text:
        fields.problem.set(f"{key}/value" if is_constant else f"draw/{id}", value)
    if not is_constant:
        vary(fields, id)
    return key


def take_range(fields: ProblemFields, id: str, text: str) -> bool:
    """Let a constant vary, if what was typed for its value is a range or a list."""
    try:
        drawn = codecs.RANGE.read(text.strip(), fields.problem.spelling)
        _readable(fields)
    except InputError:
        return False
    fields.problem.set(f"draw/{id}", drawn)
    vary(fields, id)
    return True


def vary(fields: ProblemFields, id: str) -> None:
    """Give a given its column, filled from its range or with its constant value."""
    table, problem = _readable(fields), fields.problem
    if table.strip_of(id):
        return
    if not table.strips:
        table.strips.append(Strip(NUMBERED, labels_for(NUMBERED, USUAL_ROWS)))
    value = fields.text(f"given/{id}/value")
    problem.set(f"given/{id}/name", problem.givens[id].get("name", ""))
    problem.set(f"given/{id}/value", None)
    strip, draw = table.strips[0], problem.get(f"draw/{id}")
    strip.columns[id] = drawn_cells(draw, len(strip.labels), id) or [value] * len(strip.labels)
    fields.save_table()


def make_constant(fields: ProblemFields, id: str) -> None:
    """Take a given out of the table. It keeps the value of the first variant."""
    table, problem = _readable(fields), fields.problem
    first = fields.text(f"cell/{id}/0")
    problem.set(f"given/{id}/unit", fields.text(f"given/{id}/unit") or None)
    fields.enter(f"given/{id}/value", first if first not in ("", *DASHES) else "0")
    if problem.get(f"draw/{id}"):
        problem.set(f"draw/{id}", None)
    table.drop(id)
    fields.save_table()


def add_row(fields: ProblemFields, number: int) -> str:
    """Add a row to the strip with this number, and return the key of its first cell."""
    strip = _readable(fields).strips[number]
    last = max((int(label) for label in strip.labels if label.isdecimal()), default=0)
    strip.labels.append(str(last + 1))
    for cells in strip.columns.values():
        cells.append("")
    fields.save_table()
    return f"cell/{next(iter(strip.columns))}/{len(strip.labels) - 1}"


def remove_row(fields: ProblemFields, number: int, row: int) -> None:
    strip = _readable(fields).strips[number]
    if not strip.labels[1:]:
        raise InputError("в таблице должен остаться хотя бы один вариант")
    for cells in (strip.labels, *strip.columns.values()):
        del cells[row]
    fields.save_table()


def paste_table(fields: ProblemFields, text: str) -> None:
    """Take the columns of a pasted table. One that names no given becomes a new given."""
    problem, rows = fields.problem, pasted_rows(text)
    if len(rows) < 2 or len(rows[0]) < 2:
        raise InputError("это не таблица", "Скопируйте её из Excel или Word вместе с шапкой.")
    table = fields.table or VariantTable([], {}, is_plain=False)
    columns = {tuple(header): cells for header, cells in pasted_columns(rows)}
    if not columns:
        raise InputError("у таблицы нет шапки", "Скопируйте её вместе с обозначениями величин.")
    for id, unit in table.units.items():
        if unit and "unit" not in problem.givens.get(id, ["unit"]):
            problem.set(f"given/{id}/unit", unit)
    known = _ids_in(problem, columns)
    wanted = {_given_for(fields, known[x], x, cells): " ".join(x) for x, cells in columns.items()}
    pasted = read_pasted(problem, rows)
    for header in (header for id, header in wanted.items() if not pasted.strip_of(id)):
        mend = "Проверьте его единицу. Если это ответ или лишний столбец, скопируйте без него."
        raise InputError(f"столбец «{header}» не удалось отнести к исходным данным", mend)
    for strip in pasted.strips:
        for id, cells in strip.columns.items():
            table.drop(id)
            if id in problem.givens:
                problem.set(f"given/{id}/value", None)
                problem.set(f"given/{id}/unit", pasted.units[id] or None)
                if "—" in cells:
                    problem.set(f"given/{id}/optional", True)
        for old in [each for each in table.strips if each.header == strip.header]:
            strip.columns = _on_rows(old, strip.labels) | strip.columns
            table.strips.remove(old)
    table.strips = [each for each in (*table.strips, *pasted.strips) if each.columns]
    table.units |= pasted.units
    fields.table = table
    fields.save_table()


def usual_rows(strip: Strip) -> int:
    """How many rows a newly drawn table gets, unless the author says."""
    return len(labels_for(strip.header, len(strip.labels) if strip.labels[1:] else USUAL_ROWS))


def draw_table(fields: ProblemFields, rows: int, seed: str) -> None:
    """Fill anew each column whose given has a range. The others' cells are used in turn."""
    table, ranges = _readable(fields), fields.problem.get("draw") or {}
    if not any(map(table.strip_of, ranges)):
        mend = "Впишите его в исходных данных, например «от 40 до 100 через 5»."
        raise InputError("ни у одной величины нет диапазона", mend)
    for strip in table.strips:
        if not table.strips[1:]:
            strip.labels = labels_for(strip.header, rows)
        count = len(strip.labels)
        for id, cells in strip.columns.items():
            drawn = drawn_cells(ranges.get(id), count, f"{seed} {id}")
            strip.columns[id] = drawn or (cells * count)[:count]
    fields.save_table()


def _readable(fields: ProblemFields) -> VariantTable:
    if not fields.table:
        raise InputError("таблица вариантов не читается", "Вставьте её заново из Excel или Word.")
    return fields.table


def _ids_in(problem: EditedProblem, headers: Iterable[Header]) -> dict[Header, str | None]:
    """The id of the quantity that each header names; None if the problem has no such one."""
    ids = {name: id for id, name in pasted_names(problem).items()}
    known = Headers(aliases_of({x: problem.spelling.quantities[id][::-1] for x, id in ids.items()}))
    return {header: ids.get(known.read_levels(header)[0] or "") for header in headers}


def _given_for(fields: ProblemFields, id: str | None, header: Header, cells: list[str]) -> str:
    """The id of a pasted column's quantity. An unknown one is added as a given."""
    problem = fields.problem
    if id is None:
        id = add_quantity(fields, "given", _described(header)).partition("/")[2]
        filled = [cell for cell in cells if cell not in ("", *DASHES) and not DITTO.fullmatch(cell)]
        if sum(map(_is_word, filled)) > len(filled) / 2 and "unit" not in problem.givens[id]:
            problem.set(f"given/{id}/text", True)
    elif id in problem.course.given and id not in (
        *problem.steps,
        *problem.fields.get("given", ()),
    ):
        problem.fields.setdefault("given", {})[id] = dict(problem.course.given[id])
        problem.forget()
    return id


def _is_word(cell: str) -> bool:
    """Whether a cell is a word such as «сталь» or «09Г2С», and not a figure such as `30°`."""
    if parse_number(cell) is not None or parse_value(cell) is not None:
        return False
    measured = re.fullmatch(r"[-−\d\s.,]+\s(.+)", cell)
    return any(map(str.isalpha, cell)) and not (measured and as_unit(measured[1]))


def _on_rows(strip: Strip, labels: list[str]) -> dict[str, list[str]]:
    """A strip's columns for these labels; a row that it lacks is blank."""
    by_label = ((id, dict(zip(strip.labels, x, strict=True))) for id, x in strip.columns.items())
    return {id: [cells.get(label, "") for label in labels] for id, cells in by_label}


def _described(header: Header) -> dict[str, str]:
    """The name, symbol and unit in a header such as `Диаметр трубы d, мм`, or in its lines."""
    text = ", ".join(header)
    before_scale = re.split(r"\s*[·⋅∙×*]\s*10", text)[0]
    if not re.search(",|10", before_scale):
        Headers({before_scale: before_scale}).check_scale(text)
    unit = unit_text(text)
    if unit.isascii() and not _symbols_in(text[: text.rfind(unit)]):
        unit = ""  # In «Масса, m» the m is no metre.
    words = re.sub(r"( в)?[\s,(\[]+$", "", text[: text.rfind(unit)] if unit else text)
    words = re.sub(r"\((\S+)\)", lambda x: x[1] if _symbols_in(f"при {x[1]}") else x[0], words)
    if not (symbols := _symbols_in(words)):
        mend = "Допишите его в шапку («Диаметр d, мм») или сначала добавьте величину в данные."
        raise InputError(f"у столбца «{text}» нет обозначения", mend)
    head, _, tail = words.rpartition(f"{symbols[-1]} ")
    if not unit and tail != words and as_unit(tail):
        words, unit = head, tail
    name = " ".join(word for word in words.split() if word.strip(",") != symbols[-1])
    return {
        "name": name.strip(" ,—–-") or f"Величина ${notation(symbols[-1])}$",
        "symbol": symbols[-1],
        "unit": scaled_unit(unit)[1].text,
    }


def _symbols_in(text: str) -> list[str]:
    words = (word.strip(",") for word in text.split())
    is_word = re.compile(r"[а-яё]+|[А-Я][а-яё]{2,}" if " " in text.strip(" ,") else "(?!)")
    return [word for word in words if looks_like_symbol(word) and not is_word.fullmatch(word)]
