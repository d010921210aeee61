"""Expands a problem's file: `extends`, `include`, `each`, and the entries that vary by scheme."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from grader.course.grids import Repeat
from grader.course.schema import ProblemSpec
from grader.errors import InputError, located, suggest
from grader.intake.files.course_folder import CourseFolder
from grader.quantities.cells import Value, number_text
from grader.quantities.numbers import parse_number
from grader.tables.variant_rows import Part

Section = dict[str, Any]
ORIGIN = "@file"
"""The key under which a step or a given records the file that it was written in."""
REPEAT = "@repeat"
"""The key under which a repeated step or given records its place in a table."""

_JOINED_LISTS = ("rules", "remark", "plot", "require")
_MOST_PARTS = 2000

_OTHERS = "else"


@dataclass
class ProblemDocument:
    fields: Section = field(default_factory=dict)
    givens: dict[str, Section] = field(default_factory=dict)
    steps: list[Section] = field(default_factory=list)


def read_problem(folder: CourseFolder, name: str) -> ProblemDocument:
    """The fields, givens and steps of the file `name`, not yet checked."""
    return expanded(read_shared(folder, name), folder.label(name))


def read_shared(folder: CourseFolder, name: str) -> ProblemDocument:
    """The file `name` joined with those that it extends and includes. `each` is left as it is."""
    return _ProblemReader(folder).read(name, ())


def expanded(document: ProblemDocument, file: str) -> ProblemDocument:
    """The same document, changed so that each step or given with `each` is there for every item."""
    lists = document.fields.pop("each", {})
    givens = [{**given, "id": given_id} for given_id, given in document.givens.items()]
    document.givens = {given["id"]: given for given in _repeated(givens, lists, 0)}
    document.steps = _repeated(document.steps, lists, len(givens))
    for grid in tables if isinstance(tables := document.fields.get("grid"), dict) else ():
        _items(grid, lists, {ORIGIN: file, "id": f"grid.{grid}"})
    return document


def repeats_in(sections: Sequence[Section]) -> dict[str, Repeat]:
    """The place in a table of each of the givens and steps that `each` made, by its id."""
    return {section["id"]: section[REPEAT] for section in sections if REPEAT in section}


def of_scheme(by_scheme: Mapping[str, str], scheme: Value) -> str | None:
    """The entry for a scheme in `{ I = "…", "II, III" = "…", else = "…" }`; None if it has none."""
    own = (entry for key, entry in by_scheme.items() if _name(scheme) in _listed(key))
    return next(own, by_scheme.get(_OTHERS))


def with_scheme_cases(step: Section, spec: ProblemSpec, givens: Mapping[str, Section]) -> Section:
    """A step's fields, with a formula for each scheme written out as `cases`."""
    formulas = step.get("formula")
    if not isinstance(formulas, dict) or "cases" in step:
        return step
    given = givens.get(spec.scheme, {})
    is_text = bool(given.get("text") or given.get("labels"))

    def equality(name: str) -> str:
        if not is_text and parse_number(name) is None:
            fault = f"схема «{name}» — не число, а величина «{spec.scheme}» числовая"
            mend = f'Задайте её так: {spec.scheme} = {{ name = "Схема", text = true }}.'
            raise InputError(fault, mend, step[ORIGIN], f"шаг «{step.get('id')}»")
        return f"{spec.scheme} == {name if is_text else parse_number(name)!r}"

    cases = [
        {"when": " or ".join(map(equality, _listed(key))), "formula": formula}
        for key, formula in formulas.items()
        if key != _OTHERS
    ]
    cases += [{"formula": formulas[_OTHERS]}] if _OTHERS in formulas else []
    return step | {"cases": cases, "formula": ""}


def of_own_schemes(
    parts: Sequence[Part], spec: ProblemSpec, steps: Sequence[Section]
) -> tuple[Part, ...]:
    """The parts without the rows whose scheme is not in this problem's `schemes`.

    Each scheme that remains must have its figure and its formulas.
    """
    tables = dict(_tables_by_scheme(spec, steps))
    holder = next((part for part in parts if spec.scheme in part.givens), None)
    if not tables and not spec.schemes:
        return tuple(parts)
    if not holder:
        mend = 'Добавьте её в [given] и в таблицу или назовите другую: scheme = "имя".'
        raise InputError(f"схему выбирает величина «{spec.scheme}», а в таблице её нет", mend)
    rows = {
        label: row
        for label, row in holder.rows.items()
        if not spec.schemes or _name(row[spec.scheme]) in spec.schemes
    }
    if not rows:
        fault = f"в таблице нет ни одной из схем {', '.join(spec.schemes)}"
        raise InputError(fault, "Запишите их так же, как в таблице.", place="поле «schemes»")
    for place, table in tables.items():
        for label, row in rows.items():
            if of_scheme(table, row[spec.scheme]) is None:
                fault = f"ничего не задано для схемы «{_name(row[spec.scheme])}» (строка {label})"
                raise InputError(fault, f"Заданы схемы: {', '.join(table)}.", place=place)
    labels = {value: label for value, label in holder.labels.items() if label in rows}
    own = replace(holder, rows=rows, labels=labels, left_out=frozenset(holder.labels) - {*labels})
    return tuple(own if part is holder else part for part in parts)


