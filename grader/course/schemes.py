"""A scheme for each variant: a column of the table picks the figure, formulas, or whole problem."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from grader.course.schema import ProblemSpec
from grader.course.sharing import ORIGIN, Section
from grader.course.variant_rows import Part
from grader.errors import InputError
from grader.quantities.cells import Value, number_text
from grader.quantities.numbers import parse_number

_OTHERS = "else"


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
    """The parts without the rows that `schemes` leaves to other problems.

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
