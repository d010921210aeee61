"""Joins the editor's changes of a variant table with those of a mended workbook."""

from itertools import cycle
from typing import NamedTuple

from grader.authoring.editing.problem import EditedProblem
from grader.authoring.editing.variant_table import (
    Strip,
    VariantTable,
    read_table,
    rule_of,
    write_table,
)


class _Column(NamedTuple):
    rule: str
    unit: str
    cells: dict[str, str]
    """By the rows' labels."""


def merge_tables(
    base: EditedProblem, mine: EditedProblem, new: EditedProblem, merged: EditedProblem
) -> None:
    """Give `merged` the table of `mine`, with the changes that were made from `base` to `new`.

    A row that only one side has takes the other side's columns from the rows that they do have.
    Raises InputError if a table can't be read.
    """
    tables = [read_table(each) for each in (base, mine, new)]
    old, own, fresh = map(_columns, tables)
    givens = {
        each["id"]
        for key, group in merged.instances.items()
        for each in group
        if key.startswith("given/") and "value" not in each
    }
    table = VariantTable([], {}, is_plain=False)
    strips: dict[str, Strip] = {}
    for id in (id for id in own | fresh if id in givens):
        rule, table.units[id], cells = _merged_column(old.get(id), own.get(id), fresh.get(id))
        if rule not in strips:
            strips[rule] = Strip(rule, _merged_labels(rule, *tables) or [*cells])
        spare = cycle(cells.values())
        strips[rule].columns[id] = [
            cells[label] if label in cells else next(spare) for label in strips[rule].labels
        ]
    table.strips = [*strips.values()]
    write_table(merged, table)


def _columns(table: VariantTable) -> dict[str, _Column]:
    return {
        id: _Column(
            rule_of(strip.header), table.units[id], dict(zip(strip.labels, cells, strict=True))
        )
        for strip in table.strips
        for id, cells in strip.columns.items()
    }


def _merged_column(base: _Column | None, mine: _Column | None, new: _Column | None) -> _Column:
    if not (base and mine and new):
        return next(filter(None, (new, mine)))
    if (new.rule, new.unit) != (base.rule, base.unit):
        return new
    changed = {label: x for label, x in new.cells.items() if x != base.cells.get(label)}
    return mine._replace(cells=mine.cells | changed)


def _merged_labels(rule: str, *tables: VariantTable) -> list[str]:
    """The rows under this rule that neither side has removed."""
    old, own, fresh = (
        [label for strip in table.strips if rule_of(strip.header) == rule for label in strip.labels]
        for table in tables
    )
    if not (own and fresh):
        return own or fresh
    return [x for x in dict.fromkeys(own + fresh) if x not in old or (x in own and x in fresh)]