@dataclass
class _ProblemReader:
    folder: CourseFolder
    files_read: int = 0

    def read(self, name: str, callers: tuple[str, ...]) -> ProblemDocument:
        self.files_read += 1
        if name in callers or self.files_read > 50:
            raise InputError(f"файл «{name}» включает сам себя", "Уберите extends или include.")
        own = self.folder.read_toml(name)
        with located(self.folder.label(name)):
            return self._assemble(own, self.folder.label(name), (*callers, name))

    def _assemble(self, own: Section, file: str, callers: tuple[str, ...]) -> ProblemDocument:
        base = _take(own, "extends", str)
        document = self.read(base, callers) if base else ProblemDocument()
        inherited = {str(step.get("id")): step for step in document.steps}
        for step in _take(own, "step", list):
            if not isinstance(step, dict):
                raise InputError("шаг записан не разделом", "Начните каждый шаг строкой [[step]].")
            if "include" in step:
                self._include(document, step, callers)
            elif str(step.get("id")) in inherited:
                inherited.pop(step["id"]).update(step | {ORIGIN: file})
            else:
                document.steps.append(step | {ORIGIN: file})
        for given_id, given in _take(own, "given", dict).items():
            if not isinstance(given, dict):
                raise InputError(
                    f"величина «{given_id}» записана не разделом",
                    f'Запишите так: {given_id} = {{ name = "…", value = …, unit = "…" }}.',
                )
            document.givens[given_id] = document.givens.get(given_id, {}) | given | {ORIGIN: file}
        document.fields = _merged(document.fields, own)
        return document

    def _include(self, document: ProblemDocument, step: Section, callers: tuple[str, ...]) -> None:
        """Appends another file's steps. Fields written beside `include` apply to each of them."""
        part = self.read(_take(step, "include", str), callers)
        document.steps += [included | step for included in part.steps]
        document.givens = part.givens | document.givens
        document.fields = _merged(document.fields, part.fields)


def _take(section: Section, name: str, kind: type) -> Any:
    value = section.pop(name, kind())
    if not isinstance(value, kind):
        shapes: dict[type, str] = {str: '{} = "файл.toml"', list: "[[{}]]", dict: "[{}]"}
        example = shapes[kind].format(name)
        raise InputError(f"поле «{name}» записано не так", f"Ожидается {example}.")
    return value


def _merged(base: Section, own: Section) -> Section:
    merged = base | own
    for name in base.keys() & own.keys():
        if isinstance(base[name], dict) and isinstance(own[name], dict):
            merged[name] = base[name] | own[name]
        elif name in _JOINED_LISTS and isinstance(base[name], list) and isinstance(own[name], list):
            merged[name] = base[name] + [item for item in own[name] if item not in base[name]]
    return merged


def _repeated(sections: list[Section], lists: Any, start: int) -> list[Section]:
    """Expands `each`. Adjacent sections that share a list repeat together: Q12, d12, Q23, d23."""
    result: list[Section] = []
    for name, neighbours in groupby(enumerate(sections, start), lambda x: x[1].pop("each", None)):
        group = dict(neighbours)
        first = group[min(group)]
        items = [{}] if name is None else _items(str(name), lists, first)
        if len(result) + len(items) * len(group) > _MOST_PARTS:
            raise InputError("в задаче слишком много величин", "Разделите её.", first[ORIGIN])
        if name is None:
            result += group.values()
            continue
        rows = {order: _rows(section, len(items)) for order, section in group.items()}
        for row, item in enumerate(items, 1):
            for order in (order for order in group if row in rows[order]):
                own = _for_item(group[order], item)
                column, heading = str(group[order].get("id")), str(own.get("heading", ""))
                result.append(own | {REPEAT: Repeat(name, row, column, order, heading, item)})
    return result


def _for_item(section: Section, item: Section) -> Section:
    """The section filled in for one item of its list. `value = "<l>"` takes the item's number."""
    own: Section = _filled(section, item)
    is_text = own.get("text") or own.get("labels")
    is_filled = own.get("value") != section.get("value")
    if is_filled and not is_text and (number := parse_number(str(own["value"]))) is not None:
        own["value"] = number
    return own


def _rows(section: Section, count: int) -> Sequence[int]:
    """The places in its list, from 1, of the items that a section repeats for."""
    everywhere = range(1, count + 1)
    rows = section.pop("rows", list(everywhere))
    if not isinstance(rows, list) or not all(row in everywhere for row in rows):
        mend = f"Перечислите номера элементов списка each, от 1 до {count}: rows = [1, 2]."
        raise InputError(
            "поле «rows» записано не так", mend, section[ORIGIN], f"«{section.get('id')}»"
        )
    return rows


def _items(name: str, lists: Any, section: Section) -> list[Section]:
    items = lists.get(name) if isinstance(lists, dict) else None
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(
            f"в разделе [each] нет списка «{name}»",
            suggest(name, lists if isinstance(lists, dict) else ())
            or f'Добавьте: {name} = [{{ n = "1" }}, {{ n = "2" }}].',
            section[ORIGIN],
            f"«{section.get('id')}»",
        )
    return items


def _filled(value: Any, item: Section) -> Any:
    if isinstance(value, dict):
        return {_filled(key, item): _filled(inner, item) for key, inner in value.items()}
    if isinstance(value, list):
        return [_filled(inner, item) for inner in value]
    if isinstance(value, str):
        for name, text in item.items():
            value = value.replace(f"<{name}>", str(text))[:10_000]
    return value


def _tables_by_scheme(
    spec: ProblemSpec, steps: Sequence[Section]
) -> Iterator[tuple[str, Mapping[str, str]]]:
    if isinstance(spec.figure, dict):
        yield "поле «figure»", spec.figure
    for step in steps:
        if isinstance(step.get("formula"), dict):
            yield f"шаг «{step['id']}»", step["formula"]


def _listed(key: str) -> list[str]:
    return [name.strip() for name in key.split(",")]


def _name(scheme: Value) -> str:
    return number_text(scheme) if isinstance(scheme, float) else str(scheme)
